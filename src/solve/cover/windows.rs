//! Solves one component: at once if it can be, and else one window of inputs after another.

use rustc_hash::FxHashSet;

use super::build::upper;
use super::history::VersionId;
use super::plan::Window;
use super::raise::{RoomToGrow, Solver};
use crate::base::budget::Stop;
use crate::base::ids::Id;
use crate::base::int::Int;
use crate::base::interval::is_before;
use crate::evidence::geometry::staircase::Staircase;
use crate::model::gvas::{NonterminalId, RuleId};

/// Summaries of fewer segments than this are cheap to go through whole.
const SHORT_SUMMARY: usize = 24;

impl Solver<'_, '_> {
    /// Most components settle on a few steps below the cap, and then their ratio does not matter.
    /// One of finite ratio is given up after `effort`.
    pub fn solve_exactly(&mut self, effort: u64) -> Result<(), Stop> {
        if self.plan.sees_only_starts(self.component) {
            return self.saturate(RoomToGrow::Unlimited).map(drop);
        }
        if !self.plan.components.is_recursive(self.component) {
            return self.saturate_within(effort);
        }
        let (budget, components) = (self.budget, self.plan.components);
        let mark = self.history.versions.next_id();
        if budget.attempt(effort, || self.saturate(RoomToGrow::Plain))? == Some(true) {
            return Ok(());
        }
        let member = components.members(self.component)[0];
        self.is_steep = self.plan.ratios(self.budget)?.of(member).is_none();
        // To begin anew would double the work on a large component.
        if !self.is_large() {
            self.saturate_cheap_rules(mark, effort)?;
        }
        if self.is_steep { self.solve_in_windows() } else { self.saturate_within(effort) }
    }

    /// Begins anew from `mark`, without the rules that compose two staircases. Such a composition
    /// has a long period, and need not be written out where the other rules do better.
    fn saturate_cheap_rules(&mut self, mark: VersionId, effort: u64) -> Result<(), Stop> {
        let (budget, components) = (self.budget, self.plan.components);
        let has_stairs = |&child: &NonterminalId| {
            components.of(child) == self.component
                || self.history.current(child).as_step().is_none()
        };
        let is_costly =
            |&rule: &RuleId| components.gvas.children(rule).filter(has_stairs).count() > 1;
        let costly: FxHashSet<RuleId> =
            components.rules(self.component).iter().copied().filter(is_costly).collect();
        if costly.is_empty() {
            return Ok(());
        }
        self.roll_back(mark, 0);
        let saturate =
            || self.saturate_under(|rule| !costly.contains(&rule), RoomToGrow::Unlimited);
        if budget.attempt(effort, saturate)?.is_none() {
            self.roll_back(mark, 0);
        }
        Ok(())
    }

    /// Goes back to before the version `mark`, when the summaries had this size.
    fn roll_back(&mut self, mark: VersionId, size: usize) {
        self.history.roll_back(mark);
        self.size = size;
    }

    /// Gives each member an inductive bound: its summary if `effort` is enough for that. If not,
    /// the bound is made of lines, or else of the windows that were settled, with no claim above
    /// them.
    pub fn bound_from_above(&mut self, digits: u32, effort: u64) -> Result<(), Stop> {
        let (budget, mark) = (self.budget, self.history.versions.next_id());
        if budget.attempt(effort, || self.solve_exactly(effort))?.is_some() {
            return Ok(());
        }
        let members = self.plan.components.members(self.component);
        let lines = self.envelopes(digits)?;
        if let (None, Some((settled, end))) = (&lines, self.settled.take()) {
            self.history.roll_back(settled);
            let unbounded = Staircase::infinite_from(end);
            for &member in members {
                let stairs = upper(self.history.current(member), &unbounded, budget)?;
                self.history.replace(member, stairs);
            }
            // A rule may lead from a settled input to one that is not.
            self.window = Window::default();
            if budget.attempt(effort, || self.saturate(RoomToGrow::Unlimited))?.is_some() {
                return Ok(());
            }
        }
        self.history.roll_back(mark);
        let anything = || vec![Staircase::infinite_from(Int::ZERO); members.len()];
        for (&member, stairs) in members.iter().zip(lines.unwrap_or_else(anything)) {
            self.history.replace(member, stairs);
        }
        Ok(())
    }

    fn saturate_within(&mut self, effort: u64) -> Result<(), Stop> {
        let budget = self.budget;
        budget
            .attempt(effort, || self.saturate(RoomToGrow::Unlimited))?
            .map(drop)
            .ok_or(Stop::Spent)
    }

    /// A steep summary soon passes the cap, but on the way there its early versions can have very
    /// long periods. So it is settled on one window of inputs after another, each as wide as the
    /// work allows.
    fn solve_in_windows(&mut self) -> Result<(), Stop> {
        let members = self.plan.components.members(self.component).len();
        let (mut next, mut width, mut size_when_whole) = (Int::ZERO, Int::ONE, 0);
        loop {
            // A gain can reach back to lower inputs. Looking there each time would be quadratic, so
            // long summaries are gone over from zero only when they have doubled since.
            let is_whole = self.size < SHORT_SUMMARY * members || self.size > 2 * size_when_whole;
            let from = if is_whole { Int::ZERO } else { next.clone() };
            let mark = self.history.versions.next_id();
            let end = loop {
                let (size, end) = (self.size, &next + &width);
                let room = if width == Int::ONE {
                    RoomToGrow::Unlimited
                } else {
                    RoomToGrow::Segments(2 * size + 64 + 4 * members)
                };
                self.window = Window { from: from.clone(), end: Some(end.clone()) };
                if self.saturate(room)? {
                    break end;
                }
                self.roll_back(mark, size);
                width = width.div_ceil(&8.into());
            };
            self.settled = Some((self.history.versions.next_id(), end.clone()));
            let improvements = self.history.versions.len() - mark.index();
            width = match improvements / members {
                0..=4 => width * 8,
                5..=12 => width * 2,
                _ => width.div_ceil(&2.into()),
            };
            size_when_whole = if is_whole { self.size } else { size_when_whole };
            match self.first_gain_from(end.clone())? {
                Some(input) => next = input,
                None if is_whole => return Ok(()),
                None => (next, width, size_when_whole) = (end, Int::ONE, 0),
            }
        }
    }

    /// The least input from `from` on at which some rule would improve its head.
    fn first_gain_from(&mut self, from: Int) -> Result<Option<Int>, Stop> {
        self.window = Window { from, end: None };
        for &rule in self.plan.components.rules(self.component) {
            self.budget.tick()?;
            if !self.may_improve(rule) {
                continue;
            }
            let gain = {
                let chain = self.chain(rule);
                self.first_gain(
                    &chain,
                    self.plan.components.gvas.head(rule),
                    &self.capped_from(&chain),
                )?
            };
            self.window.end = gain.or(self.window.end.take());
            if !is_before(&self.window.from, &self.window.end) {
                break;
            }
        }
        Ok(self.window.end.take())
    }
}
