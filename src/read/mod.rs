//! From text to a model.

pub mod lower;
pub mod resolve;
pub mod roles;
pub mod syntax;
pub mod text;
