//! Certificates that must be accepted, and ones that must not.

use std::fs;

use fastrand::Rng;
use pvas::{Certificate, CertificateError, Error, Limits, Model, Options, Verdict, Verification};
use serde_json::{Value, json};

use crate::models::{Class, random_model};
use crate::support::{
    certificate_text, check, check_model, json, models_in, parse, parse_with, project_file, word,
    words,
};

fn contents(text: &str) -> Value {
    json(&certificate_text(text))
}

fn verify(model: &Model, contents: &Value) -> Option<Verification> {
    model.verify(&Certificate::from_json(contents.to_string()).ok()?, &Limits::default()).ok()
}

/// Whatever the checker accepts about a model must be what the solvers find for it.
fn assert_true(text: &str, verification: &Verification, contents: &Value) {
    let truth = words(&check(text));
    for (name, verdict) in verification.proved() {
        let context = format!("{name} is {verdict:?} by {contents} in\n{text}");
        match verdict {
            Verdict::Reachable { start, is_least, .. } => {
                let from_start = check_model(
                    &parse_with(text, &Options::default().start(start.clone())).unwrap(),
                );
                assert_ne!(words(&from_start)[name], "unreachable", "{context}");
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
fn mutate(value: &mut Value, random: &mut Rng) {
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

fn classes() -> impl Iterator<Item = (u64, Class)> {
    (0..240).zip(Class::ALL.into_iter().cycle())
}

#[test]
fn an_altered_certificate_never_proves_anything_false() {
    let (mut random, mut refused) = (Rng::with_seed(7), 0);
    for (seed, class) in classes() {
        let text = random_model(seed, class).to_string();
        let (model, original) = (parse(&text), contents(&text));
        for _ in 0..20 {
            let mut altered = original.clone();
            for _ in 0..random.u8(1..=3) {
                mutate(
                    &mut altered[random.choice(["claims", "runs", "invariants"]).unwrap()],
                    &mut random,
                );
            }
            match verify(&model, &altered) {
                Some(verification) if altered != original => {
                    assert_true(&text, &verification, &altered)
                }
                Some(_) => {}
                None => refused += 1,
            }
        }
    }
    assert!(refused > 1500, "only {refused} were refused");
}

/// The strongest forgery at hand: the true invariant of a similar model, for a reachable location.
#[test]
fn a_certificate_for_an_altered_model_never_proves_anything_false() {
    let (mut random, mut flipped) = (Rng::with_seed(8), 0);
    for (seed, class) in classes() {
        let text = random_model(seed, class).to_string();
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
            let accepted = verify(&parse(&altered), &original);
            accepted.iter().for_each(|verification| assert_true(&altered, verification, &original));
            flipped += usize::from(words(&check(&altered)) != verdicts);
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
    let later = Certificate::from_json(r#"{"format":"pvas-certificate","version":3,"news":[]}"#);
    assert_eq!(later.unwrap_err(), CertificateError::Version(3));
    assert!(matches!(Certificate::from_json("{"), Err(CertificateError::Malformed(_))));
}

/// These files stand for what users have stored. They are never written again.
#[test]
fn stored_certificates_of_version_1_still_hold() {
    for (name, text) in models_in("tests/stored") {
        let certificate = Certificate::from_json(
            fs::read(project_file(&format!("tests/stored/{name}.json"))).unwrap(),
        )
        .unwrap();
        let model =
            parse_with(&text, &Options::default().underflow(certificate.underflow())).unwrap();
        let verification = model
            .verify(&certificate, &Limits::default())
            .unwrap_or_else(|error| panic!("{name}: {error}"));
        assert!(verification.left_out().is_empty() && !verification.proved().is_empty(), "{name}");
    }
}
