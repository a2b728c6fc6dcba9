//! The one check of a claim: `check` and `verify` both accept a verdict only through it.

use super::blame::blocking_step;
use super::flaw::Flaw;
use super::invariant::Invariant;
use super::node::RunId;
use super::run::Runs;
use crate::base::budget::Budget;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::gvas::{Gvas, GvasQuestion, NonterminalId, Start};

/// Inductive invariants, each with a goal. Every run to the location begins with a word of one.
pub type Exclusions<'a> = Vec<(&'a Invariant, NonterminalId)>;

pub enum Backing<'a> {
    Unreachable(Exclusions<'a>),
    /// `least` excludes every lower start value.
    Reachable {
        runs: &'a Runs,
        run: RunId,
        start: &'a Int,
        least: Option<Exclusions<'a>>,
    },
}

/// Checks that the backing answers a question about the grammar that its run is a word of.
pub fn check(
    backing: &Backing,
    gvas: &Gvas,
    question: &GvasQuestion,
    budget: &Budget,
) -> Result<(), Flaw> {
    let excludes = |proof: &Exclusions, starts: &Interval| {
        proof.iter().try_for_each(|(invariant, goal)| invariant.excludes(*goal, starts))
    };
    match backing {
        Backing::Unreachable(proof) => excludes(proof, &question.start.values(gvas.domain)),
        Backing::Reachable { runs, run, start, least } => {
            runs.check(gvas, *run, question.goal, start, budget)?;
            if let Start::Value(own) = &question.start {
                runs.check(gvas, *run, question.goal, own, budget)?;
            }
            match (least, gvas.domain.values().meet(&Interval::at_most(*start - 1))) {
                (Some(proof), Some(lower)) => excludes(proof, &lower),
                _ => Ok(()),
            }
        }
    }
}

impl Runs {
    /// Checks that `run` is a whole derivation of `goal` that can be taken from `start`.
    pub fn check(
        &self,
        gvas: &Gvas,
        run: RunId,
        goal: NonterminalId,
        start: &Int,
        budget: &Budget,
    ) -> Result<(), Flaw> {
        let shape = self.shape(run);
        if shape.head != goal || shape.hole.is_some() {
            return Err(Flaw::WrongGoal);
        }
        if shape.frames < shape.frames_needed {
            return Err(Flaw::TooShallow);
        }
        if !gvas.domain.values().contains(start) {
            return Err(Flaw::WrongStart(start.clone()));
        }
        if !shape.before.allows(start) {
            let at = blocking_step(self, gvas, run, start.clone(), budget);
            return Err(Flaw::Blocks { start: start.clone(), at });
        }
        Ok(())
    }
}
