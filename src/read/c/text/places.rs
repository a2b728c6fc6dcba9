//! Finds what the user wrote for a span of the preprocessed text.
//!
//! Line markers give the line. Within it, the written tokens are matched against the expanded
//! ones: a word that did not survive is a macro, and stands with its arguments for any tokens.

use std::fs;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::{Token, bracket, group_length, tokens};
use super::{FileId, Text};
use crate::model::source::{Source, Span};

/// Matching gives up after so many steps, and takes the whole line.
const MOST_STEPS: usize = 20_000;

/// A written token, or the use of a macro.
struct Piece<'t> {
    token: Option<Token<'t>>,
    range: Range<usize>,
}

/// The written range of each expanded token of a line.
struct Alignment {
    part: usize,
    /// Where each expanded token begins, and what was written for it.
    tokens: Vec<(usize, Range<usize>)>,
}

/// The user's files, read as they are needed.
pub struct Places<'t> {
    text: &'t Text,
    /// Each file, and where it begins once they are joined.
    parts: Vec<(Source, usize)>,
    /// `None` for a file that cannot be read.
    part_of_file: FxHashMap<FileId, Option<usize>>,
    alignments: FxHashMap<usize, Alignment>,
}

fn pieces<'t>(written: &[Token<'t>], expanded: &[Token]) -> Vec<Piece<'t>> {
    let survivors: FxHashSet<&str> = expanded.iter().map(|token| token.text).collect();
    let (mut pieces, mut rest) = (Vec::new(), written);
    while let [first, after @ ..] = rest {
        let is_macro = first.is_word() && !survivors.contains(first.text);
        let has_arguments = is_macro && after.first().is_some_and(|next| next.text == "(");
        let taken = if has_arguments { group_length(after.iter().map(|it| it.text)) } else { 0 };
        let token = if is_macro { None } else { Some(*first) };
        pieces.push(Piece { token, range: first.start..rest[taken].end() });
        rest = &after[taken..];
    }
    pieces
}

/// Finds the first expanded token of each piece. A macro takes as few as it can, and whole groups.
fn starts(pieces: &[Piece], expanded: &[Token]) -> Option<Vec<usize>> {
    let (mut starts, mut next) = (Vec::new(), 0);
    for _ in 0..MOST_STEPS {
        let step = match (pieces.get(starts.len()), expanded.get(next)) {
            (None, None) => return Some(starts),
            (Some(Piece { token: None, .. }), _) => Some(0),
            (Some(Piece { token: Some(own), .. }), Some(token)) => {
                (own.text == token.text || own.is_string() && token.is_string()).then_some(1)
            }
            _ => None,
        };
        if let Some(step) = step {
            starts.push(next);
            next += step;
            continue;
        }
        // The last macro that can take more does so.
        while pieces[starts.len().checked_sub(1)?].token.is_some() || next == expanded.len() {
            next = starts.pop()?;
        }
        let rest = expanded[next..].iter().map(|token| token.text);
        next += if bracket(expanded[next].text) > 0 { group_length(rest) } else { 1 };
    }
    None
}

/// The written range of each expanded token.
fn align(written: &str, expanded: &[Token]) -> Vec<Range<usize>> {
    let all: Vec<Token> = tokens(written).collect();
    // The line may begin with the end of a comment, or with the last arguments of a macro.
    for skipped in 0..all.len().min(32) {
        let pieces = pieces(&all[skipped..], expanded);
        if skipped > 0 && pieces[0].token.is_none() {
            continue;
        }
        if let Some(starts) = starts(&pieces, expanded) {
            let piece = |index| &pieces[starts.partition_point(|&start| start <= index) - 1];
            return (0..expanded.len()).map(|index| piece(index).range.clone()).collect();
        }
    }
    let whole = all.first().zip(all.last()).map_or(0..0, |(first, last)| first.start..last.end());
    vec![whole; expanded.len()]
}

impl<'t> Places<'t> {
    /// `first` gives the joined source its name.
    pub fn new(text: &'t Text, first: &std::path::Path) -> Places<'t> {
        let (parts, part_of_file, alignments) = Default::default();
        let mut places = Places { text, parts, part_of_file, alignments };
        let file = text.files.get_index_of(first).map(crate::base::ids::Id::new);
        if file.and_then(|file| places.file(file)).is_none() {
            places.add(Source::empty(&first.to_string_lossy()));
        }
        places
    }

    /// Adds a file unless it is there, and returns its index.
    fn add(&mut self, source: Source) -> usize {
        let is_same = |(part, _): &(Source, _)| {
            part.name() == source.name() && part.text().len() == source.text().len()
        };
        self.parts.iter().position(is_same).unwrap_or_else(|| {
            let start = self.parts.last().map_or(0, |(last, start)| start + last.text().len() + 1);
            self.parts.push((source, start));
            self.parts.len() - 1
        })
    }

    fn file(&mut self, file: FileId) -> Option<usize> {
        if let Some(&part) = self.part_of_file.get(&file) {
            return part;
        }
        let path = self.text.path(file);
        let fits = |it: fs::Metadata| it.is_file() && it.len() <= Source::MAX_BYTES as u64;
        let bytes = path.metadata().is_ok_and(fits).then(|| fs::read(path).ok()).flatten();
        let source = bytes.and_then(|bytes| Source::new(path.to_string_lossy(), bytes).ok());
        let part = source.map(|source| self.add(source));
        self.part_of_file.insert(file, part);
        part
    }

    fn alignment(&mut self, index: usize) -> Alignment {
        let (text, line) = (self.text, &self.text.lines[index]);
        let in_file = self
            .file(line.origin.file)
            .and_then(|part| Some((part, self.parts[part].0.line_in(0, line.origin.line)?)));
        let (part, span) = in_file.unwrap_or_else(|| {
            let output = &text.outputs[line.unit];
            (
                self.add(output.clone()),
                output.line_in(0, line.origin.output_line).unwrap_or_default(),
            )
        });
        let end = text.lines.get(index + 1).map_or(text.text.len(), |next| next.start);
        let expanded = &text.text[line.start..end];
        let expanded = expanded.strip_suffix(super::dialect::PRELUDE).unwrap_or(expanded);
        let expanded: Vec<Token> = tokens(expanded).collect();
        let ranges = align(self.parts[part].0.slice(span), &expanded).into_iter();
        let place = |(token, range): (&Token, Range<usize>)| {
            (line.start + token.start, span.start() + range.start..span.start() + range.end)
        };
        Alignment { part, tokens: expanded.iter().zip(ranges).map(place).collect() }
    }

    /// The file and the range that were written for the token at an offset.
    fn token(&mut self, offset: usize) -> Option<(usize, Range<usize>)> {
        let line = self.text.line_at(offset)?;
        if !self.alignments.contains_key(&line) {
            let alignment = self.alignment(line);
            self.alignments.insert(line, alignment);
        }
        let Alignment { part, tokens } = &self.alignments[&line];
        let index = tokens.partition_point(|(start, _)| *start <= offset).checked_sub(1)?;
        Some((*part, tokens[index].1.clone()))
    }

    fn written(&mut self, span: Span) -> Option<(usize, Span)> {
        let (part, first) = self.token(span.start())?;
        let (last_part, last) = self.token(span.end().saturating_sub(1).max(span.start()))?;
        let end = if last_part == part { last.end.max(first.end) } else { first.end };
        Some((part, Span::new(first.start, end)))
    }

    /// The span in [`Places::source`] of what was written for some preprocessed text.
    pub fn span(&mut self, span: Span) -> Span {
        self.written(span).map_or(Span::default(), |(part, span)| {
            let start = self.parts[part].1;
            Span::new(start + span.start(), start + span.end())
        })
    }

    /// The file's name, the line's number and its text.
    pub fn line(&mut self, span: Span) -> Option<(&str, usize, &str)> {
        let (part, span) = self.written(span)?;
        let source = &self.parts[part].0;
        let text = source.slice(source.line_around(span.start()));
        Some((source.name(), source.line_of(span.start()), text.trim()))
    }

    /// All files that were needed so far, joined.
    pub fn source(&self) -> Source {
        let parts: Vec<Source> = self.parts.iter().map(|(part, _)| part.clone()).collect();
        Source::joined(&parts).unwrap_or_else(|_| Source::empty(parts[0].name()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written_for<'w>(written: &'w str, expanded: &str) -> Vec<&'w str> {
        let expanded: Vec<Token> = tokens(expanded).collect();
        let mut texts: Vec<&str> =
            align(written, &expanded).into_iter().map(|range| &written[range]).collect();
        texts.dedup();
        texts
    }

    #[test]
    fn expanded_tokens_lie_at_their_macro_and_others_at_themselves() {
        assert_eq!(
            written_for("if (p == NULL) FAIL(p, 1);", "if (p == ((void *)0)) { f(p); return 1; };"),
            ["if", "(", "p", "==", "NULL", ")", "FAIL(p, 1)", ";"]
        );
        assert_eq!(written_for("  b, c); x++; /* end", "; x++;"), [";", "x", "++", ";"]);
        assert_eq!(written_for(" 1 + 2 ", "3"), ["1 + 2"]);
    }
}
