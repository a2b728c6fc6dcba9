//! Replaces each word `@FILE` by the words in that file.
//!
//! A compiler does so wherever the word stands, even as the value of a flag. So it is done before
//! any flag is judged, and no such word is passed on.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::c::problem::CommandFault;

/// These limits are for one command, and count a file as often as it is named.
const MOST_BYTES: u64 = 4 << 20;
const MOST_FILES: usize = 200;

/// Splits as gcc does: both kinds of quotes group, and a backslash escapes anywhere.
fn split(text: &str) -> Vec<OsString> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut letters = text.trim_start_matches('\u{feff}').chars();
    while let Some(letter) = letters.next() {
        match (letter, quote) {
            ('\\', _) => word.get_or_insert_default().extend(letters.next()),
            (_, Some(open)) if letter == open => quote = None,
            ('"' | '\'', None) => {
                quote = Some(letter);
                word.get_or_insert_default();
            }
            (' ' | '\t'..='\r', None) => words.extend(word.take()),
            _ => word.get_or_insert_default().push(letter),
        }
    }
    words.into_iter().chain(word).map(OsString::from).collect()
}

struct Expansion<'a> {
    directory: &'a Path,
    words: Vec<OsString>,
    /// The files that are being expanded, the outermost first.
    open: Vec<PathBuf>,
    bytes: u64,
    files: usize,
}

impl Expansion<'_> {
    fn open(&mut self, name: &str) -> io::Result<String> {
        let path = self.directory.join(name).canonicalize()?;
        // Reading a pipe or a device may never end.
        if !path.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        } else if self.open.contains(&path) {
            return Err(io::Error::other("it includes itself"));
        }
        let mut text = String::new();
        File::open(&path)?.take(MOST_BYTES + 1).read_to_string(&mut text)?;
        self.bytes += text.len() as u64;
        self.files += 1;
        if self.bytes > MOST_BYTES || self.files > MOST_FILES {
            let limits = format!("{MOST_FILES} response files, of {} MiB in all", MOST_BYTES >> 20);
            return Err(io::Error::other(format!("a command may have {limits}")));
        }
        self.open.push(path);
        Ok(text)
    }

    fn add(&mut self, words: Vec<OsString>) -> Result<(), CommandFault> {
        for word in words {
            match word.to_string_lossy().strip_prefix('@') {
                None => self.words.push(word),
                Some(name) => {
                    let fault = |it: io::Error| CommandFault::Response(name.into(), it.to_string());
                    let text = self.open(name).map_err(fault)?;
                    self.add(split(&text))?;
                    self.open.pop();
                }
            }
        }
        Ok(())
    }
}

/// All names, also those inside response files, start from `directory`.
pub fn expand(words: Vec<OsString>, directory: &Path) -> Result<Vec<OsString>, CommandFault> {
    let mut expansion = Expansion { directory, words: vec![], open: vec![], bytes: 0, files: 0 };
    expansion.add(words)?;
    Ok(expansion.words)
}
