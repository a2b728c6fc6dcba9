//! Standard output and standard error.

use std::cell::RefCell;
use std::env;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstream::AutoStream;
use anstream::stream::RawStream;
use clap::ColorChoice;
use pvas::{Caveats, Failure, Limits, Style, printable};
use terminal_size::{Height, Width, terminal_size_of};

use super::Status;
use super::arguments::{Bounds, Messages};
use super::progress::{self, Progress};

thread_local! {
    /// The file that this thread works on, for the log.
    static SUBJECT: RefCell<String> = const { RefCell::new(String::new()) };
}

pub struct Terminal {
    messages: Messages,
    pub progress: Progress,
    /// Whether standard output takes no more.
    is_closed: AtomicBool,
    /// Whether output was lost, or a warning was denied.
    has_failed: AtomicBool,
}

impl Terminal {
    pub fn new(messages: Messages) -> Terminal {
        let width = terminal_size_of(io::stderr()).map_or(80, |(Width(width), _)| width.into());
        let is_dumb = env::var_os("TERM").is_some_and(|name| name == "dumb");
        let shows_progress = io::stderr().is_terminal() && !is_dumb && !messages.verbose;
        let progress = Progress::new(shows_progress, width);
        Terminal { messages, progress, is_closed: false.into(), has_failed: false.into() }
    }

    /// The limits for this thread's work on a file, with the clock started now.
    pub fn start_work(&self, file: &str, bounds: &Bounds) -> Limits {
        if !self.messages.verbose {
            return bounds.start().with_progress(progress::announce);
        }
        SUBJECT.set(format!("{file}: "));
        bounds.start().with_log(|line| {
            let line = SUBJECT.with_borrow(|subject| format!("{subject}{line}"));
            _ = io::stderr().write_all(format!("{}\n", printable(&line)).as_bytes());
        })
    }

    fn style_for(&self, stream: &impl RawStream, size: Option<(Width, Height)>) -> Style {
        let color = match self.messages.color {
            // Clap asks the same function about its help.
            ColorChoice::Auto => AutoStream::choice(stream) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        };
        let width = size
            .map(|(Width(width), _)| width.into())
            .or_else(|| env::var("COLUMNS").ok()?.parse().ok());
        width.into_iter().fold(Style::default().with_color(color), Style::with_width)
    }

    /// The style for standard output.
    pub fn style(&self) -> Style {
        self.style_for(&io::stdout(), terminal_size_of(io::stdout()))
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

    pub fn print_line(&self, line: &str) {
        self.print(line);
        self.print("\n");
    }

    fn print_aside(&self, render: impl FnOnce(&Style) -> String) {
        let text = render(&self.style_for(&io::stderr(), terminal_size_of(io::stderr())));
        _ = self.progress.aside(|| io::stderr().write_all(text.as_bytes()));
    }

    /// Writes a failure to standard error, and returns the status that it calls for.
    pub fn complain(&self, failure: &Failure) -> Status {
        self.print_aside(|style| failure.render(style));
        Status::of_failure(failure)
    }

    /// Takes note of a file's warnings. They go to standard error unless the output holds them.
    pub fn warn(&self, file: &str, caveats: &Caveats, are_in_output: bool) {
        if caveats.warnings().is_empty() {
            return;
        }
        self.has_failed.fetch_or(self.messages.deny_warnings, Relaxed);
        if !are_in_output {
            self.print_aside(|style| caveats.render_warnings(style) + "\n");
            if self.messages.deny_warnings {
                self.complain(&Failure::new(file, "`--deny-warnings` makes each warning an error"));
            }
        }
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Relaxed)
    }

    pub fn status(&self) -> Status {
        if self.has_failed.load(Relaxed) { Status::Bad } else { Status::Fine }
    }
}

impl Status {
    pub fn of_failure(failure: &Failure) -> Status {
        if failure.limit().is_some() { Status::Undecided } else { Status::Bad }
    }
}
