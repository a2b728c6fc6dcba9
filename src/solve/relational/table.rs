//! Gives pieces ids and remembers their compositions: a large model has many rules, but few pieces.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::facts::FactBase;
use crate::base::ids::id;
use crate::base::intern::Interner;
use crate::evidence::geometry::piece::Piece;
use crate::evidence::stages::{Stage, filtered};
use crate::model::action::GvasAction;
use crate::model::gvas::{RuleId, RuleOutline};

id!(pub PieceId);
id!(pub FilterId);

/// A stage of a rule, by its id.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Factor {
    Piece(Option<PieceId>),
    Filter(FilterId),
    /// The rule's next child.
    Child,
}

/// A rule's outline, and which of its head and children speak of runs from the start.
type RuleKind = (RuleOutline, SmallVec<[bool; 4]>);

#[derive(Default)]
pub struct Table {
    pub pieces: Interner<PieceId, Piece>,
    filters: Interner<FilterId, GvasAction>,
    products: FxHashMap<(PieceId, Factor), Option<PieceId>>,
    factors: FxHashMap<RuleKind, Rc<[Factor]>>,
}

impl Table {
    /// A piece followed by a piece or a filter.
    #[inline]
    pub fn then(&mut self, first: PieceId, factor: Factor) -> Option<PieceId> {
        *self.products.entry((first, factor)).or_insert_with(|| {
            let product = match factor {
                Factor::Piece(next) => self.pieces[first].then(&self.pieces[next?]),
                Factor::Filter(filter) => filtered(&self.pieces[first], &self.filters[filter]),
                Factor::Child => None,
            };
            Some(self.pieces.intern(product?))
        })
    }

    pub fn factors(&mut self, facts: &FactBase, rule: RuleId) -> Rc<[Factor]> {
        let gvas = facts.components.gvas;
        let nonterminals = [gvas.head(rule)].into_iter().chain(gvas.children(rule));
        let from_start =
            nonterminals.map(|it| facts.is_from_start(it)).chain([facts.counts_frames]);
        let factor = |stage| match stage {
            Stage::Exact(piece) | Stage::Choose(piece) => {
                Factor::Piece(piece.map(|piece| self.pieces.intern(piece)))
            }
            Stage::Filter(filter) => Factor::Filter(self.filters.intern(filter)),
            Stage::Child(_) => Factor::Child,
        };
        let known = self.factors.entry((gvas.outline(rule), from_start.collect()));
        known.or_insert_with(|| facts.stages(rule).into_iter().map(factor).collect()).clone()
    }
}
