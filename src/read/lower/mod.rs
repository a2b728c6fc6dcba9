//! From a syntax tree to a pushdown system or a grammar.

pub mod builder;
pub mod machine;
pub mod productions;
pub mod program;
