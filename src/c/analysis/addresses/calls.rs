//! The edges that come from calls: arguments, results, and what the C library moves.

use super::nodes::{Outline, holders, passed, pointed_record};
use super::{Addresses, Holder};
use crate::c::library::{Behaviour, Contents, Returns, Writes, behaviour};
use crate::c::program::statement::Call;
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, Program};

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
                    // A key in a tree, or the result of a thread, comes back in a way of its own.
                    if library.keeps && library.writes != Writes::Text {
                        targets.push(Holder::Lost);
                    }
                    if matches!(function.name.as_str(), "__builtin_va_start" | "__builtin_va_copy")
                        && index == 0
                    {
                        holders(program, &argument.value)
                            .into_iter()
                            .for_each(|it| self.add(program, Holder::Extra, it));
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
            let parameter = function.parameters.get(index).map(|&it| &program.variables[it].of);
            // A transparent union takes a pointer for any of its members.
            if let Some(union) =
                parameter.and_then(Type::record).filter(|_| !argument.of.is_aggregate())
            {
                targets.extend(program.scalars(union).iter().copied().map(Holder::Cell));
            }
            // Without a parameter of its type, the callee may take it for anything.
            if parameter.is_none_or(|of| pointed_record(of) != pointed_record(&argument.of)) {
                holders.extend(pointed_record(&argument.of).map(Holder::Record));
            }
            for target in targets {
                holders.iter().for_each(|&from| self.add(program, from, target));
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
                if let Some(second) = behind(1) {
                    self.note_copy(
                        program,
                        (&call.arguments[0].value, first),
                        (&call.arguments[1].value, second),
                    );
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
            // It may leave a pointer into its first argument in a later one, as `strtol` does.
            (Writes::Arguments | Writes::Text, Some(_)) if index > 0 => {
                if let Some(place) =
                    behind(index).filter(|it| it.target().is_some() && !it.is_const)
                {
                    self.copy(
                        program,
                        &call.arguments[0].value,
                        Holder::Memory(Outline::of(place)),
                    );
                }
            }
            _ => {}
        }
    }
}
