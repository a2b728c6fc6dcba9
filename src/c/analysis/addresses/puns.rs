//! The edges that come from reading memory under another type: unions, casts and `offsetof`.

use super::nodes::{may_be_function, node};
use super::{Addresses, Holder, Outline, holders, pointed_record};
use crate::base::graph::Set;
use crate::c::program::object::Object;
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::program::{Program, RecordId, VariableId};

/// Whether it is a pointer to a function.
fn is_slot(of: &Type) -> bool {
    of.target().is_some() && of.signature().is_some()
}

impl Addresses {
    /// Lets what is stored under one type be read under another.
    pub(super) fn overlay<'t>(
        &mut self,
        program: &'t Program,
        (a, first): (Holder, &'t Type),
        (b, second): (Holder, &'t Type),
    ) {
        let parts = |node: Holder, of: &Type| match of.element().record() {
            Some(record) => program.scalars(record).iter().copied().map(Holder::Cell).collect(),
            None => vec![node],
        };
        let (firsts, seconds) = (parts(a, first), parts(b, second));
        let of = |node: Holder, whole: &'t Type| match node {
            Holder::Cell(cell) => &program.variables[cell].of,
            _ => whole,
        };
        for (&from, &to) in firsts.iter().zip(&seconds) {
            self.add(program, from, to);
            if let Some(record) = pointed_record(of(from, first).element()) {
                self.add(program, Holder::Record(record), to);
                self.alike.extend(pointed_record(of(to, second).element()).map(|it| (record, it)));
            }
        }
        // Offsets are not known, so the order of the fields may pair a function with the wrong one.
        let are_slots = [first, second].iter().all(|it| it.signature().is_some());
        if first.element().sort != second.element().sort && !are_slots {
            for from in
                firsts.into_iter().filter(|&it| of(it, first).element().signature().is_some())
            {
                self.add(program, from, Holder::Untyped);
            }
        }
    }

    pub(super) fn overlay_both_ways(&mut self, program: &Program, a: &Type, b: &Type) {
        let [a, b] = [a, b].map(|of| (Holder::Memory(Outline::of(of)), of));
        self.overlay(program, a, b);
        self.overlay(program, b, a);
    }

    /// Notes that bytes are copied from behind one pointer to behind another, each with the type
    /// that it points to.
    pub(super) fn note_copy(
        &mut self,
        program: &Program,
        to: (&Value, &Type),
        from: (&Value, &Type),
    ) {
        let is_typed = |of: &Type| of.is_aggregate() || of.target().is_some();
        if is_typed(to.1) && is_typed(from.1) {
            return self.overlay_both_ways(program, to.1, from.1);
        }
        self.copied.extend(holders(program, from.0));
        if from.1.target().is_some() {
            let source = Object::behind(program, from.0.uncast().clone(), from.1.clone());
            self.add(program, node(program, &source), Holder::Lost);
        }
        for ((_, typed), (untyped, _)) in [(to, from), (from, to)] {
            for holder in holders(program, untyped) {
                match (holder, typed.record().filter(|it| self.has_function.contains(it))) {
                    (Holder::Record(other), Some(_)) => {
                        self.overlay_both_ways(program, typed, &Sort::Record(other).into())
                    }
                    (_, Some(record)) => _ = self.copied_with.insert((holder, record)),
                    _ if is_slot(typed) => {
                        _ = self.taken_for_slots.insert((holder, Outline::of(typed)))
                    }
                    _ => {}
                }
            }
        }
    }

    /// Notes that a pointer to one type is taken for a pointer to another.
    pub(super) fn note_conversion(
        &mut self,
        program: &Program,
        pointer: &Value,
        from: &Type,
        to: &Type,
    ) {
        // A loop of the program's own may copy what it sees as bytes.
        if from.sort == Sort::Void && to.integer().is_some_and(|it| it.bits == 8) {
            self.copied.extend(holders(program, pointer));
        }
        if is_slot(to) {
            let slots = holders(program, pointer).into_iter();
            self.taken_for_slots.extend(slots.map(|it| (it, Outline::of(to))));
        }
        if from.sort != Sort::Void
            && to.sort != Sort::Void
            && from.element().target().or(to.element().target()).is_some()
        {
            self.overlay_both_ways(program, from, to);
        }
    }

    /// Joins the functions in a struct with those behind a bare pointer, where that points into the
    /// struct, as it does after `offsetof`.
    pub(super) fn join_slots(&mut self, program: &Program) {
        for (holder, outline) in self.taken_for_slots.clone() {
            for record in self.records_in(holder).collect::<Vec<_>>() {
                for &slot in program.scalars(record) {
                    if Outline::of(&program.variables[slot].of) == outline {
                        self.add(program, Holder::Cell(slot), Holder::Memory(outline));
                        self.add(program, Holder::Memory(outline), Holder::Cell(slot));
                    }
                }
            }
        }
    }

    /// The structs with functions in them that a node may point into.
    fn records_in(&self, node: Holder) -> impl Iterator<Item = RecordId> + use<'_> {
        self.held_by(node).filter_map(|held| match held {
            Holder::Record(record) => Some(record),
            _ => None,
        })
    }

    /// Bytes that are copied out of one struct may become any other that is made from untyped
    /// memory. The two share the functions in the fields that both begin with, and all of one type
    /// if the copy is known to go from one to the other.
    fn join_copies(&mut self, program: &Program) {
        let sources: Set<RecordId> =
            self.copied.iter().flat_map(|&it| self.records_in(it)).collect();
        let made = self.retyped.iter().chain(&self.copied_with).map(|it| it.1);
        let targets: Set<RecordId> = made
            .filter(|it| self.has_function.contains(it))
            .chain(sources.iter().copied())
            .collect();
        let of = |field: &VariableId| program.variables[*field].of.element();
        let are_alike =
            |(a, b): &(&VariableId, &VariableId)| Outline::of(of(a)) == Outline::of(of(b));
        let mut pairs = Vec::new();
        for (&source, &target) in sources.iter().flat_map(|a| targets.iter().map(move |b| (a, b))) {
            pairs.extend(
                program.scalars(source).iter().zip(program.scalars(target)).take_while(are_alike),
            );
        }
        let bare: Set<Outline> = self.taken_for_slots.iter().map(|it| it.1).collect();
        for first in sources.iter().filter_map(|&it| program.scalars(it).first()) {
            if bare.contains(&Outline::of(of(first))) {
                self.add(program, Holder::Cell(*first), Holder::Memory(Outline::of(of(first))));
            }
        }
        for &(holder, target) in &self.copied_with {
            let fields = self
                .records_in(holder)
                .filter(|&it| it != target)
                .flat_map(|it| program.scalars(it));
            let slots = fields.filter(|it| is_slot(of(it)));
            pairs.extend(
                slots
                    .flat_map(|a| program.scalars(target).iter().map(move |b| (a, b)))
                    .filter(are_alike),
            );
        }
        for (&from, &to) in pairs.into_iter().filter(|it| is_slot(of(it.0))) {
            self.add(program, Holder::Cell(from), Holder::Cell(to));
        }
    }

    /// Joins the fields of two structs with functions in them, where a pointer to one is taken for
    /// a pointer to the other.
    pub fn join_puns(&mut self, program: &Program) {
        self.join_slots(program);
        let retyped = self.retyped.iter().filter(|(_, record)| self.has_function.contains(record));
        let pairs = retyped.chain(&self.copied_with).flat_map(|&(holder, record)| {
            self.records_in(holder).map(move |other| (other, record))
        });
        let mut waiting: Vec<(RecordId, RecordId)> = pairs.collect();
        waiting.extend(self.converted.iter().chain(&self.alike));
        self.join_copies(program);
        while let Some((a, b)) = waiting.pop() {
            if a == b || !self.punned.insert((a, b)) {
                continue;
            }
            // Only the fields that both begin with can stand for each other.
            let of = |field: VariableId| program.variables[field].of.element();
            let bits = |field: VariableId| of(field).integer().map(|it| it.bits);
            let common = program.scalars(a).iter().copied().zip(program.scalars(b).iter().copied());
            for (a, b) in common.take_while(|&(a, b)| bits(a) == bits(b)) {
                let tables = pointed_record(of(a)).zip(pointed_record(of(b)));
                waiting.extend(tables.filter(|(a, b)| {
                    self.has_function.contains(a) && self.has_function.contains(b)
                }));
                match (of(a).signature(), of(b).signature()) {
                    (Some(_), Some(_)) => {
                        self.add(program, Holder::Cell(a), Holder::Cell(b));
                        self.add(program, Holder::Cell(b), Holder::Cell(a));
                    }
                    (Some(_), None) if may_be_function(of(b)) => {
                        self.add(program, Holder::Cell(a), Holder::Untyped)
                    }
                    (None, Some(_)) if may_be_function(of(a)) => {
                        self.add(program, Holder::Cell(b), Holder::Untyped)
                    }
                    (None, None) => {}
                    _ => break,
                }
            }
        }
    }
}
