//! Models that are made of C.

use super::error::{Error, stopped};
use super::model::Model;
use super::options::Options;
use crate::base::budget::Limits;
use crate::model::source::Source;
use crate::read::c::problem::Complaint;
use crate::read::c::request::CProgram;
use crate::read::c::{self, Rejection};
use crate::show::explain::bounds::Remark;
use crate::show::report::diagnostic::Diagnostic;

fn refusal(source: &Source, Complaint { problem, spans }: Complaint) -> Error {
    let remark = |(span, text): (_, &str)| Remark { span, text: text.into() };
    let remarks = spans.into_iter().zip(["here", "and here"]).map(remark).collect();
    Error::Model(vec![Diagnostic::new(source, problem.to_string(), remarks, problem.advice())])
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
        match c::read(request, options.underflow, *limits) {
            Ok((lowered, text)) => {
                Model::new(lowered, text, Options { start: None, ..options.clone() })
            }
            Err(Rejection::Refused(source, complaint)) => Err(refusal(&source, *complaint)),
            Err(Rejection::Stopped(stop)) => Err(stopped(stop)),
        }
    }
}
