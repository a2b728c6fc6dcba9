//! The translation whose numbering certificates of format 1 refer to.

pub mod bools;
pub mod discovery;
pub mod events;
pub mod liveness;
pub mod moves;
pub mod replay;
pub mod triples;
