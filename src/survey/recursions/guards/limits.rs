//! Decides whether a variable is a limit, as `max` is in `if (p->depth > p->max) return`.
//!
//! A proof takes the range of such a variable for granted, so the recursion must not raise it.

use super::Vicinity;
use super::comparisons::Test;
use crate::c::analysis::Analysis;
use crate::c::analysis::stores::{Family, Hit, Stored};
use crate::c::analysis::uses::Given;
use crate::c::program::VariableId;
use crate::c::program::graph::{Set, closure};
use crate::c::program::statement::{any, walk};
use crate::c::program::value::Value;
use crate::c::question::{Counter, VariableLimit};
use crate::survey::counters::sources;
use crate::survey::givens;
use crate::survey::names::{self, sounds_like_depth, sounds_like_limit};

/// The variable that a counter is compared with. If that is a local, also those it is copied from.
fn limit_cells(vicinity: &Vicinity, cell: VariableId) -> Set<VariableId> {
    if !vicinity.owns(cell) {
        return Set::from_iter([cell]);
    }
    let mut cells = sources(vicinity.analysis, [cell], |it| vicinity.owns(it));
    cells.retain(|&it| vicinity.owns(it) || vicinity.analysis.program.variables[it].is_shared());
    cells
}

/// Whether a counter is used as an index, as a position in the input is in `text[at]`.
fn is_position(vicinity: &Vicinity, counter: &Counter) -> bool {
    let mut found = false;
    for &function in &vicinity.near {
        walk(vicinity.analysis.program.body(function), &mut |statement| {
            statement.walk_values(&mut |part| {
                if let Value::Offset(pair) = part {
                    found |= pair[1].copied().is_some_and(|it| counter.copies.contains(&it));
                }
            });
        });
    }
    found
}

/// Whether a counter seems to be a depth. One that never goes down again, or that runs along the
/// input, is none, so the variable at which it ends is no limit.
fn is_depth(
    vicinity: &Vicinity,
    counter: &Counter,
    limit: &Set<VariableId>,
    steps: &[i128],
) -> bool {
    let variables = &vicinity.analysis.program.variables;
    let has_named_limit = limit.iter().any(|&it| sounds_like_limit(&variables[it].name));
    let comes_back = counter.family.is_some() && steps.iter().any(|&by| by < 0);
    sounds_like_depth(&counter.name)
        || (has_named_limit || comes_back) && !is_position(vicinity, counter)
}

/// Whether a limit may get away from its counter while the recursion runs. If the test is for
/// equality, it may also do so by dropping below the counter.
fn may_recede(
    vicinity: &Vicinity,
    counter: &Counter,
    limit: &Set<VariableId>,
    is_equality: bool,
) -> bool {
    let analysis = vicinity.analysis;
    let running = &analysis.calls.graph.reach(vicinity.tangle.members.iter().copied());
    let given_meanwhile = |cell: VariableId| {
        let transfers = analysis.uses.transfers(cell).iter();
        transfers
            .filter(|it| it.function.is_some_and(|it| running.contains(&it)))
            .map(|it| it.given)
    };
    let may_move = |cell: VariableId| {
        let moves = |given: Given| match given {
            Given::Constant(_) => is_equality && analysis.program.variables[cell].is_shared(),
            Given::Copy(source, by) => {
                by > 0 || is_equality && by < 0 || counter.cells.contains(&source)
            }
            _ => true,
        };
        given_meanwhile(cell).any(moves)
            || analysis.addresses.is_exposed(cell)
                && !analysis.changes(cell).writers.is_disjoint(running)
    };
    // What is copied into the limit meanwhile must not move either.
    let feeders =
        closure(limit.iter().copied(), |it| given_meanwhile(it).filter_map(|it| it.source()));
    feeders.into_iter().any(may_move)
}

/// Whether a member may change a global or field without naming it, as `memcpy` does.
fn is_overwritten(vicinity: &Vicinity, cell: VariableId) -> bool {
    let program = &vicinity.analysis.program;
    if !program.variables[cell].is_shared() {
        return false;
    }
    let stores = vicinity.analysis.stores(&Family::of(cell, true));
    let is_hidden = |hit: &Hit| matches!(hit.stored, Stored::Hidden(..));
    vicinity.tangle.members.iter().any(|&member| {
        vicinity.local.with_finder(member, |finder| {
            any(program.body(member), |it| stores.hits(finder, member, it).iter().any(is_hidden))
        })
    })
}

/// Whether a counter may be given a first value above `least`.
fn may_start_above(analysis: &Analysis, counter: &Counter, least: i128) -> bool {
    let is_own = |it: VariableId| counter.copies.contains(&it) || counter.cells.contains(&it);
    let cells = counter.cells.iter().chain(&counter.sources);
    cells.flat_map(|&it| analysis.uses.transfers(it)).any(|it| match it.given {
        Given::Constant(start) => start > least,
        given => !given.source().is_some_and(is_own),
    })
}

/// The limit in a test, if nothing that the tangle calls can raise it. `tests` are all tests of the
/// counter.
pub(super) fn variable_limit(
    vicinity: &Vicinity,
    counter: &Counter,
    test: &Test,
    tests: &[&Test],
) -> Option<VariableLimit> {
    let analysis = vicinity.analysis;
    let cell = test.other.copied()?;
    if !counter.counts_up || counter.copies.contains(&cell) {
        return None;
    }
    let mut cells = limit_cells(vicinity, cell);
    let steps: Vec<i128> = if counter.family.is_some() {
        vicinity.steps_in(counter, vicinity.near.iter().copied())
    } else {
        counter.cells.iter().flat_map(|&it| names::steps(analysis, it)).map(|(_, by)| by).collect()
    };
    let is_of_limit = |test: &Test| test.other.copied().is_some_and(|it| cells.contains(&it));
    let is_equality = tests.iter().any(|it| it.is_equality() && is_of_limit(it));
    let may_skip_limit = is_equality && steps.iter().any(|by| by.abs() > 1);
    if !is_depth(vicinity, counter, &cells, &steps)
        || may_skip_limit
        || may_recede(vicinity, counter, &cells, is_equality)
        || cells.iter().any(|&it| is_overwritten(vicinity, it))
    {
        return None;
    }
    let (least, greatest) = givens::range(analysis, &cells, true).unwrap_or((1, 1));
    let may_be_zero = cells.iter().any(|&it| givens::may_stay_zero(analysis, it));
    let least = least.min(if may_be_zero { 0 } else { 1 });
    // A limit that is stepped down may get to any value, and a 0 may then switch the guard off.
    let is_stepped =
        |&it: &VariableId| analysis.uses.transfers(it).iter().any(|it| it.given.is_step());
    let least = if cells.iter().any(is_stepped) { least.min(i32::MIN.into()) } else { least };
    // An unsigned comparison makes a limit below zero huge.
    let is_unsigned = |&it: &VariableId| !analysis.program.variables[it].width().is_signed;
    let offsets = tests.iter().filter(|it| is_of_limit(it)).map(|it| it.other.linear().1);
    if least + offsets.fold(0, i128::min) < 0 && counter.cells.iter().chain(&cells).any(is_unsigned)
    {
        return None;
    }
    // A counter that starts beyond its limit is never equal to it.
    if is_equality && may_start_above(analysis, counter, least) {
        return None;
    }
    cells.sort_by_key(|&it| !analysis.program.variables[it].is_shared());
    Some(VariableLimit { cells, least, greatest: greatest.max(1), is_met: is_equality })
}
