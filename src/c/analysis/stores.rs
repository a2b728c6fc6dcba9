//! All that may change some variables: stores by name, stores of the structs around them, and
//! stores through pointers that may lead there.

use super::addresses::{Holder, extent, holders, passed, pointed_record, scalars};
use super::paths::{Finder, Hop, Path};
use super::targets::is_foreign;
use super::uses::Use;
use super::{Analysis, Facts};
use crate::c::library::{Behaviour, Writes, behaviour};
use crate::c::program::graph::Set;
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Argument, Call, Statement};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::{Cause, Value};
use crate::c::program::{FunctionId, Home, Program, RecordId, VariableId};

/// Some variables that a model follows under one name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Family {
    /// A global, a field, or variables of frames.
    pub cells: Vec<VariableId>,
    /// Pointers to it, where the user knows it by those.
    pub pointers: Vec<VariableId>,
    /// Code without a body is assumed to leave the counter alone, and the pointers on the way to
    /// it.
    pub is_spared: bool,
}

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

pub struct Stores {
    family: Family,
    /// The type of each variable of the family.
    pub of: Type,
    /// What may hold the address of one.
    to_cell: Set<Holder>,
    /// The structs with one in them.
    pub records: Set<RecordId>,
    /// The unions among them, but for those that have no instance and only serve to convert a pointer to one struct into a pointer to another.
    pub unions: Set<RecordId>,
    /// What may point into such a struct under another type.
    to_record: Set<Holder>,
    /// Those that get there by way of locals and parameters alone.
    pub converted: Set<Holder>,
    /// The structs with a field that may point to one, as the table of `getopt_long` does.
    pub carriers: Set<RecordId>,
    /// The arrays and globals that the memory of such a struct may be taken from.
    pools: Set<Holder>,
    /// Whether code without a body may change it.
    is_open: bool,
    /// Whether such code may have its very address.
    has_escaped: bool,
    /// Whether its address may lie in a struct or among the arguments for a `...`, where functions
    /// such as `readv` and `vscanf` find it.
    is_packed: bool,
}

fn meets(set: &Set<Holder>, holders: &[Holder]) -> bool {
    holders.iter().any(|holder| set.contains(holder))
}

fn hidden<'s>(path: Option<Path>, cause: Cause, culprit: &'static str) -> Hit<'s> {
    Hit { path: path.map(|it| it.then(Hop::Anywhere)), stored: Stored::Hidden(cause, culprit) }
}

impl Family {
    pub fn of(cell: VariableId, is_spared: bool) -> Family {
        Family { cells: vec![cell], pointers: Vec::new(), is_spared }
    }
}

impl Stores {
    pub fn new(analysis: &Analysis, family: &Family) -> Stores {
        let Facts { program, addresses, shared, .. } = &**analysis;
        let variable = |holder: &Holder| match *holder {
            Holder::Cell(cell) => Some(&program.variables[cell]),
            _ => None,
        };
        let named = addresses.origins(family.pointers.iter().map(|&it| Holder::Cell(it)), |it| {
            variable(it).is_some()
        });
        let own =
            || family.cells.iter().map(|&cell| Holder::Address(cell)).chain(named.iter().copied());
        let mut to_cell = addresses.copies(own());
        let has_escaped = to_cell.iter().any(|it| shared.passed.contains(it));
        if has_escaped {
            to_cell = addresses.copies(own().chain([Holder::Outside]));
        }
        let is_field = |it: &&VariableId| matches!(program.variables[**it].home, Home::Field(..));
        let fields: Vec<&VariableId> = family.cells.iter().filter(is_field).collect();
        let has_one = |&it: &RecordId| {
            fields.iter().any(|&&field| program.contains(&Sort::Record(it).into(), field))
        };
        let records: Set<RecordId> = program.records.ids().filter(has_one).collect();

        let has_instance = |&it: &RecordId| {
            addresses.converted.iter().all(|&(_, to)| to != it)
                || program.variables.values().any(|own| own.of.element().record() == Some(it))
                || analysis.uses.users(Use::Makes(it)).next().is_some()
        };
        let unions = records
            .iter()
            .copied()
            .filter(|&it| program.records[it].is_union)
            .filter(has_instance)
            .collect();

        // Memory that is taken for such a struct is still known under its old names.
        let retyped =
            || addresses.retyped.iter().filter(|it| records.contains(&it.1)).map(|it| it.0);
        let is_untyped =
            |it: &Holder| variable(it).is_some_and(|it| pointed_record(&it.of).is_none());
        let is_named =
            |it: &Holder| is_untyped(it) && variable(it).is_some_and(|it| !it.is_temporary);
        let is_local = |it: &Holder| is_named(it) && variable(it).is_some_and(|it| !it.is_shared());
        let mut old_names = addresses.origins(retyped(), is_local);
        old_names.extend(retyped().filter(is_named));
        let to_record =
            addresses.copies(records.iter().map(|&it| Holder::Record(it)).chain(old_names));
        let is_in_frame = |it: &Holder| {
            matches!(it, Holder::Record(_)) || variable(it).is_some_and(|it| !it.is_shared())
        };
        let converted =
            addresses.copies_within(records.iter().map(|&it| Holder::Record(it)), is_in_frame);
        let mut pools = addresses.origins(retyped(), |it| {
            variable(it).is_none_or(|it| !matches!(it.home, Home::Field(..)))
        });
        pools.retain(|holder| match *holder {
            Holder::Address(it) => {
                program.variables[it].of.element().integer().is_some()
                    && program.variables[it].of.is_aggregate()
            }
            _ => is_named(holder) && variable(holder).is_some_and(|it| it.is_shared()),
        });
        // The address of a struct that it begins with is as good as its own.
        let first =
            |&it: &RecordId| program.variables[*program.records[it].fields.first()?].of.record();
        let mut handles = records.iter().copied().chain(records.iter().filter_map(first));
        let is_handed = handles.any(|it| shared.records.contains(&it))
            || shared.passed.iter().any(|it| to_record.contains(it));
        let cells = || family.cells.iter().map(|&it| &program.variables[it]);
        let is_open = has_escaped
            || !family.is_spared
                && (is_handed || cells().any(|it| it.is_public))
                && !cells().all(|it| it.of.is_const);
        let pointed = family.pointers.iter().filter_map(|&it| program.variables[it].of.target());
        let of = cells()
            .map(|it| it.of.element())
            .chain(pointed)
            .next()
            .map_or(Sort::Other, |it| it.sort.clone())
            .into();
        let carrier = |it: &Holder| {
            if let Holder::Cell(field) = *it { program.record_of(field) } else { None }
        };
        let carriers = addresses.copies(own()).iter().filter_map(carrier).collect();
        let is_packed = to_cell.iter().chain(&to_record).any(|it| {
            *it == Holder::Extra
                || variable(it).is_some_and(|it| matches!(it.home, Home::Field(..)))
        });
        Stores {
            is_packed,
            family: family.clone(),
            of,
            to_cell,
            records,
            unions,
            to_record,
            carriers,
            converted,
            pools,
            is_open,
            has_escaped,
        }
    }

    /// The functions that may store to one of the family themselves, and with `reads` those that
    /// read one.
    pub fn suspects(&self, analysis: &Analysis, reads: bool) -> Set<FunctionId> {
        let mut uses: Vec<Use> = self.family.cells.iter().map(|&it| Use::Writes(it)).collect();
        if reads {
            uses.extend(self.family.cells.iter().map(|&it| Use::Reads(it)));
        }
        uses.extend(self.records.iter().chain(&self.carriers).map(|&it| Use::Replaces(it)));
        uses.extend(
            self.to_cell
                .iter()
                .chain(&self.to_record)
                .chain(&self.pools)
                .map(|&it| Use::Follows(it)),
        );
        uses.extend(self.pools.iter().filter_map(|pool| match *pool {
            Holder::Address(array) => Some(Use::Writes(array)),
            _ => None,
        }));
        if self.is_open || self.is_packed {
            uses.push(Use::CallsOutside);
        }
        uses.push(Use::IsOpaque);
        uses.into_iter()
            .flat_map(|it| analysis.uses.users(it))
            .filter(|&it| analysis.sees(it))
            .collect()
    }

    /// The functions that may assign one of the family, by its name or through a pointer to it.
    pub fn setters(&self, analysis: &Analysis) -> Set<FunctionId> {
        let by_name = self.family.cells.iter().map(|&it| Use::Writes(it));
        let uses = by_name.chain(self.to_cell.iter().map(|&it| Use::Follows(it)));
        uses.flat_map(|it| analysis.uses.users(it)).filter(|&it| analysis.sees(it)).collect()
    }

    pub fn has_cell(&self, cell: VariableId) -> bool {
        self.family.cells.contains(&cell)
    }

    /// Whether an object is one of the family, or may be.
    pub fn includes(&self, program: &Program, object: &Object) -> bool {
        let of = object.of(program);
        match object {
            Object::Behind(pointer, _) => {
                of.width() == self.of.width()
                    && of.target().is_some() == self.of.target().is_some()
                    && meets(&self.to_cell, &holders(program, pointer))
            }
            _ => !of.is_aggregate() && object.cell().is_some_and(|cell| self.has_cell(cell)),
        }
    }

    /// The hops from an object of a type to each of the family within it.
    pub fn routes(&self, program: &Program, of: &Type) -> Vec<Vec<Hop>> {
        let mut routes = Vec::new();
        let Some(record) = of.element().record().filter(|it| self.records.contains(it)) else {
            return routes;
        };
        for &field in &program.records[record].fields {
            let own = &program.variables[field].of;
            let mut start = Path::new(field).field(program, field).hops.to_vec();
            if self.has_cell(field) {
                if own.is_aggregate() {
                    start.push(Hop::Anywhere);
                }
                routes.push(start);
            } else {
                routes.extend(
                    self.routes(program, own).into_iter().map(|rest| [&start[..], &rest].concat()),
                );
            }
        }
        if of.record().is_none() {
            routes.iter_mut().for_each(|route| route.insert(0, Hop::Anywhere));
        }
        routes
    }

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
            // C lets bytes be stored anywhere, and anything else only where there is one of its type. Code that breaks this rule mostly converts the pointer on the spot.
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
        let own = scalars(program, record);
        let is_stored = |field: VariableId| {
            object.cell() == Some(field) || program.contains(object.of(program), field)
        };
        let is_twin = |&other: &RecordId| {
            let width = |field: VariableId| program.variables[field].of.element().width();
            let common = own.iter().zip(scalars(program, other));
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
            Writes::Nothing => return,
            Writes::First => Some(0),
            _ => to,
        };
        for (index, argument) in call.arguments.iter().enumerate() {
            let is_number =
                argument.of.target().and_then(Type::integer).is_some_and(|it| it.bits > 8);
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
            let runs_on = |size: &Argument| {
                meets(&self.pools, &holders)
                    || size.measures.as_ref().is_some_and(|of| !self.routes(program, of).is_empty())
            };
            if self.may_point_into(program, &holders, of) || size.as_ref().is_some_and(runs_on) {
                hits.push(hidden(finder.pointee(&argument.value), Cause::Lost, "this call"));
            }
        }
    }
}
