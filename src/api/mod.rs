//! The public types, which run the stages in order.

#[cfg(feature = "c")]
mod c;
pub mod error;
pub mod grammar;
pub mod model;
pub mod notation;
pub mod options;
pub mod outcome;
pub mod place;
pub mod recursion;
pub mod report;
mod single;
pub mod trace;
pub mod verification;
