//! Values without effects. Whatever cannot be said in these terms is unknown.

use super::VariableId;
use super::types::{Kind, Type, Width};

pub use crate::c::program::value::Comparison as Relation;

/// A mathematical integer. A pointer is 0 or 1, and so is a condition.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Constant(i128),
    /// Data that is not followed: the real program may have fewer choices.
    Unknown,
    /// A free choice among all values of a type.
    Any(Width),
    Variable(VariableId),
    /// A pointer to a variable.
    Address(VariableId),
    /// The sum with a constant.
    Shift(Box<Value>, i128),
    /// The value of a type that is congruent to it.
    Wrap(Box<Value>, Width),
    /// The result of signed arithmetic, which overflows unless the type holds it.
    Checked(Box<Value>, Width),
    /// C's remainder by a positive constant.
    Remainder(Box<Value>, i128),
    /// The bits that it shares with a constant.
    Mask(Box<Value>, i128),
    /// It, with the bits of a constant set.
    Raise(Box<Value>, i128),
    Compare(Relation, Box<[Value; 2]>),
    Not(Box<Value>),
    And(Box<[Value; 2]>),
    Or(Box<[Value; 2]>),
}

impl Value {
    pub const FALSE: Value = Value::Constant(0);
    pub const TRUE: Value = Value::Constant(1);

    pub fn constant(&self) -> Option<i128> {
        match self {
            Value::Constant(value) => Some(*value),
            _ => None,
        }
    }

    pub fn is_condition(&self) -> bool {
        matches!(self, Value::Compare(..) | Value::Not(_) | Value::And(_) | Value::Or(_))
    }

    /// Applies an operation that has one operand besides its constants.
    fn apply(
        self,
        fold: impl FnOnce(i128) -> i128,
        build: impl FnOnce(Box<Value>) -> Value,
    ) -> Value {
        match self {
            Value::Constant(value) => Value::Constant(fold(value)),
            Value::Unknown | Value::Any(_) | Value::Address(_) => Value::Unknown,
            other => build(Box::new(other)),
        }
    }

    pub fn shift(self, by: i128) -> Value {
        match self {
            _ if by == 0 => self,
            Value::Shift(inner, first) => inner.shift(first + by),
            _ => self.apply(|value| value + by, |inner| Value::Shift(inner, by)),
        }
    }

    pub fn wrap(self, width: Width) -> Value {
        match self {
            Value::Any(own) if width.includes(own) => self,
            Value::Any(own) if own.bits >= width.bits => Value::Any(width),
            Value::Wrap(inner, own) if own.bits >= width.bits => inner.wrap(width),
            _ if self.is_condition() && width.holds(1) => self,
            _ => self.apply(|value| width.wrap(value), |inner| Value::Wrap(inner, width)),
        }
    }

    /// The result of arithmetic in a type.
    pub fn computed_in(self, width: Width) -> Value {
        match self {
            _ if !width.is_signed => self.wrap(width),
            Value::Constant(value) if !width.holds(value) => Value::Unknown,
            _ => self.apply(|value| value, |inner| Value::Checked(inner, width)),
        }
    }

    pub fn remainder(self, by: i128) -> Value {
        self.apply(|value| value % by, |inner| Value::Remainder(inner, by))
    }

    pub fn mask(self, bits: i128) -> Value {
        self.apply(|value| value & bits, |inner| Value::Mask(inner, bits))
    }

    pub fn raise(self, bits: i128) -> Value {
        self.apply(|value| value | bits, |inner| Value::Raise(inner, bits))
    }

    pub fn compare(self, relation: Relation, other: Value) -> Value {
        match (self, other) {
            (Value::Constant(a), Value::Constant(b)) => {
                Value::Constant(relation.holds(a, b).into())
            }
            (Value::Unknown, _) | (_, Value::Unknown) => Value::Unknown,
            (constant @ Value::Constant(_), other) => other.compare(relation.mirrored(), constant),
            (Value::Address(_), other) => Value::TRUE.compare(relation, other),
            (condition, Value::Constant(constant)) if condition.is_condition() => {
                match (relation.holds(0, constant), relation.holds(1, constant)) {
                    (false, true) => condition,
                    (true, false) => condition.negated(),
                    (always, _) => Value::Constant(always.into()),
                }
            }
            (a, b) => Value::Compare(relation, Box::new([a, b])),
        }
    }

    /// Whether it differs from zero.
    pub fn truth(self) -> Value {
        self.compare(Relation::Unequal, Value::FALSE)
    }

    pub fn negated(self) -> Value {
        match self.truth() {
            Value::Not(inner) => *inner,
            truth => truth.apply(|value| 1 - value, Value::Not),
        }
    }

    pub fn and(self, other: Value) -> Value {
        match (self.truth(), other.truth()) {
            (Value::Constant(0), _) | (_, Value::Constant(0)) => Value::FALSE,
            (Value::Constant(_), other) | (other, Value::Constant(_)) => other,
            (Value::Unknown, Value::Unknown) => Value::Unknown,
            (Value::And(pair), Value::Unknown) if pair[1] == Value::Unknown => Value::And(pair),
            (a, b) => Value::And(Box::new([a, b])),
        }
    }

    pub fn or(self, other: Value) -> Value {
        match (self.truth(), other.truth()) {
            (Value::Constant(0), other) | (other, Value::Constant(0)) => other,
            (Value::Constant(_), _) | (_, Value::Constant(_)) => Value::TRUE,
            (Value::Unknown, Value::Unknown) => Value::Unknown,
            (Value::Or(pair), Value::Unknown) if pair[1] == Value::Unknown => Value::Or(pair),
            (a, b) => Value::Or(Box::new([a, b])),
        }
    }

    /// The value after C's conversion from one type to another.
    pub fn converted(self, from: &Type, to: &Type) -> Value {
        match (&from.kind, &to.kind, from.integer()) {
            (Kind::Pointer(_), Kind::Pointer(_), _) | (Kind::Bool, Kind::Bool, _) => self,
            (Kind::Pointer(_), Kind::Bool, _) | (_, Kind::Bool, Some(_)) => self.truth(),
            (_, Kind::Pointer(_), Some(_)) if self.constant().is_some() => self.truth(),
            (_, Kind::Integer(to), Some(from)) if to.includes(from) => self,
            (_, Kind::Integer(to), Some(_)) => self.wrap(*to),
            _ => Value::Unknown,
        }
    }

    pub fn operands(&self) -> &[Value] {
        use Value::*;
        match self {
            Constant(_) | Unknown | Any(_) | Variable(_) | Address(_) => &[],
            Shift(inner, _) | Remainder(inner, _) | Mask(inner, _) | Raise(inner, _) => {
                std::slice::from_ref(inner)
            }
            Wrap(inner, _) | Checked(inner, _) | Not(inner) => std::slice::from_ref(inner),
            Compare(_, pair) | And(pair) | Or(pair) => &pair[..],
        }
    }

    /// Calls `visit` on the value and all that it is made of.
    pub fn walk(&self, visit: &mut impl FnMut(&Value)) {
        visit(self);
        self.operands().iter().for_each(|operand| operand.walk(visit));
    }

    /// The variables that it reads.
    pub fn variables(&self) -> Vec<VariableId> {
        let mut variables = Vec::new();
        self.walk(&mut |value| {
            if let Value::Variable(variable) = value {
                variables.push(*variable);
            }
        });
        variables
    }

    /// The variable of which it is a copy, up to a constant and a change of type.
    pub fn copied(&self) -> Option<VariableId> {
        match self {
            Value::Variable(variable) => Some(*variable),
            Value::Shift(inner, _) | Value::Wrap(inner, _) | Value::Checked(inner, _) => {
                inner.copied()
            }
            _ => None,
        }
    }

    /// The constant that it adds to the variable that it copies.
    pub fn offset(&self) -> i128 {
        match self {
            Value::Shift(inner, by) => by + inner.offset(),
            Value::Wrap(inner, _) | Value::Checked(inner, _) => inner.offset(),
            _ => 0,
        }
    }

    /// Rebuilds it from the leaves up, folding constants, with `change` applied to each part.
    pub fn rewritten(&self, change: &mut impl FnMut(Value) -> Value) -> Value {
        let mut part = |value: &Value| value.rewritten(change);
        let rebuilt = match self {
            Value::Shift(inner, by) => part(inner).shift(*by),
            Value::Wrap(inner, width) => part(inner).wrap(*width),
            Value::Checked(inner, width) => part(inner).computed_in(*width),
            Value::Remainder(inner, by) => part(inner).remainder(*by),
            Value::Mask(inner, bits) => part(inner).mask(*bits),
            Value::Raise(inner, bits) => part(inner).raise(*bits),
            Value::Compare(relation, pair) => part(&pair[0]).compare(*relation, part(&pair[1])),
            Value::Not(inner) => part(inner).negated(),
            Value::And(pair) => part(&pair[0]).and(part(&pair[1])),
            Value::Or(pair) => part(&pair[0]).or(part(&pair[1])),
            leaf => leaf.clone(),
        };
        change(rebuilt)
    }

    /// Replaces each variable for which `replacement` has a value.
    pub fn substitute(&mut self, mut replacement: impl FnMut(VariableId) -> Option<Value>) {
        *self = self.rewritten(&mut |value| match value {
            Value::Variable(variable) => replacement(variable).unwrap_or(value),
            other => other,
        });
    }
}
