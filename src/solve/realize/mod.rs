//! Gives forgotten variables values along a run, on its folded form, or finds that there are none.
//!
//! The method goes backward. Each node of the run has a demand at its end, the values that later
//! steps rely on, and from it follows the demand at its beginning: a test adds values that make it
//! come out right, and an assignment passes the demand for its variable on to what it reads. All
//! uses of a node share one demand, as do all rounds of a repeat. Demands only grow, and each
//! variable has one value in each, so this ends: with a fixpoint, which is the promises of a
//! witness, or with a conflict, which names variables that should not have been forgotten.
//!
//! Where nothing is forgotten, each demand is part of the state that the run has there, so there
//! is no conflict.

mod demand;
mod justify;
mod spread;
pub mod writer;

pub use spread::{Conflict, Realizer};
