//! What one model is read from: a file of its own, or the files of a C program.

use std::path::PathBuf;

use pvas::{Error, Failure, Limits, Model, Options, Source};

use super::c::{self, CFlags};
use super::files;
use super::progress::Progress;

pub enum Input {
    Model(Source),
    /// With the name of its first file.
    C(String, c::CInput),
}

impl Input {
    /// The one model in some files, of which there is at least one.
    pub fn only(paths: &[PathBuf], flags: &CFlags, progress: &Progress) -> Result<Input, Failure> {
        match paths {
            _ if flags.apply_to(paths) => {
                Ok(Input::C(files::name(&paths[0]), flags.program(paths)?))
            }
            [folder] if folder.is_dir() => {
                let message = "it is a folder, and has no `compile_commands.json`";
                Err(Failure::new(&files::name(folder), message))
            }
            [_, second, ..] => {
                Err(Failure::new(&files::name(second), "only a C program can have several files"))
            }
            _ => files::read_source(&paths[0], progress).map(Input::Model),
        }
    }

    pub fn name(&self) -> &str {
        match self {
            Input::Model(source) => source.name(),
            Input::C(name, _) => name,
        }
    }

    pub fn model(&self, options: &Options, limits: &Limits) -> Result<Model, Error> {
        match self {
            Input::Model(source) => Model::parse(source, options, limits),
            Input::C(_, program) => program.model(options, limits),
        }
    }
}
