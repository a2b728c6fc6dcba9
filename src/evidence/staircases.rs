//! Upper bounds on summaries: the proof for monotone models.

use serde::{Deserialize, Serialize};

use super::entries::by_nonterminal;
use super::flaw::Flaw;
use crate::base::budget::Budget;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::geometry::chain::Chain;
use crate::evidence::geometry::excess::any_excess;
use crate::evidence::geometry::staircase::Staircase;
use crate::model::effect::Domain;
use crate::model::gvas::{Gvas, NonterminalId};

/// Upper bounds, each with the nonterminals that share it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Staircases(pub Vec<Bound>);

/// No run of these nonterminals leads from `n` to more than `at_most(n)`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bound {
    pub at_most: Staircase,
    /// In ascending order.
    pub nonterminals: Vec<NonterminalId>,
}

impl Staircases {
    /// For each rule `X → α`, the bounds of `α`, composed, nowhere exceed the bound of `X`.
    pub fn check(&self, gvas: &Gvas, budget: &Budget) -> Result<(), Flaw> {
        let is_sound =
            |bound: &Bound| bound.at_most.is_well_formed() && bound.nonterminals.is_sorted();
        // Over the integers, only a goal without rules is bounded by its monotone reading.
        let is_vacuous =
            || self.entries().all(|(nonterminal, _)| gvas.rules_of(nonterminal).is_empty());
        let bounds = by_nonterminal(gvas, self.entries())?;
        if !self.0.iter().all(is_sound) || (gvas.domain == Domain::Integers && !is_vacuous()) {
            return Err(Flaw::BadInvariant);
        }
        let blocked = Staircase::default();
        for (head, bound) in bounds.iter().filter_map(|(head, bound)| Some((head, (*bound)?))) {
            for &rule in gvas.rules_of(head) {
                budget.tick()?;
                if gvas.children(rule).any(|child| bounds[child].is_none()) {
                    return Err(Flaw::Incomplete(rule));
                }
                let word = Chain::of_word(gvas, gvas.body(rule), |child| {
                    bounds[child].unwrap_or(&blocked)
                });
                if let Some(input) = any_excess(&word, bound, &Int::ZERO, &None, budget)? {
                    return Err(Flaw::NotInductive(rule, Some(input)));
                }
            }
        }
        Ok(())
    }

    pub fn excludes(&self, goal: NonterminalId, starts: &Interval) -> Result<(), Flaw> {
        let bound = self.of(goal).ok_or(Flaw::BadInvariant)?;
        match bound.need(&Int::ZERO).and_then(|least| starts.meet(&Interval::at_least(least))) {
            Some(allowed) => Err(Flaw::NotExcluded(allowed.low)),
            None => Ok(()),
        }
    }

    fn of(&self, nonterminal: NonterminalId) -> Option<&Staircase> {
        let holds = |bound: &&Bound| bound.nonterminals.binary_search(&nonterminal).is_ok();
        self.0.iter().find(holds).map(|bound| &bound.at_most)
    }

    pub fn entries(&self) -> impl Iterator<Item = (NonterminalId, &Staircase)> {
        self.0.iter().flat_map(|bound| bound.nonterminals.iter().map(|&id| (id, &bound.at_most)))
    }
}
