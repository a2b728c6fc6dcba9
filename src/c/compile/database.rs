//! Finds a file's preprocessor flags in a `compile_commands.json`.

use std::fs;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::c::problem::Problem;

/// Flags whose value may be the next argument.
const WITH_VALUE: [&str; 11] = [
    "-I",
    "-D",
    "-U",
    "-include",
    "-imacros",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-isysroot",
    "--sysroot",
    "-target",
];

/// The beginnings of other flags that change the macros or the types. No other is passed on, as
/// some write files or load code.
const ALONE: [&str; 12] = [
    "-std=",
    "-ansi",
    "-m",
    "-O",
    "-nostdinc",
    "-pthread",
    "-fsigned-char",
    "-funsigned-char",
    "-fshort-enums",
    "-ffreestanding",
    "-fopenmp",
    "--target=",
];

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

pub struct Database {
    path: PathBuf,
    entries: Vec<Entry>,
}

/// How one file is compiled.
#[derive(Default)]
pub struct Command {
    pub directory: PathBuf,
    pub flags: Vec<String>,
}

fn preprocessor_flags(arguments: Vec<String>) -> Vec<String> {
    let (mut flags, mut arguments) = (Vec::new(), arguments.into_iter().skip(1));
    while let Some(argument) = arguments.next() {
        if WITH_VALUE.contains(&argument.as_str()) {
            flags.push(argument);
            flags.extend(arguments.next());
        } else if ["-o", "-MF", "-MT", "-MQ", "-Xclang", "-mllvm"].contains(&argument.as_str()) {
            arguments.next();
        } else if let Some(passed) = argument.strip_prefix("-Wp,") {
            let is_macro = |flag: &&str| flag.starts_with("-D") || flag.starts_with("-U");
            flags.extend(passed.split(',').filter(is_macro).map(String::from));
        } else if WITH_VALUE.iter().chain(&ALONE).any(|flag| argument.starts_with(flag)) {
            flags.push(argument);
        }
    }
    flags
}

impl Database {
    pub fn read(path: &Path) -> Result<Database, Problem> {
        let unreadable = |cause: String| Problem::Unreadable(path.into(), cause);
        let bytes = fs::read(path).map_err(|error| unreadable(error.to_string()))?;
        let entries = serde_json::from_slice(&bytes).map_err(|it| unreadable(it.to_string()))?;
        Ok(Database { path: path.into(), entries })
    }

    /// The files of all entries.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        self.entries.iter().map(move |entry| folder.join(&entry.directory).join(&entry.file))
    }

    pub fn command(&self, file: &Path) -> Result<Command, Problem> {
        let (wanted, folder) = (file.canonicalize().ok(), self.path.parent());
        let directory = |entry: &Entry| folder.unwrap_or(Path::new("")).join(&entry.directory);
        let is_wanted =
            |entry: &&Entry| directory(entry).join(&entry.file).canonicalize().ok() == wanted;
        let command = self.entries.iter().find(is_wanted).and_then(|entry| {
            let arguments =
                entry.arguments.clone().or_else(|| shlex::split(entry.command.as_ref()?))?;
            Some(Command { directory: directory(entry), flags: preprocessor_flags(arguments) })
        });
        command.ok_or_else(|| Problem::NoCommand(self.path.clone(), file.into()))
    }
}
