//! Messages, places and code flows.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::model::source::{Source, Span};
use crate::show::explain::bounds::SpanRemark;
use crate::show::explain::trace::Happening;
use crate::show::report::abridge::TraceLine;
use crate::show::report::json::to_text;
use crate::show::report::outline::TraceOutline;
use crate::show::report::wording::{change_text, line_text};

/// A path as a URI reference: relative if the path is, else with the `file` scheme.
fn uri(path: &[u8]) -> String {
    let path = path.iter().map(|&byte| if cfg!(windows) && byte == b'\\' { b'/' } else { byte });
    let path: Vec<u8> = path.collect();
    let has_drive = cfg!(windows) && path.get(1..3) == Some(b":/");
    let scheme = match path.first() {
        _ if has_drive => "file:///",
        Some(b'/') => "file://",
        _ => "",
    };
    path.into_iter().fold(scheme.to_string(), |mut uri, byte| {
        let is_plain =
            byte.is_ascii_alphanumeric() || b"-._~/".contains(&byte) || (has_drive && byte == b':');
        _ = if is_plain { write!(uri, "{}", byte as char) } else { write!(uri, "%{byte:02X}") };
        uri
    })
}

/// SARIF reads braces as placeholders and square brackets as links.
pub fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}").replace('[', "\\[").replace(']', "\\]");
    json!({ "text": text })
}

/// The bytes of the paths that are not what their files are called.
#[derive(Clone, Debug, Default)]
pub struct PathBytes(pub FxHashMap<String, Vec<u8>>);

impl PathBytes {
    pub fn file(&self, name: &str) -> Value {
        let path = self.0.get(name).map_or(name.as_bytes(), Vec::as_slice);
        json!({ "physicalLocation": { "artifactLocation": { "uri": uri(path) } } })
    }

    pub fn location(&self, source: &Source, span: Span) -> Value {
        let span = source.within_one_file(span);
        let (start, end) = (source.position(span.start()), source.position(span.end()));
        let mut location = self.file(source.name_at(span.start()));
        location["physicalLocation"]["region"] = json!({
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        });
        location
    }

    pub fn annotated(&self, source: &Source, span: Span, text: &str) -> Value {
        let mut location = self.location(source, span);
        location["message"] = message(text);
        location
    }

    /// The text of `codeFlows` for calls that lead each into the next.
    pub fn nested_calls(&self, source: &Source, calls: &[SpanRemark]) -> String {
        let step = |(depth, call): (usize, &SpanRemark)| {
            let location = self.annotated(source, call.span, &call.text);
            json!({ "location": location, "nestingLevel": depth })
        };
        let steps: Vec<Value> = calls.iter().enumerate().map(step).collect();
        to_text(&json!([{ "threadFlows": [{ "locations": steps }] }]))
    }

    /// The text of `codeFlows` for some lines of the trace that leads to `site`.
    pub fn code_flows(
        &self,
        source: &Source,
        site: Span,
        outline: &TraceOutline,
        lines: &[TraceLine],
        variable: Option<&str>,
    ) -> String {
        // A fold has no place of its own, so it takes that of the next step.
        let mut span = site;
        let steps = lines.iter().rev().map(|line| {
            let entry = &outline.entries[line.first()];
            if let Happening::Step(step) = &entry.happening {
                span = step.span;
            }
            let mut text = line_text(outline, line);
            if let Some(change) = change_text(outline, line, variable) {
                _ = write!(text, "; {change}");
            }
            let location = self.annotated(source, span, &text);
            to_text(&json!({ "location": location, "nestingLevel": entry.depth }))
        });
        let mut steps: Vec<String> = steps.collect();
        steps.reverse();
        format!(r#"[{{"threadFlows":[{{"locations":[{}]}}]}}]"#, steps.join(","))
    }
}
