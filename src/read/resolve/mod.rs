//! Names and types: from expressions to numbers and conditions, collecting every fault.

mod declarations;
mod expressions;
pub mod locations;
pub mod scope;
