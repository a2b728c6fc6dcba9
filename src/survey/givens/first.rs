//! The values that the files set a counter up with, if those are constants.

use std::collections::BTreeSet;

use super::set_up::SetUp;
use super::sources::sources_of;
use crate::base::graph::Set;
use crate::c::analysis::Analysis;
use crate::c::analysis::uses::{Given, Use};
use crate::c::library::{Contents, Writes, behaviour};

use crate::c::program::statement::{Action, Statement, any};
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
        let is_overwritten = || {
            variable.is_shared()
                && !saved.contains(&source)
                && sources_of(analysis, source).iter().any(|it| it.value == Value::LOST)
        };
        if transfers.is_empty()
            || is_argument
            || analysis.addresses.is_exposed(source)
            || is_overwritten()
        {
            return None;
        }
        // A field may be zero in some instance, whatever initialises another.
        let is_field = analysis.program.record_of(source).is_some();
        if is_field || variable.is_shared() && transfers.iter().all(|it| it.function.is_some()) {
            values.push(offset + by);
        }
        waiting.extend(transfers.iter().map(|it| (it.given, offset + by)));
    }
    values.sort_unstable();
    values.dedup();
    Some(values)
}

/// Each value that a variable is given, with the function that gives it. The model follows the
/// functions that entries lead to, so only the others are searched for stores without its name.
fn stores_to(analysis: &Analysis, cell: VariableId) -> Vec<(Option<FunctionId>, Given)> {
    let mut all: Vec<_> =
        analysis.uses.transfers(cell).iter().map(|it| (it.function, it.given)).collect();
    let is_left_out = |it: &FunctionId| !analysis.reached.contains(it);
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
    let mut cells = counter.cells.clone();
    cells.extend(parameters.filter(|it| counter.sources.contains(*it)));
    let fields: Vec<_> =
        cells.iter().copied().filter(|&it| analysis.program.record_of(it).is_some()).collect();
    let set_up = SetUp::new(analysis, &fields);
    let stores: Vec<_> = cells.iter().flat_map(|&it| stores_to(analysis, it)).collect();
    let given_by = |test: &dyn Fn(Option<FunctionId>) -> bool| {
        constants(analysis, stores.iter().filter(|it| test(it.0)).map(|it| it.1), &cells)
    };
    let set_ups =
        given_by(&|it| !counter.counts_up || it.is_some_and(|it| set_up.before.contains(&it)));
    let is_set_up = set_ups.as_ref().is_none_or(|it| !it.is_empty());
    if !counter.counts_up && !is_set_up {
        return (None, false);
    }
    let has_instances =
        !fields.is_empty() || counter.family.as_ref().is_some_and(|it| !it.pointers.is_empty());
    // A global that counts up is set up only by a caller of the entries.
    let callers = analysis.calls.leading_to(analysis.entries.iter().copied());
    let is_by_caller = |it: Option<FunctionId>| {
        it.is_some_and(|it| callers.contains(&it) && !analysis.reached.contains(&it))
    };
    let is_global_set_up = !has_instances
        && counter.family.is_some()
        && given_by(&is_by_caller).is_some_and(|it| it.iter().any(|&it| it != 0));
    let made = given_by(&|it| {
        (has_instances || is_global_set_up) && it.is_none_or(|it| set_up.makers.contains(&it))
    });
    let may_be_zero = !is_set_up
        || counter.counts_up && !has_instances
        || fields.iter().any(|&it| may_stay_zero(analysis, it, &set_up.makers));
    let first = || {
        let values: Vec<i128> =
            set_ups?.into_iter().chain(made?).chain(may_be_zero.then_some(0)).collect();
        let mut all = BTreeSet::from_iter(values.iter().copied());
        for &cell in &cells {
            let variable = &analysis.program.variables[cell];
            for offset in if variable.is_shared() { set_up.offsets(cell)? } else { Set::default() }
            {
                all.extend(values.iter().map(|it| it + offset));
            }
            // A value that its type cannot hold is converted to another.
            all.iter()
                .all(|&it| variable.of.element().width().is_none_or(|width| width.holds(it)))
                .then_some(())?;
        }
        Some(Vec::from_iter(all))
    };
    (first(), !counter.counts_up || is_global_set_up)
}
