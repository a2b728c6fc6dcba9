//! The methods for questions that are not monotone, in the order in which they get their turns.
//!
//! Each turn is there for some kind of model that the earlier ones leave open, and names it.

use std::fmt;

use super::effort::{BRIEF, Effort, FAIR, GLANCE, LONG, LONGEST, MANY_VALUES};
use super::relational::precision::{Merging, Precision};

#[derive(Clone, Copy)]
pub enum Method {
    /// Concrete values, with `*` sampled this close to the model's constants.
    Tabulate {
        margin: i64,
        counts_frames: bool,
    },
    /// The monotone procedure, with all other tests dropped.
    Relax,
    Relate(Precision),
    /// A measure on the pending calls, over summaries of this precision.
    Measure(Precision),
}

pub type Turn = (Method, Effort);

const fn pieces(quota: usize, merging: Merging) -> Precision {
    Precision { quota, merging, is_bold: false, counts_frames: false }
}

const fn with_frames(quota: usize, merging: Merging) -> Precision {
    Precision { counts_frames: true, ..pieces(quota, merging) }
}

use Merging::{ByBoth, ByInput, Never, Together};
use Method::{Measure, Relate, Relax, Tabulate};

/// These go before the monotone questions, so that a hard one of those does not starve them.
pub const CHEAP: &[Turn] = &[
    // Short runs, and models with few states.
    (Tabulate { margin: 1, counts_frames: false }, GLANCE),
    // Counters that calls leave as they found them, and long loops.
    (Relate(pieces(8, Together)), BRIEF),
    // Procedures that do one thing below a limit and another above it.
    (Relate(pieces(8, ByInput(0))), FAIR),
    // A `counter` that grows by a factor or faster, and cannot get as high as is asked.
    (Relax, BRIEF),
];

pub const COSTLY: &[Turn] = &[
    // Models with thousands of states.
    (Tabulate { margin: 4, counts_frames: false }, MANY_VALUES),
    // Runs that are made of several loops, each with its own count.
    (Relate(pieces(40, Never)), FAIR),
    // Runs to one value, through cycles of different strides.
    (Relate(Precision { is_bold: true, ..pieces(24, Never) }), FAIR),
    // Proofs that depend on the single values next to a limit.
    (Relate(pieces(0, ByInput(4))), LONG),
    // Proofs that a value between two others is never returned.
    (Relate(pieces(24, ByBoth(0))), LONG),
    // Recursions whose relation is finite, but has hundreds of cases.
    (Relate(pieces(400, ByInput(0))), LONGEST),
];

/// The same for the questions that depend on the stack's height.
pub const CHEAP_IF_TALL: &[Turn] = &[
    // Low stacks.
    (Tabulate { margin: 1, counts_frames: true }, GLANCE),
    // Recursions under a guard, and cycles that get round it.
    (Measure(pieces(8, ByInput(0))), FAIR),
];

pub const COSTLY_IF_TALL: &[Turn] = &[
    // Bounds that hold for each low height by itself.
    (Relate(with_frames(24, ByInput(0))), FAIR),
    // The tallest run, where it leaves its cycle for the last few frames.
    (Relate(with_frames(100, Never)), LONG),
    // The exact height, where calls count different amounts towards the guard.
    (Measure(pieces(4, ByInput(4))), LONG),
    (Relate(with_frames(400, ByBoth(0))), LONGEST),
];

impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Tabulate { .. } => out.write_str("concrete values"),
            Relax => out.write_str("the monotone procedure, relaxed"),
            Relate(precision) => write!(out, "relational summaries ({precision})"),
            Measure(precision) => write!(out, "a measure on the calls ({precision})"),
        }
    }
}
