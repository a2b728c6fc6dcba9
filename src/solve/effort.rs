//! How much work each method may take. Effort is counted in steps of the budget, not in seconds, so
//! a verdict does not depend on the machine.

use crate::base::budget::Budget;
use crate::evidence::flaw::Flaw;

/// So many steps, and so many more for each rule.
#[derive(Clone, Copy)]
pub struct Effort(u64, u64);

impl Effort {
    pub fn with_rules(self, rules: usize) -> u64 {
        self.0.saturating_add(self.1 * rules as u64)
    }

    /// The same, but with `times` as many steps before the rules are counted.
    pub fn scaled(self, times: u64) -> Effort {
        Effort(self.0.saturating_mul(times), self.1)
    }
}

// The turns of the schedule.
pub const GLANCE: Effort = Effort(2_000, 2);
pub const BRIEF: Effort = Effort(30_000, 100);
pub const MANY_VALUES: Effort = Effort(100_000, 20);
pub const FAIR: Effort = Effort(100_000, 400);
pub const LONG: Effort = Effort(300_000, 400);
pub const LONGEST: Effort = Effort(1_000_000, 400);

/// All methods together, on a grammar that has only some of the runs.
pub const PARTIAL_GRAMMAR: Effort = LONGEST;
/// The search for shorter runs than those found.
pub const SHORTENING: Effort = Effort(1_500, 0);

// The first round of the monotone procedure. Each further one is scaled by the growth.
pub const MONOTONE_GROWTH: u64 = 16;
/// One component. Those of infinite ratio, and those that only come first in a word, get more.
pub const COMPONENT: Effort = Effort(6_250, 500);
pub const MORE_IF_STEEP: u64 = 16;
/// Probes need exact callees, so their bound gets this much more for each component.
pub const MORE_FOR_PROBES: u64 = 4;
/// One estimate of all components.
pub const ESTIMATE: Effort = Effort(200_000, 5_000);
/// Building a run from a start that may not be the least.
pub const CANDIDATE: Effort = Effort(200_000, 100);
/// One probe from one start.
pub const PROBE: Effort = Effort(500_000, 20);
/// The digits of the estimates in each round. The rounds after these have a full pass instead.
pub const DIGITS: [&[u32]; 3] = [&[2], &[4, 6], &[8, 10]];
/// The digits of the estimates between which starts are probed.
pub const DIGITS_FOR_PROBES: u32 = 2;

// The first round of the method for thin grammars. Each further one is scaled by the growth.
pub const THIN_GROWTH: u64 = 4;
/// One closure, and the concrete values that keep pace with it.
pub const CLOSURE: Effort = Effort(4_000, 10);
pub const VALUES_BESIDE_CLOSURE: Effort = Effort(16_000, 40);
/// The rounds that come before the costly turns of the schedule.
pub const EARLY_THIN_ROUNDS: u32 = 4;
/// A grammar with more rules has no early rounds, as the steps of the other methods are cheaper.
pub const MOST_RULES_EARLY: usize = 2_000;
/// The new pieces that a nonterminal may take in the closure from below.
pub const FIRST_QUOTA: u64 = 2;

// Limits within one turn.
/// The nodes of a run that are searched for its own nonterminal.
pub const NODES_SEARCHED: usize = 400;
/// The passes that lower a component's bounds on the height. Each pass leaves them inductive.
pub const LOWERING_PASSES: usize = 16;
/// A search for the values of forgotten variables that takes more evaluations than this, beyond a
/// few for each variable, counts as a conflict.
pub const EVALUATIONS: usize = 500;

/// A grammar of this many rules is solved about as fast as it is decided what to leave out.
pub const SMALL_GRAMMAR: usize = 3000;
/// With more rules than this, for each edge of the system, a choice of what to track is costly.
pub const MODEST_GRAMMAR: Effort = Effort(SMALL_GRAMMAR as u64, 8);
/// The factor between one size of grammar and the next that is tried.
pub const GRAMMAR_GROWTH: usize = 4;
/// In so many rounds of refinement, a real run is sought beside those that were not real.
pub const NARROW_ROUNDS: usize = 3;

/// Runs a method until its effort is spent. What it has answered by then stays answered.
pub fn attempt(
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
