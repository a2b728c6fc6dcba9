//! What code without a body can set and call, given what it can name and what it is handed.

use super::pointers::{definitions, has_type};
use super::{Resolver, is_foreign};
use crate::base::graph::{Set, closure};
use crate::c::analysis::addresses::{Holder, Outline, holders, may_be_function, pointed_record};
use crate::c::analysis::memory::words;
use crate::c::analysis::outside::{Gift, functions_in, last_record};
use crate::c::library::{Behaviour, CallsBack, Hook, behaviour};
use crate::c::program::object::Object;
use crate::c::program::statement::{Argument, Call, Callee, walk};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::program::{Function, FunctionId, Home, RecordId};

impl Resolver<'_> {
    /// Lets outside code set all that a value of this type leads to.
    fn open_type(&mut self, of: &Type) {
        if let Some(inner) = of.target().filter(|inner| may_be_function(inner)) {
            self.addresses.add(self.program, Holder::Outside, Holder::Memory(Outline::of(inner)));
        }
        let Some(first) = last_record(of).filter(|it| !self.open.contains(it)) else { return };
        for record in self.layout.reach([first]) {
            if self.open.insert(record) {
                for &field in &self.program.records[record].fields {
                    self.addresses.add(self.program, Holder::Outside, Holder::Cell(field));
                    self.open_type(&self.program.variables[field].of);
                }
            }
        }
    }

    /// Lets outside code call a function.
    pub(super) fn open_function(&mut self, function: FunctionId) {
        let Function { parameters, signature, result, .. } = &self.program.functions[function];
        for &parameter in parameters {
            self.addresses.add(self.program, Holder::Outside, Holder::Cell(parameter));
            self.open_type(&self.program.variables[parameter].of);
        }
        self.open_type(&signature.result);
        if signature.result.target().and_then(Type::integer).is_some() {
            self.shared.passed.insert(Holder::Cell(*result));
        }
        if may_be_function(&signature.result) {
            self.handed.extend(functions_in(self.addresses, Holder::Cell(*result)));
        }
    }

    /// Lets outside code use the globals that it can name.
    pub(super) fn open_globals(&mut self) {
        let program = self.program;
        // A linker may gather the pointers that the program never calls into a table.
        for &global in program.initialisers.keys().filter(|&&it| !self.layout.is_called(it)) {
            self.handed.extend(functions_in(self.addresses, Holder::Cell(global)));
        }
        for (id, global) in program.variables.iter().filter(|(_, it)| it.is_public) {
            if !global.of.element().is_const || !global.is_defined {
                self.addresses.add(program, Holder::Outside, Holder::Cell(id));
            }
            self.open_type(&global.of);
            self.shared.records.extend(last_record(&global.of));
            self.shared.passed.insert(Holder::Cell(id));
            if !global.is_defined && matches!(global.home, Home::Global(_)) {
                let own = last_record(&global.of);
                let mut records = self.layout.reach(own);
                records.retain(|&it| Some(it) == own || self.layout.is_table(it));
                let slots = records.into_iter().flat_map(|it| self.layout.slots(it));
                let functions =
                    slots.chain([id]).flat_map(|it| functions_in(self.addresses, Holder::Cell(it)));
                self.loose.extend(functions);
                // The C library has such pointers too.
                let set = match Hook::named(&global.name) {
                    Some(hook) => self.hooks.entry(hook).or_default(),
                    None => &mut self.handlers,
                };
                set.extend(functions_in(self.addresses, Holder::Cell(id)));
            }
        }
    }

    /// Lets outside code use what the arguments and the result of a call lead to.
    fn share(&mut self, call: &Call) {
        for argument in call.arguments.iter().filter(|it| it.value.constant().is_none()) {
            self.shared.passed.extend(holders(self.program, &argument.value));
            for of in argument.types() {
                self.shared.records.extend(last_record(of));
                self.open_type(of);
            }
        }
        if let Some(result) = call.result {
            self.shared.records.extend(last_record(&self.program.variables[result].of));
            self.open_type(&self.program.variables[result].of);
        }
    }

    /// What a call is handed as `void *`, by way of variables that are no fields.
    fn untyped_origins(&self, call: &Call) -> Set<Holder> {
        let program = self.program;
        let untyped = call
            .arguments
            .iter()
            .filter(|it| it.of.target().is_some_and(|it| it.sort == Sort::Void));
        let is_field =
            |it: &Holder| matches!(*it, Holder::Cell(it) if program.record_of(it).is_some());
        self.addresses
            .origins(untyped.flat_map(|it| holders(program, &it.value)), |it| !is_field(it))
    }

    /// What a call hands over. A pointer to a function stands for all that a call through it may
    /// run.
    fn gift(&mut self, call: &Call) -> Gift {
        let mut gift = self.layout.gift(self.addresses, call);
        for Argument { value, of, .. } in
            call.arguments.iter().filter(|it| it.of.signature().is_some())
        {
            if matches!(value.uncast(), Value::Function(_) | Value::Constant(_)) {
                continue;
            }
            let (mut functions, is_open) = self.functions_behind(value, of, 0);
            if functions.is_empty() && !is_open {
                functions.extend(
                    functions_in(self.addresses, Holder::Untyped)
                        .filter(|&it| has_type(self.program, it, of)),
                );
            }
            gift.parted_with.extend(&functions);
            gift.functions.extend(functions);
        }
        for set in [&mut gift.functions, &mut gift.parted_with] {
            *set = set.iter().flat_map(|&it| definitions(self.program, it)).collect();
        }
        gift
    }

    /// Hands over the functions that the program stores in what outside code gives it or gets back:
    /// in a struct's fields that only outside code calls, or behind a bare pointer.
    fn hand_stored(&mut self, of: &Type, is_stored: impl Fn(&FunctionId) -> bool) {
        let slots = pointed_record(of).into_iter().flat_map(|it| self.layout.slots(it));
        let uncalled = slots.filter(|&it| !self.layout.is_called(it)).map(Holder::Cell);
        let bare = of.target().filter(|it| it.target().is_some() && it.signature().is_some());
        let nodes = uncalled.chain(bare.map(|it| Holder::Memory(Outline::of(it))));
        self.loose.extend(nodes.flat_map(|it| functions_in(self.addresses, it)).filter(is_stored));
    }

    /// Lets outside code call a function, and then those that it leaves in its arguments or result.
    pub(super) fn open_callback(&mut self, callback: FunctionId) {
        let (program, mut taken) = (self.program, Set::default());
        walk(program.body(callback), &mut |statement| {
            statement.walk_values(&mut |value| {
// It may name them, or read them from a table.
let is_table = |it: &Object| it.outward().any(|it| matches!(it, Object::Variable(it) if program.variables[*it].is_shared()));
if matches!(value, Value::Function(_)) || matches!(value, Value::Read(it) if is_table(it)) {
taken.extend(holders(program, value).into_iter().flat_map(|it| functions_in(self.addresses, it))); } });
        });
        for &parameter in &program.functions[callback].parameters {
            self.hand_stored(&program.variables[parameter].of, |it| taken.contains(it));
        }
        self.hand_stored(&program.functions[callback].signature.result, |_| true);
        self.open_function(callback);
    }

    /// Notes what a call hands to foreign code, and returns what that code may call back now.
    fn hand_to_foreign(&mut self, call: &Call) -> Set<FunctionId> {
        // An allocator or a hook is handed all kinds of structs as `void *`, and knows none of
        // them.
        let may_call = match call.callee {
            Callee::Function(it) => !words(&self.program.functions[it].name)
                .iter()
                .any(|it| it.ends_with("free") || it.contains("alloc")),
            Callee::Pointer(..) => false,
        };
        let origins = if may_call || !self.kept.is_empty() {
            self.untyped_origins(call)
        } else {
            Set::default()
        };
        let (mut gift, mut untyped) = (self.gift(call), Vec::new());
        for origin in origins {
            match origin {
                Holder::Record(record) => untyped.push(record),
                Holder::Address(slot)
                    if may_call
                        && self.program.variables[slot].of.element().signature().is_some() =>
                {
                    gift.functions.extend(functions_in(self.addresses, Holder::Cell(slot)))
                }
                _ => {}
            }
        }
        if may_call {
            self.layout.add_untyped(self.addresses, call, &untyped, &mut gift);
        }
        self.share(call);
        let result = call.result.and_then(|it| pointed_record(&self.program.variables[it].of));
        let converted = |own: RecordId| {
            self.addresses.converted.iter().filter(move |it| it.0 == own).map(|it| it.1)
        };
        for object in closure(gift.objects.iter().copied().chain(result), converted) {
            // A handle whose fields are not known may keep all that comes with it.
            let is_handle = self.program.records[object].fields.is_empty();
            let kept = self.kept.entry(object).or_default();
            kept.extend(if is_handle { &gift.functions } else { &gift.parted_with });
            kept.extend(&gift.uncalled);
        }
        if gift.objects.is_empty() {
            self.loose.extend(&gift.parted_with);
        }
        if let Some(result) = call.result {
            let of = &self.program.variables[result].of;
            self.hand_stored(of, |_| true);
            self.handed.extend(gift.functions.iter().filter(|_| of.signature().is_some()));
        }
        self.handed.extend(gift.parted_with.iter().chain(&self.loose));
        let at_hand = self
            .kept
            .iter()
            .filter(|(record, _)| gift.within_reach.contains(*record) || untyped.contains(record));
        let kept = at_hand.flat_map(|(_, functions)| functions);
        gift.functions.iter().chain(kept).chain(&self.loose).copied().collect()
    }

    /// Notes the functions that a call hands to the C library, and returns those that it calls at
    /// once, as `qsort` does.
    fn hand_to_library(&mut self, call: &Call, name: &str, calls: CallsBack) -> Set<FunctionId> {
        let mut own = call.clone();
        // Only these two take functions inside a struct, and call them in this thread.
        if !matches!(name, "sigaction" | "glob" | "glob64") {
            own.arguments.retain(|it| it.of.signature().is_some());
        }
        if name == "sigaction" {
            call.arguments.iter().skip(2).for_each(|old| self.open_type(&old.of));
        }
        if own.arguments.is_empty() {
            return Set::default();
        }
        let given = self.gift(&own).functions;
        self.pass_data(call, &given);
        match calls {
            CallsBack::Now => return given,
            CallsBack::Later | CallsBack::Anytime => {
                self.handed.extend(&given);
                self.handlers.extend(&given);
                if calls == CallsBack::Anytime {
                    return given;
                }
            }
            CallsBack::AtExit => self.at_exit.extend(given),
            CallsBack::Hooked(hook) => self.hooks.entry(hook).or_default().extend(given),
            CallsBack::InThread => {
                for &routine in &given {
                    let result = Holder::Cell(self.program.functions[routine].result);
                    self.addresses.add(self.program, result, Holder::Lost);
                }
                self.threads.extend(given)
            }
        }
        Set::default()
    }

    /// Lets each `void *` that the library is given flow to the parameters of some functions, as
    /// `data` does in `pthread_create(&thread, 0, work, data)`.
    fn pass_data(&mut self, call: &Call, functions: &Set<FunctionId>) {
        let program = self.program;
        let is_untyped = |of: &Type| of.target().is_some_and(|it| it.sort == Sort::Void);
        let parameters = functions.iter().flat_map(|&it| &program.functions[it].parameters);
        let untyped = parameters.filter(|&&it| is_untyped(&program.variables[it].of));
        for argument in &call.arguments {
            for from in holders(program, &argument.value) {
                self.shared.passed.insert(from);
                if is_untyped(&argument.of) {
                    for &to in untyped.clone() {
                        self.addresses.add(program, from, Holder::Cell(to));
                    }
                }
            }
        }
    }

    /// Notes what a call hands to code without a body, and what that code may call now.
    pub(super) fn hand_over(&mut self, caller: FunctionId, call: &Call) {
        let program = self.program;
        let target = self.targets.get(&call.id);
        let mut callees: Vec<&Function> =
            target.iter().flat_map(|it| &it.functions).map(|&it| &program.functions[it]).collect();
        if let Callee::Function(callee) = call.callee {
            callees.push(&program.functions[callee]);
        }
        let mut callbacks = Set::default();
        let mut handlers = Set::default();
        if target.is_some_and(|it| it.is_open) || callees.iter().any(|it| is_foreign(it)) {
            callbacks = self.hand_to_foreign(call);
        }
        for callee in callees.into_iter().filter(|callee| callee.is_standard) {
            let library = behaviour(&callee.name).unwrap_or(Behaviour::USUAL);
            callbacks.extend(self.hand_to_library(call, &callee.name, library.calls));
            let hooks = self.hooks.iter().filter(|(hook, _)| hook.is_run_by(&callee.name));
            callbacks.extend(hooks.flat_map(|(_, functions)| functions));
            if library.runs_handlers {
                handlers.extend(self.handlers.iter().chain(&self.at_exit));
            }
        }
        if callbacks.is_empty() && handlers.is_empty() {
            return;
        }
        for &function in callbacks.iter().chain(&handlers) {
            self.graph.add(caller, function);
            self.called_back.insert(function);
        }
        let has_body = |it: &FunctionId| program.functions[*it].body.is_some();
        let target = self.targets.entry(call.id).or_default();
        target.callbacks.extend(callbacks.into_iter().filter(has_body));
        target.handlers.extend(handlers.into_iter().filter(has_body));
    }

    /// The functions whose address a run takes though it never calls them.
    pub(super) fn uncalled(&self, reached: &Set<FunctionId>) -> Vec<FunctionId> {
        let (program, mut found) = (self.program, Set::default());
        let bodies = reached.iter().map(|&it| program.body(it));
        for block in bodies.chain(program.initialisers.values().map(Vec::as_slice)) {
            walk(block, &mut |statement| {
                statement.walk_values(&mut |value| match value {
                    Value::Function(it) if !reached.contains(it) => _ = found.insert(*it),
                    _ => {}
                });
            });
        }
        found.into_iter().filter(|&it| program.functions[it].body.is_some()).collect()
    }

    /// The functions whose addresses a library may hand out, in memory or as a result.
    pub(super) fn exported(&self, entries: &[FunctionId]) -> Vec<FunctionId> {
        let program = self.program;
        let results: Set<_> = entries.iter().map(|&it| program.functions[it].result).collect();
        let is_visible = |holder: &Holder| match *holder {
            Holder::Cell(cell) => {
                program.variables[cell].is_public
                    || program.record_of(cell).is_some()
                    || results.contains(&cell)
            }
            _ => matches!(holder, Holder::Memory(_)),
        };
        let is_exported =
            |it: &FunctionId| self.addresses.copies([Holder::Function(*it)]).iter().any(is_visible);
        self.addresses.taken.iter().copied().filter(is_exported).collect()
    }
}
