//! The edges that come from calls: arguments, results, and what the C library moves.

use super::nodes::{Outline, holders, passed, pointed_record};
use super::{Addresses, Holder};
use crate::c::library::{Behaviour, Contents, Returns, Writes, behaviour};
use crate::c::program::statement::{Argument, Call};
use crate::c::program::types::{Sort, Type};
use crate::c::program::{FunctionId, Program};

/// What an argument points to, by the type that it had before any cast.
fn pointee(argument: &Argument) -> Option<&Type> {
    argument.types().last()?.target()
}

impl Addresses {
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
            let parameter = function.parameters.get(index);
            let of = parameter.map(|&it| &program.variables[it].of);
            let mut targets = match (&function.body, library) {
                (Some(_), _) => vec![parameter.map_or(Holder::Extra, |&it| Holder::Cell(it))],
                (None, Some(library)) => library_targets(library, argument, result),
                (None, None) => Vec::new(),
            };
            // A transparent union takes a pointer for any of its members.
            if let Some(union) = of.and_then(Type::record).filter(|_| !argument.of.is_aggregate()) {
                targets.extend(program.scalars(union).iter().copied().map(Holder::Cell));
            }
            let is_untyped = argument.of.target().is_some_and(|it| it.sort == Sort::Void);
            if new == Some(Contents::Resized) && is_untyped {
                targets.extend(result);
            }
            if targets.is_empty() {
                continue;
            }
            let mut holders = passed(program, call, argument);
            // Without a parameter of its type, the callee may take it for anything.
            if of.is_none_or(|of| pointed_record(of) != pointed_record(&argument.of)) {
                holders.extend(pointed_record(&argument.of).map(Holder::Record));
            }
            for target in targets {
                holders.iter().for_each(|&from| self.add(program, from, target));
            }
        }
        if let Some(library) = library {
            self.add_library_stores(program, call, library.writes);
            if library.writes == Writes::Sends {
                self.copied
                    .extend(call.arguments.iter().flat_map(|it| holders(program, &it.value)));
            }
        }
        let returned = match (&function.body, library.map(|it| it.returns)) {
            _ if !function.namesakes.is_empty() => return,
            _ if new.is_some() => Holder::Heap,
            (Some(_), _) => Holder::Cell(function.result),
            (None, Some(Returns::Kept)) => Holder::Library,
            (None, Some(Returns::Memory(_))) => Holder::Heap,
            (None, _) => Holder::Outside,
        };
        if let Some(result) = result {
            self.add(program, returned, result);
        }
    }

    /// Adds what the C library moves from one argument into the memory behind another.
    fn add_library_stores(&mut self, program: &Program, call: &Call, writes: Writes) {
        let [first, later @ ..] = &call.arguments[..] else { return };
        let side =
            |index: usize| call.arguments.get(index).and_then(|it| Some((&it.value, pointee(it)?)));
        let slot = |argument: &Argument| {
            let of = pointee(argument).filter(|it| it.target().is_some())?;
            Some(Holder::Memory(Outline::of(of)))
        };
        match writes {
            Writes::Copies { to, from } => {
                if let Some((to, from)) = side(to).zip(side(from)) {
                    self.note_copy(program, to, from);
                }
            }
            Writes::Exchanges => {
                let Some(memory) = slot(first) else { return };
                later.iter().for_each(|it| self.copy(program, &it.value, memory));
                if let Some(result) = call.result {
                    self.add(program, memory, Holder::Cell(result));
                }
            }
            Writes::ArgumentList => {
                for list in holders(program, &first.value) {
                    self.add(program, Holder::Extra, list);
                }
            }
            // It may leave a pointer into its first argument in a later one, as `strtol` does.
            Writes::Arguments | Writes::Text if pointee(first).is_some() => {
                later
                    .iter()
                    .filter(|it| pointee(it).is_some_and(|it| !it.is_const))
                    .filter_map(slot)
                    .for_each(|it| self.copy(program, &first.value, it));
            }
            _ => {}
        }
    }
}

/// Where an argument of the C library may come out again.
fn library_targets(library: Behaviour, argument: &Argument, result: Option<Holder>) -> Vec<Holder> {
    let is_returned = library.returns == Returns::Plainly && argument.of.target().is_some();
    let mut targets = Vec::from_iter(result.filter(|_| is_returned));
    if library.keeps {
        targets.push(Holder::Library);
        // A key in a tree, or the result of a thread, comes back in a way of its own.
        targets.extend((library.writes != Writes::Text).then_some(Holder::Lost));
    }
    targets
}
