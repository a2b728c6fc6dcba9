//! Finds the guards that work on some cycle of a recursion, and what each is there to protect.

use super::attempts::{Escape, MOST_SAMPLES, Outcome};
use super::court::Court;
use super::guards::{Candidate, candidates, near};
use super::tangle::{ONE_PARSER, Tangle};
use crate::base::graph::Set;
use crate::base::threads::on_all_cores;
use crate::c::analysis::Analysis;
use crate::c::analysis::uses::Given;
use crate::c::program::FunctionId;
use crate::c::question::Rigour;

/// The samples are chosen among the shortest cycles through so many calls.
const MOST_SAMPLED_CALLS: usize = 64;

/// A guard is meant for all of a recursion through pointers if that has at most so many functions.
const ONE_TABLE: usize = 8;

/// A candidate that bounds some cycle, and the functions that it is there to protect.
pub(super) struct WorkingGuard {
    pub candidate: Candidate,
    pub region: Set<FunctionId>,
}

impl WorkingGuard {
    /// In a large recursion, a long cycle meets many guards that have nothing to do with it.
    pub fn is_meant_for(&self, analysis: &Analysis, cycle: &Tangle) -> bool {
        if cycle.is_far_flung(analysis) {
            cycle.members.is_subset(&self.region)
        } else {
            !cycle.members.is_disjoint(&self.region)
        }
    }
}

/// The functions that a guard is there to protect, given that it bounds `sample`, a cycle of
/// `part`.
fn region(
    analysis: &Analysis,
    part: &Tangle,
    sample: &Tangle,
    candidate: &Candidate,
) -> Set<FunctionId> {
    let is_direct = part.links.iter().all(|link| !link.is_guess);
    let most = if is_direct && !part.is_in_large_recursion(analysis) {
        ONE_PARSER
    } else if is_direct {
        2 * ONE_TABLE
    } else {
        ONE_TABLE
    };
    if part.members.len() <= most {
        part.members.clone()
    } else if candidate.is_named() {
        sample.members.iter().copied().filter(|&it| candidate.is_kept_by(it)).collect()
    } else {
        Set::default()
    }
}

impl<'c> Court<'c> {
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
        let is_costly = samples.first().is_some_and(|it| it.is_far_flung(self.analysis));
        samples.truncate(if candidate.looks_like_guard() && !is_costly { MOST_SAMPLES } else { 1 });
        // Without a telling name, a variable gets no credit for a cycle that is bounded anyway.
        let is_needed = |cycle: &Tangle<'c>| {
            candidate.is_named()
                || matches!(self.try_with(cycle, None, Rigour::Hasty), Outcome::Unbounded(_))
        };
        samples.into_iter().find(|it| self.works_locally(it, candidate) && is_needed(it))
    }

    /// A cycle that passes a guard, but also a function that sets its counter to a constant.
    pub(super) fn reset_of(
        &self,
        tangle: &Tangle<'c>,
        candidate: &Candidate,
    ) -> Option<Escape<'c>> {
        if !candidate.looks_like_guard() || candidate.counter.family.is_none() {
            return None;
        }
        let transfers =
            candidate.counter.cells.iter().flat_map(|&it| self.analysis.uses.transfers(it));
        let resets = transfers.filter(|it| matches!(it.given, Given::Constant(_)));
        let setters: Set<FunctionId> = resets.filter_map(|it| it.function).collect();
        let shortest = tangle.shortest(self.analysis);
        let links = tangle.links.iter().filter(|link| setters.contains(&link.caller));
        let mut cycles: Vec<Tangle> = links.filter_map(|&link| shortest(link)).collect();
        cycles.retain(|it| it.links.iter().any(|link| candidate.pays_for(self.analysis, link)));
        cycles.sort_by_key(|it| it.links.len());
        cycles.iter().take(MOST_SAMPLES).find_map(|cycle| {
            match self.try_with(cycle, Some(candidate.clone()), Rigour::Hasty) {
                Outcome::Unbounded(escape) => Some(*escape),
                Outcome::Bounded(..) | Outcome::Unknown(_) => None,
            }
        })
    }

    /// A candidate as a working guard, if it bounds one of the shortest cycles that it pays for.
    fn put_to_work(&self, part: &Tangle<'c>, candidate: &Candidate) -> Option<WorkingGuard> {
        let shortest = part.shortest(self.analysis);
        let paid = part.links.iter().filter(|link| candidate.pays_for(self.analysis, link));
        let samples = paid.take(MOST_SAMPLED_CALLS).filter_map(|&link| shortest(link));
        let sample = self.bounded_sample(part, samples.collect(), candidate)?;
        Some(WorkingGuard {
            region: region(self.analysis, part, &sample, candidate),
            candidate: candidate.clone(),
        })
    }

    /// The guards that work among the calls by name, and then those that work through pointers.
    pub(super) fn working_guards(&self, tangle: &Tangle<'c>) -> Vec<WorkingGuard> {
        let direct = tangle.keeping(self.analysis, |link| !link.is_guess);
        let has_guesses = direct.iter().all(|it| it.links.len() != tangle.links.len());
        let whole = if has_guesses { std::slice::from_ref(tangle) } else { &[] };
        let mut guards: Vec<WorkingGuard> = Vec::new();
        let is_new = |guards: &[WorkingGuard], it: &Candidate| {
            guards.iter().all(|own| {
                own.candidate.counter.cells != it.counter.cells || own.candidate.test != it.test
            })
        };
        for parts in [&direct[..], whole] {
            let found = on_all_cores(parts, |_, part| candidates(self.examiner.project, part));
            let all = parts
                .iter()
                .zip(&found)
                .flat_map(|(part, own)| own.iter().map(move |it| (part, it)));
            let tries: Vec<_> = all.filter(|(_, it)| is_new(&guards, it)).collect();
            for guard in on_all_cores(&tries, |_, (part, it)| self.put_to_work(part, it))
                .into_iter()
                .flatten()
            {
                if is_new(&guards, &guard.candidate) {
                    guards.push(guard);
                }
            }
        }
        guards
    }
}
