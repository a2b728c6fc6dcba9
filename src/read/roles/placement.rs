//! Follows the runs of a flow from its start, and places each numeric name along the way.
//!
//! A point of the system is a point of the flow with a [`Layout`]: each live name is the current
//! value or a saved copy plus an offset, a constant, or an unread `*`. The invariant is that in
//! every run the names have the values that the layout gives them. A procedure is entered and left
//! with one value, so it is placed once. The work ends as a point may have only so many layouts.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::classes::Roles;
use super::layout::{Home, Layout};
use super::liveness::{Liveness, Names};
use super::steps::{Call, Caption, Conditions, Flow, Step};
use super::transfer::{Conflict, Interface, Transfer};
use crate::base::ids::{Groups, IdVec};
use crate::base::int::Int;
use crate::model::condition::Criterion;
use crate::model::effect::Domain;
use crate::model::gvas::Start;
use crate::model::source::Span;
use crate::model::system::*;
use crate::read::lower::draft::{Number, Place};
use crate::read::resolve::formula::Quantity;
use crate::read::resolve::scope::Scope;
use crate::read::syntax::problem::{Clash, Failure, Fault, Problem};
use crate::read::syntax::tree::SlotId;

const MOST_LAYOUTS: usize = 1000;

/// A point that comes round with this many more copies than at first is in a loop that adds them.
const MOST_SURPLUS: usize = 16;

/// A call that waits to learn how its callee returns.
struct Waiting {
    step: usize,
    /// Where the call's edge ends.
    point: PointId,
    layout: Layout,
    /// Whether the newest copy was saved for this call.
    has_saved: bool,
}

#[derive(Default)]
struct Frontier {
    entry: Option<Interface>,
    exit: Option<Interface>,
    waiting: Vec<Waiting>,
}

struct Placement<'a> {
    flow: &'a Flow,
    roles: &'a Roles,
    scope: &'a Scope<'a>,
    live: &'a Liveness,
    domain: Domain,
    points: IdVec<PointId, Point>,
    edges: IdVec<EdgeId, Edge>,
    holders: FxHashMap<SlotId, HolderId>,
    holder_names: IdVec<HolderId, String>,
    /// The layouts of each point of the flow. The first keeps the point's own id.
    variants: IdVec<PointId, SmallVec<[(Layout, PointId); 1]>>,
    frontiers: IdVec<ProcedureId, Frontier>,
    /// Points of the flow, each with the index of a layout that has not been followed.
    pending: VecDeque<(PointId, usize)>,
    may_be_negative: bool,
}

/// The system's parts and its domain, which is wider than `declared` if an `int` needs that.
pub fn place(
    mut flow: Flow,
    roles: &Roles,
    scope: &Scope,
    declared: Domain,
) -> Result<(Parts, Domain), Failure> {
    let live = &Liveness::new(&flow, roles, scope)?;
    let mut conditions = std::mem::take(&mut flow.conditions);
    let mut attempt =
        |domain| Placement::new(&flow, roles, scope, live, domain).run(&mut conditions);
    let mut placed = attempt(declared)?;
    if declared == Domain::Naturals && placed.may_be_negative {
        placed = attempt(Domain::Integers)?;
    }
    let Placement { points, edges, holder_names: holders, domain, .. } = placed;
    let conditions = conditions.into_values();
    Ok((Parts { points, edges, holders, conditions, ..flow.parts }, domain))
}

impl<'a> Placement<'a> {
    fn new(
        flow: &'a Flow,
        roles: &'a Roles,
        scope: &'a Scope<'a>,
        live: &'a Liveness,
        domain: Domain,
    ) -> Self {
        let (edges, holders, holder_names, pending) = Default::default();
        Placement {
            flow,
            roles,
            scope,
            live,
            domain,
            points: flow.parts.points.clone(),
            edges,
            holders,
            holder_names,
            variants: IdVec::filled(flow.parts.points.len(), SmallVec::new()),
            frontiers: flow.parts.procedures.ids().map(|_| Frontier::default()).collect(),
            pending,
            may_be_negative: false,
        }
    }

    fn run(mut self, conditions: &mut Conditions) -> Result<Self, Failure> {
        let steps = &self.flow.steps;
        let outgoing = Groups::new(self.points.len(), || steps.iter().map(|it| it.0.from).zip(0..));
        if let Some((place, _)) = steps.last() {
            self.start(*place, conditions)?;
        }
        while let Some((point, variant)) = self.pending.pop_front() {
            for &step in &outgoing[point] {
                self.scope.budget.tick()?;
                let (layout, from) = self.variants[point][variant].clone();
                self.follow(step, from, layout, conditions)?;
            }
        }
        // A location that no run comes near keeps its edge, like any other.
        for (place, step) in steps.iter().filter(|it| self.variants[it.0.from].is_empty()) {
            if let Step::Ready(reach @ Instruction::Reach(_)) = step {
                let Place { from, to, span, .. } = *place;
                self.edges.push(Edge { from, to, instruction: reach.clone(), span });
            }
        }
        Ok(self)
    }

    fn transfer<'t>(&self, layout: Layout, conditions: &'t mut Conditions) -> Transfer<'t>
    where
        'a: 't,
    {
        let Placement { roles, scope, domain, .. } = *self;
        let (out, holder, may_be_negative) = Default::default();
        Transfer { roles, scope, conditions, domain, layout, out, holder, may_be_negative }
    }

    fn start(&mut self, place: Place, conditions: &mut Conditions) -> Result<(), Fault> {
        let mut transfer = self.transfer(Layout::default(), conditions);
        transfer.out.push(Instruction::Start);
        transfer.holder = self.roles.principal;
        for slot in self.roles.numeric().filter(|&slot| self.scope.slots[slot].is_global()) {
            match &self.scope.slots[slot].start {
                _ if Some(slot) == self.roles.principal => {
                    transfer.layout.bind_current(slot, Int::ZERO);
                    transfer.guard(slot);
                }
                Start::Value(value) => transfer.layout.bind(slot, Home::Constant(value.clone())),
                Start::Any => transfer.layout.bind(slot, Home::Unread),
            }
        }
        if let Some(main) = self.points[place.to].procedure
            && self.flow.parts.procedures[main].is_called
        {
            self.enter(main, &[], |_| false, &mut transfer).map_err(|it| self.fault(it, place))?;
            transfer.layout = layout_of(self.frontiers[main].entry.iter().flatten());
        }
        self.arrive(place.from, place, transfer)
    }

    fn follow(
        &mut self,
        index: usize,
        from: PointId,
        layout: Layout,
        conditions: &mut Conditions,
    ) -> Result<(), Fault> {
        let (place, step) = &self.flow.steps[index];
        let (live, mut transfer) =
            (&self.live.at_point[place.to], self.transfer(layout, conditions));
        let outcome = match step {
            Step::Call(call) => return self.call(index, call, from, transfer),
            Step::Return(term, value) => {
                let instruction = Instruction::Return(term.clone());
                return self.exit(*place, instruction, value.as_deref(), from, transfer);
            }
            Step::Ready(reach @ Instruction::Reach(_)) => {
                self.reach(*place, reach, from, transfer);
                return Ok(());
            }
            _ if place.to == self.flow.nowhere => return Ok(()),
            Step::Ready(instruction) => {
                transfer.out.push(instruction.clone());
                Ok(())
            }
            Step::Check(atom, _) if atom.quantity == Quantity::Height => {
                let bound = |&step: &usize| self.height_bound(step).map(|it| it.0.values.low);
                let height = &mut transfer.layout.height;
                *height = height.iter().copied().chain([index]).max_by_key(bound);
                Ok(())
            }
            Step::Check(atom, caption) => transfer.check(atom, *caption, live),
            Step::Assign(target, number) => transfer.assign(*target, number, live),
        };
        outcome.map_err(|conflict| self.fault(conflict, *place))?;
        self.arrive(from, *place, transfer)
    }

    fn height_bound(&self, step: usize) -> Option<(Criterion, Caption, Span)> {
        let (place, Step::Check(atom, caption)) = &self.flow.steps[step] else { return None };
        Some((Criterion { modulus: None, values: atom.values.clone() }, *caption, place.span))
    }

    /// The height is the same all through a frame, so its probe can wait until here.
    fn reach(&mut self, place: Place, reach: &Instruction, mut from: PointId, mut it: Transfer) {
        if let Some((criterion, caption, span)) =
            it.layout.height.and_then(|it| self.height_bound(it))
        {
            let (to, instruction) = (self.fresh(from), caption.probe(Measure::Height, criterion));
            self.edges.push(Edge { from, to, instruction, span });
            from = to;
        }
        it.out.push(reach.clone());
        self.emit(from, place.to, place.span, it);
    }

    /// Hands a procedure the values that it needs.
    fn enter(
        &mut self,
        callee: ProcedureId,
        arguments: &[(SlotId, Number)],
        stays: impl Fn(SlotId) -> bool,
        transfer: &mut Transfer,
    ) -> Result<(), Conflict> {
        let needed = &self.live.at_point[self.flow.parts.procedures[callee].entry];
        let values = self.values_for(needed, arguments);
        transfer.hand_over(&values, stays, &mut self.frontiers[callee].entry)
    }

    /// The value for each of some names: its own, unless one is given. The principal comes first.
    fn values_for(&self, needed: &Names, given: &[(SlotId, Number)]) -> Vec<(SlotId, Number)> {
        let value = |slot| {
            let own = || (slot, Number::Shifted(slot, Int::ZERO));
            given.iter().find(|it| it.0 == slot).cloned().unwrap_or_else(own)
        };
        let mut values: Vec<_> = needed.iter().map(value).collect();
        values.sort_by_key(|(slot, _)| Some(*slot) != self.roles.principal);
        values
    }

    fn call(
        &mut self,
        step: usize,
        call: &Call,
        from: PointId,
        mut it: Transfer,
    ) -> Result<(), Fault> {
        let (place, live, callee) = (self.flow.steps[step].0, self.live, call.callee);
        let entry = self.flow.parts.procedures[callee].entry;
        if !live.uses_integer[callee] {
            self.visit(entry, Layout::default(), place)?;
            it.out.push(call.instruction.clone());
            return self.arrive(from, place, it);
        }
        let stays = |slot| {
            live.at_point[place.to].contains(slot)
                && Some(slot) != call.result
                && !live.touched[callee].contains(slot)
        };
        self.enter(callee, &call.arguments, stays, &mut it).map_err(|it| self.fault(it, place))?;
        self.visit(entry, layout_of(self.frontiers[callee].entry.iter().flatten()), place)?;
        let has_saved = it.out.iter().any(|instruction| matches!(instruction, Instruction::Save));
        let waiting =
            Waiting { step, point: self.fresh(from), layout: it.layout.clone(), has_saved };
        it.out.push(call.instruction.clone());
        let conditions = self.emit(from, waiting.point, place.span, it);
        self.frontiers[callee].waiting.push(waiting);
        self.resume(callee, conditions)
    }

    fn exit(
        &mut self,
        place: Place,
        instruction: Instruction,
        value: Option<&(SlotId, Number)>,
        from: PointId,
        mut it: Transfer,
    ) -> Result<(), Fault> {
        let Some(procedure) = self.points[from].procedure else { return Ok(()) };
        let given = value.map_or(&[][..], std::slice::from_ref);
        let values = self.values_for(&self.live.at_exit[procedure], given);
        it.hand_over(&values, |_| false, &mut self.frontiers[procedure].exit)
            .map_err(|conflict| self.fault(conflict, place))?;
        it.out.push(instruction);
        let conditions = self.emit(from, place.to, place.span, it);
        self.resume(procedure, conditions)
    }

    /// Goes on after the calls of a procedure, if it is known to return.
    fn resume(&mut self, callee: ProcedureId, conditions: &mut Conditions) -> Result<(), Fault> {
        let Some(exit) = self.frontiers[callee].exit.clone() else { return Ok(()) };
        let result = self.scope.signatures[callee].result;
        for waiting in std::mem::take(&mut self.frontiers[callee].waiting) {
            let (place, Step::Call(call)) = &self.flow.steps[waiting.step] else { continue };
            let mut it = self.transfer(waiting.layout, conditions);
            for (slot, offset) in &exit {
                // A global that takes the result loses the value that the callee left in it.
                let name = match call.result {
                    target if Some(*slot) == result => target,
                    target => Some(*slot).filter(|_| target != Some(*slot)),
                };
                name.into_iter().for_each(|name| it.layout.bind_current(name, offset.clone()));
            }
            let first = exit.first().map(|(slot, _)| *slot);
            let holder = if first == result { call.result.or(first) } else { first };
            self.points[waiting.point].holder =
                self.holder(holder).or(self.points[waiting.point].holder);
            it.layout.keep(|slot| self.live.at_point[place.to].contains(slot));
            // The caller takes up its own value again, if it has no use for the callee's.
            if waiting.has_saved && self.live.touched[callee].iter().next().is_none() {
                _ = it.layout.fetch(it.layout.copies - 1, &mut it.out);
            }
            self.arrive(waiting.point, *place, it)?;
        }
        Ok(())
    }

    /// Adds a step's instructions, up to the end of its place.
    fn arrive(&mut self, from: PointId, place: Place, mut it: Transfer) -> Result<(), Fault> {
        it.layout.keep(|slot| self.live.at_point[place.to].contains(slot));
        if !place.is_aside {
            it.layout.release(0, &mut it.out);
        }
        let to = self.visit(place.to, it.layout.clone(), place)?;
        if self.points[to].holder.is_none() {
            self.points[to].holder = self.holder(it.holder).or(self.points[from].holder);
        }
        self.emit(from, to, place.span, it);
        Ok(())
    }

    /// The point of the system for a point of the flow with a layout.
    fn visit(&mut self, point: PointId, layout: Layout, place: Place) -> Result<PointId, Fault> {
        if let Some((_, known)) = self.variants[point].iter().find(|it| it.0 == layout) {
            return Ok(*known);
        }
        let count = self.variants[point].len();
        let usual = self.variants[point].first().map_or(layout.copies, |first| first.0.copies);
        if count == MOST_LAYOUTS || layout.copies > usual + MOST_SURPLUS {
            let newest = layout.copies.checked_sub(1).and_then(|level| layout.at(level).next());
            let related = newest.map(|slot| self.scope.slots[slot].name.span);
            return Err(Fault { related, ..Problem::TooManyCopies.at(place.span) });
        }
        let own = if count == 0 { point } else { self.fresh(point) };
        let holder = layout.holders().find(|&slot| self.scope.slots[slot].is_named());
        self.points[own].holder = self.holder(holder);
        self.variants[point].push((layout, own));
        self.pending.push_back((point, count));
        Ok(own)
    }

    fn fresh(&mut self, beside: PointId) -> PointId {
        self.points.push(Point { is_first: false, ..self.points[beside] })
    }

    fn holder(&mut self, slot: Option<SlotId>) -> Option<HolderId> {
        let name = &self.scope.slots[slot?].name;
        let name = if name.text.is_empty() { "value" } else { name.text };
        Some(*self.holders.entry(slot?).or_insert_with(|| self.holder_names.push(name.into())))
    }

    /// Adds a row of edges, and hands back the table of conditions.
    fn emit<'t>(
        &mut self,
        mut from: PointId,
        end: PointId,
        span: Span,
        mut it: Transfer<'t>,
    ) -> &'t mut Conditions {
        self.may_be_negative |= it.may_be_negative;
        let last = it.out.pop().unwrap_or(Instruction::Pass);
        for instruction in it.out {
            let to = self.fresh(if matches!(instruction, Instruction::Start) { end } else { from });
            self.points[to].holder = match instruction {
                Instruction::Add(_) | Instruction::Set(_) | Instruction::Choose => {
                    self.holder(it.holder).or(self.points[to].holder)
                }
                Instruction::Restore => self.points[end].holder,
                _ => self.points[to].holder,
            };
            self.edges.push(Edge { from, to, instruction, span });
            from = to;
        }
        self.edges.push(Edge { from, to: end, instruction: last, span });
        it.conditions
    }

    fn fault(&self, Conflict { clash, wanted, other }: Conflict, place: Place) -> Fault {
        let own =
            if matches!(clash, Clash::Passed) { self.place_of(wanted, None) } else { place.span };
        self.scope.clash(clash, (wanted, own), (other, self.place_of(other, Some(own))))
    }

    /// The place that shows best why a name is numeric, other than one that is `taken`.
    fn place_of(&self, slot: SlotId, taken: Option<Span>) -> Span {
        let comparison = |(place, step): &(Place, Step)| {
            let Step::Check(atom, _) = step else { return None };
            let Quantity::Difference(first, second) = atom.quantity else { return None };
            [first, second].contains(&slot).then_some(place.span)
        };
        let comparisons = self.flow.steps.iter().filter_map(comparison);
        let mut places = self.roles.first_change[slot].into_iter().chain(comparisons);
        places.find(|&span| Some(span) != taken).unwrap_or(self.scope.slots[slot].name.span)
    }
}

/// The layout at the entry of a procedure.
fn layout_of<'i>(interface: impl Iterator<Item = &'i (SlotId, Int)>) -> Layout {
    let mut layout = Layout::default();
    interface.for_each(|(slot, offset)| layout.bind_current(*slot, offset.clone()));
    layout
}
