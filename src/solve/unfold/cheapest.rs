//! Unfolds a system cheapest runs first, and stops when a question may be settled.
//!
//! A run's cost is the sum of its decrements. This is Knuth's form of Dijkstra's algorithm: a
//! nonterminal is expanded when the cheapest run from the start through it is the cheapest left,
//! and its cost is then final. Where the integer only falls, the cost is the least start, so the
//! first stop settles the question. Elsewhere the order is only a guess, and no verdict rests on it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::base::budget::Budget;
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::evidence::flaw::Flaw;
use crate::evidence::pushdown::unfold::{Item, Unfolder, Unfolding, View};
use crate::model::gvas::{NonterminalId, RuleId, Start, Symbol};
use crate::model::location::LocationId;
use crate::model::system::{Instruction, System};

/// A search with this many rules for each nonterminal that waits is narrow.
const NARROW: usize = 100;

/// A run's decrements, and its length to break ties.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    decrements: Int,
    length: u64,
}

impl Cost {
    fn plus(self, other: &Cost) -> Cost {
        let length = self.length.saturating_add(other.length);
        Cost { decrements: self.decrements + &other.decrements, length }
    }
}

/// Within the range of `rules`, it stops if one of the `open` locations, which are in ascending
/// order, has been reached, or if the next run costs more than the start.
pub fn unfold(
    system: &System,
    view: &View,
    rules: &Range<usize>,
    (open, start): (&[LocationId], &Start),
    budget: &Budget,
) -> Result<Unfolding, Flaw> {
    let mut unfolder = Unfolder::new(system, view, system.initial(), budget);
    // For a nonterminal within a frame, the cost from the beginning of that frame.
    let mut costs = IdVec::<NonterminalId, Option<Cost>>::filled(unfolder.count(), None);
    costs[unfolder.root()] = Some(Cost::default());
    let mut queue = BinaryHeap::from([Reverse((Cost::default(), unfolder.root()))]);
    let mut has_arrived = false;
    while let Some(Reverse((cost, nonterminal))) = queue.pop() {
        if let Item::Location(location) = unfolder.item(nonterminal) {
            has_arrived |= open.binary_search(&location).is_ok();
        }
        let is_too_costly = matches!(start, Start::Value(value) if cost.decrements > *value);
        let known = unfolder.rules.heads.len();
        // A narrow search ends soon by itself, which is cheaper than to solve it twice.
        let is_narrow = queue.len() * NARROW < known && known < system.edges.len();
        let is_promising = !is_narrow && (has_arrived || is_too_costly);
        if known >= if is_promising { rules.start } else { rules.end } {
            break;
        }
        unfolder.expand(nonterminal)?;
        while costs.len() < unfolder.count() {
            costs.push(None);
        }
        for rule in (known..unfolder.rules.heads.len()).map(RuleId::new) {
            let of = |nonterminal: NonterminalId| costs[nonterminal].clone().unwrap_or_default();
            let add = |sum: Cost, symbol: &Symbol| match *symbol {
                Symbol::Nonterminal(child) => sum.plus(&of(child)),
                Symbol::Terminal(terminal) => {
                    let decrements =
                        match &system.edges[unfolder.events().edge(terminal)].instruction {
                            Instruction::Add(amount) if amount.is_negative() => -amount,
                            _ => Int::ZERO,
                        };
                    sum.plus(&Cost { decrements, length: 1 })
                }
            };
            let head = unfolder.rules.heads[rule];
            let own = unfolder.rules.bodies[rule].iter().fold(Cost::default(), add);
            if costs[head].as_ref().is_none_or(|known| own < *known) {
                let total = match unfolder.item(head) {
                    Item::Within(frame, _) | Item::Exit(frame, _) => of(frame).plus(&own),
                    _ => own.clone(),
                };
                queue.push(Reverse((total, head)));
                costs[head] = Some(own);
            }
        }
    }
    Ok(unfolder.finish())
}
