//! Times the `pvas` binary on generated models, beside Z3 if `z3` is on the path.
//!
//! `cargo bench` runs all five parts; `cargo bench -- small large tangles sizes c` names some.

mod c;
#[allow(dead_code, reason = "the interpreters serve the tests only")]
#[path = "../../tests/suite/models/mod.rs"]
mod models;
mod sizes;
mod tangles;

use std::fmt;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use fastrand::Rng;
use models::grammar::Grammar;
use models::program::Program;
use models::{Class, Shape};
use serde::Deserialize;
use wait4::Wait4;

const PVAS: &str = env!("CARGO_BIN_EXE_pvas");
const MODELS: u64 = 40;
const Z3_SECONDS: u32 = 3;

/// What one or more processes took, and whether they answered every question.
#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    mebibytes: f64,
    is_solved: bool,
}

impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (digits, unknown) =
            (if self.seconds < 0.1 { 3 } else { 2 }, if self.is_solved { "" } else { ", unknown" });
        write!(out, "{:.digits$} s, {:.0} MiB{unknown}", self.seconds, self.mebibytes)
    }
}

#[derive(Deserialize)]
struct Report {
    locations: Vec<Location>,
}

#[derive(Deserialize)]
struct Location {
    name: String,
    verdict: String,
}

struct Bench {
    folder: PathBuf,
    has_z3: bool,
}

impl Bench {
    /// Runs a command to its end.
    fn measure(&self, command: &mut Command) -> Cost {
        command.stdout(File::create(self.folder.join("output")).unwrap()).stderr(Stdio::null());
        // On Linux a child's peak memory starts at its parent's, so that is reset first.
        _ = fs::write("/proc/self/clear_refs", "5");
        let began = Instant::now();
        let usage = command.spawn().unwrap().wait4().unwrap();
        let (seconds, mebibytes) =
            (began.elapsed().as_secs_f64(), usage.rusage.maxrss as f64 / 1048576.0);
        let is_solved = matches!(usage.status.code(), Some(0 | 1));
        Cost { seconds, mebibytes, is_solved }
    }

    /// What the last command printed.
    fn output(&self) -> String {
        fs::read_to_string(self.folder.join("output")).unwrap()
    }

    fn save(&self, name: &str, text: &str) -> PathBuf {
        fs::write(self.folder.join(name), text).unwrap();
        self.folder.join(name)
    }

    fn fastest_of_three(&self, command: &mut Command) -> Cost {
        (0..3)
            .map(|_| self.measure(command))
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
            .unwrap()
    }

    /// The cost of a check, and the model's locations.
    fn pvas(&self, model: &Path) -> (Cost, Vec<String>) {
        let mut cost = self
            .fastest_of_three(Command::new(PVAS).args(["check", "--format", "json"]).arg(model));
        let Report { locations } = serde_json::from_str(&self.output()).unwrap();
        cost.is_solved &= locations.iter().all(|location| location.verdict != "unknown");
        (cost, locations.into_iter().map(|location| location.name).collect())
    }

    /// The sum over all locations of the faster of Z3's two settings.
    fn z3(&self, model: &Path, locations: &[String]) -> Cost {
        let mut total = Cost { seconds: 0.0, mebibytes: 0.0, is_solved: true };
        for location in locations {
            self.measure(
                Command::new(PVAS)
                    .args(["translate", "--to", "horn", "--only", location])
                    .arg(model),
            );
            let clauses = self.save("clauses.smt2", &self.output());
            let costs = [true, false].map(|global| {
                let flags = [format!("-T:{Z3_SECONDS}"), format!("fp.spacer.global={global}")];
                let cost = self.measure(Command::new("z3").args(flags).arg(&clauses));
                Cost { is_solved: self.output().trim().ends_with("sat"), ..cost }
            });
            let best = costs
                .into_iter()
                .min_by(|a, b| b.is_solved.cmp(&a.is_solved).then(a.seconds.total_cmp(&b.seconds)))
                .unwrap();
            total.seconds += best.seconds;
            total.mebibytes = total.mebibytes.max(best.mebibytes);
            total.is_solved &= best.is_solved;
        }
        total
    }

    fn compare(&self, name: &str, model: impl Fn(u64) -> String) {
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for seed in 0..MODELS {
            let path = self.save("model.pvas", &model(seed));
            let (cost, locations) = self.pvas(&path);
            ours.push(cost);
            if self.has_z3 {
                theirs.push(self.z3(&path, &locations));
            }
        }
        print!("| {name} | {} |", digest(&ours));
        if self.has_z3 {
            let (mean, least) = speed_up(&ours, &theirs);
            print!(" {} | {mean:.0}× | {least:.0}× |", digest(&theirs));
        }
        println!();
    }

    fn heading(&self) {
        let z3 = if self.has_z3 { " Z3 | Speed-up | Least speed-up |" } else { "" };
        println!("\nEach cell: solved of {MODELS}, median time, longest time, peak memory.\n");
        println!("| Models | pvas |{z3}\n|---|---|{}", "---|".repeat(z3.matches('|').count()));
    }

    fn tangles(&self) {
        println!("\n| Model | `check` | `verify` | Certificate |\n|---|---|---|---|");
        for (name, text) in tangles::TANGLES {
            let (model, proof) = (self.save("model.pvas", &text()), self.folder.join("proof.json"));
            let (check, _) = self.pvas(&model);
            self.measure(
                Command::new(PVAS).arg("check").arg(&model).arg("--certificate").arg(&proof),
            );
            let mut verify = Command::new(PVAS);
            verify.arg("verify").arg(&model).arg(&proof);
            assert!(verify.output().unwrap().status.success(), "{name}");
            let (verify, size) =
                (self.fastest_of_three(&mut verify), proof.metadata().unwrap().len());
            println!("| {name} | {check} | {verify} | {} KiB |", size.div_ceil(1024));
        }
    }

    fn sizes(&self) {
        println!("\n| Family | n = 10,000 | n = 100,000 |\n|---|---|---|");
        for (name, family) in sizes::FAMILIES {
            let cells = [10_000, 100_000]
                .map(|size| self.pvas(&self.save("model.pvas", &family(size))).0.to_string());
            println!("| {name} | {} |", cells.join(" | "));
        }
    }

    fn c(&self) {
        println!("\n| Generated C | n = 1,500 | n = 15,000 |\n|---|---|---|");
        let cells = [1_500, 15_000].map(|lines| {
            let (text, expected) = c::program(lines);
            let (cost, locations) = self.pvas(&self.save("program.c", &text));
            assert_eq!(locations.len(), expected);
            cost.to_string()
        });
        println!("| n lines of recursions and locks | {} |", cells.join(" | "));
    }
}

/// The geometric mean and the least of the ratios of the times.
fn speed_up(ours: &[Cost], theirs: &[Cost]) -> (f64, f64) {
    let logarithms =
        ours.iter().zip(theirs).map(|(ours, theirs)| (theirs.seconds / ours.seconds).ln());
    let mean = logarithms.clone().sum::<f64>() / ours.len() as f64;
    (mean.exp(), logarithms.fold(f64::INFINITY, f64::min).exp())
}

fn digest(costs: &[Cost]) -> String {
    let mut times: Vec<f64> = costs.iter().map(|cost| 1000.0 * cost.seconds).collect();
    times.sort_by(f64::total_cmp);
    let (solved, peak) = (
        costs.iter().filter(|cost| cost.is_solved).count(),
        costs.iter().map(|cost| cost.mebibytes).fold(0.0, f64::max),
    );
    format!(
        "{solved}, {:.1} ms, {:.0} ms, {peak:.0} MiB",
        times[times.len() / 2],
        times[times.len() - 1]
    )
}

/// A grammar whose question is just out of reach, so that it needs a proof.
fn tight_grammar(seed: u64, scale: i128) -> String {
    let mut grammar = Grammar::random(&mut Rng::with_seed(seed));
    (grammar.start, grammar.scale) = (None, scale);
    let source = pvas::Source::new("grammar", grammar.to_string()).unwrap();
    let report = pvas::Model::parse(&source, &Default::default(), &Default::default())
        .unwrap()
        .check(&Default::default());
    if let pvas::Verdict::Reachable { start, .. } = report.findings()[0].verdict() {
        grammar.start = i64::try_from(start / scale).ok().map(|least| (least - 1).max(0));
    }
    grammar.to_string()
}

fn main() {
    let parts: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let wants = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    let folder = tempfile::tempdir().unwrap();
    let bench = Bench {
        folder: folder.path().into(),
        has_z3: Command::new("z3").arg("-version").output().is_ok(),
    };
    if wants("small") || wants("large") {
        bench.heading();
    }
    if wants("small") {
        let program = |class| {
            move |seed| {
                Program::random(&mut Rng::with_seed(seed), class, Shape::default()).to_string()
            }
        };
        bench.compare("grammars", |seed| tight_grammar(seed, 1));
        bench.compare("monotone programs", program(Class::Monotone));
        bench.compare("programs with comparisons", program(Class::Integer));
    }
    if wants("large") {
        bench.compare("grammars, constants × 10⁹", |seed| tight_grammar(seed, 1_000_000_007));
    }
    if wants("tangles") {
        bench.tangles();
    }
    if wants("sizes") {
        bench.sizes();
    }
    if wants("c") && cfg!(feature = "c") {
        bench.c();
    }
}
