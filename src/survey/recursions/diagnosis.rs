//! Says why nothing bounds a cycle, and how alarming that is.
//!
//! The first kind is for a guard that was meant to stop the cycle and plainly fails to. Where that
//! failure rests on a guess about the counter, or on a setting, the cycle gets the second kind and
//! a sentence that names the doubt.

use super::attempts::Escape;
use super::court::Court;
use super::descent::{follows_data, starts_over};
use super::guards::{Candidate, candidates, stray_test};
use super::tangle::{SHORT_CYCLE, Tangle};
use super::trial::Trial;
use super::working::WorkingGuard;
use crate::base::graph::Set;
use crate::c::analysis::direct::{Host, Link};
use crate::c::analysis::instances::{Handed, Interest};
use crate::c::analysis::paths::Finder;
use crate::c::analysis::uses::{Given, Use};
use crate::c::program::VariableId;
use crate::c::program::flow::Flow;
use crate::c::program::statement::Action;
use crate::c::program::value::Value;
use crate::model::source::Span;
use crate::show::explain::cycle::tallest_repeat;
use crate::show::explain::recursion::CycleKind;
use crate::survey::caveats::number;
use crate::survey::names::sounds_like_limit;

/// So many settings are tried, to see whether one switches a guard off.
const MOST_SETTINGS: usize = 3;

pub(super) struct Diagnosis {
    pub kind: CycleKind,
    /// A clause whose subject is the cycle.
    pub why: String,
    /// The test of the guard that it speaks of.
    pub missed: Option<Span>,
}

fn short_name(candidate: &Candidate) -> &str {
    candidate.counter.name.rsplit('.').next().unwrap_or_default()
}

impl Court<'_> {
    /// The fields and globals that decide whether the test of a guard counts, and that no function
    /// of a cycle sets.
    fn settings(&self, cycle: &Tangle, candidate: &Candidate) -> Set<VariableId> {
        let (analysis, program) = (self.analysis, &self.analysis.program);
        let flow = Flow::new(program.body(candidate.tester));
        let is_branch = |node: &usize| matches!(flow.statements[*node].action, Action::If(..));
        let tests =
            (0..flow.statements.len()).filter(|&it| flow.statements[it].span == candidate.test);
        let around =
            tests.flat_map(|test| std::iter::successors(Some(test), |&it| flow.parents[it]));
        let finder = Finder { is_current: &|_| true, ..analysis.plain_finder() };
        let mut settings = Set::default();
        for node in around.filter(is_branch) {
            flow.statements[node].walk_values(&mut |part| {
                settings.extend(part.copied());
                // A local may be a short name for a field.
                let alias = finder.pointee(part).filter(|_| matches!(part, Value::Variable(_)));
                settings.extend(alias.and_then(|it| it.pointers().last()).map(|(_, cell)| cell));
            });
        }
        let limit = candidate.counter.limit.iter().flat_map(|it| &it.cells);
        let own: Set<_> = limit.chain(&candidate.counter.cells).collect();
        settings.retain(|it| {
            program.variables[*it].is_shared()
                && !own.contains(it)
                && !analysis.uses.users(Use::Writes(*it)).any(|it| cycle.members.contains(&it))
        });
        settings
    }

    /// Whether a call of a cycle goes on with the counter of a struct further down, as
    /// `visit(node->child)` does.
    fn hands_on_another(&self, cycle: &Tangle, candidate: &Candidate) -> bool {
        let Some(family) = &candidate.counter.family else { return false };
        let local = self.analysis.within(&cycle.members | &candidate.helpers);
        let instances = local.instances(family, Interest::Values);
        let derefs = |function| Some(instances.usages.get(&function)?.subject.as_ref()?.derefs());
        let goes_down =
            |link: &&Link| match instances.handed(local.plain_finder(), &link.call, link.callee) {
                Some((Handed::Named(path), _)) => {
                    Some(path.derefs()) > derefs(link.callee).max(derefs(link.caller))
                }
                _ => false,
            };
        !cycle.is_far_flung(self.analysis) && cycle.links.iter().any(goes_down)
    }

    /// What stands between a cycle's own guard and a proof, if that is no fault of the guard.
    fn excuse(&self, escape: &Escape, candidate: &Candidate) -> Option<String> {
        let (analysis, cycle, name) = (self.analysis, &escape.cycle, short_name(candidate));
        let project = self.examiner.project;
        let limit = candidate.counter.limit.as_ref().map(|it| it.range.greatest);
        if let Some(limit) = limit.filter(|&it| it >= self.most.into()) {
            return Some(format!("has a limit that may be as large as {}", number(limit)));
        }
        let mut given = candidate.counter.cells.iter().flat_map(|&it| analysis.uses.transfers(it));
        if given.any(|it| {
            matches!(it.given, Given::Moved(..))
                && it.function.is_some_and(|it| cycle.members.contains(&it))
        }) {
            return Some(format!("changes `{name}` by an amount that is not followed"));
        }
        if let Some(span) = escape.trial.guessed_change()
            && !self.hands_on_another(cycle, candidate)
        {
            return Some(format!(
                "passes a guard, but `{name}` may be changed at {}",
                project.source().place(span)
            ));
        }
        let begins_at = tallest_repeat(escape.trial.answer.trace())
            .and_then(|(it, _)| i128::try_from(it.before.to_big()).ok());
        if let Some((usual, first)) = candidate.counter.usual.zip(begins_at)
            && usual.nearest(first) != first
        {
            return Some(format!(
                "is bounded unless `{name}` begins beyond the values that the files give it"
            ));
        }
        let mut positive = candidate.clone();
        if let Some(limit) = positive.counter.limit.as_mut().filter(|it| it.range.least < 1) {
            limit.range.least = 1;
            let name = &analysis.program.variables[limit.cells[0]].name;
            if self.works_locally(cycle, &positive) && !self.works_locally(cycle, candidate) {
                return Some(format!("has a guard that is off unless `{name}` is above 0"));
            }
        }
        let works_with = |&setting: &VariableId| {
            let width = analysis.program.variables[setting].width();
            [0, width.wrap(-1)].into_iter().any(|it| self.works_with(cycle, candidate, setting, it))
        };
        let setting =
            self.settings(cycle, candidate).into_iter().take(MOST_SETTINGS).find(works_with)?;
        let variable = &analysis.program.variables[setting];
        Some(match variable.of.target() {
            Some(_) => format!("skips its guard if `{}` is null", variable.name),
            None => format!("has a guard that `{}` can switch off", variable.name),
        })
    }

    /// What becomes of a cycle's own guard in its run.
    fn evasion(&self, escape: &Escape, own: &Candidate) -> String {
        let name = short_name(own);
        let repeat = tallest_repeat(escape.trial.answer.trace()).map(|(repeat, _)| repeat);
        if self.hands_on_another(&escape.cycle, own) {
            format!("goes on with another `{name}` in each round")
        } else if !Trial::moves(&escape.trial.answer) {
            format!("comes round with `{name}` as it was, or set anew")
        } else if repeat.is_some_and(|it| it.before.is_negative() && it.before < it.after) {
            format!("may begin with `{name}` far below zero")
        } else {
            format!(
                "is not stopped by the test of `{name}` within {} frames",
                number(self.most.into())
            )
        }
    }

    /// A test that would be a guard if the files said more, and what they do not say.
    fn near_miss(&self, cycle: &Tangle) -> Option<(String, Candidate)> {
        if cycle.is_in_large_recursion(self.analysis) {
            return None;
        }
        candidates(self.examiner.project, cycle).into_iter().find_map(|candidate| {
            let is_budget = !candidate.counter.counts_up
                && candidate.counter.usual.is_none()
                && sounds_like_limit(short_name(&candidate));
            let why = match candidate.outside_stop.map(|it| self.analysis.name(it)) {
                Some(stop) if candidate.is_named() => format!(
                    "has no guard unless `{stop}` never returns; give its file, or \
                     declare it `noreturn`"
                ),
                _ if is_budget => format!(
                    "counts `{}` down from a start that the files do not bound",
                    short_name(&candidate)
                ),
                _ => return None,
            };
            Some((why, candidate))
        })
    }

    pub(super) fn diagnose(
        &self,
        tangle: &Tangle,
        escape: &Escape,
        guards: &[WorkingGuard],
    ) -> Diagnosis {
        let (analysis, cycle) = (self.analysis, &escape.cycle);
        let say = |kind, why: &str, missed: Option<&Candidate>| Diagnosis {
            kind,
            why: why.into(),
            missed: missed.map(|it| it.test),
        };
        // No guard is meant for a cycle that only code without a body may close, unless it counts
        // in a place that such code passes on.
        let is_foreign =
            |link: &&Link| analysis.calls.stand_ins.get(&link.callee) == Some(&Host::Foreign);
        let goes_outside = cycle.links.iter().any(is_foreign);
        let is_trusted = |own: &&Candidate| {
            let works_elsewhere =
                guards.iter().any(|it| it.candidate.counter.cells == own.counter.cells);
            own.looks_like_guard()
                && (own.is_named() || works_elsewhere || tangle.members.len() <= SHORT_CYCLE)
                && !(goes_outside
                    && (own.counter.family.is_none() || cycle.is_in_large_recursion(analysis)))
        };
        let own = escape.candidate.as_ref().filter(is_trusted);
        let nearby = guards.iter().filter(|it| {
            !goes_outside && it.candidate.looks_like_guard() && it.is_meant_for(analysis, cycle)
        });
        let nearby =
            nearby.map(|it| &it.candidate).min_by_key(|it| !cycle.members.contains(&it.tester));
        let near_miss = std::cell::LazyCell::new(|| self.near_miss(cycle));
        let is_known = |cell| guards.iter().any(|it| it.candidate.counter.cells.contains(&cell));
        if own.is_none()
            && let Some((test, cell)) = stray_test(self.examiner.project, cycle)
            && !is_known(cell)
            && near_miss.is_none()
        {
            let name = &analysis.program.variables[cell].name;
            let why = format!("passes a test of `{name}`, which may be a guard but gives no proof");
            return Diagnosis { kind: CycleKind::Unguarded, why, missed: Some(test) };
        }
        match (own, nearby) {
            (Some(guard), _) | (_, Some(guard)) if starts_over(analysis, cycle) => say(
                CycleKind::Unguarded,
                "passes a fixed argument, but no guard counts it",
                Some(guard),
            ),
            (Some(own), _) => match self.excuse(escape, own) {
                Some(why) => say(CycleKind::Unguarded, &why, Some(own)),
                None => say(CycleKind::EvadesGuard, &self.evasion(escape, own), Some(own)),
            },
            (None, Some(guard)) if cycle.members.contains(&guard.tester) => {
                say(CycleKind::EvadesGuard, "does not count towards the guard", nearby)
            }
            (None, Some(_)) => say(CycleKind::EvadesGuard, "does not pass the guard", nearby),
            (None, None) => match &*near_miss {
                Some((why, test)) => say(CycleKind::Unguarded, why, Some(test)),
                None if follows_data(analysis, cycle) => {
                    say(CycleKind::FollowsData, "is as deep as the data that it walks", None)
                }
                None => say(CycleKind::Unguarded, "has no guard", None),
            },
        }
    }
}
