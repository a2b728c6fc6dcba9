//! The pieces found so far, each with its origin.

use smallvec::SmallVec;

use crate::base::ids::{IdVec, id};
use crate::base::interval::Interval;
use crate::evidence::relations::{Stage, stages};
use crate::evidence::run::RunId;
use crate::evidence::shapes::piece::Piece;
use crate::model::gvas::{NonterminalId, RuleId};
use crate::solve::structure::components::Components;

id!(pub FactId);

#[derive(Clone)]
pub enum Origin {
    /// A rule over one fact for each child.
    Rule { rule: RuleId, children: SmallVec<[FactId; 2]> },
    /// A context, once or more around a fact.
    Repeat { context: RunId, base: FactId },
    /// Widening, or something built on it. Its points need not have runs.
    Guess,
}

/// A piece of a nonterminal's relation.
pub struct Fact {
    pub nonterminal: NonterminalId,
    pub piece: Piece,
    pub origin: Origin,
    /// Cleared once another fact includes it.
    pub is_needed: bool,
}

impl Fact {
    pub fn is_guess(&self) -> bool {
        matches!(self.origin, Origin::Guess)
    }
}

pub struct Facts<'a> {
    pub components: &'a Components<'a>,
    pub starts: &'a Interval,
    pub all: IdVec<FactId, Fact>,
    /// The facts of each nonterminal that are still needed.
    pub needed: IdVec<NonterminalId, Vec<FactId>>,
}

impl Facts<'_> {
    /// Whether a nonterminal's facts speak only of runs from the start, with zero as their input.
    pub fn is_from_start(&self, nonterminal: NonterminalId) -> bool {
        self.components.is_entry(self.components.of(nonterminal))
    }

    /// The factors of a rule, just as the checker forms them.
    pub fn stages(&self, rule: RuleId) -> Vec<Stage> {
        let gvas = self.components.gvas;
        let continues = gvas.leading_child(rule).is_some_and(|child| self.is_from_start(child));
        let begins = self.is_from_start(gvas.head(rule)) && !continues;
        stages(gvas, begins.then_some(self.starts), gvas.body(rule))
    }
}
