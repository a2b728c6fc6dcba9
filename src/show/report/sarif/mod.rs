//! Findings, warnings and errors as a SARIF 2.1.0 log that GitHub's code scanning accepts.

mod fingerprints;
pub mod log;
mod places;
mod rules;
