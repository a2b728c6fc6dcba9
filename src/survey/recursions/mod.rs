//! Judges each recursion: it is bounded, or these are its cycles that nothing bounds.
//!
//! 1. The calls that come with a step of a working guard are set aside. Each cycle of the others is
//!    a suspect, and is reported if the engine finds a run round it.
//! 2. The rest is put to the engine whole. That gives a proof, or one more cycle, which is reported
//!    and cut.
//!
//! A recursion is called bounded only if step 1 reports nothing, so no proof rests on that step.

mod descent;
mod guards;
mod leads;
mod tangle;
mod trial;
mod verdicts;
mod vouched;

use self::guards::{Candidate, candidates};
use self::tangle::{ONE_PARSER, Tangle, tangles};
use self::trial::{Court, Trial};
pub use self::vouched::vouched;
use super::caveats::Notes;
use super::examiner::Examiner;
use crate::base::threads::on_all_cores;
use crate::c::analysis::direct::{Host, Link};
use crate::c::program::graph::{Map, Set};
use crate::c::program::{CallId, FunctionId};
use crate::c::question::Rigour;
use crate::show::explain::findings::{Finding, Reason};

/// The engine is asked for at most so many further cycles of one recursion.
const MOST_CUTS: usize = 8;

/// So many cycles are tried, to see whether a candidate bounds any.
const MOST_SAMPLES: usize = 4;

/// A guard is meant for all of a recursion through pointers if that has at most so many functions.
const ONE_TABLE: usize = 8;

/// A proof by one counter, or by flags alone.
struct Proof {
    trial: Trial,
    candidate: Option<Candidate>,
}

/// A cycle with a run round it. The candidate is the guard that should have stopped that run.
struct Escape<'a> {
    cycle: Tangle<'a>,
    trial: Trial,
    candidate: Option<Candidate>,
}

enum Outcome<'a> {
    Bounded(Vec<Proof>, u64),
    Unbounded(Box<Escape<'a>>),
    Unknown(Reason),
}

/// A candidate that bounds some cycle, and the functions that it is there to protect.
struct WorkingGuard {
    candidate: Candidate,
    region: Set<FunctionId>,
}

impl<'c> Court<'c> {
    /// Hears a cycle with one candidate, or with its flags.
    fn try_with(
        &self,
        cycle: &Tangle<'c>,
        candidate: Option<Candidate>,
        rigour: Rigour,
    ) -> Outcome<'c> {
        match self.hear(cycle, candidate.as_ref(), None, rigour) {
            Ok(trial) if trial.answer.is_proved() => {
                let frames = trial.frames();
                Outcome::Bounded(vec![Proof { trial, candidate }], frames)
            }
            Ok(trial) => {
                Outcome::Unbounded(Box::new(Escape { cycle: cycle.clone(), trial, candidate }))
            }
            Err(why) => Outcome::Unknown(why),
        }
    }

    /// Tries each candidate of one cycle, and then its flags.
    fn try_cycle(
        &self,
        cycle: &Tangle<'c>,
        candidates: Vec<Candidate>,
        rigour: Rigour,
    ) -> Outcome<'c> {
        let (mut escape, mut reason) = (None, None);
        for candidate in candidates {
            let is_serious = candidate.looks_like_guard();
            match self.try_with(cycle, Some(candidate), rigour) {
                bounded @ Outcome::Bounded(..) => return bounded,
                Outcome::Unbounded(it) if is_serious => _ = escape.get_or_insert(it),
                Outcome::Unknown(why) if is_serious => _ = reason.get_or_insert(why),
                // A variable that only happens to be stepped and compared must not hide the cycle.
                _ => {}
            }
        }
        match (reason, escape) {
            (Some(why), _) => Outcome::Unknown(why),
            (None, Some(escape)) if rigour == Rigour::Hasty => Outcome::Unbounded(escape),
            (None, Some(escape)) => self.blame(*escape),
            (None, None) => self.try_with(cycle, None, rigour),
        }
    }

    /// A run is no reason for alarm if it only guesses that some callee off its cycle sets the counter.
    fn blame(&self, escape: Escape<'c>) -> Outcome<'c> {
        let is_own_fault =
            || escape.candidate.as_ref().is_none_or(|it| !self.works_locally(&escape.cycle, it));
        match (escape.trial.guessed_change(), &escape.candidate) {
            (Some(span), Some(candidate)) if !is_own_fault() => {
                let source = self.examiner.project.source();
                let (file, line) = (source.name_at(span.start()), source.line_of(span.start()));
                Outcome::Unknown(Reason::Doubtful(format!(
                    "its guard works, but `{}` may be changed at {file}:{line}",
                    candidate.counter.name
                )))
            }
            _ => Outcome::Unbounded(Box::new(escape)),
        }
    }

    /// Each guard bounds the frames of the calls that it pays for. Between two of those lies a
    /// stretch of other calls, which has a bound of its own.
    fn combine(&self, tangle: &Tangle<'c>, mut proofs: Vec<Proof>, rigour: Rigour) -> Outcome<'c> {
        let counted =
            |it: &Proof| it.trial.question.frames.as_ref().and_then(|it| it.counted.clone());
        let paid: Set<CallId> = proofs.iter().filter_map(counted).flatten().collect();
        let stretches = proofs.iter().fold(1u64, |all, it| all.saturating_add(it.trial.frames()));
        let mut heights = Map::default();
        for rest in tangle.keeping(self.analysis, |link| !paid.contains(&link.call.id)) {
            match self.try_tangle(&rest, rigour) {
                Outcome::Bounded(more, frames) => {
                    proofs.extend(more);
                    heights.extend(rest.members.iter().map(|&it| (it, (rest.first(), frames))));
                }
                other => return other,
            }
        }
        let frames = stretches.saturating_mul(tangle.longest_stretch(&paid, &heights));
        if frames <= self.most {
            Outcome::Bounded(proofs, frames)
        } else {
            Outcome::Unknown(Reason::SeveralGuards)
        }
    }

    fn try_tangle(&self, tangle: &Tangle<'c>, rigour: Rigour) -> Outcome<'c> {
        let (analysis, all) = (self.analysis, candidates(self.examiner.project, tangle));
        if tangle.links.len() == tangle.members.len() {
            let cycle = tangle.shortest(analysis)(tangle.links[0]);
            return self.try_cycle(cycle.as_ref().unwrap_or(tangle), all, rigour);
        }
        let paid = |it: &Candidate| -> Set<CallId> {
            tangle
                .links
                .iter()
                .filter(|link| it.pays_for(analysis, link))
                .map(|link| link.call.id)
                .collect()
        };
        let pays_for_all = |it: &&Candidate| {
            tangle.keeping(analysis, |link| !it.pays_for(analysis, link)).is_empty()
        };
        let mut sole: Vec<Option<&Candidate>> = all.iter().filter(pays_for_all).map(Some).collect();
        if sole.is_empty() {
            sole.push(all.first().filter(|_| all.len() == 1));
        }
        // A variable that only happens to be stepped and compared must not hide a cycle.
        if sole.iter().all(|it| it.is_some_and(|it| !it.looks_like_guard())) {
            sole.push(None);
        }
        let (mut suspects, mut reason) = (Vec::new(), Reason::TooHard);
        for candidate in sole {
            match self.hear(tangle, candidate, None, rigour) {
                Ok(trial) if trial.answer.is_proved() => {
                    let trial = self.with_greatest_limit(tangle, trial);
                    let frames = trial.frames();
                    return Outcome::Bounded(
                        vec![Proof { trial, candidate: candidate.cloned() }],
                        frames,
                    );
                }
                Ok(trial) => {
                    let cycles = trial
                        .cycle(analysis)
                        .map_or_else(|| tangle.cycles(analysis), |it| vec![it]);
                    let escape = |cycle| Escape {
                        cycle,
                        trial: trial.clone(),
                        candidate: candidate.cloned(),
                    };
                    suspects.extend(cycles.into_iter().take(MOST_SAMPLES).map(escape));
                }
                Err(why) => reason = why,
            }
        }
        let mut tries: Vec<(Option<Candidate>, Set<CallId>)> =
            all.iter().filter(|_| all.len() > 1).map(|it| (Some(it.clone()), paid(it))).collect();
        let mut fallback = None;
        for suspect in suspects {
            match self.try_cycle(
                &suspect.cycle,
                candidates(self.examiner.project, &suspect.cycle),
                Rigour::Hasty,
            ) {
                Outcome::Bounded(proofs, _) => {
                    let candidate = proofs.into_iter().next().and_then(|it| it.candidate);
                    let same =
                        |it: &Option<Candidate>| it.as_ref().map(|it| it.counter.name.clone());
                    // Its own guard stops it, unless other calls come in between.
                    let is_own = same(&candidate) == same(&suspect.candidate)
                        && suspect.trial.cycle(analysis).is_some();
                    tries.extend(
                        suspect
                            .cycle
                            .ids()
                            .into_iter()
                            .map(|id| (candidate.clone(), [id].into_iter().collect())),
                    );
                    fallback = fallback.or(is_own.then_some(suspect));
                }
                unbounded @ Outcome::Unbounded(_) => return unbounded,
                Outcome::Unknown(why) => reason = why,
            }
        }
        let (mut proofs, mut counted) = (Vec::new(), Set::default());
        for (candidate, calls) in tries {
            if calls.is_subset(&counted)
                || tangle.keeping(analysis, |it| !counted.contains(&it.call.id)).is_empty()
            {
                continue;
            }
            let trial = self.hear(tangle, candidate.as_ref(), Some(calls.clone()), rigour);
            if let Some(trial) = trial.ok().filter(|it| it.answer.is_proved()) {
                proofs.push(Proof { trial, candidate });
                counted.extend(calls);
            }
        }
        match (proofs.is_empty(), fallback) {
            (false, _) => self.combine(tangle, proofs, rigour),
            (true, Some(escape)) => self.blame(escape),
            (true, None) => Outcome::Unknown(if reason == Reason::TooHard && all.len() > 1 {
                Reason::SeveralGuards
            } else {
                reason
            }),
        }
    }

    /// The candidates that bound one of the shortest cycles that they pay for.
    fn working_guards(&self, tangle: &Tangle<'c>) -> Vec<WorkingGuard> {
        let analysis = self.analysis;
        let direct = tangle.keeping(analysis, |link| !link.is_guess);
        let is_whole = direct.iter().any(|it| it.links.len() == tangle.links.len());
        let mut guards: Vec<WorkingGuard> = Vec::new();
        for part in direct.iter().chain((!is_whole).then_some(tangle)) {
            let shortest = part.shortest(analysis);
            for candidate in candidates(self.examiner.project, part) {
                let is_known = |it: &WorkingGuard| {
                    it.candidate.counter.cells == candidate.counter.cells
                        && it.candidate.test == candidate.test
                };
                if guards.iter().any(is_known) {
                    continue;
                }
                let paid = part.links.iter().filter(|link| candidate.pays_for(analysis, link));
                let mut samples: Vec<Tangle> =
                    paid.take(64).filter_map(|&link| shortest(link)).collect();
                samples.sort_by_cached_key(|it| {
                    (
                        !guards::near(analysis, it.members.iter().copied(), part)
                            .contains(&candidate.tester),
                        it.links.len(),
                    )
                });
                samples.dedup_by_key(|it| it.route());
                samples.truncate(if candidate.looks_like_guard() { MOST_SAMPLES } else { 1 });
                // A cycle that is bounded anyway says nothing about a variable without a telling name.
                let is_needed = |cycle: &Tangle<'c>| {
                    candidate.is_named()
                        || matches!(
                            self.try_with(cycle, None, Rigour::Hasty),
                            Outcome::Unbounded(_)
                        )
                };
                if let Some(sample) =
                    samples.iter().find(|it| self.works_locally(it, &candidate) && is_needed(it))
                {
                    let is_direct = part.links.iter().all(|link| !link.is_guess);
                    let region = match (is_direct, part.members.len()) {
                        (true, ..=ONE_PARSER) | (false, ..=ONE_TABLE) => part.members.clone(),
                        _ => sample
                            .members
                            .iter()
                            .copied()
                            .filter(|&it| candidate.is_named() && candidate.is_kept_by(it))
                            .collect(),
                    };
                    guards.push(WorkingGuard { candidate, region });
                }
            }
        }
        guards
    }

    /// The findings about one recursion.
    fn judge(&self, tangle: &Tangle<'c>) -> (Vec<Finding>, Notes) {
        let (analysis, mut notes) = (self.analysis, Notes::default());
        let is_cycle = tangle.links.len() == tangle.members.len();
        let guards = if is_cycle { Vec::new() } else { self.working_guards(tangle) };
        let is_paid = |link: &Link| guards.iter().any(|it| it.candidate.pays_for(analysis, link));
        let (mut escapes, mut cut) = (Vec::new(), Set::<CallId>::default());
        for free in tangle.keeping(analysis, |link| !is_paid(link)).iter().filter(|_| !is_cycle) {
            let outcomes = on_all_cores(&free.cycles(analysis), |_, cycle| {
                let mut own = candidates(self.examiner.project, cycle);
                // In a large recursion, the many variables that bound no sample are not tried again.
                own.retain(|it| {
                    tangle.members.len() <= ONE_PARSER
                        || it.is_named()
                        || guards
                            .iter()
                            .any(|guard| guard.candidate.counter.cells == it.counter.cells)
                        || it.counter.family.is_none()
                });
                self.try_cycle(cycle, own, Rigour::Hasty)
            });
            let before = escapes.len();
            escapes.extend(
                outcomes.into_iter().filter_map(|it| {
                    if let Outcome::Unbounded(it) = it { Some(*it) } else { None }
                }),
            );
            cut.extend(free.ids().into_iter().filter(|_| escapes.len() > before));
        }
        let mut waiting = tangle.keeping(analysis, |link| !cut.contains(&link.call.id));
        let (mut findings, mut cuts) = (Vec::new(), 0);
        while let Some(rest) = waiting.pop() {
            // Once there is a cycle, no proof is to be had, and what is left is only a search.
            let rigour = if escapes.is_empty() { Rigour::Lean } else { Rigour::Hasty };
            if rigour == Rigour::Hasty && rest.members.len() > ONE_PARSER {
                continue;
            }
            match self.try_tangle(&rest, rigour) {
                Outcome::Bounded(proofs, frames) if escapes.is_empty() => {
                    findings.push(self.bounded(&rest, proofs, frames, &mut notes))
                }
                Outcome::Unknown(reason)
                    if escapes.is_empty() || matches!(reason, Reason::Limit(_)) =>
                {
                    findings.push(self.undecided(&rest, reason))
                }
                Outcome::Bounded(..) | Outcome::Unknown(_) => {}
                Outcome::Unbounded(escape) => {
                    // A call that seems paid for, but is not, is the fault of this cycle alone.
                    let links = &escape.cycle.links;
                    let culprit =
                        links.iter().find(|link| is_paid(link)).unwrap_or(&links[0]).call.id;
                    cuts += 1;
                    waiting.extend(
                        rest.keeping(analysis, |link| link.call.id != culprit && cuts < MOST_CUTS),
                    );
                    if escapes.iter().all(|it: &Escape| it.cycle.route() != escape.cycle.route()) {
                        escapes.push(*escape);
                    }
                }
            }
        }
        escapes.sort_by_key(|it| {
            (analysis.program.functions[it.cycle.first()].span, it.cycle.links.len())
        });
        findings.extend(on_all_cores(&escapes, |_, escape| self.escaped(tangle, escape, &guards)));
        (findings, notes)
    }
}

pub fn check(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    let (project, analysis, court) = (examiner.project, examiner.analysis, Court::new(examiner));
    let counts = |link: &&Link| {
        analysis.reached.contains(&link.caller)
            && !project.vouched.contains(&link.caller)
            && analysis.calls.stand_ins.get(&link.caller) != Some(&Host::Handlers)
    };
    let is_handler = |(function, host): (&FunctionId, &Host)| {
        *host == Host::Handlers && analysis.calls.recursive.contains(function)
    };
    if analysis.calls.stand_ins.iter().any(is_handler) {
        notes
            .assumptions
            .insert("a handler of a signal or of `exit` is not entered again while it runs".into());
    }
    let (mut all, mut places) =
        (tangles(analysis, analysis.calls.links.values().filter(counts)), Set::default());
    all.retain(|tangle| tangle.members.iter().any(|&it| project.asks_about("recursion", it)));
    let judged = on_all_cores(&all, |index, tangle| {
        examiner.budget().announce(format_args!("recursion {} of {}", index + 1, all.len()));
        let name = analysis.name(tangle.first());
        examiner.budget().logged(
            format_args!("the recursion of `{name}`, with {} functions", tangle.members.len()),
            || court.judge(tangle),
        )
    });
    let mut findings = Vec::new();
    for (mut own, more) in judged {
        // A function in a header is there once for each file that uses it.
        let key = |it: &Finding| (it.site.span, std::mem::discriminant(&it.verdict));
        own.retain(|finding| !places.contains(&key(finding)));
        places.extend(own.iter().map(key));
        findings.extend(own);
        notes.merge(more);
    }
    findings
}
