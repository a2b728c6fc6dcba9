//! A snapshot of each kind of error.

use pvas::{Failure, Options, Style};

use crate::support::parse_with;

fn errors(models: &[&str]) -> String {
    let render = |text: &&str| {
        let error = parse_with(text, &Options::default()).expect_err(text);
        Failure::of("model.pvas", error).render(&Style::default())
    };
    models.iter().map(render).collect::<Vec<_>>().join("\n")
}

#[test]
fn syntax_errors() {
    insta::assert_snapshot!(errors(&[
        "",
        "proc main() {\n  if * {\n",
        "proc main() { /* unfinished",
        "proc main() { 5; }",
        "proc main() { assume ; }",
        "proc main() { f(true false); }",
        "proc main() { assert (* ; }",
        "proc main() { } }",
        "proc main() { else { } }",
        "proc main(a) { }",
        "proc main",
        "counter x = 0; proc main() { assert 0 < x < 5; }",
        "counter x = 1.5;",
        "counter x = 9^9^9^9; proc main() { }",
        "proc main() { “error”; }",
        "machine { start p; p q; }",
        "machine { start p; p -> p { return; } }",
        "machine { start p; error bad p; }",
        "grammar { S -> ; }",
        "grammar { S -> +1\n  T -> S; }",
        "grammar { S -> eps; cover c: S to 3; }",
    ]));
}

#[test]
fn habits_from_c() {
    insta::assert_snapshot!(errors(&[
        "void main() { }",
        "int main() { }",
        "Proc main() { }",
        "proc main(void) { }",
        "int x = 0; proc main() { for (x = 0; x < 3; x++) { } }",
        "int x = 0; proc main() { for (int i = 0; i < 3; i++) { } }",
        "proc main() { do { } while (*); }",
        "int x = 0; proc main() { switch (x) { } }",
        "int x = 0; proc main() { x *= 2; }",
        "int x = 0; proc main() { x = x * 2; }",
        "int x = 0; proc main() { ++x; }",
        "int x = 0; proc main() { if x = 0 { } }",
        "int x = 0; proc main() { if (x = 0) { } }",
        "int x = 0; proc main() { If (x > 0) { } }",
        "int x = 0; proc main() { if (x > 0) x--; }",
        "int x = 0; proc main() { if x { } }",
        "int x = 0; proc main() { if x > 0 and x < 2 { } }",
        "int x = 0; proc main() {\n  x += 1\n  x += 2;\n}",
        "int x; proc main() { }",
        "unsigned x = 0; proc main() { }",
        "int x = 0;\nint y = 0;\nproc main() { y++; }",
        "proc main() { int i = 0; }",
        "proc f(int n) -> int { return n; } proc main() { f(3); }",
        "proc f() -> bool { return f(); } proc main() { }",
    ]));
}

#[test]
fn all_name_and_type_errors_come_in_one_run() {
    insta::assert_snapshot!(errors(&["counter depth = -1;
const A = B; const B = A; const C = depth; const D = 2^-1;
bool done = 3; bool done = true; bool true = *;
proc visit(bool strict) -> bool {
  dpeth += 1;
  vist();
  visit();
  if strict { return; }
  C = 4; strict += 1; depth += strict;
  break;
  error twice; error twice;
}
proc quiet() { return true; }
proc quiet() { }
proc main(bool a) { bool b = quiet(); depth = visit(a); }"]));
}

#[test]
fn errors_in_the_shape_of_a_model() {
    insta::assert_snapshot!(errors(&[
        "proc start() { }",
        "proc main() { }\nmachine { start p; }",
        "bool b = *;\nmachine { ready -> busy; error at bsuy; }",
        "machine {\n  start p;\n  start q;\n}",
        "counter x = 0;\ngrammar { Start -> Strat; eps -> +1; cover Start from -1 to *; }",
    ]));
}
