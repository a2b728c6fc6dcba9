//! A line on standard error that shows long work going on.

use std::io::{self, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::memory;

const QUIET_FOR: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(250);
const CLEAR_LINE: &str = "\r\x1b[K";

#[derive(Default)]
struct Line {
    subject: String,
    is_shown: bool,
}

pub struct Progress {
    is_enabled: bool,
    width: usize,
    line: Mutex<Line>,
}

impl Progress {
    pub fn new(is_enabled: bool, width: usize) -> Progress {
        Progress { is_enabled, width, line: Mutex::default() }
    }

    fn line(&self) -> MutexGuard<'_, Line> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Says what is being waited for.
    pub fn describe(&self, subject: &str) {
        self.line().subject = pvas::printable(subject).into_owned();
    }

    /// Takes the line away while `write` prints something else.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        let mut line = self.line();
        if std::mem::take(&mut line.is_shown) {
            _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
        }
        write()
    }

    /// Shows the line once `work` has taken a second.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        if !self.is_enabled {
            return work();
        }
        let (working, finished) = channel::<()>();
        thread::scope(|scope| {
            _ = thread::Builder::new().spawn_scoped(scope, move || {
                let (began, mut wait) = (Instant::now(), QUIET_FOR);
                while finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                    self.show(began.elapsed());
                    wait = REFRESH;
                }
                self.aside(|| ());
            });
            let result = work();
            drop(working);
            result
        })
    }

    fn show(&self, elapsed: Duration) {
        let mut line = self.line();
        let text = format!(
            "working: {} s, {} MiB, {}",
            elapsed.as_secs(),
            memory::in_use() >> 20,
            line.subject
        );
        // A line that wraps could not be cleared, and a character may take two columns.
        let mut columns = 0;
        let fitting = text.chars().take_while(|character| {
            columns += if character.is_ascii() { 1 } else { 2 };
            columns < self.width
        });
        _ = write!(io::stderr(), "{CLEAR_LINE}{}", fitting.collect::<String>());
        line.is_shown = true;
    }
}
