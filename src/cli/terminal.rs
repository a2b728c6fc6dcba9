//! Standard output and standard error.

use std::env;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::ColorChoice;
use pvas::{Failure, Style};
use terminal_size::{Width, terminal_size_of};

use super::Status;
use super::progress::Progress;

pub struct Terminal {
    color: ColorChoice,
    pub progress: Progress,
    /// Whether standard output takes no more, and whether that is an error.
    is_closed: AtomicBool,
    has_failed: AtomicBool,
}

impl Terminal {
    pub fn new(color: ColorChoice) -> Terminal {
        let width = terminal_size_of(io::stderr()).map_or(80, |(Width(width), _)| width.into());
        let progress = Progress::new(io::stderr().is_terminal() && !is_dumb(), width);
        Terminal { color, progress, is_closed: false.into(), has_failed: false.into() }
    }

    fn style_for(&self, size: Option<(Width, terminal_size::Height)>, is_terminal: bool) -> Style {
        let is_wanted = env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) && !is_dumb();
        let color = self.color == ColorChoice::Always
            || (self.color == ColorChoice::Auto && is_terminal && is_wanted);
        let width = size
            .map(|(Width(width), _)| width.into())
            .or_else(|| env::var("COLUMNS").ok()?.parse().ok());
        width.into_iter().fold(Style::default().with_color(color), Style::with_width)
    }

    /// The style for standard output.
    pub fn style(&self) -> Style {
        self.style_for(terminal_size_of(io::stdout()), io::stdout().is_terminal())
    }

    /// Writes to standard output. A reader that has gone away is no error.
    pub fn print(&self, text: impl AsRef<[u8]>) {
        if self.is_closed() {
            return;
        }
        let written = self
            .progress
            .aside(|| io::stdout().write_all(text.as_ref()).and_then(|()| io::stdout().flush()));
        if let Err(error) = written {
            self.is_closed.store(true, Relaxed);
            if error.kind() != ErrorKind::BrokenPipe {
                self.has_failed.store(true, Relaxed);
                self.complain(&Failure::new("standard output", format!("cannot write: {error}")));
            }
        }
    }

    /// Writes a failure to standard error, and returns the status that it calls for.
    pub fn complain(&self, failure: &Failure) -> Status {
        let text = failure
            .render(&self.style_for(terminal_size_of(io::stderr()), io::stderr().is_terminal()));
        _ = self.progress.aside(|| io::stderr().write_all(text.as_bytes()));
        Status::of_failure(failure)
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Relaxed)
    }

    pub fn status(&self) -> Status {
        if self.has_failed.load(Relaxed) { Status::Bad } else { Status::Fine }
    }
}

fn is_dumb() -> bool {
    env::var_os("TERM").is_some_and(|name| name == "dumb")
}

impl Status {
    pub fn of_failure(failure: &Failure) -> Status {
        if failure.limit().is_some() { Status::Undecided } else { Status::Bad }
    }
}
