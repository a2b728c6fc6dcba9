//! The structure of a grammar: its components, displacements and ratios.

pub mod components;
pub mod displacement;
pub mod fraction;
pub mod ratio;
pub mod relaxation;
pub mod worklist;
