//! The stages for one program, machine or grammar.

use num_bigint::BigInt;

use super::error::{Error, failed, stopped};
use super::notation::Notation;
use super::options::Options;
use super::report::Report;
use super::verification::{self, Verification};
use crate::base::budget::{Budget, Limits};
use crate::base::int::Int;
use crate::base::threads;
use crate::evidence::certificate::{Certificate, CertificateBody, Document};
use crate::evidence::format1;
use crate::model::effect::Domain;
use crate::model::location::LocationId;
use crate::model::lowered::{Lowered, ModelForm};
use crate::model::source::Source;
use crate::read::lower::program::Goals;
use crate::read::syntax::problem::ReadFailure;
use crate::read::text;
use crate::show::explain::causes::causes;
use crate::show::explain::findings::{Finding, findings, proved_claims};
use crate::show::export;
use crate::show::report::caveats::Caveats;
use crate::show::report::diagnostic::Diagnostic;
use crate::show::summary::table::Summaries;
use crate::solve::solved::{Solved, solve};
use crate::solve::unfold;

#[derive(Clone)]
pub struct SingleModel {
    lowered: Lowered,
    /// The text that was read. For C, that is the model that was made of it.
    text: Source,
    options: Options,
    /// The locations asked about, in the order of the source.
    locations: Vec<LocationId>,
}

fn lower(source: &Source, goals: Goals, limits: &Limits) -> Result<Lowered, Error> {
    let read = || text::read(source, goals, *limits);
    let size = source.text().len();
    Budget::new(*limits).logged(format_args!("read {size} bytes"), read).map_err(|failure| {
        match failure {
            ReadFailure::Stopped(stop) => stopped(stop),
            ReadFailure::Faults(faults) => Error::Model(
                faults.into_iter().map(|fault| Diagnostic::of_fault(source, fault)).collect(),
            ),
        }
    })
}

/// Why the model cannot have this start.
fn misfit(model: &Lowered, start: &Int) -> Option<&'static str> {
    let domain = model.integer.as_ref().map_or(Domain::Naturals, |variable| variable.domain);
    if model.variable_name().is_none() {
        Some("a start value is given, but the model has no integer")
    } else if model.integer.as_ref().is_some_and(|integer| !integer.is_global) {
        Some("a start value is given, but no global holds the integer")
    } else if !domain.values().contains(start) {
        Some("the start value is negative, but a counter never is")
    } else {
        None
    }
}

impl SingleModel {
    pub fn parse(source: &Source, options: &Options, limits: &Limits) -> Result<Self, Error> {
        let Options { underflow, max_stack, .. } = *options;
        let lowered = lower(source, Goals::Locations { underflow, max_stack }, limits)?;
        SingleModel::new(lowered, source.clone(), options.clone())
    }

    /// Fails if the options do not fit the model.
    pub fn new(lowered: Lowered, text: Source, options: Options) -> Result<Self, Error> {
        let (sites, source) = (lowered.sites(), &lowered.source);
        let names: Vec<_> = sites.values().map(|site| site.name.as_str()).collect();
        let mut misfits = options.unknown_locations(&names, source);
        if let Some(message) = options.start.as_ref().and_then(|start| misfit(&lowered, start)) {
            misfits.push(Diagnostic::new(source, message.into(), Vec::new(), None));
        }
        if !misfits.is_empty() {
            return Err(Error::Model(misfits));
        }
        let only = &options.only;
        let asked = sites.iter().filter(|(_, site)| only.is_empty() || only.contains(&site.name));
        let locations = asked.map(|(id, _)| id).collect();
        Ok(SingleModel { lowered, text, options, locations })
    }

    pub fn source(&self) -> &Source {
        &self.lowered.source
    }

    pub fn caveats(&self) -> Caveats {
        Caveats::of(&self.lowered)
    }

    fn solve<'a>(&'a self, budget: &'a Budget) -> (Solved<'a>, Vec<Finding>) {
        let (model, start) = (&self.lowered, self.options.start.as_ref());
        let solved = solve(
            model,
            start,
            &self.locations,
            CertificateBody::new(self.options.underflow, self.options.max_stack),
            budget,
        );
        let explain = || findings(model, &solved, &budget.with_grace());
        let findings = budget.logged(format_args!("check the claims and explain them"), explain);
        (solved, findings)
    }

    pub fn check(&self, limits: &Limits) -> Report {
        let budget = Budget::new(*limits);
        let (solved, findings) = self.solve(&budget);
        Report {
            source: self.lowered.source.clone(),
            variable: self.lowered.variable_name().map(String::from),
            certificate: Certificate(Document::Single(proved_claims(solved, &findings))),
            findings,
            caveats: self.caveats(),
            is_survey: false,
        }
    }

    pub fn verify(
        &self,
        certificate: &Certificate,
        limits: &Limits,
    ) -> Result<Verification, Error> {
        let Document::Single(contents) = &certificate.0 else {
            let message = "the certificate is refused: it is about a C program".into();
            let diagnostic = Diagnostic::new(self.source(), message, Vec::new(), None);
            return Err(Error::Refused(Box::new(diagnostic)));
        };
        let start = self.options.start.as_ref();
        let verify =
            |model: &Lowered| verification::verify(model, start, contents, &Budget::new(*limits));
        if contents.version != format1::VERSION || !self.lowered.has_deep_conditions {
            return verify(&self.lowered);
        }
        let goals = Goals::AsReleased { underflow: self.options.underflow };
        let as_released = move || verify(&lower(&self.lowered.source, goals, limits)?);
        std::thread::scope(|scope| threads::spawn(scope, as_released)())
    }

    pub fn translate(&self, notation: Notation, limits: &Limits) -> Result<String, Error> {
        let (budget, locations) = (Budget::new(*limits), &self.locations[..]);
        let write = match notation {
            Notation::Pvas => return Ok(self.text.text().into()),
            Notation::Grammar => export::vas::write,
            Notation::Thin => export::thin::write,
            Notation::Horn => export::horn::write,
            Notation::Dot => {
                let (solved, findings) = self.solve(&budget);
                let checker = solved.checker().map_err(failed)?;
                let drawing =
                    export::dot::write(&checker, locations, &findings, &budget.with_grace());
                return drawing.map_err(stopped);
            }
        };
        let start = self.options.start.as_ref();
        let translation = unfold::whole(&self.lowered, start, &budget).map_err(failed)?;
        let is_written = matches!(self.lowered.form, ModelForm::Grammar(_));
        if matches!(notation, Notation::Grammar | Notation::Thin) && !is_written {
            let causes = causes(&translation, locations, &budget).map_err(stopped)?;
            if let Some(remarks) = causes.into_iter().find(|remarks| !remarks.is_empty()) {
                let (message, advice) = (
                    "the model is not monotone, so it is no 1-GVAS",
                    "`--to horn` translates any model",
                );
                return Err(Error::Model(vec![Diagnostic::new(
                    &self.lowered.source,
                    message.into(),
                    remarks,
                    Some(advice.into()),
                )]));
            }
        }
        write(&translation, locations, &budget).map_err(stopped)
    }

    pub fn summaries(
        &self,
        at: Option<BigInt>,
        has_relations: bool,
        limits: &Limits,
    ) -> Result<Summaries, Error> {
        let (at, budget) = (at.map(Int::from), Budget::new(*limits));
        if at.as_ref().is_some_and(Int::is_negative) {
            return Err(Error::Negative);
        }
        let is_program =
            matches!(&self.lowered.form, ModelForm::Pushdown(system) if !system.is_machine());
        let lowered = if is_program {
            lower(&self.text, Goals::Procedures, limits)?
        } else {
            self.lowered.clone()
        };
        let translation = unfold::whole(&lowered, None, &budget).map_err(failed)?;
        Summaries::new(&translation, at, has_relations, &budget).map_err(stopped)
    }
}
