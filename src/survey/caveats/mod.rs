//! Collects what the verdicts assume, and warns where the files give cause to doubt that.

mod general;
mod premises;

use self::general::{ABOUT_BEHAVIOUR, about_bodiless, about_other_files};
use super::Project;
use crate::base::graph::Set;
use crate::base::int::Int;
use crate::c::analysis::addresses::Holder;
use crate::c::analysis::direct::Link;
use crate::c::analysis::instances::Interest;
use crate::c::analysis::stores::Family;
use crate::c::analysis::targets::is_main;
use crate::c::analysis::uses::Use;
use crate::c::analysis::{Analysis, Facts};
use crate::c::model::Reduction;
use crate::c::problem::{Doubt, list, shortened};
use crate::c::program::FunctionId;
use crate::c::program::statement::{Action, Goal, Statement, any, walk};
use crate::c::program::value::Cause;
use crate::c::question::{Counter, Question};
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
        self.assume(ABOUT_BEHAVIOUR);
        self.assume(about_other_files(project));
        for (name, value) in &project.request.fixed {
            self.assume(format!("`{name}` is always {value}"));
        }
        self.assumptions.extend(about_bodiless(project));
        self.assumptions.extend(particular);
        // No address is followed out of an allocator that is known by its name, whatever its body.
        let Facts { allocations, calls, reached, .. } = &*project.analysis;
        let is_run = |link: &Link| reached.contains(&link.caller) && !link.is_guess;
        let assumed =
            allocations.assumed.iter().filter(|it| calls.links.get(it.0).is_some_and(is_run));
        self.allocators.extend(assumed.map(|it| it.1.clone()));
        self.add_weak(&project.analysis);
        if project.request.counter.is_none() {
            self.add_unread(&project.analysis);
            if !project.request.entries.is_empty() {
                self.add_left_out(project, None, &project.analysis.reached);
            }
        }
    }

    /// Any verdict may rest on a weak function, if only on that it does not call back.
    fn add_weak(&mut self, analysis: &Analysis) {
        let is_weak = |it: &FunctionId| analysis.program.functions[*it].is_weak;
        let weak: Vec<FunctionId> = analysis.reached.iter().copied().filter(is_weak).collect();
        if !weak.is_empty() {
            let names: Vec<String> = weak.iter().map(|&it| analysis.name(it).into()).collect();
            self.assume(format!("no other file defines {}", shortened(&names)));
            self.warn_of(analysis, weak, Doubt::Weak);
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
    pub fn add_left_out(
        &mut self,
        project: &Project,
        counter: Option<&Counter>,
        within: &Set<FunctionId>,
    ) {
        let (analysis, program) = (&project.analysis, &project.analysis.program);
        let mut left_out: Vec<FunctionId> = program.bodies().map(|(id, _)| id).collect();
        left_out.retain(|id| !within.contains(id) && !program.functions[*id].is_stand_in);
        let is_check = |it: &Statement| matches!(it.action, Action::Check(goal, _) if goal == Goal::Error || counter.is_some());
        let checking = left_out.iter().copied().filter(|&it| any(program.body(it), is_check));
        self.warn_of(analysis, checking, Doubt::ChecksLeftOut);
        if project.request.max_stack.is_some() || counter.is_none() {
            let recursive = left_out.into_iter().filter(|it| analysis.calls.recursive.contains(it));
            self.warn_of(analysis, recursive, Doubt::RecursionsLeftOut);
            if counter.is_some() && within.is_disjoint(&analysis.calls.recursive) {
                let span = analysis.entries.first().map(|&it| program.functions[it].span);
                self.doubts.push((span.unwrap_or_default(), Doubt::NoRecursion));
            }
        }
        if let Some(family) = counter.and_then(|it| it.family.as_ref()) {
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
                    && path.as_ref().is_some_and(|it| !analysis.paths.is_own(&analysis.program, it))
            })
        };
        let writers = instances.writers.iter().filter(is_named).copied();
        let is_outside = |it: &FunctionId| {
            let is_in_table = analysis.addresses.taken.contains(it)
                && analysis.uses.users(Use::Takes(*it)).next().is_none();
            (analysis.program.functions[*it].is_public || is_in_table)
                && !analysis.reached.contains(it)
                || analysis.threads.contains(it) && !analysis.entries.contains(it)
        };
        // A function that takes the address of a writer may register it as a callback.
        let changers = analysis.calls.leading_to(writers);
        let takers = changers.iter().flat_map(|&it| analysis.uses.users(Use::Takes(it)));
        let registrars = analysis.calls.leading_to(takers);
        self.meddlers.extend(changers.into_iter().chain(registrars).filter(is_outside));
    }

    /// Notes what a verdict that was found on this model rests on.
    pub fn add_model(&mut self, project: &Project, question: &Question, model: &Reduction) {
        let analysis = &project.analysis;
        for premise in &model.premises {
            self.add_premise(project, question, premise);
        }
        let counter = question.counter.as_ref();
        let pointers =
            counter.and_then(|it| it.family.as_ref()).into_iter().flat_map(|it| &it.pointers);
        let origins = analysis.addresses.origins(pointers.map(|&it| Holder::Cell(it)), |_| true);
        if let Some(Counter { name, .. }) = counter.filter(|_| origins.contains(&Holder::Outside)) {
            self.assume(format!(
                "where other code gives `{name}`, it points to nothing that the files set by name"
            ));
        }
        // The questions that `pvas` finds itself let any public function set a flag.
        if project.request.counter.is_some()
            || analysis.entries.iter().all(|&it| is_main(&analysis.program.functions[it]))
        {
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
