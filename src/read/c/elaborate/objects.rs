//! Objects, which are what an lvalue names: reading them, storing to them, taking their address.

use super::{Elaborator, Linker};
use crate::model::source::Span;
use crate::read::c::program::statement::{Action, Operand, Overwrite, Source};
use crate::read::c::program::types::{Kind, Type};
use crate::read::c::program::value::Value;
use crate::read::c::program::{Home, RecordId, VariableId};

#[derive(Clone)]
pub struct Object {
    pub variable: VariableId,
    pub of: Type,
    /// The sources of the pointer through which it is reached.
    pub through: Vec<Source>,
    /// The unions that it lies in, each with the index of the member.
    pub unions: Vec<(RecordId, usize)>,
    /// The constant global that it is a part of.
    pub table: Option<VariableId>,
}

impl Object {
    pub fn new(variable: VariableId, of: Type) -> Object {
        Object { variable, of, through: Vec::new(), unions: Vec::new(), table: None }
    }
}

impl Linker {
    /// The variable that stands for all objects of a type that have no name.
    pub fn memory(&mut self, of: &Type) -> VariableId {
        let Linker { program, memory, .. } = self;
        *memory.entry(program.shape(of)).or_insert_with(|| {
            program.add_temporary("memory", Span::default(), of.clone(), Home::Memory)
        })
    }

    /// Lets a variable exchange addresses with the unnamed objects of its type.
    fn share_with_memory(&mut self, variable: VariableId) {
        let memory = self.memory(&self.program.variables[variable].of.clone());
        self.program.flows.push((Source::Variable(variable), memory));
        self.program.flows.push((Source::Variable(memory), variable));
    }

    fn behind(&mut self, pointer: VariableId, of: &Type) -> VariableId {
        if let Some(&known) = self.behind.get(&pointer) {
            return known;
        }
        let (name, span) =
            (&self.program.variables[pointer].name, self.program.variables[pointer].span);
        let behind =
            self.program.add_temporary(&name.clone(), span, of.clone(), Home::Behind(pointer));
        self.behind.insert(pointer, behind);
        self.share_with_memory(behind);
        behind
    }
}

impl Elaborator<'_> {
    pub(super) fn table(&self, object: &Object) -> Option<VariableId> {
        let is_global =
            matches!(self.linker.program.variables[object.variable].home, Home::Global(_));
        (is_global && object.of.is_const).then_some(object.variable)
    }

    pub(super) fn dereference(&mut self, pointer: Operand) -> Object {
        let of = pointer.of.target().cloned().unwrap_or(Kind::Other.into());
        let variables = &self.linker.program.variables;
        let fits = |own: Option<&Type>| {
            of.integer().is_some() && own.and_then(Type::integer) == of.integer()
        };
        let variable = match pointer.value {
            Value::Address(variable) if fits(Some(&variables[variable].of)) => {
                let mut through = pointer.sources;
                through.retain(|&source| source != Source::Address(variable));
                return Object { through, ..Object::new(variable, of) };
            }
            Value::Variable(named) if fits(variables[named].of.target()) => {
                self.linker.behind(named, &of)
            }
            _ => self.linker.memory(&of),
        };
        Object { through: pointer.sources, ..Object::new(variable, of) }
    }

    /// Any element of an array.
    pub(super) fn element(&mut self, array: &Object, of: &Type) -> Object {
        Object {
            variable: self.linker.memory(of),
            of: of.clone(),
            through: vec![],
            ..array.clone()
        }
    }

    pub(super) fn member_at(&self, whole: &Object, index: usize) -> Option<Object> {
        let id = whole.of.record()?;
        let record = &self.linker.program.records[id];
        let (member, mut part) = (record.members.get(index)?, whole.clone());
        (part.variable, part.of) = (member.variable, member.of.clone());
        if record.is_union {
            part.unions.push((id, index));
        }
        Some(part)
    }

    /// The member with a name, perhaps within members that have none.
    pub(super) fn member(&self, whole: &Object, name: &str) -> Option<Object> {
        let members = &self.linker.program.records[whole.of.record()?].members;
        members.iter().enumerate().find_map(|(index, member)| match member.name.as_str() {
            "" => self.member(&self.member_at(whole, index)?, name),
            own if own == name => self.member_at(whole, index),
            _ => None,
        })
    }

    pub(super) fn address(&mut self, object: Object) -> Operand {
        let mut sources: Vec<Source> =
            object.unions.iter().map(|it| Source::Record(it.0)).collect();
        let variable = &mut self.linker.program.variables[object.variable];
        let value = match variable.home {
            Home::Behind(_) | Home::Memory => {
                sources.extend(object.through);
                Value::Unknown
            }
            _ if object.of.is_aggregate() => Value::Address(object.variable),
            _ => {
                if !std::mem::replace(&mut variable.is_exposed, true) {
                    self.linker.share_with_memory(object.variable);
                }
                sources.push(Source::Address(object.variable));
                Value::Address(object.variable)
            }
        };
        Operand { sources, ..Operand::new(value, object.of.pointer()) }
    }

    pub(super) fn read(&mut self, object: Object) -> Operand {
        let of = object.of.decayed();
        if matches!(object.of.kind, Kind::Array(..) | Kind::Function(_)) {
            return Operand { of, ..self.address(object) };
        }
        if let Some(&value) = self.linker.constants.get(&object.variable) {
            return Operand::new(Value::Constant(value), of);
        }
        let mut operand = Operand::new(Value::Variable(object.variable), of);
        let is_wide = operand.of.integer().is_some_and(|it| it.bits >= self.target.pointer_bits);
        if let (Some(table), Some(_)) = (object.table, operand.of.signature()) {
            operand.sources.push(Source::Variable(table));
        } else if is_wide || operand.of.target().is_some() {
            operand.sources.push(Source::Variable(object.variable));
            // What is stored as one member of a union may be read as another.
            for &(union, _) in &object.unions {
                let members = self.linker.program.records[union].members.iter();
                operand.sources.extend(members.map(|member| Source::Variable(member.variable)));
            }
        }
        operand
    }

    pub(super) fn convert(&mut self, mut operand: Operand, to: &Type) -> Operand {
        let (from, program) = (&operand.of, &mut self.linker.program);
        let record = |of: &Type| of.target()?.element().record();
        let key = |of: &Type| record(of).map(|record| &program.records[record].key);
        if key(from) != key(to) {
            program
                .retyped
                .extend(operand.sources.iter().filter_map(|&source| Some((source, record(to)?))));
            operand.sources.extend(record(from).map(Source::Record));
        }
        if (from.signature().is_some() || to.signature().is_some())
            && operand.value != Value::FALSE
            && program.shape(from) != program.shape(to)
        {
            program.casts.push((from.clone(), to.clone()));
        }
        if to.record().is_none() {
            operand.value = operand.value.converted(from, to);
        }
        if let Some(record) = record(to)
            && self.frame.zeroed.is_some_and(|zeroed| operand.value == Value::Variable(zeroed))
            && let Some(zeroed) = self.frame.zeroed.take()
        {
            let span = program.variables[zeroed].span;
            self.emit(
                Action::Overwrite(Overwrite::Zero(Kind::Record(record).into(), vec![])),
                span,
            );
        }
        Operand { of: to.clone(), ..operand }
    }

    /// Whether a value is that of a temporary, which nothing reads again.
    pub(super) fn is_temporary(&self, value: &Value) -> bool {
        let Value::Variable(variable) = *value else { return false };
        let variable = &self.linker.program.variables[variable];
        variable.is_temporary && !variable.is_shared()
    }

    /// Assigns, and returns the value of the assignment.
    pub(super) fn store(&mut self, object: &Object, operand: Operand, span: Span) -> Operand {
        let (mut stored, variable) = (self.convert(operand, &object.of), object.variable);
        for target in object.table.into_iter().chain([variable]) {
            self.program().flows.extend(stored.sources.iter().map(|&source| (source, target)));
        }
        let is_plain =
            matches!(self.program().variables[variable].home, Home::Frame(_) | Home::Global(_));
        let is_temporary = self.is_temporary(&stored.value);
        if object.of.is_aggregate() {
            // A struct that comes from a call or a literal moves, and leaves no second one.
            if !is_temporary {
                self.emit(Action::Overwrite(Overwrite::Copy(object.of.clone())), span);
            }
        } else if is_plain
            && is_temporary
            && let Some(last) = self.out.last_mut()
            && let Action::Call(call) = &mut last.action
            && call.result.map(Value::Variable).as_ref() == Some(&stored.value)
        {
            call.result = Some(variable);
        } else {
            self.emit(Action::Assign(variable, stored.value.clone()), span);
        }
        if !object.through.is_empty() {
            self.emit(
                Action::Overwrite(Overwrite::Through(object.through.clone(), variable)),
                span,
            );
        }
        for &(union, index) in &object.unions {
            self.emit(Action::Overwrite(Overwrite::Union(union, index)), span);
        }
        if stored.value.constant().is_none() && (is_plain || !is_temporary) {
            stored.value = Value::Variable(variable);
            stored.sources.push(Source::Variable(variable));
        }
        stored
    }
}
