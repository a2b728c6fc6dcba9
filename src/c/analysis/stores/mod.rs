//! All that may change some variables: stores by name, stores of the structs around them, and
//! stores through pointers that may lead there.

mod hits;

pub use self::hits::{Hit, Stored};
use super::addresses::{Holder, Outline, holders, pointed_record};
use super::paths::{Hop, Path};
use super::uses::Use;
use super::{Analysis, Facts};
use crate::base::graph::Set;
use crate::c::program::object::Object;
use crate::c::program::types::{Sort, Type};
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

pub struct Stores {
    family: Family,
    /// The type of each variable of the family.
    pub of: Type,
    /// What may hold the address of one.
    pub to_cell: Set<Holder>,
    /// The structs with one in them.
    pub records: Set<RecordId>,
    /// The structs that those begin with.
    bases: Set<RecordId>,
    /// The unions among them, but for those that have no instance and only serve to convert a
    /// pointer to one struct into a pointer to another.
    pub unions: Set<RecordId>,
    /// What may point into such a struct under another type.
    to_record: Set<Holder>,
    /// Those that get there by way of locals and parameters alone.
    pub converted: Set<Holder>,
    /// The structs with a field that may point to one, as the table of `getopt_long` does.
    pub carriers: Set<RecordId>,
    /// The arrays and globals that the memory of such a struct may be taken from.
    pub pools: Set<Holder>,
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
            matches!(it, Holder::Cell(_) | Holder::Memory(_))
        });
        let mut own: Vec<Holder> =
            family.cells.iter().map(|&cell| Holder::Address(cell)).chain(named).collect();
        let mut to_cell = addresses.copies(own.iter().copied());
        if to_cell.contains(&Holder::Lost) {
            let targets = family.cells.iter().map(|&it| program.variables[it].of.element().clone());
            let pointers = targets.chain([Sort::Void.into()]).map(Type::pointer);
            own.extend(pointers.map(|of| Holder::Memory(Outline::of(&of))));
            to_cell = addresses.copies(own.iter().copied());
        }
        let own = || own.iter().copied();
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
        let is_local =
            |it: &Holder| is_untyped(it) && variable(it).is_some_and(|it| !it.is_shared());
        let locals = addresses.origins(retyped(), is_local);
        let sources = locals.iter().flat_map(|&it| addresses.sources(it));
        let old_names = sources.chain(retyped()).chain(locals.iter().copied()).filter(is_named);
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
        let bases: Set<RecordId> = records.iter().filter_map(first).collect();
        let is_handed =
            records.iter().chain(&bases).copied().any(|it| shared.records.contains(&it))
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
        let is_packed = to_cell.contains(&Holder::Lost)
            || to_cell.iter().chain(&to_record).any(|it| {
                *it == Holder::Extra
                    || variable(it).is_some_and(|it| matches!(it.home, Home::Field(..)))
            });
        Stores {
            is_packed,
            family: family.clone(),
            of,
            to_cell,
            records,
            bases,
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
        uses.extend(
            self.records
                .iter()
                .chain(&self.bases)
                .chain(&self.carriers)
                .map(|&it| Use::Replaces(it)),
        );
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
        if self.is_open || self.is_packed || self.may_be_text() {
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

    /// Whether it is a byte whose address the library may find in a pointer, or may have kept.
    fn may_be_text(&self) -> bool {
        self.of.integer().is_some_and(|it| it.bits == 8)
            && self.to_cell.iter().any(|it| matches!(it, Holder::Memory(_) | Holder::Library))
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

    /// Whether a path may lead to something outside the family. A store to that is no hit.
    pub fn may_be_stranger(&self, analysis: &Analysis, path: &Path) -> bool {
        if let Some(cell) = path.cell() {
            // Nothing but an assignment changes a plain local, and that is drawn anyway.
            let is_plain = path.hops.is_empty()
                && analysis.paths.is_sealed(&analysis.program, path)
                && !analysis.program.variables[cell].is_shared();
            return !self.has_cell(cell) && !is_plain;
        }
        let pointer = path.pointers().last().map(|(_, cell)| Holder::Cell(cell));
        analysis.addresses.origins(pointer, |_| true).iter().any(|origin| match *origin {
            Holder::Address(cell) => !self.has_cell(cell),
            Holder::Record(_) => true,
            // All that the family's own pointers lead to belongs to it.
            Holder::Outside | Holder::Heap => self.family.pointers.is_empty(),
            _ => false,
        })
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
}
