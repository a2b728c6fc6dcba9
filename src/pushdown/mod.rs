//! Programs and machines become one pushdown system, and that becomes a grammar.

pub mod bools;
mod builder;
pub mod events;
pub mod liveness;
pub mod machine;
pub mod moves;
pub mod program;
pub mod replay;
mod saturate;
pub mod system;
pub mod triples;
