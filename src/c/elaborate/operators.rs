//! C's operators, with its promotions and conversions.

use super::objects::{address, convert, element, offset, roughly};
use super::{Denoted, Elaborated, Lvalue, Typed, UnitReader, lost, opaque};
use crate::c::program::types::{Sort, Type, Width};
use crate::c::program::value::{Comparison, Operator, Value};
use crate::c::syntax::tree::{BaseType, Expr, ExprForm, Infix, Prefix};
use crate::model::source::Span;

/// An operand as a condition.
pub fn truth(typed: Typed) -> Value {
    convert(typed, &Sort::Bool.into()).value.truth()
}

/// Whether two expressions are `a` and `a[i]` or `*a`.
fn is_element_of(array: &Expr, element: &Expr) -> bool {
    let whole = match &element.form {
        ExprForm::Unary(Prefix::Star, whole) => whole,
        ExprForm::Binary(Infix::Index, pair) => &pair[0],
        _ => return false,
    };
    matches!((&array.form, &whole.form), (ExprForm::Name(a), ExprForm::Name(b)) if a == b)
}

/// The length of an array, if two operands are the sizes of that array and of its elements.
fn quotient_of_sizes(written: &[Expr; 2], sizes: [&Typed; 2]) -> Option<u64> {
    let [ExprForm::SizeOf(whole), ExprForm::SizeOf(part)] = [&written[0].form, &written[1].form]
    else {
        return None;
    };
    let Sort::Array(element, length) = &sizes[0].measures.as_ref()?.sort else { return None };
    // Floats, and rows of unknown length, look alike here whatever their size.
    let is_same_record =
        element.record().is_some() && sizes[1].measures.as_ref()?.sort == element.sort;
    let is_own =
        matches!((&**whole, &**part), (BaseType::Of(a), BaseType::Of(b)) if is_element_of(a, b));
    length.filter(|_| is_same_record || is_own)
}

impl UnitReader<'_, '_> {
    pub(super) fn unary(
        &mut self,
        prefix: Prefix,
        operand: &Expr,
        span: Span,
    ) -> Elaborated<Denoted> {
        let denoted = self.denoted(operand)?;
        Ok(self.prefixed(prefix, denoted, span))
    }

    #[inline(never)]
    fn prefixed(&mut self, prefix: Prefix, denoted: Denoted, span: Span) -> Denoted {
        let is_function = matches!(denoted.of().sort, Sort::Function(_));
        let [zero, ones] = [0, -1].map(|it| self.int(Value::Constant(it)));
        Denoted::Value(match prefix {
            Prefix::Address if is_function => self.value_of(denoted),
            Prefix::Address => address(self.holder(denoted, span)),
            Prefix::Star => return Denoted::Object(self.dereference(self.value_of(denoted))),
            Prefix::Part if denoted.of().sort == Sort::Other => return denoted,
            Prefix::Part => Typed::new(opaque([self.value_of(denoted).value]), Sort::Other),
            Prefix::Not => self.int(truth(self.value_of(denoted)).negated()),
            Prefix::Plus => self.argument(self.value_of(denoted), None),
            Prefix::Minus => self.arithmetic(Operator::Subtract, zero, self.value_of(denoted)),
            Prefix::Complement => self.arithmetic(Operator::BitXor, self.value_of(denoted), ones),
        })
    }

    pub(super) fn step(
        &mut self,
        lvalue: &Lvalue,
        amount: Typed,
        is_up: bool,
        gives_old: bool,
        span: Span,
    ) -> Typed {
        let operator = if is_up { Operator::Add } else { Operator::Subtract };
        let back = amount.value.constant().map(|amount| if is_up { -amount } else { amount });
        let (mut old, amount_type) = (self.read(lvalue.clone()), amount.of.integer());
        // Computing the old value from the new one needs no saved copy.
        let back = back.filter(|_| matches!(old.of.sort, Sort::Integer(_) | Sort::Pointer(_)));
        let new = self.updated(operator, lvalue, amount);
        if gives_old && back.is_none() {
            self.copy(&mut old.value, &old.of, span);
        }
        let new = self.store(lvalue, new, span);
        let cannot_wrap = |own: Width| {
            let is_widest = amount_type.is_some_and(|it| self.platform.common(own, it) == own);
            own.is_signed && is_widest && !self.platform.wraps_signed && !lvalue.of.is_atomic
        };
        let value = match (new.of.integer(), back) {
            _ if !gives_old => new.value,
            (_, None) => old.value,
            (None, Some(back)) => offset(new.value, Value::Constant(back)),
            (Some(width), Some(back)) if cannot_wrap(width) => new.value.shift(back),
            (Some(width), Some(back)) => new.value.shift(back).wrap(width),
        };
        Typed { value, ..new }
    }

    pub(super) fn binary(
        &mut self,
        whole: &Expr,
        infix: Infix,
        pair: &[Expr; 2],
    ) -> Elaborated<Denoted> {
        let span = self.span(whole.span);
        match infix {
            Infix::And | Infix::Or => self.condition_value(whole).map(Denoted::Value),
            Infix::Assign(operator) => self.assignment(operator, pair, span).map(Denoted::Value),
            _ => self
                .both(&pair[0], &pair[1], span)
                .map(|both| self.combined(infix, pair, both, span)),
        }
    }

    /// Evaluates two operands in any order.
    pub(super) fn both(&mut self, a: &Expr, b: &Expr, span: Span) -> Elaborated<[Typed; 2]> {
        let mut parts = [self.capture(|it| it.value(a))?, self.capture(|it| it.value(b))?];
        self.in_any_order(&mut parts, span);
        Ok(parts.map(|part| part.1))
    }

    #[inline(never)]
    fn combined(
        &mut self,
        infix: Infix,
        written: &[Expr; 2],
        [a, b]: [Typed; 2],
        span: Span,
    ) -> Denoted {
        Denoted::Value(match infix {
            Infix::Compare(comparison) => self.compare(comparison, a, b),
            Infix::Arithmetic(operator) => match quotient_of_sizes(written, [&a, &b]) {
                Some(length) if operator == Operator::Divide => {
                    Typed::new(Value::Constant(length.into()), a.of)
                }
                _ => self.arithmetic(operator, a, b),
            },
            _ if a.of.target().or(b.of.target()).is_some() => {
                return Denoted::Object(self.dereference(self.arithmetic(Operator::Add, a, b)));
            }
            // An element of a vector.
            _ => {
                let vector = self.holder(Denoted::Value(a), span).object;
                return Denoted::Object(Lvalue {
                    object: element(vector, b.value),
                    of: Sort::Other.into(),
                });
            }
        })
    }

    fn assignment(
        &mut self,
        operator: Option<Operator>,
        [target, source]: &[Expr; 2],
        span: Span,
    ) -> Elaborated<Typed> {
        let (effects, Lvalue { object, of }) = self.capture(|this| this.lvalue(target))?;
        let place = Typed::new(Value::Address(Box::new(object)), Sort::Other);
        let mut parts = [(effects, place), self.capture(|this| this.value(source))?];
        self.in_any_order(&mut parts, span);
        let [(_, Typed { value: Value::Address(object), .. }), (_, mut typed)] = parts else {
            return Ok(lost(of));
        };
        let lvalue = Lvalue { object: *object, of };
        if let Some(operator) = operator {
            typed = self.updated(operator, &lvalue, typed);
        }
        Ok(self.store(&lvalue, typed, span))
    }

    /// The new value of an object after a compound assignment. That of an atomic wraps.
    fn updated(&mut self, operator: Operator, lvalue: &Lvalue, operand: Typed) -> Typed {
        let wraps = self.platform.wraps_signed;
        self.platform.wraps_signed |= lvalue.of.is_atomic;
        let new = self.arithmetic(operator, self.read(lvalue.clone()), operand);
        self.platform.wraps_signed = wraps;
        new
    }

    fn compare(&self, comparison: Comparison, a: Typed, b: Typed) -> Typed {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
        let is_pointer = a.of.target().or(b.of.target()).is_some();
        let has_null = a.value == Value::FALSE || b.value == Value::FALSE;
        self.int(match (a.of.integer(), b.of.integer()) {
            (Some(left), Some(right)) => {
                let common = self.platform.common(left, right).into();
                convert(a, &common).value.compare(comparison, convert(b, &common).value)
            }
            _ if is_pointer && is_equality && has_null => a.value.compare(comparison, b.value),
            _ => opaque([a.value, b.value]).truth(),
        })
    }

    fn arithmetic(&self, operator: Operator, a: Typed, b: Typed) -> Typed {
        let (Some(left), Some(right)) = (a.of.integer(), b.of.integer()) else {
            return self.pointer_arithmetic(operator, a, b);
        };
        let is_shift = matches!(operator, Operator::ShiftLeft | Operator::ShiftRight);
        let width = self.platform.common(left, if is_shift { left } else { right });
        let (left, of) = (a.value.converted(&a.of, &width.into()), Type::from(width));
        let right = if is_shift { b.value } else { b.value.converted(&b.of, &of) };
        let value = match left.binary(operator, right, width) {
            value if !(self.platform.wraps_signed && width.is_signed) => value,
            Value::Checked(inner, _) => inner.wrap(width),
            // These give the same low bits in an unsigned type, which has no overflow.
            Value::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, pair, _) => {
                Value::Binary(operator, pair, Width { bits: 64, is_signed: false }).wrap(width)
            }
            value => value,
        };
        Typed { value, of, measures: a.measures.or(b.measures).map(roughly) }
    }

    /// An operator with an operand that is no integer.
    fn pointer_arithmetic(&self, operator: Operator, a: Typed, b: Typed) -> Typed {
        let difference = self.platform.difference();
        let (pointer, amount) = match (a.of.target(), b.of.target()) {
            (None, None) => return Typed::new(opaque([a.value, b.value]), Sort::Other),
            (Some(_), Some(_)) => return Typed::new(opaque([a.value, b.value]), difference),
            (Some(_), None) => (a, b),
            (None, Some(_)) => (b, a),
        };
        let amount = match (operator, convert(amount, &difference.into()).value) {
            (Operator::Subtract, amount) => Value::FALSE.binary(operator, amount, difference),
            (_, amount) => amount,
        };
        Typed::new(offset(pointer.value, amount), pointer.of)
    }
}
