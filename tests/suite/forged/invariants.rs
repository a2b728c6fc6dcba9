//! Invariants that are malformed, not closed under the rules, or about something else.

use std::slice;

use serde_json::{Value, json};

use super::{accepted, claiming, forged, no_run, piece, point, refused, relations, unreachable};

const MALFORMED: &str = "missing, malformed";
const INCOMPLETE: &str = "says too little";
const OPEN: &str = "leads outside";
const ALLOWED: &str = "does not rule out";

const UP: &str = "grammar { A -> 1; cover c: A from 0 to 1; }";
const DOWN: &str = "grammar { A -> -1; cover c: A from 5 to 0; }";

fn segment(from: i64, shift: i64) -> Value {
    json!({"from": from.to_string(), "shift": shift.to_string()})
}

fn bound(at_most: Value, nonterminals: &[u32]) -> Value {
    json!({"at_most": at_most, "nonterminals": nonterminals})
}

#[test]
fn staircases_cover_each_rule_and_the_location() {
    forged(UP, unreachable(no_run(&[0, 1])), OPEN);
    forged(UP, unreachable(no_run(&[1])), INCOMPLETE);
    forged(UP, unreachable(no_run(&[])), MALFORMED);
    let anything = bound(json!({"segments": [], "top": "0"}), &[0, 1]);
    forged(UP, unreachable(json!({"staircases": [anything]})), ALLOWED);
    forged(UP, claiming(unreachable(no_run(&[])), json!({"invariant": 1})), MALFORMED);
}

#[test]
fn a_nonterminal_has_one_staircase() {
    let [nothing, anything] = [json!({"segments": []}), json!({"segments": [], "top": "0"})];
    let twice = json!({"staircases": [bound(nothing, &[1]), bound(anything.clone(), &[0, 1])]});
    forged(UP, unreachable(twice), MALFORMED);
    forged(UP, unreachable(no_run(&[1, 2])), MALFORMED);
    forged(UP, unreachable(json!({"staircases": [bound(anything, &[1, 0])]})), MALFORMED);
}

#[test]
fn a_staircase_never_falls_and_stays_among_the_naturals() {
    // `A` has no run, so any staircase bounds it.
    let model = "grammar { A -> A; cover c: A from 0 to 0; }";
    let proof = |at_most| {
        unreachable(
            json!({"staircases": [bound(at_most, &[0]), bound(json!({"segments": []}), &[1])]}),
        )
    };
    let repeating = |period: &str, lift: &str, segments: &[Value]| {
        let repeat = json!({"period": period, "lift": lift, "segments": segments});
        json!({"segments": [{"from": "0", "shift": "0", "repeat": repeat}]})
    };
    let flat = segment(0, 0);
    accepted(model, proof(repeating("2", "1", &[flat.clone(), segment(1, 1)])));
    let mut overtaken = repeating("1", "1", slice::from_ref(&flat));
    overtaken["segments"].as_array_mut().unwrap().push(segment(5, 3));
    let malformed = [
        json!({"segments": [segment(-1, 1)]}),
        json!({"segments": [segment(1, -2)]}),
        json!({"segments": [], "top": "-1"}),
        json!({"segments": [segment(3, 0)], "top": "3"}),
        json!({"segments": [segment(3, 0), segment(3, 1)]}),
        json!({"segments": [segment(0, 1), segment(3, 0)]}),
        overtaken,
        repeating("0", "1", slice::from_ref(&flat)),
        repeating("2", "0", slice::from_ref(&flat)),
        repeating("2", "1", &[]),
        repeating("2", "1", &[segment(1, 0)]),
        repeating("2", "1", &[segment(0, 1)]),
        repeating("2", "1", &[flat.clone(), segment(2, 1)]),
        repeating("2", "1", &[flat, segment(1, 2)]),
    ];
    for at_most in malformed {
        refused(model, proof(at_most), MALFORMED);
    }
}

#[test]
fn tables_have_each_row_that_a_run_meets() {
    let tables = |rows| unreachable(json!({"tables": rows}));
    forged(UP, tables(json!([[1, "0", []]])), INCOMPLETE);
    forged(UP, tables(json!([[0, "0", []], [1, "0", []]])), OPEN);
    forged(UP, tables(json!([[0, "0", ["1"]], [1, "0", ["1"]]])), ALLOWED);
    let from_zero = json!([[0, "0", []], [1, "0", []]]);
    forged(DOWN, tables(from_zero.clone()), ALLOWED);
    forged("grammar { A -> -1; cover c: A from * to 0; }", tables(from_zero), ALLOWED);
    forged(UP, tables(json!([[2, "0", []]])), MALFORMED);
    forged(UP, tables(json!([[0, "0", ["1"]], [0, "0", ["1"]]])), MALFORMED);
}

fn shift(change: i64) -> Value {
    json!([piece(json!({"change": point(change)}))])
}

/// Tries the rows with both ways of comparing pieces.
#[track_caller]
fn forged_relations(model: &str, rows: Value, cause: &str) {
    for exact in [false, true] {
        forged(model, unreachable(relations(rows.clone(), json!({"exact": exact}))), cause);
    }
}

#[test]
fn relations_cover_each_rule_and_the_location() {
    forged_relations(UP, json!([[0, false, shift(0)], [1, true, []]]), OPEN);
    forged_relations(UP, json!([[0, false, shift(1)], [1, true, []]]), OPEN);
    forged_relations(UP, json!([[1, false, []]]), INCOMPLETE);
    forged_relations(UP, json!([[0, false, shift(1)]]), MALFORMED);
    forged_relations(UP, json!([[0, false, shift(1)], [1, false, shift(1)]]), ALLOWED);
}

#[test]
fn a_rule_is_skipped_only_if_one_like_it_was_checked() {
    let actions = "grammar { A -> 1 | 5; cover c: A from 0 to 5; }";
    forged_relations(actions, json!([[0, false, shift(1)], [1, true, []]]), OPEN);
    let children = "grammar { A -> B | C; B -> 1; C -> 5; cover c: A from 0 to 5; }";
    let rows =
        json!([[0, false, shift(1)], [1, false, shift(1)], [2, false, shift(5)], [3, true, []]]);
    forged_relations(children, rows, OPEN);
    let starts = "grammar { A -> -1; B -> -1; cover c: B from 5 to 0; }";
    forged_relations(starts, json!([[0, true, []], [1, false, []], [2, false, []]]), OPEN);
}

#[test]
fn what_holds_from_the_start_is_used_only_there() {
    forged_relations(DOWN, json!([[0, true, []], [1, true, []]]), ALLOWED);
    forged_relations(DOWN, json!([[0, true, []], [1, false, []]]), INCOMPLETE);
    let later = "grammar { A -> -1; S -> +1 A; cover c: S from 0 to 0; }";
    forged_relations(later, json!([[0, true, []], [1, true, []], [2, true, []]]), INCOMPLETE);
}

#[test]
fn a_piece_is_covered_in_all_its_parts() {
    let model = "grammar { A -> 2; cover c: A from 5 to 7; }";
    let below = piece(json!({"input": {"high": "4"}, "change": point(2)}));
    let above = |low: &str| piece(json!({"input": {"low": low}, "change": point(2)}));
    let proof = |low, cuts| {
        let rows = json!([[0, false, [below, above(low)]], [1, true, []]]);
        unreachable(relations(rows, json!({"starts": point(5), "cuts": cuts})))
    };
    forged(model, proof("6", json!(["5", "6"])), OPEN);
    accepted(&model.replace('7', "8"), proof("5", json!(["5"])));
}

#[test]
fn relations_are_well_formed() {
    let model = "grammar { A -> A; cover c: A from 0 to 0; }";
    let proof = |bounds, options| {
        unreachable(relations(json!([[0, false, [piece(bounds)]], [1, false, []]]), options))
    };
    let sides = |count| json!({"sides": vec![json!({"normal": ["1", "2"], "bound": "0"}); count]});
    accepted(model, proof(sides(32), json!({})));
    refused(model, proof(sides(33), json!({})), MALFORMED);
    refused(model, proof(json!({}), json!({"cuts": ["1", "0"]})), MALFORMED);
    let backwards = json!({"base": ["0", "0"], "step": ["-1", "0"], "stride": "1"});
    refused(model, proof(json!({"lattice": backwards}), json!({})), MALFORMED);
    for order in [[1, 0], [1, 1], [1, 2]] {
        let rows = json!(order.map(|nonterminal| json!([nonterminal, false, []])));
        refused(model, unreachable(relations(rows, json!({}))), MALFORMED);
    }
}

/// Nothing false follows from another order, but entries would go unfound.
#[test]
fn nonterminals_are_in_ascending_order() {
    let model = "grammar { A -> A; B -> B; cover c: A from 0 to 0; }";
    accepted(model, unreachable(no_run(&[0, 1, 2])));
    refused(model, unreachable(no_run(&[1, 0, 2])), MALFORMED);
    let rows = json!([[1, false, []], [0, false, []], [2, false, []]]);
    refused(model, unreachable(relations(rows, json!({}))), MALFORMED);
}
