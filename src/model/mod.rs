//! What a model is, free of syntax: the pushdown system, the grammar, and origins in the source.

pub mod action;
pub mod condition;
pub mod effect;
pub mod footprint;
pub mod gvas;
pub mod kept;
pub mod liveness;
pub mod location;
pub mod lowered;
pub mod productive;
pub mod source;
pub mod system;
#[cfg(test)]
pub mod tests;
pub mod valuation;
pub mod variable;
pub mod written;
