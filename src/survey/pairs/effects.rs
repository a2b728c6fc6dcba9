//! What each call in a function does to each count.

use super::Auditor;
use super::owners::{Owner, Resource, Tally};
use crate::base::graph::Map;
use crate::c::analysis::paths::{Finder, Hop, Path};
use crate::c::program::flow::Flow;
use crate::c::program::statement::{Statement, walk};
use crate::c::program::{CallId, FunctionId, Home};
use crate::c::question::Contract;
use crate::model::source::Span;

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
    /// The call does nothing if the argument with this index is null.
    pub needs: Option<usize>,
}

/// The calls of one function that change one count.
pub(super) type Changes = Map<CallId, Effect>;

/// The same for each count.
pub(super) type Effects = Map<Tally, Changes>;

/// One call, and its effect on an object that the caller may know by a path.
struct CallEffect {
    call: CallId,
    object: Option<Path>,
    effect: Effect,
}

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
        Effect { readings: vec![contract], needs: None }
    }

    /// The effect of a function whose returns disagree. Besides the true reading, it has one for
    /// each of its `changes`, as if it always made that.
    pub(super) fn faulty(truth: Contract, changes: &[i8]) -> Effect {
        let always = |&change: &i8| Contract(vec![(None, change.into())]);
        let mut readings: Vec<Contract> = changes.iter().map(always).collect();
        readings.insert(TRUE_READING, truth);
        readings.truncate(MOST_READINGS);
        Effect { readings, needs: None }
    }

    pub(super) fn is_faulty(&self) -> bool {
        self.readings.len() > 1
    }

    /// The effect of a call that changes one count under two names.
    fn plus(&self, other: &Effect) -> Effect {
        let count = self.readings.len().max(other.readings.len());
        let sums = (0..count).map(|index| sum(self.reading(index), other.reading(index)));
        Effect { readings: sums.collect(), needs: None }
    }

    /// The reading with this index, or else the last.
    pub(super) fn reading(&self, index: usize) -> &Contract {
        &self.readings[index.min(self.readings.len() - 1)]
    }

    pub(super) fn changes_by(&self, sign: i128) -> bool {
        self.readings.iter().flat_map(|it| &it.0).any(|(_, change)| change.signum() == sign)
    }
}

/// Gives each object its own count if the events are about different objects for certain, as
/// `&reader.lock` and `&writer.lock` are. Otherwise they all share one.
fn tell_apart(finder: Finder, events: &mut [CallEffect]) {
    let are_clear = |a: &CallEffect, b: &CallEffect| match (&a.object, &b.object) {
        (Some(a), Some(b)) => {
            // Two locks of one type do not overlap, so other hops within one struct lead to
            // another.
            let are_in_one_struct = a.root == b.root && a.split().0 == b.split().0;
            a.is_exact() && (are_in_one_struct || finder.paths.are_apart(finder, a, b))
        }
        _ => false,
    };
    if !events.iter().all(|a| events.iter().all(|b| are_clear(a, b))) {
        events.iter_mut().for_each(|it| it.object = None);
    }
}

impl Auditor<'_> {
    /// The function whose summary a call has. Through a pointer, that is any of the functions in
    /// the files that it may lead to, if they all have the same. Code without a body is then taken
    /// to have it too.
    pub(super) fn stands_for(
        &self,
        caller: FunctionId,
        call: CallId,
        callee: FunctionId,
    ) -> Option<FunctionId> {
        let (calls, spans) = (&self.analysis.calls, &self.analysis.program.calls);
        match calls.links.get(&call) {
            Some(link) if !link.is_guess => return Some(callee),
            Some(_)
                if calls.stand_ins.contains_key(&caller)
                    || calls.stand_ins.contains_key(&callee) =>
            {
                return None;
            }
            None if !self.analysis.name(callee).is_empty() => return None,
            _ => {}
        }
        self.common_choice(caller, spans[call])
    }

    /// One of the functions that the call through a pointer at a place may run, if all have one
    /// summary.
    pub(super) fn common_choice(&self, caller: FunctionId, span: Span) -> Option<FunctionId> {
        let calls = &self.analysis.calls;
        let choices = calls.from(caller).filter(|it| it.is_guess && it.span == span);
        let mut choices =
            choices.map(|it| it.callee).filter(|it| !calls.stand_ins.contains_key(it));
        let first = choices.next()?;
        choices.all(|it| self.summaries.get(&it) == self.summaries.get(&first)).then_some(first)
    }

    /// What a call does to each count, in the words of its callee.
    fn effects_of(&self, caller: FunctionId, callee: FunctionId) -> Vec<(Tally, Effect)> {
        let calls = &self.analysis.calls;
        let paired = self.examiner.project.pairs.0.get(&callee);
        let paired =
            paired.map(|(tally, contract)| (tally.clone(), Effect::sound(contract.clone())));

        // A fault of a function that leads back here may be this function's own.
        let is_close = caller == callee
            || calls.are_tangled(caller, callee) && calls.tangle_size(caller) <= SMALL_RECURSION;
        let summary = self.summaries.get(&callee).into_iter().flatten();
        let seen_from_here = |(tally, effect): (&Tally, &Effect)| {
            let mut effect = effect.clone();
            if is_close {
                effect.readings.truncate(1);
            }
            (tally.clone(), effect)
        };
        paired.into_iter().chain(summary.map(seen_from_here)).collect()
    }

    /// The effects that a function is judged by. If it belongs to a pair, they leave out the pair's
    /// own count, and a lock that both it and a partner may skip: the pair says when that is held.
    pub(super) fn judged_effects(&self, function: FunctionId) -> Effects {
        let (pairs, mut effects) = (&self.examiner.project.pairs.0, self.effects(function));
        let Some((own, _)) = pairs.get(&function) else { return effects };
        let is_optional = |function: FunctionId, calls: &Changes, sign: i128| {
            let is_change = |it: &Statement| {
                it.call().is_some_and(|it| calls.get(&it.id).is_some_and(|it| !it.is_faulty()))
            };
            pairs[&function].1.0.len() == 1
                && !calls.values().any(|it| it.changes_by(-sign))
                && Flow::new(self.analysis.program.body(function)).can_return(is_change)
        };
        let partners = pairs.iter().filter(|(it, (tally, _))| **it != function && tally == own);
        let is_undone = |tally: &Tally, sign: i128| {
            partners.clone().any(|(&partner, _)| {
                self.effects(partner).iter().any(|(other, calls)| {
                    (other.resource, other.owner) == (tally.resource, tally.owner)
                        && is_optional(partner, calls, -sign)
                })
            })
        };
        effects.retain(|tally, calls| {
            let is_switched =
                |&sign: &i128| is_optional(function, calls, sign) && is_undone(tally, sign);
            let is_of_global = matches!(tally.owner, Owner::Cell(it) if matches!(self.analysis.program.variables[it].home, Home::Global(_)));
(tally.resource != own.resource || is_of_global && !calls.values().any(|it| it.changes_by(-1))) && ![1, -1].iter().any(is_switched)
        });
        effects
    }

    /// The calls of a function that change a count.
    pub(super) fn effects(&self, function: FunctionId) -> Effects {
        let analysis = self.analysis;
        let finder =
            Finder { program: &analysis.program, paths: &analysis.paths, is_current: &|_| true };
        let mut by_owner: Map<(Resource, Owner), Vec<CallEffect>> = Map::default();
        walk(analysis.program.body(function), &mut |statement| {
            let Some((call, callee)) = statement.call().zip(statement.callee()) else { return };
            let is_paired = self.examiner.project.pairs.0.contains_key(&callee);
            let Some(callee) =
                (if is_paired { Some(callee) } else { self.stands_for(function, call.id, callee) })
            else {
                return;
            };
            for (tally, effect) in self.effects_of(function, callee) {
                let object = match (&tally.object, tally.owner) {
                    (Some(path), _) if analysis.paths.is_inherited(finder.program, path) => {
                        finder.in_caller(call, callee, path)
                    }
                    (None, Owner::Argument(index)) => call
                        .arguments
                        .get(index)
                        .and_then(|it| finder.through(&it.value, &[Hop::Deref])),
                    _ => None,
                };
                let owner = tally.owner.in_caller(analysis, call);
                by_owner.entry((tally.resource, owner)).or_default().push(CallEffect {
                    call: call.id,
                    object,
                    effect,
                });
            }
        });
        let mut effects = Effects::default();
        for ((resource, owner), mut events) in by_owner {
            tell_apart(finder, &mut events);
            for CallEffect { call, object, effect } in events {
                let changes = effects.entry(Tally { resource, owner, object }).or_default();
                changes.entry(call).and_modify(|it| *it = it.plus(&effect)).or_insert(effect);
            }
        }
        effects
    }
}
