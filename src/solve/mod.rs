//! From a model to checked answers.

pub mod cover;
pub mod decide;
mod effort;
mod inquiry;
mod realize;
mod refine;
pub mod relational;
mod schedule;
pub mod solved;
pub mod structure;
pub mod unfold;
