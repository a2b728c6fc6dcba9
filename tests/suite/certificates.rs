//! Certificates that must be accepted, and ones that must not.

use std::collections::BTreeMap;

use fastrand::Rng;
use pvas::{Certificate, CertificateError, Error, Limits, Model, Options, Verdict, Verification};
use serde_json::{Value, json};

use crate::models::{Class, Shape, random_model_of};
use crate::support::{certificate_text, check, check_model, json, parse, parse_with, word, words};

fn contents(text: &str) -> Value {
    json(&certificate_text(text))
}

fn verify(model: &Model, contents: &Value) -> Option<Verification> {
    model.verify(&Certificate::from_json(contents.to_string()).ok()?, &Limits::default()).ok()
}

type Words = BTreeMap<String, String>;

/// Whatever the checker accepts about a model must be what the solvers find for it.
fn assert_true(text: &str, truth: &Words, verification: &Verification, contents: &Value) {
    for (name, verdict) in verification.proved() {
        let context = format!("{name} is {verdict:?} by {contents} in\n{text}");
        match verdict {
            Verdict::Reachable { start, is_least, .. } => {
                // Only a model with a global integer can be given a start.
                let started = parse_with(text, &Options::default().start(start.clone()));
                let from_start = started.map_or(truth.clone(), |it| words(&check_model(&it)));
                assert_ne!(from_start[name], "unreachable", "{context}");
                assert!(
                    !is_least || !truth[name].contains(' ') || truth[name] == word(verdict),
                    "{context}"
                );
            }
            _ => assert!(!truth[name].starts_with("reachable"), "{context}"),
        }
    }
}

/// Changes one number, flag or list somewhere in a value.
pub fn mutate(value: &mut Value, random: &mut Rng) {
    match value {
        Value::Object(fields) if !fields.is_empty() => {
            let index = random.usize(..fields.len());
            mutate(fields.values_mut().nth(index).unwrap(), random);
        }
        Value::Array(items) if !items.is_empty() => {
            let index = random.usize(..items.len());
            if random.u8(..5) == 0 {
                _ = items.remove(index)
            } else {
                mutate(&mut items[index], random)
            }
        }
        Value::String(text) => {
            *text = text
                .parse::<i64>()
                .map_or(text.clone(), |number| (number + random.i64(-3..=3)).to_string())
        }
        Value::Number(number) => {
            *number = number.as_u64().unwrap().saturating_add_signed(random.i64(-2..=2)).into()
        }
        Value::Bool(flag) => *flag = !*flag,
        _ => {}
    }
}

fn mutated(original: &Value, random: &mut Rng) -> Value {
    let mut altered = original.clone();
    for _ in 0..random.u8(1..=3) {
        let fields = ["claims", "witness", "runs", "views", "invariants"];
        mutate(&mut altered[random.choice(fields).unwrap()], random);
    }
    altered
}

/// Plain models, then some with codes, saved copies, remainders and heights.
fn models() -> impl Iterator<Item = String> {
    let texts = (0..240).zip(Class::ALL.into_iter().cycle()).map(|(seed, class)| {
        let shape = Shape { is_rich: seed >= 160, is_large: false };
        random_model_of(seed, class, shape).to_string()
    });
    // A few have two integers at once.
    texts.filter(|text| parse_with(text, &Options::default()).is_ok())
}

#[test]
fn an_altered_certificate_never_proves_anything_false() {
    let (mut random, mut refused) = (Rng::with_seed(7), 0);
    for text in models() {
        let (model, original, truth) = (parse(&text), contents(&text), words(&check(&text)));
        let proved = verify(&model, &original).unwrap();
        for _ in 0..40 {
            let altered = mutated(&original, &mut random);
            match verify(&model, &altered) {
                Some(verification) if verification.proved() != proved.proved() => {
                    assert_true(&text, &truth, &verification, &altered)
                }
                Some(_) => {}
                None => refused += 1,
            }
        }
    }
    assert!(refused > 1500, "only {refused} were refused");
}

/// The strongest forgery at hand: the true evidence of a similar model.
#[test]
fn a_certificate_for_an_altered_model_never_proves_anything_false() {
    let (mut random, mut flipped) = (Rng::with_seed(8), 0);
    for text in models() {
        let (original, verdicts) = (contents(&text), words(&check(&text)));
        let is_constant =
            |&(at, digit): &(usize, &str)| digit != "0" && text[..at].ends_with([' ', '-']);
        let constants: Vec<usize> = text
            .match_indices(|it: char| it.is_ascii_digit())
            .filter(is_constant)
            .map(|it| it.0)
            .collect();
        for _ in 0..6 {
            let (mut altered, at) = (text.clone(), constants[random.usize(..constants.len())]);
            altered.replace_range(at..=at, &random.u8(1..10).to_string());
            let Ok(model) = parse_with(&altered, &Options::default()) else { continue };
            let truth = words(&check_model(&model));
            // Where a claim has become false, some change to the evidence might hide that.
            let tries = if truth == verdicts { 0 } else { 30 };
            let patched = (0..tries).map(|_| mutated(&original, &mut random));
            for contents in patched.chain([original.clone()]) {
                if let Some(verification) = verify(&model, &contents) {
                    assert_true(&altered, &truth, &verification, &contents);
                }
            }
            flipped += usize::from(truth != verdicts);
        }
    }
    assert!(flipped > 50, "only {flipped} alterations changed a verdict");
}

const DOUBLING: &str =
    "grammar { S -> -1 S +2 | eps; cover ten: S from 5 to 10; cover least: S from * to 10; }";

#[test]
fn a_refusal_names_the_step_or_rule_that_fails() {
    let certificate = check(DOUBLING).certificate().clone();
    let refusal = |text: &str| match parse(text).verify(&certificate, &Limits::default()) {
        Err(Error::Refused(diagnostic)) => diagnostic.render(&Default::default()),
        other => panic!("{other:?}"),
    };
    let changes = [("from 5", "from 4"), ("+2", "+3"), ("ten", "other")];
    insta::assert_snapshot!(
        changes.map(|(old, new)| refusal(&DOUBLING.replace(old, new))).join("\n")
    );
}

#[test]
fn cycles_dangling_ids_and_huge_counts_are_refused() {
    let (model, original) = (parse(DOUBLING), contents(DOUBLING));
    let repeat = original["runs"]
        .as_array()
        .unwrap()
        .iter()
        .position(|node| node.get("repeat").is_some())
        .unwrap();
    let changes = [
        ("inner", json!(repeat)),
        ("context", json!(4_000_000_000u32)),
        ("times", json!("0")),
        ("times", json!("9".repeat(1000))),
        ("times", json!("9".repeat(600_000))),
    ];
    for (field, value) in changes {
        let mut altered = original.clone();
        altered["runs"][repeat]["repeat"][field] = value;
        assert!(verify(&model, &altered).is_none(), "{field}");
    }
}

#[test]
fn a_later_version_is_named_before_its_fields_are_read() {
    let later = Certificate::from_json(r#"{"format":"pvas-certificate","version":4,"news":[]}"#);
    assert_eq!(later.unwrap_err(), CertificateError::Version(4));
    assert!(matches!(Certificate::from_json("{"), Err(CertificateError::Malformed(_))));
}

#[test]
fn a_number_has_at_most_half_a_million_digits() {
    let mut contents = contents(DOUBLING);
    for (digits, is_read) in [(500_000, true), (500_001, false)] {
        contents["claims"][0]["start"] = json!("0".repeat(digits));
        assert_eq!(Certificate::from_json(contents.to_string()).is_ok(), is_read);
    }
}
