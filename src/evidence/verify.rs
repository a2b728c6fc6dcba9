//! The checker: each claim of a certificate, against a grammar and its questions.

use super::certificate::{Claim, Contents, InvariantId};
use super::flaw::Flaw;
use super::invariant::Invariant;
use super::run::{RunId, Runs};
use crate::base::budget::Budget;
use crate::base::ids::{Id, IdVec};
use crate::base::interval::Interval;
use crate::model::gvas::{Gvas, Question, Start};

/// A certificate whose runs are derivations and whose invariants are inductive.
pub struct Checker<'a> {
    gvas: &'a Gvas,
    runs: Runs,
    /// For each node of the file, its id in `runs`, where equal nodes are one.
    ids: IdVec<RunId, RunId>,
    invariants: &'a [Invariant],
    budget: &'a Budget,
}

impl<'a> Checker<'a> {
    pub fn new(gvas: &'a Gvas, contents: &'a Contents, budget: &'a Budget) -> Result<Self, Flaw> {
        let (mut runs, mut ids) = (Runs::default(), IdVec::<RunId, RunId>::default());
        for node in &contents.runs {
            budget.tick()?;
            let here = ids.next_id();
            if node.parts().any(|part| part >= here) {
                return Err(Flaw::BadReference(here));
            }
            ids.push(runs.add(gvas, node.with_parts(|part| ids[part])).map_err(
                |flaw| match flaw {
                    Flaw::NotADerivation(_) => Flaw::NotADerivation(here),
                    Flaw::BadCount(_) => Flaw::BadCount(here),
                    Flaw::Impossible(_) => Flaw::Impossible(here),
                    other => other,
                },
            )?);
        }
        for invariant in &contents.invariants {
            invariant.check(gvas, budget)?;
        }
        Ok(Checker { gvas, runs, ids, invariants: &contents.invariants, budget })
    }

    /// Checks a claim about the location that `question` asks for.
    pub fn check(&self, claim: &Claim, question: &Question) -> Result<(), Flaw> {
        let Checker { gvas, budget, .. } = *self;
        let excludes = |invariant: &InvariantId, starts: &Interval| {
            let invariant = self.invariants.get(invariant.index()).ok_or(Flaw::BadInvariant)?;
            invariant.excludes(question.goal, starts)
        };
        match claim {
            Claim::Unreachable { invariant, .. } => {
                excludes(invariant, &question.start.values(gvas.domain))
            }
            Claim::Reachable { start, run, least, .. } => {
                let run = *self.ids.get(*run).ok_or(Flaw::BadReference(*run))?;
                self.runs.check(gvas, run, question.goal, start, budget)?;
                if let Start::Value(own) = &question.start {
                    self.runs.check(gvas, run, question.goal, own, budget)?;
                }
                match (least, gvas.domain.values().meet(&Interval::at_most(start - 1))) {
                    (Some(invariant), Some(lower)) => excludes(invariant, &lower),
                    _ => Ok(()),
                }
            }
        }
    }
}
