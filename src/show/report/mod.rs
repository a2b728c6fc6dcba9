//! Findings and diagnostics as text for people, as JSON and as SARIF.

pub mod diagnostic;
mod excerpt;
pub mod human;
pub mod json;
pub mod refusal;
pub mod sarif;
pub mod style;
mod trace;
