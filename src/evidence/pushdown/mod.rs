//! Evidence in a pushdown system's own terms, and the grammars that it stands for.

pub mod events;
pub mod heads;
pub mod place;
pub mod probes;
pub mod state;
pub mod unfold;
pub mod view;
pub mod witness;
