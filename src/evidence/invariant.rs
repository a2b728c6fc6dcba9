//! Invariants: over-approximations of what nonterminals do, closed under every rule.

use serde::{Deserialize, Serialize};

use super::flaw::Flaw;
use super::relations::Relations;
use super::staircases::Staircases;
use super::tables::Tables;
use crate::base::budget::Budget;
use crate::base::ids::id;
use crate::base::interval::Interval;
use crate::model::gvas::{Gvas, NonterminalId};

id!(pub InvariantId);

/// By induction on parse trees, whatever is closed under the rules holds of every run.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Invariant {
    Staircases(Staircases),
    Tables(Tables),
    Relations(Relations),
}

impl Invariant {
    /// Checks that it is well formed and closed under the rules of the nonterminals it covers.
    pub fn check(&self, gvas: &Gvas, budget: &Budget) -> Result<(), Flaw> {
        match self {
            Invariant::Staircases(staircases) => staircases.check(gvas, budget),
            Invariant::Tables(tables) => tables.check(gvas, budget),
            Invariant::Relations(relations) => relations.check(gvas, budget),
        }
    }

    /// Checks that a checked invariant allows no run of `goal` from any of `starts`.
    pub fn excludes(&self, goal: NonterminalId, starts: &Interval) -> Result<(), Flaw> {
        match self {
            Invariant::Staircases(staircases) => staircases.excludes(goal, starts),
            Invariant::Tables(tables) => tables.excludes(goal, starts),
            Invariant::Relations(relations) => relations.excludes(goal, starts),
        }
    }
}
