//! A trace as a table of source lines, steps and values.

use std::fmt::Write;

use super::style::{Paint, Style, clipped, printable, width};
use crate::model::source::Source;
use crate::read::syntax::problem::count;
use crate::show::explain::numbers::readable;
use crate::show::explain::steps::{Step, StepKind};
use crate::show::explain::trace::{Entry, Happening};

/// A long trace shows this many of its first and last entries.
const HEAD: usize = 16;
const TAIL: usize = 24;

const DEEPEST_INDENT: usize = 8;
const MOST_BARS: usize = 4;

/// A step in words, with how it came out where its text does not say so.
pub fn step_text(step: &Step) -> String {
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

/// What an entry that is no step says. Entries are numbered from 1.
pub fn fold_text(happening: &Happening) -> String {
    match happening {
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

/// `x: 0 → 2`, where the entry is about the integer.
pub fn change_text(entry: &Entry, variable: Option<&str>) -> Option<String> {
    let (name, after) = (variable?, readable(&entry.after));
    match &entry.happening {
        _ if entry.before != entry.after => {
            Some(format!("{name}: {} → {after}", readable(&entry.before)))
        }
        Happening::Step(Step {
            kind: StepKind::Start | StepKind::Reach | StepKind::Update,
            ..
        }) => Some(format!("{name} = {after}")),
        _ => None,
    }
}

struct Row {
    margin: String,
    bars: String,
    text: String,
    change: Option<String>,
    is_step: bool,
}

pub fn render(
    out: &mut String,
    entries: &[Entry],
    source: &Source,
    variable: Option<&str>,
    style: &Style,
) {
    let hidden = if style.full_traces || entries.len() <= HEAD + TAIL + 4 {
        0..0
    } else {
        HEAD..entries.len() - TAIL
    };
    let is_numbered = entries.iter().any(|entry| matches!(entry.happening, Happening::Again(_)));
    let digits = |number: usize| number.to_string().len();
    let (number_width, line_width) =
        (digits(entries.len()), digits(source.line_of(source.text().len())).max(4));
    let margin = |number: &str, line: &str| {
        if is_numbered {
            format!("{number:>width$} {line:>line_width$}", width = number_width.max(4))
        } else {
            format!("{line:>line_width$}")
        }
    };
    let (mut rows, mut repeat_ends) = (Vec::new(), Vec::new());
    for (index, entry) in entries.iter().enumerate() {
        while repeat_ends.pop_if(|end| *end < index).is_some() {}
        let mut bars = "┃ ".repeat(repeat_ends.len().min(MOST_BARS));
        let (mut line, mut indent) = (String::new(), entry.depth.min(DEEPEST_INDENT));
        match &entry.happening {
            Happening::Step(step) => line = source.line_of(step.span.start()).to_string(),
            Happening::Repeat { length, .. } => {
                repeat_ends.push(index + length);
                (bars, indent) = (bars + "┏ ", 0);
            }
            _ => {}
        }
        if index == hidden.start && !hidden.is_empty() {
            let text = format!("… {} (--full-trace shows them)", count(hidden.len(), "more line"));
            rows.push(Row {
                margin: margin("", ""),
                bars: String::new(),
                text,
                change: None,
                is_step: false,
            });
        } else if !hidden.contains(&index) {
            // Bars take the place of indentation, so that the steps of one call stay aligned.
            let spaces = (2 * indent).saturating_sub(width(&bars));
            let text = format!("{:spaces$}{}", "", printable(&fold_text(&entry.happening)));
            let (margin, is_step) = (margin(&(index + 1).to_string(), &line), !line.is_empty());
            rows.push(Row { margin, bars, text, change: change_text(entry, variable), is_step });
        }
    }
    _ = writeln!(
        out,
        "  {}",
        style.paint(Paint::Dim, &format!("{} │ the run", margin("step", "line")))
    );
    write_rows(out, &rows, style);
}

fn write_rows(out: &mut String, rows: &[Row], style: &Style) {
    let room = style.width.saturating_sub(rows.first().map_or(0, |row| row.margin.len()) + 5);
    let used = |row: &Row| width(&row.bars) + width(&row.text);
    let column =
        rows.iter().filter(|row| row.is_step).map(used).max().unwrap_or(0).min(room * 3 / 5) + 3;
    for row in rows {
        let begin = |margin: &str| {
            format!(
                "  {} {}",
                style.paint(Paint::Dim, &format!("{margin} │")),
                style.paint(Paint::Cyan, &row.bars)
            )
        };
        let text = if row.is_step {
            clipped(&row.text, room.saturating_sub(width(&row.bars)))
        } else {
            style.paint(Paint::Cyan, &row.text)
        };
        _ = write!(out, "{}{text}", begin(&row.margin));
        if let Some(change) = &row.change {
            let gap = if row.is_step {
                " ".repeat(column.saturating_sub(used(row)).max(2))
            } else {
                "; ".into()
            };
            let gap = if used(row) + gap.len() + width(change) <= room {
                gap
            } else {
                format!("\n{}  ", begin(&" ".repeat(row.margin.len())).replace('┏', "┃"))
            };
            _ = write!(out, "{gap}{}", style.paint(Paint::Yellow, change));
        }
        out.push('\n');
    }
}
