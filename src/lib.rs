//! A checker for recursive programs with one integer variable.
//!
//! A [`Model`] is a program, a pushdown machine or a grammar. Checking it gives a [`Verdict`] for
//! each of its error locations, and a [`Certificate`] that can be verified without the solvers.
//! A [`Grammar`] can also be built in code. Nothing here prints or exits.
//!
//! ```
//! use pvas::{Limits, Model, Options, Source, Verdict};
//!
//! let text = "
//!     counter fuel = *;
//!     proc refund() { if * { fuel -= 1; refund(); fuel += 2; } }
//!     proc main() { refund(); assert modest: fuel < 100; }";
//! let limits = Limits::default();
//! let model = Model::parse(&Source::new("fuel.pvas", text)?, &Options::default(), &limits)?;
//! let report = model.check(&limits);
//! let Verdict::Reachable { start, .. } = report.findings()[0].verdict() else { panic!() };
//! assert_eq!(*start, 50.into());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Traces, remarks, warnings and summaries are data too, and another thread can cancel the work.
//! This is `examples/explain.rs`:
//!
#![doc = concat!("```\n", include_str!("../examples/explain.rs"), "```")]

// The stages, in the order in which data flows: each imports only from those above it.
mod base;

mod model;

mod read;

#[cfg(feature = "c")]
mod c;

mod evidence;

mod solve;

mod show;

#[cfg(feature = "c")]
mod survey;

mod api;

pub use api::error::Error;
pub use api::grammar::{Grammar, Nonterminal, Symbol};
pub use api::model::Model;
pub use api::notation::Notation;
pub use api::options::Options;
pub use api::outcome::{Failure, SarifLog};
pub use api::place::{Place, Remark};
pub use api::recursion::{BoundedRecursion, RecursiveCall, UnboundedCycle};
pub use api::report::Report;
pub use api::trace::{Event, Step, TraceEntry};
pub use api::verification::Verification;
pub use base::budget::{Limit, Limits};
pub use base::cancel::Canceller;
#[cfg(feature = "c")]
pub use c::request::{Balanced, BalancedError, CProgram, Pair, PairError};
pub use evidence::certificate::{Certificate, CertificateError};
pub use model::source::{DecodeError, Position, Source};
pub use num_bigint::BigInt;
pub use show::explain::findings::{Finding, Reason, Verdict};
pub use show::explain::recursion::CycleKind;
pub use show::explain::steps::StepKind;
pub use show::report::caveats::Caveats;
pub use show::report::diagnostic::Diagnostic;
pub use show::report::style::{Style, printable};
pub use show::summary::profile::{Displacement, Ratio, SummaryValue};
pub use show::summary::relation::Relation;
pub use show::summary::table::{Profile, Summaries, SummaryRow};
