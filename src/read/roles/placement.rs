//! Follows the runs of a flow from its start, and places each numeric name along the way.
//!
//! A point of the system is a point of the flow with a [`NameLayout`]: each live name is the
//! current value or a saved copy plus an offset, a constant, or an unread `*`. The invariant is
//! that in every run the names have the values that the layout gives them. A procedure is entered
//! and left with one value, so it is placed once. The work ends as a point may have only so many
//! layouts.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::classes::SlotRoles;
use super::graph::{PlacedGraph, PlacedMove};
use super::interface::Crossings;
use super::layout::{NameHome, NameLayout};
use super::liveness::LiveNames;
use super::steps::{FlowStep, StepFlow};
use super::transfer::{NameClash, PlacementPlan, StepTransfer};
use crate::base::ids::{Groups, IdVec};
use crate::base::int::Int;
use crate::model::condition::Criterion;
use crate::model::effect::Domain;
use crate::model::gvas::Start;
use crate::model::source::Span;
use crate::model::system::{Instruction, Measure, Parts, PointId};
use crate::model::variable::ProcedureId;
use crate::read::lower::draft::Leg;
use crate::read::resolve::formula::Quantity;
use crate::read::resolve::scope::Scope;
use crate::read::syntax::problem::{Clash, Fault, ReadFailure, TextProblem};
use crate::read::syntax::tree::SlotId;

const MOST_LAYOUTS: usize = 1000;

/// A point that comes round with this many more copies than at first is in a loop that adds them.
const MOST_SURPLUS: usize = 16;

/// From this many layouts of a point on, its changes save copies even where they could do without.
const MOST_THRIFTY_LAYOUTS: usize = 8;

pub struct Placement<'a, 's> {
    pub plan: PlacementPlan<'a, 's>,
    pub graph: PlacedGraph<'s>,
    pub crossings: IdVec<ProcedureId, Crossings>,
    /// The layouts of each point of the flow. The first keeps the point's own id.
    variants: IdVec<PointId, SmallVec<[(NameLayout, PointId); 1]>>,
    /// Points of the flow, each with the index of a layout that has not been followed.
    pending: VecDeque<(PointId, usize)>,
    may_be_negative: bool,
}

/// The system's parts and its domain, which is wider than the `declared` one if an `int` needs
/// that.
pub fn place(
    flow: StepFlow,
    roles: &SlotRoles,
    scope: &Scope,
    declared: Domain,
) -> Result<(Parts, Domain), ReadFailure> {
    let live = &LiveNames::new(&flow, roles, scope)?;
    let plan =
        PlacementPlan { flow: &flow, roles, scope, live, domain: declared, is_thrifty: false };
    let mut placed = match Placement::run(plan) {
        Err(ReadFailure::Faults(faults)) => {
            match Placement::run(PlacementPlan { is_thrifty: true, ..plan }) {
                Err(ReadFailure::Faults(_)) => Err(ReadFailure::Faults(faults)),
                second => second,
            }
        }
        first => first,
    }?;
    if declared == Domain::Naturals && placed.may_be_negative {
        placed = Placement::run(PlacementPlan { domain: Domain::Integers, ..placed.plan })?;
    }
    let Placement { graph, plan: PlacementPlan { domain, .. }, .. } = placed;
    Ok((graph.into_parts(flow.parts), domain))
}

impl<'a, 's> Placement<'a, 's> {
    fn run(plan: PlacementPlan<'a, 's>) -> Result<Self, ReadFailure> {
        let StepFlow { parts, steps, .. } = plan.flow;
        let mut placement = Placement {
            plan,
            graph: PlacedGraph::new(plan.flow, plan.scope),
            crossings: parts.procedures.ids().map(|_| Crossings::default()).collect(),
            variants: IdVec::filled(parts.points.len(), SmallVec::new()),
            pending: VecDeque::new(),
            may_be_negative: false,
        };
        let outgoing =
            Groups::new(parts.points.len(), || steps.iter().map(|it| it.0.from).zip(0..));
        if let Some((place, _)) = steps.last() {
            placement.start(*place)?;
        }
        while let Some((point, variant)) = placement.pending.pop_front() {
            for &step in &outgoing[point] {
                plan.scope.budget.tick()?;
                let (layout, from) = placement.variants[point][variant].clone();
                let is_thrifty = plan.is_thrifty && variant < MOST_THRIFTY_LAYOUTS;
                placement.follow(
                    step,
                    from,
                    StepTransfer::new(PlacementPlan { is_thrifty, ..plan }, layout),
                )?;
            }
        }
        // A location keeps its edge even if no run leads to that edge.
        for (place, step) in steps.iter().filter(|it| placement.variants[it.0.from].is_empty()) {
            if let FlowStep::Ready(reach @ Instruction::Reach(_)) = step {
                let moves = vec![PlacedMove::Plain(reach.clone())];
                placement.graph.row(place.from, place.to, place.span, moves);
            }
        }
        Ok(placement)
    }

    fn start(&mut self, place: Leg) -> Result<(), Fault> {
        let PlacementPlan { flow, roles, scope, .. } = self.plan;
        let mut transfer = StepTransfer::new(self.plan, NameLayout::default());
        transfer.moves.push(match roles.principal {
            Some(principal) => PlacedMove::Change(Instruction::Start, principal, None),
            None => PlacedMove::Plain(Instruction::Start),
        });
        for slot in roles.numeric().filter(|&slot| scope.slots[slot].is_global()) {
            match &scope.slots[slot].start {
                _ if Some(slot) == roles.principal => {
                    transfer.layout.bind_current(slot, Int::ZERO);
                    transfer.guard(slot);
                }
                Start::Value(value) => {
                    transfer.layout.bind(slot, NameHome::Constant(value.clone()))
                }
                Start::Any => transfer.layout.bind(slot, NameHome::Unread),
            }
        }
        if let Some(main) = flow.parts.points[place.to].procedure
            && flow.parts.procedures[main].is_called
        {
            transfer.layout = self.enter(main, &[], |_| false, &mut transfer, place)?;
        }
        self.arrive(place.from, place, transfer)
    }

    fn follow(
        &mut self,
        index: usize,
        from: PointId,
        mut transfer: StepTransfer,
    ) -> Result<(), Fault> {
        let (place, step) = &self.plan.flow.steps[index];
        let live = &self.plan.live.at_point[place.to];
        let outcome = match step {
            FlowStep::Call(call) => return self.call(index, call, from, transfer),
            FlowStep::Return(term, value) => {
                return self.exit(*place, term, value.as_deref(), from, transfer);
            }
            FlowStep::Ready(reach @ Instruction::Reach(_)) => {
                self.reach(*place, reach, from, transfer.layout.height);
                return Ok(());
            }
            _ if place.to == self.plan.flow.nowhere => return Ok(()),
            FlowStep::Ready(instruction) => {
                transfer.moves.push(PlacedMove::Plain(instruction.clone()));
                Ok(())
            }
            FlowStep::Check(atom, _) if atom.quantity == Quantity::Height => {
                let bound = |&step: &usize| match &self.plan.flow.steps[step].1 {
                    FlowStep::Check(atom, _) => atom.values.low.as_ref(),
                    _ => None,
                };
                let height = &mut transfer.layout.height;
                *height = height.iter().copied().chain([index]).max_by_key(bound);
                Ok(())
            }
            FlowStep::Check(atom, caption) => transfer.check(atom, *caption, live),
            FlowStep::Assign(target, number) => transfer.assign(*target, number, live),
        };
        outcome.map_err(|conflict| self.fault(conflict, *place))?;
        self.arrive(from, *place, transfer)
    }

    /// The height is the same all through a frame, so its probe can wait until the location.
    fn reach(&mut self, place: Leg, reach: &Instruction, mut from: PointId, height: Option<usize>) {
        if let Some((test, FlowStep::Check(atom, caption))) =
            height.map(|it| &self.plan.flow.steps[it])
        {
            let criterion = Criterion { modulus: None, values: atom.values.clone() };
            let (to, probe) = (self.graph.point(from), caption.probe(Measure::Height, criterion));
            self.graph.row(from, to, test.span, vec![PlacedMove::Plain(probe)]);
            from = to;
        }
        self.graph.row(from, place.to, place.span, vec![PlacedMove::Plain(reach.clone())]);
    }

    /// Adds the moves of a step, up to the end of its place.
    pub fn arrive(
        &mut self,
        from: PointId,
        place: Leg,
        mut transfer: StepTransfer,
    ) -> Result<(), Fault> {
        transfer.layout.keep(|slot| self.plan.live.at_point[place.to].contains(slot));
        if !place.is_aside {
            transfer.layout.release(0, &mut transfer.moves);
        }
        let to = self.visit(place.to, std::mem::take(&mut transfer.layout), place)?;
        self.emit(from, to, place.span, transfer);
        Ok(())
    }

    pub fn emit(&mut self, from: PointId, to: PointId, span: Span, transfer: StepTransfer) {
        self.may_be_negative |= transfer.may_be_negative;
        self.graph.row(from, to, span, transfer.moves);
    }

    /// The point of the system for a point of the flow with a layout, to which `place` leads.
    pub fn visit(
        &mut self,
        point: PointId,
        layout: NameLayout,
        place: Leg,
    ) -> Result<PointId, Fault> {
        let (variants, slots) = (&mut self.variants[point], &self.plan.scope.slots);
        if let Some((_, known)) = variants.iter().find(|it| it.0 == layout) {
            return Ok(*known);
        }
        let usual = variants.first().map_or(layout.copies, |first| first.0.copies);
        if variants.len() == MOST_LAYOUTS || layout.copies > usual + MOST_SURPLUS {
            let newest = layout.copies.checked_sub(1).and_then(|level| layout.at(level).next());
            let related = newest.map(|slot| slots[slot].name.span);
            return Err(Fault { related, ..TextProblem::TooManyCopies.at(place.span) });
        }
        let own = if variants.is_empty() { point } else { self.graph.point(point) };
        match layout.holders().find(|&slot| slots[slot].is_named()) {
            Some(holder) => self.graph.name(own, holder),
            None => self.graph.points[own].holder = None,
        }
        self.pending.push_back((point, variants.len()));
        variants.push((layout, own));
        Ok(own)
    }

    pub fn fault(&self, NameClash { clash, wanted, other }: NameClash, place: Leg) -> Fault {
        let own =
            if matches!(clash, Clash::Passed) { self.place_of(wanted, None) } else { place.span };
        self.plan.scope.clash(clash, (wanted, own), (other, self.place_of(other, Some(own))))
    }

    /// The place that shows best why a name is numeric, other than one that is `taken`.
    fn place_of(&self, slot: SlotId, taken: Option<Span>) -> Span {
        let PlacementPlan { flow, roles, scope, .. } = self.plan;
        let comparison = |(place, step): &(Leg, FlowStep)| {
            let FlowStep::Check(atom, _) = step else { return None };
            let Quantity::Difference(first, second) = atom.quantity else { return None };
            [first, second].contains(&slot).then_some(place.span)
        };
        let comparisons = flow.steps.iter().filter_map(comparison);
        let mut places = roles.first_change[slot].into_iter().chain(comparisons);
        places.find(|&span| Some(span) != taken).unwrap_or(scope.slots[slot].name.span)
    }
}
