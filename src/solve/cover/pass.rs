//! One exact pass: solves under a cap, and answers where the bound and a real run agree.

use rustc_hash::FxHashMap;

use super::bound::bounds;
use super::plan::{CapReading, Capping, PassPlan, Window};
use super::solution::PassSolution;
use super::starts::{start_allowed, start_window};
use super::witness::Witnesses;
use crate::base::int::Int;
use crate::evidence::answers::{AnswerSheet, GvasAnswer, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::{Invariant, InvariantId};
use crate::evidence::node::RunId;
use crate::model::gvas::{GvasQuestion, Start};
use crate::solve::structure::components::Components;

/// How the grammar relates to the model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// It is monotone. Every question gets an answer, with the least start where any is allowed.
    Exact,
    /// Its monotone reading over-approximates it. Questions whose run is not real stay open.
    Relaxed,
}

impl Fit {
    /// A run of a relaxed grammar need not be real, so its refusal is no error. A stop still is.
    pub(super) fn ignore_if_relaxed(self, outcome: Result<(), Flaw>) -> Result<(), Flaw> {
        match outcome {
            Err(flaw) if self == Fit::Exact || matches!(flaw, Flaw::Stopped(_)) => Err(flaw),
            _ => Ok(()),
        }
    }
}

/// What lasts from one pass to the next.
pub struct Passes<'a, 'b> {
    pub answers: &'b mut AnswerSheet<'a>,
    pub fit: Fit,
    pub open: Vec<QuestionId>,
    /// By how much the efforts have grown.
    pub scale: u64,
    /// Runs whose start is not yet known to be the least.
    pub candidates: FxHashMap<QuestionId, (Int, RunId)>,
}

/// Why a pass left questions open.
#[derive(Default)]
struct Shortfall {
    /// The two readings of the cap disagreed.
    was_too_coarse: bool,
    /// Some component ran out of effort.
    was_cut_short: bool,
}

impl<'a, 'b> Passes<'a, 'b> {
    pub fn new(answers: &'b mut AnswerSheet<'a>, questions: &[QuestionId], fit: Fit) -> Self {
        Passes {
            answers,
            fit,
            open: questions.to_vec(),
            scale: 1,
            candidates: FxHashMap::default(),
        }
    }

    /// The start values that matter to the open questions.
    pub fn start_window(&self) -> Result<Window, Flaw> {
        let questions: Vec<&GvasQuestion> =
            self.open.iter().map(|&id| &self.answers.questions[id]).collect();
        Ok(start_window(self.answers.gvas, &questions, self.answers.budget)?)
    }

    /// Solves under a cap, and answers the questions that this decides. It squares the cap if that
    /// was too low, and returns whether the effort was.
    pub fn exact_pass(&mut self, capping: Capping, cap: &mut Int) -> Result<bool, Flaw> {
        let (budget, questions, bits) = (self.answers.budget, self.open.len(), cap.bits());
        let (name, scale) = (if capping == Capping::Steep { "full " } else { "" }, self.scale);
        let what = format_args!(
            "{name}summaries up to 2^{bits} on {questions} questions, effort × {scale}"
        );
        let shortfall = budget.logged(what, || self.solve_and_settle(capping, cap))?;
        if shortfall.was_too_coarse {
            *cap = &*cap * &*cap;
        }
        Ok(shortfall.was_cut_short)
    }

    fn solve_and_settle(&mut self, capping: Capping, cap: &Int) -> Result<Shortfall, Flaw> {
        let components = Components::for_questions(self.answers, &self.open)?;
        let plan = PassPlan::new(&components, cap, capping, self.scale);
        let bound =
            PassSolution::new(&plan, CapReading::Bound, self.start_window()?, self.answers.budget)?;
        let mut shortfall = Shortfall::default();
        let open = std::mem::take(&mut self.open);
        let (solved, mut hard): (Vec<_>, Vec<_>) =
            open.into_iter().partition(|&id| bound.is_solved(self.answers.goal(id)));
        self.settle(&bound, &solved, &mut shortfall)?;
        // Values that the cap has not touched have runs, even where they are not the best yet.
        let mut early = Vec::new();
        hard.retain(|&id| {
            let question = &self.answers.questions[id];
            let start = start_allowed(&bound, question)
                .filter(|_| !bound.met_cap && question.start != Start::Any);
            early.extend(start.clone().map(|start| (id, start, None)));
            start.is_none()
        });
        self.find_runs(&bound, early, &mut shortfall)?;
        shortfall.was_cut_short |= !hard.is_empty();
        self.open.extend(hard);
        Ok(shortfall)
    }

    /// Answers the questions on which `bound` and a real run agree, and reopens the others.
    fn settle(
        &mut self,
        bound: &PassSolution,
        questions: &[QuestionId],
        shortfall: &mut Shortfall,
    ) -> Result<(), Flaw> {
        let (answers, mut invariant, mut allowed) = (&mut *self.answers, None, Vec::new());
        for &id in questions {
            let start = start_allowed(bound, &answers.questions[id]);
            let is_least = self.fit == Fit::Exact && answers.questions[id].start == Start::Any;
            if invariant.is_none() && (start.is_none() || is_least) {
                invariant = Some(answers.add_invariant(Invariant::Staircases(bounds(bound)))?);
            }
            match (start, invariant) {
                (Some(start), _) => allowed.push((id, start, invariant.filter(|_| is_least))),
                (None, Some(invariant)) => {
                    answers.accept(id, GvasAnswer::Unreachable(invariant))?
                }
                (None, None) => {}
            }
        }
        if allowed.is_empty() {
            return Ok(());
        }
        self.find_runs(
            bound.read_as(CapReading::Runs)?.as_ref().unwrap_or(bound),
            allowed,
            shortfall,
        )
    }

    /// Finds a run for each question from the start that the bound allows, or reopens it. With each
    /// comes the proof that this start is the least, if that is asked for.
    fn find_runs(
        &mut self,
        real: &PassSolution,
        allowed: Vec<(QuestionId, Int, Option<InvariantId>)>,
        shortfall: &mut Shortfall,
    ) -> Result<(), Flaw> {
        let answers = &mut *self.answers;
        let mut witnesses = Witnesses::new(&real.history, answers.budget);
        for (id, start, least) in allowed {
            let question = &answers.questions[id];
            if start_allowed(real, question).as_ref() != Some(&start) {
                let is_solved = real.is_solved(question.goal);
                *(if is_solved {
                    &mut shortfall.was_too_coarse
                } else {
                    &mut shortfall.was_cut_short
                }) = true;
                self.open.push(id);
                continue;
            }
            let run = witnesses.run_of(question.goal, &start, &Int::ZERO, &mut answers.runs);
            let answer = run.map(|run| GvasAnswer::Reachable { start, run, least });
            self.fit.ignore_if_relaxed(answer.and_then(|answer| answers.accept(id, answer)))?;
        }
        Ok(())
    }
}
