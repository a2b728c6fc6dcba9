//! What the solvers hand in: answers, each accepted only once its evidence has been checked.

use rustc_hash::FxHashMap;

use super::certificate::{Claim, Contents, InvariantId};
use super::flaw::Flaw;
use super::invariant::Invariant;
use super::run::{Node, RunId, Runs};
use crate::base::budget::Budget;
use crate::base::ids::{Id, IdVec, id};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::gvas::{Gvas, Question};

id!(pub QuestionId);

#[derive(Clone, Debug)]
pub enum Answer {
    /// `least` excludes every lower start value.
    Reachable {
        start: Int,
        run: RunId,
        least: Option<InvariantId>,
    },
    Unreachable(InvariantId),
}

pub struct Answers<'a> {
    pub gvas: &'a Gvas,
    pub budget: &'a Budget,
    pub questions: IdVec<QuestionId, Question>,
    pub runs: Runs,
    invariants: IdVec<InvariantId, Invariant>,
    answers: IdVec<QuestionId, Option<Answer>>,
}

impl<'a> Answers<'a> {
    pub fn new(gvas: &'a Gvas, questions: IdVec<QuestionId, Question>, budget: &'a Budget) -> Self {
        let answers = IdVec::filled(questions.len(), None);
        Answers {
            gvas,
            budget,
            questions,
            runs: Runs::default(),
            invariants: IdVec::default(),
            answers,
        }
    }

    pub fn get(&self, question: QuestionId) -> Option<&Answer> {
        self.answers[question].as_ref()
    }

    /// Those of `questions` that have no answer yet.
    pub fn open(&self, questions: &[QuestionId]) -> Vec<QuestionId> {
        questions.iter().copied().filter(|&question| self.answers[question].is_none()).collect()
    }

    pub fn invariants(&self) -> &IdVec<InvariantId, Invariant> {
        &self.invariants
    }

    pub fn add_invariant(&mut self, invariant: Invariant) -> Result<InvariantId, Flaw> {
        invariant.check(self.gvas, self.budget)?;
        Ok(self.invariants.push(invariant))
    }

    /// The evidence for the `named` answers, without the runs and invariants that none of them uses.
    pub fn into_certificate(
        self,
        named: impl Iterator<Item = (QuestionId, String)>,
        underflow: bool,
    ) -> Contents {
        let mut contents = Contents::new(underflow);
        let mut invariants: IdVec<InvariantId, _> = self.invariants.into_iter().map(Some).collect();
        let (mut invariant_ids, mut run_ids) = (FxHashMap::default(), FxHashMap::default());
        for (question, location) in named {
            let mut keep = |id: InvariantId| {
                contents.invariants.extend(invariants[id].take());
                *invariant_ids.entry(id).or_insert(InvariantId::new(contents.invariants.len() - 1))
            };
            contents.claims.extend(self.answers[question].clone().map(|answer| match answer {
                Answer::Unreachable(invariant) => {
                    Claim::Unreachable { location, invariant: keep(invariant) }
                }
                Answer::Reachable { start, run, least } => {
                    let run = copy_run(&self.runs, run, &mut contents.runs, &mut run_ids);
                    Claim::Reachable { location, start, run, least: least.map(keep) }
                }
            }));
        }
        contents
    }

    /// Records an answer, in place of any earlier one, if its evidence proves it.
    pub fn accept(&mut self, id: QuestionId, answer: Answer) -> Result<(), Flaw> {
        let Question { goal, start: allowed } = &self.questions[id];
        let allowed = allowed.values(self.gvas.domain);
        match &answer {
            Answer::Unreachable(invariant) => {
                self.invariants[*invariant].excludes(*goal, &allowed)?
            }
            Answer::Reachable { start, .. } if !allowed.contains(start) => {
                return Err(Flaw::WrongStart(start.clone()));
            }
            Answer::Reachable { start, run, least } => {
                self.runs.check(self.gvas, *run, *goal, start, self.budget)?;
                if let (Some(least), Some(lower)) =
                    (least, allowed.meet(&Interval::at_most(start - 1)))
                {
                    self.invariants[*least].excludes(*goal, &lower)?;
                }
            }
        }
        self.answers[id] = Some(answer);
        Ok(())
    }
}

/// Appends the nodes of a run that `ids` does not list yet, parts first, and returns its new id.
fn copy_run(
    runs: &Runs,
    run: RunId,
    nodes: &mut Vec<Node>,
    ids: &mut FxHashMap<RunId, RunId>,
) -> RunId {
    let mut pending = vec![run];
    while let Some(&next) = pending.last() {
        let waiting = pending.len();
        pending.extend(runs.node(next).parts().filter(|part| !ids.contains_key(part)));
        if pending.len() == waiting {
            pending.pop();
            if !ids.contains_key(&next) {
                nodes.push(runs.node(next).with_parts(|part| ids[&part]));
                ids.insert(next, RunId::new(nodes.len() - 1));
            }
        }
    }
    ids[&run]
}
