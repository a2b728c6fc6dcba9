//! Runs as parse trees with shared parts and repeat counts, checked as they are built.

use super::flaw::Flaw;
use super::node::{Move, RunId, RunNode, moves};
use super::shape::Shape;
use crate::base::ids::{Id, IdVec};
use crate::base::intern::Interner;
use crate::model::effect::{Change, RunEffect};
use crate::model::gvas::{Gvas, RuleId};

/// The longest number that repetition may produce. It keeps a node's cost bounded.
const MAX_BITS: u64 = 1 << 21;

/// Nodes that are each a derivation that some value can take. Parts come before their parents.
#[derive(Default)]
pub struct Runs {
    nodes: Interner<RunId, RunNode>,
    shapes: IdVec<RunId, Shape>,
}

impl Runs {
    pub fn node(&self, run: RunId) -> &RunNode {
        &self.nodes[run]
    }

    pub fn shape(&self, run: RunId) -> &Shape {
        &self.shapes[run]
    }

    /// The roots and all their parts, in ascending order, so that parts come first.
    pub fn below(&self, roots: impl IntoIterator<Item = RunId>) -> Vec<RunId> {
        let mut is_used = IdVec::filled(self.shapes.len(), false);
        roots.into_iter().for_each(|root| is_used[root] = true);
        for node in self.shapes.ids().rev() {
            if is_used[node] {
                self.node(node).parts().for_each(|part| is_used[part] = true);
            }
        }
        is_used.ids().filter(|&node| is_used[node]).collect()
    }

    /// Checks a node against the grammar, and adds it.
    pub fn add(&mut self, gvas: &Gvas, node: RunNode) -> Result<RunId, Flaw> {
        if let Some(known) = self.nodes.find(&node) {
            return Ok(known);
        }
        let id = self.shapes.next_id();
        if node.parts().any(|part| part.index() >= id.index()) {
            return Err(Flaw::BadReference(id));
        }
        if !self.is_derivation(gvas, &node) {
            return Err(Flaw::NotADerivation(id));
        }
        let shape = match &node {
            RunNode::Apply { rule, .. } => self.applied(gvas, *rule, &node),
            RunNode::Repeat { context, times, inner } => {
                if !times.is_positive() || times.bits() + self.shift_bits(*context) > MAX_BITS {
                    return Err(Flaw::BadCount(id));
                }
                self.shapes[*context].repeated(times, &self.shapes[*inner])
            }
            &RunNode::Hole(head) => Some(Shape::of_hole(head)),
        };
        self.shapes.push(shape.ok_or(Flaw::Impossible(id))?);
        Ok(self.nodes.intern(node))
    }

    fn is_derivation(&self, gvas: &Gvas, node: &RunNode) -> bool {
        match node {
            RunNode::Apply { rule, children, choices } if gvas.has_rule(*rule) => {
                let shapes = || children.iter().map(|&child| &self.shapes[child]);
                let allowed =
                    || gvas.terminals(*rule).filter_map(|it| gvas.action(it).choices(gvas.domain));
                shapes().map(|shape| shape.head).eq(gvas.children(*rule))
                    && shapes().filter(|shape| shape.hole.is_some()).count() <= 1
                    && choices.len() == allowed().count()
                    && allowed().zip(choices).all(|(allowed, choice)| allowed.contains(choice))
            }
            RunNode::Apply { .. } => false,
            RunNode::Repeat { context, inner, .. } => {
                let Shape { head, hole, .. } = &self.shapes[*context];
                hole.as_ref().is_some_and(|hole| hole.nonterminal == *head)
                    && self.shapes[*inner].head == *head
            }
            RunNode::Hole(nonterminal) => gvas.has_nonterminal(*nonterminal),
        }
    }

    fn shift_bits(&self, context: RunId) -> u64 {
        let Shape { before, hole, frames, .. } = &self.shapes[context];
        let bits = |effect: &RunEffect| match &effect.change {
            Change::Shift(amount) | Change::Set(amount) => amount.bits(),
        };
        bits(before).max(frames.bits()).max(hole.as_ref().map_or(0, |hole| bits(&hole.after)))
    }

    fn applied(&self, gvas: &Gvas, rule: RuleId, node: &RunNode) -> Option<Shape> {
        let mut shape = Shape::empty(gvas.head(rule));
        for part in moves(gvas, node) {
            match part {
                Move::Child(child) => shape.append_part(&self.shapes[child])?,
                Move::Terminal(terminal, choice) => {
                    shape.append_action(gvas.action(terminal), choice)?
                }
            }
        }
        Some(shape)
    }
}
