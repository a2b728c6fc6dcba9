//! The tokens of a preprocessed file, and where each comes from.
//!
//! Until a model is read, a span is a range of tokens: those of one unit while it is parsed, and
//! after that those of all units in a row, counted from 1.

mod align;
pub mod lexer;
pub mod places;
pub mod platform;
pub mod words;

use std::path::{Path, PathBuf};

use self::lexer::{Lexer, is_word, unquote};
use self::platform::Platform;
use super::compile::Preprocessed;
use super::library::is_standard_header;
use crate::base::budget::{Budget, Stop};
use crate::base::graph::{Map, Set};
use crate::base::ids::{Id, id};

id!(
    /// A spelling of a token within one unit.
    pub Spelling
);

/// What kind of file some code stands in, from the most to the least the user's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Provenance {
    /// The file that was given, or a `.c` file that it includes.
    Main,
    Header,
    System,
    /// A header of the C library or of the compiler.
    Standard,
}

/// Tokens that follow each other and come from one line.
#[derive(Clone, Copy)]
struct Run {
    first: usize,
    file: usize,
    line: usize,
    /// The line of the preprocessor's output.
    output_line: usize,
}

#[derive(Default)]
pub struct Tokens {
    pub all: Vec<Spelling>,
    pub spellings: Set<Box<str>>,
    pub platform: Platform,
    /// Each `#pragma weak name`, or `#pragma weak name = target`.
    pub weak: Vec<(Spelling, Option<Spelling>)>,
    /// Each `#pragma redefine_extname name label`.
    pub renamed: Vec<(Spelling, Spelling)>,
    runs: Vec<Run>,
    files: Map<PathBuf, Provenance>,
}

/// Whether a system header is one of the C library's or the compiler's, and no namesake such as
/// `third/error.h` or `/usr/include/openssl/err.h`.
fn is_standard(path: &Path) -> bool {
    let parts: Vec<&str> = path.iter().filter_map(|part| part.to_str()).collect();
    let Some(root) = parts.iter().rposition(|it| matches!(*it, "include" | "include-fixed")) else {
        return false;
    };
    let (above, below) = (&parts[..root], &parts[root + 1..]);
    let is_triple = |part: &&str| {
        ["-linux-", "-none-", "-elf", "-mingw", "-glibc-"].iter().any(|it| part.contains(it))
    };
    let is_compilers = |pair: &[&str]| {
        pair[0].starts_with("lib") && matches!(pair[1], "gcc" | "gcc-cross" | "clang")
    };
    let last_stretch = above.rsplit(|part| *part == "..").next().unwrap_or_default();
    let is_default = above.last().is_some_and(|it| *it == "usr" || is_triple(it));
    match &below[usize::from(below.first().is_some_and(is_triple))..] {
        _ if last_stretch.windows(2).any(is_compilers) => true,
        [file] => is_default && is_standard_header(Path::new(file)),
        [folder, ..] => is_default && is_standard_header(&Path::new(folder).join("any")),
        [] => false,
    }
}

impl Tokens {
    pub fn intern(&mut self, text: &str) -> Spelling {
        Spelling::new(match self.spellings.get_index_of(text) {
            Some(index) => index,
            // GCC writes the letters of a name that are not ASCII as escapes.
            None if text.contains('\\') && is_word(text) => {
                self.spellings.insert_full(unquote(&format!("\"{text}\"")).into()).0
            }
            None => self.spellings.insert_full(text.into()).0,
        })
    }

    pub fn text(&self, spelling: Spelling) -> &str {
        &self.spellings[spelling.index()]
    }

    fn run_at(&self, token: usize) -> usize {
        self.runs.partition_point(|run| run.first <= token).saturating_sub(1)
    }

    pub fn provenance(&self, token: usize) -> Provenance {
        self.runs.get(self.run_at(token)).map_or(Provenance::Main, |run| self.files[run.file])
    }

    /// The index of the file that a line marker names.
    fn file(&mut self, input: &Preprocessed, name: &str, flags: &[&str], depth: usize) -> usize {
        let path = match unquote(name) {
            name if Path::new(&name) == input.told => input.path.clone(),
            name => name.trim_start_matches("./").into(),
        };
        // The expansion of a system macro is marked as system code too, so the first mark counts.
        self.files.get_index_of(&path).unwrap_or_else(|| {
            let provenance = match flags.contains(&"3") {
                true if is_standard(&path) => Provenance::Standard,
                _ if depth == 0 || path.extension().is_some_and(|it| it == "c") => Provenance::Main,
                true => Provenance::System,
                false => Provenance::Header,
            };
            self.files.insert_full(path, provenance).0
        })
    }

    fn pragma(&mut self, words: &[&str]) {
        match *words {
            ["weak", name] | ["weak", name, "=", _] => {
                let pair = (self.intern(name), words.get(3).map(|it| self.intern(it)));
                self.weak.push(pair);
            }
            ["redefine_extname", name, label] => {
                let pair = (self.intern(name), self.intern(label));
                self.renamed.push(pair);
            }
            ["GCC", "optimize", ..] => words.iter().for_each(|it| self.platform.optimise(it)),
            _ => {}
        }
    }

    /// Obeys the directives in the preprocessor's output, and keeps the other tokens.
    pub fn scan(input: &Preprocessed, budget: &Budget) -> Result<Tokens, Stop> {
        let mut tokens = Tokens { platform: Platform::new(&input.arguments), ..Tokens::default() };
        tokens.files.insert(input.path.clone(), Provenance::Main);
        // `marked` is a line of the output, and its number in the file.
        let (mut file, mut marked, mut depth, mut output_line) = (0, (1, 1usize), 0usize, 0);
        let (mut lexer, mut is_predefined) = (Lexer::new(input.output.text()), true);
        while let Some(token) = lexer.next() {
            let begins_line = std::mem::replace(&mut output_line, lexer.line) != lexer.line;
            if begins_line {
                budget.tick()?;
            }
            if begins_line && token.text == "#" {
                let directive = lexer.rest_of_line();
                if directive.starts_with("define ") && !is_predefined {
                    continue;
                }
                let words: Vec<&str> = Lexer::new(directive).map(|it| it.text).collect();
                match words.strip_prefix(&["line"]).unwrap_or(&words) {
                    ["define", name, value] => tokens.platform.define(name, value),
                    ["pragma", rest @ ..] => tokens.pragma(rest),
                    [] | ["define" | "undef" | "ident" | "sccs", ..] => {}
                    [number, rest @ ..] if number.parse::<usize>().is_ok() => {
                        marked = (output_line + 1, number.parse().unwrap_or_default());
                        if let [name, flags @ ..] = rest {
                            depth += usize::from(flags.contains(&"1"));
                            depth = depth.saturating_sub(flags.contains(&"2").into());
                            file = tokens.file(input, name, flags, depth);
                            is_predefined = name.starts_with("\"<");
                        }
                    }
                    // The parser refuses any other directive, at its place.
                    _ => tokens.push("#", Some((file, marked, output_line))),
                }
            } else {
                tokens.push(token.text, begins_line.then_some((file, marked, output_line)));
            }
        }
        Ok(tokens)
    }

    /// Adds a token. One that begins a line has its file, the last marker and the output's line.
    fn push(&mut self, text: &str, beginning: Option<(usize, (usize, usize), usize)>) {
        if let Some((file, marked, output_line)) = beginning {
            let line = (output_line - marked.0).saturating_add(marked.1);
            if self.runs.last().is_none_or(|last| (last.file, last.line) != (file, line)) {
                self.runs.push(Run { first: self.all.len(), file, line, output_line });
            }
        }
        let spelling = self.intern(text);
        self.all.push(spelling);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_toolchains_own_headers_are_standard() {
        let standard = [
            "/usr/include/stdio.h",
            "/usr/include/x86_64-linux-gnu/bits/stdio2.h",
            "/opt/root/usr/include/sys/stat.h",
            "/usr/lib/gcc/x86_64-linux-gnu/12/include/emmintrin.h",
            "/usr/lib/llvm-14/lib/clang/14.0.6/include/stdatomic.h",
            "/opt/llvm/bin/../lib/clang/17/include/stdatomic.h",
            "/usr/lib/gcc/arm-none-eabi/12/../../../arm-none-eabi/include/string.h",
        ];
        let others = [
            "third/lib/error.h",
            "third/include/error.h",
            "/home/gcc/include/sys/own.h",
            "/usr/include/openssl/err.h",
            "/usr/include/zlib.h",
        ];
        standard.iter().for_each(|path| assert!(is_standard(Path::new(path)), "{path}"));
        others.iter().for_each(|path| assert!(!is_standard(Path::new(path)), "{path}"));
    }
}
