//! Answers questions where the summaries are too large to write out.
//!
//! Estimates from above and from below enclose the summaries, and settle the questions that are far
//! from the boundary. The others are probed one start at a time. Where a summary such as
//! `n + ⌊n/200⌋` is applied round after round, a run from `n` and a bound for `n − 1` are far
//! smaller than the summaries, and bisection finds the least such `n`.

use super::bound::bounds;
use super::bracket::{Bracket, Subrun};
use super::pass::Passes;
use super::plan::{CapReading, Capping, Estimate, PassPlan};
use super::probe::{ProbeOrder, probe};
use super::solution::PassSolution;
use super::starts::start_allowed;
use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::evidence::answers::{GvasAnswer, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::model::gvas::{GvasQuestion, GvasSymbol, NonterminalId, Start};
use crate::solve::effort::{CANDIDATE, ESTIMATE, GLANCE, PROBE, attempt};
use crate::solve::structure::components::Components;

/// A probe that pumps may have to climb to so many times its target before it gains enough.
const ROOM_TO_CLIMB: i64 = 1 << 20;

/// A number in `low..=high` that halves the range of their lengths, or else of their values. Probes
/// cost less near the least start that the bound allows, where the estimates are best.
fn split(low: &Int, high: &Int) -> Int {
    if high.bits() > low.bits() + 1 {
        Int::from(2).pow(low.bits().midpoint(high.bits()) as u32)
    } else {
        (low + high).div_floor(&2.into())
    }
}

impl Passes<'_, '_> {
    /// Answers what it can with one set of estimates.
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
        let is_blocked = |&id: &_| start_allowed(&above, &self.answers.questions[id]).is_none();
        let blocked: Vec<_> = self.open.iter().copied().filter(is_blocked).collect();
        self.answers.exclude(&blocked, || Invariant::Staircases(bounds(&above)))?;
        self.open = self.answers.open(&self.open);
        if self.open.is_empty() {
            return Ok(());
        }
        let Some(pruned) = solve("pruned runs", CapReading::Runs)? else { return Ok(()) };
        // These runs get at least as far as the exact part of the bound.
        let scale = if estimate.is_for_probes { self.scale.div_ceil(2) } else { 0 };
        let plan = PassPlan::new(&components, &cap, Capping::LongPeriods, scale);
        let exact = PassSolution::new(&plan, CapReading::Runs, Default::default(), budget)?;
        let bracket = Bracket::new(&above, &exact, &pruned);
        let mut per_probe = if estimate.is_for_probes { PROBE.scaled(self.scale) } else { GLANCE };
        for id in self.open.clone() {
            let bisect = || self.bisect(id, &bracket, per_probe.with_rules(rules));
            budget.logged(format_args!("probes from single starts"), bisect)?;
            // The next question would likely be as hard.
            if self.answers.get(id).is_none() {
                per_probe = GLANCE;
            }
        }
        self.open = self.answers.open(&self.open);
        Ok(())
    }

    /// Answers a question, unless some probe takes more than `effort`.
    fn bisect(&mut self, id: QuestionId, fresh: &Bracket, effort: u64) -> Result<(), Flaw> {
        let GvasQuestion { goal, start } = self.answers.questions[id].clone();
        let (mut low, mut high) = match &start {
            Start::Value(start) => (start.clone(), start.clone()),
            Start::Any => {
                let least = fresh.bound_of(&[GvasSymbol::Nonterminal(goal)]).need(&Int::ZERO);
                let known = fresh.runs_of(&[GvasSymbol::Nonterminal(goal)]).need(&Int::ZERO);
                let Some((low, high)) = least.zip(known) else { return Ok(()) };
                self.keep_candidate(id, &high, fresh)?;
                (low, high)
            }
        };
        let (origin, mut orders) = (low.clone(), [ProbeOrder::Broad, ProbeOrder::Deep]);
        let (mut found, mut blocked) = (None, fresh.clone());
        while low <= high {
            let middle = &origin + split(&(&low - &origin), &(&high - &origin));
            match self.probe_in_any_order(fresh, (goal, &middle), &mut orders, effort)? {
                None => return Ok(()),
                Some((None, bracket)) => (low, blocked) = (middle + 1, bracket),
                Some((Some(run), bracket)) => {
                    (high, found) = (&middle - 1, Some((middle, run, bracket)));
                }
            }
        }
        let budget = self.answers.budget;
        let mut proof =
            || self.answers.add_invariant(Invariant::Staircases(blocked.bounds(budget)?));
        let answer = match found {
            None => GvasAnswer::Unreachable(proof()?),
            Some((least, run, bracket)) => GvasAnswer::Reachable {
                start: least,
                least: (start == Start::Any).then(proof).transpose()?,
                run: bracket.build(&run, &mut self.answers.runs, budget)?,
            },
        };
        self.answers.accept(id, answer)
    }

    /// A probe, with the bracket that it leaves. The order that worked last is tried first.
    fn probe_in_any_order<'a>(
        &self,
        fresh: &Bracket<'a>,
        call: (NonterminalId, &Int),
        orders: &mut [ProbeOrder; 2],
        effort: u64,
    ) -> Result<Option<(Option<Subrun>, Bracket<'a>)>, Stop> {
        let budget = self.answers.budget;
        for _ in 0..orders.len() {
            let mut bracket = fresh.clone();
            if let Some(run) =
                budget.attempt(effort, || probe(&mut bracket, call, orders[0], budget))?
            {
                return Ok(Some((run, bracket)));
            }
            orders.reverse();
        }
        Ok(None)
    }

    /// Keeps a run from `start`, in case a limit is reached before the least start is known.
    fn keep_candidate(
        &mut self,
        id: QuestionId,
        start: &Int,
        bracket: &Bracket,
    ) -> Result<(), Flaw> {
        let (goal, budget) = (self.answers.goal(id), self.answers.budget);
        let run = bracket.run(goal, start, || Some(Int::ZERO));
        let Some((_, run)) = run.filter(|_| !self.candidates.contains_key(&id)) else {
            return Ok(());
        };
        let effort = CANDIDATE.scaled(self.scale).with_rules(self.answers.gvas.rule_count());
        attempt(budget, effort, || {
            let run = bracket.build(&run, &mut self.answers.runs, budget)?;
            self.candidates.insert(id, (start.clone(), run));
            Ok(())
        })
    }
}
