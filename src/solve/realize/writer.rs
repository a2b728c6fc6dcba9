//! Collects real runs as a certificate writes them, with each distinct part once.

use crate::base::ids::{Id, IdVec, id};
use crate::base::intern::Interner;
use crate::evidence::node::{RunId, RunNode};
use crate::evidence::pushdown::witness::{RulePart, StepId, Witness, WitnessPromise, WitnessStep};
use crate::model::gvas::{NonterminalId, RuleId};

id!(PromiseId);

/// A symbol of a rule that is being applied.
pub enum WrittenSymbol {
    Step(WitnessStep),
    /// The node's next child.
    Child,
}

pub struct WitnessWriter {
    /// The number of locations, whose nonterminals come before those of the promises.
    locations: usize,
    promises: Interner<PromiseId, WitnessPromise>,
    steps: Interner<StepId, WitnessStep>,
    rules: Interner<RuleId, (NonterminalId, Vec<RulePart>)>,
    nodes: Interner<RunId, RunNode>,
    heads: IdVec<RunId, NonterminalId>,
}

impl WitnessWriter {
    pub fn new(locations: usize) -> WitnessWriter {
        let (promises, steps, rules, nodes, heads) = Default::default();
        WitnessWriter { locations, promises, steps, rules, nodes, heads }
    }

    pub fn nonterminal(&mut self, promise: WitnessPromise) -> NonterminalId {
        NonterminalId::new(self.locations + self.promises.intern(promise).index())
    }

    /// Adds a node whose parts are the writer's already. Its rule becomes that of the pieces.
    pub fn node(
        &mut self,
        head: NonterminalId,
        mut node: RunNode,
        pieces: Vec<WrittenSymbol>,
    ) -> RunId {
        match &mut node {
            RunNode::Hole(hole) => *hole = head,
            RunNode::Repeat { .. } => {}
            RunNode::Apply { rule, children, .. } => {
                let mut children = children.iter();
                let parts = pieces.into_iter().filter_map(|piece| match piece {
                    WrittenSymbol::Step(step) => Some(RulePart::Step(self.steps.intern(step))),
                    WrittenSymbol::Child => {
                        children.next().map(|&child| RulePart::Child(self.heads[child]))
                    }
                });
                *rule = self.rules.intern((head, parts.collect()));
            }
        }
        self.add(head, node)
    }

    /// Adds a node as it is.
    pub fn add(&mut self, head: NonterminalId, node: RunNode) -> RunId {
        let (id, is_new) = self.nodes.insert(node);
        if is_new {
            self.heads.push(head);
        }
        id
    }

    pub fn finish(self) -> (Witness, Vec<RunNode>) {
        let witness = Witness {
            nonterminals: self.promises.into_values().into_iter().collect(),
            steps: self.steps.into_values().into_iter().collect(),
            rules: self.rules.into_values().into_iter().collect(),
        };
        (witness, self.nodes.into_values().into_iter().collect())
    }
}
