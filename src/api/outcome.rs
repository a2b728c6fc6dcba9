//! Files that give no report, and logs of several files, in the command line's formats.

use std::path::Path;

use super::error::Error;
use super::report::Report;
use crate::base::budget::Limit;
use crate::model::source::Source;
use crate::show::report::diagnostic::{Diagnostic, render_first};
use crate::show::report::human::limit_advice;
use crate::show::report::style::Style;
use crate::show::report::{json, sarif};

/// More errors than this would push the first ones off any screen.
const MOST_DRAWN: usize = 100;

/// Why a file gave no result, ready to be shown as the command line shows it.
#[derive(Clone, Debug)]
pub struct Failure {
    file: String,
    diagnostics: Vec<Diagnostic>,
    limit: Option<Limit>,
}

impl Failure {
    /// A failure outside this crate, such as a file that cannot be read.
    pub fn new(file: &str, message: impl Into<String>) -> Failure {
        let diagnostic = Diagnostic::new(&Source::empty(file), message.into(), Vec::new(), None);
        Failure { file: file.into(), diagnostics: vec![diagnostic], limit: None }
    }

    /// The failure of a call on `file`.
    pub fn of(file: &str, error: Error) -> Failure {
        let mut failure = Failure::new(file, error.to_string());
        match error {
            Error::Model(diagnostics) => failure.diagnostics = diagnostics,
            Error::Refused(diagnostic) => failure.diagnostics = vec![*diagnostic],
            Error::Limit(limit) => {
                failure.limit = Some(limit);
                failure
                    .diagnostics
                    .iter_mut()
                    .for_each(|it| it.advice = limit_advice(&limit).map(String::from));
            }
            _ => {}
        }
        failure
    }

    /// The limit that ended the work, if the file is not at fault.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// The text for people.
    pub fn render(&self, style: &Style) -> String {
        render_first(&self.diagnostics, MOST_DRAWN, "more error", style)
    }

    /// One line of JSON, without its line end.
    pub fn to_json(&self) -> String {
        self.limit.map_or_else(
            || json::errors(&self.file, &self.diagnostics),
            |limit| json::unread(&self.file, limit),
        )
    }
}

/// A SARIF 2.1.0 log of any number of files. It stays within the limits of GitHub's code scanning,
/// and says what was cut for that.
#[derive(Clone, Debug, Default)]
pub struct SarifLog(sarif::log::Log);

impl SarifLog {
    /// Makes later results about the source `name` point to `path`, which need not be UTF-8.
    /// Otherwise they take the name for the path.
    pub fn locate(&mut self, name: &str, path: &Path) {
        if path != Path::new(name) {
            self.0.paths.0.insert(name.into(), path.as_os_str().as_encoded_bytes().into());
        }
    }

    /// Adds a result for each warning, and for each location that is reachable or unknown.
    pub fn add_report(&mut self, report: &Report) {
        self.0.add_diagnostics(&report.caveats.warnings, false);
        self.0.add_findings(&report.findings, &report.source);
        self.0.add_assumptions(&report.caveats.assumptions, report.source.name());
    }

    /// Adds a result for each error.
    pub fn add_failure(&mut self, failure: &Failure) {
        self.0.add_diagnostics(&failure.diagnostics, failure.limit.is_some());
    }

    /// The log as one line of JSON, without its line end.
    pub fn into_json(self) -> String {
        self.0.into_text()
    }
}
