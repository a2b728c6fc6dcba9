//! Codes, the integer as a parameter and a result, saved copies, and the stack's height.

use pvas::{Error, Options};

use crate::support::{Folder, check_model, expect, holds, parse_with, words};

#[test]
fn any_number_of_codes_go_with_the_integer() {
    holds(
        "int last = 0; int mode = *; int depth = 0;
        proc step(int wanted) -> int { depth++; last = wanted; return mode > 10^20 ? -1 : wanted; }
        proc main() {
          int a = step(7); int b = step(9);
          assert a == 7 || mode > 5; assert last == 9 && depth == 2;
          if a < 0 { assert b < 0; error; }
        }",
    );
}

#[test]
fn codes_can_be_compared_with_each_other() {
    holds(
        "int x = 0; proc pick() -> int { x++; return * ? 1 : 2; }
        proc main() { int a = pick(); int b = pick(); if a < b { assert a == 1 && b == a + 1; error; } }",
    );
    expect(
        "proc main() { int a = *; int b = *; int c = a; assert a == c; assert a == b; }",
        &["unreachable", "reachable"],
    );
}

#[test]
fn a_sole_global_is_a_code_if_another_name_is_counted() {
    holds(
        "int failed = 0; proc walk(int depth) { if depth > 50 { failed = 1; } else { walk(depth + 1); } }
        proc main() { walk(0); assert failed == 1; error; }",
    );
}

#[test]
fn passing_is_by_value() {
    holds(
        "int x = 3; proc spoil(int n) { n += 100; assert n > 102; } proc next(int n) -> int { return n + 1; }
        proc main() { spoil(x); spoil(x + 1); assert x == 3; x = next(next(x)); assert x == 5; error; }",
    );
}

#[test]
fn a_result_may_differ_from_the_global_by_a_fixed_offset() {
    holds(
        "int depth = 0;
        proc enter() -> int { int old = depth; depth++; return old; }
        proc quick() -> int { return depth++; }
        proc leave(int old) { depth = old; }
        proc main() { int a = enter(); int b = quick(); assert depth == 2 && b == 1; leave(a); assert depth == 0; error; }",
    );
}

#[test]
fn each_frame_and_each_round_has_its_own_copy() {
    holds(
        "int x = *; proc f() {
          int before = x;
          while * { int round = x; x += 2; f(); x--; assert x == round + 1; }
          assert x >= before; if x == before + 3 { error; }
          x = before;
        }
        proc main() { int last = x; while * { x++; f(); assert x == last + 1; last = x; } }",
    );
}

#[test]
fn older_copies_can_be_compared_where_the_offsets_are_known_or_in_a_location() {
    holds(
        "int x = *; proc grow() { while * { x++; } }
        proc main() {
          int a = x; grow(); int b = x; grow();
          assert x >= a && x >= b && b >= a; assert x == a || x == b || x > b; if a == x { error; }
        }",
    );
    holds(
        "int x = *; proc main() {
          int a = x; x++; int b = x; x++;
          if x == a + 2 { x++; } assert x == b + 2;
          int last = x; while * { int now = x; x++; assert x > last; last = now; } error;
        }",
    );
}

#[test]
fn a_copy_can_be_compared_with_constants_and_by_its_remainder() {
    holds(
        "int x = *; proc main() {
          int before = x; assume before > 4; while * { x += 2; }
          if before == 5 { x += 2; assert x >= 7; error; }
          assert x % 2 == before % 2;
        }",
    );
}

#[test]
fn a_local_loop_leaves_the_global_alone() {
    holds(
        "int x = 7; proc spin() { for (int i = 0; i < 1000; i++) { } }
        proc main() { spin(); for (int j = 3; j > 0; j--) { spin(); } assert x == 7; error; }",
    );
}

#[test]
fn a_limit_may_be_one_of_several_constants() {
    holds(
        "int x = 0; proc main() {
          bool wide = *; int most = wide ? 1000 : 10;
          while x < most { x++; } assert x == (wide ? 1000 : 10); error;
        }",
    );
}

#[test]
fn a_counter_blocks_while_the_ints_beside_it_do_not() {
    expect(
        "counter x = *; proc less(int n) -> int { return n - 5; }
        proc main() {
          assert started: x >= 0;
          if less(x) < 0 { error negative; }
          if * { x = less(x); assert kept: x >= 0; } else { x -= 3; assert taken: x >= 0; }
          x = 0; int below = x - 1; below--; error before; x = below; error after;
        }",
        &["unreachable", "reachable", "unreachable", "unreachable", "reachable", "unreachable"],
    );
}

#[test]
fn main_may_be_entered_again_with_a_copy_pending() {
    holds(
        "int x = 0; proc main() { int before = x; x++; if * { main(); } x--; assert x == before; if x > 5 { error; } }",
    );
}

#[test]
fn a_location_may_bound_the_height_in_several_ways() {
    expect(
        "bool huge = *; int x = 0;
        proc f() {
          assert a: huge || stack < 4; assert b: huge ? stack <= 7 : 5 >= stack; assert c: !(stack > 6);
          if stack > 5 { bool own = huge; if stack > 2 { assert d: own; error e; } }
          if stack <= 7 { } else { error g; }
          if x < (huge ? 5 : 3) { x++; f(); }
        }
        proc main() { f(); }",
        &["reachable", "unreachable", "reachable", "unreachable", "reachable", "unreachable"],
    );
    expect(
        "counter x = 3; machine { start p; p -> p { x--; push A; } error at p if stack > 2; error at p if stack > 3; }",
        &["reachable", "unreachable"],
    );
}

const MUTUAL: &str = "int depth = 0; proc leaf() { } proc a() { leaf(); if depth++ < 3 { b(); } }
    proc b() { a(); } proc own() { if * { own(); } } proc main() { a(); own(); }";

#[test]
fn max_stack_bounds_each_recursive_procedure() {
    let report = check_model(&parse_with(MUTUAL, &Options::default().max_stack(7)).unwrap());
    let expected =
        [("stack@a", "reachable"), ("stack@b", "unreachable"), ("stack@own", "reachable")];
    assert_eq!(
        words(&report),
        expected.map(|(name, verdict)| (name.into(), verdict.into())).into()
    );
    let machine = parse_with("machine { start p; }", &Options::default().max_stack(7));
    assert!(matches!(machine, Err(Error::Model(_))));
}

#[test]
fn a_certificate_records_the_bound_on_the_stack() {
    let folder = Folder::with(&[("a.pvas", MUTUAL)]);
    let made = folder.run("check a.pvas --max-stack 8 --only stack@a --certificate a.json");
    assert_eq!(made.status, 0, "{}", made.errors);
    let verified = folder.run("verify a.pvas a.json");
    assert!(verified.status == 0 && verified.out.contains("--max-stack 8"), "{}", verified.out);
    assert_ne!(folder.run("verify a.pvas a.json --max-stack 7").status, 0);
}

#[test]
fn a_start_value_needs_a_global_to_take_it() {
    let text = "proc main() { int n = 0; n++; assert n == 1; }";
    assert!(matches!(parse_with(text, &Options::default().start(5)), Err(Error::Model(_))));
}

#[test]
fn underflow_sees_a_decrement_wherever_it_stands() {
    let text = "counter x = 1;\nproc main() {\n  if --x == 0 { x -= * ? 0 : 1; }\n}";
    let report = check_model(&parse_with(text, &Options::default().underflow(true)).unwrap());
    let expected = [("underflow@3:6", "unreachable"), ("underflow@3:17", "reachable")];
    assert_eq!(
        words(&report),
        expected.map(|(name, verdict)| (name.into(), verdict.into())).into()
    );
}
