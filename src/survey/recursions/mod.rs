//! Judges each recursion: it is bounded, or these are its cycles that nothing bounds.
//!
//! 1. The calls that come with a step of a working guard are set aside. Each cycle of the others is
//!    a suspect, and is reported if the engine finds a run round it. So is one that resets a guard.
//! 2. The rest is put to the engine whole. That gives a proof, or one more cycle, which is reported
//!    and cut.
//!
//! A recursion is called bounded only if step 1 reports nothing, so no proof rests on that step.

mod attempts;
mod court;
mod descent;
mod diagnosis;
mod guards;
mod history;
mod leads;
mod tangle;
mod trial;
mod verdicts;
mod vouched;
mod working;

use self::attempts::{Escape, Outcome};
use self::court::Court;
use self::guards::{Candidate, candidates};
use self::tangle::{ONE_PARSER, SHORT_CYCLE, Tangle, tangles};
pub use self::vouched::vouched;
use self::working::WorkingGuard;
use super::caveats::Notes;
use super::examiner::Examiner;
use crate::base::graph::Set;
use crate::base::threads::on_all_cores;
use crate::c::analysis::Analysis;
use crate::c::analysis::direct::{Host, Link};
use crate::c::analysis::uses::{Given, Transfer};
use crate::c::program::FunctionId;
use crate::c::question::Rigour;
use crate::show::explain::bounds::SpanRemark;
use crate::show::explain::findings::{Finding, Reason};
use crate::show::explain::recursion::Recursion;

/// The engine is asked for at most so many further cycles of one recursion.
const MOST_CUTS: usize = 8;

impl<'c> Court<'c> {
    /// The cycles of `unpaid`, a part of `tangle`, that the engine finds a run round.
    fn escapes_in(
        &self,
        tangle: &Tangle,
        unpaid: &Tangle<'c>,
        guards: &[WorkingGuard],
    ) -> Vec<Escape<'c>> {
        // In a large recursion, the many variables that bound no sample are not tried again.
        let is_worth_trying = |it: &Candidate| {
            tangle.members.len() <= ONE_PARSER
                || it.is_named()
                || it.counter.family.is_none()
                || guards.iter().any(|guard| guard.candidate.counter.cells == it.counter.cells)
        };
        let escapes = on_all_cores(&unpaid.cycles(self.analysis), |_, cycle| {
            let mut own = candidates(self.examiner.project, cycle);
            own.retain(is_worth_trying);
            match self.try_cycle(cycle, own, Rigour::Hasty) {
                Outcome::Unbounded(escape) => Some(*escape),
                Outcome::Bounded(..) | Outcome::Unknown(_) => None,
            }
        });
        escapes.into_iter().flatten().collect()
    }

    /// Step 2: puts each waiting tangle to the engine. The cycles that turn up join the `escapes`,
    /// and all other findings are returned.
    fn judge_rest(
        &self,
        mut waiting: Vec<Tangle<'c>>,
        guards: &[WorkingGuard],
        escapes: &mut Vec<Escape<'c>>,
        notes: &mut Notes,
    ) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut cuts = 0;
        while let Some(rest) = waiting.pop() {
            // Once there is a cycle, no proof is to be had, and what is left is only a search.
            let may_prove = escapes.is_empty();
            if !may_prove && rest.members.len() > ONE_PARSER {
                continue;
            }
            // A hasty model would miss that a cycle which was cut takes the counter past its guard.
            let is_small = self.analysis.calls.tangle_size(rest.first()) <= SHORT_CYCLE;
            match self
                .try_tangle(&rest, if may_prove || is_small { Rigour::Lean } else { Rigour::Hasty })
            {
                Outcome::Bounded(proofs, frames) if may_prove => {
                    findings.push(self.bounded(&rest, proofs, frames, notes))
                }
                Outcome::Unknown(reason) if may_prove || matches!(reason, Reason::Limit(_)) => {
                    let remark = |it: &WorkingGuard| SpanRemark {
                        span: self.examiner.project.places.span(it.candidate.test),
                        text: "this guard works on a short cycle".into(),
                    };
                    let remarks = guards
                        .iter()
                        .filter(|it| it.candidate.looks_like_guard())
                        .map(remark)
                        .collect();
                    findings.push(Finding { remarks, ..self.undecided(&rest, reason) })
                }
                Outcome::Bounded(..) | Outcome::Unknown(_) => {}
                Outcome::Unbounded(escape) => {
                    // If a call of the cycle seemed to be paid for, that one is at fault. Cutting
                    // it leaves the cycles that have other faults.
                    let links = &escape.cycle.links;
                    let paid = links.iter().find(|link| self.is_paid(guards, link));
                    let culprit = paid.unwrap_or(&links[0]).call.id;
                    cuts += 1;
                    if cuts < MOST_CUTS {
                        waiting.extend(rest.keeping(self.analysis, |link| link.call.id != culprit));
                    }
                    if escapes.iter().all(|it| it.cycle.route() != escape.cycle.route()) {
                        escapes.push(*escape);
                    }
                }
            }
        }
        findings
    }

    fn is_paid(&self, guards: &[WorkingGuard], link: &Link) -> bool {
        guards.iter().any(|it| it.candidate.pays_for(self.analysis, link))
    }

    /// The findings about one recursion.
    fn judge(&self, tangle: &Tangle<'c>) -> (Vec<Finding>, Notes) {
        let analysis = self.analysis;
        let mut guards = Vec::new();
        let mut escapes: Vec<Escape> = Vec::new();
        let mut cut = Set::default();
        // Step 1 has nothing to set aside in a single cycle.
        if !tangle.is_cycle() {
            guards = self.working_guards(tangle);
            for unpaid in tangle.keeping(analysis, |link| !self.is_paid(&guards, link)) {
                let found = self.escapes_in(tangle, &unpaid, &guards);
                if !found.is_empty() {
                    // A call by name that lies on no cycle of such calls stays, as it may lie on
                    // one that a guard fails to stop.
                    let by_name = unpaid.keeping(analysis, |link| !link.is_guess);
                    cut.extend(by_name.iter().flat_map(Tangle::ids));
                    cut.extend(unpaid.links.iter().filter(|it| it.is_guess).map(|it| it.call.id));
                }
                escapes.extend(found);
            }
        }
        for escape in guards.iter().filter_map(|it| self.reset_of(tangle, &it.candidate)) {
            if escapes.iter().all(|it| it.cycle.route() != escape.cycle.route()) {
                cut.insert(escape.cycle.links[0].call.id);
                escapes.push(escape);
            }
        }
        let mut notes = Notes::default();
        let rest = tangle.without(analysis, &cut);
        let mut findings = self.judge_rest(rest, &guards, &mut escapes, &mut notes);
        escapes.sort_by_key(|it| {
            (analysis.program.functions[it.cycle.first()].span, it.cycle.links.len())
        });
        findings.extend(on_all_cores(&escapes, |_, escape| self.escaped(tangle, escape, &guards)));
        (findings, notes)
    }
}

/// The functions that raise a signal, if the program lets a handler be entered while it runs.
fn reentering_raisers(analysis: &Analysis) -> Set<FunctionId> {
    // The bits of `SA_NODEFER` on Linux and on the BSDs, and Linux's `SA_RESETHAND`.
    let (no_defer, reset) = (0x4000_0010, 0x8000_0000);
    let flags = analysis.program.variables.iter().filter(|(_, it)| it.name == "sa_flags");
    let lets_in = |transfer: &Transfer| match transfer.given {
        Given::Constant(bits) => bits & no_defer != 0 && bits & reset == 0,
        _ => true,
    };
    let unblockers =
        analysis.program.callers_of(|name| name.ends_with("sigmask") || name == "sigprocmask");
    if !flags.flat_map(|(it, _)| analysis.uses.transfers(it)).any(lets_in)
        && unblockers.is_disjoint(&analysis.calls.recursive)
    {
        return Set::default();
    }
    analysis.program.callers_of(|name| {
        matches!(name, "raise" | "kill" | "killpg" | "sigqueue" | "pthread_kill")
    })
}

pub fn check(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    let Examiner { project, analysis, .. } = *examiner;
    let court = Court::new(examiner);
    let raisers = reentering_raisers(analysis);
    let counts = |link: &&Link| {
        analysis.reached.contains(&link.caller)
            && !project.vouched.contains(&link.caller)
            && (analysis.calls.stand_ins.get(&link.callee) != Some(&Host::Handlers)
                || raisers.contains(&link.caller))
    };
    let is_handler = |(function, host): (&FunctionId, &Host)| {
        *host == Host::Handlers && analysis.calls.recursive.contains(function)
    };
    if analysis.calls.stand_ins.iter().any(is_handler) {
        notes.assume(
            "a handler is not entered again while it runs, unless it raises a signal \
             that it does not block",
        );
    }
    let mut all = tangles(analysis, analysis.calls.links.values().filter(counts));
    all.retain(|tangle| tangle.members.iter().any(|&it| project.asks_about("recursion", it)));
    let judged = on_all_cores(&all, |index, tangle| {
        examiner.budget().announce(format_args!("recursion {} of {}", index + 1, all.len()));
        let name = analysis.name(tangle.first());
        examiner.budget().logged(
            format_args!("the recursion of `{name}`, with {} functions", tangle.members.len()),
            || court.judge(tangle),
        )
    });
    let (mut findings, mut seen) = (Vec::new(), Set::default());
    for (mut own, more) in judged {
        // A function in a header is there once for each file that uses it.
        let key = |it: &Finding| {
            let frames = match &it.recursion {
                Some(Recursion::Bounded { frames, .. }) => Some(frames.clone()),
                _ => None,
            };
            (it.site.span, it.site.name.clone(), std::mem::discriminant(&it.verdict), frames)
        };
        own.retain(|finding| !seen.contains(&key(finding)));
        seen.extend(own.iter().map(key));
        findings.extend(own);
        notes.merge(more);
    }
    findings
}
