//! The nodes of the graph of copies, and those that a value or an argument stands for.

use crate::c::library::{Writes, behaviour};
use crate::c::program::object::Object;
use crate::c::program::statement::{Argument, Call, Callee};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::{Operator, Value};
use crate::c::program::{FunctionId, Home, Program, RecordId, VariableId};
use rustc_hash::FxHasher;
use std::hash::{Hash, Hasher};

/// A number that compatible types share. All integers count as one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Outline(u64);

/// Where an address may come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Holder {
    /// What a variable or a field holds.
    Cell(VariableId),
    /// What the objects of a type hold, where a bare pointer leads to them.
    Memory(Outline),
    /// The arguments for any `...`.
    Extra,
    /// What the C library was given to keep.
    Library,
    /// Where the graph loses sight of an address, which may then be in any pointer of its type.
    Lost,
    /// The same for functions alone, which are lost once they are taken for data.
    Untyped,
    Address(VariableId),
    /// New memory.
    Heap,
    /// A pointer into a struct that has lost its type.
    Record(RecordId),
    Function(FunctionId),
    /// Code without a body.
    Outside,
}

impl Outline {
    pub fn of(of: &Type) -> Outline {
        let mut hasher = FxHasher::default();
        match &of.sort {
            Sort::Bool | Sort::Integer(_) => 1.hash(&mut hasher),
            Sort::Pointer(target) => (2, Outline::of(target)).hash(&mut hasher),
            Sort::Array(element, _) => return Outline::of(element),
            Sort::Record(record) => (3, record).hash(&mut hasher),
            Sort::Function(signature) => {
                (4, Outline::of(&signature.result)).hash(&mut hasher);
                signature
                    .parameters
                    .iter()
                    .flatten()
                    .for_each(|it| Outline::of(it).hash(&mut hasher));
            }
            Sort::Void | Sort::Other => 5.hash(&mut hasher),
        }
        Outline(hasher.finish())
    }
}

/// The struct that a pointer of this type points to.
pub fn pointed_record(of: &Type) -> Option<RecordId> {
    of.target()?.element().record()
}

/// Whether a value of this type may be the address of a function.
pub fn may_be_function(of: &Type) -> bool {
    of.element().target().is_some_and(|it| matches!(it.sort, Sort::Function(_) | Sort::Void))
}

/// The unions that an object lies in.
pub fn unions<'a>(program: &'a Program, object: &'a Object) -> impl Iterator<Item = RecordId> {
    let records = object.outward().skip(1).filter_map(|whole| whole.of(program).record());
    records.filter(|&record| program.records[record].is_union)
}

pub(super) fn node(program: &Program, object: &Object) -> Holder {
    object.cell().map_or_else(|| Holder::Memory(Outline::of(object.of(program))), Holder::Cell)
}

/// Adds the nodes whose addresses a value may be.
fn add_holders(program: &Program, value: &Value, out: &mut Vec<Holder>) {
    match value {
        Value::Variable(variable) => out.push(Holder::Cell(*variable)),
        Value::Read(object) => out.push(node(program, object)),
        Value::Address(object) => {
            out.extend(unions(program, object).map(Holder::Record));
            match (object.cell(), object.pointer()) {
                (Some(cell), _) => out.push(Holder::Address(cell)),
                (None, Some(pointer)) => add_holders(program, pointer, out),
                (None, None) => {}
            }
        }
        Value::Function(function) => out.push(Holder::Function(*function)),
        Value::Any(_) => out.push(Holder::Outside),
        Value::NextArgument => out.push(Holder::Extra),
        Value::Cast(cast) => {
            out.extend(pointed_record(&cast.1).map(Holder::Record));
            // The bytes of a first member go on into the rest of its struct.
            if let Value::Address(object) = &cast.0
                && let Some(field) = object.cell().map(|it| &program.variables[it])
                && let Home::Field(record, 0) = field.home
                && !field.of.is_aggregate()
                && cast.2.target().and_then(Type::integer).is_some_and(|it| it.bits == 8)
            {
                out.push(Holder::Record(record));
            }

            add_holders(program, &cast.0, out);
        }
        Value::Offset(pair) => add_holders(program, &pair[0], out),
        // A comparison or a difference of two pointers is no address.
        Value::Opaque(parts) if parts.len() == 2 => {}
        _ if value.is_condition() => {}
        _ => value.operands().iter().for_each(|operand| add_holders(program, operand, out)),
    }
}

pub fn holders(program: &Program, value: &Value) -> Vec<Holder> {
    let mut holders = Vec::new();
    add_holders(program, value, &mut holders);
    holders
}

/// Whether `size` bytes from a field on may reach beyond that field.
fn spills(program: &Program, field: VariableId, size: &Argument) -> bool {
    let of = &program.variables[field].of;
    match (&size.measures, size.value.constant(), &of.sort) {
        (Some(measured), ..) if program.contains(measured, field) => true,
        (_, _, Sort::Array(..)) => false,
        (Some(measured), ..) => Outline::of(measured) != Outline::of(of),
        (None, Some(bytes), Sort::Integer(width)) => 8 * bytes > width.bits.into(),
        _ => true,
    }
}

/// The index of the one argument that a call of the C library stores through, and the size of what
/// it stores.
pub fn extent(program: &Program, call: &Call) -> Option<(usize, Argument)> {
    let Callee::Function(callee) = call.callee else { return None };
    let callee = Some(&program.functions[callee]).filter(|it| it.is_standard)?;
    let (to, size, count) = match behaviour(&callee.name)?.writes {
        Writes::Fills { size, .. } => (0, size, None),
        Writes::Copies { to, .. } => (to, 2, None),
        Writes::Receives { to, size, count } => (to, size, count),
        _ => return None,
    };
    let size = call.arguments.get(size)?;
    let whole = match count.and_then(|it| call.arguments.get(it)) {
        Some(count) if size.value == Value::TRUE => count.clone(),
        Some(count) if count.value != Value::TRUE => {
            let product = size.value.clone().binary(
                Operator::Multiply,
                count.value.clone(),
                size.of.integer()?,
            );
            Argument::new(product, size.of.clone())
        }
        _ => size.clone(),
    };
    Some((to, whole))
}

/// The holders of an argument. Beside the size of its struct, a field's address stands for all of
/// it.
pub fn passed(program: &Program, call: &Call, argument: &Argument) -> Vec<Holder> {
    let mut holders = holders(program, &argument.value);
    if let Value::Address(object) = argument.value.uncast()
        && let Some(field) = object.cell()
        && let Home::Field(record, _) = program.variables[field].home
    {
        let is_untyped = argument.of.target().is_some_and(|it| it.sort == Sort::Void);
        let is_too_large = |size: &Argument| match &size.measures {
            Some(measured) => program.contains(measured, field),
            None => {
                let is_size = is_untyped && call.arguments.len() == 2;
                is_size && size.value.constant().is_some() && spills(program, field, size)
            }
        };
        let runs_on = extent(program, call).is_some_and(|(to, size)| {
            call.arguments.get(to).is_some_and(|it| std::ptr::eq(it, argument))
                && spills(program, field, &size)
        });
        if runs_on || call.arguments.iter().any(is_too_large) {
            holders.push(Holder::Record(record));
        }
    }
    holders
}
