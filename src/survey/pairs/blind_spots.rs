//! The calls that change a count without a contract, so that no proof above them holds.
//!
//! A call through a pointer has none if its callees differ, since its choice often matches that of
//! a later call, as in `ops->lock(); ops->unlock();`. Nor has a function that could not be judged.

use super::owners::{Owner, Resource, Tally};
use super::{Audit, Auditor};
use crate::base::graph::{Map, Set};
use crate::c::analysis::Facts;
use crate::c::analysis::direct::Link;
use crate::c::analysis::uses::Use;
use crate::c::program::FunctionId;
use crate::c::program::statement::{Statement, any};
use crate::c::program::value::Value;
use crate::show::explain::findings::Reason;

/// The functions that lead to an unseen change of one count.
pub(super) struct BlindSpot {
    resource: Resource,
    owner: Owner,
    above: Set<FunctionId>,
    /// The function that takes it by a call through a pointer, and so may be left holding it.
    taker: Option<FunctionId>,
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

    /// The spot at a call that has no contract, though its callee changes a count.
    fn unseen_call(&self, link: &Link, tally: &Tally, takes: bool) -> BlindSpot {
        let (analysis, count) = (self.analysis, self.name(link.callee, tally));
        let callee = analysis.name(link.callee);
        BlindSpot {
            resource: tally.resource,
            owner: tally.owner.in_caller(analysis, &link.call),
            above: analysis.calls.leading_to(self.exposed_by(link)),
            taker: takes.then_some(link.caller),
            is_fault: false,
            reason: format!(
                "`{callee}` may be called through a pointer, and takes or releases `{count}`"
            ),
        }
    }

    /// The code without a body that may call a function, and the functions that hand it to such.
    fn hosts_of(&self, function: FunctionId) -> Vec<FunctionId> {
        let Facts { program, calls, uses, .. } = &**self.analysis;
        let hands_over = |it: &Statement| {
            it.callee().is_some_and(|it| program.functions[it].body.is_none())
                && it.values().any(|it| *it.uncast() == Value::Function(function))
        };
        let givers =
            uses.users(Use::Takes(function)).filter(|&it| any(program.body(it), hands_over));
        let callers = calls.to(function).map(|it| it.caller);
        givers.chain(callers.filter(|it| calls.stand_ins.contains_key(it))).collect()
    }

    pub(super) fn blind_spots(&self, audits: &Map<FunctionId, Audit>) -> Vec<BlindSpot> {
        let (analysis, calls) = (self.analysis, &self.analysis.calls);
        let spot = |tally: &Tally, below: Vec<FunctionId>, is_fault, reason: &str| BlindSpot {
            resource: tally.resource,
            owner: tally.owner,
            above: calls.leading_to(below),
            taker: None,
            is_fault,
            reason: reason.into(),
        };
        let mut spots = Vec::new();
        for (&function, audit) in audits {
            let (name, callers) =
                (analysis.name(function), || calls.to(function).map(|it| it.caller));
            for (tally, effect) in self.summaries.get(&function).into_iter().flatten() {
                let is_unseen =
                    |it: &&Link| self.stands_for(it.caller, it.call.id, function).is_none();
                let unseen = calls.to(function).filter(is_unseen);
                spots
                    .extend(unseen.map(|link| self.unseen_call(link, tally, effect.changes_by(1))));
                // Only the callers themselves have the true reading of a faulty function.
                if effect.is_faulty() {
                    let further = callers().flat_map(|it| calls.to(it)).map(|it| it.caller);
                    let reason = format!("it leads to `{name}`, whose returns disagree");
                    spots.push(spot(tally, further.collect(), true, &reason));
                }
            }
            for (tally, why) in &audit.doubts {
                let reason = format!("it leads to `{name}`, which is not decided");
                // A callback that is in doubt is as much to blame as a faulty one.
                let (faulty, others): (Vec<_>, Vec<_>) = callers().partition(|it| {
                    matches!(why, Reason::Doubtful(_)) && calls.stand_ins.contains_key(it)
                });
                spots.extend([
                    spot(tally, faulty, true, &reason),
                    spot(tally, others, false, &reason),
                ]);
            }
        }
        let any_object = |resource| Tally { resource, owner: Owner::Anonymous, object: None };
        for (&function, (tally, _)) in &self.examiner.project.pairs.0 {
            let reason = format!("code without a body may call `{}`", analysis.name(function));
            spots.push(spot(&any_object(tally.resource), self.hosts_of(function), false, &reason));
        }
        let repairers = analysis.program.callers_of(|name| name == "pthread_mutex_consistent");
        let reason = "it takes a robust lock with `EOWNERDEAD`, which is not modelled";
        spots.push(spot(&any_object(Resource::Lock), Vec::from_iter(repairers), false, reason));
        spots
    }

    /// Why neither a proof for a function holds, nor silence about it, which would read as one.
    pub(super) fn objection(
        &self,
        function: FunctionId,
        audit: Option<&Audit>,
        spots: &[BlindSpot],
    ) -> Option<Reason> {
        let (project, analysis) = (self.examiner.project, self.analysis);
        let is_unanswered = !project.only.is_empty() && audit.is_none_or(|it| it.finding.is_none());
        let minds_all = is_unanswered || project.balanced.contains_key(&function);
        // A local pointer may lead to any lock.
        let is_named = |it: Owner| matches!(it, Owner::Cell(_)) && !it.is_chosen(analysis);
        let is_counted = |spot: &BlindSpot| {
            let mut tallies = audit.iter().flat_map(|it| it.effects.keys());
            tallies.any(|it| {
                it.resource == spot.resource
                    && (it.owner == spot.owner || !is_named(it.owner) || !is_named(spot.owner))
            })
        };
        let has_verdict = audit.is_some_and(|it| it.finding.is_some());
        let spot = spots.iter().find(|it| {
            it.taker == Some(function)
                || it.above.contains(&function)
                    && (minds_all || has_verdict && !it.is_fault && is_counted(it))
        });
        let callee_at_fault = (is_unanswered && audit.is_some())
            .then_some("it calls a function whose returns disagree");
        Some(Reason::Doubtful(spot.map(|it| it.reason.as_str()).or(callee_at_fault)?.into()))
    }
}
