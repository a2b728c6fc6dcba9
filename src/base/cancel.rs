//! Ends work from another thread.
//!
//! Limits are `Copy`, so they cannot own a share of a flag. They hold a counter that lives for
//! ever, and the value that it had: the work goes on until the counter moves. A counter is used
//! again once its owners are gone, so there are only as many as were ever needed at one time.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

static UNUSED_COUNTERS: Mutex<Vec<&'static AtomicU64>> = Mutex::new(Vec::new());

/// Ends the work under some [`Limits`](crate::Limits), from any thread. Clones act as one.
///
/// Dropping the last clone cancels too, so keep one for as long as the result is wanted.
///
/// ```
/// use pvas::{Canceller, Limits};
///
/// let canceller = Canceller::new();
/// let limits = Limits::default().with_canceller(&canceller);
/// let button = canceller.clone();
/// std::thread::spawn(move || button.cancel()).join().unwrap();
/// assert!(canceller.is_cancelled());
/// ```
#[derive(Clone, Debug)]
pub struct Canceller(Arc<SignalOwner>);

#[derive(Debug)]
struct SignalOwner(Signal);

/// The side of a [`Canceller`] that the work watches.
#[derive(Clone, Copy, Debug)]
pub struct Signal {
    counter: &'static AtomicU64,
    resting_value: u64,
}

impl Signal {
    pub fn is_raised(self) -> bool {
        self.counter.load(Relaxed) != self.resting_value
    }

    fn raise(self) {
        self.counter.store(self.resting_value + 1, Relaxed);
    }
}

impl Canceller {
    /// One that has not cancelled anything yet.
    pub fn new() -> Canceller {
        let unused = UNUSED_COUNTERS.lock().unwrap_or_else(PoisonError::into_inner).pop();
        let counter = unused.unwrap_or_else(|| Box::leak(Box::default()));
        Canceller(Arc::new(SignalOwner(Signal { counter, resting_value: counter.load(Relaxed) })))
    }

    /// Ends the work soon, as a time limit would, and any that is begun later.
    pub fn cancel(&self) {
        self.signal().raise();
    }

    /// Whether [`Canceller::cancel`] was called on this or a clone.
    pub fn is_cancelled(&self) -> bool {
        self.signal().is_raised()
    }

    pub(super) fn signal(&self) -> Signal {
        self.0.0
    }
}

impl Default for Canceller {
    fn default() -> Canceller {
        Canceller::new()
    }
}

impl Drop for SignalOwner {
    fn drop(&mut self) {
        self.0.raise();
        UNUSED_COUNTERS.lock().unwrap_or_else(PoisonError::into_inner).push(self.0.counter);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_counter_that_is_used_again_keeps_old_signals_raised() {
        let first = Canceller::new();
        let (old, clone) = (first.signal(), first.clone());
        drop(first);
        assert!(!old.is_raised());
        drop(clone);
        let second = Canceller::new();
        assert!(std::ptr::eq(old.counter, second.signal().counter));
        assert!(old.is_raised() && !second.is_cancelled());
        second.cancel();
        assert!(old.is_raised() && second.is_cancelled());
    }
}
