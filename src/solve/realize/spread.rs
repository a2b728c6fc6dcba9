//! Spreads demands over the nodes of some runs, up to the fixpoint.

use rustc_hash::{FxHashMap, FxHashSet};

use super::demand::Demand;
use super::justify::Justifier;
use super::writer::{WitnessWriter, WrittenSymbol};
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Id, IdVec, Lists};
use crate::base::partition::Partition;
use crate::evidence::node::{Move, RunId, RunNode, moves};
use crate::evidence::pushdown::heads::Head;
use crate::evidence::pushdown::place::StoreContents;
use crate::evidence::pushdown::state::State;
use crate::evidence::pushdown::unfold::{Item, Unfolding};
use crate::evidence::pushdown::witness::WitnessPromise;
use crate::evidence::run::Runs;
use crate::model::gvas::TerminalId;
use crate::model::system::{Instruction, System};
use crate::model::variable::{FiniteId, ProcedureId, ValueId};

/// Why a run is not real.
#[derive(Default)]
pub struct Conflict {
    /// The variables that would need two values at once.
    pub variables: Vec<FiniteId>,
    /// The terminals of the run.
    pub terminals: Vec<TerminalId>,
}

/// The demands at the beginning and the end of the nodes of one class.
#[derive(Clone, Default)]
struct Ends {
    before: Demand,
    after: Demand,
}

/// Runs that are made real together, so that they share what they have in common.
#[derive(Default)]
struct Group {
    ends: FxHashMap<RunId, Ends>,
    nodes: FxHashSet<RunId>,
    /// What the latest run has changed, in case that it does not fit.
    old_ends: Vec<(RunId, Ends)>,
    new_nodes: Vec<RunId>,
    due: Vec<RunId>,
    conflicts: Vec<FiniteId>,
}

pub struct Realizer<'a> {
    system: &'a System,
    unfolding: &'a Unfolding,
    runs: &'a Runs,
    budget: &'a Budget,
    justifier: Justifier<'a>,
    /// The first node of each node's class. A repeat is in one with its context, hole and inner
    /// run.
    classes: IdVec<RunId, RunId>,
    members: Lists<RunId, RunId>,
    /// The nodes with a part in each class.
    users: Lists<RunId, RunId>,
}

impl<'a> Realizer<'a> {
    /// `is_exact` says that the unfolding forgets nothing.
    pub fn new(
        system: &'a System,
        unfolding: &'a Unfolding,
        runs: &'a Runs,
        is_exact: bool,
        budget: &'a Budget,
    ) -> Realizer<'a> {
        Realizer {
            system,
            unfolding,
            runs,
            budget,
            justifier: Justifier::new(system, is_exact),
            classes: IdVec::default(),
            members: Lists::default(),
            users: Lists::default(),
        }
    }

    /// For each root, its node among the writer's runs, or why it is not real.
    pub fn realize(
        mut self,
        roots: &[RunId],
        writer: &mut WitnessWriter,
    ) -> Result<Vec<Result<RunId, Conflict>>, Stop> {
        self.classify(roots)?;
        let mut results: Vec<_> = roots.iter().map(|_| Err(Conflict::default())).collect();
        let mut waiting: Vec<usize> = (0..roots.len()).collect();
        while !waiting.is_empty() {
            let (mut group, mut joined) = (Group::default(), Vec::new());
            for index in std::mem::take(&mut waiting) {
                match self.join(&mut group, roots[index])? {
                    None => joined.push(index),
                    Some(conflict) if joined.is_empty() => results[index] = Err(conflict),
                    Some(_) => waiting.push(index),
                }
            }
            let ids = self.write(&mut group, writer)?;
            joined.into_iter().for_each(|index| results[index] = Ok(ids[&roots[index]]));
        }
        Ok(results)
    }

    fn classify(&mut self, roots: &[RunId]) -> Result<(), Stop> {
        let (runs, nodes) = (self.runs, self.runs.below(roots.iter().copied()));
        let count = nodes.last().map_or(0, |last| last.index() + 1);
        let (mut classes, mut holes) = (Partition::new(count), FxHashMap::default());
        for &node in &nodes {
            self.budget.tick()?;
            match *runs.node(node) {
                RunNode::Hole(head) => _ = holes.insert(head, node),
                RunNode::Repeat { context, inner, .. } => {
                    let hole = holes.get(&runs.shape(node).head).copied();
                    for other in [context, inner].into_iter().chain(hole) {
                        classes.join(node, other);
                    }
                }
                RunNode::Apply { .. } => {}
            }
        }
        self.classes = (0..count).map(|index| classes.root(RunId::new(index))).collect();
        for node in nodes {
            self.members.add(self.classes[node], node);
            runs.node(node).parts().for_each(|part| self.users.add(self.classes[part], node));
        }
        Ok(())
    }

    /// Adds a run to the group, or leaves the group as it was.
    fn join(&self, group: &mut Group, root: RunId) -> Result<Option<Conflict>, Stop> {
        group.activate(root);
        while let Some(node) = group.due.pop() {
            self.budget.tick()?;
            self.runs.node(node).parts().for_each(|part| group.activate(part));
            if self.system.variables.len() > 0 {
                self.go_back(group, node);
            }
        }
        let (old_ends, new_nodes) =
            (std::mem::take(&mut group.old_ends), std::mem::take(&mut group.new_nodes));
        if group.conflicts.is_empty() {
            return Ok(None);
        }
        group.ends.extend(old_ends.into_iter().rev());
        let variables = std::mem::take(&mut group.conflicts);
        let mut conflict = Conflict { variables, terminals: Vec::new() };
        for node in new_nodes {
            group.nodes.remove(&node);
            if let RunNode::Apply { rule, .. } = self.runs.node(node) {
                conflict.terminals.extend(self.unfolding.gvas.terminals(*rule));
            }
        }
        Ok(Some(conflict))
    }

    /// Goes through a rule's application from right to left, and returns its pieces in order.
    fn go_back(&self, group: &mut Group, node: RunId) -> Vec<WrittenSymbol> {
        let system = self.system;
        let parts: Vec<Move> = moves(&self.unfolding.gvas, self.runs.node(node)).collect();
        let mut demand = group.ends(self.classes[node]).after;
        // While `demand` is that of a callee: what the caller must keep in its frame meanwhile.
        let (mut below, mut pieces) = (Demand::default(), Vec::new());
        for (index, &part) in parts.iter().enumerate().rev() {
            let terminal = match part {
                Move::Terminal(terminal, _) => terminal,
                Move::Child(child) => {
                    if let Some(&Move::Terminal(entering, _)) = parts[..index].last() {
                        below = self.split_at_return(entering, &mut demand);
                    }
                    self.raise(group, child, &demand, true);
                    demand = group.ends(self.classes[child]).before;
                    pieces.push(WrittenSymbol::Child);
                    continue;
                }
            };
            let events = &self.unfolding.events;
            let (id, outcome) = (events.edge(terminal), events.outcome(terminal));
            if outcome.stays_pending {
                continue;
            }
            let edge = &system.edges[id];
            let wanted: Vec<Option<ValueId>> =
                system.assignments(edge).map(|(it, _)| demand.remove(system.fields[it])).collect();
            if let Instruction::Call { .. } = edge.instruction {
                let procedure = system.points[edge.from].procedure;
                demand.merge(
                    &std::mem::take(&mut below),
                    (system, procedure),
                    &mut group.conflicts,
                );
            }
            let step =
                self.justifier.step((id, outcome), wanted, &mut demand, &mut group.conflicts);
            pieces.push(WrittenSymbol::Step(step));
        }
        if !parts.is_empty() {
            self.raise(group, node, &demand, false);
        }
        pieces.reverse();
        pieces
    }

    /// Turns the demand after a call into that at the callee's exit, and returns the rest.
    fn split_at_return(&self, entering: TerminalId, demand: &mut Demand) -> Demand {
        let system = self.system;
        let edge = &system.edges[self.unfolding.events.edge(entering)];
        let Instruction::Call { callee, result, .. } = edge.instruction else {
            return Demand::default();
        };
        let returned = result.and_then(|result| demand.remove(system.fields[result]));
        let below = demand.without(&system.writes()[callee]);
        *demand = demand.only(&system.writes()[callee]);
        if let Some((value, result)) = returned.zip(system.procedures[callee].result) {
            demand.insert(system.fields[result], value);
        }
        below
    }

    /// Adds to the demand at one end of a node's class, and makes due what depends on it.
    fn raise(&self, group: &mut Group, node: RunId, more: &Demand, is_after: bool) {
        if *more == Demand::default() {
            return;
        }
        let (class, within) = (self.classes[node], (self.system, self.procedure(node)));
        let old = group.ends(class);
        let mut ends = old.clone();
        let end = if is_after { &mut ends.after } else { &mut ends.before };
        if end.merge(more, within, &mut group.conflicts) {
            group.ends.insert(class, ends);
            group.old_ends.push((class, old));
            let affected = if is_after { &self.members } else { &self.users };
            group.due.extend(affected.of(class).filter(|node| group.nodes.contains(node)));
        }
    }

    fn item(&self, node: RunId) -> Item {
        self.unfolding.items[self.runs.shape(node).head]
    }

    fn procedure(&self, node: RunId) -> Option<ProcedureId> {
        self.system.points[self.item(node).head()?.0].procedure
    }

    /// Hands the group's nodes to the writer, and returns their new ids.
    fn write(
        &self,
        group: &mut Group,
        writer: &mut WitnessWriter,
    ) -> Result<FxHashMap<RunId, RunId>, Stop> {
        let mut nodes: Vec<RunId> = group.nodes.iter().copied().collect();
        nodes.sort_unstable();
        let mut ids = FxHashMap::default();
        for node in nodes {
            self.budget.tick()?;
            let Ends { before, after } = group.ends(self.classes[node]);
            let place = |head: Head, demand: Demand| {
                let state =
                    State { values: demand.values, ..self.unfolding.valuations.state(head) };
                (head.0, StoreContents::of(self.system, &state))
            };
            let first = |frame| self.unfolding.items[frame].head().map(|it| place(it, before));
            let promise = match self.item(node) {
                Item::Location(_) | Item::Frontier => None,
                Item::Approach(head) => Some(WitnessPromise::To(place(head, after))),
                Item::Within(frame, to) => {
                    first(frame).map(|it| WitnessPromise::In(it, place(to, after)))
                }
                Item::Exit(frame, to) => {
                    first(frame).map(|it| WitnessPromise::Out(it, place(to, after)))
                }
            };
            let head = promise.map_or(self.runs.shape(node).head, |it| writer.nonterminal(it));
            let copy = self.runs.node(node).with_parts(|part| ids[&part]);
            ids.insert(node, writer.node(head, copy, self.go_back(group, node)));
        }
        Ok(ids)
    }
}

impl Group {
    fn ends(&self, class: RunId) -> Ends {
        self.ends.get(&class).cloned().unwrap_or_default()
    }

    fn activate(&mut self, node: RunId) {
        if self.nodes.insert(node) {
            self.new_nodes.push(node);
            self.due.push(node);
        }
    }
}
