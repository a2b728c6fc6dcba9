//! The flags for C.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use pvas::{Balanced, CProgram, Error, Failure, Limits, Model, Options, Pair};

use super::files;

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "For C, with the preprocessor's flags after `--`")]
pub struct CFlags {
    /// The global, field, parameter or local that counts: `depth`, or `parser.depth`
    #[arg(long, value_name = "NAME")]
    counter: Option<String>,
    /// Start runs here; may be given several times [default: the --balanced functions, else main]
    #[arg(long, value_name = "FUNCTION")]
    entry: Vec<String>,
    /// Ask whether it returns with the counter changed: `F`, or `'F if result == 0'`; a field or
    /// a global may stand for `result`
    #[arg(long, value_name = "FUNCTION")]
    balanced: Vec<Balanced>,
    /// Vouch that the cycles of calls through this function are bounded; may be given several times
    #[arg(long, value_name = "FUNCTION")]
    bounded: Vec<String>,
    /// Ask whether the calls of two functions match: `ref,unref`, or `'enter if result == 0,leave'`
    #[arg(long, value_name = "UP,DOWN")]
    pair: Vec<Pair>,
    /// Ask at each change whether the counter leaves this range, which includes both ends
    #[arg(long, value_name = "LOW..HIGH", allow_hyphen_values = true, value_parser = range)]
    range: Option<(i128, i128)>,
    /// Take a variable, such as a limit, to have this value throughout
    #[arg(long, value_name = "NAME=VALUE", value_parser = fixed)]
    fix: Vec<(String, i128)>,
    /// Take each file's preprocessor flags from this compile_commands.json
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    compile_commands: Option<PathBuf>,
    #[arg(long, hide = true)]
    preprocessor_flag: Vec<OsString>,
}

pub struct CInput(Box<CProgram>);

fn number(text: &str) -> Option<i128> {
    let number: i128 = text.trim().replace('_', "").parse().ok()?;
    (number.unsigned_abs() <= u64::MAX.into()).then_some(number)
}

fn range(text: &str) -> Result<(i128, i128), &'static str> {
    match text.split_once("..").and_then(|(low, high)| number(low).zip(number(high))) {
        Some((low, high)) if low <= high => Ok((low, high)),
        Some(_) => Err("the low end is above the high end"),
        None => Err("expected two integers of at most 64 bits, as in 0..512"),
    }
}

fn fixed(text: &str) -> Result<(String, i128), &'static str> {
    let pair =
        text.split_once('=').and_then(|(name, value)| Some((name.trim().into(), number(value)?)));
    pair.ok_or("expected a name and an integer of at most 64 bits, as in max_depth=100")
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own == extension)
}

/// Whether the words before `--` name C. A certificate is a `.json` file as well, but no database.
fn name_c(words: &[OsString]) -> bool {
    let is_verify = words.iter().any(|word| word == "verify");
    let last_json = words.iter().rposition(|word| has_extension(word.as_ref(), "json"));
    (1..words.len()).any(|at| {
        let is_certificate = words[at - 1] == "--certificate" || is_verify && last_json == Some(at);
        let word = words[at].to_string_lossy();
        CProgram::takes(words[at].as_ref()) && !is_certificate
            || word.starts_with("--counter")
            || word.starts_with("--compile-commands")
    })
}

/// After C, the words behind `--` are the preprocessor's. Otherwise they stay names of files.
pub fn mark_preprocessor_flags(mut words: Vec<OsString>) -> Vec<OsString> {
    let Some(dashes) = words.iter().position(|word| word == "--") else { return words };
    if name_c(&words[..dashes]) {
        let flags = words.split_off(dashes).into_iter().skip(1);
        words.extend(flags.map(|flag| OsString::from_iter(["--preprocessor-flag=".into(), flag])));
    }
    words
}

impl CFlags {
    /// Whether the files are one C program.
    pub fn apply_to(&self, paths: &[PathBuf]) -> bool {
        *self != CFlags::default() || paths.iter().any(|path| CProgram::takes(path))
    }

    pub fn program(&self, paths: &[PathBuf]) -> Result<CInput, Failure> {
        for path in paths {
            let refuse = |message| Err(Failure::new(&files::name(path), message));
            if has_extension(path, "pvas") {
                return refuse("a model cannot go with C files, or with the flags for C");
            } else if files::is_standard_input(path) {
                return refuse("C must be in a file, not on standard input");
            }
        }
        let mut program = CProgram::default();
        program.files = paths.into();
        program.preprocessor_flags = self.preprocessor_flag.clone();
        program.compile_commands = self.compile_commands.clone();
        program.counter = self.counter.clone();
        program.entries = self.entry.clone();
        program.balanced = self.balanced.clone();
        program.bounded = self.bounded.clone();
        program.pairs = self.pair.clone();
        program.range = self.range;
        program.fixed = self.fix.clone();
        Ok(CInput(Box::new(program)))
    }
}

impl CInput {
    pub fn model(&self, options: &Options, limits: &Limits) -> Result<Model, Error> {
        Model::from_c(&self.0, options, limits)
    }
}
