//! Sound methods for grammars that are not monotone. They know nothing of source text.

mod accelerate;
mod admit;
mod facts;
pub mod landmarks;
mod points;
pub mod precision;
pub mod saturate;
pub mod tabulate;
mod widen;
mod witness;
