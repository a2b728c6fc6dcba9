//! Gives each call that hands the counter to a shared helper a copy of that helper.
//!
//! In `check_limit(depth, 200)` the copy's first parameter is then always the counter and its
//! second a constant, whatever other callers pass.

use super::counter::Counter;
use crate::read::c::program::graph::{Graph, Map, Set};
use crate::read::c::program::statement::{Action, Call, Callee, walk, walk_mut};
use crate::read::c::program::value::Value;
use crate::read::c::program::{Function, FunctionId, Home, Program, Variable, VariableId};

/// A function with more statements is no helper.
const MOST_STATEMENTS: usize = 60;

/// A helper may hand the counter to a further one.
const MOST_ROUNDS: usize = 2;

fn copy(program: &mut Program, original: FunctionId) -> FunctionId {
    let (id, mut function) = (program.functions.next_id(), program.functions[original].clone());
    let mut fresh: Map<VariableId, VariableId> = Map::default();
    let mut own = |old: VariableId| match program.variables[old].function() {
        None => old,
        Some(_) => *fresh.entry(old).or_insert_with(|| {
            let variable = Variable { home: Home::Frame(id), ..program.variables[old].clone() };
            program.variables.push(variable)
        }),
    };
    let Function { parameters, result, body, .. } = &mut function;
    parameters.iter_mut().chain([result]).for_each(|variable| *variable = own(*variable));
    walk_mut(body.as_deref_mut().unwrap_or_default(), &mut |statement| {
        for value in statement.values_mut() {
            value.substitute(|variable| Some(Value::Variable(own(variable))));
        }
        if let Action::Declare(variable)
        | Action::Assign(variable, _)
        | Action::Call(Call { result: Some(variable), .. }) = &mut statement.action
        {
            *variable = own(*variable);
        }
    });
    program.functions.push(function)
}

/// The small functions without recursion that several places call, and that have no counter.
fn shared_helpers(program: &Program, counter: &Counter) -> Set<FunctionId> {
    let (mut called, mut shared) = (Set::default(), Set::default());
    program.walk(|_, it| shared.extend(it.callee().filter(|&callee| !called.insert(callee))));
    let mut barred = program.calls().on_cycles();
    barred.extend(counter.variables.iter().filter_map(|&it| program.variables[it].function()));
    let is_helper = |&(id, body): &(FunctionId, &Vec<_>)| {
        let mut size = 0;
        walk(body, &mut |_| size += 1);
        shared.contains(&id) && !barred.contains(&id) && size <= MOST_STATEMENTS
    };
    program.bodies().filter(is_helper).map(|it| it.0).collect()
}

pub fn separate(program: &mut Program, counter: &Counter) {
    for _ in 0..MOST_ROUNDS {
        let (helpers, mut copies) = (shared_helpers(program, counter), Graph::default());
        for (target, value) in program.all_transfers() {
            value.copied().into_iter().for_each(|source| copies.add(source, target));
        }
        let counting = copies.reach(counter.variables.iter().copied());
        program.expand(|program, _, mut statement, out| {
            let counts = |value: &&Value| value.copied().is_some_and(|it| counting.contains(&it));
            if let Some(helper) = statement.callee().filter(|callee| helpers.contains(callee))
                && statement.values().iter().any(counts)
                && let Action::Call(call) = &mut statement.action
            {
                call.callee = Callee::Function(copy(program, helper));
            }
            out.push(statement);
        });
    }
}
