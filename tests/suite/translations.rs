//! `translate --to grammar` and `--to thin` keep what they promise to.

use pvas::{Error, Limits, Model, Notation};
use serde_json::Value;

use crate::models::{Class, random_model};
use crate::support::{check, json, parse, words};

fn translated(text: &str, notation: Notation) -> String {
    parse(text).translate(notation, &Limits::default()).unwrap()
}

fn rows(model: &Model, at: u32) -> Vec<Value> {
    json(&model.summarize(Some(at.into()), &Limits::default()).unwrap().to_json())["summaries"]
        .as_array()
        .unwrap()
        .clone()
}

#[test]
fn the_grammar_has_the_same_verdicts() {
    for seed in 0..300 {
        let text = random_model(seed, Class::Monotone).to_string();
        assert_eq!(
            words(&check(&translated(&text, Notation::Grammar))),
            words(&check(&text)),
            "{text}"
        );
    }
}

#[test]
fn names_stay_valid_and_distinct_in_the_grammar() {
    let text =
        "proc eps() { error; } proc to_main() { eps(); } proc main() { to_main(); assert false; }";
    assert_eq!(words(&check(&translated(text, Notation::Grammar))), words(&check(text)));
}

#[test]
fn the_thin_grammar_is_thin_and_equivalent() {
    let (mut changed, mut left_out) = (0, 0);
    for seed in 0..200 {
        let text = random_model(seed, Class::Monotone).to_string();
        let (grammar, thin) =
            (translated(&text, Notation::Grammar), translated(&text, Notation::Thin));
        for at in [3, 40] {
            let (before, after) = (rows(&parse(&grammar), at), rows(&parse(&thin), at));
            assert_eq!(before.len(), after.len());
            for (before, after) in before.iter().zip(&after) {
                assert_eq!(
                    (&after["name"], &after["ratio"], &after["thin"]),
                    (&before["name"], &before["ratio"], &Value::Bool(true)),
                    "{thin}"
                );
                assert!(before["ratio"] == "infinite" || before["at"] == after["at"], "{thin}");
                changed += usize::from(before["thin"] == false);
            }
        }
        let kept = words(&check(&thin));
        for (name, verdict) in words(&check(&text)) {
            let is_left_out = thin.contains(&format!("// {name} is left out"));
            assert_eq!(kept.get(&name), Some(&verdict).filter(|_| !is_left_out), "{thin}");
            left_out += usize::from(is_left_out);
        }
    }
    assert!(changed > 100 && left_out > 0);
}

#[test]
fn a_model_that_is_not_monotone_is_refused_with_its_cause() {
    let model = parse("counter x = 0;\nproc main() {\n  if x == 0 { x += 1; }\n  assert x < 5;\n}");
    for notation in [Notation::Grammar, Notation::Thin] {
        let Err(Error::Model(diagnostics)) = model.translate(notation, &Limits::default()) else {
            panic!()
        };
        assert_eq!(diagnostics[0].position().line, 3);
    }
}
