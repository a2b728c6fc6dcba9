//! The edges that come from reading memory under another type: unions, casts and `offsetof`.

use super::nodes::may_be_function;
use super::{Addresses, Holder, Outline, holders, pointed_record, scalars};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::program::{Program, RecordId, VariableId};

impl Addresses {
    /// Lets what is stored under one type be read under another.
    pub(super) fn overlay<'t>(
        &mut self,
        program: &'t Program,
        (a, first): (Holder, &'t Type),
        (b, second): (Holder, &'t Type),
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
            let of = |node: Holder, whole: &'t Type| match node {
                Holder::Cell(cell) => program.variables[cell].of.element(),
                _ => whole.element(),
            };
            let (source, target) = (of(from, first), of(to, second));
            if let Some(record) = pointed_record(source) {
                self.add(program, Holder::Record(record), to);
                self.alike.extend(pointed_record(target).map(|it| (record, it)));
            }
            if source.signature().is_some() && target.integer().is_some() {
                self.add(program, from, Holder::Lost);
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
        let pairs = pairs.chain(self.converted.iter().chain(&self.alike).copied());
        let mut waiting: Vec<(RecordId, RecordId)> = pairs.collect();
        while let Some((a, b)) = waiting.pop() {
            if a == b || !self.punned.insert((a, b)) {
                continue;
            }
            // Only the fields that both begin with can stand for each other.
            let of = |field: VariableId| program.variables[field].of.element();
            let bits = |field: VariableId| of(field).integer().map(|it| it.bits);
            let common = scalars(program, a).into_iter().zip(scalars(program, b));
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
                    (None, Some(_)) if may_be_function(of(a)) => {
                        self.add(program, Holder::Cell(a), Holder::Lost)
                    }
                    (Some(_), None) if may_be_function(of(b)) => {
                        self.add(program, Holder::Cell(b), Holder::Lost)
                    }
                    (None, None) => {}
                    _ => break,
                }
            }
        }
    }
}
