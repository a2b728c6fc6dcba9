//! The pushdown system: control points, and edges that each do one thing.
//!
//! A state is a point, the variables, the integer's current value, and a stack. A program's stack
//! holds its pending calls and, above each, the saved copies of that call. A machine's holds
//! symbols.

use std::sync::OnceLock;

use super::condition::{Condition, Criterion};
use super::effect::Domain;
use super::location::{LocationId, Site};
use super::source::Span;
use super::valuation::{BitField, Valuation, VariableSet};
use super::variable::{FiniteId, FiniteVariable, ProcedureId, ValueId};
use crate::base::ids::{Groups, IdVec, id};
use crate::base::int::Int;

id!(pub PointId);
id!(pub EdgeId);
id!(pub ConditionId);
id!(pub StateId);
id!(pub StackSymbolId);
id!(
    /// One of the names between which the integer moves.
    pub HolderId
);

/// Why a condition is tested.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// `if` and `while`.
    Branch,
    Assume,
    /// The condition under which a location is reached.
    Location,
}

/// A value for a variable.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ValueTerm {
    /// For a bool.
    Truth(ConditionId),
    /// For a code, from its table.
    Code(Int),
    /// For a code, from another with the same table.
    Copy(FiniteId),
    /// For a code: any of its choices.
    Any,
}

/// What a probe looks at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// The current value.
    Value,
    /// The newest saved copy.
    Saved,
    /// The current value minus the newest saved copy. It takes no modulus.
    Change,
    /// The number of frames that are not `inline`, or of a machine's symbols. It takes only a lower
    /// bound, and only tests and probes lie between it and a location.
    Height,
}

#[derive(Clone)]
pub enum Instruction {
    /// The first step of every run.
    Start,
    /// Does nothing, and is not shown.
    Pass,
    /// `break`, `continue`, `goto`, or the choice of a machine's transition.
    Jump,
    Add(Int),
    Set(Int),
    /// `x = *`.
    Choose,
    /// Taken if the condition can have the outcome.
    Test {
        condition: ConditionId,
        outcome: bool,
        role: Role,
    },
    /// Taken if the measure meets the criterion. The outcome is only what a trace shows.
    Probe {
        measure: Measure,
        criterion: Box<Criterion>,
        outcome: bool,
        role: Role,
    },
    Assign {
        variable: FiniteId,
        term: ValueTerm,
    },
    /// Puts a copy of the current value on the stack. All ways to a point save equally many.
    Save,
    /// Makes the newest copy the current value, and keeps it.
    Restore,
    /// Drops the newest copy. A procedure drops all of its own before it returns.
    Release,
    /// The edge leads to where the caller goes on. The callee takes over the current value.
    Call {
        callee: ProcedureId,
        /// One for each of the callee's `parameters`.
        arguments: Box<[ValueTerm]>,
        result: Option<FiniteId>,
    },
    /// With a value for the procedure's `result`, if it has one.
    Return(Option<ValueTerm>),
    Push(StackSymbolId),
    Pop(StackSymbolId),
    Reach(LocationId),
}

#[derive(Clone)]
pub struct Edge {
    pub from: PointId,
    /// For `Return` and `Reach`, a point without edges.
    pub to: PointId,
    pub instruction: Instruction,
    /// Traces show its text.
    pub span: Span,
}

impl Edge {
    pub fn probes_height(&self) -> bool {
        matches!(self.instruction, Instruction::Probe { measure: Measure::Height, .. })
    }

    /// Whether it looks at the newest saved copy.
    pub fn uses_copy(&self) -> bool {
        matches!(
            self.instruction,
            Instruction::Restore
                | Instruction::Probe { measure: Measure::Saved | Measure::Change, .. }
        )
    }
}

#[derive(Clone, Copy, Default)]
pub struct Point {
    /// `None` in a machine.
    pub procedure: Option<ProcedureId>,
    /// The machine's state that it is, or belongs to a transition from.
    pub state: Option<StateId>,
    /// Whether it is the procedure's entry, or the state itself.
    pub is_first: bool,
    /// The name whose value the current one is, where the integer has several names.
    pub holder: Option<HolderId>,
}

#[derive(Clone)]
pub struct SystemProcedure {
    pub name: String,
    pub span: Span,
    pub entry: PointId,
    /// Its bools and codes. The integer is passed, and returned, as the current value.
    pub parameters: Vec<FiniteId>,
    /// A local that only `Return` assigns.
    pub result: Option<FiniteId>,
    pub is_called: bool,
    /// Whether its frames are left out of the stack's height.
    pub is_inline: bool,
}

/// What a reader fills in.
#[derive(Clone, Default)]
pub struct Parts {
    pub variables: IdVec<FiniteId, FiniteVariable>,
    pub procedures: IdVec<ProcedureId, SystemProcedure>,
    pub states: IdVec<StateId, String>,
    pub stack_symbols: IdVec<StackSymbolId, String>,
    pub holders: IdVec<HolderId, String>,
    pub conditions: IdVec<ConditionId, Condition>,
    pub points: IdVec<PointId, Point>,
    pub edges: IdVec<EdgeId, Edge>,
    pub sites: IdVec<LocationId, Site>,
}

/// Some globals for each procedure.
pub type Footprints = IdVec<ProcedureId, VariableSet>;

/// The parts, with their indexes.
#[derive(Clone)]
pub struct System {
    pub parts: Parts,
    pub domain: Domain,
    /// The one `Start` edge. It leaves a point of no procedure, to which no edge leads.
    pub start: EdgeId,
    pub outgoing: Groups<PointId, EdgeId>,
    pub incoming: Groups<PointId, EdgeId>,
    pub fields: IdVec<FiniteId, BitField>,
    pub globals: VariableSet,
    is_main_counted: bool,
    pub(super) writes: OnceLock<Footprints>,
    reads: IdVec<ConditionId, VariableSet>,
    global_ids: Vec<FiniteId>,
    local_ids: Groups<ProcedureId, FiniteId>,
}

impl std::ops::Deref for System {
    type Target = Parts;

    fn deref(&self) -> &Parts {
        &self.parts
    }
}

impl System {
    pub fn new(parts: Parts, domain: Domain, start: EdgeId) -> System {
        let Parts { variables, points, edges, .. } = &parts;
        let global_ids: Vec<_> =
            variables.ids().filter(|&id| variables[id].owner.is_none()).collect();
        let owned = || variables.iter().filter_map(|(id, variable)| Some((variable.owner?, id)));
        let local_ids = Groups::new(parts.procedures.len(), owned);
        let mut fields = IdVec::filled(variables.len(), BitField::default());
        let mut lay_out = |ids: &[FiniteId], mut last: BitField| {
            for &id in ids {
                last = last.next(variables[id].value_count());
                fields[id] = last;
            }
            last
        };
        let last_global = lay_out(&global_ids, BitField::default());
        for procedure in local_ids.ids() {
            lay_out(&local_ids[procedure], last_global);
        }
        let read_by = |condition: &Condition| {
            let mut set = VariableSet::default();
            condition.each_variable(&mut |variable| set.insert(fields[variable]));
            set
        };
        System {
            is_main_counted: parts.procedures.values().any(|it| it.name == "main" && !it.is_inline),
            writes: OnceLock::new(),
            reads: parts.conditions.values().map(read_by).collect(),
            outgoing: Groups::new(points.len(), || edges.iter().map(|(id, edge)| (edge.from, id))),
            incoming: Groups::new(points.len(), || edges.iter().map(|(id, edge)| (edge.to, id))),
            globals: VariableSet::of(global_ids.iter().map(|&id| fields[id])),
            parts,
            domain,
            start,
            fields,
            global_ids,
            local_ids,
        }
    }

    pub fn is_machine(&self) -> bool {
        self.procedures.len() == 0
    }

    /// The stack's height at the start.
    pub fn first_height(&self) -> Int {
        if self.is_main_counted { Int::ONE } else { Int::ZERO }
    }

    /// Whether the frame that an edge enters counts towards the stack's height.
    pub fn adds_height(&self, edge: &Edge) -> bool {
        match edge.instruction {
            Instruction::Call { callee, .. } => !self.procedures[callee].is_inline,
            Instruction::Push(_) => true,
            _ => false,
        }
    }

    /// Whether some location depends on the stack's height.
    pub fn probes_height(&self) -> bool {
        self.edges.values().any(Edge::probes_height)
    }

    /// The procedure whose entry a point is.
    pub fn entered_at(&self, point: PointId) -> Option<ProcedureId> {
        self.points[point].procedure.filter(|_| self.points[point].is_first)
    }

    /// The globals, then the locals of a procedure.
    pub fn visible(&self, procedure: Option<ProcedureId>) -> impl Iterator<Item = FiniteId> {
        let locals = procedure.map_or(&[][..], |procedure| &self.local_ids[procedure]);
        self.global_ids.iter().chain(locals).copied()
    }

    /// The variables in a set of a procedure.
    pub fn members(
        &self,
        procedure: Option<ProcedureId>,
        set: &VariableSet,
    ) -> impl Iterator<Item = FiniteId> {
        self.visible(procedure).filter(|&variable| set.contains(self.fields[variable]))
    }

    /// The variables that have a value in a valuation of a procedure, each with that value.
    pub fn listed(
        &self,
        procedure: Option<ProcedureId>,
        valuation: &Valuation,
    ) -> Vec<(FiniteId, ValueId)> {
        let with_value = |variable| Some((variable, valuation.get(self.fields[variable])?));
        self.visible(procedure).filter_map(with_value).collect()
    }

    /// The globals that do not start as `*`.
    pub fn initial(&self) -> Valuation {
        let mut valuation = Valuation::default();
        for &id in &self.global_ids {
            let variable = &self.variables[id];
            let value = variable.initial.as_ref().and_then(|first| variable.value_of(first));
            valuation.set(self.fields[id], value);
        }
        valuation
    }

    /// Each variable that an edge gives a value, with its term. A call's result is not among them.
    #[inline]
    pub fn assignments<'a>(
        &'a self,
        edge: &'a Edge,
    ) -> impl Iterator<Item = (FiniteId, &'a ValueTerm)> {
        let (variables, terms): (&[FiniteId], &[ValueTerm]) = match &edge.instruction {
            Instruction::Assign { variable, term } => {
                (std::slice::from_ref(variable), std::slice::from_ref(term))
            }
            Instruction::Call { callee, arguments, .. } => {
                (&self.procedures[*callee].parameters, arguments)
            }
            Instruction::Return(term) => {
                let procedure = self.points[edge.from].procedure;
                (procedure.map_or(&[], |it| self.procedures[it].result.as_slice()), term.as_slice())
            }
            _ => (&[], &[]),
        };
        variables.iter().copied().zip(terms)
    }

    /// Calls `visit` on each variable that a term names.
    pub fn each_read(&self, term: &ValueTerm, visit: &mut impl FnMut(FiniteId)) {
        match term {
            ValueTerm::Truth(condition) => self.conditions[*condition].each_variable(visit),
            ValueTerm::Copy(variable) => visit(*variable),
            ValueTerm::Code(_) | ValueTerm::Any => {}
        }
    }

    pub fn each_read_by_edge(&self, edge: &Edge, visit: &mut impl FnMut(FiniteId)) {
        if let Instruction::Test { condition, .. } = edge.instruction {
            self.conditions[condition].each_variable(visit);
        }
        self.assignments(edge).for_each(|(_, term)| self.each_read(term, visit));
    }

    #[inline]
    pub fn read_by(&self, term: &ValueTerm) -> VariableSet {
        match term {
            ValueTerm::Truth(condition) => self.reads[*condition].clone(),
            ValueTerm::Copy(variable) => VariableSet::of([self.fields[*variable]]),
            ValueTerm::Code(_) | ValueTerm::Any => VariableSet::default(),
        }
    }

    /// The variables that an edge's condition or terms name.
    #[inline]
    pub fn read_by_edge(&self, edge: &Edge) -> VariableSet {
        if let Instruction::Test { condition, .. } = edge.instruction {
            return self.reads[condition].clone();
        }
        let mut read = VariableSet::default();
        for (_, term) in self.assignments(edge) {
            read.add(&self.read_by(term));
        }
        read
    }
}
