//! The source lines that miette shows: made printable, and cut to the width around each label.

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::style::{printable, width, wrapped};
use crate::model::source::{Position, Source, Span};
use crate::show::explain::bounds::SpanRemark;

/// The columns that miette's margin takes.
const MARGIN: usize = 10;

/// A piece of one source line.
struct ExcerptLine {
    file: String,
    number: usize,
    /// The part of the source that it shows.
    shown: Span,
    /// Where its text lies in the excerpt, and where the part shown begins there.
    start: usize,
    content_start: usize,
    end: usize,
}

pub struct Excerpt {
    text: String,
    lines: Vec<ExcerptLine>,
    /// The source position of each label's offset.
    positions: Vec<(usize, Position)>,
    pub labels: Vec<LabeledSpan>,
}

fn display(text: &str) -> String {
    printable(&text.replace('\t', "    ")).into_owned()
}

/// The bytes that as many of `characters` take as fit in `columns`.
fn fitting(characters: impl Iterator<Item = char>, columns: usize) -> usize {
    let mut used = 0;
    let fits = |character: &char| {
        used += width(&display(character.encode_utf8(&mut [0; 4]))).max(1);
        used <= columns
    };
    characters.take_while(fits).map(char::len_utf8).sum()
}

impl Excerpt {
    /// The first remark is the main one.
    pub fn new(source: &Source, remarks: &[SpanRemark], columns: usize) -> Excerpt {
        let mut excerpt = Excerpt {
            text: String::new(),
            lines: Vec::new(),
            positions: Vec::new(),
            labels: Vec::new(),
        };
        let mut in_order: Vec<(usize, &SpanRemark)> = remarks.iter().enumerate().collect();
        in_order.sort_by_key(|(_, remark)| remark.span);
        for (index, SpanRemark { span, text }) in in_order {
            let position = source.position(span.start());
            let is_shown = |line: &ExcerptLine| span.start() < line.shown.end();
            if !excerpt.lines.last().is_some_and(is_shown) {
                excerpt.add_line(source, span.start(), columns.saturating_sub(MARGIN));
            }
            let Some(line) = excerpt.lines.last() else { continue };
            let offset = |end: usize| {
                let before = Span::new(line.shown.start(), end.min(line.shown.end()));
                line.content_start + display(source.slice(before)).len()
            };
            let (start, end) = (offset(span.start()), offset(span.end()));
            let (text, place) = {
                let [left, right] =
                    [start, end].map(|offset| width(&excerpt.text[line.start..offset]));
                let room = columns.saturating_sub(MARGIN + 2 + left.midpoint(right));
                (Some(wrapped(&printable(text), room)), SourceSpan::from(start..end))
            };
            excerpt.positions.push((start, position));
            excerpt.labels.push(if index == 0 {
                LabeledSpan::new_primary_with_span(text, place)
            } else {
                LabeledSpan::new_with_span(text, place)
            });
        }
        excerpt
    }

    fn add_line(&mut self, source: &Source, focus: usize, columns: usize) {
        let whole = source.line_around(focus);
        let before = source.slice(Span::new(whole.start(), focus));
        let fits_whole = fitting(source.slice(whole).chars(), columns) == source.slice(whole).len();
        let first =
            focus - fitting(before.chars().rev(), if fits_whole { columns } else { columns / 3 });
        let shown = Span::new(
            first,
            first + fitting(source.slice(Span::new(first, whole.end())).chars(), columns),
        );
        let start = self.text.len();
        self.text.push_str(if first > whole.start() { "…" } else { "" });
        let content_start = self.text.len();
        self.text.push_str(&display(source.slice(shown)));
        // A line always has a last character, for a label at its end to point at.
        self.text.push_str(if shown.end() < whole.end() {
            "…\n"
        } else if focus == whole.end() {
            " \n"
        } else {
            "\n"
        });
        let (file, number) = (printable(source.name_at(focus)).into_owned(), source.line_of(focus));
        self.lines.push(ExcerptLine {
            file,
            number,
            shown,
            start,
            content_start,
            end: self.text.len(),
        });
    }
}

impl SourceCode for Excerpt {
    /// The one line that holds the span, under its number in the source.
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let holds = |line: &&ExcerptLine| {
            line.start <= span.offset() && span.offset() + span.len() < line.end
        };
        let line = self.lines.iter().find(holds).ok_or(MietteError::OutOfBounds)?;
        let column = self
            .positions
            .iter()
            .find(|(offset, _)| *offset == span.offset())
            .map_or(0, |it| it.1.column - 1);
        let (text, place) =
            (&self.text.as_bytes()[line.start..line.end], SourceSpan::from(line.start..line.end));
        Ok(Box::new(MietteSpanContents::new_named(
            line.file.clone(),
            text,
            place,
            line.number - 1,
            column,
            0,
        )))
    }
}
