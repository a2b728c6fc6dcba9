//! Findings and errors as a SARIF 2.1.0 log.

use std::fmt::Write;

use serde_json::{Value, json};

use super::diagnostic::Diagnostic;
use super::human::{headline, reason_text};
use super::json::to_text;
use super::trace::{change_text, fold_text};
use crate::model::source::{Source, Span};
use crate::show::explain::bounds::Remark;
use crate::show::explain::findings::{Finding, Verdict};
use crate::show::explain::trace::{Entry, Happening};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// The rules, with their levels and descriptions.
const REACHABLE: (&str, &str, &str) = ("reachable", "error", "An error location can be reached.");
const UNKNOWN: (&str, &str, &str) =
    ("unknown", "warning", "An error location could not be decided.");
const INVALID: (&str, &str, &str) = ("invalid-model", "error", "A model cannot be read.");

/// A path as a URI reference: relative if the path is, else with the `file` scheme.
fn uri(path: &str) -> String {
    let path = if cfg!(windows) { path.replace('\\', "/") } else { path.to_string() };
    let has_drive = cfg!(windows) && path.get(1..3) == Some(":/");
    let scheme = if has_drive {
        "file:///"
    } else if path.starts_with('/') {
        "file://"
    } else {
        ""
    };
    path.bytes().fold(scheme.to_string(), |mut uri, byte| {
        let is_plain =
            byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) || (has_drive && byte == b':');
        _ = if is_plain { write!(uri, "{}", byte as char) } else { write!(uri, "%{byte:02X}") };
        uri
    })
}

/// SARIF reads braces as placeholders and square brackets as links.
fn message(text: &str) -> Value {
    json!({ "text": text.replace('{', "{{").replace('}', "}}").replace('[', "\\[").replace(']', "\\]") })
}

fn location(source: &Source, span: Span) -> Value {
    let (start, end) = (source.position(span.start()), source.position(span.end()));
    let region = json!({ "startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column });
    json!({ "physicalLocation": { "artifactLocation": { "uri": uri(source.name()) }, "region": region } })
}

fn annotated(source: &Source, span: Span, text: &str) -> Value {
    let mut location = location(source, span);
    location["message"] = message(text);
    location
}

fn result(
    rule: (&str, &str, &str),
    text: &str,
    source: &Source,
    span: Span,
    related: &[Remark],
) -> Value {
    let mut result = json!({ "ruleId": rule.0, "level": rule.1, "message": message(text), "locations": [location(source, span)] });
    if !related.is_empty() {
        result["relatedLocations"] =
            related.iter().map(|remark| annotated(source, remark.span, &remark.text)).collect();
    }
    result
}

fn code_flow(entries: &[Entry], source: &Source, variable: Option<&str>, site: Span) -> Value {
    // A fold has no place of its own, so it takes that of the next step.
    let mut span = site;
    let steps = entries.iter().rev().map(|entry| {
        if let Happening::Step(step) = &entry.happening {
            span = step.span;
        }
        let change = change_text(entry, variable).map(|change| format!("; {change}")).unwrap_or_default();
        json!({ "location": annotated(source, span, &(fold_text(&entry.happening) + &change)), "nestingLevel": entry.depth })
    });
    let mut steps: Vec<Value> = steps.collect();
    steps.reverse();
    json!([{ "threadFlows": [{ "locations": steps }] }])
}

/// A result for each location that is not unreachable.
pub fn results(findings: &[Finding], source: &Source, variable: Option<&str>) -> Vec<Value> {
    let result = |finding: &Finding| {
        let (text, span) = (headline(finding, variable), finding.site.span);
        let mut result = match &finding.verdict {
            Verdict::Unreachable => return None,
            Verdict::Reachable { .. } => result(REACHABLE, &text, source, span, &[]),
            Verdict::Unknown(reason) => result(
                UNKNOWN,
                &format!("{text}: {}", reason_text(reason)),
                source,
                span,
                &finding.remarks,
            ),
        };
        if let Some(entries) = finding.trace.as_ref().ok().filter(|entries| !entries.is_empty()) {
            result["codeFlows"] = code_flow(entries, source, variable, span);
        }
        Some(result)
    };
    findings.iter().filter_map(result).collect()
}

/// A result for a file that is bad or, if `is_limit`, could not be read in time.
pub fn failure(diagnostic: &Diagnostic, is_limit: bool) -> Value {
    let text = diagnostic
        .advice()
        .map_or(diagnostic.message.clone(), |advice| format!("{diagnostic}; {advice}"));
    let (span, related) = diagnostic
        .remarks
        .split_first()
        .map_or((Span::default(), &[][..]), |(own, others)| (own.span, others));
    result(if is_limit { UNKNOWN } else { INVALID }, &text, &diagnostic.source_text, span, related)
}

pub fn log(results: Vec<Value>) -> String {
    let rule = |(id, level, text)| json!({ "id": id, "shortDescription": message(text), "defaultConfiguration": { "level": level } });
    let rules = [REACHABLE, UNKNOWN, INVALID].map(rule);
    let driver = json!({ "name": "pvas", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
    let is_successful = results.iter().all(|result| result["ruleId"] != INVALID.0);
    let mut run = json!({ "tool": { "driver": driver }, "columnKind": "unicodeCodePoints", "invocations": [{ "executionSuccessful": is_successful }] });
    run["results"] = Value::Array(results);
    let mut log = json!({ "$schema": SCHEMA, "version": "2.1.0" });
    log["runs"] = Value::Array(vec![run]);
    to_text(&log)
}
