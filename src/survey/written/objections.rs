//! Why a proof with `--counter` may not be what the user meant: it is empty, or leaves threads out.

use crate::base::graph::{Map, Set};
use crate::c::analysis::Analysis;
use crate::c::analysis::instances::{Interest, Usage};
use crate::c::analysis::stores::Family;
use crate::c::analysis::targets::is_main;
use crate::c::model::Reduction;
use crate::c::program::FunctionId;
use crate::c::program::statement::{Goal, any};
use crate::c::program::value::Cause;
use crate::c::question::{Checks, Counter, Question};
use crate::c::sketch::Premise;
use crate::model::source::Span;
use crate::show::explain::findings::Reason;
use crate::survey::examiner::{Examiner, Key};

/// Says what is missing if the counter never moves, or no recursion is entered, only because of
/// where the counter was taken to start or of a fixed value.
pub(super) fn emptiness(
    examiner: &Examiner,
    question: &Question,
    model: &Reduction,
) -> Option<String> {
    let counter = question.counter.as_ref()?;
    let has_start = model.premises.contains(&Premise::First) || counter.start.is_some();
    if !has_start && question.fixed.is_empty() {
        return None;
    }
    let wanted = |(goal, _): Key| {
        goal == Goal::Moved || goal == Goal::Entered && question.checks.max_stack.is_some()
    };
    let assumed = Question {
        checks: Checks { has_sentinels: true, ..question.checks.clone() },
        ..question.clone()
    };
    let mut missed = examiner.ask(&assumed, &wanted).ok()?;
    missed.retain(|_, answer| answer.is_proved());
    if missed.is_empty() {
        return None;
    }
    let counter = Counter { start: None, first: None, counts_up: false, ..counter.clone() };
    let name = counter.name.clone();
    let free = Question { counter: Some(counter), fixed: Map::default(), ..assumed };
    let answers = examiner.ask(&free, &|key| missed.contains_key(&key)).ok()?;
    let ((goal, _), _) = answers.into_iter().find(|(_, answer)| !answer.is_proved())?;
    let what = if goal == Goal::Moved {
        format!("`{name}` never moves")
    } else {
        "no recursion is entered".into()
    };
    let why = if question.fixed.is_empty() {
        "from the start that is assumed; give another with `--start`"
    } else {
        "with the values that are given; see `--fix` and `--start`"
    };
    Some(format!("{what} {why}"))
}

/// Names a thread or a handler of the entries that changes a variable which the model follows.
pub(super) fn interference(analysis: &Analysis, question: &Question) -> Option<Reason> {
    let variables = &analysis.program.variables;
    let is_main = |&it: &FunctionId| is_main(&analysis.program.functions[it]);
    if question.counter.as_ref().is_some_and(|it| it.family.is_some())
        && !analysis.entries.iter().all(is_main)
        && !analysis.program.callers_of(|it| it == "pthread_cancel").is_disjoint(&analysis.reached)
    {
        return Some(Reason::Doubtful(
            "a thread may be cancelled while it uses the counter".into(),
        ));
    }
    let flags = question.focus.iter().filter_map(|it| match *it {
        Cause::Cell(cell) => Some(Family::of(cell, true)),
        _ => None,
    });
    let mut families = question.counter.iter().filter_map(|it| it.family.clone()).chain(flags);
    families.find_map(|family| {
        let (instances, cell) =
            (analysis.instances(&family, Interest::Values), *family.cells.first()?);
        let writes = |usage: &Usage| {
            usage.writes_other
                || usage.writes_subject
                    && usage.subject.as_ref().is_none_or(|it| !variables[it.root].is_thread_local)
        };
        let mut others = analysis.threads.iter().chain(&analysis.handlers);
        let other = others.find(|it| {
            !analysis.entries.contains(it) && instances.usages.get(*it).is_some_and(writes)
        })?;
        let kind = if analysis.threads.contains(other) { "thread" } else { "handler" };
        let name = analysis.name(*other);
        Some(Reason::Doubtful(format!(
            "the {kind} `{name}` may change `{}`; if it never does so while other code uses it, \
             add `--entry {name}`",
            variables[cell].name
        )))
    })
}

/// Names a thread or a handler of the entries that leads to a location, or that may take a counter
/// of its own out of the range. No run of the model starts there.
pub(super) fn unexamined(
    analysis: &Analysis,
    question: &Question,
    model: &Reduction,
) -> Option<Reason> {
    let counter = question.counter.as_ref()?;
    let instances = counter.family.as_ref().map(|it| analysis.instances(it, Interest::Values));
    let changes = |function: FunctionId| {
        counter.cells.iter().any(|&it| analysis.program.variables[it].function() == Some(function))
            || instances.as_ref().is_some_and(|it| it.writers.contains(&function))
    };
    let asked = model.goals.values().filter(|it| it.0 != Goal::Overflow);
    let places: Set<Span> = asked.map(|it| it.1).collect();
    let matters = |&function: &FunctionId| {
        question.checks.range.is_some() && changes(function)
            || places.contains(&analysis.program.functions[function].span)
            || any(analysis.program.body(function), |it| places.contains(&it.span))
    };
    let mut others = analysis.threads.iter().chain(&analysis.handlers);
    let other = others.find(|&&it| {
        !analysis.entries.contains(&it) && analysis.calls.graph.reach([it]).iter().any(matters)
    })?;
    let name = analysis.name(*other);
    Some(Reason::Doubtful(format!(
        "no run is examined that starts in `{name}`; add `--entry {name}`"
    )))
}
