//! The values that the files set a counter up with, if those are constants.

use std::collections::BTreeSet;

use super::sources::sources_of;
use crate::base::graph::Set;
use crate::c::analysis::Analysis;
use crate::c::analysis::stores::Family;
use crate::c::analysis::uses::{Given, Use};
use crate::c::library::{Contents, Writes, behaviour};

use crate::c::analysis::instances::each_read;
use crate::c::program::statement::{Action, Statement, any, walk};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, Home, Variable, VariableId};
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
        if variable.is_shared() && transfers.iter().all(|it| it.function.is_some()) {
            values.push(offset + by);
        }
        waiting.extend(transfers.iter().map(|it| (it.given, offset + by)));
    }
    values.sort_unstable();
    values.dedup();
    Some(values)
}

/// Whether a function may compute the first value of an instance from the value of a field: by a
/// step that it puts elsewhere, or by steps that it takes as it sets the instance up.
fn derives_start(
    analysis: &Analysis,
    function: FunctionId,
    field: VariableId,
    carriers: &Set<VariableId>,
) -> bool {
    let (program, mut moves_away, mut sets_up) = (&analysis.program, false, false);
    // Steps that cancel leave the instance as it was set up.
    let mut sum = Some(0);
    walk(program.body(function), &mut |statement| {
        program.each_transfer(Some(function), statement, |target, value| {
            let given = Given::of(value);
            sets_up |= target == field && matches!(given, Given::Constant(_));
            if !given.is_step()
                || !carriers.contains(&target)
                || !given.source().is_some_and(|it| carriers.contains(&it))
            {
                return;
            }
            let (mut is_in_place, place) = (false, statement.target());
            each_read(statement, &mut |it| is_in_place |= place.as_deref() == Some(it));
            match given {
                _ if !is_in_place || target != field => moves_away = true,
                Given::Copy(_, by) => sum = sum.map(|it| it + by),
                _ => sum = None,
            }
        });
    });
    let makes = |record| analysis.uses.users(Use::Makes(record)).any(|it| it == function);
    moves_away || sum != Some(0) && (sets_up || program.record_of(field).is_some_and(makes))
}

/// Each value that a variable is given, with the function that gives it. The model follows the
/// functions that entries lead to, so only the others are searched for stores without its name.
fn stores_to(analysis: &Analysis, cell: VariableId) -> Vec<(Option<FunctionId>, Given)> {
    let mut all: Vec<_> =
        analysis.uses.transfers(cell).iter().map(|it| (it.function, it.given)).collect();
    let is_left_out = |it: &FunctionId| !analysis.reached.contains(it);
    if analysis.program.record_of(cell).is_some() {
        let copies = &analysis.uses.copies;
        let carriers = &copies.reach([cell]) & &copies.reversed().reach([cell]);
        let steps = carriers
            .iter()
            .flat_map(|&it| analysis.uses.transfers(it))
            .filter(|it| it.given.is_step());
        let heirs: Set<FunctionId> =
            steps.filter_map(|it| it.function).filter(is_left_out).collect();
        let heirs = heirs.into_iter().filter(|&it| derives_start(analysis, it, cell, &carriers));
        all.extend(heirs.map(|it| (Some(it), Given::Other)));
    }
    let replacers = analysis.program.record_of(cell).map(Use::Replaces);
    if analysis.addresses.is_exposed(cell)
        || replacers.into_iter().flat_map(|it| analysis.uses.users(it)).any(|it| is_left_out(&it))
    {
        let feeds = sources_of(analysis, cell).into_iter().filter(|it| it.function.is_some());
        all.extend(feeds.map(|it| (it.function, Given::of(&it.value))));
    }
    all
}

/// Whether some instance of a field may begin as zero: in a global, or as a function clears it.
fn may_stay_zero(analysis: &Analysis, field: VariableId, makers: &Set<FunctionId>) -> bool {
    let program = &analysis.program;
    let fills = |it: &Statement| {
        it.callee()
            .and_then(|it| behaviour(analysis.name(it)))
            .is_some_and(|it| matches!(it.writes, Writes::Fills { .. }))
    };
    let clears = |it: &Statement| match &it.action {
        Action::Call(call) => match analysis.allocations.calls.get(&call.id) {
            Some(Contents::Zeros) => true,
            // An allocator of the program's own may clear what it gives.
            Some(_) => it.callee().is_some_and(|it| {
                program.functions[it].body.is_some() && any(program.body(it), fills)
            }),
            None => false,
        },
        Action::Assign(whole, Value::Constant(0)) => {
            program.contains(&program.variables[*whole].of, field)
        }
        Action::Store(whole, Value::Constant(0)) => program.contains(whole.of(program), field),
        _ => false,
    };
    let is_global =
        |it: &Variable| matches!(it.home, Home::Global(_)) && program.contains(&it.of, field);
    makers.iter().any(|&it| any(program.body(it), clears))
        || program.variables.values().any(is_global)
}

/// The first values of a counter, and whether set-up functions give them.
///
/// A function that may run before the entries may have set it up, or may pass it to an entry. For a
/// count that goes down, so may any other. And an entry may be handed any instance that some
/// function makes.
pub fn first(analysis: &Analysis, counter: &Counter) -> (Option<Vec<i128>>, bool) {
    let parameters =
        analysis.entries.iter().flat_map(|&it| &analysis.program.functions[it].parameters);
    let (mut cells, mut makers) = (counter.cells.clone(), Set::default());
    cells.extend(parameters.filter(|it| counter.sources.contains(*it)));
    let fields = || cells.iter().copied().filter(|&it| analysis.program.record_of(it).is_some());
    for field in fields() {
        let records = &analysis.stores(&Family::of(field, true)).records;
        makers.extend(records.iter().flat_map(|&it| analysis.uses.users(Use::Makes(it))));
    }
    let stores: Vec<_> = cells.iter().flat_map(|&it| stores_to(analysis, it)).collect();
    let given_by = |test: &dyn Fn(Option<FunctionId>) -> bool| {
        constants(analysis, stores.iter().filter(|it| test(it.0)).map(|it| it.1), &cells)
    };
    let left_out =
        analysis.program.bodies().map(|it| it.0).filter(|it| !analysis.reached.contains(it));
    let before = analysis.calls.graph.reach_within(left_out, |&it| !analysis.starts_runs(it));
    let set_ups = given_by(&|it| !counter.counts_up || it.is_some_and(|it| before.contains(&it)));
    let is_set_up = set_ups.as_ref().is_none_or(|it| !it.is_empty());
    if !counter.counts_up && !is_set_up {
        return (None, false);
    }
    let made =
        given_by(&|it| fields().next().is_some() && it.is_none_or(|it| makers.contains(&it)));
    let may_be_zero = !is_set_up
        || counter.counts_up && counter.family.is_none()
        || fields().any(|it| may_stay_zero(analysis, it, &makers));
    let first = set_ups.zip(made).map(|(set_ups, made)| {
        let all = set_ups.into_iter().chain(made).chain(may_be_zero.then_some(0));
        BTreeSet::from_iter(all).into_iter().collect()
    });
    (first, !counter.counts_up)
}
