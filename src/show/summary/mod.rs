//! The objects that the paper defines for a nonterminal: displacement, ratio, summary and relation.

pub mod profile;
pub mod relation;
pub mod table;
mod words;
