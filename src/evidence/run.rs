//! Runs as parse trees with shared parts and repeat counts, checked as they are built.

use serde::{Deserialize, Serialize};

use super::blame::blocking_step;
use super::flaw::Flaw;
use super::shape::Shape;
use crate::base::budget::Budget;
use crate::base::ids::{Id, IdVec, id};
use crate::base::int::Int;
use crate::base::intern::Interner;
use crate::model::effect::{Change, Effect};
use crate::model::gvas::{Gvas, NonterminalId, RuleId, Symbol, TerminalId};

id!(pub RunId);

/// The longest number that repetition may produce. It keeps a node's cost bounded.
const MAX_BITS: u64 = 1 << 21;

/// A parse tree. One with a hole is a context: a derivation `X ⇒* u Y v`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Node {
    /// A rule, with a tree for each of its nonterminals and each choice that its terminals need.
    Apply {
        rule: RuleId,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        children: Vec<RunId>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        choices: Vec<Int>,
    },
    /// A context `X ⇒* u X v`, nested `times` times around `inner`.
    Repeat {
        context: RunId,
        times: Int,
        inner: RunId,
    },
    Hole(NonterminalId),
}

impl Node {
    pub fn parts(&self) -> impl Iterator<Item = RunId> {
        let (children, pair) = match self {
            Node::Apply { children, .. } => (&children[..], None),
            Node::Repeat { context, inner, .. } => (&[][..], Some([*context, *inner])),
            Node::Hole(_) => (&[][..], None),
        };
        children.iter().copied().chain(pair.into_iter().flatten())
    }

    /// The same node over other parts.
    pub fn with_parts(&self, mut replace: impl FnMut(RunId) -> RunId) -> Node {
        let mut node = self.clone();
        match &mut node {
            Node::Apply { children, .. } => children.iter_mut().for_each(|id| *id = replace(*id)),
            Node::Repeat { context, inner, .. } => {
                (*context, *inner) = (replace(*context), replace(*inner))
            }
            Node::Hole(_) => {}
        }
        node
    }
}

/// A part of a rule's application, in the order in which it happens.
#[derive(Clone, Copy)]
pub enum Move<'a> {
    /// A terminal, with its choice if it needs one.
    Terminal(TerminalId, Option<&'a Int>),
    Child(RunId),
}

/// Nodes that are each a derivation that some value can take. Parts come before their parents.
#[derive(Default)]
pub struct Runs {
    nodes: Interner<RunId, Node>,
    shapes: IdVec<RunId, Shape>,
}

/// The terminals and children of an `Apply` node that fits its rule; nothing for other nodes.
pub fn moves<'a>(gvas: &'a Gvas, node: &'a Node) -> impl Iterator<Item = Move<'a>> {
    let (body, mut children, mut choices) = match node {
        Node::Apply { rule, children, choices } => {
            (gvas.body(*rule), children.iter(), choices.iter())
        }
        _ => Default::default(),
    };
    body.iter().filter_map(move |&symbol| match symbol {
        Symbol::Nonterminal(_) => children.next().copied().map(Move::Child),
        Symbol::Terminal(terminal) if gvas.action(terminal).choices(gvas.domain).is_some() => {
            Some(Move::Terminal(terminal, choices.next()))
        }
        Symbol::Terminal(terminal) => Some(Move::Terminal(terminal, None)),
    })
}

impl Runs {
    pub fn node(&self, run: RunId) -> &Node {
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
    pub fn add(&mut self, gvas: &Gvas, node: Node) -> Result<RunId, Flaw> {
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
            Node::Apply { rule, .. } => self.applied(gvas, *rule, &node),
            Node::Repeat { context, times, inner } => {
                if !times.is_positive() || times.bits() + self.shift_bits(*context) > MAX_BITS {
                    return Err(Flaw::BadCount(id));
                }
                self.shapes[*context].repeated(times, &self.shapes[*inner])
            }
            &Node::Hole(head) => Some(Shape::of_hole(head)),
        };
        self.shapes.push(shape.ok_or(Flaw::Impossible(id))?);
        Ok(self.nodes.intern(node))
    }

    fn is_derivation(&self, gvas: &Gvas, node: &Node) -> bool {
        match node {
            Node::Apply { rule, children, choices } if gvas.has_rule(*rule) => {
                let shapes = || children.iter().map(|&child| &self.shapes[child]);
                let allowed =
                    || gvas.terminals(*rule).filter_map(|it| gvas.action(it).choices(gvas.domain));
                shapes().map(|shape| shape.head).eq(gvas.children(*rule))
                    && shapes().filter(|shape| shape.hole.is_some()).count() <= 1
                    && choices.len() == allowed().count()
                    && allowed().zip(choices).all(|(allowed, choice)| allowed.contains(choice))
            }
            Node::Apply { .. } => false,
            Node::Repeat { context, inner, .. } => {
                let Shape { head, hole, .. } = &self.shapes[*context];
                hole.as_ref().is_some_and(|hole| hole.nonterminal == *head)
                    && self.shapes[*inner].head == *head
            }
            Node::Hole(nonterminal) => gvas.has_nonterminal(*nonterminal),
        }
    }

    fn shift_bits(&self, context: RunId) -> u64 {
        let Shape { before, hole, frames, .. } = &self.shapes[context];
        let bits = |effect: &Effect| match &effect.change {
            Change::Shift(amount) | Change::Set(amount) => amount.bits(),
        };
        bits(before).max(frames.bits()).max(hole.as_ref().map_or(0, |hole| bits(&hole.after)))
    }

    fn applied(&self, gvas: &Gvas, rule: RuleId, node: &Node) -> Option<Shape> {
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

    /// Checks that `run` is a whole derivation of `goal` that can be taken from `start`.
    pub fn check(
        &self,
        gvas: &Gvas,
        run: RunId,
        goal: NonterminalId,
        start: &Int,
        budget: &Budget,
    ) -> Result<(), Flaw> {
        let shape = &self.shapes[run];
        if shape.head != goal || shape.hole.is_some() {
            return Err(Flaw::WrongGoal);
        }
        if shape.frames < shape.frames_needed {
            return Err(Flaw::TooShallow);
        }
        if !gvas.domain.values().contains(start) {
            return Err(Flaw::WrongStart(start.clone()));
        }
        if !shape.before.allows(start) {
            let at = blocking_step(self, gvas, run, start.clone(), budget);
            return Err(Flaw::Blocks { start: start.clone(), at });
        }
        Ok(())
    }
}
