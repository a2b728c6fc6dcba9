//! Values without effects. Their constructors fold constants.

use super::object::Object;
use super::types::{Sort, Type, Width};
use super::{FunctionId, VariableId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    Unequal,
    AtMost,
    AtLeast,
    Less,
    Greater,
}

impl Comparison {
    pub const ALL: [Comparison; 6] = {
        use Comparison::*;
        [Equal, Unequal, AtMost, AtLeast, Less, Greater]
    };

    pub fn symbol(self) -> &'static str {
        ["==", "!=", "<=", ">=", "<", ">"][self as usize]
    }

    pub fn holds(self, a: i128, b: i128) -> bool {
        [a == b, a != b, a <= b, a >= b, a < b, a > b][self as usize]
    }

    /// The same relation, read from right to left.
    pub fn mirrored(self) -> Comparison {
        Comparison::ALL[[0, 1, 3, 2, 5, 4][self as usize]]
    }

    pub fn negated(self) -> Comparison {
        Comparison::ALL[[1, 0, 5, 4, 3, 2][self as usize]]
    }
}

/// An operator on two integers, other than adding a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitOr,
    BitXor,
}

/// Why a value is not known. A run that depends on such a value rests on a guess.
///
/// The later a cause stands here, the more is gained by knowing it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cause {
    /// It comes from code without a body.
    Input,
    /// No model can say it, as with a product of two variables or a float.
    Lost,
    /// It is the counter of an instance that the model does not follow.
    Instance,
    /// It comes from the callers of this function, which the model leaves out.
    Caller(FunctionId),
    /// It comes from a function that the model leaves out.
    Callee(FunctionId),
    /// It is read from a global or a field that the model leaves out.
    Cell(VariableId),
}

/// An integer is a mathematical one, and a condition is 0 or 1. Where a pointer is compared, it is
/// 0 if it is null and else 1. A struct or an array can be read, be unknown, or be all zero.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Constant(i128),
    Unknown(Cause),
    /// A free choice among all values of a type.
    Any(Width),
    /// What a global, or a variable of the frame, holds.
    Variable(VariableId),
    /// What any other object holds.
    Read(Box<Object>),
    /// The address of an object. An array that is used as a pointer gives that of its element 0.
    Address(Box<Object>),
    /// The address of a function.
    Function(FunctionId),
    /// A pointer, moved by a number of elements.
    Offset(Box<[Value; 2]>),
    /// A conversion from the first type to the second, of which at least one is a pointer. There is
    /// none between pointers that differ only in qualifiers, and none of a constant.
    Cast(Box<(Value, Type, Type)>),
    /// The next of the arguments for the `...` of some function, by `va_arg`.
    NextArgument,
    /// Something unknown that is computed from these, such as the difference of two pointers.
    Opaque(Vec<Value>),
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
    /// Any other arithmetic, in a type that holds both operands.
    Binary(Operator, Box<[Value; 2]>, Width),
    Compare(Comparison, Box<[Value; 2]>),
    Not(Box<Value>),
    And(Box<[Value; 2]>),
    Or(Box<[Value; 2]>),
}

impl Value {
    pub const FALSE: Value = Value::Constant(0);
    pub const TRUE: Value = Value::Constant(1);
    pub const LOST: Value = Value::Unknown(Cause::Lost);

    pub fn constant(&self) -> Option<i128> {
        match self {
            Value::Constant(value) => Some(*value),
            _ => None,
        }
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self, Value::Unknown(_))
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
            Value::Unknown(_) => self,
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
            Value::Constant(value) if !width.holds(value) => Value::LOST,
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

    /// Computes with two integers of one type.
    pub fn binary(self, operator: Operator, other: Value, width: Width) -> Value {
        use Operator::*;
        use Value::Constant;
        let is_shift = |by: i128| (0..width.bits.into()).contains(&by);
        match (operator, self, other) {
            (Add, a, Constant(by)) | (Add, Constant(by), a) => a.shift(by).computed_in(width),
            (Subtract, a, Constant(by)) => a.shift(-by).computed_in(width),
            (Modulo, a, Constant(by)) if by != 0 => a.remainder(by.abs()),
            (BitAnd, a, Constant(bits)) | (BitAnd, Constant(bits), a) => a.mask(bits),
            (BitOr, a, Constant(bits)) | (BitOr, Constant(bits), a) => a.raise(bits),
            (BitAnd, a, b) if a.is_condition() && b.is_condition() => a.and(b),
            (BitOr, a, b) if a.is_condition() && b.is_condition() => a.or(b),
            (BitXor, Constant(a), Constant(b)) => Constant(a ^ b),
            (Multiply, Constant(a), Constant(b)) => Constant(a.wrapping_mul(b)).computed_in(width),
            (Multiply | Divide, a, Constant(1)) | (Multiply, Constant(1), a) => a,
            (Divide, Constant(a), Constant(b)) if b != 0 => Constant(a / b).computed_in(width),
            (ShiftLeft, Constant(a), Constant(by)) if is_shift(by) => Constant(a << by).wrap(width),
            (ShiftRight, Constant(a), Constant(by)) if is_shift(by) => Constant(a >> by),
            (_, a, b) => Value::Binary(operator, Box::new([a, b]), width),
        }
    }

    pub fn compare(self, comparison: Comparison, other: Value) -> Value {
        match (self, other) {
            (Value::Constant(a), Value::Constant(b)) => {
                Value::Constant(comparison.holds(a, b).into())
            }
            (Value::Unknown(a), Value::Unknown(b)) => Value::Unknown(a.max(b)),
            (unknown @ Value::Unknown(_), Value::Constant(_)) => unknown,
            (constant @ Value::Constant(_), other) => {
                other.compare(comparison.mirrored(), constant)
            }
            (condition, Value::Constant(constant)) if condition.is_condition() => {
                match (comparison.holds(0, constant), comparison.holds(1, constant)) {
                    (false, true) => condition,
                    (true, false) => condition.negated(),
                    (always, _) => Value::Constant(always.into()),
                }
            }
            (a, b) => Value::Compare(comparison, Box::new([a, b])),
        }
    }

    /// Whether it differs from zero.
    pub fn truth(self) -> Value {
        self.compare(Comparison::Unequal, Value::FALSE)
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
            (Value::Unknown(a), Value::Unknown(b)) => Value::Unknown(a.max(b)),
            (a, b) => Value::And(Box::new([a, b])),
        }
    }

    pub fn or(self, other: Value) -> Value {
        match (self.truth(), other.truth()) {
            (Value::Constant(0), other) | (other, Value::Constant(0)) => other,
            (Value::Constant(_), _) | (_, Value::Constant(_)) => Value::TRUE,
            (Value::Unknown(a), Value::Unknown(b)) => Value::Unknown(a.max(b)),
            (a, b) => Value::Or(Box::new([a, b])),
        }
    }

    /// The value after C's conversion from one type to another.
    pub fn converted(self, from: &Type, to: &Type) -> Value {
        match (&from.sort, &to.sort, from.integer()) {
            (Sort::Bool, Sort::Bool, _) | (_, Sort::Record(_) | Sort::Array(..), _) => self,
            (Sort::Pointer(a), Sort::Pointer(b), _) if a.sort == b.sort => self,
            (Sort::Pointer(_), Sort::Bool, _) | (_, Sort::Bool, Some(_)) => self.truth(),
            (_, Sort::Pointer(_), _) if self.constant().is_some() => self.truth(),
            (Sort::Pointer(_), Sort::Integer(_), _) if self == Value::FALSE => self,
            (Sort::Pointer(_), ..) | (_, Sort::Pointer(_), _) => {
                Value::Cast(Box::new((self, from.clone(), to.clone())))
            }
            (_, Sort::Integer(to), Some(from)) if to.includes(from) => self,
            (_, Sort::Integer(to), Some(_)) => self.wrap(*to),
            _ => Value::Opaque(vec![self]),
        }
    }

    /// The values that it is computed from, apart from those in an object.
    pub fn operands(&self) -> &[Value] {
        use Value::*;
        match self {
            Constant(_) | Unknown(_) | Any(_) | Variable(_) | NextArgument => &[],
            Read(_) | Address(_) | Function(_) => &[],
            Shift(inner, _) | Remainder(inner, _) | Mask(inner, _) | Raise(inner, _) => {
                std::slice::from_ref(inner)
            }
            Wrap(inner, _) | Checked(inner, _) | Not(inner) => std::slice::from_ref(inner),
            Cast(cast) => std::slice::from_ref(&cast.0),
            Compare(_, pair) | And(pair) | Or(pair) | Offset(pair) | Binary(_, pair, _) => {
                &pair[..]
            }
            Opaque(parts) => parts,
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Value] {
        use Value::*;
        match self {
            Constant(_) | Unknown(_) | Any(_) | Variable(_) | NextArgument => &mut [],
            Read(_) | Address(_) | Function(_) => &mut [],
            Shift(inner, _) | Remainder(inner, _) | Mask(inner, _) | Raise(inner, _) => {
                std::slice::from_mut(inner)
            }
            Wrap(inner, _) | Checked(inner, _) | Not(inner) => std::slice::from_mut(inner),
            Cast(cast) => std::slice::from_mut(&mut cast.0),
            Compare(_, pair) | And(pair) | Or(pair) | Offset(pair) | Binary(_, pair, _) => {
                &mut pair[..]
            }
            Opaque(parts) => parts,
        }
    }

    /// Calls `visit` on the value and all that it is made of.
    pub fn walk<'v>(&'v self, visit: &mut impl FnMut(&'v Value)) {
        visit(self);
        if let Value::Read(object) | Value::Address(object) = self {
            object.walk(visit);
        }
        self.operands().iter().for_each(|operand| operand.walk(visit));
    }

    /// The variables that it reads by name.
    pub fn variables(&self) -> Vec<VariableId> {
        let mut variables = Vec::new();
        self.walk(&mut |value| {
            if let Value::Variable(variable) = value {
                variables.push(*variable);
            }
        });
        variables
    }

    /// The value without the casts around it.
    pub fn uncast(&self) -> &Value {
        match self {
            Value::Cast(cast) => cast.0.uncast(),
            _ => self,
        }
    }

    /// What it is a copy of, up to a constant and a change of type, and that constant.
    pub fn linear(&self) -> (&Value, i128) {
        match self {
            Value::Shift(inner, by) => {
                let (base, offset) = inner.linear();
                (base, offset + by)
            }
            Value::Wrap(inner, _) | Value::Checked(inner, _) => inner.linear(),
            _ => (self, 0),
        }
    }

    /// The variable or field of which it is a copy, up to a constant and a change of type.
    pub fn copied(&self) -> Option<VariableId> {
        match self.linear().0 {
            Value::Variable(variable) => Some(*variable),
            Value::Read(object) => object.cell(),
            _ => None,
        }
    }

    /// The same operation on other operands, with constants folded. Objects stay as they are.
    pub fn with_operands(&self, mut part: impl FnMut(&Value) -> Value) -> Value {
        match self {
            Value::Shift(inner, by) => part(inner).shift(*by),
            Value::Wrap(inner, width) => part(inner).wrap(*width),
            Value::Checked(inner, width) => part(inner).computed_in(*width),
            Value::Remainder(inner, by) => part(inner).remainder(*by),
            Value::Mask(inner, bits) => part(inner).mask(*bits),
            Value::Raise(inner, bits) => part(inner).raise(*bits),
            Value::Binary(operator, pair, width) => {
                part(&pair[0]).binary(*operator, part(&pair[1]), *width)
            }
            Value::Compare(comparison, pair) => part(&pair[0]).compare(*comparison, part(&pair[1])),
            Value::Not(inner) => part(inner).negated(),
            Value::And(pair) => part(&pair[0]).and(part(&pair[1])),
            Value::Or(pair) => part(&pair[0]).or(part(&pair[1])),
            Value::Offset(pair) => Value::Offset(Box::new([part(&pair[0]), part(&pair[1])])),
            Value::Cast(cast) => part(&cast.0).converted(&cast.1, &cast.2),
            Value::Opaque(parts) => Value::Opaque(parts.iter().map(part).collect()),
            leaf => leaf.clone(),
        }
    }

    /// Rebuilds it from the leaves up, with `change` applied to each part.
    pub fn rewritten(&self, change: &mut impl FnMut(Value) -> Value) -> Value {
        let rebuilt = self.with_operands(|operand| operand.rewritten(change));
        change(rebuilt)
    }

    /// It, with another value in the place of a variable.
    pub fn with(&self, variable: VariableId, replacement: &Value) -> Value {
        self.rewritten(&mut |part| match part {
            Value::Variable(own) if own == variable => replacement.clone(),
            other => other,
        })
    }
}
