//! Affine lattices in the plane: the congruences and linear equations between two values.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::base::int::Int;

/// An input and an output, or a difference between two such pairs.
pub type ValuePair = [Int; 2];

/// The points `base + i·step + j·(0, stride)` for all integers `i` and `j`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lattice {
    pub base: ValuePair,
    /// Zero, or positive in its input.
    pub step: ValuePair,
    /// Not negative.
    pub stride: Int,
}

/// The integers `residue + k·modulus`; a single one if the modulus is zero.
pub struct Congruence {
    pub residue: Int,
    pub modulus: Int,
}

/// A point, followed by two further quantities, such as those that must come out as zero.
pub type LatticeRow = [Int; 4];
pub type Rows = SmallVec<[LatticeRow; 4]>;

fn row(point: &ValuePair, first: Int, second: Int) -> LatticeRow {
    [point[0].clone(), point[1].clone(), first, second]
}

fn subtract(row: &mut LatticeRow, other: &LatticeRow, times: &Int) {
    for (entry, other) in row.iter_mut().zip(other).filter(|(_, other)| !other.is_zero()) {
        *entry = &*entry - other * times;
    }
}

/// Euclid's algorithm on one column. It leaves the rows generating the same lattice, together
/// with the row returned, which is the only one that is not zero there, and is positive.
pub(super) fn take_pivot(rows: &mut Rows, column: usize) -> Option<LatticeRow> {
    let mut pivot = rows.swap_remove(rows.iter().position(|row| !row[column].is_zero())?);
    for row in rows.iter_mut() {
        while !row[column].is_zero() {
            let times = pivot[column].div_floor(&row[column]);
            subtract(&mut pivot, row, &times);
            std::mem::swap(&mut pivot, row);
        }
    }
    Some(if pivot[column].is_negative() { pivot.map(|entry| -entry) } else { pivot })
}

/// Keeps those points of `base` plus any combination of `rows` that are zero in a column.
pub(super) fn vanish(base: &mut LatticeRow, rows: &mut Rows, column: usize) -> Option<()> {
    if let Some(pivot) = take_pivot(rows, column) {
        let times = base[column].div_floor(&pivot[column]);
        subtract(base, &pivot, &times);
    }
    base[column].is_zero().then_some(())
}

/// The points of `base` plus any combination of `rows` in which the last two columns are zero.
fn solve(mut base: LatticeRow, mut rows: Rows) -> Option<Lattice> {
    vanish(&mut base, &mut rows, 2)?;
    vanish(&mut base, &mut rows, 3)?;
    let mut step = take_pivot(&mut rows, 0).unwrap_or_default();
    let stride = take_pivot(&mut rows, 1).unwrap_or_default()[1].clone();
    step[1] = step[1].modulo(&stride);
    if !step[0].is_zero() {
        let times = base[0].div_floor(&step[0]);
        subtract(&mut base, &step, &times);
    }
    let ([input, output, ..], [across, up, ..]) = (base, step);
    Some(Lattice { base: [input, output.modulo(&stride)], step: [across, up], stride })
}

impl Lattice {
    pub const PLANE: Lattice =
        Lattice { base: [Int::ZERO; 2], step: [Int::ONE, Int::ZERO], stride: Int::ONE };

    /// `base` plus all integer combinations of `directions`.
    pub fn spanned(base: &ValuePair, directions: impl IntoIterator<Item = ValuePair>) -> Lattice {
        let plain = |point: &ValuePair| row(point, Int::ZERO, Int::ZERO);
        let rows = directions.into_iter().map(|direction| plain(&direction)).collect();
        solve(plain(base), rows).unwrap_or(Lattice::PLANE)
    }

    /// Whether it has the unique form that every method assumes.
    pub fn is_well_formed(&self) -> bool {
        *self == Lattice::spanned(&self.base, self.directions())
    }

    /// Independent vectors that generate it: none for a point, one for a line, else two.
    pub fn directions(&self) -> impl Iterator<Item = ValuePair> + use<> {
        let both = [self.step.clone(), [Int::ZERO, self.stride.clone()]];
        both.into_iter().filter(|[input, output]| !input.is_zero() || !output.is_zero())
    }

    /// The number of its directions.
    pub fn rank(&self) -> usize {
        usize::from(!self.step[0].is_zero()) + usize::from(!self.stride.is_zero())
    }

    pub fn has_direction(&self, [input, output]: &ValuePair) -> bool {
        let [across, up] = &self.step;
        across.divides(input) && {
            let steps = if across.is_zero() { Int::ZERO } else { input.div_floor(across) };
            self.stride.divides(&(output - steps * up))
        }
    }

    fn offset_of(&self, point: &ValuePair) -> ValuePair {
        [&point[0] - &self.base[0], &point[1] - &self.base[1]]
    }

    pub fn contains(&self, point: &ValuePair) -> bool {
        self.has_direction(&self.offset_of(point))
    }

    pub fn includes(&self, other: &Lattice) -> bool {
        self.contains(&other.base)
            && other.directions().all(|direction| self.has_direction(&direction))
    }

    /// How many of its steps and strides make one of `part`, which lies within it and has its rank.
    fn ratios(&self, part: &Lattice) -> [Int; 2] {
        let ratio =
            |own: &Int, its: &Int| if own.is_zero() { Int::ONE } else { its.div_floor(own) };
        [ratio(&self.step[0], &part.step[0]), ratio(&self.stride, &part.stride)]
    }

    /// The number of translates of such a `part` that make it up.
    pub fn index_of(&self, part: &Lattice) -> Int {
        let [steps, strides] = self.ratios(part);
        steps * strides
    }

    /// One of those translates by its number. Number zero is `part`.
    pub fn coset(&self, part: &Lattice, number: &Int) -> Lattice {
        let [_, strides] = self.ratios(part);
        let (across, up) = (number.div_floor(&strides), number.modulo(&strides));
        let [input, output] = [0, 1].map(|axis| &part.base[axis] + &across * &self.step[axis]);
        Lattice::spanned(&[input, output + up * &self.stride], part.directions())
    }

    /// The values that a linear function takes on it.
    pub fn values_of(&self, measure: impl Fn(&ValuePair) -> Int) -> Congruence {
        let modulus = measure(&self.step).gcd(&measure(&[Int::ZERO, self.stride.clone()]));
        Congruence { residue: measure(&self.base), modulus }
    }

    /// The points at which a linear function has the given value.
    pub fn where_equal(&self, measure: impl Fn(&ValuePair) -> Int, value: &Int) -> Option<Lattice> {
        let rows = self.directions().map(|step| row(&step, measure(&step), Int::ZERO)).collect();
        solve(row(&self.base, measure(&self.base) - value, Int::ZERO), rows)
    }

    pub fn meet(&self, other: &Lattice) -> Option<Lattice> {
        let own = self.directions().map(|step| row(&step, step[0].clone(), step[1].clone()));
        let others =
            other.directions().map(|[input, output]| row(&ValuePair::default(), input, output));
        let [input, output] = other.offset_of(&self.base);
        solve(row(&self.base, input, output), own.chain(others).collect())
    }

    /// The least lattice that includes both.
    pub fn join(&self, other: &Lattice) -> Lattice {
        let directions = self.directions().chain(other.directions());
        Lattice::spanned(&self.base, directions.chain([self.offset_of(&other.base)]))
    }

    /// The pairs `(a, c)` with some `(a, b)` in this lattice and `(b, c)` in the next.
    pub fn then(&self, next: &Lattice) -> Option<Lattice> {
        let own = self.directions().map(|[a, b]| [a, Int::ZERO, b, Int::ZERO]);
        let others = next.directions().map(|[b, c]| [Int::ZERO, c, -b, Int::ZERO]);
        let ([a, own_b], [next_b, c]) = (&self.base, &next.base);
        solve([a.clone(), c.clone(), own_b - next_b, Int::ZERO], own.chain(others).collect())
    }
}
