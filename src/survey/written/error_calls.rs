//! Without `--counter`: the calls of `reach_error`, for which each likely counter is tried.

use super::{named, question, saturate, settle};
use crate::base::graph::{Map, Set};
use crate::c::analysis::Analysis;
use crate::c::analysis::targets::is_main;
use crate::c::library::is_changed_by_library;
use crate::c::program::statement::{Action, Goal, walk};
use crate::c::program::value::Cause;
use crate::c::program::{FunctionId, VariableId};
use crate::c::question::{Checks, Counter, Question, Rigour, Stakes};
use crate::model::location::SiteKind;
use crate::show::explain::findings::{Finding, Reason};
use crate::survey::caveats::Notes;
use crate::survey::examiner::{Answer, Answers, Examiner, Key};
use crate::survey::{counters, names};

/// So many variables are tried as the counter for the calls of `reach_error`.
const MOST_CANDIDATES: usize = 8;

/// The variables that are stepped, or are computed with, in the functions that `main` leads to.
fn candidates(analysis: &Analysis, within: &Set<FunctionId>) -> Vec<Counter> {
    let program = &analysis.program;
    let mut all: Vec<VariableId> = program.variables.ids().collect();
    all.retain(|&it| {
        let variable = &program.variables[it];
        let is_there = variable.function().is_none_or(|it| within.contains(&it));
        is_there
            && variable.of.integer().is_some_and(|it| it.bits > 1)
            && !variable.is_temporary
            && !variable.of.is_volatile
            && !is_changed_by_library(&variable.name)
            && !analysis.uses.transfers(it).is_empty()
    });
    all.sort_by_cached_key(|&it| names::steps(analysis, it).is_empty());
    let mut counters: Vec<Counter> = Vec::new();
    for cell in all {
        if counters.len() < MOST_CANDIDATES
            && !counters.iter().any(|it| it.copies.contains(&cell) && it.family.is_none())
        {
            counters.push(counters::counter(analysis, [cell].into_iter().collect(), Vec::new()));
        }
    }
    counters
}

/// The calls of `reach_error` in some functions, in the order of the source.
fn error_calls(analysis: &Analysis, within: &Set<FunctionId>) -> Map<Key, FunctionId> {
    let mut calls = Map::default();
    for &function in within {
        walk(analysis.program.body(function), &mut |it| {
            if let Action::Check(Goal::Error, _) = it.action {
                calls.insert((Goal::Error, it.span), function);
            }
        });
    }
    calls.sort_by_key(|(_, span), _| *span);
    calls
}

/// The threads, and the functions that a signal, a timer or the like can start.
fn beside_main(analysis: &Analysis) -> Vec<FunctionId> {
    let is_handed_out = |it: &&FunctionId| {
        !analysis.program.functions[**it].is_public && analysis.calls.into[**it].is_empty()
    };
    let handed_out = analysis.entries.iter().filter(is_handed_out);
    analysis.threads.iter().chain(&analysis.handlers).chain(handed_out).copied().collect()
}

/// A proof with any counter holds unless other code runs beside `main`, and so does a run
/// that guesses at nothing but the input.
fn is_conclusive(analysis: &Analysis, answer: &Answer) -> bool {
    answer.is_proved() && beside_main(analysis).is_empty()
        || answer.is_reachable()
            && answer.all_causes().iter().all(|it| *it == Cause::Input)
            && !answer.model.is_lean
}

/// The conclusive answers that one question gives for the `open` locations.
fn conclusive_answers(
    examiner: &Examiner,
    mut question: Question,
    open: &Set<Key>,
    notes: &mut Notes,
) -> Result<Answers, Reason> {
    saturate(examiner.project, &mut question, examiner.limits).map_err(|_| Reason::Guessed)?;
    let answers = examiner.ask(&question, &|key| open.contains(&key))?;
    let mut answers = settle(examiner, &mut question, answers);
    answers.retain(|_, answer| is_conclusive(examiner.analysis, answer));
    for answer in answers.values() {
        notes.add_model(examiner.project, &question, &answer.model);
    }
    Ok(answers)
}

/// Tries no counter and then each likely one, until each call of `reach_error` is settled.
pub(super) fn without_counter(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    let Examiner { project, analysis, .. } = *examiner;
    let is_root = |it: &FunctionId| {
        !project.request.entries.is_empty() || is_main(&analysis.program.functions[*it])
    };
    let roots: Vec<FunctionId> = analysis.entries.iter().copied().filter(is_root).collect();
    let beside = beside_main(analysis);
    let starts = roots.iter().chain(&analysis.unasked).chain(&beside);
    let within = analysis.calls.graph.reach(starts.copied());
    let calls = error_calls(analysis, &within);
    if roots.is_empty() || calls.is_empty() {
        return Vec::new();
    }
    let mut settled = Answers::default();
    let mut reason = Reason::Guessed;
    for counter in [None].into_iter().chain(candidates(analysis, &within).into_iter().map(Some)) {
        let open: Set<Key> =
            calls.keys().copied().filter(|key| !settled.contains_key(key)).collect();
        if open.is_empty() {
            break;
        }
        let has_counter = counter.is_some();
        let checks = Checks { within: within.clone(), errors: true, ..Checks::default() };
        let question = Question {
            rigour: Rigour::Strict,
            stakes: Stakes::Usual,
            ..question(project, counter, roots.clone(), checks)
        };
        match conclusive_answers(examiner, question, &open, notes) {
            Ok(answers) => settled.extend(answers),
            Err(why) if !has_counter => reason = why,
            Err(_) => {}
        }
    }
    if !beside.is_empty() {
        reason = Reason::Doubtful(
            "the program has threads or handlers, whose order is not followed".into(),
        );
    }
    if let Err(stop) = examiner.budget().poll() {
        reason = Reason::Limit(stop.limit());
    }
    let finding = |(&(goal, span), &function): (&Key, &FunctionId)| {
        let name = project.location_name(goal, span);
        if let Some(answer) = settled.get(&(goal, span)) {
            return named(answer.finding.clone(), &name);
        }
        let mut unknown = examiner.unknown(name, SiteKind::Error, function, reason.clone());
        unknown.site.span = project.places.span(span);
        unknown
    };
    calls.iter().map(finding).collect()
}
