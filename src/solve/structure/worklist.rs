//! The rules of a component that are due for evaluation.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::components::{ComponentId, Components};
use crate::base::ids::IdVec;
use crate::base::rounds::Rounds;
use crate::model::gvas::{NonterminalId, RuleId};

/// The evaluations for each rule after which rounds give way to sweeps.
const PATIENCE: usize = 6;

#[derive(Clone, Copy, PartialEq)]
enum RuleState {
    Outside,
    Idle,
    Due,
}

/// Hands out rules in rounds, which finds low parse trees first and reads memory in order. Rounds
/// can take quadratic time, so it may switch to sweeps that put callees first.
pub struct Worklist<'a> {
    components: &'a Components<'a>,
    component: Option<ComponentId>,
    states: IdVec<RuleId, RuleState>,
    /// In descending order.
    this_round: Vec<RuleId>,
    next_round: Vec<RuleId>,
    /// These go before all others.
    urgent: Rounds<RuleId>,
    patience: usize,
    /// Each due rule with its sweep and its head's rank, once patience has run out.
    sweeps: BinaryHeap<Reverse<(u32, u32, RuleId)>>,
    /// The sweep and the rank of the rule handed out last.
    swept: (u32, u32),
    /// Empty until the first sweep.
    ranks: IdVec<NonterminalId, u32>,
}

impl<'a> Worklist<'a> {
    pub fn new(components: &'a Components<'a>) -> Worklist<'a> {
        let (component, this_round, next_round, patience, sweeps, swept, ranks) =
            Default::default();
        let urgent = Rounds::default();
        let states = IdVec::filled(components.gvas.rule_count(), RuleState::Outside);
        Worklist {
            components,
            component,
            states,
            this_round,
            next_round,
            urgent,
            patience,
            sweeps,
            swept,
            ranks,
        }
    }

    /// Makes the rules of a component due, and no others.
    pub fn begin(&mut self, component: ComponentId) {
        let components = self.components;
        for &rule in
            self.component.replace(component).map_or(&[][..], |last| components.rules(last))
        {
            self.states[rule] = RuleState::Outside;
        }
        let rules = components.rules(component);
        rules.iter().for_each(|&rule| self.states[rule] = RuleState::Due);
        self.this_round.clear();
        self.this_round.extend(rules.iter().rev());
        self.next_round.clear();
        self.sweeps.clear();
        self.urgent = Rounds::default();
        (self.patience, self.swept) = (PATIENCE * rules.len() + 1000, (0, 0));
    }

    /// Makes due the rules that use a nonterminal whose value has changed.
    pub fn wake_users(&mut self, nonterminal: NonterminalId) {
        for &rule in self.components.gvas.uses_of(nonterminal) {
            if self.states[rule] == RuleState::Idle {
                self.states[rule] = RuleState::Due;
                self.next_round.push(rule);
            }
        }
    }

    /// The same for a value that cannot improve any more. Its own rules are not handed out again,
    /// and those that use it go before all others.
    pub fn retire(&mut self, nonterminal: NonterminalId) {
        let gvas = self.components.gvas;
        gvas.rules_of(nonterminal).iter().for_each(|&rule| self.states[rule] = RuleState::Outside);
        for &rule in gvas.uses_of(nonterminal) {
            if self.states[rule] != RuleState::Outside {
                self.states[rule] = RuleState::Due;
                self.urgent.push(rule);
            }
        }
    }

    pub fn pop(&mut self) -> Option<RuleId> {
        loop {
            let rule = self.next()?;
            if self.states[rule] == RuleState::Due {
                self.states[rule] = RuleState::Idle;
                return Some(rule);
            }
        }
    }

    /// A rule that was due at some time.
    fn next(&mut self) -> Option<RuleId> {
        if let Some(rule) = self.urgent.pop() {
            return Some(rule);
        }
        if self.this_round.is_empty() && self.patience > 0 {
            std::mem::swap(&mut self.this_round, &mut self.next_round);
            self.this_round.sort_unstable_by_key(|&rule| Reverse(rule));
        }
        self.patience = self.patience.saturating_sub(1);
        self.this_round.pop().or_else(|| self.pop_in_sweep())
    }

    fn pop_in_sweep(&mut self) -> Option<RuleId> {
        let gvas = self.components.gvas;
        if !self.next_round.is_empty() && self.ranks.len() == 0 {
            self.ranks = gvas.table(0);
            self.components
                .nonterminals()
                .zip(0..)
                .for_each(|(member, rank)| self.ranks[member] = rank);
        }
        for rule in self.next_round.drain(..) {
            let rank = self.ranks[gvas.head(rule)];
            self.sweeps.push(Reverse((
                self.swept.0.saturating_add(u32::from(rank <= self.swept.1)),
                rank,
                rule,
            )));
        }
        let Reverse((sweep, rank, rule)) = self.sweeps.pop()?;
        self.swept = (sweep, rank);
        Some(rule)
    }
}
