//! Findings and diagnostics as text for people, as JSON and as SARIF.

mod abridge;
pub mod caveats;
pub mod diagnostic;
mod excerpt;
pub mod human;
pub mod json;
pub mod outline;
pub mod refusal;
pub mod sarif;
pub mod style;
pub mod survey;
mod trace;
mod wording;
