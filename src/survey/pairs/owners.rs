//! Which count a call belongs to.
//!
//! Keeping two names of one lock apart can only cause a false alarm, but counting two locks as one
//! can cause a false proof. So a pointer stands for another name only if it never holds anything
//! else. Otherwise it has a count of its own, and must not be changed while that is in use.

use crate::base::graph::Graph;
use crate::c::analysis::Analysis;
use crate::c::analysis::paths::Path;
use crate::c::analysis::stores::{Family, Hit, Stored};
use crate::c::analysis::uses::Use;
use crate::c::program::statement::{Action, Call, Statement, walk};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, Home, VariableId};

/// A lock is traced through at most so many variables and results.
const MOST_COPIES: usize = 8;

/// The locks of the C library, or the pair of `--pair` with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Resource {
    Lock,
    Pair(usize),
}

/// What tells one count of a resource from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    /// A variable or a field that is the lock, or that points to it.
    Cell(VariableId),
    /// Whatever the function is handed as the argument with this index.
    Argument(usize),
    Anonymous,
}

/// One count.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tally {
    pub resource: Resource,
    pub owner: Owner,
    /// The very object, if all calls of the count name the same one.
    pub object: Option<Path>,
}

impl Owner {
    /// The pointer whose name it is, if it is one.
    pub fn pointer(self, analysis: &Analysis) -> Option<VariableId> {
        let Owner::Cell(cell) = self else { return None };
        analysis.program.variables[cell].of.element().target().map(|_| cell)
    }

    /// Whether it is a local that may point to one lock or to another.
    pub fn is_chosen(self, analysis: &Analysis) -> bool {
        self.pointer(analysis).is_some_and(|it| !analysis.program.variables[it].is_shared())
    }

    /// The owner of a callee's count, as the caller knows it.
    pub fn in_caller(self, analysis: &Analysis, call: &Call) -> Owner {
        let Owner::Argument(index) = self else { return self };
        let owner =
            call.arguments.get(index).and_then(|it| owner(analysis, &it.value, MOST_COPIES));
        owner.unwrap_or(Owner::Anonymous)
    }
}

/// The owner of each value other than null that a statement gives a pointer.
fn given(
    analysis: &Analysis,
    function: Option<FunctionId>,
    statement: &Statement,
    pointer: VariableId,
    patience: usize,
) -> Vec<Option<Owner>> {
    let (program, mut owners) = (&analysis.program, Vec::new());
    program.each_transfer(function, statement, |target, value| {
        let is_end = matches!(statement.action, Action::Return(Value::Unknown(_)));
        let is_cleared = *value == Value::FALSE
            && (function.is_none() || !matches!(program.variables[pointer].home, Home::Global(_)));
        if target != pointer || is_cleared || is_end {
            return;
        }
        // A global or a field may be null before the store, or lead to another lock in another
        // instance. Only a field takes a name, from a callee that hands a lock back.
        let is_result =
            value.uncast().copied().is_some_and(|it| program.variables[it].is_temporary);
        let is_field = program.record_of(pointer).is_some();
        let is_kept_apart = program.variables[pointer].is_shared()
            && function.is_some()
            && !(is_field && (is_result || statement.call().is_some()));
        let own = owner(analysis, value, patience).filter(|_| !is_kept_apart);
        owners.push(match (statement.call(), own) {
            (Some(call), Some(Owner::Argument(index))) => {
                call.arguments.get(index).and_then(|it| owner(analysis, &it.value, patience / 2))
            }
            // Two calls of one function may choose different locks.
            (Some(_), Some(own)) if own.is_chosen(analysis) => None,
            _ => own,
        });
    });
    owners
}

/// The one owner of all that a pointer is given.
fn sole_target(analysis: &Analysis, pointer: VariableId, patience: usize) -> Option<Owner> {
    let (program, patience) = (&analysis.program, patience.checked_sub(1)?);
    let (is_shared, mut owners) = (program.variables[pointer].is_shared(), Vec::new());
    let functions: Vec<FunctionId> = match program.variables[pointer].home {
        _ if analysis.addresses.is_exposed(pointer) => return None,
        Home::Frame(function) if program.functions[function].parameters.contains(&pointer) => {
            return None;
        }
        Home::Frame(function) => vec![function],
        Home::Global(_) | Home::Field(..) => analysis.uses.users(Use::Writes(pointer)).collect(),
    };
    let bodies = functions.into_iter().map(|it| (Some(it), program.body(it)));
    let initialisers =
        program.initialisers.values().filter(|_| is_shared).map(|it| (None, &it[..]));
    for (function, block) in bodies.chain(initialisers) {
        walk(block, &mut |it| owners.extend(given(analysis, function, it, pointer, patience)));
    }
    owners.dedup();
    let [only] = owners[..] else { return None };
    // What is local to one function means nothing where a field or a global is read.
    only.filter(|it| {
        !is_shared || matches!(*it, Owner::Cell(cell) if program.variables[cell].is_shared())
    })
}

fn owner(analysis: &Analysis, pointer: &Value, patience: usize) -> Option<Owner> {
    let behind = |cell: VariableId| match analysis.unchanged_parameter(cell) {
        Some(index) => Owner::Argument(index),
        None => sole_target(analysis, cell, patience).unwrap_or(Owner::Cell(cell)),
    };
    match pointer.uncast() {
        Value::Variable(cell) => Some(behind(*cell)),
        Value::Offset(pair) => owner(analysis, &pair[0], patience),
        Value::Read(object) if object.cell().is_some() => object.cell().map(behind),
        Value::Address(object) if object.cell().is_some() => object.cell().map(Owner::Cell),
        Value::Address(object) | Value::Read(object) => {
            owner(analysis, object.pointer()?, patience)
        }
        _ => None,
    }
}

/// Whether a function, or a small one that it leads to, may put null where a value is read from.
pub fn may_be_null(analysis: &Analysis, function: FunctionId, value: &Value) -> bool {
    let (program, value) = (&analysis.program, value.uncast());
    let Some(cell) = value.copied() else { return *value == Value::FALSE };
    let functions = analysis
        .calls
        .graph
        .reach_within([function], |&it| it == function || analysis.is_small(it));
    let (mut copies, mut nulls) = (Graph::default(), Vec::new());
    let stores = analysis.stores(&Family::of(cell, true));
    let finder = analysis.plain_finder();
    for &function in &functions {
        walk(program.body(function), &mut |statement| {
            program.each_transfer(Some(function), statement, |target, given| {
                match given.uncast() {
                    Value::Constant(0) => nulls.push(target),
                    given => _ = given.copied().map(|source| copies.add(source, target)),
                }
            });
            let is_cleared = |hit: &Hit| match hit.stored {
                Stored::Value(value) | Stored::Part(value, _) => *value == Value::FALSE,
                _ => false,
            };
            if stores.hits(finder, function, statement).iter().any(is_cleared) {
                nulls.push(cell);
            }
        });
    }
    copies.reach(nulls).contains(&cell)
}
