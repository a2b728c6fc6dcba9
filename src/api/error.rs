//! Why a call gave no result.

use crate::base::budget::{Limit, Stop};
use crate::evidence::flaw::Flaw;
use crate::show::report::diagnostic::Diagnostic;

/// Why a call gave no result.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The model has faults, or does not fit the options or the call. There is at least one.
    #[error("{}", .0.first().map(Diagnostic::to_string).unwrap_or_default())]
    Model(Vec<Diagnostic>),
    /// A certificate does not prove its claims about the model.
    #[error("{0}")]
    Refused(Box<Diagnostic>),
    /// A value that must be a natural number is negative.
    #[error("a counter is never negative")]
    Negative,
    /// A limit ended the work.
    #[error("{0}")]
    Limit(Limit),
    /// Some evidence failed its own check, which is a fault in this crate.
    #[error("internal error: {0}")]
    Internal(String),
}

pub fn stopped(stop: Stop) -> Error {
    Error::Limit(stop.limit())
}

/// The error for a flaw in this crate's own evidence.
pub fn failed(flaw: Flaw) -> Error {
    match flaw {
        Flaw::Stopped(stop) => stopped(stop),
        flaw => Error::Internal(format!("{flaw:?}")),
    }
}
