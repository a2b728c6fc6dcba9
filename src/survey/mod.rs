//! Asks the questions about a C program, and combines the answers into findings.

pub mod claims;
pub mod oracle;

use self::oracle::Oracle;
use crate::base::budget::Limits;
use crate::c::request::CProgram;
use crate::model::lowered::Lowered;
use crate::model::source::Source;
use crate::read::c::{self, Rejection};
use crate::show::explain::findings::Finding;
use crate::show::report::caveats::Caveats;

/// A C program that has been read, with what is asked about it.
pub struct Project {
    model: Lowered,
    text: Source,
    /// The locations asked about; all of them if this is empty.
    only: Vec<String>,
}

pub struct Surveyed {
    pub findings: Vec<Finding>,
    /// All of them, those of [`Project::caveats`] too.
    pub caveats: Caveats,
    pub variable: Option<String>,
}

impl Project {
    pub fn load(
        request: CProgram,
        underflow: bool,
        only: Vec<String>,
        limits: Limits,
    ) -> Result<Project, Rejection> {
        c::read(request, underflow, limits).map(|(model, text)| Project { model, text, only })
    }

    /// The C files, into which the spans of all findings point.
    pub fn source(&self) -> &Source {
        &self.model.source
    }

    /// The warnings and assumptions that are known before any question is asked.
    pub fn caveats(&self) -> Caveats {
        Caveats::of(&self.model)
    }

    /// Every name that a finding may have, by which a misspelt `--only` is told.
    pub fn location_names(&self) -> Vec<String> {
        self.model.sites().values().map(|site| site.name.clone()).collect()
    }
}

/// The findings depend on nothing but the project and the oracle's answers.
pub fn run(project: &Project, oracle: &Oracle, limits: Limits) -> Surveyed {
    let Project { model, text, only } = project;
    let asked = model.sites().iter().filter(|(_, it)| only.is_empty() || only.contains(&it.name));
    let locations: Vec<_> = asked.map(|(id, _)| id).collect();
    Surveyed {
        findings: oracle.ask(model, text.text(), &locations, None, limits),
        caveats: project.caveats(),
        variable: model.variable_name().map(String::from),
    }
}

/// The one model of a project that names its counter, and the text that it was read from.
pub fn sole_model(project: &Project, _limits: Limits) -> Result<(Lowered, Source), Rejection> {
    Ok((project.model.clone(), project.text.clone()))
}
