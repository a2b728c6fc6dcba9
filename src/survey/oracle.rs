//! Answers questions about models, and keeps the evidence.
//!
//! Only evidence is remembered, never a finding. Whether it comes from an earlier question or from
//! a certificate, it goes through the checker on the model at hand. So a fingerprint only helps to
//! find evidence, and no verdict rests on it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::budget::{Budget, Limits};
use crate::evidence::certificate::{CertificateBody, Fingerprint, ModelEvidence};
use crate::evidence::flaw::Flaw;
use crate::evidence::verify::{Refusal, with_checker};
use crate::model::location::LocationId;
use crate::model::lowered::Lowered;
use crate::read::syntax::comments::blank_out;
use crate::show::explain::findings::{Finding, Reason, findings, findings_of, proved_claims};
use crate::show::report::diagnostic::Diagnostic;
use crate::show::report::refusal::refusal;
use crate::solve::solved::solve;

/// What the solvers found about one question.
struct Solution {
    evidence: CertificateBody,
    /// Why the locations without a claim have none.
    reason: Reason,
}

#[derive(Default)]
struct Memory {
    /// By the effort too, as more of it may answer more.
    solutions: BTreeMap<(Fingerprint, Option<u64>), Arc<Solution>>,
    refusals: BTreeMap<Fingerprint, Diagnostic>,
}

/// Several threads may ask at once.
#[derive(Default)]
pub struct Oracle<'a> {
    stored: BTreeMap<Fingerprint, &'a CertificateBody>,
    memory: Mutex<Memory>,
}

/// Comments and layout do not count, as they carry line numbers of the C.
fn fingerprint(model: &Lowered, text: &str, locations: &[LocationId]) -> Fingerprint {
    let code = blank_out(text, &mut Vec::new()).unwrap_or_else(|_| text.into());
    let asked = locations.iter().map(|&location| model.sites()[location].name.as_str());
    // A flag can add locations to the same text, and evidence numbers them.
    let sites = model.sites().len().to_string();
    Fingerprint::of(code.split_whitespace().chain([sites.as_str()]).chain(asked))
}

/// The findings that some evidence proves, if all of it holds.
fn replay(
    model: &Lowered,
    evidence: &CertificateBody,
    locations: &[LocationId],
    reason: &Reason,
    budget: &Budget,
) -> Result<Vec<Finding>, Refusal> {
    with_checker(model, None, evidence, budget, |checker, proved| {
        let claimed = proved.iter().map(|(location, _)| *location);
        let claims: BTreeMap<_, _> = claimed.zip(&evidence.claims).collect();
        let asked: Vec<_> = locations.iter().map(|it| (*it, claims.get(it).copied())).collect();
        findings_of(checker, &asked, reason, &budget.with_grace())
    })
}

impl<'a> Oracle<'a> {
    /// An oracle that solves only the models which a certificate does not have.
    pub fn with_evidence(models: &'a [ModelEvidence]) -> Oracle<'a> {
        let stored = models.iter().map(|model| (model.fingerprint, &model.evidence)).collect();
        Oracle { stored, memory: Mutex::default() }
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One finding for each location, in the same order. `text` is what `model` was read from.
    /// Work beyond `effort` ticks of a budget is given up, with [`Reason::TooHard`].
    ///
    /// A certificate does not say why a location was unknown, and its author may withhold any
    /// claim. So the caller should treat all reasons but a limit alike, and never take an unknown
    /// verdict as support for a proof.
    pub fn ask(
        &self,
        model: &Lowered,
        text: &str,
        locations: &[LocationId],
        effort: Option<u64>,
        limits: Limits,
    ) -> Vec<Finding> {
        let mut asked = locations.to_vec();
        asked.sort_unstable();
        asked.dedup();
        let (fingerprint, budget) = (fingerprint(model, text, &asked), Budget::new(limits));
        let found = match self.stored.get(&fingerprint) {
            Some(evidence) => self.check_stored(model, evidence, &asked, fingerprint, &budget),
            None => self.recall_or_solve(model, &asked, (fingerprint, effort), &budget),
        };
        let finding = |location| {
            let finding = &found[asked.partition_point(|other| other < location)];
            Finding { models: vec![fingerprint], ..finding.clone() }
        };
        locations.iter().map(finding).collect()
    }

    fn check_stored(
        &self,
        model: &Lowered,
        evidence: &CertificateBody,
        locations: &[LocationId],
        fingerprint: Fingerprint,
        budget: &Budget,
    ) -> Vec<Finding> {
        replay(model, evidence, locations, &Reason::TooHard, budget).unwrap_or_else(|why| {
            if !matches!(why.flaw, Flaw::Stopped(_)) {
                self.memory().refusals.insert(fingerprint, refusal(model, &why));
            }
            let unknown = |&it| Finding::unknown(model, it, Reason::of_flaw(&why.flaw));
            locations.iter().map(unknown).collect()
        })
    }

    fn recall_or_solve(
        &self,
        model: &Lowered,
        locations: &[LocationId],
        key @ (_, effort): (Fingerprint, Option<u64>),
        budget: &Budget,
    ) -> Vec<Finding> {
        let known = self.memory().solutions.get(&key).cloned();
        if let Some(known) = known
            && let Ok(found) = replay(model, &known.evidence, locations, &known.reason, budget)
        {
            return found;
        }
        let solved = budget.within(effort.unwrap_or(u64::MAX), || {
            solve(model, None, locations, CertificateBody::new(false, None), budget)
        });
        let found = findings(model, &solved, &budget.with_grace());
        let reason = Reason::of_outcome(&solved.outcome);
        let solution = Solution { evidence: proved_claims(solved, &found), reason };
        self.memory().solutions.entry(key).or_insert_with(|| Arc::new(solution));
        found
    }

    /// Why some stored evidence proves nothing, if there was such.
    pub fn refusal(&self) -> Option<Diagnostic> {
        self.memory().refusals.values().next().cloned()
    }

    /// The evidence for each model that was solved, failed attempts too, by fingerprint.
    pub fn into_evidence(self) -> Vec<ModelEvidence> {
        let memory = self.memory.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut models: Vec<ModelEvidence> = Vec::new();
        for ((fingerprint, _), solution) in memory.solutions {
            let Some(Solution { evidence, .. }) = Arc::into_inner(solution) else { continue };
            match models.last_mut().filter(|last| last.fingerprint == fingerprint) {
                Some(last) if last.evidence.claims.len() >= evidence.claims.len() => {}
                Some(last) => last.evidence = evidence,
                None => models.push(ModelEvidence { fingerprint, evidence }),
            }
        }
        models
    }
}

#[cfg(test)]
mod tests;
