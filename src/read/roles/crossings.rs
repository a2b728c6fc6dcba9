//! Calls and returns, which pass on one value: the current one.

use super::graph::PlacedMove;
use super::layout::{NameHome, NameLayout};
use super::liveness::Names;
use super::placement::{Placement, PlacementPlan};
use super::steps::{FlowCall, FlowStep, GivenNumber};
use super::transfer::{NameClash, StepTransfer, conflict};
use crate::base::int::Int;
use crate::model::system::{Instruction, PointId, ProcedureId, Term};
use crate::read::lower::draft::{Leg, Number};
use crate::read::syntax::problem::{Clash, Fault};
use crate::read::syntax::tree::SlotId;

/// The names that enter or leave a procedure, each with its offset from the current value.
type Interface = Vec<(SlotId, Int)>;

/// A call that waits to learn how its callee returns.
struct Waiting {
    step: usize,
    /// Where the call's edge ends.
    point: PointId,
    layout: NameLayout,
    /// Whether the newest copy was saved for this call.
    has_saved: bool,
}

/// How a procedure is entered and left. The first call and the first return fix that.
#[derive(Default)]
pub struct Crossings {
    entry: Option<Interface>,
    exit: Option<Interface>,
    waiting: Vec<Waiting>,
}

/// Checks that some values are one value, up to the offsets of an interface.
fn agree(homes: &[(SlotId, NameHome)], interface: &mut Option<Interface>) -> Result<(), NameClash> {
    let mut offsets = Interface::new();
    for (index, (receiver, home)) in homes.iter().enumerate() {
        let offset = match (&homes[0].1, home) {
            _ if index == 0 => Some(Int::ZERO),
            (NameHome::Constant(first), NameHome::Constant(value)) => Some(value - first),
            (
                NameHome::Held { level: first_level, offset: first },
                NameHome::Held { level, offset },
            ) => (level == first_level).then(|| offset - first),
            _ => None,
        };
        let fits = |offset: &Int| interface.as_ref().is_none_or(|fixed| fixed[index].1 == *offset);
        let conflict = || conflict(Clash::Passed, *receiver)(homes[0].0);
        offsets.push((*receiver, offset.filter(fits).ok_or_else(conflict)?));
    }
    interface.get_or_insert(offsets);
    Ok(())
}

impl StepTransfer<'_> {
    /// Hands over the `needed` names, and saves those that `stay`. Each has its own value, unless
    /// it is `given` one. The current value becomes that of the principal, or else of the first.
    fn hand_over(
        &mut self,
        needed: &Names,
        given: &[GivenNumber],
        stays: impl Fn(SlotId) -> bool,
        interface: &mut Option<Interface>,
    ) -> Result<(), NameClash> {
        let given = |slot| given.iter().find(|it| it.receiver == slot);
        let number =
            |slot| given(slot).map_or(Number::Shifted(slot, Int::ZERO), |it| it.number.clone());
        let mut values: Vec<_> = needed.iter().map(|slot| (slot, number(slot))).collect();
        values.sort_by_key(|(slot, _)| Some(*slot) != self.plan.roles.principal);
        let sources = || values.iter().filter_map(|(_, number)| number.source());
        self.layout.keep(|slot| stays(slot) || sources().any(|source| source == slot));
        sources().for_each(|source| self.read(source));
        let homes: Vec<_> = values.iter().map(|it| (it.0, self.layout.home_of(&it.1))).collect();
        agree(&homes, interface)?;
        self.layout.keep(stays);
        let first = homes.into_iter().next();
        if let (Some((_, NameHome::Held { level, .. })), Some(source)) = (&first, sources().next())
        {
            self.fetch(source, *level)?;
        }
        self.layout.vacate(&mut self.moves);
        let Some((receiver, home)) = first else { return Ok(()) };
        let instruction = match home {
            NameHome::Held { offset, .. } if offset.is_zero() => return Ok(()),
            NameHome::Held { offset, .. } => Instruction::Add(offset),
            NameHome::Constant(value) => Instruction::Set(value),
            NameHome::Unread => Instruction::Choose,
        };
        self.change(instruction, receiver, given(receiver).map(|it| it.span));
        Ok(())
    }
}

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
        term: &Option<Term>,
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
