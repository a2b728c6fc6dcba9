//! The locations that stand in the C or that flags add to it.
//!
//! With `--counter` all of them are checked (`named_counter`), and without it only the calls of
//! `reach_error` (`error_calls`). This file makes and settles the questions of both.

mod error_calls;
mod named_counter;
mod objections;

use self::error_calls::without_counter;
pub use self::named_counter::WrittenQuestion;
use self::named_counter::with_counter;
use super::Project;
use super::caveats::Notes;
use super::examiner::{Answer, Answers, Examiner, Key, widen};
use crate::base::budget::Limits;
use crate::base::graph::Set;
use crate::c::analysis::instances::Interest;
use crate::c::model::{Reduction, reduce};
use crate::c::problem::NoModel;
use crate::c::program::FunctionId;
use crate::c::program::statement::{Action, Goal, Statement, any};
use crate::c::program::value::Cause;
use crate::c::question::{Checks, Counter, Proviso, Question, Rigour, Stakes};
use crate::show::explain::findings::Finding;
use crate::show::explain::steps::StepKind;
use crate::show::explain::trace::Happening;

/// Up to so many lines, a model follows all that it can from the start.
const SMALL_MODEL: usize = 1_200;

/// The question about the locations in some functions.
fn question(
    project: &Project,
    counter: Option<Counter>,
    roots: Vec<FunctionId>,
    checks: Checks,
) -> Question {
    let (analysis, program) = (&project.analysis, &project.analysis.program);
    let is_check = |it: &Statement| match it.action {
        Action::Check(goal, _) => checks.asserts || goal == Goal::Error,
        _ => false,
    };
    let has_check = |id: &FunctionId| {
        checks.max_stack.is_some() && analysis.calls.recursive.contains(id)
            || any(program.body(*id), is_check)
    };
    let mut seeds: Vec<FunctionId> = checks.within.iter().copied().filter(has_check).collect();
    seeds.extend(checks.balanced.keys().chain(&roots));
    // Each step of the counter may overflow, so it is a location too.
    if checks.asserts
        && let Some(counter) = &counter
    {
        seeds.extend(counter.cells.iter().filter_map(|&it| program.variables[it].function()));
        if let Some(family) = &counter.family {
            seeds.extend(&analysis.instances(family, Interest::Values).writers);
        }
    }
    let mut inside = analysis.calls.leading_to(seeds);
    inside.retain(|function| analysis.reached.contains(function));
    let provisos = checks.balanced.values().flatten();
    let focus = provisos.filter_map(Proviso::cell).map(Cause::Cell).collect();
    Question {
        counter,
        roots,
        inside,
        checks,
        focus,
        fixed: project.fixed.clone(),
        rigour: Rigour::Careful,
        stakes: Stakes::High,
        ..Question::default()
    }
}

/// Follows all that the model guesses at, for as long as the model stays small.
fn saturate(
    project: &Project,
    question: &mut Question,
    limits: Limits,
) -> Result<Reduction, NoModel> {
    let underflow = project.underflow && project.request.counter.is_some();
    let make = |it: &Question| reduce(&project.analysis, &project.places, it, underflow, limits);
    let mut model = make(question)?;
    loop {
        let mut wider = question.clone();
        let mut causes: Vec<Cause> = model.causes.values().flatten().copied().collect();
        causes.sort_unstable();
        if model.size > SMALL_MODEL || !widen(&project.analysis, &mut wider, causes) {
            return Ok(model);
        }
        match make(&wider) {
            Ok(next) if next.size <= SMALL_MODEL && next.refusal.is_none() => {
                model = next;
                *question = wider;
            }
            _ => return Ok(model),
        }
    }
}

/// Settles the locations of one question, with a run that needs no guess where it finds one.
fn settle(examiner: &Examiner, question: &mut Question, mut answers: Answers) -> Answers {
    examiner.refine(question, &mut answers, &Answer::all_causes);
    let open = |answers: &Answers, test: fn(&Answer) -> bool| -> Set<Key> {
        answers
            .iter()
            .filter(|(_, it)| it.is_reachable() && test(it))
            .map(|(key, _)| *key)
            .collect()
    };
    // A run is the program's only if each loop that it leaves out comes to an end.
    let hasty = open(&answers, |it| it.model.is_lean && !it.finding.rests_on_guesses);
    let guessed = open(&answers, |it| it.finding.rests_on_guesses);
    if hasty.is_empty() && guessed.is_empty() {
        return answers;
    }
    let mut strict = Question { rigour: Rigour::Strict, ..question.clone() };
    if saturate(examiner.project, &mut strict, examiner.limits).is_ok() && !hasty.is_empty() {
        let closer = examiner.pursue(&mut strict, &|key| hasty.contains(&key), &Answer::all_causes);
        answers.extend(
            closer.into_iter().flatten().filter(|(_, it)| it.is_reachable() || it.is_proved()),
        );
    }
    for answer in answers.values_mut().filter(|it| it.is_reachable() && it.model.is_lean) {
        answer.finding.rests_on_guesses = true;
    }
    let guessed = open(&answers, |it| it.finding.rests_on_guesses);
    if !guessed.is_empty() {
        let certain = examiner
            .ask(&Question { rigour: Rigour::Certain, ..strict }, &|key| guessed.contains(&key));
        answers.extend(certain.into_iter().flatten().filter(|(_, it)| it.is_reachable()));
    }
    answers
}

/// Gives a finding, and the last step of its run, the name that the user sees.
pub fn named(mut finding: Finding, name: &str) -> Finding {
    finding.site.name = name.into();
    for entry in finding.trace.iter_mut().flatten() {
        if let Happening::Step(step) = &mut entry.happening
            && step.kind == StepKind::Reach
        {
            step.text = name.into();
        }
    }
    finding
}

pub fn check(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    match &examiner.project.written {
        Some(written) => with_counter(examiner, written, notes),
        None => without_counter(examiner, notes),
    }
}
