//! The statements and expressions that come from C.

use crate::support::{expect, holds};

#[test]
fn increments_have_their_meaning_from_c() {
    holds("int n = 1; proc main() { if (--n == 0) { error; } assert n == 0; }");
    holds(
        "int x = 5; proc main() {
          assert x++ == 5; assert x == 6; assert ++x == 7; assert x-- == 7; assert -- x == 5;
          assert --(x) == 4; assert (x)++ == 4; assert x++ + 1 == 6; assert x---1 == 5;
          assert - -x == 5; assert -x++ == -5; ++x; --x; assert x == 6;
          while x-->0 { } assert x == -1; error;
        }",
    );
    holds(
        "counter x = 2; machine { start p; p -> p { assume x-- > 1; } p -> q { ++x; assume x == 2; } error at q; }",
    );
}

#[test]
fn two_signs_on_a_constant_stay_two_signs() {
    holds(
        "const N = 3; const M = --N + N--1 + 5++2 + N-- - 1 + ----N + N---1; int x = --N;
        proc main() { assert M == 21; assert x == 3; if --N == 3 { error; } }",
    );
}

#[test]
fn operands_are_evaluated_from_left_to_right() {
    holds(
        "int x = 0; bool b = false;
        proc flip() -> bool { b = !b; return b; }
        proc bump() -> bool { x += 10; return true; }
        proc pair(bool first, bool second) -> bool { return first && !second; }
        proc main() {
          assert b != flip(); assert flip() == b;
          assert pair(!b, !flip()); assert pair(x == 0, !bump()); assert !pair(bump(), x == 20);
          assert x == x++; assert x++ != x; assert ++x == x++; assert x + 1 == ++x;
          x = x++; assert x == 25; error;
        }",
    );
    holds(
        "int state = 1;
        proc next() -> int { state = 2; return 1; }
        proc both(int first, int second) { assert first == 1 && second == 1; error; }
        proc main() { both(state, next()); state = 1; assert state == next(); assert next() != state; }",
    );
}

#[test]
fn operators_skip_what_they_do_not_need() {
    holds(
        "int x = 0; proc add(bool result) -> bool { x++; return result; }
        proc main() {
          bool a = add(false) && add(true); assert !a && x == 1;
          a = add(true) || add(true); assert a && x == 2;
          a = !(add(true) && add(false) || add(false)); assert a && x == 5;
          a = a ? add(false) : add(add(true)); assert !a && x == 6;
          int code = a ? (add(true) ? 1 : 2) : add(false) ? 3 : 4; assert code == 4 && x == 7;
          assume add(true) && x == 8 || add(true); assert x == 8;
          assert (a && add(true)) == (a && add(true)); assert x == 8;
          x += a ? 100 : 2; x -= a ? 100 : 1; x = x + 2 * (a ? 100 : 1) - 1; assert x == 10; error;
        }",
    );
}

#[test]
fn the_condition_of_a_choice_is_read_once() {
    holds(
        "proc main() { assert * ? true : true; assert !(* ? false : false); if * ? * : false { error; } }",
    );
    holds(
        "const K = 2 > 1 ? 7 : 1 % 0; int x = K; proc main() { assert x + (K == 7 ? 1 : 2) == 8; error; }",
    );
}

#[test]
fn a_location_keeps_its_effects_and_restricts_no_run() {
    expect(
        "int x = 0; proc no() -> bool { x++; return false; }
        proc main() { assert no(); assert x++ == 0 && no(); if no() { error; } assert x == 3; error; }",
        &["reachable", "reachable", "unreachable", "unreachable", "reachable"],
    );
}

#[test]
fn effects_leave_a_location_monotone() {
    expect(
        "counter x = *; proc f() -> bool { x += 2; return *; }
        proc main() { if f() && x >= 7 { error a; } if ++x >= 9 { error b; } assume x-- >= 5; assert f() || x < 20; }",
        &["reachable 5", "reachable 6", "reachable 16"],
    );
}

#[test]
fn loops_go_on_and_break_as_in_c() {
    holds(
        "int x = 0; proc main() {
          for (x = 0; x < 10; x += 3) { if * { continue; } } assert x == 12;
          for (;;) { if ++x == 15 { break; } } assert x == 15;
          do { x++; } while false; assert x == 16;
          do { x++; continue; } while (x < 20); assert x == 20;
          do { break; } while x++ > 0; assert x == 20;
          bool b = false; for (b = true, x = 0; b; b = false, x++) { } assert x == 1;
          for (int x = 5; x > 0; --x) { bool x = true; } assert x == 1; error;
        }",
    );
}

#[test]
fn a_switch_falls_through_and_is_left_by_break() {
    holds(
        "enum { A, B, C = 7, D, }; enum Other { E = D + 1 }; int x = 0;
        proc count(int code) {
          x = 0;
          switch code { case A: x++; default: x += 10; case B: x += 100; break; case D: x = -1; }
        }
        proc main() {
          count(0); assert x == 111; count(1); assert x == 100; count(E); assert x == 110;
          count(8); assert x == -1;
          switch x { case 0: x = 5; } assert x == -1;
          switch x++ { case -1: assert x == 0; error; }
          switch * { case 3: error; }
          while x < 9 { switch x % 3 { case 0: x++; continue; case 1: x++; break; default: x--; } x++; x++; }
          assert x == 10; error;
        }",
    );
}

#[test]
fn a_case_may_stand_inside_a_loop() {
    holds(
        "int x = 0; proc main() {
          switch 1 { case 0: do { x += 10; case 1: x++; } while x < 5; } assert x == 12; error;
        }",
    );
}

#[test]
fn a_local_that_is_jumped_over_is_anything_each_time() {
    expect(
        "proc main() {
          bool again = true;
          { int code = 1; bool b = true;
            inside: assert first: !again || code == 1 && b; assert code: code == 1; assert flag: b; }
          if again { again = false; goto inside; }
        }",
        &["unreachable", "reachable", "reachable"],
    );
    expect(
        "proc main() { int kept = 1; switch * { int skipped = 1; case 0: assert kept == 1; assert skipped == 1; } }",
        &["unreachable", "reachable"],
    );
    expect(
        "int x = 0; proc main() { goto out; int before = x; out: x++; assert x == before + 1; }",
        &["reachable"],
    );
}

#[test]
fn a_goto_leaves_the_locals_that_stay_in_scope_alone() {
    holds(
        "int x = 0; proc f() -> int {
          int status = 1; bool b = true;
          { int status = 2; while true { if ++x > 3 { goto error; } } }
          return 0;
          error: assert b; return status;
        }
        proc main() { back: assert f() == 1; if x < 9 { goto back; } error; end: }",
    );
}

#[test]
fn code_after_a_label_is_not_lost() {
    holds("proc f() { goto in; return; if false { in: } } proc main() { f(); error; }");
    holds(
        "proc f() { goto in; assume false; switch 1 { default: return; in: } } proc main() { f(); error; }",
    );
}

#[test]
fn a_local_without_a_value_is_anything_in_each_round() {
    expect(
        "proc main() { bool is_late = false; while * {
          int r; bool b; assert !is_late || r == 1; assert !is_late || b; r = 1; b = true; is_late = true;
        } }",
        &["reachable"; 2],
    );
}

#[test]
fn a_remainder_has_the_sign_of_its_dividend() {
    holds(
        "int x = -7; proc main() {
          assert x % 3 == -1; assert x % -3 == -1; assert -x % 3 == 1; assert (x + 8) % 3 == 1;
          assert (x - 1) % 4 == 0; assert x % 3 < 0; assert x % 10^30 == -7; assert x == -7;
          assert -7 % 3 == -1 && 2 * 7 % 4 * 3 == 6;
          int r = x % 5; assert r == -2; int code = *; assume code % 4 == -3; assert code < 0; error;
        }",
    );
    holds("counter x = 1; proc main() { assert (x - 2) % 2 == -1; error; }");
}

#[test]
fn the_new_words_are_still_names() {
    holds(
        "int stack = 0; bool do = false; bool default = false; const enum = 2; int case = 3;
        proc for(bool goto) { stack++; } proc switch(bool reach) { do = reach; } proc goto() { default = true; }
        proc main() {
          for(do); switch(true); goto(); assert stack == 1 && do && default;
          switch case { case enum + 1: do { for (;;) { goto for; } } while do; }
          for: goto default; default: goto case; case: error;
        }",
    );
    holds("machine { start for; for -> do { push stack; } error at do; }");
    holds("grammar { reach -> eps; cover error: reach from 0 to 0; }");
}
