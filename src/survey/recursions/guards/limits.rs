//! Decides whether a variable is a limit, as `max` is in `if (p->depth > p->max) return`.
//!
//! A proof takes the range of such a variable for granted, so the recursion must not raise it.

use super::comparisons::Test;
use super::vicinity::Vicinity;
use crate::base::graph::{Set, closure};
use crate::c::analysis::Analysis;
use crate::c::analysis::direct::Link;
use crate::c::analysis::uses::{Given, Transfer};
use crate::c::program::flow::Flow;
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, walk};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, VariableId};
use crate::c::question::{Counter, VariableLimit};
use crate::model::source::Span;
use crate::survey::givens::{self, Traced};
use crate::survey::names::{sounds_like_depth, sounds_like_limit};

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
                let is_counter =
                    |index: &Value| index.copied().is_some_and(|it| counter.copies.contains(&it));
                match part {
                    Value::Offset(pair) => found |= is_counter(&pair[1]),
                    Value::Read(object) | Value::Address(object) => {
                        found |= object
                            .outward()
                            .any(|it| matches!(it, Object::Element(_, index) if is_counter(index)))
                    }
                    _ => {}
                }
            });
        });
    }
    found
}

/// Whether a counter without a telling name may be a depth. One that outlives the frames and never
/// goes down again is none, unless the name of its limit says so.
fn may_be_depth(vicinity: &Vicinity, counter: &Counter, limit: &Set<VariableId>) -> bool {
    let variables = &vicinity.analysis.program.variables;
    counter.family.is_none()
        || limit.iter().any(|&it| sounds_like_limit(&variables[it].name))
        || vicinity.steps_in(counter, vicinity.near.iter().copied()).iter().any(|&by| by < 0)
}

/// Whether a function cannot call itself while two of its variables are equal.
fn stops_when_equal(analysis: &Analysis, function: FunctionId, [a, b]: [VariableId; 2]) -> bool {
    let flow = Flow::new(analysis.program.body(function));
    let mut decide = |part: Value| match &part {
        Value::Compare(comparison, pair)
            if [a, b].iter().all(|&it| pair.contains(&Value::Variable(it))) =>
        {
            Value::Constant(comparison.holds(0, 0).into())
        }
        _ => part,
    };
    let outcomes: Vec<Option<i128>> = flow
        .statements
        .iter()
        .map(|it| match &it.action {
            Action::If(test, ..) => test.rewritten(&mut decide).constant(),
            _ => None,
        })
        .collect();
    let reached = closure([0], |node| match outcomes.get(node) {
        Some(&Some(holds)) => vec![flow.successors[node][usize::from(holds == 0)]],
        _ => flow.successors[node].clone(),
    });
    reached.iter().filter_map(|&it| flow.statements.get(it)).all(|it| it.callee() != Some(function))
}

/// Whether a counter must meet its limit on its way up, so that a test for equality is enough. That
/// is so if both are parameters of one function, the counter starts at or below each value of the
/// limit, and each call adds at most one to it and passes the limit on.
fn must_meet(
    vicinity: &Vicinity,
    counter: &Counter,
    limit: &VariableLimit,
    tests: &[&Test],
) -> bool {
    let (analysis, function) = (vicinity.analysis, vicinity.tangle.first());
    let (own, other) = (counter.cells[0], limit.cells[0]);
    let is_parameter = |it: VariableId| {
        analysis.unchanged_parameter(it).is_some()
            && analysis.program.variables[it].function() == Some(function)
    };
    let is_small_step = |transfer: &Transfer| match transfer.given {
        Given::Constant(start) => start <= limit.range.least,
        Given::Copy(source, 0 | 1) => source == own,
        _ => false,
    };
    let passes_on = |link: &Link| {
        let passed = analysis.unchanged_parameter(other).and_then(|it| link.call.arguments.get(it));
        link.callee != function || passed.is_some_and(|it| it.value == Value::Variable(other))
    };
    vicinity.tangle.members.len() == 1
        && is_parameter(own)
        && is_parameter(other)
        && !analysis.starts_runs(function)
        && analysis.uses.transfers(own).iter().all(is_small_step)
        && analysis.calls.from(function).all(passes_on)
        && stops_when_equal(analysis, function, [own, other])
        && tests
            .iter()
            .all(|it| it.cell == own && it.is_plain_value && *it.other == Value::Variable(other))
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
    let is_named = sounds_like_depth(&counter.name);
    // A counter that runs along the input ends at its length, which is no limit.
    if !is_named && (!may_be_depth(vicinity, counter, &cells) || is_position(vicinity, counter)) {
        return None;
    }
    let Traced { range, untraced } = givens::limit(vicinity.project, &cells, &vicinity.near)?;
    let has_named_limit = sounds_like_limit(&analysis.program.variables[cells[0]].name);
    if untraced.is_some() && !is_named && !has_named_limit {
        return None;
    }
    let mut limit = VariableLimit { cells, range, is_met: false };
    limit.is_met = test.is_equality()
        && counter.family.is_none()
        && must_meet(vicinity, counter, &limit, tests);
    (limit.is_met || !test.is_equality()).then_some(FoundLimit { limit, untraced })
}
