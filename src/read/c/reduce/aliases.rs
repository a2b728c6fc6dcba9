//! Reads `*pointer` as the counter, where the pointer can point to nothing else.

use super::counter::Counter;
use crate::read::c::problem::{Failure, Problem};
use crate::read::c::program::graph::{Graph, Set};
use crate::read::c::program::statement::{Action, Overwrite};
use crate::read::c::program::value::Value;
use crate::read::c::program::{FunctionId, Home, Program, VariableId};

/// The pointers that are only ever null, the counter's address or copies of each other.
fn sure_pointers(
    program: &Program,
    counter: &Counter,
    target: VariableId,
    entries: &[FunctionId],
) -> Set<VariableId> {
    let (mut copies, mut roots, mut unsure) = (Graph::default(), Vec::new(), Vec::new());
    for (variable, value) in program.all_transfers() {
        match value {
            Value::Variable(source) => copies.add(source, variable),
            Value::Address(address) if address == target => roots.push(variable),
            Value::Constant(0) => {}
            _ => unsure.push(variable),
        }
    }
    // What the user names as the counter is taken to point to it, and so is what that comes from.
    let named = copies.reversed().reach(counter.pointers.iter().copied());
    let from_outside: Set<&VariableId> =
        entries.iter().flat_map(|&entry| &program.functions[entry].parameters).collect();
    unsure.extend(program.variables.iter().filter_map(|(id, variable)| {
        let has_unseen_values = variable.is_shared() || from_outside.contains(&id);
        let is_unnamed = matches!(variable.home, Home::Behind(_) | Home::Memory);
        (variable.is_exposed || is_unnamed || has_unseen_values && !named.contains(&id))
            .then_some(id)
    }));
    let (mut sure, unsure) = (copies.reach(roots.into_iter().chain(named)), copies.reach(unsure));
    sure.retain(|pointer| !unsure.contains(pointer));
    sure
}

pub fn resolve(
    program: &mut Program,
    counter: &Counter,
    entries: &[FunctionId],
) -> Result<(), Failure> {
    let target = counter.shared(program);
    let sure = target.map(|it| sure_pointers(program, counter, it, entries)).unwrap_or_default();
    if let Some(&pointer) = counter.pointers.iter().find(|pointer| !sure.contains(*pointer)) {
        let pointer = &program.variables[pointer];
        return Err(Problem::SeveralTargets(pointer.name.clone()).at(pointer.span).into());
    }
    let Some(target) = target.filter(|_| !sure.is_empty()) else { return Ok(()) };
    program.expand(|program, _, mut statement, out| {
        let is_alias = |id: VariableId| {
            let variable = &program.variables[id];
            matches!(variable.home, Home::Behind(pointer) if sure.contains(&pointer))
                && variable.of.integer() == program.variables[target].of.integer()
        };
        for value in statement.values_mut() {
            value.substitute(|id| is_alias(id).then_some(Value::Variable(target)));
        }
        match &mut statement.action {
            Action::Overwrite(Overwrite::Through(_, meant)) if is_alias(*meant) => return,
            Action::Assign(variable, _) if is_alias(*variable) => *variable = target,
            _ => {}
        }
        out.push(statement);
    });
    Ok(())
}
