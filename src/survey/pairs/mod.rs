//! Checks that each function leaves a lock, or any other pair, the same way on all its returns.
//!
//! The functions are judged one at a time, callees first. The model of one has the count as its
//! integer, and for each call a **contract**: how the callee changes the count, by the sign of its
//! result. So a wrapper needs no special case, and each model is as small as one function.

mod keys;
mod outcomes;

pub use self::keys::Kinds;
use self::keys::{Owner, Resource, Tally, in_caller};
use self::outcomes::{Habits, Outcomes};
use super::Project;
use super::caveats::Notes;
use super::examiner::{Answer, Examiner, Key};
use super::written::named;
use crate::c::analysis::Analysis;
use crate::c::problem::Doubt;
use crate::c::program::graph::{Map, Set};
use crate::c::program::statement::{Goal, walk};
use crate::c::program::value::Cause;
use crate::c::program::{CallId, FunctionId};
use crate::c::question::{Checks, Contract, Count, Opening, Proviso, Question};
use crate::model::location::SiteKind;
use crate::model::source::Span;
use crate::show::explain::bounds::Remark;
use crate::show::explain::findings::{Finding, Reason, Verdict};
use crate::show::explain::steps::StepKind;
use crate::show::explain::trace::Entry;

/// The contracts of functions that call each other are judged at most so many times.
const MOST_PASSES: usize = 4;

/// A call of a faulty function has at most so many readings.
const MOST_READINGS: usize = 4;

/// The index of the reading that says what a faulty function really does.
const TRUE_READING: usize = 1;

/// What a call does to a count. If the callee is at fault, it has several readings.
#[derive(Clone, PartialEq)]
struct Effect {
    /// The one that blames the caller least comes first, and the true one second.
    readings: Vec<Contract>,
}

/// For each count, the calls of one function that change it.
type Effects = Map<Tally, Map<CallId, Effect>>;

/// The verdict on one count in one function.
struct Judgement {
    finding: Finding,
    effect: Option<Effect>,
}

/// The one finding about a function, and the effects of its calls that it was judged with.
struct Audit {
    effects: Effects,
    finding: Option<Finding>,
}

struct Auditor<'a> {
    examiner: &'a Examiner<'a>,
    analysis: &'a Analysis,
    /// What a call of each function that is judged so far does to each count.
    summaries: Map<FunctionId, Map<Tally, Effect>>,
}

/// Adds the changes of each two clauses that can hold for the same result.
fn sum(first: &Contract, second: &Contract) -> Contract {
    let mut clauses = Vec::new();
    for &(test, change) in &first.0 {
        for &(other_test, other_change) in &second.0 {
            if test.is_none() || other_test.is_none() || test == other_test {
                clauses.push((test.or(other_test), change + other_change));
            }
        }
    }
    Contract(clauses)
}

impl Effect {
    fn sound(contract: Contract) -> Effect {
        Effect { readings: vec![contract] }
    }

    /// The effect of a function whose returns disagree. Besides the true reading, it has one for
    /// each of its `changes`, as if it always made that.
    fn faulty(truth: Contract, changes: &[i8]) -> Effect {
        let always = |&change: &i8| Contract(vec![(None, change.into())]);
        let mut readings: Vec<Contract> = changes.iter().map(always).collect();
        readings.insert(TRUE_READING, truth);
        readings.truncate(MOST_READINGS);
        Effect { readings }
    }

    fn is_faulty(&self) -> bool {
        self.readings.len() > 1
    }

    /// The effect of a call that changes one count under two names.
    fn plus(&self, other: &Effect) -> Effect {
        let count = self.readings.len().max(other.readings.len());
        let sums = (0..count).map(|index| sum(self.reading(index), other.reading(index)));
        Effect { readings: sums.collect() }
    }

    /// The reading with this index, or else the last.
    fn reading(&self, index: usize) -> &Contract {
        &self.readings[index.min(self.readings.len() - 1)]
    }

    fn changes_by(&self, sign: i128) -> bool {
        self.readings.iter().flat_map(|it| &it.0).any(|(_, change)| change.signum() == sign)
    }
}

impl Auditor<'_> {
    /// The calls of a function that change a count.
    fn effects(&self, function: FunctionId) -> Effects {
        let analysis = self.analysis;
        let mut effects = Effects::default();
        walk(analysis.program.body(function), &mut |statement| {
            let Some((call, callee)) = statement.call().zip(statement.callee()) else { return };
            let mut add = |(resource, owner): Tally, effect: Effect| {
                let tally = (resource, in_caller(analysis, function, call, owner));
                let calls = effects.entry(tally).or_default();
                calls.entry(call.id).and_modify(|it| *it = it.plus(&effect)).or_insert(effect);
            };
            if let Some((tally, contract)) = self.examiner.project.pairs.0.get(&callee) {
                add(*tally, Effect::sound(contract.clone()));
            }
            let is_by_name = analysis.calls.links.get(&call.id).is_some_and(|link| !link.is_guess);
            if is_by_name && let Some(summary) = self.summaries.get(&callee) {
                for (tally, effect) in summary {
                    add(*tally, effect.clone());
                }
            }
        });
        effects
    }

    fn name(&self, function: FunctionId, (resource, owner): Tally) -> String {
        let program = &self.analysis.program;
        match (resource, owner) {
            (Resource::Pair(index), _) => {
                self.examiner.project.request.pairs[index].up.function.clone()
            }
            (_, Owner::Cell(cell)) => program.variables[cell].name.clone(),
            (_, Owner::Argument(index)) => {
                program.variables[program.functions[function].parameters[index]].name.clone()
            }
            (_, Owner::Anonymous) => "lock".into(),
        }
    }

    fn question(
        &self,
        function: FunctionId,
        tally: Tally,
        contracts: Map<CallId, Contract>,
        provisos: Vec<Proviso>,
    ) -> Question {
        let focus = provisos.iter().filter_map(Proviso::cell).map(Cause::Cell).collect();
        Question {
            roots: vec![function],
            opening: Opening::Anytime,
            count: Some(Count {
                name: self.name(function, tally),
                contracts,
                tells_outcomes: false,
            }),
            checks: Checks {
                balanced: [(function, provisos)].into_iter().collect(),
                ..Checks::default()
            },
            fixed: self.examiner.project.fixed.clone(),
            focus,
            ..Question::default()
        }
    }

    /// What the function and its callers do with a count elsewhere.
    fn habits(
        &self,
        function: FunctionId,
        tally: Tally,
        calls: &Map<CallId, Effect>,
    ) -> Habits<'_> {
        let is_same = |(resource, owner): Tally| {
            resource == tally.0 && (owner == tally.1 || !matches!(tally.1, Owner::Cell(_)))
        };
        let callers: Set<FunctionId> =
            self.analysis.calls.to(function).map(|link| link.caller).collect();
        let has_callers = !callers.is_empty();
        let around =
            callers.into_iter().flat_map(|caller| self.effects(caller)).filter(|it| is_same(it.0));
        let around: Vec<Effect> = around.flat_map(|(_, calls)| calls.into_values()).collect();
        Habits {
            result: &self.analysis.program.functions[function].signature.result,
            is_meant_to_hold: !calls.values().any(|it| it.changes_by(-1))
                || around.iter().any(|it| it.changes_by(-1)),
            may_be_held: around.iter().any(|it| it.changes_by(1)),
            is_told_by_data: has_callers
                && around.iter().all(|it| it.is_faulty() || !it.changes_by(1)),
        }
    }

    /// All outcomes of a function, and an answer that names all models they rest on. While the
    /// outcomes disagree, the model follows more of what may rule some of them out.
    fn outcomes(
        &self,
        mut question: Question,
        habits: Habits,
    ) -> Result<(Outcomes, Answer), Reason> {
        let is_promising = |cause: &Cause| match *cause {
            Cause::Callee(callee) => self.analysis.is_small(callee),
            _ => true,
        };
        let hints =
            |answer: &Answer| answer.all_causes().into_iter().filter(is_promising).collect();
        let mut answers = self.examiner.ask(&question, &is_balance)?;
        if !answers.values().all(Answer::is_proved) {
            if let Some(count) = &mut question.count {
                count.tells_outcomes = true;
            }
            answers = self.examiner.ask(&question, &is_outcome)?;
            if !Outcomes::new(&answers).agree(habits) {
                self.examiner.refine(&mut question, &mut answers, &hints);
            }
        }
        for answer in answers.values() {
            if let Verdict::Unknown(reason) = &answer.finding.verdict {
                return Err(reason.clone());
            }
        }
        let proved = answers.values().find(|it| it.is_proved());
        let mut proof = proved.or(answers.values().next()).ok_or(Reason::TooHard)?.clone();
        let models: Set<_> = answers.values().flat_map(|it| it.finding.models.clone()).collect();
        proof.finding.models = models.into_iter().collect();
        Ok((Outcomes::new(&answers), proof))
    }

    /// The `return` by which a run leaves a function, or else the function's closing brace.
    fn place_of_return(&self, function: FunctionId, answer: &Answer) -> Span {
        let mut steps = own_entries(answer).filter_map(|it| it.step());
        if let Some(last) = steps.find(|it| !matches!(it.kind, StepKind::Reach | StepKind::Check))
            && last.kind == StepKind::Jump
            && !last.text.starts_with("goto")
            && !last.text.starts_with("break")
        {
            return last.span;
        }
        self.examiner.project.places.span(self.analysis.program.functions[function].end)
    }

    /// The finding for a `bad` run that leaves the count up or down, beside a `good` one that does
    /// otherwise.
    fn fault(
        &self,
        function: FunctionId,
        tally: Tally,
        is_up: bool,
        bad: &Answer,
        good: Option<&Answer>,
    ) -> Finding {
        let Wording { change, bad_return, good_return } =
            Wording::new(tally.0, &self.name(function, tally), is_up);
        let mut remarks = Vec::new();
        if let Some(span) = place_of_change(bad, is_up) {
            remarks.push(Remark { span, text: change });
        }
        let returned = self.place_of_return(function, bad);
        match good.map(|it| self.place_of_return(function, it)) {
            Some(span) if span == returned => {
                remarks.push(Remark { span, text: format!("{bad_return} on some paths only") })
            }
            Some(span) => {
                remarks.push(Remark { span: returned, text: bad_return.into() });
                remarks.push(Remark { span, text: good_return.into() });
            }
            None => remarks.push(Remark { span: returned, text: bad_return.into() }),
        }
        Finding {
            remarks,
            rests_on_guesses: bad.finding.rests_on_guesses || bad.model.is_lean,
            ..bad.finding.clone()
        }
    }

    /// The judgement of a function whose outcomes disagree.
    fn convict(
        &self,
        function: FunctionId,
        tally: Tally,
        outcomes: &Outcomes,
        has_result: bool,
    ) -> Result<Judgement, Reason> {
        // The smallest change is taken to be the one that is meant.
        let mut changes = outcomes.changes();
        changes.sort_by_key(|it| (it.abs(), -it));
        let (change, good) = match changes[..] {
            [meant, odd, ..] => (odd, outcomes.shortest_run(meant)),
            [only] => (only, None),
            [] => return Err(Reason::TooHard),
        };
        let bad = outcomes.shortest_run(change).ok_or(Reason::TooHard)?;
        Ok(Judgement {
            finding: self.fault(function, tally, change > 0, bad, good),
            effect: Some(Effect::faulty(outcomes.contract(has_result), &changes)),
        })
    }

    /// The verdict on one count; `None` if a fault may be that of a callee alone.
    fn judge(
        &self,
        function: FunctionId,
        tally: Tally,
        calls: &Map<CallId, Effect>,
    ) -> Result<Option<Judgement>, Reason> {
        if calls.values().all(Effect::is_faulty) {
            return Ok(None);
        }
        let habits = self.habits(function, tally, calls);
        let has_result = habits.result.width().is_some();
        let outcomes_with = |read: &dyn Fn(&Effect) -> Contract| {
            let contracts = calls.iter().map(|(&id, effect)| (id, read(effect))).collect();
            self.outcomes(self.question(function, tally, contracts, vec![Proviso::Always]), habits)
        };
        let mut first = None;
        for reading in 0..calls.values().map(|it| it.readings.len()).max().unwrap_or(1) {
            let (outcomes, proof) = outcomes_with(&|it| it.reading(reading).clone())?;
            if outcomes.agree(habits) {
                return Ok(Some(acquit(&outcomes, proof, has_result)));
            }
            first.get_or_insert(outcomes);
        }
        // The runs that avoid a faulty callee must disagree too. An empty contract ends a run.
        if calls.values().any(Effect::is_faulty) {
            let if_sound = |it: &Effect| {
                if it.is_faulty() { Contract::default() } else { it.reading(0).clone() }
            };
            let (outcomes, _) = outcomes_with(&if_sound)?;
            if outcomes.agree(habits) {
                return Ok(None);
            }
        }
        if habits.is_told_by_data && calls.values().all(|it| !it.changes_by(1)) {
            let name = self.name(function, tally);
            return Err(Reason::Doubtful(format!(
                "on some paths it releases `{name}`, which neither it nor a caller is seen to take"
            )));
        }
        self.convict(function, tally, &first.unwrap_or_default(), has_result).map(Some)
    }

    /// The question of `--balanced`, which allows no change at all.
    fn demand(
        &self,
        function: FunctionId,
        tally: Tally,
        calls: &Map<CallId, Effect>,
        provisos: &[Proviso],
    ) -> Result<Finding, Reason> {
        let contracts = calls.iter().map(|(&id, it)| (id, it.reading(TRUE_READING).clone()));
        let mut question = self.question(function, tally, contracts.collect(), provisos.to_vec());
        let answers = self.examiner.pursue(&mut question, &is_balance, &Answer::all_causes)?;
        let answer = answers.into_values().next().ok_or(Reason::TooHard)?;
        let is_up = answer.trace().last().is_some_and(|it| it.after.is_positive());
        Ok(if answer.is_reachable() {
            self.fault(function, tally, is_up, &answer, None)
        } else {
            answer.finding
        })
    }

    /// One finding for all counts of a function, and what its callers can rely on.
    fn audit(
        &self,
        function: FunctionId,
        effects: &Effects,
    ) -> (Option<Finding>, Map<Tally, Effect>) {
        let demanded = self.examiner.project.balanced.get(&function);
        let mut findings = Vec::new();
        let mut summary = Map::default();
        for (&tally, calls) in effects {
            let judgement = self.judge(function, tally, calls);
            if let Ok(Some(Judgement { effect: Some(effect), .. })) = &judgement {
                summary.insert(tally, effect.clone());
            }
            if let Some(provisos) = demanded {
                findings.push(self.demand(function, tally, calls, provisos));
            } else if let Some(judgement) = judgement.transpose() {
                findings.push(judgement.map(|it| it.finding));
            }
        }
        let any_lock = (Resource::Lock, Owner::Anonymous);
        let locks = summary.keys().filter(|(resource, _)| *resource == Resource::Lock);
        if summary.contains_key(&any_lock) && locks.count() > 1 {
            let what =
                "it takes or releases a lock that is chosen as it runs, beside one that is named";
            findings.push(Err(Reason::Doubtful(what.into())));
        }
        if let Some(provisos) = demanded
            && effects.is_empty()
        {
            findings.push(self.demand(function, any_lock, &Map::default(), provisos));
        }
        (self.worst(function, findings), summary)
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
            let effects = self.effects(function);
            let is_new = match audits.get(&function) {
                Some(audit) => audit.effects != effects,
                None => {
                    !effects.is_empty() || self.examiner.project.balanced.contains_key(&function)
                }
            };
            if is_new {
                let name = self.analysis.name(function);
                self.examiner.budget().announce(format_args!("the locks of `{name}`"));
                let (finding, summary) = self.audit(function, &effects);
                audits.insert(function, Audit { effects, finding });
                self.summaries.insert(function, summary);
                changed.push(function);
            }
        }
        changed
    }
}

fn is_balance((goal, _): Key) -> bool {
    matches!(goal, Goal::Balanced(_))
}

fn is_outcome((goal, _): Key) -> bool {
    matches!(goal, Goal::Outcome { .. })
}

/// The judgement of a function whose outcomes agree.
fn acquit(outcomes: &Outcomes, proof: Answer, has_result: bool) -> Judgement {
    let changes_count = outcomes.changes().iter().any(|&it| it != 0);
    let finding = Finding {
        verdict: Verdict::Unreachable,
        trace: Ok(Vec::new()),
        rests_on_guesses: false,
        remarks: Vec::new(),
        ..proof.finding
    };
    Judgement {
        finding,
        effect: changes_count.then(|| Effect::sound(outcomes.contract(has_result))),
    }
}

/// The remarks at the three places of a fault.
struct Wording {
    change: String,
    bad_return: &'static str,
    good_return: &'static str,
}

impl Wording {
    fn new(resource: Resource, name: &str, is_up: bool) -> Wording {
        match (resource, is_up) {
            (Resource::Lock, true) => Wording {
                change: format!("`{name}` is taken here"),
                bad_return: "this return keeps it",
                good_return: "this return does not",
            },
            (Resource::Lock, false) => Wording {
                change: format!("`{name}` is released here"),
                bad_return: "this return has released it more often than taken",
                good_return: "this return has not",
            },
            (Resource::Pair(_), true) => Wording {
                change: format!("this call of `{name}` is not undone"),
                bad_return: "on the way to this return",
                good_return: "but on the way to this one",
            },
            (Resource::Pair(_), false) => Wording {
                change: format!("this undoes `{name}` once too often"),
                bad_return: "on the way to this return",
                good_return: "but not on the way to this one",
            },
        }
    }
}

/// The entries of a run in the function that is judged, the last first.
fn own_entries(answer: &Answer) -> impl Iterator<Item = &Entry> {
    let depth = answer.trace().last().map_or(0, |entry| entry.depth);
    answer.trace().iter().rev().filter(move |entry| entry.depth == depth)
}

/// Where a run last changes the count in a direction.
fn place_of_change(answer: &Answer, is_up: bool) -> Option<Span> {
    let is_change = |it: &&Entry| it.before != it.after && (it.before < it.after) == is_up;
    Some(own_entries(answer).find(is_change)?.step()?.span)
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
            && !project.pairs.0.contains_key(it)
            && !analysis.program.functions[*it].is_stand_in
    });
    order
}

fn add_caveats(project: &Project, audits: &Map<FunctionId, Audit>, notes: &mut Notes) {
    let analysis = &project.analysis;
    for (&function, audit) in audits {
        if audit.effects.is_empty() && project.balanced.contains_key(&function) {
            let doubt = Doubt::NothingCounted(analysis.name(function).into());
            notes.doubts.push((analysis.program.functions[function].span, doubt));
        }
    }
    if audits.values().any(|audit| !audit.effects.is_empty()) {
        notes.assume(
            "a lock that blocks is taken; code that is called through a pointer or has no body \
             leaves locks, and the flags that decide about them, as they are. Races, the order of \
             locks, and two objects of one type are not checked",
        );
    }
    let endings = &analysis.endings;
    if endings.landers.is_empty() && audits.keys().any(|it| endings.may_jump.contains(it)) {
        notes.assume("a call that never returns leaves no lock for others to wait for");
    }
}

pub fn check(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    let mut auditor = Auditor { examiner, analysis: examiner.analysis, summaries: Map::default() };
    let order = order(examiner.project);
    let mut audits = Map::default();
    let mut unsettled = Vec::new();
    for _ in 0..MOST_PASSES {
        unsettled = auditor.pass(&order, &mut audits);
        if unsettled.is_empty() {
            break;
        }
    }
    add_caveats(examiner.project, &audits, notes);
    let mut findings = Vec::new();
    for (function, audit) in audits {
        let Some(mut finding) = audit.finding else { continue };
        // A contract that never settles proves nothing.
        if unsettled.contains(&function) && finding.verdict == Verdict::Unreachable {
            finding = Finding::new(finding.site, finding.source, Verdict::Unknown(Reason::TooHard));
        }
        findings.push(finding);
    }
    findings.sort_by_key(|it| (it.site.span, it.verdict == Verdict::Unreachable));
    findings.dedup_by_key(|it| it.site.span);
    findings
}
