//! A source of any form becomes one grammar, with a legend that leads back to the source.

pub mod grammar;
pub mod lower;
pub mod names;
pub mod translation;
