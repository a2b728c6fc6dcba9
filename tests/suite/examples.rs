//! Every example has the verdicts that its comment states, and its output is kept as a snapshot.

use std::collections::BTreeMap;

use pvas::{Limits, Notation, Style};

use crate::support::{check, json, models_in, parse, words};

fn example(name: &str) -> String {
    models_in("examples").into_iter().find(|example| example.0 == name).unwrap().1
}

#[test]
fn examples_have_their_stated_verdicts_and_output() {
    for (name, text) in models_in("examples") {
        let stated =
            text.lines().filter_map(|line| line.strip_prefix("// expect: ")?.split_once(' '));
        let stated: BTreeMap<String, String> =
            stated.map(|(name, verdict)| (name.into(), verdict.into())).collect();
        let report = check(&text);
        assert_eq!(words(&report), stated, "{name}");
        insta::assert_snapshot!(name, report.render(&Style::default()));
    }
}

#[test]
fn json_has_its_documented_fields() {
    let shown = json(&check(&example("depth_guard")).to_json());
    insta::assert_snapshot!(serde_json::to_string_pretty(&shown).unwrap());
}

#[test]
fn translations_are_readable() {
    let model = parse(&example("refcount_leak"));
    for (name, notation) in [
        ("grammar", Notation::Grammar),
        ("thin", Notation::Thin),
        ("horn", Notation::Horn),
        ("dot", Notation::Dot),
    ] {
        insta::assert_snapshot!(
            format!("to_{name}"),
            model.translate(notation, &Limits::default()).unwrap()
        );
    }
}

#[test]
fn output_fits_a_narrow_terminal() {
    let text = check(&example("retry_budget")).render(&Style::default().with_width(48));
    let widest = text
        .lines()
        .filter(|line| !line.starts_with("model.pvas"))
        .map(|line| line.chars().count())
        .max();
    assert!(widest <= Some(48), "{text}");
    insta::assert_snapshot!(text);
}
