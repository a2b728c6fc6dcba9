//! Tries operands in each order where C leaves it open and it makes a difference.

use super::roles::Roles;
use super::slice::Slice;
use crate::base::budget::{Budget, Stop};
use crate::base::graph::{Graph, Map, Set};
use crate::c::program::statement::{Action, Block, expand, one_of, repeatedly, walk, walk_mut};
use crate::c::program::types::Sort;
use crate::c::program::value::{Cause, Value};
use crate::c::program::{FunctionId, Home, Program, VariableId};
use crate::model::source::Span;

/// What some statements do that others can notice.
#[derive(Clone, Default)]
struct Footprint {
    reads: Set<VariableId>,
    writes: Set<VariableId>,
    callees: Set<FunctionId>,
    has_location: bool,
    /// Whether they may leave the expression, or end the run.
    has_exit: bool,
}

impl Footprint {
    fn of(block: &Block, is_seen: impl Fn(&VariableId) -> bool) -> Footprint {
        let mut own = Footprint::default();
        walk(block, &mut |statement| {
            own.reads.extend(statement.values().flat_map(Value::variables).filter(&is_seen));
            own.writes.extend(statement.assigned().filter(&is_seen));
            own.callees.extend(statement.callee());
            own.has_location |= matches!(statement.action, Action::Check(..));
            own.has_exit |=
                matches!(statement.action, Action::Return(_) | Action::Stop | Action::Goto(_));
        });
        own
    }

    fn add_callee(&mut self, callee: &Footprint) {
        self.reads.extend(&callee.reads);
        self.writes.extend(&callee.writes);
        self.has_location |= callee.has_location;
    }

    /// A call may never return, and so keep a run from the other's location.
    fn disturbs(&self, other: &Footprint) -> bool {
        self.writes.iter().any(|it| other.reads.contains(it) || other.writes.contains(it))
            || other.has_location && (self.has_exit || !self.callees.is_empty())
            || self.has_exit && !other.writes.is_empty()
    }
}

/// The parts in any order. Beyond two, a flag for each says that it is done.
fn in_any_order(
    program: &mut Program,
    roles: &mut Roles,
    home: Home,
    parts: Vec<Block>,
    span: Span,
) -> Block {
    let choice = Value::Unknown(Cause::Input);
    if parts.len() < 3 {
        let mut reversed: Block = parts.iter().rev().flatten().cloned().collect();
        relabel(program, &mut reversed);
        return if parts.is_empty() {
            reversed
        } else {
            one_of(vec![parts.concat(), reversed], &choice, span)
        };
    }
    let flags: Vec<VariableId> = parts
        .iter()
        .map(|_| program.add_temporary("is_done", span, Sort::Bool.into(), home))
        .collect();
    roles.codes.extend(&flags);
    let set = |flag, value| Action::Assign(flag, value).silently_at(span);
    let require = |holds| Action::require(holds, span).silently_at(span);
    let round = |(&flag, part): (&VariableId, Block)| {
        [vec![require(Value::Variable(flag).negated()), set(flag, Value::TRUE)], part].concat()
    };
    let mut block: Block = flags.iter().map(|&flag| set(flag, Value::FALSE)).collect();
    block.extend(repeatedly(
        flags.iter().zip(parts).map(round).collect(),
        &choice,
        program.labels.push("done".into()),
        span,
    ));
    block.extend(flags.iter().map(|&flag| require(Value::Variable(flag).truth())));
    block
}

/// Gives a copy of some statements labels of its own.
fn relabel(program: &mut Program, block: &mut Block) {
    let mut fresh = Map::default();
    walk(block, &mut |statement| {
        if let Action::Label(label) = statement.action {
            fresh.insert(label, program.labels.push(program.labels[label].clone()));
        }
    });
    walk_mut(block, &mut |statement| {
        if let Action::Label(label) | Action::Goto(label) = &mut statement.action {
            *label = fresh.get(label).copied().unwrap_or(*label);
        }
    });
}

pub fn choose(
    program: &mut Program,
    roles: &mut Roles,
    slice: &mut Slice,
    budget: &Budget,
) -> Result<(), Stop> {
    let is_shared = |it: &VariableId| program.variables[*it].is_shared();
    let footprints: Map<FunctionId, Footprint> =
        slice.procedures.iter().map(|(&id, it)| (id, Footprint::of(&it.body, is_shared))).collect();
    let mut calls = Graph::default();
    for (&caller, footprint) in &footprints {
        footprint.callees.iter().for_each(|&callee| _ = calls.add(caller, callee));
    }
    let mut outcome = Ok(());
    for (&id, procedure) in &mut slice.procedures {
        expand(&mut procedure.body, &mut |statement, out| {
            let Action::Unordered(mut parts) = statement.action else { return out.push(statement) };
            parts.retain(|part| !part.is_empty());
            if parts.len() < 2 || outcome.is_err() {
                return out.extend(parts.concat());
            }
            let with_callees = |part: &Block| {
                // The parts share a frame, which has the slots of the instances that calls change.
                let mut own = Footprint::of(part, |_| true);
                calls
                    .reach(own.callees.clone())
                    .iter()
                    .for_each(|it| own.add_callee(&footprints[it]));
                own
            };
            let own: Vec<Footprint> = parts.iter().map(with_callees).collect();
            let clash = |a: usize, b: usize| {
                a != b && (own[a].disturbs(&own[b]) || own[b].disturbs(&own[a]))
            };
            let (mut free, mut bound) = (Vec::new(), Vec::new());
            for (index, part) in parts.into_iter().enumerate() {
                let is_bound = (0..own.len()).any(|other| clash(index, other));
                if is_bound {
                    bound.push(part)
                } else {
                    free.push((own[index].callees.is_empty(), part))
                }
            }
            out.extend(in_any_order(program, roles, Home::Frame(id), bound, statement.span));
            // A value that is read last need not be saved across a call.
            free.sort_by_key(|(has_no_call, _)| *has_no_call);
            out.extend(free.into_iter().flat_map(|(_, part)| part));
            outcome = budget.poll();
        });
    }
    outcome
}
