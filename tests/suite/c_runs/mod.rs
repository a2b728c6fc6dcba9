//! Generated C programs are checked, then compiled and run, and the two must agree.
//!
//! `harness.h` runs a program with every sequence of choices, or with many if there are too many.
//! `PVAS_C_SEEDS=FROM..TO` picks other programs.

mod aliases;
mod expressions;
mod instances;
mod locations;
mod locks;
mod recursions;
mod topics;

use std::ops::Range;
use std::process::Command;

use fastrand::Rng;
use serde_json::Value;

use crate::support::{Folder, finish, words_of};

fn seeds(usual: u64) -> Range<u64> {
    let Ok(asked) = std::env::var("PVAS_C_SEEDS") else { return 0..usual };
    let (from, to) = asked.split_once("..").unwrap();
    from.parse().unwrap()..to.parse().unwrap()
}

fn pick<'t>(random: &mut Rng, choices: &[&'t str]) -> &'t str {
    choices[random.usize(..choices.len())]
}

/// Replaces each `$NAME` in a template, with a new call of `fill` for each.
fn expand(template: &str, mut fill: impl FnMut(&str) -> String) -> String {
    let mut parts = template.split('$');
    let mut text = parts.next().unwrap().to_string();
    for part in parts {
        let end = part.find(|it: char| !it.is_ascii_uppercase()).unwrap_or(part.len());
        text += &fill(&part[..end]);
        text += &part[end..];
    }
    text
}

/// A generated program in a folder of its own.
struct Specimen {
    seed: u64,
    folder: Folder,
}

impl Specimen {
    fn new(seed: u64, text: &str) -> Specimen {
        let harness = include_str!("harness.h");
        Specimen { seed, folder: Folder::with(&[("harness.h", harness), ("program.c", text)]) }
    }

    /// The locations of the report, or `None` if the program is refused.
    fn check(&self, flags: &str) -> Option<Vec<Value>> {
        let mut command = self.folder.command("check program.c --format json --timeout 10");
        let output = finish(command.args(words_of(flags)), "");
        self.require((0..4).contains(&output.status), &output.errors);
        let report: Value = serde_json::from_str(&output.out).unwrap();
        if output.status == 2 {
            eprintln!("seed {}: {}", self.seed, report["errors"]);
        }
        report["locations"].as_array().cloned()
    }

    /// The lines that the compiled program prints.
    fn run(&self, arguments: &[String]) -> Vec<String> {
        let mut compile = Command::new("cc");
        compile.current_dir(self.folder.path(""));
        let compiled =
            compile.args(["-w", "-fwrapv", "-DRUN", "-orun", "program.c"]).output().unwrap();
        self.require(compiled.status.success(), &String::from_utf8_lossy(&compiled.stderr));
        let output = Command::new(self.folder.path("run")).args(arguments).output().unwrap();
        self.require(output.status.success(), "the program crashes");
        String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
    }

    #[track_caller]
    fn require(&self, holds: bool, fault: &str) {
        assert!(holds, "seed {}: {fault} in\n{}", self.seed, self.folder.read("program.c"));
    }
}

fn name_of(location: &Value) -> &str {
    location["name"].as_str().unwrap()
}

fn is_proved(location: &Value) -> bool {
    location["verdict"] == "unreachable"
}
