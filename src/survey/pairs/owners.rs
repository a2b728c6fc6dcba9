//! Which calls take or release something, and which count each belongs to.

use crate::c::analysis::Analysis;
use crate::c::analysis::uses::Use;
use crate::c::program::statement::{Action, Call, any, walk};
use crate::c::program::value::Value;
use crate::c::program::{CallId, FunctionId, VariableId};

/// A lock is traced through at most so many locals and results.
const MOST_COPIES: usize = 10;

/// The locks of the C library, or the pair of `--pair` with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Resource {
    Lock,
    Pair(usize),
}

/// What tells one count of a resource from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    /// A global, a field, or a local that is the lock itself.
    Cell(VariableId),
    /// Whatever the function is handed as the argument with this index.
    Argument(usize),
    Anonymous,
}

pub type Tally = (Resource, Owner);

/// The one owner of all values that a local, or the result of a function, is given.
fn given(
    analysis: &Analysis,
    function: FunctionId,
    variable: VariableId,
    patience: usize,
) -> Option<Owner> {
    let (program, mut owners) = (&analysis.program, Vec::new());
    walk(program.body(function), &mut |statement| {
        let is_result = matches!(statement.action, Action::Return(_))
            && program.functions[function].result == variable;
        if !is_result && statement.assigned() != Some(variable) {
            return;
        }
        match (statement.call().zip(statement.callee()), statement.values().next()) {
            (Some((call, callee)), _) => {
                let own = patience
                    .checked_sub(1)
                    .and_then(|it| given(analysis, callee, program.functions[callee].result, it));
                owners.push(own.and_then(|own| match own {
                    Owner::Argument(index) => {
                        owner(analysis, function, &call.arguments.get(index)?.value, patience / 2)
                    }
                    own => Some(own),
                }));
            }
            (None, None | Some(Value::Constant(0) | Value::Unknown(_))) => {}
            (None, Some(value)) => owners
                .push(patience.checked_sub(1).and_then(|it| owner(analysis, function, value, it))),
        }
    });
    owners.dedup();
    if let [only] = owners[..] { only } else { None }
}

/// A field that only ever remembers one lock stands for that lock.
fn kept_in(analysis: &Analysis, field: VariableId, patience: usize) -> Owner {
    if patience <= 1 {
        return Owner::Cell(field);
    }
    let mut owners = Vec::new();
    for function in analysis.uses.users(Use::Writes(field)) {
        walk(analysis.program.body(function), &mut |statement| match &statement.action {
            Action::Store(object, value)
                if object.cell() == Some(field) && value.constant().is_none() =>
            {
                owners.push(owner(analysis, function, value, patience - 1))
            }
            _ => {}
        });
    }
    owners.dedup();
    if let [Some(only @ Owner::Cell(_))] = owners[..] { only } else { Owner::Cell(field) }
}

fn owner(
    analysis: &Analysis,
    function: FunctionId,
    pointer: &Value,
    patience: usize,
) -> Option<Owner> {
    let program = &analysis.program;
    match pointer.uncast() {
        Value::Read(object) if object.cell().is_some() => {
            object.cell().map(|it| kept_in(analysis, it, patience))
        }
        Value::Address(object) | Value::Read(object) => match object.cell() {
            Some(cell) => Some(Owner::Cell(cell)),
            None => owner(analysis, function, object.pointer()?, patience),
        },
        Value::Offset(pair) => owner(analysis, function, &pair[0], patience),
        &Value::Variable(it) if program.variables[it].is_shared() => Some(Owner::Cell(it)),
        &Value::Variable(it) => {
            match program.functions[function].parameters.iter().position(|&own| own == it) {
                Some(_)
                    if any(program.body(function), |own| {
                        own.assigned() == Some(it)
                            && own.values().all(|value| !value.variables().contains(&it))
                    }) =>
                {
                    None
                }
                Some(index) => Some(Owner::Argument(index)),
                None => given(analysis, function, it, patience.checked_sub(1)?),
            }
        }
        _ => None,
    }
}

/// The parameter that points to what a call of a small function takes or releases, unless a
/// caller passes a plain null for it.
pub fn holder(analysis: &Analysis, function: FunctionId, id: CallId) -> Option<VariableId> {
    let (program, mut holder) = (&analysis.program, None);
    walk(program.body(function), &mut |statement| {
        let Some(argument) =
            statement.call().filter(|it| it.id == id).and_then(|it| it.arguments.first())
        else {
            return;
        };
        if let [only] = argument.value.variables()[..] {
            holder = Some(only);
        }
    });
    let is_unchanged =
        |it: &VariableId| !any(program.body(function), |own| own.assigned() == Some(*it));
    let is_pointer = |it: &VariableId| {
        program.functions[function].parameters.contains(it)
            && program.variables[*it].of.target().is_some()
    };
    let is_given_null = |&holder: &VariableId| {
        analysis.calls.to(function).any(|link| {
            let mut passed =
                program.functions[function].parameters.iter().zip(&link.call.arguments);
            passed.any(|(&it, argument)| {
                it == holder && argument.value.uncast().constant() == Some(0)
            })
        })
    };
    holder.filter(|it| {
        analysis.is_small(function) && is_pointer(it) && is_unchanged(it) && !is_given_null(it)
    })
}

/// The owner of a callee's count, as the caller knows it.
pub fn in_caller(analysis: &Analysis, caller: FunctionId, call: &Call, own: Owner) -> Owner {
    let Owner::Argument(index) = own else { return own };
    call.arguments
        .get(index)
        .and_then(|it| owner(analysis, caller, &it.value, MOST_COPIES))
        .unwrap_or(Owner::Anonymous)
}
