//! Affine lattices in space: an input, an output, and a hidden value that is to be projected away.

use super::lattice::{Congruence, Lattice, LatticeRow, Rows, take_pivot, vanish};
use crate::base::int::Int;

/// An input, an output and a hidden value, or a difference between two such triples.
pub type Vector = [Int; 3];

pub fn dot(a: &Vector, b: &Vector) -> Int {
    &a[0] * &b[0] + &a[1] * &b[1] + &a[2] * &b[2]
}

/// `base` plus all integer combinations of `directions`.
#[derive(Clone)]
pub struct Grid {
    base: Vector,
    /// The `i`th is zero, or begins with `i` zeros and a positive number.
    directions: [Vector; 3],
}

impl Grid {
    /// The points of `base` plus any combination of `rows` in which the last column is zero.
    pub fn new(mut base: LatticeRow, mut rows: Rows) -> Option<Grid> {
        vanish(&mut base, &mut rows, 3)?;
        let vector = |[input, output, hidden, _]: LatticeRow| [input, output, hidden];
        let pivots = [0, 1, 2].map(|column| take_pivot(&mut rows, column).unwrap_or_default());
        Some(Grid { base: vector(base), directions: pivots.map(vector) })
    }

    /// The triples `(a, c, b)` with `(a, b)` in the first lattice and `(b, c)` in the next.
    pub fn between(first: &Lattice, next: &Lattice) -> Option<Grid> {
        let own = first.directions().map(|[a, b]| [a, Int::ZERO, b.clone(), b]);
        let others = next.directions().map(|[b, c]| [Int::ZERO, c, Int::ZERO, -b]);
        let ([a, b], [next_b, c]) = (&first.base, &next.base);
        Grid::new([a.clone(), c.clone(), b.clone(), b - next_b], own.chain(others).collect())
    }

    /// The points at which `normal · p` has the given value.
    pub fn where_equal(&self, normal: &Vector, value: &Int) -> Option<Grid> {
        let row = |[a, b, c]: Vector, last: Int| [a, b, c, last];
        let rows = self.directions.iter().map(|step| row(step.clone(), dot(normal, step)));
        Grid::new(row(self.base.clone(), dot(normal, &self.base) - value), rows.collect())
    }

    /// The values that `normal · p` takes on it.
    pub fn values_of(&self, normal: &Vector) -> Congruence {
        let gcd = |modulus: Int, step| modulus.gcd(&dot(normal, step));
        let modulus = self.directions.iter().fold(Int::ZERO, gcd);
        Congruence { residue: dot(normal, &self.base), modulus }
    }

    /// Its inputs and outputs.
    pub fn shadow(&self) -> Lattice {
        let point = |[input, output, _]: &Vector| [input.clone(), output.clone()];
        Lattice::spanned(&point(&self.base), self.directions.iter().map(point))
    }

    /// The distance between the hidden values over one input and output; zero if there is only one.
    pub fn stride(&self) -> &Int {
        &self.directions[2][2]
    }

    /// If the stride is zero, the normal of a plane that holds the grid. Its last entry is
    /// positive.
    pub fn plane(&self) -> Vector {
        let [[a, b, c], [_, d, e], _] = &self.directions;
        let (a, d) = (a.max(&Int::ONE).clone(), d.max(&Int::ONE).clone());
        [b * e - c * &d, -(&a * e), a * d]
    }
}
