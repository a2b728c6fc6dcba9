//! The nodes that runs are made of, as a certificate writes them.

use serde::{Deserialize, Serialize};

use crate::base::ids::id;
use crate::base::int::Int;
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId, RuleId, TerminalId};

id!(pub RunId);

/// A parse tree. One with a hole is a context: a derivation `X ⇒* u Y v`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum RunNode {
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

impl RunNode {
    pub fn parts(&self) -> impl Iterator<Item = RunId> {
        let (children, pair) = match self {
            RunNode::Apply { children, .. } => (&children[..], None),
            RunNode::Repeat { context, inner, .. } => (&[][..], Some([*context, *inner])),
            RunNode::Hole(_) => (&[][..], None),
        };
        children.iter().copied().chain(pair.into_iter().flatten())
    }

    /// The same node over other parts.
    pub fn with_parts(&self, mut replace: impl FnMut(RunId) -> RunId) -> RunNode {
        let mut node = self.clone();
        match &mut node {
            RunNode::Apply { children, .. } => {
                children.iter_mut().for_each(|id| *id = replace(*id))
            }
            RunNode::Repeat { context, inner, .. } => {
                (*context, *inner) = (replace(*context), replace(*inner))
            }
            RunNode::Hole(_) => {}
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

/// The terminals and children of an `Apply` node that fits its rule; nothing for other nodes.
pub fn moves<'a>(gvas: &'a Gvas, node: &'a RunNode) -> impl Iterator<Item = Move<'a>> {
    let (body, mut children, mut choices) = match node {
        RunNode::Apply { rule, children, choices } => {
            (gvas.body(*rule), children.iter(), choices.iter())
        }
        _ => Default::default(),
    };
    body.iter().filter_map(move |&symbol| match symbol {
        GvasSymbol::Nonterminal(_) => children.next().copied().map(Move::Child),
        GvasSymbol::Terminal(terminal) if gvas.action(terminal).choices(gvas.domain).is_some() => {
            Some(Move::Terminal(terminal, choices.next()))
        }
        GvasSymbol::Terminal(terminal) => Some(Move::Terminal(terminal, None)),
    })
}
