//! The tallest runs so far, by which the search for a tall stack chooses its facts.

use rustc_hash::FxHashMap;

use crate::base::int::Int;
use crate::base::interval::ends_later;
use crate::evidence::geometry::piece::Piece;
use crate::model::gvas::NonterminalId;

/// So many facts may have one height, and differ only in their values.
const EQUALLY_TALL: usize = 4;

/// The most frames that each nonterminal has been reached with, and by how many facts.
#[derive(Default)]
pub struct Records {
    tallest: FxHashMap<NonterminalId, (Option<Int>, usize)>,
    /// Whether a fact must match the record to be taken.
    pub is_selective: bool,
}

impl Records {
    /// Whether to take a piece. One that is far taller than all before needs no room.
    pub fn admit(&mut self, nonterminal: NonterminalId, piece: &Piece, has_room: bool) -> bool {
        let (record, count) = self.tallest.entry(nonterminal).or_insert((Some(Int::ZERO), 0));
        let height = &piece.input.high;
        let (is_taller, is_as_tall) = (ends_later(height, record), height == record);
        let is_far_taller = ends_later(height, &record.as_ref().map(|record| record * 2 + 16));
        let fits = !self.is_selective || is_taller || (is_as_tall && *count < EQUALLY_TALL);
        if !(is_far_taller || (has_room && fits)) {
            return false;
        }
        if is_taller {
            (*record, *count) = (height.clone(), 0);
        }
        *count += usize::from(is_taller || is_as_tall);
        true
    }
}
