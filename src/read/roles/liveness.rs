//! Which numeric names are still needed where, across calls.

use smallvec::SmallVec;

use super::classes::SlotRoles;
use super::steps::{FlowStep, StepFlow};
use crate::base::budget::Stop;
use crate::base::ids::{Groups, IdVec};
use crate::model::system::{Instruction, PointId};
use crate::model::variable::ProcedureId;
use crate::read::lower::draft::Leg;
use crate::read::resolve::scope::Scope;
use crate::read::syntax::tree::SlotId;

/// In ascending order.
#[derive(Clone, Default)]
pub struct Names(SmallVec<[SlotId; 2]>);

impl Names {
    pub fn contains(&self, slot: SlotId) -> bool {
        self.0.binary_search(&slot).is_ok()
    }

    /// Returns whether it is new.
    fn insert(&mut self, slot: SlotId) -> bool {
        self.0.binary_search(&slot).map_err(|place| self.0.insert(place, slot)).is_err()
    }

    pub fn iter(&self) -> impl Iterator<Item = SlotId> {
        self.0.iter().copied()
    }
}

pub struct LiveNames {
    /// The names that may be read before they are assigned.
    pub at_point: IdVec<PointId, Names>,
    /// The result and the touched globals that some caller needs.
    pub at_exit: IdVec<ProcedureId, Names>,
    /// The numeric globals that a procedure or its callees name. The caller keeps the others.
    pub touched: IdVec<ProcedureId, Names>,
    /// Whether a call may change the current value.
    pub uses_integer: IdVec<ProcedureId, bool>,
}

struct LivenessSearch<'a> {
    flow: &'a StepFlow,
    scope: &'a Scope<'a>,
    incoming: Groups<PointId, usize>,
    calls: Groups<ProcedureId, usize>,
    returns: Groups<ProcedureId, usize>,
    found: LiveNames,
    /// Names that have just been found to be live at a point.
    pending: Vec<(PointId, SlotId)>,
}

/// The numeric names that a step mentions.
fn mentioned(step: &FlowStep) -> SmallVec<[SlotId; 4]> {
    match step {
        FlowStep::Ready(_) | FlowStep::Return(_, None) => SmallVec::new(),
        FlowStep::Check(atom, _) => atom.quantity.slots().collect(),
        FlowStep::Assign(target, number) => number.source().into_iter().chain([*target]).collect(),
        FlowStep::Return(_, Some(value)) => {
            value.number.source().into_iter().chain([value.receiver]).collect()
        }
        FlowStep::Call(call) => {
            let pairs =
                call.arguments.iter().flat_map(|it| [Some(it.receiver), it.number.source()]);
            pairs.chain([call.result]).flatten().collect()
        }
    }
}

impl LiveNames {
    pub fn new(flow: &StepFlow, roles: &SlotRoles, scope: &Scope) -> Result<LiveNames, Stop> {
        let (points, procedures) = (&flow.parts.points, flow.parts.procedures.len());
        let steps = || flow.steps.iter().zip(0..);
        let call = |((_, step), index): (&(Leg, FlowStep), usize)| match step {
            FlowStep::Call(call) => Some((call.callee, index)),
            _ => None,
        };
        let exit = |((place, step), index): (&(Leg, FlowStep), usize)| match step {
            FlowStep::Return(..) => Some((points[place.from].procedure?, index)),
            _ => None,
        };
        let mut analysis = LivenessSearch {
            flow,
            scope,
            incoming: Groups::new(points.len(), || steps().map(|(it, index)| (it.0.to, index))),
            calls: Groups::new(procedures, || steps().filter_map(call)),
            returns: Groups::new(procedures, || steps().filter_map(exit)),
            found: LiveNames {
                at_point: IdVec::filled(points.len(), Names::default()),
                at_exit: IdVec::filled(procedures, Names::default()),
                touched: IdVec::filled(procedures, Names::default()),
                uses_integer: IdVec::filled(procedures, false),
            },
            pending: Vec::new(),
        };
        analysis.find_footprints()?;
        analysis.find_live_names(roles)?;
        Ok(analysis.found)
    }
}

impl LivenessSearch<'_> {
    fn find_footprints(&mut self) -> Result<(), Stop> {
        let owner = |place: &Leg| self.flow.parts.points[place.from].procedure;
        let mut pending = Vec::new();
        for (place, step) in &self.flow.steps {
            pending.extend(mentioned(step).into_iter().filter_map(|it| Some((owner(place)?, it))));
            while let Some((procedure, slot)) = pending.pop() {
                self.scope.budget.tick()?;
                let was_user = std::mem::replace(&mut self.found.uses_integer[procedure], true);
                let is_new_global = self.scope.slots[slot].is_global()
                    && self.found.touched[procedure].insert(slot);
                if is_new_global || !was_user {
                    let callers = self.calls[procedure].iter().map(|&it| &self.flow.steps[it].0);
                    pending.extend(callers.filter_map(owner).map(|caller| (caller, slot)));
                }
            }
        }
        Ok(())
    }

    fn mark(&mut self, point: PointId, slot: Option<SlotId>) {
        if let Some(slot) = slot.filter(|&slot| self.found.at_point[point].insert(slot)) {
            self.pending.push((point, slot));
        }
    }

    fn find_live_names(&mut self, roles: &SlotRoles) -> Result<(), Stop> {
        for (place, step) in &self.flow.steps {
            match step {
                FlowStep::Check(atom, _) => {
                    atom.quantity.slots().for_each(|slot| self.mark(place.from, Some(slot)))
                }
                FlowStep::Assign(_, number) => self.mark(place.from, number.source()),
                FlowStep::Ready(Instruction::Reach(_)) if self.flow.shows_integer => {
                    self.mark(place.from, roles.principal)
                }
                _ => {}
            }
        }
        while let Some((point, slot)) = self.pending.pop() {
            self.scope.budget.tick()?;
            for position in 0..self.incoming[point].len() {
                self.pass_back(self.incoming[point][position], slot);
            }
            let point = self.flow.parts.points[point];
            if let Some(procedure) = point.procedure.filter(|_| point.is_first) {
                self.pass_to_callers(procedure, slot);
            }
        }
        Ok(())
    }

    /// Follows a name that is live after a step.
    fn pass_back(&mut self, index: usize, slot: SlotId) {
        match &self.flow.steps[index] {
            (_, FlowStep::Assign(target, _)) if *target == slot => {}
            (_, FlowStep::Call(call)) if call.result == Some(slot) => {
                if let Some(result) = self.scope.signatures[call.callee].result {
                    self.pass_to_returns(call.callee, result);
                }
            }
            (_, FlowStep::Call(call)) if self.found.touched[call.callee].contains(slot) => {
                self.pass_to_returns(call.callee, slot)
            }
            (place, _) => self.mark(place.from, Some(slot)),
        }
    }

    fn pass_to_returns(&mut self, procedure: ProcedureId, slot: SlotId) {
        if !self.found.at_exit[procedure].insert(slot) {
            return;
        }
        for position in 0..self.returns[procedure].len() {
            match &self.flow.steps[self.returns[procedure][position]] {
                (place, FlowStep::Return(_, Some(value))) if value.receiver == slot => {
                    self.mark(place.from, value.number.source())
                }
                (place, _) => self.mark(place.from, Some(slot)),
            }
        }
    }

    fn pass_to_callers(&mut self, procedure: ProcedureId, slot: SlotId) {
        for position in 0..self.calls[procedure].len() {
            if let (place, FlowStep::Call(call)) = &self.flow.steps[self.calls[procedure][position]]
            {
                let argument = call.arguments.iter().find(|given| given.receiver == slot);
                self.mark(place.from, argument.map_or(Some(slot), |given| given.number.source()));
            }
        }
    }
}
