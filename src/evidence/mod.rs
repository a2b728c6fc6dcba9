//! Runs, invariants, the certificates that hold them, and their checker.
//!
//! Nothing here searches, and nothing here imports a solver.

pub mod answers;
mod blame;
pub mod certificate;
pub mod checker;
pub mod claim;
pub mod entries;
pub mod flaw;
pub mod format1;
pub mod geometry;
pub mod invariant;
pub mod node;
pub mod pushdown;
pub mod relations;
pub mod run;
pub mod shape;
pub mod stages;
pub mod staircases;
pub mod stretch;
pub mod tables;
#[cfg(test)]
mod tests;
pub mod translation;
pub mod verify;
