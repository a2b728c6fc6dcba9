//! Reads warnings, verdicts, traces and summaries as data, and cancels a check that takes long.
//! Run it with `cargo run --example explain`, or add `-- FILE` for a model of your own.

use std::time::Duration;
use std::{env, fs, thread};

use pvas::{Canceller, Event, Finding, Limits, Model, Options, Source, Verdict};

const LEAK: &str = "
counter refs = 0;
proc visit() { refs += 1; if * { return; } refs -= 1; }
proc main() { visit(); assert balanced: refs < 1; assert modest: refs < 2; }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let source = match env::args().nth(1) {
        Some(path) => Source::new(&path, fs::read(&path)?)?,
        None => Source::new("leak.pvas", LEAK)?,
    };

    // This thread stands for a user who presses "stop".
    let canceller = Canceller::new();
    let limits = Limits::default().with_canceller(&canceller);
    thread::spawn(move || {
        thread::sleep(Duration::from_secs(5));
        canceller.cancel();
    });

    let model = Model::parse(&source, &Options::default(), &limits)?;
    for warning in model.caveats().warnings() {
        for remark in warning.remarks() {
            println!("{}: warning: {warning}", remark.place);
        }
    }
    for finding in model.check(&limits).findings() {
        explain(finding)?;
    }
    for row in model.summarize(None, &limits)?.rows() {
        if let Some(profile) = &row.profile {
            println!("{} adds at most: {}", row.name, profile.displacement);
        }
    }
    Ok(())
}

fn explain(finding: &Finding) -> Result<(), pvas::Limit> {
    let (place, name) = (finding.place(), finding.name());
    match finding.verdict() {
        Verdict::Reachable { start, .. } => println!("{place}: {name} is reached from {start}"),
        Verdict::Unreachable => println!("{place}: {name} is never reached"),
        Verdict::Unknown(reason) => println!("{place}: {name} is unknown, as {reason}"),
    }
    for remark in finding.remarks() {
        println!("  {}: {}", remark.place, remark.text);
    }
    for entry in finding.trace()?.iter().filter(|entry| entry.before != entry.after) {
        let what = match &entry.event {
            Event::Step(step) => format!("{}: `{}`", step.place, step.text),
            Event::Repeat { times, .. } => format!("a loop of {times} rounds"),
            _ => "a stretch of further steps".into(),
        };
        println!("  {what} takes {} to {}", entry.before, entry.after);
    }
    Ok(())
}
