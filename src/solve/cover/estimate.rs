//! Answers the questions that are far from the boundary, by a cheap run or a cheap bound.

use super::bound::bounds;
use super::pass::{Fit, Passes};
use super::plan::{Capping, Estimate, Plan, Reading, Window};
use super::solution::Solution;
use super::starts::{MOST_NARROWED, start_allowed, start_window};
use super::witness::Witnesses;
use crate::base::int::Int;
use crate::evidence::answers::{Answer, Answers, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::model::gvas::Start;
use crate::solve::decide::attempt;
use crate::solve::structure::components::Components;

/// Each of the passes may take this many times the effort of one component, and a share for each rule.
const COMPONENTS_IN_A_PASS: u64 = 32;
const EFFORT_PER_RULE: u64 = 5000;

impl Passes<'_, '_> {
    /// Looks for bounds on all inputs, for runs, and for bounds up to the start values. The last
    /// are tighter, but only of use if no call begins higher than the run did.
    pub fn estimate(&mut self, digits: u32, cap: &Int) -> Result<(), Flaw> {
        let (budget, effort) = (self.answers.budget, self.effort_of_estimate());
        let mut passes = [
            ("lines", Reading::Bound, false),
            ("pruned runs", Reading::Runs, false),
            ("lines up to the start", Reading::Bound, true),
        ];
        // Lines are the cheaper, but they prove a start the least only once it has a run.
        if self.open.iter().any(|&id| self.answers.questions[id].start == Start::Any) {
            passes.swap(0, 1);
        }
        for (name, reading, has_horizon) in passes {
            let Some(starts) = self.start_window()? else { break };
            let horizon = starts.end.filter(|_| has_horizon);
            let estimate = Estimate { digits, horizon, is_exact_first: false };
            let questions = self.open.len();
            let what = format_args!("{name} of {digits} digits on {questions} questions");
            budget.logged(what, || {
                attempt(budget, effort, || self.rough_pass(reading, estimate, cap))
            })?;
            self.open = self.answers.open(&self.open);
        }
        Ok(())
    }

    pub fn effort_of_estimate(&self) -> u64 {
        let for_rules = EFFORT_PER_RULE * self.answers.gvas.rule_count() as u64;
        self.effort.saturating_mul(COMPONENTS_IN_A_PASS).saturating_add(for_rules)
    }

    /// The questions in groups, each with the start values that matter to it.
    fn groups(&self) -> Result<Vec<(Window, Vec<QuestionId>)>, Flaw> {
        let Answers { gvas, budget, questions, .. } = &*self.answers;
        let open = &self.open;
        let mut groups: Vec<(Window, Vec<QuestionId>)> = Vec::new();
        for ids in open.chunks(if open.len() <= MOST_NARROWED { 1 } else { open.len() }) {
            let window = match (ids, self.candidates.get(&ids[0])) {
                ([_], Some((start, _))) => Window { from: Int::ZERO, end: Some(start + 1) },
                _ => start_window(
                    gvas,
                    &Vec::from_iter(ids.iter().map(|&id| &questions[id])),
                    budget,
                )?,
            };
            match groups.iter_mut().find(|group| group.0 == window) {
                Some(group) => group.1.extend(ids),
                None => groups.push((window, ids.to_vec())),
            }
        }
        Ok(groups)
    }

    fn rough_pass(&mut self, reading: Reading, estimate: Estimate, cap: &Int) -> Result<(), Flaw> {
        let (budget, groups) = (self.answers.budget, self.groups()?);
        let components = Components::for_questions(self.answers, &self.open)?;
        let plan = Plan::new(&components, cap, Capping::LongPeriods, self.effort);
        let plan = Plan { estimate: Some(estimate), ..plan };
        let mut solution = Solution::of_callees(&plan, reading, budget)?;
        for (window, ids) in groups {
            solution.start_from(window)?;
            match reading {
                Reading::Bound => self.take_bounds(&solution, &ids)?,
                _ => self.take_runs(&solution, &ids)?,
            }
        }
        Ok(())
    }

    fn take_runs(&mut self, lower: &Solution, ids: &[QuestionId]) -> Result<(), Flaw> {
        let mut witnesses = Witnesses::new(&lower.history, self.answers.budget);
        for &id in ids {
            let question = self.answers.questions[id].clone();
            let Some(start) = start_allowed(lower, &question) else { continue };
            let run = witnesses.run_of(question.goal, &start, &Int::ZERO, &mut self.answers.runs);
            let outcome = run.and_then(|run| {
                if self.fit == Fit::Relaxed || question.start != Start::Any {
                    return self.answers.accept(id, Answer::Reachable { start, run, least: None });
                }
                if self.candidates.get(&id).is_none_or(|(known, _)| start < *known) {
                    self.candidates.insert(id, (start, run));
                }
                Ok(())
            });
            self.fit.excuse(outcome)?;
        }
        Ok(())
    }

    fn take_bounds(&mut self, upper: &Solution, ids: &[QuestionId]) -> Result<(), Flaw> {
        let mut known = None;
        for &id in ids {
            let question = &self.answers.questions[id];
            let start = start_allowed(upper, question);
            let least = self.candidates.get(&id).filter(|(real, _)| Some(real) == start.as_ref());
            if !upper.is_solved(question.goal) || (start.is_some() && least.is_none()) {
                continue;
            }
            let invariant = match known {
                Some(invariant) => invariant,
                None => {
                    *known.insert(self.answers.add_invariant(Invariant::Staircases(bounds(upper)))?)
                }
            };
            let answer = match least.cloned() {
                Some((start, run)) => Answer::Reachable { start, run, least: Some(invariant) },
                None => Answer::Unreachable(invariant),
            };
            self.answers.accept(id, answer)?;
        }
        Ok(())
    }
}
