//! Pieces: sets of input-output pairs, given by three intervals, further sides and a lattice.

use serde::{Deserialize, Serialize};

use super::lattice::{Congruence, Lattice, ValuePair};
use super::sides::Side;
use crate::base::class::ResidueClass;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::effect::{Change, Domain, RunEffect};

/// The points of `lattice` within `sides` whose input, output and change lie in the intervals.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Piece {
    pub input: Interval,
    pub output: Interval,
    /// The output minus the input.
    pub change: Interval,
    pub lattice: Lattice,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sides: Vec<Side>,
}

/// Input, output and change, in the order of [`Piece::bounds`].
pub const MEASURES: [fn(&ValuePair) -> Int; 3] =
    [|point| point[0].clone(), |point| point[1].clone(), |point| &point[1] - &point[0]];

/// A line of up to this many points may be treated point by point.
const SHORT_LINE: usize = 32;

/// Tightening may stop at any time, as it never changes the set.
const TIGHTENING_ROUNDS: usize = 6;

/// The least interval with the same members of the congruence class.
fn rounded(bound: &Interval, values: &Congruence) -> Option<Interval> {
    let Congruence { residue, modulus } = values;
    if modulus.is_zero() {
        return bound.meet(&Interval::point(residue.clone()));
    }
    ResidueClass::of(residue, modulus).rounded(bound)
}

/// `factor` times each end, for a factor that is not zero.
fn scaled(interval: &Interval, factor: &Int, times: impl Fn(&Int, &Int) -> Int) -> Interval {
    let [low, high] = [&interval.low, &interval.high].map(|end| Some(times(end.as_ref()?, factor)));
    if factor.is_negative() { Interval { low: high, high: low } } else { Interval { low, high } }
}

impl Piece {
    /// All points of a lattice.
    pub fn of_lattice(lattice: Lattice) -> Piece {
        let [input, output, change] = [Interval::ALL; 3];
        Piece { input, output, change, lattice, sides: Vec::new() }
    }

    /// All pairs with these inputs and outputs.
    pub fn rectangle(input: Interval, output: Interval) -> Option<Piece> {
        Piece { input, output, ..Piece::of_lattice(Lattice::PLANE) }.tightened()
    }

    pub fn of_effect(effect: &RunEffect, domain: Domain) -> Option<Piece> {
        let (output, change) = match &effect.change {
            Change::Shift(shift) => (Interval::ALL, Interval::point(shift.clone())),
            Change::Set(value) => (Interval::point(value.clone()), Interval::ALL),
        };
        let input = effect.inputs.meet(&domain.values())?;
        let lattice = effect.class.as_ref().map_or(Lattice::PLANE, |class| {
            let directions = [[class.modulus.clone(), Int::ZERO], [Int::ZERO, Int::ONE]];
            Lattice::spanned(&[class.residue.clone(), Int::ZERO], directions)
        });
        Piece { input, output, change, ..Piece::of_lattice(lattice) }.tightened()
    }

    pub fn single(point: &ValuePair) -> Piece {
        let [input, output, change] = MEASURES.map(|measure| Interval::point(measure(point)));
        Piece { input, output, change, ..Piece::of_lattice(Lattice::spanned(point, [])) }
    }

    /// Each of its points, and maybe one before the first, if it is a short line.
    pub fn points(&self) -> Option<Vec<Piece>> {
        let [step] = &self.lattice.directions().collect::<Vec<_>>()[..] else { return None };
        let side = usize::from(step[0].is_zero());
        let Interval { low: Some(low), high: Some(high) } = self.bounds()[side] else {
            return None;
        };
        let steps_to = |end: &Int| (end - &self.lattice.base[side]).div_floor(&step[side]);
        let (first, count) = (steps_to(low), steps_to(high) - steps_to(low) + 1);
        let point = |index| {
            Piece::single(
                &[0, 1]
                    .map(|side| &self.lattice.base[side] + &step[side] * (&first + index as i64)),
            )
        };
        Some((0..count.to_usize().filter(|&count| count <= SHORT_LINE)?).map(point).collect())
    }

    pub fn bounds(&self) -> [&Interval; 3] {
        [&self.input, &self.output, &self.change]
    }

    pub fn bounds_mut(&mut self) -> [&mut Interval; 3] {
        [&mut self.input, &mut self.output, &mut self.change]
    }

    /// The same set with tighter bounds, or `None` if it turns out to be empty.
    /// For points and lines the result is exact: each bound is reached.
    pub fn tightened(mut self) -> Option<Piece> {
        if !self.sides.is_empty() {
            return self.tightened_with_sides();
        }
        for _ in 0..TIGHTENING_ROUNDS {
            let before = self.bounds().map(Interval::clone);
            for (index, measure) in MEASURES.into_iter().enumerate() {
                let values = self.lattice.values_of(measure);
                let bound = rounded(self.bounds()[index], &values)?;
                if let (Some(value), false) = (bound.as_point(), values.modulus.is_zero()) {
                    self.lattice = self.lattice.where_equal(measure, value)?;
                }
                *self.bounds_mut()[index] = bound;
            }
            if self.lattice.rank() < 2 {
                return self.tightened_along_line();
            }
            self.input = self.input.meet(&self.output.minus(&self.change))?;
            self.output = self.output.meet(&self.input.plus(&self.change))?;
            self.change = self.change.meet(&self.output.minus(&self.input))?;
            if self.bounds() == before.each_ref() {
                break;
            }
        }
        Some(self)
    }

    /// Each bound allows an interval of steps from the base; the piece is their common part.
    fn tightened_along_line(mut self) -> Option<Piece> {
        let direction = self.lattice.directions().next().unwrap_or_default();
        let lines = MEASURES.map(|measure| (measure(&self.lattice.base), measure(&direction)));
        let mut steps = Interval::ALL;
        for (bound, (base, slope)) in self.bounds_mut().into_iter().zip(&lines) {
            *bound = rounded(bound, &Congruence { residue: base.clone(), modulus: slope.abs() })?;
            if !slope.is_zero() {
                steps = steps.meet(&scaled(&bound.shifted(&-base), slope, Int::div_floor))?;
            }
        }
        for (bound, (base, slope)) in self.bounds_mut().into_iter().zip(&lines) {
            if !slope.is_zero() {
                *bound = scaled(&steps, slope, |end, slope| end * slope).shifted(base);
            }
        }
        if let (Some(input), Some(output)) = (self.input.as_point(), self.output.as_point()) {
            self.lattice = Lattice::spanned(&[input.clone(), output.clone()], []);
        }
        Some(self)
    }

    /// Whether each of its parts includes the other's, which implies inclusion of the sets.
    pub fn includes(&self, other: &Piece) -> bool {
        self.input.includes(&other.input)
            && self.output.includes(&other.output)
            && self.change.includes(&other.change)
            && self.lattice.includes(&other.lattice)
            && other.is_within(&self.sides)
    }

    pub fn meet(&self, other: &Piece) -> Option<Piece> {
        let piece = Piece {
            input: self.input.meet(&other.input)?,
            output: self.output.meet(&other.output)?,
            change: self.change.meet(&other.change)?,
            lattice: self.lattice.meet(&other.lattice)?,
            sides: [&self.sides[..], &other.sides].concat(),
        };
        piece.tightened()
    }

    /// The part whose input (`side` 0) or output (`side` 1) is among `values` in `bound`.
    pub fn restricted(&self, side: usize, bound: &Interval, values: &Congruence) -> Option<Piece> {
        let mut piece = self.clone();
        *piece.bounds_mut()[side] = rounded(&self.bounds()[side].meet(bound)?, values)?;
        let own = self.lattice.values_of(MEASURES[side]);
        let Congruence { residue, modulus } = values;
        if !modulus.divides(&own.modulus) || !modulus.divides(&(own.residue - residue)) {
            let (mut base, mut along) = (ValuePair::default(), ValuePair::default());
            let mut free = ValuePair::default();
            (base[side], along[side], free[1 - side]) =
                (residue.clone(), modulus.clone(), Int::ONE);
            piece.lattice = piece.lattice.meet(&Lattice::spanned(&base, [along, free]))?;
        }
        if piece == *self { Some(piece) } else { piece.tightened() }
    }

    /// Its parts between ascending `cuts` of one side, each with the number of cuts below it.
    pub fn split<'a>(
        &'a self,
        side: usize,
        cuts: &'a [Int],
    ) -> impl Iterator<Item = (usize, Piece)> + 'a {
        let Interval { low, high } = self.bounds()[side];
        let rank = |end: &Int| cuts.partition_point(|cut| cut <= end);
        let any = Congruence { residue: Int::ZERO, modulus: Int::ONE };
        (low.as_ref().map_or(0, rank)..=high.as_ref().map_or(cuts.len(), rank)).filter_map(
            move |cell| {
                let low = cell.checked_sub(1).map(|below| cuts[below].clone());
                Some((
                    cell,
                    self.restricted(
                        side,
                        &Interval { low, high: cuts.get(cell).map(|cut| cut - 1) },
                        &any,
                    )?,
                ))
            },
        )
    }
}
