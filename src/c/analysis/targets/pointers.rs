//! The functions that a call through a pointer may run.

use super::Resolver;
use crate::base::graph::Set;
use crate::c::analysis::addresses::{Holder, Outline, holders};
use crate::c::analysis::memory::by_name;
use crate::c::analysis::outside::functions_in;
use crate::c::program::FunctionId;
use crate::c::program::statement::{Call, Callee};
use crate::c::program::types::{Signature, Type};

/// A signature without a prototype fits any parameters.
fn fits(a: &Signature, b: &Signature) -> bool {
    let outlines = |types: &[Type]| types.iter().map(Outline::of).collect::<Vec<_>>();
    Outline::of(&a.result) == Outline::of(&b.result)
        && a.parameters
            .as_ref()
            .zip(b.parameters.as_ref())
            .is_none_or(|(a, b)| outlines(a) == outlines(b))
}

impl Resolver<'_> {
    /// Adds the functions whose addresses flow to the pointer that a call goes through.
    pub(super) fn follow_pointer(&mut self, caller: FunctionId, call: &Call) {
        let Callee::Pointer(pointer, of) = &call.callee else { return };
        let program = self.program;
        let held: Set<Holder> = holders(program, pointer)
            .into_iter()
            .flat_map(|it| self.addresses.held_by(it))
            .collect();
        let has_type = |function: &FunctionId| {
            of.signature().is_none_or(|it| fits(it, &program.functions[*function].signature))
        };
        let mut functions: Vec<FunctionId> = Vec::new();
        for &holder in &held {
            match holder {
                Holder::Function(it)
                    if program.functions[it].parameters.len() <= call.arguments.len()
                        || has_type(&it) =>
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
            let namesakes = &program.functions[function].namesakes;
            let callees =
                if namesakes.is_empty() { std::slice::from_ref(&function) } else { namesakes };
            for &callee in callees {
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
                let has_type = |it: &FunctionId| {
                    of.signature()
                        .is_none_or(|own| fits(own, &self.program.functions[*it].signature))
                };
                let functions = self.addresses.taken.iter().copied().filter(has_type).collect();
                self.add_targets(caller, call, functions);
            }
        }
    }
}
