//! Which bools matter where. The others are forgotten, which merges states.

use super::bools::{Bools, Truth};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Groups, Id, IdVec};
use crate::base::rounds::Pending;
use crate::model::condition::VariableId;
use crate::model::system::{ConditionId, Edge, EdgeId, Instruction, PointId, ProcedureId, System};

pub struct Liveness {
    /// The set of all globals.
    pub globals: Bools,
    /// The bools whose value at each point may still be read.
    pub live: IdVec<PointId, Bools>,
    /// The globals that each procedure or its callees touch. A caller keeps the others in its
    /// frame, so the procedure needs no triples for their values.
    pub touched: IdVec<ProcedureId, Bools>,
    /// The touched globals that some caller may read after the procedure.
    pub live_at_exit: IdVec<ProcedureId, Bools>,
    pub is_result_live: IdVec<ProcedureId, bool>,
    pub reads: IdVec<ConditionId, Bools>,
}

impl Liveness {
    pub fn new(system: &System, budget: &Budget) -> Result<Liveness, Stop> {
        let count = system.procedures.len();
        let reads = system
            .conditions
            .values()
            .map(|condition| budget.tick().map(|()| Bools::read_by(condition)));
        let mut liveness = Liveness {
            globals: Bools::of((0..system.globals.len()).map(VariableId::new)),
            live: IdVec::filled(system.points.len(), Bools::default()),
            touched: IdVec::filled(count, Bools::default()),
            live_at_exit: IdVec::filled(count, Bools::default()),
            is_result_live: IdVec::filled(count, false),
            reads: reads.collect::<Result<_, _>>()?,
        };
        let (mut calls, mut returns) = (Vec::new(), Vec::new());
        for (id, edge) in system.edges.iter() {
            match (&edge.instruction, system.points[edge.from].procedure) {
                (Instruction::Call { callee, .. }, _) => calls.push((*callee, id)),
                (Instruction::Return(_), Some(procedure)) => returns.push((procedure, id)),
                _ => {}
            }
        }
        let [calls, returns] = [calls, returns].map(|it| Groups::new(count, || it.iter().copied()));
        liveness.find_touched(system, &calls, budget)?;
        liveness.find_live(system, &calls, &returns, budget)?;
        Ok(liveness)
    }

    /// The bool that holds the parameter at `index`.
    pub fn parameter(system: &System, index: usize) -> VariableId {
        VariableId::new(system.globals.len() + index)
    }

    fn find_touched(
        &mut self,
        system: &System,
        calls: &Groups<ProcedureId, EdgeId>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        for edge in system.edges.values() {
            budget.tick()?;
            let Some(procedure) = system.points[edge.from].procedure else { continue };
            let (conditions, written) = match &edge.instruction {
                Instruction::Test { condition, .. } => (std::slice::from_ref(condition), None),
                Instruction::Assign { variable, condition } => {
                    (std::slice::from_ref(condition), Some(*variable))
                }
                Instruction::Call { arguments, result, .. } => (&arguments[..], *result),
                Instruction::Return(condition) => (condition.as_slice(), None),
                _ => continue,
            };
            let mut touched = Bools::of(written);
            conditions.iter().for_each(|&condition| _ = touched.merge(&self.reads[condition]));
            self.touched[procedure].merge(&touched.only(&self.globals));
        }
        let mut pending = Pending::all(system.procedures.len());
        while let Some(callee) = pending.pop() {
            let touched = self.touched[callee].clone();
            for caller in calls[callee]
                .iter()
                .filter_map(|&call| system.points[system.edges[call].from].procedure)
            {
                budget.tick()?;
                if self.touched[caller].merge(&touched) {
                    pending.extend(&[caller]);
                }
            }
        }
        Ok(())
    }

    fn find_live(
        &mut self,
        system: &System,
        calls: &Groups<ProcedureId, EdgeId>,
        returns: &Groups<ProcedureId, EdgeId>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut pending = Pending::all(system.edges.len());
        while let Some(id) = pending.pop() {
            budget.tick()?;
            let edge = &system.edges[id];
            if let Instruction::Call { callee, result, .. } = edge.instruction {
                let after = self.live[edge.to]
                    .clone()
                    .without(&Bools::of(result))
                    .only(&self.touched[callee]);
                let is_result_live =
                    result.is_some_and(|result| self.live[edge.to].contains(result));
                if self.live_at_exit[callee].merge(&after)
                    | (is_result_live && !self.is_result_live[callee])
                {
                    self.is_result_live[callee] |= is_result_live;
                    pending.extend(&returns[callee]);
                }
            }
            let before = self.live_before(system, edge);
            if self.live[edge.from].merge(&before) {
                pending.extend(&system.incoming[edge.from]);
                if let Some(procedure) = system.entered_at(edge.from) {
                    pending.extend(&calls[procedure]);
                }
            }
        }
        Ok(())
    }

    fn live_before(&self, system: &System, edge: &Edge) -> Bools {
        let mut live = self.live[edge.to].clone();
        match &edge.instruction {
            Instruction::Test { condition, .. } => _ = live.merge(&self.reads[*condition]),
            Instruction::Assign { variable, condition } if live.contains(*variable) => {
                live.set(*variable, Truth::False);
                live.merge(&self.reads[*condition]);
            }
            Instruction::Call { callee, arguments, result } => {
                let at_entry = &self.live[system.procedures[*callee].entry];
                live = live.without(&Bools::of(*result)).without(&self.touched[*callee]);
                live.merge(&at_entry.clone().only(&self.globals));
                for (index, &argument) in arguments.iter().enumerate() {
                    if at_entry.contains(Liveness::parameter(system, index)) {
                        live.merge(&self.reads[argument]);
                    }
                }
            }
            Instruction::Return(value) => {
                if let Some(procedure) = system.points[edge.from].procedure {
                    live.merge(&self.live_at_exit[procedure]);
                    value
                        .iter()
                        .filter(|_| self.is_result_live[procedure])
                        .for_each(|&value| _ = live.merge(&self.reads[value]));
                }
            }
            _ => {}
        }
        live
    }
}
