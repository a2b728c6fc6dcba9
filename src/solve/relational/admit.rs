//! Admits a piece among a nonterminal's facts: as it is, merged into hulls, or not at all.

use super::facts::{Fact, FactBase, FactId, FactOrigin};
use super::precision::Merging;
use super::saturate::PieceSolver;
use super::table::PieceId;
use super::widen::Hull;
use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::evidence::geometry::piece::Piece;
use crate::model::gvas::NonterminalId;

/// A scan of this many pieces counts as one step of work.
const SCANS_PER_TICK: usize = 32;

/// The best kind of fact that includes some piece.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Coverage {
    None,
    Guess,
    Exact,
}

impl PieceSolver<'_> {
    /// Makes sure that some fact includes the piece. Returns its own fact if it stays exact.
    pub fn offer(
        &mut self,
        nonterminal: NonterminalId,
        id: PieceId,
        origin: FactOrigin,
    ) -> Result<Option<FactId>, Stop> {
        let is_guess = matches!(origin, FactOrigin::Guess);
        if !self.work.offered.insert((nonterminal, id, is_guess)) {
            return Ok(None);
        }
        let piece = self.table.pieces[id].clone();
        let cover = self.cover(nonterminal, &piece)?;
        if cover == Coverage::Exact || (cover == Coverage::Guess && is_guess) {
            return Ok(None);
        }
        let taken = self.work.taken.entry(nonterminal).or_default();
        let has_room = *taken < self.precision.quota;
        let records = self.work.records.as_mut();
        if !is_guess && records.map_or(has_room, |it| it.admit(nonterminal, &piece, has_room)) {
            *taken += 1;
            return Ok(Some(self.add(nonterminal, piece, origin)));
        }
        match self.precision.merging {
            _ if cover == Coverage::Guess => {}
            Merging::Never => self.has_dropped = true,
            _ => self.merge(nonterminal, &piece)?,
        }
        Ok(None)
    }

    /// The best cover of a piece, as a whole or point by point.
    fn cover(&self, nonterminal: NonterminalId, piece: &Piece) -> Result<Coverage, Stop> {
        let whole = self.cover_of_whole(nonterminal, piece)?;
        let Some(points) = piece.points().filter(|_| whole != Coverage::Exact) else {
            return Ok(whole);
        };
        let mut weakest = Coverage::Exact;
        for point in &points {
            weakest = weakest.min(self.cover_of_whole(nonterminal, point)?);
            if weakest <= whole {
                return Ok(whole);
            }
        }
        Ok(weakest)
    }

    fn cover_of_whole(&self, nonterminal: NonterminalId, piece: &Piece) -> Result<Coverage, Stop> {
        let mut cover = Coverage::None;
        for chunk in self.facts.needed[nonterminal].chunks(SCANS_PER_TICK) {
            self.budget.tick()?;
            for known in chunk
                .iter()
                .map(|&known| &self.facts.all[known])
                .filter(|known| known.piece.includes(piece))
            {
                if !known.is_guess() {
                    return Ok(Coverage::Exact);
                }
                cover = Coverage::Guess;
            }
        }
        Ok(cover)
    }

    /// Cuts a piece along the cells, and lets the hull of each cell absorb its part.
    fn merge(&mut self, nonterminal: NonterminalId, piece: &Piece) -> Result<(), Stop> {
        let cuts_outputs = matches!(self.precision.merging, Merging::ByBoth(_))
            || self.facts.is_from_start(nonterminal);
        let mut parts = Vec::new();
        for (row, part) in piece.split(0, self.cuts()) {
            if self.cover(nonterminal, &part)? == Coverage::None {
                let cuts = if cuts_outputs { self.cuts() } else { &[] };
                parts.extend(part.split(1, cuts).map(|(column, part)| ([row, column], part)));
            }
        }
        for (cell, part) in parts {
            if self.cover(nonterminal, &part)? == Coverage::None {
                let hull = self
                    .work
                    .hulls
                    .entry((nonterminal, cell))
                    .or_insert_with(|| Hull::new(part.clone()));
                let wider = hull.absorb(&part, self.work.is_recursive.then_some(&self.landmarks));
                self.add(nonterminal, wider, FactOrigin::Guess);
            }
        }
        Ok(())
    }

    pub fn cuts(&self) -> &[Int] {
        if self.precision.merging == Merging::Together { &[] } else { &self.landmarks }
    }

    fn add(&mut self, nonterminal: NonterminalId, piece: Piece, origin: FactOrigin) -> FactId {
        self.pieces.push(self.table.pieces.intern(piece.clone()));
        let fact = Fact { nonterminal, piece, origin, is_needed: true };
        let FactBase { all, needed, .. } = &mut self.facts;
        needed[nonterminal].retain(|&old| {
            let old = &mut all[old];
            old.is_needed =
                (fact.is_guess() && !old.is_guess()) || !fact.piece.includes(&old.piece);
            old.is_needed
        });
        let queue =
            if fact.is_guess() { &mut self.work.guess_queue } else { &mut self.work.exact_queue };
        let id = all.push(fact);
        needed[nonterminal].push(id);
        queue.push_back(id);
        id
    }
}
