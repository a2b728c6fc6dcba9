//! Decides whether a variable is a limit, as `max` is in `if (p->depth > p->max) return`.
//!
//! A proof takes the range of such a variable for granted, so the recursion must not raise it.

use super::Vicinity;
use super::comparisons::Test;
use crate::c::analysis::uses::{Given, Transfer};
use crate::c::program::graph::{Set, closure};
use crate::c::program::statement::walk;
use crate::c::program::value::Value;
use crate::c::program::{Home, VariableId};
use crate::c::question::{Counter, VariableLimit};
use crate::model::source::Span;
use crate::survey::givens::{self, Traced};
use crate::survey::names::{self, sounds_like_depth, sounds_like_limit};

pub(super) struct FoundLimit {
    pub limit: VariableLimit,
    /// A store to it whose value could not be traced.
    pub untraced: Option<Span>,
}

fn copied(transfer: &Transfer) -> Option<VariableId> {
    if let Given::Copy(source, 0) = transfer.given { Some(source) } else { None }
}

/// The variable that a counter is compared with, and those that it is a plain copy of. The one that
/// gives all of them their values, if there is such a one, comes first.
fn limit_cells(vicinity: &Vicinity, tested: VariableId) -> Set<VariableId> {
    let (program, uses) = (&vicinity.analysis.program, &vicinity.analysis.uses);
    let transfers = |cell| if vicinity.owns(cell) { uses.transfers(cell) } else { &[] };
    let mut cells = closure([tested], |cell| {
        let sources = transfers(cell).iter().filter_map(copied);
        sources.filter(|&it| vicinity.owns(it) || program.variables[it].is_shared())
    });
    let is_copy = |&cell: &VariableId| {
        let is_argument = program.variables[cell].function().is_some_and(|it| {
            vicinity.analysis.starts_runs(it) && program.functions[it].parameters.contains(&cell)
        });
        let mut own = transfers(cell).iter();
        vicinity.owns(cell)
            && !is_argument
            && own.all(|it| copied(it).is_some_and(|it| cells.contains(&it)))
    };
    if let [origin] = cells.iter().copied().filter(|it| !is_copy(it)).collect::<Vec<_>>()[..]
        && !program.variables[origin].is_temporary
    {
        cells.shift_insert(0, origin);
    }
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

/// Whether a counter must meet its limit on its way up, so that a test for equality is enough. It
/// must start below the limit and go up by one, and each round must see the same limit.
fn must_meet(
    vicinity: &Vicinity,
    counter: &Counter,
    limit: &VariableLimit,
    steps: &[i128],
) -> bool {
    let analysis = vicinity.analysis;
    let (variables, uses) = (&analysis.program.variables, &analysis.uses);
    let is_own = |it: VariableId| counter.copies.contains(&it) || counter.cells.contains(&it);
    let starts_below = |transfer: &Transfer| match transfer.given {
        Given::Constant(start) => start <= limit.range.least,
        Given::Copy(source, by) => is_own(source) && by.abs() <= 1,
        _ => false,
    };
    let running = analysis.running(vicinity.tangle.members.iter().copied());
    let stays = |&cell: &VariableId| {
        let mut meanwhile = uses
            .transfers(cell)
            .iter()
            .filter(|it| it.function.is_some_and(|it| running.contains(&it)));
        let is_alone =
            limit.cells.iter().all(|&it| it == cell || variables[it].home != variables[cell].home);
        let is_beside =
            |&it: &VariableId| analysis.program.record_of(it) == analysis.program.record_of(cell);
        !analysis.addresses.is_exposed(cell)
            && match variables[cell].home {
                Home::Frame(_) => {
                    is_alone
                        && meanwhile
                            .all(|it| copied(it).is_some_and(|it| limit.cells.contains(&it)))
                }
                Home::Global(_) => meanwhile.next().is_none(),
                Home::Field(..) => {
                    meanwhile.next().is_none() && counter.cells.iter().all(is_beside)
                }
            }
    };
    steps.iter().all(|by| by.abs() == 1)
        && counter
            .cells
            .iter()
            .chain(&counter.sources)
            .flat_map(|&it| uses.transfers(it))
            .all(starts_below)
        && limit.cells.iter().filter(|&&it| variables[it].is_shared()).count() <= 1
        && limit.cells.iter().all(stays)
}

/// The limit in a test, if nothing that the tangle calls can raise it. `tests` are all tests of the
/// counter.
pub(super) fn variable_limit(
    vicinity: &Vicinity,
    counter: &Counter,
    test: &Test,
    tests: &[&Test],
) -> Option<FoundLimit> {
    let analysis = vicinity.analysis;
    let cell = test.other.copied()?;
    if !counter.counts_up || counter.copies.contains(&cell) {
        return None;
    }
    let cells = limit_cells(vicinity, cell);
    let steps: Vec<i128> = if counter.family.is_some() {
        vicinity.steps_in(counter, vicinity.near.iter().copied())
    } else {
        counter.cells.iter().flat_map(|&it| names::steps(analysis, it)).map(|(_, by)| by).collect()
    };
    if !is_depth(vicinity, counter, &cells, &steps) {
        return None;
    }
    let Traced { range, untraced } = givens::limit(vicinity.project, &cells, &vicinity.near)?;
    let mut limit = VariableLimit { cells, range, is_met: false };
    let is_of_limit =
        |test: &&&Test| test.other.copied().is_some_and(|it| limit.cells.contains(&it));
    let equalities: Vec<_> =
        tests.iter().filter(is_of_limit).filter(|it| it.is_equality()).collect();
    if !equalities.is_empty() {
        let is_plain = equalities.iter().all(|it| it.other.linear().1 == 0);
        if !is_plain || !must_meet(vicinity, counter, &limit, &steps) {
            return None;
        }
        limit.is_met = true;
    }
    Some(FoundLimit { limit, untraced })
}
