//! Picks concrete points from pieces.

use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::geometry::lattice::{Congruence, Lattice, ValuePair};
use crate::evidence::geometry::piece::{MEASURES, Piece};
use crate::evidence::geometry::sides::dot;

/// The bounds of a piece that fills a plane need not be reached, so a few values are tried.
const VALUES_TRIED: i64 = 8;

fn fixed(piece: &Piece, side: usize, value: Int) -> Option<Piece> {
    piece.restricted(side, &Interval::ALL, &Congruence { residue: value, modulus: Int::ZERO })
}

/// A point of the piece, close to `wish`.
pub fn near(piece: &Piece, wish: &ValuePair) -> Option<ValuePair> {
    let fix = |piece: &Piece, side: usize| {
        let Congruence { residue, modulus } = piece.lattice.values_of(MEASURES[side]);
        let allowed = piece.bounds()[side].shifted(&-&wish[side]).simplest() + &wish[side];
        let first = &allowed + (residue - &allowed).modulo(&modulus);
        let offsets = (0..VALUES_TRIED).flat_map(|offset| [offset, -offset - 1]);
        offsets.map(|offset| &first + &modulus * offset).find_map(|value| fixed(piece, side, value))
    };
    Some(fix(&fix(piece, 0)?, 1)?.lattice.base)
}

/// The values before, between and after `pieces` on some way from one end of `point` to the other.
/// The way stays within `prefixes`, which stand for the first piece, the first two, and so on.
pub fn thread(pieces: &[&Piece], prefixes: &[Piece], point: &ValuePair) -> Option<Vec<Int>> {
    let mut reached = vec![Piece::single(&[point[0].clone(), point[0].clone()])];
    for (place, piece) in pieces[..pieces.len().saturating_sub(1)].iter().enumerate() {
        reached.push(match prefixes.get(place) {
            Some(prefix) => fixed(prefix, 0, point[0].clone())?,
            None => reached.last()?.then(piece)?,
        });
    }
    let mut values = vec![point[1].clone()];
    for (piece, before) in pieces.iter().zip(reached).rev() {
        let after = values.last()?.clone();
        let ending = fixed(piece, 1, after.clone())?;
        let ways = ending.restricted(0, &before.output, &before.lattice.values_of(MEASURES[1]))?;
        let [input, _] = near(&ways, &[after.clone(), after])?;
        values.push(input);
    }
    values.reverse();
    Some(values)
}

/// The piece swept along `direction`: all its points plus any natural multiple, and maybe more.
pub fn swept(piece: &Piece, direction: &ValuePair) -> Piece {
    let mut swept = piece.clone();
    for (bound, measure) in swept.bounds_mut().into_iter().zip(MEASURES) {
        let slope = measure(direction);
        bound.low.take_if(|_| slope.is_negative());
        bound.high.take_if(|_| slope.is_positive());
    }
    swept.sides.retain(|side| !dot(&side.normal, direction).is_positive());
    let directions = piece.lattice.directions().chain([direction.clone()]);
    swept.lattice = Lattice::spanned(&piece.lattice.base, directions);
    swept
}
