//! The words for each line of a trace, for people and for SARIF.

use std::fmt::Write;

use super::abridge::TraceLine;
use super::outline::TraceOutline;
use crate::show::explain::numbers::readable;
use crate::show::explain::steps::{StepKind, TraceStep};
use crate::show::explain::trace::Happening;

/// A step in words, with how it came out where its text does not say so.
fn step_text(step: &TraceStep) -> String {
    let mut text = if step.kind == StepKind::Reach {
        format!("reached: {}", step.text)
    } else {
        step.text.clone()
    };
    let results = step.outcome.iter().map(bool::to_string).chain(step.result.iter().map(readable));
    let is_returned =
        |value: &String| step.kind == StepKind::Return && text == format!("return {value}");
    let mut notes: Vec<String> = results.filter(|value| !is_returned(value)).collect();
    let bools = step.bools.iter().map(|(name, value)| (name, value.to_string()));
    for (name, value) in bools.chain(step.codes.iter().map(|(name, code)| (name, readable(code)))) {
        if step.kind != StepKind::Assign || !text.ends_with(&format!("{name} = {value}")) {
            notes.push(format!("{name} = {value}"));
        }
    }
    if step.is_guess {
        notes.push("a guess".into());
    }
    if !notes.is_empty() {
        _ = write!(text, "  [{}]", notes.join(", "));
    }
    text
}

/// What happens in a line. Entries are numbered from 1.
pub fn line_text(outline: &TraceOutline, line: &TraceLine) -> String {
    let entry = match line {
        TraceLine::Entry(index) => &outline.entries[*index],
        TraceLine::Gap(entries) => return format!("… {} more lines", entries.len()),
    };
    match &entry.happening {
        Happening::Step(step) => step_text(step),
        Happening::Repeat { times, length: 1 } => format!("this step, {} times", readable(times)),
        Happening::Repeat { times, length } => {
            format!("these {length} steps, {} times", readable(times))
        }
        Happening::Again(entries) => {
            format!("the same as steps {} to {}", entries.start + 1, entries.end)
        }
        Happening::Omitted => "(steps left out)".into(),
    }
}

/// `x: 0 → 2`, where the line is about the integer. A call is about all that it does.
pub fn change_text(
    outline: &TraceOutline,
    line: &TraceLine,
    variable: Option<&str>,
) -> Option<String> {
    let (first, entry) = (line.first(), &outline.entries[line.first()]);
    let ((before, after), last, suffix) = match line {
        TraceLine::Gap(entries) => (outline.values_around(entries.clone()), entries.end - 1, ""),
        TraceLine::Entry(_) if outline.is_whole_call(first) => {
            ((&entry.before, outline.value_after(first)), outline.end(first) - 1, " in all")
        }
        TraceLine::Entry(_) => ((&entry.before, &entry.after), outline.end(first) - 1, ""),
    };
    let name_after = |index: usize| outline.holder_after(index).or(variable);
    let name = name_after(last)?;
    if before != after {
        return Some(format!("{name}: {} → {}{suffix}", readable(before), readable(after)));
    }
    let step = entry.step().filter(|_| matches!(line, TraceLine::Entry(_)))?;
    let name = name_after(first)?;
    let is_renamed = first > 0 && name_after(first - 1) != Some(name);
    (is_renamed || matches!(step.kind, StepKind::Start | StepKind::Reach | StepKind::Update))
        .then(|| format!("{name} = {}", readable(&entry.after)))
}
