//! The points and edges of the system, as placement adds them.

use rustc_hash::FxHashMap;

use super::steps::{Caption, Conditions, StepFlow};
use crate::base::ids::IdVec;
use crate::model::condition::Condition;
use crate::model::source::Span;
use crate::model::system::{Edge, EdgeId, HolderId, Instruction, Parts, Point, PointId};
use crate::read::resolve::scope::Scope;
use crate::read::syntax::tree::SlotId;

/// What becomes one edge.
pub enum PlacedMove {
    Plain(Instruction),
    /// Taken if the condition can hold.
    Test(Condition, Caption),
    /// An instruction after which the current value is that of a name. It may have a place of its
    /// own.
    Change(Instruction, SlotId, Option<Span>),
}

pub struct PlacedGraph<'a> {
    scope: &'a Scope<'a>,
    /// It begins with those of the flow.
    pub points: IdVec<PointId, Point>,
    edges: IdVec<EdgeId, Edge>,
    conditions: Conditions,
    holders: FxHashMap<SlotId, HolderId>,
    holder_names: IdVec<HolderId, String>,
}

impl<'a> PlacedGraph<'a> {
    pub fn new(flow: &StepFlow, scope: &'a Scope<'a>) -> Self {
        let (points, conditions) = (flow.parts.points.clone(), flow.conditions.clone());
        let (edges, holders, holder_names) = Default::default();
        PlacedGraph { scope, points, edges, conditions, holders, holder_names }
    }

    pub fn point(&mut self, beside: PointId) -> PointId {
        self.points.push(Point { is_first: false, ..self.points[beside] })
    }

    /// Says whose value the current one is at a point.
    pub fn name(&mut self, point: PointId, slot: SlotId) {
        let name = self.scope.slots[slot].name.text;
        let name = if name.is_empty() { "value" } else { name };
        let holder =
            self.holders.entry(slot).or_insert_with(|| self.holder_names.push(name.into()));
        self.points[point].holder = Some(*holder);
    }

    /// Adds a row of edges. A point that has no holder yet takes that of the row's end.
    pub fn row(&mut self, mut from: PointId, end: PointId, span: Span, mut moves: Vec<PlacedMove>) {
        if moves.is_empty() {
            moves.push(PlacedMove::Plain(Instruction::Pass));
        }
        let count = moves.len();
        for (index, step) in moves.into_iter().enumerate() {
            let (instruction, holder, own_span) = match step {
                PlacedMove::Plain(instruction) => (instruction, None, None),
                PlacedMove::Test(holds, caption) => {
                    (caption.test(holds, &mut self.conditions), None, None)
                }
                PlacedMove::Change(instruction, holder, span) => (instruction, Some(holder), span),
            };
            let to = match instruction {
                _ if index + 1 == count => end,
                Instruction::Start => self.point(end),
                _ => self.point(from),
            };
            let is_open = to != end || self.points[to].holder.is_none();
            match holder {
                Some(holder) if is_open => self.name(to, holder),
                None if is_open
                    && !matches!(instruction, Instruction::Return(_) | Instruction::Reach(_)) =>
                {
                    self.points[to].holder = self.points[from].holder
                }
                _ => {}
            }
            self.edges.push(Edge { from, to, instruction, span: own_span.unwrap_or(span) });
            from = to;
        }
    }

    /// `parts` with these points and edges.
    pub fn into_parts(self, parts: Parts) -> Parts {
        let PlacedGraph { points, edges, holder_names: holders, .. } = self;
        Parts { points, edges, holders, conditions: self.conditions.into_values(), ..parts }
    }
}
