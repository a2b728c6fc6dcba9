//! Each value that one variable is given: by name, through a pointer, or as it comes to life.

use std::sync::Arc;

use crate::base::graph::Set;
use crate::c::analysis::Analysis;
use crate::c::analysis::addresses::{Holder, holders};
use crate::c::analysis::paths::Path;
use crate::c::analysis::stores::{Family, Hit, Stored, Stores};
use crate::c::analysis::uses::{Given, Use};
use crate::c::library::{Writes, behaviour, gives_input, makes_input};
use crate::c::program::flow::Flow;
use crate::c::program::object::Object;
use crate::c::program::range::ValueRange;
use crate::c::program::statement::{Action, Argument, Statement, any, walk};
use crate::c::program::value::{Cause, Value};
use crate::c::program::{FunctionId, Home, RecordId, VariableId};
use crate::model::source::Span;

pub const INPUT: Value = Value::Unknown(Cause::Input);

#[derive(Clone)]
pub struct Feed {
    /// Its leaves are variables, [`INPUT`], or something that cannot be traced. A field counts as
    /// one variable for all its instances.
    pub value: Value,
    /// `None` if no function's statement gives it.
    pub function: Option<FunctionId>,
    pub span: Span,
    /// Whether it stands in a loop.
    pub is_in_loop: bool,
}

impl Feed {
    pub fn is_run_by(&self, functions: &Set<FunctionId>) -> bool {
        self.function.is_some_and(|it| functions.contains(&it))
    }

    pub fn is_copy(&self) -> bool {
        matches!(self.value.linear(), (Value::Variable(_), 0))
    }
}

/// The parts of a value that its range depends on.
pub fn leaves(value: &Value) -> Vec<Value> {
    let mut leaves = Vec::new();
    ValueRange::of(value, &mut |leaf| {
        leaves.push(leaf.clone());
        None
    });
    leaves
}

/// What a pointer points to: input, the one variable that it may lead to, or else something that
/// cannot be traced.
fn behind(analysis: &Analysis, pointer: &Value) -> Value {
    let origins = analysis.addresses.origins(holders(&analysis.program, pointer), |_| true);
    let target = |origin: &Holder| match *origin {
        Holder::Outside => Some(INPUT),
        Holder::Address(cell) => Some(Value::Variable(cell)),
        // The library may have set it to text of the program's own, as `asprintf` does.
        Holder::Cell(pointer) if analysis.addresses.is_exposed(pointer) => Some(Value::LOST),
        Holder::Cell(_)
            if analysis.uses.users(Use::Fills(*origin)).next().is_some()
                && origins.contains(&Holder::Outside) =>
        {
            Some(Value::LOST)
        }
        Holder::Heap => Some(Value::LOST),
        _ => None,
    };
    match &origins.iter().filter_map(target).collect::<Vec<_>>()[..] {
        [only] | [only, INPUT] | [INPUT, only] => only.clone(),
        _ => Value::LOST,
    }
}

/// What a read of an object may give.
fn read(analysis: &Analysis, object: &Object) -> Value {
    let program = &analysis.program;
    if let Some(cell) = object.cell() {
        return Value::Variable(cell);
    }
    match object.pointer().map_or(Value::LOST, |it| behind(analysis, it)) {
        Value::Variable(cell)
            if program.variables[cell].of.element().sort != object.of(program).sort =>
        {
            Value::LOST
        }
        target => target,
    }
}

/// What a function without a body gives. That is input, unless the library computes it: from
/// nothing, from numbers, or from a string of the program, as in `atoi("100")`.
fn outside_value(analysis: &Analysis, statement: &Statement) -> Value {
    let first = statement.call().and_then(|it| it.arguments.first());
    let is_own = |it: &Argument| it.of.target().is_none() || behind(analysis, &it.value) != INPUT;
    let callee = statement.callee().map(|it| &analysis.program.functions[it]);
    let Some(callee) = callee.filter(|it| it.is_standard) else { return INPUT };
    let computes = !gives_input(&callee.name) && first.is_none_or(is_own);
    if computes || analysis.program.functions.values().any(|it| makes_input(&it.name)) {
        Value::LOST
    } else {
        INPUT
    }
}

/// A value in the form that a [`Feed`] has.
fn plain(analysis: &Analysis, value: &Value) -> Value {
    match value {
        Value::Read(object) => read(analysis, object),
        Value::Any(_) => INPUT,
        _ if value.is_condition() => value.clone(),
        // `with_operands` would fold the constant of `input + 5` away.
        _ => {
            let mut value = value.clone();
            value.operands_mut().iter_mut().for_each(|it| *it = plain(analysis, it));
            value
        }
    }
}

/// What a statement that does not name a variable may leave in it, if that is more than a faint
/// chance: it goes through a converted pointer to it or its struct, or is handed the variable or
/// its struct.
fn hidden_value(
    analysis: &Analysis,
    stores: &Stores,
    cell: VariableId,
    statement: &Statement,
) -> Option<Value> {
    let program = &analysis.program;
    let Some(call) = statement.call() else {
        let Action::Store(object, _) = &statement.action else { return None };
        let is_converted = |pointer| {
            holders(program, pointer)
                .iter()
                .any(|it| stores.converted.contains(it) || stores.to_cell.contains(it))
        };
        return object.pointer().is_some_and(is_converted).then_some(Value::LOST);
    };
    if call
        .arguments
        .iter()
        .filter_map(|it| it.of.target()?.record())
        .any(|it| stores.carriers.contains(&it))
    {
        return Some(Value::LOST);
    }
    let is_exposed = analysis.addresses.is_exposed(cell);
    let result = &program.functions[statement.callee()?].signature.result;
    let mut targets = call
        .arguments
        .iter()
        .flat_map(Argument::types)
        .chain([result])
        .filter_map(|it| it.target());
    let is_scanned = analysis.name(statement.callee()?).ends_with("scanf");
    let mut passed = call.arguments.iter().flat_map(|it| holders(program, &it.value));
    if !targets
        .any(|it| !stores.routes(program, it).is_empty() || is_exposed && it.sort == stores.of.sort)
        && !passed
            .any(|it| stores.to_cell.contains(&it) || is_scanned && stores.converted.contains(&it))
    {
        return None;
    }
    Some(match behaviour(analysis.name(statement.callee()?)).map(|it| it.writes) {
        Some(Writes::Fills { byte: None, .. }) => Value::FALSE,
        Some(Writes::Fills { byte: Some(index), .. }) => {
            let byte = call.arguments.get(index)?.value.constant();
            byte.map_or(Value::LOST, |it| Value::Constant((it & 0xff) * 0x0101_0101_0101_0101))
        }
        Some(Writes::Copies { .. } | Writes::Exchanges) => Value::LOST,
        _ => outside_value(analysis, statement),
    })
}

/// The values that a statement gives a variable by its name.
fn by_name(
    analysis: &Analysis,
    cell: VariableId,
    function: FunctionId,
    statement: &Statement,
) -> Vec<Value> {
    let (program, mut values) = (&analysis.program, Vec::new());
    let is_foreign_result =
        statement.callee().is_some_and(|it| program.functions[it].body.is_none());
    // No caller uses the result of a function that ends without a `return`.
    if statement.span != program.functions[function].end
        || !matches!(statement.action, Action::Return(_))
    {
        program.each_transfer(Some(function), statement, |target, value| {
            if target == cell {
                values.push(if is_foreign_result {
                    outside_value(analysis, statement)
                } else {
                    plain(analysis, value)
                });
            }
        });
    }
    values
}

/// The values that a variable has before any statement gives it one.
fn first_values(analysis: &Analysis, cell: VariableId) -> Vec<Value> {
    let (program, variable) = (&analysis.program, &analysis.program.variables[cell]);
    let transfers = analysis.uses.transfers(cell);
    let initialisers = transfers.iter().filter(|it| it.function.is_none());
    let mut values: Vec<Value> = initialisers
        .map(|it| {
            if let Given::Constant(value) = it.given { Value::Constant(value) } else { Value::LOST }
        })
        .collect();
    let (is_zero, is_input) = match variable.home {
        Home::Global(_) => {
            (analysis.initial(&Path::new(cell)) == Some(Value::FALSE), !variable.is_defined)
        }
        // A field is zero in new or static memory, whatever is stored in other instances.
        Home::Field(..) => (true, transfers.is_empty()),
        Home::Frame(function) => (
            false,
            analysis.starts_runs(function)
                && program.functions[function].parameters.contains(&cell),
        ),
    };
    if is_zero {
        values.push(Value::FALSE);
    }
    if is_input {
        values.push(INPUT);
    }
    values
}

/// The stores to a variable that do not name it, if it can have such.
fn hidden_stores(analysis: &Analysis, cell: VariableId) -> Option<Arc<Stores>> {
    let has_any = analysis.addresses.is_exposed(cell) || analysis.program.record_of(cell).is_some();
    has_any.then(|| analysis.stores(&Family::of(cell, true)))
}

/// Whether some functions have any store that may reach a variable unseen, however unlikely.
pub fn may_be_overwritten(
    analysis: &Analysis,
    cell: VariableId,
    functions: &Set<FunctionId>,
) -> bool {
    let Some(stores) = hidden_stores(analysis, cell) else { return false };
    let is_hidden = |hit: &Hit| matches!(hit.stored, Stored::Hidden(..));
    stores.suspects(analysis, false).intersection(functions).any(|&function| {
        any(analysis.program.body(function), |it| {
            stores.hits(analysis.plain_finder(), function, it).iter().any(is_hidden)
        })
    })
}

/// All values of a variable.
pub fn sources_of(analysis: &Analysis, cell: VariableId) -> Vec<Feed> {
    let (program, span) = (&analysis.program, analysis.program.variables[cell].span);
    let first = |value| Feed { value, function: None, span, is_in_loop: false };
    let mut sources: Vec<Feed> = first_values(analysis, cell).into_iter().map(first).collect();
    let mut functions: Set<FunctionId> =
        analysis.uses.transfers(cell).iter().filter_map(|it| it.function).collect();
    let stores = hidden_stores(analysis, cell);
    // A struct that is laid over a constant array has the values of its bytes.
    let is_image = |pool: &Holder| match *pool {
        Holder::Address(array) => program.variables[array].of.element().is_const,
        _ => false,
    };
    // A struct that another is taken for has the values of that one's fields.
    let is_twin = |stores: &Stores, &(from, to): &(RecordId, RecordId)| {
        stores.records.contains(&to)
            && !stores.records.contains(&from)
            && program.scalars(to).iter().take(program.scalars(from).len()).any(|&it| it == cell)
    };
    let is_overlaid = |it: &Arc<Stores>| {
        !it.unions.is_empty()
            || it.pools.iter().any(is_image)
            || analysis.addresses.converted.iter().any(|pair| is_twin(it, pair))
    };
    if stores.as_ref().is_some_and(is_overlaid) {
        return vec![first(Value::LOST)];
    }
    match &stores {
        Some(stores) if analysis.addresses.is_exposed(cell) => {
            functions.extend(stores.suspects(analysis, false))
        }
        Some(stores) => {
            let replaces = stores.records.iter().map(|&it| Use::Replaces(it));
            let uses = replaces.chain(stores.converted.iter().map(|&it| Use::Follows(it)));
            functions.extend(uses.flat_map(|it| analysis.uses.users(it)))
        }
        None => {}
    }
    for function in functions {
        let repeated = std::cell::LazyCell::new(|| Flow::new(program.body(function)).repeated());
        let mut node = 0;
        walk(program.body(function), &mut |statement| {
            let mut values = by_name(analysis, cell, function, statement);
            if let Some(stores) = stores.as_ref().filter(|_| values.is_empty()) {
                for hit in stores.hits(analysis.plain_finder(), function, statement) {
                    values.extend(match hit.stored {
                        Stored::Value(value) => Some(plain(analysis, value)),
                        Stored::Hidden(..) => hidden_value(analysis, stores, cell, statement),
                        Stored::Part(Value::Read(source), _)
                            if matches!(source.pointer(), Some(Value::Cast(_))) =>
                        {
                            Some(Value::LOST)
                        }
                        Stored::Result(_)
                            if statement
                                .callee()
                                .is_some_and(|it| program.functions[it].body.is_none()) =>
                        {
                            Some(outside_value(analysis, statement))
                        }
                        Stored::Part(..) | Stored::Result(_) | Stored::Unset => None,
                    });
                }
            }
            for value in values {
                let is_in_loop = !value.variables().is_empty() && repeated[node];
                sources.push(Feed {
                    value,
                    function: Some(function),
                    span: statement.span,
                    is_in_loop,
                });
            }
            node += 1;
        });
        // One value that cannot be traced is as bad as many.
        if sources.iter().any(|it| it.value == Value::LOST) {
            break;
        }
    }
    sources
}
