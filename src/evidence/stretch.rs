//! Reads a run in the order in which it happens.

use super::node::{Move, RunId, RunNode, moves};
use super::run::Runs;
use crate::base::int::Int;
use crate::model::effect::RunEffect;
use crate::model::gvas::{Gvas, TerminalId};

/// A whole run, or the part of a context before or after its hole.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stretch {
    pub run: RunId,
    pub is_after_hole: bool,
}

pub enum StretchPart<'a> {
    /// With its choice, if it needs one.
    Terminal(TerminalId, Option<&'a Int>),
    Stretch(Stretch),
    Repeated(Stretch, &'a Int),
}

impl Stretch {
    /// A run from its beginning, up to its hole if it has one.
    pub fn of(run: RunId) -> Stretch {
        Stretch { run, is_after_hole: false }
    }

    fn after(run: RunId) -> Stretch {
        Stretch { run, is_after_hole: true }
    }

    pub fn effect(self, runs: &Runs) -> &RunEffect {
        let shape = runs.shape(self.run);
        shape.hole.as_ref().filter(|_| self.is_after_hole).map_or(&shape.before, |hole| &hole.after)
    }

    pub fn parts<'a>(self, gvas: &'a Gvas, runs: &'a Runs) -> Vec<StretchPart<'a>> {
        let (mut parts, mut hole) = (Vec::new(), None);
        let mut add_child = |parts: &mut Vec<StretchPart>, child: RunId| {
            parts.push(StretchPart::Stretch(Stretch::of(child)));
            if runs.shape(child).hole.is_some() {
                hole = Some(parts.len());
                parts.push(StretchPart::Stretch(Stretch::after(child)));
            }
        };
        let node = runs.node(self.run);
        if let RunNode::Repeat { context, times, inner } = node {
            parts.push(StretchPart::Repeated(Stretch::of(*context), times));
            add_child(&mut parts, *inner);
            parts.push(StretchPart::Repeated(Stretch::after(*context), times));
        }
        for part in moves(gvas, node) {
            match part {
                Move::Terminal(terminal, choice) => {
                    parts.push(StretchPart::Terminal(terminal, choice))
                }
                Move::Child(child) => add_child(&mut parts, child),
            }
        }
        let after = parts.split_off(hole.unwrap_or(parts.len()));
        if self.is_after_hole { after } else { parts }
    }
}
