//! Certificates that must be refused, each aimed at one guard of the checker.
//!
//! The models ask about a location `c`, which is nonterminal 0 of a program or machine.
//! A grammar's own nonterminals and rules come first, in the order of the text.

#[cfg(feature = "c")]
mod bundles;
mod invariants;
mod runs;
mod views;
mod witnesses;

use std::fs;
use std::time::Duration;

use pvas::{Certificate, Error, Limits, Verdict};
use serde_json::{Value, json};

use crate::support::{check, models_in, parse, project_file};

/// An object with the fields of both, the second's first.
fn with(mut object: Value, fields: Value) -> Value {
    object.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    object
}

fn certificate(fields: Value) -> Certificate {
    let empty = json!({
        "format": "pvas-certificate", "version": 2, "underflow": false,
        "claims": [], "runs": [], "invariants": [],
    });
    Certificate::from_json(with(empty, fields).to_string()).unwrap()
}

/// The claim that the last node is a run to `c` from `start`.
fn reachable(start: i64, runs: Value) -> Value {
    let (start, run) = (start.to_string(), runs.as_array().unwrap().len() - 1);
    let claim = json!({"verdict": "reachable", "location": "c", "start": start, "run": run});
    json!({"claims": [claim], "runs": runs})
}

/// The claim that the invariant excludes `c`.
fn unreachable(invariant: Value) -> Value {
    let claim = json!({"verdict": "unreachable", "location": "c", "invariant": 0});
    json!({"claims": [claim], "invariants": [invariant]})
}

/// The same evidence, with other fields in its claim.
fn claiming(mut fields: Value, claim: Value) -> Value {
    fields["claims"][0] = with(fields["claims"][0].take(), claim);
    fields
}

/// The invariant that these nonterminals have no run.
fn no_run(nonterminals: &[u32]) -> Value {
    json!({"staircases": [{"at_most": {"segments": []}, "nonterminals": nonterminals}]})
}

fn point(value: i64) -> Value {
    json!({"low": value.to_string(), "high": value.to_string()})
}

/// A piece that bounds only what `bounds` names.
fn piece(bounds: Value) -> Value {
    let plane = json!({"base": ["0", "0"], "step": ["1", "0"], "stride": "1"});
    with(json!({"input": {}, "output": {}, "change": {}, "lattice": plane}), bounds)
}

/// Relations about runs from 0, from rows `[nonterminal, from_start, pieces]`.
fn relations(rows: Value, options: Value) -> Value {
    let summary =
        |row: &Value| json!({"nonterminal": row[0], "from_start": row[1], "pieces": row[2]});
    let summaries: Vec<_> = rows.as_array().unwrap().iter().map(summary).collect();
    json!({"relations": with(json!({"starts": point(0), "cuts": [], "summaries": summaries}), options)})
}

#[track_caller]
fn accepted(model: &str, fields: Value) {
    parse(model).verify(&certificate(fields), &Limits::default()).unwrap();
}

/// Asserts that the evidence is refused, with `cause` in the message.
#[track_caller]
fn refused(model: &str, fields: Value, cause: &str) {
    match parse(model).verify(&certificate(fields), &Limits::default()) {
        Err(Error::Refused(why)) => assert!(why.to_string().contains(cause), "{why}"),
        other => panic!("not refused: {other:?}"),
    }
}

/// The same, and that the claim is false.
#[track_caller]
fn forged(model: &str, fields: Value, cause: &str) {
    let is_claimed = fields["claims"][0]["verdict"] == "reachable";
    refused(model, fields, cause);
    match check(model).findings()[0].verdict() {
        Verdict::Reachable { .. } => assert!(!is_claimed, "the claim is true"),
        verdict => assert!(is_claimed && *verdict == Verdict::Unreachable, "it is {verdict:?}"),
    }
}

#[test]
fn forgeries_in_format_1_are_refused() {
    for (name, text) in models_in("tests/forged") {
        let bytes = fs::read(project_file(&format!("tests/forged/{name}.json"))).unwrap();
        let outcome =
            parse(&text).verify(&Certificate::from_json(bytes).unwrap(), &Limits::default());
        assert!(matches!(outcome, Err(Error::Refused(_))), "{name} is not refused: {outcome:?}");
    }
}

#[test]
fn format_1_is_refused_for_statements_that_it_cannot_translate() {
    let models = [
        "int x = 4; proc main() { x += 1; if x % 3 == 2 { error c; } }",
        "int x = *; proc main() { int b = x; x += 1; x = b; if x == 7 { error c; } }",
    ];
    for model in models {
        forged(model, with(unreachable(no_run(&[0])), json!({"version": 1})), "older than");
    }
}

#[test]
fn a_claim_names_a_location_of_the_model() {
    let claim = claiming(unreachable(no_run(&[0, 1])), json!({"location": "d"}));
    refused("grammar { A -> A; cover c: A from 0 to 0; }", claim, "no such location");
}

/// Each of these can stand in a file a million times, and costs far more than its length.
#[test]
fn the_limits_are_looked_at_before_each_part_of_a_certificate() {
    let frontier = json!({"frontier": [2], "invariants": []});
    let parts = [
        json!({"version": 1, "invariants": [{"staircases": []}]}),
        json!({"views": [views::view(frontier)]}),
        json!({"runs": [{"hole": 0}]}),
        json!({"witness": {"nonterminals": [], "steps": [], "rules": [[0, []]]}}),
        with(unreachable(no_run(&[0])), json!({"invariants": []})),
    ];
    for fields in parts {
        let is_old = fields["version"] == 1;
        let model = parse(if is_old { "grammar { A -> 1; }" } else { "proc main() { error c; }" });
        let limits = Limits::default().with_timeout(Duration::ZERO);
        std::thread::sleep(Duration::from_millis(1));
        let outcome = model.verify(&certificate(fields.clone()), &limits);
        assert!(matches!(outcome, Err(Error::Limit(_))), "{fields}: {outcome:?}");
    }
}
