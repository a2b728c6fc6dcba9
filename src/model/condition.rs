//! Conditions, and the values of the integer at which they can hold or fail.

use smallvec::{SmallVec, smallvec};

use super::variable::{FiniteId, FiniteVariable, ValueId};
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::base::interval::{Interval, ends_later};

/// A number, or its remainder, lies among some values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Criterion {
    /// Positive. The remainder is C's: it has the sign of the number.
    pub modulus: Option<Int>,
    pub values: Interval,
}

impl Criterion {
    pub fn holds(&self, number: &Int) -> bool {
        let Some(modulus) = &self.modulus else { return self.values.contains(number) };
        let size = number.abs().modulo(modulus);
        self.values.contains(&if number.is_negative() { -size } else { size })
    }
}

/// What is known of a variable that a condition reads.
#[derive(Clone, Copy)]
pub enum Knowledge {
    Value(ValueId),
    /// It is read as `*`.
    Forgotten,
    /// The outcome must not depend on it.
    Hidden,
    /// It has to be given a value first.
    Undecided,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Constant(bool),
    /// `*`.
    Either,
    /// A bool.
    Variable(FiniteId),
    Code(FiniteId, Box<Criterion>),
    /// The integer lies in the interval.
    Within(Interval),
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Same(Box<[Condition; 2]>),
}

/// Integers, as ascending intervals with gaps between them.
pub type Values = SmallVec<[Interval; 1]>;

fn union(mut intervals: Values) -> Values {
    intervals.sort_by(|a, b| a.low.cmp(&b.low));
    let mut merged = Values::new();
    for next in intervals {
        match merged.last_mut() {
            Some(last) if last.high.as_ref().is_none_or(|high| next.low <= Some(high + 1)) => {
                if ends_later(&next.high, &last.high) {
                    last.high = next.high;
                }
            }
            _ => merged.push(next),
        }
    }
    merged
}

/// The integers outside some ascending intervals.
pub fn complement(values: &[Interval]) -> Values {
    let mut gaps = Values::new();
    let mut low = None;
    for interval in values {
        gaps.extend(interval.low.as_ref().map(|end| Interval { low, high: Some(end - 1) }));
        let Some(high) = &interval.high else { return gaps };
        low = Some(high + 1);
    }
    gaps.push(Interval { low, high: None });
    gaps
}

fn everything_if(holds: bool) -> Values {
    if holds { smallvec![Interval::ALL] } else { Values::new() }
}

impl Condition {
    /// The values at which the condition can come out as `outcome`; or the first undecided
    /// variable that it needs. Each `*` chooses afresh, so operands are independent.
    pub fn values(
        &self,
        outcome: bool,
        variables: &IdVec<FiniteId, FiniteVariable>,
        read: &impl Fn(FiniteId) -> Knowledge,
    ) -> Result<Values, FiniteId> {
        self.both(variables, read).map(|[fails, holds]| if outcome { holds } else { fails })
    }

    /// Where it can fail, and where it can hold.
    fn both(
        &self,
        variables: &IdVec<FiniteId, FiniteVariable>,
        read: &impl Fn(FiniteId) -> Knowledge,
    ) -> Result<[Values; 2], FiniteId> {
        let known = |value: bool| [everything_if(!value), everything_if(value)];
        let either = || [everything_if(true), everything_if(true)];
        let atom = |variable: FiniteId, holds: &dyn Fn(ValueId) -> bool| match read(variable) {
            Knowledge::Value(value) => Ok(known(holds(value))),
            Knowledge::Forgotten => Ok(either()),
            Knowledge::Hidden => Ok(Default::default()),
            Knowledge::Undecided => Err(variable),
        };
        Ok(match self {
            Condition::Constant(value) => known(*value),
            Condition::Either => either(),
            Condition::Variable(variable) => atom(*variable, &|value| value == true.into())?,
            Condition::Code(variable, criterion) => atom(*variable, &|value| {
                variables[*variable].constant(value).is_some_and(|code| criterion.holds(code))
            })?,
            Condition::Within(interval) => {
                [complement(std::slice::from_ref(interval)), smallvec![interval.clone()]]
            }
            Condition::Not(operand) => {
                let [fails, holds] = operand.both(variables, read)?;
                [holds, fails]
            }
            Condition::All(operands) | Condition::Any(operands) => {
                // One operand suffices for the decisive outcome; the other takes them all.
                let decisive = usize::from(matches!(self, Condition::Any(_)));
                let (mut decides, mut must_decide) = (Values::new(), Values::new());
                for operand in operands {
                    let outcomes = operand.both(variables, read)?;
                    if outcomes[1 - decisive].is_empty()
                        && outcomes[decisive][..] == [Interval::ALL]
                    {
                        return Ok(outcomes);
                    }
                    decides.extend(outcomes[decisive].iter().cloned());
                    must_decide.extend(complement(&outcomes[1 - decisive]));
                }
                let mut outcomes = [union(decides), complement(&union(must_decide))];
                outcomes.swap(0, decisive);
                outcomes
            }
            Condition::Same(pair) => {
                let (left, right) =
                    (pair[0].both(variables, read)?, pair[1].both(variables, read)?);
                let meet = |a: usize, b: usize| {
                    complement(&union(
                        complement(&left[a]).into_iter().chain(complement(&right[b])).collect(),
                    ))
                };
                [1, 0].map(|differ| {
                    union(meet(0, differ).into_iter().chain(meet(1, 1 - differ)).collect())
                })
            }
        })
    }

    /// Calls `visit` on each variable that it names.
    pub fn each_variable(&self, visit: &mut impl FnMut(FiniteId)) {
        self.walk(&mut |part| {
            if let Condition::Variable(variable) | Condition::Code(variable, _) = part {
                visit(*variable);
            }
        });
    }

    /// Calls `visit` on the condition and all that it is made of.
    pub fn walk(&self, visit: &mut impl FnMut(&Condition)) {
        visit(self);
        let operands = match self {
            Condition::Not(operand) => std::slice::from_ref(&**operand),
            Condition::All(operands) | Condition::Any(operands) => operands,
            Condition::Same(pair) => &pair[..],
            _ => &[],
        };
        operands.iter().for_each(|operand| operand.walk(visit));
    }
}
