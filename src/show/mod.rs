//! From answers to what people and other programs read.

pub mod explain;
pub mod export;
pub mod names;
pub mod report;
mod smtlib;
pub mod summary;
