//! The calls that change a count without a contract, so that no proof above them holds.
//!
//! A call through a pointer has none, since its choice of a callee often matches that of a later
//! call, as in `ops->lock(); ops->unlock();`. Nor has a function that could not be judged.

use super::owners::{Owner, Resource};
use super::{Audit, Auditor};
use crate::c::program::FunctionId;
use crate::c::program::graph::{Map, Set};
use crate::show::explain::findings::{Reason, Verdict};

/// The functions that lead to an unseen change of one count.
pub(super) struct BlindSpot {
    resource: Resource,
    owner: Owner,
    above: Set<FunctionId>,
    /// Whether it is a fault, for which only `--balanced` blames the callers.
    is_fault: bool,
    reason: String,
}

impl Auditor<'_> {
    pub(super) fn blind_spots(&self, audits: &Map<FunctionId, Audit>) -> Vec<BlindSpot> {
        let (analysis, calls) = (self.analysis, &self.analysis.calls);
        let mut spots = Vec::new();
        for (&function, audit) in audits {
            let name = analysis.name(function);
            let verdict = audit.finding.as_ref().map(|it| &it.verdict);
            for tally in audit.effects.keys() {
                let mut add = |owner, below: Vec<FunctionId>, is_fault, reason: String| {
                    let above = calls.leading_to(below);
                    spots.push(BlindSpot {
                        resource: tally.resource,
                        owner,
                        above,
                        is_fault,
                        reason,
                    });
                };
                let callers = || calls.to(function).map(|it| it.caller);
                let effect = self.summaries.get(&function).and_then(|it| it.get(tally));
                match (verdict, effect) {
                    (_, Some(effect)) => {
                        for link in calls.to(function).filter(|it| it.is_guess) {
                            let reason = format!(
                                "`{name}` may be called through a pointer, and takes or releases `{}`",
                                self.name(function, tally)
                            );
                            add(
                                tally.owner.in_caller(analysis, &link.call),
                                vec![link.caller],
                                false,
                                reason,
                            );
                        }
                        // Only the callers themselves have the true reading of a faulty function.
                        if effect.is_faulty() {
                            let further = callers().flat_map(|it| calls.to(it)).map(|it| it.caller);
                            add(
                                tally.owner,
                                further.collect(),
                                true,
                                format!("it leads to `{name}`, whose returns disagree"),
                            );
                        }
                    }
                    (Some(Verdict::Unknown(reason)), None) => {
                        let is_fault = matches!(reason, Reason::Doubtful(_));
                        add(
                            tally.owner,
                            callers().collect(),
                            is_fault,
                            format!("it leads to `{name}`, which is not decided"),
                        );
                    }
                    _ => {}
                }
            }
        }
        let repairers = analysis.program.callers_of(|name| name == "pthread_mutex_consistent");
        spots.push(BlindSpot {
            resource: Resource::Lock,
            owner: Owner::Anonymous,
            above: repairers,
            is_fault: false,
            reason: "it takes a robust lock with `EOWNERDEAD`, which is not modelled".into(),
        });
        spots
    }

    /// Why the proof for a function does not hold, if it does not.
    pub(super) fn objection(
        &self,
        function: FunctionId,
        audit: &Audit,
        spots: &[BlindSpot],
    ) -> Option<Reason> {
        let is_demanded = self.examiner.project.balanced.contains_key(&function);
        let is_counted = |spot: &BlindSpot| {
            audit.effects.keys().any(|it| {
                let are_named = matches!((it.owner, spot.owner), (Owner::Cell(_), Owner::Cell(_)));
                it.resource == spot.resource && (it.owner == spot.owner || !are_named)
            })
        };
        let spot = spots.iter().find(|it| {
            it.above.contains(&function) && (is_demanded || !it.is_fault && is_counted(it))
        })?;
        Some(Reason::Doubtful(spot.reason.clone()))
    }
}
