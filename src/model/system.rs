//! The pushdown system: control points, and edges that each do one thing.

use crate::base::ids::{Groups, Id, IdVec, id};
use crate::base::int::Int;
use crate::model::condition::{Condition, VariableId};
use crate::model::effect::Domain;
use crate::model::source::Span;
use crate::read::resolve::locations::{LocationId, Site};
use crate::read::resolve::scope::Global;

id!(pub PointId);
id!(pub EdgeId);
id!(pub ProcedureId);
id!(pub ConditionId);
id!(pub StackSymbolId);

/// Why a condition is tested.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// `if` and `while`.
    Branch,
    Assume,
    /// The condition under which a location is reached.
    Location,
}

#[derive(Clone)]
pub enum Instruction {
    /// The first step of every run.
    Start,
    /// Goes past a location, which never restricts a run.
    Pass,
    /// `break`, `continue`, or the choice of a machine's transition.
    Jump,
    Add(Int),
    Set(Int),
    /// `x = *`.
    Choose,
    Test {
        condition: ConditionId,
        outcome: bool,
        role: Role,
    },
    Assign {
        variable: VariableId,
        condition: ConditionId,
    },
    /// The edge leads to where the caller goes on.
    Call {
        callee: ProcedureId,
        arguments: Box<[ConditionId]>,
        result: Option<VariableId>,
    },
    Return(Option<ConditionId>),
    Push(StackSymbolId),
    Pop(StackSymbolId),
    Reach(LocationId),
}

pub struct Edge {
    pub from: PointId,
    /// For `Return` and `Reach`, a point without edges.
    pub to: PointId,
    pub instruction: Instruction,
    pub span: Span,
}

pub struct Point {
    /// `None` in a machine.
    pub procedure: Option<ProcedureId>,
    /// The machine's state that it is, or belongs to a transition from.
    pub state: Option<Span>,
    /// Whether it is the procedure's entry, or the state itself.
    pub is_first: bool,
}

pub struct Procedure {
    pub name: Span,
    pub entry: PointId,
    /// The names of its parameters, then of its other bools.
    pub locals: Vec<Span>,
    pub is_called: bool,
}

pub struct System {
    pub domain: Domain,
    pub globals: Vec<Global>,
    pub procedures: IdVec<ProcedureId, Procedure>,
    pub stack_symbols: IdVec<StackSymbolId, Span>,
    pub conditions: IdVec<ConditionId, Condition>,
    pub points: IdVec<PointId, Point>,
    pub edges: IdVec<EdgeId, Edge>,
    pub outgoing: Groups<PointId, EdgeId>,
    pub incoming: Groups<PointId, EdgeId>,
    pub start: EdgeId,
    pub sites: IdVec<LocationId, Site>,
}

impl System {
    /// The procedure whose entry a point is.
    pub fn entered_at(&self, point: PointId) -> Option<ProcedureId> {
        self.points[point].procedure.filter(|_| self.points[point].is_first)
    }

    /// The name of a bool, as seen from a point.
    pub fn variable_name(&self, point: PointId, variable: VariableId) -> Option<Span> {
        match variable.index().checked_sub(self.globals.len()) {
            None => Some(self.globals[variable.index()].name),
            Some(slot) => self.procedures[self.points[point].procedure?].locals.get(slot).copied(),
        }
    }
}
