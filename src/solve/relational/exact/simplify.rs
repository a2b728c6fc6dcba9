//! Describes a union by fewer and plainer pieces.

use super::closure::Closure;
use crate::base::budget::{Budget, Stop};
use crate::evidence::geometry::lattice::ValuePair;
use crate::evidence::geometry::piece::Piece;
use crate::evidence::geometry::sides::Side;
use crate::evidence::geometry::union::covers;
use crate::model::gvas::NonterminalId;
use crate::solve::relational::facts::{Fact, FactOrigin};

/// How many of the pieces that follow it each piece is tried with.
const PARTNERS: usize = 24;

/// A piece that includes both. Its sides are parallel to theirs.
fn hull(first: &Piece, second: &Piece) -> Option<Piece> {
    let mut normals: Vec<ValuePair> = first
        .half_planes()
        .into_iter()
        .chain(second.half_planes())
        .map(|side| side.normal)
        .collect();
    normals.sort();
    normals.dedup();
    let side = |normal: ValuePair| {
        let bound = first.range(&normal).high?.max(second.range(&normal).high?);
        Some(Side { normal, bound })
    };
    let sides = normals.into_iter().filter_map(side).collect();
    Piece { sides, ..Piece::of_lattice(first.lattice.join(&second.lattice)) }.tightened()
}

/// The piece without each edge that it can lose and stay within `union`.
fn relaxed(mut piece: Piece, union: &[Piece], budget: &Budget) -> Result<Piece, Stop> {
    for edge in piece.edges() {
        let sides = piece.edges().into_iter().filter(|side| *side != edge);
        let natural =
            [[-1, 0], [0, -1]].map(|it| Side { normal: it.map(Into::into), bound: 0.into() });
        let sides = sides.chain(natural).collect();
        if let Some(wider) =
            (Piece { sides, ..Piece::of_lattice(piece.lattice.clone()) }).tightened()
            && wider != piece
            && covers(union, &wider, budget)?
        {
            piece = wider;
        }
    }
    Ok(piece)
}

impl Closure<'_> {
    /// Replaces the facts of a nonterminal by others with the same union, but without origins.
    pub fn simplify(&mut self, nonterminal: NonterminalId) -> Result<(), Stop> {
        let (union, budget) = (std::mem::take(&mut self.known[nonterminal]), self.budget);
        let mut left = union.clone();
        self.facts.needed[nonterminal].clear();
        while !left.is_empty() {
            let mut piece = relaxed(left.remove(0), &union, budget)?;
            if covers(&self.known[nonterminal], &piece, budget)? {
                continue;
            }
            for other in left.iter().take(PARTNERS) {
                if let Some(hull) = hull(&piece, other)
                    && hull != piece
                    && covers(&union, &hull, budget)?
                {
                    piece = hull;
                }
            }
            left.retain(|other| !piece.includes(other));
            self.known[nonterminal].push(piece.clone());
            let fact = Fact { nonterminal, piece, origin: FactOrigin::Guess, is_needed: true };
            self.facts.needed[nonterminal].push(self.facts.all.push(fact));
        }
        self.prune(nonterminal)
    }
}
