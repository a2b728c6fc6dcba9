//! What one statement may store to a family.

use super::{Stores, meets};
use crate::c::analysis::addresses::{Holder, extent, holders, passed, pointed_record};
use crate::c::analysis::paths::{Finder, Hop, Path};
use crate::c::analysis::targets::is_foreign;
use crate::c::library::{Behaviour, Writes, behaviour};
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Argument, Call, Statement};
use crate::c::program::types::Type;
use crate::c::program::value::{Cause, Value};
use crate::c::program::{FunctionId, Program, RecordId, VariableId};

/// What a store puts there.
#[derive(Clone)]
pub enum Stored<'s> {
    Value(&'s Value),
    /// What these hops lead to in a struct or an array.
    Part(&'s Value, Vec<Hop>),
    /// The result of the call, or what these hops lead to in it.
    Result(Vec<Hop>),
    /// Nothing yet: the variable comes to life.
    Unset,
    /// Anything, or what was there. The text says what is to blame.
    Hidden(Cause, &'static str),
}

pub struct Hit<'s> {
    /// `None` if it may be any instance.
    pub path: Option<Path>,
    pub stored: Stored<'s>,
}

fn hidden<'s>(path: Option<Path>, cause: Cause, culprit: &'static str) -> Hit<'s> {
    Hit { path: path.map(|it| it.then(Hop::Anywhere)), stored: Stored::Hidden(cause, culprit) }
}

impl Stores {
    /// What a statement of a function may store to the family. A callee with a body is not looked
    /// at.
    pub fn hits<'s>(
        &self,
        finder: Finder,
        function: FunctionId,
        statement: &'s Statement,
    ) -> Vec<Hit<'s>> {
        let (program, mut hits) = (finder.program, Vec::new());
        match &statement.action {
            Action::Declare(it) => {
                self.store(finder, &Object::Variable(*it), Stored::Unset, &mut hits)
            }
            Action::Assign(it, value) => {
                self.store(finder, &Object::Variable(*it), Stored::Value(value), &mut hits)
            }
            Action::Store(object, value) => {
                self.store(finder, object, Stored::Value(value), &mut hits)
            }
            Action::Call(call) => {
                let callee = statement.callee().map(|it| &program.functions[it]);
                if let Some(callee) = callee.filter(|callee| callee.body.is_none()) {
                    let library = behaviour(&callee.name).unwrap_or(Behaviour::USUAL);
                    if callee.is_standard {
                        self.library_call(finder, call, library.writes, &mut hits);
                        // The library may fill the same struct again, as `gmtime` does.
                        if pointed_record(&callee.signature.result)
                            .is_some_and(|it| self.records.contains(&it))
                        {
                            hits.push(hidden(None, Cause::Input, "this call"));
                        }
                    }
                    if self.is_open && is_foreign(callee)
                        || (self.has_escaped || self.is_packed) && library.writes == Writes::Deeply
                        || library.writes == Writes::Text && self.may_be_text()
                        || self.to_cell.contains(&Holder::Extra)
                            && library.writes == Writes::Formatted
                    {
                        hits.push(hidden(None, Cause::Input, "code that may know its address"));
                    }
                }
                if let Some(result) = call.result {
                    self.store(
                        finder,
                        &Object::Variable(result),
                        Stored::Result(Vec::new()),
                        &mut hits,
                    );
                }
            }
            Action::Assembly(assembly) => {
                let is_named = |&it: &VariableId| {
                    self.has_cell(it) || !self.routes(program, &program.variables[it].of).is_empty()
                };
                let leads_here = |it: &Argument| {
                    self.may_point_into(program, &holders(program, &it.value), &it.of)
                };
                if assembly.globals.iter().any(is_named) || assembly.inputs.iter().any(leads_here) {
                    hits.push(hidden(None, Cause::Lost, "inline assembly"));
                }
            }
            Action::Refuse(_) => {
                let words = &program.functions[function].unread_words;
                let is_named = |&it: &VariableId| words.contains(&program.variables[it].name);
                if self.family.cells.iter().chain(&self.family.pointers).any(is_named) {
                    hits.push(hidden(None, Cause::Lost, "code that cannot be read"));
                }
            }
            _ => {}
        }
        hits
    }

    fn may_point_into(&self, program: &Program, holders: &[Holder], of: &Type) -> bool {
        meets(&self.to_cell, holders)
            || meets(&self.to_record, holders)
            || of.target().is_some_and(|it| !self.routes(program, it).is_empty())
    }

    fn store<'s>(
        &self,
        finder: Finder,
        object: &Object,
        stored: Stored<'s>,
        hits: &mut Vec<Hit<'s>>,
    ) {
        let (program, path) = (finder.program, || finder.object(object));
        if self.includes(program, object) {
            return hits.push(Hit { path: path(), stored });
        }
        let (of, before) = (object.of(program), hits.len());
        let mut routes = self.routes(program, of);
        if object.cell().is_some_and(|cell| self.has_cell(cell)) {
            routes.push(vec![Hop::Anywhere]);
        }
        for route in routes {
            let path = path().map(|it| it.joined(&route));
            let stored = match &stored {
                Stored::Value(value) => Stored::Part(value, route),
                Stored::Result(_) => Stored::Result(route),
                other => other.clone(),
            };
            hits.push(Hit { path, stored });
        }
        for part in object.outward() {
            let Object::Field(whole, member) = part else { continue };
            let Some(union) = whole.of(program).record().filter(|it| self.records.contains(it))
            else {
                continue;
            };
            let overlaps = |&it: &VariableId| {
                it != *member
                    && (self.has_cell(it)
                        || !self.routes(program, &program.variables[it].of).is_empty())
            };
            let is_of_other_object =
                !self.unions.contains(&union) && program.variables[*member].of.record().is_some();
            if program.records[union].is_union
                && !is_of_other_object
                && program.records[union].fields.iter().any(overlaps)
            {
                hits.push(hidden(finder.object(whole), Cause::Lost, "this store to a union"));
            }
        }
        let is_pool = |cell| self.pools.contains(&Holder::Address(cell));
        if of.is_aggregate()
            && !matches!(stored, Stored::Unset)
            && object.cell().is_some_and(is_pool)
        {
            hits.push(hidden(None, Cause::Lost, "this store to the array that it lies in"));
        }
        if let Some(pointer) = object.pointer().filter(|_| hits.len() == before)
            && self.is_punned(program, object, &holders(program, pointer))
        {
            hits.push(hidden(finder.pointee(pointer), Cause::Lost, "this store through a pointer"));
        }
    }

    /// Whether a store through a pointer of another type may land on one of the family.
    fn is_punned(&self, program: &Program, object: &Object, holders: &[Holder]) -> bool {
        let Some(outermost) = object.outward().last().map(|it| it.of(program).element()) else {
            return false;
        };
        let Some(record) = outermost.record() else {
            // C lets bytes be stored anywhere, and anything else only where there is one of its
            // type. Code that breaks this rule mostly converts the pointer on the spot.
            let is_bytes = outermost.integer().is_some_and(|it| it.bits == 8);
            let may_land = is_bytes || outermost.target().is_some() == self.of.target().is_some();
            let records = |of: &Type| of.target().and_then(Type::record);
            let bits = |of: &Type| of.width().map(|it| it.bits);
            let is_alike = bits(outermost) == bits(&self.of)
                && records(outermost).zip(records(&self.of)).is_none_or(|(a, b)| a == b);
            let into_record = if is_bytes || is_alike { &self.to_record } else { &self.converted };
            return may_land && (meets(&self.to_cell, holders) || meets(into_record, holders));
        };
        if self.records.contains(&record)
            || !meets(&self.to_record, holders) && !meets(&self.to_cell, holders)
        {
            return false;
        }
        // Two structs that begin alike may stand for each other.
        let own = program.scalars(record);
        let is_stored = |field: VariableId| {
            object.cell() == Some(field) || program.contains(object.of(program), field)
        };
        let is_twin = |&other: &RecordId| {
            let width = |field: VariableId| program.variables[field].of.element().width();
            let common = own.iter().zip(program.scalars(other).iter().copied());
            let mut common = common.take_while(|&(&a, b)| width(a) == width(b));
            common.any(|(&a, b)| is_stored(a) && self.has_cell(b))
        };
        let is_bytes = own
            .iter()
            .all(|&it| program.variables[it].of.element().integer().is_some_and(|it| it.bits == 8));
        let is_beside = |&other: &RecordId| {
            let mut members = program.records[other].fields.iter();
            self.unions.contains(&other)
                && members.any(|&it| program.variables[it].of.element().record() == Some(record))
        };
        meets(&self.to_record, holders)
            && (is_bytes || self.records.iter().any(|it| is_twin(it) || is_beside(it)))
            || meets(&self.to_cell, holders) && own.first().is_some_and(|&it| is_stored(it))
    }

    fn library_call(&self, finder: Finder, call: &Call, writes: Writes, hits: &mut Vec<Hit>) {
        let program = finder.program;
        let (to, size) = extent(program, call).unzip();
        let only = match writes {
            Writes::Nothing | Writes::ArgumentList => return,
            Writes::First => Some(0),
            _ => to,
        };
        for (index, argument) in call.arguments.iter().enumerate() {
            // A pointer to a byte is mostly text, but `%hhn` stores through one.
            let is_number = argument.of.target().and_then(Type::integer).is_some_and(|it| {
                it.bits > 8
                    || self.of.integer() == Some(it)
                        && meets(&self.to_cell, &holders(program, &argument.value))
            });
            if only.is_some_and(|only| only != index)
                || writes == Writes::Formatted && index > 0 && !is_number
            {
                continue;
            }
            let Some(of) = argument.pointer_type() else { continue };
            if only.is_none() && pointed_record(of).is_some_and(|it| self.carriers.contains(&it)) {
                hits.push(hidden(None, Cause::Lost, "this call"));
            }
            if of.target().is_some_and(|it| it.is_const) {
                continue;
            }
            let holders = passed(program, call, argument);
            let mut bases =
                argument.types().filter_map(pointed_record).filter(|it| self.bases.contains(it));
            let is_base = bases.next().is_some();
            let runs_on = |size: &Argument| {
                meets(&self.pools, &holders)
                    || is_base && size.measures.is_none()
                    || size.measures.as_ref().is_some_and(|of| !self.routes(program, of).is_empty())
            };
            if self.may_point_into(program, &holders, of) || size.as_ref().is_some_and(runs_on) {
                let path = finder.pointee(&argument.value).filter(|_| writes != Writes::Deeply);
                hits.push(hidden(path, Cause::Lost, "this call"));
            }
        }
    }
}
