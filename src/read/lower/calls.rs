//! Which procedures call which.

use super::builder::Builder;
use super::draft::{DraftAction, Leg};
use crate::base::ids::{Groups, IdVec};
use crate::model::variable::ProcedureId;

pub struct CallGraph {
    /// Each call, as its caller and its callee.
    calls: Vec<(ProcedureId, ProcedureId)>,
    callees: Groups<ProcedureId, ProcedureId>,
}

/// The procedures that `root` leads to and that were not seen before, each after those it leads to.
fn search(
    successors: &Groups<ProcedureId, ProcedureId>,
    root: ProcedureId,
    is_seen: &mut IdVec<ProcedureId, bool>,
) -> Vec<ProcedureId> {
    let (mut path, mut found) = (Vec::new(), Vec::new());
    let mut next = Some(root);
    loop {
        match next {
            Some(procedure) if !std::mem::replace(&mut is_seen[procedure], true) => {
                path.push((procedure, successors[procedure].iter()))
            }
            Some(_) => {}
            None => found.extend(path.pop().map(|(procedure, _)| procedure)),
        }
        let Some((_, rest)) = path.last_mut() else { return found };
        next = rest.next().copied();
    }
}

impl CallGraph {
    pub fn new(builder: &Builder) -> CallGraph {
        let call = |(place, action): &(Leg, DraftAction)| match action {
            DraftAction::Call { callee, .. } => {
                Some((builder.parts.points[place.from].procedure?, *callee))
            }
            _ => None,
        };
        let calls: Vec<_> = builder.actions.iter().filter_map(call).collect();
        let callees = Groups::new(builder.parts.procedures.len(), || calls.iter().copied());
        CallGraph { calls, callees }
    }

    fn none_seen(&self) -> IdVec<ProcedureId, bool> {
        IdVec::filled(self.callees.len(), false)
    }

    pub fn reached_from(&self, root: ProcedureId) -> IdVec<ProcedureId, bool> {
        let mut is_seen = self.none_seen();
        search(&self.callees, root, &mut is_seen);
        is_seen
    }

    /// The procedures on a cycle of calls, in ascending order, by Kosaraju's algorithm.
    pub fn recursive(&self) -> Vec<ProcedureId> {
        let mut is_seen = self.none_seen();
        let finished: Vec<_> =
            self.callees.ids().flat_map(|root| search(&self.callees, root, &mut is_seen)).collect();
        let reversed = || self.calls.iter().map(|&(caller, callee)| (callee, caller));
        let (callers, mut is_seen) = (Groups::new(self.callees.len(), reversed), self.none_seen());
        let mut recursive = Vec::new();
        for root in finished.into_iter().rev() {
            let component = search(&callers, root, &mut is_seen);
            if component.len() > 1 || self.callees[root].contains(&root) {
                recursive.extend(component);
            }
        }
        recursive.sort_unstable();
        recursive
    }
}
