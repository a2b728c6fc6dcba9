//! Parse trees that are no runs, and claims that their runs do not bear out.

use serde_json::{Value, json};

use super::{accepted, claiming, forged, reachable, refused, with};

fn apply(rule: u32, children: &[u32]) -> Value {
    json!({"apply": {"rule": rule, "children": children}})
}

fn repeat(context: u32, times: &str, inner: u32) -> Value {
    json!({"repeat": {"context": context, "times": times, "inner": inner}})
}

const MISFIT: &str = "does not fit the model's grammar";
const TWO: &str = "grammar { A -> 1; B -> 5; cover c: A from 0 to 5; }";

#[test]
fn a_node_refers_only_to_what_there_is() {
    forged(TWO, reachable(0, json!([apply(2, &[0])])), "run node 0 is missing");
    forged(
        TWO,
        claiming(reachable(0, json!([apply(0, &[])])), json!({"run": 1})),
        "node 1 is missing",
    );
    forged(TWO, reachable(0, json!([apply(3, &[])])), MISFIT);
    forged(TWO, reachable(0, json!([{"hole": 3}])), MISFIT);
}

#[test]
fn a_refusal_counts_nodes_as_the_file_does() {
    let after_twins = |last| reachable(0, json!([{"hole": 0}, {"hole": 0}, apply(0, &[]), last]));
    refused(TWO, after_twins(apply(9, &[])), "node 3 does not fit");
    refused(TWO, after_twins(repeat(0, "0", 2)), "count of run node 3");
}

#[test]
fn the_children_are_those_of_the_rule() {
    forged(TWO, reachable(0, json!([apply(1, &[]), apply(2, &[0])])), MISFIT);
    forged(
        "grammar { A -> -1; cover c: A from 0 to 0; }",
        reachable(0, json!([apply(1, &[])])),
        MISFIT,
    );
}

#[test]
fn a_run_is_a_whole_word_of_its_location() {
    forged(TWO, reachable(0, json!([apply(1, &[])])), "does not lead to that location");
    forged(TWO, reachable(0, json!([{"hole": 2}])), "does not lead to that location");
}

#[test]
fn a_context_has_one_hole() {
    let runs =
        json!([{"hole": 0}, apply(0, &[0, 0]), apply(1, &[]), repeat(1, "1", 2), apply(2, &[3])]);
    forged("grammar { A -> A A +1 | -5; cover c: A from 5 to 1; }", reachable(5, runs), MISFIT);
}

#[test]
fn a_repetition_leads_from_a_nonterminal_to_itself() {
    let around_other = json!([{"hole": 0}, apply(1, &[]), repeat(0, "1", 1), apply(2, &[2])]);
    forged(TWO, reachable(0, around_other), MISFIT);
    let without_hole = json!([apply(0, &[]), repeat(0, "5", 0), apply(2, &[1])]);
    forged(TWO, reachable(0, without_hole), MISFIT);
}

#[test]
fn a_count_is_positive() {
    let runs =
        json!([{"hole": 0}, apply(0, &[0]), apply(1, &[]), repeat(1, "-3", 2), apply(2, &[3])]);
    forged(
        "grammar { A -> -1 A | eps; cover c: A from 1 to 4; }",
        reachable(1, runs),
        "not positive",
    );
}

#[test]
fn a_run_is_taken_from_the_claimed_start_and_from_the_model_s_own() {
    let from = |start| reachable(start, json!([apply(0, &[]), apply(1, &[0])]));
    let any = "grammar { A -> 5; cover c: A from * to 7; }";
    accepted(any, from(2));
    refused(any, from(1), "cannot be taken from x = 1");
    refused("grammar { A -> 5; cover c: A from * to 0; }", from(-3), "cannot start at -3");
    forged("grammar { A -> 5; cover c: A from 1 to 7; }", from(2), "cannot be taken from x = 1");
}

#[test]
fn a_least_start_has_a_proof_for_each_lower_one() {
    let model = "grammar { A -> -2; cover c: A from * to 0; }";
    let bound = json!({"at_most": {"segments": [], "top": "2"}, "nonterminals": [0, 1]});
    let from = |start, claim| {
        let run = reachable(start, json!([apply(0, &[]), apply(1, &[0])]));
        with(claiming(run, claim), json!({"invariants": [{"staircases": [bound]}]}))
    };
    accepted(model, from(2, json!({"least": 0})));
    refused(model, from(3, json!({"least": 0})), "does not rule out a run from x = 2");
    refused(model, from(2, json!({"least": 1})), "invariant is missing");
    refused(model, from(2, json!({"frontier": 0})), "invariant is missing");
}
