//! The graph of copies: where each address may flow.
//!
//! One graph serves the whole program, whatever the order of its statements. A field is one node
//! for all instances of its struct, and so are all objects of one type that are reached through a
//! bare pointer. The addresses of functions are carried along the edges as those are added, since
//! they decide which further edges there are. All other addresses are traced on demand.

mod calls;
mod nodes;
mod puns;

use rustc_hash::{FxHashMap, FxHashSet};

use self::nodes::node;
pub use self::nodes::{
    Holder, Outline, extent, holders, may_be_function, passed, pointed_record, unions,
};
use super::memory::Allocations;
use crate::base::graph::{Graph, Set};
use crate::c::library::Contents;
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Call, Callee, Statement, walk};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, Program, RecordId, VariableId};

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
    /// The same, where one pointer is read as the other without a cast.
    alike: Set<(RecordId, RecordId)>,
    /// The types of the pointers to functions that a converted pointer leads to.
    sought: Set<Outline>,
    /// What may be copied as bytes, where one side of the copy has no known type.
    copied: Set<Holder>,
    pub taken: Set<FunctionId>,
    /// The structs with a pointer to a function in them.
    has_function: FxHashSet<RecordId>,
    /// The fewest bits of an integer that a pointer is converted to.
    address_bits: Option<u32>,
    punned: FxHashSet<(RecordId, RecordId)>,
}

impl Addresses {
    pub fn new(program: &Program, allocations: &Allocations) -> Addresses {
        let mut this = Addresses::default();
        let has_function = |&record: &RecordId| {
            let is_function =
                |&it: &VariableId| program.variables[it].of.element().signature().is_some();
            program.scalars(record).iter().any(is_function)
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
                    if *value == Value::NextArgument {
                        this.note_slots(
                            program,
                            &Sort::Other.into(),
                            &program.variables[*target].of,
                        );
                    }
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
        this.add(program, Holder::Lost, Holder::Untyped);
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
        let is_number = match to {
            Holder::Cell(it) => program.variables[it].of.element().integer().is_some(),
            _ => true,
        };
        // It is not known which part of an object each of these becomes.
        if let Value::Opaque(parts) = value
            && !is_number
        {
            let to = if self.can_hold(program, to) { to } else { Holder::Lost };
            parts.iter().for_each(|part| self.copy(program, part, to));
        } else if self.can_hold(program, to) {
            holders(program, value).into_iter().for_each(|from| self.add(program, from, to));
        }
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
                // A `const` member of new memory gets its value through a pointer.
                if !of.is_const || program.record_of(cell).is_some() {
                    self.add(program, memory, own);
                }
            }
            Value::Cast(cast) => {
                if let Some(record) = pointed_record(&cast.2) {
                    self.retyped
                        .extend(holders(program, &cast.0).into_iter().map(|it| (it, record)));
                    self.converted.extend(pointed_record(&cast.1).map(|it| (it, record)));
                }
                if cast.1.signature().is_some() && cast.2.signature().is_none() {
                    self.copy(program, &cast.0, Holder::Untyped);
                }
                if cast.0.constant().is_none() {
                    self.note_slots(program, &cast.1, &cast.2);
                }
                if let Some((from, to)) = cast.1.target().zip(cast.2.target()) {
                    self.note_conversion(program, &cast.0, from, to);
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

    /// What a node is copied from directly.
    pub fn sources(&self, node: Holder) -> impl Iterator<Item = Holder> + use<'_> {
        self.backward.successors(node)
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
