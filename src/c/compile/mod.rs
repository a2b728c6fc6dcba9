//! Finds the files of a request and their flags, and has the user's compiler preprocess each.
//!
//! A database may come with a stranger's code. So its compiler is never run, and its flags are
//! passed on only as `table` allows. A flag that may change what the text means is honoured or
//! refused by name.

mod compiler;
mod database;
mod flags;
mod job;
mod paths;
mod process;
mod response;
mod table;
mod toolchain;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use self::compiler::Compiler;
use self::database::{Database, Listing, Recipe};
use self::flags::Flag;
pub use self::job::{Job, Preprocessed};
use crate::c::language::{self, Language};
use crate::c::problem::{Doubt, NoModel, Problem};
use crate::c::request::CProgram;

/// The files to read.
pub struct Plan {
    pub jobs: Vec<Job>,
    pub doubts: Vec<Doubt>,
    /// The files are all those of a database, so they may be several programs.
    pub is_database: bool,
}

struct Planner {
    compiler: Arc<Compiler>,
    user_flags: Arc<[Flag]>,
    /// By the identity of the file, so that each is read once.
    jobs: IndexMap<PathBuf, Job>,
    other_languages: IndexSet<String>,
    /// The files whose entries disagree, and the flags in which they do.
    disputed_files: IndexSet<String>,
    disputed_flags: IndexSet<String>,
}

impl Planner {
    fn add(&mut self, path: &Path, recipe: Option<Recipe>) {
        let language = recipe.as_ref().map(|it| it.language).or(language::of(path));
        let job = Job {
            path: path.into(),
            is_preprocessed: language == Some(Language::PreprocessedC),
            recipe,
            user_flags: self.user_flags.clone(),
            compiler: self.compiler.clone(),
        };
        // Two databases may list one file, and the first counts as it does within one.
        let own: IndexSet<String> = job.flags().map(Flag::text).collect();
        let first = self.jobs.entry(paths::identity(path)).or_insert(job);
        let first: IndexSet<String> = first.flags().map(Flag::text).collect();
        self.dispute(path, &own ^ &first);
    }

    fn dispute(&mut self, path: &Path, differences: IndexSet<String>) {
        if !differences.is_empty() {
            self.disputed_files.insert(path.display().to_string());
            self.disputed_flags.extend(differences);
        }
    }

    fn add_listed(&mut self, path: &Path, recipe: Recipe, differences: IndexSet<String>) {
        self.dispute(path, differences);
        self.add(path, Some(recipe));
    }

    fn add_database(&mut self, database: &Database) -> Result<(), Problem> {
        let mut has_c = false;
        for file in database.files() {
            match database.listing(file, &self.user_flags)? {
                // A header is read where it is included.
                Listing::C(Recipe { language: Language::Header, .. }, _) => {}
                Listing::C(recipe, differences) => {
                    has_c = true;
                    self.add_listed(file, recipe, differences);
                }
                Listing::Other(_) => _ = self.other_languages.insert(file.display().to_string()),
            }
        }
        if has_c { Ok(()) } else { Err(Problem::NoCInDatabase(database.path.clone())) }
    }

    fn add_file(&mut self, path: &Path, database: Option<&Database>) -> Result<(), Problem> {
        let refuse =
            |name: &str| Problem::OtherLanguage { path: path.into(), language: name.into() };
        match (language::of(path), database) {
            (Some(Language::Other(name)), None) => return Err(refuse(name)),
            (Some(Language::PreprocessedC), _) | (_, None) => self.add(path, None),
            (_, Some(database)) => match database.listing(path, &self.user_flags)? {
                Listing::C(recipe, differences) => self.add_listed(path, recipe, differences),
                Listing::Other(name) => return Err(refuse(name)),
            },
        }
        Ok(())
    }

    /// The compilers of the database whose names do not tell their target.
    fn unknown_compilers(&self) -> IndexSet<String> {
        let recipes = self.jobs.values().filter_map(|job| job.recipe.as_ref());
        let unknown =
            recipes.map(|it| &it.toolchain).filter(|it| !it.is_known && it.triple.is_none());
        unknown.map(|it| it.name.clone()).filter(|name| !self.compiler.is_named(name)).collect()
    }

    /// The flags that would have changed the types of a file, had it not been preprocessed.
    fn late_flags(&self) -> IndexSet<String> {
        let flags = self.jobs.values().filter(|job| job.is_preprocessed).flat_map(Job::flags);
        let changes_types = |flag: &String| {
            ["-m", "-target", "--target"].iter().any(|it| flag.starts_with(it))
                || flag.starts_with("-f") && flag.ends_with("char")
        };
        flags.map(Flag::text).filter(changes_types).collect()
    }

    /// One doubt of each kind at most, as a database repeats itself for each file.
    fn doubts(&self) -> Vec<Doubt> {
        let names = |set: &IndexSet<String>| Vec::from_iter(set.iter().cloned());
        let (compilers, late) = (names(&self.unknown_compilers()), names(&self.late_flags()));
        let mut doubts = Vec::new();
        if !self.other_languages.is_empty() {
            doubts.push(Doubt::OtherLanguages(names(&self.other_languages)));
        }
        if !self.disputed_files.is_empty() {
            // The flags that tell a shared library from a static one would bury the others.
            let mut flags = names(&self.disputed_flags);
            flags.sort_by_key(|flag| flag.ends_with("PIC") || flag.ends_with("_EXPORTS"));
            doubts.push(Doubt::SeveralCommands { files: names(&self.disputed_files), flags });
        }
        if !compilers.is_empty() {
            doubts.push(Doubt::UnknownCompilers { compilers, ours: self.compiler.name() });
        }
        if !late.is_empty() {
            doubts.push(Doubt::LateFlags(late));
        }
        let unmodelled = self.jobs.values().flat_map(Job::flags).filter(|it| it.is_unmodelled());
        let unmodelled = names(&unmodelled.map(Flag::text).collect());
        if !unmodelled.is_empty() {
            doubts.push(Doubt::UnmodelledFlags(unmodelled));
        }
        doubts
    }
}

pub fn plan(request: &CProgram) -> Result<Plan, NoModel> {
    let user_flags = flags::of_user(&request.preprocessor_flags).map_err(Problem::BadFlags)?;
    let mut planner = Planner {
        compiler: Arc::new(Compiler::of_environment()),
        user_flags: user_flags.into(),
        jobs: IndexMap::new(),
        other_languages: IndexSet::new(),
        disputed_files: IndexSet::new(),
        disputed_flags: IndexSet::new(),
    };
    let read = |path: &Path| Database::read(&language::database_at(path).unwrap_or(path.into()));
    let given = request.compile_commands.as_deref().map(read).transpose()?;
    let mut is_database = false;
    for path in &request.files {
        if language::database_at(path).is_some() {
            is_database = true;
            planner.add_database(&read(path)?)?;
        } else {
            planner.add_file(path, given.as_ref())?;
        }
    }
    if planner.jobs.is_empty() {
        return Err(Problem::NoFiles.into());
    }
    let doubts = planner.doubts();
    Ok(Plan { jobs: planner.jobs.into_values().collect(), doubts, is_database })
}
