//! Findings as text for people.

use std::fmt::Write;

use miette::Severity;

use super::caveats::Caveats;
use super::diagnostic::Diagnostic;
use super::style::{Paint, Style, printable};
use super::trace;
use crate::base::budget::Limit;
use crate::model::location::SiteKind;
use crate::model::source::{Position, Source};
use crate::read::syntax::problem::count;
use crate::show::explain::bounds::SpanRemark;
use crate::show::explain::findings::{Finding, Reason, Verdict};
use crate::show::explain::numbers::{counted, one_line, readable};

/// In a model with more locations of one verdict than this, each of the rest takes one line.
const MOST_DRAWN: usize = 20;

/// How to get further than a limit.
pub fn limit_advice(limit: &Limit) -> Option<&'static str> {
    match limit {
        Limit::Time(_) => Some("raise it with `--timeout SECONDS`, or lift it with `--timeout 0`"),
        Limit::Memory(_) => Some("raise it with `--memory MIB`, or lift it with `--memory 0`"),
        Limit::Cancelled => None,
    }
}

/// A reason, with how to raise the limit if it is one.
pub fn reason_text(reason: &Reason) -> String {
    match reason {
        Reason::Limit(limit) => {
            limit_advice(limit).map_or(limit.to_string(), |advice| format!("{limit}; {advice}"))
        }
        _ => reason.to_string(),
    }
}

/// The verdict in a sentence.
pub fn headline(finding: &Finding) -> String {
    let name = one_line(finding.name(), 100);
    match (&finding.verdict, finding.variable()) {
        (Verdict::Reachable { start, is_least: true }, Some(variable)) => {
            let start = readable(&start.clone().into());
            format!("{name} is reachable from {variable} = {start}, the least start value")
        }
        (Verdict::Reachable { .. }, _) => format!("{name} is reachable"),
        (Verdict::Unreachable, _) => format!("{name} is unreachable"),
        (Verdict::Unknown(_), _) => format!("{name} is unknown"),
    }
}

/// What to know about a finding's run: that it is not shown, or that it may not be real.
pub fn run_notes(finding: &Finding) -> Option<String> {
    let mut notes = Vec::new();
    if let Err(limit) = finding.trace {
        notes.push(format!("the run is not shown, as {}", reason_text(&Reason::Limit(limit))));
    }
    if finding.rests_on_guesses {
        let note = "the run rests on guesses about data that the model leaves out, so the real \
                    program may not take it";
        notes.push(note.into());
    }
    (!notes.is_empty()).then(|| notes.join("; "))
}

/// `with 20 frames on the stack and x = 3`: the state in which a run ends.
pub fn final_state(finding: &Finding) -> Option<String> {
    let mut parts = Vec::new();
    if let Some((height, unit)) = &finding.height {
        parts.push(format!("{} on the stack", counted(height, unit)));
    }
    if let Some(last) = finding.trace.as_ref().ok().and_then(|trace| trace.last())
        && let Some(name) = last.holder().or(finding.variable())
    {
        parts.push(format!("{name} = {}", readable(&last.after)));
    }
    (!parts.is_empty()).then(|| format!("with {}", parts.join(" and ")))
}

fn diagnostic(finding: &Finding) -> Diagnostic {
    let here = |text: String| SpanRemark { span: finding.site.span, text };
    let (mut remarks, mut advice) = (finding.remarks.clone(), None);
    match &finding.verdict {
        Verdict::Reachable { .. } => {
            let verb = match finding.site.kind {
                SiteKind::Assert => "fails",
                SiteKind::Stack | SiteKind::Recursion => "entered",
                SiteKind::Balance => "returns",
                SiteKind::Underflow => "goes below zero",
                SiteKind::Error | SiteKind::Cover | SiteKind::Reach => "reached",
            };
            let state = final_state(finding).unwrap_or_else(|| "here".into());
            remarks.insert(0, here(format!("{verb} {state}")));
            advice = run_notes(finding);
        }
        Verdict::Unreachable if remarks.iter().any(|remark| remark.span == finding.site.span) => {}
        Verdict::Unreachable => remarks.insert(0, here("never reached".into())),
        Verdict::Unknown(reason) => {
            if remarks.iter().all(|remark| remark.span != finding.site.span) {
                remarks.insert(0, here("not decided".into()));
            }
            advice = Some(reason_text(reason));
        }
    }
    Diagnostic::new(&finding.source, headline(finding), remarks, advice)
}

/// Writes a finding with its source lines and its run.
pub fn draw(out: &mut String, finding: &Finding, style: &Style) {
    let severity = match finding.verdict {
        Verdict::Reachable { .. } => Severity::Error,
        Verdict::Unreachable => Severity::Advice,
        Verdict::Unknown(_) => Severity::Warning,
    };
    *out += &diagnostic(finding).render_as(severity, style);
    trace::render(out, finding, style);
    out.push('\n');
}

/// Each finding, what they assume, and a line that counts them.
pub fn render(findings: &[Finding], source: &Source, caveats: &Caveats, style: &Style) -> String {
    let (mut out, file) = (String::new(), printable(source.name()));
    let mut counts = [0; 3];
    let kinds = [
        ("reachable", "×", Paint::Red),
        ("unreachable", "✓", Paint::Green),
        ("unknown", "?", Paint::Yellow),
    ];
    for finding in findings {
        let kind = match finding.verdict {
            Verdict::Reachable { .. } => 0,
            Verdict::Unreachable => 1,
            Verdict::Unknown(_) => 2,
        };
        let (_, icon, paint) = kinds[kind];
        counts[kind] += 1;
        if counts[kind] > MOST_DRAWN && !style.full_traces {
            let (icon, Position { line, column }) = (style.paint(paint, icon), finding.position());
            let file = printable(source.name_at(finding.site.span.start()));
            _ = writeln!(out, "  {icon} {} ({file}:{line}:{column})", headline(finding));
            continue;
        }
        draw(&mut out, finding, style);
    }
    let present = kinds.iter().zip(counts).filter(|(_, number)| *number > 0);
    let tally: Vec<String> = present
        .map(|(&(word, _, paint), number)| style.paint(paint, &format!("{number} {word}")))
        .collect();
    out += &caveats.render_assumptions(style);
    _ = match findings.len() {
        0 => write!(out, "{file}: no locations to check; add an `assert`, `error` or `cover`"),
        total => write!(out, "{file}: {}: {}", count(total, "location"), tally.join(", ")),
    };
    if !caveats.warnings.is_empty() {
        let warnings = count(caveats.warnings.len(), "warning");
        _ = write!(out, "; {}", style.paint(Paint::Yellow, &warnings));
    }
    out + "\n"
}
