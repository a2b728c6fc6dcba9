//! Listed rules that are not runs of their program or machine.
//!
//! `pvas` numbers a model's edges and points; the comment on a model gives the ones that matter.

use serde_json::{Value, json};

use super::{accepted, forged, point, reachable, refused, with};

const MISFIT: &str = "a run does not fit the model";

/// The claim that the last rule, with the latest rule of each child, is a run to `c` from `start`.
///
/// A rule is its head and its parts. A part is an edge, a whole step, or `[N]` for a child.
fn run(start: i64, promises: Value, rules: &[Value]) -> Value {
    let (mut steps, mut listed, mut nodes) = (Vec::new(), Vec::new(), Vec::new());
    for (number, rule) in rules.iter().enumerate() {
        let (mut parts, mut children) = (Vec::new(), Vec::new());
        for part in &rule.as_array().unwrap()[1..] {
            if part.is_array() {
                parts.push(json!({"child": part[0]}));
                children.extend(rules[..number].iter().rposition(|rule| rule[0] == part[0]));
            } else {
                parts.push(json!({"step": steps.len()}));
                steps.push(if part.is_number() { json!({"edge": part}) } else { part.clone() });
            }
        }
        listed.push(json!([rule[0], parts]));
        nodes.push(json!({"apply": {"rule": number, "children": children}}));
    }
    let witness = json!({"nonterminals": promises, "steps": steps, "rules": listed});
    with(reachable(start, json!(nodes)), json!({"witness": witness}))
}

/// A run of one rule.
fn line(start: i64, mut parts: Value) -> Value {
    parts.as_array_mut().unwrap().insert(0, json!(0));
    run(start, json!([]), &[parts])
}

fn at(edge: u32, input: i64) -> Value {
    json!({"edge": edge, "inputs": point(input)})
}

fn giving(edge: u32, value: impl Into<Value>) -> Value {
    json!({"edge": edge, "values": [value.into()]})
}

fn place(point: u32) -> Value {
    json!([point, "empty"])
}

/// A place at which the first variable has a value.
fn knowing(point: u32, value: u32) -> Value {
    json!([point, {"values": [[0, value]]}])
}

/// Edge 7 starts from point 5, 0 adds, 2 tests from point 3 to 4, and 3 reaches.
fn one_test(globals: &str, condition: &str) -> String {
    format!("{globals} int x = 0; proc main() {{ x += 1; if {condition} {{ error c; }} }}")
}

#[test]
fn a_rule_is_a_path_from_the_start_to_its_own_location() {
    let model = &one_test("", "x == 0");
    accepted(&one_test("", "x == 1"), line(0, json!([7, 0, at(2, 1), 3])));
    forged(model, line(0, json!([7, at(2, 0), 3])), MISFIT);
    forged(model, line(0, json!([7, 0])), MISFIT);
    forged(model, line(0, json!([])), MISFIT);
    let other = "int x = 0; proc main() { if x == 1 { error c; } error d; }";
    forged(other, line(0, json!([8, 0, 5])), MISFIT);
}

#[test]
fn a_rule_names_only_what_there_is() {
    let model = &one_test("", "x == 0");
    forged(model, line(0, json!([99])), MISFIT);
    forged(model, line(0, json!([[1]])), MISFIT);
    forged(model, run(0, json!([]), &[json!([1, 7, 0, at(2, 0), 3])]), MISFIT);
    forged(model, run(0, json!([{"in": [place(99), place(1)]}]), &[json!([1, 7])]), MISFIT);
    let mut without_steps = line(0, json!([7]));
    without_steps["witness"]["steps"] = json!([]);
    forged(model, without_steps, MISFIT);
}

#[test]
fn a_rule_has_a_bounded_length() {
    let model = "proc main() { while * { } error c; }";
    let looping = |rounds| line(0, json!([vec![5], vec![0; rounds], vec![1, 2]].concat()));
    accepted(model, looping(125));
    refused(model, looping(126), MISFIT);
}

#[test]
fn a_test_holds_at_all_the_inputs_of_its_step() {
    let model = &one_test("", "x == 0");
    forged(model, line(0, json!([7, 0, 2, 3])), MISFIT);
    forged(model, line(0, json!([7, 0, at(2, 1), 3])), MISFIT);
    forged(model, line(0, json!([7, 0, at(2, 0), 3])), "cannot be taken from x = 0");
    forged(
        model,
        line(0, json!([at(7, 0), 0, at(2, 0), 3])),
        "no value lets all the steps of run node 0",
    );
}

#[test]
fn a_counter_is_never_set_below_zero() {
    forged("counter x = 0; proc main() { x = -1; error c; }", line(0, json!([4, 0, 1])), MISFIT);
}

#[test]
fn a_global_starts_with_the_value_that_the_model_gives_it() {
    let model = &one_test("bool g = false;", "g");
    let first = |edge: u32, value: u32| json!({"edge": edge, "initial": [[0, value]]});
    accepted(&one_test("bool g = *;", "g"), line(0, json!([first(7, 1), 0, 2, 3])));
    forged(model, line(0, json!([first(7, 1), 0, 2, 3])), MISFIT);
    forged(model, line(0, json!([7, first(0, 1), 2, 3])), MISFIT);
    forged(model, line(0, json!([7, 0, 2, 3])), MISFIT);
    // A value that is too large would spill into the bits of the next variable.
    let beside = &one_test("bool a = *; bool g = false;", "g");
    forged(beside, line(0, json!([first(7, 7), 0, 2, 3])), MISFIT);
}

#[test]
fn an_assignment_gives_the_value_of_its_term() {
    let bools = "proc main() { bool a = true; a = false; if a { error c; } }";
    forged(bools, line(0, json!([8, giving(0, 1), giving(1, 1), 3, 4])), MISFIT);
    forged(bools, line(0, json!([8, giving(0, 1), 1, 3, 4])), MISFIT);
    forged(bools, line(0, json!([8, giving(0, 1), giving(1, ()), 3, 4])), MISFIT);
    let codes = "proc main() { int a = 1; int b = a; if b == 2 { error c; } a = 2; }";
    forged(codes, line(0, json!([9, giving(0, 1), giving(1, 1), 3, 4])), MISFIT);
    forged(codes, line(0, json!([9, giving(0, 0), giving(1, 1), 3, 4])), MISFIT);
    let beside = "proc main() { bool a = *; bool b = false; a = *; if b { error c; } }";
    forged(beside, line(0, json!([9, giving(0, ()), giving(1, ()), giving(2, 7), 4, 5])), MISFIT);
    let any = "proc main() { bool a = true; a = *; if !a { error c; } }";
    refused(any, line(0, json!([8, giving(0, 1), giving(1, 2), 3, 4])), MISFIT);
}

#[test]
fn a_rule_keeps_its_promise_and_a_child_begins_where_it_stands() {
    let (number, flag) = (&one_test("", "x == 0"), &one_test("bool g = false;", "g"));
    let within = |from, to, rules: [Value; 2]| run(0, json!([{"in": [from, to]}]), &rules);
    let rest = json!([0, [1], 3]);
    forged(number, within(place(5), place(4), [json!([1, 7, 0]), rest.clone()]), MISFIT);
    forged(number, within(place(3), place(4), [json!([1, at(2, 0)]), rest.clone()]), MISFIT);
    forged(flag, within(knowing(5, 1), place(4), [json!([1, 7, 0, 2]), rest]), MISFIT);
    forged(
        flag,
        within(place(5), knowing(3, 1), [json!([1, 7, 0]), json!([0, [1], 2, 3])]),
        MISFIT,
    );
}

/// Edge 9 starts, 1 adds, 2 calls point 1, 0 returns, 4 tests and 5 reaches.
fn one_call(condition: &str) -> String {
    format!(
        "int x = 0; proc f() {{ }} proc main() {{ x += 1; f(); if {condition} {{ error c; }} }}"
    )
}

#[test]
fn a_call_goes_through_a_whole_run_of_its_callee() {
    let whole = json!([{"out": [place(1), place(1)]}, {"to": place(1)}]);
    let main = |value| json!([0, 9, 1, 2, [1], at(4, value), 5]);
    accepted(&one_call("x == 1"), run(0, whole.clone(), &[json!([1, 0]), main(1)]));
    let from_the_start_again = [json!([2, 9, 1, 2]), json!([1, [2], 0]), main(2)];
    forged(&one_call("x == 2"), run(0, whole, &from_the_start_again), MISFIT);
    // Edge 3 calls `f`, and 2 is the return of `g`, whose entry is point 2.
    let two = "int x = 0; proc f() { x += 1; } proc g() { }
        proc main() { f(); if x == 0 { error c; } g(); }";
    forged(two, line(0, json!([11, 3, at(5, 0), 6])), MISFIT);
    let rules = [json!([1, 2]), json!([0, 11, 3, [1], at(5, 0), 6])];
    forged(two, run(0, json!([{"out": [place(2), place(2)]}]), &rules), MISFIT);
}

#[test]
fn arguments_results_and_globals_come_from_the_call() {
    let argument = "proc f(bool a) { if a { error c; } } proc main() { f(false); }";
    for value in [0, 1] {
        let rules = [json!([1, 8, giving(6, value)]), json!([0, [1], 1, 2])];
        forged(argument, run(0, json!([{"to": knowing(1, 1)}]), &rules), MISFIT);
    }
    let result =
        "proc f(bool a) -> bool { return a; } proc main() { bool r = f(false); if r { error c; } }";
    let rules = [json!([1, giving(0, 1)]), json!([0, 8, giving(1, 0), [1], 3, 4])];
    forged(result, run(0, json!([{"out": [place(1), knowing(1, 1)]}]), &rules), MISFIT);
    let global = "bool g = false; proc f() { g = true; } proc main() { f(); if !g { error c; } }";
    let start = json!({"edge": 9, "initial": [[0, 0]]});
    let rules = [json!([1, giving(0, ()), 1]), json!([0, start, 2, [1], 4, 5])];
    forged(global, run(0, json!([{"out": [place(1), place(1)]}]), &rules), MISFIT);
}

#[test]
fn a_pop_takes_the_symbol_that_was_pushed() {
    let model = "machine { start p; p -> q { push A; } q -> r { pop B; } error c at r; }";
    let popping = |top: u32| {
        let promises = json!([{"out": [[2, {"top": top}], [4, "popped"]]}]);
        run(0, promises, &[json!([1, 2, 3]), json!([0, 5, 0, 1, [1], 4])])
    };
    accepted(&model.replace('B', "A"), popping(0));
    forged(model, popping(0), MISFIT);
    forged(model, popping(1), MISFIT);
}

#[test]
fn a_remainder_is_tested_with_a_sign_and_a_residue_that_fit() {
    let model = |start, test| {
        format!("int x = {start}; proc main() {{ x += 0; if {test} {{ error c; }} }}")
    };
    let probing = |start, inputs: &Value, residues: Value| {
        line(start, json!([6, 0, {"edge": 2, "inputs": inputs, "residues": residues}, 3]))
    };
    let (thirds, positive) = ("x % 3 == 2", &json!({"low": "1"}));
    accepted(&model(5, thirds), probing(5, positive, point(2)));
    forged(&model(4, thirds), probing(4, positive, point(2)), "cannot be taken");
    forged(&model(4, thirds), probing(4, positive, point(1)), MISFIT);
    forged(&model(4, thirds), probing(4, positive, json!(null)), MISFIT);
    forged(&model(-1, thirds), probing(-1, &json!({}), point(2)), MISFIT);
    forged(&model(1, "x % 3 == -2"), probing(1, &json!({"high": "1"}), point(1)), MISFIT);
    // Among many residues, the node chooses one.
    let choosing = |start, choices: Value| {
        let mut claim = probing(start, positive, json!({"low": "51", "high": "99"}));
        claim["runs"][0]["apply"]["choices"] = choices;
        claim
    };
    let wide = "x % 100 > 50";
    accepted(&model(160, wide), choosing(160, json!(["60"])));
    forged(&model(4, wide), choosing(4, json!(["60"])), "cannot be taken");
    forged(&model(4, wide), choosing(4, json!(["4"])), "does not fit the model's grammar");
    forged(&model(4, wide), choosing(4, json!([])), "does not fit the model's grammar");
}

#[test]
fn a_copy_is_compared_only_in_a_rule_that_begins_with_its_frame() {
    // Edges 0 to 3 lead to point 8 and save, 4 adds, 7 compares from point 5 to 6, and 9 reaches.
    let model = |gain: i64| {
        format!(
            "int x = 0; proc main() {{ x += 5; int b = x; x += 1; if x == b + {gain} {{ error c; }} }}"
        )
    };
    let promises =
        json!([{"to": place(8)}, {"in": [place(8), place(6)]}, {"in": [place(5), place(6)]}]);
    let saved =
        |rules: &[Value]| run(0, promises.clone(), &[&[json!([1, 0, 1, 2, 3])], rules].concat());
    let rest = || json!([0, [1], [2], 9]);
    accepted(&model(1), saved(&[json!([2, 4, at(7, 1)]), rest()]));
    forged(&model(6), saved(&[json!([2, 4, at(7, 1)]), rest()]), MISFIT);
    forged(&model(6), saved(&[json!([2, 4, at(7, 6)]), rest()]), "no value lets");
    forged(&model(6), saved(&[json!([0, [1], 4, at(7, 6), 9])]), MISFIT);
    forged(&model(0), saved(&[json!([3, at(7, 0)]), json!([2, 4, [3]]), rest()]), MISFIT);
    let with_residues = with(at(7, 1), json!({"residues": point(0)}));
    refused(&model(1), saved(&[json!([2, 4, with_residues]), rest()]), MISFIT);
}

#[test]
fn a_height_is_that_of_the_pending_calls() {
    let above = |edge: u32, frames: &str| json!({"edge": edge, "inputs": {"low": frames}});
    let model = |most| {
        format!("int x = 0; proc f() {{ assert c: stack <= {most}; }} proc main() {{ f(); }}")
    };
    let in_call = |frames| {
        run(0, json!([{"to": place(1)}]), &[json!([1, 6, 4]), json!([0, [1], above(0, frames), 1])])
    };
    accepted(&model(1), in_call("2"));
    forged(&model(2), in_call("2"), MISFIT);
    forged(&model(2), in_call("3"), "does not make the stack that high");
    let copy =
        "int x = 0; proc main() { int b = x; x += 1; if x == b + 1 { assert c: stack <= 1; } }";
    let promises = json!([{"to": place(8)}, {"in": [place(8), place(5)]}]);
    let rules =
        [json!([1, 0, 1, 2]), json!([2, 3, at(6, 1)]), json!([0, [1], [2], 8, above(9, "2"), 10])];
    forged(copy, run(0, promises, &rules), "does not make the stack that high");
}
