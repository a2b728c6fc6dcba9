//! How many rounds a question gets, by how likely its closures are to end.

use std::ops::Range;

use crate::base::ids::IdVec;
use crate::solve::structure::components::{ComponentId, Components};

/// In a larger grammar the other methods go first, as their steps are cheaper.
const MOST_RULES_EARLY: usize = 2_000;

/// When the method takes its turn.
#[derive(Clone, Copy, PartialEq)]
pub enum Turn {
    /// Before the costly methods.
    Early,
    /// After them. For a question about a thin grammar, it lasts until the answer or a limit.
    Last,
}

/// The rounds of the early turn, and those of both turns together.
struct Allowance {
    early: u32,
    all: u32,
}

/// Each recursion is a system of two counters without upper tests, so the closures end.
const THIN: Allowance = Allowance { early: 4, all: u32::MAX };
/// The same but for children with finitely many words beside the recursive one, as in a program.
const NEARLY_THIN: Allowance = Allowance { early: 4, all: 5 };
const OTHER: Allowance = Allowance { early: 0, all: 2 };
/// Pieces cannot be composed with remainders, saved copies or the stack's height.
const NOT_PLAIN: Allowance = Allowance { early: 0, all: 0 };

/// For each component, the rounds of this turn that a question about it gets.
pub fn rounds(components: &Components, turn: Turn) -> IdVec<ComponentId, Range<u32>> {
    let gvas = components.gvas;
    let actions = |rule| gvas.terminals(rule).map(|terminal| gvas.action(terminal));
    let not_plain = components.derives(|rule| actions(rule).any(|action| !action.is_plain()));
    let not_thin = components.derives(|rule| components.breaks_thinness(rule));
    let recurs = components.derives(|rule| components.is_recursive_rule(rule));
    let not_monotone = components.not_monotone();
    let not_nearly_thin = components.derives(|rule| {
        let children = || gvas.children(rule).map(|child| components.of(child));
        components.is_recursive_rule(rule)
            && (children().filter(|&child| recurs[child] || not_monotone[child]).count() > 1
                || actions(rule).any(|action| !action.is_monotone(gvas.domain)))
    });
    let rounds = |component: ComponentId| {
        let Allowance { early, all } = match component {
            _ if not_plain[component] => NOT_PLAIN,
            _ if not_nearly_thin[component] => OTHER,
            _ if not_thin[component] => NEARLY_THIN,
            _ => THIN,
        };
        let early = if gvas.rule_count() <= MOST_RULES_EARLY { early } else { 0 };
        if turn == Turn::Early { 0..early } else { early..all }
    };
    components.ids().map(rounds).collect()
}
