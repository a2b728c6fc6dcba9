//! What terminals and runs do to the variable.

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
    pub fn add(self, amount: Int) -> Effect {
        let blocks = self == Domain::Naturals && amount.is_negative();
        let inputs = if blocks { Interval::at_least(-&amount) } else { Interval::ALL };
        Effect { inputs, change: Change::Shift(amount) }
    }
}

/// A monotone effect: from any `n ≥ guard` it leads to `n + shift`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Step {
    pub guard: Int,
    pub shift: Int,
}

impl Step {
    /// The step that adds `amount` wherever the result is a natural number.
    pub fn adding(amount: Int) -> Step {
        Step { guard: (-&amount).max(Int::ZERO), shift: amount }
    }

    #[inline]
    pub fn then(&self, next: &Step) -> Step {
        let guard = (&next.guard - &self.shift).max(self.guard.clone());
        Step { guard, shift: &self.shift + &next.shift }
    }

    /// This step `times ≥ 1` times in a row.
    pub fn repeated(&self, times: &Int) -> Step {
        let last_guard = &self.guard - &self.shift * (times - 1);
        Step { guard: last_guard.max(self.guard.clone()), shift: &self.shift * times }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Change {
    Shift(Int),
    Set(Int),
}

/// What one run does: the inputs from which it can be taken, and how it changes them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Effect {
    pub inputs: Interval,
    pub change: Change,
}

impl Effect {
    pub const NONE: Effect = Effect::test(Interval::ALL);

    pub const fn test(inputs: Interval) -> Effect {
        Effect { inputs, change: Change::Shift(Int::ZERO) }
    }

    pub fn set(value: Int) -> Effect {
        Effect { inputs: Interval::ALL, change: Change::Set(value) }
    }

    /// The value after the run, if it can be taken from `input`.
    pub fn apply(&self, input: &Int) -> Option<Int> {
        self.inputs.contains(input).then(|| match &self.change {
            Change::Shift(shift) => input + shift,
            Change::Set(value) => value.clone(),
        })
    }

    /// This run and then `next`, if some input lets both be taken.
    pub fn then(&self, next: &Effect) -> Option<Effect> {
        match &self.change {
            Change::Set(value) => Some(Effect {
                inputs: self.inputs.clone(),
                change: Change::Set(next.apply(value)?),
            }),
            Change::Shift(first) => Some(Effect {
                inputs: self.inputs.meet(&next.inputs.shifted(&-first))?,
                change: match &next.change {
                    Change::Shift(second) => Change::Shift(first + second),
                    set @ Change::Set(_) => set.clone(),
                },
            }),
        }
    }

    /// This run `times ≥ 1` times in a row. Intervals are convex, so only the first and the last
    /// round constrain the input.
    pub fn repeated(&self, times: &Int) -> Option<Effect> {
        match &self.change {
            _ if *times == Int::ONE => Some(self.clone()),
            Change::Set(_) => self.then(self),
            Change::Shift(shift) => Some(Effect {
                inputs: self.inputs.meet(&self.inputs.shifted(&-(shift * (times - 1))))?,
                change: Change::Shift(shift * times),
            }),
        }
    }
}

/// What a terminal does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Exact(Effect),
    /// `x = *`: any value of the domain.
    Choose,
}

impl Action {
    pub const NONE: Action = Action::Exact(Effect::NONE);

    /// Whether it is a step of a vector addition system over `domain`.
    pub fn is_monotone(&self, domain: Domain) -> bool {
        match self {
            Action::Exact(Effect { inputs, change: Change::Shift(_) }) => match domain {
                Domain::Naturals => inputs.high.is_none(),
                Domain::Integers => *self == Action::NONE,
            },
            _ => false,
        }
    }

    /// A monotone step that, on naturals, yields at least as much; `None` if there is no bound.
    ///
    /// Upper tests are dropped, and `x = k` is read as `x += k`. Monotone actions are unchanged.
    pub fn relaxed(&self) -> Option<Step> {
        let Action::Exact(Effect { inputs, change }) = self else { return None };
        let (Change::Shift(shift) | Change::Set(shift)) = change;
        let guard = inputs.low.clone().unwrap_or_default().max(Int::ZERO);
        Some(Step { guard, shift: shift.clone() })
    }
}
