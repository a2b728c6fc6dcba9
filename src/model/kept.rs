//! Which variables have their values followed, at each point of a system.

use super::system::{Edge, Instruction, PointId, System};
use super::valuation::VariableSet;
use super::variable::ProcedureId;
use crate::base::ids::IdVec;

/// The variables whose values are tracked. Any other is read as `*`, which only adds runs.
#[derive(Clone)]
pub struct Kept {
    pub at_point: IdVec<PointId, VariableSet>,
    /// The globals, and the result, that each procedure hands back.
    pub at_exit: IdVec<ProcedureId, VariableSet>,
}

impl Kept {
    pub fn nothing(points: usize, procedures: usize) -> Kept {
        let none = VariableSet::default;
        Kept { at_point: IdVec::filled(points, none()), at_exit: IdVec::filled(procedures, none()) }
    }

    /// Those kept right after an edge: for a call in the callee, and for a return at the exit.
    #[inline]
    pub fn after(&self, system: &System, edge: &Edge) -> &VariableSet {
        match (&edge.instruction, system.points[edge.from].procedure) {
            (Instruction::Call { callee, .. }, _) => {
                &self.at_point[system.procedures[*callee].entry]
            }
            (Instruction::Return(_), Some(procedure)) => &self.at_exit[procedure],
            _ => &self.at_point[edge.to],
        }
    }
}
