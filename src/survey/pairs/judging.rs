//! Judges one count in one function, given the effects of its calls.

use super::Auditor;
use super::effects::{Effect, TRUE_READING};
use super::outcomes::{Habits, Outcomes};
use super::owners::{Owner, Tally};
use crate::c::analysis::direct::Link;
use crate::c::program::graph::{Map, Set};
use crate::c::program::statement::Goal;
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

impl Auditor<'_> {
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
        let mut by_caller: Map<FunctionId, Vec<(CallId, Effect)>> = Map::default();
        for link in self.analysis.calls.to(function) {
            by_caller.entry(link.caller).or_insert_with(|| {
                let same = self.effects(link.caller).into_iter().filter(|it| is_same(it.0));
                same.flat_map(|(_, calls)| calls).collect()
            });
        }
        let around = || by_caller.values().flatten().map(|(_, effect)| effect);
        let is_released_next = |link: &Link| {
            let spans = &self.analysis.program.calls;
            let later = by_caller[&link.caller]
                .iter()
                .filter(|(call, _)| spans[*call].start() > spans[link.call.id].start());
            later.min_by_key(|(call, _)| spans[*call]).is_some_and(|(_, it)| it.changes_by(-1))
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
        Ok((Outcomes::new(&answers), proof))
    }

    /// Acquits a wrapper such as `if (mutex) lock(mutex);` by what it does where there is a lock.
    fn acquit_wrapper(
        &self,
        function: FunctionId,
        tally: Tally,
        calls: &Map<CallId, Effect>,
        habits: Habits,
    ) -> Option<Judgement> {
        let (&call, effect) = calls.first().filter(|_| calls.len() == 1)?;
        let contracts = Map::from_iter([(call, effect.reading(0).clone())]);
        let mut question = self.question(function, tally, contracts, vec![Proviso::Always]);
        question.fixed.insert(super::owners::holder(self.analysis, function, call)?, 1);
        let (outcomes, proof) = self.outcomes(question, habits).ok()?;
        let is_wrapper = outcomes.agree(habits) && outcomes.changes() != [0];
        is_wrapper.then(|| acquit(&outcomes, proof, habits.result.width().is_some()))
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
    pub(super) fn judge(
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
        if let Some(judgement) = self.acquit_wrapper(function, tally, calls, habits) {
            return Ok(Some(judgement));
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
    pub(super) fn demand(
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
}
