//! Takes one step backward: from the demand after it to the demand before it.

use super::demand::Demand;
use crate::base::ids::IdVec;
use crate::evidence::pushdown::events::EdgeOutcome;
use crate::evidence::pushdown::witness::{WitnessStep, allows, gives};
use crate::model::condition::Knowledge;
use crate::model::system::{ConditionId, EdgeId, Instruction, System, ValueTerm};
use crate::model::valuation::Valuation;
use crate::model::variable::{FiniteId, ValueId};
use crate::solve::effort::EVALUATIONS;

pub struct Justifier<'a> {
    system: &'a System,
    /// Whether some statement reads each variable; `None` if nothing is forgotten.
    is_read: Option<IdVec<FiniteId, bool>>,
}

impl<'a> Justifier<'a> {
    pub fn new(system: &'a System, is_exact: bool) -> Justifier<'a> {
        let find_read = || {
            let mut is_read = IdVec::filled(system.variables.len(), false);
            for edge in system.edges.values() {
                system.each_read_by_edge(edge, &mut |variable| is_read[variable] = true);
                if let Instruction::Call { callee, result: Some(_), .. } = edge.instruction {
                    system.procedures[callee].result.inspect(|&result| is_read[result] = true);
                }
            }
            is_read
        };
        Justifier { system, is_read: (!is_exact).then(find_read) }
    }

    /// The step that takes an edge as `outcome` says, and gives its variables the `wanted` values.
    /// `demand` is what must hold before it in any case, and grows by what the step relies on.
    pub fn step(
        &self,
        (id, outcome): (EdgeId, &EdgeOutcome),
        wanted: Vec<Option<ValueId>>,
        demand: &mut Demand,
        conflicts: &mut Vec<FiniteId>,
    ) -> WitnessStep {
        let (system, edge) = (self.system, &self.system.edges[id]);
        let mut step = WitnessStep::new(id, outcome);
        if self.is_read.is_none() {
            // Relying on all that is read costs nothing here, and shows every value in the trace.
            system.each_read_by_edge(edge, &mut |variable| {
                let field = system.fields[variable];
                if let (Some(value), None) = (outcome.read.get(field), demand.values.get(field)) {
                    demand.insert(field, value);
                }
            });
        }
        match edge.instruction {
            Instruction::Start => {
                let initial = system.initial();
                step.initial = system.listed(None, &std::mem::take(demand).values);
                let differs = |&&(variable, value): &&(FiniteId, ValueId)| {
                    initial.get(system.fields[variable]).is_some_and(|first| first != value)
                };
                conflicts.extend(step.initial.iter().filter(differs).map(|pair| pair.0));
            }
            Instruction::Test { condition, outcome: result, .. }
                if !self.establish((condition, result), outcome, demand) =>
            {
                system.each_read_by_edge(edge, &mut |variable| conflicts.push(variable));
            }
            _ => {}
        }
        for ((variable, term), value) in system.assignments(edge).zip(&wanted) {
            if value.is_some_and(|value| !self.provide((variable, term), value, outcome, demand)) {
                conflicts.push(variable);
                system.each_read(term, &mut |source| conflicts.push(source));
            }
        }
        let all = system.assignments(edge).zip(wanted).zip(&outcome.values);
        step.values = all
            .map(|((assignment, wanted), &kept)| {
                wanted.or_else(|| self.evident(assignment, kept, outcome, &demand.values))
            })
            .collect();
        step
    }

    /// A value that nothing relies on, but that is worth showing and follows from what is known.
    fn evident(
        &self,
        (variable, term): (FiniteId, &ValueTerm),
        kept: Option<ValueId>,
        outcome: &EdgeOutcome,
        known: &Valuation,
    ) -> Option<ValueId> {
        let declared = &self.system.variables[variable];
        let is_read = self.is_read.as_ref().is_some_and(|is_read| is_read[variable]);
        let plain = match term {
            ValueTerm::Code(constant) => declared.value_of(constant),
            ValueTerm::Copy(other) => known.get(self.system.fields[*other]),
            ValueTerm::Truth(_) | ValueTerm::Any => None,
        };
        let others = plain.iter().chain(declared.choices()).filter(|_| is_read);
        let mut candidates = kept.iter().chain(others).copied();
        candidates
            .find(|&value| gives(self.system, (variable, term), value, known, &outcome.inputs))
    }

    fn provide(
        &self,
        (variable, term): (FiniteId, &ValueTerm),
        value: ValueId,
        outcome: &EdgeOutcome,
        demand: &mut Demand,
    ) -> bool {
        match term {
            ValueTerm::Truth(truth) => {
                self.establish((*truth, value == true.into()), outcome, demand)
            }
            ValueTerm::Copy(other) if demand.values.get(self.system.fields[*other]).is_none() => {
                demand.insert(self.system.fields[*other], value);
                true
            }
            _ => gives(self.system, (variable, term), value, &demand.values, &outcome.inputs),
        }
    }

    /// Adds as few values to the demand as make the condition come out so, if it finds any.
    fn establish(
        &self,
        test: (ConditionId, bool),
        outcome: &EdgeOutcome,
        demand: &mut Demand,
    ) -> bool {
        let system = self.system;
        let suffices = |known: &Valuation| allows(system, test, known, &outcome.inputs);
        if suffices(&demand.values) {
            return true;
        }
        let mut free = Vec::new();
        system.conditions[test.0].each_variable(&mut |variable| free.push(variable));
        free.retain(|&variable| demand.values.get(system.fields[variable]).is_none());
        free.sort_unstable();
        free.dedup();
        let Some(mut known) = self.search(test, outcome, &demand.values, &free) else {
            return false;
        };
        for field in free.into_iter().map(|variable| system.fields[variable]) {
            let Some(value) = known.get(field) else { continue };
            known.set(field, None);
            if !suffices(&known) {
                known.set(field, Some(value));
                demand.insert(field, value);
            }
        }
        true
    }

    /// Depth first through the `free` variables, trying first the values that the run has kept.
    fn search(
        &self,
        test: (ConditionId, bool),
        outcome: &EdgeOutcome,
        given: &Valuation,
        free: &[FiniteId],
    ) -> Option<Valuation> {
        let system = self.system;
        let mut pending = vec![(given.clone(), 0)];
        for _ in 0..EVALUATIONS + 4 * free.len() {
            let (known, decided) = pending.pop()?;
            if allows(system, test, &known, &outcome.inputs) {
                return Some(known);
            }
            let read = |variable: FiniteId| {
                known.get(system.fields[variable]).map_or(Knowledge::Forgotten, Knowledge::Value)
            };
            let possible = system.conditions[test.0].values(test.1, &system.variables, &read);
            let (Some(&variable), false) = (free.get(decided), possible.ok()?.is_empty()) else {
                continue;
            };
            let (field, choices) = (system.fields[variable], system.variables[variable].choices());
            let kept = outcome.read.get(field);
            for value in choices.iter().copied().filter(|&it| Some(it) != kept).chain(kept) {
                let mut more = known.clone();
                more.set(field, Some(value));
                pending.push((more, decided + 1));
            }
        }
        None
    }
}
