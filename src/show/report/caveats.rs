//! What to know before trusting any result about a model: its warnings and its assumptions.

use std::fmt::Write;

use super::diagnostic::{Diagnostic, render_first};
use super::style::{Paint, Style, printable, wrapped};
use crate::model::lowered::Lowered;

/// More warnings than this would bury the verdicts.
const MOST_DRAWN: usize = 20;

/// What to know before trusting any result about a model.
#[derive(Clone, Debug, Default)]
pub struct Caveats {
    pub(crate) warnings: Vec<Diagnostic>,
    pub(crate) assumptions: Vec<String>,
}

impl Caveats {
    pub(crate) fn of(model: &Lowered) -> Caveats {
        let warnings = model.warnings.iter().map(|it| Diagnostic::of_warning(&model.source, it));
        Caveats { warnings: warnings.collect(), assumptions: model.assumptions.clone() }
    }

    /// The places that are legal, but may not mean what their author thinks.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// What a model that was made of C takes for granted about the program.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// The warnings with their source lines, as the command line shows them.
    pub fn render_warnings(&self, style: &Style) -> String {
        render_first(&self.warnings, MOST_DRAWN, "more warning", style)
    }

    /// The assumptions as a list for people; empty if there are none.
    pub fn render_assumptions(&self, style: &Style) -> String {
        if self.assumptions.is_empty() {
            return String::new();
        }
        let mut out = format!("  {}\n", style.paint(Paint::Cyan, "The verdicts assume:"));
        for assumption in &self.assumptions {
            let lines = wrapped(&printable(assumption), style.width - 4);
            _ = writeln!(out, "  - {}", lines.replace('\n', "\n    "));
        }
        out + "\n"
    }
}
