//! Finds what the user wrote for a span of tokens.
//!
//! Line markers give the line, and [`align`] the place within it.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::Tokens;
use super::align::align;
use super::lexer::{Lexeme, Lexer};
use crate::base::graph::Map;
use crate::c::language::database_at;
use crate::model::source::{Source, Span};

/// A file, with the path that is the same however it is named.
type Identified = (PathBuf, Source);

/// The files that were read so far, which all units share. `None` is one that cannot be read.
#[derive(Default)]
pub struct Shelf(Mutex<FxHashMap<PathBuf, Option<Identified>>>);

struct ExpandedLine {
    tokens: Span,
    /// The index of its file in an excerpt.
    file: usize,
    written: Span,
    /// The tokens with spaces between them.
    text: Box<str>,
}

/// The lines of a unit that spans may point to.
#[derive(Default)]
pub struct UnitLines {
    files: Map<PathBuf, Source>,
    lines: Vec<ExpandedLine>,
}

/// The user's files, and the way into them from the spans of a program.
pub struct Places {
    source: Source,
    lines: Vec<ExpandedLine>,
    /// For the lines that were asked for: what was written for each token.
    alignments: Mutex<FxHashMap<usize, Vec<Range<usize>>>>,
}

fn read(path: &Path) -> Option<Identified> {
    let fits = |it: &fs::Metadata| it.is_file() && it.len() <= Source::MAX_BYTES as u64;
    path.metadata().ok().filter(fits)?;
    let source = Source::new(path.to_string_lossy(), fs::read(path).ok()?).ok()?;
    Some((path.canonicalize().ok()?, source))
}

impl Shelf {
    fn get(&self, path: &Path) -> Option<Identified> {
        let mut files = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        files.entry(path.into()).or_insert_with(|| read(path)).clone()
    }
}

impl UnitLines {
    /// The lines of some spans, which are in order. Where a file lacks the line that a marker
    /// names, the preprocessor's output stands in.
    pub fn new(
        tokens: &Tokens,
        spans: impl IntoIterator<Item = Span>,
        output: &Source,
        shelf: &Shelf,
    ) -> UnitLines {
        let (mut excerpt, mut files, mut done) = (UnitLines::default(), FxHashMap::default(), 0);
        for span in spans {
            let end = tokens.runs.len().min(tokens.run_at(span.end().saturating_sub(1)) + 1);
            for index in tokens.run_at(span.start()).max(done)..end {
                let run = tokens.runs[index];
                let file = files.entry(run.file).or_insert_with(|| {
                    let (identity, source) = shelf.get(tokens.files.get_index(run.file)?.0)?;
                    Some((excerpt.add(identity, &source), source))
                });
                let found = file.as_ref().and_then(|it| Some((it.0, it.1.line_in(0, run.line)?)));
                let (file, written) = found.unwrap_or_else(|| {
                    let line = output.line_in(0, run.output_line).unwrap_or_default();
                    (
                        excerpt.add(
                            format!("{} {}", output.name(), output.text().len()).into(),
                            output,
                        ),
                        line,
                    )
                });
                let next = tokens.runs.get(index + 1).map_or(tokens.all.len(), |next| next.first);
                let texts: Vec<&str> =
                    tokens.all[run.first..next].iter().map(|&it| tokens.text(it)).collect();
                let (tokens, text) = (Span::new(run.first, next), texts.join(" ").into());
                excerpt.lines.push(ExpandedLine { tokens, file, written, text });
            }
            done = end;
        }
        excerpt
    }

    fn add(&mut self, identity: PathBuf, source: &Source) -> usize {
        let entry = self.files.entry(identity);
        let index = entry.index();
        entry.or_insert_with(|| source.clone());
        index
    }
}

pub fn shifted(span: Span, by: usize) -> Span {
    Span::new(span.start() + by, span.end() + by)
}

impl Places {
    /// `first` gives the joined source its name. Each excerpt has the number of its unit's first
    /// token.
    pub fn new(first: &Path, excerpts: Vec<(usize, UnitLines)>, shelf: &Shelf) -> Places {
        let name = first.to_string_lossy();
        // A compilation database only lends its name, as no span points into it.
        let file = if database_at(first).is_some() { None } else { shelf.get(first) };
        let (identity, source) = file.unwrap_or((first.into(), Source::empty(&name)));
        let mut all = UnitLines::default();
        all.add(identity, &source);
        for (start, UnitLines { files, lines }) in excerpts {
            let files: Vec<usize> = files.into_iter().map(|it| all.add(it.0, &it.1)).collect();
            all.lines.extend(lines.into_iter().map(|line| ExpandedLine {
                tokens: shifted(line.tokens, start),
                file: files[line.file],
                ..line
            }));
        }
        let parts: Vec<Source> = all.files.into_values().collect();
        let (source, mut lines) = match Source::joined(&parts) {
            Ok(source) => (source, all.lines),
            Err(_) => (Source::empty(&name), Vec::new()),
        };
        for line in &mut lines {
            line.written = shifted(line.written, source.file_span(line.file).start());
        }
        Places { source, lines, alignments: Mutex::default() }
    }

    /// All files that hold code of the program, joined.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// What was written for a token.
    fn token(&self, token: usize) -> Option<Span> {
        let index = self.lines.partition_point(|line| line.tokens.end() <= token);
        let line = self.lines.get(index)?;
        let position = token.checked_sub(line.tokens.start())?;
        let mut alignments = self.alignments.lock().unwrap_or_else(PoisonError::into_inner);
        let ranges = alignments.entry(index).or_insert_with(|| {
            let expanded: Vec<Lexeme> = Lexer::new(&line.text).collect();
            align(self.source.slice(line.written), &expanded)
        });
        let range = ranges.get(position).or(ranges.last())?;
        Some(shifted(Span::new(range.start, range.end), line.written.start()))
    }

    fn written(&self, span: Span) -> Option<Span> {
        let first = self.token(span.start())?;
        let is_near =
            |last: &Span| self.source.file_at(last.start()) == self.source.file_at(first.start());
        let last = self.token(span.end().saturating_sub(1)).filter(is_near).unwrap_or(first);
        Some(Span::new(first.start(), last.end().max(first.end())))
    }

    /// The span in [`Places::source`] of what was written for some tokens. Declarations in system
    /// headers are nowhere, which is the default span.
    pub fn span(&self, span: Span) -> Span {
        self.written(span).unwrap_or_default()
    }

    /// The file's name, the line's number and its text.
    pub fn line(&self, span: Span) -> Option<(&str, usize, &str)> {
        let (source, start) = (&self.source, self.written(span)?.start());
        let text = source.slice(source.line_around(start)).trim();
        Some((source.name_at(start), source.line_of(start), text))
    }
}
