//! The edges that come from reading memory under another type: unions, casts and `offsetof`.

use super::{Addresses, Holder, Outline, holders, pointed_record, scalars};
use crate::base::graph::Set;
use crate::c::program::object::Object;
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::program::{Program, RecordId, VariableId};

impl Addresses {
    /// Lets what is stored under one type be read under another.
    pub(super) fn overlay(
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
        let is_array = |node: &Holder| {
            let Holder::Cell(cell) = *node else { return false };
            let of = &program.variables[cell].of;
            of.is_aggregate() && of.element().signature().is_some()
        };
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

    pub(super) fn overlay_both_ways(&mut self, program: &Program, a: &Type, b: &Type) {
        let [a, b] = [a, b].map(|of| (Holder::Memory(Outline::of(of)), of));
        self.overlay(program, a, b);
        self.overlay(program, b, a);
    }

    /// Notes that a pointer to one type is taken for a pointer to another.
    pub(super) fn note_conversion(
        &mut self,
        program: &Program,
        pointer: &Value,
        from: &Type,
        to: &Type,
    ) {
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

    /// Joins the functions in a struct with those behind a bare pointer, where that points into the
    /// struct, as it does after `offsetof`.
    pub(super) fn join_slots(&mut self, program: &Program) {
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
}
