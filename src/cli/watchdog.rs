//! A last resort for work that cannot poll the time limit.
//!
//! One greatest common divisor of very long numbers takes minutes, and a certificate from anywhere
//! may ask for it.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use std::{process, thread};

use pvas::{Error, Failure, Limit};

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
    let (working, finished) = channel::<()>();
    thread::scope(|scope| {
        _ = thread::Builder::new().spawn_scoped(scope, move || {
            let wait = timeout.saturating_add(PATIENCE);
            if finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let failure = Failure::of(file, Error::Limit(Limit::Time(timeout)));
                process::exit(terminal.complain(&failure).max(terminal.status()).code().into());
            }
        });
        let result = work();
        drop(working);
        result
    })
}
