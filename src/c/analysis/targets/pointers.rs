//! The functions that a call through a pointer may run.

use super::Resolver;
use crate::base::graph::Set;
use crate::c::analysis::addresses::{Holder, Outline, holders};
use crate::c::analysis::memory::by_name;
use crate::c::analysis::outside::functions_in;
use crate::c::program::statement::{Call, Callee};
use crate::c::program::types::Type;
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, Program};

/// Whether a pointer of a type may lead to a function. Without a prototype, any parameters fit.
pub(super) fn has_type(program: &Program, function: FunctionId, of: &Type) -> bool {
    let outlines = |types: &[Type]| types.iter().map(Outline::of).collect::<Vec<_>>();
    let own = &program.functions[function].signature;
    of.signature().is_none_or(|other| {
        let lists = own.parameters.as_ref().zip(other.parameters.as_ref());
        Outline::of(&own.result) == Outline::of(&other.result)
            && lists.is_none_or(|(a, b)| outlines(a) == outlines(b))
    })
}

/// The functions that the name of one may stand for.
pub(super) fn definitions(program: &Program, function: FunctionId) -> Vec<FunctionId> {
    let namesakes = &program.functions[function].namesakes;
    if namesakes.is_empty() { vec![function] } else { namesakes.clone() }
}

impl Resolver<'_> {
    /// The functions that a pointer may lead to, and whether it may lead to other code.
    pub(super) fn functions_behind(
        &self,
        pointer: &Value,
        of: &Type,
        arguments: usize,
    ) -> (Vec<FunctionId>, bool) {
        let program = self.program;
        let held: Set<Holder> = holders(program, pointer)
            .into_iter()
            .flat_map(|it| self.addresses.held_by(it))
            .collect();
        let has_type = |it: &FunctionId| has_type(program, *it, of);
        let mut functions: Vec<FunctionId> = Vec::new();
        for &holder in &held {
            match holder {
                Holder::Function(it)
                    if program.functions[it].parameters.len() <= arguments || has_type(&it) =>
                {
                    functions.push(it)
                }
                Holder::Outside => functions.extend(self.handed.iter().copied().filter(has_type)),
                _ => {}
            }
        }
        let is_open = held.contains(&Holder::Outside);
        // A pointer without any target falls back on its type later.
        if is_open || !functions.is_empty() {
            functions.extend(functions_in(self.addresses, Holder::Untyped).filter(has_type));
        }
        (functions, is_open)
    }

    /// Adds the functions whose addresses flow to the pointer that a call goes through.
    pub(super) fn follow_pointer(&mut self, caller: FunctionId, call: &Call) {
        let Callee::Pointer(pointer, of) = &call.callee else { return };
        let (functions, is_open) = self.functions_behind(pointer, of, call.arguments.len());
        self.targets.entry(call.id).or_default().is_open |= is_open;
        self.add_targets(caller, call, functions);
    }

    fn add_targets(&mut self, caller: FunctionId, call: &Call, functions: Vec<FunctionId>) {
        let program = self.program;
        let target = self.targets.entry(call.id).or_default();
        let new = by_name(program, call).map(|(_, contents)| contents);
        if target.is_open
            && new.is_none()
            && let Some(result) = call.result
        {
            self.addresses.add(program, Holder::Outside, Holder::Cell(result));
        }
        for function in functions {
            for callee in definitions(program, function) {
                if target.functions.insert(callee) {
                    self.graph.add(caller, callee);
                    self.addresses.add_call(program, call, callee, new);
                }
            }
        }
    }

    /// Where no address flows to a pointer, the flow was lost, and its type is all that is known.
    pub(super) fn fall_back_on_types(&mut self) {
        for (caller, call) in self.open_calls.clone() {
            let Callee::Pointer(_, of) = &call.callee else { continue };
            let target = self.targets.entry(call.id).or_default();
            if target.functions.is_empty() && !target.is_open {
                target.is_open = true;
                let has_type = |it: &FunctionId| has_type(self.program, *it, of);
                let functions = self.addresses.taken.iter().copied().filter(has_type).collect();
                self.add_targets(caller, call, functions);
            }
        }
    }
}
