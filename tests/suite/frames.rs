//! Frames that end and begin without a call, and stacks that are tall in unusual ways.

use pvas::Options;

use crate::support::{check, check_model, expect, json, parse_with, word};

fn with_max_stack(text: &str, frames: u64) -> String {
    let model = parse_with(text, &Options::default().max_stack(frames)).unwrap();
    word(check_model(&model).findings()[0].verdict())
}

#[test]
fn a_loop_may_leave_and_enter_frames_for_ever() {
    expect(
        "int x = 4; proc main() { int s = x; for (;; x = s + 1) { assert x <= 5; assert x == 4; } }",
        &["unreachable", "reachable"],
    );
    expect(
        "counter x = 0;
         machine {
           start a;
           a -> b { push B; push A; }
           b -> b { pop A; x += 1; pop B; push B; push A; }
           error at b if x >= 1000;
           error at b if stack > 2;
         }",
        &["reachable", "unreachable"],
    );
}

#[test]
fn a_recursion_on_its_argument_is_as_tall_as_that_is_large() {
    let text = |input: &str| {
        format!(
            "proc f(int n) {{ assert stack <= 1_000_000; if n > 0 {{ f(n - 1); }} }}
             proc main() {{ int n = *; assume {input}; f(n); }}"
        )
    };
    expect(&text("true"), &["reachable"]);
    expect(&text("n <= 999_999"), &["reachable"]);
    expect(&text("n <= 999_998"), &["unreachable"]);
}

#[test]
fn a_depth_that_wraps_below_its_limit_guards_nothing() {
    let text = |limit: u32| {
        format!(
            "int d = 0;
             proc f() {{
               if d >= {limit} {{ return; }}
               d = d == 255 ? 0 : d + 1;
               if * {{ f(); }}
               d = d == 0 ? 255 : d - 1;
             }}
             proc main() {{ f(); }}"
        )
    };
    assert_eq!(with_max_stack(&text(300), 1_000_000), "reachable");
    assert_eq!(with_max_stack(&text(200), 1_000_000), "unreachable");
}

#[test]
fn a_guard_may_be_a_wide_remainder() {
    let text = "int d = 0;
        proc f() { d++; if d % 100_000 == 0 { d--; return; } while * { f(); } d--; }
        proc main() { f(); }";
    assert_eq!(with_max_stack(text, 100_001), "unreachable");
    assert_eq!(with_max_stack(text, 100_000), "reachable");
}

#[test]
fn a_step_that_writes_a_global_does_not_show_the_value_that_it_read() {
    let report = check("bool g = *; proc main() { assume true; g = g == g; error; }");
    assert!(!json(&report.to_json()).to_string().contains(r#""g":false"#));
}
