//! A grammar as the user wrote it.

use super::gvas::{Gvas, GvasQuestion, NonterminalId, TerminalId};
use super::location::{LocationId, Site};
use super::source::Span;
use crate::base::ids::IdVec;
use crate::base::int::Int;

/// What a terminal stands for. The first and the last do not appear in the user's words.
#[derive(Clone, Copy)]
pub enum Mark {
    /// Begins each rule, and names its head.
    Rule(NonterminalId),
    Number,
    /// The target of a `cover` or `reach`.
    Target(LocationId),
}

/// The user's nonterminals come first, then one for each `cover` and `reach`.
pub struct WrittenGrammar {
    pub gvas: Gvas,
    pub names: IdVec<NonterminalId, Span>,
    pub marks: IdVec<TerminalId, (Mark, Span)>,
    pub sites: IdVec<LocationId, Site>,
    pub questions: IdVec<LocationId, GvasQuestion>,
    /// The nonterminal and the target of each question.
    pub subjects: IdVec<LocationId, (NonterminalId, Int)>,
}
