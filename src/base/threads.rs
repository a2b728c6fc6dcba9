//! Helper threads, with room for walks over deeply nested syntax.

use std::panic::resume_unwind;
use std::thread::{Builder, Scope};

const STACK_BYTES: usize = 64 << 20;

/// Starts `work` on a thread, and returns the function that waits for its result. Where no thread
/// can be had, that function does the work itself.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Copy + Send + 'scope,
) -> impl FnOnce() -> T {
    let thread = Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
    move || {
        thread.map_or_else(
            |_| work(),
            |thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)),
        )
    }
}

/// Does both pieces of work, side by side if `in_parallel`.
pub fn both<A: Send, B>(
    in_parallel: bool,
    first: impl FnOnce() -> A + Copy + Send,
    second: impl FnOnce() -> B,
) -> (A, B) {
    if !in_parallel {
        return (first(), second());
    }
    std::thread::scope(|scope| {
        let (first, second) = (spawn(scope, first), second());
        (first(), second)
    })
}
