//! What the files say of a counter: which variables it is, which way it counts, and where it
//! starts.

use super::names;

use super::givens::first;
use crate::base::graph::{Map, Set, closure};
use crate::c::analysis::Analysis;
use crate::c::analysis::addresses::Holder;
use crate::c::analysis::instances::Interest;
use crate::c::analysis::stores::{Family, Stores};
use crate::c::analysis::uses::Use;
use crate::c::problem::{Doubt, NoModel, Problem};
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, walk};
use crate::c::program::value::{Operator, Value};
use crate::c::program::{FunctionId, Home, VariableId};
use crate::c::question::Counter;
use crate::model::source::Span;

/// The variables that some others may be copied from, by way of those that pass a test.
pub fn sources(
    analysis: &Analysis,
    cells: impl IntoIterator<Item = VariableId>,
    passes: impl Fn(VariableId) -> bool,
) -> Set<VariableId> {
    let cells: Vec<VariableId> = cells.into_iter().collect();
    closure(cells.iter().copied(), |cell| {
        let goes_on = cells.first() == Some(&cell) || passes(cell);
        let transfers = if goes_on { analysis.uses.transfers(cell) } else { &[] };
        transfers.iter().filter_map(|it| it.given.source())
    })
}

/// The amounts by which a function steps a family itself, in the order of its text.
pub fn own_steps(analysis: &Analysis, stores: &Stores, function: FunctionId) -> Vec<(i128, Span)> {
    let (program, mut steps) = (&analysis.program, Vec::new());
    walk(program.body(function), &mut |statement| {
        let (object, value) = match &statement.action {
            Action::Assign(variable, value) => (&Object::Variable(*variable), value),
            Action::Store(object, value) => (object, value),
            _ => return,
        };
        let by = match value.linear() {
            (Value::Binary(Operator::Add, ..), _) => 1,
            (Value::Binary(Operator::Subtract, ..), _) => -1,
            (_, by) => by,
        };
        if by != 0 && stores.includes(program, object) {
            steps.push((by, statement.span));
        }
    });
    steps
}

/// A function that steps both ways, itself or by helpers, takes the step into the call first.
fn counts_up(analysis: &Analysis, stores: &Stores) -> Option<bool> {
    let mut steps: Map<FunctionId, Vec<(i128, Span)>> = stores
        .setters(analysis)
        .into_iter()
        .filter(|it| analysis.reached.contains(it))
        .map(|it| (it, own_steps(analysis, stores, it)))
        .collect();
    let one_way = |own: &[(i128, Span)]| {
        own.first()
            .map(|it| it.0.signum())
            .filter(|&sign| own.iter().all(|it| it.0.signum() == sign))
    };
    let helpers: Vec<(FunctionId, i128)> =
        steps.iter().filter_map(|(&id, own)| Some((id, one_way(own)?))).collect();
    for &(helper, sign) in &helpers {
        for link in analysis.calls.to(helper).filter(|link| link.caller != helper) {
            steps.entry(link.caller).or_default().push((sign, link.span));
        }
    }
    let firsts = steps
        .values()
        .filter(|own| one_way(own).is_none())
        .filter_map(|own| own.iter().min_by_key(|it| it.1));
    match firsts.map(|it| it.0.signum()).sum::<i128>() {
        0 if helpers.is_empty() => None,
        0 => Some(helpers.iter().any(|it| it.1 > 0)),
        votes => Some(votes > 0),
    }
}

/// The counter that is made of some variables, and of what some pointers lead to.
pub fn counter(analysis: &Analysis, cells: Set<VariableId>, pointers: Vec<VariableId>) -> Counter {
    let (program, is_local) =
        (&analysis.program, |it: VariableId| !analysis.program.variables[it].is_shared());
    let reachable: Vec<VariableId> = cells
        .iter()
        .copied()
        .filter(|&it| !is_local(it) || analysis.addresses.is_exposed(it))
        .collect();
    let name = match (pointers.first(), cells.len()) {
        (Some(&pointer), _) => program.variables[pointer].name.clone(),
        (None, 1) => program.full_name(cells[0]),
        (None, _) => {
            cells.first().map(|&it| program.variables[it].name.clone()).unwrap_or_default()
        }
    };
    let family = (reachable.len() + pointers.len() > 0).then_some(Family {
        cells: reachable,
        pointers,
        is_spared: true,
    });
    let mut sources = sources(analysis, cells.iter().copied().filter(|&it| is_local(it)), is_local);
    sources.retain(|&it| is_local(it));
    let copies = analysis.uses.copies.reach_within(sources.iter().chain(&cells).copied(), |&it| {
        is_local(it) || cells.contains(&it)
    });
    let by_steps = || {
        let steps = cells.iter().flat_map(|&cell| names::steps(analysis, cell));
        steps.map(|(_, by)| by.signum()).sum::<i128>() >= 0
    };
    let by_stores = family.as_ref().and_then(|it| counts_up(analysis, &analysis.stores(it)));
    let counts_up = by_stores.unwrap_or_else(by_steps);
    let mut counter = Counter {
        name,
        cells,
        family,
        sources,
        copies,
        counts_up,
        start: None,
        first: None,
        is_set_up: false,
        usual: None,
        limit: None,
        low_bits: None,
    };
    (counter.first, counter.is_set_up) = first(analysis, &counter);
    counter
}

/// The counter that some pointers lead to: each integer whose address flows to one of them.
pub fn behind(analysis: &Analysis, pointers: Vec<VariableId>) -> Counter {
    let origins = analysis.addresses.origins(pointers.iter().map(|&it| Holder::Cell(it)), |_| true);
    let of = pointers.first().and_then(|&it| analysis.program.variables[it].of.target()?.integer());
    let cells = origins.into_iter().filter_map(|origin| match origin {
        Holder::Address(cell) if analysis.program.variables[cell].of.element().integer() == of => {
            Some(cell)
        }
        _ => None,
    });
    counter(analysis, cells.collect(), pointers)
}

/// How many low bits of a counter its tests look at, if they all look through one mask.
pub fn low_bits(analysis: &Analysis, counter: &Counter) -> Option<u32> {
    let is_counter = |value: &Value| {
        value.copied().is_some_and(|it| counter.cells.contains(&it) || counter.copies.contains(&it))
    };
    let mut masks = Set::default();
    analysis.program.walk(|_, statement| {
        statement.walk_values(&mut |part| match part {
            Value::Mask(inner, bits) if is_counter(inner) => _ = masks.insert(*bits),
            Value::Compare(_, pair) if pair.iter().any(is_counter) => _ = masks.insert(-1),
            _ => {}
        });
    });
    let only =
        masks.first().filter(|&&mask| masks.len() == 1 && mask > 0 && (mask + 1).count_ones() == 1);
    only.map(|mask| mask.count_ones())
}

/// Whether a run from the entries may read or change a variable.
fn is_used(analysis: &Analysis, id: VariableId) -> bool {
    match analysis.program.variables[id].function() {
        Some(function) => analysis.reached.contains(&function),
        None => {
            let mut users = [Use::Reads(id), Use::Writes(id)]
                .into_iter()
                .flat_map(|it| analysis.uses.users(it));
            let instances = || analysis.instances(&Family::of(id, true), Interest::Values);
            users.any(|it| analysis.reached.contains(&it))
                || instances().writers.iter().any(|it| analysis.reached.contains(it))
        }
    }
}

/// The counter that the user names. Of several namesakes, it takes those that are stepped, and a
/// shared one before locals.
pub fn named(
    analysis: &Analysis,
    name: &str,
    doubts: &mut Vec<(Span, Doubt)>,
) -> Result<Counter, NoModel> {
    let (program, mut named) = (&analysis.program, names::variables(analysis, name)?);
    named.retain(|&id| is_used(analysis, id));
    let is_pointer = |id: VariableId| program.variables[id].of.target().is_some();
    let is_stepped =
        |id: VariableId| match program.variables[id].function().filter(|_| is_pointer(id)) {
            Some(function) => {
                let family = Family { cells: Vec::new(), pointers: vec![id], is_spared: true };
                !own_steps(analysis, &analysis.stores(&family), function).is_empty()
            }
            None => names::steps(analysis, id)
                .iter()
                .any(|it| it.0.is_some_and(|it| analysis.reached.contains(&it))),
        };
    let rank = |&id: &VariableId| {
        (
            is_stepped(id),
            is_stepped(id) == is_pointer(id),
            program.variables[id].is_shared() && !is_pointer(id),
        )
    };
    let first =
        named.iter().copied().rev().max_by_key(rank).ok_or_else(|| Problem::Unused(name.into()))?;
    let is_shared = |id: VariableId| program.variables[id].is_shared();
    let is_like_first = |id: &VariableId| match (is_pointer(first), is_shared(first)) {
        (true, _) => is_pointer(*id),
        (false, true) => {
            rank(id) == rank(&first)
                || is_shared(*id) && program.full_name(*id) == program.full_name(first)
        }
        (false, false) => !is_pointer(*id) && !is_shared(*id),
    };
    let (chosen, others): (Vec<_>, Vec<_>) = named.iter().copied().partition(is_like_first);
    let counter = match chosen[..] {
        _ if is_pointer(first) => behind(analysis, chosen),
        [a, b, ..] if is_shared(first) => {
            let problem = names::ambiguous(analysis, name, &chosen);
            return Err(problem
                .at(program.variables[a].span)
                .and(program.variables[b].span)
                .into());
        }
        _ => counter(analysis, chosen.into_iter().collect(), Vec::new()),
    };
    // Two files may know one struct by different names.
    let fields = |id: VariableId| match program.variables[id].home {
        Home::Field(record, _) => Some(
            program.records[record]
                .fields
                .iter()
                .map(|&it| &program.variables[it].name)
                .collect::<Vec<_>>(),
        ),
        _ => None,
    };
    let is_rival = |&&id: &&VariableId| {
        let is_twin = fields(id).is_some() && fields(id) == fields(first);
        (is_stepped(id) || is_twin || !is_shared(first) && is_shared(id))
            && !counter.cells.contains(&id)
    };
    if let Some(&other) = others.iter().find(is_rival) {
        doubts.push((
            program.variables[other].span,
            Doubt::Namesake { counter: counter.name.clone(), other: program.full_name(other) },
        ));
    }
    Ok(counter)
}
