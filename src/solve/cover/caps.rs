//! Raises the cap until a real run and an inductive bound agree on every question.

use std::cell::OnceCell;

use super::bound::bounds;
use super::history::Goal;
use super::plan::{Capping, Plan, Reading, Window};
use super::solution::Solution;
use super::starts::{narrow_window, start_window};
use super::witness::Witnesses;
use crate::base::int::Int;
use crate::evidence::answers::{Answer, Answers, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::evidence::invariant::InvariantId;
use crate::model::gvas::{Gvas, Question, Start};
use crate::solve::structure::components::Components;

/// A component that takes more effort than this waits until the easier questions are answered.
const FIRST_EFFORT: u64 = 100_000;
const EFFORT_GROWTH: u64 = 16;

/// Up to this many hard questions get a round each, on their own start values.
const MOST_NARROWED: usize = 8;

/// How the grammar relates to the model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    /// It is monotone. Every question gets an answer, with the least start where any is allowed.
    Exact,
    /// Its monotone reading over-approximates it. Questions whose run is not real stay open.
    Relaxed,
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

/// Answers questions on a grammar over the naturals.
pub fn decide(answers: &mut Answers, questions: &[QuestionId], fit: Fit) -> Result<(), Flaw> {
    let mut rounds = Rounds { answers, fit, open: questions.to_vec(), effort: FIRST_EFFORT };
    let highest = |starts: &Window| starts.end.clone().unwrap_or_default();
    let mut next_cap = None;
    while let Some(starts) = rounds.start_window()? {
        let cap = next_cap.unwrap_or_else(|| cap_above(rounds.answers.gvas, highest(&starts)));
        let outcome = rounds.run(Capping::LongPeriods, &cap, starts)?;
        // Where periods may be what makes it slow, try without them before spending more effort.
        if outcome.was_cut_short && outcome.has_periods {
            if let Some(starts) = rounds.start_window()? {
                rounds.run(Capping::AllPeriods, &((highest(&starts) + 16) * 4), starts)?;
            }
            if let Some(starts) = rounds.start_window()? {
                rounds.run(Capping::AllPeriods, &cap, starts)?;
            }
        }
        if outcome.was_cut_short {
            rounds.effort = rounds.effort.saturating_mul(EFFORT_GROWTH);
        }
        next_cap = Some(if outcome.was_too_coarse { &cap * &cap } else { cap });
    }
    Ok(())
}

struct Rounds<'a, 'b> {
    answers: &'b mut Answers<'a>,
    fit: Fit,
    open: Vec<QuestionId>,
    effort: u64,
}

/// Why a round left questions open.
#[derive(Default)]
struct Outcome {
    was_too_coarse: bool,
    was_cut_short: bool,
    has_periods: bool,
}

/// The start from which a solution allows a question's goal: the least, if any may be taken.
fn start_allowed(solution: &Solution, question: &Question) -> Option<Int> {
    let least = solution.history.current(question.goal).need(&Int::ZERO)?;
    match &question.start {
        Start::Value(value) => (least <= *value).then(|| value.clone()),
        Start::Any => Some(least),
    }
}

impl Rounds<'_, '_> {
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
            effort: self.effort,
            stops_after_pump: self.effort == FIRST_EFFORT && self.open.iter().all(is_fixed),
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
            let goal = Goal {
                version: real.history.latest[question.goal],
                input: start.clone(),
                target: Int::ZERO,
            };
            let run = witnesses.build(goal, &mut answers.runs);
            match run.and_then(|run| answers.accept(id, Answer::Reachable { start, run, least })) {
                Err(flaw) if self.fit == Fit::Exact || matches!(flaw, Flaw::Stopped(_)) => {
                    return Err(flaw);
                }
                _ => {}
            }
        }
        Ok(())
    }
}
