//! What an edge does to the control point, the variables and the stack.

use super::events::EdgeOutcome;
use crate::model::location::LocationId;
use crate::model::system::{Edge, Footprints, Instruction, PointId, StackSymbolId, System};
use crate::model::valuation::{Valuation, VariableSet};

/// The top of a machine's stack.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Top {
    /// There is none, as in any program.
    Empty,
    Symbol(StackSymbolId),
    /// It has just been popped.
    Popped,
}

/// What one frame sees, but for the integer. A frame is a call, a saved copy or a stack symbol.
#[derive(Clone)]
pub struct State {
    pub point: PointId,
    pub values: Valuation,
    pub top: Top,
}

pub enum FrameMove {
    Stay(State),
    /// A new frame begins in this state.
    Enter(State),
    /// The frame ends. For a return, the state has the procedure's entry as its point.
    Leave(State),
    Reach(LocationId),
}

impl State {
    /// Before the first step.
    pub fn first(system: &System, values: Valuation) -> State {
        State { point: system.edges[system.start].from, values, top: Top::Empty }
    }

    /// Takes an edge that leaves this point; `None` if the stack does not allow it.
    ///
    /// A machine's frame outlasts a pop to the end of the transition. So a push that follows
    /// replaces the top within the frame, and all transitions to one state leave by one exit.
    #[inline]
    pub fn take(&self, system: &System, edge: &Edge, outcome: &EdgeOutcome) -> Option<FrameMove> {
        let mut next = State { point: edge.to, ..self.clone() };
        next.values.add(&outcome.read);
        if matches!(edge.instruction, Instruction::Call { .. } | Instruction::Return(_)) {
            next.values = next.values.only(&system.globals);
        }
        for ((variable, _), &value) in system.assignments(edge).zip(&outcome.values) {
            next.values.set(system.fields[variable], value);
        }
        match edge.instruction {
            Instruction::Reach(location) => return Some(FrameMove::Reach(location)),
            Instruction::Call { callee, .. } => {
                return Some(FrameMove::Enter(State {
                    point: system.procedures[callee].entry,
                    ..next
                }));
            }
            Instruction::Return(_) => {
                let point = system.procedures[system.points[edge.from].procedure?].entry;
                return Some(FrameMove::Leave(State { point, ..next }));
            }
            Instruction::Save => return Some(FrameMove::Enter(next)),
            Instruction::Release => return Some(FrameMove::Leave(next)),
            Instruction::Push(symbol) if self.top == Top::Popped => next.top = Top::Symbol(symbol),
            Instruction::Push(symbol) => {
                return Some(FrameMove::Enter(State { top: Top::Symbol(symbol), ..next }));
            }
            Instruction::Pop(symbol) if self.top == Top::Symbol(symbol) => next.top = Top::Popped,
            Instruction::Pop(_) => return None,
            _ => {}
        }
        let pops = |&edge: &_| matches!(system.edges[edge].instruction, Instruction::Pop(_));
        let has_ended = next.top == Top::Popped
            && (system.points[next.point].is_first || system.outgoing[next.point].iter().any(pops));
        Some(if has_ended { FrameMove::Leave(next) } else { FrameMove::Stay(next) })
    }

    /// How this state goes on once the frame that `edge` entered from it has ended in `exit`.
    /// A callee hands back its result, and the globals among its `handed_back`.
    #[inline]
    pub fn resume(
        &self,
        system: &System,
        edge: &Edge,
        exit: &State,
        handed_back: &Footprints,
    ) -> State {
        let Instruction::Call { callee, result, .. } = edge.instruction else {
            return State { top: self.top, ..exit.clone() };
        };
        let handed_back = handed_back[callee].clone().only(&system.globals);
        let mut values =
            self.values.clone().without(&system.writes()[callee]).without(&handed_back);
        values.add(&exit.values.clone().only(&handed_back));
        if let Some(result) = result {
            let returned = system.procedures[callee].result;
            let value = returned.and_then(|returned| exit.values.get(system.fields[returned]));
            values.set(system.fields[result], value);
        }
        State { point: edge.to, values, top: self.top }
    }

    #[inline]
    pub fn keeping(self, kept: &VariableSet) -> State {
        State { values: self.values.only(kept), ..self }
    }
}
