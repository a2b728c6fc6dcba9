//! What each call in a function does to each count.

use super::Auditor;
use super::owners::{Tally, in_caller};
use crate::c::program::graph::Map;
use crate::c::program::statement::walk;
use crate::c::program::{CallId, FunctionId};
use crate::c::question::Contract;

/// In a larger recursion, a function leads back to its caller mostly by way of guesses.
const SMALL_RECURSION: usize = 8;

/// A call of a faulty function has at most so many readings.
const MOST_READINGS: usize = 4;

/// The index of the reading that says what a faulty function really does.
pub(super) const TRUE_READING: usize = 1;

/// What a call does to a count. If the callee is at fault, it has several readings.
#[derive(Clone, PartialEq)]
pub(super) struct Effect {
    /// The one that blames the caller least comes first, and the true one second.
    pub readings: Vec<Contract>,
}

/// For each count, the calls of one function that change it.
pub(super) type Effects = Map<Tally, Map<CallId, Effect>>;

/// Adds the changes of each two clauses that can hold for the same result.
fn sum(first: &Contract, second: &Contract) -> Contract {
    let mut clauses = Vec::new();
    for &(test, change) in &first.0 {
        for &(other_test, other_change) in &second.0 {
            if test.is_none() || other_test.is_none() || test == other_test {
                clauses.push((test.or(other_test), change + other_change));
            }
        }
    }
    Contract(clauses)
}

impl Effect {
    pub(super) fn sound(contract: Contract) -> Effect {
        Effect { readings: vec![contract] }
    }

    /// The effect of a function whose returns disagree. Besides the true reading, it has one for
    /// each of its `changes`, as if it always made that.
    pub(super) fn faulty(truth: Contract, changes: &[i8]) -> Effect {
        let always = |&change: &i8| Contract(vec![(None, change.into())]);
        let mut readings: Vec<Contract> = changes.iter().map(always).collect();
        readings.insert(TRUE_READING, truth);
        readings.truncate(MOST_READINGS);
        Effect { readings }
    }

    pub(super) fn is_faulty(&self) -> bool {
        self.readings.len() > 1
    }

    /// The effect of a call that changes one count under two names.
    pub(super) fn plus(&self, other: &Effect) -> Effect {
        let count = self.readings.len().max(other.readings.len());
        let sums = (0..count).map(|index| sum(self.reading(index), other.reading(index)));
        Effect { readings: sums.collect() }
    }

    /// The reading with this index, or else the last.
    pub(super) fn reading(&self, index: usize) -> &Contract {
        &self.readings[index.min(self.readings.len() - 1)]
    }

    pub(super) fn changes_by(&self, sign: i128) -> bool {
        self.readings.iter().flat_map(|it| &it.0).any(|(_, change)| change.signum() == sign)
    }
}

impl Auditor<'_> {
    /// The calls of a function that change a count.
    pub(super) fn effects(&self, function: FunctionId) -> Effects {
        let analysis = self.analysis;
        let mut effects = Effects::default();
        walk(analysis.program.body(function), &mut |statement| {
            let Some((call, callee)) = statement.call().zip(statement.callee()) else { return };
            let mut add = |(resource, owner): Tally, effect: Effect| {
                let tally = (resource, in_caller(analysis, function, call, owner));
                // A fault of a function that leads back here may be this function's own.
                let is_close = analysis.calls.are_tangled(function, callee)
                    && analysis.calls.tangle_size(function) <= SMALL_RECURSION;
                let effect = if is_close || function == callee {
                    Effect::sound(effect.reading(0).clone())
                } else {
                    effect
                };
                let calls = effects.entry(tally).or_default();
                calls.entry(call.id).and_modify(|it| *it = it.plus(&effect)).or_insert(effect);
            };
            if let Some((tally, contract)) = self.examiner.project.pairs.0.get(&callee) {
                add(*tally, Effect::sound(contract.clone()));
            }
            let is_by_name = analysis.calls.links.get(&call.id).is_some_and(|link| !link.is_guess);
            if is_by_name && let Some(summary) = self.summaries.get(&callee) {
                for (tally, effect) in summary {
                    add(*tally, effect.clone());
                }
            }
        });
        effects
    }
}
