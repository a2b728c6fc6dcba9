//! The locations that stand in the C or that flags add to it: with `--counter` all of them, and
//! without it the calls of `reach_error`, for which each likely counter is tried.

use std::sync::Arc;

use super::caveats::Notes;
use super::examiner::{Answer, Answers, Examiner, Key, key, widen};
use super::{Project, counters, names, number};
use crate::base::budget::Limits;
use crate::c::analysis::Analysis;
use crate::c::analysis::instances::Interest;
use crate::c::analysis::targets::is_main;
use crate::c::library::is_changed_by_library;
use crate::c::model::{Reduction, reduce};
use crate::c::problem::{Doubt, Failure, Problem};
use crate::c::program::graph::{Map, Set};
use crate::c::program::statement::{Action, Goal, Statement, any, walk};
use crate::c::program::value::Cause;
use crate::c::program::{FunctionId, VariableId};
use crate::c::question::{Checks, Counter, Proviso, Question, Rigour, Stakes};
use crate::c::sketch::Premise;
use crate::model::location::SiteKind;
use crate::model::lowered::{Form, Lowered};
use crate::model::source::Source;
use crate::show::explain::findings::{Finding, Reason, Verdict};
use crate::show::explain::steps::StepKind;
use crate::show::explain::trace::Happening;

/// Up to so many lines, a model follows all that it can from the start.
const SMALL_MODEL: usize = 1_200;

/// So many variables are tried as the counter for the calls of `reach_error`.
const MOST_CANDIDATES: usize = 8;

/// The one question of a project that names its counter, and the first model for it.
pub struct Written {
    question: Question,
    model: Arc<Reduction>,
    /// The name of each location, in the order of the source.
    pub names: Map<Key, String>,
}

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
) -> Result<Reduction, Failure> {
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

/// Refuses a `--start` that does not fit the counter.
fn check_start(analysis: &Analysis, counter: &Counter, start: i128) -> Result<(), Problem> {
    let program = &analysis.program;
    let parameters = analysis
        .entries
        .iter()
        .map(|&it| &program.functions[it])
        .filter(|it| !is_main(it))
        .flat_map(|it| &it.parameters);
    let taking: Vec<VariableId> =
        parameters.copied().filter(|it| counter.sources.contains(it)).collect();
    if let Some(&narrow) =
        counter.cells.iter().chain(&taking).find(|&&it| !program.variables[it].width().holds(start))
    {
        return Err(Problem::DoesNotFit { name: program.full_name(narrow), value: start });
    }
    let is_initialised = |&cell: &VariableId| {
        let variable = &program.variables[cell];
        variable.is_shared()
            || !analysis.addresses.is_exposed(cell)
                && analysis.uses.transfers(cell).iter().any(|it| {
                    it.span.start() == variable.span.start() && it.given.source().is_none()
                })
    };
    let has_place =
        !taking.is_empty() || counter.cells.is_empty() || counter.cells.iter().any(is_initialised);
    if has_place { Ok(()) } else { Err(Problem::NoStart(counter.name.clone())) }
}

/// The functions whose locations are checked.
fn functions_to_check(project: &Project) -> Set<FunctionId> {
    let Project { analysis, request, balanced, .. } = project;
    // The callers that are added for `--balanced f` only say at which values `f` is called.
    let is_named = |it: &&FunctionId| {
        !request.entries.is_empty() || balanced.is_empty() || balanced.contains_key(*it)
    };
    let starts = analysis.entries.iter().filter(is_named).chain(&analysis.unasked);
    let mut within = analysis.calls.graph.reach(starts.copied());
    within.retain(|function| analysis.reached.contains(function));
    within
}

/// Refuses the first statement of some functions that could not be read.
fn check_readable(analysis: &Analysis, functions: &Set<FunctionId>) -> Result<(), Failure> {
    let mut first = None;
    for &function in functions {
        walk(analysis.program.body(function), &mut |statement| {
            if let Action::Refuse(why) = &statement.action {
                first.get_or_insert((statement.span, why));
            }
        });
    }
    match first {
        Some((span, why)) => {
            Err(Problem::Model { message: why.to_string(), advice: None }.at(span).into())
        }
        None => Ok(()),
    }
}

/// The counter that `--counter` names, if the other flags fit it.
fn named_counter(project: &Project, name: &str, notes: &mut Notes) -> Result<Counter, Failure> {
    let Project { analysis, request, balanced, .. } = project;
    let program = &analysis.program;
    let mut counter = counters::named(analysis, name, &mut notes.doubts)?;
    counter.start = request.start;
    let is_unsigned = counter.cells.iter().all(|&it| !program.variables[it].width().is_signed);
    if is_unsigned && request.range.is_none() && balanced.is_empty() {
        counter.low_bits = counters::low_bits(analysis, &counter);
    }
    if let Some(&cell) = counter.cells.iter().find(|cell| project.fixed.contains_key(*cell)) {
        return Err(Problem::FixedCounter(program.full_name(cell)).into());
    }
    if let Some(start) = request.start {
        check_start(analysis, &counter, start)?;
    }
    for function in balanced.keys().map(|&it| &program.functions[it]) {
        let takes_counter = function.parameters.iter().any(|it| counter.cells.contains(it));
        if counter.family.is_none() && !takes_counter {
            return Err(Problem::NothingToBalance(function.name.clone()).at(function.span).into());
        }
    }
    Ok(counter)
}

impl Written {
    pub fn new(
        project: &Project,
        name: &str,
        notes: &mut Notes,
        limits: Limits,
    ) -> Result<Written, Failure> {
        let Project { analysis, request, balanced, .. } = project;
        let within = functions_to_check(project);
        check_readable(analysis, &within)?;
        let counter = named_counter(project, name, notes)?;
        notes.add_left_out(project, &counter, &within);
        let checks = Checks {
            within,
            errors: true,
            asserts: true,
            range: request.range,
            max_stack: request.max_stack,
            balanced: balanced.clone(),
            has_sentinels: false,
        };
        let pointers = counter.family.iter().flat_map(|it| &it.pointers);
        let first_cell = counter.cells.iter().chain(pointers).next();
        let declared = first_cell.map(|&it| analysis.program.variables[it].span);
        let mut question = question(project, Some(counter), analysis.entries.clone(), checks);
        let model = Arc::new(saturate(project, &mut question, limits)?);
        if let Some((span, why)) = model.refusal.clone() {
            return Err(Problem::Model { message: why, advice: None }.at(span).into());
        }
        let names = location_names(project, &model);
        if request.max_stack.is_none() && names.keys().all(|(goal, _)| *goal == Goal::Overflow) {
            notes.doubts.push((declared.unwrap_or_default(), Doubt::NoQuestion));
        }
        notes.add_model(project, &question, &model);
        notes.doubts.extend(model.doubts.clone());
        Ok(Written { question, model, names })
    }

    /// The first model, with the names that the findings have and the assumptions in a comment.
    pub fn named_model(&self, project: &Project) -> (Lowered, Source) {
        let mut lowered = self.model.lowered.clone();
        if let Form::Pushdown(system) = &mut lowered.form {
            let mut names: Vec<String> =
                self.model.goals.values().map(|it| self.names[it].clone()).collect();
            number(names.iter_mut());
            let sites = &mut Arc::make_mut(system).parts.sites;
            sites.ids().zip(names).for_each(|(id, name)| sites[id].name = name);
        }
        let caveats = project.caveats();
        let lines: String = caveats
            .assumptions
            .iter()
            .map(|it| format!("// - {}\n", it.replace(char::is_control, " ")))
            .collect();
        let text = format!(
            "// A model of C. Data that is not followed is `*`. It assumes that\n{lines}{}",
            self.model.text.text()
        );
        (lowered, Source::new("the model", text).unwrap_or_else(|_| self.model.text.clone()))
    }
}

fn location_names(project: &Project, model: &Reduction) -> Map<Key, String> {
    let mut names: Map<Key, String> =
        model.goals.values().map(|&it| (key(it), project.location_name(it.0, it.1))).collect();
    names.sort_by(|a, _, b, _| a.1.cmp(&b.1));
    number(names.values_mut());
    names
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

/// Says what is missing if the counter never moves, or no recursion is entered, only because of
/// where the counter was taken to start or of a fixed value.
fn emptiness(examiner: &Examiner, question: &Question, model: &Reduction) -> Option<String> {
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

fn with_counter(examiner: &Examiner, written: &Written, notes: &mut Notes) -> Vec<Finding> {
    let project = examiner.project;
    let mut question = written.question.clone();
    let is_asked = |key: Key| {
        written
            .names
            .get(&key)
            .is_some_and(|name| project.only.is_empty() || project.only.contains(name))
    };
    let mut answers =
        settle(examiner, &mut question, examiner.answer(&written.model, &is_asked, None));
    if answers.values().any(Answer::is_proved)
        && let Some(missing) = emptiness(examiner, &question, &written.model)
    {
        for answer in answers.values_mut().filter(|answer| answer.is_proved()) {
            answer.finding = Finding::new(
                answer.finding.site.clone(),
                project.source().clone(),
                Verdict::Unknown(Reason::Vacuous(missing.clone())),
            );
        }
    }
    for answer in answers.values() {
        notes.add_model(project, &question, &answer.model);
    }
    let finding =
        |(key, name): (&Key, &String)| Some(named(answers.get(key)?.finding.clone(), name));
    written.names.iter().filter_map(finding).collect()
}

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

/// A proof with any counter holds unless there are threads, and so does a run that guesses at
/// nothing but the input.
fn is_conclusive(analysis: &Analysis, answer: &Answer) -> bool {
    answer.is_proved() && analysis.threads.is_empty()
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
fn without_counter(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    let Examiner { project, analysis, .. } = *examiner;
    let is_root = |it: &FunctionId| {
        !project.request.entries.is_empty() || is_main(&analysis.program.functions[*it])
    };
    let roots: Vec<FunctionId> = analysis.entries.iter().copied().filter(is_root).collect();
    let starts = roots.iter().chain(&analysis.unasked).chain(&analysis.threads);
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
    if !analysis.threads.is_empty() {
        reason = Reason::Doubtful("the program starts threads, whose order is not followed".into());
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

pub fn check(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    match &examiner.project.written {
        Some(written) => with_counter(examiner, written, notes),
        None => without_counter(examiner, notes),
    }
}
