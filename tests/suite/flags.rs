//! Programs with far more flags than can be tracked at once.

use crate::support::expect;

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn each_location_gets_the_flags_that_it_needs() {
    let flags = each(24, |k| format!("bool want{k} = *; bool has{k} = false;"));
    let take = each(24, |k| format!("if want{k} {{ has{k} = {}; }}", k != 11));
    let drop = each(24, |k| format!("if want{k} {{ assert has{k}; has{k} = false; }}"));
    let mut verdicts = ["unreachable"; 24];
    verdicts[11] = "reachable";
    expect(&format!("proc main() {{ {flags} while * {{ {take} {drop} }} }}"), &verdicts);
    expect(
        &format!("{flags} proc take() {{ {take} }} proc main() {{ while * {{ take(); {drop} }} }}"),
        &verdicts,
    );
}

/// Twelve procedures under one guard, which pass errors up and keep thirty codes besides.
fn parser(route: &str) -> String {
    let codes = each(30, |k| format!("int g{k} = {};", ["0", "*"][k % 2]));
    let procedures = each(12, |i| {
        let noise = |k: usize| {
            format!("if g{} == {} {{ g{} = 1; }}", (5 * i + k) % 30, k % 3, 7 * (i + k) % 30)
        };
        format!(
            "proc f{i}() -> int {{ {} if * {{ return 0; }} if d >= 1000 {{ return 1; }} d++;
               while * {{ int r = f{}(); if r != 0 {{ d--; return r; }} {} }}
               d--; {} return 0; }}",
            each(3, noise),
            (i + 1) % 12,
            noise(4),
            if i == 4 { route } else { "" },
        )
    });
    format!(
        "int d = 0; {codes} {procedures}
         proc main() {{ while * {{ f0(); assert d == 0; }} }}"
    )
    .replace("f0() -> int {", "f0() -> int { assert stack <= 500_000;")
}

#[test]
fn flags_that_do_not_matter_hide_neither_a_proof_nor_a_run() {
    expect(&parser(""), &["unreachable", "unreachable"]);
    expect(&parser("if g9 == 2 { f4(); }"), &["reachable", "unreachable"]);
}
