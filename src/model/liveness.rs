//! Which variables may still be read where. Dropping the others merges states, and adds no run.

use super::footprint::{self, written_by};
use super::kept::Kept;
use super::system::{Edge, EdgeId, Footprints, Instruction, System, ValueTerm};
use super::valuation::VariableSet;
use super::variable::ProcedureId;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Groups, IdVec};
use crate::base::rounds::Pending;

pub struct Liveness {
    pub live: Kept,
    /// The globals that each procedure or its callees touch. A caller keeps the others in its
    /// frame, so the procedure needs no states for their values.
    pub touched: Footprints,
}

/// All variables, for each procedure.
pub fn everything(system: &System) -> IdVec<ProcedureId, VariableSet> {
    let fields = |procedure| system.visible(Some(procedure)).map(|id| system.fields[id]);
    system.procedures.ids().map(|procedure| VariableSet::of(fields(procedure))).collect()
}

impl Liveness {
    /// Only the `tracked` variables of each procedure count as read, or become live.
    pub fn new(
        system: &System,
        tracked: &IdVec<ProcedureId, VariableSet>,
        budget: &Budget,
    ) -> Result<Liveness, Stop> {
        let named_by = |edge: &Edge| {
            let mut named = written_by(system, edge);
            named.add(&system.read_by_edge(edge));
            named
        };
        let mut liveness = Liveness {
            live: Kept::nothing(system.points.len(), system.procedures.len()),
            touched: IdVec::filled(system.procedures.len(), VariableSet::default()),
        };
        if tracked.values().any(|set| *set != VariableSet::default()) {
            liveness.touched = footprint::gather(system, named_by, |it| &tracked[it], budget)?;
            liveness.spread(system, tracked, budget)?;
        }
        Ok(liveness)
    }

    fn spread(
        &mut self,
        system: &System,
        tracked: &IdVec<ProcedureId, VariableSet>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let exit = |(id, edge): (EdgeId, &Edge)| match edge.instruction {
            Instruction::Return(_) => Some((system.points[edge.from].procedure?, id)),
            _ => None,
        };
        let returns: Vec<_> = system.edges.iter().filter_map(exit).collect();
        let returns = Groups::new(system.procedures.len(), || returns.iter().copied());
        let (calls, mut pending) = (footprint::calls(system), Pending::all(system.edges.len()));
        while let Some(id) = pending.pop() {
            budget.tick()?;
            let edge = &system.edges[id];
            if let Instruction::Call { callee, result, .. } = edge.instruction {
                let later = &self.live.at_point[edge.to];
                let mut after =
                    later.clone().without(&written_by(system, edge)).only(&self.touched[callee]);
                if let (Some(result), Some(returned)) = (result, system.procedures[callee].result)
                    && later.contains(system.fields[result])
                {
                    after.insert(system.fields[returned]);
                }
                if self.live.at_exit[callee].add(&after.only(&tracked[callee])) {
                    pending.extend(&returns[callee]);
                }
            }
            let before = match system.points[edge.from].procedure.map(|it| &tracked[it]) {
                Some(tracked) if *tracked == VariableSet::default() => continue,
                Some(tracked) => self.live_before(system, edge).only(tracked),
                None => self.live_before(system, edge),
            };
            if self.live.at_point[edge.from].add(&before) {
                pending.extend(&system.incoming[edge.from]);
                if let Some(procedure) = system.entered_at(edge.from) {
                    pending.extend(&calls[procedure]);
                }
            }
        }
        Ok(())
    }

    fn live_before(&self, system: &System, edge: &Edge) -> VariableSet {
        let after = self.live.after(system, edge);
        let mut live = self.live.at_point[edge.to].clone().without(&written_by(system, edge));
        match &edge.instruction {
            &Instruction::Test { condition, .. } => {
                live.add(&system.read_by(&ValueTerm::Truth(condition)));
            }
            Instruction::Call { callee, .. } => {
                live = live.without(&self.touched[*callee]);
                live.add(&after.clone().only(&system.globals));
            }
            Instruction::Return(_) => live = after.clone().only(&system.globals),
            _ => {}
        }
        for (variable, term) in system.assignments(edge) {
            if after.contains(system.fields[variable]) {
                live.add(&system.read_by(term));
            }
        }
        live
    }
}
