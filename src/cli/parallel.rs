//! Works on several files at once, and delivers the results in order.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::thread;

const STACK_BYTES: usize = 8 << 20;

/// How many threads are of use for `count` pieces of work.
pub fn workers(count: usize) -> usize {
    if count > 1 { thread::available_parallelism().map_or(1, usize::from).min(count) } else { 1 }
}

/// Calls `work` for each index below `count`, and `deliver` on the results in order until it breaks.
pub fn in_order<T: Send>(
    count: usize,
    workers: usize,
    work: impl Fn(usize) -> T + Sync,
    mut deliver: impl FnMut(usize, T) -> ControlFlow<()>,
) {
    let (next, (sender, results)) = (AtomicUsize::new(0), channel());
    let claim = || Some(next.fetch_add(1, Relaxed)).filter(|&index| index < count);
    thread::scope(|scope| {
        for sender in vec![sender; if workers > 1 { workers } else { 0 }] {
            let (claim, work) = (&claim, &work);
            let worker = move || {
                std::iter::from_fn(claim)
                    .try_for_each(|index| sender.send((index, work(index))).ok())
            };
            _ = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, worker);
        }
        // What no thread has taken is done here.
        let own = std::iter::from_fn(claim).map(|index| (index, work(index)));
        let (mut early, mut due) = (BTreeMap::new(), 0);
        for (index, result) in results.into_iter().chain(own) {
            early.insert(index, result);
            while let Some(result) = early.remove(&due) {
                if deliver(due, result).is_break() {
                    return;
                }
                due += 1;
            }
        }
    });
}
