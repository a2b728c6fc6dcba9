//! The pieces found so far, each with its origin.

use smallvec::SmallVec;

use crate::base::ids::{IdVec, id};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::geometry::piece::Piece;
use crate::evidence::node::RunId;
use crate::evidence::relations::{RelationalSummary, Relations};
use crate::evidence::stages::{Stage, stages};
use crate::model::gvas::{NonterminalId, RuleId};
use crate::solve::structure::components::Components;

id!(pub FactId);

#[derive(Clone)]
pub enum FactOrigin {
    /// A rule over one fact for each child. With `prefixes`, each of those lies within the
    /// composition of the one before it and the next stage.
    Rule { rule: RuleId, children: SmallVec<[FactId; 2]>, prefixes: Vec<Piece> },
    /// A context, any number of times around a fact.
    Repeat { context: RunId, base: FactId },
    /// Widening, or something built on it. Its points need not have runs.
    Guess,
}

/// A piece of a nonterminal's relation.
pub struct Fact {
    pub nonterminal: NonterminalId,
    pub piece: Piece,
    pub origin: FactOrigin,
    /// Cleared once another fact includes it.
    pub is_needed: bool,
}

impl Fact {
    pub fn is_guess(&self) -> bool {
        matches!(self.origin, FactOrigin::Guess)
    }
}

pub struct FactBase<'a> {
    pub components: &'a Components<'a>,
    pub starts: &'a Interval,
    /// Whether facts about runs from the start have the number of pending frames as their input.
    pub counts_frames: bool,
    pub all: IdVec<FactId, Fact>,
    /// The facts of each nonterminal that are still needed.
    pub needed: IdVec<NonterminalId, Vec<FactId>>,
}

impl<'a> FactBase<'a> {
    pub fn new(components: &'a Components<'a>, starts: &'a Interval) -> FactBase<'a> {
        let needed = components.gvas.table(Vec::new());
        FactBase { components, starts, counts_frames: false, all: IdVec::default(), needed }
    }

    /// The pieces of a nonterminal's needed facts.
    pub fn pieces(&self, nonterminal: NonterminalId) -> impl Iterator<Item = &Piece> {
        self.needed[nonterminal].iter().map(|&fact| &self.all[fact].piece)
    }

    /// All needed facts, as an invariant.
    pub fn relations(&self, cuts: &[Int]) -> Relations {
        let relation = |nonterminal| RelationalSummary {
            nonterminal,
            from_start: self.is_from_start(nonterminal),
            pieces: self.pieces(nonterminal).cloned().collect(),
        };
        let mut summaries: Vec<RelationalSummary> =
            self.components.nonterminals().map(relation).collect();
        summaries.sort_unstable_by_key(|relation| relation.nonterminal);
        Relations {
            starts: self.starts.clone(),
            cuts: cuts.to_vec(),
            exact: false,
            frames: self.counts_frames,
            summaries,
        }
    }

    /// Whether a nonterminal's facts speak only of runs from the start.
    pub fn is_from_start(&self, nonterminal: NonterminalId) -> bool {
        self.components.is_entry(self.components.of(nonterminal))
    }

    /// The factors of a rule, just as the checker forms them.
    pub fn stages(&self, rule: RuleId) -> Vec<Stage> {
        let gvas = self.components.gvas;
        let continues = gvas.leading_child(rule).is_some_and(|child| self.is_from_start(child));
        let from_start = self.is_from_start(gvas.head(rule));
        let starts = (from_start && !continues).then_some(self.starts);
        stages(gvas, starts, gvas.body(rule), self.counts_frames && from_start)
    }
}
