//! A parsed model, and what can be asked of it.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;

use super::error::Error;
use super::notation::Notation;
use super::options::Options;
use super::report::Report;
use super::single::SingleModel;
use super::verification::Verification;
use crate::base::budget::Limits;
use crate::evidence::certificate::Certificate;
use crate::model::source::Source;
use crate::show::report::caveats::Caveats;
use crate::show::summary::table::Summaries;

/// A program, machine, grammar or C program without syntax, name or type errors.
#[derive(Clone)]
pub struct Model(pub(super) Subject);

#[derive(Clone)]
pub(super) enum Subject {
    Single(Arc<SingleModel>),
    #[cfg(feature = "c")]
    C(Arc<super::c::CModel>),
}

impl fmt::Debug for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let source = match &self.0 {
            Subject::Single(model) => model.source(),
            #[cfg(feature = "c")]
            Subject::C(program) => program.source(),
        };
        out.debug_tuple("Model").field(&source.name()).finish()
    }
}

impl Model {
    /// Parses a source, and checks its names and types.
    ///
    /// ```
    /// use pvas::{Error, Limits, Model, Options, Source};
    ///
    /// let source = Source::new("typo.pvas", "counter x = 0; proc main() { y += 1; }")?;
    /// let Err(Error::Model(faults)) = Model::parse(&source, &Options::default(),
    /// &Limits::default()) else { panic!("`y` is not declared") };
    /// assert_eq!(faults[0].to_string(), "undefined name `y`");
    /// assert_eq!(faults[0].position().column, 30);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn parse(source: &Source, options: &Options, limits: &Limits) -> Result<Model, Error> {
        SingleModel::parse(source, options, limits).map(|it| Model(Subject::Single(Arc::new(it))))
    }

    /// Its warnings and assumptions. For C, those of a [`Report`] may be more.
    pub fn caveats(&self) -> Caveats {
        match &self.0 {
            Subject::Single(model) => model.caveats(),
            #[cfg(feature = "c")]
            Subject::C(program) => program.caveats(),
        }
    }

    /// Decides each location. Those that a limit leaves undecided are
    /// [`Verdict::Unknown`](crate::Verdict::Unknown).
    pub fn check(&self, limits: &Limits) -> Report {
        match &self.0 {
            Subject::Single(model) => model.check(limits),
            #[cfg(feature = "c")]
            Subject::C(program) => program.check(limits),
        }
    }

    /// Checks every claim of a certificate against this model, without the solvers.
    ///
    /// For C, the solvers answer the questions for which the certificate has no evidence; see
    /// [`Verification::solved_again`].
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
        match &self.0 {
            Subject::Single(model) => model.verify(certificate, limits),
            #[cfg(feature = "c")]
            Subject::C(program) => program.verify(certificate, limits),
        }
    }

    /// The model in another notation.
    pub fn translate(&self, notation: Notation, limits: &Limits) -> Result<String, Error> {
        self.single()?.translate(notation, limits)
    }

    /// The displacement, ratio and summary of each procedure or nonterminal; with `at`, also the
    /// summary's value there.
    pub fn summarize(&self, at: Option<BigInt>, limits: &Limits) -> Result<Summaries, Error> {
        self.single()?.summaries(at, false, limits)
    }

    /// As [`Model::summarize`], with the [`Relation`](crate::Relation) of each that is thin.
    pub fn summarize_with_relations(
        &self,
        at: Option<BigInt>,
        limits: &Limits,
    ) -> Result<Summaries, Error> {
        self.single()?.summaries(at, true, limits)
    }

    /// The one model that this is, or that was made of its C.
    fn single(&self) -> Result<Cow<'_, SingleModel>, Error> {
        match &self.0 {
            Subject::Single(model) => Ok(Cow::Borrowed(model)),
            #[cfg(feature = "c")]
            Subject::C(program) => program.sole_model().map(Cow::Owned),
        }
    }
}
