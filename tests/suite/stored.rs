//! Certificates that stand for what users have stored. They are never written again.
//!
//! They name rules, points, edges and variables by number, so they pin how those are numbered.

use std::fs;

use pvas::{Certificate, Limits, Model, Options, Verification};

use crate::support::{json, models_in, parse_with, project_file, word};

/// The options that a certificate records.
fn options(certificate: &Certificate) -> Options {
    let options = Options::default().underflow(certificate.underflow());
    certificate.max_stack().into_iter().fold(options, Options::max_stack)
}

fn verified(name: &str, model: &Model, certificate: &Certificate) -> Verification {
    let outcome = model.verify(certificate, &Limits::default());
    outcome.unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn assert_complete(name: &str, model: &Model, certificate: &Certificate) {
    let verification = verified(name, model, certificate);
    assert!(verification.left_out().is_empty() && !verification.proved().is_empty(), "{name}");
}

fn stored(path: &str) -> Certificate {
    Certificate::from_json(fs::read(project_file(&format!("{path}.json"))).unwrap()).unwrap()
}

fn all_hold_in(folder: &str) {
    for (name, text) in models_in(folder) {
        let certificate = stored(&format!("{folder}/{name}"));
        assert_complete(&name, &parse_with(&text, &options(&certificate)).unwrap(), &certificate);
    }
}

#[test]
fn certificates_of_format_1_still_hold() {
    all_hold_in("tests/stored");
}

#[test]
fn certificates_of_format_1_for_random_models_still_give_their_verdicts() {
    let lines = fs::read_to_string(project_file("tests/stored/format1.jsonl")).unwrap();
    assert_eq!(lines.lines().count(), 602);
    for case in lines.lines().map(json) {
        let [name, text, stored] =
            ["name", "source", "certificate"].map(|it| case[it].as_str().unwrap());
        let certificate = Certificate::from_json(stored).unwrap();
        let model = parse_with(text, &options(&certificate)).unwrap();
        for (location, verdict) in verified(name, &model, &certificate).proved() {
            let expected = case["expect"][location]["verdict"].as_str();
            assert!(expected.is_none_or(|it| word(verdict).starts_with(it)), "{name}");
        }
    }
}

#[test]
fn certificates_of_format_2_still_hold() {
    all_hold_in("tests/stored/format2");
}

#[cfg(feature = "c")]
#[test]
fn a_certificate_of_format_2_for_c_still_holds() {
    let mut program = pvas::CProgram::default();
    program.files.push(project_file("tests/stored/format2/nesting.i"));
    program.counter = Some("depth".into());
    program.balanced.push("parse".parse().unwrap());
    let model = Model::from_c(&program, &Options::default(), &Limits::default()).unwrap();
    assert_complete("nesting", &model, &stored("tests/stored/format2/nesting"));
}

#[cfg(feature = "c")]
#[test]
fn certificates_for_c_hold_however_it_is_read_today() {
    let mut program = pvas::CProgram::default();
    program.files.push(project_file("tests/stored/c/reader.c"));
    program.counter = Some("depth".into());
    program.balanced.push("read_document".parse().unwrap());
    program.range = Some((0, 50));
    for name in ["format2", "format3"] {
        let certificate = stored(&format!("tests/stored/c/{name}"));
        let model = Model::from_c(&program, &options(&certificate), &Limits::default()).unwrap();
        let verification = verified(name, &model, &certificate);
        let has = |location: &str, verdict: &str| {
            verification.proved().iter().any(|it| it.0 == location && word(&it.1) == verdict)
        };
        assert!(has("stack@list", "unreachable") && has("balanced@read_document", "reachable"));
        assert!(name != "format2" || verification.solved_again() > 0);
    }
}
