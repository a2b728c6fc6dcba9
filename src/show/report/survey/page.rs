//! The layout of a survey: sentences that wrap, and tables of source lines.

use std::fmt::Write;

use crate::model::source::{Source, Span};
use crate::show::explain::bounds::SpanRemark;
use crate::show::explain::numbers::one_line;
use crate::show::report::style::{Paint, Style, clipped, printable, width, wrapped};

const MARGIN: &str = "    ";

/// With less room than this beside its place and label, source text gets a line of its own.
const FEWEST_CODE_COLUMNS: usize = 30;

pub struct Page<'a> {
    pub text: String,
    pub source: &'a Source,
    pub style: &'a Style,
}

impl Page<'_> {
    /// `FILE:LINE`.
    pub fn place(&self, span: Span) -> String {
        self.source.place(span)
    }

    /// Ends a paragraph.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    /// A sentence after a mark, under which further lines are left blank.
    pub fn item(&mut self, (paint, mark): (Paint, &str), sentence: &str) {
        let lines = wrapped(&printable(sentence), self.style.width - MARGIN.len());
        let (mark, lines) = (self.style.paint(paint, mark), lines.replace('\n', "\n    "));
        _ = writeln!(self.text, "  {mark} {lines}");
    }

    /// A sentence in one colour.
    pub fn note(&mut self, paint: Paint, indent: usize, sentence: &str) {
        for line in wrapped(&printable(sentence), self.style.width - indent).lines() {
            _ = writeln!(self.text, "{:indent$}{}", "", self.style.paint(paint, line));
        }
    }

    /// The line at a span, from the span on if the whole is too long to show that.
    fn code(&self, span: Span, columns: usize) -> String {
        let line = self.source.line_around(span.start());
        let text = |span| printable(&one_line(self.source.slice(span), 2 * columns)).into_owned();
        let (whole, before) = (text(line), text(Span::new(line.start(), span.start())));
        if width(&whole) > columns && width(&before) > columns / 2 {
            return clipped(&format!("… {}", text(Span::new(span.start(), line.end()))), columns);
        }
        clipped(&whole, columns)
    }

    /// A row for each remark: its place, its text and the source line.
    pub fn table(&mut self, remarks: &[SpanRemark]) {
        let cells = |it: &SpanRemark| {
            (printable(&self.place(it.span)).into_owned(), printable(&it.text).into_owned())
        };
        let rows: Vec<_> = remarks.iter().map(cells).collect();
        let places = rows.iter().map(|(place, _)| width(place)).max().unwrap_or(0) + 2;
        let labels = rows.iter().map(|(_, label)| width(label)).max().unwrap_or(0) + 2;
        let room = self.style.width - MARGIN.len();
        let padded = |text: &str, columns| format!("{text}{}", " ".repeat(columns - width(text)));
        let bar = self.style.paint(Paint::Dim, "│");
        for ((place, label), remark) in rows.iter().zip(remarks) {
            if places + labels + FEWEST_CODE_COLUMNS <= room {
                let place = self.style.paint(Paint::Cyan, &padded(place, places));
                let code = self.code(remark.span, room - places - labels - 2);
                _ = writeln!(self.text, "{MARGIN}{place}{}{bar} {code}", padded(label, labels));
            } else {
                self.note(Paint::Cyan, MARGIN.len(), &format!("{place}: {label}"));
                let code = self.code(remark.span, room - 4);
                _ = writeln!(self.text, "{MARGIN}  {bar} {code}");
            }
        }
    }
}
