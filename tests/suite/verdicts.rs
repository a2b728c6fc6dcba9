//! Verdicts and traces on random models, against the plain interpreters.

use pvas::{Options, Reason, Verdict};
use serde_json::Value;

use crate::models::{Class, random_model};
use crate::support::{check, check_model, expect, json, parse_with};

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

/// Returns how many locations were unknown, and how many were confirmed to be unreachable.
fn compare(class: Class, seeds: u64) -> (usize, usize) {
    let (mut unknown, mut confirmed) = (0, 0);
    for seed in 0..seeds {
        let model = random_model(seed, class);
        let text = model.to_string();
        let report = check(&text);
        let starts = model
            .start()
            .map_or(if class == Class::Integer { -4..13 } else { 0..13 }, |start| start..start + 1);
        let explorations: Vec<_> =
            starts.step_by(3).map(|start| (start, model.explore(start))).collect();
        let shown = json(&report.to_json());
        for (index, finding) in report.findings().iter().enumerate() {
            let reached_from = explorations
                .iter()
                .find(|(_, it)| it.reached.contains(finding.name()))
                .map(|it| it.0);
            let context = format!("{} of seed {seed}:\n{text}", finding.name());
            match finding.verdict() {
                Verdict::Unknown(reason) => {
                    assert!(
                        class != Class::Monotone && *reason == Reason::NotMonotone,
                        "{reason}: {context}"
                    );
                    unknown += 1;
                }
                Verdict::Unreachable => {
                    assert_eq!(reached_from, None, "{context}");
                    confirmed += usize::from(explorations.iter().all(|(_, it)| it.is_exhaustive));
                }
                Verdict::Reachable { start, is_least, .. } => {
                    assert_continuous(
                        shown["locations"][index]["trace"].as_array().unwrap(),
                        &start.to_string(),
                    );
                    let start = i64::try_from(start).unwrap();
                    let from_there = model.explore(start);
                    assert!(
                        from_there.reached.contains(finding.name()) || !from_there.is_exhaustive,
                        "{context}"
                    );
                    assert!(
                        *is_least || class != Class::Monotone || model.start().is_some(),
                        "{context}"
                    );
                    if *is_least && start > 0 {
                        assert!(
                            !model.explore(start - 1).reached.contains(finding.name()),
                            "{context}"
                        );
                    }
                }
            }
        }
    }
    (unknown, confirmed)
}

#[test]
fn monotone_models_are_all_decided_as_the_interpreter_says() {
    let (unknown, confirmed) = compare(Class::Monotone, 600);
    assert!(unknown == 0 && confirmed > 100, "{confirmed} confirmed");
}

#[test]
fn counters_with_comparisons_agree_with_the_interpreter() {
    let (unknown, confirmed) = compare(Class::Counter, 400);
    assert!(unknown < 5 && confirmed > 100, "{unknown} unknown, {confirmed} confirmed");
}

#[test]
fn integers_agree_with_the_interpreter() {
    let (unknown, confirmed) = compare(Class::Integer, 400);
    assert!(unknown < 5 && confirmed > 100, "{unknown} unknown, {confirmed} confirmed");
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
