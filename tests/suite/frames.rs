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

/// Checks that `stack` reaches `frames` where the text says `HERE`, and no more.
fn expect_tallest(frames: u64, text: &str) {
    let bounded = |most: u64| text.replace("HERE", &format!("assert stack <= {most};"));
    expect(&bounded(frames - 1), &["reachable"]);
    let report = check(&bounded(500_000));
    assert_eq!(word(report.findings()[0].verdict()), "unreachable", "{text}");
    let remark = format!("at most {frames} frame");
    assert!(report.to_json().replace([',', '_'], "").contains(&remark), "{}", report.to_json());
}

#[test]
fn inline_frames_below_a_recursion_do_not_count() {
    let callers = "inline proc outer() { while * { if * { outer(); } else { enter(); } } }
        inline proc main() { outer(); }";
    for (frames, counted) in [
        (2, "proc enter() { leaf(); } proc leaf() { HERE }"),
        (2, "inline proc enter() { f(true); } proc f(bool again) { HERE if again { f(false); } }"),
        (901, "inline proc enter() { f(0); } proc f(int n) { HERE if n < 900 { f(n + 1); } }"),
        (901, "inline proc enter() { f(900); } proc f(int n) { HERE if n > 0 { f(n - 1); } }"),
        (901, "int d = 0; proc enter() { HERE if d < 900 { d++; while * { enter(); } d--; } }"),
    ] {
        expect_tallest(frames, &format!("{counted} {callers}"));
    }
    expect(
        &format!("proc enter() {{ assert stack <= 500_000; outer(); }} {callers}"),
        &["reachable"],
    );
}

#[test]
fn a_cycle_may_count_only_one_of_its_procedures() {
    expect_tallest(
        901,
        "int d = 0; bool strict = *;
         proc value() { HERE if * { array(); } else { object(); } }
         inline proc array() { if d >= 900 { return; } d++; while * { element(); } d--; }
         inline proc object() { if d < 800 || strict && d < 900 { d++; element(); d--; } }
         inline proc element() { value(); }
         inline proc main() { value(); }",
    );
}

#[test]
fn a_cycle_of_inline_calls_may_keep_or_raise_the_integer() {
    for step in [0, 1] {
        expect_tallest(
            901,
            &format!(
                "proc f(int n) {{ HERE if n < 900 {{ g(n + 1); }} }}
                 inline proc g(int n) {{ if * {{ g(n + {step}); }} else {{ f(n); }} }}
                 inline proc main() {{ g(0); }}"
            ),
        );
        expect_tallest(
            902,
            &format!(
                "int d = 0;
                 proc f() {{ if d < 900 {{ d++; if * {{ f(); }} else {{ g(); }} d--; }} }}
                 inline proc g() {{ if * {{ d += {step}; g(); d -= {step}; }} else {{ h(); }} }}
                 proc h() {{ HERE if d < 900 {{ d++; h(); d--; }} }}
                 proc main() {{ f(); }}"
            ),
        );
    }
}

#[test]
fn max_stack_passes_over_inline_procedures_and_inline_is_still_a_name() {
    let text = "bool inline = *; inline proc f() { if inline { f(); } } proc main() { f(); }";
    let model = parse_with(text, &Options::default().max_stack(1)).unwrap();
    assert!(check_model(&model).findings().is_empty());
    expect(
        "inline proc inline() { assert stack <= 1; } proc main() { inline(); }",
        &["unreachable"],
    );
}
