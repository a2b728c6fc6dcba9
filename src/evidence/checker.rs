//! A certificate's runs and invariants, each with its grammar, ready to back claims.

use super::certificate::Claim;
use super::claim::{self, Backing, Exclusions};
use super::flaw::Flaw;
use super::invariant::{Invariant, InvariantId};
use super::node::{RunId, RunNode};
use super::run::Runs;
use super::translation::Translation;
use crate::base::budget::Budget;
use crate::base::ids::IdVec;
use crate::model::location::LocationId;

pub struct Checker<'a> {
    /// The grammar of the runs.
    pub translation: &'a Translation<'a>,
    pub runs: Runs,
    /// For each node of the certificate, its id in `runs`, where equal nodes are one.
    pub ids: IdVec<RunId, RunId>,
    pub invariants: IdVec<InvariantId, (&'a Translation<'a>, &'a Invariant)>,
}

impl<'a> Checker<'a> {
    /// Checks that the nodes are derivations. The invariants have been found inductive.
    pub fn new(
        translation: &'a Translation<'a>,
        nodes: &[RunNode],
        invariants: IdVec<InvariantId, (&'a Translation<'a>, &'a Invariant)>,
        budget: &Budget,
    ) -> Result<Checker<'a>, Flaw> {
        let (mut runs, mut ids) = (Runs::default(), IdVec::<RunId, RunId>::default());
        for node in nodes {
            // One node can multiply very long numbers.
            budget.spend(1)?;
            let here = ids.next_id();
            if node.parts().any(|part| part >= here) {
                return Err(Flaw::BadReference(here));
            }
            let added = runs.add(translation.gvas(), node.with_parts(|part| ids[part]));
            ids.push(added.map_err(|flaw| flaw.at_node(here))?);
        }
        Ok(Checker { translation, runs, ids, invariants })
    }

    pub fn check(&self, claim: &Claim, location: LocationId, budget: &Budget) -> Result<(), Flaw> {
        let backing = match claim {
            &Claim::Unreachable { invariant, frontier, .. } => {
                Backing::Unreachable(self.proof(location, invariant, frontier)?)
            }
            Claim::Reachable { least: None, frontier: Some(_), .. } => {
                return Err(Flaw::BadInvariant);
            }
            Claim::Reachable { start, run, least, frontier, .. } => Backing::Reachable {
                runs: &self.runs,
                run: *self.ids.get(*run).ok_or(Flaw::BadReference(*run))?,
                start,
                least: least.map(|least| self.proof(location, least, *frontier)).transpose()?,
            },
        };
        let translation = self.translation;
        claim::check(&backing, translation.gvas(), &translation.questions[location], budget)
    }

    /// Where the invariant's grammar is partial, one for the same grammar must close its frontier.
    fn proof(
        &self,
        location: LocationId,
        invariant: InvariantId,
        frontier: Option<InvariantId>,
    ) -> Result<Exclusions<'a>, Flaw> {
        let find = |id| self.invariants.get(id).copied().ok_or(Flaw::BadInvariant);
        let (translation, invariant) = find(invariant)?;
        let mut proof = vec![(invariant, translation.questions[location].goal)];
        match (translation.frontier(), frontier.map(find).transpose()?) {
            (None, None) => {}
            (Some(goal), Some((own, closing))) if std::ptr::eq(own, translation) => {
                proof.push((closing, goal));
            }
            _ => return Err(Flaw::BadInvariant),
        }
        Ok(proof)
    }
}
