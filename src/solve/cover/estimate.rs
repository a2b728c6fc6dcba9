//! Answers questions where the summaries are too large to write out.
//!
//! Two estimates enclose the summaries, and settle the questions that are far from the boundary.
//! The others are probed one start at a time. Where a summary such as `n + ⌊n/200⌋` is applied round
//! after round, a run from `n` and a bound for `n − 1` are far smaller than the summaries, and
//! bisection finds the least such `n`.

use super::bound::bounds;
use super::bracket::Bracket;
use super::pass::Passes;
use super::plan::{CapReading, Capping, Estimate, PassPlan};
use super::probe::probe;
use super::solution::PassSolution;
use super::starts::start_allowed;
use crate::base::int::Int;
use crate::evidence::answers::{Answer, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::model::gvas::{Question, Start, Symbol};
use crate::solve::effort::{ESTIMATE, GLANCE, PROBE};
use crate::solve::structure::components::Components;

/// A probe that pumps may have to climb to so many times its target before it gains enough.
const ROOM_TO_CLIMB: i64 = 1 << 20;

impl Passes<'_, '_> {
    /// Answers what it can with a pair of estimates.
    pub fn estimate(&mut self, estimate: Estimate, cap: &Int) -> Result<(), Flaw> {
        if self.open.is_empty() {
            return Ok(());
        }
        let (budget, rules) = (self.answers.budget, self.answers.gvas.rule_count());
        let components = Components::for_questions(self.answers, &self.open)?.without_entries();
        let cap = cap * if estimate.is_for_probes { ROOM_TO_CLIMB } else { 1 };
        let plan = PassPlan::new(&components, &cap, Capping::LongPeriods, self.scale);
        let plan = PassPlan { estimate: Some(estimate), ..plan };
        let effort = ESTIMATE.scaled(self.scale).with_rules(rules);
        let solve = |name: &str, reading| {
            let solve = || PassSolution::new(&plan, reading, Default::default(), budget);
            budget.logged(format_args!("{name} of {} digits", estimate.digits), || {
                budget.attempt(effort, solve)
            })
        };
        let Some(above) = solve("lines", CapReading::Bound)? else { return Ok(()) };
        self.take_proofs(&above)?;
        if self.open.is_empty() {
            return Ok(());
        }
        let Some(below) = solve("pruned runs", CapReading::Runs)? else { return Ok(()) };
        let mut per_probe = if estimate.is_for_probes { PROBE.scaled(self.scale) } else { GLANCE };
        for id in self.open.clone() {
            let bisect = || self.bisect(id, [&above, &below], per_probe.with_rules(rules));
            budget.logged(format_args!("probes from single starts"), bisect)?;
            // The next question would likely be as hard.
            if self.answers.get(id).is_none() {
                per_probe = GLANCE;
            }
        }
        self.open = self.answers.open(&self.open);
        Ok(())
    }

    /// Answers the questions whose start the estimate blocks by itself.
    fn take_proofs(&mut self, above: &PassSolution) -> Result<(), Flaw> {
        let is_blocked = |&id: &_| start_allowed(above, &self.answers.questions[id]).is_none();
        let (blocked, open): (Vec<_>, Vec<_>) = self.open.iter().copied().partition(is_blocked);
        self.open = open;
        if blocked.is_empty() {
            return Ok(());
        }
        let invariant = self.answers.add_invariant(Invariant::Staircases(bounds(above)))?;
        blocked
            .into_iter()
            .try_for_each(|id| self.answers.accept(id, Answer::Unreachable(invariant)))
    }

    /// Answers a question, unless some probe takes more than `effort`.
    fn bisect(
        &mut self,
        id: QuestionId,
        [above, below]: [&PassSolution; 2],
        effort: u64,
    ) -> Result<(), Flaw> {
        let Question { goal, start } = self.answers.questions[id].clone();
        let (budget, mut blocked) = (self.answers.budget, Bracket::new(above, below));
        let (mut low, mut high) = match &start {
            Start::Value(start) => (start.clone(), start.clone()),
            Start::Any => {
                let least = blocked.bound_of(&[Symbol::Nonterminal(goal)]).need(&Int::ZERO);
                let known = blocked.runs_of(&[Symbol::Nonterminal(goal)]).need(&Int::ZERO);
                let Some((low, high)) = least.zip(known) else { return Ok(()) };
                if let Some((_, run)) = blocked.run(goal, &high, || Some(Int::ZERO)) {
                    let run = blocked.build(&run, &mut self.answers.runs, budget)?;
                    self.candidates.insert(id, (high.clone(), run));
                }
                (low, high)
            }
        };
        let mut found = None;
        while low <= high {
            let middle = (&low + &high).div_floor(&2.into());
            let mut bracket = Bracket::new(above, below);
            match budget.attempt(effort, || probe(&mut bracket, (goal, &middle), budget))? {
                None => return Ok(()),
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
        self.answers.accept(id, answer)
    }
}
