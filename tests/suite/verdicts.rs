//! Verdicts and traces on random models, against the plain interpreters.

use std::cell::RefCell;
use std::ops::Range;

use pvas::{Error, Limits, Options, Reason, Verdict};
use serde_json::Value;

use crate::models::judge::Tally;
use crate::models::{Class, Shape, random_model, random_model_of};
use crate::support::{
    check, check_model, check_within, expect, json, options_of, parse_with, words,
};

/// Each entry begins where the last one ended, apart from the rounds that a repeat skips.
fn assert_continuous(entries: &[Value], start: &str) {
    let (mut value, mut repeats) = (Value::from(start), Vec::new());
    for (index, entry) in entries.iter().enumerate() {
        assert_eq!(entry["before"], value, "entry {index} of {entries:?}");
        if entry["kind"] == "repeat" {
            repeats
                .push((index + entry["length"].as_u64().unwrap() as usize, entry["after"].clone()));
            continue;
        }
        value = entry["after"].clone();
        while let Some((_, after)) = repeats.pop_if(|(last, _)| *last == index) {
            value = after;
        }
    }
    assert!(repeats.is_empty() && entries.last().unwrap()["kind"] == "reach");
}

thread_local! {
    static LOG: RefCell<String> = RefCell::default();
}

#[derive(Debug, Default)]
struct Outcome {
    tally: Tally,
    /// Models with two integers at once.
    refused: usize,
    /// Programs for which variables were forgotten.
    forgetful: usize,
    /// Those for which that had to be done again.
    refined: usize,
    /// Those for which a run was sought among a few states with every variable.
    narrow: usize,
    /// Machines that were asked before they were unfolded whole.
    partial: usize,
}

impl Outcome {
    fn note_ways(&mut self, log: &str) {
        let forgetful_rounds = log.matches("some variables forgotten").count();
        self.forgetful += usize::from(forgetful_rounds > 0);
        self.refined += usize::from(forgetful_rounds > 1);
        self.narrow += usize::from(log.contains("states wide"));
        let is_partial = |line: &str| line.contains("not expanded") && !line.contains("with 0 ");
        self.partial += usize::from(log.lines().any(is_partial));
    }
}

fn compare(class: Class, shape: Shape, seeds: Range<u64>) -> Outcome {
    let mut outcome = Outcome::default();
    let limits =
        Limits::default().with_log(|line| LOG.with_borrow_mut(|log| *log += &format!("{line}\n")));
    for seed in seeds {
        let model = random_model_of(seed, class, shape);
        let text = model.to_string();
        let context = format!("seed {seed}, --max-stack {:?}:\n{text}", model.max_stack());
        let report = match parse_with(&text, &options_of(&*model)) {
            Ok(parsed) => check_within(&parsed, limits),
            Err(Error::Model(faults)) if shape.is_rich => {
                for fault in faults.iter().map(ToString::to_string) {
                    assert!(fault.contains("two integers"), "{fault} in {context}");
                }
                outcome.refused += 1;
                continue;
            }
            Err(error) => panic!("{error} in {context}"),
        };
        outcome.note_ways(&LOG.take());
        for finding in report.findings() {
            if let Verdict::Unknown(reason) = finding.verdict() {
                assert_eq!(*reason, Reason::NotMonotone, "{} of {context}", finding.name());
            }
        }
        let shown = json(&report.to_json());
        for location in shown["locations"].as_array().unwrap() {
            if let Some(trace) = location["trace"].as_array() {
                assert_continuous(trace, location["start"].as_str().unwrap());
            }
        }
        let judgement = outcome.tally.judge(&*model, class, &shown);
        judgement.unwrap_or_else(|fault| panic!("{fault}, in {context}"));
    }
    println!("{outcome:?}");
    outcome
}

/// Few of the locations are unknown, and many of either verdict are confirmed.
fn assert_telling(Outcome { tally, .. }: &Outcome) {
    let Tally { locations, unknown, confirmed, replayed, .. } = *tally;
    assert!(unknown * 100 < locations && confirmed.min(replayed) * 8 > locations, "{tally:?}");
}

const PLAIN: Shape = Shape { is_rich: false, is_large: false };
const RICH: Shape = Shape { is_rich: true, ..PLAIN };
const LARGE: Shape = Shape { is_large: true, ..PLAIN };

#[test]
fn monotone_models_are_all_decided_as_the_interpreter_says() {
    let outcome = compare(Class::Monotone, PLAIN, 0..600);
    assert_telling(&outcome);
    assert!(outcome.tally.least > 50);
}

#[test]
fn counters_with_comparisons_agree_with_the_interpreter() {
    assert_telling(&compare(Class::Counter, PLAIN, 0..400));
}

#[test]
fn integers_agree_with_the_interpreter() {
    assert_telling(&compare(Class::Integer, PLAIN, 0..400));
}

#[test]
fn jumps_codes_and_calls_in_expressions_keep_a_model_decided() {
    let outcome = compare(Class::Monotone, RICH, 0..400);
    assert_telling(&outcome);
    assert!(outcome.tally.least > 30 && outcome.refused < 20);
}

#[test]
fn every_form_agrees_with_the_interpreter_on_a_counter() {
    let outcome = compare(Class::Counter, RICH, 0..400);
    assert_telling(&outcome);
    assert!(outcome.refused < 30);
}

#[test]
fn every_form_agrees_with_the_interpreter_on_integers() {
    let outcome = compare(Class::Integer, RICH, 0..400);
    assert_telling(&outcome);
    assert!(outcome.refused < 30);
}

#[test]
fn monotone_models_that_are_built_in_part_are_all_decided() {
    let outcome = compare(Class::Monotone, LARGE, 0..80);
    assert!(outcome.tally.replayed > 200 && outcome.tally.least > 10 && outcome.partial > 10);
    assert!(outcome.forgetful > 10 && outcome.refined > 2 && outcome.narrow > 0);
}

#[test]
fn forgotten_codes_change_no_verdict() {
    let outcome = compare(Class::Monotone, Shape { is_rich: true, is_large: true }, 2..40);
    assert!(outcome.forgetful > 2 && outcome.tally.replayed > 20);
}

#[test]
fn other_models_that_are_built_in_part_agree_with_the_interpreter() {
    let outcome = compare(Class::Counter, LARGE, 0..12);
    assert!(outcome.forgetful > 0 && outcome.partial > 0 && outcome.tally.replayed > 20);
}

/// An assertion's effects happen, whether or not it is asked about.
#[test]
fn other_locations_change_no_verdict_in_any_form() {
    for seed in 0..100 {
        let text = random_model_of(seed, Class::Integer, RICH).to_string();
        let Ok(model) = parse_with(&text, &Options::default()) else { continue };
        for (name, word) in words(&check_model(&model)) {
            let alone = check_model(&parse_with(&text, &Options::default().only(&name)).unwrap());
            let both = [word, words(&alone)[&name].clone()];
            assert!(both[0] == both[1] || both.contains(&"unknown".into()), "{name} in\n{text}");
        }
    }
}

#[test]
fn other_locations_change_no_verdict() {
    for seed in 0..100 {
        let text = random_model(seed, Class::Monotone).to_string();
        for finding in check(&text).findings() {
            let options =
                Options::default().only(finding.name()).underflow(!text.starts_with("grammar"));
            let alone = check_model(&parse_with(&text, &options).unwrap());
            assert_eq!(alone.findings()[0].verdict(), finding.verdict(), "{text}");
        }
    }
}

/// The recursion is too tangled for exact pieces, but the assertion needs none of them.
#[test]
fn a_plain_fact_is_proved_inside_a_hard_recursion() {
    let text = "
        int x = *; bool a = *; bool b = true; bool c = *; bool d = *;
        proc main() {
          if * { p(false, d); } x += 2; if * { c = q(); } x -= 3; a = (c || *) && c != d;
          if * { q(); } b = * && c || d;
          if d { assume c || x >= 4; if * { r(b || c); } }
        }
        proc p(bool u, bool v) -> bool {
          if v { if x >= 4 || u { x += 1; } else if * { c = q(); } }
          if * { q(); } return true;
        }
        proc q() -> bool {
          if * { a = s(); } if * && c { r(!d); x -= 1; } d = b; if * { b = r(b); }
          r(!c); return x <= 2 || d || c;
        }
        proc r(bool u) -> bool {
          if !b { return a; } x -= 3;
          if * { x = 3; assert u || x < 14; s(); assume b; } else { c = false; } return true;
        }
        proc s() -> bool {
          x -= 1;
          while * && b {
            if !d { return * || (x < 4) == d; }
            if * { x -= 1; b = p(a, b == a); if * { d = r(c); } } else { d = a; p(d, *); }
            x -= 1;
          }
          x = 3; d = s(); return *;
        }";
    expect(text, &["unreachable"]);
}
