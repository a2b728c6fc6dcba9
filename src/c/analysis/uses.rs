//! Where each variable is read, written and copied.

use rustc_hash::FxHashMap;

use super::addresses::{Addresses, Holder, holders, passed, pointed_record, unions};
use super::targets::is_foreign;
use crate::base::graph::{Graph, Set};
use crate::c::library::{Writes, behaviour};
use crate::c::program::statement::{Action, Statement, walk};
use crate::c::program::value::{Operator, Value};
use crate::c::program::{FunctionId, Program, RecordId, VariableId};
use crate::model::source::Span;

/// What an integer variable is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Given {
    Constant(i128),
    /// The value of a variable or a field, plus a constant.
    Copy(VariableId, i128),
    /// The same, plus an amount that is not known if this is 1, or less one if it is -1.
    Moved(VariableId, i128),
    /// The value of a variable or a field, with some bits set or cleared.
    Bits(VariableId),
    /// The outcome of a test.
    Truth,
    Other,
}

#[derive(Clone, Copy, Debug)]
pub struct Transfer {
    /// `None` in the initialiser of a global.
    pub function: Option<FunctionId>,
    pub given: Given,
    pub span: Span,
}

/// Something that the functions which use it are listed for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Use {
    Reads(VariableId),
    Writes(VariableId),
    /// It gives a value to a whole struct, or to a member of a union, or gets a new one.
    Replaces(RecordId),
    /// It declares or clears a whole struct, or takes the result of a call for one.
    Makes(RecordId),
    /// It reads or stores through a pointer that comes from here, or hands one to the library.
    Follows(Holder),
    /// It stores a number through such a pointer, or has the library copy text there.
    Fills(Holder),
    /// It takes the address of a function.
    Takes(FunctionId),
    CallsOutside,
    /// It has inline assembly, or cannot be read.
    IsOpaque,
}

#[derive(Default)]
pub struct Uses {
    users: FxHashMap<Use, Set<FunctionId>>,
    transfers: FxHashMap<VariableId, Vec<Transfer>>,
    /// From each integer to those that it is copied to, up to a constant.
    pub copies: Graph<VariableId>,
}

impl Given {
    pub fn of(value: &Value) -> Given {
        let moved =
            |from: &Value, sign| from.copied().map_or(Given::Other, |it| Given::Moved(it, sign));
        match (value.linear(), value.copied()) {
            ((Value::Constant(constant), _), _) => Given::Constant(*constant),
            ((_, by), Some(source)) => Given::Copy(source, by),
            ((Value::Binary(Operator::Add, pair, _), _), _) => moved(&pair[0], 1),
            ((Value::Binary(Operator::Subtract, pair, _), _), _) => moved(&pair[0], -1),
            ((Value::Mask(inner, _) | Value::Raise(inner, _), 0), _) => {
                inner.copied().map_or(Given::Other, Given::Bits)
            }
            _ if value.is_condition() => Given::Truth,
            _ => Given::Other,
        }
    }

    pub fn source(self) -> Option<VariableId> {
        match self {
            Given::Copy(source, _) | Given::Moved(source, _) => Some(source),
            Given::Constant(_) | Given::Bits(_) | Given::Truth | Given::Other => None,
        }
    }

    pub fn is_step(self) -> bool {
        matches!(self, Given::Copy(_, by) | Given::Moved(_, by) if by != 0)
    }
}

impl Uses {
    pub fn new(program: &Program, addresses: &Addresses) -> Uses {
        let mut uses = Uses::default();
        program.walk(|function, statement| {
            uses.add_transfers(program, Some(function), statement);
            let mut add = |it: Use| _ = uses.users.entry(it).or_default().insert(function);
            each_use(program, addresses, statement, &mut add);
        });
        for (id, function) in program.functions.iter().filter(|it| !it.1.unread_words.is_empty()) {
            let named = program
                .variables
                .iter()
                .filter(|(_, it)| it.is_shared() && function.unread_words.contains(&it.name));
            named.for_each(|(cell, _)| {
                _ = uses.users.entry(Use::Writes(cell)).or_default().insert(id)
            });
        }
        for block in program.initialisers.values() {
            walk(block, &mut |statement| uses.add_transfers(program, None, statement));
        }
        uses
    }

    fn add_transfers(
        &mut self,
        program: &Program,
        function: Option<FunctionId>,
        statement: &Statement,
    ) {
        program.each_transfer(function, statement, |target, value| {
            if program.variables[target].of.element().integer().is_some() {
                let transfer = Transfer { function, given: Given::of(value), span: statement.span };
                if let Some(source) = transfer.given.source() {
                    self.copies.add(source, target);
                }
                self.transfers.entry(target).or_default().push(transfer);
            }
        });
    }

    pub fn users(&self, wanted: Use) -> impl Iterator<Item = FunctionId> + use<'_> {
        self.users.get(&wanted).into_iter().flatten().copied()
    }

    /// Each store, argument and result that an integer is given.
    pub fn transfers(&self, target: VariableId) -> &[Transfer] {
        self.transfers.get(&target).map_or(&[], Vec::as_slice)
    }
}

fn each_use(
    program: &Program,
    addresses: &Addresses,
    statement: &Statement,
    add: &mut impl FnMut(Use),
) {
    let is_listed =
        |it: &VariableId| program.variables[*it].is_shared() || addresses.is_exposed(*it);
    statement.walk_values(&mut |value| match value {
        Value::Variable(variable) if is_listed(variable) => add(Use::Reads(*variable)),
        Value::Function(function) => add(Use::Takes(*function)),
        Value::Cast(cast)
            if cast.0.copied().is_some_and(|it| program.variables[it].is_temporary) =>
        {
            if let (None, Some(record)) = (pointed_record(&cast.1), pointed_record(&cast.2)) {
                add(Use::Makes(record));
            }
        }
        Value::Read(object) => match (object.cell(), object.pointer()) {
            (Some(cell), _) => add(Use::Reads(cell)),
            (None, pointer) => pointer
                .into_iter()
                .flat_map(|it| holders(program, it))
                .for_each(|it| add(Use::Follows(it))),
        },
        _ => {}
    });
    if let Some(object) = statement.target().as_deref() {
        if let Some(cell) = object.cell().filter(is_listed) {
            add(Use::Writes(cell));
        }
        let whole = object.of(program).element().record();
        if let Some(record) = whole.filter(|_| statement.values().all(|it| *it == Value::FALSE)) {
            add(Use::Makes(record));
        }
        whole.into_iter().chain(unions(program, object)).for_each(|it| add(Use::Replaces(it)));
        let pointers = object.pointer().into_iter().flat_map(|it| holders(program, it));
        for pointer in pointers {
            add(Use::Follows(pointer));
            if object.cell().is_none()
                && object.of(program).integer().is_some()
                && statement.values().any(|it| *it != Value::FALSE)
            {
                add(Use::Fills(pointer));
            }
        }
    }
    match (&statement.action, statement.callee().map(|it| &program.functions[it])) {
        (Action::Call(_), Some(callee)) if is_foreign(callee) => add(Use::CallsOutside),
        (Action::Call(call), Some(callee)) if callee.body.is_none() => {
            for argument in call.arguments.iter().filter(|it| it.pointer_type().is_some()) {
                passed(program, call, argument).into_iter().for_each(|it| add(Use::Follows(it)));
                argument.types().filter_map(pointed_record).for_each(|it| add(Use::Replaces(it)));
            }
            let writes = behaviour(&callee.name).map(|it| it.writes);
            if let (Some(Writes::First | Writes::Formatted | Writes::Copies { .. }), [first, ..]) =
                (writes, &call.arguments[..])
                && first.of.target().is_some_and(|it| !it.is_const)
            {
                holders(program, &first.value).into_iter().for_each(|it| add(Use::Fills(it)));
            }
            if let Some(record) = pointed_record(&callee.signature.result) {
                add(Use::Replaces(record));
            }
            let measured =
                call.arguments.iter().filter_map(|it| it.measures.as_ref()?.element().record());
            measured.for_each(|it| add(Use::Replaces(it)));
            if matches!(writes, Some(Writes::Deeply | Writes::Text | Writes::Formatted)) {
                add(Use::CallsOutside);
            }
        }
        (Action::Assembly(assembly), _) => {
            assembly.globals.iter().for_each(|&global| add(Use::Writes(global)));
            add(Use::IsOpaque);
        }
        (Action::Refuse(_), _) => add(Use::IsOpaque),
        _ => {}
    }
}
