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
use crate::c::program::statement::{Action, Goal, any, walk};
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
    let has_check = |id: &FunctionId| {
        checks.max_stack.is_some() && analysis.calls.recursive.contains(id)
            || any(
                program.body(*id),
                |it| matches!(it.action, Action::Check(goal, _) if checks.asserts || goal == Goal::Error),
            )
    };
    let mut seeds: Vec<FunctionId> = checks.within.iter().copied().filter(has_check).collect();
    seeds.extend(checks.balanced.keys().chain(&roots));
    if let Some(counter) = counter.as_ref().filter(|_| checks.asserts) {
        seeds.extend(counter.cells.iter().filter_map(|&it| program.variables[it].function()));
        seeds.extend(
            counter
                .family
                .iter()
                .flat_map(|it| analysis.instances(it, Interest::Values).writers.clone()),
        );
    }
    let mut inside = analysis.calls.leading_to(seeds);
    inside.retain(|function| analysis.reached.contains(function));
    let provisos = checks.balanced.values().flatten();
    let focus = provisos
        .filter_map(
            |it| if let Proviso::Cell(cell, ..) = *it { Some(Cause::Cell(cell)) } else { None },
        )
        .collect();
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
    let make = |it: &Question| {
        reduce(
            &project.analysis,
            &project.places,
            it,
            project.underflow && project.request.counter.is_some(),
            limits,
        )
    };
    let mut model = make(question)?;
    loop {
        let (mut wider, mut causes) =
            (question.clone(), model.causes.values().flatten().copied().collect::<Vec<_>>());
        causes.sort_unstable();
        if model.size > SMALL_MODEL || !widen(&project.analysis, &mut wider, causes) {
            return Ok(model);
        }
        match make(&wider) {
            Ok(next) if next.size <= SMALL_MODEL && next.refusal.is_none() => {
                (model, *question) = (next, wider)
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

impl Written {
    pub fn new(
        project: &Project,
        name: &str,
        notes: &mut Notes,
        limits: Limits,
    ) -> Result<Written, Failure> {
        let Project { analysis, request, balanced, .. } = project;
        let program = &analysis.program;
        // The callers that are added for `--balanced` only say at which values it is called.
        let is_named = |it: &&FunctionId| {
            !request.entries.is_empty() || balanced.is_empty() || balanced.contains_key(*it)
        };
        let mut within = analysis
            .calls
            .graph
            .reach(analysis.entries.iter().filter(is_named).chain(&analysis.unasked).copied());
        within.retain(|function| analysis.reached.contains(function));
        let mut refusal = None;
        within.iter().for_each(|&function| {
            walk(program.body(function), &mut |statement| {
                if let (Action::Refuse(why), None) = (&statement.action, &refusal) {
                    refusal = Some(
                        Problem::Model { message: why.to_string(), advice: None }
                            .at(statement.span),
                    );
                }
            })
        });
        refusal.map_or(Ok(()), Err)?;
        let mut counter =
            Counter { start: request.start, ..counters::named(analysis, name, &mut notes.doubts)? };
        let is_unsigned = counter.cells.iter().all(|&it| !program.variables[it].width().is_signed);
        if is_unsigned && request.range.is_none() && balanced.is_empty() {
            counter.low_bits = counters::low_bits(analysis, &counter);
        }
        if let Some(&cell) = counter.cells.iter().find(|cell| project.fixed.contains_key(*cell)) {
            return Err(Problem::FixedCounter(program.full_name(cell)).into());
        }
        request.start.into_iter().try_for_each(|start| check_start(analysis, &counter, start))?;
        let is_in_frames = counter.family.is_none();
        let takes_counter = |it: &FunctionId| {
            program.functions[*it].parameters.iter().any(|it| counter.cells.contains(it))
        };
        if let Some(&function) = balanced.keys().find(|it| is_in_frames && !takes_counter(it)) {
            return Err(Problem::NothingToBalance(analysis.name(function).into())
                .at(program.functions[function].span)
                .into());
        }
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
        let own = counter
            .cells
            .first()
            .or(counter.family.iter().flat_map(|it| &it.pointers).next())
            .map(|&it| program.variables[it].span);
        let mut question = question(project, Some(counter), analysis.entries.clone(), checks);
        let model = Arc::new(saturate(project, &mut question, limits)?);
        if let Some((span, why)) = model.refusal.clone() {
            return Err(Problem::Model { message: why, advice: None }.at(span).into());
        }
        let names = location_names(project, &model);
        if request.max_stack.is_none() && names.keys().all(|(goal, _)| *goal == Goal::Overflow) {
            notes.doubts.push((own.unwrap_or_default(), Doubt::NoQuestion));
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
    let (goal, _) = examiner
        .ask(&free, &|key| missed.contains_key(&key))
        .ok()?
        .into_iter()
        .find(|it| !it.1.is_proved())?
        .0;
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
    let (project, mut question) = (examiner.project, written.question.clone());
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
    answers.values().for_each(|answer| notes.add_model(project, &question, &answer.model));
    let finding =
        |(key, name): (&Key, &String)| Some(named(answers.get(key)?.finding.clone(), name));
    written.names.iter().filter_map(finding).collect()
}

/// The variables that are stepped, or are computed with, in the functions that `main` leads to.
fn candidates(analysis: &Analysis, within: &Set<FunctionId>) -> Vec<Counter> {
    let (mut counters, program) = (Vec::<Counter>::new(), &analysis.program);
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
    for cell in all {
        if counters.len() < MOST_CANDIDATES
            && !counters.iter().any(|it| it.copies.contains(&cell) && it.family.is_none())
        {
            counters.push(counters::counter(analysis, [cell].into_iter().collect(), Vec::new()));
        }
    }
    counters
}

/// A proof with any counter holds, and so does a run that guesses at nothing but the input.
fn without_counter(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    let (project, analysis) = (examiner.project, examiner.analysis);
    let is_root = |it: &FunctionId| {
        !project.request.entries.is_empty() || is_main(&analysis.program.functions[*it])
    };
    let roots: Vec<FunctionId> = analysis.entries.iter().copied().filter(is_root).collect();
    let starts = roots.iter().chain(&analysis.unasked).chain(&analysis.threads);
    let within = analysis.calls.graph.reach(starts.copied());
    let mut places = Map::default();
    for &function in within.iter().filter(|_| !roots.is_empty()) {
        walk(analysis.program.body(function), &mut |it| {
            if let Action::Check(Goal::Error, _) = it.action {
                places.insert((Goal::Error, it.span), function);
            }
        });
    }
    if places.is_empty() {
        return Vec::new();
    }
    places.sort_by(|a, _, b, _| a.1.cmp(&b.1));
    let is_settled = |it: &Answer| {
        it.is_proved() && analysis.threads.is_empty()
            || it.is_reachable()
                && it.all_causes().iter().all(|it| *it == Cause::Input)
                && !it.model.is_lean
    };
    let (mut best, mut reason) = (Answers::default(), Reason::Guessed);
    for counter in [None].into_iter().chain(candidates(analysis, &within).into_iter().map(Some)) {
        let open: Set<Key> = places.keys().copied().filter(|key| !best.contains_key(key)).collect();
        if open.is_empty() {
            break;
        }
        let checks = Checks { within: within.clone(), errors: true, ..Checks::default() };
        let mut question = Question {
            rigour: Rigour::Strict,
            stakes: Stakes::Usual,
            ..question(project, counter, roots.clone(), checks)
        };
        let made = saturate(project, &mut question, examiner.limits);
        match made
            .map_err(|_| Reason::Guessed)
            .and_then(|_| examiner.ask(&question, &|key| open.contains(&key)))
        {
            Ok(answers) => {
                for (key, answer) in settle(examiner, &mut question, answers)
                    .into_iter()
                    .filter(|it| is_settled(&it.1))
                {
                    notes.add_model(project, &question, &answer.model);
                    best.insert(key, answer);
                }
            }
            Err(why) if question.counter.is_none() => reason = why,
            Err(_) => {}
        }
    }
    if !analysis.threads.is_empty() {
        reason = Reason::Doubtful("the program starts threads, whose order is not followed".into());
    }
    if let Err(stop) = examiner.budget().poll() {
        reason = Reason::Limit(stop.limit());
    }
    let finding = |(&key, &function): (&Key, &FunctionId)| {
        let name = project.location_name(key.0, key.1);
        let mut unknown = examiner.unknown(name.clone(), SiteKind::Error, function, reason.clone());
        unknown.site.span = project.places.span(key.1);
        best.get(&key).map_or(unknown, |answer| named(answer.finding.clone(), &name))
    };
    places.iter().map(finding).collect()
}

pub fn check(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    match &examiner.project.written {
        Some(written) => with_counter(examiner, written, notes),
        None => without_counter(examiner, notes),
    }
}
