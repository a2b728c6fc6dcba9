//! The globals that a procedure, or anything that it calls, may write or read.

use super::system::{Edge, EdgeId, Footprints, Instruction, System};
use super::valuation::VariableSet;
use super::variable::ProcedureId;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Groups, IdVec};
use crate::base::rounds::Pending;

/// The calls of each procedure.
pub fn calls(system: &System) -> Groups<ProcedureId, EdgeId> {
    let call = |(id, edge): (EdgeId, &Edge)| match edge.instruction {
        Instruction::Call { callee, .. } => Some((callee, id)),
        _ => None,
    };
    let calls: Vec<_> = system.edges.iter().filter_map(call).collect();
    Groups::new(system.procedures.len(), || calls.iter().copied())
}

/// The variable of its own procedure that an edge sets, as a set.
pub fn written_by(system: &System, edge: &Edge) -> VariableSet {
    match edge.instruction {
        Instruction::Assign { variable, .. } | Instruction::Call { result: Some(variable), .. } => {
            VariableSet::of([system.fields[variable]])
        }
        _ => VariableSet::default(),
    }
}

impl System {
    /// The globals that a call of each procedure may change.
    pub fn writes(&self) -> &Footprints {
        // Without limits, nothing stops the work.
        let gather =
            || gather(self, |edge| written_by(self, edge), |_| &self.globals, &Budget::default());
        let all = |_| IdVec::filled(self.procedures.len(), self.globals.clone());
        self.writes.get_or_init(|| gather().unwrap_or_else(all))
    }
}

/// For each procedure, what its edges and its callees contribute, as far as it is `within` a set.
pub fn gather<'a>(
    system: &System,
    of_edge: impl Fn(&Edge) -> VariableSet,
    within: impl Fn(ProcedureId) -> &'a VariableSet,
    budget: &Budget,
) -> Result<Footprints, Stop> {
    let mut found = IdVec::filled(system.procedures.len(), VariableSet::default());
    if system.globals == VariableSet::default() {
        return Ok(found);
    }
    for edge in system.edges.values() {
        budget.tick()?;
        if let Some(procedure) = system.points[edge.from].procedure {
            found[procedure].add(&of_edge(edge).only(&system.globals).only(within(procedure)));
        }
    }
    let (calls, mut pending) = (calls(system), Pending::all(system.procedures.len()));
    while let Some(callee) = pending.pop() {
        if found[callee] == VariableSet::default() {
            continue;
        }
        for &call in &calls[callee] {
            budget.tick()?;
            let Some(caller) = system.points[system.edges[call].from].procedure else { continue };
            let passed_on = found[callee].clone().only(within(caller));
            if found[caller].add(&passed_on) {
                pending.extend(&[caller]);
            }
        }
    }
    Ok(found)
}
