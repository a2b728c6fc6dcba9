//! Polyhedra cut with a grid, and their exact projection to pieces. This composes pieces.
//!
//! It is the elimination step of Pugh's Omega test. Each pair of a floor and a ceiling on the
//! hidden value gives a side of the **shadow**, where there is room for a real value between them.
//! In the **core**, each pair leaves so much room that a value of the grid fits. Every other point
//! of the projection comes from a **fringe**, in which some floor and ceiling are close. Finitely
//! many planes hold a fringe, and on a plane the hidden value is a function of input and output.

use super::grid::{Grid, Vector};
use super::lattice::ValuePair;
use super::piece::{MEASURES, Piece};
use super::sides::Side;
use crate::base::budget::{Budget, Stop};
use crate::base::int::{Int, below};

/// The half-space `normal · (input, output, hidden) ≤ bound`.
#[derive(Clone)]
pub struct Face {
    pub normal: Vector,
    pub bound: Int,
}

impl Face {
    /// The coefficient of the hidden value, without its sign.
    fn weight(&self) -> Int {
        self.normal[2].abs()
    }

    /// The positive combination of a floor and a ceiling in which the hidden value cancels.
    fn joined(&self, other: &Face) -> Side {
        let (own, others) = (other.weight(), self.weight());
        let sum = |a: &Int, b: &Int| a * &own + b * &others;
        let normal = [0, 1].map(|axis| sum(&self.normal[axis], &other.normal[axis]));
        Side { normal, bound: sum(&self.bound, &other.bound) }
    }
}

/// The points of a grid within some faces.
#[derive(Clone)]
pub struct Solid {
    grid: Grid,
    faces: Vec<Face>,
}

/// The part of a solid in which a floor and a ceiling are close.
pub struct Fringe {
    /// Where they are close.
    pub side: Side,
    /// One of the two. The fringe lies in `count` planes along it, which are `gap` apart.
    face: Face,
    gap: Int,
    count: Int,
}

impl Solid {
    /// Each face moves inward until its plane meets the grid.
    pub fn new(grid: Grid, faces: impl IntoIterator<Item = Face>) -> Solid {
        let rounded = |Face { normal, bound }: Face| {
            let values = grid.values_of(&normal);
            if values.modulus.is_zero() {
                return Face { normal, bound };
            }
            Face { normal, bound: &bound - (&bound - values.residue).modulo(&values.modulus) }
        };
        Solid { faces: faces.into_iter().map(rounded).collect(), grid }
    }

    /// The triples `(a, c, b)` with `(a, b)` in the first piece and `(b, c)` in the next.
    pub fn between(first: &Piece, next: &Piece) -> Option<Solid> {
        first.output.meet(&next.input)?;
        let grid = Grid::between(&first.lattice, &next.lattice)?;
        let own = |Side { normal: [a, b], bound }| Face { normal: [a, Int::ZERO, b], bound };
        let other = |Side { normal: [b, c], bound }| Face { normal: [Int::ZERO, c, b], bound };
        let faces = first.edges().into_iter().map(own).chain(next.edges().into_iter().map(other));
        Some(Solid::new(grid, faces))
    }

    /// A piece that includes the projection. It is the projection if there are no fringes.
    pub fn shadow(&self) -> Option<Piece> {
        self.shadow_on(&self.grid, [])
    }

    /// The shadow of the part that lies on a grid within its own, and within further sides.
    fn shadow_on(&self, grid: &Grid, more: impl IntoIterator<Item = Side>) -> Option<Piece> {
        let walls = self.faces.iter().filter(|face| face.normal[2].is_zero());
        let flat = |[input, output, _]: &Vector| -> ValuePair { [input.clone(), output.clone()] };
        let mut sides: Vec<Side> = walls
            .map(|face| Side { normal: flat(&face.normal), bound: face.bound.clone() })
            .collect();
        if grid.stride().is_zero() {
            let normal = grid.plane();
            let top = Face { bound: grid.values_of(&normal).residue, normal };
            let bottom = Face { normal: top.normal.each_ref().map(|it| -it), bound: -&top.bound };
            sides.extend(self.floors().map(|floor| floor.joined(&top)));
            sides.extend(self.ceilings().map(|ceiling| ceiling.joined(&bottom)));
        } else {
            sides.extend(self.pairs().map(|(floor, ceiling)| floor.joined(ceiling)));
        }
        sides.extend(more);
        Piece { sides, ..Piece::of_lattice(grid.shadow()) }.tightened()
    }

    fn floors(&self) -> impl Iterator<Item = &Face> {
        self.faces.iter().filter(|face| face.normal[2].is_negative())
    }

    fn ceilings(&self) -> impl Iterator<Item = &Face> {
        self.faces.iter().filter(|face| face.normal[2].is_positive())
    }

    fn pairs(&self) -> impl Iterator<Item = (&Face, &Face)> {
        self.floors().flat_map(|floor| self.ceilings().map(move |ceiling| (floor, ceiling)))
    }

    /// The fringe of each floor and ceiling that can both be missed by the grid.
    pub fn fringes(&self) -> Vec<Fringe> {
        let stride = self.grid.stride();
        if stride.is_zero() {
            return Vec::new();
        }
        let gap = |face: &Face| self.grid.values_of(&face.normal).modulus;
        // The most by which the grid's nearest point in a column can fall short of a face.
        let miss = |face: &Face| face.weight() * stride - gap(face);
        let fringe = |(floor, ceiling): (&Face, &Face)| {
            let margin = (miss(floor) * miss(ceiling)).div_ceil(stride);
            if margin.is_zero() {
                return None;
            }
            let roomy = floor.joined(ceiling);
            let side = Side { bound: roomy.bound - &margin, ..roomy }.opposite();
            // Here each face's slack, times the other's weight, is below the margin.
            let along = |face: &Face, other: &Face| {
                let count = margin.div_ceil(&(other.weight() * gap(face)));
                Fringe { side: side.clone(), face: face.clone(), gap: gap(face), count }
            };
            Some(std::cmp::min_by_key(along(floor, ceiling), along(ceiling, floor), |it| {
                it.count.clone()
            }))
        };
        self.pairs().filter_map(fringe).collect()
    }

    /// The shadow without its `fringes`. It lies within the projection.
    pub fn core(&self, fringes: &[Fringe]) -> Option<Piece> {
        self.shadow_on(&self.grid, fringes.iter().map(|fringe| fringe.side.opposite()))
    }

    /// The projection of each plane of a fringe, or `None` where that is empty. Each lies within
    /// the solid's projection, also beyond the fringe's side.
    pub fn slices(&self, fringe: &Fringe) -> impl Iterator<Item = Option<Piece>> {
        below(fringe.count.clone()).map(|index| {
            let value = &fringe.face.bound - index * &fringe.gap;
            self.shadow_on(&self.grid.where_equal(&fringe.face.normal, &value)?, [])
        })
    }

    /// Pieces whose union is the projection, but for parts of the shadow that `is_settled` accepts.
    pub fn pieces(
        &self,
        is_settled: impl Fn(&Piece) -> Result<bool, Stop>,
        budget: &Budget,
    ) -> Result<Vec<Piece>, Stop> {
        let (Some(shadow), fringes) = (self.shadow(), self.fringes()) else {
            return Ok(Vec::new());
        };
        if fringes.is_empty() {
            return Ok(vec![shadow]);
        }
        if is_settled(&shadow)? {
            return Ok(Vec::new());
        }
        let mut pieces = Vec::from_iter(self.core(&fringes));
        for fringe in &fringes {
            let Some(part) = shadow.cut(fringe.side.clone()) else { continue };
            if !is_settled(&part)? {
                for slice in self.slices(fringe) {
                    budget.tick()?;
                    pieces.extend(slice.and_then(|slice| slice.cut(fringe.side.clone())));
                }
            }
        }
        Ok(pieces)
    }
}

impl Piece {
    /// A piece that holds every `(a, c)` with some `(a, b)` in this one and `(b, c)` in the next.
    pub fn then(&self, next: &Piece) -> Option<Piece> {
        if !self.sides.is_empty() || !next.sides.is_empty() {
            return Solid::between(self, next)?.shadow();
        }
        self.output.meet(&next.input)?;
        let first = self.restricted(1, &next.input, &next.lattice.values_of(MEASURES[0]))?;
        let second = next.restricted(0, &first.output, &first.lattice.values_of(MEASURES[1]))?;
        let lattice = first.lattice.then(&second.lattice)?;
        let change = first.change.plus(&second.change);
        Piece { input: first.input, output: second.output, change, ..Piece::of_lattice(lattice) }
            .tightened()
    }
}
