//! Places in a source, and what is said about them.

use std::fmt;
use std::ops::Range;

use crate::model::source::{Position, Source, Span};
use crate::show::explain::bounds;
use crate::show::explain::findings::Finding;
use crate::show::report::diagnostic::Diagnostic;

/// A stretch of text in one file. It is displayed as `FILE:LINE:COLUMN`.
#[derive(Clone)]
pub struct Place {
    source: Source,
    span: Span,
}

/// A sentence about a place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remark {
    /// What it is about.
    pub place: Place,
    /// What it says. The wording may change.
    pub text: String,
}

impl Place {
    pub(super) fn new(source: &Source, span: Span) -> Place {
        Place { source: source.clone(), span: source.within_one_file(span) }
    }

    /// The name of its file, which for C may be a header.
    pub fn file(&self) -> &str {
        self.source.name_at(self.span.start())
    }

    /// Its first character.
    pub fn start(&self) -> Position {
        self.source.position(self.span.start())
    }

    /// Just after its last character.
    pub fn end(&self) -> Position {
        self.source.position(self.span.end())
    }

    /// Its offsets in the file's decoded text, as [`Source::text`] gives it.
    pub fn bytes(&self) -> Range<usize> {
        let file = self.source.file_span(self.source.file_at(self.span.start()));
        self.span.start() - file.start()..self.span.end() - file.start()
    }

    /// What is written there.
    pub fn text(&self) -> &str {
        self.source.slice(self.span)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Position { line, column } = self.start();
        write!(out, "{}:{line}:{column}", self.file())
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

fn remarks(source: &Source, remarks: &[bounds::SpanRemark]) -> Vec<Remark> {
    let remark = |it: &bounds::SpanRemark| Remark {
        place: Place::new(source, it.span),
        text: it.text.clone(),
    };
    remarks.iter().map(remark).collect()
}

impl Finding {
    /// The whole of the location's statement.
    pub fn place(&self) -> Place {
        Place::new(&self.source, self.site.span)
    }

    /// Why it is unreachable, which statements make it unknown, or which cycle of calls makes the
    /// stack of its run tall.
    pub fn remarks(&self) -> Vec<Remark> {
        remarks(&self.source, &self.remarks)
    }
}

impl Diagnostic {
    /// The places that it concerns, the main one first. There is none if it concerns a whole file.
    pub fn remarks(&self) -> Vec<Remark> {
        remarks(&self.source_text, &self.remarks)
    }
}
