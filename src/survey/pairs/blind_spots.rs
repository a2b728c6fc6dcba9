//! The calls that change a count without a contract, so that no proof above them holds.
//!
//! A call through a pointer has none if its callees differ, since its choice often matches that of
//! a later call, as in `ops->lock(); ops->unlock();`. Nor has a function that could not be judged.

use super::owners::{Owner, Resource};
use super::{Audit, Auditor};
use crate::base::graph::{Map, Set};
use crate::c::analysis::direct::Link;
use crate::c::program::FunctionId;
use crate::show::explain::findings::{Finding, Reason, Verdict};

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
    /// The functions that make a call unseen: its caller, or those that call the code without a
    /// body which makes it.
    fn exposed_by(&self, link: &Link) -> Vec<FunctionId> {
        let calls = &self.analysis.calls;
        if !calls.stand_ins.contains_key(&link.caller) {
            return vec![link.caller];
        }
        let has_contract = |it: &Link| {
            self.common_choice(it.caller, it.span)
                .and_then(|it| self.summaries.get(&it))
                .is_some_and(|it| !it.is_empty())
        };
        calls.to(link.caller).filter(|it| !has_contract(it)).map(|it| it.caller).collect()
    }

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
                        let is_unseen =
                            |it: &&Link| self.stands_for(it.caller, it.call.id, function).is_none();
                        for link in calls.to(function).filter(is_unseen) {
                            let reason = format!(
                                "`{name}` may be called through a pointer, and takes or \
                                 releases `{}`",
                                self.name(function, tally)
                            );
                            add(
                                tally.owner.in_caller(analysis, &link.call),
                                self.exposed_by(link),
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
                    (Some(Verdict::Unknown(why)), None) => {
                        let reason = format!("it leads to `{name}`, which is not decided");
                        // A callback that is in doubt is as much to blame as a faulty one.
                        let (faulty, others): (Vec<_>, Vec<_>) = callers().partition(|it| {
                            matches!(why, Reason::Doubtful(_)) && calls.stand_ins.contains_key(it)
                        });
                        add(tally.owner, faulty, true, reason.clone());
                        add(tally.owner, others, false, reason);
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

    /// An unknown verdict for each function that has none, though it may take a lock through a
    /// pointer.
    pub(super) fn unaudited(&self, audits: &Map<FunctionId, Audit>) -> Vec<Finding> {
        let calls = &self.analysis.calls;
        let takers = self.summaries.iter().filter(|(_, it)| it.values().any(|it| it.changes_by(1)));
        let unseen: Map<FunctionId, &Link> = takers
            .flat_map(|(&it, _)| calls.to(it))
            .filter(|it| {
                !audits.contains_key(&it.caller)
                    && !calls.stand_ins.contains_key(&it.caller)
                    && self.analysis.reached.contains(&it.caller)
            })
            .map(|it| (it.caller, it))
            .collect();
        let finding = |link: &Link| {
            let reason = format!(
                "`{}` may be called through a pointer, and takes a lock that is then \
                 not followed",
                self.analysis.name(link.callee)
            );
            self.worst(link.caller, vec![Err(Reason::Doubtful(reason))])
        };
        unseen.into_values().filter_map(finding).collect()
    }

    /// An unknown verdict for each function that `--only` names, and that changes a count only
    /// where that is not seen. Silence about it would read as a proof.
    pub(super) fn unanswered(&self, findings: &[Finding], spots: &[BlindSpot]) -> Vec<Finding> {
        let project = self.examiner.project;
        let named = self
            .analysis
            .reached
            .iter()
            .filter(|&&it| !project.only.is_empty() && project.asks_about("balanced", it));
        let unknown = |&function: &FunctionId| {
            let spot = spots.iter().find(|it| it.above.contains(&function))?;
            self.worst(function, vec![Err(Reason::Doubtful(spot.reason.clone()))])
        };
        let is_new = |it: &Finding| findings.iter().all(|other| other.site.span != it.site.span);
        named.filter_map(unknown).filter(is_new).collect()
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
