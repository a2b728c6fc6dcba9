//! What is known of a program before any question is asked. It is computed once and never changes.
//!
//! ```text
//! shortcuts   a wrapper of `memset` is `memset`, and one that clears a whole object is a store
//! memory      which calls give new memory
//! addresses   the graph of copies: where each address may flow
//! outside     what code without a body is handed, and may call
//! targets     the functions that each call may run, and those that a run from the entries reaches
//! direct      each call becomes a choice of direct calls, so that there is one graph of calls
//! endings     which functions may end a run, jump away or never return
//! paths       the names by which a function knows an object
//! uses        where each variable is read, written and copied
//! ```
//!
//! Each step uses only those above it. Two more are computed for a variable when a question first
//! follows it: `stores` finds all that may change it, and `instances` which of its instances each
//! function works on.

pub mod addresses;
pub mod direct;
pub mod endings;
mod initial;
pub mod instances;
pub mod memory;
mod outside;
pub mod paths;
mod shortcuts;
pub mod stores;
pub mod targets;
pub mod uses;

use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use self::addresses::{Addresses, Holder};
use self::direct::Calls;
use self::endings::Endings;
use self::instances::{Instances, Interest};
use self::memory::Allocations;
use self::outside::Shared;
use self::paths::{Path, Paths};
use self::stores::{Family, Stores};
use self::targets::{Roots, Targets};
use self::uses::Uses;
use super::library::starts_thread;
use super::program::statement::size;
use super::program::{FunctionId, Program, VariableId};
use crate::base::budget::{Budget, Stop};
use crate::base::graph::Set;

/// The statements of a function that is still small.
const SMALL_FUNCTION: usize = 40;

/// The facts about a program, and what is worked out from them on demand.
pub struct Analysis {
    facts: Arc<Facts>,
    /// If only some functions are looked at, all others are taken to use no variable.
    scope: Option<Set<FunctionId>>,
    instances: Cache<(Family, Interest), Instances>,
}

pub struct Facts {
    /// Each call in it is by name.
    pub program: Program,
    /// The functions in which runs start.
    pub entries: Vec<FunctionId>,
    /// Those that run before `main` or after it.
    pub unasked: Vec<FunctionId>,
    /// The routines that a run from the entries starts threads with.
    pub threads: Vec<FunctionId>,
    /// Those that it leaves with the C library, which may run them at any time, as for a signal.
    pub handlers: Vec<FunctionId>,
    /// The functions with a body that a run from the entries may call.
    pub reached: Set<FunctionId>,
    pub addresses: Addresses,
    pub allocations: Allocations,
    pub shared: Shared,
    pub calls: Calls,
    pub endings: Endings,
    pub paths: Paths,
    pub uses: Uses,
    starters: Set<FunctionId>,
    small: Set<FunctionId>,
    stores: Cache<Family, Stores>,
}

/// Values that are worked out when they are first asked for.
pub struct Cache<K, V>(Mutex<FxHashMap<K, Arc<V>>>);

impl<K: Eq + Hash, V> Cache<K, V> {
    pub fn new() -> Self {
        Cache(Mutex::default())
    }

    /// The lock is not held while `make` runs, as that may ask for other values.
    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> Arc<V> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().get(&key).cloned();
        known.unwrap_or_else(|| {
            let made = Arc::new(make());
            lock().entry(key).or_insert(made).clone()
        })
    }
}

impl std::ops::Deref for Analysis {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.facts
    }
}

impl Analysis {
    pub fn new(mut program: Program, roots: &Roots, budget: &Budget) -> Result<Analysis, Stop> {
        shortcuts::take(&mut program);
        let mut allocations = Allocations::new(&program);
        let mut addresses = Addresses::new(&program, &allocations);
        budget.poll()?;
        let targets = Targets::new(&program, &mut addresses, roots, budget)?;
        let calls = Calls::new(&mut program, &targets, &mut allocations);
        let Targets { entries, unasked, threads, handlers, shared, .. } = targets;
        let mut reached = calls.graph.reach(entries.iter().chain(&unasked).copied());
        reached.retain(|&function| program.functions[function].body.is_some());
        budget.poll()?;
        let endings = Endings::new(&program, &addresses, &calls, &reached, &shared);
        let uses = Uses::new(&program, &addresses);
        let paths = Paths::new(&program, &addresses, &allocations, &calls, &uses);
        let starters = entries.iter().chain(&unasked).copied().collect();
        let small = program
            .bodies()
            .filter(|(_, body)| size(body) <= SMALL_FUNCTION)
            .map(|it| it.0)
            .collect();
        let facts = Arc::new(Facts {
            starters,
            small,
            stores: Cache::new(),
            program,
            entries,
            unasked,
            threads,
            handlers,
            reached,
            addresses,
            allocations,
            shared,
            calls,
            endings,
            paths,
            uses,
        });
        Ok(Analysis { facts, scope: None, instances: Cache::new() })
    }

    /// A view of some functions alone. It is quick to ask, but no proof may rest on it.
    pub fn within(&self, scope: Set<FunctionId>) -> Analysis {
        Analysis { facts: self.facts.clone(), scope: Some(scope), instances: Cache::new() }
    }

    fn sees(&self, function: FunctionId) -> bool {
        self.scope.as_ref().is_none_or(|scope| scope.contains(&function))
    }

    /// Which instances of some variables each function works on.
    pub fn instances(&self, family: &Family, interest: Interest) -> Arc<Instances> {
        self.instances.get((family.clone(), interest), || Instances::new(self, family, interest))
    }

    /// All that may change some variables.
    pub fn stores(&self, family: &Family) -> Arc<Stores> {
        self.stores.get(family.clone(), || Stores::new(self, family))
    }

    /// Which functions may change a pointer that lies on the way to a followed variable.
    pub fn changes(&self, pointer: VariableId) -> Arc<Instances> {
        self.instances(&Family::of(pointer, true), Interest::Changes)
    }

    /// Whether code that is not given calls a function of its own accord.
    pub fn starts_runs(&self, function: FunctionId) -> bool {
        self.starters.contains(&function)
    }

    /// Whether a function is as short as a getter or a wrapper.
    pub fn is_small(&self, function: FunctionId) -> bool {
        self.small.contains(&function)
    }

    /// The index of a parameter that keeps the value of its argument.
    pub fn unchanged_parameter(&self, variable: VariableId) -> Option<usize> {
        let function = &self.program.functions[self.program.variables[variable].function()?];
        let index = function.parameters.iter().position(|&it| it == variable)?;
        self.paths.is_inherited(&self.program, &Path::new(variable)).then_some(index)
    }

    /// Whether a function has made an object, and only hands its address down to its callees.
    pub fn is_private(&self, path: &Path) -> bool {
        let whole =
            if path.derefs() == 0 { Holder::Address(path.root) } else { Holder::Cell(path.root) };
        let escapes = |holder: &Holder| match *holder {
            _ if self.shared.passed.contains(holder) => true,
            Holder::Cell(cell) => self.program.variables[cell].is_shared(),
            _ => !matches!(holder, Holder::Address(_)),
        };
        let addresses = [whole].into_iter().chain(path.cell().map(Holder::Address));
        self.paths.is_own(&self.program, path)
            && !self.addresses.copies(addresses).iter().any(escapes)
    }

    /// The functions that may run during a call of some others, in threads that those start too.
    pub fn running(&self, functions: impl IntoIterator<Item = FunctionId>) -> Set<FunctionId> {
        let mut running = self.calls.graph.reach(functions);
        if !self.threads.is_empty() && !self.program.callers_of(starts_thread).is_disjoint(&running)
        {
            running.extend(self.calls.graph.reach(self.threads.iter().copied()));
        }
        running
    }

    /// The functions on a shortest way from the start of a run to one of some others.
    pub fn way_to(&self, goals: &Set<FunctionId>) -> Option<Vec<FunctionId>> {
        self.calls.graph.shortest_path(self.starters.iter().copied(), |it| goals.contains(&it))
    }

    pub fn name(&self, function: FunctionId) -> &str {
        &self.program.functions[function].name
    }
}
