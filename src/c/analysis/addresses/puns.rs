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
        if from.sort != Sort::Void
            && to.sort != Sort::Void
            && from.element().target().or(to.element().target()).is_some()
        {
            self.overlay_both_ways(program, from, to);
        }
    }

    /// Notes that a value changes its type. Where one of the two points to pointers to functions,
    /// the graph loses sight of those.
    pub(super) fn note_slots(&mut self, program: &Program, from: &Type, to: &Type) {
        if Outline::of(from) == Outline::of(to) {
            return;
        }
        let [from, to] =
            [from, to].map(|of| of.target().map(Type::element).filter(|it| is_slot(it)));
        for slot in from.into_iter().chain(to) {
            self.add(program, Holder::Memory(Outline::of(slot)), Holder::Untyped);
        }
        // The new pointer may lead to any field of its type, as it does after `offsetof`.
        let Some(outline) = to.map(Outline::of).filter(|&it| self.sought.insert(it)) else {
            return;
        };
        for (id, variable) in program.variables.iter() {
            if program.record_of(id).is_some() && Outline::of(&variable.of) == outline {
                self.add(program, Holder::Cell(id), Holder::Memory(outline));
                self.add(program, Holder::Memory(outline), Holder::Cell(id));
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

    /// Loses sight of the functions in each struct that may be copied as bytes.
    fn lose_copied(&mut self, program: &Program) {
        let records: Set<RecordId> =
            self.copied.iter().flat_map(|&it| self.records_in(it)).collect();
        for &field in records.into_iter().flat_map(|it| program.scalars(it)) {
            if is_slot(program.variables[field].of.element()) {
                self.add(program, Holder::Cell(field), Holder::Untyped);
            }
        }
    }

    /// Joins the fields of two structs with functions in them, where a pointer to one is taken for
    /// a pointer to the other.
    pub fn join_puns(&mut self, program: &Program) {
        self.lose_copied(program);
        let retyped = self.retyped.iter().filter(|(_, record)| self.has_function.contains(record));
        let pairs = retyped.flat_map(|&(holder, record)| {
            self.records_in(holder).map(move |other| (other, record))
        });
        let mut waiting: Vec<(RecordId, RecordId)> = pairs.collect();
        waiting.extend(self.converted.iter().chain(&self.alike));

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
