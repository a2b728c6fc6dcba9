//! The preprocessed text of the program, and where each line of it comes from.
//!
//! Until the model is read, every span is a range of this text.

mod dialect;
pub mod places;
mod tokens;

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, parse_preprocessed};

use self::tokens::{Token, tokens};
use super::library::is_standard_header;
use super::problem::{Failure, Problem};
use super::program::types::Target;
use crate::base::ids::{Id, id};
use crate::c::compile::Preprocessed;
use crate::model::source::{Source, Span};

id!(FileId);

/// Where a token was before preprocessing, and after.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Origin {
    file: FileId,
    line: usize,
    /// The line of the preprocessor's output.
    output_line: usize,
    is_standard: bool,
}

/// Tokens that follow each other and come from one line.
struct Line {
    start: usize,
    origin: Origin,
    unit: usize,
}

#[derive(Default)]
pub struct Text {
    /// The tokens of all units, with spaces between them.
    text: String,
    lines: Vec<Line>,
    /// Each file that a line marker names, and whether it is a header of the C library.
    files: IndexMap<PathBuf, bool>,
    /// The preprocessor's output for each unit.
    outputs: Vec<Source>,
}

/// A file with all that it includes.
pub struct Unit {
    pub syntax: TranslationUnit,
    /// Where in the text its own offsets begin.
    pub start: usize,
    pub target: Target,
}

fn unquote(literal: &str) -> String {
    literal.trim_matches('"').replace("\\\\", "\\").replace("\\\"", "\"")
}

impl Text {
    fn file(&mut self, path: PathBuf, is_system: bool) -> (FileId, bool) {
        let entry = self.files.entry(path);
        let (id, path) = (FileId::new(entry.index()), entry.key());
        // The expansion of a system macro is marked as system code too, so the first mark counts.
        let is_standard = is_system && is_standard_header(path);
        (id, *entry.or_insert(is_standard))
    }

    /// Obeys the directives in the preprocessor's output, and returns the other tokens.
    fn scan<'t>(
        &mut self,
        input: &'t Preprocessed,
        target: &mut Target,
    ) -> Vec<(Token<'t>, Origin)> {
        let (output, mut kept) = (&input.output, Vec::new());
        let (mut file, mut is_standard) = self.file(output.name().into(), false);
        // A line of the output, and its number in the file.
        let mut marked = (1, 1);
        let (mut output_line, mut line_end) = (0, 0);
        let mut stream = tokens(output.text()).peekable();
        while let Some(token) = stream.next() {
            let begins_line = token.start >= line_end;
            if begins_line {
                output_line = output.line_of(token.start);
                line_end = output.line_around(token.start).end();
            }
            let line = (output_line - marked.0).saturating_add(marked.1);
            let origin = Origin { file, line, output_line, is_standard };
            if !begins_line || token.text != "#" {
                kept.push((token, origin));
                continue;
            }
            let rest = std::iter::from_fn(|| stream.next_if(|token| token.start < line_end));
            let words: Vec<&str> = rest.map(|token| token.text).collect();
            match words.strip_prefix(&["line"]).unwrap_or(&words) {
                ["define", name, value] => target.define(name, value),
                [] | ["define" | "undef" | "pragma" | "ident", ..] => {}
                [number, rest @ ..] if number.parse::<usize>().is_ok() => {
                    marked = (output_line + 1, number.parse().unwrap_or_default());
                    if let [name, flags @ ..] = rest {
                        let path = match unquote(name) {
                            name if Path::new(&name) == input.told => input.path.clone(),
                            name => input.directory.join(name.trim_start_matches("./")),
                        };
                        (file, is_standard) = self.file(path, flags.contains(&"3"));
                    }
                }
                // The parser refuses any other directive, at its place.
                _ => kept.push((token, origin)),
            }
        }
        kept
    }

    /// Appends a preprocessed file, and parses it.
    pub fn add(&mut self, input: &Preprocessed) -> Result<Unit, Failure> {
        let (start, unit, mut target) = (self.text.len(), self.outputs.len(), Target::default());
        target.has_short_enums = input.has_short_enums;
        self.outputs.push(input.output.clone());
        self.text.push_str(dialect::PRELUDE);
        let scanned = self.scan(input, &mut target);
        for (token, origin) in dialect::rewrite(&scanned, target.has_c23_words) {
            let is_same = |last: &Line| {
                (last.unit, last.origin.file, last.origin.line) == (unit, origin.file, origin.line)
            };
            // The parser takes the `((` and `))` of an attribute for single tokens.
            if token == ")" && self.text.ends_with(") ") {
                self.text.pop();
            }
            if !self.lines.last().is_some_and(is_same) {
                self.lines.push(Line { start: self.text.len(), origin, unit });
            }
            self.text.extend([token, if token == "(" { "" } else { " " }]);
        }
        if self.text.len() > Source::MAX_BYTES {
            return Err(Problem::TooLarge.into());
        }
        let own = &self.text[start..];
        let place = |offset: usize| {
            let token = tokens(own).find(|token| token.end() > offset).or(tokens(own).last());
            token.map_or(Span::default(), |it| Span::new(start + it.start, start + it.end()))
        };
        if let Some(offset) = dialect::too_deep(own) {
            return Err(Problem::TooDeep.at(place(offset)).into());
        }
        let config = if target.is_clang { Config::with_clang() } else { Config::with_gcc() };
        match parse_preprocessed(&config, own.into()) {
            Ok(parsed) => Ok(Unit { syntax: parsed.unit, start, target }),
            Err(error) => Err(Problem::Syntax.at(place(error.offset)).into()),
        }
    }

    fn line_at(&self, offset: usize) -> Option<usize> {
        self.lines.partition_point(|line| line.start <= offset).checked_sub(1)
    }

    /// Whether an offset lies in a header of the C library.
    pub fn is_standard(&self, offset: usize) -> bool {
        self.line_at(offset).is_some_and(|line| self.lines[line].origin.is_standard)
    }

    /// A name for an offset's line that is the same in each unit that includes it.
    pub fn line_key(&self, offset: usize) -> String {
        let Some(line) = self.line_at(offset).map(|line| &self.lines[line]) else {
            return String::new();
        };
        let name = self.path(line.origin.file).file_name().unwrap_or_default();
        format!("{}:{}:{}", name.display(), line.origin.line, offset - line.start)
    }

    fn path(&self, file: FileId) -> &Path {
        self.files.get_index(file.index()).map_or(Path::new(""), |(path, _)| path)
    }
}
