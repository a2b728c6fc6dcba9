//! What a trace shows of a long run.

use fastrand::Rng;
use pvas::Style;

use crate::support::check;

fn shown(text: &str) -> String {
    check(text).render(&Style::default().with_width(200))
}

fn numbered(count: usize, text: impl FnMut(usize) -> String) -> String {
    (0..count).map(text).collect()
}

#[test]
fn the_faulty_update_is_shown_wherever_it_stands() {
    let surroundings =
        ["if * { }", "if ok { } else { return; }", "x++; x--;", "x++; if * { } x--;"];
    for (body, place) in surroundings.into_iter().flat_map(|it| [(it, 5), (it, 40), (it, 70)]) {
        let procedures = numbered(80, |index| {
            let leak = if index == place { "x += 3;" } else { "" };
            format!("proc p{index}() {{ {body} {leak} {body} }}\n")
        });
        let calls = numbered(80, |index| format!("p{index}();\n"));
        let text = shown(&format!(
            "counter x = 0; bool ok = true; {procedures} proc main() {{ {calls} assert x < 3; }}"
        ));
        let has_line =
            |step: &str, change| text.lines().any(|it| it.contains(step) && it.ends_with(change));
        assert!(has_line("x += 3", "x: 0 → 3"), "{text}");
        assert!(has_line(&format!("p{place}()"), "x: 0 → 3 in all"), "{text}");
        assert!(text.contains("--full-trace") && text.lines().count() < 55, "{text}");
    }
}

#[test]
fn changes_that_do_not_fit_are_summed_up() {
    let text = shown(&format!("counter x = 0; proc main() {{ {} error; }}", "x++;\n".repeat(400)));
    let gap = text.lines().find(|line| line.contains("more lines")).unwrap();
    assert!(gap.contains("; x: 0 → ") && text.lines().count() < 110, "{text}");
}

/// Each procedure adds a sum that is known, however deep it recurses and however it is folded.
#[test]
fn what_a_call_changes_in_all_is_true_around_repeats() {
    let (mut random, mut totals) = (Rng::with_seed(1), 0);
    for _ in 0..40 {
        let (depth, rounds) = (random.i64(2..40), random.i64(1..9));
        let text = format!(
            "counter x = {depth};
             proc one() {{ x += 1; }}
             proc double() {{ if x > 0 {{ x -= 1; double(); one(); one(); }} }}
             proc main() {{ {} error; }}",
            "double();\n".repeat(rounds as usize)
        );
        let trace = check(&text).render(&Style::default().with_width(200).with_full_traces(true));
        for line in trace.lines().filter_map(|line| line.strip_suffix(" in all")) {
            let (before, after) = line.rsplit_once("x: ").unwrap().1.split_once(" → ").unwrap();
            let [before, after] =
                [before, after].map(|it| it.replace(',', "").parse::<i64>().unwrap());
            assert_eq!(
                after,
                if line.contains("one()") { before + 1 } else { 2 * before },
                "{trace}"
            );
            totals += 1;
        }
    }
    assert!(totals > 100);
}

#[test]
fn a_trace_names_codes_parameters_and_the_height_of_the_stack() {
    let text = shown(
        "enum { OK, FAIL = 7 };
         proc parse(int depth) -> int { if * { return FAIL; } return parse(depth + 1); }
         proc walk() { assert low: stack <= 1000; if * { walk(); } }
         proc main() { int status = parse(0); assert fine: status == OK; walk(); }",
    );
    for part in ["return FAIL  [7]", "1001 frames on the stack", "the cycle walk() repeats"] {
        assert!(text.contains(part), "{part} in {text}");
    }
}

#[test]
fn the_integer_goes_by_the_name_that_it_has_at_each_step() {
    let text = shown(
        "proc inner(int n) { n += 5; }
         proc last(int k) { assert low: k < 2; }
         proc main() { int depth = *; assume depth == 1; inner(depth); last(depth + 1); }",
    );
    for part in ["n: 1 → 6", "back from inner(depth)", "depth: 6 → 1", "fails with k = 2"] {
        assert!(text.contains(part), "{part} in {text}");
    }
}
