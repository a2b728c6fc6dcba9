//! From text to a model.

#[cfg(feature = "c")]
pub mod c;
pub mod lower;
pub mod resolve;
pub mod roles;
pub mod syntax;
pub mod text;
