//! Which variables are tracked in which procedures. The others are forgotten there.
//!
//! A global that is tracked in some procedures only is chosen afresh in each call that comes from
//! elsewhere. So forty options, each of which matters in one place, cost forty and not 2⁴⁰.

use rustc_hash::FxHashSet;

use crate::base::ids::{IdVec, Lists};
use crate::model::condition::Condition;
use crate::model::system::{Instruction, ProcedureId, System, Term};
use crate::model::valuation::VariableSet;
use crate::model::variable::VariableId;

/// So many globals that change are tracked everywhere at once, in a system of so many edges.
const FEW_GLOBALS: usize = 3;
const FEW_EDGES: usize = 50_000;

/// A variable as one procedure sees it.
type Use = (VariableId, ProcedureId);

pub struct Tracked<'a> {
    system: &'a System,
    /// The variables from which each one gets its values.
    sources: Lists<VariableId, Use>,
    /// The procedures that read each global.
    readers: Lists<VariableId, ProcedureId>,
    /// The variables that decide a test which has no `*` in it.
    decisive: Vec<Use>,
    is_written: IdVec<VariableId, bool>,
    here: FxHashSet<Use>,
    everywhere: Vec<VariableId>,
    is_everywhere: IdVec<VariableId, bool>,
}

impl<'a> Tracked<'a> {
    pub fn nothing(system: &'a System) -> Tracked<'a> {
        let no = || IdVec::filled(system.variables.len(), false);
        let (mut sources, mut readers) = (Lists::default(), Lists::default());
        let (mut decisive, mut is_written) = (Vec::new(), no());
        for edge in system.edges.values() {
            let Some(procedure) = system.points[edge.from].procedure else { continue };
            let mut each_read = |term: &Term, visit: &mut dyn FnMut(Use)| {
                system.each_read(term, &mut |variable| {
                    if system.variables[variable].owner.is_none() {
                        readers.add(variable, procedure);
                    }
                    visit((variable, procedure));
                })
            };
            for (variable, term) in system.assignments(edge) {
                is_written[variable] = true;
                each_read(term, &mut |source| sources.add(variable, source));
            }
            match edge.instruction {
                Instruction::Call { callee, result: Some(variable), .. } => {
                    is_written[variable] = true;
                    if let Some(returned) = system.procedures[callee].result {
                        sources.add(variable, (returned, callee));
                    }
                }
                Instruction::Test { condition, .. } => {
                    let mut has_star = false;
                    system.conditions[condition]
                        .walk(&mut |part| has_star |= matches!(part, Condition::Either));
                    each_read(&Term::Truth(condition), &mut |read| {
                        if !has_star {
                            decisive.push(read);
                        }
                    });
                }
                _ => {}
            }
        }
        Tracked {
            system,
            sources,
            readers,
            decisive,
            is_written,
            here: FxHashSet::default(),
            everywhere: Vec::new(),
            is_everywhere: no(),
        }
    }

    /// Grows whenever more is tracked.
    pub fn size(&self) -> usize {
        self.here.len() + self.everywhere.len()
    }

    pub fn forget(&mut self) {
        self.here.clear();
        self.everywhere.drain(..).for_each(|global| self.is_everywhere[global] = false);
    }

    /// Whether it is a global that starts as `*` and never changes.
    pub fn is_option(&self, variable: VariableId) -> bool {
        let declared = &self.system.variables[variable];
        declared.owner.is_none() && declared.initial.is_none() && !self.is_written[variable]
    }

    /// A first guess: what decides a test, where it does.
    pub fn add_decisive(&mut self) {
        self.add(self.decisive.clone());
        let globals = self.decisive_globals();
        if globals.len() <= FEW_GLOBALS && self.system.edges.len() <= FEW_EDGES {
            globals.into_iter().for_each(|global| self.add_everywhere(global));
        }
    }

    /// Tracks a variable more widely: a local with its sources, an option first where it is read,
    /// and any other global everywhere.
    pub fn widen(&mut self, variable: VariableId) {
        let before = self.size();
        match self.system.variables[variable].owner {
            Some(owner) => self.add(vec![(variable, owner)]),
            None if self.is_option(variable) => self.add(self.uses(variable)),
            None => {}
        }
        if self.size() == before && self.system.variables[variable].owner.is_none() {
            self.add_everywhere(variable);
        }
    }

    /// Tracks everywhere the decisive globals that are left, if those are few beside the others.
    /// With `may_double`, it adds as many again in any case, which keeps the rounds few.
    pub fn round_up(&mut self, may_double: bool) {
        let (count, mut others) = (self.everywhere.len(), self.decisive_globals());
        others.retain(|&global| !self.is_everywhere[global]);
        if others.len() > if may_double { 2 * count } else { count / 4 } {
            others.truncate(if may_double { count } else { 0 });
        }
        others.into_iter().for_each(|global| self.add_everywhere(global));
    }

    /// The variables of each procedure, with these globals besides.
    pub fn sets(&self, besides: &VariableSet) -> IdVec<ProcedureId, VariableSet> {
        let system = self.system;
        let mut globals = VariableSet::of(self.everywhere.iter().map(|&it| system.fields[it]));
        globals.add(besides);
        let mut sets = IdVec::filled(system.procedures.len(), globals);
        for &(variable, procedure) in &self.here {
            sets[procedure].insert(system.fields[variable]);
        }
        sets
    }

    fn uses(&self, global: VariableId) -> Vec<Use> {
        self.readers.of(global).map(|&procedure| (global, procedure)).collect()
    }

    /// Those that change, in ascending order.
    fn decisive_globals(&self) -> Vec<VariableId> {
        let all = self.decisive.iter().chain(&self.here).map(|&(variable, _)| variable);
        let mut globals: Vec<_> = all
            .filter(|&it| self.system.variables[it].owner.is_none() && self.is_written[it])
            .collect();
        globals.sort_unstable();
        globals.dedup();
        globals
    }

    fn add_everywhere(&mut self, global: VariableId) {
        if !std::mem::replace(&mut self.is_everywhere[global], true) {
            self.everywhere.push(global);
            self.add(self.sources.of(global).copied().collect());
        }
    }

    /// Adds the uses, and all from which values flow into them.
    fn add(&mut self, mut pending: Vec<Use>) {
        let mut seen = FxHashSet::default();
        while let Some((variable, procedure)) = pending.pop() {
            let declared = &self.system.variables[variable];
            if self.here.insert((variable, procedure)) && seen.insert(variable) {
                pending.extend(self.sources.of(variable));
            }
            // A global that keeps its given first value costs nothing.
            if declared.owner.is_none() && declared.initial.is_some() && !self.is_written[variable]
            {
                self.add_everywhere(variable);
            }
        }
    }
}
