//! The methods for questions that are not monotone, in the order in which they get their turns.

use std::fmt;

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

/// One try of a method. Effort is counted in steps, so a verdict does not depend on the machine.
pub struct Turn {
    pub method: Method,
    pub effort: u64,
    /// The further effort for each rule of the grammar.
    pub per_rule: u64,
}

const fn turn(method: Method, effort: u64, per_rule: u64) -> Turn {
    Turn { method, effort, per_rule }
}

const fn values(margin: i64) -> Method {
    Tabulate { margin, counts_frames: false }
}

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
    turn(values(1), 2_000, 1),
    turn(Relate(pieces(8, Together)), 20_000, 100),
    turn(Relate(pieces(8, ByInput(0))), 100_000, 200),
    turn(Relax, 30_000, 100),
];

pub const COSTLY: &[Turn] = &[
    turn(Relate(pieces(0, Together)), 50_000, 200),
    turn(values(4), 50_000, 20),
    turn(Relate(pieces(40, Never)), 100_000, 200),
    turn(Relate(Precision { is_bold: true, ..pieces(24, Never) }), 50_000, 100),
    turn(Relate(pieces(0, ByInput(4))), 300_000, 200),
    turn(Relate(pieces(24, ByBoth(0))), 300_000, 200),
    turn(Relate(pieces(0, ByInput(16))), 800_000, 200),
    turn(values(32), 1_500_000, 50),
    turn(Relate(pieces(0, ByBoth(8))), 1_000_000, 200),
    turn(Relate(pieces(400, ByInput(0))), 600_000, 200),
    turn(Relate(pieces(0, ByInput(64))), 1_000_000, 200),
];

/// The same for the questions that depend on the stack's height.
pub const CHEAP_IF_TALL: &[Turn] = &[
    turn(Tabulate { margin: 1, counts_frames: true }, 2_000, 4),
    turn(Measure(pieces(8, ByInput(0))), 100_000, 400),
];

pub const COSTLY_IF_TALL: &[Turn] = &[
    turn(Tabulate { margin: 4, counts_frames: true }, 100_000, 20),
    turn(Relate(with_frames(24, ByInput(0))), 100_000, 200),
    turn(Measure(pieces(0, Together)), 100_000, 400),
    turn(Measure(pieces(24, ByBoth(0))), 300_000, 600),
    turn(Relate(with_frames(100, Never)), 300_000, 200),
    turn(Measure(pieces(4, ByInput(4))), 500_000, 600),
    turn(Relate(with_frames(0, ByInput(8))), 800_000, 200),
    turn(Relate(with_frames(400, ByBoth(0))), 1_000_000, 200),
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
