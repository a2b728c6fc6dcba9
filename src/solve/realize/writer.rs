//! Collects real runs as a certificate writes them, with each distinct part once.

use crate::base::ids::{Id, IdVec, id};
use crate::base::intern::Interner;
use crate::evidence::pushdown::witness::{Part, Promise, Step, StepId, Witness};
use crate::evidence::run::{Node, RunId};
use crate::model::gvas::{NonterminalId, RuleId};

id!(PromiseId);

/// A symbol of a rule that is being applied.
pub enum Piece {
    Step(Step),
    /// The node's next child.
    Child,
}

pub struct Writer {
    /// The number of locations, whose nonterminals come before those of the promises.
    locations: usize,
    promises: Interner<PromiseId, Promise>,
    steps: Interner<StepId, Step>,
    rules: Interner<RuleId, (NonterminalId, Vec<Part>)>,
    nodes: Interner<RunId, Node>,
    heads: IdVec<RunId, NonterminalId>,
}

impl Writer {
    pub fn new(locations: usize) -> Writer {
        let (promises, steps, rules, nodes, heads) = Default::default();
        Writer { locations, promises, steps, rules, nodes, heads }
    }

    pub fn nonterminal(&mut self, promise: Promise) -> NonterminalId {
        NonterminalId::new(self.locations + self.promises.intern(promise).index())
    }

    /// Adds a node whose parts are the writer's already. Its rule becomes that of the pieces.
    pub fn node(&mut self, head: NonterminalId, mut node: Node, pieces: Vec<Piece>) -> RunId {
        match &mut node {
            Node::Hole(hole) => *hole = head,
            Node::Repeat { .. } => {}
            Node::Apply { rule, children, .. } => {
                let mut children = children.iter();
                let parts = pieces.into_iter().filter_map(|piece| match piece {
                    Piece::Step(step) => Some(Part::Step(self.steps.intern(step))),
                    Piece::Child => children.next().map(|&child| Part::Child(self.heads[child])),
                });
                *rule = self.rules.intern((head, parts.collect()));
            }
        }
        self.add(head, node)
    }

    /// Adds a node as it is.
    pub fn add(&mut self, head: NonterminalId, node: Node) -> RunId {
        let (id, is_new) = self.nodes.insert(node);
        if is_new {
            self.heads.push(head);
        }
        id
    }

    pub fn finish(self) -> (Witness, Vec<Node>) {
        let witness = Witness {
            nonterminals: self.promises.into_values().into_iter().collect(),
            steps: self.steps.into_values().into_iter().collect(),
            rules: self.rules.into_values().into_iter().collect(),
        };
        (witness, self.nodes.into_values().into_iter().collect())
    }
}
