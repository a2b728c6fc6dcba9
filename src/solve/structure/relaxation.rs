//! Longest derivations in one component, or a cycle that makes them unbounded.

use rustc_hash::FxHashMap;

use super::components::{ComponentId, Components};
use super::worklist::Worklist;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::model::gvas::{NonterminalId, RuleId};

/// For each nonterminal, its best value so far and the rule that gave it, if a rule did.
pub type Best = IdVec<NonterminalId, Option<(Int, Option<RuleId>)>>;

/// Raises each member's value to the best that `evaluate` gives for one of its rules.
///
/// If the rules behind the best values ever form a cycle, that cycle has a positive weight and
/// is returned. If there is a positive cycle, they come to form one.
pub fn maximize(
    components: &Components,
    component: ComponentId,
    worklist: &mut Worklist,
    best: &mut Best,
    budget: &Budget,
    evaluate: impl Fn(RuleId, &Best) -> Option<Int>,
) -> Result<Option<Vec<RuleId>>, Stop> {
    worklist.begin(component);
    let members = components.members(component);
    let mut raises = 0;
    while let Some(rule) = worklist.pop() {
        budget.tick()?;
        let head = components.gvas.head(rule);
        let Some(value) = evaluate(rule, best) else { continue };
        if best[head].as_ref().is_some_and(|(known, _)| *known >= value) {
            continue;
        }
        // One search for a cycle costs about as much as the raises between two searches.
        raises += usize::from(best[head].is_some());
        best[head] = Some((value, Some(rule)));
        worklist.wake_users(head);
        if raises > members.len() / 4 {
            raises = 0;
            if let Some(cycle) = find_cycle(components, members, best, budget)? {
                return Ok(Some(cycle));
            }
        }
    }
    Ok(None)
}

fn find_cycle(
    components: &Components,
    members: &[NonterminalId],
    best: &Best,
    budget: &Budget,
) -> Result<Option<Vec<RuleId>>, Stop> {
    let best_rule = |member: NonterminalId| best[member].as_ref().and_then(|(_, rule)| *rule);
    // The depth of each nonterminal on the path; `None` once the search has left it.
    let mut depths = FxHashMap::<NonterminalId, Option<usize>>::default();
    let mut path = Vec::new();
    for &root in members {
        let mut next = Some(root);
        loop {
            budget.tick()?;
            match next.map(|child| (child, depths.get(&child))) {
                Some((_, Some(&Some(depth)))) => {
                    return Ok(Some(path.drain(depth..).map(|(rule, _)| rule).collect()));
                }
                Some((_, Some(None))) => {}
                Some((child, None)) => {
                    if let Some(rule) = best_rule(child) {
                        depths.insert(child, Some(path.len()));
                        path.push((rule, components.recursive_children(rule)));
                    }
                }
                None => {
                    if let Some((rule, _)) = path.pop() {
                        depths.insert(components.gvas.head(rule), None);
                    }
                }
            }
            let Some((_, children)) = path.last_mut() else { break };
            next = children.next();
        }
    }
    Ok(None)
}
