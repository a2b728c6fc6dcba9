//! Raises the summaries of a component until no rule improves them.

use super::contexts;
use super::history::{Context, Gain, History, Promise, VersionCause, VersionId};
use super::memo::Memo;
use super::plan::{CapReading, Capping, PassPlan, Window};
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::base::interval::is_before;
use crate::evidence::geometry::chain::Chain;
use crate::evidence::geometry::staircase::{Segment, StairValue, Staircase};
use crate::model::gvas::{NonterminalId, RuleId};
use crate::solve::structure::components::{ComponentId, Components};
use crate::solve::structure::relaxation::Best;
use crate::solve::structure::worklist::Worklist;

/// How far summaries may grow before saturation is broken off.
#[derive(Clone, Copy)]
pub enum RoomToGrow {
    /// Each to a few steps below the cap, in a few improvements.
    Plain,
    /// To this total size.
    Segments(usize),
    Unlimited,
}

/// The most steps, and the most improvements, of a summary that counts as plain.
const PLAIN_STEPS: usize = 4;
const PLAIN_AGE: u32 = 16;

/// A component with more members than this is large.
const LARGE_COMPONENT: usize = 1000;

/// Improvements earn credit, and each level that the search for contexts goes through costs
/// some. In a large component, where a level means cache misses, they earn less.
const LEVEL_COST: isize = 16;
const CREDIT_IN_SMALL: isize = 4 * LEVEL_COST;
const CREDIT_IN_LARGE: isize = 1;
const CREDIT_IN_ADVANCE: isize = 2000 * LEVEL_COST;

/// Contexts that are chosen blindly seldom help, and may lengthen periods, so their turns are rare.
const IMPROVEMENTS_PER_TURN: u64 = 64;

/// The tables that serve one component after another.
pub struct Tools<'a> {
    memo: Memo,
    worklist: Worklist<'a>,
    offsets: Best,
}

impl<'a> Tools<'a> {
    pub fn new(components: &'a Components<'a>) -> Tools<'a> {
        let (memo, worklist) = (Memo::new(components.gvas), Worklist::new(components));
        Tools { memo, worklist, offsets: Best::default() }
    }
}

/// The component being saturated.
pub struct Solver<'a, 'b> {
    pub plan: &'a PassPlan<'a>,
    pub reading: CapReading,
    pub budget: &'a Budget,
    pub history: &'b mut History<'a>,
    pub component: ComponentId,
    pub window: Window,
    /// Whether it is treated as steep, so that the cap applies to all its values.
    pub is_steep: bool,
    /// The total size of its summaries.
    pub size: usize,
    pub met_cap: bool,
    /// The first version after the last window that was settled, and the end of that window.
    pub settled: Option<(VersionId, Int)>,
    pub memo: &'b mut Memo,
    pub worklist: &'b mut Worklist<'a>,
    /// Room for the offsets of lines; empty until it is needed.
    pub offsets: &'b mut Best,
    /// What is left to pay for searches for contexts.
    pub search_credit: isize,
    improvements: u64,
}

impl<'a, 'b> Solver<'a, 'b> {
    pub fn new(
        plan: &'a PassPlan<'a>,
        reading: CapReading,
        budget: &'a Budget,
        history: &'b mut History<'a>,
        Tools { memo, worklist, offsets }: &'b mut Tools<'a>,
        component: ComponentId,
    ) -> Self {
        let (window, is_steep, size, met_cap) = Default::default();
        Solver {
            plan,
            reading,
            budget,
            history,
            component,
            window,
            is_steep,
            size,
            met_cap,
            settled: None,
            memo,
            worklist,
            offsets,
            search_credit: CREDIT_IN_ADVANCE,
            improvements: 0,
        }
    }

    /// Reaches the fixpoint on the window, unless the summaries outgrow `room`.
    pub fn saturate(&mut self, room: RoomToGrow) -> Result<bool, Stop> {
        self.saturate_under(|_| true, room)
    }

    /// The same for only some of the rules.
    pub fn saturate_under(
        &mut self,
        is_used: impl Fn(RuleId) -> bool,
        room: RoomToGrow,
    ) -> Result<bool, Stop> {
        let components = self.plan.components;
        self.worklist.begin(self.component);
        self.memo.set(&self.window, self.is_steep);
        while let Some(rule) = self.worklist.pop() {
            self.budget.tick()?;
            if !self.may_improve(rule) || !is_used(rule) {
                continue;
            }
            let head = components.gvas.head(rule);
            let Some(gain) = self.gain_of(rule)? else { continue };
            let input = self.adopt(head, gain, VersionCause::Rule(rule));
            let may_search = self.earns_a_search();
            if !self.has_room(room, head) {
                return Ok(false);
            }
            if may_search {
                self.accelerate(rule, input)?;
                if !self.has_room(room, head) {
                    return Ok(false);
                }
            }
            if self.plan.capping == Capping::Steep && !self.is_steep {
                self.take_turn()?;
            }
        }
        Ok(true)
    }

    pub fn is_large(&self) -> bool {
        self.plan.components.members(self.component).len() > LARGE_COMPONENT
    }

    /// Credits an improvement, and says whether a search for contexts is paid for.
    pub fn earns_a_search(&mut self) -> bool {
        self.search_credit += if self.is_large() { CREDIT_IN_LARGE } else { CREDIT_IN_SMALL };
        self.search_credit > 0
    }

    pub fn find_contexts(
        &mut self,
        root: NonterminalId,
        promise: Promise,
        cycles: u32,
    ) -> Result<Vec<Context>, Stop> {
        let (found, levels) =
            contexts::find(self.history, self.plan.components, root, promise, cycles, self.budget)?;
        self.search_credit -= LEVEL_COST * levels as isize;
        Ok(found)
    }

    fn has_room(&self, room: RoomToGrow, improved: NonterminalId) -> bool {
        match room {
            RoomToGrow::Unlimited => true,
            RoomToGrow::Segments(most) => self.size <= most,
            RoomToGrow::Plain => {
                let history = &self.history;
                let is_plain = |step: &Segment| step.repeat.is_none() && step.shift < self.plan.cap;
                let steps = &history.current(improved).segments;
                steps.len() <= PLAIN_STEPS
                    && steps.iter().all(is_plain)
                    && history.age(improved) <= PLAIN_AGE
            }
        }
    }

    /// Makes a gain the nonterminal's latest version, and returns its input.
    fn adopt(&mut self, nonterminal: NonterminalId, gain: Gain, cause: VersionCause) -> Int {
        let history = &mut *self.history;
        self.size = (self.size + history.stairs[gain.stairs].size())
            .saturating_sub(history.current(nonterminal).size());
        self.met_cap |= gain.met_cap;
        history.record(nonterminal, gain.stairs, cause);
        // An infinite value makes other work needless, so it spreads first.
        if history.current(nonterminal).at(&self.window.from) == StairValue::Infinite {
            self.worklist.retire(nonterminal);
        } else {
            self.worklist.wake_users(nonterminal);
        }
        gain.input
    }

    /// Closes summaries under the contexts in the derivation of a rule's gain at `input`.
    fn accelerate(&mut self, rule: RuleId, input: Int) -> Result<(), Stop> {
        let root = self.history.gvas.head(rule);
        let history = &self.history;
        let version = history.latest[root];
        let age = history.versions[version].age;
        // A steep summary improves again and again by itself, so only one in eight of the later
        // improvements is worth a search. A hash picks them, as a fixed stride could miss a cycle.
        let is_picked = age.wrapping_mul(0x9E37_79B9) >> 29 == 0;
        let is_due = age >= 2 && (!self.is_steep || age <= 4 || is_picked);
        if !is_due
            || !self.plan.components.is_recursive_rule(rule)
            || !is_before(&self.window.from, &history.current(root).top)
        {
            return Ok(());
        }
        let target = history.stairs_of(version).at(&input).finite().unwrap_or_else(|| {
            let before = history.stairs_of(history.versions[version].previous).at(&input);
            before.finite().unwrap_or_default() + &self.plan.cap
        });
        let promise = Promise { version, input, target };
        for context in self.find_contexts(root, promise, age.ilog2())? {
            self.close_under(context)?;
        }
        Ok(())
    }

    /// Counts an improvement, and now and then closes under a context that is chosen by its number
    /// alone. The turns 1, 2, 3, … take the numbers 0, 0, 1, 0, 2, 1, 3, 0, …, each again and
    /// again.
    fn take_turn(&mut self) -> Result<(), Stop> {
        self.improvements += 1;
        if !self.improvements.is_multiple_of(IMPROVEMENTS_PER_TURN) {
            return Ok(());
        }
        let turn = self.improvements / IMPROVEMENTS_PER_TURN;
        let number = Int::from((turn >> turn.trailing_zeros() >> 1) as i64);
        let context =
            contexts::numbered(self.history, self.plan.components, self.component, number);
        context.map_or(Ok(()), |context| self.close_under(context))
    }

    fn close_under(&mut self, context: Context) -> Result<(), Stop> {
        let (nonterminal, sides) = (context.nonterminal, &context.sides);
        let base = self.history.current(nonterminal);
        // With an infinite ratio, any context that climbs makes the summary infinite.
        let closed = if self.reading == CapReading::Values
            && self.is_steep
            && sides.before.shift.is_positive()
        {
            Some(Staircase::infinite_from(sides.before.guard.clone()))
        } else {
            sides.closure(base, &self.window.from, &self.window.end, self.budget)?
        };
        if let Some(closed) = closed
            && let Some(gain) = self.improvement(&Chain::of(&closed), nonterminal)?
        {
            let cause = VersionCause::Closure(self.history.contexts.push(context));
            let gain = self.store(gain);
            self.adopt(nonterminal, gain, cause);
        }
        Ok(())
    }
}
