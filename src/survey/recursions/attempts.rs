//! Tries to bound one cycle or tangle: by one guard, by its flags, or by several guards together.

use super::court::Court;
use super::guards::{Candidate, candidates};
use super::tangle::Tangle;
use super::trial::Trial;
use crate::base::graph::{Map, Set};
use crate::c::program::CallId;
use crate::c::question::Rigour;
use crate::show::explain::findings::Reason;

/// So many cycles are tried, to see whether a candidate bounds any.
pub(super) const MOST_SAMPLES: usize = 4;

/// A proof by one counter, or by flags alone.
pub(super) struct Proof {
    pub trial: Trial,
    pub candidate: Option<Candidate>,
}

/// A cycle with a run round it. The candidate is the guard that should have stopped that run.
pub(super) struct Escape<'a> {
    pub cycle: Tangle<'a>,
    pub trial: Trial,
    pub candidate: Option<Candidate>,
}

pub(super) enum Outcome<'a> {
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

impl<'c> Court<'c> {
    /// Hears a cycle with one candidate, or with its flags.
    pub(super) fn try_with(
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
    pub(super) fn try_cycle(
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
            let place = self.examiner.project.source().place(span);
            let name = &candidate.counter.name;
            let doubt = format!("its guard works, but `{name}` may be changed at {place}");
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

    /// The cycle that the run of a trial goes round, or some cycles of the tangle if that is
    /// unclear.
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
    pub(super) fn try_tangle(&self, tangle: &Tangle<'c>, rigour: Rigour) -> Outcome<'c> {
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
        let is_same = |a: &Option<Candidate>, b: &Option<Candidate>| match (a, b) {
            (Some(a), Some(b)) => {
                a.counter.name == b.counter.name || !a.counter.cells.is_disjoint(&b.counter.cells)
            }
            _ => a.is_none() && b.is_none(),
        };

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
                    let is_disturbed =
                        is_same(&guard, &suspect.candidate) && rigour != Rigour::Hasty;
                    let is_its_cycle = || {
                        suspect.trial.cycle(self.analysis).is_some()
                            || tangle.cycles(self.analysis).len() == 1
                    };
                    if is_disturbed && is_its_cycle() {
                        fallback.get_or_insert(suspect);
                    } else if is_disturbed
                        && fallback.is_none()
                        && let Outcome::Unbounded(escape) =
                            self.try_with(&suspect.cycle, guard.clone(), rigour)
                    {
                        fallback = Some(*escape);
                    // So is a run without a counter, if only a mere hunch speaks against it.
                    } else if guard.is_some_and(|it| !it.looks_like_guard())
                        && let Outcome::Unbounded(escape) =
                            self.try_with(&suspect.cycle, None, Rigour::Hasty)
                    {
                        fallback.get_or_insert(*escape);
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
}
