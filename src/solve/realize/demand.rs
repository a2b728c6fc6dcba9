//! The values that later steps rely on.

use crate::model::system::System;
use crate::model::valuation::{BitField, Valuation, VariableSet};
use crate::model::variable::{FiniteId, ProcedureId, ValueId};

#[derive(Clone, Default, PartialEq)]
pub struct Demand {
    pub values: Valuation,
    /// The variables that have a value.
    named: VariableSet,
}

impl Demand {
    pub fn insert(&mut self, field: BitField, value: ValueId) {
        self.values.set(field, Some(value));
        self.named.insert(field);
    }

    pub fn remove(&mut self, field: BitField) -> Option<ValueId> {
        let value = self.values.get(field)?;
        self.values.set(field, None);
        self.named.remove(field);
        Some(value)
    }

    pub fn only(&self, set: &VariableSet) -> Demand {
        Demand { values: self.values.clone().only(set), named: self.named.clone().only(set) }
    }

    pub fn without(&self, set: &VariableSet) -> Demand {
        Demand { values: self.values.clone().without(set), named: self.named.clone().without(set) }
    }

    /// Adds another demand on a procedure's variables, and lists those on which the two disagree.
    /// Returns whether that added anything.
    pub fn merge(
        &mut self,
        other: &Demand,
        (system, procedure): (&System, Option<ProcedureId>),
        conflicts: &mut Vec<FiniteId>,
    ) -> bool {
        let (own, others) = (self.only(&other.named), other.only(&self.named));
        if own != others {
            let differs = |&variable: &FiniteId| {
                own.values.get(system.fields[variable])
                    != others.values.get(system.fields[variable])
            };
            conflicts.extend(system.visible(procedure).filter(differs));
        }
        self.values.add(&other.without(&self.named).values);
        self.named.add(&other.named)
    }
}
