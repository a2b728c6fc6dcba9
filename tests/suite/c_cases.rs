//! Runs the cases that the files of `tests/c` state. Its README describes their form.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::support::{project_file, words_of};

const OUTCOMES: [&str; 7] = ["0", "1", "2", "3", "not 0", "0 or a guess", "false alarm"];

/// One call of `pvas check`, and what it must give.
struct Case<'t> {
    outcome: &'t str,
    flags: &'t str,
    names: Vec<&'t str>,
    /// Each is `warning`, `assumption`, `error`, `reason` or `cycle`, with some of its text.
    messages: Vec<(&'t str, &'t str)>,
}

fn cases(text: &str) -> Vec<Case<'_>> {
    let mut cases: Vec<Case> = Vec::new();
    for (head, rest) in text.lines().filter_map(|it| it.strip_prefix("// ")?.split_once(':')) {
        if OUTCOMES.contains(&head) {
            let (flags, names) = rest.split_once("=>").unwrap_or((rest, ""));
            let names = names.split_whitespace().collect();
            cases.push(Case { outcome: head, flags, names, messages: Vec::new() });
        } else if let Some(case) = cases.last_mut().filter(|_| head.starts_with(' ')) {
            case.messages.push((head.trim(), rest.trim()));
        }
    }
    cases
}

fn is_named(location: &Value, name: &str) -> bool {
    let own = location["name"].as_str().unwrap().split('#').next().unwrap();
    own == name || name.ends_with('@') && own.starts_with(name)
}

impl Case<'_> {
    /// The exit status and the report, or `None` if the compiler is not installed.
    fn run(&self, file: &Path) -> Option<(i32, Value)> {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pvas"));
        command.current_dir(file.parent().unwrap()).arg("check").arg(file.file_name().unwrap());
        command.args(["--timeout", "60", "--format", "json"]);
        for word in words_of(self.flags) {
            match word.strip_prefix("CC=") {
                Some(compiler) => {
                    Command::new(compiler).arg("--version").output().ok()?;
                    command.env("CC", compiler)
                }
                None => command.arg(word),
            };
        }
        let output = command.output().unwrap();
        let report = serde_json::from_slice(&output.stdout).unwrap_or_default();
        Some((output.status.code().unwrap_or(-1), report))
    }

    fn judge(&self, status: i32, report: &Value) -> Result<(), String> {
        let allowed = match self.outcome {
            "not 0" => vec![1, 2, 3],
            "0 or a guess" => vec![0, 1],
            "false alarm" => vec![1, 3],
            status => vec![status.parse().unwrap()],
        };
        if report.is_null() || !allowed.contains(&status) {
            return Err(format!("the status is {status}"));
        }
        let with = |verdict: &'static str| {
            let locations = report["locations"].as_array().into_iter().flatten();
            locations.filter(move |it| it["verdict"] == verdict)
        };
        if status == 0 && with("unreachable").count() == 0 && self.flags.contains("--balanced") {
            return Err("nothing is proved".into());
        }
        let is_right = matches!(self.outcome, "0 or a guess" | "false alarm");
        let is_closed = !self.names.is_empty() && !self.names.contains(&"...");
        for location in with("reachable") {
            if is_right && location["rests_on_guesses"] != true {
                return Err(format!("the run to {} is not marked as a guess", location["name"]));
            }
            if is_closed && !self.names.iter().any(|name| is_named(location, name)) {
                return Err(format!("{} is reachable too", location["name"]));
            }
        }
        for &name in self.names.iter().filter(|&&name| name != "...") {
            let (name, verdict) =
                name.strip_prefix('!').map_or((name, "reachable"), |name| (name, "unreachable"));
            if !with(verdict).any(|location| is_named(location, name)) {
                return Err(format!("{name} is not {verdict}"));
            }
        }
        for (kind, text) in &self.messages {
            let cycles = with("reachable").map(|it| &it["recursion"]);
            let all = match *kind {
                "cycle" => cycles
                    .map(|it| format!("{}, {}; ", it["kind"], it["why"]).replace('"', ""))
                    .collect(),
                "reason" => with("unknown").map(|it| it["reason"].to_string()).collect(),
                _ => report[format!("{kind}s")].to_string(),
            };
            if !all.contains(text) {
                return Err(format!("no {kind} says \"{text}\": {all}"));
            }
        }
        Ok(())
    }
}

fn c_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files.extend(c_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "c") {
            files.push(path);
        }
    }
    files.sort();
    files
}

#[test]
fn each_file_has_the_outcomes_that_it_states() {
    let (root, wanted) =
        (project_file("tests/c"), std::env::var("PVAS_C_CASES").unwrap_or_default());
    let (mut count, mut wrong) = (0, Vec::new());
    for file in c_files(&root) {
        let name = file.strip_prefix(&root).unwrap().display().to_string();
        if !name.contains(&wanted) {
            continue;
        }
        for case in cases(&fs::read_to_string(&file).unwrap()) {
            let Some((status, report)) = case.run(&file) else { continue };
            if let Err(fault) = case.judge(status, &report) {
                wrong.push(format!("{name} // {}:{}\n    {fault}", case.outcome, case.flags));
            }
            count += 1;
        }
    }
    assert!(count > 0 && wrong.is_empty(), "of {count} cases:\n{}", wrong.join("\n"));
}
