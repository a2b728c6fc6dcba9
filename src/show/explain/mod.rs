//! From the solvers' answers back to the source: traces, bounds and causes.

pub mod bounds;
pub mod causes;
pub mod cycle;
pub mod findings;
mod fold;
pub mod numbers;
pub mod recursion;
pub mod steps;
pub mod trace;
