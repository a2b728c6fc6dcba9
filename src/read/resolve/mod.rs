//! Names and types: from expressions to numbers and conditions, collecting every fault.

mod conditions;
mod declarations;
pub mod formula;
pub mod locations;
pub mod numbers;
pub mod scope;
