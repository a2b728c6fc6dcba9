//! Findings and errors as one line of JSON for each file.

use std::collections::BTreeMap;
use std::fmt::Write;

use serde::Serialize;
use serde_json::json;

use super::caveats::Caveats;
use super::diagnostic::Diagnostic;
use super::human::reason_text;
use super::style::is_unsafe;
use crate::base::budget::Limit;
use crate::base::int::Int;
use crate::model::location::SiteKind;
use crate::model::source::{Position, Source, Span};
use crate::show::explain::bounds::SpanRemark;
use crate::show::explain::findings::{Finding, Reason, Verdict};
use crate::show::explain::recursion::{CycleCall, CycleKind, Guard, Recursion};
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

/// A list whose items are made as they are written, so that a long one is never held twice.
struct Lazily<'a, T, F>(&'a [T], F);

impl<'a, T, U: Serialize, F: Fn(&'a T) -> U> Serialize for Lazily<'a, T, F> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(&self.1))
    }
}

#[derive(Serialize)]
struct At<'a> {
    /// Only if the source has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    line: usize,
    column: usize,
}

fn at(source: &Source, span: Span) -> At<'_> {
    let Position { line, column } = source.position(span.start());
    At { file: source.has_several_files().then(|| source.name_at(span.start())), line, column }
}

#[derive(Serialize)]
struct PlacedMessage<'a> {
    #[serde(flatten)]
    at: At<'a>,
    message: &'a str,
}

fn place<'a>(source: &'a Source, remark: &'a SpanRemark) -> PlacedMessage<'a> {
    PlacedMessage { at: at(source, remark.span), message: &remark.text }
}

#[derive(Serialize)]
#[serde(untagged)]
enum Kind {
    Step(StepKind),
    Fold(&'static str),
}

#[derive(Serialize)]
struct EntryFields<'a> {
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
        #[serde(flatten)]
        at: At<'a>,
        text: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        outcome: Option<bool>,
        #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "as_object")]
        bools: &'a [(String, bool)],
        #[serde(skip_serializing_if = "<[_]>::is_empty", serialize_with = "as_object")]
        codes: &'a [(String, Int)],
        #[serde(skip_serializing_if = "Option::is_none")]
        result: Option<&'a Int>,
        #[serde(skip_serializing_if = "Option::is_none")]
        holder: Option<&'a str>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        guess: bool,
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
    pairs: &[(String, impl Serialize)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

fn trace_entry<'a>(source: &'a Source, entry: &'a Entry) -> EntryFields<'a> {
    let (kind, details) = match &entry.happening {
        Happening::Step(step) => (
            Kind::Step(step.kind),
            Details::Step {
                at: at(source, step.span),
                text: &step.text,
                outcome: step.outcome,
                bools: &step.bools,
                codes: &step.codes,
                result: step.result.as_ref(),
                holder: step.holder.as_deref(),
                guess: step.is_guess,
            },
        ),
        Happening::Repeat { times, length } => {
            (Kind::Fold("repeat"), Details::Repeat { times, length: *length })
        }
        Happening::Again(entries) => {
            (Kind::Fold("again"), Details::Again { first: entries.start, length: entries.len() })
        }
        Happening::Omitted => (Kind::Fold("omitted"), Details::Omitted {}),
    };
    EntryFields { kind, details, before: &entry.before, after: &entry.after }
}

#[derive(Serialize)]
struct GuardAt<'a> {
    #[serde(flatten)]
    at: At<'a>,
    text: &'a str,
}

#[derive(Serialize)]
struct CallAt<'a> {
    caller: &'a str,
    callee: &'a str,
    #[serde(flatten)]
    at: At<'a>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    guess: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
enum RecursionFields<'a> {
    Bounded {
        kind: &'static str,
        functions: &'a [String],
        guards: Vec<GuardAt<'a>>,
        frames: &'a Int,
    },
    Cycle {
        kind: CycleKind,
        calls: Vec<CallAt<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        missed_guard: Option<GuardAt<'a>>,
        why: &'a str,
        family: &'a str,
    },
}

fn recursion<'a>(source: &'a Source, recursion: &'a Recursion) -> RecursionFields<'a> {
    let guard = |guard: &'a Guard| GuardAt { at: at(source, guard.span), text: &guard.text };
    let call = |CycleCall { caller, callee, span, is_guess }: &'a CycleCall| CallAt {
        caller,
        callee,
        at: at(source, *span),
        guess: *is_guess,
    };
    match recursion {
        Recursion::Bounded { functions, guards, frames } => {
            let guards = guards.iter().map(guard).collect();
            RecursionFields::Bounded { kind: "bounded", functions, guards, frames }
        }
        Recursion::Cycle { kind, calls, missed, why, family } => {
            let (calls, missed_guard) =
                (calls.iter().map(call).collect(), missed.as_ref().map(guard));
            RecursionFields::Cycle { kind: *kind, calls, missed_guard, why, family }
        }
    }
}

#[derive(Serialize)]
struct Location<'a> {
    name: &'a str,
    #[serde(flatten)]
    at: At<'a>,
    #[serde(flatten)]
    outcome: VerdictFields<'a>,
    /// Only in a survey, where it differs from one location to the next.
    #[serde(skip_serializing_if = "Option::is_none")]
    variable: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    recursion: Option<RecursionFields<'a>>,
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "snake_case")]
enum VerdictFields<'a> {
    Reachable {
        start: String,
        least: bool,
        trace: Vec<EntryFields<'a>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        trace_omitted: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        height: Option<&'a Int>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        remarks: Vec<PlacedMessage<'a>>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        rests_on_guesses: bool,
    },
    Unreachable {
        because: Option<PlacedMessage<'a>>,
    },
    Unknown {
        reason: String,
        causes: Vec<PlacedMessage<'a>>,
    },
}

fn location<'a>(source: &'a Source, finding: &'a Finding) -> Location<'a> {
    let mut remarks = finding.remarks.iter().map(|remark| place(source, remark));
    let outcome = match &finding.verdict {
        Verdict::Reachable { start, is_least } => VerdictFields::Reachable {
            start: start.to_string(),
            least: *is_least,
            height: finding.height.as_ref().map(|(height, _)| height),
            remarks: remarks.collect(),
            rests_on_guesses: finding.rests_on_guesses,
            trace: finding.trace.iter().flatten().map(|entry| trace_entry(source, entry)).collect(),
            trace_omitted: finding
                .trace
                .as_ref()
                .err()
                .map(|&limit| reason_text(&Reason::Limit(limit))),
        },
        Verdict::Unreachable => VerdictFields::Unreachable { because: remarks.next() },
        Verdict::Unknown(reason) => {
            VerdictFields::Unknown { reason: reason_text(reason), causes: remarks.collect() }
        }
    };
    let is_surveyed = matches!(finding.site.kind, SiteKind::Recursion | SiteKind::Balance);
    Location {
        name: finding.name(),
        at: at(source, finding.site.span),
        outcome,
        variable: finding.variable().filter(|_| is_surveyed),
        recursion: finding.recursion.as_ref().map(|it| recursion(source, it)),
    }
}

#[derive(Serialize)]
struct Message<'a> {
    message: &'a str,
    #[serde(flatten)]
    at: At<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    related: Vec<PlacedMessage<'a>>,
}

fn message(diagnostic: &Diagnostic) -> Message<'_> {
    let (source, remarks) = (&diagnostic.source_text, &diagnostic.remarks);
    Message {
        message: &diagnostic.message,
        at: at(source, remarks.first().map_or(Span::default(), |remark| remark.span)),
        help: diagnostic.advice(),
        related: remarks.iter().skip(1).map(|remark| place(source, remark)).collect(),
    }
}

/// The object about one file: its name, a list under `key`, and what else there is to say.
fn about(file: &str, key: &str, list: impl Serialize, more: impl Serialize) -> String {
    #[derive(Serialize)]
    struct About<'a, List, More> {
        file: &'a str,
        #[serde(flatten)]
        list: BTreeMap<&'a str, List>,
        #[serde(flatten)]
        more: More,
    }
    to_text(&About { file, list: BTreeMap::from([(key, list)]), more })
}

/// The object about a model: a list under `key`, and its caveats.
pub fn results(file: &str, key: &str, list: impl Serialize, caveats: &Caveats) -> String {
    #[derive(Serialize)]
    struct Listed<'a> {
        #[serde(skip_serializing_if = "Vec::is_empty")]
        warnings: Vec<Message<'a>>,
        #[serde(skip_serializing_if = "<[_]>::is_empty")]
        assumptions: &'a [String],
    }
    let warnings = caveats.warnings.iter().map(message).collect();
    about(file, key, list, Listed { warnings, assumptions: &caveats.assumptions })
}

pub fn findings(findings: &[Finding], source: &Source, caveats: &Caveats) -> String {
    results(source.name(), "locations", Lazily(findings, |it| location(source, it)), caveats)
}

/// For a file that a limit kept from being read to its end.
pub fn unread(file: &str, limit: Limit) -> String {
    about(file, "locations", json!([]), json!({ "reason": reason_text(&Reason::Limit(limit)) }))
}

pub fn errors(file: &str, diagnostics: &[Diagnostic]) -> String {
    about(file, "errors", Lazily(diagnostics, message), ())
}
