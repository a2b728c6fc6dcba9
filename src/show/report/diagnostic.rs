//! A message about places in a source, drawn by miette.

use std::fmt;

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, Severity, SourceCode};

use super::excerpt::Excerpt;
use super::style::{Style, printable};
use crate::model::lowered::Warning;
use crate::model::source::{Position, Source};
use crate::read::syntax::problem::{Fault, TextProblem, count};
use crate::show::explain::bounds::SpanRemark;
use crate::show::explain::numbers::one_line;

/// A message may quote a name of any length.
const MOST_CHARACTERS: usize = 400;

/// A message about a model, with the places that it concerns.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Diagnostic {
    pub(crate) source_text: Source,
    pub(crate) message: String,
    /// The first is the main place.
    pub(crate) remarks: Vec<SpanRemark>,
    pub(crate) advice: Option<String>,
    pub(crate) is_warning: bool,
}

impl Diagnostic {
    pub(crate) fn new(
        source: &Source,
        message: String,
        remarks: Vec<SpanRemark>,
        advice: Option<String>,
    ) -> Diagnostic {
        Diagnostic { source_text: source.clone(), message, remarks, advice, is_warning: false }
    }

    pub(crate) fn of_fault(source: &Source, Fault { problem, span, related }: Fault) -> Diagnostic {
        let (own, other) = problem.captions();
        let places = [(Some(span), own), (related, other)];
        let mut remarks: Vec<SpanRemark> = places
            .into_iter()
            .filter_map(|(span, text)| Some(SpanRemark { span: span?, text: text.into() }))
            .collect();
        if matches!(problem, TextProblem::Empty | TextProblem::NoMain) {
            remarks.clear();
        }
        Diagnostic::new(source, problem.to_string(), remarks, problem.advice())
    }

    pub(crate) fn of_warning(source: &Source, warning: &Warning) -> Diagnostic {
        let Warning { message, span, label, advice } = warning.clone();
        let remarks = vec![SpanRemark { span, text: label }];
        Diagnostic { is_warning: true, ..Diagnostic::new(source, message, remarks, advice) }
    }

    /// The main place; the beginning of the source if the message concerns all of it.
    pub fn position(&self) -> Position {
        self.source_text.position(self.remarks.first().map_or(0, |remark| remark.span.start()))
    }

    /// What to do about it.
    pub fn advice(&self) -> Option<&str> {
        self.advice.as_deref()
    }

    /// The message with its source lines, as the command line shows it.
    pub fn render(&self, style: &Style) -> String {
        self.render_as(if self.is_warning { Severity::Warning } else { Severity::Error }, style)
    }

    pub(crate) fn render_as(&self, severity: Severity, style: &Style) -> String {
        let tidy = |text: &str| printable(&one_line(text, MOST_CHARACTERS)).into_owned();
        let mut message = tidy(&self.message);
        if self.remarks.is_empty() {
            message = format!("{}: {message}", printable(self.source_text.name()));
        }
        if self.is_warning {
            message = format!("warning: {message}");
        }
        let excerpt = Excerpt::new(&self.source_text, &self.remarks, style.width);
        let drawing =
            Drawing { message, severity, advice: self.advice.as_deref().map(tidy), excerpt };
        let mut theme =
            if style.color { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        // A verdict of `unknown` is drawn in the colours of a warning.
        theme.characters.warning = if self.is_warning { "!" } else { "?" }.into();
        theme.characters.advice = "✓".into();
        let handler =
            GraphicalReportHandler::new_themed(theme).with_width(style.width).with_context_lines(0);
        let mut text = String::new();
        match handler.with_break_words(false).render_report(&mut text, &drawing) {
            Ok(()) => text,
            Err(fmt::Error) => format!("{drawing}\n"),
        }
    }
}

/// Draws the first `most` diagnostics, and counts the `rest`.
pub fn render_first(diagnostics: &[Diagnostic], most: usize, rest: &str, style: &Style) -> String {
    let mut drawn: Vec<String> = diagnostics.iter().take(most).map(|it| it.render(style)).collect();
    if let Some(hidden @ 1..) = diagnostics.len().checked_sub(most) {
        drawn.push(format!("  and {}; `--format json` lists them all\n", count(hidden, rest)));
    }
    drawn.join("\n")
}

#[derive(thiserror::Error)]
#[error("{message}")]
struct Drawing {
    message: String,
    severity: Severity,
    advice: Option<String>,
    excerpt: Excerpt,
}

impl fmt::Debug for Drawing {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl miette::Diagnostic for Drawing {
    fn severity(&self) -> Option<Severity> {
        Some(self.severity)
    }

    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(self.advice.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.excerpt)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.excerpt.labels.iter().cloned()))
    }
}
