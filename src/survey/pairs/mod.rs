//! Checks that each function leaves a lock, or any other pair, the same way on all its returns.
//!
//! The functions are judged one at a time, callees first. The model of one has the count as its
//! integer, and for each call a **contract**: how the callee changes the count, by the sign of its
//! result. So a wrapper needs no special case, and each model is as small as one function.

mod blind_spots;
mod effects;
mod faults;
mod guarded;
mod hazards;
mod judging;
mod kinds;
mod outcomes;
mod owners;

use self::effects::{Effect, Effects, TRUE_READING};
use self::guarded::Guarded;
use self::hazards::Cancellation;
use self::judging::Judgement;
pub use self::kinds::Kinds;
use self::owners::{Owner, Resource, Tally};
use super::Project;
use super::caveats::Notes;
use super::examiner::Examiner;
use super::written::named;
use crate::base::graph::{Map, Set};
use crate::c::analysis::{Analysis, Cache};
use crate::c::problem::Doubt;
use crate::c::program::{FunctionId, VariableId};
use crate::model::location::SiteKind;
use crate::show::explain::findings::{Finding, Reason, Verdict};

/// The contracts of functions that call each other are judged at most so many times.
const MOST_PASSES: usize = 4;

/// The one finding about a function, and the effects of its calls that it was judged with.
struct Audit {
    effects: Effects,
    finding: Option<Finding>,
    /// The counts whose change is not known to its callers.
    doubts: Vec<(Tally, Reason)>,
}

struct Auditor<'a> {
    examiner: &'a Examiner<'a>,
    analysis: &'a Analysis,
    /// What a call of each function that is judged so far does to each count.
    summaries: Map<FunctionId, Map<Tally, Effect>>,
    cancellation: Cancellation,
    guarded: Guarded,
    /// For a pointer to a lock, the functions that may make it point to another.
    switchers: Cache<VariableId, Set<FunctionId>>,
}

impl Auditor<'_> {
    fn name(&self, function: FunctionId, tally: &Tally) -> String {
        let program = &self.analysis.program;
        match (tally.resource, tally.owner) {
            (Resource::Pair(index), _) => {
                self.examiner.project.request.pairs[index].up.function.clone()
            }
            (_, Owner::Cell(cell)) if !program.variables[cell].is_temporary => {
                program.variables[cell].name.clone()
            }
            (_, Owner::Argument(index)) => {
                program.variables[program.functions[function].parameters[index]].name.clone()
            }
            (_, Owner::Cell(_) | Owner::Anonymous) => "lock".into(),
        }
    }

    /// Whether two counts that change in opposite directions may be one lock in some runs.
    fn may_cancel_out(&self, summary: &Map<Tally, Effect>) -> bool {
        let is_chosen =
            |it: &Tally| it.owner.is_chosen(self.analysis) || it.owner == Owner::Anonymous;
        let with =
            |sign| summary.iter().filter(move |(_, effect)| effect.changes_by(sign)).map(|it| it.0);
        with(1).any(|up| {
            with(-1).any(|down| {
                up != down && up.resource == down.resource && (is_chosen(up) || is_chosen(down))
            })
        })
    }

    /// One finding for all counts of a function, and what its callers can rely on.
    fn audit(&self, function: FunctionId, effects: Effects) -> (Audit, Map<Tally, Effect>) {
        let demanded = self.examiner.project.balanced.get(&function);
        let (mut findings, mut summary, mut doubts) = (Vec::new(), Map::default(), Vec::new());
        for (tally, calls) in &effects {
            let judgement = self.judge(function, tally, calls);
            match &judgement {
                Ok(Some(Judgement { effect: Some(effect), .. })) => {
                    _ = summary.insert(tally.clone(), effect.clone())
                }
                Ok(_) => {}
                Err(reason) => doubts.push((tally.clone(), reason.clone())),
            }
            if let Some(provisos) = demanded {
                let finding = self.demand(function, tally, calls, provisos);
                // What the user allows is no fault, so it excuses no caller.
                if finding.as_ref().is_ok_and(|it| it.verdict == Verdict::Unreachable)
                    && let Some(effect) = summary.get_mut(tally).filter(|it| it.is_faulty())
                {
                    *effect = Effect::sound(effect.reading(TRUE_READING).clone());
                }
                findings.push(finding);
            } else if let Some(judgement) = judgement.transpose() {
                findings.push(judgement.map(|it| it.finding));
            }
        }
        let any_lock = Tally { resource: Resource::Lock, owner: Owner::Anonymous, object: None };
        if self.may_cancel_out(&summary) {
            let what = "it releases a lock under another name than it took, and one of the two \
                        is chosen as it runs";
            findings.retain(|it| it.as_ref().is_ok_and(|it| it.verdict == Verdict::Unreachable));
            findings.push(Err(Reason::Doubtful(what.into())));
            doubts.extend(summary.drain(..).map(|it| (it.0, Reason::Doubtful(what.into()))));
        }
        if let Some(provisos) = demanded
            && effects.is_empty()
        {
            findings.push(self.demand(function, &any_lock, &Map::default(), provisos));
        }
        (Audit { effects, finding: self.worst(function, findings), doubts }, summary)
    }

    /// The first of the worst findings about a function, with the models of them all.
    fn worst(
        &self,
        function: FunctionId,
        findings: Vec<Result<Finding, Reason>>,
    ) -> Option<Finding> {
        let name = format!("balanced@{}", self.analysis.name(function));
        let unknown =
            |reason| self.examiner.unknown(name.clone(), SiteKind::Balance, function, reason);
        let findings: Vec<Finding> =
            findings.into_iter().map(|it| it.unwrap_or_else(unknown)).collect();
        let models: Set<_> = findings.iter().flat_map(|it| it.models.clone()).collect();
        let rank = |it: &Finding| {
            (matches!(it.verdict, Verdict::Reachable { .. }), it.verdict != Verdict::Unreachable)
        };
        let worst = findings.into_iter().rev().max_by_key(rank)?;
        let site = unknown(Reason::TooHard).site;
        Some(Finding { site, models: models.into_iter().collect(), ..named(worst, &name) })
    }

    /// Audits each function for which the effects of its calls have changed, and returns those.
    fn pass(
        &mut self,
        order: &Set<FunctionId>,
        audits: &mut Map<FunctionId, Audit>,
    ) -> Vec<FunctionId> {
        let mut changed = Vec::new();
        for &function in order {
            let effects = self.judged_effects(function);
            let is_new = match audits.get(&function) {
                Some(audit) => audit.effects != effects,
                None => {
                    !effects.is_empty() || self.examiner.project.balanced.contains_key(&function)
                }
            };
            if is_new {
                let name = self.analysis.name(function);
                self.examiner.budget().announce(format_args!("the locks of `{name}`"));
                let (audit, summary) = self.audit(function, effects);
                audits.insert(function, audit);
                self.summaries.insert(function, summary);
                changed.push(function);
            }
        }
        changed
    }
}

/// The functions to judge, callees first.
fn order(project: &Project) -> Set<FunctionId> {
    if project.pairs.0.is_empty() && project.balanced.is_empty() {
        return Set::default();
    }
    let analysis = &project.analysis;
    let graph = &analysis.calls.graph;
    let reached = analysis.reached.iter().copied();
    let needed = graph.reach(reached.clone().filter(|&it| project.asks_about("balanced", it)));
    let mut order: Set<FunctionId> = graph.finished().into_iter().chain(reached).collect();
    order.retain(|it| {
        needed.contains(it)
            && (!project.pairs.0.contains_key(it) || analysis.program.functions[*it].body.is_some())
            && !analysis.program.functions[*it].is_stand_in
    });
    order
}

fn add_caveats(auditor: &Auditor, audits: &Map<FunctionId, Audit>, notes: &mut Notes) {
    let Examiner { project, analysis, .. } = *auditor.examiner;
    for (&function, audit) in audits {
        if audit.effects.is_empty() && project.balanced.contains_key(&function) {
            let doubt = Doubt::NothingCounted(analysis.name(function).into());
            notes.doubts.push((analysis.program.functions[function].span, doubt));
        }
    }
    if audits.values().any(|audit| !audit.effects.is_empty()) {
        notes.assume(
            "a lock that blocks is taken, and a wrapper is not handed null for it; code without \
             a body leaves locks, and the flags that decide about them, as they are, but behind a \
             pointer it does what the other functions there do. Races, the order of locks, and two \
             objects of one type are not checked",
        );
    }
    for (&function, (own, _)) in project.pairs.0.iter().filter(|it| analysis.reached.contains(it.0))
    {
        let (judged, name) = (auditor.judged_effects(function), auditor.name(function, own));
        let is_left_to_pair = |it: &Tally| it.resource != own.resource && !judged.contains_key(it);
        if auditor.effects(function).keys().any(is_left_to_pair) {
            notes.assume(format!("`{name}` and its partner both skip their lock, or neither does"));
        }
    }
    let uses = |name: &str| {
        !audits.is_empty() && analysis.program.functions.values().any(|it| it.name == name)
    };
    if uses("pthread_cancel") {
        notes.assume("no thread is cancelled while it holds a lock");
    }
    if uses("pthread_mutexattr_setrobust") {
        notes.assume("no thread ends while it holds a robust lock");
    }
    if audits.keys().any(|it| analysis.endings.may_jump.contains(it)) {
        notes.assume("neither code without a body nor a signal jumps past a lock that is held");
    }
}

pub fn check(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    let (analysis, order) = (examiner.analysis, order(examiner.project));
    if order.is_empty() {
        return Vec::new();
    }
    let mut auditor = Auditor {
        examiner,
        analysis,
        summaries: Map::default(),
        cancellation: Cancellation::new(analysis),
        guarded: Guarded::new(analysis),
        switchers: Cache::new(),
    };
    let mut audits = Map::default();
    let mut unsettled = Vec::new();
    for _ in 0..MOST_PASSES {
        unsettled = auditor.pass(&order, &mut audits);
        if unsettled.is_empty() {
            break;
        }
    }
    add_caveats(&auditor, &audits, notes);
    let (spots, mut findings) = (auditor.blind_spots(&audits), Vec::new());
    for &function in &order {
        let audit = audits.get(&function);
        // A contract that never settles proves nothing.
        let objection = match unsettled.contains(&function) {
            true => Some(Reason::TooHard),
            false => auditor.objection(function, audit, &spots),
        };
        let own = audit.and_then(|it| it.finding.clone()).map(Ok);
        findings
            .extend(auditor.worst(function, own.into_iter().chain(objection.map(Err)).collect()));
    }
    // A function in a header is there once for each file that uses it.
    findings
        .sort_by_key(|it| (it.site.span, it.site.name.clone(), it.verdict == Verdict::Unreachable));
    findings.dedup_by_key(|it| (it.site.span, it.site.name.clone()));
    findings
}
