//! Chooses the points at which rules end: as few as keep the rules short and their number linear.

use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::model::condition::Condition;
use crate::model::kept::Kept;
use crate::model::system::{Edge, EdgeId, Instruction, PointId, System, ValueTerm};

/// A stretch ends after this many edges, or once it can be taken in this many ways.
const LONGEST_STRETCH: usize = 12;
const MOST_WAYS: usize = 32;

/// So many edges in a line cost no more to repeat than to refer to.
const LONGEST_TAIL: usize = 3;

/// So many edges between a bound on the height and its location stay in one rule.
const LONGEST_TAIL_OF_HEIGHT: usize = 8;

/// The edges since the last cut point.
#[derive(Clone, Copy)]
struct UncutStretch {
    length: usize,
    ways: usize,
    has_entered: bool,
}

const FRESH: UncutStretch = UncutStretch { length: 0, ways: 1, has_entered: false };

fn enters(edge: &Edge) -> bool {
    matches!(edge.instruction, Instruction::Call { .. } | Instruction::Save | Instruction::Push(_))
}

fn is_join(system: &System, point: PointId) -> bool {
    let is_entry = system.entered_at(point).is_some_and(|it| system.procedures[it].is_called);
    system.incoming[point].len() + usize::from(is_entry) > 1
}

/// The one edge from a point, if that edge has one outcome and stays in its frame or returns.
fn only_edge(system: &System, point: PointId) -> Option<&Edge> {
    let &[edge] = &system.outgoing[point] else { return None };
    let edge = &system.edges[edge];
    use Instruction::{Add, Jump, Pass, Return, Set};
    matches!(edge.instruction, Add(_) | Set(_) | Jump | Pass | Return(_)).then_some(edge)
}

/// Whether a short line leads from a join to a return, or to a join that is surely cut.
fn is_short_tail(system: &System, mut point: PointId) -> bool {
    for _ in 0..LONGEST_TAIL {
        let Some(edge) = only_edge(system, point) else { return false };
        point = edge.to;
        let is_cut = is_join(system, point) && only_edge(system, point).is_none();
        if is_cut || system.outgoing[point].is_empty() {
            return true;
        }
    }
    false
}

/// Whether a frame can end here other than by a return. The rule below it goes on from there, and
/// could enter and leave frames for ever without meeting a cut of its own.
fn may_end_frame(system: &System, point: PointId) -> bool {
    let instructions = |edges: &[EdgeId], wanted: fn(&Instruction) -> bool| {
        edges.iter().any(|&edge| wanted(&system.edges[edge].instruction))
    };
    let (before, after) = (&system.incoming[point], &system.outgoing[point]);
    if system.is_machine() {
        return instructions(after, |it| matches!(it, Instruction::Pop(_)))
            && !instructions(before, |it| matches!(it, Instruction::Jump));
    }
    instructions(before, |it| matches!(it, Instruction::Release))
}

/// An estimate of the number of an edge's outcomes.
fn ways(system: &System, kept: &Kept, edge: &Edge) -> usize {
    let of_assignment = |(variable, term): (_, &ValueTerm)| match term {
        _ if !kept.after(system, edge).contains(system.fields[variable]) => 1,
        ValueTerm::Code(_) => 1,
        _ => system.variables[variable].choices().len(),
    };
    match edge.instruction {
        Instruction::Test { condition, .. } => {
            if matches!(system.conditions[condition], Condition::Either) { 1 } else { 2 }
        }
        Instruction::Probe { .. } => 2,
        _ => system.assignments(edge).map(of_assignment).fold(1, usize::saturating_mul),
    }
}

pub fn choose(system: &System, kept: &Kept, budget: &Budget) -> Result<IdVec<PointId, bool>, Stop> {
    let is_cut_at_once = |point: PointId| {
        let is_state = system.is_machine() && system.points[point].is_first;
        is_state
            || may_end_frame(system, point)
            || (is_join(system, point)
                && !system.outgoing[point].is_empty()
                && !is_short_tail(system, point))
    };
    let mut is_cut: IdVec<PointId, bool> = system.points.ids().map(is_cut_at_once).collect();
    // Between those points the edges form trees.
    let is_root = |&point: &PointId| is_cut[point] || system.incoming[point].is_empty();
    let mut pending: Vec<_> = system.points.ids().filter(is_root).map(|it| (it, FRESH)).collect();
    while let Some((point, mut stretch)) = pending.pop() {
        budget.tick()?;
        let edges = || system.outgoing[point].iter().map(|&edge| &system.edges[edge]);
        // A rule with two calls would be written for each pair of their exits.
        if stretch.length >= LONGEST_STRETCH
            || stretch.ways >= MOST_WAYS
            || (stretch.has_entered && edges().any(enters))
        {
            (is_cut[point], stretch) = (true, FRESH);
        }
        for edge in edges().filter(|edge| !is_cut[edge.to] && !is_join(system, edge.to)) {
            let longer = UncutStretch {
                length: stretch.length + 1,
                ways: stretch.ways.saturating_mul(ways(system, kept, edge)),
                has_entered: stretch.has_entered || enters(edge),
            };
            pending.push((edge.to, longer));
        }
    }
    // A rule within a frame cannot tell how many frames lie below it.
    let probes = system.edges.values().filter(|edge| edge.probes_height());
    let mut after: Vec<_> = probes.map(|edge| (edge.to, 0)).collect();
    while let Some((point, distance)) = after.pop() {
        budget.tick()?;
        is_cut[point] = false;
        if distance < LONGEST_TAIL_OF_HEIGHT {
            after.extend(
                system.outgoing[point].iter().map(|&edge| (system.edges[edge].to, distance + 1)),
            );
        }
    }
    Ok(is_cut)
}
