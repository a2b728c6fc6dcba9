//! Collects what the verdicts assume, and warns where the files give cause to doubt that.

use super::Project;
use crate::base::int::Int;
use crate::c::analysis::Analysis;
use crate::c::analysis::instances::Interest;
use crate::c::analysis::stores::Family;
use crate::c::analysis::targets::{is_foreign, is_main};
use crate::c::analysis::uses::Use;
use crate::c::model::Reduction;
use crate::c::problem::{Doubt, list, shortened};
use crate::c::program::graph::Set;
use crate::c::program::statement::{Action, Goal, Statement, any, walk};
use crate::c::program::value::Cause;
use crate::c::program::{Function, FunctionId};
use crate::c::question::{Counter, Proviso, Question};
use crate::c::sketch::Premise;
use crate::model::lowered::Warning;
use crate::model::source::Span;
use crate::show::explain::numbers::readable;
use crate::show::report::caveats::Caveats;
use crate::show::report::diagnostic::Diagnostic;

#[derive(Clone, Default)]
pub struct Notes {
    pub doubts: Vec<(Span, Doubt)>,
    pub assumptions: Set<String>,
    /// The functions that are taken to give new memory.
    allocators: Set<String>,
    /// The counters that are taken to start at zero, or not to be below it elsewhere.
    from_zero: Set<String>,
    /// The functions that no entry leads to, and that change something which a verdict rests on.
    meddlers: Set<FunctionId>,
}

pub fn number(value: i128) -> String {
    readable(&Int::from(num_bigint::BigInt::from(value)))
}

fn sorted_list(names: &Set<String>) -> String {
    let mut names: Vec<String> = names.iter().cloned().collect();
    names.sort();
    list(&names, "and")
}

fn counts_from_zero(counter: &Counter) -> bool {
    counter.counts_up && matches!(counter.usual, Some((0, _)))
}

fn about_behaviour(project: &Project) -> &'static str {
    if project.request.counter.is_some() {
        "there is one thread, no signal interrupts it, its behaviour is defined, and no store runs \
         on from one field into the next"
    } else {
        "the program's behaviour is defined, no store runs on from one field into the next, and no \
         other thread or signal changes a counter or a flag while a call uses it"
    }
}

fn about_other_files(project: &Project) -> String {
    let Project { analysis, request, .. } = project;
    if request.counter.is_none() && request.entries.is_empty() {
        return "no file that is not given calls back into a call that is under way".into();
    }
    let entries = analysis.entries.iter().map(|&it| &analysis.program.functions[it]);
    let names: Set<String> = entries.filter(|it| !is_main(it)).map(|it| it.name.clone()).collect();
    if names.is_empty() {
        return "no file that is not given calls the public functions".into();
    }
    let names = shortened(&Vec::from_iter(names));
    format!("nothing but the calls of {names} changes the counter, or a flag between them")
}

/// Names the functions without a body that a run may call, if there are any.
fn bodiless_callees(analysis: &Analysis) -> Option<String> {
    let mut names = Set::default();
    for &function in &analysis.reached {
        walk(analysis.program.body(function), &mut |statement| {
            let callee = statement.callee().map(|it| &analysis.program.functions[it]);
            names.extend(callee.filter(|it| is_foreign(it)).map(|it| it.name.clone()));
        });
    }
    let mut parts = Vec::new();
    // The unknown code behind a pointer is a function without a name.
    if names.swap_remove("") {
        parts.push("those called through pointers".to_string());
    }
    if !names.is_empty() {
        names.sort();
        parts.push(shortened(&Vec::from_iter(names)));
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}

fn about_bodiless(project: &Project) -> Option<String> {
    let callees = bodiless_callees(&project.analysis)?;
    let counters = if project.request.counter.is_some() { "the counter" } else { "each counter" };
    let flags = project.balanced.values().flatten().filter_map(Proviso::cell);
    let flags: Set<&String> =
        flags.map(|it| &project.analysis.program.variables[it].name).collect();
    let flags: String = flags.iter().map(|name| format!(" and `{name}`")).collect();
    Some(format!(
        "functions without a body leave {counters}{flags} alone, and use only the functions and \
         structs that they are handed: {callees}"
    ))
}

impl Notes {
    pub fn merge(&mut self, other: Notes) {
        self.doubts.extend(other.doubts);
        self.assumptions.extend(other.assumptions);
        self.allocators.extend(other.allocators);
        self.from_zero.extend(other.from_zero);
        self.meddlers.extend(other.meddlers);
    }

    pub fn assume(&mut self, assumption: impl Into<String>) {
        self.assumptions.insert(assumption.into());
    }

    /// Puts first what each verdict about a project assumes.
    pub fn add_general(&mut self, project: &Project) {
        let particular = std::mem::take(&mut self.assumptions);
        self.assume(about_behaviour(project));
        self.assume(about_other_files(project));
        for (name, value) in &project.request.fixed {
            self.assume(format!("`{name}` is always {value}"));
        }
        self.assumptions.extend(about_bodiless(project));
        self.assumptions.extend(particular);
        if project.request.counter.is_none() {
            self.add_unread(&project.analysis);
        }
    }

    /// Warns of each statement that could not be read.
    fn add_unread(&mut self, analysis: &Analysis) {
        for &function in &analysis.reached {
            walk(analysis.program.body(function), &mut |statement| {
                if let Action::Refuse(why) = &statement.action {
                    let doubt = Doubt::Unread(analysis.name(function).into(), why.to_string());
                    self.doubts.push((statement.span, doubt));
                }
            });
        }
    }

    /// Warns of some functions, if there are any, at the first of them.
    fn warn_of(
        &mut self,
        analysis: &Analysis,
        functions: impl IntoIterator<Item = FunctionId>,
        doubt: fn(Vec<String>) -> Doubt,
    ) {
        let functions: Vec<FunctionId> = functions.into_iter().collect();
        if let Some(&first) = functions.first() {
            let names = functions.iter().map(|&it| analysis.name(it).into()).collect();
            self.doubts.push((analysis.program.functions[first].span, doubt(names)));
        }
    }

    /// Warns of the locations that no entry leads to.
    pub fn add_left_out(&mut self, project: &Project, counter: &Counter, within: &Set<FunctionId>) {
        let (analysis, program) = (&project.analysis, &project.analysis.program);
        let mut left_out: Vec<FunctionId> = program.bodies().map(|(id, _)| id).collect();
        left_out.retain(|id| !within.contains(id) && !program.functions[*id].is_stand_in);
        let is_check =
            |it: &Statement| matches!(it.action, Action::Check(Goal::Assert | Goal::Error, _));
        let checking = left_out.iter().copied().filter(|&it| any(program.body(it), is_check));
        self.warn_of(analysis, checking, Doubt::ChecksLeftOut);
        if project.request.max_stack.is_some() {
            let recursive = left_out.into_iter().filter(|it| analysis.calls.recursive.contains(it));
            self.warn_of(analysis, recursive, Doubt::RecursionsLeftOut);
            if within.is_disjoint(&analysis.calls.recursive) {
                let span = analysis.entries.first().map(|&it| program.functions[it].span);
                self.doubts.push((span.unwrap_or_default(), Doubt::NoRecursion));
            }
        }
        if let Some(family) = &counter.family {
            self.add_meddlers(project, family);
        }
    }

    /// Notes the functions that change a family, if outside code or another thread may call them.
    fn add_meddlers(&mut self, project: &Project, family: &Family) {
        let analysis = &project.analysis;
        let instances = analysis.instances(family, Interest::Values);
        let is_named = |it: &&FunctionId| {
            instances.accesses.get(*it).into_iter().flatten().any(|(path, writes)| {
                *writes
                    && path.as_ref().is_some_and(|it| {
                        it.is_exact() && !analysis.paths.is_own(&analysis.program, it)
                    })
            })
        };
        let writers = instances.writers.iter().filter(is_named).copied();
        let is_outside = |it: &FunctionId| {
            analysis.program.functions[*it].is_public && !analysis.reached.contains(it)
                || analysis.threads.contains(it) && !analysis.entries.contains(it)
        };
        // A function that takes the address of a writer may register it as a callback.
        let changers = analysis.calls.leading_to(writers);
        let takers = changers.iter().flat_map(|&it| analysis.uses.users(Use::Takes(it)));
        let registrars = analysis.calls.leading_to(takers);
        self.meddlers.extend(changers.into_iter().chain(registrars).filter(is_outside));
    }

    /// Notes where a counter is taken to start.
    fn add_first(&mut self, project: &Project, counter: &Counter) {
        let name = &counter.name;
        if let Some(start) = counter.start {
            self.assume(format!("`{name}` starts at {}", number(start)));
        } else if counts_from_zero(counter) {
            self.from_zero.insert(name.clone());
        } else if counter.family.is_some() {
            let Some(first) = &counter.first else { return };
            let values = first.iter().map(|&it| number(it)).collect::<Vec<_>>().join(" or ");
            self.assume(format!(
                "`{name}` starts at {values} where the files do not initialise it"
            ));
        } else if let Some((least, _)) = counter.usual {
            self.assume(format!("`{name}` is not below {} where a caller gives it", number(least)));
        } else if project.request.counter.is_none() {
            self.from_zero.insert(name.clone());
        } else {
            self.assume(format!("`{name}` starts at 0 where an entry's argument gives it"));
        }
    }

    /// Notes the range that each instance of a counter is taken to keep to.
    fn add_usual(&mut self, counter: &Counter) {
        let name = &counter.name;
        if counts_from_zero(counter) {
            self.from_zero.insert(name.clone());
        } else if let Some((least, greatest)) = counter.usual {
            let (side, end) =
                if counter.counts_up { ("below", least) } else { ("above", greatest) };
            let end = number(end);
            self.assume(format!("`{name}` is not {side} {end} where it comes from elsewhere"));
        }
    }

    fn add_premise(&mut self, project: &Project, counter: Option<&Counter>, premise: &Premise) {
        let program = &project.analysis.program;
        match (premise, counter) {
            (Premise::First, Some(counter)) => self.add_first(project, counter),
            (Premise::Usual, Some(counter)) => self.add_usual(counter),
            (Premise::Limit, Some(Counter { limit: Some(limit), .. })) => {
                let name = program.full_name(limit.cells[0]);
                let (least, greatest) = (number(limit.least), number(limit.greatest));
                self.assume(format!("the limit `{name}` is between {least} and {greatest}"));
            }
            (Premise::OneInstance, Some(Counter { name, .. })) => {
                self.assume(format!("each call of an entry gets the same instance of `{name}`"));
            }
            (Premise::First | Premise::Usual | Premise::Limit | Premise::OneInstance, _) => {}
            (Premise::Allocator(name), _) => _ = self.allocators.insert(name.clone()),
            (Premise::UserData, _) => self.assume(
                "code without a body hands a callback the pointers that came with the call",
            ),
            (Premise::InstanceAtHand, _) => self.assume(
                "code without a body calls back on the struct that its caller works on, or on one \
                 that is not in use",
            ),
            (Premise::Landing, _) => {
                self.assume("each `longjmp` returns to a `setjmp` in these files")
            }
            (Premise::Weak(function), _) => {
                let Function { name, span, .. } = &program.functions[*function];
                self.doubts.push((*span, Doubt::Weak(name.clone())));
                self.assume(format!("no other file defines `{name}`"));
            }
        }
    }

    /// Notes what a verdict that was found on this model rests on.
    pub fn add_model(&mut self, project: &Project, question: &Question, model: &Reduction) {
        let analysis = &project.analysis;
        for premise in &model.premises {
            self.add_premise(project, question.counter.as_ref(), premise);
        }
        // In a library, a flag that other functions set has any value at first.
        if analysis.entries.iter().all(|&it| is_main(&analysis.program.functions[it])) {
            for cause in &question.focus {
                if let Cause::Cell(cell) = *cause {
                    self.add_meddlers(project, &Family::of(cell, false));
                }
            }
        }
    }

    pub fn into_caveats(mut self, project: &Project) -> Caveats {
        let analysis = &project.analysis;
        let mut meddlers = std::mem::take(&mut self.meddlers);
        meddlers.sort_by_key(|&it| analysis.program.functions[it].span);
        self.warn_of(analysis, meddlers, Doubt::Meddlers);
        if !self.from_zero.is_empty() {
            let names = sorted_list(&self.from_zero);
            self.assume(format!(
                "a counter is not negative where the caller or other code gives it: {names}"
            ));
        }
        if !self.allocators.is_empty() {
            self.assume(format!("these give new memory: {}", sorted_list(&self.allocators)));
        }
        let warning = |(span, doubt): &(Span, Doubt)| Warning {
            message: doubt.to_string(),
            span: project.places.span(*span),
            label: "here".into(),
            advice: doubt.advice(),
        };
        let mut warnings: Vec<Warning> = self.doubts.iter().map(warning).collect();
        warnings.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        warnings.dedup_by(|a, b| (a.span, &a.message) == (b.span, &b.message));
        let diagnostic = |warning: &Warning| {
            let mut diagnostic = Diagnostic::of_warning(project.source(), warning);
            diagnostic.remarks.retain(|remark| remark.span != Span::default());
            diagnostic
        };
        Caveats {
            warnings: warnings.iter().map(diagnostic).collect(),
            assumptions: self.assumptions.into_iter().collect(),
        }
    }
}
