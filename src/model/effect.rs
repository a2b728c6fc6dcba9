//! What steps and runs do to the variable.

use crate::base::class::ResidueClass;
use crate::base::int::Int;
use crate::base::interval::Interval;

/// The values that the variable can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Naturals,
    Integers,
}

impl Domain {
    pub fn values(self) -> Interval {
        match self {
            Domain::Naturals => Interval::at_least(Int::ZERO),
            Domain::Integers => Interval::ALL,
        }
    }

    /// The effect of adding `amount`, which blocks where it would leave the domain.
    pub fn add(self, amount: Int) -> RunEffect {
        let blocks = self == Domain::Naturals && amount.is_negative();
        let inputs = if blocks { Interval::at_least(-&amount) } else { Interval::ALL };
        RunEffect { inputs, class: None, change: Change::Shift(amount) }
    }
}

/// A monotone effect: from any `n ≥ guard` it leads to `n + shift`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct MonotoneStep {
    pub guard: Int,
    pub shift: Int,
}

impl MonotoneStep {
    /// The step that adds `amount` wherever the result is a natural number.
    pub fn adding(amount: Int) -> MonotoneStep {
        MonotoneStep { guard: (-&amount).max(Int::ZERO), shift: amount }
    }

    #[inline]
    pub fn then(&self, next: &MonotoneStep) -> MonotoneStep {
        let guard = (&next.guard - &self.shift).max(self.guard.clone());
        MonotoneStep { guard, shift: &self.shift + &next.shift }
    }

    /// This step `times ≥ 1` times in a row.
    pub fn repeated(&self, times: &Int) -> MonotoneStep {
        let last_guard = &self.guard - &self.shift * (times - 1);
        MonotoneStep { guard: last_guard.max(self.guard.clone()), shift: &self.shift * times }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Change {
    Shift(Int),
    Set(Int),
}

/// What one run does: the inputs from which it can be taken, and how it changes them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct RunEffect {
    pub inputs: Interval,
    /// If there is one, the inputs must also lie in this class.
    pub class: Option<Box<ResidueClass>>,
    pub change: Change,
}

impl RunEffect {
    pub const NONE: RunEffect = RunEffect::test(Interval::ALL);

    pub const fn test(inputs: Interval) -> RunEffect {
        RunEffect { inputs, class: None, change: Change::Shift(Int::ZERO) }
    }

    pub fn set(value: Int) -> RunEffect {
        RunEffect { inputs: Interval::ALL, class: None, change: Change::Set(value) }
    }

    #[inline]
    pub fn allows(&self, input: &Int) -> bool {
        self.inputs.contains(input) && self.class.as_ref().is_none_or(|class| class.contains(input))
    }

    /// An input among `values` from which it can be taken, close to zero.
    pub fn simplest_input(&self, values: &Interval) -> Option<Int> {
        let inputs = self.inputs.meet(values)?;
        let Some(class) = &self.class else { return Some(inputs.simplest()) };
        let near = class.rounded(&inputs)?.simplest();
        class.rounded(&Interval::at_least(near))?.low
    }

    /// The value after the run, if it can be taken from `input`.
    pub fn apply(&self, input: &Int) -> Option<Int> {
        self.allows(input).then(|| match &self.change {
            Change::Shift(shift) => input + shift,
            Change::Set(value) => value.clone(),
        })
    }

    /// This run and then `next`, if some input lets both be taken.
    pub fn then(&self, next: &RunEffect) -> Option<RunEffect> {
        let first = match &self.change {
            Change::Shift(first) => first,
            Change::Set(value) => {
                return Some(RunEffect { change: Change::Set(next.apply(value)?), ..self.clone() });
            }
        };
        let mut inputs = self.inputs.meet(&next.inputs.shifted(&-first))?;
        let class = match (&self.class, next.class.as_ref().map(|class| class.shifted(&-first))) {
            (Some(own), Some(other)) => Some(Box::new(own.meet(&other)?)),
            (own, other) => own.clone().or(other.map(Box::new)),
        };
        if let Some(class) = &class {
            inputs = class.rounded(&inputs)?;
        }
        let change = match &next.change {
            Change::Shift(second) => Change::Shift(first + second),
            set @ Change::Set(_) => set.clone(),
        };
        Some(RunEffect { inputs, class, change })
    }

    /// This run `times ≥ 1` times in a row. Intervals are convex, so only the first and the last
    /// round constrain the input. Two rounds lie in one class only if all do.
    pub fn repeated(&self, times: &Int) -> Option<RunEffect> {
        match &self.change {
            _ if *times == Int::ONE => Some(self.clone()),
            Change::Set(_) => self.then(self),
            Change::Shift(shift)
                if self.class.as_ref().is_some_and(|it| !it.modulus.divides(shift)) =>
            {
                None
            }
            Change::Shift(shift) => Some(RunEffect {
                inputs: self.inputs.meet(&self.inputs.shifted(&-(shift * (times - 1))))?,
                class: self.class.clone(),
                change: Change::Shift(shift * times),
            }),
        }
    }
}
