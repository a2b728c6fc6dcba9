//! What one model is to find out, and how much of the program it follows for that.

use std::sync::Arc;

use super::analysis::stores::Family;
use super::program::range::ValueRange;
use super::program::statement::Hazard;
use super::program::value::{Cause, Comparison};
use super::program::{CallId, FunctionId, VariableId};
use crate::base::graph::{Map, Set};

#[derive(Clone, Default)]
pub struct Question {
    pub counter: Option<Counter>,
    /// The functions that the model's `main` calls.
    pub roots: Vec<FunctionId>,
    pub opening: Opening,
    /// The functions on the way from the roots to the locations. Each call of one is in the model.
    pub inside: Set<FunctionId>,
    pub checks: Checks,
    pub frames: Option<Frames>,
    pub count: Option<Count>,
    /// The variables that are taken to have one value.
    pub fixed: Map<VariableId, i128>,
    /// Whatever the model follows besides the counter and the locals: a [`Cause::Cell`] or a
    /// [`Cause::Callee`] for each.
    pub focus: Set<Cause>,
    pub rigour: Rigour,
    /// The only callees, besides those `inside`, that may use a variable in a hasty model.
    pub helpers: Set<FunctionId>,

    /// Whether even the locals are left out, so that only the control flow remains.
    pub is_bare: bool,
    pub stakes: Stakes,
}

impl Question {
    /// Whether code without a body is taken to leave a flag alone: one that decides about a lock,
    /// or one that the user names in a condition.
    pub fn spares(&self, flag: VariableId) -> bool {
        let is_named = |it: &Proviso| it.cell() == Some(flag);
        self.count.is_some() || self.checks.balanced.values().flatten().any(is_named)
    }

    /// Whether a proof about its model is one about the program.
    pub fn keeps_all_runs(&self) -> bool {
        self.opening != Opening::Afresh && !matches!(self.rigour, Rigour::Hasty | Rigour::Certain)
    }
}

/// How much an answer is worth, which limits the size of the models and the work on each.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Stakes {
    /// One of many tries, as with a variable that only happens to be stepped and compared.
    Low,
    /// One of many cycles in a large recursion.
    Modest,
    #[default]
    Usual,
    /// The user has asked this very question.
    High,
}

/// The state in which the roots are called.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Opening {
    /// As the program starts. Then `main` is called once, and other roots any number of times.
    #[default]
    FromStart,
    /// At any moment of a run. One root is called, with any flags, and with the counter anywhere in
    /// its [`Counter::usual`] range.
    Anytime,
    /// The same, but with the counter at a first value. This loses runs, so no proof rests on it.
    Afresh,
}

/// How close the runs of the model are to those of the program. The first and the last lose some,
/// so no proof rests on those.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rigour {
    /// Like the next, and a callee that is no helper is taken to use no variable.
    Hasty,
    /// Calls and loops that have no bearing on the locations are taken to end.
    #[default]
    Lean,
    /// A call that may end the run is in the model, or is a guess.
    Careful,
    /// So is each loop that may not end. A run without a guess is then a run of the program.
    Strict,
    /// As before, and each guess ends the run.
    Certain,
}

/// The variable that the model's integer stands for.
#[derive(Clone)]
pub struct Counter {
    pub name: String,
    /// One global or field, or any number of variables of frames.
    pub cells: Set<VariableId>,
    /// Its part that pointers can lead to, or that outlives the frames.
    pub family: Option<Family>,
    /// The variables of frames that it may be copied from, if it lives in frames.
    pub sources: Set<VariableId>,
    /// Those, and the variables of frames that it may be copied to.
    pub copies: Set<VariableId>,
    /// Whether a call takes it up, so that its guard is an upper bound.
    pub counts_up: bool,
    /// The value of `--start`.
    pub start: Option<i128>,
    /// Its first values where no initialiser gives one; `None` for any.
    pub first: Option<Vec<i128>>,
    /// Whether those take the place of a global's zero, which only says that it is not set up yet.
    pub is_set_up: bool,
    /// The values that each instance is assumed to keep to. The model checks that its own steps do.
    pub usual: Option<ValueRange>,
    pub limit: Option<VariableLimit>,
    /// Only so many of its lowest bits count.
    pub low_bits: Option<u32>,
}

/// A variable that the counter is compared with, and the values that it is assumed to have.
#[derive(Clone)]
pub struct VariableLimit {
    pub cells: Set<VariableId>,
    pub range: ValueRange,
    /// Whether the counter starts below it and goes up by one, so that it cannot pass it unseen.
    pub is_met: bool,
}

/// The locations that stand in the C, or that flags add to it.
#[derive(Clone, Default)]
pub struct Checks {
    /// The functions that have them, and whose frames count.
    pub within: Set<FunctionId>,
    pub errors: bool,
    /// Both `assert` and overflow.
    pub asserts: bool,
    pub range: Option<(i128, i128)>,
    pub max_stack: Option<u64>,
    /// The functions that must be balanced, each under any of some conditions.
    pub balanced: Map<FunctionId, Vec<Proviso>>,
    /// Whether to ask that the counter moves, and that a recursion is entered.
    pub has_sentinels: bool,
}

/// When a function must be balanced.
#[derive(Clone)]
pub enum Proviso {
    Always,
    Result(Comparison, i128),
    Cell(VariableId, Comparison, i128),
}

impl Proviso {
    /// The variable that it tests.
    pub fn cell(&self) -> Option<VariableId> {
        match *self {
            Proviso::Cell(cell, ..) => Some(cell),
            Proviso::Always | Proviso::Result(..) => None,
        }
    }
}

/// Asks whether some calls can pile up more than so many frames.
#[derive(Clone)]
pub struct Frames {
    /// They form a strongly connected graph.
    pub links: Set<CallId>,
    /// The functions at their ends.
    pub members: Set<FunctionId>,
    /// Only the frames of these calls count, if not all do.
    pub counted: Option<Set<CallId>>,
    /// Whether other calls may lead from those functions back to them.
    pub is_part: bool,
    pub most: u64,
}

/// Asks how the calls of the one root change a count.
#[derive(Clone)]
pub struct Count {
    pub name: String,
    pub contracts: Map<CallId, Contract>,
    /// The calls whose contracts hold only if the argument with this index is not null.
    pub needs: Map<CallId, usize>,
    /// By the numbers of their statements in a walk of the root.
    pub hazards: Map<usize, Hazard>,
    /// The flags that another thread may have changed when a call takes a lock.
    pub guarded: Arc<Set<VariableId>>,
    /// Whether each change and each sign of the result is a location, or only that there is a
    /// change.
    pub tells_outcomes: bool,
}

/// What a call does to a count: for each test of its result, a change that goes with it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contract(pub Vec<(Option<(Comparison, i128)>, i128)>);
