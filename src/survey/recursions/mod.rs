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

use self::guards::{Candidate, candidates, near};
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

/// The samples are chosen among the shortest cycles through so many calls.
const MOST_SAMPLED_CALLS: usize = 64;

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
    /// The proofs, and the most frames that they allow.
    Bounded(Vec<Proof>, u64),
    Unbounded(Box<Escape<'a>>),
    Unknown(Reason),
}

/// Some calls of a tangle whose frames a candidate may bound, or else the flags alone.
struct Share {
    candidate: Option<Candidate>,
    calls: Set<CallId>,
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
        let mut escape = None;
        let mut reason = None;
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

    /// Reports an escape, unless the guard works on the cycle itself, and the run only guesses that
    /// some callee off the cycle sets the counter.
    fn blame(&self, escape: Escape<'c>) -> Outcome<'c> {
        if let Some(candidate) = &escape.candidate
            && let Some(span) = escape.trial.guessed_change()
            && self.works_locally(&escape.cycle, candidate)
        {
            let source = self.examiner.project.source();
            let (file, line) = (source.name_at(span.start()), source.line_of(span.start()));
            let name = &candidate.counter.name;
            let doubt = format!("its guard works, but `{name}` may be changed at {file}:{line}");
            return Outcome::Unknown(Reason::Doubtful(doubt));
        }
        Outcome::Unbounded(Box::new(escape))
    }

    /// Each guard bounds the frames of the calls that it pays for. Between two of those lies a
    /// stretch of other calls, which has a bound of its own.
    fn combine(&self, tangle: &Tangle<'c>, mut proofs: Vec<Proof>, rigour: Rigour) -> Outcome<'c> {
        let counted =
            |it: &Proof| it.trial.question.frames.as_ref().and_then(|it| it.counted.clone());
        let paid: Set<CallId> = proofs.iter().filter_map(counted).flatten().collect();
        let stretches = proofs.iter().fold(1u64, |all, it| all.saturating_add(it.trial.frames()));
        let mut heights = Map::default();
        for rest in tangle.without(self.analysis, &paid) {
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

    /// The candidates with which a tangle is heard whole. `None` stands for its flags alone.
    fn sole_guards<'a>(&self, tangle: &Tangle, all: &'a [Candidate]) -> Vec<Option<&'a Candidate>> {
        let pays_for_each_cycle = |it: &&Candidate| {
            tangle.keeping(self.analysis, |link| !it.pays_for(self.analysis, link)).is_empty()
        };
        let mut sole: Vec<_> = match all {
            [only] => vec![Some(only)],
            _ => all.iter().filter(pays_for_each_cycle).map(Some).collect(),
        };
        // A variable that only happens to be stepped and compared must not hide a cycle.
        if !sole.iter().flatten().any(|it| it.looks_like_guard()) {
            sole.push(None);
        }
        sole
    }

    /// The cycle that the run of a trial goes round, or some cycles of the tangle if that is unclear.
    fn suspects(
        &self,
        tangle: &Tangle<'c>,
        trial: &Trial,
        candidate: Option<&Candidate>,
    ) -> Vec<Escape<'c>> {
        let cycles = match trial.cycle(self.analysis) {
            Some(cycle) => vec![cycle],
            None => tangle.cycles(self.analysis),
        };
        let escape = |cycle| Escape { cycle, trial: trial.clone(), candidate: candidate.cloned() };
        cycles.into_iter().take(MOST_SAMPLES).map(escape).collect()
    }

    fn share_of(&self, tangle: &Tangle, candidate: &Candidate) -> Share {
        let paid = tangle.links.iter().filter(|link| candidate.pays_for(self.analysis, link));
        Share { candidate: Some(candidate.clone()), calls: paid.map(|link| link.call.id).collect() }
    }

    /// Proves bounds for one share after another, until each cycle has a call whose frames count.
    fn prove_shares(&self, tangle: &Tangle<'c>, shares: Vec<Share>, rigour: Rigour) -> Vec<Proof> {
        let mut proofs = Vec::new();
        let mut counted = Set::default();
        for Share { candidate, calls } in shares {
            if calls.is_subset(&counted) || tangle.without(self.analysis, &counted).is_empty() {
                continue;
            }
            if let Ok(trial) = self.hear(tangle, candidate.as_ref(), Some(calls.clone()), rigour)
                && trial.answer.is_proved()
            {
                proofs.push(Proof { trial, candidate });
                counted.extend(calls);
            }
        }
        proofs
    }

    /// Looks for one guard that bounds a whole tangle, and failing that for several.
    fn try_tangle(&self, tangle: &Tangle<'c>, rigour: Rigour) -> Outcome<'c> {
        let all = candidates(self.examiner.project, tangle);
        if tangle.is_cycle() {
            let in_order = tangle.shortest(self.analysis)(tangle.links[0]);
            return self.try_cycle(in_order.as_ref().unwrap_or(tangle), all, rigour);
        }
        let mut suspects = Vec::new();
        let mut reason = Reason::TooHard;
        for candidate in self.sole_guards(tangle, &all) {
            match self.hear(tangle, candidate, None, rigour) {
                Ok(trial) if trial.answer.is_proved() => {
                    let trial = self.with_greatest_limit(tangle, trial);
                    let frames = trial.frames();
                    let proof = Proof { trial, candidate: candidate.cloned() };
                    return Outcome::Bounded(vec![proof], frames);
                }
                Ok(trial) => suspects.extend(self.suspects(tangle, &trial, candidate)),
                Err(why) => reason = why,
            }
        }
        self.try_several(tangle, &all, suspects, reason, rigour)
    }

    /// Tries each suspect alone. If none is unbounded, their guards and the candidates may together
    /// bound the tangle. `reason` says why the tangle is undecided so far.
    fn try_several(
        &self,
        tangle: &Tangle<'c>,
        all: &[Candidate],
        suspects: Vec<Escape<'c>>,
        mut reason: Reason,
        rigour: Rigour,
    ) -> Outcome<'c> {
        let mut shares = Vec::new();
        if all.len() > 1 {
            shares.extend(all.iter().map(|it| self.share_of(tangle, it)));
        }
        let name = |it: &Option<Candidate>| it.as_ref().map(|it| it.counter.name.clone());
        let mut fallback = None;
        for suspect in suspects {
            let own = candidates(self.examiner.project, &suspect.cycle);
            match self.try_cycle(&suspect.cycle, own, Rigour::Hasty) {
                Outcome::Bounded(proofs, _) => {
                    let guard = proofs.into_iter().next().and_then(|it| it.candidate);
                    for call in suspect.cycle.ids() {
                        shares.push(Share {
                            candidate: guard.clone(),
                            calls: Set::from_iter([call]),
                        });
                    }
                    // The guard that stops this cycle alone failed within the tangle, so other
                    // calls must come in between. That run is reported if no proof is found.
                    if name(&guard) == name(&suspect.candidate)
                        && suspect.trial.cycle(self.analysis).is_some()
                    {
                        fallback.get_or_insert(suspect);
                    }
                }
                unbounded @ Outcome::Unbounded(_) => return unbounded,
                Outcome::Unknown(why) => reason = why,
            }
        }
        let proofs = self.prove_shares(tangle, shares, rigour);
        if !proofs.is_empty() {
            self.combine(tangle, proofs, rigour)
        } else if let Some(escape) = fallback {
            self.blame(escape)
        } else if reason == Reason::TooHard && all.len() > 1 {
            Outcome::Unknown(Reason::SeveralGuards)
        } else {
            Outcome::Unknown(reason)
        }
    }

    /// The first of some short cycles that a candidate pays for, and that it bounds.
    fn bounded_sample(
        &self,
        part: &Tangle<'c>,
        mut samples: Vec<Tangle<'c>>,
        candidate: &Candidate,
    ) -> Option<Tangle<'c>> {
        samples.sort_by_cached_key(|it| {
            let near = near(self.analysis, it.members.iter().copied(), part);
            (!near.contains(&candidate.tester), it.links.len())
        });
        samples.dedup_by_key(|it| it.route());
        samples.truncate(if candidate.looks_like_guard() { MOST_SAMPLES } else { 1 });
        // Without a telling name, a variable gets no credit for a cycle that is bounded anyway.
        let is_needed = |cycle: &Tangle<'c>| {
            candidate.is_named()
                || matches!(self.try_with(cycle, None, Rigour::Hasty), Outcome::Unbounded(_))
        };
        samples.into_iter().find(|it| self.works_locally(it, candidate) && is_needed(it))
    }

    /// The candidates that bound one of the shortest cycles that they pay for.
    fn working_guards(&self, tangle: &Tangle<'c>) -> Vec<WorkingGuard> {
        let mut parts = tangle.keeping(self.analysis, |link| !link.is_guess);
        if parts.iter().all(|it| it.links.len() != tangle.links.len()) {
            parts.push(tangle.clone());
        }
        let mut guards: Vec<WorkingGuard> = Vec::new();
        for part in &parts {
            let shortest = part.shortest(self.analysis);
            for candidate in candidates(self.examiner.project, part) {
                let is_known = |it: &WorkingGuard| {
                    it.candidate.counter.cells == candidate.counter.cells
                        && it.candidate.test == candidate.test
                };
                if guards.iter().any(is_known) {
                    continue;
                }
                let paid = part.links.iter().filter(|link| candidate.pays_for(self.analysis, link));
                let samples = paid.take(MOST_SAMPLED_CALLS).filter_map(|&link| shortest(link));
                if let Some(sample) = self.bounded_sample(part, samples.collect(), &candidate) {
                    let region = region(part, &sample, &candidate);
                    guards.push(WorkingGuard { candidate, region });
                }
            }
        }
        guards
    }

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
            match self.try_tangle(&rest, if may_prove { Rigour::Lean } else { Rigour::Hasty }) {
                Outcome::Bounded(proofs, frames) if may_prove => {
                    findings.push(self.bounded(&rest, proofs, frames, notes))
                }
                Outcome::Unknown(reason) if may_prove || matches!(reason, Reason::Limit(_)) => {
                    findings.push(self.undecided(&rest, reason))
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
        let mut escapes = Vec::new();
        let mut cut = Set::default();
        // Step 1 has nothing to set aside in a single cycle.
        if !tangle.is_cycle() {
            guards = self.working_guards(tangle);
            for unpaid in tangle.keeping(analysis, |link| !self.is_paid(&guards, link)) {
                let found = self.escapes_in(tangle, &unpaid, &guards);
                if !found.is_empty() {
                    cut.extend(unpaid.ids());
                }
                escapes.extend(found);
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

/// The functions that a guard is there to protect, given that it bounds `sample`, a cycle of `part`.
fn region(part: &Tangle, sample: &Tangle, candidate: &Candidate) -> Set<FunctionId> {
    let is_direct = part.links.iter().all(|link| !link.is_guess);
    let most = if is_direct { ONE_PARSER } else { ONE_TABLE };
    if part.members.len() <= most {
        part.members.clone()
    } else if candidate.is_named() {
        sample.members.iter().copied().filter(|&it| candidate.is_kept_by(it)).collect()
    } else {
        Set::default()
    }
}

pub fn check(examiner: &Examiner, notes: &mut Notes) -> Vec<Finding> {
    let Examiner { project, analysis, .. } = *examiner;
    let court = Court::new(examiner);
    let counts = |link: &&Link| {
        analysis.reached.contains(&link.caller)
            && !project.vouched.contains(&link.caller)
            && analysis.calls.stand_ins.get(&link.caller) != Some(&Host::Handlers)
    };
    let is_handler = |(function, host): (&FunctionId, &Host)| {
        *host == Host::Handlers && analysis.calls.recursive.contains(function)
    };
    if analysis.calls.stand_ins.iter().any(is_handler) {
        notes.assume("a handler of a signal or of `exit` is not entered again while it runs");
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
    let mut findings = Vec::new();
    let mut places = Set::default();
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
