//! Sifts a command's words into the flags that the preprocessor gets.
//!
//! The compiler runs in the user's folder, so that the user's own flags and `$CC` mean what they
//! do in a shell. The paths in a database's flags are rewritten to start from there.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::paths::{as_argument, shorten};
use super::response::expand;
use super::table::{FlagEffect, FlagValue, look_up, redirects_calls};
use crate::c::language::{self, Language};
use crate::c::problem::CommandFault;

/// A flag, and its value if that is a word of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Flag(pub Vec<OsString>);

impl Flag {
    pub fn text(&self) -> String {
        self.0.join(" ".as_ref()).to_string_lossy().into_owned()
    }

    pub fn is_unmodelled(&self) -> bool {
        matches!(
            look_up(&self.0[0].to_string_lossy()),
            Some((FlagEffect::Unmodelled | FlagEffect::Partly, _))
        )
    }

    /// Whether this flag, given later, leaves the other without effect.
    pub fn settles(&self, other: &Flag) -> bool {
        let macro_of = |flag: &Flag| {
            let text = flag.text();
            let definition = text.strip_prefix("-D").or(text.strip_prefix("-U"))?;
            definition.trim().split(['=', '(']).next().map(String::from)
        };
        self == other || macro_of(self).is_some_and(|name| Some(name) == macro_of(other))
    }
}

/// A flag as it was written, or a word that is no flag.
struct Word {
    flag: Flag,
    effect: Option<FlagEffect>,
    value: String,
}

fn parse(words: Vec<OsString>) -> Result<Vec<Word>, CommandFault> {
    let (mut all, mut words) = (Vec::new(), words.into_iter());
    while let Some(word) = words.next() {
        let (effect, argument) = look_up(&word.to_string_lossy()).unzip();
        let mut flag = Flag(vec![word]);
        let value = match argument {
            None | Some(FlagValue::None) => String::new(),
            Some(FlagValue::Joined(value)) => value,
            Some(FlagValue::NextWord) => {
                flag.0.push(words.next().ok_or_else(|| CommandFault::NoValue(flag.text()))?);
                flag.0[1].to_string_lossy().into_owned()
            }
        };
        if flag.0[0] == "-Xlinker" && redirects_calls(&value) {
            all.extend(parse(vec![format!("-Wl,{value}").into()])?);
        } else {
            all.push(Word { flag, effect, value });
        }
    }
    Ok(all)
}

/// The flags after `--`. The user may run what they like, so unknown ones are passed on too.
pub fn of_user(words: &[OsString]) -> Result<Vec<Flag>, CommandFault> {
    let mut flags = Vec::new();
    for Word { flag, effect, value } in parse(expand(words.into(), Path::new(""))?)? {
        match effect {
            Some(FlagEffect::Harmless) => {}
            Some(FlagEffect::Language)
                if !matches!(language::named(&value), Some(Language::Other(_))) => {}
            Some(FlagEffect::Language) => return Err(CommandFault::Unmodelled(flag.text())),
            _ => flags.push(flag),
        }
    }
    Ok(flags)
}

/// The words of a database's command, with the flags that it forwards at the end, where the
/// compiler's driver puts them.
pub struct CommandLine(Vec<Word>);

/// What a database's command says of the text.
#[derive(Default)]
pub struct Sifted {
    pub flags: Vec<Flag>,
    pub triple: Option<String>,
}

/// Such a word is no path, and cannot split into several on its way through the compiler's driver.
pub fn is_plain(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|it| it.is_ascii_alphanumeric() || "_-+=,.:".contains(it))
}

/// Whether a word is a file to compile or link, not a shell's syntax or an unknown flag's value.
fn is_input(word: &str) -> bool {
    !word.starts_with('-') && !word.contains(['$', '`']) && Path::new(word).extension().is_some()
}

impl CommandLine {
    pub fn new(words: Vec<OsString>, directory: &Path) -> Result<CommandLine, CommandFault> {
        let (mut own, mut to_preprocessor, mut to_clang) = (Vec::new(), Vec::new(), Vec::new());
        for written in parse(expand(words, directory)?)? {
            let (text, value) = (written.flag.text(), written.value.as_str());
            if written.effect != Some(FlagEffect::Forwarded) {
                own.push(written);
            } else if text.starts_with("-Xclang") {
                to_clang.push(value.trim_start_matches('=').into());
            } else if text.starts_with("-Wp,") {
                // Behind the driver, these two take the name of a file, as `-MF` does.
                let respell = |it| if matches!(it, "-MD" | "-MMD") { "-MF" } else { it };
                to_preprocessor.extend(value.split(',').map(respell).map(OsString::from));
            } else {
                to_preprocessor.push(value.into());
            }
        }
        to_preprocessor.append(&mut to_clang);
        own.extend(parse(expand(to_preprocessor, directory)?)?);
        Ok(CommandLine(own))
    }

    /// The language that the last `-x` before the file names.
    pub fn language(&self, file: &Path) -> Option<Language> {
        let is_file = |it: &Word| {
            it.effect.is_none() && Path::new(&it.flag.0[0]).file_name() == file.file_name()
        };
        let before = self.0.iter().take_while(|it| !is_file(it));
        language::named(&before.filter(|it| it.effect == Some(FlagEffect::Language)).last()?.value)
    }

    /// Finds a header as `-include` would in `directory`, or leaves it to the system's folders.
    fn header(&self, name: &str, directory: &Path) -> PathBuf {
        let folders = ["-iquote", "-I", "-isystem"].into_iter().flat_map(|spelling| {
            let of_kind =
                self.0.iter().filter(move |it| it.effect == Some(FlagEffect::Folder(spelling)));
            of_kind.map(|it| it.value.as_str())
        });
        let mut places = [""].into_iter().chain(folders).map(|it| directory.join(it).join(name));
        as_argument(&places.find(|it| it.is_file()).map_or(name.into(), |it| shorten(&it)))
    }

    /// A flag that would be refused is left to the user's own copy, if that is among `vouched`.
    pub fn sift(&self, directory: &Path, vouched: &[Flag]) -> Result<Sifted, CommandFault> {
        let mut sifted = Sifted::default();
        let with_path = |spelling: &str, path: PathBuf| Flag(vec![spelling.into(), path.into()]);
        for Word { flag, effect, value } in &self.0 {
            let text = flag.text();
            let passed = match *effect {
                Some(FlagEffect::Harmless | FlagEffect::Language) => continue,
                None if is_input(&text) => continue,
                Some(FlagEffect::Passed | FlagEffect::Partly) if is_plain(&text) => flag.clone(),
                // The driver hands on `-D@x` as `-D @x`, which names a response file.
                Some(FlagEffect::Macro(spelling))
                    if value.starts_with(|it: char| it.is_alphabetic() || it == '_') =>
                {
                    Flag(vec![format!("{spelling}{value}").into()])
                }
                Some(FlagEffect::Folder(spelling))
                    if value.starts_with('=') || value.starts_with("$SYSROOT") =>
                {
                    with_path(spelling, value.into())
                }
                Some(FlagEffect::Folder(spelling)) if value != "-" => {
                    with_path(spelling, as_argument(&shorten(&directory.join(value))))
                }
                Some(FlagEffect::Header(spelling)) => {
                    with_path(spelling, self.header(value, directory))
                }
                Some(FlagEffect::PrecompiledHeader) => {
                    let source = directory.join(value).with_extension("");
                    if !source.is_file() {
                        return Err(CommandFault::NoHeader(text));
                    }
                    with_path("-include", as_argument(&shorten(&source)))
                }
                // Older compilers know C23 only by its draft's name, which newer ones keep.
                Some(FlagEffect::Standard) if is_plain(value) => Flag(vec![
                    format!("-std={}", value.replace("c23", "c2x").replace("gnu23", "gnu2x"))
                        .into(),
                ]),
                Some(FlagEffect::Triple) if is_plain(value) => {
                    sifted.triple = Some(value.clone());
                    continue;
                }
                Some(FlagEffect::AppleProcessor) if is_plain(value) => {
                    sifted.triple.get_or_insert(format!("{value}-apple-darwin"));
                    continue;
                }
                _ if vouched.contains(flag) => continue,
                Some(FlagEffect::LoadsCode) => return Err(CommandFault::LoadsCode(text)),
                Some(FlagEffect::Unmodelled) => return Err(CommandFault::Unmodelled(text)),
                _ => return Err(CommandFault::Unknown(text)),
            };
            // A build names a precompiled header and its source too, and means it once.
            let is_header = passed.0[0] == "-include";
            if !(is_header && self.has_precompiled_header() && sifted.flags.contains(&passed)) {
                sifted.flags.push(passed);
            }
        }
        Ok(sifted)
    }

    fn has_precompiled_header(&self) -> bool {
        self.0.iter().any(|it| it.effect == Some(FlagEffect::PrecompiledHeader))
    }
}
