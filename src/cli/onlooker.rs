//! A thread that looks on while work is done.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

/// Does `work` while another thread runs `look_on`, if one can be had. That gets a function which
/// waits up to some time, and says whether the work is still going.
pub fn with_onlooker<T>(
    look_on: impl FnOnce(&dyn Fn(Duration) -> bool) + Send,
    work: impl FnOnce() -> T,
) -> T {
    let (working, finished) = channel::<()>();
    let outlasts = move |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    thread::scope(|scope| {
        _ = thread::Builder::new().spawn_scoped(scope, move || look_on(&outlasts));
        let result = work();
        drop(working);
        result
    })
}
