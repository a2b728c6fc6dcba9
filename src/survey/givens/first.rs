//! The values that the files set a counter up with, if those are constants.

use std::collections::BTreeSet;

use super::sources::sources_of;
use crate::base::graph::Set;
use crate::c::analysis::Analysis;
use crate::c::analysis::stores::Family;
use crate::c::analysis::uses::{Given, Use};
use crate::c::library::Contents;
use crate::c::program::statement::{Statement, any};
use crate::c::program::{FunctionId, Home, VariableId};
use crate::c::question::Counter;

/// The constants that some variables are given; `None` if one may be given anything else. A value
/// that comes from one of their `own` is no new one.
pub fn constants(
    analysis: &Analysis,
    given: impl IntoIterator<Item = Given>,
    own: &Set<VariableId>,
) -> Option<Vec<i128>> {
    let saved = analysis.uses.copies.reach(own.iter().copied());
    let (mut values, mut seen) = (Vec::new(), own.clone());
    let mut waiting: Vec<(Given, i128)> = given.into_iter().map(|it| (it, 0)).collect();
    while let Some((given, offset)) = waiting.pop() {
        let (source, by) = match given {
            Given::Constant(value) => {
                values.push(value + offset);
                continue;
            }
            Given::Moved(source, _) if saved.contains(&source) => (source, 0),
            Given::Copy(source, by) if by == 0 || saved.contains(&source) => (source, by),
            _ => return None,
        };
        if !seen.insert(source) {
            continue;
        }
        let (variable, transfers) =
            (&analysis.program.variables[source], analysis.uses.transfers(source));
        let is_argument = variable.function().is_some_and(|it| {
            analysis.entries.contains(&it)
                && analysis.program.functions[it].parameters.contains(&source)
        });
        if transfers.is_empty() || is_argument || analysis.addresses.is_exposed(source) {
            return None;
        }
        let is_global = matches!(variable.home, Home::Global(_));
        if is_global && transfers.iter().all(|it| it.function.is_some()) {
            values.push(offset + by);
        }
        waiting.extend(transfers.iter().map(|it| (it.given, offset + by)));
    }
    values.sort_unstable();
    values.dedup();
    Some(values)
}

/// Each value that a variable is given, by name or through its address, with the function that
/// gives it.
fn stores_to(analysis: &Analysis, cell: VariableId) -> Vec<(Option<FunctionId>, Given)> {
    let mut all: Vec<_> =
        analysis.uses.transfers(cell).iter().map(|it| (it.function, it.given)).collect();
    if analysis.addresses.is_exposed(cell) {
        let feeds = sources_of(analysis, cell).into_iter().filter(|it| it.function.is_some());
        all.extend(feeds.map(|it| (it.function, Given::of(&it.value))));
    }
    all
}

/// The first values of a counter, and whether set-up functions give them.
///
/// A function that no entry calls may have set it up, or may pass it to an entry. For a count that
/// goes down, so may any other. And an entry may be handed any instance that some function makes.
pub fn first(analysis: &Analysis, counter: &Counter) -> (Option<Vec<i128>>, bool) {
    let parameters =
        analysis.entries.iter().flat_map(|&it| &analysis.program.functions[it].parameters);
    let (mut cells, mut makers) = (counter.cells.clone(), Set::default());
    cells.extend(parameters.filter(|it| counter.sources.contains(*it)));
    let fields = || cells.iter().filter(|&&it| analysis.program.record_of(it).is_some());
    for &field in fields() {
        let records = &analysis.stores(&Family::of(field, true)).records;
        makers.extend(records.iter().flat_map(|&it| analysis.uses.users(Use::Makes(it))));
    }
    let stores: Vec<_> = cells.iter().flat_map(|&it| stores_to(analysis, it)).collect();
    let given_by = |test: &dyn Fn(Option<FunctionId>) -> bool| {
        constants(analysis, stores.iter().filter(|it| test(it.0)).map(|it| it.1), &cells)
    };
    if !counter.counts_up {
        let values = given_by(&|_| true);
        let is_set_up = values.as_ref().is_none_or(|it| !it.is_empty());
        return (values.filter(|_| is_set_up), is_set_up);
    }
    let set_ups = given_by(&|it| it.is_some_and(|it| !analysis.reached.contains(&it)));
    let made =
        given_by(&|it| fields().next().is_some() && it.is_none_or(|it| makers.contains(&it)));
    let first = set_ups.zip(made).map(|(set_ups, made)| {
        let is_cleared = |it: &Statement| {
            it.call()
                .is_some_and(|it| analysis.allocations.calls.get(&it.id) == Some(&Contents::Zeros))
        };
        let may_be_cleared = makers.iter().any(|&it| any(analysis.program.body(it), is_cleared));
        let zero = (set_ups.is_empty() || counter.family.is_none() || may_be_cleared).then_some(0);
        BTreeSet::from_iter(set_ups.into_iter().chain(made).chain(zero)).into_iter().collect()
    });
    (first, false)
}
