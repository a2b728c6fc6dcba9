//! Solves the components in order, and puts off those that take too much effort.

use super::history::{History, VersionId};
use super::plan::{Plan, Reading, Window};
use super::raise::{Solver, Tools};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::model::gvas::NonterminalId;
use crate::solve::structure::components::ComponentId;

const EFFORT_PER_RULE: u64 = 500;

/// Estimates are of little help to steep components and entries, so these get this many times the
/// effort of the others.
pub const MORE_WITHOUT_ESTIMATES: u64 = 16;

pub struct Solution<'a> {
    pub plan: &'a Plan<'a>,
    pub history: History<'a>,
    /// The inputs on which the components that see only start values are solved.
    pub starts: Window,
    /// Whether all the other components are solved.
    pub has_all_callees: bool,
    /// Whether the cap changed some value.
    pub met_cap: bool,
    reading: Reading,
    budget: &'a Budget,
    is_solved: IdVec<ComponentId, bool>,
    /// Whether an estimate from above has turned out to be the summary itself.
    is_exact: IdVec<ComponentId, bool>,
    /// The first version that depends on `starts`.
    first_entry_version: VersionId,
}

impl<'a> Solution<'a> {
    pub fn new(
        plan: &'a Plan<'a>,
        reading: Reading,
        starts: Window,
        budget: &'a Budget,
    ) -> Result<Solution<'a>, Stop> {
        let mut solution = Solution::of_callees(plan, reading, budget)?;
        solution.start_from(starts)?;
        Ok(solution)
    }

    /// Solves all components but those that see only start values.
    pub fn of_callees(
        plan: &'a Plan<'a>,
        reading: Reading,
        budget: &'a Budget,
    ) -> Result<Solution<'a>, Stop> {
        let history = History::new(plan.components.gvas);
        let (is_solved, first_entry_version) =
            (plan.components.ids().map(|_| false).collect(), history.versions.next_id());
        let mut solution = Solution {
            plan,
            history,
            starts: Window::default(),
            met_cap: false,
            has_all_callees: true,
            reading,
            budget,
            is_solved,
            is_exact: plan.components.ids().map(|_| false).collect(),
            first_entry_version,
        };
        solution.has_all_callees = solution.solve(false)?;
        solution.first_entry_version = solution.history.versions.next_id();
        Ok(solution)
    }

    /// Solves the components that see only start values again, for other ones.
    pub fn start_from(&mut self, starts: Window) -> Result<(), Stop> {
        self.history.roll_back(self.first_entry_version);
        self.starts = starts;
        self.solve(true).map(drop)
    }

    /// The same under another reading; `None` if that makes no difference.
    pub fn read_as(&self, reading: Reading) -> Result<Option<Solution<'a>>, Stop> {
        self.met_cap
            .then(|| Solution::new(self.plan, reading, self.starts.clone(), self.budget))
            .transpose()
    }

    pub fn is_solved(&self, nonterminal: NonterminalId) -> bool {
        let components = self.plan.components;
        components.contains(nonterminal) && self.is_solved[components.of(nonterminal)]
    }

    pub fn is_exact(&self, nonterminal: NonterminalId) -> bool {
        self.is_exact[self.plan.components.of(nonterminal)]
    }

    /// Solves the components that see only start values, or the others. Returns whether all were.
    fn solve(&mut self, from_starts: bool) -> Result<bool, Stop> {
        let (plan, components, budget) = (self.plan, self.plan.components, self.budget);
        let (mut all_solved, mut tools) = (self.has_all_callees, Tools::new(components));
        for component in components.ids().filter(|&it| plan.sees_only_starts(it) == from_starts) {
            let rules = components.rules(component);
            let is_ready = |child| components.of(child) == component || self.is_solved(child);
            let is_ready = all_solved
                || rules.iter().all(|&rule| components.gvas.children(rule).all(is_ready));
            let is_exact = |child| components.of(child) == component || self.is_exact(child);
            let may_be_exact = plan.estimate.as_ref().is_some_and(|it| it.is_exact_first)
                && rules.iter().all(|&rule| components.gvas.children(rule).all(is_exact));
            let mut solver =
                Solver::new(plan, self.reading, budget, &mut self.history, &mut tools, component);
            solver.window = self.starts.clone();
            // Over callees that were put off, it still finds some runs, but deserves little effort.
            let effort = |times: u64| {
                let own = if is_ready { plan.effort.saturating_mul(times) } else { 0 };
                own.saturating_add(EFFORT_PER_RULE * rules.len() as u64)
            };
            let estimate = plan.estimate.as_ref().filter(|_| !from_starts);
            self.is_solved[component] = match (estimate, self.reading) {
                (None, _) => {
                    let solve = || solver.solve_exactly(effort(1));
                    budget.attempt(effort(MORE_WITHOUT_ESTIMATES), solve)?.is_some() && is_ready
                }
                (Some(estimate), Reading::Bound) => {
                    self.is_exact[component] = may_be_exact && solver.solve_uncapped(effort(1))?;
                    if !self.is_exact[component] {
                        solver.bound_cheaply(estimate)?;
                    }
                    true
                }
                // A lower bound holds however early it is broken off.
                (Some(estimate), _) => {
                    let effort = effort(1).saturating_mul(2 << estimate.digits);
                    budget.attempt(effort, || solver.saturate_pruned(estimate)).map(|_| true)?
                }
            };
            self.met_cap |= solver.met_cap;
            all_solved &= self.is_solved[component];
        }
        Ok(all_solved)
    }
}
