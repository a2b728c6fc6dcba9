//! The variables that may bound a recursion: those that it steps, and compares before a call.
//!
//! ```text
//! vicinity     the members of the recursion and their helpers
//! comparisons  the tests in and near the recursion
//! shortlist    the counters that they may be about
//! limits       whether a variable that a counter is compared with is a limit
//! profile      the likeliest test of one counter, and the functions that use it
//! stray        a test that reads like a guard, though it gives no candidate
//! ```
//!
//! Nothing here is trusted but the ranges that the report lists as assumptions. A candidate is a
//! guard only if the engine proves so.

mod comparisons;
mod limits;
mod profile;
mod shortlist;
mod stray;
mod vicinity;

use self::comparisons::tests;
use self::profile::candidate;
use self::shortlist::shortlist;
pub use self::stray::stray_test;
use self::vicinity::Vicinity;
pub use self::vicinity::near;
use super::tangle::Tangle;
use crate::base::graph::Set;
use crate::c::analysis::Analysis;
use crate::c::analysis::direct::Link;
use crate::c::analysis::uses::Given;
use crate::c::program::FunctionId;
use crate::c::question::Counter;
use crate::model::source::Span;
use crate::survey::Project;
use crate::survey::names::sounds_like_depth;

/// At most so many variables without a telling name are tried for one tangle.
const MOST_CANDIDATES: usize = 6;

/// A variable that may bound a recursion.
#[derive(Clone)]
pub struct Candidate {
    pub counter: Counter,
    /// The test that is most likely the guard, and its function.
    pub test: Span,
    pub tester: FunctionId,
    /// The members that step the counter, themselves or by a helper.
    steppers: Set<FunctionId>,
    /// The functions near the tangle that step or test the counter, or call one that does.
    pub helpers: Set<FunctionId>,
    /// A store to the limit, or of a first value, that could not be traced.
    pub untraced: Option<Span>,
    /// The function without a body that its test calls, where it neither returns nor jumps.
    pub outside_stop: Option<FunctionId>,
    is_deliberate: bool,
}

impl Candidate {
    /// Whether it was likely written to limit the depth, and does not just happen to be compared.
    pub fn looks_like_guard(&self) -> bool {
        self.is_deliberate
    }

    /// Whether its name is a telling one, such as `depth`.
    pub fn is_named(&self) -> bool {
        sounds_like_depth(&self.counter.name)
    }

    /// Whether a member steps the counter or tests it.
    pub fn is_kept_by(&self, member: FunctionId) -> bool {
        member == self.tester
            || self.helpers.contains(&self.tester) && self.steppers.contains(&member)
    }

    /// Whether a call seems to come with a step of the counter.
    pub fn pays_for(&self, analysis: &Analysis, link: &Link) -> bool {
        let mut passed =
            analysis.program.functions[link.callee].parameters.iter().zip(&link.call.arguments);
        self.steppers.contains(&link.caller)
            || passed.any(|(parameter, it)| {
                self.counter.cells.contains(parameter) && Given::of(&it.value).is_step()
            })
    }
}

/// The variables that may bound a tangle, the likeliest first.
pub fn candidates(project: &Project, tangle: &Tangle) -> Vec<Candidate> {
    let vicinity = Vicinity::new(project, tangle);
    let tests = tests(&vicinity);
    let mut candidates = Vec::new();
    let mut unnamed = 0;
    for tested in shortlist(&vicinity, &tests) {
        let counter = tested.counter(&vicinity.local);
        let Some(candidate) = candidate(&vicinity, counter, &tested.tests) else { continue };
        if !tangle.links.iter().any(|link| candidate.pays_for(&project.analysis, link)) {
            continue;
        }
        unnamed += usize::from(!candidate.is_named());
        if unnamed > MOST_CANDIDATES {
            break;
        }
        candidates.push(candidate);
    }
    candidates
}
