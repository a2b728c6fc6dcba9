//! Unions of pieces: the proof for models that are not monotone and have infinitely many values.

use serde::{Deserialize, Serialize};

use super::flaw::Flaw;
use super::invariant::by_nonterminal;
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::shapes::piece::Piece;
use crate::evidence::shapes::union::{covers_product, shadows};
use crate::model::effect::{Action, Effect};
use crate::model::gvas::{Gvas, NonterminalId, RuleId, Symbol};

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
    /// In ascending order of nonterminal.
    pub summaries: Vec<Relation>,
}

/// Every run of the nonterminal has its input and output in one of the pieces.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Relation {
    pub nonterminal: NonterminalId,
    /// If set, this speaks only of runs from a start value, and gives their input as zero.
    pub from_start: bool,
    pub pieces: Vec<Piece>,
}

/// One factor of a word's relation.
pub enum Stage {
    /// Some terminals in a row; `None` if no value can pass them.
    Exact(Option<Piece>),
    /// `x = *`.
    Choose(Option<Piece>),
    Child(NonterminalId),
}

/// A word as factors. With `starts`, the first factor leads from zero to those values.
pub fn stages(gvas: &Gvas, starts: Option<&Interval>, word: &[Symbol]) -> Vec<Stage> {
    let seed = |starts: &Interval| Piece::rectangle(Interval::point(Int::ZERO), starts.clone());
    let mut stages: Vec<Stage> =
        starts.map(|starts| Stage::Exact(seed(starts))).into_iter().collect();
    let exact = |effect: Option<Effect>| {
        Stage::Exact(effect.and_then(|e| Piece::of_effect(&e, gvas.domain)))
    };
    let mut pending = Some(Effect::NONE);
    for &symbol in word {
        let stage = match symbol {
            Symbol::Nonterminal(child) => Stage::Child(child),
            Symbol::Terminal(terminal) => match gvas.action(terminal) {
                Action::Choose => Stage::Choose(Piece::of_action(&Action::Choose, gvas.domain)),
                Action::Exact(effect) => {
                    pending = pending.and_then(|pending| pending.then(effect));
                    continue;
                }
            },
        };
        if pending != Some(Effect::NONE) {
            stages.push(exact(pending.replace(Effect::NONE)));
        }
        stages.push(stage);
    }
    if pending != Some(Effect::NONE) || stages.is_empty() {
        stages.push(exact(pending));
    }
    stages
}

impl Relations {
    /// For each rule, each composition of pieces along it is covered by the pieces of its head.
    pub fn check(&self, gvas: &Gvas, budget: &Budget) -> Result<(), Flaw> {
        by_nonterminal(gvas, self.summaries.iter().map(|relation| (relation.nonterminal, ())))?;
        let mut pieces = self.summaries.iter().flat_map(|relation| &relation.pieces);
        if !self.summaries.is_sorted_by_key(|relation| relation.nonterminal)
            || !self.cuts.is_sorted()
            || !pieces
                .all(|piece| piece.lattice.is_well_formed() && piece.sides.len() <= MOST_SIDES)
        {
            return Err(Flaw::BadInvariant);
        }
        for relation in &self.summaries {
            for &rule in gvas.rules_of(relation.nonterminal) {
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

    /// Whether one of `known` includes the piece, or each of its few points, or each part of it after cutting its input
    /// (`side` 0) and then, if need be, its output.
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
        word: &[Symbol],
        budget: &Budget,
    ) -> Result<Vec<Piece>, Flaw> {
        let stages = self.stages(gvas, rule, word)?;
        let factors = self.factors(gvas, rule, &stages)?;
        let Some((firsts, rest)) = factors.split_first() else { return Ok(Vec::new()) };
        if self.exact {
            return Ok(shadows(firsts, rest, budget)?.into_iter().collect());
        }
        let mut composed = firsts.to_vec();
        for &factor in rest {
            for first in std::mem::take(&mut composed) {
                for next in factor {
                    budget.tick()?;
                    composed.extend(first.then(next));
                }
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

    fn stages(&self, gvas: &Gvas, rule: RuleId, word: &[Symbol]) -> Result<Vec<Stage>, Flaw> {
        let begins = self.is_from_start(gvas.head(rule), rule)? && !self.continues(gvas, rule)?;
        Ok(stages(gvas, begins.then_some(&self.starts), word))
    }

    /// The pieces of each stage of a rule.
    fn factors<'a>(
        &'a self,
        gvas: &Gvas,
        rule: RuleId,
        stages: &'a [Stage],
    ) -> Result<Vec<&'a [Piece]>, Flaw> {
        let factor = |(place, stage): (usize, &'a Stage)| match stage {
            Stage::Exact(piece) | Stage::Choose(piece) => Ok(piece.as_slice()),
            Stage::Child(child) => {
                let relation = self.of(*child).ok_or(Flaw::Incomplete(rule))?;
                // What holds of runs from the start says nothing anywhere else.
                if relation.from_start && !(place == 0 && self.continues(gvas, rule)?) {
                    return Err(Flaw::Incomplete(rule));
                }
                Ok(&relation.pieces[..])
            }
        };
        stages.iter().enumerate().map(factor).collect()
    }

    fn of(&self, nonterminal: NonterminalId) -> Option<&Relation> {
        let index = self.summaries.binary_search_by_key(&nonterminal, |r| r.nonterminal).ok()?;
        Some(&self.summaries[index])
    }
}
