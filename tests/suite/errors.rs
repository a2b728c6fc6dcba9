//! A snapshot of each kind of error.

use pvas::{Error, Failure, Options, Style};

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
        "int x = 0; proc main() { for (x = 0; x < 3; x++) x--; }",
        "int x = 0; proc main() { for x in 0..3 { } }",
        "proc main() { do { } while (*) }",
        "proc main() { do { } error; }",
        "proc main() { int a, b; }",
        "proc main() { enum { A }; }",
        "const int N = 3; proc main() { }",
        "struct s { int depth; }; proc main() { }",
        "proc main() { p->depth++; }",
        "int x = 0; proc main() { x = x / 2; }",
        "int x = 0; proc main() { x *= 2; }",
        "int x = 0; proc main() { x = x * 2; }",
        "int x = 0; proc main() { x = x--1; x = 1--x; }",
        "int x = 0; proc main() { assert (x + 1)++ > 0; }",
        "const N = 1; proc main() { N++; assert N-- > 0; bool b; assert ++b; }",
        "int x = 0; proc main() { if x = 0 { } }",
        "int x = 0; proc main() { if (x = 0) { } }",
        "int x = 0; proc main() { If (x > 0) { } }",
        "int x = 0; proc main() { if (x > 0) x--; }",
        "int x = 0; proc main() { if x { } }",
        "int x = 0; proc main() { if x > 0 and x < 2 { } }",
        "int x = 0; proc main() {\n  x += 1\n  x += 2;\n}",
        "int x; proc main() { }",
        "unsigned x = 0; proc main() { }",
    ]));
}

/// The line and the message of each error.
fn lines(text: &str) -> Vec<String> {
    let Err(Error::Model(faults)) = parse_with(text, &Options::default()) else { panic!("{text}") };
    faults.iter().map(|fault| format!("{}: {fault}", fault.position().line)).collect()
}

#[test]
fn all_syntax_errors_come_in_one_run_without_noise() {
    let texts = [
        "int x = 0
        void helper(int n) {
          x += ;
        }
        proc main() {
          if (x > 0 { x--; } else { x++; }
          for (x = 0; x <; x++) { x *= 2; }
          do { x++ } while x < 3;
          if x > 0 x--; else { x++; }
          assert 0 < x < 3;
        }",
        "proc f() {
          if * { f();
        }
        proc g() { g() }
        proc main() { } }
          f();
          g();
        }",
        "proc f() { }
          f();
          f();
        }
        enum { A B };
        proc main() { assume (; ",
        "machine {
          start p
          p -> { push A; }
          p -> q { pop; x += 1;
          q -> p { push A }
          push B;
          error at;
        }",
        "grammar {
          S -> +1 T
          T -> | eps;
          cover S from 1;
        }",
    ];
    insta::assert_snapshot!(texts.map(|text| lines(text).join("\n")).join("\n\n"));
}

#[test]
fn a_second_integer_is_refused_with_both_places() {
    insta::assert_snapshot!(errors(&[
        "int x = 0;\nint y = 0;\nproc main() {\n  x++;\n  y++;\n}",
        "counter x = 0;\ncounter y = 0;\nproc main() { }",
        "proc f(int n) -> int {\n  if n < 2 { return n; }\n  return f(n - 1) + f(n - 2);\n}\nproc main() { f(9); }",
        "int x = 0;\nproc main() {\n  int step = *;\n  x += step;\n}",
        "int x = 0;\nproc main() {\n  for (int i = 0; i < 3; i++) {\n    x++;\n  }\n}",
        "int limit = *;\nint depth = 0;\nproc f() {\n  if depth >= limit { return; }\n  depth++;\n  f();\n}\nproc main() { f(); }",
        "proc f(int n, int most) {\n  if n < most { f(n + 1, most); }\n}\nproc main() { f(0, 9); }",
        "int x = *;\nproc main() {\n  int a = x;\n  while * { x++; }\n  int b = x;\n  while * { x++; }\n  if x > a { x++; }\n  assert x > b;\n}",
        "int x = *;\nproc main() {\n  int last = x;\n  while * {\n    int now = x;\n    while * { x++; }\n    assert x > last;\n    last = now;\n  }\n}",
        "int x = 0;\nint y = 0;\nmachine { start p; }",
    ]));
}

#[test]
fn only_a_location_may_depend_on_the_height() {
    let refused = [
        "assert stack >= 2;",
        "assert stack == 1;",
        "assume stack > 1;",
        "assume stack < 9;",
        "if stack > 9 { return; }",
        "if stack > 9 { error a; } else { error b; }",
        "while stack < 9 { }",
        "bool deep = stack > 9;",
        "x = stack;",
        "assert stack <= x;",
        "assert stack % 2 == 0;",
        "assert stack < 9 || f();",
        "assert (stack < 9) == *;",
    ];
    for statement in refused {
        let text =
            format!("int x = 0; proc f() -> bool {{ return *; }} proc main() {{ {statement} }}");
        let expected = "1: the stack's height can only be bounded from above, in a location";
        assert_eq!(lines(&text), [expected], "{statement}");
    }
}

#[test]
fn errors_in_jumps_and_numbers() {
    insta::assert_snapshot!(
        lines(
            "enum { A, B, A };
            proc f(counter n) -> int {
              goto uot;
              out: out:
              case 1:
              switch n { case 1: case 2 - 1: case n: continue; default: default: }
              switch n > 0 { }
              assert n % 0 == 1 || n % n == 0;
              int r = n % 1000;
              return n > 0;
              end:
            }
            const C = f(1);
            const D = * ? 1 : 2;
            proc main() { bool b = f(1); if f(2) { } }"
        )
        .join("\n")
    );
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
