//! With `--counter`: one question about all locations, and the refusals of flags that do not fit.

use std::sync::Arc;

use super::objections::{emptiness, interference, unexamined};
use super::{named, question, saturate, settle};
use crate::base::budget::Limits;
use crate::base::graph::{Map, Set};
use crate::c::analysis::Analysis;
use crate::c::analysis::targets::is_main;
use crate::c::model::Reduction;
use crate::c::problem::{Doubt, NoModel, Problem};
use crate::c::program::statement::{Action, Goal, walk};
use crate::c::program::value::Cause;
use crate::c::program::{FunctionId, VariableId};
use crate::c::question::{Checks, Counter, Opening, Question};
use crate::model::lowered::{Lowered, ModelForm};
use crate::model::source::Source;
use crate::show::explain::findings::{Finding, Reason, Verdict};
use crate::survey::caveats::Notes;
use crate::survey::examiner::{Answer, Examiner, Key, key};
use crate::survey::{Project, counters, number};

/// The one question of a project that names its counter, and the first model for it.
pub struct WrittenQuestion {
    question: Question,
    model: Arc<Reduction>,
    /// The name of each location, in the order of the source.
    pub names: Map<Key, String>,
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
    // Unless a bound is asked about too, the callers that are added for `--balanced f` only say at
    // which values `f` is called.
    let has_bound = request.range.is_some() || request.max_stack.is_some();
    let is_named = |it: &&FunctionId| {
        has_bound
            || !request.entries.is_empty()
            || balanced.is_empty()
            || balanced.contains_key(*it)
    };
    let starts = analysis.entries.iter().filter(is_named).chain(&analysis.unasked);
    let mut within = analysis.calls.graph.reach(starts.copied());
    within.retain(|function| analysis.reached.contains(function));
    within
}

/// Refuses the first statement of some functions that could not be read.
fn check_readable(analysis: &Analysis, functions: &Set<FunctionId>) -> Result<(), NoModel> {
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
fn named_counter(project: &Project, name: &str, notes: &mut Notes) -> Result<Counter, NoModel> {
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

impl WrittenQuestion {
    pub fn new(
        project: &Project,
        name: &str,
        notes: &mut Notes,
        limits: Limits,
    ) -> Result<WrittenQuestion, NoModel> {
        let Project { analysis, request, balanced, .. } = project;
        let within = functions_to_check(project);
        check_readable(analysis, &within)?;
        let counter = named_counter(project, name, notes)?;
        notes.add_left_out(project, Some(&counter), &within);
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
        Ok(WrittenQuestion { question, model, names })
    }

    /// The first model, with the names that the findings have and the assumptions in a comment.
    pub fn named_model(&self, project: &Project) -> (Lowered, Source) {
        let mut lowered = self.model.lowered.clone();
        if let ModelForm::Pushdown(system) = &mut lowered.form {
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

/// Tries to prove a function balanced whatever state it is called in. That leaves its callers out,
/// which may be most of a model.
fn balanced_anywhere(
    examiner: &Examiner,
    question: &Question,
    key @ (goal, _): Key,
) -> Option<(Question, Answer)> {
    let Goal::Balanced(function) = goal else { return None };
    question.counter.as_ref().filter(|it| it.sources.is_empty() && question.roots != [function])?;
    let inside = &examiner.analysis.calls.graph.reach([function]) & &question.inside;
    let mut alone =
        Question { roots: vec![function], opening: Opening::Anytime, inside, ..question.clone() };
    let hints = |answer: &Answer| {
        answer.all_causes().into_iter().filter(|it| !matches!(it, Cause::Caller(_))).collect()
    };
    let answer = examiner.pursue(&mut alone, &|it| it == key, &hints).ok()?.swap_remove(&key)?;
    answer.is_proved().then_some((alone, answer))
}

pub(super) fn with_counter(
    examiner: &Examiner,
    written: &WrittenQuestion,
    notes: &mut Notes,
) -> Vec<Finding> {
    let project = examiner.project;
    let mut question = written.question.clone();
    let is_asked = |key: Key| {
        written
            .names
            .get(&key)
            .is_some_and(|name| project.only.is_empty() || project.only.contains(name))
    };
    let mut answers = examiner.answer(&written.model, &is_asked, None);
    let mut followed = Set::default();
    for (&key, answer) in answers.iter_mut().filter(|it| it.1.finding.rests_on_guesses) {
        if let Some((alone, proof)) = balanced_anywhere(examiner, &question, key) {
            followed.extend(alone.focus);
            *answer = proof;
        }
    }
    let mut answers = settle(examiner, &mut question, answers);
    question.focus.extend(followed);
    if answers.values().any(Answer::is_proved)
        && let Some(reason) = interference(examiner.analysis, &question)
            .or_else(|| unexamined(examiner.analysis, &question, &written.model))
            .or_else(|| emptiness(examiner, &question, &written.model).map(Reason::Vacuous))
    {
        for answer in answers.values_mut().filter(|answer| answer.is_proved()) {
            let (site, source) = (answer.finding.site.clone(), project.source().clone());
            answer.finding = Finding::new(site, source, Verdict::Unknown(reason.clone()));
        }
    }
    for answer in answers.values() {
        notes.add_model(project, &question, &answer.model);
    }
    let finding =
        |(key, name): (&Key, &String)| Some(named(answers.get(key)?.finding.clone(), name));
    written.names.iter().filter_map(finding).collect()
}
