//! How runs start: the entries, the first values, and the model's `main`.

use super::counter::Counter;
use super::names;
use super::outside::callbacks;
use crate::read::c::problem::{Failure, Problem};
use crate::read::c::program::graph::{Graph, Map, Set};
use crate::read::c::program::statement::{Action, Block, Operand, repeatedly, walk, walk_mut};
use crate::read::c::program::types::Width;
use crate::read::c::program::value::Value;
use crate::read::c::program::{FunctionId, Home, Program, Variable, VariableId};
use crate::read::c::request::CProgram;

pub fn entries(program: &Program, request: &CProgram) -> Result<Vec<FunctionId>, Problem> {
    let mut names: Set<&str> = request.entries.iter().map(String::as_str).collect();
    if names.is_empty() {
        names.extend(request.balanced.iter().map(|balanced| balanced.function.as_str()));
    }
    if names.is_empty() {
        names.insert("main");
    }
    let found: Result<Vec<_>, _> =
        names.iter().map(|name| names::functions(program, name)).collect();
    Ok(found?.concat())
}

pub fn is_main(program: &Program, function: FunctionId) -> bool {
    program.functions[function].name == "main"
}

/// The first value of each shared variable. Before the first call of a library, its caller may
/// have set the fields, the public globals and whatever other functions set.
pub fn initial(
    program: &Program,
    counter: &Counter,
    tracked: &Set<VariableId>,
    entries: &[FunctionId],
    set_elsewhere: &Set<VariableId>,
) -> Map<VariableId, Value> {
    let mut written: Map<VariableId, Vec<Value>> = Map::default();
    for (owner, block) in &program.initialisers {
        let owner = &program.variables[*owner];
        // A constant struct is a pattern for the instance, and is not the instance.
        if !(owner.of.is_const && owner.of.is_aggregate()) {
            walk(block, &mut |statement| {
                if let Action::Assign(variable, value) = &statement.action {
                    let value = if let Value::Address(_) = value { &Value::TRUE } else { value };
                    written.entry(*variable).or_default().push(value.clone());
                }
            });
        }
    }
    let is_library = !entries.iter().all(|&entry| is_main(program, entry));
    let first = |id: VariableId| {
        let variable = &program.variables[id];
        let is_open = match variable.home {
            Home::Field(..) => {
                let is_instance = |it: &&_| is_instance(program, it, id);
                is_library || program.variables.values().filter(is_instance).count() != 1
            }
            _ => {
                is_library
                    && (variable.is_public && !variable.of.is_const || set_elsewhere.contains(&id))
            }
        };
        match written.get(&id).map(Vec::as_slice) {
            _ if is_open && !counter.variables.contains(&id) => Value::Unknown,
            None => Value::FALSE,
            Some([first @ Value::Constant(_), rest @ ..]) if rest.iter().all(|it| it == first) => {
                first.clone()
            }
            Some(_) => Value::Unknown,
        }
    };
    let shared =
        counter.variables.iter().chain(tracked).filter(|&&it| program.variables[it].is_shared());
    shared.map(|&id| (id, first(id))).collect()
}

fn is_instance(program: &Program, variable: &Variable, field: VariableId) -> bool {
    matches!(variable.home, Home::Global(_))
        && !variable.of.is_const
        && program.contains(&variable.of, field)
}

/// Gives a local counter another initialiser, and says whether it had one.
fn restart_locals(program: &mut Program, counter: &Counter, start: i128) -> bool {
    let mut is_restarted = false;
    program.change_bodies(|program, _, body| {
        walk_mut(body, &mut |statement| {
            if let Action::Assign(variable, value @ Value::Constant(_)) = &mut statement.action
                && counter.variables.contains(variable)
                && program.variables[*variable].span.start() == statement.span.start()
            {
                (*value, is_restarted) = (Value::Constant(start), true);
            }
        });
    });
    is_restarted
}

/// Applies `--start`, and returns the parameters of entries that get the start value.
fn set_start(
    program: &mut Program,
    counter: &Counter,
    entries: &[FunctionId],
    start: Option<i128>,
    initial: &mut Map<VariableId, Value>,
) -> Result<Set<VariableId>, Problem> {
    let mut sources = Graph::default();
    for (target, value) in program.all_transfers() {
        value.copied().into_iter().for_each(|source| sources.add(target, source));
    }
    let shared = counter.shared(program);
    let mut taking = sources.reach(counter.variables.iter().copied().filter(|_| shared.is_none()));
    let takes = |&entry: &FunctionId, it| {
        !is_main(program, entry) && program.functions[entry].parameters.contains(it)
    };
    taking =
        taking.iter().filter(|it| entries.iter().any(|entry| takes(entry, it))).copied().collect();
    let Some(start) = start else { return Ok(taking) };
    let too_narrow = |it: &&VariableId| !program.variables[**it].width().holds(start);
    if let Some(&narrow) = counter.variables.iter().chain(&taking).find(too_narrow) {
        return Err(Problem::DoesNotFit { name: program.full_name(narrow), value: start });
    }
    initial.extend(shared.map(|variable| (variable, Value::Constant(start))));
    if taking.is_empty() && !restart_locals(program, counter, start) && shared.is_none() {
        return Err(Problem::NoStart(counter.name.clone()));
    }
    Ok(taking)
}

/// The function in which each run of the model starts. `unasked` are constructors and destructors.
pub fn main(
    program: &mut Program,
    counter: &Counter,
    entries: &[FunctionId],
    unasked: &[FunctionId],
    request: &CProgram,
    initial: &mut Map<VariableId, Value>,
) -> Result<FunctionId, Failure> {
    let taking = set_start(program, counter, entries, request.start, initial)?;
    let mut prelude = Block::new();
    if let Some(variable) = counter.shared(program).filter(|it| initial[it] == Value::Unknown) {
        initial.insert(variable, Value::FALSE);
        prelude.push(Action::Assign(variable, Value::Unknown).at(program.variables[variable].span));
    }
    let argument = |parameter: VariableId| {
        let variable = &program.variables[parameter];
        let value = match taking.contains(&parameter) {
            true => Value::Constant(request.start.unwrap_or(0)),
            false => Value::Any(variable.width()),
        };
        Operand::new(value, variable.of.clone())
    };
    let call = |&entry: &FunctionId| {
        let function = &program.functions[entry];
        vec![
            Action::call(entry, function.parameters.iter().map(|&it| argument(it)).collect())
                .at(function.span),
        ]
    };
    let (mains, others): (Vec<_>, Vec<_>) =
        entries.iter().copied().partition(|&it| is_main(program, it));
    let span = program.functions[entries[0]].span;
    let is_called = |main| program.calls().reversed().successors(&main).next().is_some();
    if let ([main], [], []) = (&mains[..], &others[..], unasked)
        && !is_called(*main)
    {
        let parameters = std::mem::take(&mut program.functions[*main].parameters);
        let any =
            |it: VariableId| Action::Assign(it, Value::Unknown).at(program.variables[it].span);
        prelude.extend(parameters.into_iter().map(any));
        program.functions[*main]
            .body
            .iter_mut()
            .for_each(|body| _ = body.splice(0..0, prelude.clone()));
        return Ok(*main);
    }
    let (main_call, calls): (Vec<Block>, Vec<Block>) =
        (mains.iter().map(call).collect(), others.iter().map(call).collect());
    let around = |program: &mut Program| {
        let (choice, end) = (Value::Any(Width::TRUTH).truth(), program.labels.push("done".into()));
        let rounds = if calls.is_empty() {
            Block::new()
        } else {
            repeatedly(calls.clone(), &choice, end, span)
        };
        // The real program runs each of these once, so a trace must show any other number as a guess.
        let mut unasked = callbacks(program, unasked);
        walk_mut(&mut unasked, &mut |it| it.is_silent &= !matches!(it.action, Action::If(..)));
        [unasked, rounds].concat()
    };
    let mut body = [prelude, around(program)].concat();
    if !main_call.is_empty() || !unasked.is_empty() {
        body.extend([main_call.concat(), around(program)].concat());
    }
    Ok(program.add_stand_in("main", span, body))
}
