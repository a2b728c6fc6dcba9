//! Makes a candidate of a counter: finds its guard among its tests, and the functions that use it.

use super::Candidate;
use super::comparisons::Test;
use super::limits::{FoundLimit, variable_limit};
use super::vicinity::{MOST_HELPERS, Vicinity, near};
use crate::base::graph::Set;
use crate::c::analysis::Analysis;
use crate::c::analysis::direct::Link;
use crate::c::analysis::paths::Path;
use crate::c::analysis::uses::{Given, Transfer, Use};
use crate::c::program::range::ValueRange;
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, VariableId};
use crate::c::question::Counter;
use crate::model::source::Span;
use crate::survey::givens::{self, Traced, constants};
use crate::survey::names::sounds_like_depth;

/// A smaller bound is no limit at all: `depth > 1` only asks whether the call is the outermost.
const LEAST_BOUND: i128 = 3;

/// The greatest constant that a helper such as `check(value, limit)` is handed beside a counter, if
/// it is handed only constants there.
fn passed_bound(
    vicinity: &Vicinity,
    counter: &Counter,
    test: &Test,
    limit: VariableId,
) -> Option<i128> {
    let analysis = vicinity.analysis;
    let (own, other) =
        (analysis.unchanged_parameter(test.cell)?, analysis.unchanged_parameter(limit)?);
    let passes_counter = |link: &&Link| {
        let copied = link.call.arguments.get(own).and_then(|it| it.value.copied());
        copied.is_some_and(|it| counter.cells.contains(&it) || counter.copies.contains(&it))
    };
    let links = analysis.calls.to(test.function).filter(passes_counter);
    let bounds: Option<Vec<i128>> =
        links.map(|it| it.call.arguments.get(other)?.value.constant()).collect();
    bounds?.into_iter().max()
}

/// The value that a test compares with, or the most that it can be, if no assumption is needed for
/// that.
fn constant_bound(vicinity: &Vicinity, counter: &Counter, test: &Test) -> Option<i128> {
    let Some(cell) = test.other.copied() else {
        let range = ValueRange::by_types(&vicinity.analysis.program, test.other);
        let is_modest =
            range.least == range.greatest || counter.counts_up && range.greatest <= u16::MAX.into();
        return is_modest.then_some(range.greatest);
    };
    if let Some(&value) = vicinity.project.fixed.get(&cell) {
        return Some(value);
    }
    match test.other.linear().0 {
        Value::Variable(_) if vicinity.owns(cell) => passed_bound(vicinity, counter, test, cell),
        Value::Variable(_) => vicinity.local.constant(&Path::new(cell))?.constant(),
        _ => None,
    }
}

/// The test that is most likely the guard, with its limit if that is a variable.
fn likeliest_test<'t>(
    vicinity: &Vicinity,
    counter: &Counter,
    tests: &[&'t Test<'t>],
) -> Option<(&'t Test<'t>, Option<FoundLimit>)> {
    let bounds =
        tests.iter().filter_map(|&test| Some((constant_bound(vicinity, counter, test)?, test)));
    // Of the constants, it is the one that the counter gets to last.
    let constant = if counter.counts_up {
        bounds
            .filter(|(bound, _)| *bound > 0)
            .min_by_key(|(bound, test)| (-bound, !vicinity.is_member(test.function), test.span))
    } else {
        bounds.min_by_key(|(bound, test)| {
            (bound.abs(), !vicinity.is_member(test.function), test.span)
        })
    };
    let variable = tests
        .iter()
        .filter(|test| constant_bound(vicinity, counter, test).is_none())
        .find_map(|&test| Some((variable_limit(vicinity, counter, test, tests)?, test)));
    if let Some((limit, test)) = variable {
        let name = &vicinity.analysis.program.variables[limit.limit.cells[0]].name;
        if constant.is_none_or(|(bound, _)| bound < LEAST_BOUND) || sounds_like_depth(name) {
            return Some((test, Some(limit)));
        }
    }
    constant.map(|(_, test)| (test, None))
}

/// The greatest constant that a counter is set to; `None` if it may be set to anything else than a
/// constant or a value of its own.
fn greatest_start(analysis: &Analysis, counter: &Counter) -> Option<i128> {
    let transfers = counter.cells.iter().flat_map(|&it| analysis.uses.transfers(it));
    constants(analysis, transfers.map(|it| it.given), &counter.cells)?.last().copied()
}

/// A step down of a counter in the frames, if calls that are no part of the tangle may bring it
/// back there. No model of the tangle has that run.
fn step_back_elsewhere(vicinity: &Vicinity, counter: &Counter) -> Option<Span> {
    let Vicinity { analysis, tangle, .. } = *vicinity;
    let is_down =
        |it: &&Transfer| matches!(it.given, Given::Copy(_, by) | Given::Moved(_, by) if by < 0);
    let mut transfers = counter.sources.iter().flat_map(|&it| analysis.uses.transfers(it));
    transfers.find(is_down).filter(|_| tangle.is_part(analysis)).map(|it| it.span)
}

/// The values that each instance of a counter keeps to, if the files bound the side where it
/// starts: a depth is not below 0, and an allowance is not above the most that it is set to.
fn usual_range(vicinity: &Vicinity, counter: &Counter) -> Option<Traced> {
    let analysis = vicinity.analysis;
    let width = match &counter.family {
        Some(family) => analysis.stores(family).of.integer()?,
        None if counter.counts_up => analysis.program.variables[*counter.cells.first()?].width(),
        None => return None,
    };
    if !counter.counts_up {
        let greatest = greatest_start(analysis, counter)?;
        return Some(Traced { range: ValueRange { greatest, ..width.into() }, untraced: None });
    }
    let Traced { range: ValueRange { least, .. }, untraced } =
        givens::start(vicinity.project, &counter.cells);
    // The engine checks each store to a counter outside the frames, but no initialiser.
    let is_initialiser =
        |span: &Span| counter.cells.iter().any(|&it| analysis.program.variables[it].span == *span);
    let untraced = untraced
        .or_else(|| step_back_elsewhere(vicinity, counter))
        .filter(|it| counter.family.is_none() || is_initialiser(it));
    let is_narrower = width.least() < least && counter.low_bits.is_none();
    is_narrower.then_some(Traced { range: ValueRange { least, ..width.into() }, untraced })
}

/// Whether a step takes a counter towards its limit.
fn is_inward(counter: &Counter, by: i128) -> bool {
    (by > 0) == counter.counts_up
}

/// Whether a function steps a counter towards its limit. A helper with a recursion of its own that
/// also steps back does not count, as it leaves the counter as it was.
fn steps_inward(vicinity: &Vicinity, counter: &Counter, function: FunctionId) -> bool {
    let steps = vicinity.steps_in(counter, [function]);
    let has_own_recursion =
        !vicinity.is_member(function) && vicinity.analysis.calls.recursive.contains(&function);
    let steps_back = steps.iter().any(|&by| !is_inward(counter, by));
    steps.iter().any(|&by| is_inward(counter, by)) && !(has_own_recursion && steps_back)
}

/// The members that step a counter: those that are or call one of the `stepping` functions, and
/// those that step a parameter before they pass it on, as in `depth++; parse(depth);`.
fn steppers(vicinity: &Vicinity, counter: &Counter, stepping: &Set<FunctionId>) -> Set<FunctionId> {
    let Vicinity { analysis, tangle, .. } = *vicinity;
    let mut steppers = Set::default();
    if !stepping.is_empty() {
        let leads_to_step = |&it: &FunctionId| !near(analysis, [it], tangle).is_disjoint(stepping);
        steppers.extend(tangle.members.iter().copied().filter(leads_to_step));
    }
    if counter.family.is_some() {
        return steppers;
    }
    for &copy in counter.copies.iter().filter(|&it| counter.sources.contains(it)) {
        let Some(owner) = analysis.program.variables[copy].function() else { continue };
        let is_step_before_call = |it: &Transfer| {
            it.function == Some(owner)
                && it.given.is_step()
                && !tangle.links.iter().any(|link| link.span == it.span)
        };
        if vicinity.is_member(owner)
            && analysis.uses.transfers(copy).iter().any(is_step_before_call)
        {
            steppers.insert(owner);
        }
    }
    steppers
}

/// Whether a counter and its test were likely written to limit the depth.
fn is_deliberate(vicinity: &Vicinity, counter: &Counter, test: &Test) -> bool {
    let is_named = sounds_like_depth(&counter.name);
    let is_in_frames = counter.family.is_none();
    let steps = vicinity.steps_in(counter, vicinity.near.iter().copied());
    let comes_back = steps.iter().any(|&by| !is_inward(counter, by));
    let is_limit = |bound: Option<i128>| bound.is_some_and(|it| it >= LEAST_BOUND);
    let moves_like_depth = if counter.counts_up {
        let has_limit =
            counter.limit.is_some() || is_limit(constant_bound(vicinity, counter, test));
        has_limit && (comes_back || is_in_frames || is_named)
    } else if is_in_frames {
        is_limit(greatest_start(vicinity.analysis, counter))
    } else {
        comes_back && is_limit(counter.usual.map(|it| it.greatest))
    };
    moves_like_depth && (is_named && test.decides || test.is_plain(vicinity.analysis))
}

/// The functions outside the tangle that use a counter, and the small ones that call those.
/// `users` are some that are known to use it.
fn helpers(vicinity: &Vicinity, counter: &Counter, mut users: Set<FunctionId>) -> Set<FunctionId> {
    let analysis = vicinity.analysis;
    let uses = counter.cells.iter().flat_map(|&it| [Use::Reads(it), Use::Writes(it)]);
    users.extend(uses.flat_map(|it| analysis.uses.users(it)));
    let pointers = counter.family.iter().flat_map(|it| &it.pointers);
    users.extend(pointers.filter_map(|&it| analysis.program.variables[it].function()));
    let mut helpers = vicinity.near.clone();
    helpers.retain(|it| users.contains(it) && !vicinity.is_member(*it));
    let is_wrapper = |&it: &FunctionId| {
        vicinity.is_close(it)
            && !vicinity.is_member(it)
            && !analysis.endings.never_return.contains(&it)
    };
    for _ in 1..MOST_HELPERS {
        let calls = helpers.iter().flat_map(|&it| analysis.calls.to(it)).filter(|it| !it.is_guess);
        let wrappers: Vec<FunctionId> = calls.map(|it| it.caller).filter(is_wrapper).collect();
        helpers.extend(wrappers);
    }
    helpers
}

/// The candidate for a counter, if one of its tests may be a guard.
pub(super) fn candidate(
    vicinity: &Vicinity,
    mut counter: Counter,
    tests: &[&Test],
) -> Option<Candidate> {
    let (test, limit) = likeliest_test(vicinity, &counter, tests)?;
    // A large function outside the recursion seldom tests or steps its guard.
    let is_named = sounds_like_depth(&counter.name);
    let may_keep_guard = |function: FunctionId| is_named || vicinity.is_close(function);
    if !may_keep_guard(test.function) {
        return None;
    }
    let untraced_limit = limit.as_ref().and_then(|it| it.untraced);
    counter.limit = limit.map(|it| it.limit);
    counter.low_bits = test.mask.map(i128::count_ones);
    let usual = usual_range(vicinity, &counter);
    counter.usual = usual.as_ref().map(|it| it.range);
    let mut stepping = vicinity.near.clone();
    stepping.retain(|&it| may_keep_guard(it) && steps_inward(vicinity, &counter, it));
    let users = stepping.iter().copied().chain([test.function]).collect();
    Some(Candidate {
        test: test.span,
        tester: test.function,
        steppers: steppers(vicinity, &counter, &stepping),
        helpers: helpers(vicinity, &counter, users),
        outside_stop: test.outside_stop,
        untraced: untraced_limit.or(usual.and_then(|it| it.untraced)),
        is_deliberate: is_deliberate(vicinity, &counter, test),
        counter,
    })
}
