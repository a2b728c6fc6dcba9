//! Intervals of integers.

use serde::{Deserialize, Serialize};

use super::int::Int;

/// The integers from `low` to `high`, both included. A missing end is unbounded.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interval {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub low: Option<Int>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub high: Option<Int>,
}

/// The lesser of two upper bounds, where `None` is no bound.
pub fn lesser_end(a: Option<Int>, b: Option<Int>) -> Option<Int> {
    match (a, b) {
        (Some(a), Some(b)) => Some(a.min(b)),
        (a, b) => a.or(b),
    }
}

/// Whether `value` lies before `end`, where `None` is no end.
pub fn is_before(value: &Int, end: &Option<Int>) -> bool {
    end.as_ref().is_none_or(|end| value < end)
}

/// Whether the first end lies beyond the second, where `None` is no end.
pub fn ends_later(first: &Option<Int>, second: &Option<Int>) -> bool {
    second.as_ref().is_some_and(|second| is_before(second, first))
}

fn both(a: &Option<Int>, b: &Option<Int>, combine: fn(&Int, &Int) -> Int) -> Option<Int> {
    Some(combine(a.as_ref()?, b.as_ref()?))
}

impl Interval {
    pub const ALL: Interval = Interval { low: None, high: None };

    pub fn point(value: Int) -> Interval {
        Interval { low: Some(value.clone()), high: Some(value) }
    }

    pub fn at_least(low: Int) -> Interval {
        Interval { low: Some(low), high: None }
    }

    pub fn at_most(high: Int) -> Interval {
        Interval { low: None, high: Some(high) }
    }

    pub fn is_all(&self) -> bool {
        *self == Interval::ALL
    }

    pub fn is_empty(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    pub fn as_point(&self) -> Option<&Int> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    pub fn contains(&self, value: &Int) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }

    pub fn includes(&self, other: &Interval) -> bool {
        self.low <= other.low && !ends_later(&other.high, &self.high)
    }

    /// The common part, unless it is empty.
    pub fn meet(&self, other: &Interval) -> Option<Interval> {
        let low = self.low.clone().max(other.low.clone());
        let common = Interval { low, high: lesser_end(self.high.clone(), other.high.clone()) };
        (!common.is_empty()).then_some(common)
    }

    /// The least interval that includes both.
    pub fn hull(&self, other: &Interval) -> Interval {
        let high = both(&self.high, &other.high, |a, b| a.max(b).clone());
        Interval { low: self.low.clone().min(other.low.clone()), high }
    }

    pub fn shifted(&self, by: &Int) -> Interval {
        let shift = |end: &Option<Int>| end.as_ref().map(|end| end + by);
        Interval { low: shift(&self.low), high: shift(&self.high) }
    }

    /// All sums of a member of each.
    pub fn plus(&self, other: &Interval) -> Interval {
        let sum = |a, b| both(a, b, |a, b| a + b);
        Interval { low: sum(&self.low, &other.low), high: sum(&self.high, &other.high) }
    }

    /// All differences of a member of each.
    pub fn minus(&self, other: &Interval) -> Interval {
        let difference = |a, b| both(a, b, |a, b| a - b);
        let high = difference(&self.high, &other.low);
        Interval { low: difference(&self.low, &other.high), high }
    }

    /// The member nearest to zero.
    pub fn simplest(&self) -> Int {
        let low = self.low.clone().unwrap_or_default().max(Int::ZERO);
        self.high.clone().map_or(low.clone(), |high| high.min(low))
    }
}
