//! Views that hide some of a model's runs from their invariants.
//!
//! Nonterminal 1 is the frontier, 2 is the root, and the listed ones follow.

use serde_json::{Value, json};

use super::{
    accepted, claiming, forged, no_run, piece, point, refused, relations, unreachable, with,
};

const BAD_VIEW: &str = "a view is malformed";
const MISSING: &str = "invariant is missing";

const PLAIN: &str = "proc main() { error c; }";

/// A view that keeps no variable, cuts nowhere and has the first invariant, but for `fields`.
pub fn view(fields: Value) -> Value {
    let plain = json!({
        "sets": [], "kept": [], "handed_back": [], "cuts": [], "stores": ["empty"],
        "nonterminals": [], "frontier": [], "invariants": [0],
    });
    with(plain, fields)
}

fn proof(fields: Value, invariant: Value) -> Value {
    with(unreachable(invariant), json!({"views": [view(fields)]}))
}

#[test]
fn an_invariant_is_about_a_view_and_not_about_the_listed_rules() {
    forged(PLAIN, unreachable(no_run(&[0])), MISSING);
    forged(PLAIN, proof(json!({"invariants": [0, 1]}), no_run(&[0])), MISSING);
}

#[test]
fn a_frontier_is_closed_by_an_invariant_of_its_own_view() {
    let with_frontier = |views: Value, closing: Value| {
        let claim = claiming(unreachable(no_run(&[0])), json!({"frontier": 1}));
        with(claim, json!({"views": views, "invariants": [no_run(&[0]), closing]}))
    };
    forged(PLAIN, proof(json!({"frontier": [2]}), no_run(&[0])), MISSING);
    let apart = json!([view(json!({"frontier": [2]})), view(json!({"invariants": [1]}))]);
    forged(PLAIN, with_frontier(apart, no_run(&[1])), MISSING);
    let both = json!([view(json!({"frontier": [2], "invariants": [0, 1]}))]);
    let anything = json!({"tables": [[1, "0", ["0"]]]});
    forged(PLAIN, with_frontier(both.clone(), anything), "does not rule out");
    forged(PLAIN, with_frontier(both, no_run(&[1])), "leads outside");
    let whole = json!([view(json!({"invariants": [0, 1]}))]);
    refused("proc main() { if false { error c; } }", with_frontier(whole, no_run(&[1])), MISSING);
}

/// Point 1 is the entry of `f`.
const CALL: &str = "int x = 0; proc f() { assert c: stack <= 1; } proc main() { f(); }";

#[test]
fn each_nonterminal_that_the_others_lead_to_is_listed() {
    forged(CALL, proof(json!({}), no_run(&[0])), "leaves out");
}

#[test]
fn a_run_into_the_frontier_counts_whatever_kind_of_nonterminal_it_ends_in() {
    let model = "int x = 0; proc f() { } proc main() { x += 2; f(); if x == 2 { error c; } }";
    let listed = json!([{"to": [1, 0]}, {"out": [3, 1, 0]}, {"in": [2, 5, 0]}]);
    for open in [3, 4, 5] {
        let fields = json!({"cuts": [5], "nonterminals": listed, "frontier": [open]});
        let rows =
            json!([[0, "0", []], [1, "0", []], [3, "0", ["2"]], [4, "2", ["2"]], [5, "0", ["2"]]]);
        let rows = if open == 5 { rows } else { json!([rows[1], rows[2], rows[3]]) };
        forged(model, proof(fields, json!({"tables": rows})), "leads outside");
    }
}

#[test]
fn a_loop_has_a_cut_point() {
    forged("proc main() { while * { } error c; }", proof(json!({}), no_run(&[0])), BAD_VIEW);
}

/// Without the guard, the two bits of `a` would cut the 5 in `k` down to a 1.
#[test]
fn a_point_keeps_only_variables_of_its_own_procedure() {
    let model = "proc f() { bool a = *; }
        proc main() { int k = 1; k = 2; k = 3; k = 4; k = 5; if k == 5 { error c; } }";
    forged(model, proof(json!({"sets": [[0]], "kept": [[9, 0]]}), no_run(&[0])), BAD_VIEW);
}

#[test]
fn what_is_not_kept_may_have_any_value() {
    let model = "proc main() { int a = 2; int b = a; if b == 2 { error c; } a = 1; }";
    let points = [json!([]), json!([[3, 0]]), json!([[4, 0]]), json!([[3, 0], [4, 0]])];
    for kept in points {
        let fields = json!({"sets": [[0, 1]], "kept": kept});
        forged(model, proof(fields, no_run(&[0])), "leads outside");
    }
}

/// Every point keeps `g`, which `f` sets but does not hand back.
#[test]
fn a_global_that_a_callee_may_write_does_not_keep_its_value() {
    let model = "bool g = false; proc f() { g = true; } proc main() { f(); if g { error c; } }";
    let fields = json!({
        "sets": [[0]], "kept": [[2, 0], [5, 0]],
        "nonterminals": [{"to": [1, 0]}, {"out": [3, 1, 0]}],
    });
    forged(model, proof(fields, no_run(&[0])), "says too little");
}

#[test]
fn a_view_names_only_what_the_model_has() {
    let model = "bool g = false; proc main() { if g { error c; } }";
    let keeping =
        |fields| proof(with(json!({"sets": [[0]], "kept": [[1, 0]]}), fields), no_run(&[0]));
    let listing = |store| json!({"stores": [store], "nonterminals": [{"to": [0, 0]}]});
    accepted(model, keeping(listing(json!({"values": [[0, 0]]}))));
    let faults = [
        json!({"sets": [[1]]}),
        json!({"sets": [[0, 0]]}),
        json!({"kept": [[1, 1]]}),
        json!({"kept": [[99, 0]]}),
        json!({"handed_back": [[1, 0]]}),
        json!({"cuts": [99]}),
        listing(json!({"values": [[0, 2]]})),
        listing(json!({"values": [[1, 0]]})),
        json!({"nonterminals": [{"to": [99, 0]}]}),
        json!({"nonterminals": [{"to": [1, 1]}]}),
        json!({"nonterminals": [{"to": [0, 0]}, {"to": [0, 0]}]}),
        json!({"nonterminals": [{"in": [3, 0, 0]}]}),
        json!({"nonterminals": [{"out": [99, 1, 0]}]}),
    ];
    for fields in faults {
        refused(model, keeping(fields), BAD_VIEW);
    }
}

/// The copy is saved on the way to point 8, compared on the way to 6, and dropped on the way to 2.
const COPY: &str =
    "int x = 0; proc main() { x += 5; int b = x; x += 1; if x == b + 1 { error c; } }";

/// In a rule from the start, the comparison would be one with the start value.
#[test]
fn a_comparison_with_a_copy_ends_its_rule() {
    let fields = json!({"nonterminals": [{"to": [8, 0]}, {"out": [3, 2, 0]}]});
    let tables = json!({"tables": [[0, "0", []], [3, "0", ["5"]]]});
    forged(COPY, proof(fields, tables), "leaves out");
}

#[test]
fn a_copy_is_not_the_input_of_relations_from_the_start_or_of_exact_ones() {
    let fields = json!({"nonterminals": [{"to": [8, 0]}, {"out": [3, 2, 0]}, {"in": [3, 6, 0]}]});
    let from_start = relations(json!([[5, true, [piece(json!({}))]]]), json!({}));
    forged(COPY, proof(fields.clone(), from_start), "says too little");
    let rows = json!([[0, false, []], [3, false, [piece(json!({}))]], [5, false, []]]);
    forged(COPY, proof(fields, relations(rows, json!({"exact": true}))), "says too little");
}

#[test]
fn each_pending_frame_is_counted() {
    let fields = json!({"nonterminals": [{"to": [1, 0]}, {"out": [3, 1, 0]}]});
    let counting = |rows| proof(fields.clone(), relations(rows, json!({"frames": true})));
    let (idle, none) = (piece(json!({"change": point(0)})), piece(json!({"input": point(0)})));
    forged(CALL, counting(json!([[0, true, []], [3, false, [idle]]])), "says too little");
    forged(CALL, counting(json!([[0, true, []], [3, true, [none]]])), "leads outside");
    let one = json!([[0, true, []], [3, true, [piece(json!({"input": point(1)}))]]]);
    forged(CALL, counting(one.clone()), "leads outside");
    accepted(&CALL.replace("<= 1", "<= 2"), counting(one));
}

#[test]
fn each_reading_of_a_forgotten_variable_stands_alone() {
    let model = "bool g = *; proc main() { if g && !g { error c; } }";
    refused(model, proof(json!({}), no_run(&[0])), "leads outside");
    accepted(model, proof(json!({"sets": [[0]], "kept": [[1, 0]]}), no_run(&[0])));
}

/// State `q` is point 2, and `r` is point 4.
#[test]
fn a_machine_takes_each_transition_that_its_top_allows() {
    let model = "machine {
        start p; p -> q { push A; } q -> r { pop A; } q -> s { pop B; } q -> s { } error c at r;
    }";
    let listed = [json!({"to": [2, 0]}), json!({"out": [3, 4, 1]})];
    for (count, cause) in ["leaves out", "leaves out", "says too little"].into_iter().enumerate() {
        let fields = json!({"stores": [{"top": 0}, "popped"], "nonterminals": listed[..count]});
        forged(model, proof(fields, no_run(&[0])), cause);
    }
}

#[test]
fn a_table_cannot_list_the_values_of_a_choice() {
    let model = "int x = 0; proc main() { x = *; if x == 5 { error c; } }";
    forged(model, proof(json!({}), json!({"tables": [[0, "0", []]]})), "leads outside");
}
