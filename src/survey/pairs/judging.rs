//! Judges one count in one function, given the effects of its calls.

use super::Auditor;
use super::effects::{Changes, Effect, TRUE_READING};
use super::outcomes::{Habits, Outcomes};
use super::owners::{Owner, Resource, Tally, may_be_null};
use crate::base::graph::{Map, Set};
use crate::c::analysis::direct::Link;
use crate::c::analysis::paths::{Finder, Path};
use crate::c::program::statement::{Goal, Hazard, walk};
use crate::c::program::value::Cause;
use crate::c::program::{CallId, FunctionId};
use crate::c::question::{Checks, Contract, Count, Opening, Proviso, Question};
use crate::show::explain::findings::{Finding, Reason, Verdict};
use crate::survey::examiner::{Answer, Key};

/// The verdict on one count in one function.
pub(super) struct Judgement {
    pub finding: Finding,
    pub effect: Option<Effect>,
}

fn is_balance((goal, _): Key) -> bool {
    matches!(goal, Goal::Balanced(_))
}

fn is_outcome((goal, _): Key) -> bool {
    matches!(goal, Goal::Outcome { .. })
}

/// The judgement of a function whose outcomes agree.
fn acquit(outcomes: &Outcomes, proof: Answer, has_result: bool, needs: Option<usize>) -> Judgement {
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
        effect: changes_count
            .then(|| Effect { needs, ..Effect::sound(outcomes.contract(has_result)) }),
    }
}

impl Auditor<'_> {
    /// The question about one count, with the contract that `read` picks for each call.
    fn question(
        &self,
        function: FunctionId,
        tally: &Tally,
        calls: &Changes,
        read: &dyn Fn(&Effect) -> Contract,
    ) -> Question {
        let (analysis, mut needs) = (self.analysis, Map::default());
        walk(analysis.program.body(function), &mut |statement| {
            let Some((call, effect)) =
                statement.call().and_then(|it| Some((it, calls.get(&it.id)?)))
            else {
                return;
            };
            // A pointer that stands for another name does not do so while it is null.
            let first = call.arguments.first().and_then(|it| it.value.uncast().copied());
            let is_alias = first.is_some_and(|it| {
                tally.owner != Owner::Cell(it) && analysis.unchanged_parameter(it).is_none()
            });
            let is_paired = statement
                .callee()
                .and_then(|it| self.examiner.project.pairs.0.get(&it))
                .is_some_and(|it| {
                    (it.0.resource, it.0.owner) == (tally.resource, Owner::Argument(0))
                        && it.0.resource != Resource::Lock
                });
            let index = effect.needs.or((is_paired && is_alias).then_some(0));
            let is_nullable = |&it: &usize| {
                call.arguments.get(it).is_some_and(|it| may_be_null(analysis, function, &it.value))
            };
            needs.extend(index.filter(is_nullable).map(|it| (call.id, it)));
        });
        let count = Count {
            name: self.name(function, tally),
            contracts: calls.iter().map(|(&id, effect)| (id, read(effect))).collect(),
            needs,
            hazards: self.hazards(function, tally, calls),
            guarded: self.guarded.within(self.analysis.program.body(function), calls),
            tells_outcomes: false,
        };
        let balanced = Map::from_iter([(function, vec![Proviso::Always])]);
        Question {
            roots: vec![function],
            opening: Opening::Anytime,
            count: Some(count),
            checks: Checks { balanced, ..Checks::default() },
            fixed: self.examiner.project.fixed.clone(),
            ..Question::default()
        }
    }

    /// Adds the proof that no hazard is met while the count is in use.
    fn clear_hazards(&self, mut question: Question, proof: &mut Finding) -> Result<(), Reason> {
        let Some(count) = question.count.as_ref().filter(|it| !it.hazards.is_empty()) else {
            return Ok(());
        };
        let name = count.name.clone();
        let is_hazard = |(goal, _): Key| matches!(goal, Goal::Hazard(_));
        for ((goal, span), answer) in
            self.examiner.pursue(&mut question, &is_hazard, &Answer::all_causes)?
        {
            if !answer.is_proved() {
                let place = self.examiner.project.place(span);
                return Err(Reason::Doubtful(if goal != Goal::Hazard(Hazard::Cancellation) {
                    format!(
                        "`{name}` may be made to point to another object at {place}, while it is \
                         in use"
                    )
                } else {
                    format!("its thread may be cancelled at {place}, while it holds `{name}`")
                }));
            }
            proof.models.extend(answer.finding.models);
        }
        Ok(())
    }

    /// What the function and its callers do with a count elsewhere.
    fn habits(&self, function: FunctionId, tally: &Tally, calls: &Changes) -> Habits<'_> {
        let is_same = |other: &Tally| {
            other.resource == tally.resource
                && (other.owner == tally.owner || !matches!(tally.owner, Owner::Cell(_)))
        };
        let mut by_caller: Map<FunctionId, Vec<(CallId, Option<Path>, Effect)>> = Map::default();
        for link in self.analysis.calls.to(function) {
            by_caller.entry(link.caller).or_insert_with(|| {
                let same = self.effects(link.caller).into_iter().filter(|it| is_same(&it.0));
                let with_object = |(tally, calls): (Tally, Changes)| {
                    calls
                        .into_iter()
                        .map(move |(call, effect)| (call, tally.object.clone(), effect))
                };
                same.flat_map(with_object).collect()
            });
        }
        let around = || by_caller.values().flatten().map(|it| &it.2);
        let is_released_next = |link: &Link| {
            let spans = &self.analysis.program.calls;
            let finder = Finder { is_current: &|_| true, ..self.analysis.plain_finder() };
            let own =
                tally.object.as_ref().and_then(|it| finder.in_caller(&link.call, function, it));
            let later = by_caller[&link.caller].iter().filter(|(call, object, _)| {
                spans[*call].start() > spans[link.call.id].start()
                    && own.as_ref().zip(object.as_ref()).is_none_or(|(a, b)| a == b)
            });
            later.min_by_key(|it| spans[it.0]).is_some_and(|it| it.2.changes_by(-1))
        };
        Habits {
            result: &self.analysis.program.functions[function].signature.result,
            is_meant_to_hold: !calls.values().any(|it| it.changes_by(-1))
                || self.analysis.calls.to(function).any(is_released_next),
            may_be_held: around().any(|it| it.changes_by(1)),
            is_told_by_data: !by_caller.is_empty()
                && around().all(|it| it.is_faulty() || !it.changes_by(1)),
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
        let outcomes = Outcomes::new(&answers);
        if outcomes.agree(habits) {
            self.clear_hazards(question, &mut proof.finding)?;
        }
        Ok((outcomes, proof))
    }

    /// The index of the one parameter that a function's only call passes on in some argument.
    fn passed_on(
        &self,
        function: FunctionId,
        calls: &Changes,
        argument: fn(&Effect) -> Option<usize>,
    ) -> Option<usize> {
        let (&id, effect) = calls.first().filter(|_| calls.len() == 1)?;
        let (index, mut passed) = (argument(effect)?, Vec::new());
        walk(self.analysis.program.body(function), &mut |statement| {
            let own =
                statement.call().filter(|it| it.id == id).and_then(|it| it.arguments.get(index));
            passed.extend(own.iter().flat_map(|it| it.value.variables()));
        });
        let [only] = passed[..] else { return None };
        self.analysis.program.variables[only].of.target()?;
        self.analysis.unchanged_parameter(only)
    }

    /// Acquits a wrapper such as `if (mutex) lock(mutex);` by what it does where there is a lock.
    fn acquit_wrapper(
        &self,
        function: FunctionId,
        tally: &Tally,
        calls: &Changes,
        habits: Habits,
    ) -> Option<Judgement> {
        let index = self
            .passed_on(function, calls, |_| Some(0))
            .filter(|_| self.analysis.is_small(function))?;
        let parameter = self.analysis.program.functions[function].parameters[index];
        if tally.object.as_ref().is_some_and(|lock| lock.root != parameter) {
            return None;
        }
        let mut question = self.question(function, tally, calls, &|it| it.reading(0).clone());
        question.fixed.insert(parameter, 1);
        let (outcomes, proof) = self.outcomes(question, habits).ok()?;
        let is_wrapper = outcomes.agree(habits) && outcomes.changes() != [0];
        is_wrapper.then(|| acquit(&outcomes, proof, habits.result.width().is_some(), Some(index)))
    }

    /// The judgement of a function whose outcomes disagree.
    fn convict(
        &self,
        function: FunctionId,
        tally: &Tally,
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
    pub(super) fn judge(
        &self,
        function: FunctionId,
        tally: &Tally,
        calls: &Changes,
    ) -> Result<Option<Judgement>, Reason> {
        if calls.values().all(Effect::is_faulty) {
            return Ok(None);
        }
        let habits = self.habits(function, tally, calls);
        let has_result = habits.result.width().is_some();
        let outcomes_with = |read: &dyn Fn(&Effect) -> Contract| {
            self.outcomes(self.question(function, tally, calls, read), habits)
        };
        let mut first = None;
        for reading in 0..calls.values().map(|it| it.readings.len()).max().unwrap_or(1) {
            let (outcomes, proof) = outcomes_with(&|it| it.reading(reading).clone())?;
            if outcomes.agree(habits) {
                let needs = self.passed_on(function, calls, |effect| effect.needs);
                return Ok(Some(acquit(&outcomes, proof, has_result, needs)));
            }
            first.get_or_insert(outcomes);
        }
        if let Some(judgement) = self.acquit_wrapper(function, tally, calls, habits) {
            return Ok(Some(judgement));
        }
        // A lock that the function itself keeps is its own fault, unless a faulty callee may
        // release it.
        let first = first.unwrap_or_default();
        let mut faulty = calls.values().filter(|it| it.is_faulty());
        let is_own_leak = first.changes().iter().any(|&it| it > 0)
            && faulty.all(|it| !it.changes_by(-1) && it.reading(0).0 == [(None, 0)]);
        // Otherwise the runs that avoid a faulty callee must disagree too. An empty contract ends a
        // run.
        if !is_own_leak && calls.values().any(Effect::is_faulty) {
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
        self.convict(function, tally, &first, has_result).map(Some)
    }

    /// The question of `--balanced`, which allows no change at all.
    pub(super) fn demand(
        &self,
        function: FunctionId,
        tally: &Tally,
        calls: &Changes,
        provisos: &[Proviso],
    ) -> Result<Finding, Reason> {
        let mut question =
            self.question(function, tally, calls, &|it| it.reading(TRUE_READING).clone());
        question.checks.balanced.insert(function, provisos.to_vec());
        question.focus.extend(provisos.iter().filter_map(Proviso::cell).map(Cause::Cell));
        let answers = self.examiner.pursue(&mut question, &is_balance, &Answer::all_causes)?;
        let mut answer = answers.into_values().next().ok_or(Reason::TooHard)?;
        let is_up = answer.trace().last().is_some_and(|it| it.after.is_positive());
        if answer.is_reachable() {
            return Ok(self.fault(function, tally, is_up, &answer, None));
        }
        self.clear_hazards(question, &mut answer.finding)?;
        Ok(answer.finding)
    }
}
