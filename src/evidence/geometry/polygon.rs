//! The sloped sides of pieces, which let a piece be any convex polygon cut with a lattice.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::lattice::{Congruence, Lattice, ValuePair};
use super::piece::Piece;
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

/// The normals of input, output and change.
const AXES: [[i64; 2]; 3] = [[1, 0], [0, 1], [-1, 1]];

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
    fn reduced(self) -> Side {
        let divisor = self.normal[0].gcd(&self.normal[1]).max(Int::ONE);
        let normal = self.normal.map(|entry| entry.div_floor(&divisor));
        Side { normal, bound: self.bound.div_floor(&divisor) }
    }
}

/// An upper bound on `normal · p` for the points of `lattice` within `sides`. In the plane, the
/// best real bound is a positive combination of one or two sides (Farkas' lemma).
fn highest(sides: &[Side], lattice: &Lattice, normal: &ValuePair) -> Option<Int> {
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

fn range(sides: &[Side], lattice: &Lattice, normal: &ValuePair) -> Interval {
    let low = highest(sides, lattice, &negated(normal)).map(|low| -low);
    Interval { low, high: highest(sides, lattice, normal) }
}

fn implies(sides: &[Side], lattice: &Lattice, side: &Side) -> bool {
    highest(sides, lattice, &side.normal).is_some_and(|highest| highest <= side.bound)
}

impl Piece {
    pub fn contains(&self, point: &ValuePair) -> bool {
        self.input.contains(&point[0])
            && self.output.contains(&point[1])
            && self.change.contains(&(&point[1] - &point[0]))
            && self.sides.iter().all(|side| side.contains(point))
            && self.lattice.contains(point)
    }

    /// Its bounds, its sides and the equations of its lattice, as half-planes.
    pub fn half_planes(&self) -> SideList {
        let mut all = SideList::new();
        let mut add = |normal: ValuePair, Interval { low, high }: &Interval| {
            all.extend(low.as_ref().map(|low| Side { normal: negated(&normal), bound: -low }));
            all.extend(high.clone().map(|bound| Side { normal, bound }));
        };
        for (axis, bound) in AXES.into_iter().zip(self.bounds()) {
            add(axis.map(Int::from), bound);
        }
        let [across, up] = self.lattice.directions().next().unwrap_or_default();
        let normals = match self.lattice.rank() {
            0 => vec![[Int::ONE, Int::ZERO], [Int::ZERO, Int::ONE]],
            1 => vec![[-up, across]],
            _ => Vec::new(),
        };
        for normal in normals {
            let value = Interval::point(dot(&normal, &self.lattice.base));
            add(normal, &value);
        }
        all.extend(self.sides.iter().cloned());
        all
    }

    /// Its half-planes, without those that the others imply on the lattice.
    pub fn edges(&self) -> SideList {
        let mut edges = SideList::new();
        for mut side in self.half_planes().into_iter().rev().map(Side::reduced) {
            if !implies(&edges, &self.lattice, &side) {
                let values = self.lattice.values_of(|point| dot(&side.normal, point));
                if values.modulus.is_positive() {
                    let excess = (&side.bound - values.residue).modulo(&values.modulus);
                    side.bound = side.bound - excess;
                }
                edges.push(side);
            }
        }
        for index in (0..edges.len()).rev() {
            let side = edges.remove(index);
            if !implies(&edges, &self.lattice, &side) {
                edges.insert(index, side);
            }
        }
        edges
    }

    /// Few half-planes that together are its polygon, which may be a line or a point.
    pub fn border(&self) -> SideList {
        if self.lattice.rank() == 2 { self.edges() } else { self.half_planes() }
    }

    /// An interval that holds `normal · p` for each of its points.
    pub fn range(&self, normal: &ValuePair) -> Interval {
        range(&self.half_planes(), &self.lattice, normal)
    }

    /// Whether its polygon shows that it lies within all of `sides`.
    pub fn is_within(&self, sides: &[Side]) -> bool {
        sides.is_empty() || {
            let own = self.half_planes();
            sides.iter().all(|side| implies(&own, &self.lattice, side))
        }
    }

    /// Its part within `side`.
    pub fn cut(&self, side: Side) -> Option<Piece> {
        let mut piece = self.clone();
        piece.sides.push(side);
        piece.tightened()
    }

    /// [`Piece::tightened`] for a piece with sides. Only one that fills a plane keeps any.
    pub(super) fn tightened_with_sides(mut self) -> Option<Piece> {
        if self.lattice.rank() == 2 {
            let edges = self.edges();
            for Side { normal, bound } in &edges {
                let low = highest(&edges, &self.lattice, &negated(normal)).map(|low| -low);
                if low.as_ref().is_some_and(|low| low > bound) {
                    return None;
                }
                if low.as_ref() == Some(bound) {
                    self.lattice = self.lattice.where_equal(|point| dot(normal, point), bound)?;
                }
            }
            let ranges = AXES.map(|axis| range(&edges, &self.lattice, &axis.map(Int::from)));
            for (bound, range) in self.bounds_mut().into_iter().zip(ranges) {
                *bound = bound.meet(&range)?;
            }
            self.sides = edges.into_vec();
        }
        let mut sides = std::mem::take(&mut self.sides);
        let mut piece = self.tightened()?;
        if piece.lattice.rank() < 2 {
            sides.iter().try_for_each(|side| piece.cut_line(side))?;
            return piece.tightened();
        }
        // The bounds now say what the other edges did.
        sides.retain(|side| {
            AXES.iter().all(|it| !cross(&it.map(Int::from), &side.normal).is_zero())
        });
        sides.sort_by(|a, b| a.normal.cmp(&b.normal));
        Some(Piece { sides, ..piece })
    }

    /// On a line, a side is a bound on the input, or on the output if the line is upright.
    fn cut_line(&mut self, side: &Side) -> Option<()> {
        let direction = self.lattice.directions().next().unwrap_or_default();
        let (base, slope) = (&self.lattice.base, dot(&side.normal, &direction));
        if slope.is_zero() {
            return side.contains(base).then_some(());
        }
        let axis = usize::from(direction[0].is_zero());
        let room = &side.bound - dot(&side.normal, base);
        let at = |steps: Int| &base[axis] + steps * &direction[axis];
        let allowed = if slope.is_positive() {
            Interval::at_most(at(room.div_floor(&slope)))
        } else {
            Interval::at_least(at(room.div_ceil(&slope)))
        };
        *self.bounds_mut()[axis] = self.bounds()[axis].meet(&allowed)?;
        Some(())
    }
}
