//! From C to models.
#![allow(dead_code, reason = "`read::c` is in use until all stages are here")]

mod library;
pub mod program;
