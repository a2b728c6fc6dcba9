//! The objects that the paper defines for a nonterminal: displacement, ratio and summary.

pub mod profile;
pub mod table;
mod words;
