//! Preprocesses one file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::compiler::Compiler;
use super::database::Recipe;
use super::flags::Flag;
use super::paths::as_argument;
use super::process::{contents, output_of};
use crate::base::budget::Budget;
use crate::c::problem::{NoModel, Problem};
use crate::model::source::Source;

/// One file after preprocessing.
pub struct Preprocessed {
    /// The file as the user named it.
    pub path: PathBuf,
    /// The file as the compiler was told it.
    pub told: PathBuf,
    pub output: Source,
    /// The compiler's arguments. Some change the language, though no macro tells of them.
    pub arguments: Vec<String>,
}

/// How to preprocess one file.
pub struct Job {
    /// The path to show.
    pub path: PathBuf,
    pub(super) is_preprocessed: bool,
    pub(super) recipe: Option<Recipe>,
    pub(super) user_flags: Arc<[Flag]>,
    pub(super) compiler: Arc<Compiler>,
}

impl Job {
    /// The user's come last, so that they override the database's.
    pub(super) fn flags(&self) -> impl Iterator<Item = &Flag> {
        self.recipe.iter().flat_map(|recipe| &recipe.flags).chain(&*self.user_flags)
    }

    /// A compiler's driver hands the bare name of the file to its next stage, which takes `@x.c`
    /// for a response file.
    fn names_response_file(&self) -> bool {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        name.strip_prefix('@').is_some_and(|rest| self.recipe.is_some() || Path::new(rest).exists())
    }

    pub fn run(&self, budget: &Budget) -> Result<Preprocessed, NoModel> {
        let (path, told) = (&self.path, as_argument(&self.path));
        let unreadable = |cause: String| Problem::Unreadable(path.clone(), cause);
        path.metadata().map_err(|error| unreadable(error.to_string()))?;
        let mut command = self.compiler.command();
        // `-dD` keeps the definitions of macros, which tell the sizes of the target's types.
        command.args(["-E", "-dD"]);
        if let Some(recipe) = self.recipe.as_ref().filter(|_| !self.is_preprocessed) {
            command.args(self.compiler.target_flag(recipe, path, budget)?);
        }
        command.args(self.flags().flat_map(|flag| &flag.0)).args(["-x", "c"]).arg(&told);
        let arguments = command.get_args().map(|it| it.to_string_lossy().into_owned()).collect();
        let mut name = path.to_string_lossy().into_owned();
        let bytes = if self.is_preprocessed {
            contents(path, budget)?
        } else if self.names_response_file() {
            return Err(Problem::NamedAsResponse(path.clone()).into());
        } else {
            name += " (preprocessed)";
            let work = || output_of(command, path, budget);
            budget.logged(format_args!("preprocess {}", path.display()), work)?
        };
        Ok(Preprocessed {
            path: path.clone(),
            told,
            output: Source::new(name, bytes).map_err(|error| unreadable(error.to_string()))?,
            arguments,
        })
    }
}
