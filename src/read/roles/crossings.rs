//! Calls and returns, which pass on one value: the current one.

use super::graph::PlacedMove;
use super::interface::Waiting;
use super::layout::NameLayout;
use super::placement::Placement;
use super::steps::{FlowCall, FlowStep, GivenNumber};
use super::transfer::{PlacementPlan, StepTransfer};
use crate::model::system::{Instruction, PointId, ValueTerm};
use crate::model::variable::ProcedureId;
use crate::read::lower::draft::Leg;
use crate::read::syntax::problem::Fault;
use crate::read::syntax::tree::SlotId;

impl Placement<'_, '_> {
    /// Hands a procedure the values that it needs, and returns the layout at its entry.
    pub fn enter(
        &mut self,
        callee: ProcedureId,
        arguments: &[GivenNumber],
        stays: impl Fn(SlotId) -> bool,
        transfer: &mut StepTransfer,
        place: Leg,
    ) -> Result<NameLayout, Fault> {
        let needed = &self.plan.live.at_point[self.plan.flow.parts.procedures[callee].entry];
        let outcome =
            transfer.hand_over(needed, arguments, stays, &mut self.crossings[callee].entry);
        outcome.map_err(|conflict| self.fault(conflict, place))?;
        let mut layout = NameLayout::default();
        for (slot, offset) in self.crossings[callee].entry.iter().flatten() {
            layout.bind_current(*slot, offset.clone());
        }
        Ok(layout)
    }

    pub fn call(
        &mut self,
        step: usize,
        call: &FlowCall,
        from: PointId,
        mut transfer: StepTransfer,
    ) -> Result<(), Fault> {
        let (PlacementPlan { flow, live, .. }, callee) = (self.plan, call.callee);
        let (place, entry) = (flow.steps[step].0, flow.parts.procedures[callee].entry);
        if !live.uses_integer[callee] {
            self.visit(entry, NameLayout::default(), place)?;
            transfer.moves.push(PlacedMove::Plain(call.instruction.clone()));
            return self.arrive(from, place, transfer);
        }
        let stays = |slot| {
            live.at_point[place.to].contains(slot)
                && Some(slot) != call.result
                && !live.touched[callee].contains(slot)
        };
        let inside = self.enter(callee, &call.arguments, stays, &mut transfer, place)?;
        self.visit(entry, inside, place)?;
        let has_saved =
            transfer.moves.iter().any(|it| matches!(it, PlacedMove::Plain(Instruction::Save)));
        let (point, layout) = (self.graph.point(from), transfer.layout.clone());
        transfer.moves.push(PlacedMove::Plain(call.instruction.clone()));
        self.emit(from, point, place.span, transfer);
        self.crossings[callee].waiting.push(Waiting { step, point, layout, has_saved });
        self.resume(callee)
    }

    pub fn exit(
        &mut self,
        place: Leg,
        term: &Option<ValueTerm>,
        value: Option<&GivenNumber>,
        from: PointId,
        mut transfer: StepTransfer,
    ) -> Result<(), Fault> {
        let Some(procedure) = self.graph.points[from].procedure else { return Ok(()) };
        let (needed, given) =
            (&self.plan.live.at_exit[procedure], value.map_or(&[][..], std::slice::from_ref));
        let outcome =
            transfer.hand_over(needed, given, |_| false, &mut self.crossings[procedure].exit);
        outcome.map_err(|conflict| self.fault(conflict, place))?;
        transfer.moves.push(PlacedMove::Plain(Instruction::Return(term.clone())));
        self.emit(from, place.to, place.span, transfer);
        self.resume(procedure)
    }

    /// Goes on after the calls of a procedure, if it is known to return.
    fn resume(&mut self, callee: ProcedureId) -> Result<(), Fault> {
        let PlacementPlan { flow, scope, live, .. } = self.plan;
        let Some(exit) = self.crossings[callee].exit.clone() else { return Ok(()) };
        for Waiting { step, point, layout, has_saved } in
            std::mem::take(&mut self.crossings[callee].waiting)
        {
            let (place, FlowStep::Call(call)) = &flow.steps[step] else { continue };
            let mut transfer = StepTransfer::new(self.plan, layout);
            for (slot, offset) in &exit {
                // A global that takes the result loses the value that the callee left in it.
                let name = if Some(*slot) == scope.signatures[callee].result {
                    call.result
                } else {
                    Some(*slot).filter(|&global| Some(global) != call.result)
                };
                if let Some(name) = name {
                    transfer.layout.bind_current(name, offset.clone());
                }
            }
            if let Some(holder) = transfer.layout.holders().next() {
                self.graph.name(point, holder);
            }
            transfer.layout.keep(|slot| live.at_point[place.to].contains(slot));
            if has_saved && live.touched[callee].iter().next().is_none() {
                transfer.take_up_newest();
            }
            self.arrive(point, *place, transfer)?;
        }
        Ok(())
    }
}
