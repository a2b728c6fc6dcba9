//! Half-planes, and the bounds that some of them put on a linear function.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::lattice::{Congruence, Lattice, ValuePair};
use crate::base::int::Int;
use crate::base::interval::{Interval, lesser_end};

/// The half-plane `normal · (input, output) ≤ bound`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Side {
    pub normal: ValuePair,
    pub bound: Int,
}

pub type SideList = SmallVec<[Side; 8]>;

#[inline]
pub fn dot(a: &ValuePair, b: &ValuePair) -> Int {
    &a[0] * &b[0] + &a[1] * &b[1]
}

/// Positive if `b` lies counterclockwise of `a`, and zero if they are parallel.
#[inline]
pub fn cross(a: &ValuePair, b: &ValuePair) -> Int {
    &a[0] * &b[1] - &a[1] * &b[0]
}

pub fn negated(point: &ValuePair) -> ValuePair {
    [-&point[0], -&point[1]]
}

impl Side {
    /// The integer points that it leaves out.
    pub fn opposite(&self) -> Side {
        Side { normal: negated(&self.normal), bound: -&self.bound - 1 }
    }

    pub fn contains(&self, point: &ValuePair) -> bool {
        dot(&self.normal, point) <= self.bound
    }

    /// The same integer points, with a normal in lowest terms.
    pub fn reduced(self) -> Side {
        let divisor = self.normal[0].gcd(&self.normal[1]).max(Int::ONE);
        let normal = self.normal.map(|entry| entry.div_floor(&divisor));
        Side { normal, bound: self.bound.div_floor(&divisor) }
    }
}

/// An upper bound on `normal · p` for the points of `lattice` within `sides`. In the plane, the
/// best real bound is a positive combination of one or two sides (Farkas' lemma).
pub fn highest(sides: &[Side], lattice: &Lattice, normal: &ValuePair) -> Option<Int> {
    let Congruence { residue, modulus } = lattice.values_of(|point| dot(normal, point));
    if modulus.is_zero() {
        return Some(residue);
    }
    let turns: SmallVec<[Int; 8]> = sides.iter().map(|side| cross(&side.normal, normal)).collect();
    let mut best = None;
    for (right, turn) in sides.iter().zip(&turns) {
        if turn.is_zero() {
            let length = dot(&right.normal, normal);
            if length.is_positive() {
                let bound = (&right.bound * dot(normal, normal)).div_floor(&length);
                best = lesser_end(best, Some(bound));
            }
        } else if turn.is_positive() {
            for (left, back) in sides.iter().zip(&turns).filter(|(_, back)| back.is_negative()) {
                // area · normal = turn · left.normal − back · right.normal
                let area = cross(&right.normal, &left.normal);
                if area.is_positive() {
                    let bound = (turn * &left.bound - back * &right.bound).div_floor(&area);
                    best = lesser_end(best, Some(bound));
                }
            }
        }
    }
    best.map(|best| &best - (&best - residue).modulo(&modulus))
}

pub fn range(sides: &[Side], lattice: &Lattice, normal: &ValuePair) -> Interval {
    let low = highest(sides, lattice, &negated(normal)).map(|low| -low);
    Interval { low, high: highest(sides, lattice, normal) }
}

pub fn implies(sides: &[Side], lattice: &Lattice, side: &Side) -> bool {
    highest(sides, lattice, &side.normal).is_some_and(|highest| highest <= side.bound)
}
