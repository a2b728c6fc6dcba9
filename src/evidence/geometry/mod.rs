//! The finite descriptions of summaries that the solvers produce and the checker reads.
//!
//! Staircases describe monotone summaries; pieces describe any relation between two values.

pub mod chain;
pub mod excess;
pub mod grid;
pub mod lattice;
pub mod piece;
#[cfg(test)]
mod piece_tests;
mod polygon;
pub mod sides;
pub mod solid;
pub mod staircase;
#[cfg(test)]
pub mod tests;
pub mod union;
