//! The corners of the language, each with the verdicts that the manual promises.

use pvas::{Options, Reason, Verdict};

use crate::support::{check, check_model, expect, json, parse_with, words};

#[test]
fn a_location_does_not_end_or_restrict_a_run() {
    expect(
        "counter x = 0; proc main() { error a; assert b: x > 0; error c; assume false; error d; }",
        &["reachable", "reachable", "reachable", "unreachable"],
    );
}

#[test]
fn a_counter_blocks_and_an_int_does_not() {
    expect("counter x = 0; proc main() { x--; error; }", &["unreachable"]);
    expect("counter x = 0; proc main() { x = -1; error; }", &["unreachable"]);
    expect("int x = 0; proc main() { x--; assert x == -1; error; }", &["unreachable", "reachable"]);
}

#[test]
fn tests_that_only_guard_locations_are_monotone() {
    let text = "counter x = *; bool b = *; proc main() {
        if x >= 3 && b { if 5 <= x { error nested; } }
        if b { x += 1; } else if x > 6 { error chained; }
        assume x != 0 || *;
        bool unused = x == 2;
        assert late: x < 9;
    }";
    expect(text, &["reachable 5", "reachable 7", "reachable 8"]);
}

#[test]
fn monotonicity_is_decided_for_each_location() {
    expect(
        "counter x = *; proc main() { assert early: x < 4; if x == 0 { x = 7; } assert late: x != 7; }",
        &["reachable 4", "reachable"],
    );
}

#[test]
fn constants_follow_the_usual_precedence_in_any_order() {
    let text = "int x = A; const A = B * 2 + -2^2 - (1 - 2); const B = 2^3^2 + 0x10 + 1_000;
        proc main() { assert x == 3053; assert !x < 5; assert x + 1 > 3053; assert 0 - x < 0; }";
    expect(text, &["unreachable"; 4]);
    expect(
        "const K = 3; grammar { S -> -K K +K; cover S from K to 2 * K; cover S from K - 1 to 0; }",
        &["reachable", "unreachable"],
    );
}

#[test]
fn a_local_lives_in_its_frame_and_its_block() {
    let text = "bool b = false;
        proc flip(bool deep) { bool own = deep; if deep { flip(false); } assert own == deep; }
        proc main() { flip(true); { bool b = !b; assert b; } assert !b; }";
    expect(text, &["unreachable"; 3]);
}

#[test]
fn a_global_that_starts_as_either_keeps_its_value() {
    expect(
        "bool b = *; proc peek() { if b { error yes; } } proc main() { bool c = b; peek(); assert c == b; assert * || !*; }",
        &["reachable", "unreachable", "reachable"],
    );
}

#[test]
fn main_may_be_called_again() {
    expect(
        "counter x = 0; proc main() { if * { x++; main(); x++; } assert x < 6; }",
        &["reachable"],
    );
}

#[test]
fn few_words_are_reserved() {
    expect(
        "int counter = 0; bool error = false; proc push() { counter++; error = true; } proc main() { push(); assert error; }",
        &["unreachable"],
    );
    expect(
        "machine { start start; start -> error { push pop; } error -> at { pop pop; } error at at; error at at error; }",
        &["reachable", "reachable"],
    );
}

#[test]
fn a_transition_is_taken_whole_or_not_at_all() {
    expect(
        "counter x = 1; machine { start p; p -> q { x += 5; pop A; } p -> r { x -= 2; x += 9; } error at q; error at r; error at p if x > 1; }",
        &["unreachable"; 3],
    );
}

#[test]
fn unnamed_locations_are_named_by_their_place() {
    let names: Vec<String> =
        words(&check("proc main() {\n  assert(*);\n  error;\n}")).into_keys().collect();
    assert_eq!(names, ["assert@2:3", "error@3:3"]);
}

#[test]
fn underflow_shows_a_double_release() {
    let text =
        "counter refs = 1;\nproc main() {\n  refs -= 1;\n  refs = refs - 1;\n  error after;\n}";
    let report = check_model(&parse_with(text, &Options::default().underflow(true)).unwrap());
    let expected = [
        ("after", "unreachable"),
        ("underflow@3:3", "unreachable"),
        ("underflow@4:3", "reachable"),
    ];
    assert_eq!(
        words(&report),
        expected.map(|(name, verdict)| (name.into(), verdict.into())).into()
    );
    assert!(report.certificate().underflow());
}

/// The proof would need the powers of two, which no finite union of pieces describes.
#[test]
fn an_unknown_verdict_points_at_its_causes() {
    let report = check(
        "counter x = 1;\n\
         proc double() {\n  if x > 0 { x -= 1; double(); x += 2; }\n}\n\
         proc main() {\n  while * { double(); }\n  assert x != 3 * 2^500;\n}",
    );
    assert_eq!(*report.findings()[0].verdict(), Verdict::Unknown(Reason::NotMonotone));
    assert_eq!(json(&report.to_json())["locations"][0]["causes"][0]["line"], 3);
    insta::assert_snapshot!(report.render(&Default::default()));
}
