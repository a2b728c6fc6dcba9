//! What the solvers hand in: answers, each accepted only once its evidence has been checked.

use super::claim::{self, Backing};
use super::flaw::Flaw;
use super::invariant::{Invariant, InvariantId};
use super::node::RunId;
use super::run::Runs;
use crate::base::budget::Budget;
use crate::base::ids::{IdVec, id};
use crate::base::int::Int;
use crate::model::gvas::{Gvas, GvasQuestion, NonterminalId};

id!(pub QuestionId);

#[derive(Clone, Debug)]
pub enum GvasAnswer {
    /// `least` excludes every lower start value.
    Reachable {
        start: Int,
        run: RunId,
        least: Option<InvariantId>,
    },
    Unreachable(InvariantId),
}

pub struct AnswerSheet<'a> {
    pub gvas: &'a Gvas,
    pub budget: &'a Budget,
    pub questions: IdVec<QuestionId, GvasQuestion>,
    pub runs: Runs,
    invariants: IdVec<InvariantId, Invariant>,
    answers: IdVec<QuestionId, Option<GvasAnswer>>,
}

impl<'a> AnswerSheet<'a> {
    pub fn new(
        gvas: &'a Gvas,
        questions: IdVec<QuestionId, GvasQuestion>,
        budget: &'a Budget,
    ) -> Self {
        let answers = IdVec::filled(questions.len(), None);
        AnswerSheet {
            gvas,
            budget,
            questions,
            runs: Runs::default(),
            invariants: IdVec::default(),
            answers,
        }
    }

    pub fn get(&self, question: QuestionId) -> Option<&GvasAnswer> {
        self.answers[question].as_ref()
    }

    pub fn goal(&self, question: QuestionId) -> NonterminalId {
        self.questions[question].goal
    }

    /// Those of `questions` that have no answer yet.
    pub fn open(&self, questions: &[QuestionId]) -> Vec<QuestionId> {
        questions.iter().copied().filter(|&question| self.answers[question].is_none()).collect()
    }

    pub fn add_invariant(&mut self, invariant: Invariant) -> Result<InvariantId, Flaw> {
        invariant.check(self.gvas, self.budget)?;
        Ok(self.invariants.push(invariant))
    }

    /// Answers some questions as unreachable. If there are none, the invariant is not made.
    pub fn exclude(
        &mut self,
        questions: &[QuestionId],
        invariant: impl FnOnce() -> Invariant,
    ) -> Result<(), Flaw> {
        if questions.is_empty() {
            return Ok(());
        }
        let invariant = self.add_invariant(invariant())?;
        questions.iter().try_for_each(|&id| self.accept(id, GvasAnswer::Unreachable(invariant)))
    }

    pub fn into_parts(self) -> Found {
        Found { answers: self.answers, runs: self.runs, invariants: self.invariants }
    }

    /// Records an answer, in place of any earlier one, if its evidence proves it.
    pub fn accept(&mut self, id: QuestionId, answer: GvasAnswer) -> Result<(), Flaw> {
        let question = &self.questions[id];
        let proof = |invariant: InvariantId| vec![(&self.invariants[invariant], question.goal)];
        let backing = match &answer {
            GvasAnswer::Unreachable(invariant) => Backing::Unreachable(proof(*invariant)),
            GvasAnswer::Reachable { start, run, least } => {
                Backing::Reachable { runs: &self.runs, run: *run, start, least: least.map(proof) }
            }
        };
        claim::check(&backing, self.gvas, question, self.budget)?;
        self.answers[id] = Some(answer);
        Ok(())
    }
}

/// The answers, with the evidence that they refer to.
pub struct Found {
    pub answers: IdVec<QuestionId, Option<GvasAnswer>>,
    pub runs: Runs,
    pub invariants: IdVec<InvariantId, Invariant>,
}
