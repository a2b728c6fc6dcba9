//! Has one question answered, and asks it again with more in the model while that may help.
//!
//! A first model follows little besides the counter. A proof about it holds. A run may rest on
//! guesses, and each guess says what was left out: a field, a callee, the callers. Those go into
//! the next model, until a run needs no more of them or the models get too large.

use std::sync::Arc;

use super::Project;
use super::oracle::Oracle;
use crate::base::budget::{Budget, Limits, Stop};
use crate::base::graph::{Map, Set};
use crate::c::analysis::Analysis;
use crate::c::analysis::instances::Interest;
use crate::c::analysis::stores::Family;
use crate::c::model::{Reduction, reduce};
use crate::c::problem::NoModel;
use crate::c::program::FunctionId;
use crate::c::program::statement::Goal;
use crate::c::program::value::Cause;
use crate::c::question::{Question, Stakes};
use crate::model::location::{LocationId, Site, SiteKind};
use crate::model::source::Span;
use crate::show::explain::findings::{Finding, Reason, Verdict};
use crate::show::explain::trace::Entry;

/// No model with more lines is put to the engine, but for the first one of `--counter`.
const MOST_LINES: usize = 40_000;

/// So many callees are followed at once for setting a variable.
const MOST_WRITERS: usize = 64;

/// A first model gets this much more work for each of its lines.
const TICKS_PER_LINE: u64 = 200;

/// What one question may cost.
struct Allowance {
    /// The lines of all its larger models together.
    lines: usize,
    /// The variables and callees that they may follow.
    details: usize,

    /// The work on its first model and on each larger one, in ticks of a budget.
    first: u64,
    later: u64,
}

fn allowance(stakes: Stakes) -> Allowance {
    match stakes {
        Stakes::Low => Allowance { lines: 1_500, details: 6, first: 200_000, later: 100_000 },
        Stakes::Modest => Allowance { lines: 4_000, details: 8, first: 1_000_000, later: 200_000 },
        Stakes::Usual => Allowance { lines: 12_000, details: 16, first: 2_000_000, later: 400_000 },
        Stakes::High => {
            Allowance { lines: 30_000, details: 1_000, first: 20_000_000, later: 10_000_000 }
        }
    }
}

/// What a location stands for, and where. Its copies in a model share one key.
pub type Key = (Goal, Span);

#[derive(Clone)]
pub struct Answer {
    pub finding: Finding,
    pub model: Arc<Reduction>,
}

pub type Answers = Map<Key, Answer>;

pub struct Examiner<'e> {
    pub project: &'e Project,
    pub analysis: &'e Analysis,
    oracle: &'e Oracle<'e>,
    pub limits: Limits,
}

pub fn key((goal, span): Key) -> Key {
    match goal {
        Goal::Moved | Goal::Entered | Goal::Floor => (goal, Span::default()),
        _ => (goal, span),
    }
}

impl Answer {
    pub fn is_reachable(&self) -> bool {
        matches!(self.finding.verdict, Verdict::Reachable { .. })
    }

    pub fn is_proved(&self) -> bool {
        self.finding.verdict == Verdict::Unreachable
    }

    pub fn trace(&self) -> &[Entry] {
        self.finding.trace.as_deref().unwrap_or_default()
    }

    /// Why some steps of its run are guesses.
    pub fn causes<'a>(&'a self, entries: &'a [Entry]) -> impl Iterator<Item = Cause> {
        let steps = entries.iter().filter_map(Entry::step);
        steps.flat_map(|step| self.model.causes.get(&step.edge?)).flatten().copied()
    }

    /// All of them.
    pub fn all_causes(&self) -> Vec<Cause> {
        self.causes(self.trace()).collect()
    }

    /// Of two copies of a location, the one with the greater rank speaks for both.
    fn rank(&self) -> impl Ord + use<> {
        let finding = &self.finding;
        (
            self.is_reachable(),
            !self.is_proved(),
            !finding.rests_on_guesses,
            finding.most_frames.clone(),
        )
    }
}

/// The functions that are called in any state: the entries, and those that others than these call.
pub fn roots_of(
    analysis: &Analysis,
    inside: &Set<FunctionId>,
    is_root: impl Fn(FunctionId) -> bool,
) -> Vec<FunctionId> {
    let is_called_from_elsewhere = |&function: &FunctionId| {
        is_root(function)
            || analysis
                .calls
                .to(function)
                .any(|it| analysis.reached.contains(&it.caller) && !inside.contains(&it.caller))
    };
    inside.iter().copied().filter(is_called_from_elsewhere).collect()
}

/// Follows what some guesses were about. Returns whether any of that is new.
pub fn widen(
    analysis: &Analysis,
    question: &mut Question,
    causes: impl IntoIterator<Item = Cause>,
) -> bool {
    let before = (question.focus.len(), question.inside.len());
    for cause in causes {
        match cause {
            Cause::Cell(_) | Cause::Callee(_) => _ = question.focus.insert(cause),
            Cause::Caller(root) => {
                let callers = analysis.calls.to(root).map(|link| link.caller);
                question.inside.extend(callers.filter(|it| analysis.reached.contains(it)));
            }
            Cause::Input | Cause::Lost | Cause::Instance => {}
        }
    }
    if question.inside.len() > before.1 {
        let is_root = |it: FunctionId| match question.inside.get_index_of(&it) {
            Some(index) if index < before.1 && !question.roots.contains(&it) => false,
            _ => analysis.starts_runs(it),
        };
        question.roots = roots_of(analysis, &question.inside, is_root);
    }
    before != (question.focus.len(), question.inside.len())
}

/// Where a run lets a callee set a followed variable, all callees that may do so come first. The
/// other guesses wait, as most of them go away with these.
fn urgent(analysis: &Analysis, question: &Question, causes: Vec<Cause>) -> Vec<Cause> {
    let mut writers = Vec::new();
    for &followed in question.focus.iter().filter(|_| question.stakes == Stakes::High) {
        let Cause::Cell(cell) = followed else { continue };
        let instances =
            analysis.instances(&Family::of(cell, question.spares(cell)), Interest::Values);
        let writes = |it: &FunctionId| instances.usages.get(it).is_some_and(|it| it.writes());
        if causes.iter().any(|it| matches!(it, Cause::Callee(it) if writes(it))) {
            let during = analysis.calls.graph.reach(question.inside.iter().copied());
            writers.extend(during.into_iter().filter(writes).map(Cause::Callee));
        }
    }
    writers.retain(|it| !question.focus.contains(it));
    if writers.is_empty() || writers.len() > MOST_WRITERS { causes } else { writers }
}

impl<'e> Examiner<'e> {
    pub fn new(project: &'e Project, oracle: &'e Oracle<'e>, limits: Limits) -> Examiner<'e> {
        Examiner { project, analysis: &project.analysis, oracle, limits }
    }

    pub fn budget(&self) -> Budget {
        Budget::new(self.limits)
    }

    /// A finding without a verdict, at a function's name.
    pub fn unknown(
        &self,
        name: String,
        kind: SiteKind,
        function: FunctionId,
        reason: Reason,
    ) -> Finding {
        let span = self.project.places.span(self.analysis.program.functions[function].span);
        Finding::new(
            Site { name, kind, span },
            self.project.source().clone(),
            Verdict::Unknown(reason),
        )
    }

    /// A few words on a question, for the log.
    fn describe(&self, question: &Question) -> String {
        let first = question.inside.first().map_or("", |&it| self.analysis.name(it));
        let counter = question.counter.as_ref().map_or("no counter", |it| &it.name);
        let (functions, details) = (question.inside.len(), question.focus.len());
        format!("`{first}` in {functions} functions, with {counter} and {details} details")
    }

    pub fn model(&self, question: &Question) -> Result<Arc<Reduction>, Reason> {
        let Project { analysis, places, underflow, written, .. } = self.project;
        let make =
            || reduce(analysis, places, question, *underflow && written.is_some(), self.limits);
        let model = self
            .budget()
            .logged(format_args!("model {}", self.describe(question)), make)
            .map_err(|failure| match failure {
            NoModel::Stopped(Stop::Spent) => Reason::TooHard,
            NoModel::Stopped(stop) => Reason::Limit(stop.limit()),
            NoModel::Refused(complaint) => Reason::Unreadable(complaint.problem.to_string()),
        })?;
        match &model.refusal {
            Some((span, why)) => {
                let place = places.line(*span).map(|(file, line, _)| format!(", at {file}:{line}"));
                Err(Reason::Unreadable(format!("{why}{}", place.unwrap_or_default())))
            }
            None => Ok(Arc::new(model)),
        }
    }

    /// The answers about those locations of a model that are `wanted`. Work beyond `effort` is
    /// given up.
    pub fn answer(
        &self,
        model: &Arc<Reduction>,
        wanted: &dyn Fn(Key) -> bool,
        effort: Option<u64>,
    ) -> Answers {
        let locations: Vec<LocationId> =
            model.goals.ids().filter(|&id| wanted(key(model.goals[id]))).collect();
        let mut answers = Answers::default();
        if locations.is_empty() {
            return answers;
        }

        let ask =
            || self.oracle.ask(&model.lowered, model.text.text(), &locations, effort, self.limits);
        let findings = self.budget().logged(format_args!("answer, on {} lines", model.size), ask);
        for (location, finding) in locations.into_iter().zip(findings) {
            let (key, answer) =
                (key(model.goals[location]), Answer { finding, model: model.clone() });
            if answers.get(&key).is_none_or(|known| known.rank() < answer.rank()) {
                answers.insert(key, answer);
            }
        }
        answers
    }

    pub fn ask(
        &self,
        question: &Question,
        wanted: &dyn Fn(Key) -> bool,
    ) -> Result<Answers, Reason> {
        let (model, allowance) = (self.model(question)?, allowance(question.stakes));
        let is_hunch = question.stakes == Stakes::Low && question.counter.is_some();
        if model.size > if is_hunch { allowance.lines } else { MOST_LINES } {
            return Err(Reason::TooHard);
        }
        Ok(self.answer(&model, wanted, Some(allowance.first + TICKS_PER_LINE * model.size as u64)))
    }

    /// Asks again about the reachable locations, with what `hints` finds in their runs. An answer
    /// stays if a larger model gives none.
    pub fn refine(
        &self,
        question: &mut Question,
        answers: &mut Answers,
        hints: &dyn Fn(&Answer) -> Vec<Cause>,
    ) {
        let (allowance, first_details) = (allowance(question.stakes), question.focus.len());
        let (mut lines, mut open) = (0, answers.keys().copied().collect::<Set<Key>>());
        loop {
            open.retain(|key| answers[key].is_reachable());
            // A wider model is no smaller than the last.
            let last = open.iter().map(|key| answers[key].model.size).max().unwrap_or(0);
            if lines + last > allowance.lines {
                return;
            }
            let mut wider = question.clone();
            let causes = urgent(
                self.analysis,
                question,
                open.iter().flat_map(|key| hints(&answers[key])).collect(),
            );
            if !widen(self.analysis, &mut wider, causes)
                || wider.focus.len() > allowance.details + first_details
            {
                return;
            }
            let Ok(model) = self.model(&wider) else { return };
            lines += model.size;
            if lines > allowance.lines {
                return;
            }
            let better = self.answer(&model, &|key| open.contains(&key), Some(allowance.later));
            open.retain(|key| {
                better.get(key).is_some_and(|it| it.is_proved() || it.is_reachable())
            });
            answers.extend(better.into_iter().filter(|(key, _)| open.contains(key)));
            *question = wider;
        }
    }

    /// Asks, and refines.
    pub fn pursue(
        &self,
        question: &mut Question,
        wanted: &dyn Fn(Key) -> bool,
        hints: &dyn Fn(&Answer) -> Vec<Cause>,
    ) -> Result<Answers, Reason> {
        let mut answers = self.ask(question, wanted)?;
        self.refine(question, &mut answers, hints);
        Ok(answers)
    }
}
