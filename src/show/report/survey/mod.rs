//! The recursions and pairs of a C program as text for its maintainer, most alarming first.

pub mod concern;
mod page;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use indexmap::IndexMap;

use self::concern::{Concern, alarm, call_text, chain, function_of, guard_text};
use self::page::Page;
use super::caveats::Caveats;
use super::human::{draw, headline, reason_text, run_notes};
use super::style::{Paint, Style};
use super::trace;
use crate::model::source::Source;
use crate::read::syntax::problem::count;
use crate::show::explain::bounds::SpanRemark;
use crate::show::explain::findings::{Finding, Reason, Verdict};
use crate::show::explain::numbers::readable;
use crate::show::explain::recursion::{CycleCall, Guard, Recursion};

/// Without `--full-trace`: the cycles of one kind in one recursion, the calls of one cycle, the
/// functions and guards of a bounded recursion, and the locations unknown for one reason.
const CYCLES_SHOWN: usize = 3;
const CALLS_SHOWN: usize = 12;
const NAMES_SHOWN: usize = 2;
const UNKNOWNS_SHOWN: usize = 5;

const ALARM: (Paint, &str) = (Paint::Red, "×");
const DOUBT: (Paint, &str) = (Paint::Yellow, "?");
const PROOF: (Paint, &str) = (Paint::Green, "✓");

/// The items to show and the number of the others. Counting one would take as much room as it does.
fn abridged<'a, T>(items: &'a [T], most: usize, style: &Style) -> (&'a [T], usize) {
    let shown = if style.full_traces || items.len() <= most + 1 { items.len() } else { most };
    (&items[..shown], items.len() - shown)
}

/// `a, b and 3 more`.
fn listed(names: &[String], style: &Style) -> String {
    match abridged(names, NAMES_SHOWN, style) {
        ([others @ .., last], 0) if !others.is_empty() => {
            format!("{} and {last}", others.join(", "))
        }
        (shown, 0) => shown.concat(),
        (shown, hidden) => format!("{} and {hidden} more", shown.join(", ")),
    }
}

/// The findings with each key, in the order in which the keys first come.
fn grouped<'a>(
    findings: &[&'a Finding],
    key: impl Fn(&Finding) -> String,
) -> IndexMap<String, Vec<&'a Finding>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    findings.iter().for_each(|&finding| groups.entry(key(finding)).or_default().push(finding));
    groups
}

fn has_guessed_call(finding: &Finding) -> bool {
    finding.calls().iter().any(|call| call.is_guess)
}

fn write_run(page: &mut Page, finding: &Finding) {
    if !page.style.full_traces {
        return;
    }
    if let Some(notes) = run_notes(finding) {
        page.note(Paint::Dim, 4, &notes);
    }
    trace::render(&mut page.text, finding, page.style);
}

fn write_cycle(page: &mut Page, finding: &Finding) {
    page.item(ALARM, &alarm(finding));
    let (calls, hidden) = abridged(finding.calls(), CALLS_SHOWN, page.style);
    let row = |call: &CycleCall| SpanRemark { span: call.span, text: call_text(call) };
    let mut rows: Vec<SpanRemark> = calls.iter().map(row).collect();
    if let Some(Recursion::Cycle { missed: Some(guard), .. }) = &finding.recursion {
        rows.push(SpanRemark { span: guard.span, text: "the guard".into() });
    }
    page.table(&rows);
    if hidden > 0 {
        page.note(Paint::Dim, 4, &format!("the cycle has {}", count(hidden, "more call")));
    }
    write_run(page, finding);
}

/// `free → free (tree.c:9)`, or the name of a location that is no cycle with its place.
fn brief(page: &Page, finding: &Finding) -> String {
    match finding.calls() {
        [] => format!("{} ({})", finding.name(), page.place(finding.site.span)),
        calls => {
            let guess = if has_guessed_call(finding) { ", through a pointer" } else { "" };
            format!("{} ({}{guess})", chain(calls), page.place(calls[0].span))
        }
    }
}

fn write_cycles(page: &mut Page, concern: Concern, findings: &[&Finding]) {
    let is_brief = concern == Concern::DeepData && !page.style.full_traces;
    if is_brief {
        page.note(Paint::Cyan, 2, "With no guard, and as deep as the data that they go down:");
    }
    // The cycles of one recursion stay together, but no guessed cycle comes before a sure one.
    let (guessed, sure): (Vec<_>, Vec<_>) = findings.iter().partition(|it| has_guessed_call(it));
    let family = |finding: &Finding| match &finding.recursion {
        Some(Recursion::Cycle { family, .. }) => family.clone(),
        _ => String::new(),
    };
    for (family, cycles) in [sure, guessed].iter().flat_map(|part| grouped(part, family)) {
        let (shown, hidden) = abridged(&cycles, CYCLES_SHOWN, page.style);
        for finding in shown {
            if is_brief {
                page.item(ALARM, &brief(page, finding));
            } else {
                page.gap();
                write_cycle(page, finding);
            }
        }
        if hidden > 0 {
            let text = format!("and {hidden} more such cycles in the recursion of `{family}`");
            page.note(Paint::Dim, 4, &text);
        }
    }
}

fn write_unbalanced(page: &mut Page, finding: &Finding) {
    page.gap();
    page.item(ALARM, &alarm(finding));
    let function = [SpanRemark { span: finding.site.span, text: "here".into() }];
    page.table(if finding.remarks.is_empty() { &function } else { &finding.remarks });
    write_run(page, finding);
}

/// What makes a model not monotone would mean nothing to a maintainer.
fn is_about_the_model(finding: &Finding) -> bool {
    finding.verdict == Verdict::Unknown(Reason::NotMonotone)
}

fn write_undecided(page: &mut Page, findings: &[&Finding]) {
    let reason = |finding: &Finding| match &finding.verdict {
        Verdict::Unknown(reason) if !is_about_the_model(finding) => reason_text(reason),
        _ => "neither a proof nor a run was found".into(),
    };
    for (reason, findings) in grouped(findings, reason) {
        page.gap();
        page.note(Paint::Cyan, 2, &format!("Unknown: {reason}"));
        let (shown, hidden) = abridged(&findings, UNKNOWNS_SHOWN, page.style);
        for finding in shown {
            page.item(DOUBT, &brief(page, finding));
            if !is_about_the_model(finding) {
                page.table(&finding.remarks);
            }
        }
        if hidden > 0 {
            page.note(Paint::Dim, 4, &format!("and {hidden} more"));
        }
    }
}

fn write_bounded(page: &mut Page, finding: &Finding) {
    let place = page.place(finding.site.span);
    let Some(Recursion::Bounded { functions, guards, frames }) = &finding.recursion else {
        let because = finding.remarks.first().map_or("bounded", |remark| &remark.text);
        return page.item(PROOF, &format!("{} ({place}): {because}", function_of(finding)));
    };
    let guard = |guard: &Guard| format!("{} ({})", guard_text(guard), page.place(guard.span));
    let limits = guards.iter().filter_map(|it| it.limit.as_ref());
    let guards: Vec<String> = guards.iter().map(guard).collect();
    let by = match guards[..] {
        [] => format!(" ({place})"),
        _ => format!(", by {}", listed(&guards, page.style)),
    };
    let (functions, plural) = (listed(functions, page.style), *frames != 1.into());
    let frames = format!("{} frame{}", readable(frames), if plural { "s" } else { "" });
    let conditions: Vec<String> =
        limits.map(|(name, most)| format!("`{name}` is at most {}", readable(most))).collect();
    let provided = if conditions.is_empty() {
        String::new()
    } else {
        format!(", if {}", conditions.join(" and "))
    };
    page.item(PROOF, &format!("{functions}: at most {frames}{by}{provided}"));
}

fn write_section(page: &mut Page, concern: Concern, findings: &[&Finding]) {
    match concern {
        Concern::EvadedGuard | Concern::NoGuard | Concern::DeepData => {
            write_cycles(page, concern, findings)
        }
        Concern::Unbalanced => findings.iter().for_each(|it| write_unbalanced(page, it)),
        Concern::Reached => findings.iter().for_each(|it| draw(&mut page.text, it, page.style)),
        Concern::Undecided => write_undecided(page, findings),
        Concern::Bounded => {
            page.note(Paint::Cyan, 2, "Bounded:");
            findings.iter().for_each(|it| write_bounded(page, it));
        }
        Concern::Balanced | Concern::Excluded if page.style.full_traces => {
            findings.iter().for_each(|it| page.item(PROOF, &headline(it)));
        }
        Concern::Balanced | Concern::Excluded => {}
    }
    page.gap();
}

/// The findings by concern, what they assume, a tally, and what to do next.
pub fn render(findings: &[Finding], source: &Source, caveats: &Caveats, style: &Style) -> String {
    let mut sections = BTreeMap::<Concern, Vec<&Finding>>::new();
    findings.iter().for_each(|it| sections.entry(Concern::of(it)).or_default().push(it));
    let mut page = Page { text: String::new(), source, style };
    sections.iter().for_each(|(&concern, findings)| write_section(&mut page, concern, findings));
    page.text += &caveats.render_assumptions(style);

    let tally: Vec<_> = sections.iter().map(|(concern, it)| concern.counted(it.len())).collect();
    let mut tally = match sections.len() {
        0 => "no recursion or lock is left to check".into(),
        _ => tally.join(", "),
    };
    if !caveats.warnings.is_empty() {
        tally += &format!("; {}", count(caveats.warnings.len(), "warning"));
    }
    let paint = match sections.keys().next() {
        Some(&worst) if worst < Concern::Undecided => Paint::Red,
        Some(Concern::Undecided) => Paint::Yellow,
        _ => Paint::Green,
    };
    let is_in_one_file = findings.iter().all(|it| source.file_at(it.site.span.start()) == 0);
    page.note(
        paint,
        0,
        &format!("{}: {tally}", if is_in_one_file { source.name() } else { "In all" }),
    );
    if findings.iter().any(|finding| !finding.calls().is_empty()) {
        let hint = "To accept the cycles through F, pass `--bounded F` or write `// pvas: bounded` \
                    above it.";
        page.note(Paint::Dim, 0, hint);
    }
    if matches!(paint, Paint::Red) && !style.full_traces {
        let hint =
            "`--full-trace` shows everything, with the run to each alarm and what it guesses.";
        page.note(Paint::Dim, 0, hint);
    }
    page.text
}
