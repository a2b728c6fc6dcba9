//! C's operators, with its promotions and conversions.

use lang_c::ast::{
    BinaryOperator, BinaryOperatorExpression, Expression, UnaryOperator, UnaryOperatorExpression,
};
use lang_c::span::Node;

use super::expressions::Term;
use super::objects::Object;
use super::{Elaborator, unknown};
use crate::model::source::Span;
use crate::read::c::problem::Problem;
use crate::read::c::program::statement::Operand;
use crate::read::c::program::types::{Kind, Type, Width};
use crate::read::c::program::value::{Relation, Value};

fn relation(operator: &BinaryOperator) -> Option<Relation> {
    Some(match operator {
        BinaryOperator::Equals => Relation::Equal,
        BinaryOperator::NotEquals => Relation::Unequal,
        BinaryOperator::Less => Relation::Less,
        BinaryOperator::LessOrEqual => Relation::AtMost,
        BinaryOperator::Greater => Relation::Greater,
        BinaryOperator::GreaterOrEqual => Relation::AtLeast,
        _ => return None,
    })
}

/// The operator that a compound assignment applies.
fn compound(operator: &BinaryOperator) -> Option<BinaryOperator> {
    use BinaryOperator::*;
    Some(match operator {
        AssignMultiply => Multiply,
        AssignDivide => Divide,
        AssignModulo => Modulo,
        AssignPlus => Plus,
        AssignMinus => Minus,
        AssignShiftLeft => ShiftLeft,
        AssignShiftRight => ShiftRight,
        AssignBitwiseAnd => BitwiseAnd,
        AssignBitwiseXor => BitwiseXor,
        AssignBitwiseOr => BitwiseOr,
        _ => return None,
    })
}

/// Computes with two integers of one type.
fn compute(operator: &BinaryOperator, a: Value, b: Value, width: Width) -> Value {
    use BinaryOperator::*;
    use Value::Constant;
    let is_shift = |by: i128| (0..width.bits.into()).contains(&by);
    match (operator, a, b) {
        (Plus, a, Constant(by)) | (Plus, Constant(by), a) => a.shift(by).computed_in(width),
        (Minus, a, Constant(by)) => a.shift(-by).computed_in(width),
        (Modulo, a, Constant(by)) if by != 0 => a.remainder(by.abs()),
        (BitwiseAnd, a, Constant(bits)) | (BitwiseAnd, Constant(bits), a) => a.mask(bits),
        (BitwiseOr, a, Constant(bits)) | (BitwiseOr, Constant(bits), a) => a.raise(bits),
        (BitwiseAnd, a, b) if a.is_condition() && b.is_condition() => a.and(b),
        (BitwiseOr, a, b) if a.is_condition() && b.is_condition() => a.or(b),
        (BitwiseXor, Constant(a), Constant(b)) => Constant(a ^ b),
        (Multiply, Constant(a), Constant(b)) => Constant(a.wrapping_mul(b)).computed_in(width),
        (Divide, Constant(a), Constant(b)) if b != 0 => Constant(a / b).computed_in(width),
        (ShiftLeft, Constant(a), Constant(by)) if is_shift(by) => Constant(a << by).wrap(width),
        (ShiftRight, Constant(a), Constant(by)) if is_shift(by) => Constant(a >> by),
        _ => Value::Unknown,
    }
}

impl Elaborator<'_> {
    pub(super) fn unary(&mut self, written: &UnaryOperatorExpression, span: Span) -> Term {
        use UnaryOperator::*;
        let (operator, inner) = (&written.operator.node, &written.operand);
        Term::Operand(match operator {
            PreIncrement | PostIncrement | PreDecrement | PostDecrement => {
                let object = self.object(inner);
                let is_up = matches!(operator, PreIncrement | PostIncrement);
                let gives_old = matches!(operator, PostIncrement | PostDecrement);
                self.step(&object, self.int(Value::TRUE), is_up, gives_old, span)
            }
            Address => match self.term(inner) {
                Term::Object(object) => self.address(object),
                Term::Operand(function) if function.of.signature().is_some() => function,
                Term::Operand(_) => self.refuse(Problem::Unmodelled("the address of this"), span),
            },
            Indirection => match self.operand(inner) {
                function if function.of.signature().is_some() => function,
                pointer => return Term::Object(self.dereference(pointer)),
            },
            Negate => {
                let operand = self.operand(inner);
                self.int(truth(&operand).negated())
            }
            Plus | Minus | Complement => {
                let operand = self.operand(inner);
                let Some(width) = operand.of.integer().map(|it| self.target.promote(it)) else {
                    return Term::Operand(unknown(Kind::Other));
                };
                let value = match (operator, operand.value) {
                    (Plus, value) => value,
                    (Minus, Value::Constant(value)) => Value::Constant(-value).computed_in(width),
                    (Complement, Value::Constant(value)) => Value::Constant(!value).wrap(width),
                    _ => Value::Unknown,
                };
                Operand { sources: operand.sources, ..Operand::new(value, width) }
            }
        })
    }

    pub(super) fn step(
        &mut self,
        object: &Object,
        amount: Operand,
        is_up: bool,
        gives_old: bool,
        span: Span,
    ) -> Operand {
        let operator = if is_up { BinaryOperator::Plus } else { BinaryOperator::Minus };
        let back = amount.value.constant().map(|amount| if is_up { -amount } else { amount });
        let (old, amount_type) = (self.read(object.clone()), amount.of.integer());
        let new = self.arithmetic(&operator, old, amount);
        let new = self.store(object, new, span);
        // Computing the old value from the new one needs no saved copy.
        let cannot_wrap = |own: Width| {
            own.is_signed && amount_type.is_some_and(|it| self.target.common(own, it) == own)
        };
        let value = match (&object.of.kind, back) {
            _ if !gives_old => new.value,
            (Kind::Integer(width), Some(back)) if cannot_wrap(*width) => new.value.shift(back),
            (Kind::Integer(width), Some(back)) => new.value.shift(back).wrap(*width),
            _ => Value::Unknown,
        };
        Operand { value, ..new }
    }

    pub(super) fn binary(
        &mut self,
        whole: &Node<Expression>,
        written: &BinaryOperatorExpression,
    ) -> Term {
        use BinaryOperator::*;
        let (operator, span) = (&written.operator.node, self.span(whole));
        if matches!(operator, LogicalAnd | LogicalOr) {
            return Term::Operand(self.condition_value(whole));
        }
        if *operator == Assign || compound(operator).is_some() {
            return Term::Operand(self.assignment(written, span));
        }
        let (effects, left) = self.capture(|this| this.term(&written.lhs));
        let array = match &left {
            Term::Object(array) if matches!(array.of.kind, Kind::Array(..)) => Some(array.clone()),
            _ => None,
        };
        let parts =
            vec![(effects, self.value_of(left)), self.capture(|it| it.operand(&written.rhs))];
        let Ok([a, b]) = <[Operand; 2]>::try_from(self.in_any_order(parts, span)) else {
            return Term::Operand(unknown(Kind::Other));
        };
        match (operator, array, a.of.target().cloned()) {
            (Index, Some(array), Some(element)) => Term::Object(self.element(&array, &element)),
            (Index, ..) => {
                let pointer = self.arithmetic(&Plus, a, b);
                Term::Object(self.dereference(pointer))
            }
            _ => Term::Operand(self.arithmetic(operator, a, b)),
        }
    }

    fn assignment(&mut self, written: &BinaryOperatorExpression, span: Span) -> Operand {
        if matches!(&written.lhs.node, Expression::Identifier(it) if it.node.name == "__builtin_goto")
        {
            self.operand(&written.rhs);
            self.computed_goto(span);
            return unknown(Kind::Void);
        }
        let (effects, object) = self.capture(|this| this.object(&written.lhs));
        let parts =
            vec![(effects, unknown(Kind::Void)), self.capture(|it| it.operand(&written.rhs))];
        let mut operand = self.in_any_order(parts, span).pop().unwrap_or(unknown(Kind::Other));
        if let Some(operator) = compound(&written.operator.node) {
            let old = self.read(object.clone());
            operand = self.arithmetic(&operator, old, operand);
        }
        self.store(&object, operand, span)
    }

    fn arithmetic(&mut self, operator: &BinaryOperator, a: Operand, b: Operand) -> Operand {
        use BinaryOperator::*;
        let relation = relation(operator);
        let (Some(left), Some(right)) = (a.of.integer(), b.of.integer()) else {
            return self.pointer_arithmetic(operator, a, b);
        };
        let is_shift = matches!(operator, ShiftLeft | ShiftRight);
        let width = self.target.common(left, if is_shift { left } else { right });
        let left = a.value.converted(&a.of, &width.into());
        let right = if is_shift { b.value } else { b.value.converted(&b.of, &width.into()) };
        match relation {
            Some(relation) => self.int(left.compare(relation, right)),
            None => Operand {
                sources: [a.sources, b.sources].concat(),
                measures: a.measures.or(b.measures).map(|of| Kind::Array(of.into(), None).into()),
                ..Operand::new(compute(operator, left, right, width), width)
            },
        }
    }

    /// An operator with an operand that is no integer.
    fn pointer_arithmetic(&self, operator: &BinaryOperator, a: Operand, b: Operand) -> Operand {
        let is_pointer = |operand: &Operand| operand.of.target().is_some();
        let (pointer, other) = if is_pointer(&a) && a.value != Value::FALSE || !is_pointer(&b) {
            (a, b)
        } else {
            (b, a)
        };
        let is_zero = other.value == Value::FALSE;
        match relation(operator) {
            Some(relation @ (Relation::Equal | Relation::Unequal))
                if is_pointer(&pointer) && is_zero =>
            {
                self.int(pointer.value.compare(relation, Value::FALSE))
            }
            Some(_) => self.int(Value::Unknown),
            None if !is_pointer(&pointer) => Operand {
                sources: [pointer.sources, other.sources].concat(),
                ..unknown(Kind::Other)
            },
            None if is_pointer(&other) => {
                unknown(Type::from(Width { is_signed: true, ..self.target.size() }))
            }
            None if is_zero => pointer,
            None => Operand { value: Value::Unknown, ..pointer },
        }
    }
}

/// An operand as a condition.
pub fn truth(operand: &Operand) -> Value {
    operand.value.clone().converted(&operand.of, &Kind::Bool.into()).truth()
}
