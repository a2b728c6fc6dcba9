//! A line on standard error that shows long work going on.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::memory;
use super::onlooker::with_onlooker;

const QUIET_FOR: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(250);
const CLEAR_LINE: &str = "\r\x1b[K";

/// What the library has last announced. Its hook is a plain function, so this is no part of a line.
static STAGE: Mutex<String> = Mutex::new(String::new());

fn stage() -> MutexGuard<'static, String> {
    STAGE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Says how far the work on the subject has come.
pub fn announce(words: &str) {
    *stage() = format!("{}, ", pvas::printable(words));
}

#[derive(Default)]
struct ProgressLine {
    subject: String,
    is_shown: bool,
    /// The pauses going on, and when the last one ended.
    pauses: usize,
    resumed: Option<Instant>,
}

pub struct Progress {
    is_enabled: bool,
    width: usize,
    line: Mutex<ProgressLine>,
}

impl Progress {
    pub fn new(is_enabled: bool, width: usize) -> Progress {
        Progress { is_enabled, width, line: Mutex::default() }
    }

    fn line(&self) -> MutexGuard<'_, ProgressLine> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Says what is being waited for.
    pub fn describe(&self, subject: &str) {
        self.line().subject = pvas::printable(subject).into_owned();
        stage().clear();
    }

    /// Takes the line away while `write` prints something else.
    pub fn aside<T>(&self, write: impl FnOnce() -> T) -> T {
        let mut line = self.line();
        if std::mem::take(&mut line.is_shown) {
            _ = io::stderr().write_all(CLEAR_LINE.as_bytes());
        }
        write()
    }

    /// Keeps the line away while `wait` waits for something that is not our work.
    pub fn paused<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.line().pauses += 1;
        self.aside(|| ());
        let result = wait();
        let mut line = self.line();
        (line.pauses, line.resumed) = (line.pauses - 1, Some(Instant::now()));
        result
    }

    /// Shows the line once `work` has taken a second.
    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        if !self.is_enabled {
            return work();
        }
        let keep_showing = |outlasts: &dyn Fn(Duration) -> bool| {
            let (began, mut wait) = (Instant::now(), QUIET_FOR);
            while outlasts(wait) {
                self.show(began);
                wait = REFRESH;
            }
            self.aside(|| ());
        };
        with_onlooker(keep_showing, work)
    }

    fn show(&self, began: Instant) {
        let mut line = self.line();
        let elapsed = line.resumed.unwrap_or(began).max(began).elapsed();
        if line.pauses > 0 || elapsed < QUIET_FOR {
            return;
        }
        let text = format!(
            "working: {} s, {} MiB, {}{}",
            elapsed.as_secs(),
            memory::in_use() >> 20,
            stage(),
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
