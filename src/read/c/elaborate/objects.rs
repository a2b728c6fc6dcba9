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
    /// The field that it is an element of.
    array: Option<VariableId>,
}

impl Object {
    pub fn in_table(self, table: Option<VariableId>) -> Object {
        Object { table, ..self }
    }

    pub fn new(variable: VariableId, of: Type) -> Object {
        Object { variable, of, through: Vec::new(), unions: Vec::new(), table: None, array: None }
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
        let is_field = matches!(self.program().variables[array.variable].home, Home::Field(..));
        let field = if is_field { Some(array.variable) } else { array.array };
        Object { variable: self.linker.memory(of), of: of.clone(), array: field, ..array.clone() }
    }

    pub(super) fn member_at(&self, whole: &Object, index: usize) -> Option<Object> {
        let id = whole.of.record()?;
        let record = &self.linker.program.records[id];
        let (member, mut part) = (record.members.get(index)?, whole.clone());
        (part.variable, part.of, part.array) = (member.variable, member.of.clone(), None);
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
                sources.extend(object.through.into_iter().filter(|_| object.array.is_none()));
                Value::Unknown
            }
            _ if object.of.is_aggregate() => {
                sources.extend(
                    object.of.element().integer().map(|_| Source::Address(object.variable)),
                );
                Value::Address(object.variable)
            }
            _ => {
                if !std::mem::replace(&mut variable.is_exposed, true) {
                    self.linker.share_with_memory(object.variable);
                }
                sources.push(Source::Address(object.variable));
                Value::Address(object.variable)
            }
        };
        let value =
            if self.linker.weak.contains(&object.variable) { Value::Unknown } else { value };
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
        let is_wide = operand.of.integer().is_some_and(|it| it.bits >= self.target.pointer_bits)
            || matches!(operand.of.kind, Kind::Other);
        // A constant struct is not the instance that its fields stand for.
        if object.table.is_some_and(|table| table != object.variable) && !operand.of.is_aggregate()
        {
            operand.value = Value::Unknown;
        }
        if let (Some(table), Some(_)) = (object.table, operand.of.signature()) {
            operand.sources.push(Source::Variable(table));
        } else if is_wide || operand.of.target().is_some() {
            operand.sources.push(Source::Variable(object.variable));
            // What is stored as one member of a union may be read as another.
            for &(union, _) in &object.unions {
                let members = self.linker.program.records[union].members.iter();
                for member in members.filter(|member| member.variable != object.variable) {
                    let record = member.of.target().and_then(Type::record).map(Source::Record);
                    operand
                        .sources
                        .extend(record.into_iter().chain([Source::Variable(member.variable)]));
                }
            }
        }
        operand
    }

    pub(super) fn convert(&mut self, mut operand: Operand, to: &Type) -> Operand {
        let (from, program) = (&operand.of, &mut self.linker.program);
        let record = |of: &Type| of.target()?.element().record();
        let key = |of: &Type| record(of).map(|record| &program.records[record].key);
        let adopted = record(to).filter(|_| record(from).is_none() && !operand.sources.is_empty());
        if key(from) != key(to) {
            operand.sources.extend(record(from).map(Source::Record));
            program
                .retyped
                .extend(operand.sources.iter().filter_map(|&source| Some((source, record(to)?))));
        }
        if let Some((a, b)) =
            from.target().zip(to.target()).filter(|(a, b)| a.target().or(b.target()).is_some())
        {
            let puns = program.puns(a, b);
            program.casts.extend(puns);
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
        if let Some((a, b)) = operand.of.target().zip(to.target())
            && a.target().and(b.target()).is_some()
        {
            let (a, b) = (self.linker.memory(a), self.linker.memory(b));
            self.program().flows.extend([(Source::Variable(a), b), (Source::Variable(b), a)]);
        }
        if let Some(record) = adopted {
            self.adopt(&operand, Kind::Record(record).into());
        }
        Operand { of: to.clone(), ..operand }
    }

    /// Takes untyped memory for a struct. That of `calloc` is zero, and that of `malloc` is set later.
    fn adopt(&mut self, memory: &Operand, of: Type) {
        let Value::Variable(pointer) = memory.value else { return };
        let overwrite = match self.frame.allocated.filter(|it| it.0 == pointer) {
            Some((_, false)) => return,
            Some((_, true)) => Overwrite::Zero(of, Vec::new()),
            None => Overwrite::Adopt(memory.sources.clone(), of),
        };
        let span = self.program().variables[pointer].span;
        self.emit(Action::Overwrite(overwrite), span);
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
                Action::Overwrite(Overwrite::Through(
                    object.through.clone(),
                    object.array.unwrap_or(variable),
                )),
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
