//! The command line. It uses the library's public interface only.

mod arguments;
mod bash;
#[cfg_attr(not(feature = "c"), path = "no_c.rs")]
mod c;
mod certificates;
#[cfg(target_os = "linux")]
mod cgroups;
mod check;
mod commands;
mod files;
mod identity;
mod input;
mod memory;
mod onlooker;
mod parallel;
mod progress;
mod save;
mod terminal;
mod watchdog;

use arguments::{Arguments, Command};
use terminal::Terminal;

/// How a command ended, from the least to the most urgent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Fine,
    /// A verdict is unknown, or a limit ended the work.
    Undecided,
    /// A location is reachable, or a certificate is refused.
    Violated,
    /// A file or the call is bad.
    Bad,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Status::Fine => 0,
            Status::Violated => 1,
            Status::Bad => 2,
            Status::Undecided => 3,
        }
    }
}

pub fn run() -> Status {
    let arguments = match Arguments::read() {
        Ok(arguments) => arguments,
        Err(status) => return status,
    };
    let terminal = Terminal::new(arguments.messages);
    let status = match &arguments.command {
        Command::Check(check) => check::run(check, &terminal),
        Command::Verify(verify) => commands::verify(verify, &terminal),
        Command::Translate(translate) => commands::translate(translate, &terminal),
        Command::Summary(summary) => commands::summary(summary, &terminal),
        Command::Completions { shell } => commands::completions(*shell, &terminal),
        Command::Man => commands::man(&terminal),
    };
    status.max(terminal.status())
}
