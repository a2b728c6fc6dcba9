//! The commands and their flags.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::error::{ContextKind, ContextValue};
use clap::{
    Args, ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum, ValueHint,
};
use pvas::{BigInt, Limits, Options, printable};

use super::c::{self, CFlags};
use super::{Status, memory};

const OVERVIEW: &str = "\
Examples:
  pvas check parser.c -- -Iinclude          find unbounded recursion, and locks left held
  pvas check build/                         the same for all of a compile_commands.json
  pvas check model.pvas                     decide every location of a model
  pvas check json.c --counter depth --entry parse --max-stack 5000 -- -Iinclude
  pvas check --certificate proof.json model.pvas
  pvas verify model.pvas proof.json         check the verdicts without the solvers
  pvas translate model.pvas --to horn       hand the model to another tool
  pvas summary model.pvas --at 10           what each procedure does to the counter

Exit status:
  0  every location is unreachable, the certificate holds, or the output is written
  1  a location is reachable, or the certificate is refused
  2  a file or the call is bad, or a warning is denied
  3  a verdict is unknown, or a limit ended the work";

const CHECK_NOTES: &str = "\
Examples:
  pvas check parser.c
  pvas check build/ --bounded free_tree --pair ref,unref
  pvas check model.pvas
  pvas check --only leak --start 5 model.pvas
  pvas check lexer.c parser.c --counter depth --balanced parse -- -Iinclude
  pvas check --format sarif models/*.pvas > results.sarif

Exit status:
  2  if a file or the call is bad (the other files are still checked), or a warning is denied
  1  else, if a location is reachable
  3  else, if a verdict is unknown
  0  else";

/// Checks whether the error locations of a recursive program with one integer can be reached
#[derive(Parser)]
#[command(name = "pvas", version, after_help = OVERVIEW)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub messages: Messages,
}

#[derive(Args)]
#[command(next_display_order = 100)]
pub struct Messages {
    /// Exit with 2 if a model has a warning
    #[arg(long, global = true)]
    pub deny_warnings: bool,
    /// Say on standard error which method ran, on what, and for how long
    #[arg(short, long, global = true)]
    pub verbose: bool,
    /// When to use colour; `auto` means on a terminal, and heeds NO_COLOR, CLICOLOR and CLICOLOR_FORCE
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Decide whether each location is reachable
    #[command(after_help = CHECK_NOTES)]
    Check(Check),
    /// Check a certificate against a model; exit 0 if it holds, 1 if not
    Verify(Verify),
    /// Print a model in another notation
    Translate(Translate),
    /// Print the displacement, ratio and summary of each procedure or nonterminal
    Summary(Summary),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
    /// Print the manual page in roff
    Man,
}

#[derive(Args)]
pub struct Check {
    /// The models, or the files of one C program; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// How to print the verdicts
    #[arg(long, default_value = "human")]
    pub format: Format,
    #[command(flatten)]
    pub reading: Reading,
    /// Write the evidence to this file; with several models, into this folder
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub certificate: Option<PathBuf>,
    /// Show every location and cycle, and every line of each trace
    #[arg(long)]
    pub full_trace: bool,
    #[command(flatten)]
    pub bounds: Bounds,
    #[command(flatten)]
    pub c: CFlags,
}

#[derive(Args)]
pub struct Verify {
    /// The model, or the files of one C program; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// A file written by `pvas check --certificate`
    #[arg(value_hint = ValueHint::FilePath)]
    pub certificate: PathBuf,
    /// Start the integer at N, whatever the model says
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = integer)]
    pub start: Option<BigInt>,
    /// The bound on the frames that the claims must be about [default: the certificate's own]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = frames)]
    pub max_stack: Option<u64>,
    #[command(flatten)]
    pub bounds: Bounds,
    #[command(flatten)]
    pub c: CFlags,
}

#[derive(Args)]
pub struct Translate {
    /// The model, or the files of one C program; `-` is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// The notation to print
    #[arg(long)]
    pub to: NotationFlag,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub bounds: Bounds,
    #[command(flatten)]
    pub c: CFlags,
}

#[derive(Args)]
pub struct Summary {
    /// The model; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Also give the greatest value that can be reached from N
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = integer)]
    pub at: Option<BigInt>,
    /// Also give, for each that is thin, all values that can be reached from each value
    #[arg(long)]
    pub relation: bool,
    /// How to print the summaries
    #[arg(long, default_value = "human")]
    pub format: SummaryFormat,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Args)]
pub struct Reading {
    /// Ask about this location only; may be given several times
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Start the integer at N, whatever the model says
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = integer)]
    start: Option<BigInt>,
    /// Make each decrement a location, reached when it would go below zero
    #[arg(long)]
    underflow: bool,
    /// Add a location for each recursive procedure, reached when it is entered with over N frames
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = frames)]
    max_stack: Option<u64>,
}

#[derive(Args)]
pub struct Bounds {
    /// The time limit for each model, or for the whole of a C program; 0 for none
    #[arg(long, value_name = "SECONDS", default_value = "60", allow_negative_numbers = true, value_parser = seconds)]
    timeout: Duration,
    /// The memory limit in MiB; 0 for none [default: 2560, or half the memory if that is less]
    #[arg(long, value_name = "MIB", allow_negative_numbers = true)]
    memory: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Source lines and traces
    Human,
    /// One object on one line for each file
    Json,
    /// One SARIF 2.1.0 log
    Sarif,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SummaryFormat {
    Human,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum NotationFlag {
    /// The 1-GVAS of the triple construction, as a .pvas file
    Grammar,
    /// The same, reduced to a thin grammar
    Thin,
    /// SMT-LIB Horn clauses; `sat` means that no location is reachable
    Horn,
    /// A Graphviz drawing with verdicts and runs marked
    Dot,
    /// The model that was made of C, as a .pvas file
    Pvas,
}

fn integer(text: &str) -> Result<BigInt, &'static str> {
    text.parse().map_err(|_| "expected an integer, such as 42 or 1_000_000")
}

fn frames(text: &str) -> Result<u64, &'static str> {
    let frames = integer(text).ok().and_then(|number| number.try_into().ok());
    frames.ok_or("expected a number of frames below 2^64, such as 10_000")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::ZERO))
}

/// The last `--color`, which must be known before clap prints help or an error.
fn color_among(words: &[OsString]) -> ColorChoice {
    let words: Vec<_> =
        words.iter().map(|it| it.to_string_lossy()).take_while(|it| it != "--").collect();
    let mut choices = words.windows(2).filter_map(|pair| {
        let value =
            if pair[0] == "--color" { &pair[1] } else { pair[1].strip_prefix("--color=")? };
        ColorChoice::from_str(value, false).ok()
    });
    choices.next_back().unwrap_or_default()
}

impl Arguments {
    /// The process's arguments; or, after printing help or an error, the status to end with.
    pub fn read() -> Result<Arguments, Status> {
        let words = c::mark_preprocessor_flags(env::args_os().collect());
        let matches = Arguments::command().color(color_among(&words)).try_get_matches_from(words);
        matches.and_then(|matches| Arguments::from_arg_matches(&matches)).map_err(|mut error| {
            // clap quotes bad arguments as they are, and a file name can hold control characters.
            let quoted = error.context().filter_map(|(kind, value)| match value {
                ContextValue::String(text) if printable(text) != *text => {
                    Some((kind, printable(text).into_owned()))
                }
                _ => None,
            });
            for (kind, text) in quoted.collect::<Vec<_>>() {
                error.insert(kind, ContextValue::String(text));
                error.remove(ContextKind::Suggested);
            }
            _ = error.print();
            if error.use_stderr() { Status::Bad } else { Status::Fine }
        })
    }
}

impl Reading {
    pub fn options(&self) -> Options {
        let options = self.only.iter().fold(Options::default(), Options::only);
        let options = self.max_stack.into_iter().fold(options, Options::max_stack);
        self.start.iter().cloned().fold(options, Options::start).underflow(self.underflow)
    }
}

impl Bounds {
    pub fn timeout(&self) -> Option<Duration> {
        Some(self.timeout).filter(|timeout| !timeout.is_zero())
    }

    /// The limits for one file, with the clock started now.
    pub fn start(&self) -> Limits {
        let limits = self.timeout().into_iter().fold(Limits::default(), Limits::with_timeout);
        match self
            .memory
            .map_or_else(memory::default_limit, |mebibytes| mebibytes.saturating_mul(1 << 20))
        {
            0 => limits,
            bytes => limits.with_memory(bytes, memory::in_use),
        }
    }
}
