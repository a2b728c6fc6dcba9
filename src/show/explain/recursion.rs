//! What a finding says about a recursion of a C program.

use crate::base::int::Int;
use crate::model::source::Span;

#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "c"), allow(dead_code))]
pub enum Recursion {
    /// The guards keep these functions from ever having more than so many frames together.
    Bounded { functions: Vec<String>, guards: Vec<Guard>, frames: Int },
    /// A cycle of calls that nothing bounds.
    Cycle {
        kind: CycleKind,
        /// In order, so that the last callee is the first caller.
        calls: Vec<CycleCall>,
        /// The guard that it gets round.
        missed: Option<Guard>,
        /// A clause whose subject is the cycle, such as "does not pass the guard".
        why: String,
        /// The first function of its recursion, which all cycles of that recursion share.
        family: String,
    },
}

/// A test that limits how deep a recursion goes.
#[derive(Clone, Debug)]
pub struct Guard {
    /// The test as it is written, such as `p->depth >= 100`, or words such as "the flag `retry`".
    pub text: String,
    pub span: Span,
    /// The name of its limit if that is a variable, and the most that a proof takes it to be.
    pub limit: Option<(String, Int)>,
}

#[derive(Clone, Debug)]
pub struct CycleCall {
    pub caller: String,
    pub callee: String,
    pub span: Span,
    /// Whether it goes through a pointer or a callback, so that the program may never make it.
    pub is_guess: bool,
}

/// Why nothing bounds a cycle of calls. The most alarming kind is the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CycleKind {
    /// It gets round a guard of its recursion, or steps over, resets or shifts that guard.
    EvadesGuard,
    /// It has no guard.
    Unguarded,
    /// It has no guard, and each round goes down a structure, so it is as deep as that data.
    FollowsData,
}
