//! The graph of copies: where each address may flow.
//!
//! One graph serves the whole program, whatever the order of its statements. A field is one node
//! for all instances of its struct, and so are all objects of one type that are reached through a
//! bare pointer. The addresses of functions are carried along the edges as those are added, since
//! they decide which further edges there are. All other addresses are traced on demand.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use super::memory::{Allocations, Contents};
use crate::c::library::{Behaviour, Returns, Writes, behaviour};
use crate::c::program::graph::{Graph, Set};
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Argument, Call, Callee, Statement, walk};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::{Operator, Value};
use crate::c::program::{FunctionId, Home, Program, RecordId, VariableId};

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
    Address(VariableId),
    /// A pointer into a struct that has lost its type.
    Record(RecordId),
    Function(FunctionId),
    /// Code without a body.
    Outside,
}

#[derive(Default)]
pub struct Addresses {
    forward: Graph<Holder>,
    backward: Graph<Holder>,
    edges: usize,
    /// The functions, the structs with functions in them, and `Outside`, that each node may hold.
    held: FxHashMap<Holder, Set<Holder>>,
    /// The variables and fields whose own address is taken, or that of a part.
    exposed: FxHashSet<VariableId>,
    /// What is converted to a pointer to a struct.
    pub retyped: Set<(Holder, RecordId)>,
    /// The structs of which a pointer to the first is converted to a pointer to the second.
    pub converted: Set<(RecordId, RecordId)>,
    /// What is converted to a pointer to a pointer to a function, with the type of the latter.
    taken_for_slots: Set<(Holder, Outline)>,
    pub taken: Set<FunctionId>,
    /// The structs with a pointer to a function in them.
    has_function: FxHashSet<RecordId>,
    /// The fewest bits of an integer that a pointer is converted to.
    address_bits: Option<u32>,
    punned: FxHashSet<(RecordId, RecordId)>,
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

/// The fields of an object that are no structs, in order, with one for all elements of an array.
pub fn scalars(program: &Program, record: RecordId) -> Vec<VariableId> {
    let within = |&field: &VariableId| match program.variables[field].of.element().record() {
        Some(inner) => scalars(program, inner),
        None => vec![field],
    };
    program.records[record].fields.iter().flat_map(within).collect()
}

/// The unions that an object lies in.
pub fn unions<'a>(program: &'a Program, object: &'a Object) -> impl Iterator<Item = RecordId> {
    let records = object.outward().skip(1).filter_map(|whole| whole.of(program).record());
    records.filter(|&record| program.records[record].is_union)
}

pub fn node(program: &Program, object: &Object) -> Holder {
    object.cell().map_or_else(|| Holder::Memory(Outline::of(object.of(program))), Holder::Cell)
}

/// Adds the nodes whose addresses a value may be.
pub fn add_holders(program: &Program, value: &Value, out: &mut Vec<Holder>) {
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

impl Addresses {
    pub fn new(program: &Program, allocations: &Allocations) -> Addresses {
        let mut this = Addresses::default();
        let has_function = |&record: &RecordId| {
            let is_function =
                |&it: &VariableId| program.variables[it].of.element().signature().is_some();
            scalars(program, record).iter().any(is_function)
        };
        this.has_function = program.records.ids().filter(has_function).collect();
        let each_statement = |visit: &mut dyn FnMut(Option<FunctionId>, &Statement)| {
            program.walk(|function, statement| visit(Some(function), statement));
            for block in program.initialisers.values() {
                walk(block, &mut |statement| visit(None, statement));
            }
        };
        each_statement(&mut |_, statement| {
            statement.walk_values(&mut |value| {
                if let Value::Cast(cast) = value
                    && let Sort::Integer(width) = cast.2.sort
                {
                    this.address_bits = Some(this.address_bits.unwrap_or(64).min(width.bits));
                }
            });
        });
        each_statement(&mut |function, statement| {
            statement.walk_values(&mut |value| this.note(program, value));
            match (&statement.action, function) {
                (Action::Assign(target, value), _) => {
                    this.copy(program, value, Holder::Cell(*target))
                }
                (Action::Store(object, value), _) => {
                    this.copy(program, value, node(program, object))
                }
                (Action::Return(value), Some(function)) => {
                    this.copy(program, value, Holder::Cell(program.functions[function].result))
                }
                (Action::Call(call @ Call { callee: Callee::Function(callee), .. }), _) => {
                    let contents = allocations.calls.get(&call.id).copied();
                    let is_allocator = contents.is_some_and(|it| {
                        it == Contents::Resized || allocations.assumed.contains_key(&call.id)
                    });
                    this.add_call(program, call, *callee, contents.filter(|_| is_allocator));
                }
                _ => {}
            }
        });
        for (_, union) in program.records.iter().filter(|(_, record)| record.is_union) {
            let members: Vec<&Type> =
                union.fields.iter().map(|&it| &program.variables[it].of).collect();
            for (&a, first) in union.fields.iter().zip(&members) {
                for (&b, second) in union.fields.iter().zip(&members).filter(|it| *it.0 != a) {
                    this.overlay(program, (Holder::Cell(a), first), (Holder::Cell(b), second));
                }
            }
        }
        this
    }

    fn can_hold(&self, program: &Program, node: Holder) -> bool {
        let Holder::Cell(cell) = node else { return true };
        match program.variables[cell].of.element().sort {
            Sort::Pointer(_) | Sort::Other => true,
            Sort::Integer(width) => self.address_bits.is_some_and(|bits| width.bits >= bits),
            _ => false,
        }
    }

    /// Adds an edge, and carries the functions along it.
    pub fn add(&mut self, program: &Program, from: Holder, to: Holder) {
        if from == to || !self.can_hold(program, from) || !self.can_hold(program, to) {
            return;
        }
        if !self.forward.add(from, to) {
            return;
        }
        self.backward.add(to, from);
        self.edges += 1;
        let mut waiting: Vec<_> = self.held_by(from).map(|address| (to, address)).collect();
        while let Some((node, address)) = waiting.pop() {
            // No function is called through a pointer to a struct.
            let is_data = match node {
                Holder::Cell(it) => pointed_record(program.variables[it].of.element()).is_some(),
                _ => false,
            };
            if !(is_data && matches!(address, Holder::Function(_)))
                && self.held.entry(node).or_default().insert(address)
            {
                waiting.extend(self.forward.successors(node).map(|next| (next, address)));
            }
        }
    }

    /// The functions, the structs with functions in them, and `Outside`, that a node may hold.
    pub fn held_by(&self, node: Holder) -> impl Iterator<Item = Holder> + use<'_> {
        let is_carried = match node {
            Holder::Function(_) | Holder::Outside => true,
            Holder::Record(record) => self.has_function.contains(&record),
            _ => false,
        };
        self.held.get(&node).into_iter().flatten().copied().chain(is_carried.then_some(node))
    }

    fn copy(&mut self, program: &Program, value: &Value, to: Holder) {
        if self.can_hold(program, to) {
            holders(program, value).into_iter().for_each(|from| self.add(program, from, to));
        }
    }

    /// Lets what is stored under one type be read under another.
    fn overlay(
        &mut self,
        program: &Program,
        (a, first): (Holder, &Type),
        (b, second): (Holder, &Type),
    ) {
        let parts = |node: Holder, of: &Type| match of.element().record() {
            Some(record) => scalars(program, record).into_iter().map(Holder::Cell).collect(),
            None => vec![node],
        };
        // An array lies over as many parts of the other type as it takes.
        let (firsts, seconds) = (parts(a, first), parts(b, second));
        let is_array = |node: &Holder| matches!(*node, Holder::Cell(it) if program.variables[it].of.is_aggregate() && program.variables[it].of.element().signature().is_some());
        let mut pairs: Vec<(Holder, Holder)> =
            firsts.iter().copied().zip(seconds.iter().copied()).collect();
        if firsts.iter().chain(&seconds).any(is_array) {
            let all = firsts.iter().flat_map(|&from| seconds.iter().map(move |&to| (from, to)));
            pairs.extend(all.filter(|(from, to)| is_array(from) || is_array(to)));
        }
        for (from, to) in pairs {
            self.add(program, from, to);
            if let Holder::Cell(cell) = from
                && let Some(record) = pointed_record(program.variables[cell].of.element())
            {
                self.add(program, Holder::Record(record), to);
            }
        }
    }

    fn overlay_both_ways(&mut self, program: &Program, a: &Type, b: &Type) {
        let [a, b] = [a, b].map(|of| (Holder::Memory(Outline::of(of)), of));
        self.overlay(program, a, b);
        self.overlay(program, b, a);
    }

    /// Notes the addresses that a value takes, and the types that it lays over each other.
    fn note(&mut self, program: &Program, value: &Value) {
        match value {
            Value::Function(function) => _ = self.taken.insert(*function),
            Value::Address(object) => {
                self.exposed.extend(object.outward().filter_map(|it| match it {
                    Object::Variable(variable) => Some(*variable),
                    _ => None,
                }));
                let Some(cell) = object.cell() else { return };
                self.exposed.insert(cell);
                let of = program.variables[cell].of.element();
                let (own, memory) = (Holder::Cell(cell), Holder::Memory(Outline::of(of)));
                self.add(program, own, memory);
                if !of.is_const {
                    self.add(program, memory, own);
                }
            }
            Value::Cast(cast) => {
                if let Some(record) = pointed_record(&cast.2) {
                    self.retyped
                        .extend(holders(program, &cast.0).into_iter().map(|it| (it, record)));
                    self.converted.extend(pointed_record(&cast.1).map(|it| (it, record)));
                }
                if let Some((from, to)) = cast.1.target().zip(cast.2.target()) {
                    self.note_conversion(program, &cast.0, from, to);
                }
            }
            _ => {}
        }
    }

    /// Notes that a pointer to one type is taken for a pointer to another.
    fn note_conversion(&mut self, program: &Program, pointer: &Value, from: &Type, to: &Type) {
        let is_slot = |of: &Type| of.target().is_some() && of.signature().is_some();
        if is_slot(to) {
            let slots = holders(program, pointer).into_iter();
            self.taken_for_slots.extend(slots.map(|it| (it, Outline::of(to))));
        }
        if from.sort == Sort::Void || to.sort == Sort::Void {
            // Generic code stores a `void *` into the variable whose address it is given.
            if is_slot(from)
                && matches!(pointer, Value::Address(it) if !matches!(**it, Object::Element(..)))
            {
                self.overlay_both_ways(program, from, &Type::from(Sort::Void).pointer());
            }
        } else if from.element().target().or(to.element().target()).is_some() {
            self.overlay_both_ways(program, from, to);
        }
    }

    /// Joins the functions in a struct with those behind a bare pointer, where that points into the struct, as it does after `offsetof`.
    fn join_slots(&mut self, program: &Program) {
        for (holder, outline) in self.taken_for_slots.clone() {
            for held in self.held_by(holder).collect::<Vec<_>>() {
                let Holder::Record(record) = held else { continue };
                for slot in scalars(program, record) {
                    if Outline::of(&program.variables[slot].of) == outline {
                        self.add(program, Holder::Cell(slot), Holder::Memory(outline));
                        self.add(program, Holder::Memory(outline), Holder::Cell(slot));
                    }
                }
            }
        }
    }

    /// Joins the fields of two structs with functions in them, where a pointer to one is taken for
    /// a pointer to the other.
    pub fn join_puns(&mut self, program: &Program) {
        self.join_slots(program);
        let retyped = self.retyped.iter().filter(|(_, record)| self.has_function.contains(record));
        let pairs = retyped.flat_map(|&(holder, record)| {
            self.held_by(holder).filter_map(move |held| match held {
                Holder::Record(other) if other != record => Some((other, record)),
                _ => None,
            })
        });
        let has_functions =
            |(a, b): &(RecordId, RecordId)| [a, b].iter().all(|it| self.has_function.contains(it));
        let pairs = pairs.chain(self.converted.iter().copied().filter(has_functions));
        let pairs: Set<_> = pairs.filter(|pair| !self.punned.contains(pair)).collect();
        for &(a, b) in &pairs {
            self.punned.insert((a, b));
            // Only the fields that both begin with can stand for each other.
            let kind = |field: VariableId| {
                let of = program.variables[field].of.element();
                (of.integer(), of.signature().is_some())
            };
            let common = scalars(program, a).into_iter().zip(scalars(program, b));
            for (a, b) in common.take_while(|&(a, b)| kind(a) == kind(b)).filter(|it| kind(it.0).1)
            {
                self.add(program, Holder::Cell(a), Holder::Cell(b));
                self.add(program, Holder::Cell(b), Holder::Cell(a));
            }
        }
    }

    /// Adds what a call of one function copies. An allocator gives each caller another address, so
    /// nothing flows from its result.
    pub fn add_call(
        &mut self,
        program: &Program,
        call: &Call,
        callee: FunctionId,
        new: Option<Contents>,
    ) {
        let (function, result) = (&program.functions[callee], call.result.map(Holder::Cell));
        function.namesakes.iter().for_each(|&it| self.add_call(program, call, it, new));
        let library =
            function.is_standard.then(|| behaviour(&function.name).unwrap_or(Behaviour::USUAL));
        for (index, argument) in call.arguments.iter().enumerate() {
            let mut targets = Vec::new();
            match (&function.body, library) {
                (Some(_), _) => targets.push(
                    function.parameters.get(index).map_or(Holder::Extra, |&it| Holder::Cell(it)),
                ),
                (None, Some(library)) => {
                    let hands_on =
                        library.returns == Returns::Plainly && argument.of.target().is_some();
                    if hands_on {
                        targets.extend(result);
                    }
                    if library.keeps {
                        targets.push(Holder::Library);
                    }
                    self.add_library_store(program, call, index, library.writes);
                }
                (None, None) => {}
            }
            let is_old_memory = argument.of.target().is_some_and(|it| it.sort == Sort::Void);
            if new == Some(Contents::Resized) && is_old_memory {
                targets.extend(result);
            }
            if targets.is_empty() {
                continue;
            }
            let mut holders = passed(program, call, argument);
            // Without a parameter of its type, the callee may take it for anything.
            let parameter = function.parameters.get(index).map(|&it| &program.variables[it].of);
            if parameter.is_none_or(|of| pointed_record(of) != pointed_record(&argument.of)) {
                holders.extend(pointed_record(&argument.of).map(Holder::Record));
            }
            for target in targets {
                holders.iter().for_each(|&from| self.add(program, from, target));
            }
        }
        let returned = match (&function.body, library.map(|it| it.returns)) {
            _ if new.is_some() || !function.namesakes.is_empty() => return,
            (Some(_), _) => Holder::Cell(function.result),
            (None, Some(Returns::Kept)) => Holder::Library,
            (None, Some(Returns::Memory { .. })) => return,
            (None, _) => Holder::Outside,
        };
        if let Some(result) = result {
            self.add(program, returned, result);
        }
    }

    /// Adds what the C library moves from one argument into the memory behind another.
    fn add_library_store(&mut self, program: &Program, call: &Call, index: usize, writes: Writes) {
        let behind = |index: usize| {
            let argument = call.arguments.get(index)?;
            let mut of = &argument.of;
            let mut value = &argument.value;
            while let Value::Cast(cast) = value {
                (value, of) = (&cast.0, &cast.1);
            }
            of.target()
        };
        match (writes, behind(0)) {
            (Writes::Copies { .. }, Some(first)) if index == 1 => {
                let is_typed = |of: &&Type| of.is_aggregate() || of.target().is_some();
                if let Some(second) = behind(1).filter(|it| is_typed(it) && is_typed(&first)) {
                    self.overlay_both_ways(program, first, second);
                }
            }
            (Writes::Exchanges, Some(first)) if first.target().is_some() => {
                let memory = Holder::Memory(Outline::of(first));
                if index > 0 {
                    self.copy(program, &call.arguments[index].value, memory);
                }
                if let Some(it) = call.result {
                    self.add(program, memory, Holder::Cell(it));
                }
            }
            _ => {}
        }
    }

    pub fn edges(&self) -> usize {
        self.edges
    }

    pub fn is_exposed(&self, cell: VariableId) -> bool {
        self.exposed.contains(&cell)
    }

    /// The nodes, and all that they may be copied to.
    pub fn copies(&self, nodes: impl IntoIterator<Item = Holder>) -> Set<Holder> {
        self.forward.reach(nodes)
    }

    /// The same, by way of nodes that pass a test.
    pub fn copies_within(
        &self,
        nodes: impl IntoIterator<Item = Holder>,
        passes: impl Fn(&Holder) -> bool,
    ) -> Set<Holder> {
        self.forward.reach_within(nodes, passes)
    }

    /// The nodes, and all that they may have been copied from by way of nodes that pass a test.
    pub fn origins(
        &self,
        nodes: impl IntoIterator<Item = Holder>,
        passes: impl Fn(&Holder) -> bool,
    ) -> Set<Holder> {
        self.backward.reach_within(nodes, passes)
    }
}
