//! The cycle of calls that makes a run tall, and what the integer does around it.

use super::bounds::SpanRemark;
use super::numbers::{one_line, readable};
use super::steps::TraceStep;
use super::trace::{Entry, Happening};
use crate::base::int::Int;

/// A longer cycle is named by its first calls.
const CALLS_NAMED: usize = 6;
const MOST_CHARACTERS: usize = 40;

/// The calls among some entries that have not returned at their end.
pub fn pending_calls(entries: &[Entry]) -> Vec<&TraceStep> {
    let mut pending = Vec::new();
    for entry in entries {
        match &entry.happening {
            Happening::Step(step) if step.nesting > 0 => pending.push(step),
            Happening::Step(step) if step.nesting < 0 => _ = pending.pop(),
            _ => {}
        }
    }
    pending
}

fn height(calls: &[&TraceStep]) -> i64 {
    calls.iter().filter(|call| call.adds_height).count() as i64
}

/// The repeat that leaves most calls pending, and the entries of its first round.
pub fn tallest_repeat(trace: &[Entry]) -> Option<(&Entry, &[Entry])> {
    // A repeat that returns later adds nothing to the height.
    let mut lowest_later = vec![usize::MAX; trace.len() + 1];
    for (index, entry) in trace.iter().enumerate().rev() {
        lowest_later[index] = lowest_later[index + 1].min(entry.depth);
    }
    let mut outer_end = 0;
    let repeats = trace.iter().enumerate().filter_map(|(index, entry)| {
        let Happening::Repeat { times, length } = &entry.happening else { return None };
        let end = index + 1 + length;
        let round = trace.get(index + 1..end)?;
        let calls = height(&pending_calls(round));
        // A repeat within another is only a part of that one's round.
        if calls == 0 || lowest_later[end] <= entry.depth || index < outer_end {
            return None;
        }
        outer_end = end;
        Some((times * calls, entry, round))
    });
    repeats.max_by(|a, b| a.0.cmp(&b.0)).map(|(_, entry, round)| (entry, round))
}

/// A remark at the first call of that repeat.
pub fn repeated_calls(trace: &[Entry], variable: Option<&str>) -> Option<SpanRemark> {
    let (entry, round) = tallest_repeat(trace)?;
    let (Happening::Repeat { times, .. }, calls) = (&entry.happening, pending_calls(round)) else {
        return None;
    };
    let mut named: Vec<String> =
        calls.iter().take(CALLS_NAMED).map(|it| one_line(&it.text, MOST_CHARACTERS)).collect();
    if calls.len() > CALLS_NAMED {
        named.push(format!("{} more", calls.len() - CALLS_NAMED));
    }
    let mut text = format!("the cycle {} repeats {} times", named.join(" → "), readable(times));
    if let Some(name) = calls[0].holder.as_deref().or(variable) {
        text += &format!(", and {name} {}", around(&(&entry.after - &entry.before), times));
    }
    Some(SpanRemark { span: calls[0].span, text })
}

/// What each of some rounds does, if together they make this change.
fn around(change: &Int, times: &Int) -> String {
    // Only an assignment makes the first round differ from the others.
    if change.is_zero() || !times.divides(change) {
        return "is the same after each round".into();
    }
    let verb = if change.is_positive() { "rises" } else { "falls" };
    format!("{verb} by {} in each round", readable(&change.div_floor(times).abs()))
}
