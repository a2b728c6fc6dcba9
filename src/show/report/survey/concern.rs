//! What each finding of a survey means to a maintainer, in words that need no knowledge of
//! counters.

use crate::model::location::SiteKind;
use crate::read::syntax::problem::count;
use crate::show::explain::findings::{Finding, Verdict, stem};
use crate::show::explain::numbers::one_line;
use crate::show::explain::recursion::{CycleCall, CycleKind, Guard, Recursion};
use crate::show::report::human::headline;

/// A longer cycle is named by its first functions.
const FUNCTIONS_NAMED: usize = 5;
const LONGEST_GUARD: usize = 60;

/// The most alarming is the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Concern {
    EvadedGuard,
    Unbalanced,
    /// Any other reachable location, such as a call of `reach_error`.
    Reached,
    NoGuard,
    DeepData,
    Undecided,
    Bounded,
    Balanced,
    /// Any other unreachable location.
    Excluded,
}

impl Concern {
    pub fn of(finding: &Finding) -> Concern {
        match (&finding.verdict, &finding.recursion, finding.site.kind) {
            (Verdict::Unknown(_), ..) => Concern::Undecided,
            (Verdict::Unreachable, _, SiteKind::Recursion) => Concern::Bounded,
            (Verdict::Unreachable, _, SiteKind::Balance) => Concern::Balanced,
            (Verdict::Unreachable, ..) => Concern::Excluded,
            (_, Some(Recursion::Cycle { kind, .. }), _) => match kind {
                CycleKind::EvadesGuard => Concern::EvadedGuard,
                CycleKind::Unguarded => Concern::NoGuard,
                CycleKind::FollowsData => Concern::DeepData,
            },
            (_, _, SiteKind::Balance) => Concern::Unbalanced,
            _ => Concern::Reached,
        }
    }

    /// So many findings of this kind, for the tally.
    pub fn counted(self, number: usize) -> String {
        let (noun, rest) = match self {
            Concern::EvadedGuard => ("cycle", " evading a guard"),
            Concern::Unbalanced => ("unbalanced function", ""),
            Concern::Reached => ("reachable error", ""),
            Concern::NoGuard => ("cycle", " with no guard"),
            Concern::DeepData => ("cycle", " as deep as the data"),
            Concern::Undecided => return format!("{number} unknown"),
            Concern::Bounded => ("bounded recursion", ""),
            Concern::Balanced => ("balanced function", ""),
            Concern::Excluded => ("unreachable error", ""),
        };
        count(number, noun) + rest
    }
}

/// The `F` of `recursion@F#2`.
pub fn function_of(finding: &Finding) -> &str {
    let name = stem(finding.name());
    name.split_once('@').map_or(name, |(_, function)| function)
}

/// What is wrong at a reachable location, in a sentence.
pub fn alarm(finding: &Finding) -> String {
    let function = function_of(finding);
    match (&finding.recursion, finding.site.kind, &finding.variable) {
        (Some(Recursion::Cycle { why, .. }), ..) => {
            format!("`{function}` can recurse without limit: this cycle {why}")
        }
        (_, SiteKind::Balance, Some(lock)) => {
            format!("`{function}` can return with `{lock}` out of balance")
        }
        (_, SiteKind::Balance, None) => format!("`{function}` can return out of balance"),
        _ => headline(finding),
    }
}

/// `parse → list → parse`.
pub fn chain(calls: &[CycleCall]) -> String {
    let mut names: Vec<&str> = calls.iter().map(|call| call.caller.as_str()).collect();
    if names.len() > FUNCTIONS_NAMED {
        names.truncate(FUNCTIONS_NAMED - 1);
        names.push("…");
    }
    names.extend(calls.last().map(|call| call.callee.as_str()));
    names.join(" → ")
}

/// `parse calls list`.
pub fn call_text(call: &CycleCall) -> String {
    let verb = if call.is_guess { "may call" } else { "calls" };
    format!("{} {verb} {}", call.caller, call.callee)
}

/// A guard within a sentence. Words about a flag have their own quotes.
pub fn guard_text(guard: &Guard) -> String {
    let text = one_line(&guard.text, LONGEST_GUARD);
    if text.contains('`') { text } else { format!("`{text}`") }
}
