//! The least and the greatest that a value can be, given the same of its parts.

use super::Program;
use super::types::Width;
use super::value::{Operator, Value};

/// Both ends are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueRange {
    pub least: i128,
    pub greatest: i128,
}

impl From<i128> for ValueRange {
    fn from(only: i128) -> ValueRange {
        ValueRange { least: only, greatest: only }
    }
}

impl From<Width> for ValueRange {
    fn from(width: Width) -> ValueRange {
        ValueRange { least: width.least(), greatest: width.greatest() }
    }
}

impl ValueRange {
    pub fn hull(self, other: ValueRange) -> ValueRange {
        ValueRange {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
        }
    }

    fn only(self) -> Option<i128> {
        (self.least == self.greatest).then_some(self.least)
    }

    fn shifted(self, by: i128) -> ValueRange {
        ValueRange { least: self.least + by, greatest: self.greatest + by }
    }

    /// The member that is nearest to a number.
    pub fn nearest(self, number: i128) -> i128 {
        number.clamp(self.least, self.greatest)
    }

    /// The range after a conversion to a type.
    pub fn wrapped(self, width: Width) -> ValueRange {
        let (least, greatest) = (width.wrap(self.least), width.wrap(self.greatest));
        let is_in_one_piece = self.greatest.checked_sub(self.least) == Some(greatest - least);
        if is_in_one_piece { ValueRange { least, greatest } } else { width.into() }
    }

    fn binary(self, operator: Operator, other: ValueRange, width: Width) -> ValueRange {
        if let Some((a, b)) = self.only().zip(other.only()) {
            let exact = Value::Constant(a).binary(operator, Value::Constant(b), width);
            return exact.constant().map_or(width.into(), ValueRange::from);
        }
        // An operation that is monotone in each operand has its extremes at the corners.
        let at_corners = |compute: fn(i128, i128) -> i128| {
            let with = |a| {
                ValueRange::from(compute(a, other.least)).hull(compute(a, other.greatest).into())
            };
            with(self.least).hull(with(self.greatest))
        };
        let is_shift = other.least >= 0 && other.greatest < width.bits.into();
        let has_no_sign = self.least >= 0 && other.least >= 0;
        let from_zero = |greatest| ValueRange { least: 0, greatest };
        let whole = match operator {
            Operator::Add => at_corners(|a, b| a + b),
            Operator::Subtract => at_corners(|a, b| a - b),
            Operator::Multiply => at_corners(i128::saturating_mul),
            Operator::Divide if other.least >= 0 => at_corners(|a, b| a / b.max(1)),
            Operator::ShiftLeft if is_shift => at_corners(|a, b| a << b),
            Operator::ShiftRight if is_shift => at_corners(|a, b| a >> b),
            Operator::Modulo if self.least >= 0 => from_zero(self.greatest),
            Operator::BitAnd if has_no_sign => from_zero(self.greatest.min(other.greatest)),
            Operator::BitOr | Operator::BitXor if has_no_sign => {
                from_zero(self.greatest + other.greatest)
            }
            _ => width.into(),
        };
        whole.wrapped(width)
    }

    /// The range that the types of its variables leave a value.
    pub fn by_types(program: &Program, value: &Value) -> ValueRange {
        let any = ValueRange { least: i64::MIN.into(), greatest: u64::MAX.into() };
        let mut of_leaf = |leaf: &Value| {
            let width = match leaf {
                Value::Variable(variable) => program.variables[*variable].of.integer(),
                Value::Read(object) => object.of(program).integer(),
                Value::Any(width) => Some(*width),
                _ => None,
            };
            Some(width.map_or(any, ValueRange::from))
        };
        ValueRange::of(value, &mut of_leaf).unwrap_or(any)
    }

    /// The range of a value. `of_leaf` gives that of each part which is no arithmetic, or `None` if
    /// the part has no value.
    pub fn of(
        value: &Value,
        of_leaf: &mut impl FnMut(&Value) -> Option<ValueRange>,
    ) -> Option<ValueRange> {
        let mut of = |part: &Value| ValueRange::of(part, of_leaf);
        Some(match value {
            Value::Constant(constant) => (*constant).into(),
            Value::Shift(inner, by) => of(inner)?.shifted(*by),
            Value::Wrap(inner, width) => of(inner)?.wrapped(*width),
            // Signed arithmetic does not overflow in a program whose behaviour is defined.
            Value::Checked(inner, width) => {
                let (own, allowed) = (of(inner)?, ValueRange::from(*width));
                ValueRange::from(allowed.nearest(own.least))
                    .hull(allowed.nearest(own.greatest).into())
            }
            Value::Remainder(inner, by) => match of(inner)? {
                own if own.least == own.greatest => (own.least % by).into(),
                own => ValueRange {
                    least: own.least.clamp(1 - by, 0),
                    greatest: own.greatest.clamp(0, by - 1),
                },
            },
            Value::Mask(inner, bits) => match of(inner)? {
                own if own.least == own.greatest => (own.least & bits).into(),
                own if own.least >= 0 && !(0..own.greatest).contains(bits) => {
                    ValueRange { least: 0, greatest: own.greatest }
                }
                _ if *bits >= 0 => ValueRange { least: 0, greatest: *bits },
                own => ValueRange { least: own.least + bits + 1, greatest: own.greatest },
            },
            Value::Raise(inner, bits) => match of(inner)? {
                own if own.least == own.greatest => (own.least | bits).into(),
                own if *bits < 0 => ValueRange { least: own.least.min(*bits), greatest: -1 },
                own => ValueRange { least: own.least, greatest: own.greatest + bits },
            },
            Value::Binary(operator, pair, width) => {
                let (first, second) = (of(&pair[0]), of(&pair[1]));
                first?.binary(*operator, second?, *width)
            }
            _ if value.is_condition() => Width::TRUTH.into(),
            leaf => return of_leaf(leaf),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::ids::Id;
    use crate::c::program::VariableId;

    const OPERATORS: [Operator; 10] = {
        use Operator::*;
        [Add, Subtract, Multiply, Divide, Modulo, ShiftLeft, ShiftRight, BitAnd, BitOr, BitXor]
    };

    #[test]
    fn a_range_holds_each_result_of_its_operands() {
        let mut random = fastrand::Rng::with_seed(1);
        let [x, y] = [0, 1].map(VariableId::new);
        let mut results = 0;
        for _ in 0..5_000 {
            let width = Width { bits: 8, is_signed: random.bool() };
            let mut any = || width.wrap(random.i128(-12..12) * [1, 11][random.usize(..2)]);
            let [first, second] = [0; 2].map(|_| ValueRange::from(any()).hull(any().into()));
            let other =
                if random.bool() { Value::Variable(y) } else { Value::Constant(second.least) };
            let value = Value::Variable(x).binary(OPERATORS[random.usize(..10)], other, width);
            let mut of_leaf =
                |leaf: &Value| Some(if *leaf == Value::Variable(x) { first } else { second });
            let range = ValueRange::of(&value, &mut of_leaf).unwrap();
            for _ in 0..20 {
                let [a, b] =
                    [first, second].map(|it| Value::Constant(random.i128(it.least..=it.greatest)));
                if let Some(result) = value.with(x, &a).with(y, &b).constant() {
                    assert_eq!(range.nearest(result), result, "{value:?} of {a:?} and {b:?}");
                    results += 1;
                }
            }
        }
        assert!(results > 50_000);
    }
}
