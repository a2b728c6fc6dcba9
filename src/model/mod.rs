//! What a model is, free of syntax: the pushdown system, the grammar, and origins in the source.

pub mod condition;
pub mod effect;
pub mod gvas;
pub mod productive;
pub mod source;
pub mod system;
