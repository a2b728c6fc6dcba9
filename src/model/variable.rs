//! Variables with finitely many values: bools and codes.

use std::sync::Arc;

use crate::base::ids::{Id, id};
use crate::base::int::Int;

id!(
    /// The owner of some variables.
    pub ProcedureId
);
id!(pub FiniteId);
id!(
    /// A value of a variable: 0 or 1 for a bool, and a place in its table for a code.
    pub ValueId
);

impl From<bool> for ValueId {
    fn from(value: bool) -> ValueId {
        ValueId(value.into())
    }
}

/// The values of a class of codes. Codes that are copied to each other share one table.
#[derive(Debug)]
pub struct CodeTable {
    /// In ascending order: every constant that is assigned, and every choice.
    pub constants: Vec<Int>,
    /// The values of `*`: one for each set of integers that no test of the class tells apart.
    pub choices: Vec<ValueId>,
}

#[derive(Clone)]
pub struct FiniteVariable {
    /// Empty for a result or a temporary, which traces do not name.
    pub name: String,
    /// `None` for a global. A local is assigned, or passed, before it is read.
    pub owner: Option<ProcedureId>,
    /// `None` for a bool.
    pub codes: Option<Arc<CodeTable>>,
    /// The first value of a global, with 1 for `true`; `None` for `*`.
    pub initial: Option<Int>,
}

impl FiniteVariable {
    pub fn value_count(&self) -> usize {
        self.codes.as_ref().map_or(2, |codes| codes.constants.len())
    }

    /// The values that `*` stands for.
    pub fn choices(&self) -> &[ValueId] {
        self.codes.as_ref().map_or(&[ValueId(1), ValueId(0)], |codes| &codes.choices)
    }

    pub fn value_of(&self, constant: &Int) -> Option<ValueId> {
        match &self.codes {
            Some(codes) => codes.constants.binary_search(constant).ok().map(ValueId::new),
            None => Some(constant.is_positive().into()),
        }
    }

    /// The number that a value stands for, if this is a code.
    pub fn constant(&self, value: ValueId) -> Option<&Int> {
        self.codes.as_ref()?.constants.get(value.index())
    }
}
