//! What code without a body is handed: functions that it may call, and structs that it may change.

use rustc_hash::{FxHashMap, FxHashSet};

use super::addresses::{Addresses, Holder, Outline, holders, may_be_function, pointed_record};
use crate::base::graph::{Graph, Set, closure};
use crate::c::program::statement::{Argument, Call, Callee};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, Program, RecordId, VariableId};

/// What a run from the entries shares with code without a body.
#[derive(Default)]
pub struct Shared {
    /// The structs that such code is handed, or has handed out.
    pub records: Set<RecordId>,
    /// Where the pointers come from that it is handed.
    pub passed: Set<Holder>,
}

/// The functions that one call hands over.
#[derive(Default)]
pub struct Gift {
    pub functions: Set<FunctionId>,
    /// Those among them that are given as such, or in a struct that is made to be given.
    pub parted_with: Set<FunctionId>,
    /// Those that lie further inside, where the program never calls them itself.
    pub uncalled: Set<FunctionId>,
    /// The structs that come with them, and are no mere tables of functions.
    pub objects: Vec<RecordId>,
    /// Those structs, and all that they lead to.
    pub within_reach: Set<RecordId>,
}

/// How the types of a program lead to functions.
pub struct Layout<'p> {
    program: &'p Program,
    /// From a struct to those in it, and to those that it points to.
    leads: Graph<RecordId>,
    /// The fields that some call of the program takes its function from.
    called: FxHashSet<VariableId>,
    /// For a struct: all that it leads to, and the fields there that only outside code can call.
    beyond: FxHashMap<RecordId, (Set<RecordId>, Vec<VariableId>)>,
}

/// The struct at the end of any pointers and arrays.
pub fn last_record(of: &Type) -> Option<RecordId> {
    match &of.sort {
        Sort::Pointer(inner) | Sort::Array(inner, _) => last_record(inner),
        _ => of.record(),
    }
}

pub fn functions_in(addresses: &Addresses, node: Holder) -> impl Iterator<Item = FunctionId> {
    addresses.held_by(node).filter_map(|held| match held {
        Holder::Function(function) => Some(function),
        _ => None,
    })
}

impl<'p> Layout<'p> {
    pub fn new(program: &'p Program, addresses: &Addresses) -> Layout<'p> {
        let (mut leads, mut pointers) = (Graph::default(), Vec::new());
        for (id, record) in program.records.iter() {
            let others =
                record.fields.iter().filter_map(|&it| last_record(&program.variables[it].of));
            others.for_each(|other| _ = leads.add(id, other));
        }
        program.walk(|_, statement| {
            if let Some(Call { callee: Callee::Pointer(pointer, _), .. }) = statement.call() {
                pointers.extend(holders(program, pointer));
            }
        });
        let origins = addresses.origins(pointers, |_| true).into_iter();
        let called = origins.filter_map(|origin| match origin {
            Holder::Cell(cell) => Some(cell),
            _ => None,
        });
        Layout { program, leads, called: called.collect(), beyond: FxHashMap::default() }
    }

    pub fn reach(&self, records: impl IntoIterator<Item = RecordId>) -> Set<RecordId> {
        self.leads.reach(records)
    }

    /// The fields in a struct that may hold a function.
    pub fn slots(&self, record: RecordId) -> Vec<VariableId> {
        let mut slots = self.program.scalars(record).to_vec();
        slots.retain(|&field| may_be_function(&self.program.variables[field].of));
        slots
    }

    /// Whether a struct holds nothing but functions.
    pub fn is_table(&self, record: RecordId) -> bool {
        let count = self.program.scalars(record).len();
        count > 0 && self.slots(record).len() == count
    }

    pub fn is_called(&self, field: VariableId) -> bool {
        self.called.contains(&field)
    }

    fn beyond(&mut self, record: RecordId) -> &(Set<RecordId>, Vec<VariableId>) {
        if !self.beyond.contains_key(&record) {
            let records = self.reach([record]);
            let mut slots: Vec<VariableId> =
                records.iter().flat_map(|&it| self.slots(it)).collect();
            slots.retain(|&it| {
                !self.is_called(it) && self.program.variables[it].of.element().signature().is_some()
            });
            self.beyond.insert(record, (records, slots));
        }
        &self.beyond[&record]
    }

    /// Outside code finds the functions in the struct itself, and in the tables that it
    /// points to. Further away, it finds only those that the program never calls: the program's own
    /// machinery, such as the methods of a parser's input, is not for others to call.
    fn add_record(
        &mut self,
        addresses: &Addresses,
        record: RecordId,
        is_typed: bool,
        gift: &mut Gift,
    ) {
        let (program, fields) = (self.program, self.program.scalars(record));
        let is_table = self.is_table(record);
        if is_typed {
            let of = |&field: &VariableId| &program.variables[field].of;
            let tables = fields.iter().map(of).filter(|of| {
                of.target().is_some_and(|it| {
                    it.is_const || it.record().is_some_and(|it| self.is_table(it))
                })
            });
            let arrays = fields
                .iter()
                .filter_map(|it| of(it).target()?.target())
                .filter(|it| it.signature().is_some());
            for function in arrays {
                let node = Holder::Memory(Outline::of(&function.clone().pointer()));
                gift.functions.extend(functions_in(addresses, node));
            }
            for slot in
                tables.filter_map(pointed_record).chain([record]).flat_map(|it| self.slots(it))
            {
                let functions = || functions_in(addresses, Holder::Cell(slot));
                gift.functions.extend(functions());
                if is_table || !self.is_called(slot) {
                    gift.parted_with.extend(functions());
                }
            }
        }
        let (records, slots) = self.beyond(record);
        gift.within_reach.extend(records);
        gift.uncalled
            .extend(slots.iter().flat_map(|&it| functions_in(addresses, Holder::Cell(it))));
    }

    /// Adds the functions in the structs that a call is handed as `void *`: the `untyped`
    /// arguments, and those in fields of its other arguments.
    pub fn add_untyped(
        &mut self,
        addresses: &Addresses,
        call: &Call,
        untyped: &[RecordId],
        gift: &mut Gift,
    ) {
        untyped.iter().for_each(|&record| self.add_record(addresses, record, true, gift));
        let records = call.arguments.iter().filter_map(|it| pointed_record(&it.of));
        for slot in records.flat_map(|it| self.slots(it)).collect::<Vec<_>>() {
            for held in addresses.held_by(Holder::Cell(slot)) {
                if let Holder::Record(inner) = held {
                    self.add_record(addresses, inner, false, gift);
                }
            }
        }
        gift.functions.extend(&gift.uncalled);
    }

    pub fn gift(&mut self, addresses: &Addresses, call: &Call) -> Gift {
        let (program, mut gift) = (self.program, Gift::default());
        let is_pointer = |it: &&Argument| {
            it.value != Value::FALSE && it.types().any(|it| it.integer().is_none())
        };
        for argument in call.arguments.iter().filter(is_pointer) {
            let before = gift.parted_with.len();
            let mut nodes = holders(program, &argument.value);
            let inner = argument.types().filter_map(Type::target).filter(|it| may_be_function(it));
            nodes.extend(inner.map(|of| Holder::Memory(Outline::of(of))));
            for held in
                nodes.into_iter().flat_map(|node| addresses.held_by(node)).collect::<Set<_>>()
            {
                match held {
                    Holder::Function(function) if argument.types().any(leads_to_function) => {
                        gift.parted_with.insert(function);
                    }
                    Holder::Record(record) if pointed_record(&argument.of).is_none() => {
                        self.add_record(addresses, record, false, &mut gift)
                    }
                    _ => {}
                }
            }
            for record in argument.types().filter_map(last_record) {
                self.add_record(addresses, record, true, &mut gift);
            }
            if gift.parted_with.len() == before {
                // A struct is also known as the one that it begins with.
                let first = |it: RecordId| {
                    program.records[it]
                        .fields
                        .first()
                        .and_then(|&it| program.variables[it].of.record())
                };
                let own = argument
                    .types()
                    .filter_map(last_record)
                    .filter(|_| last_record(&argument.of).is_some());
                gift.objects.extend(closure(own, first));
            }
        }
        // A function that is handed over may hand out a further one.
        gift.parted_with = closure(gift.parted_with, |function| {
            let result = program.functions[function].result;
            match may_be_function(&program.variables[result].of) {
                true => Vec::from_iter(functions_in(addresses, Holder::Cell(result))),
                false => Vec::new(),
            }
        });
        gift.functions.extend(gift.parted_with.iter().chain(&gift.uncalled));
        gift
    }
}

/// A `va_list` is of the sort `Other`.
fn leads_to_function(of: &Type) -> bool {
    may_be_function(of) || of.sort == Sort::Other || of.target().is_some_and(leads_to_function)
}
