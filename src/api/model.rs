//! A parsed model, and what can be asked of it.

use std::fmt;

use num_bigint::BigInt;

use super::error::{Error, failed, stopped};
use super::options::Options;
use super::report::Report;
use super::verification::{self, Verification};
use crate::base::budget::{Budget, Limits};
use crate::base::int::Int;
use crate::base::threads;
use crate::evidence::certificate::{Certificate, Contents};
use crate::evidence::format1;
use crate::model::effect::Domain;
use crate::model::location::LocationId;
use crate::model::lowered::{Form, Lowered};
use crate::model::source::Source;
use crate::read::lower::program::Goals;
use crate::read::resolve::scope::closest;
use crate::read::syntax::problem::Failure;
use crate::read::text;
use crate::show::explain::causes::causes;
use crate::show::explain::findings::{Finding, Verdict, findings};
use crate::show::export;
use crate::show::report::caveats::Caveats;
use crate::show::report::diagnostic::Diagnostic;
use crate::show::summary::table::Summaries;
use crate::solve::solved::{Solved, solve};
use crate::solve::unfold;

/// A notation into which a model can be translated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// The 1-GVAS of the triple construction, as a `.pvas` file. The model must be monotone.
    Grammar,
    /// The same, reduced to a thin grammar.
    Thin,
    /// Horn clauses in SMT-LIB, which are satisfiable if no location is reachable.
    Horn,
    /// A drawing for Graphviz, with verdicts and runs marked.
    Dot,
    /// The model's own text, which is of use for one that was made of C.
    Pvas,
}

/// A program, machine or grammar without syntax, name or type errors.
#[derive(Clone)]
pub struct Model {
    lowered: Lowered,
    /// The text that was read. For C, that is the model that was made of it.
    text: Source,
    options: Options,
    /// The locations asked about, in the order of the source.
    locations: Vec<LocationId>,
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_tuple("Model").field(&self.lowered.source.name()).finish()
    }
}

fn lower(source: &Source, goals: Goals, limits: &Limits) -> Result<Lowered, Error> {
    let read = || text::read(source, goals, *limits);
    let size = source.text().len();
    Budget::new(*limits).logged(format_args!("read {size} bytes"), read).map_err(|failure| {
        match failure {
            Failure::Stopped(stop) => stopped(stop),
            Failure::Faults(faults) => Error::Model(
                faults.into_iter().map(|fault| Diagnostic::of_fault(source, fault)).collect(),
            ),
        }
    })
}

/// The locations that the options ask about, if the options fit the model.
fn select(model: &Lowered, options: &Options) -> Result<Vec<LocationId>, Error> {
    let misfit =
        |message: String, advice| Diagnostic::new(&model.source, message, Vec::new(), advice);
    let names = || model.sites().values().map(|site| site.name.as_str());
    let unknown = options.only.iter().filter(|name| !names().any(|known| known == *name));
    let suggestion =
        |name: &str| closest(name, names()).map(|name| format!("did you mean `{name}`?"));
    let mut misfits: Vec<_> = unknown
        .map(|name| misfit(format!("there is no location `{name}`"), suggestion(name)))
        .collect();
    let domain = model.integer.as_ref().map_or(Domain::Naturals, |variable| variable.domain);
    match &options.start {
        Some(_) if model.variable_name().is_none() => misfits
            .push(misfit("a start value is given, but the model has no integer".into(), None)),
        Some(_) if model.integer.as_ref().is_some_and(|integer| !integer.is_global) => misfits
            .push(misfit("a start value is given, but no global holds the integer".into(), None)),
        Some(start) if !domain.values().contains(start) => {
            misfits.push(misfit("the start value is negative, but a counter never is".into(), None))
        }
        _ => {}
    }
    let asked = model
        .sites()
        .iter()
        .filter(|(_, site)| options.only.is_empty() || options.only.contains(&site.name));
    if misfits.is_empty() {
        Ok(asked.map(|(id, _)| id).collect())
    } else {
        Err(Error::Model(misfits))
    }
}

impl Model {
    /// Parses a source, and checks its names and types.
    ///
    /// ```
    /// use pvas::{Error, Limits, Model, Options, Source};
    ///
    /// let source = Source::new("typo.pvas", "counter x = 0; proc main() { y += 1; }")?;
    /// let Err(Error::Model(faults)) = Model::parse(&source, &Options::default(), &Limits::default())
    /// else { panic!("`y` is not declared") };
    /// assert_eq!(faults[0].to_string(), "undefined name `y`");
    /// assert_eq!(faults[0].position().column, 30);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse(source: &Source, options: &Options, limits: &Limits) -> Result<Model, Error> {
        let Options { underflow, max_stack, .. } = *options;
        let lowered = lower(source, Goals::Locations { underflow, max_stack }, limits)?;
        Model::new(lowered, source.clone(), options.clone())
    }

    pub(super) fn new(lowered: Lowered, text: Source, options: Options) -> Result<Model, Error> {
        Ok(Model { locations: select(&lowered, &options)?, lowered, text, options })
    }

    /// Its warnings and assumptions.
    pub fn caveats(&self) -> Caveats {
        Caveats::of(&self.lowered)
    }

    fn solve<'a>(&'a self, budget: &'a Budget) -> (Solved<'a>, Vec<Finding>) {
        let (model, start) = (&self.lowered, self.options.start.as_ref());
        let solved = solve(
            model,
            start,
            &self.locations,
            Contents::new(self.options.underflow, self.options.max_stack),
            budget,
        );
        let explain = || findings(model, &solved, &budget.with_grace());
        let findings = budget.logged(format_args!("check the claims and explain them"), explain);
        (solved, findings)
    }

    /// Decides each location. Those that a limit leaves undecided are [`Verdict::Unknown`].
    pub fn check(&self, limits: &Limits) -> Report {
        let budget = Budget::new(*limits);
        let (Solved { mut contents, claims, .. }, findings) = self.solve(&budget);
        let claimed = claims.iter().zip(&findings).filter(|((_, claim), _)| claim.is_some());
        let mut holds = claimed.map(|(_, it)| !matches!(it.verdict, Verdict::Unknown(_)));
        contents.claims.retain(|_| holds.next() == Some(true));
        Report {
            source: self.lowered.source.clone(),
            variable: self.lowered.variable_name().map(String::from),
            findings,
            certificate: Certificate(contents),
            caveats: self.caveats(),
        }
    }

    /// Checks every claim of a certificate against this model, without the solvers.
    ///
    /// ```
    /// use pvas::{Error, Limits, Model, Options, Source};
    ///
    /// let text = "grammar { S -> -1 S +2 | eps; cover ten: S from 5 to 10; }";
    /// let (source, limits) = (Source::new("double.pvas", text)?, Limits::default());
    /// let model = Model::parse(&source, &Options::default(), &limits)?;
    /// let report = model.check(&limits);
    /// assert_eq!(model.verify(report.certificate(), &limits)?.proved().len(), 1);
    ///
    /// let from_four = Model::parse(&source, &Options::default().start(4), &limits)?;
    /// assert!(matches!(from_four.verify(report.certificate(), &limits), Err(Error::Refused(_))));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn verify(
        &self,
        certificate: &Certificate,
        limits: &Limits,
    ) -> Result<Verification, Error> {
        let start = self.options.start.as_ref();
        let verify = |model: &Lowered| {
            verification::verify(model, start, &certificate.0, &Budget::new(*limits))
        };
        if certificate.0.version != format1::VERSION || !self.lowered.has_deep_conditions {
            return verify(&self.lowered);
        }
        let goals = Goals::AsReleased { underflow: self.options.underflow };
        let as_released = move || verify(&lower(&self.lowered.source, goals, limits)?);
        std::thread::scope(|scope| threads::spawn(scope, as_released)())
    }

    /// The model in another notation.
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
        let is_written = matches!(self.lowered.form, Form::Grammar(_));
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

    /// The displacement, ratio and summary of each procedure or nonterminal; with `at`, also the
    /// summary's value there.
    pub fn summarize(&self, at: Option<BigInt>, limits: &Limits) -> Result<Summaries, Error> {
        self.summaries(at, false, limits)
    }

    /// As [`Model::summarize`], with the [`Relation`](crate::Relation) of each that is thin.
    pub fn summarize_with_relations(
        &self,
        at: Option<BigInt>,
        limits: &Limits,
    ) -> Result<Summaries, Error> {
        self.summaries(at, true, limits)
    }

    fn summaries(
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
            matches!(&self.lowered.form, Form::Pushdown(system) if !system.is_machine());
        let lowered = if is_program {
            lower(&self.text, Goals::Procedures, limits)?
        } else {
            self.lowered.clone()
        };
        let translation = unfold::whole(&lowered, None, &budget).map_err(failed)?;
        Summaries::new(&translation, at, has_relations, &budget).map_err(stopped)
    }
}
