//! Answers questions one start at a time, where the staircases are too large to write out.
//!
//! That is so where a summary such as `n + ⌊n/200⌋` is applied round after round. A run from `n`
//! and a bound for `n − 1` are then far smaller than the summaries, and bisection finds `n`.

use super::bracket::Bracket;
use super::pass::Passes;
use super::plan::{Capping, Estimate, Plan, Reading};
use super::probe::probe;
use super::solution::Solution;
use crate::base::int::Int;
use crate::evidence::answers::{Answer, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::model::gvas::{Question, Start, Symbol};
use crate::solve::effort;
use crate::solve::structure::components::Components;

impl Passes<'_, '_> {
    /// Probes the open questions between two estimates with so many digits.
    pub fn probe_starts(&mut self, digits: u32, cap: &Int) -> Result<(), Flaw> {
        let budget = self.answers.budget;
        let components = Components::for_questions(self.answers, &self.open)?.without_entries();
        let estimate = Estimate { digits, horizon: None, is_exact_first: true };
        let plan = Plan::new(&components, &(cap * cap), Capping::LongPeriods, self.effort);
        let plan = Plan { estimate: Some(estimate), ..plan };
        let solve = |reading| {
            budget
                .attempt(self.effort_of_estimate(), || Solution::of_callees(&plan, reading, budget))
        };
        let (Some(above), Some(below)) = (solve(Reading::Bound)?, solve(Reading::Runs)?) else {
            return Ok(());
        };
        for id in self.open.clone() {
            if !self.bisect(id, &above, &below)? {
                break;
            }
        }
        self.open = self.answers.open(&self.open);
        Ok(())
    }

    /// Answers a question, unless some probe takes too much effort.
    pub fn bisect(
        &mut self,
        id: QuestionId,
        above: &Solution,
        below: &Solution,
    ) -> Result<bool, Flaw> {
        let (budget, Question { goal, start }) =
            (self.answers.budget, self.answers.questions[id].clone());
        let (estimates, word) = (Bracket::new(above, below), [Symbol::Nonterminal(goal)]);
        let least =
            [estimates.bound_of(&word), estimates.runs_of(&word)].map(|it| it.need(&Int::ZERO));
        let (mut low, mut high) = match (&start, least) {
            (Start::Value(start), _) => (start.clone(), start.clone()),
            (Start::Any, [Some(low), Some(high)]) => (low, high),
            (Start::Any, _) => return Ok(false),
        };
        let (mut blocked, mut found) = (estimates, None);
        while low <= high {
            let (middle, mut bracket) =
                ((&low + &high).div_floor(&2.into()), Bracket::new(above, below));
            let search = || probe(&mut bracket, (goal, &middle), budget);
            match budget.attempt(self.effort.saturating_mul(effort::PROBE), search)? {
                None => return Ok(false),
                Some(None) => (low, blocked) = (middle + 1, bracket),
                Some(Some(run)) => (high, found) = (&middle - 1, Some((middle, run, bracket))),
            }
        }
        let mut proof =
            || self.answers.add_invariant(Invariant::Staircases(blocked.bounds(budget)?));
        let answer = match found {
            None => Answer::Unreachable(proof()?),
            Some((least, run, bracket)) => Answer::Reachable {
                start: least,
                least: (start == Start::Any).then(proof).transpose()?,
                run: bracket.build(&run, &mut self.answers.runs, budget)?,
            },
        };
        self.answers.accept(id, answer).map(|()| true)
    }
}
