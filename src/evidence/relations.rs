//! Unions of pieces: the proof for models that are not monotone and have infinitely many values.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::entries::by_nonterminal;
use super::flaw::Flaw;
use super::stages::{Stage, filtered, stages};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::id;
use crate::base::int::Int;
use crate::base::intern::Interner;
use crate::base::interval::Interval;
use crate::evidence::geometry::piece::Piece;
use crate::evidence::geometry::union::{covers_product, shadows};
use crate::model::action::GvasAction;
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId, RuleId};

id!(KindId);

/// The most sides of a piece. It keeps the cost of one operation bounded.
pub const MOST_SIDES: usize = 32;

/// A relation for each of some nonterminals.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Relations {
    /// The start values that the `from_start` relations speak of.
    pub starts: Interval,
    /// Ascending values before which a piece may be cut in two.
    pub cuts: Vec<Int>,
    /// Whether pieces are composed and compared as sets of integers. If not, their bounds must do.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub exact: bool,
    /// Whether the `from_start` relations have the number of pending frames as their input.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub frames: bool,
    /// In ascending order of nonterminal.
    pub summaries: Vec<RelationalSummary>,
}

/// Every run of the nonterminal has its input and output in one of the pieces.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RelationalSummary {
    pub nonterminal: NonterminalId,
    /// If set, this speaks only of runs from a start value, and has zero or their frames as input.
    pub from_start: bool,
    pub pieces: Vec<Piece>,
}

impl Relations {
    /// For each rule, each composition of pieces along it is covered by the pieces of its head.
    pub fn check<'a>(&'a self, gvas: &Gvas, budget: &Budget) -> Result<(), Flaw> {
        let mut kinds = Interner::<KindId, _>::default();
        let kind =
            |it: &'a RelationalSummary| (it.nonterminal, kinds.intern((it.from_start, &it.pieces)));
        let kinds = by_nonterminal(gvas, self.summaries.iter().map(kind))?;
        let mut pieces = self.summaries.iter().flat_map(|relation| &relation.pieces);
        if !self.summaries.is_sorted_by_key(|relation| relation.nonterminal)
            || !self.cuts.is_sorted()
            || !pieces
                .all(|piece| piece.lattice.is_well_formed() && piece.sides.len() <= MOST_SIDES)
        {
            return Err(Flaw::BadInvariant);
        }
        // A large model has many rules, but few that differ in their actions or relations.
        let mut checked = FxHashSet::default();
        for relation in &self.summaries {
            for &rule in gvas.rules_of(relation.nonterminal) {
                budget.tick()?;
                let nonterminals = [relation.nonterminal].into_iter().chain(gvas.children(rule));
                let related: SmallVec<[_; 4]> = nonterminals.map(|it| kinds[it]).collect();
                if !checked.insert((gvas.outline(rule), related)) {
                    continue;
                }
                let (known, body) = (&relation.pieces, gvas.body(rule));
                let is_closed = if self.exact {
                    let stages = self.stages(gvas, rule, body)?;
                    covers_product(known, &self.factors(gvas, rule, &stages)?, budget)?
                } else {
                    self.after(gvas, rule, body, budget)?.iter().try_fold(true, |all, piece| {
                        Ok::<_, Stop>(all && self.covers(known, piece, 0, budget)?)
                    })?
                };
                if !is_closed {
                    return Err(Flaw::NotInductive(rule, None));
                }
            }
        }
        Ok(())
    }

    /// Whether one of `known` includes the piece, or each of its few points, or each part of it
    /// after cutting its input (`side` 0) and then, if need be, its output.
    fn covers(
        &self,
        known: &[Piece],
        piece: &Piece,
        side: usize,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        budget.tick()?;
        let is_included = |part: &Piece| known.iter().any(|known| known.includes(part));
        if is_included(piece) || piece.points().is_some_and(|points| points.iter().all(is_included))
        {
            return Ok(true);
        }
        if side > 1 {
            return Ok(false);
        }
        piece.split(side, &self.cuts).try_fold(true, |all, (_, part)| {
            Ok(all && self.covers(known, &part, side + 1, budget)?)
        })
    }

    pub fn excludes(&self, goal: NonterminalId, starts: &Interval) -> Result<(), Flaw> {
        let relation = self.of(goal).ok_or(Flaw::BadInvariant)?;
        if relation.pieces.is_empty() && (!relation.from_start || self.starts.includes(starts)) {
            Ok(())
        } else {
            Err(Flaw::NotExcluded(starts.as_point().cloned()))
        }
    }

    /// Pieces that cover `word`, a beginning of `rule`.
    pub fn after(
        &self,
        gvas: &Gvas,
        rule: RuleId,
        word: &[GvasSymbol],
        budget: &Budget,
    ) -> Result<Vec<Piece>, Flaw> {
        let stages = self.stages(gvas, rule, word)?;
        if self.exact {
            let factors = self.factors(gvas, rule, &stages)?;
            let Some((firsts, rest)) = factors.split_first() else { return Ok(Vec::new()) };
            return Ok(shadows(firsts, rest, budget)?.into_iter().collect());
        }
        let mut composed = Vec::new();
        for (place, stage) in stages.iter().enumerate() {
            if let Stage::Filter(filter) = stage {
                composed = composed.iter().filter_map(|piece| filtered(piece, filter)).collect();
                continue;
            }
            let factor = self.factor(gvas, rule, place, stage)?;
            for first in std::mem::take(&mut composed) {
                for next in factor {
                    // Each factor can add sides, and the cost grows with their cube.
                    budget.spend(1)?;
                    composed.extend(first.then(next));
                }
            }
            if place == 0 {
                composed = factor.to_vec();
            }
        }
        Ok(composed)
    }

    fn is_from_start(&self, nonterminal: NonterminalId, rule: RuleId) -> Result<bool, Flaw> {
        Ok(self.of(nonterminal).ok_or(Flaw::Incomplete(rule))?.from_start)
    }

    /// Whether a rule speaks of runs from the start, and its first child does so too.
    fn continues(&self, gvas: &Gvas, rule: RuleId) -> Result<bool, Flaw> {
        let Some(child) = gvas.leading_child(rule) else { return Ok(false) };
        Ok(self.is_from_start(gvas.head(rule), rule)? && self.is_from_start(child, rule)?)
    }

    fn stages(&self, gvas: &Gvas, rule: RuleId, word: &[GvasSymbol]) -> Result<Vec<Stage>, Flaw> {
        let from_start = self.is_from_start(gvas.head(rule), rule)?;
        // The input of a relation from the start is no saved copy, and no other counts frames.
        let misfits = |terminal| match gvas.action(terminal) {
            GvasAction::Descend => self.frames && !from_start,
            action => from_start && action.reads_input(),
        };
        if gvas.terminals(rule).any(misfits) {
            return Err(Flaw::Incomplete(rule));
        }
        let begins = from_start && !self.continues(gvas, rule)?;
        Ok(stages(gvas, begins.then_some(&self.starts), word, self.frames && from_start))
    }

    /// The pieces of each stage of a rule.
    fn factors<'a>(
        &'a self,
        gvas: &Gvas,
        rule: RuleId,
        stages: &'a [Stage],
    ) -> Result<Vec<&'a [Piece]>, Flaw> {
        let factor = |(place, stage)| self.factor(gvas, rule, place, stage);
        stages.iter().enumerate().map(factor).collect()
    }

    fn factor<'a>(
        &'a self,
        gvas: &Gvas,
        rule: RuleId,
        place: usize,
        stage: &'a Stage,
    ) -> Result<&'a [Piece], Flaw> {
        match stage {
            Stage::Exact(piece) | Stage::Choose(piece) => Ok(piece.as_slice()),
            Stage::Filter(_) => Err(Flaw::Incomplete(rule)),
            Stage::Child(child) => {
                let relation = self.of(*child).ok_or(Flaw::Incomplete(rule))?;
                // What holds of runs from the start says nothing anywhere else.
                if relation.from_start && !(place == 0 && self.continues(gvas, rule)?) {
                    return Err(Flaw::Incomplete(rule));
                }
                Ok(&relation.pieces)
            }
        }
    }

    fn of(&self, nonterminal: NonterminalId) -> Option<&RelationalSummary> {
        let index = self.summaries.binary_search_by_key(&nonterminal, |r| r.nonterminal).ok()?;
        Some(&self.summaries[index])
    }
}
