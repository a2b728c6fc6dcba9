//! Which variables are tracked in which procedures. The others are forgotten there.
//!
//! A global that is tracked in some procedures only is chosen afresh in each call that comes from
//! elsewhere. So forty options, each of which matters in one place, cost forty and not 2⁴⁰.

use rustc_hash::FxHashSet;

use crate::base::ids::{IdVec, Lists};
use crate::model::condition::Condition;
use crate::model::system::{Instruction, System, ValueTerm};
use crate::model::valuation::VariableSet;
use crate::model::variable::{FiniteId, ProcedureId};

/// So many globals that change are tracked everywhere at once, in a system of so many edges.
const FEW_GLOBALS: usize = 3;
const FEW_EDGES: usize = 50_000;

/// A variable as one procedure sees it.
type VariableUse = (FiniteId, ProcedureId);

/// What is tracked before any run has asked for it, from the most to the least.
#[derive(Clone, Copy, PartialEq)]
pub enum Guess {
    /// Each variable that decides a test, where it does.
    Decisive,
    /// Only those of them that get the result of a call. Error paths hang on them, and few are
    /// needed at once.
    Results,
    Nothing,
}

/// A variable that a run has asked for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Need {
    /// In the procedures that read it.
    WhereRead(FiniteId),
    Everywhere(FiniteId),
}

pub struct Tracked<'a> {
    system: &'a System,
    /// The variables from which each one gets its values.
    sources: Lists<FiniteId, VariableUse>,
    /// The procedures that read each global.
    readers: Lists<FiniteId, ProcedureId>,
    /// The variables that decide a test which has no `*` in it.
    decisive: Vec<VariableUse>,
    is_written: IdVec<FiniteId, bool>,
    is_result: IdVec<FiniteId, bool>,
    here: FxHashSet<VariableUse>,
    everywhere: Vec<FiniteId>,
    is_everywhere: IdVec<FiniteId, bool>,
}

impl<'a> Tracked<'a> {
    pub fn nothing(system: &'a System) -> Tracked<'a> {
        let no = || IdVec::filled(system.variables.len(), false);
        let (mut sources, mut readers) = (Lists::default(), Lists::default());
        let (mut decisive, mut is_written, mut is_result) = (Vec::new(), no(), no());
        for edge in system.edges.values() {
            let Some(procedure) = system.points[edge.from].procedure else { continue };
            let mut each_read = |term: &ValueTerm, visit: &mut dyn FnMut(VariableUse)| {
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
                    (is_written[variable], is_result[variable]) = (true, true);
                    if let Some(returned) = system.procedures[callee].result {
                        sources.add(variable, (returned, callee));
                    }
                }
                Instruction::Test { condition, .. } => {
                    let mut has_star = false;
                    system.conditions[condition]
                        .walk(&mut |part| has_star |= matches!(part, Condition::Either));
                    each_read(&ValueTerm::Truth(condition), &mut |read| {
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
            is_result,
            here: FxHashSet::default(),
            everywhere: Vec::new(),
            is_everywhere: no(),
        }
    }

    /// Tracks the guess and the needs, and forgets all else.
    pub fn choose(&mut self, guess: Guess, needs: impl IntoIterator<Item = Need>) {
        let variables = &self.system.variables;
        self.here.clear();
        self.everywhere.drain(..).for_each(|global| self.is_everywhere[global] = false);
        let is_guessed = |&(variable, _): &VariableUse| match guess {
            Guess::Decisive => true,
            Guess::Results => self.is_result[variable] && variables[variable].owner.is_some(),
            Guess::Nothing => false,
        };
        self.add(self.decisive.iter().copied().filter(is_guessed).collect());
        let globals = self.changing_globals();
        if globals.len() <= FEW_GLOBALS && self.system.edges.len() <= FEW_EDGES {
            globals.into_iter().for_each(|global| self.add_everywhere(global));
        }
        for need in needs {
            match need {
                Need::WhereRead(variable) => self.add(self.uses(variable)),
                Need::Everywhere(global) => self.add_everywhere(global),
            }
        }
    }

    /// Whether it is a global that starts as `*` and never changes.
    fn is_option(&self, variable: FiniteId) -> bool {
        let declared = &self.system.variables[variable];
        declared.owner.is_none() && declared.initial.is_none() && !self.is_written[variable]
    }

    /// How a variable could be tracked more widely: a local in its procedure, an option first where
    /// it is read, and any global everywhere.
    pub fn wider(&self, variable: FiniteId) -> Option<Need> {
        let is_global = self.system.variables[variable].owner.is_none();
        let is_missing = || self.uses(variable).iter().any(|it| !self.here.contains(it));
        if self.is_everywhere[variable] {
            None
        } else if (!is_global || self.is_option(variable)) && is_missing() {
            Some(Need::WhereRead(variable))
        } else {
            is_global.then_some(Need::Everywhere(variable))
        }
    }

    /// The variables of each procedure.
    pub fn sets(&self) -> IdVec<ProcedureId, VariableSet> {
        let system = self.system;
        let globals = VariableSet::of(self.everywhere.iter().map(|&it| system.fields[it]));
        let mut sets = IdVec::filled(system.procedures.len(), globals);
        for &(variable, procedure) in &self.here {
            sets[procedure].insert(system.fields[variable]);
        }
        sets
    }

    fn uses(&self, variable: FiniteId) -> Vec<VariableUse> {
        let owner = self.system.variables[variable].owner;
        let procedures = owner.iter().chain(self.readers.of(variable));
        procedures.map(|&procedure| (variable, procedure)).collect()
    }

    /// The globals that change and are tracked somewhere, in ascending order.
    fn changing_globals(&self) -> Vec<FiniteId> {
        let all = self.here.iter().map(|&(variable, _)| variable);
        let mut globals: Vec<_> = all
            .filter(|&it| self.system.variables[it].owner.is_none() && self.is_written[it])
            .collect();
        globals.sort_unstable();
        globals.dedup();
        globals
    }

    fn add_everywhere(&mut self, global: FiniteId) {
        if !std::mem::replace(&mut self.is_everywhere[global], true) {
            self.everywhere.push(global);
            self.add(self.sources.of(global).copied().collect());
        }
    }

    /// Adds the uses, and all from which values flow into them.
    fn add(&mut self, mut pending: Vec<VariableUse>) {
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
