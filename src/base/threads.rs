//! Helper threads, and room on the stack for walks over what is deeply nested.

use std::panic::resume_unwind;
use std::thread::{Builder, Scope};

const STACK_BYTES: usize = 64 << 20;

/// Does one level of a recursion whose depth follows the input, on more stack if little is left.
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}

/// Starts `work` on a thread, and returns the function that waits for its result. Where no thread
/// can be had, that function does the work itself.
pub fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Copy + Send + 'scope,
) -> impl FnOnce() -> T {
    spawn_with_stack(STACK_BYTES, scope, work)
}

fn spawn_with_stack<'scope, T: Send + 'scope>(
    bytes: usize,
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Copy + Send + 'scope,
) -> impl FnOnce() -> T {
    let thread = Builder::new().stack_size(bytes).spawn_scoped(scope, work);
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

/// Enough for walks over the deepest C that is parsed. Only the pages that are touched cost memory.
#[cfg(feature = "c")]
const DEEP_STACK_BYTES: usize = 256 << 20;

/// Does `work` on a thread with a deep stack, or on this one where no thread can be had.
#[cfg(feature = "c")]
pub fn with_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    std::thread::scope(|scope| spawn_with_stack(DEEP_STACK_BYTES, scope, &work)())
}

/// Does `work` for each item and its index, on this thread and on one for each further core.
/// The results are in the order of the items.
#[cfg(feature = "c")]
pub fn on_all_cores<I: Sync, T: Send>(items: &[I], work: impl Fn(usize, &I) -> T + Sync) -> Vec<T> {
    use std::sync::atomic::{AtomicUsize, Ordering};
    let next = AtomicUsize::new(0);
    let share = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, work(index, items.get(index)?)))).collect::<Vec<_>>()
    };
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut done = std::thread::scope(|scope| {
        let spawn = |_| spawn_with_stack(DEEP_STACK_BYTES, scope, share);
        let others: Vec<_> = (1..cores.min(items.len())).map(spawn).collect();
        let mut done = share();
        for wait in others {
            done.extend(wait());
        }
        done
    });
    done.sort_by_key(|(index, _)| *index);
    done.into_iter().map(|(_, result)| result).collect()
}
