//! Raises the cap until a real run and an inductive bound agree on every question.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::bound::bounds;
use super::estimate::Estimator;
use super::plan::{Capping, Plan, Reading, Window};
use super::solution::Solution;
use super::starts::{MOST_NARROWED, narrow_window, start_allowed, start_window};
use super::witness::Witnesses;
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::evidence::answers::{Answer, Answers, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::evidence::invariant::InvariantId;
use crate::evidence::run::RunId;
use crate::model::gvas::{Gvas, Question, Start};
use crate::solve::structure::components::Components;

/// A component that takes more effort than this waits until the easier questions are answered.
const FIRST_EFFORT: u64 = 6_250;
const EFFORT_GROWTH: u64 = 16;

/// The digits of the estimates that are made each time before the effort grows.
const DIGITS: [&[u32]; 3] = [&[2], &[4, 6], &[8, 10]];

/// How the grammar relates to the model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// It is monotone. Every question gets an answer, with the least start where any is allowed.
    Exact,
    /// Its monotone reading over-approximates it. Questions whose run is not real stay open.
    Relaxed,
}

impl Fit {
    /// Forgives a run of a relaxed grammar for not being real.
    pub(super) fn excuse(self, outcome: Result<(), Flaw>) -> Result<(), Flaw> {
        match outcome {
            Err(flaw) if self == Fit::Exact || matches!(flaw, Flaw::Stopped(_)) => Err(flaw),
            _ => Ok(()),
        }
    }
}

/// In a large grammar gains can double many times before a pump shows, and meeting the cap would
/// cost a second solve.
const LARGE_GRAMMAR: usize = 5000;
const LEAST_CAP_IF_LARGE: i64 = 1 << 40;

/// Well above every constant, yet a machine word where they are small.
pub fn cap_above(gvas: &Gvas, value: Int) -> Int {
    let value =
        value.max(if gvas.rule_count() > LARGE_GRAMMAR { LEAST_CAP_IF_LARGE } else { 0 }.into());
    let steps = gvas.actions().filter_map(|action| action.relaxed());
    (steps.map(|step| step.guard + step.shift.abs()).fold(value, Int::max) + 16) * 64
}

/// Runs a method until its effort is spent. What it has answered by then stays answered.
pub(super) fn attempt(
    budget: &Budget,
    effort: u64,
    method: impl FnOnce() -> Result<(), Flaw>,
) -> Result<(), Flaw> {
    let outcome = budget.attempt(effort, || match method() {
        Err(Flaw::Stopped(stop)) => Err(stop),
        outcome => Ok(outcome),
    });
    outcome?.unwrap_or(Ok(()))
}

/// Answers questions on a grammar over the naturals.
pub fn decide(answers: &mut Answers, questions: &[QuestionId], fit: Fit) -> Result<(), Flaw> {
    let is_large = answers.gvas.rule_count() > LARGE_GRAMMAR;
    let mut rounds = Rounds {
        answers,
        fit,
        open: questions.to_vec(),
        effort: if is_large { FIRST_EFFORT * EFFORT_GROWTH } else { FIRST_EFFORT },
        is_first: true,
        candidates: FxHashMap::default(),
    };
    let outcome = rounds.decide();
    // At a limit, a run is an answer even if its start is not known to be the least.
    if let Err(Flaw::Stopped(Stop::Limit(_))) = outcome {
        for id in rounds.answers.open(questions) {
            if let Some((start, run)) = rounds.candidates.remove(&id) {
                rounds.answers.accept(id, Answer::Reachable { start, run, least: None })?;
            }
        }
    }
    outcome
}

struct Rounds<'a, 'b> {
    answers: &'b mut Answers<'a>,
    fit: Fit,
    open: Vec<QuestionId>,
    effort: u64,
    /// Whether the effort has not grown yet.
    is_first: bool,
    /// Runs whose start is not yet known to be the least.
    candidates: FxHashMap<QuestionId, (Int, RunId)>,
}

/// Why a round left questions open.
#[derive(Default)]
struct Outcome {
    was_too_coarse: bool,
    was_cut_short: bool,
    has_periods: bool,
}

impl Rounds<'_, '_> {
    fn decide(&mut self) -> Result<(), Flaw> {
        let highest = |starts: &Window| starts.end.clone().unwrap_or_default();
        let (gvas, mut next_cap, mut digits) = (self.answers.gvas, None, DIGITS.into_iter());
        while let Some(starts) = self.start_window()? {
            let cap = next_cap.unwrap_or_else(|| cap_above(gvas, highest(&starts)));
            let outcome = self.run(Capping::LongPeriods, &cap, starts)?;
            // A large grammar is often cut short on purpose at first, as soon as it pumps.
            let may_be_easy = self.is_first && gvas.rule_count() > LARGE_GRAMMAR;
            if outcome.was_cut_short && !may_be_easy {
                for &digits in digits.next().unwrap_or_default() {
                    self.estimate(digits, &cap)?;
                }
            }
            // Where periods may be what makes it slow, try without them before spending more effort.
            if outcome.was_cut_short && outcome.has_periods {
                if let Some(starts) = self.start_window()? {
                    self.run(Capping::AllPeriods, &((highest(&starts) + 16) * 4), starts)?;
                }
                if let Some(starts) = self.start_window()? {
                    self.run(Capping::AllPeriods, &cap, starts)?;
                }
            }
            if outcome.was_cut_short {
                (self.effort, self.is_first) = (self.effort.saturating_mul(EFFORT_GROWTH), false);
            }
            next_cap = Some(if outcome.was_too_coarse { &cap * &cap } else { cap });
        }
        Ok(())
    }

    fn estimate(&mut self, digits: u32, cap: &Int) -> Result<(), Flaw> {
        let Rounds { answers, fit, open, effort, candidates, .. } = self;
        Estimator { answers, fit: *fit, digits, effort: *effort, cap, candidates }.decide(open)?;
        *open = answers.open(open);
        Ok(())
    }

    /// `None` if no question is open.
    fn start_window(&self) -> Result<Option<Window>, Flaw> {
        if self.open.is_empty() {
            return Ok(None);
        }
        let questions: Vec<&Question> =
            self.open.iter().map(|&id| &self.answers.questions[id]).collect();
        Ok(Some(start_window(self.answers.gvas, &questions, self.answers.budget)?))
    }

    fn run(&mut self, capping: Capping, cap: &Int, starts: Window) -> Result<Outcome, Flaw> {
        let (budget, questions, effort) = (self.answers.budget, self.open.len(), self.effort);
        let name = if capping == Capping::AllPeriods { " without periods" } else { "" };
        let bits = cap.bits();
        let what = format_args!(
            "summaries{name} up to 2^{bits} on {questions} questions, effort {effort}"
        );
        budget.logged(what, || self.solve_and_settle(capping, cap, starts))
    }

    fn solve_and_settle(
        &mut self,
        capping: Capping,
        cap: &Int,
        starts: Window,
    ) -> Result<Outcome, Flaw> {
        let (gvas, budget) = (self.answers.gvas, self.answers.budget);
        let components = Components::new(
            gvas,
            self.open.iter().map(|&id| self.answers.questions[id].goal),
            budget,
        )?;
        let is_fixed = |id: &QuestionId| self.answers.questions[*id].start != Start::Any;
        let plan = Plan {
            components: &components,
            ratios: OnceCell::new(),
            cap: cap.clone(),
            capping,
            estimate: None,
            effort: self.effort,
            stops_after_pump: self.is_first && self.open.iter().all(is_fixed),
        };
        let mut bound = Solution::new(&plan, Reading::Bound, starts, budget)?;
        let has_periods = bound.history.stairs.values().any(|stairs| stairs.tail().is_some());
        let mut outcome = Outcome { has_periods, ..Outcome::default() };
        let open = std::mem::take(&mut self.open);
        let (solved, mut hard): (Vec<_>, Vec<_>) =
            open.into_iter().partition(|&id| bound.is_solved(self.answers.questions[id].goal));
        self.settle(&bound, &solved, &mut outcome)?;
        // Values that the cap has not touched have runs, even where they are not the best yet.
        let mut lucky = Vec::new();
        hard.retain(|&id| {
            let question = &self.answers.questions[id];
            let start = start_allowed(&bound, question)
                .filter(|_| !bound.met_cap && question.start != Start::Any);
            lucky.extend(start.clone().map(|start| (id, start, None)));
            start.is_none()
        });
        self.find_runs(&bound, lucky, &mut outcome)?;
        if bound.has_all_callees && hard.len() <= MOST_NARROWED {
            for id in std::mem::take(&mut hard) {
                let question = self.answers.questions[id].clone();
                let narrow = || {
                    narrow_window(&mut bound, &question, budget)
                        .and_then(|window| bound.start_from(window))
                };
                if budget.attempt(self.effort.saturating_mul(4), narrow)?.is_some()
                    && bound.is_solved(question.goal)
                {
                    self.settle(&bound, &[id], &mut outcome)?;
                } else {
                    hard.push(id);
                }
            }
        }
        outcome.was_cut_short |= !hard.is_empty();
        self.open.extend(hard);
        Ok(outcome)
    }

    /// Answers the questions on which `bound` and a real run agree, and reopens the others.
    fn settle(
        &mut self,
        bound: &Solution,
        questions: &[QuestionId],
        outcome: &mut Outcome,
    ) -> Result<(), Flaw> {
        let (answers, mut invariant, mut hopeful) = (&mut *self.answers, None, Vec::new());
        for &id in questions {
            let start = start_allowed(bound, &answers.questions[id]);
            let is_least = self.fit == Fit::Exact && answers.questions[id].start == Start::Any;
            if invariant.is_none() && (start.is_none() || is_least) {
                invariant = Some(answers.add_invariant(Invariant::Staircases(bounds(bound)))?);
            }
            match (start, invariant) {
                (Some(start), _) => hopeful.push((id, start, invariant.filter(|_| is_least))),
                (None, Some(invariant)) => answers.accept(id, Answer::Unreachable(invariant))?,
                (None, None) => {}
            }
        }
        if hopeful.is_empty() {
            return Ok(());
        }
        self.find_runs(bound.read_as(Reading::Runs)?.as_ref().unwrap_or(bound), hopeful, outcome)
    }

    /// Each hope is a question, the start that the bound allows, and its proof of being least.
    fn find_runs(
        &mut self,
        real: &Solution,
        hopes: Vec<(QuestionId, Int, Option<InvariantId>)>,
        outcome: &mut Outcome,
    ) -> Result<(), Flaw> {
        let answers = &mut *self.answers;
        let mut witnesses = Witnesses::new(&real.history, answers.budget);
        for (id, start, least) in hopes {
            let question = &answers.questions[id];
            if start_allowed(real, question).as_ref() != Some(&start) {
                let is_solved = real.is_solved(question.goal);
                *(if is_solved {
                    &mut outcome.was_too_coarse
                } else {
                    &mut outcome.was_cut_short
                }) = true;
                self.open.push(id);
                continue;
            }
            let run = witnesses.run_of(question.goal, &start, &mut answers.runs);
            let answer = run.map(|run| Answer::Reachable { start, run, least });
            self.fit.excuse(answer.and_then(|answer| answers.accept(id, answer)))?;
        }
        Ok(())
    }
}
