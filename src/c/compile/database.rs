//! Reads a `compile_commands.json`, and says how each of its files is compiled.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;

use super::flags::{CommandLine, Flag};
use super::paths::{identity, shorten};
use super::toolchain::Toolchain;
use crate::c::language::{self, Language};
use crate::c::problem::{CommandFault, Problem};

const MOST_BYTES: u64 = 1 << 30;

#[derive(Deserialize)]
struct DatabaseEntry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

pub struct Database {
    pub path: PathBuf,
    /// The entries of each file, with their paths starting from the current folder.
    files: IndexMap<PathBuf, Vec<DatabaseEntry>>,
}

/// How one entry compiles its file.
pub struct Recipe {
    pub language: Language,
    pub flags: Vec<Flag>,
    /// Its triple is that of a flag, if there is one.
    pub toolchain: Toolchain,
    pub has_target_flag: bool,
}

/// What a database has for one file.
pub enum Listing {
    /// The first entry that compiles it as C, and the flags in which the others differ from it.
    C(Recipe, IndexSet<String>),
    Other(&'static str),
}

impl DatabaseEntry {
    fn listing(&self, vouched: &[Flag]) -> Result<Listing, CommandFault> {
        let split = || shlex::split(self.command.as_ref()?);
        let words = self.arguments.clone().or_else(split).ok_or(CommandFault::Malformed)?;
        let by_name = language::of(&self.file).unwrap_or(Language::UNKNOWN);
        let parsed = Toolchain::split(&words).and_then(|(toolchain, rest)| {
            let rest = rest.iter().map(OsString::from).collect();
            Ok((toolchain, CommandLine::new(rest, &self.directory)?))
        });
        let (mut toolchain, words) = match (parsed, by_name) {
            // The command for a file of another language need not be one of gcc's kind.
            (Err(_), Language::Other(name)) => return Ok(Listing::Other(name)),
            (parsed, _) => parsed?,
        };
        let language = match (words.language(&self.file), by_name) {
            (Some(Language::Other(name)), _) | (None, Language::Other(name)) => {
                return Ok(Listing::Other(name));
            }
            (None, _) if toolchain.is_for_cpp => return Ok(Listing::Other("C++")),
            (named, _) => named.unwrap_or(by_name),
        };
        let mut sifted = words.sift(&self.directory, vouched)?;
        // The compilers of POSIX choose their standard by their names.
        if let Some(standard @ ("c89" | "c99")) = toolchain.name.split('-').next() {
            sifted.flags.insert(0, Flag(vec![format!("-std={standard}").into()]));
        }
        let has_target_flag = sifted.triple.is_some();
        toolchain.triple = sifted.triple.or(toolchain.triple);
        let recipe = Recipe { language, flags: sifted.flags, toolchain, has_target_flag };
        Ok(Listing::C(recipe, IndexSet::new()))
    }
}

impl Recipe {
    /// The flags that only one of the two has, else the first that stands in another place. Those
    /// that the user's flags override do not count.
    fn differences(&self, other: &Recipe, vouched: &[Flag]) -> Vec<String> {
        let [own, others] = [self, other].map(|recipe| {
            let open =
                recipe.flags.iter().filter(|flag| !vouched.iter().any(|it| it.settles(flag)));
            let target = recipe.toolchain.triple.iter().map(|it| format!("--target={it}"));
            open.map(Flag::text).chain(target).collect::<Vec<String>>()
        });
        let [own_set, other_set] = [&own, &others].map(IndexSet::<&String>::from_iter);
        let unshared: Vec<String> =
            own_set.symmetric_difference(&other_set).map(|it| it.to_string()).collect();
        if !unshared.is_empty() {
            return unshared;
        }
        let moved = (0..own.len().max(others.len())).find(|&at| own.get(at) != others.get(at));
        moved.and_then(|at| own.get(at).or(others.get(at))).cloned().into_iter().collect()
    }
}

impl Database {
    pub fn read(path: &Path) -> Result<Database, Problem> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes))
            .map_err(|error| Problem::Unreadable(path.into(), error.to_string()))?;
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let entries: Vec<DatabaseEntry> = serde_json::from_slice(text)
            .map_err(|error| Problem::NoDatabase(path.into(), error.to_string()))?;
        let mut files: IndexMap<PathBuf, Vec<DatabaseEntry>> = IndexMap::new();
        for mut entry in entries {
            entry.directory = path.parent().unwrap_or(Path::new("")).join(&entry.directory);
            entry.file = shorten(&entry.directory.join(&entry.file));
            files.entry(identity(&entry.file)).or_default().push(entry);
        }
        Ok(Database { path: path.into(), files })
    }

    /// Each file once, by the path to show.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.values().map(|entries| entries[0].file.as_path())
    }

    pub fn listing(&self, file: &Path, vouched: &[Flag]) -> Result<Listing, Problem> {
        let missing = || Problem::NoCommand(self.path.clone(), file.into());
        let mut listing = None;
        for entry in self.files.get(&identity(file)).ok_or_else(missing)? {
            let refuse = |fault| Problem::BadCommand { file: file.into(), fault };
            match (entry.listing(vouched).map_err(refuse)?, &mut listing) {
                (Listing::C(other, _), Some(Listing::C(first, differences))) => {
                    differences.extend(first.differences(&other, vouched));
                }
                (Listing::Other(_), Some(_)) => {}
                (first, _) => listing = Some(first),
            }
        }
        listing.ok_or_else(missing)
    }
}
