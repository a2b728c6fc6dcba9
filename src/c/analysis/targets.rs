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
    /// In these, and in each function of the next kind that leads to one of them.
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
    /// The functions that were handed over together with a struct, and those without any.
    kept: Map<RecordId, Set<FunctionId>>,
    loose: Set<FunctionId>,
    handed: Set<FunctionId>,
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
        let (mut graph, mut open_calls) = (Graph::default(), Vec::new());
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
        let layout = Layout::new(program, addresses);
        let (targets, shared, kept, loose, handed, handlers, at_exit, threads, open) =
            Default::default();
        Resolver {
            program,
            addresses,
            layout,
            open_calls,
            graph,
            targets,
            shared,
            kept,
            loose,
            handed,
            handlers,
            at_exit,
            threads,
            open,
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
        self.shared.passed.extend(
            signature.result.target().and_then(Type::integer).map(|_| Holder::Cell(*result)),
        );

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
        let (program, target) = (self.program, self.targets.entry(call.id).or_default());
        let new = by_name(program, call).map(|(_, contents)| contents);
        if let Some(result) = call.result.filter(|_| target.is_open && new.is_none()) {
            self.addresses.add(program, Holder::Outside, Holder::Cell(result));
        }
        for function in functions {
            let namesakes = &program.functions[function].namesakes;
            for &callee in
                if namesakes.is_empty() { std::slice::from_ref(&function) } else { namesakes }
            {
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
            if target.functions.is_empty() && !std::mem::replace(&mut target.is_open, true) {
                let has_type = |it: &FunctionId| {
                    of.signature()
                        .is_none_or(|own| fits(own, &self.program.functions[*it].signature))
                };
                let functions = self.addresses.taken.iter().copied().filter(has_type).collect();
                self.add_targets(caller, call, functions);
            }
        }
    }

    /// Notes what a call hands to code without a body, and what that code may call now.
    fn hand_over(&mut self, caller: FunctionId, call: &Call) {
        let (program, target) = (self.program, self.targets.get(&call.id));
        let mut callees: Vec<&Function> =
            target.iter().flat_map(|it| &it.functions).map(|&it| &program.functions[it]).collect();
        if let Callee::Function(callee) = call.callee {
            callees.push(&program.functions[callee]);
        }
        let is_foreign =
            target.is_some_and(|it| it.is_open) || callees.iter().any(|it| is_foreign(it));
        let (mut callbacks, mut handlers) = (Set::default(), Set::default());
        if is_foreign {
            let gift = self.layout.gift(self.addresses, call);
            self.share(call);
            let result = call.result.and_then(|it| pointed_record(&program.variables[it].of));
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
            let kept =
                self.kept.iter().filter(|it| gift.within_reach.contains(it.0)).flat_map(|it| it.1);
            callbacks.extend(gift.functions.iter().chain(kept).chain(&self.loose));
        }
        for callee in callees.into_iter().filter(|callee| callee.is_standard) {
            let library = behaviour(&callee.name).unwrap_or(Behaviour::USUAL);
            let takes_function = call.arguments.iter().any(|it| it.of.signature().is_some());
            if takes_function || callee.name == "sigaction" {
                let mut own = call.clone();
                own.arguments.retain(|it| it.of.signature().is_some() || !takes_function);
                let given = self.layout.gift(self.addresses, &own).functions;
                self.pass_data(call, &given);
                self.handed.extend(given.iter().filter(|_| library.calls == Calls::Later));
                match library.calls {
                    Calls::Now => &mut callbacks,
                    Calls::Later => &mut self.handlers,
                    Calls::AtExit => &mut self.at_exit,
                    Calls::InThread => &mut self.threads,
                }
                .extend(given);
            }
            if library.runs_handlers {
                handlers.extend(self.handlers.iter().chain(&self.at_exit));
            }
        }
        if !callbacks.is_empty() || !handlers.is_empty() {
            let has_body = |it: &FunctionId| program.functions[*it].body.is_some();
            for &function in callbacks.iter().chain(&handlers) {
                self.graph.add(caller, function);
                self.open_function(function);
            }
            let target = self.targets.entry(call.id).or_default();
            target.callbacks.extend(callbacks.into_iter().filter(has_body));
            target.handlers.extend(handlers.into_iter().filter(has_body));
        }
    }

    /// Lets the pointers that the library is given beside some functions flow to their parameters.
    fn pass_data(&mut self, call: &Call, functions: &Set<FunctionId>) {
        let program = self.program;
        let is_untyped = |of: &Type| of.target().is_some_and(|it| it.sort == Sort::Void);
        let parameters = functions.iter().flat_map(|&it| &program.functions[it].parameters);
        for argument in &call.arguments {
            for from in holders(program, &argument.value) {
                self.shared.passed.insert(from);
                for &to in parameters.clone().filter(|&&it| {
                    is_untyped(&program.variables[it].of) && is_untyped(&argument.of)
                }) {
                    self.addresses.add(program, from, Holder::Cell(to));
                }
            }
        }
    }

    /// The functions that others than the given files may call by their addresses: those whose
    /// address a run takes though it never calls them, and for a library those that it exports.
    fn exported(&self, entries: &[FunctionId], reached: &Set<FunctionId>) -> Vec<FunctionId> {
        let (program, mut found) = (self.program, Set::default());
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
            let threads: Vec<FunctionId> =
                self.threads.iter().copied().filter(|_| has_threads).collect();
            let roots: Vec<FunctionId> =
                entries.iter().chain(&self.at_exit).chain(&threads).copied().collect();
            roots.iter().for_each(|&root| self.open_function(root));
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
        let (mains, is_whole) = (with(is_main), matches!(roots, Roots::Public));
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
        public.iter().for_each(|&function| resolver.open_function(function));
        resolver.close(&entries, is_whole, budget)?;
        resolver.fall_back_on_types();
        if let Roots::AndCallers(named) = roots {
            let callers = resolver.graph.reversed().reach(named.iter().copied());
            entries.extend(
                mains
                    .iter()
                    .chain(&public)
                    .filter(|it| callers.contains(*it) && !named.contains(it)),
            );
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
