//! Findings and errors as one line of JSON for each file.

use std::fmt::Write;

use serde::Serialize;

use super::diagnostic::Diagnostic;
use super::human::reason_text;
use super::style::is_unsafe;
use crate::base::budget::Limit;
use crate::base::int::Int;
use crate::model::source::{Position, Source};
use crate::show::explain::bounds::Remark;
use crate::show::explain::findings::{Finding, Reason, Verdict};
use crate::show::explain::steps::StepKind;
use crate::show::explain::trace::{Entry, Happening};

/// JSON text in which every character that could act on a terminal is escaped.
pub fn to_text(value: &impl Serialize) -> String {
    let text = serde_json::to_string(value).unwrap_or_default();
    if (text.is_ascii() && !text.contains('\x7f')) || !text.contains(is_unsafe) {
        return text;
    }
    text.chars().fold(String::new(), |mut escaped, character| {
        _ = if is_unsafe(character) {
            write!(escaped, "\\u{:04x}", character as u32)
        } else {
            write!(escaped, "{character}")
        };
        escaped
    })
}

#[derive(Serialize)]
struct Place<'a> {
    line: usize,
    column: usize,
    message: &'a str,
}

fn place<'a>(source: &Source, remark: &'a Remark) -> Place<'a> {
    let Position { line, column } = source.position(remark.span.start());
    Place { line, column, message: &remark.text }
}

#[derive(Serialize)]
#[serde(untagged)]
enum Kind {
    Step(StepKind),
    Fold(&'static str),
}

#[derive(Serialize)]
struct TraceEntry<'a> {
    kind: Kind,
    #[serde(flatten)]
    details: Details<'a>,
    before: &'a Int,
    after: &'a Int,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Details<'a> {
    Step {
        line: usize,
        column: usize,
        text: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        outcome: Option<bool>,
        #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "as_object")]
        bools: &'a [(String, bool)],
    },
    Repeat {
        times: &'a Int,
        length: usize,
    },
    Again {
        first: usize,
        length: usize,
    },
    Omitted {},
}

fn as_object<S: serde::Serializer>(
    pairs: &[(String, bool)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

fn trace_entry<'a>(source: &Source, entry: &'a Entry) -> TraceEntry<'a> {
    let (kind, details) = match &entry.happening {
        Happening::Step(step) => {
            let Position { line, column } = source.position(step.span.start());
            (
                Kind::Step(step.kind),
                Details::Step {
                    line,
                    column,
                    text: &step.text,
                    outcome: step.outcome,
                    bools: &step.bools,
                },
            )
        }
        Happening::Repeat { times, length } => {
            (Kind::Fold("repeat"), Details::Repeat { times, length: *length })
        }
        Happening::Again(entries) => {
            (Kind::Fold("again"), Details::Again { first: entries.start, length: entries.len() })
        }
        Happening::Omitted => (Kind::Fold("omitted"), Details::Omitted {}),
    };
    TraceEntry { kind, details, before: &entry.before, after: &entry.after }
}

#[derive(Serialize)]
struct Location<'a> {
    name: &'a str,
    line: usize,
    column: usize,
    #[serde(flatten)]
    outcome: Outcome<'a>,
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "snake_case")]
enum Outcome<'a> {
    Reachable {
        start: String,
        least: bool,
        trace: Vec<TraceEntry<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        trace_omitted: Option<String>,
    },
    Unreachable {
        because: Option<Place<'a>>,
    },
    Unknown {
        reason: String,
        causes: Vec<Place<'a>>,
    },
}

fn location<'a>(source: &Source, finding: &'a Finding) -> Location<'a> {
    let mut remarks = finding.remarks.iter().map(|remark| place(source, remark));
    let outcome = match &finding.verdict {
        Verdict::Reachable { start, is_least } => Outcome::Reachable {
            start: start.to_string(),
            least: *is_least,
            trace: finding.trace.iter().flatten().map(|entry| trace_entry(source, entry)).collect(),
            trace_omitted: finding
                .trace
                .as_ref()
                .err()
                .map(|&limit| reason_text(&Reason::Limit(limit))),
        },
        Verdict::Unreachable => Outcome::Unreachable { because: remarks.next() },
        Verdict::Unknown(reason) => {
            Outcome::Unknown { reason: reason_text(reason), causes: remarks.collect() }
        }
    };
    Location {
        name: finding.name(),
        line: finding.position.line,
        column: finding.position.column,
        outcome,
    }
}

#[derive(Serialize)]
struct Checked<'a> {
    file: &'a str,
    locations: Vec<Location<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

pub fn findings(findings: &[Finding], source: &Source) -> String {
    let locations = findings.iter().map(|finding| location(source, finding)).collect();
    to_text(&Checked { file: source.name(), locations, reason: None })
}

/// For a file that a limit kept from being read to its end.
pub fn unread(file: &str, limit: Limit) -> String {
    to_text(&Checked {
        file,
        locations: Vec::new(),
        reason: Some(reason_text(&Reason::Limit(limit))),
    })
}

#[derive(Serialize)]
struct Error<'a> {
    message: &'a str,
    line: usize,
    column: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related: Vec<Place<'a>>,
}

pub fn errors(file: &str, diagnostics: &[Diagnostic]) -> String {
    #[derive(Serialize)]
    struct Refused<'a> {
        file: &'a str,
        errors: Vec<Error<'a>>,
    }
    let errors = diagnostics.iter().map(|diagnostic| {
        let Position { line, column } = diagnostic.position();
        let related =
            diagnostic.remarks.iter().skip(1).map(|remark| place(&diagnostic.source_text, remark));
        Error {
            message: &diagnostic.message,
            line,
            column,
            help: diagnostic.advice(),
            related: related.collect(),
        }
    });
    to_text(&Refused { file, errors: errors.collect() })
}
