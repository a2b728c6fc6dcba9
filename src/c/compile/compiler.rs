//! The compiler that is run: the one that `$CC` names, else `cc`.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::sync::OnceLock;

use super::database::Recipe;
use super::process::output_of;
use super::toolchain::{are_same_target, program_name};
use crate::base::budget::Budget;
use crate::c::problem::{NoModel, Problem};

pub struct Compiler {
    /// There is at least one.
    words: Vec<OsString>,
    /// What it compiles for, once it has been asked.
    triple: OnceLock<String>,
}

impl Compiler {
    /// `$CC` may hold flags or a wrapper, as in `ccache gcc -m32`, unless it names a file as it is.
    pub fn of_environment() -> Compiler {
        let named = env::var_os("CC").filter(|it| !it.is_empty()).unwrap_or_else(|| "cc".into());
        let words = named.to_str().filter(|_| !Path::new(&named).is_file()).and_then(shlex::split);
        let words = match words {
            Some(words) if !words.is_empty() => words.into_iter().map(OsString::from).collect(),
            _ => vec![named],
        };
        Compiler { words, triple: OnceLock::new() }
    }

    pub fn name(&self) -> String {
        self.words.join(" ".as_ref()).to_string_lossy().into_owned()
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.words.iter().any(|word| program_name(&word.to_string_lossy()) == name)
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]);
        command
    }

    fn triple_with(
        &self,
        flag: Option<&str>,
        file: &Path,
        budget: &Budget,
    ) -> Result<String, NoModel> {
        let mut command = self.command();
        command.args(flag).arg("-dumpmachine");
        Ok(String::from_utf8_lossy(&output_of(command, file, budget)?).trim().into())
    }

    /// The flag that makes this compiler read a file for the recipe's target, if it needs one.
    pub fn target_flag(
        &self,
        recipe: &Recipe,
        file: &Path,
        budget: &Budget,
    ) -> Result<Option<String>, NoModel> {
        let toolchain = &recipe.toolchain;
        let is_the_builds = self.is_named(&toolchain.name) && !recipe.has_target_flag;
        let Some(triple) = toolchain.triple.as_ref().filter(|_| !is_the_builds) else {
            return Ok(None);
        };
        let our_triple = match self.triple.get() {
            Some(known) => known,
            None => {
                let told = self.triple_with(None, file, budget)?;
                self.triple.get_or_init(|| told)
            }
        };
        if are_same_target(triple, our_triple) {
            return Ok(None);
        }
        // gcc has one target, and refuses the flag. clang has many.
        let flag = format!("--target={triple}");
        match self.triple_with(Some(&flag), file, budget) {
            Ok(changed) if changed != *our_triple => Ok(Some(flag)),
            Err(NoModel::Stopped(stop)) => Err(stop.into()),
            _ => Err(NoModel::from(Problem::OtherTarget {
                file: file.into(),
                compiler: toolchain.name.clone(),
                triple: triple.clone(),
                ours: self.name(),
                our_triple: our_triple.clone(),
            })),
        }
    }
}
