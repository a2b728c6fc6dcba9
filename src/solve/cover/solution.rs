//! Solves the components in order, and puts off those that take too much effort.

use super::history::History;
use super::plan::{CapReading, Estimate, PassPlan, Window};
use super::raise::{Solver, Tools};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::model::gvas::NonterminalId;
use crate::solve::effort::{COMPONENT, MORE_FOR_PROBES, MORE_IF_STEEP};
use crate::solve::structure::components::ComponentId;

pub struct PassSolution<'a> {
    pub plan: &'a PassPlan<'a>,
    pub history: History<'a>,
    /// The inputs on which the components that see only start values are solved.
    pub starts: Window,
    /// Whether the cap changed some value.
    pub met_cap: bool,
    budget: &'a Budget,
    /// Whether each component has its summaries under the cap. In an estimate, none has.
    is_solved: IdVec<ComponentId, bool>,
}

impl<'a> PassSolution<'a> {
    pub fn new(
        plan: &'a PassPlan<'a>,
        reading: CapReading,
        starts: Window,
        budget: &'a Budget,
    ) -> Result<PassSolution<'a>, Stop> {
        let components = plan.components;
        let (mut history, mut tools) = (History::new(components.gvas), Tools::new(components));
        let mut is_solved: IdVec<_, _> = components.ids().map(|_| false).collect();
        let (mut met_cap, mut are_all_solved) = (false, true);
        let (entries, callees): (Vec<_>, Vec<_>) =
            components.ids().partition(|&it| plan.sees_only_starts(it));
        for component in callees.into_iter().chain(entries) {
            let rules = components.rules(component);
            let is_ready =
                |child| components.of(child) == component || is_solved[components.of(child)];
            let is_ready = are_all_solved
                || rules.iter().all(|&rule| components.gvas.children(rule).all(is_ready));
            let mut solver =
                Solver::new(plan, reading, budget, &mut history, &mut tools, component);
            if plan.sees_only_starts(component) {
                solver.window = starts.clone();
            }
            let effort = |times| COMPONENT.scaled(plan.scale).scaled(times).with_rules(rules.len());
            is_solved[component] = match (plan.estimate, reading) {
                // Over callees that were put off, it still finds some runs, but deserves little
                // effort.
                (None, _) => {
                    let solve = || solver.solve_exactly(effort(1));
                    let most = effort(if is_ready { MORE_IF_STEEP } else { 0 });
                    budget.attempt(most, solve)?.is_some() && is_ready
                }
                (Some(Estimate { digits, is_for_probes }), CapReading::Bound) => {
                    let times = if is_for_probes { MORE_FOR_PROBES } else { 0 };
                    solver.bound_from_above(digits, effort(times))?;
                    false
                }
                // A lower bound holds however early it is broken off.
                (Some(Estimate { digits, .. }), _) => {
                    let most = effort(1).saturating_mul(2 << digits);
                    budget.attempt(most, || solver.saturate_pruned(digits))?;
                    false
                }
            };
            met_cap |= solver.met_cap;
            are_all_solved &= is_solved[component];
        }
        Ok(PassSolution { plan, history, starts, met_cap, budget, is_solved })
    }

    /// The same under another reading; `None` if that makes no difference.
    pub fn read_as(&self, reading: CapReading) -> Result<Option<PassSolution<'a>>, Stop> {
        self.met_cap
            .then(|| PassSolution::new(self.plan, reading, self.starts.clone(), self.budget))
            .transpose()
    }

    pub fn is_solved(&self, nonterminal: NonterminalId) -> bool {
        let components = self.plan.components;
        components.contains(nonterminal) && self.is_solved[components.of(nonterminal)]
    }
}
