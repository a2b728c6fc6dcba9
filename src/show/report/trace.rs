//! A trace as a table of source lines, steps and values.

use std::fmt::Write;

use super::abridge::{Room, TraceLine, abridge};
use super::outline::TraceOutline;
use super::style::{Paint, Style, clipped, printable, width};
use super::wording::{change_text, line_text};
use crate::model::source::Source;
use crate::show::explain::findings::Finding;
use crate::show::explain::trace::Happening;

/// About a screen, or two if the integer is changed in many places.
const ROOM: Room = Room { usual: 44, most: 100 };

const DEEPEST_INDENT: usize = 8;
const MOST_BARS: usize = 4;

#[derive(Default)]
struct Row {
    /// The number of its entry, and its line in the source if it is a step.
    number: String,
    line: String,
    bars: String,
    text: String,
    change: Option<String>,
}

impl Row {
    fn is_step(&self) -> bool {
        !self.line.is_empty()
    }
}

fn rows(
    outline: &TraceOutline,
    lines: &[TraceLine],
    source: &Source,
    variable: Option<&str>,
) -> Vec<Row> {
    let (mut rows, mut round_ends, mut file) = (Vec::new(), Vec::new(), None);
    for line in lines {
        let (index, entry) = (line.first(), &outline.entries[line.first()]);
        while round_ends.pop_if(|end| *end <= index).is_some() {}
        let mut row =
            Row { bars: "┃ ".repeat(round_ends.len().min(MOST_BARS)), ..Row::default() };
        let mut indent = entry.depth.min(DEEPEST_INDENT);
        if let TraceLine::Entry(_) = line {
            row.number = (index + 1).to_string();
            if let Happening::Step(step) = &entry.happening {
                let name = source.name_at(step.span.start());
                if source.has_several_files() && file.replace(name) != Some(name) {
                    let text = format!("in {}:", printable(name));
                    rows.push(Row { bars: row.bars.clone(), text, ..Row::default() });
                }
                row.line = source.line_of(step.span.start()).to_string();
            } else if outline.is_repeat(index) {
                round_ends.push(outline.end(index));
                (row.bars, indent) = (row.bars + "┏ ", 0);
            }
        }
        // Bars take the place of indentation, so that the steps of one call stay aligned.
        let spaces = (2 * indent).saturating_sub(width(&row.bars));
        row.text = format!("{:spaces$}{}", "", printable(&line_text(outline, line)));
        row.change = change_text(outline, line, variable);
        rows.push(row);
    }
    rows
}

/// Writes the run of a finding, if it has one.
pub fn render(out: &mut String, finding: &Finding, style: &Style) {
    let Some(entries) = finding.trace.as_ref().ok().filter(|it| !it.is_empty()) else { return };
    let outline = TraceOutline::new(entries);
    let lines = abridge(&outline, if style.full_traces { Room::UNLIMITED } else { ROOM });
    let rows = rows(&outline, &lines, &finding.source, finding.variable());
    let refers_back = |line: &TraceLine| match line {
        TraceLine::Entry(index) => matches!(entries[*index].happening, Happening::Again(_)),
        _ => false,
    };
    let is_numbered = lines.iter().any(refers_back);
    let number_width = entries.len().to_string().len().max(4);
    let line_width = rows.iter().map(|row| row.line.len()).fold(4, usize::max);
    let margin = |number: &str, line: &str| {
        if is_numbered {
            format!("{number:>number_width$} {line:>line_width$}")
        } else {
            format!("{line:>line_width$}")
        }
    };
    let hint = if lines.len() < entries.len() { " (--full-trace shows all)" } else { "" };
    let heading = format!("{} │ the run{hint}", margin("step", "line"));
    _ = writeln!(out, "  {}", style.paint(Paint::Dim, &heading));
    write_rows(out, &rows, margin, style);
}

fn write_rows(
    out: &mut String,
    rows: &[Row],
    margin: impl Fn(&str, &str) -> String,
    style: &Style,
) {
    let room = style.width.saturating_sub(margin("", "").len() + 5);
    let used = |row: &Row| width(&row.bars) + width(&row.text);
    let column =
        rows.iter().filter(|row| row.is_step()).map(used).max().unwrap_or(0).min(room * 3 / 5) + 3;
    for row in rows {
        let begin = |margin: &str| {
            format!(
                "  {} {}",
                style.paint(Paint::Dim, &format!("{margin} │")),
                style.paint(Paint::Cyan, &row.bars)
            )
        };
        let text = if row.is_step() {
            clipped(&row.text, room.saturating_sub(width(&row.bars)))
        } else {
            style.paint(Paint::Cyan, &row.text)
        };
        _ = write!(out, "{}{text}", begin(&margin(&row.number, &row.line)));
        if let Some(change) = &row.change {
            let gap = if row.is_step() {
                " ".repeat(column.saturating_sub(used(row)).max(2))
            } else {
                "; ".into()
            };
            let gap = if used(row) + gap.len() + width(change) <= room {
                gap
            } else {
                format!("\n{}  ", begin(&margin("", "")).replace('┏', "┃"))
            };
            _ = write!(out, "{gap}{}", style.paint(Paint::Yellow, change));
        }
        out.push('\n');
    }
}
