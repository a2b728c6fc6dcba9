//! A verdict for each location, with what explains it.

use std::fmt;

use num_bigint::BigInt;

use super::bounds::{Explainer, Remark, plain_remark};
use super::causes::causes;
use super::cycle::repeated_calls;
use super::trace::{Entry, Happening, trace};
use crate::base::budget::{Budget, Limit, Stop};
use crate::base::int::Int;
use crate::evidence::certificate::Claim;
use crate::evidence::checker::Checker;
use crate::evidence::flaw::Flaw;
use crate::evidence::shape::Shape;
use crate::evidence::translation::Translation;
use crate::model::location::{LocationId, Site};
use crate::model::lowered::Lowered;
use crate::model::source::{Position, Source};
use crate::solve::solved::Solved;

/// The distinct stretches that all traces of a model show together, and that one trace shows.
const STRETCHES_IN_ALL: usize = 400_000;
const STRETCHES_IN_ONE: (usize, usize) = (20, 20_000);

/// Whether a location can be reached.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Some run gets there.
    #[non_exhaustive]
    Reachable {
        /// The value from which that run starts.
        start: BigInt,
        /// Whether the model starts at `*` and no lower value has such a run.
        is_least: bool,
    },
    /// No run gets there.
    Unreachable,
    /// Neither could be proved.
    Unknown(Reason),
}

/// Why a verdict is unknown.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// A limit ended the work.
    Limit(Limit),
    /// Statements that are not monotone influence the location, and every method has been tried.
    NotMonotone,
    /// Some evidence failed its own check, which is a fault in this crate.
    Internal(String),
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Reason::Limit(limit) => limit.fmt(out),
            Reason::NotMonotone => out.write_str(
                "the model is not monotone, and neither concrete values, relational summaries \
                 nor a monotone bound gave a run or a proof",
            ),
            Reason::Internal(details) => write!(out, "internal error: {details}"),
        }
    }
}

/// One location and its verdict.
#[derive(Clone, Debug)]
pub struct Finding {
    pub(crate) site: Site,
    pub(crate) source: Source,
    pub(crate) verdict: Verdict,
    /// The run, or the limit that kept it from being written out.
    pub(crate) trace: Result<Vec<Entry>, Limit>,
    /// The stack's height at the end of the run and its unit, if the location depends on it.
    pub(crate) height: Option<(Int, &'static str)>,
    pub(crate) rests_on_guesses: bool,
    /// Why it is unreachable, the statements that make it unknown, or the cycle of a tall run.
    pub(crate) remarks: Vec<Remark>,
}

impl Finding {
    /// The location's name, which is `assert@LINE:COLUMN` or the like if the source gives none.
    pub fn name(&self) -> &str {
        &self.site.name
    }

    /// Where the location stands in the source.
    pub fn position(&self) -> Position {
        self.source.position(self.site.span.start())
    }

    /// Whether it can be reached.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    fn add_height(&mut self, translation: &Translation, run: &Shape) {
        let Some((system, _)) = translation.events() else { return };
        if run.frames_needed.is_positive() {
            let unit = if system.is_machine() { "symbol" } else { "frame" };
            self.height = Some((&run.frames + system.first_height(), unit));
            let trace = self.trace.as_deref().unwrap_or_default();
            self.remarks.extend(repeated_calls(trace, translation.model.variable_name()));
        }
    }

    pub(crate) fn unknown(model: &Lowered, location: LocationId, reason: Reason) -> Finding {
        let site = model.sites()[location].clone();
        Finding {
            site,
            source: model.source.clone(),
            verdict: Verdict::Unknown(reason),
            trace: Ok(Vec::new()),
            height: None,
            rests_on_guesses: false,
            remarks: Vec::new(),
        }
    }
}

fn may_guess(entry: &Entry) -> bool {
    match &entry.happening {
        Happening::Step(step) => step.is_guess,
        Happening::Omitted => true,
        Happening::Repeat { .. } | Happening::Again(_) => false,
    }
}

/// Checks and explains each claim. If the budget ends, verdicts stay and explanations are left out.
pub fn findings(model: &Lowered, solved: &Solved, budget: &Budget) -> Vec<Finding> {
    let refused =
        |flaw: &Flaw| Reason::Internal(format!("a solver's evidence was refused ({flaw:?})"));
    let reason = match &solved.outcome {
        Ok(()) => Reason::NotMonotone,
        Err(Flaw::Stopped(stop)) => Reason::Limit(stop.limit()),
        Err(flaw) => refused(flaw),
    };
    let checker = match solved.checker() {
        Ok(checker) => checker,
        Err(flaw) => {
            let unknown = |&(location, _): &_| Finding::unknown(model, location, refused(&flaw));
            return solved.claims.iter().map(unknown).collect();
        }
    };
    let claims = &solved.contents.claims;
    let reachable = claims.iter().filter(|claim| matches!(claim, Claim::Reachable { .. })).count();
    let allowance =
        (STRETCHES_IN_ALL / reachable.max(1)).clamp(STRETCHES_IN_ONE.0, STRETCHES_IN_ONE.1);
    let mut explainer = Explainer::new(&checker, budget);
    let open: Vec<_> = solved.claims.iter().filter(|it| it.1.is_none()).map(|it| it.0).collect();
    let asked = solved.latest().filter(|_| !open.is_empty() && reason == Reason::NotMonotone);
    let causes = asked.and_then(|translation| causes(translation, &open, budget).ok());
    let mut causes = causes.into_iter().flatten();

    let explain = |&(location, claim): &(LocationId, Option<usize>)| {
        let mut finding = Finding::unknown(model, location, reason.clone());
        let Some(claim) = claim.map(|index| &claims[index]) else {
            finding.remarks = causes.next().unwrap_or_default();
            return finding;
        };
        finding.verdict = match (checker.check(claim, location, budget), claim) {
            (Err(flaw), _) => Verdict::Unknown(refused(&flaw)),
            (Ok(()), &Claim::Unreachable { invariant, .. }) => {
                let remark =
                    budget.poll().ok().and_then(|()| explainer.remark(location, invariant));
                let plain = || plain_remark(finding.site.kind, finding.site.span);
                finding.remarks.push(remark.unwrap_or_else(plain));
                Verdict::Unreachable
            }
            (Ok(()), Claim::Reachable { start, run, least, .. }) => {
                let Checker { translation, runs, ids, .. } = &checker;
                let write = |()| trace(translation, runs, ids[*run], start, allowance, budget);
                finding.trace = budget.poll().and_then(write).map_err(Stop::limit);
                finding.rests_on_guesses = !model.guesses.is_empty()
                    && finding.trace.as_ref().map_or(true, |trace| trace.iter().any(may_guess));
                finding.add_height(translation, runs.shape(ids[*run]));
                Verdict::Reachable { start: start.to_big(), is_least: least.is_some() }
            }
        };
        finding
    };
    solved.claims.iter().map(explain).collect()
}
