//! The words for each line of a trace, for people and for SARIF.

use std::fmt::Write;

use super::abridge::Line;
use super::outline::Outline;
use crate::show::explain::numbers::readable;
use crate::show::explain::steps::{Step, StepKind};
use crate::show::explain::trace::Happening;

/// A step in words, with how it came out where its text does not say so.
fn step_text(step: &Step) -> String {
    let mut text = if step.kind == StepKind::Reach {
        format!("reached: {}", step.text)
    } else {
        step.text.clone()
    };
    let is_literal = |value: &bool| step.text.ends_with(&format!(" {value}"));
    let outcome =
        step.outcome.filter(|outcome| !is_literal(outcome) || step.kind != StepKind::Return);
    let mut notes: Vec<String> = outcome.iter().map(bool::to_string).collect();
    let is_news = |(_, value): &&(String, bool)| {
        step.kind != StepKind::Assign || !step.text.ends_with(&format!("= {value}"))
    };
    notes
        .extend(step.bools.iter().filter(is_news).map(|(name, value)| format!("{name} = {value}")));
    if !notes.is_empty() {
        _ = write!(text, "  [{}]", notes.join(", "));
    }
    text
}

/// What happens in a line. Entries are numbered from 1.
pub fn line_text(outline: &Outline, line: &Line) -> String {
    let entry = match line {
        Line::Entry(index) => &outline.entries[*index],
        Line::Gap(entries) => return format!("… {} more lines", entries.len()),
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
pub fn change_text(outline: &Outline, line: &Line, variable: Option<&str>) -> Option<String> {
    let (name, entry) = (variable?, &outline.entries[line.first()]);
    let (before, after, suffix) = match line {
        Line::Gap(entries) => {
            let (before, after) = outline.values_around(entries.clone());
            (before, after, "")
        }
        &Line::Entry(call) if outline.is_whole_call(call) => {
            (&entry.before, outline.value_after(call), " in all")
        }
        Line::Entry(_) => (&entry.before, &entry.after, ""),
    };
    if before != after {
        return Some(format!("{name}: {} → {}{suffix}", readable(before), readable(after)));
    }
    let states_value =
        |step: &Step| matches!(step.kind, StepKind::Start | StepKind::Reach | StepKind::Update);
    match (line, &entry.happening) {
        (Line::Entry(_), Happening::Step(step)) if states_value(step) => {
            Some(format!("{name} = {}", readable(after)))
        }
        _ => None,
    }
}
