//! The functions that each call may run, and those that a run from the entries reaches.
//!
//! These depend on each other. A call through a pointer copies its arguments, which may carry
//! further functions; and outside code can call only what a run has handed to it. So both are
//! extended in turn until nothing changes.

use rustc_hash::FxHashMap;

use super::addresses::{Addresses, Holder, Outline, holders, pointed_record};
use super::memory::by_name;
use super::outside::{Layout, Shared, functions_in, last_record, may_be_function, types};
use crate::base::budget::{Budget, Stop};
use crate::c::library::{Behaviour, Calls, behaviour};
use crate::c::program::graph::{Graph, Map, Set};
use crate::c::program::statement::{Call, Callee, walk};
use crate::c::program::types::{Signature, Sort, Type};
use crate::c::program::value::Value;
use crate::c::program::{CallId, Function, FunctionId, Home, Program, RecordId};

/// Where runs start.
pub enum Roots {
    Named(Vec<FunctionId>),
    /// In these, and in each `main` or public function that leads to one of them.
    AndCallers(Vec<FunctionId>),
    /// In each `main`, in the public functions that no `main` leads to, in each thread, and in each
    /// function that is handed out by its address.
    Public,
}

#[derive(Default)]
pub struct Target {
    /// What a pointer may lead to in the given files.
    pub functions: Set<FunctionId>,
    /// Whether it may lead to other code.
    pub is_open: bool,
    /// What the code without a body that is called may call back.
    pub callbacks: Set<FunctionId>,
    /// What it may run as the program exits, or for a signal.
    pub handlers: Set<FunctionId>,
}

#[derive(Default)]
pub struct Targets {
    pub of_call: FxHashMap<CallId, Target>,
    pub entries: Vec<FunctionId>,
    pub unasked: Vec<FunctionId>,
    pub threads: Vec<FunctionId>,
    pub shared: Shared,
}

struct Resolver<'r> {
    program: &'r Program,
    addresses: &'r mut Addresses,
    layout: Layout<'r>,
    /// The calls through pointers, and those of functions without a body, with their callers.
    open_calls: Vec<(FunctionId, &'r Call)>,
    graph: Graph<FunctionId>,
    targets: FxHashMap<CallId, Target>,
    shared: Shared,
    /// The functions that were handed to outside code together with a struct, as in
    /// `set_handler(parser, on_tag)`. It may call them whenever it gets that struct again.
    kept: Map<RecordId, Set<FunctionId>>,
    /// Those that were handed over without a struct, which any call of outside code may run.
    loose: Set<FunctionId>,
    /// All that were handed over. A pointer that comes from outside may lead to any of them.
    handed: Set<FunctionId>,
    /// The functions that the C library runs for a signal, as the program exits, and as threads.
    handlers: Set<FunctionId>,
    at_exit: Set<FunctionId>,
    threads: Set<FunctionId>,
    /// The structs whose fields outside code can set.
    open: Set<RecordId>,
}

pub fn is_main(function: &Function) -> bool {
    function.name == "main" && !function.is_stand_in
}

/// Whether a function has no body, and is neither a part of the C library nor built in.
pub fn is_foreign(function: &Function) -> bool {
    let is_built_in = || behaviour(&function.name).is_some_and(|it| it.built_in.is_some());
    function.body.is_none()
        && function.namesakes.is_empty()
        && !function.is_standard
        && !is_built_in()
}

/// A signature without a prototype fits any parameters.
fn fits(a: &Signature, b: &Signature) -> bool {
    let outlines = |types: &[Type]| types.iter().map(Outline::of).collect::<Vec<_>>();
    Outline::of(&a.result) == Outline::of(&b.result)
        && a.parameters
            .as_ref()
            .zip(b.parameters.as_ref())
            .is_none_or(|(a, b)| outlines(a) == outlines(b))
}

impl<'r> Resolver<'r> {
    fn new(program: &'r Program, addresses: &'r mut Addresses) -> Resolver<'r> {
        let mut graph = Graph::default();
        let mut open_calls = Vec::new();
        program.walk(|caller, statement| {
            let Some(call) = statement.call() else { return };
            match statement.callee().map(|id| (id, &program.functions[id])) {
                Some((id, Function { body: Some(_), .. })) => _ = graph.add(caller, id),
                Some((_, callee)) if !callee.namesakes.is_empty() => {
                    callee.namesakes.iter().for_each(|&it| _ = graph.add(caller, it))
                }
                _ => open_calls.push((caller, call)),
            }
        });
        Resolver {
            program,
            layout: Layout::new(program, addresses),
            addresses,
            open_calls,
            graph,
            targets: FxHashMap::default(),
            shared: Shared::default(),
            kept: Map::default(),
            loose: Set::default(),
            handed: Set::default(),
            handlers: Set::default(),
            at_exit: Set::default(),
            threads: Set::default(),
            open: Set::default(),
        }
    }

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
    fn open_function(&mut self, function: FunctionId) {
        let Function { parameters, signature, result, .. } = &self.program.functions[function];
        for &parameter in parameters {
            self.addresses.add(self.program, Holder::Outside, Holder::Cell(parameter));
            self.open_type(&self.program.variables[parameter].of);
        }
        self.open_type(&signature.result);
        if signature.result.target().and_then(Type::integer).is_some() {
            self.shared.passed.insert(Holder::Cell(*result));
        }
        if signature.result.signature().is_some() {
            self.handed.extend(functions_in(self.addresses, Holder::Cell(*result)));
        }
    }

    /// Lets outside code use the globals that it can name.
    fn open_globals(&mut self) {
        let program = self.program;
        for (id, global) in program.variables.iter().filter(|(_, it)| it.is_public) {
            if !global.of.element().is_const || !global.is_defined {
                self.addresses.add(program, Holder::Outside, Holder::Cell(id));
            }
            self.open_type(&global.of);
            self.shared.records.extend(last_record(&global.of));
            self.shared.passed.insert(Holder::Cell(id));
            if !global.is_defined && matches!(global.home, Home::Global(_)) {
                let slots =
                    last_record(&global.of).into_iter().flat_map(|it| self.layout.slots(it));
                let functions =
                    slots.chain([id]).flat_map(|it| functions_in(self.addresses, Holder::Cell(it)));
                self.loose.extend(functions);
            }
        }
    }

    /// Adds the functions whose addresses flow to the pointer that a call goes through.
    fn follow_pointer(&mut self, caller: FunctionId, call: &Call) {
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
        self.targets.entry(call.id).or_default().is_open |= held.contains(&Holder::Outside);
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
    fn fall_back_on_types(&mut self) {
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

    /// Notes what a call hands to foreign code, and returns what that code may call back now.
    fn hand_to_foreign(&mut self, call: &Call) -> Set<FunctionId> {
        let gift = self.layout.gift(self.addresses, call);
        self.share(call);
        let result = call.result.and_then(|it| pointed_record(&self.program.variables[it].of));
        let objects: Vec<RecordId> = gift.objects.iter().copied().chain(result).collect();
        for &object in &objects {
            self.kept.entry(object).or_default().extend(&gift.parted_with);
        }
        if objects.is_empty() {
            self.loose.extend(&gift.parted_with);
        }
        // A function that is stored in a struct of outside code is handed over with it.
        let slots = result.into_iter().flat_map(|it| self.layout.slots(it));
        let stored = slots.filter(|&it| !self.layout.is_called(it));
        self.loose.extend(stored.flat_map(|it| functions_in(self.addresses, Holder::Cell(it))));
        self.handed.extend(gift.parted_with.iter().chain(&self.loose));
        let at_hand = self.kept.iter().filter(|(record, _)| gift.within_reach.contains(*record));
        let kept = at_hand.flat_map(|(_, functions)| functions);
        gift.functions.iter().chain(kept).chain(&self.loose).copied().collect()
    }

    /// Notes the functions that a call hands to the C library, and returns those that it calls at
    /// once, as `qsort` does.
    fn hand_to_library(&mut self, call: &Call, name: &str, calls: Calls) -> Set<FunctionId> {
        let mut own = call.clone();
        if call.arguments.iter().any(|it| it.of.signature().is_some()) {
            own.arguments.retain(|it| it.of.signature().is_some());
        } else if name != "sigaction" {
            // Only `sigaction` takes its function inside a struct.
            return Set::default();
        }
        let given = self.layout.gift(self.addresses, &own).functions;
        self.pass_data(call, &given);
        match calls {
            Calls::Now => return given,
            Calls::Later => {
                self.handed.extend(&given);
                self.handlers.extend(given);
            }
            Calls::AtExit => self.at_exit.extend(given),
            Calls::InThread => self.threads.extend(given),
        }
        Set::default()
    }

    /// Notes what a call hands to code without a body, and what that code may call now.
    fn hand_over(&mut self, caller: FunctionId, call: &Call) {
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
            if library.runs_handlers {
                handlers.extend(self.handlers.iter().chain(&self.at_exit));
            }
        }
        if callbacks.is_empty() && handlers.is_empty() {
            return;
        }
        for &function in callbacks.iter().chain(&handlers) {
            self.graph.add(caller, function);
            self.open_function(function);
        }
        let has_body = |it: &FunctionId| program.functions[*it].body.is_some();
        let target = self.targets.entry(call.id).or_default();
        target.callbacks.extend(callbacks.into_iter().filter(has_body));
        target.handlers.extend(handlers.into_iter().filter(has_body));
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

    /// The functions that others than the given files may call by their addresses: those whose
    /// address a run takes though it never calls them, and for a library those that it exports.
    fn exported(&self, entries: &[FunctionId], reached: &Set<FunctionId>) -> Vec<FunctionId> {
        let program = self.program;
        let mut found = Set::default();
        let blocks = reached
            .iter()
            .map(|&it| program.body(it))
            .chain(program.initialisers.values().map(Vec::as_slice));
        for block in blocks {
            walk(block, &mut |statement| {
                statement.walk_values(&mut |value| match value {
                    Value::Function(it) if !reached.contains(it) => _ = found.insert(*it),
                    _ => {}
                });
            });
        }
        if entries.iter().any(|&it| program.functions[it].is_public)
            && !entries.iter().any(|&it| is_main(&program.functions[it]))
        {
            let globals = program.variables.iter().filter(|(_, it)| it.is_public).map(|it| it.0);
            let slots = self
                .open
                .iter()
                .flat_map(|&it| self.layout.slots(it))
                .filter(|&it| !self.layout.is_called(it));
            let results = entries.iter().map(|&it| program.functions[it].result);
            let cells = globals
                .chain(slots)
                .chain(results)
                .filter(|&it| program.variables[it].of.element().signature().is_some());
            found.extend(cells.flat_map(|it| functions_in(self.addresses, Holder::Cell(it))));
        }
        let is_new =
            |it: &FunctionId| program.functions[*it].body.is_some() && !entries.contains(it);
        found.into_iter().filter(is_new).collect()
    }

    /// Lets outside code use what the arguments and the result of a call lead to.
    fn share(&mut self, call: &Call) {
        for argument in call.arguments.iter().filter(|it| it.value.constant().is_none()) {
            self.shared.passed.extend(holders(self.program, &argument.value));
            for of in types(argument) {
                self.shared.records.extend(last_record(of));
                self.open_type(of);
            }
        }
        if let Some(result) = call.result {
            self.shared.records.extend(last_record(&self.program.variables[result].of));
            self.open_type(&self.program.variables[result].of);
        }
    }

    /// Numbers that grow whenever something new is found.
    fn size(&self) -> [usize; 4] {
        let of_call = |it: &Target| {
            it.functions.len() + it.callbacks.len() + it.handlers.len() + usize::from(it.is_open)
        };
        let sets = [&self.loose, &self.handed, &self.handlers, &self.at_exit, &self.threads];
        let handed = sets.into_iter().chain(self.kept.values()).map(Set::len).sum();
        [self.targets.values().map(of_call).sum(), handed, self.open.len(), self.addresses.edges()]
    }

    /// Extends the targets until nothing changes, and returns the functions that are reached.
    fn close(
        &mut self,
        entries: &[FunctionId],
        has_threads: bool,
        budget: &Budget,
    ) -> Result<Set<FunctionId>, Stop> {
        loop {
            let before = self.size();
            self.open_globals();
            let mut roots: Vec<FunctionId> = entries.iter().chain(&self.at_exit).copied().collect();
            if has_threads {
                roots.extend(&self.threads);
            }
            for &root in &roots {
                self.open_function(root);
            }
            for (caller, call) in self.open_calls.clone() {
                self.follow_pointer(caller, call);
            }
            self.addresses.join_puns(self.program);
            let reached = self.graph.reach(roots);
            for (caller, call) in self.open_calls.clone() {
                budget.tick()?;
                if reached.contains(&caller) {
                    self.hand_over(caller, call);
                }
            }
            if self.size() == before {
                return Ok(reached);
            }
        }
    }
}

impl Targets {
    pub fn new(
        program: &Program,
        addresses: &mut Addresses,
        roots: &Roots,
        budget: &Budget,
    ) -> Result<Targets, Stop> {
        let mut resolver = Resolver::new(program, addresses);
        let with = |test: fn(&Function) -> bool| -> Vec<FunctionId> {
            program.bodies().map(|(id, _)| id).filter(|&id| test(&program.functions[id])).collect()
        };
        resolver.at_exit.extend(with(|function| function.runs_unasked));
        let mains = with(is_main);
        let is_whole = matches!(roots, Roots::Public);
        // Any file that is not given may call a public function that `main` has no use for.
        let from_main = resolver.graph.reach(mains.iter().copied());
        let mut public = with(|function| function.is_public);
        public.retain(|function| !from_main.contains(function));
        let mut entries = match roots {
            Roots::Named(named) | Roots::AndCallers(named) => named.clone(),
            Roots::Public => mains.clone(),
        };
        if is_whole {
            let reached = resolver.close(&entries, true, budget)?;
            public.retain(|function| !reached.contains(function));
            entries.extend(&public);
        }
        for &function in &public {
            resolver.open_function(function);
        }
        resolver.close(&entries, is_whole, budget)?;
        resolver.fall_back_on_types();
        if let Roots::AndCallers(named) = roots {
            let callers = resolver.graph.reversed().reach(named.iter().copied());
            let starters = mains.iter().chain(&public);
            entries.extend(starters.filter(|it| callers.contains(*it) && !named.contains(it)));
        }
        loop {
            let reached = resolver.close(&entries, is_whole, budget)?;
            let exported =
                if is_whole { resolver.exported(&entries, &reached) } else { Vec::new() };
            if exported.is_empty() {
                break;
            }
            entries.extend(exported);
        }
        let Resolver { targets, mut shared, layout, at_exit, threads, .. } = resolver;
        let has_body = |it: &FunctionId| program.functions[*it].body.is_some();
        let threads: Vec<FunctionId> = threads.into_iter().filter(has_body).collect();
        if is_whole {
            entries =
                entries.iter().chain(&threads).copied().collect::<Set<_>>().into_iter().collect();
        }
        shared.records = layout.reach(shared.records);
        let unasked = at_exit.into_iter().filter(has_body).collect();
        Ok(Targets { of_call: targets, entries, unasked, threads, shared })
    }
}
