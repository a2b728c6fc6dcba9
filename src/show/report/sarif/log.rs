//! Collects results within GitHub's limits, and says what was cut to stay within them.
//!
//! Each result is kept as its text, which takes a tenth of the memory of a tree of values.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::fingerprints::Fingerprints;
use super::places::{PathBytes, message};
use super::rules::Rule;
use crate::model::source::{Source, Span};
use crate::show::explain::bounds::SpanRemark;
use crate::show::explain::findings::{Finding, Verdict};
use crate::show::explain::recursion::{CycleCall, Recursion};
use crate::show::report::abridge::{Room, abridge};
use crate::show::report::diagnostic::Diagnostic;
use crate::show::report::human::{final_state, headline, reason_text, run_notes};
use crate::show::report::json::to_text;
use crate::show::report::outline::TraceOutline;
use crate::show::report::survey::concern::{Concern, alarm, call_text, chain};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// GitHub rejects a log with more results, or a result with more steps or places.
const MOST_RESULTS: usize = 25_000;
const MOST_STEPS: usize = 10_000;
const MOST_RELATED: usize = 999;

/// It also rejects a log of over 10 MB compressed. These steps come to about 1 MB.
const MOST_STEPS_IN_ALL: usize = 50_000;

/// Once fewer steps than this are left in all, a flow would say too little.
const FEWEST_STEPS: usize = 20;

#[derive(Clone, Debug, Default)]
pub struct Log {
    pub paths: PathBytes,
    /// By rule, then by the order in which they came.
    results: BTreeMap<(Rule, usize), Box<str>>,
    offered: usize,
    steps: usize,
    flows_cut: usize,
    flows_left_out: usize,
    has_invalid_model: bool,
    notifications: Vec<Value>,
}

/// What every result has.
struct ResultParts<'a> {
    rule: Rule,
    text: String,
    source: &'a Source,
    span: Span,
    related: &'a [SpanRemark],
    /// A fingerprint that depends on no line.
    name: Option<String>,
}

/// The text of an object, with one more member that is text already.
fn with_member(object: &Value, key: &str, value: &str) -> String {
    let mut text = to_text(object);
    text.pop();
    text + &format!(",\"{key}\":{value}}}")
}

fn finding_text(finding: &Finding) -> String {
    if let Verdict::Unknown(reason) = &finding.verdict {
        return format!("{}: {}", headline(finding), reason_text(reason));
    }
    let mut text = alarm(finding);
    if !finding.calls().is_empty() {
        return format!("{text} ({})", chain(finding.calls()));
    }
    if let Some(state) = final_state(finding).filter(|_| finding.height.is_some()) {
        text += &format!(", {state}");
    }
    if let Some(notes) = run_notes(finding) {
        text += &format!("; {notes}");
    }
    text
}

impl Log {
    /// Counts a result, and makes room for it unless the log is full of more urgent ones.
    fn admits(&mut self, rule: Rule) -> bool {
        self.offered += 1;
        self.has_invalid_model |= rule == Rule::InvalidModel;
        if self.results.len() < MOST_RESULTS {
            return true;
        }
        self.results.last_entry().filter(|last| last.key().0 > rule).map(|it| it.remove()).is_some()
    }

    fn add(
        &mut self,
        outcome: ResultParts,
        flows: Option<String>,
        fingerprints: &mut Fingerprints,
    ) {
        let ResultParts { rule, text, source, span, related, name } = outcome;
        let mut result = json!({
            "ruleId": rule.id(),
            "level": rule.level(),
            "message": message(&text),
            "locations": [self.paths.location(source, span)],
            "partialFingerprints": fingerprints.at(source, span.start()),
        });
        if let Some(name) = name {
            result["partialFingerprints"]["pvasFinding/v1"] = name.into();
        }
        if !related.is_empty() {
            // The schema wants them distinct, and a cycle may make one call twice.
            let distinct: IndexSet<_> = related.iter().map(|it| (it.span, &it.text)).collect();
            let place = |(span, text): (Span, &String)| self.paths.annotated(source, span, text);
            result["relatedLocations"] =
                distinct.into_iter().take(MOST_RELATED).map(place).collect();
        }
        let text =
            flows.map_or_else(|| to_text(&result), |it| with_member(&result, "codeFlows", &it));
        self.results.insert((rule, self.offered), text.into());
    }

    /// The code flow of a finding, cut to a fair share of the steps that are left.
    fn flows(
        &mut self,
        finding: &Finding,
        source: &Source,
        still_to_come: usize,
    ) -> Option<String> {
        let entries = finding.trace.as_ref().ok().filter(|entries| !entries.is_empty())?;
        let left = MOST_STEPS_IN_ALL.saturating_sub(self.steps);
        if left < FEWEST_STEPS {
            self.flows_left_out += 1;
            return None;
        }
        // Half is kept back for later files.
        let share = (left / 2 / still_to_come).clamp(FEWEST_STEPS, MOST_STEPS);
        let outline = TraceOutline::new(entries);
        let lines = abridge(&outline, Room { usual: share, most: share });
        self.steps += lines.len();
        self.flows_cut += usize::from(lines.len() < entries.len());
        Some(self.paths.code_flows(source, finding.site.span, &outline, &lines, finding.variable()))
    }

    /// The code flow of a cycle, unless it does not fit the steps that are left.
    fn cycle_flows(&mut self, source: &Source, calls: &[SpanRemark]) -> Option<String> {
        if calls.len() > MOST_STEPS.min(MOST_STEPS_IN_ALL.saturating_sub(self.steps)) {
            self.flows_left_out += 1;
            return None;
        }
        self.steps += calls.len();
        Some(self.paths.nested_calls(source, calls))
    }

    /// Adds a result for each location that is not unreachable.
    pub fn add_findings(&mut self, findings: &[Finding], source: &Source) {
        let has_run =
            |it: &Finding| matches!(it.verdict, Verdict::Reachable { .. }) && it.calls().is_empty();
        let mut runs = findings.iter().filter(|it| has_run(it)).count();
        let mut fingerprints = Fingerprints::default();
        for finding in findings {
            let Some(rule) = Rule::of(Concern::of(finding)).filter(|&it| self.admits(it)) else {
                continue;
            };
            let remark = |call: &CycleCall| SpanRemark { span: call.span, text: call_text(call) };
            let mut related: Vec<SpanRemark> = finding.calls().iter().map(remark).collect();
            // A cycle stands at its first call, which tells it from other cycles of the function.
            let (mut span, mut flows) = (finding.site.span, None);
            if let Some(first) = related.first() {
                (span, flows) = (first.span, self.cycle_flows(source, &related));
            } else {
                related.clone_from(&finding.remarks);
            }
            if let Some(Recursion::Cycle { missed: Some(guard), .. }) = &finding.recursion {
                related.push(SpanRemark {
                    span: guard.span,
                    text: format!("the guard: {}", guard.text),
                });
            }
            if has_run(finding) {
                flows = self.flows(finding, source, runs);
                runs -= 1;
            }
            let (text, name) = (finding_text(finding), fingerprints.of_finding(finding));
            let outcome = ResultParts { rule, text, source, span, related: &related, name };
            self.add(outcome, flows, &mut fingerprints);
        }
    }

    /// Adds a result for each diagnostic. Those of a file that a limit kept unread are `unknown`.
    pub fn add_diagnostics(&mut self, diagnostics: &[Diagnostic], is_limit: bool) {
        let (mut fingerprints, mut last_source) = (Fingerprints::default(), None::<&Source>);
        for diagnostic in diagnostics {
            let source = &diagnostic.source_text;
            let rule = match (is_limit, diagnostic.is_warning) {
                (true, _) => Rule::Unknown,
                (false, true) => Rule::SuspiciousModel,
                (false, false) => Rule::InvalidModel,
            };
            if !self.admits(rule) {
                continue;
            }
            if last_source
                .replace(source)
                .is_some_and(|last| !std::ptr::eq(last.text(), source.text()))
            {
                fingerprints = Fingerprints::default();
            }
            let text = match diagnostic.advice() {
                Some(advice) => format!("{diagnostic}; {advice}"),
                None => diagnostic.to_string(),
            };
            let (span, related) = match diagnostic.remarks.split_first() {
                Some((own, others)) => (own.span, others),
                None => (Span::default(), &[][..]),
            };
            let outcome = ResultParts { rule, text, source, span, related, name: None };
            self.add(outcome, None, &mut fingerprints);
        }
    }

    pub fn add_assumptions(&mut self, assumptions: &[String], file: &str) {
        for assumption in assumptions {
            self.notifications.push(json!({
                "level": "note",
                "message": message(&format!("The verdicts assume: {assumption}")),
                "locations": [self.paths.file(file)],
            }));
        }
    }

    pub fn into_text(mut self) -> String {
        let cuts = [
            (self.offered - self.results.len(), "Results left out, from the least urgent"),
            (self.flows_cut, "Code flows with steps left out"),
            (self.flows_left_out, "Code flows left out"),
        ];
        for (number, what) in cuts.into_iter().filter(|(number, _)| *number > 0) {
            let text = format!(
                "{what}: {number}. The log stays within the limits of GitHub's code scanning; \
                 `--format json` has everything."
            );
            self.notifications.push(json!({ "level": "warning", "message": message(&text) }));
        }
        let mut invocation = json!({ "executionSuccessful": !self.has_invalid_model });
        if !self.notifications.is_empty() {
            invocation["toolExecutionNotifications"] = self.notifications.into();
        }
        let rules = Rule::ALL.map(Rule::descriptor);
        let driver =
            json!({ "name": "pvas", "version": env!("CARGO_PKG_VERSION"), "rules": rules });
        let mut text = format!(
            r#"{{"$schema":"{SCHEMA}","version":"2.1.0","runs":[{{"tool":{},"invocations":[{}],"#,
            to_text(&json!({ "driver": driver })),
            to_text(&invocation),
        );
        text += r#""columnKind":"unicodeCodePoints","results":["#;
        let mut results: Vec<_> = self.results.into_iter().collect();
        results.sort_unstable_by_key(|((_, order), _)| *order);
        for (index, (_, result)) in results.into_iter().enumerate() {
            text += if index > 0 { "," } else { "" };
            text += &result;
        }
        text + "]}]}"
    }
}
