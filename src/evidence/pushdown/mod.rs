//! Evidence in a pushdown system's own terms, and the grammars that it stands for.

pub mod events;
pub mod heads;
