//! The translation whose numbering certificates of format 1 refer to.

pub mod discovery;
pub mod moves;
pub mod triples;
