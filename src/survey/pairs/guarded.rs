//! The variables that locks guard. Another thread may have changed them whenever a lock is taken.

use super::owners::Resource;
use crate::base::graph::{Map, Set, closure};
use crate::c::analysis::Analysis;
use crate::c::program::flow::Flow;
use crate::c::program::statement::{Action, Statement, walk};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, VariableId};
use crate::survey::Project;

/// Whether each function takes a lock or releases one: those of the library, and their plain
/// wrappers.
fn takers(project: &Project) -> Map<FunctionId, bool> {
    let analysis = &project.analysis;
    let locks = project.pairs.0.iter().filter(|(_, (tally, _))| tally.resource == Resource::Lock);
    let mut takers: Map<FunctionId, bool> = locks
        .map(|(&function, (_, contract))| (function, contract.0.iter().any(|it| it.1 > 0)))
        .collect();
    if takers.is_empty() {
        return takers;
    }
    let callees_first = analysis.calls.graph.finished();
    let leaves = analysis.reached.iter().filter(|&&it| analysis.calls.out_of[it].is_empty());
    for &function in leaves.chain(&callees_first).filter(|&&it| analysis.is_small(it)) {
        let mut ways = Set::default();
        walk(analysis.program.body(function), &mut |statement| {
            ways.extend(statement.callee().and_then(|it| takers.get(&it).copied()));
        });
        if ways.len() == 1 {
            takers.insert(function, ways[0]);
        }
    }
    takers
}

/// The globals and fields that a statement sets, or hands to a call by their address.
fn set_by(analysis: &Analysis, statement: &Statement) -> Vec<VariableId> {
    let mut cells: Vec<VariableId> = statement.assigned().into_iter().collect();
    if let Action::Store(object, _) = &statement.action {
        cells.extend(object.cell());
    }
    for argument in statement.call().iter().flat_map(|it| &it.arguments) {
        if let Value::Address(object) = argument.value.uncast() {
            cells.extend(object.cell());
        }
    }
    cells.retain(|&it| {
        let variable = &analysis.program.variables[it];
        variable.is_shared() && !variable.of.is_aggregate()
    });
    cells
}

/// The globals and fields that may be set while a lock is held, by its holder or by any callee.
pub(super) fn variables(project: &Project) -> Set<VariableId> {
    let (analysis, takers) = (&project.analysis, takers(project));
    let (mut guarded, mut callees) = (Set::default(), Set::default());
    let way = |statement: &Statement| takers.get(&statement.callee()?).copied();
    for &function in analysis.reached.iter().filter(|_| !takers.is_empty()) {
        let flow = Flow::new(analysis.program.body(function));
        let is_held_after =
            |node: &usize| flow.statements.get(*node).is_some_and(|it| way(it) != Some(false));
        let takes =
            (0..flow.statements.len()).filter(|&node| way(flow.statements[node]) == Some(true));
        for node in
            closure(takes, |node| flow.successors[node].iter().copied().filter(is_held_after))
        {
            guarded.extend(set_by(analysis, flow.statements[node]));
            callees.extend(flow.statements[node].callee());
        }
    }
    for callee in analysis.calls.graph.reach(callees) {
        walk(analysis.program.body(callee), &mut |it| guarded.extend(set_by(analysis, it)));
    }
    guarded
}
