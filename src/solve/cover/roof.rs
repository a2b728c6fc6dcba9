//! Roofs: concave upper bounds on a shift, which stay small where staircases do not.
//!
//! Composing two of them or joining two by their hull at most adds their corners.

use crate::base::int::Int;
use crate::base::interval::{is_before, lesser_end};
use crate::evidence::geometry::staircase::{Segment, Staircase};
use crate::model::effect::MonotoneStep;
use crate::solve::structure::fraction::Fraction;

#[derive(Clone)]
pub struct Corner {
    pub input: Int,
    pub shift: Int,
}

/// Blocked before its first corner, straight between corners, and infinite from `top` on.
#[derive(Clone)]
pub struct Roof {
    /// In order, and all before the top.
    corners: Vec<Corner>,
    /// The slope of the shift after the last corner; zero if there is a top.
    final_slope: Fraction,
    pub top: Option<Int>,
}

fn slope_between(left: &Corner, right: &Corner) -> Fraction {
    Fraction::new(&(&right.shift - &left.shift), &(&right.input - &left.input))
}

/// Adds the steps of `segments` that can be corners of their hull, moved by `origin`. In a pattern,
/// the steps of the middle periods lie between those of the first and the last.
fn add_steps(segments: &[Segment], origin: &Corner, end: &Option<Int>, steps: &mut Vec<Corner>) {
    for (index, segment) in segments.iter().enumerate() {
        let first =
            Corner { input: &origin.input + &segment.from, shift: &origin.shift + &segment.shift };
        if !is_before(&first.input, end) {
            return;
        }
        let Some(pattern) = &segment.repeat else {
            steps.push(first);
            continue;
        };
        let next = segments.get(index + 1).map(|next| &origin.input + &next.from);
        let end = lesser_end(next, end.clone());
        let mut periods = vec![Int::ZERO];
        if let Some(end) = &end {
            let last = (end - 1 - &first.input).div_floor(&pattern.period);
            periods.extend([&last - 1, last].into_iter().filter(Int::is_positive));
        }
        for period in periods {
            let input = &first.input + &period * &pattern.period;
            let end = lesser_end(end.clone(), Some(&input + &pattern.period));
            let origin = Corner { input, shift: &first.shift + period * &pattern.lift };
            add_steps(&pattern.segments, &origin, &end, steps);
        }
    }
}

impl Roof {
    /// The least one that lies over all `points` before `top`, and rises at least by `final_slope`.
    fn over(mut points: Vec<Corner>, final_slope: Fraction, top: Option<Int>) -> Roof {
        let final_slope = if top.is_some() { Fraction::ZERO } else { final_slope };
        points.retain(|point| is_before(&point.input, &top));
        points.sort_by(|a, b| a.input.cmp(&b.input).then_with(|| b.shift.cmp(&a.shift)));
        points.dedup_by(|later, earlier| later.input == earlier.input);
        let mut corners: Vec<Corner> = Vec::new();
        for point in points {
            while let [.., a, b] = &corners[..]
                && (&b.shift - &a.shift) * (&point.input - &b.input)
                    <= (&point.shift - &b.shift) * (&b.input - &a.input)
            {
                corners.pop();
            }
            corners.push(point);
        }
        while let [.., a, b] = &corners[..]
            && slope_between(a, b) <= final_slope
        {
            corners.pop();
        }
        Roof { corners, final_slope, top }
    }

    /// A step; or with `None`, anything at all.
    pub fn of_step(step: Option<&MonotoneStep>) -> Roof {
        let corner = step.map(|it| Corner { input: it.guard.clone(), shift: it.shift.clone() });
        let top = step.is_none().then_some(Int::ZERO);
        Roof { corners: Vec::from_iter(corner), final_slope: Fraction::ZERO, top }
    }

    /// The hull of a staircase on the inputs before `end`.
    pub fn of_stairs(stairs: &Staircase, end: &Option<Int>) -> Roof {
        let (top, mut steps) = (lesser_end(stairs.top.clone(), end.clone()), Vec::new());
        let origin = Corner { input: Int::ZERO, shift: Int::ZERO };
        add_steps(&stairs.segments, &origin, &top, &mut steps);
        let slope = stairs.tail().map_or(Fraction::ZERO, |it| Fraction::new(&it.lift, &it.period));
        Roof::over(steps, slope, top)
    }

    /// The hull of several.
    pub fn join<'a>(parts: impl Iterator<Item = &'a Roof>) -> Roof {
        let (mut points, mut slope, mut top) = (Vec::new(), Fraction::ZERO, None);
        for part in parts {
            points.extend(part.corners.iter().cloned());
            (slope, top) = (slope.max(part.final_slope.clone()), lesser_end(top, part.top.clone()));
        }
        Roof::over(points, slope, top)
    }

    /// The same, but infinite from `end` on.
    pub fn cut(&self, end: &Option<Int>) -> Roof {
        let (top, mut points) = (lesser_end(self.top.clone(), end.clone()), self.corners.clone());
        points.extend(top.as_ref().and_then(|top| self.corner_at(top - 1)));
        Roof::over(points, self.final_slope.clone(), top)
    }

    /// The least input that is not blocked.
    pub fn guard(&self) -> Option<Int> {
        self.corners.first().map(|first| first.input.clone()).or_else(|| self.top.clone())
    }

    /// The greatest shift before the top, if there is one.
    pub fn greatest_shift(&self) -> Option<&Int> {
        self.corners.last().filter(|_| self.final_slope == Fraction::ZERO).map(|last| &last.shift)
    }

    /// The slope of the edge that begins at a corner.
    fn slope_after(&self, corner: usize) -> Fraction {
        match self.corners.get(corner + 1) {
            Some(next) => slope_between(&self.corners[corner], next),
            None => self.final_slope.clone(),
        }
    }

    /// The slopes of all edges but the last, which has no end.
    pub fn inner_slopes(&self) -> impl Iterator<Item = Fraction> {
        self.corners.windows(2).map(|pair| slope_between(&pair[0], &pair[1]))
    }

    pub fn final_slope(&self) -> &Fraction {
        &self.final_slope
    }

    /// Its shift at an input, rounded up, whatever the top.
    fn corner_at(&self, input: Int) -> Option<Corner> {
        let index = self.corners.partition_point(|corner| corner.input <= input).checked_sub(1)?;
        let (corner, slope) = (&self.corners[index], self.slope_after(index));
        let rise = ((&input - &corner.input) * slope.numerator).div_ceil(&slope.denominator);
        Some(Corner { input, shift: &corner.shift + rise })
    }

    /// The least input whose value, before rounding, reaches `target`.
    fn need(&self, target: &Int) -> Option<Int> {
        let below = self.corners.partition_point(|corner| &corner.input + &corner.shift < *target);
        let Some(index) = below.checked_sub(1) else { return self.guard() };
        let (corner, slope) = (&self.corners[index], self.slope_after(index));
        let missing = (target - &corner.input - &corner.shift) * &slope.denominator;
        let input = &corner.input + missing.div_ceil(&(slope.numerator + slope.denominator));
        lesser_end(Some(input), self.top.clone())
    }

    /// A bound on this followed by `next`.
    pub fn then(&self, next: &Roof) -> Roof {
        let Some(guard) = next.guard().and_then(|guard| self.need(&guard)) else {
            return Roof::over(Vec::new(), Fraction::ZERO, None);
        };
        let top = next.top.as_ref().map_or(self.top.clone(), |top| self.need(top));
        // The composition is straight between the corners of both, which may fall between inputs.
        let mut inputs: Vec<Int> = self.corners.iter().map(|corner| corner.input.clone()).collect();
        for input in next.corners.iter().filter_map(|corner| self.need(&corner.input)) {
            inputs.extend([&input - 1, input]);
        }
        inputs.extend(top.as_ref().map(|top| top - 1));
        let through_both = |input: Int| {
            let first = self.corner_at(input)?;
            let second = next.corner_at(&first.input + &first.shift)?;
            Some(Corner { input: first.input, shift: first.shift + second.shift })
        };
        let points = inputs.into_iter().filter(|input| *input >= guard).filter_map(through_both);
        let slope = self.final_slope.plus(1).times(&next.final_slope.plus(1)).plus(-1);
        Roof::over(points.collect(), slope, top)
    }

    /// The least `c` with `shift(n) ≤ (p·n + c) / q`, for a slope `p / q` of at least the final
    /// one.
    pub fn offset_for(&self, slope: &Fraction) -> Option<Int> {
        let offset = |it: &Corner| &it.shift * &slope.denominator - &it.input * &slope.numerator;
        self.corners.iter().map(offset).max()
    }
}
