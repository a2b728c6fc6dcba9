//! Models with limits too large for the interpreters, whose verdicts turn on a single step.

use crate::support::expect;

const REACHABLE: &str = "reachable";
const UNREACHABLE: &str = "unreachable";

#[test]
fn a_copy_that_a_long_loop_saves_is_the_latest() {
    expect(
        "int x = 0;
         proc main() {
           again: int s = x; x++; assert x == s + 1; if * { goto again; } assert x < 100000;
         }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000; int x = 0;
         proc main() {
           int prev = x; while x < N { prev = x; x += 3; assert x == prev + 3; }
           assert x == prev + 3; assert prev != 99999;
         }",
        &[UNREACHABLE, UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000; int x = 0;
         proc main() {
           int best = x; while x < N { x++; if * { best = x; } } assert best <= x;
           assert best != 77777;
         }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000; int x = 0;
         proc main() {
           while x < N { int s = x; while * { x++; } x = s + 1; } assert x == N; assert x != N;
         }",
        &[UNREACHABLE, REACHABLE],
    );
}

#[test]
fn each_frame_of_a_deep_recursion_has_its_own_copy() {
    expect(
        "const N = 100000; int d = 0;
         proc g() -> bool {
           int s = d; d++; if d == N { return true; } bool r = g(); d = s; return r;
         }
         proc main() { if g() { error a; } assert d == 0; }",
        &[REACHABLE, UNREACHABLE],
    );
    expect(
        "const N = 100000;
         proc g(int n) -> int { if n == N { return 0; } int r = g(n + 1); return r + 2; }
         proc main() { int r = g(0); assert r != 2 * N; assert r == 2 * N; }",
        &[REACHABLE, UNREACHABLE],
    );
    expect(
        "const N = 100000;
         proc len(int n) -> int { if n <= 0 { return 0; } return len(n - 2) + 1; }
         proc main() { int r = len(N); assert r == 50000; assert r != 50000; }",
        &[UNREACHABLE, REACHABLE],
    );
}

#[test]
fn remainders_are_exact_in_long_loops() {
    expect(
        "const N = 1000000; int x = 0;
         proc main() { while x < N { x += 6; } assert x % 3 == 0; assert x % 4 == 0; }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "int x = 0;
         proc main() { while * { x -= 7; } assert x % 7 == 0; assert x % 1000 != -993; }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "int x = 0;
         proc main() {
           while * { x++; if x % 1024 == 0 { x = 0; } } assert x < 1024; assert x < 1023;
         }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "int x = 1;
         proc main() { while x % 65536 != 0 { x += 3; } error a; assert x == 65536 * 1; }",
        &[REACHABLE, UNREACHABLE],
    );
    expect(
        "const N = 100000; int d = 0;
         proc f() {
           d++; if d % 1000 == 0 { assert d >= 1000; assert d < N; } if d < N { f(); } d--;
         }
         proc main() { f(); }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "int x = *;
         proc main() {
           assume x > 0;
           switch x % 4 { case 0: do { x--; case 3: x--; case 2: x--; case 1: x--; } while x > 0; }
           assert x == 0; assert x == 1;
         }",
        &[UNREACHABLE, REACHABLE],
    );
}

#[test]
fn a_guard_bounds_the_stack_to_the_frame() {
    expect(
        "const N = 10^30; int d = 0;
         proc f() {
           assert stack <= 2 * N + 2; assert stack <= 2 * N + 1; if d >= N { return; } d++;
           if * { f(); } else { g(); } d--;
         }
         proc g() { f(); }
         proc main() { f(); }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000; int d = 0;
         proc f() {
           assert stack <= 3 * N + 3; assert stack <= 3 * N + 2; if d >= 2 * N { return; }
           if * { d += 2; g(); d -= 2; } else { d++; f(); d--; }
         }
         proc g() { h(); }
         proc h() { f(); }
         proc main() { f(); }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000; int b = N;
         proc f() {
           assert stack <= N + 2; assert stack <= N + 1; if b == 0 { return; } b--; f();
           if * { f(); }
         }
         proc main() { f(); }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000; int d = 0;
         proc f() -> bool {
           assert stack <= N + 2; assert stack <= N + 1;
           if ++d > N { return false; } while * { if !f() { return false; } } d--; return true;
         }
         proc main() { while * { d = 0; f(); } }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000; int d = 0; bool nested = false;
         proc f() {
           assert stack <= 2 * N + 2; assert stack <= 2 * N + 1; if d >= N { return; } d++;
           if * { f(); } else if !nested { nested = true; int s = d; d = 0; f(); d = s; nested = false; }
           d--;
         }
         proc main() { f(); }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000;
         proc f(int left) {
           assert stack <= N + 2; assert stack <= N + 1;
           if left == 0 { return; } while * { f(left - 1); }
         }
         proc main() { f(N); }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000; int d = 0;
         proc up() { if d < N { d++; up(); } else { down(); } }
         proc down() {
           assert stack <= 2 * N + 3; assert stack <= 2 * N + 2; if d > 0 { d--; down(); }
         }
         proc main() { up(); }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000; int d = 0;
         proc f() {
           assert d < N || stack <= N + 2; assert d != 500 || stack <= 501;
           if d < N { d++; f(); d--; }
         }
         proc main() { f(); }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 1000; int d = 0;
         proc enter() -> bool { if d >= N { return false; } d++; return true; }
         proc leave() { d--; }
         proc e() {
           assert stack <= 3 * N + 2; assert stack <= 3 * N + 1; if !enter() { return; } t();
           leave();
         }
         proc t() { while * { a(); } }
         proc a() { if * { e(); } }
         proc main() { e(); }",
        &[UNREACHABLE, REACHABLE],
    );
}

#[test]
fn a_guard_that_can_be_passed_bounds_nothing() {
    expect(
        "const N = 100000; int d = 0;
         proc f() {
           assert stack <= 10 * N; if d >= N { return; } d++; if * { leaf(); } f(); d--;
         }
         proc leaf() { d--; }
         proc main() { f(); }",
        &[REACHABLE],
    );
    expect(
        "const N = 100000; int d = 0;
         proc f() { assert stack <= 10 * N; if ++d == N { return; } while * { f(); } d--; }
         proc main() { f(); }",
        &[REACHABLE],
    );
    expect(
        "const N = 100000;
         proc f(int left) {
           assert stack <= 10 * N; if left == 0 { return; }
           if * { f(left - 1); } else { f(left - 2); }
         }
         proc main() { f(N); }",
        &[REACHABLE],
    );
    expect(
        "const N = 100000; int d = *;
         proc f() { assert stack <= N + 2; if d >= N { return; } d++; f(); d--; }
         proc main() { f(); }",
        &[REACHABLE],
    );
}

#[test]
fn a_machine_bounds_its_stack_to_the_symbol() {
    expect(
        "const N = 100000; counter c = N;
         machine {
           start a; a -> b { c -= 1; push A; push B; } b -> a { pop B; }
           a -> a { pop A; c += 1; } error at b if stack > N + 1; error at b if stack > N;
         }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000; int c = 0;
         machine {
           start a; a -> a { assume c < N; c += 1; push A; push A; }
           a -> a { pop A; pop A; c -= 1; } error at a if stack > 2 * N;
           error at a if stack >= 2 * N;
         }",
        &[UNREACHABLE, REACHABLE],
    );
    expect(
        "const N = 100000; int c = 0;
         machine {
           start a; a -> a { assume c < N; c += 1; push A; push A; } a -> a { pop A; c -= 1; }
           error at a if stack > 20 * N;
         }",
        &[REACHABLE],
    );
}
