//! The functions that each call may run, and those that a run from the entries reaches.
//!
//! These depend on each other. A call through a pointer copies its arguments, which may carry
//! further functions; and outside code can call only what a run has handed to it. So both are
//! extended in turn until nothing changes.

mod handover;
mod pointers;

use rustc_hash::FxHashMap;

use super::addresses::Addresses;
use super::outside::{Layout, Shared};
use crate::base::budget::{Budget, Stop};
use crate::base::graph::{Graph, Map, Set};
use crate::c::library::{Hook, behaviour};
use crate::c::program::statement::Call;
use crate::c::program::{CallId, Function, FunctionId, Program, RecordId};

/// Where runs start.
pub enum Roots {
    Named(Vec<FunctionId>),
    /// In these, and in each function that leads to one of them and is `main`, public or handed out
    /// by its address.
    AndCallers(Vec<FunctionId>),
    /// In each `main`, in the public functions that no `main` leads to, in each thread, and in each
    /// function that is handed out by its address.
    Public,
}

#[derive(Default)]
pub struct Callees {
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
    pub of_call: FxHashMap<CallId, Callees>,
    pub entries: Vec<FunctionId>,
    pub unasked: Vec<FunctionId>,
    pub threads: Vec<FunctionId>,
    pub handlers: Vec<FunctionId>,
    pub shared: Shared,
}

struct Resolver<'r> {
    program: &'r Program,
    addresses: &'r mut Addresses,
    layout: Layout<'r>,
    /// The calls through pointers, and those of functions without a body, with their callers.
    open_calls: Vec<(FunctionId, &'r Call)>,
    graph: Graph<FunctionId>,
    targets: FxHashMap<CallId, Callees>,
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
    hooks: Map<Hook, Set<FunctionId>>,
    /// The functions that code without a body calls.
    called_back: Set<FunctionId>,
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
        let mut hooks: Map<Hook, Set<FunctionId>> = Map::default();
        for (id, _) in program.bodies().filter(|it| program.functions[it.0].is_public) {
            if let Some(hook) = Hook::named(&program.functions[id].name) {
                hooks.entry(hook).or_default().insert(id);
            }
        }
        Resolver {
            hooks,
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
            called_back: Set::default(),
            open: Set::default(),
        }
    }

    /// Numbers that grow whenever something new is found.
    fn size(&self) -> [usize; 4] {
        let of_call = |it: &Callees| {
            it.functions.len() + it.callbacks.len() + it.handlers.len() + usize::from(it.is_open)
        };
        let sets = [&self.loose, &self.handed, &self.handlers, &self.at_exit, &self.threads];
        let handed = sets
            .into_iter()
            .chain(self.kept.values())
            .chain(self.hooks.values())
            .map(Set::len)
            .sum();
        [self.targets.values().map(of_call).sum(), handed, self.open.len(), self.addresses.edges()]
    }

    /// Extends the targets until nothing changes, and returns the functions that are reached.
    fn close(&mut self, entries: &[FunctionId], budget: &Budget) -> Result<Set<FunctionId>, Stop> {
        loop {
            let before = self.size();
            self.open_globals();
            let roots: Vec<FunctionId> =
                entries.iter().chain(&self.at_exit).chain(&self.threads).copied().collect();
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
            for callback in self.called_back.clone() {
                self.open_callback(callback);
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
            let reached = resolver.close(&entries, budget)?;
            public.retain(|function| !reached.contains(function));
            entries.extend(&public);
        }
        for &function in &public {
            resolver.open_function(function);
        }
        resolver.close(&entries, budget)?;
        resolver.fall_back_on_types();
        if let Roots::AndCallers(named) = roots {
            let callers = resolver.graph.reversed().reach(named.iter().copied());
            let starters = mains.iter().chain(&public);
            // A handler or a callback runs after whatever `main` has done.
            let is_unasked = |it: &FunctionId| {
                program.functions[*it].runs_unasked || resolver.addresses.taken.contains(it)
            };
            let needs_main = callers.iter().any(is_unasked);
            let is_needed =
                |it: &FunctionId| callers.contains(it) || needs_main && mains.contains(it);
            entries.extend(starters.filter(|it| is_needed(it) && !named.contains(it)));
            let reached = resolver.graph.reach(entries.iter().copied());
            let handed_out = resolver.addresses.taken.iter().filter(|it| !reached.contains(*it));
            entries.extend(handed_out.filter(|it| callers.contains(*it)));
        }
        let mut reached = resolver.close(&entries, budget)?;
        while let uncalled @ [_, ..] =
            &(if is_whole { resolver.uncalled(&reached) } else { Vec::new() })[..]
        {
            entries.extend(uncalled);
            reached = resolver.close(&entries, budget)?;
        }
        // These may be called with any arguments too, but they open no struct to outside code.
        let mut others = Vec::from_iter(resolver.handlers.iter().copied());
        if is_whole && (mains.is_empty() || !public.is_empty()) {
            others.extend(resolver.exported(&entries));
        }
        others.retain(|it| reached.contains(it) && program.functions[*it].body.is_some());
        let Resolver { targets, mut shared, layout, at_exit, threads, handlers, .. } = resolver;
        let has_body = |it: &FunctionId| program.functions[*it].body.is_some();
        let threads: Vec<FunctionId> = threads.into_iter().filter(has_body).collect();
        if is_whole {
            entries = entries
                .iter()
                .chain(&threads)
                .chain(&others)
                .copied()
                .collect::<Set<_>>()
                .into_iter()
                .collect();
        }
        shared.records = layout.reach(shared.records);
        let unasked = at_exit.into_iter().filter(has_body).collect();
        let handlers = handlers.into_iter().filter(has_body).collect();
        Ok(Targets { of_call: targets, entries, unasked, threads, handlers, shared })
    }
}
