//! Heads and variables as a certificate writes them, and their check against the system.

use serde::{Deserialize, Serialize};

use super::state::{State, Top};
use crate::base::ids::Id;
use crate::model::system::{PointId, StackSymbolId, System};
use crate::model::valuation::{Valuation, VariableSet};
use crate::model::variable::{FiniteId, ProcedureId, ValueId};

/// The values of some variables, or the top of a machine's stack.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StoreContents {
    Values(Vec<(FiniteId, ValueId)>),
    Top(StackSymbolId),
    Empty,
    Popped,
}

/// The set of these variables, if they are distinct and the procedure sees them all. Locals of
/// different procedures share bits, so a set with a foreign one could cut a value in two.
pub fn variables_of(
    system: &System,
    procedure: Option<ProcedureId>,
    variables: impl IntoIterator<Item = FiniteId>,
) -> Option<VariableSet> {
    let mut set = VariableSet::default();
    for variable in variables {
        let owner = system.variables.get(variable)?.owner;
        if (owner.is_some() && owner != procedure) || set.contains(system.fields[variable]) {
            return None;
        }
        set.insert(system.fields[variable]);
    }
    Some(set)
}

/// The valuation and the variables that it speaks of, if the procedure has such values.
pub fn valuation_of(
    system: &System,
    procedure: Option<ProcedureId>,
    values: &[(FiniteId, ValueId)],
) -> Option<(Valuation, VariableSet)> {
    let named = variables_of(system, procedure, values.iter().map(|&(variable, _)| variable))?;
    let mut valuation = Valuation::default();
    for &(variable, value) in values {
        if value.index() >= system.variables[variable].value_count() {
            return None;
        }
        valuation.set(system.fields[variable], Some(value));
    }
    Some((valuation, named))
}

impl StoreContents {
    pub fn of(system: &System, state: &State) -> StoreContents {
        match state.top {
            Top::Symbol(symbol) => StoreContents::Top(symbol),
            Top::Popped => StoreContents::Popped,
            Top::Empty if state.values == Valuation::default() => StoreContents::Empty,
            Top::Empty => StoreContents::Values(
                system.listed(system.points[state.point].procedure, &state.values),
            ),
        }
    }

    /// The state at a point, with the variables that it speaks of; `None` if there is no such
    /// state.
    pub fn at(&self, system: &System, point: PointId) -> Option<(State, VariableSet)> {
        let procedure = system.points.get(point)?.procedure;
        let (top, values) = match self {
            StoreContents::Values(values) => (Top::Empty, &values[..]),
            StoreContents::Top(symbol) => (Top::Symbol(*symbol), &[][..]),
            StoreContents::Empty => (Top::Empty, &[][..]),
            StoreContents::Popped => (Top::Popped, &[][..]),
        };
        let (values, named) = valuation_of(system, procedure, values)?;
        Some((State { point, values, top }, named))
    }
}
