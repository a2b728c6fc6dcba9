//! The result of checking a model.

use crate::evidence::certificate::Certificate;
use crate::model::source::Source;
use crate::show::explain::findings::Finding;
use crate::show::report::caveats::Caveats;
use crate::show::report::style::Style;
use crate::show::report::{human, json, survey};

/// The verdicts on one model, with their evidence.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) source: Source,
    pub(super) variable: Option<String>,
    pub(super) findings: Vec<Finding>,
    pub(super) certificate: Certificate,
    pub(super) caveats: Caveats,
    pub(super) is_survey: bool,
}

impl Report {
    /// Each location asked about, in the order of the source.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// What the model calls its integer; `None` if it has none. In a survey, each finding has its
    /// own: see [`Finding::variable`].
    pub fn variable(&self) -> Option<&str> {
        self.variable.as_deref()
    }

    /// Whether it is about the recursions and pairs of a C program for which no counter was named.
    pub fn is_survey(&self) -> bool {
        self.is_survey
    }

    /// The evidence for every location that is not unknown.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    /// The model's warnings and assumptions.
    pub fn caveats(&self) -> &Caveats {
        &self.caveats
    }

    /// The text that `pvas check` prints on standard output. It only counts the warnings.
    pub fn render(&self, style: &Style) -> String {
        let render = if self.is_survey { survey::render } else { human::render };
        render(&self.findings, &self.source, &self.caveats, style)
    }

    /// The line that `pvas check --format json` prints, without its line end.
    pub fn to_json(&self) -> String {
        json::findings(&self.findings, &self.source, &self.caveats)
    }
}
