//! A verdict for each location, with what explains it.

use std::fmt;

use num_bigint::BigInt;

use super::bounds::{Explainer, Remark, plain_remark};
use super::causes::causes;
use super::trace::{Entry, trace};
use crate::base::budget::{Budget, Limit, Stop};
use crate::evidence::answers::{Answer, Answers};
use crate::evidence::translation::Translation;
use crate::model::location::{LocationId, Site};
use crate::model::lowered::Lowered;
use crate::model::source::Position;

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
    pub(crate) position: Position,
    pub(crate) verdict: Verdict,
    /// The run, or the limit that kept it from being written out.
    pub(crate) trace: Result<Vec<Entry>, Limit>,
    /// Why it is unreachable, or the statements that make it unknown.
    pub(crate) remarks: Vec<Remark>,
}

impl Finding {
    /// The location's name, which is `assert@LINE:COLUMN` or the like if the source gives none.
    pub fn name(&self) -> &str {
        &self.site.name
    }

    /// Where the location stands in the source.
    pub fn position(&self) -> Position {
        self.position
    }

    /// Whether it can be reached.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    pub(crate) fn unknown(model: &Lowered, location: LocationId, reason: Reason) -> Finding {
        let site = model.sites()[location].clone();
        let position = model.source.position(site.span.start());
        Finding {
            site,
            position,
            verdict: Verdict::Unknown(reason),
            trace: Ok(Vec::new()),
            remarks: Vec::new(),
        }
    }
}

/// Explains the answers for `locations`, which are in the order of the questions. Those without
/// one are unknown for `reason`. If the budget ends, verdicts stay and explanations are left out.
pub fn findings(
    translation: &Translation,
    locations: &[LocationId],
    answers: &Answers,
    reason: &Reason,
    budget: &Budget,
) -> Vec<Finding> {
    let answered =
        || locations.iter().copied().zip(answers.questions.ids().map(|id| answers.get(id)));
    let reachable =
        answered().filter(|(_, answer)| matches!(answer, Some(Answer::Reachable { .. }))).count();
    let allowance =
        (STRETCHES_IN_ALL / reachable.max(1)).clamp(STRETCHES_IN_ONE.0, STRETCHES_IN_ONE.1);
    let mut explainer = Explainer::new(translation, answers.invariants(), budget);
    let open: Vec<LocationId> =
        answered().filter(|(_, answer)| answer.is_none()).map(|it| it.0).collect();
    let has_causes = !open.is_empty() && *reason == Reason::NotMonotone;
    let mut causes =
        has_causes.then(|| causes(translation, &open, budget).ok()).flatten().into_iter().flatten();

    let explain = |(location, answer): (LocationId, Option<&Answer>)| {
        let mut finding = Finding::unknown(translation.model, location, reason.clone());
        match answer {
            None => finding.remarks = causes.next().unwrap_or_default(),
            Some(&Answer::Unreachable(invariant)) => {
                let remark =
                    budget.poll().ok().and_then(|()| explainer.remark(location, invariant));
                finding.remarks.push(
                    remark.unwrap_or_else(|| plain_remark(finding.site.kind, finding.site.span)),
                );
                finding.verdict = Verdict::Unreachable;
            }
            Some(Answer::Reachable { start, run, least }) => {
                finding.trace = budget
                    .poll()
                    .and_then(|_| trace(translation, &answers.runs, *run, start, allowance, budget))
                    .map_err(Stop::limit);
                finding.verdict =
                    Verdict::Reachable { start: start.to_big(), is_least: least.is_some() };
            }
        }
        finding
    };
    answered().map(explain).collect()
}
