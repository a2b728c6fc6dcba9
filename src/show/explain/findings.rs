//! A verdict for each location, with what explains it.

use std::fmt;

use num_bigint::BigInt;

use super::bounds::{Explainer, SpanRemark, plain_remark, unit};
use super::causes::causes;
use super::cycle::repeated_calls;
use super::recursion::{CycleCall, Recursion};
use super::trace::{Entry, Happening, trace};
use crate::base::budget::{Budget, Limit, Stop};
use crate::base::int::Int;
use crate::evidence::certificate::{CertificateBody, Claim, Fingerprint};
use crate::evidence::checker::Checker;
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::InvariantId;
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
    /// One question about a C program took more than its share of the work, and was given up.
    TooHard,
    /// Some C that the verdict depends on cannot be read. This says which, and why.
    Unreadable(String),
    /// The proof that was found is empty, because of something assumed. This says what is missing.
    Vacuous(String),
    /// The only run that was found rests on data which the model cannot follow.
    Guessed,
    /// A recursion has several guards, and they were not proved to bound it together.
    SeveralGuards,
    /// A proof would rest on something that the files give cause to doubt. This says what.
    Doubtful(String),
}

impl Reason {
    pub(crate) fn of_flaw(flaw: &Flaw) -> Reason {
        match flaw {
            Flaw::Stopped(Stop::Limit(limit)) => Reason::Limit(*limit),
            Flaw::Stopped(Stop::Spent) => Reason::TooHard,
            flaw => Reason::Internal(format!("a solver's evidence was refused ({flaw:?})")),
        }
    }

    /// Why a location is still open when the solvers have ended so.
    pub(crate) fn of_outcome(outcome: &Result<(), Flaw>) -> Reason {
        outcome.as_ref().map_or_else(Reason::of_flaw, |()| Reason::NotMonotone)
    }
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
            Reason::TooHard => out.write_str("this question was too hard, and was given up"),
            Reason::Unreadable(what) => write!(out, "it depends on C that cannot be read: {what}"),
            Reason::Vacuous(missing) => write!(out, "the proof would be empty: {missing}"),
            Reason::Doubtful(what) => out.write_str(what),
            Reason::SeveralGuards => {
                out.write_str("its guards were not proved to bound it together")
            }
            Reason::Guessed => {
                out.write_str("the only run that was found rests on data that the model leaves out")
            }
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
    pub(crate) remarks: Vec<SpanRemark>,
    /// What the model that it was found on calls its integer.
    pub(crate) variable: Option<String>,
    /// The greatest height of the stack at the location, if its proof shows one.
    pub(crate) most_frames: Option<Int>,
    pub(crate) recursion: Option<Recursion>,
    /// For C, the models on which the verdict was proved.
    #[cfg_attr(not(feature = "c"), allow(dead_code))]
    pub(crate) models: Vec<Fingerprint>,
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

    /// What its trace calls the integer; `None` if there is none.
    pub fn variable(&self) -> Option<&str> {
        self.variable.as_deref()
    }

    /// The calls of its cycle, if it is about one.
    pub(crate) fn calls(&self) -> &[CycleCall] {
        match &self.recursion {
            Some(Recursion::Cycle { calls, .. }) => calls,
            _ => &[],
        }
    }

    fn add_height(&mut self, translation: &Translation, run: &Shape) {
        let Some((system, _)) = translation.events() else { return };
        if run.frames_needed.is_positive() {
            self.height = Some((&run.frames + system.first_height(), unit(system)));
            let trace = self.trace.as_deref().unwrap_or_default();
            self.remarks.extend(repeated_calls(trace, translation.model.variable_name()));
        }
    }

    fn add_proof(&mut self, explainer: &mut Explainer, location: LocationId, proof: InvariantId) {
        let (height, remark) = explainer.on_height(location, proof).unzip();
        self.most_frames = height;
        self.remarks.extend(remark.or_else(|| explainer.on_values(location, proof)));
    }

    /// A finding with nothing that explains it.
    pub(crate) fn new(site: Site, source: Source, verdict: Verdict) -> Finding {
        Finding {
            site,
            source,
            verdict,
            trace: Ok(Vec::new()),
            height: None,
            rests_on_guesses: false,
            remarks: Vec::new(),
            variable: None,
            most_frames: None,
            recursion: None,
            models: Vec::new(),
        }
    }

    pub(crate) fn unknown(model: &Lowered, location: LocationId, reason: Reason) -> Finding {
        let (site, source) = (model.sites()[location].clone(), model.source.clone());
        let variable = model.variable_name().map(String::from);
        Finding { variable, ..Finding::new(site, source, Verdict::Unknown(reason)) }
    }
}

/// A name without the `#2` that tells the copies of one location apart.
pub fn stem(name: &str) -> &str {
    let copy = name.rsplit_once('#').filter(|(_, number)| number.parse::<u32>().is_ok());
    copy.map_or(name, |(stem, _)| stem)
}

fn may_guess(entry: &Entry) -> bool {
    match &entry.happening {
        Happening::Step(step) => step.is_guess,
        Happening::Omitted => true,
        Happening::Repeat { .. } | Happening::Again(_) => false,
    }
}

/// The finding for each location that the solvers were asked about.
pub fn findings(model: &Lowered, solved: &Solved, budget: &Budget) -> Vec<Finding> {
    let checker = match solved.checker() {
        Ok(checker) => checker,
        Err(flaw) => {
            let unknown = |it: &(_, _)| Finding::unknown(model, it.0, Reason::of_flaw(&flaw));
            return solved.claims.iter().map(unknown).collect();
        }
    };
    let claim = |index: Option<usize>| index.map(|index| &solved.contents.claims[index]);
    let claims: Vec<_> = solved.claims.iter().map(|it| (it.0, claim(it.1))).collect();
    let reason = Reason::of_outcome(&solved.outcome);
    let mut findings = findings_of(&checker, &claims, &reason, budget);

    let open: Vec<_> = claims.iter().filter(|it| it.1.is_none()).map(|it| it.0).collect();
    let asked = solved.latest().filter(|_| !open.is_empty() && reason == Reason::NotMonotone);
    let causes = asked.and_then(|translation| causes(translation, &open, budget).ok());
    let unclaimed = findings.iter_mut().zip(&claims).filter(|(_, (_, claim))| claim.is_none());
    for ((finding, _), causes) in unclaimed.zip(causes.into_iter().flatten()) {
        finding.remarks = causes;
    }
    findings
}

/// Checks and explains each claim. If the budget ends, verdicts stay and explanations are left out.
/// A location without a claim is unknown for `reason`.
pub fn findings_of(
    checker: &Checker,
    claims: &[(LocationId, Option<&Claim>)],
    reason: &Reason,
    budget: &Budget,
) -> Vec<Finding> {
    let Checker { translation, runs, ids, .. } = checker;
    let reachable = claims.iter().filter(|it| matches!(it.1, Some(Claim::Reachable { .. })));
    let allowance =
        (STRETCHES_IN_ALL / reachable.count().max(1)).clamp(STRETCHES_IN_ONE.0, STRETCHES_IN_ONE.1);
    let mut explainer = Explainer::new(checker, budget);
    let explain = |&(location, claim): &(LocationId, Option<&Claim>)| {
        let mut finding = Finding::unknown(translation.model, location, reason.clone());
        let Some(claim) = claim else { return finding };
        finding.verdict = match (checker.check(claim, location, budget), claim) {
            (Err(flaw), _) => Verdict::Unknown(Reason::of_flaw(&flaw)),
            (Ok(()), &Claim::Unreachable { invariant, .. }) => {
                if budget.poll().is_ok() {
                    finding.add_proof(&mut explainer, location, invariant);
                }
                if finding.remarks.is_empty() {
                    finding.remarks.push(plain_remark(finding.site.kind, finding.site.span));
                }
                Verdict::Unreachable
            }
            (Ok(()), Claim::Reachable { start, run, least, .. }) => {
                let write = |()| trace(translation, runs, ids[*run], start, allowance, budget);
                finding.trace = budget.poll().and_then(write).map_err(Stop::limit);
                finding.rests_on_guesses = !translation.model.guesses.is_empty()
                    && finding.trace.as_ref().map_or(true, |trace| trace.iter().any(may_guess));
                finding.add_height(translation, runs.shape(ids[*run]));
                Verdict::Reachable { start: start.to_big(), is_least: least.is_some() }
            }
        };
        finding
    };
    claims.iter().map(explain).collect()
}

/// The solvers' evidence without the claims that failed their check in [`findings`].
pub fn proved_claims(
    Solved { mut contents, claims, .. }: Solved,
    findings: &[Finding],
) -> CertificateBody {
    let claimed = claims.iter().zip(findings).filter(|((_, claim), _)| claim.is_some());
    let mut holds = claimed.map(|(_, it)| !matches!(it.verdict, Verdict::Unknown(_)));
    contents.claims.retain(|_| holds.next() == Some(true));
    contents
}
