//! The translation to which certificates of format 1 refer, kept only to verify them.
//!
//! They name rules and nonterminals by number. So every constant in this folder, the order in
//! which it does its work, the liveness of variables and the order of an edge's outcomes are part
//! of that format. It writes out every triple of every combination of bools, from each head to its
//! exits, which is why it cannot serve models with forgotten variables or saved copies.

mod discovery;
mod moves;
mod triples;

use super::flaw::Flaw;
use super::pushdown::events::Events;
use crate::base::budget::Budget;
use crate::model::gvas::Gvas;
use crate::model::system::{Edge, Instruction, System};

pub const VERSION: u64 = 1;

pub fn translate(system: &System, budget: &Budget) -> Result<(Gvas, Events), Flaw> {
    let is_newer =
        |edge: &Edge| matches!(edge.instruction, Instruction::Probe { .. } | Instruction::Save);
    if system.edges.values().any(is_newer) {
        return Err(Flaw::TooOld);
    }
    Ok(triples::translate(system, budget)?)
}
