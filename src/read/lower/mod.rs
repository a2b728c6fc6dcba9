//! From a syntax tree to a grammar, or to the draft of a pushdown system.

pub mod builder;
pub mod draft;
mod effects;
mod jumps;
mod labels;
pub mod machine;
pub mod productions;
pub mod program;
mod statements;
mod values;
