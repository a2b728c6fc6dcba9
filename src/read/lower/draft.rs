//! A pushdown system in which every `int` still has a name of its own.

use crate::base::ids::{IdVec, id};
use crate::base::int::Int;
use crate::model::source::Span;
use crate::model::system::{Instruction, Parts, PointId, Role};
use crate::model::variable::ProcedureId;
use crate::read::resolve::formula::Formula;
use crate::read::syntax::tree::SlotId;

id!(pub FormulaId);

/// What a variable, a parameter or a result is given.
#[derive(Clone)]
pub enum DraftValue {
    Truth(FormulaId),
    Number(Number),
}

#[derive(Clone)]
pub enum Number {
    Constant(Int),
    /// A slot plus a constant.
    Shifted(SlotId, Int),
    /// `*`.
    Any,
    /// Like `*`, for a local that is given no value.
    Unset,
}

impl Number {
    pub fn source(&self) -> Option<SlotId> {
        match self {
            Number::Shifted(slot, _) => Some(*slot),
            _ => None,
        }
    }
}

#[derive(Clone)]
pub enum DraftAction {
    /// An instruction that involves no variable.
    Plain(Instruction),
    Test {
        formula: FormulaId,
        outcome: bool,
        role: Role,
    },
    Assign {
        target: SlotId,
        value: DraftValue,
    },
    Call {
        callee: ProcedureId,
        arguments: Box<[(DraftValue, Span)]>,
        result: Option<SlotId>,
    },
    Return(Option<(DraftValue, Span)>),
}

pub const PASS: DraftAction = DraftAction::Plain(Instruction::Pass);
pub const JUMP: DraftAction = DraftAction::Plain(Instruction::Jump);

/// Where a statement begins and where control goes after it.
#[derive(Clone, Copy)]
pub struct Leg {
    pub from: PointId,
    pub to: PointId,
    pub span: Span,
    /// Whether it lies on a side branch, which leads only to locations.
    pub is_aside: bool,
}

pub struct Draft {
    /// Without variables, conditions and edges.
    pub parts: Parts,
    pub formulas: IdVec<FormulaId, Formula>,
    /// The last one is the start.
    pub actions: Vec<(Leg, DraftAction)>,
    /// The point without edges.
    pub nowhere: PointId,
    /// Whether each location asks for the integer's value, as those of a summary do.
    pub shows_integer: bool,
}
