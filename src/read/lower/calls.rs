//! Which procedures call which.

use super::builder::Builder;
use super::draft::{DraftAction, Leg};
use crate::base::ids::{Groups, IdVec};
use crate::base::threads::deeper;
use crate::model::variable::ProcedureId;

pub struct CallGraph {
    /// Each call, as its caller and its callee.
    calls: Vec<(ProcedureId, ProcedureId)>,
    callees: Groups<ProcedureId, ProcedureId>,
}

/// Adds the procedures that `root` leads to and that are not seen yet, each after those it leads
/// to.
fn search(
    successors: &Groups<ProcedureId, ProcedureId>,
    root: ProcedureId,
    is_seen: &mut IdVec<ProcedureId, bool>,
    found: &mut Vec<ProcedureId>,
) {
    if !std::mem::replace(&mut is_seen[root], true) {
        deeper(|| successors[root].iter().for_each(|&it| search(successors, it, is_seen, found)));
        found.push(root);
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
        search(&self.callees, root, &mut is_seen, &mut Vec::new());
        is_seen
    }

    /// The procedures on a cycle of calls, in ascending order, by Kosaraju's algorithm.
    pub fn recursive(&self) -> Vec<ProcedureId> {
        let (mut is_seen, mut finished) = (self.none_seen(), Vec::new());
        self.callees
            .ids()
            .for_each(|root| search(&self.callees, root, &mut is_seen, &mut finished));
        let reversed = || self.calls.iter().map(|&(caller, callee)| (callee, caller));
        let (callers, mut is_seen) = (Groups::new(self.callees.len(), reversed), self.none_seen());
        let mut recursive = Vec::new();
        for root in finished.into_iter().rev() {
            let mut component = Vec::new();
            search(&callers, root, &mut is_seen, &mut component);
            if component.len() > 1 || self.callees[root].contains(&root) {
                recursive.extend(component);
            }
        }
        recursive.sort_unstable();
        recursive
    }
}
