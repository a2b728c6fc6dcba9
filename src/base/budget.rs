//! Time, memory and effort limits, polled by every loop whose length depends on the input.

use std::cell::Cell;
use std::fmt;
use std::time::{Duration, Instant};

use super::cancel::{Canceller, Signal};

/// How much time and memory the work may take. The default is no limit.
///
/// The clock starts when the limit is set, so one value given to several calls limits their sum.
///
/// ```
/// let limits = pvas::Limits::default().with_timeout(std::time::Duration::from_secs(5));
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    time: Option<(Instant, Duration)>,
    memory: Option<(usize, fn() -> usize)>,
    cancellation: Option<Signal>,
    log: Option<fn(&str)>,
    #[cfg_attr(not(feature = "c"), allow(dead_code))]
    progress: Option<fn(&str)>,
}

impl Limits {
    /// Ends the work once `timeout` has passed, counted from now.
    pub fn with_timeout(self, timeout: Duration) -> Limits {
        Limits { time: Some((Instant::now(), timeout)), ..self }
    }

    /// Ends the work once `in_use` reports more than `bytes`.
    ///
    /// Only a program can choose its allocator, so the caller supplies the gauge.
    pub fn with_memory(self, bytes: usize, in_use: fn() -> usize) -> Limits {
        Limits { memory: Some((bytes, in_use)), ..self }
    }

    /// Ends the work once `canceller` says so.
    pub fn with_canceller(self, canceller: &Canceller) -> Limits {
        Limits { cancellation: Some(canceller.signal()), ..self }
    }

    /// Calls `log` with a line on each stage and method as it ends: what ran, on what, and for how
    /// long. The lines are for people, and their wording may change.
    pub fn with_log(self, log: fn(&str)) -> Limits {
        Limits { log: Some(log), ..self }
    }

    /// Calls `progress`, from any thread, with a few words on what is being done, such as
    /// `recursion 5 of 70`. They are for people, and their wording may change.
    pub fn with_progress(self, progress: fn(&str)) -> Limits {
        Limits { progress: Some(progress), ..self }
    }

    /// The same limits, but with at least [`GRACE`] left from now.
    fn with_grace(self) -> Limits {
        let renew = |(began, timeout): (Instant, Duration)| {
            let overdue = began.elapsed().saturating_add(GRACE).saturating_sub(timeout);
            (began + overdue, timeout)
        };
        Limits { time: self.time.map(renew), ..self }
    }

    fn exceeded(&self) -> Option<Limit> {
        match (self.time, self.memory) {
            (Some((began, timeout)), _) if began.elapsed() > timeout => Some(Limit::Time(timeout)),
            (_, Some((bytes, in_use))) if in_use() > bytes => Some(Limit::Memory(bytes)),
            _ if self.cancellation.is_some_and(Signal::is_raised) => Some(Limit::Cancelled),
            _ => None,
        }
    }
}

/// The limit that ended some work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The time limit, with its length.
    #[error("the time limit of {} s was reached", .0.as_secs_f64())]
    Time(Duration),
    /// The memory limit, in bytes.
    #[error("the memory limit of {} MiB was reached", .0 >> 20)]
    Memory(usize),
    /// A [`Canceller`] ended it.
    #[error("the work was cancelled")]
    Cancelled,
}

/// The time in which to make use of what was found before the time limit.
const GRACE: Duration = Duration::from_millis(30);

/// Reading the clock on every tick would cost more than the work between two ticks.
const TICKS_PER_POLL: u64 = 32;

/// The limits of one piece of work, and the effort that it has taken.
#[derive(Default)]
pub struct Budget {
    limits: Limits,
    ticks: Cell<u64>,
    /// The tick at which the current attempt is given up.
    last_tick: Cell<Option<u64>>,
}

/// Why some work ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Limit(Limit),
    /// An attempt is given up, as when its effort is spent. It never leaves the outermost
    /// [`Budget::attempt`].
    Spent,
}

impl Budget {
    pub fn new(limits: Limits) -> Budget {
        Budget { limits, ..Budget::default() }
    }

    /// A budget for finishing off, which a time limit does not end at once.
    pub fn with_grace(&self) -> Budget {
        Budget::new(self.limits.with_grace())
    }

    /// Counts one small step of work.
    #[inline]
    pub fn tick(&self) -> Result<(), Stop> {
        let ticks = self.ticks.get() + 1;
        self.ticks.set(ticks);
        if ticks.is_multiple_of(TICKS_PER_POLL) { self.poll() } else { Ok(()) }
    }

    /// Counts many small steps at once.
    pub fn spend(&self, steps: usize) -> Result<(), Stop> {
        self.ticks.set(self.ticks.get().saturating_add(steps as u64));
        self.poll()
    }

    /// Fails if `bytes` more would pass the memory limit, as before a step that cannot be stopped.
    pub fn afford(&self, bytes: usize) -> Result<(), Stop> {
        match self.limits.memory {
            Some((most, in_use)) if in_use().saturating_add(bytes) > most => {
                Err(Stop::Limit(Limit::Memory(most)))
            }
            _ => Ok(()),
        }
    }

    /// Checks the limits now, as after a step that may have been long.
    pub fn poll(&self) -> Result<(), Stop> {
        if self.last_tick.get().is_some_and(|last| self.ticks.get() > last) {
            return Err(Stop::Spent);
        }
        self.limits.exceeded().map_or(Ok(()), |limit| Err(Stop::Limit(limit)))
    }

    /// Adds a line to the log, if one is kept.
    pub fn log(&self, line: fmt::Arguments) {
        if let Some(log) = self.limits.log {
            log(&line.to_string());
        }
    }

    /// Says what is being done now, if somebody is watching.
    #[cfg(feature = "c")]
    pub fn announce(&self, what: fmt::Arguments) {
        if let Some(progress) = self.limits.progress {
            progress(&what.to_string());
        }
    }

    /// Does `work`, then logs what it was and how long it took.
    pub fn logged<T>(&self, what: fmt::Arguments, work: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = work();
        self.log(format_args!("{what}: {:.1} ms", began.elapsed().as_secs_f64() * 1e3));
        result
    }

    /// Does `work` under the limits, but without counting it towards any attempt.
    pub fn apart<T>(&self, work: impl FnOnce() -> T) -> T {
        let (ticks, last_tick) = (self.ticks.get(), self.last_tick.take());
        let result = work();
        self.ticks.set(ticks);
        self.last_tick.set(last_tick);
        result
    }

    /// Gives `work` about `effort` ticks, and `None` if they were too few.
    ///
    /// Effort is counted in steps, not seconds, so a verdict does not depend on the machine.
    pub fn attempt<T>(
        &self,
        effort: u64,
        work: impl FnOnce() -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        match self.within(effort, work) {
            Err(Stop::Spent) => self.poll().map(|()| None),
            outcome => outcome.map(Some),
        }
    }

    /// Does `work`, whose polls fail with [`Stop::Spent`] after about `effort` ticks.
    pub fn within<T>(&self, effort: u64, work: impl FnOnce() -> T) -> T {
        let outer = self.last_tick.get();
        let last = self.ticks.get().saturating_add(effort);
        self.last_tick.set(Some(outer.map_or(last, |outer| outer.min(last))));
        let outcome = work();
        self.last_tick.set(outer);
        outcome
    }
}

impl Stop {
    /// The limit behind a stop that happened outside any attempt.
    pub fn limit(self) -> Limit {
        match self {
            Stop::Limit(limit) => limit,
            Stop::Spent => Limit::Time(Duration::ZERO),
        }
    }
}
