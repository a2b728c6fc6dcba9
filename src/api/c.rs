//! Models that are made of C.

use std::sync::Arc;

use super::error::{Error, stopped};
use super::model::{Model, Subject};
use super::options::Options;
use super::report::Report;
use super::single::SingleModel;
use super::verification::Verification;
use crate::base::budget::Limits;
use crate::c::load::Rejection;
use crate::c::problem::Complaint;
use crate::c::request::CProgram;
use crate::evidence::certificate::{Bundle, Certificate, Claim, Conclusion, Document, FinalClaim};
use crate::model::source::Source;
use crate::show::explain::bounds::SpanRemark;
use crate::show::explain::findings::{Finding, Reason, Verdict};
use crate::show::report::caveats::Caveats;
use crate::show::report::diagnostic::Diagnostic;
use crate::survey::claims::{Fate, conclusion, reconcile};
use crate::survey::oracle::Oracle;
use crate::survey::{self, Project, Surveyed};

pub struct CModel {
    project: Project,
    options: Options,
    is_survey: bool,
    has_range: bool,
}

fn rejected(rejection: Rejection) -> Error {
    let (source, Complaint { problem, spans }) = match rejection {
        Rejection::Refused(source, complaint) => (source, *complaint),
        Rejection::Stopped(stop) => return stopped(stop),
    };
    let remark = |(span, text): (_, &str)| SpanRemark { span, text: text.into() };
    let remarks = spans.into_iter().zip(["here", "and here"]).map(remark).collect();
    Error::Model(vec![Diagnostic::new(&source, problem.to_string(), remarks, problem.advice())])
}

impl Model {
    /// Makes a model of a C program. Its locations, traces and warnings point into the C files.
    ///
    /// This reads the files, and runs the compiler that `CC` names, else `cc`, to preprocess each
    /// that does not end in `.i`.
    ///
    /// ```
    /// use pvas::{CProgram, Limits, Model, Options, Verdict};
    ///
    /// let mut program = CProgram::default();
    /// program.files.push("examples/nesting.c".into());
    /// program.counter = Some("depth".into());
    /// program.entries.push("parse".into());
    /// let (options, limits) = (Options::default().max_stack(1000), Limits::default());
    /// let report = Model::from_c(&program, &options, &limits)?.check(&limits);
    /// let is_reachable = |it: &pvas::Finding| matches!(it.verdict(), Verdict::Reachable { .. });
    /// assert!(report.findings().iter().any(is_reachable));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_c(program: &CProgram, options: &Options, limits: &Limits) -> Result<Model, Error> {
        // No C type holds the ends of `i128`, so a start beyond them is refused like them.
        let start =
            options.start.as_ref().map(|start| start.to_big().try_into().unwrap_or(i128::MAX));
        let request = CProgram { start, max_stack: options.max_stack, ..program.clone() };
        let (is_survey, has_range) = (request.counter.is_none(), request.range.is_some());
        let project = Project::load(request, options.underflow, options.only.clone(), *limits)
            .map_err(rejected)?;
        if !options.only.is_empty() {
            let names = project.location_names();
            let names: Vec<&str> = names.iter().map(String::as_str).collect();
            let misfits = options.unknown_locations(&names, project.source());
            if !misfits.is_empty() {
                return Err(Error::Model(misfits));
            }
        }
        let options = Options { start: None, ..options.clone() };
        Ok(Model(Subject::C(Arc::new(CModel { project, options, is_survey, has_range }))))
    }
}

fn claim_of(finding: &Finding) -> Option<FinalClaim> {
    let (location, models) = (finding.name().into(), finding.models.clone());
    Some(FinalClaim { verdict: conclusion(&finding.verdict)?, location, models })
}

/// Version 2 does not say which model its evidence is about, so only its verdicts are of use.
fn without_evidence(claim: &Claim) -> FinalClaim {
    let verdict = match claim {
        Claim::Reachable { .. } => Conclusion::Reachable,
        Claim::Unreachable { .. } => Conclusion::Unreachable,
    };
    FinalClaim { verdict, location: claim.location().into(), models: Vec::new() }
}

/// The error for a claim that today's findings do not bear out. `other` says otherwise.
fn refuted(claim: &FinalClaim, other: Option<&Finding>, all: &[Finding], source: &Source) -> Error {
    // Without a finding of that name, any limit may be what kept it from being made.
    let mut suspects = other.map_or(all, std::slice::from_ref).iter();
    let limit = suspects.find_map(|finding| match finding.verdict {
        Verdict::Unknown(Reason::Limit(limit)) => Some(limit),
        _ => None,
    });
    if let Some(limit) = limit {
        return Error::Limit(limit);
    }
    let cause = match other.map(Finding::verdict) {
        None => "the model has no such location".into(),
        Some(Verdict::Reachable { .. }) => "the location is reachable".into(),
        Some(Verdict::Unreachable) => "the location is unreachable".into(),
        Some(Verdict::Unknown(Reason::TooHard)) => "it has no proof, and none was found".into(),
        Some(Verdict::Unknown(reason)) => reason.to_string(),
    };
    let message = format!("the claim about {} is refused: {cause}", claim.location);
    let place = other.map(|it| SpanRemark { span: it.site.span, text: "not proved".into() });
    let advice = "`verify` needs the files and the flags for C that `check` was given".into();
    let diagnostic = Diagnostic::new(source, message, place.into_iter().collect(), Some(advice));
    Error::Refused(Box::new(diagnostic))
}

impl CModel {
    pub fn source(&self) -> &Source {
        self.project.source()
    }

    pub fn caveats(&self) -> Caveats {
        self.project.caveats()
    }

    pub fn sole_model(&self) -> Result<SingleModel, Error> {
        let (lowered, text) = survey::sole_model(&self.project).map_err(rejected)?;
        SingleModel::new(lowered, text, self.options.clone())
    }

    pub fn check(&self, limits: &Limits) -> Report {
        let oracle = Oracle::default();
        let Surveyed { findings, caveats, variable } = survey::run(&self.project, &oracle, *limits);
        let Options { underflow, max_stack, .. } = self.options;
        let claims = findings.iter().filter_map(claim_of).collect();
        let bundle = Bundle::new(underflow, max_stack, claims, oracle.into_evidence());
        let (source, certificate) = (self.source().clone(), Certificate(Document::Bundle(bundle)));
        Report { source, variable, findings, certificate, caveats, is_survey: self.is_survey }
    }

    /// The kinds of location that the flags ask about wherever a run could go wrong.
    fn asked_words(&self) -> Vec<&'static str> {
        if self.is_survey {
            return vec!["recursion", "balanced"];
        }
        let words = [
            ("assert", true),
            ("overflow", true),
            ("range", self.has_range),
            ("stack", self.options.max_stack.is_some()),
            ("underflow", self.options.underflow),
        ];
        words.into_iter().filter(|(_, is_asked)| *is_asked).map(|(word, _)| word).collect()
    }

    pub fn verify(
        &self,
        certificate: &Certificate,
        limits: &Limits,
    ) -> Result<Verification, Error> {
        let (claims, oracle) = match &certificate.0 {
            Document::Bundle(bundle) => {
                (bundle.claims.clone(), Oracle::with_evidence(&bundle.models))
            }
            Document::Single(old) => {
                (old.claims.iter().map(without_evidence).collect(), Oracle::default())
            }
        };
        let Surveyed { findings, caveats, .. } = survey::run(&self.project, &oracle, *limits);
        if let Some(diagnostic) = oracle.refusal() {
            return Err(Error::Refused(Box::new(diagnostic)));
        }
        // A location that was not asked about is not known to be gone.
        let words = if self.options.only.is_empty() { self.asked_words() } else { Vec::new() };
        let (mut proved, mut lapsed) = (Vec::new(), Vec::new());
        let mut is_claimed = vec![false; findings.len()];
        for (claim, fate) in claims.iter().zip(reconcile(&claims, &findings, self.source(), &words))
        {
            match fate {
                Fate::Confirmed(index) => {
                    is_claimed[index] = true;
                    proved.push((claim.location.clone(), findings[index].verdict.clone()));
                }
                Fate::Lapsed => lapsed.push(claim.location.clone()),
                Fate::Refuted(other) => {
                    let other = other.map(|index| &findings[index]);
                    return Err(refuted(claim, other, &findings, self.source()));
                }
            }
        }
        let others = findings.iter().zip(is_claimed).filter(|(_, is_claimed)| !is_claimed);
        let left_out = others.map(|(finding, _)| finding.name().into()).collect();
        let solved_again = oracle.into_evidence().len();
        Ok(Verification { proved, left_out, lapsed, solved_again, caveats })
    }
}
