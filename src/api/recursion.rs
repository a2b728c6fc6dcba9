//! What a survey of a C program found about its recursions, as data.

use num_bigint::BigInt;

use super::place::{Place, Remark};
use crate::show::explain::findings::Finding;
use crate::show::explain::recursion::{CycleCall, CycleKind, Guard, Recursion};

/// A recursion that its guards keep short.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BoundedRecursion {
    /// The functions that call each other.
    pub functions: Vec<String>,
    /// The tests that bound it, each with its text.
    pub guards: Vec<Remark>,
    /// The greatest number of frames that the functions have together.
    pub frames: BigInt,
}

/// A cycle of calls that nothing bounds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct UnboundedCycle {
    /// Why nothing bounds it.
    pub kind: CycleKind,
    /// Its calls in order, so that the last callee is the first caller.
    pub calls: Vec<RecursiveCall>,
    /// The guard that it gets round, with its text.
    pub missed_guard: Option<Remark>,
    /// What it does wrong, such as "does not pass the guard". The wording may change.
    pub why: String,
    /// The first function of its recursion, which all cycles of that recursion share.
    pub family: String,
}

/// One call of an [`UnboundedCycle`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RecursiveCall {
    /// The function that makes it.
    pub caller: String,
    /// The function that it leads to.
    pub callee: String,
    /// Where it stands.
    pub place: Place,
    /// Whether it goes through a pointer or a callback, so that it may never lead there.
    pub is_guess: bool,
}

impl Finding {
    fn guard_remark(&self, guard: &Guard) -> Remark {
        Remark { place: Place::new(&self.source, guard.span), text: guard.text.clone() }
    }

    /// For an unreachable `recursion@F`, what bounds the recursion.
    pub fn bounded_recursion(&self) -> Option<BoundedRecursion> {
        let Some(Recursion::Bounded { functions, guards, frames }) = &self.recursion else {
            return None;
        };
        let guards = guards.iter().map(|guard| self.guard_remark(guard)).collect();
        Some(BoundedRecursion { functions: functions.clone(), guards, frames: frames.to_big() })
    }

    /// For a reachable `recursion@F`, the cycle.
    pub fn unbounded_cycle(&self) -> Option<UnboundedCycle> {
        let Some(Recursion::Cycle { kind, calls, missed, why, family }) = self.recursion.clone()
        else {
            return None;
        };
        let call = |CycleCall { caller, callee, span, is_guess }| RecursiveCall {
            caller,
            callee,
            place: Place::new(&self.source, span),
            is_guess,
        };
        let missed_guard = missed.map(|guard| self.guard_remark(&guard));
        let calls = calls.into_iter().map(call).collect();
        Some(UnboundedCycle { kind, calls, missed_guard, why, family })
    }
}
