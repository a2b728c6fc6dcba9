//! SARIF logs, and the limits of GitHub's code scanning.

use pvas::SarifLog;
use serde_json::Value;

use crate::support::{Folder, check, json};

fn run_of(models: &[&str]) -> Value {
    let mut log = SarifLog::default();
    models.iter().for_each(|text| log.add_report(&check(text)));
    json(&log.into_json())["runs"][0].take()
}

fn notifications(run: &Value) -> String {
    run["invocations"][0]["toolExecutionNotifications"].to_string()
}

#[test]
fn each_rule_is_described() {
    let run = run_of(&[]);
    for rule in run["tool"]["driver"]["rules"].as_array().unwrap() {
        for field in ["shortDescription", "fullDescription", "help"] {
            assert!((1..=1024).contains(&rule[field]["text"].as_str().unwrap().len()));
        }
    }
    assert_eq!(notifications(&run), "null");
}

#[test]
fn fingerprints_tell_results_apart_and_survive_lines_that_move() {
    let model = "proc main() {\n  error; error;\n  error;\n}";
    let fingerprints = |text: &str| -> Vec<String> {
        let results = run_of(&[text])["results"].take();
        results.as_array().unwrap().iter().map(|it| it["partialFingerprints"].to_string()).collect()
    };
    let found = fingerprints(model);
    assert!(found[0] != found[1] && found[0] != found[2] && found[1] != found[2]);
    assert_eq!(found, fingerprints(&format!("// more\n\n{}", model.replace("  ", "\t"))));
}

#[test]
fn a_long_flow_is_cut_around_what_matters() {
    let idle = |lines: std::ops::Range<usize>| -> String {
        lines.map(|line| format!("x += {line}; x -= {line};\n")).collect()
    };
    let (before, after) = (idle(10..3000), idle(3000..6000));
    let run = run_of(&[&format!(
        "counter x = 0; proc main() {{ {before} x += 7; {after} assert x < 7; }}"
    )]);
    let steps = &run["results"][0]["codeFlows"][0]["threadFlows"][0]["locations"];
    assert!((9000..=10_000).contains(&steps.as_array().unwrap().len()));
    assert!(
        steps.to_string().contains("x += 7; x: 0 → 7") && steps.to_string().contains("more lines")
    );
    assert!(notifications(&run).contains("Code flows with steps left out: 1."));
}

#[test]
fn a_full_log_keeps_the_most_urgent_results() {
    let folder = Folder::with(&[
        ("bad.pvas", &format!("proc main() {{ {} }}", "y++;".repeat(25_001))),
        ("unsafe.pvas", "proc main() { error; }"),
    ]);
    let output = folder.run("check --format sarif bad.pvas unsafe.pvas");
    let run = &json(&output.out)["runs"][0];
    assert_eq!(run["results"].as_array().unwrap().len(), 25_000);
    assert_eq!(run["results"][24_999]["ruleId"], "reachable");
    assert!(notifications(run).contains("least urgent: 2."));
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_utf8_still_names_the_file() {
    use std::os::unix::ffi::OsStrExt;

    let (folder, name) = (Folder::with(&[]), std::ffi::OsStr::from_bytes(b"caf\xe9 1.pvas"));
    for text in ["proc main() { error; }", "proc main() { oops }"] {
        std::fs::write(folder.path("").join(name), text).unwrap();
        let run = |arguments| crate::support::finish(folder.command(arguments).arg(name), "").out;
        let place = &json(&run("check --format sarif"))["runs"][0]["results"][0]["locations"][0];
        assert_eq!(place["physicalLocation"]["artifactLocation"]["uri"], "caf%E9%201.pvas");
        assert_eq!(json(&run("check --format json"))["file"], r"caf\xE9 1.pvas");
    }
}

#[test]
fn a_line_hash_is_the_one_that_the_upload_action_computes() {
    let output = Folder::with(&[("empty.pvas", "")]).run("check --format sarif empty.pvas");
    let fingerprints = &json(&output.out)["runs"][0]["results"][0]["partialFingerprints"];
    assert_eq!(fingerprints["primaryLocationLineHash"], "c129715d7a2bc9a3:1");
}
