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

/// The contracts of functions that call each other are judged at most so many times.
const MOST_PASSES: usize = 4;

/// What a call does to a count. If the callee is at fault, it has several readings.
#[derive(Clone, PartialEq)]
struct Effect {
    /// The one that blames the caller least comes first, and the true one second.
    readings: Vec<Contract>,
}

type Effects = Map<Tally, Map<CallId, Effect>>;

/// The verdict on one count in one function.
struct Judgement {
    finding: Finding,
    effect: Option<Effect>,
}

struct Auditor<'a> {
    examiner: &'a Examiner<'a>,
    analysis: &'a Analysis,
    summaries: Map<FunctionId, Map<Tally, Effect>>,
}

impl Effect {
    fn is_faulty(&self) -> bool {
        self.readings.len() > 1
    }

    /// The effect of a call that changes one count under two names.
    fn plus(&self, other: &Effect) -> Effect {
        let sum = |index: usize| {
            let pairs = self
                .reading(index)
                .0
                .iter()
                .flat_map(|a| other.reading(index).0.iter().map(move |b| (a, b)));
            let fitting = pairs.filter(|(a, b)| a.0.zip(b.0).is_none_or(|(a, b)| a == b));
            Contract(fitting.map(|(a, b)| (a.0.or(b.0), a.1 + b.1)).collect())
        };
        Effect { readings: (0..self.readings.len().max(other.readings.len())).map(sum).collect() }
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
        let (analysis, mut effects) = (self.analysis, Effects::default());
        walk(analysis.program.body(function), &mut |statement| {
            let Some((call, callee)) = statement.call().zip(statement.callee()) else { return };
            let own = self
                .examiner
                .project
                .pairs
                .0
                .get(&callee)
                .map(|(tally, it)| (*tally, Effect { readings: vec![it.clone()] }));
            let is_named = analysis.calls.links.get(&call.id).is_some_and(|link| !link.is_guess);
            let inner = self.summaries.get(&callee).filter(|_| is_named).into_iter().flatten();
            for ((resource, owner), effect) in
                own.into_iter().chain(inner.map(|(tally, it)| (*tally, it.clone())))
            {
                let tally = (resource, in_caller(analysis, function, call, owner));
                let calls = effects.entry(tally).or_default();
                let sum = calls.get(&call.id).map(|known| known.plus(&effect));
                calls.insert(call.id, sum.unwrap_or(effect));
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
        let focus = provisos
            .iter()
            .filter_map(|it| {
                if let Proviso::Cell(cell, ..) = *it { Some(Cause::Cell(cell)) } else { None }
            })
            .collect();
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

    /// All outcomes, with what may rule some out followed for as long as they do not agree.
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
        let mut answers =
            self.examiner.ask(&question, &|(goal, _): Key| matches!(goal, Goal::Balanced(_)))?;
        if !answers.values().all(Answer::is_proved) {
            question.count.iter_mut().for_each(|count| count.tells_outcomes = true);
            answers = self
                .examiner
                .ask(&question, &|(goal, _): Key| matches!(goal, Goal::Outcome { .. }))?;
            if !Outcomes::new(&answers).agree(habits) {
                self.examiner.refine(&mut question, &mut answers, &hints);
            }
        }
        if let Some(Verdict::Unknown(reason)) = answers
            .values()
            .map(|it| &it.finding.verdict)
            .find(|it| matches!(it, Verdict::Unknown(_)))
        {
            return Err(reason.clone());
        }
        let mut proof = answers
            .values()
            .find(|it| it.is_proved())
            .or(answers.values().next())
            .ok_or(Reason::TooHard)?
            .clone();
        proof.finding.models = answers
            .values()
            .flat_map(|it| it.finding.models.clone())
            .collect::<Set<_>>()
            .into_iter()
            .collect();
        Ok((Outcomes::new(&answers), proof))
    }

    /// Where a run last changes the count in a direction, and where it returns.
    fn places(&self, function: FunctionId, answer: &Answer, is_up: bool) -> (Option<Span>, Span) {
        let own = answer.trace().last().map_or(0, |entry| entry.depth);
        let entries = || answer.trace().iter().rev().filter(|entry| entry.depth == own);
        let change = entries()
            .find(|it| it.before != it.after && (it.before < it.after) == is_up)
            .and_then(|it| it.step());
        let jump = entries()
            .filter_map(|it| it.step())
            .find(|it| !matches!(it.kind, StepKind::Reach | StepKind::Check));
        let end = self.examiner.project.places.span(self.analysis.program.functions[function].end);
        (
            change.map(|step| step.span),
            jump.filter(|it| {
                it.kind == StepKind::Jump
                    && !it.text.starts_with("goto")
                    && !it.text.starts_with("break")
            })
            .map_or(end, |it| it.span),
        )
    }

    /// The finding for a run that leaves the count changed, beside one that does otherwise.
    fn fault(
        &self,
        function: FunctionId,
        tally: Tally,
        (change, bad): (i8, &Answer),
        good: Option<&Answer>,
    ) -> Finding {
        let name = self.name(function, tally);
        let [step, kept, other] = match (tally.0, change > 0) {
            (Resource::Lock, true) => [
                format!("`{name}` is taken here"),
                "this return keeps it".into(),
                "this return does not".into(),
            ],
            (Resource::Lock, false) => [
                format!("`{name}` is released here"),
                "this return has released it more often than taken".into(),
                "this return has not".into(),
            ],
            (Resource::Pair(_), true) => [
                format!("this call of `{name}` is not undone"),
                "on the way to this return".into(),
                "but on the way to this one".into(),
            ],
            (Resource::Pair(_), false) => [
                format!("this undoes `{name}` once too often"),
                "on the way to this return".into(),
                "but not on the way to this one".into(),
            ],
        };
        let (stepped, returned) = self.places(function, bad, change > 0);
        let mut remarks: Vec<Remark> =
            stepped.map(|span| Remark { span, text: step }).into_iter().collect();
        match good.map(|it| self.places(function, it, true).1) {
            Some(span) if span == returned => {
                remarks.push(Remark { span, text: format!("{kept} on some paths only") })
            }
            Some(span) => remarks
                .extend([Remark { span: returned, text: kept }, Remark { span, text: other }]),
            None => remarks.push(Remark { span: returned, text: kept }),
        }
        Finding {
            remarks,
            rests_on_guesses: bad.finding.rests_on_guesses || bad.model.is_lean,
            ..bad.finding.clone()
        }
    }

    fn judge(
        &self,
        function: FunctionId,
        tally: Tally,
        calls: &Map<CallId, Effect>,
    ) -> Result<Option<Judgement>, Reason> {
        let (habits, mut first) = (self.habits(function, tally, calls), None);
        let has_result = habits.result.width().is_some();
        for reading in 0..calls.values().map(|it| it.readings.len()).max().unwrap_or(1) {
            let contracts = calls.iter().map(|(&id, it)| (id, it.reading(reading).clone()));
            let (outcomes, proof) = self.outcomes(
                self.question(function, tally, contracts.collect(), vec![Proviso::Always]),
                habits,
            )?;
            if outcomes.agree(habits) {
                let effect = outcomes
                    .changes()
                    .iter()
                    .any(|&it| it != 0)
                    .then(|| Effect { readings: vec![outcomes.contract(has_result)] });
                let finding = Finding {
                    verdict: Verdict::Unreachable,
                    trace: Ok(Vec::new()),
                    rests_on_guesses: false,
                    remarks: Vec::new(),
                    ..proof.finding
                };
                return Ok(Some(Judgement { finding, effect }));
            }
            first.get_or_insert(outcomes);
        }
        // The runs that avoid a faulty callee must disagree too, or the fault may be the callee's.
        if calls.values().any(Effect::is_faulty) {
            let sound = |it: &Effect| {
                if it.is_faulty() { Contract::default() } else { it.reading(0).clone() }
            };
            let contracts = calls.iter().map(|(&id, it)| (id, sound(it))).collect();
            if self
                .outcomes(self.question(function, tally, contracts, vec![Proviso::Always]), habits)?
                .0
                .agree(habits)
            {
                return Ok(None);
            }
        }
        if habits.is_told_by_data && calls.values().all(|it| !it.changes_by(1)) {
            let name = self.name(function, tally);
            return Err(Reason::Doubtful(format!(
                "on some paths it releases `{name}`, which neither it nor a caller is seen to take"
            )));
        }
        let outcomes = first.unwrap_or_default();

        let mut changes = outcomes.changes();
        changes.sort_by_key(|it| (it.abs(), -it));
        let run = |change: &i8| {
            outcomes
                .0
                .iter()
                .filter(|it| it.0.0 == *change)
                .map(|it| it.1)
                .min_by_key(|it| it.trace().len())
        };
        // Of a function that releases, the return that does not is the odd one.
        let (bad, good) = match changes[..] {
            [usual, odd, ..] => (odd, Some(usual)),
            _ => (changes.first().copied().unwrap_or(0), None),
        };
        let finding = self.fault(
            function,
            tally,
            (bad, run(&bad).ok_or(Reason::TooHard)?),
            good.as_ref().and_then(run),
        );
        let mut readings: Vec<Contract> =
            changes.iter().map(|&it| Contract(vec![(None, it.into())])).collect();
        readings.insert(1, outcomes.contract(has_result));
        readings.truncate(4);
        Ok(Some(Judgement { finding, effect: Some(Effect { readings }) }))
    }

    /// The question of `--balanced`, which allows no change at all.
    fn demand(
        &self,
        function: FunctionId,
        tally: Tally,
        calls: &Map<CallId, Effect>,
        provisos: &[Proviso],
    ) -> Result<Finding, Reason> {
        let contracts = calls.iter().map(|(&id, it)| (id, it.reading(1).clone()));
        let mut question = self.question(function, tally, contracts.collect(), provisos.to_vec());
        let answers = self.examiner.pursue(
            &mut question,
            &|(goal, _)| matches!(goal, Goal::Balanced(_)),
            &Answer::all_causes,
        )?;
        let answer = answers.into_values().next().ok_or(Reason::TooHard)?;
        let is_up = answer.trace().last().is_some_and(|it| it.after.is_positive());
        Ok(if answer.is_reachable() {
            self.fault(function, tally, (if is_up { 1 } else { -1 }, &answer), None)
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
        let (mut findings, mut summary) = (Vec::new(), Map::default());
        let demanded = self.examiner.project.balanced.get(&function);
        for (&tally, calls) in effects {
            // A caller is not blamed for its callee's fault.
            let judgement = if calls.values().all(Effect::is_faulty) {
                Ok(None)
            } else {
                self.judge(function, tally, calls)
            };
            summary.extend(
                judgement.iter().flatten().filter_map(|it| Some((tally, it.effect.clone()?))),
            );
            match demanded {
                Some(provisos) => findings.push(self.demand(function, tally, calls, provisos)),
                None => findings.extend(judgement.map(|it| it.map(|it| it.finding)).transpose()),
            }
        }
        let is_lock = |tally: &&Tally| tally.0 == Resource::Lock;
        if summary.contains_key(&(Resource::Lock, Owner::Anonymous))
            && summary.keys().filter(is_lock).count() > 1
        {
            let what =
                "it takes or releases a lock that is chosen as it runs, beside one that is named";
            findings.push(Err(Reason::Doubtful(what.into())));
        }
        if let Some(provisos) = demanded.filter(|_| effects.is_empty()) {
            findings.push(self.demand(
                function,
                (Resource::Lock, Owner::Anonymous),
                &Map::default(),
                provisos,
            ));
        }
        let name = format!("balanced@{}", self.analysis.name(function));
        let unknown =
            |reason| self.examiner.unknown(name.clone(), SiteKind::Balance, function, reason);
        let findings: Vec<Finding> =
            findings.into_iter().map(|it| it.unwrap_or_else(unknown)).collect();
        let models: Set<_> = findings.iter().flat_map(|it| it.models.clone()).collect();
        let rank = |it: &Finding| {
            (matches!(it.verdict, Verdict::Reachable { .. }), it.verdict != Verdict::Unreachable)
        };
        let worst = findings.into_iter().rev().max_by_key(rank);
        let site = unknown(Reason::TooHard).site;
        (
            worst.map(|it| Finding {
                site,
                models: models.into_iter().collect(),
                ..named(it, &name)
            }),
            summary,
        )
    }
}

pub fn check(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    let (project, analysis) = (examiner.project, examiner.analysis);
    let mut auditor = Auditor { examiner, analysis, summaries: Map::default() };
    let mut order: Set<FunctionId> = analysis
        .calls
        .graph
        .finished()
        .into_iter()
        .chain(analysis.reached.iter().copied())
        .collect();
    let asked = analysis
        .calls
        .graph
        .reach(analysis.reached.iter().copied().filter(|&it| project.asks_about("balanced", it)));
    order.retain(|it| {
        asked.contains(it)
            && !project.pairs.0.contains_key(it)
            && !analysis.program.functions[*it].is_stand_in
    });
    let mut audits: Map<FunctionId, (Effects, Option<Finding>)> = Map::default();
    let mut changed = Vec::new();
    for _ in 0..MOST_PASSES {
        changed.clear();
        for &function in
            order.iter().filter(|_| !project.pairs.0.is_empty() || !project.balanced.is_empty())
        {
            let effects = auditor.effects(function);
            let is_new = audits
                .get(&function)
                .map_or(!effects.is_empty() || project.balanced.contains_key(&function), |it| {
                    it.0 != effects
                });
            if is_new {
                examiner
                    .budget()
                    .announce(format_args!("the locks of `{}`", analysis.name(function)));
                let (finding, summary) = auditor.audit(function, &effects);
                audits.insert(function, (effects, finding));
                auditor.summaries.insert(function, summary);
                changed.push(function);
            }
        }
        if changed.is_empty() {
            break;
        }
    }
    for (&function, _) in audits
        .iter()
        .filter(|(it, (effects, _))| effects.is_empty() && project.balanced.contains_key(*it))
    {
        notes.doubts.push((
            analysis.program.functions[function].span,
            Doubt::NothingCounted(analysis.name(function).into()),
        ));
    }
    if audits.values().any(|(effects, _)| !effects.is_empty()) {
        notes.assumptions.insert(
            "a lock that blocks is taken; code that is called through a pointer or has no body leaves locks, and the flags that decide about them, as they are. Races, the order of locks, and two objects of one type are not checked".into(),
        );
    }
    if analysis.endings.landers.is_empty()
        && audits.keys().any(|it| analysis.endings.may_jump.contains(it))
    {
        notes
            .assumptions
            .insert("a call that never returns leaves no lock for others to wait for".into());
    }
    // A contract that never settles proves nothing.
    let unsettled =
        |(function, (_, finding)): (FunctionId, (Effects, Option<Finding>))| match finding? {
            it if changed.contains(&function) && it.verdict == Verdict::Unreachable => {
                Some(Finding::new(it.site, it.source, Verdict::Unknown(Reason::TooHard)))
            }
            it => Some(it),
        };
    let mut findings: Vec<Finding> = audits.into_iter().filter_map(unsettled).collect();
    findings.sort_by_key(|it| (it.site.span, it.verdict == Verdict::Unreachable));
    findings.dedup_by_key(|it| it.site.span);
    findings
}
