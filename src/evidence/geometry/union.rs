//! Decides whether a union of pieces includes a piece, or a composition of pieces.

use super::lattice::{Congruence, Lattice, ValuePair};
use super::piece::Piece;
use super::sides::{Side, dot};
use super::solid::Solid;
use crate::base::budget::{Budget, Stop};
use crate::base::int::{Int, below};
use crate::base::interval::Interval;

/// Parts of a piece, made one at a time as they may be very many. An empty one is `None`.
type PieceParts = Box<dyn Iterator<Item = Option<Piece>>>;

/// A scan of this many pieces counts as one step of work.
const SCANS_PER_TICK: usize = 64;

fn charge_scan(pieces: usize, budget: &Budget) -> Result<(), Stop> {
    (0..=pieces / SCANS_PER_TICK).try_for_each(|_| budget.tick())
}

/// The point of a tightened line that is nearest to zero. Such a line reaches its bounds.
fn point_of_line(line: &Piece) -> ValuePair {
    let Some(direction) = line.lattice.directions().next() else {
        return line.lattice.base.clone();
    };
    let (base, axis) = (&line.lattice.base, usize::from(direction[0].is_zero()));
    let steps = (line.bounds()[axis].simplest() - &base[axis]).div_floor(&direction[axis]);
    [0, 1].map(|axis| &base[axis] + &steps * &direction[axis])
}

impl Piece {
    /// One of the points of a tightened piece, and `None` only if it has none.
    pub fn any_point(&self, budget: &Budget) -> Result<Option<ValuePair>, Stop> {
        if self.lattice.rank() < 2 {
            return Ok(Some(point_of_line(self)));
        }
        let column = |input: &Int| {
            let only = Congruence { residue: input.clone(), modulus: Int::ZERO };
            self.restricted(0, &Interval::ALL, &only).map(|line| point_of_line(&line))
        };
        if let Some(point) = column(&self.input.simplest()) {
            return Ok(Some(point));
        }
        // Followed by a step from anything to zero, it leaves a line of its inputs.
        let to_zero =
            Piece::of_lattice(Lattice::spanned(&ValuePair::default(), [[Int::ONE, Int::ZERO]]));
        let Some(solid) = Solid::between(self, &to_zero) else { return Ok(None) };
        let fringes = solid.fringes();
        let slices = fringes.iter().flat_map(|fringe| solid.slices(fringe));
        for inputs in std::iter::once(solid.core(&fringes)).chain(slices) {
            budget.tick()?;
            if let Some(point) = inputs.and_then(|inputs| column(&point_of_line(&inputs)[0])) {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }

    /// Its parts outside the polygon of `other`, and the part inside.
    fn divided(mut self, other: &Piece) -> (Vec<Piece>, Option<Piece>) {
        let mut outside = Vec::new();
        for side in other.border() {
            if !self.is_within(std::slice::from_ref(&side)) {
                outside.extend(self.cut(side.opposite()));
                let Some(inside) = self.cut(side) else { return (outside, None) };
                self = inside;
            }
        }
        (outside, Some(self))
    }

    /// Parts that hold each of its points off `lattice`: its other cosets, or if those are many,
    /// all its layers, which have a lower rank.
    fn off(self, lattice: &Lattice) -> PieceParts {
        let common = self.lattice.meet(lattice).filter(|it| it.rank() == self.lattice.rank());
        let cosets = common.as_ref().map(|common| self.lattice.index_of(common));
        let fewer = |(.., count): &(_, _, Int)| cosets.as_ref().is_none_or(|cosets| count < cosets);
        match (self.thinnest().filter(fewer), common) {
            (Some((side, gap, count)), _) => Box::new(below(count).map(move |index| {
                let value = &side.bound - index * &gap;
                self.on(self.lattice.where_equal(|point| dot(&side.normal, point), &value)?)
            })),
            (None, Some(common)) => Box::new(
                below(self.lattice.index_of(&common))
                    .skip(1)
                    .map(move |index| self.on(self.lattice.coset(&common, &index))),
            ),
            (None, None) => Box::new([Some(self)].into_iter()),
        }
    }

    /// Its part on a lattice within its own.
    fn on(&self, lattice: Lattice) -> Option<Piece> {
        Piece { lattice, ..self.clone() }.tightened()
    }

    /// The side along which the fewest lines hold it, with their distance and their number.
    fn thinnest(&self) -> Option<(Side, Int, Int)> {
        let layers = |Side { normal, .. }: Side| {
            let gap = self.lattice.values_of(|point| dot(&normal, point)).modulus;
            let Interval { low, high } = self.range(&normal);
            let (low, bound) = low.zip(high).filter(|_| gap.is_positive())?;
            let count = (&bound - low).div_floor(&gap) + 1;
            Some((Side { normal, bound }, gap, count))
        };
        self.half_planes().into_iter().filter_map(layers).min_by(|a, b| a.2.cmp(&b.2))
    }
}

/// Whether each point of a tightened piece is in one of `known`. It takes a point, removes a known
/// piece that has it, and goes on with what is left.
pub fn covers(known: &[Piece], piece: &Piece, budget: &Budget) -> Result<bool, Stop> {
    let mut open: Vec<PieceParts> = vec![Box::new([Some(piece.clone())].into_iter())];
    while let Some(parts) = open.last_mut() {
        charge_scan(known.len(), budget)?;
        let Some(part) = parts.next() else {
            open.pop();
            continue;
        };
        let Some(part) = part else { continue };
        let Some(point) = part.any_point(budget)? else { continue };
        let holders: Vec<&Piece> = known.iter().filter(|known| known.contains(&point)).collect();
        if holders.iter().any(|holder| holder.includes(&part)) {
            continue;
        }
        let finest = holders.into_iter().min_by_key(|it| !it.lattice.includes(&part.lattice));
        let Some(removed) = finest else { return Ok(false) };
        let (outside, inside) = part.divided(removed);
        open.push(Box::new(outside.into_iter().map(Some)));
        let inside = inside.filter(|inside| !removed.lattice.includes(&inside.lattice));
        open.extend(inside.map(|inside| inside.off(&removed.lattice)));
    }
    Ok(true)
}

/// Leaves out each item whose piece another includes.
pub fn widest<T>(
    items: Vec<T>,
    piece: impl Fn(&T) -> &Piece,
    budget: &Budget,
) -> Result<Vec<T>, Stop> {
    let mut kept: Vec<T> = Vec::new();
    for item in items {
        charge_scan(kept.len(), budget)?;
        if !kept.iter().any(|old| piece(old).includes(piece(&item))) {
            kept.retain(|old| !piece(&item).includes(piece(old)));
            kept.push(item);
        }
    }
    Ok(kept)
}

/// Composes `firsts` with each factor in turn. `project` gets each solid and the later factors.
fn composed(
    firsts: &[Piece],
    factors: &[&[Piece]],
    project: impl Fn(Solid, &[&[Piece]]) -> Result<Vec<Piece>, Stop>,
    budget: &Budget,
) -> Result<Vec<Piece>, Stop> {
    let mut reached: Vec<Piece> = firsts.iter().filter_map(|it| it.clone().tightened()).collect();
    for (place, &factor) in factors.iter().enumerate() {
        if factor.len() > 1 {
            reached = widest(reached, |piece| piece, budget)?;
        }
        for first in std::mem::take(&mut reached) {
            for next in factor {
                budget.spend(1)?;
                if let Some(solid) = Solid::between(&first, next) {
                    reached.extend(project(solid, &factors[place + 1..])?);
                }
            }
        }
    }
    Ok(reached)
}

/// Pieces that hold each composition of one of `firsts` with a piece of each factor.
pub fn shadows(
    firsts: &[Piece],
    factors: &[&[Piece]],
    budget: &Budget,
) -> Result<Vec<Piece>, Stop> {
    composed(firsts, factors, |solid, _| Ok(Vec::from_iter(solid.shadow())), budget)
}

fn covers_all(known: &[Piece], pieces: &[Piece], budget: &Budget) -> Result<bool, Stop> {
    pieces.iter().try_fold(true, |all, piece| Ok(all && covers(known, piece, budget)?))
}

/// Whether `known` covers the [`shadows`] that begin with `first`.
pub fn covers_shadows(
    known: &[Piece],
    first: &Piece,
    factors: &[&[Piece]],
    budget: &Budget,
) -> Result<bool, Stop> {
    covers_all(known, &shadows(std::slice::from_ref(first), factors, budget)?, budget)
}

/// Whether `known` covers each composition of a piece of each factor, of which there is at least
/// one.
pub fn covers_product(
    known: &[Piece],
    factors: &[&[Piece]],
    budget: &Budget,
) -> Result<bool, Stop> {
    let Some((firsts, rest)) = factors.split_first() else { return Ok(false) };
    let exactly = |solid: Solid, later: &[&[Piece]]| {
        solid.pieces(|part| covers_shadows(known, part, later, budget), budget)
    };
    covers_all(known, &composed(firsts, rest, exactly, budget)?, budget)
}
