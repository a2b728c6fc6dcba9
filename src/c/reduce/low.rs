//! Where several counts share one word, the integer is the lowest.
//!
//! Sums and differences of words agree with those of their low bits, so that count is followed
//! exactly. Any use of the rest of the word is unknown.

use crate::base::graph::Set;
use crate::c::program::VariableId;
use crate::c::program::types::Width;
use crate::c::program::value::Value;
use crate::c::sketch::Sketch;

struct Narrower<'n> {
    numeric: &'n Set<VariableId>,
    width: Width,
}

impl Narrower<'_> {
    /// The low bits of a value.
    fn low(&self, value: &Value) -> Value {
        let (all, signed) = (self.width.greatest(), Width { is_signed: true, ..self.width });
        match value {
            Value::Variable(variable) if self.numeric.contains(variable) => value.clone(),
            Value::Shift(inner, by) if signed.wrap(*by) == 0 => self.low(inner),
            Value::Shift(inner, by) => self.low(inner).shift(signed.wrap(*by)).wrap(self.width),
            Value::Wrap(inner, own) | Value::Checked(inner, own) if own.bits >= self.width.bits => {
                self.low(inner)
            }
            Value::Mask(inner, bits) if bits & all == all => self.low(inner),
            Value::Raise(inner, bits) if bits & all == 0 => self.low(inner),
            _ => self.whole(value).wrap(self.width),
        }
    }

    fn whole(&self, value: &Value) -> Value {
        match value {
            Value::Variable(variable) if self.numeric.contains(variable) => Value::LOST,
            Value::Mask(inner, bits)
                if *bits == self.width.greatest()
                    && inner.copied().is_some_and(|it| self.numeric.contains(&it)) =>
            {
                self.low(inner)
            }
            _ => value.with_operands(|operand| self.whole(operand)),
        }
    }
}

pub fn narrow(sketch: &mut Sketch, numeric: &Set<VariableId>, bits: u32) {
    let narrower = Narrower { numeric, width: Width { bits, is_signed: false } };
    for &variable in numeric {
        sketch.program.variables[variable].of = narrower.width.into();
        if let Some(first) = sketch.initial.get_mut(&variable) {
            *first = narrower.low(first);
        }
    }
    sketch.program.expand(|program, function, mut statement, out| {
        let mut targets = program.receivers(function, &statement).into_iter();
        for value in statement.values_mut() {
            let is_counter = targets.next().is_some_and(|it| numeric.contains(&it));
            *value = if is_counter { narrower.low(value) } else { narrower.whole(value) };
        }
        out.push(statement);
    });
}
