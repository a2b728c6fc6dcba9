//! Asks the questions about a C program, and combines the answers into findings.
//!
//! With `--counter`, there is one question (`written`). Without it, there are some for each
//! recursion (`recursions`), for each function that takes a lock (`pairs`), and for the calls of
//! `reach_error` (`written` again). The `examiner` makes a model for a question and has the
//! `oracle` answer it. If the answer is a run that rests on guesses, it asks again with more in the
//! model.

mod caveats;
pub mod claims;
mod counters;
mod examiner;
mod givens;
mod names;
pub mod oracle;
mod pairs;
mod project;
mod recursions;
mod written;

use rustc_hash::FxHashMap;

use self::caveats::Notes;
use self::examiner::Examiner;
use self::oracle::Oracle;
pub use self::project::Project;
use crate::base::budget::Limits;
use crate::base::threads::with_deep_stack;
use crate::c::load::Rejection;
use crate::c::problem::Problem;
use crate::model::location::SiteKind;
use crate::model::lowered::Lowered;
use crate::model::source::Source;
use crate::show::explain::findings::Finding;
use crate::show::report::caveats::Caveats;

pub struct Surveyed {
    pub findings: Vec<Finding>,
    /// All of them, those of [`Project::caveats`] too.
    pub caveats: Caveats,
    pub variable: Option<String>,
}

/// Gives further findings of one name the endings `#2`, `#3` and so on.
fn number<'n>(names: impl Iterator<Item = &'n mut String>) {
    let mut counts = FxHashMap::default();
    for name in names {
        let count = counts.entry(name.clone()).or_insert(0);
        *count += 1;
        if *count > 1 {
            *name += &format!("#{count}");
        }
    }
}

/// Applies `--only`. A recursion may be asked for by a function that none of its findings is named
/// after, and then they all stay.
fn keep_asked(only: &[String], findings: &mut Vec<Finding>) {
    let is_unmatched = |name: &String| {
        name.starts_with("recursion@") && findings.iter().all(|it| it.site.name != *name)
    };
    let keeps_recursions = only.iter().any(is_unmatched);
    findings.retain(|it| {
        only.is_empty()
            || only.contains(&it.site.name)
            || keeps_recursions && it.site.kind == SiteKind::Recursion
    });
}

/// The findings depend on nothing but the project and the oracle's answers.
pub fn run(project: &Project, oracle: &Oracle, limits: Limits) -> Surveyed {
    with_deep_stack(|| {
        let examiner = Examiner::new(project, oracle, limits);
        let mut notes = project.notes.clone();
        let mut findings = written::check(&examiner, &mut notes);
        if project.written.is_none() {
            findings.extend(recursions::check(&examiner, &mut notes));
            findings.extend(pairs::check(&examiner, &mut notes));
            number(findings.iter_mut().map(|finding| &mut finding.site.name));
            keep_asked(&project.only, &mut findings);
        }
        let variable = match project.written {
            Some(_) => findings.iter().find_map(|it| it.variable.clone()),
            None => None,
        };
        Surveyed { findings, caveats: Notes::into_caveats(notes, project), variable }
    })
}

/// The one model of a project that names its counter, and the text that it was read from.
pub fn sole_model(project: &Project) -> Result<(Lowered, Source), Rejection> {
    match &project.written {
        Some(written) => Ok(written.named_model(project)),
        None => Err(project.reject(Problem::NoCounter(names::survey(&project.analysis)).into())),
    }
}
