//! Which calls take or release something, and which count each belongs to.

use crate::c::analysis::Analysis;
use crate::c::analysis::uses::Use;
use crate::c::library::{Locking, behaviour};
use crate::c::problem::{Failure, Problem};
use crate::c::program::graph::Map;
use crate::c::program::statement::{Action, Call, any, walk};
use crate::c::program::types::Sort;
use crate::c::program::value::{Comparison, Value};
use crate::c::program::{CallId, FunctionId, VariableId};
use crate::c::question::{Contract, Proviso};
use crate::c::request::CProgram;
use crate::read::resolve::scope::closest;
use crate::survey::names;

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

/// The functions that take or release something, with the count and the contract of each.
#[derive(Default)]
pub struct Kinds(pub Map<FunctionId, (Tally, Contract)>);

fn tested(comparison: Comparison, constant: i128) -> Contract {
    Contract(vec![(Some((comparison, constant)), 1), (Some((comparison.negated(), constant)), 0)])
}

impl Kinds {
    pub fn new(analysis: &Analysis, request: &CProgram) -> Result<Kinds, Failure> {
        let (program, mut kinds) = (&analysis.program, Map::default());
        for (id, function) in program.functions.iter().filter(|(_, it)| it.is_standard) {
            let contract = match behaviour(&function.name).and_then(|it| it.locking) {
                Some(Locking::Takes) => Contract(vec![(Some((Comparison::Equal, 0)), 1)]),
                Some(Locking::Tries) => tested(Comparison::Equal, 0),
                Some(Locking::Releases) => Contract(vec![(Some((Comparison::Equal, 0)), -1)]),
                None => continue,
            };
            kinds.insert(id, ((Resource::Lock, Owner::Argument(0)), contract));
        }
        let named = |name: &str| {
            let found: Vec<FunctionId> =
                program.functions.iter().filter(|it| it.1.name == name).map(|it| it.0).collect();
            let suggestion =
                || closest(name, program.functions.values().map(|it| it.name.as_str()));
            if found.is_empty() {
                Err(Problem::NoCallee { name: name.into(), suggestion: suggestion() })
            } else {
                Ok(found)
            }
        };
        for (index, pair) in request.pairs.iter().enumerate() {
            let (ups, downs) = (named(&pair.up.function)?, named(&pair.down)?);
            let first = |it: FunctionId| {
                program.functions[it]
                    .signature
                    .parameters
                    .as_ref()?
                    .first()?
                    .target()
                    .map(|it| &it.sort)
            };
            let has_object = first(ups[0]).is_some_and(|it| {
                Some(it) == first(downs[0])
                    && !matches!(it, Sort::Integer(width) if width.bits == 8)
            });
            // A function that is named in several pairs gives them all one count.
            let shared = ups
                .iter()
                .chain(&downs)
                .find_map(|it| kinds.get(it).map(|it: &(Tally, Contract)| it.0))
                .filter(|it| it.0 != Resource::Lock);
            let tally = shared.unwrap_or((
                Resource::Pair(index),
                if has_object { Owner::Argument(0) } else { Owner::Anonymous },
            ));
            for up in ups {
                let contract = match names::proviso(analysis, up, &pair.up)? {
                    Proviso::Result(comparison, constant) => tested(comparison, constant),
                    _ => Contract(vec![(None, 1)]),
                };
                kinds.insert(up, (tally, contract));
            }
            kinds.extend(downs.into_iter().map(|down| (down, (tally, Contract(vec![(None, -1)])))));
        }
        Ok(Kinds(kinds))
    }
}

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
