//! One-dimensional grammar-controlled vector addition systems, and their structure.

pub mod components;
pub mod displacement;
pub mod effect;
pub mod grammar;
pub mod ratio;
mod relaxation;
pub mod trim;
pub mod worklist;
