//! Unfolds a system cheapest runs first, and stops when a question may be settled.
//!
//! A run's price is the sum of its decrements. This is Knuth's form of Dijkstra's algorithm: a
//! nonterminal is expanded when the cheapest run from the start through it is the cheapest left,
//! and its cost is then final. Where the integer only falls, the cost is the least start, so the
//! first stop settles the question. Elsewhere the order is only a guess, and no verdict rests on
//! it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::narrow::Narrowing;
use crate::base::budget::Budget;
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::evidence::flaw::Flaw;
use crate::evidence::pushdown::unfold::{Item, Unfolder, Unfolding, View};
use crate::model::gvas::{GvasSymbol, NonterminalId, RuleId, Start};
use crate::model::location::LocationId;
use crate::model::system::{EdgeId, Instruction, System};

/// What a run pays, and its length to break ties.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    price: Int,
    length: u64,
}

impl Cost {
    fn of(system: &System, edge: EdgeId, narrowing: Option<&Narrowing>) -> Cost {
        let price = match (narrowing, &system.edges[edge].instruction) {
            (Some(narrowing), _) => narrowing.price(system, edge),
            (None, Instruction::Add(amount)) if amount.is_negative() => -amount,
            _ => Int::ZERO,
        };
        Cost { price, length: 1 }
    }

    fn plus(self, other: &Cost) -> Cost {
        let length = self.length.saturating_add(other.length);
        Cost { price: self.price + &other.price, length }
    }
}

/// The questions for which a system is unfolded, and how far.
pub struct Extent<'a> {
    /// Within this range it stops if one of the `open` locations has been reached, or if the next
    /// run costs more than the start.
    pub rules: Range<usize>,
    /// In ascending order.
    pub open: &'a [LocationId],
    pub start: Start,
}

/// A narrowing sets its own prices and first values, and leaves most states out.
pub fn unfold(
    system: &System,
    view: &View,
    Extent { rules, open, start }: Extent,
    mut narrowing: Option<Narrowing>,
    budget: &Budget,
) -> Result<Unfolding, Flaw> {
    let initial = narrowing.as_ref().map_or_else(|| system.initial(), |it| it.initial.clone());
    let mut unfolder = Unfolder::new(system, view, initial, budget);
    // For a nonterminal within a frame, the cost from the beginning of that frame.
    let mut costs = IdVec::<NonterminalId, Option<Cost>>::filled(unfolder.count(), None);
    costs[unfolder.root()] = Some(Cost::default());
    let mut queue = BinaryHeap::from([Reverse((Cost::default(), unfolder.root()))]);
    let mut has_arrived = false;
    while let Some(Reverse((cost, nonterminal))) = queue.pop() {
        if let Item::Location(location) = unfolder.item(nonterminal) {
            has_arrived |= open.binary_search(&location).is_ok();
        }
        let is_too_costly = matches!(&start, Start::Value(value) if cost.price > *value);
        let known = unfolder.rules.heads.len();
        let is_promising = has_arrived || is_too_costly;
        if known >= if is_promising { rules.start } else { rules.end } {
            break;
        }
        let admits = |it: &mut Narrowing| {
            it.admits(system, unfolder.item(nonterminal), &unfolder.valuations)
        };
        if unfolder.is_expanded[nonterminal] || !narrowing.as_mut().is_none_or(admits) {
            continue;
        }
        // A cycle needs its detours in each round, which must not make later rounds wait.
        if let (Some(_), Item::Approach(_), Some(cost)) =
            (&narrowing, unfolder.item(nonterminal), &mut costs[nonterminal])
        {
            cost.price = Int::ZERO;
        }
        unfolder.expand(nonterminal)?;
        while costs.len() < unfolder.count() {
            costs.push(None);
        }
        for rule in (known..unfolder.rules.heads.len()).map(RuleId::new) {
            let of = |nonterminal: NonterminalId| costs[nonterminal].clone().unwrap_or_default();
            let add = |sum: Cost, symbol: &GvasSymbol| match *symbol {
                GvasSymbol::Nonterminal(child) => sum.plus(&of(child)),
                GvasSymbol::Terminal(terminal) => sum.plus(&Cost::of(
                    system,
                    unfolder.events().edge(terminal),
                    narrowing.as_ref(),
                )),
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
