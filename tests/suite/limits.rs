//! The time and memory limits, and models that are large but easy.

use fastrand::Rng;

use crate::support::{Folder, expect, json};

fn each_bool(line: fn(usize) -> String) -> String {
    (0..60).map(line).collect()
}

/// Sixty bools, all of which matter to the end.
fn sixty_bools() -> String {
    let (declare, choose) =
        (each_bool(|i| format!("bool b{i} = false;\n")), each_bool(|i| format!("b{i} = *;\n")));
    let [take, give] = [
        each_bool(|i| format!("if b{i} {{ x++; }}\n")),
        each_bool(|i| format!("if b{i} {{ x--; }}\n")),
    ];
    format!("counter x = 0; {declare} proc main() {{ {choose} {take} {give} assert none: x < 1; }}")
}

#[test]
fn the_time_limit_leaves_decided_locations_their_verdicts() {
    let mut random = Rng::with_seed(1);
    let weights = (0..60).map(|item| (item, random.u64(1 << 58..1 << 59)));
    let items: String = weights
        .map(|(item, weight)| {
            format!("I{item} -> -{weight} I{0} +{1} | I{0};\n", item + 1, 2 * weight)
        })
        .collect();
    let text = format!(
        "grammar {{ {items} I60 -> eps; cover hard: I0 from 2^63 to 2^64; cover easy: I59 from 2^60 to 2^60 + 1; }}"
    );
    let output = Folder::with(&[("a.pvas", &text)]).run("check --format json --timeout 2 a.pvas");
    let locations = &json(&output.out)["locations"];
    assert_eq!(
        (&locations[0]["verdict"], &locations[1]["verdict"]),
        (&"unknown".into(), &"reachable".into())
    );
    assert!(locations[0]["reason"].as_str().unwrap().contains("--timeout"));
}

#[test]
fn both_limits_end_the_translation() {
    let folder = Folder::with(&[("a.pvas", &sixty_bools())]);
    for (flags, advice) in [("--timeout 0.2", "--timeout"), ("--memory 30", "--memory")] {
        let output = folder.run(&format!("check {flags} a.pvas"));
        assert!(output.status == 3 && output.out.contains(advice), "{}", output.out);
        assert_eq!(folder.run(&format!("translate --to horn {flags} a.pvas")).status, 3);
    }
}

#[test]
fn one_file_does_not_use_up_the_memory_of_another() {
    let folder = Folder::with(&[("big.pvas", &sixty_bools()), ("small.pvas", &chain(300))]);
    let output = folder
        .run(&format!("check --format json --memory 30 big.pvas{}", " small.pvas".repeat(20)));
    assert_eq!(output.out.lines().filter(|line| line.contains("unknown")).count(), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn several_hard_files_stay_within_what_ulimit_allows() {
    let folder = Folder::with(&[("a.pvas", &sixty_bools())]);
    for limit in ["-v 200000", "-d 100000"] {
        let output = folder.shell(&format!("ulimit {limit}; pvas check a.pvas a.pvas a.pvas"));
        assert_eq!((output.status, output.errors.as_str()), (3, ""), "{limit}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_log_of_many_locations_needs_little_memory() {
    let model = format!("counter x = 0; proc main() {{ {} }}", "if * { error; }\n".repeat(25_001));
    let output = Folder::with(&[("a.pvas", &model)])
        .shell("ulimit -d 300000; pvas check --memory 0 --format sarif a.pvas");
    assert_eq!((output.status, output.out.matches("ruleId").count()), (1, 25_000));
}

#[test]
fn a_limit_during_parsing_is_no_fault_of_the_file() {
    let output = Folder::with(&[("a.pvas", &chain(20_000))])
        .run("check --format json --timeout 0.000001 a.pvas");
    assert!(output.status == 3 && json(&output.out)["reason"].is_string(), "{}", output.out);
}

fn chain(length: usize) -> String {
    let calls: String = (0..length)
        .map(|level| format!("proc p{level}() {{ x += 1; p{}(); x -= 1; }}\n", level + 1))
        .collect();
    format!(
        "counter x = 0; {calls} proc p{length}() {{ assert x < {length}; assert x <= {length}; }} proc main() {{ p0(); }}"
    )
}

#[test]
fn depth_in_a_model_is_not_depth_on_the_stack() {
    expect(&chain(20_000), &["reachable", "unreachable"]);
    expect(&chain(5000).replace("counter", "int"), &["reachable", "unreachable"]);
}

#[test]
fn one_leak_in_a_large_component_is_found() {
    let mut random = Rng::with_seed(2);
    let procedure = |index: usize| {
        let [a, b, c] = [(); 3].map(|()| random.usize(..800));
        let leak = if index == 400 { "if * { x += LEAK; }" } else { "" };
        format!(
            "proc p{index}() {{ if * {{ x -= 2; p{a}(); x += 2; }} else if * {{ p{b}(); p{c}(); }} if * {{ p{}(); }} {leak} }}\n",
            (index + 1) % 800
        )
    };
    let text = format!(
        "counter x = 9; {} proc main() {{ p0(); assert x < 10^9; }}",
        (0..800).map(procedure).collect::<String>()
    );
    expect(&text.replace("LEAK", "1"), &["reachable"]);
    expect(&text.replace("LEAK", "0"), &["unreachable"]);
}

#[test]
fn bools_that_are_read_once_cost_no_states() {
    let (declare, count) = (
        each_bool(|i| format!("bool b{i} = *;\n")),
        each_bool(|i| format!("if b{i} {{ x++; }}\n")),
    );
    expect(
        &format!(
            "counter x = 0; {declare} proc main() {{ {count} assert x < 60; assert x < 61; }}"
        ),
        &["reachable", "unreachable"],
    );
}

#[test]
fn the_time_limit_ends_arithmetic_on_the_long_numbers_of_a_certificate() {
    let mut random = Rng::with_seed(1);
    let [step, stride] = [199_999, 200_000]
        .map(|digits| (0..digits).map(|_| random.char('1'..='9')).collect::<String>());
    let lattice = serde_json::json!({"base": ["0", "0"], "step": ["1", step], "stride": stride});
    let piece = serde_json::json!({"input": {}, "output": {}, "change": {}, "lattice": lattice});
    let certificate = serde_json::json!({
        "format": "pvas-certificate", "version": 2, "underflow": false, "claims": [], "runs": [],
        "invariants": [{"relations": {
            "starts": {}, "cuts": [], "exact": true,
            "summaries": [{"nonterminal": 0, "from_start": false, "pieces": [piece]}],
        }}],
    });
    let folder = Folder::with(&[
        ("a.pvas", "grammar { A -> A A | 1; }"),
        ("a.json", &certificate.to_string()),
    ]);
    let output = folder.run("verify a.pvas a.json --timeout 0.1");
    assert!(output.status == 3 && output.errors.contains("time limit"), "{}", output.errors);
}
