//! Tries operands in each order where C leaves it open and it makes a difference.

use super::slice::Slice;
use crate::base::budget::Budget;
use crate::read::c::problem::{Failure, Problem};
use crate::read::c::program::graph::{Graph, Map, Set};
use crate::read::c::program::statement::{Action, Block, expand, one_of, walk, walk_mut};
use crate::read::c::program::value::Value;
use crate::read::c::program::{FunctionId, Program, VariableId};

/// So many operands have 24 orders.
const MOST_OPERANDS: usize = 4;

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
    fn of(program: &Program, block: &Block) -> Footprint {
        let mut own = Footprint::default();
        let is_shared = |it: &VariableId| program.variables[*it].is_shared();
        walk(block, &mut |statement| {
            own.reads.extend(
                statement.values().into_iter().flat_map(Value::variables).filter(is_shared),
            );
            own.writes.extend(statement.assigned().filter(is_shared));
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

fn permutations(parts: &[Block]) -> Vec<Block> {
    let starting_with = |index: usize| {
        let rest = permutations(&[&parts[..index], &parts[index + 1..]].concat());
        rest.into_iter().map(move |rest| [parts[index].clone(), rest].concat())
    };
    if parts.is_empty() {
        vec![Block::new()]
    } else {
        (0..parts.len()).flat_map(starting_with).collect()
    }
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

pub fn choose(program: &mut Program, slice: &mut Slice, budget: &Budget) -> Result<(), Failure> {
    let footprints: Map<FunctionId, Footprint> =
        slice.procedures.iter().map(|(&id, it)| (id, Footprint::of(program, &it.body))).collect();
    let mut calls = Graph::default();
    for (&caller, footprint) in &footprints {
        footprint.callees.iter().for_each(|&callee| calls.add(caller, callee));
    }
    let mut outcome = Ok(());
    for procedure in slice.procedures.values_mut() {
        expand(&mut procedure.body, &mut |statement, out| {
            let Action::Unordered(mut parts) = statement.action else { return out.push(statement) };
            parts.retain(|part| !part.is_empty());
            if parts.len() < 2 || outcome.is_err() {
                return out.extend(parts.concat());
            }
            let with_callees = |part: &Block| {
                let mut own = Footprint::of(program, part);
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
            if bound.len() > MOST_OPERANDS {
                outcome = Err(Problem::Unmodelled("the order of so many operands")
                    .at(statement.span)
                    .into());
                return;
            }
            let mut orders = permutations(&bound);
            orders.iter_mut().skip(1).for_each(|order| relabel(program, order));
            out.extend(one_of(orders, &Value::Unknown, statement.span));
            // A value that is read last need not be saved across a call.
            free.sort_by_key(|(has_no_call, _)| *has_no_call);
            out.extend(free.into_iter().flat_map(|(_, part)| part));
            outcome = budget.poll().map_err(Failure::from);
        });
    }
    outcome
}
