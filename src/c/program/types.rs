//! C's types, as far as they decide what a value is and where a store may land.

use std::sync::{Arc, OnceLock};

use super::{RecordId, VariableId};
use crate::base::graph::Set;

/// The values of an integer type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Width {
    /// From 1 to 64.
    pub bits: u32,
    pub is_signed: bool,
}

impl Width {
    pub const TRUTH: Width = Width { bits: 1, is_signed: false };

    pub fn least(self) -> i128 {
        if self.is_signed { -(self.modulus() / 2) } else { 0 }
    }

    pub fn greatest(self) -> i128 {
        self.least() + self.modulus() - 1
    }

    pub fn modulus(self) -> i128 {
        1 << self.bits
    }

    pub fn holds(self, value: i128) -> bool {
        (self.least()..=self.greatest()).contains(&value)
    }

    pub fn includes(self, other: Width) -> bool {
        self.holds(other.least()) && self.holds(other.greatest())
    }

    pub fn wrap(self, value: i128) -> i128 {
        value.wrapping_sub(self.least()).rem_euclid(self.modulus()) + self.least()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Sort {
    Void,
    Bool,
    Integer(Width),
    Pointer(Arc<Type>),
    /// With its length, if that is known.
    Array(Arc<Type>, Option<u64>),
    /// A struct or a union.
    Record(RecordId),
    Function(Arc<Signature>),
    /// Floats, vectors, and whatever else has no value to follow.
    Other,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub sort: Sort,
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_atomic: bool,
}

#[derive(Debug, PartialEq)]
pub struct Signature {
    pub result: Type,
    /// `None` without a prototype.
    pub parameters: Option<Vec<Type>>,
    /// Whether a pointer is declared to lead to functions that never return.
    pub never_returns: bool,
}

impl Signature {
    /// The signature of a function without a prototype.
    pub fn giving(result: Type) -> Signature {
        Signature { result, parameters: None, never_returns: false }
    }
}

/// A struct or a union. All units that define it alike, or only declare it, share one record.
pub struct Record {
    /// Its tag, else its first `typedef`; empty if it has neither.
    pub name: String,
    /// The names of `typedef`s and variables by which the user may know it.
    pub aliases: Set<String>,
    pub is_union: bool,
    /// An anonymous struct or union is a field with an empty name.
    pub fields: Vec<VariableId>,
    /// See [`super::Program::scalars`].
    pub scalars: OnceLock<Vec<VariableId>>,
}

impl From<Sort> for Type {
    fn from(sort: Sort) -> Type {
        Type { sort, is_const: false, is_volatile: false, is_atomic: false }
    }
}

impl From<Width> for Type {
    fn from(width: Width) -> Type {
        Sort::Integer(width).into()
    }
}

impl Type {
    pub fn pointer(self) -> Type {
        Sort::Pointer(Arc::new(self)).into()
    }

    /// What a pointer points to.
    pub fn target(&self) -> Option<&Type> {
        match &self.sort {
            Sort::Pointer(target) => Some(target),
            _ => None,
        }
    }

    /// What an array holds; any other type itself.
    pub fn inner(&self) -> &Type {
        match &self.sort {
            Sort::Array(element, _) => element,
            _ => self,
        }
    }

    /// What an array of any dimension holds; any other type itself.
    pub fn element(&self) -> &Type {
        match &self.sort {
            Sort::Array(element, _) => element.element(),
            _ => self,
        }
    }

    /// How many indices lead from it to an element that is no array.
    pub fn dimensions(&self) -> u8 {
        match &self.sort {
            Sort::Array(element, _) => element.dimensions().saturating_add(1),
            _ => 0,
        }
    }

    pub fn record(&self) -> Option<RecordId> {
        match self.sort {
            Sort::Record(record) => Some(record),
            _ => None,
        }
    }

    /// The signature of a function, or of a pointer to one.
    pub fn signature(&self) -> Option<&Arc<Signature>> {
        match &self.target().unwrap_or(self).sort {
            Sort::Function(signature) => Some(signature),
            _ => None,
        }
    }

    pub fn integer(&self) -> Option<Width> {
        match self.sort {
            Sort::Integer(width) => Some(width),
            Sort::Bool => Some(Width::TRUTH),
            _ => None,
        }
    }

    /// The values that can be followed. Of a pointer, that is whether it is null.
    pub fn width(&self) -> Option<Width> {
        self.integer().or(self.target().map(|_| Width::TRUTH))
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self.sort, Sort::Array(..) | Sort::Record(_))
    }

    /// The type of a value: an array or a function becomes a pointer.
    pub fn decayed(&self) -> Type {
        match &self.sort {
            Sort::Array(element, _) => Sort::Pointer(element.clone()).into(),
            Sort::Function(_) => self.clone().pointer(),
            _ => self.clone(),
        }
    }
}
