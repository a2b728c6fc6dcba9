//! From a model to checked answers.

pub mod cover;
pub mod decide;
pub mod relational;
pub mod structure;
