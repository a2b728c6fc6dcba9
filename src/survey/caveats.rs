//! Collects what the verdicts assume, and warns where the files give cause to doubt that.

use super::Project;
use crate::base::int::Int;
use crate::c::analysis::instances::Interest;
use crate::c::analysis::stores::Family;
use crate::c::analysis::targets::{is_foreign, is_main};
use crate::c::analysis::uses::Use;
use crate::c::model::Reduction;
use crate::c::problem::{Doubt, list, shortened};
use crate::c::program::FunctionId;
use crate::c::program::graph::Set;
use crate::c::program::statement::{Action, Goal, Statement, any, walk};
use crate::c::program::value::Cause;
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

impl Notes {
    pub fn merge(&mut self, other: Notes) {
        self.doubts.extend(other.doubts);
        self.assumptions.extend(other.assumptions);
        self.allocators.extend(other.allocators);
        self.from_zero.extend(other.from_zero);
        self.meddlers.extend(other.meddlers);
    }

    /// What holds for each verdict about a project.
    pub fn add_general(&mut self, project: &Project) {
        let (analysis, program, has_counter) =
            (&project.analysis, &project.analysis.program, project.request.counter.is_some());
        let mut general = vec![match has_counter {
            true => "there is one thread, no signal interrupts it, its behaviour is defined, and no store runs on from one field into the next".into(),
            false => "the program's behaviour is defined, no store runs on from one field into the next, and no other thread or signal changes a counter or a flag while a call uses it".into(),
        }];
        let others =
            analysis.entries.iter().map(|&it| &program.functions[it]).filter(|it| !is_main(it));
        let others: Vec<String> =
            others.map(|it| it.name.clone()).collect::<Set<_>>().into_iter().collect();
        general.push(
            match (has_counter || !project.request.entries.is_empty(), others.is_empty()) {
                (true, false) => format!(
                    "nothing but the calls of {} changes the counter, or a flag between them",
                    shortened(&others)
                ),
                (true, true) => "no file that is not given calls the public functions".into(),
                (false, _) => {
                    "no file that is not given calls back into a call that is under way".into()
                }
            },
        );
        general.extend(
            project.request.fixed.iter().map(|(name, value)| format!("`{name}` is always {value}")),
        );
        let mut bodiless = Set::default();
        for &function in &analysis.reached {
            walk(program.body(function), &mut |statement| {
                let callee = statement.callee().map(|it| &program.functions[it]);
                bodiless.extend(callee.filter(|it| is_foreign(it)).map(|it| it.name.clone()));
                if let (Action::Refuse(why), false) = (&statement.action, has_counter) {
                    self.doubts.push((
                        statement.span,
                        Doubt::Unread(analysis.name(function).into(), why.to_string()),
                    ));
                }
            });
        }
        let through_pointers = bodiless.swap_remove("");
        bodiless.sort();
        let named = shortened(&bodiless.iter().cloned().collect::<Vec<_>>());
        let who = match (through_pointers, bodiless.is_empty()) {
            (false, true) => None,
            (true, true) => Some("those called through pointers".into()),
            (false, false) => Some(named),
            (true, false) => Some(format!("those called through pointers, {named}")),
        };
        let named = project.balanced.values().flatten().filter_map(|it| match *it {
            Proviso::Cell(cell, ..) => Some(format!(" and `{}`", program.variables[cell].name)),
            _ => None,
        });
        let named: String = named.collect::<Set<_>>().into_iter().collect();
        let spared = if has_counter { "the counter" } else { "each counter" };
        general.extend(who.map(|who| {
            format!("functions without a body leave {spared}{named} alone, and use only the functions and structs that they are handed: {who}")
        }));
        self.assumptions =
            general.into_iter().chain(std::mem::take(&mut self.assumptions)).collect();
    }

    /// Warns of the locations that no entry leads to.
    pub fn add_left_out(&mut self, project: &Project, counter: &Counter, within: &Set<FunctionId>) {
        let (analysis, program) = (&project.analysis, &project.analysis.program);
        let left_out = || {
            program
                .bodies()
                .filter(|(id, _)| !within.contains(id) && !program.functions[*id].is_stand_in)
        };
        let mut warn = |functions: Vec<FunctionId>, doubt: fn(Vec<String>) -> Doubt| {
            let names = functions.iter().map(|&it| analysis.name(it).into()).collect();
            self.doubts.extend(
                functions.first().map(|&first| (program.functions[first].span, doubt(names))),
            );
        };
        let is_check =
            |it: &Statement| matches!(it.action, Action::Check(Goal::Assert | Goal::Error, _));
        warn(
            left_out().filter(|(_, body)| any(body, is_check)).map(|it| it.0).collect(),
            Doubt::ChecksLeftOut,
        );
        if project.request.max_stack.is_some() {
            warn(
                left_out()
                    .map(|it| it.0)
                    .filter(|it| analysis.calls.recursive.contains(it))
                    .collect(),
                Doubt::RecursionsLeftOut,
            );
            if within.is_disjoint(&analysis.calls.recursive) {
                let span = analysis.entries.first().map(|&it| program.functions[it].span);
                self.doubts.push((span.unwrap_or_default(), Doubt::NoRecursion));
            }
        }
        counter.family.iter().for_each(|family| self.add_meddlers(project, family));
    }

    /// Notes the functions that outside code or another thread may call, and that change a family.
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

    /// What a verdict that was found on this model rests on.
    pub fn add_model(&mut self, project: &Project, question: &Question, model: &Reduction) {
        let (analysis, counter) = (&project.analysis, question.counter.as_ref());
        for premise in &model.premises {
            let text = match (premise, counter) {
                (Premise::First, Some(Counter { start: Some(start), name, .. })) => {
                    format!("`{name}` starts at {}", number(*start))
                }
                (
                    Premise::First | Premise::Usual,
                    Some(Counter { name, usual: Some((0, _)), counts_up: true, .. }),
                ) => {
                    self.from_zero.insert(name.clone());
                    continue;
                }
                (
                    Premise::First,
                    Some(Counter { name, family: None, usual: Some((least, _)), .. }),
                ) => {
                    format!("`{name}` is not below {} where a caller gives it", number(*least))
                }
                (Premise::First, Some(Counter { name, family: None, .. }))
                    if project.request.counter.is_none() =>
                {
                    self.from_zero.insert(name.clone());
                    continue;
                }
                (Premise::First, Some(Counter { name, family: None, .. })) => {
                    format!("`{name}` starts at 0 where an entry's argument gives it")
                }
                (Premise::First, Some(Counter { name, first: Some(first), .. })) => {
                    let values: Vec<String> = first.iter().map(|&it| number(it)).collect();
                    format!(
                        "`{name}` starts at {} where the files do not initialise it",
                        values.join(" or ")
                    )
                }
                (
                    Premise::Usual,
                    Some(Counter { name, usual: Some((least, greatest)), counts_up, .. }),
                ) => {
                    let (side, end) =
                        if *counts_up { ("below", least) } else { ("above", greatest) };
                    format!("`{name}` is not {side} {} where it comes from elsewhere", number(*end))
                }
                (Premise::Limit, Some(Counter { limit: Some(limit), .. })) => {
                    let name = analysis.program.full_name(limit.cells[0]);
                    format!(
                        "the limit `{name}` is between {} and {}",
                        number(limit.least),
                        number(limit.greatest)
                    )
                }
                (Premise::OneInstance, Some(counter)) => {
                    format!("each call of an entry gets the same instance of `{}`", counter.name)
                }
                (Premise::Allocator(name), _) => {
                    self.allocators.insert(name.clone());
                    continue;
                }
                (Premise::UserData, _) => {
                    "code without a body hands a callback the pointers that came with the call"
                        .into()
                }
                                (Premise::InstanceAtHand, _) => "code without a body calls back on the struct that its caller works on, or on one that is not in use".into(),
                (Premise::Landing, _) => {
                    "each `longjmp` returns to a `setjmp` in these files".into()
                }
                (Premise::Weak(function), _) => {
                    let name = analysis.name(*function);
                    self.doubts.push((
                        analysis.program.functions[*function].span,
                        Doubt::Weak(name.into()),
                    ));
                    format!("no other file defines `{name}`")
                }
                _ => continue,
            };
            self.assumptions.insert(text);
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
        let (analysis, sorted) = (&project.analysis, |set: &Set<String>| {
            let mut names: Vec<String> = set.iter().cloned().collect();
            names.sort();
            names
        });
        self.meddlers.sort_by_key(|&it| analysis.program.functions[it].span);
        if let Some(&first) = self.meddlers.first() {
            let names = self.meddlers.iter().map(|&it| analysis.name(it).into()).collect();
            self.doubts.push((analysis.program.functions[first].span, Doubt::Meddlers(names)));
        }
        if !self.from_zero.is_empty() {
            let names = list(&sorted(&self.from_zero), "and");
            self.assumptions.insert(format!(
                "a counter is not negative where the caller or other code gives it: {names}"
            ));
        }
        if !self.allocators.is_empty() {
            self.assumptions.insert(format!(
                "these give new memory: {}",
                list(&sorted(&self.allocators), "and")
            ));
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
