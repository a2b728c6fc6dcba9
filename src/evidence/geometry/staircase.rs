//! Staircases: functions `n ↦ n + shift(n)` whose shift never falls, as every summary is.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::base::int::Int;
use crate::base::interval::{is_before, lesser_end};
use crate::model::effect::MonotoneStep;

/// What a staircase gives for an input.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StairValue {
    /// No run starts there.
    Blocked,
    Finite(Int),
    Infinite,
}

impl StairValue {
    pub fn finite(self) -> Option<Int> {
        match self {
            StairValue::Finite(value) => Some(value),
            _ => None,
        }
    }

    pub fn reaches(&self, target: &Int) -> bool {
        match self {
            StairValue::Finite(value) => value >= target,
            other => *other == StairValue::Infinite,
        }
    }
}

/// Blocked before its first segment, and infinite from `top` on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Staircase {
    pub segments: Vec<Segment>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub top: Option<Int>,
}

/// The shift from `from` up to the next segment: constant, or rising in a repeated pattern.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Segment {
    pub from: Int,
    pub shift: Int,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeat: Option<Box<Pattern>>,
}

/// Segments relative to a period's beginning. Each period lies `lift` above the one before.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pattern {
    pub period: Int,
    pub lift: Int,
    pub segments: Vec<Segment>,
}

/// `f(n + period) = f(n) + rise` wherever both inputs lie in `start..end`.
#[derive(Clone, Debug)]
pub struct Rhythm {
    pub period: Int,
    pub rise: Int,
    pub start: Int,
    pub end: Option<Int>,
}

/// How a function goes on from some input.
#[derive(Default)]
pub struct Outlook {
    /// The shift stays the same at least up to here.
    pub flat_end: Option<Int>,
    pub rhythms: SmallVec<[Rhythm; 2]>,
}

impl Segment {
    pub fn flat(from: Int, shift: Int) -> Segment {
        Segment { from, shift, repeat: None }
    }

    /// The shift at `input ≥ from`.
    pub fn shift_at(&self, input: &Int) -> Int {
        let Some(pattern) = &self.repeat else { return self.shift.clone() };
        let offset = input - &self.from;
        let periods = offset.div_floor(&pattern.period);
        let within = shift_at(&pattern.segments, &(offset - &periods * &pattern.period));
        &self.shift + periods * &pattern.lift + within.unwrap_or_default()
    }
}

#[inline]
fn index_at(segments: &[Segment], input: &Int) -> Option<usize> {
    segments.partition_point(|segment| segment.from <= *input).checked_sub(1)
}

#[inline]
fn shift_at(segments: &[Segment], input: &Int) -> Option<Int> {
    Some(segments[index_at(segments, input)?].shift_at(input))
}

/// The least input `n` with `weight·n + shift(n) ≥ target`, for a weight of zero or one.
fn first_reaching(segments: &[Segment], weight: i64, target: &Int) -> Option<Int> {
    let height = |segment: &Segment| &segment.from * weight + &segment.shift;
    let index = segments.partition_point(|segment| height(segment) < *target);
    let next = segments.get(index).map(|segment| segment.from.clone());
    let Some(segment) = index.checked_sub(1).map(|index| &segments[index]) else { return next };
    let missing = target - height(segment);
    let offset = match &segment.repeat {
        None => (weight == 1).then_some(missing),
        Some(pattern) => {
            let rise = &pattern.period * weight + &pattern.lift;
            let periods = (&missing - 1).div_floor(&rise);
            let within = first_reaching(&pattern.segments, weight, &(missing - &periods * rise));
            let within = lesser_end(within, Some(pattern.period.clone()));
            within.map(|within| periods * &pattern.period + within)
        }
    };
    lesser_end(offset.map(|offset| offset + &segment.from), next)
}

/// Whether the segments are in order, end before `end`, and never let the shift fall.
fn is_rising(segments: &[Segment], end: &Option<Int>) -> bool {
    let is_sound = |pattern: &Pattern| {
        let Pattern { period, lift, segments } = pattern;
        period.is_positive()
            && lift.is_positive()
            && segments.first().is_some_and(|first| first.from.is_zero() && first.shift.is_zero())
            && is_rising(segments, &Some(period.clone()))
            && shift_at(segments, &(period - 1)).is_some_and(|last| last <= *lift)
    };
    segments.iter().all(|segment| segment.repeat.as_deref().is_none_or(is_sound))
        && segments.last().is_none_or(|last| is_before(&last.from, end))
        && segments.windows(2).all(|pair| {
            pair[0].from < pair[1].from && pair[0].shift_at(&(&pair[1].from - 1)) <= pair[1].shift
        })
}

fn size(segments: &[Segment]) -> usize {
    let patterns = segments.iter().filter_map(|segment| segment.repeat.as_ref());
    segments.len() + patterns.map(|pattern| size(&pattern.segments)).sum::<usize>()
}

impl Staircase {
    /// Blocked before `top`, and infinite from there on.
    pub const fn infinite_from(top: Int) -> Staircase {
        Staircase { segments: Vec::new(), top: Some(top) }
    }

    /// Whether it is a staircase from naturals to naturals. Every other method assumes so.
    pub fn is_well_formed(&self) -> bool {
        let is_natural = |first: &Segment| {
            !first.from.is_negative() && !(&first.from + &first.shift).is_negative()
        };
        self.segments.first().is_none_or(is_natural)
            && self.top.as_ref().is_none_or(|top| !top.is_negative())
            && is_rising(&self.segments, &self.top)
    }

    /// The number of segments, those in patterns included.
    pub fn size(&self) -> usize {
        size(&self.segments)
    }

    #[inline]
    pub fn as_step(&self) -> Option<MonotoneStep> {
        match (&self.segments[..], &self.top) {
            ([Segment { from, shift, repeat: None }], None) => {
                Some(MonotoneStep { guard: from.clone(), shift: shift.clone() })
            }
            _ => None,
        }
    }

    /// The pattern that repeats forever, if there is one.
    pub fn tail(&self) -> Option<&Pattern> {
        self.segments.last().filter(|_| self.top.is_none())?.repeat.as_deref()
    }

    #[inline]
    pub fn at(&self, input: &Int) -> StairValue {
        if !is_before(input, &self.top) {
            return StairValue::Infinite;
        }
        shift_at(&self.segments, input)
            .map_or(StairValue::Blocked, |shift| StairValue::Finite(input + shift))
    }

    /// The least input whose value reaches `target`.
    pub fn need(&self, target: &Int) -> Option<Int> {
        lesser_end(first_reaching(&self.segments, 1, target), self.top.clone())
    }

    /// The least input whose shift reaches `shift`, whatever the top.
    pub fn first_with_shift(&self, shift: &Int) -> Option<Int> {
        first_reaching(&self.segments, 0, shift)
    }

    /// The step that gives the value at `input`, with its least guard, if that value is finite.
    pub fn step_at(&self, input: &Int) -> Option<MonotoneStep> {
        let shift = self.at(input).finite()? - input;
        Some(MonotoneStep { guard: self.first_with_shift(&shift)?, shift })
    }

    /// How it goes on from an input before its top. Being blocked counts as a constant shift.
    pub fn outlook(&self, input: &Int) -> Outlook {
        let mut outlook = Outlook { flat_end: self.top.clone(), rhythms: SmallVec::new() };
        let (mut segments, mut origin) = (&self.segments, Int::ZERO);
        if let Some(first) = segments.first().filter(|first| first.from > *input) {
            outlook.flat_end = Some(first.from.clone());
        }
        while let Some(index) = index_at(segments, &(input - &origin)) {
            let next = segments.get(index + 1).map(|next| &origin + &next.from);
            outlook.flat_end = lesser_end(outlook.flat_end, next);
            let Some(pattern) = &segments[index].repeat else { break };
            let (start, period) = (origin + &segments[index].from, pattern.period.clone());
            origin = input - (input - &start).modulo(&period);
            let end = outlook.flat_end.clone();
            outlook.flat_end = lesser_end(outlook.flat_end, Some(&origin + &period));
            outlook.rhythms.push(Rhythm { rise: &period + &pattern.lift, period, start, end });
            segments = &pattern.segments;
        }
        outlook
    }
}
