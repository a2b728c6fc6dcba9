//! A last resort for work that cannot poll the time limit.
//!
//! One greatest common divisor of very long numbers takes minutes, and a certificate from anywhere
//! may ask for it.

use std::process;
use std::time::Duration;

use pvas::{Error, Failure, Limit};

use super::onlooker::with_onlooker;
use super::terminal::Terminal;

/// The time that work has to notice the limit by itself.
const PATIENCE: Duration = Duration::from_secs(1);

/// Ends the process if `work` on a file outlasts the `timeout`, so it must write nothing.
pub fn watch<T>(
    file: &str,
    timeout: Option<Duration>,
    terminal: &Terminal,
    work: impl FnOnce() -> T,
) -> T {
    let Some(timeout) = timeout else { return work() };
    let end_if_late = |outlasts: &dyn Fn(Duration) -> bool| {
        if outlasts(timeout.saturating_add(PATIENCE)) {
            let failure = Failure::of(file, Error::Limit(Limit::Time(timeout)));
            process::exit(terminal.complain(&failure).max(terminal.status()).code().into());
        }
    };
    with_onlooker(end_if_late, work)
}
