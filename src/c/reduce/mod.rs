//! Reduces a sketch to what a model can say, and to what can decide the fate of its locations.
//!
//! ```text
//! small   arithmetic on a variable with a few likely values becomes a case for each
//! low     a counter that is tested through a mask becomes its low bits
//! bits    each tested bit of a flag word gets a variable
//! roles   which variables hold the integer, and which hold codes
//! slice   drops the statements that nothing depends on
//! orders  tries the operands in each order where C leaves it open and it matters
//! ```
//!
//! Each step keeps every run of the sketch, and may add runs.

mod bits;
mod low;
mod orders;
pub mod roles;
pub mod slice;
mod small;

use super::program::tidy::tidy;
use super::question::{Question, Rigour};
use super::sketch::Sketch;
use crate::base::graph::Set;

/// The steps that do not depend on which variables the model's reader accepts as the integer.
pub fn simplify(sketch: &mut Sketch, question: &Question) {
    let numeric = roles::Roles::new(sketch, &Set::default()).numeric;
    small::split(sketch, &numeric, question.rigour >= Rigour::Careful);
    if let Some(bits) = question.counter.as_ref().and_then(|counter| counter.low_bits) {
        low::narrow(sketch, &roles::numeric(sketch, &Set::default()), bits);
    }
    bits::split(sketch, &numeric);
    sketch.program.change_bodies(|_, _, body| tidy(body));
}
