//! Stands for the flags for C in a build without the feature `c`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Args;
use pvas::{Error, Failure, Limits, Model, Options};

use super::files;

#[derive(Args, Default)]
pub struct CFlags {}

pub enum CInput {}

pub fn mark_preprocessor_flags(words: Vec<OsString>) -> Vec<OsString> {
    words
}

impl CFlags {
    pub fn apply_to(&self, paths: &[PathBuf]) -> bool {
        paths.iter().any(|path| path.extension().is_some_and(|it| it == "c" || it == "i"))
    }

    pub fn program(&self, paths: &[PathBuf]) -> Result<CInput, Failure> {
        Err(Failure::new(&files::name(&paths[0]), "this build lacks the feature `c`"))
    }
}

impl CInput {
    pub fn model(&self, _: &Options, _: &Limits) -> Result<Model, Error> {
        match *self {}
    }
}
