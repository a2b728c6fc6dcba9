//! From C to models.
#![allow(dead_code, reason = "`read::c` is in use until all stages are here")]

pub mod analysis;
pub mod compile;
mod elaborate;
mod language;
mod library;
pub mod load;
pub mod problem;
pub mod program;
pub mod request;
mod syntax;
pub mod text;
