//! The sloped sides of pieces, which let a piece be any convex polygon cut with a lattice.

use super::lattice::ValuePair;
use super::piece::Piece;
use super::sides::{Side, SideList, cross, dot, highest, implies, negated, range};
use crate::base::int::Int;
use crate::base::interval::Interval;

/// The normals of input, output and change.
const AXES: [[i64; 2]; 3] = [[1, 0], [0, 1], [-1, 1]];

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
