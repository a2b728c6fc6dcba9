//! Acceleration: a context of a run, applied to a piece any number of times.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::facts::FactBase;
use super::points::{near, swept};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::geometry::lattice::ValuePair;
use crate::evidence::geometry::piece::{MEASURES, Piece};
use crate::evidence::geometry::sides::{Side, cross, negated};
use crate::evidence::node::{RunId, RunNode};
use crate::evidence::run::Runs;
use crate::evidence::shape::Hole;
use crate::model::effect::{Change, RunEffect};
use crate::model::gvas::Gvas;
use crate::solve::effort::NODES_SEARCHED;
use crate::solve::structure::components::Components;

/// Up to `count` contexts `X ⇒* u X v` at the root of a run, shallowest first.
pub fn contexts(components: &Components, runs: &mut Runs, root: RunId, count: usize) -> Vec<RunId> {
    let head = runs.shape(root).head;
    // Each node reached, with its parent's place in this list and its own among the parent's parts.
    let mut reached = vec![(root, 0, 0)];
    let (mut queue, mut seen, mut holes) = (VecDeque::from([0]), FxHashSet::default(), Vec::new());
    while let Some(place) =
        queue.pop_front().filter(|_| reached.len() < NODES_SEARCHED && holes.len() < count)
    {
        for (index, part) in runs.node(reached[place].0).parts().enumerate() {
            let shape = runs.shape(part);
            if shape.hole.is_none() && components.of(shape.head) == components.of(head) {
                reached.push((part, place, index));
                holes.extend((shape.head == head).then_some(reached.len() - 1));
                queue.extend(seen.insert(part).then_some(reached.len() - 1));
            }
        }
    }
    let punch = |mut place: usize| {
        let mut context = runs.add(components.gvas, RunNode::Hole(head)).ok()?;
        while place > 0 {
            let (_, parent, index) = reached[place];
            let mut indices = 0..;
            let replace = |part| if indices.next() == Some(index) { context } else { part };
            let node = runs.node(reached[parent].0).with_parts(replace);
            (context, place) = (runs.add(components.gvas, node).ok()?, parent);
        }
        Some(context)
    };
    holes.into_iter().filter_map(punch).collect()
}

/// What a context does to the pair of values around it.
pub struct Wrapping {
    pub before: Piece,
    pub after: Piece,
    /// The changes that the run inside may make.
    changes: Interval,
    counts_frames: bool,
    /// How each round after the first moves the pair.
    pub direction: ValuePair,
}

impl Wrapping {
    /// For facts whose input may count frames: it is higher outside by those that the context adds.
    pub fn among(facts: &FactBase, runs: &Runs, context: RunId) -> Option<Wrapping> {
        let (gvas, shape) = (facts.components.gvas, runs.shape(context));
        if facts.counts_frames && facts.is_from_start(shape.head) {
            let wrapping =
                Wrapping::new(gvas, &gvas.domain.add(-&shape.frames), shape.hole.as_deref()?)?;
            return Some(Wrapping { counts_frames: true, ..wrapping });
        }
        Wrapping::of(gvas, runs, context)
    }

    pub fn of(gvas: &Gvas, runs: &Runs, context: RunId) -> Option<Wrapping> {
        let shape = runs.shape(context);
        Wrapping::new(gvas, &shape.before, shape.hole.as_deref()?)
    }

    fn new(
        gvas: &Gvas,
        before: &RunEffect,
        Hole { after, changes, .. }: &Hole,
    ) -> Option<Wrapping> {
        let shift = |effect: &RunEffect| match &effect.change {
            Change::Shift(shift) => shift.clone(),
            Change::Set(_) => Int::ZERO,
        };
        Some(Wrapping {
            before: Piece::of_effect(before, gvas.domain)?,
            after: Piece::of_effect(after, gvas.domain)?,
            changes: changes.clone(),
            counts_frames: false,
            direction: [-shift(before), shift(after)],
        })
    }

    pub fn once(&self, piece: &Piece) -> Option<Piece> {
        let change = piece.change.meet(&self.changes)?;
        if change != piece.change {
            return self.once(&Piece { change, ..piece.clone() }.tightened()?);
        }
        self.before.then(piece)?.then(&self.after)
    }

    /// Pieces made of one or more rounds around `piece`. Where one piece cannot describe them all
    /// exactly, some single points are followed instead, unless `is_bold` allows points without
    /// runs.
    pub fn repeatedly(&self, piece: &Piece, is_bold: bool) -> Vec<Piece> {
        let goes_on = |once: &Piece| {
            self.once(once).is_some_and(|twice| !piece.includes(&twice) && !once.includes(&twice))
        };
        let Some(once) = self.once(piece).filter(goes_on) else { return Vec::new() };
        let sweep = |seed: &Piece| swept(seed, &self.direction);
        let sweeps = if is_bold || sweeps_exactly(&once, &self.direction) {
            vec![sweep(&once)]
        } else if let Some(sloped) = self.sloped_sweep(&once) {
            vec![sloped]
        } else {
            once.points().unwrap_or_else(|| corners(&once)).iter().map(sweep).collect()
        };
        // Guards are convex, so the rounds between the first and the last pass them too.
        let guarded = |mut all: Piece| {
            all.input = all.input.meet(&self.before.input)?;
            all.output = all.output.meet(&self.after.output)?;
            all.change = all.change.meet(&self.changes.shifted(&MEASURES[2](&self.direction)))?;
            all.tightened()
        };
        sweeps.into_iter().filter_map(guarded).collect()
    }

    /// A line swept across itself is a parallelogram. Its sloped sides are costly, but a stack may
    /// be tall only from a start that is large enough, which no corner gives.
    fn sloped_sweep(&self, line: &Piece) -> Option<Piece> {
        let own = line.lattice.directions().next().filter(|_| line.lattice.rank() == 1)?;
        let turn = cross(&own, &self.direction);
        if !self.counts_frames || turn.is_zero() {
            return None;
        }
        let mut all = swept(line, &self.direction);
        let across = [-&self.direction[1], self.direction[0].clone()];
        let behind = if turn.is_positive() {
            [own[1].clone(), -&own[0]]
        } else {
            [-&own[1], own[0].clone()]
        };
        for normal in [negated(&across), across, behind] {
            all.sides.extend(line.range(&normal).high.map(|bound| Side { normal, bound }));
        }
        Some(all)
    }
}

/// Whether sweeping leaves no gaps and has only sides that a piece's bounds can express.
fn sweeps_exactly(piece: &Piece, direction: &ValuePair) -> bool {
    let follows_a_bound =
        |direction: &ValuePair| MEASURES.iter().any(|measure| measure(direction).is_zero());
    let covers_a_round = || {
        let spans = piece.bounds().into_iter().zip(MEASURES).all(|(bound, measure)| {
            let width = bound.minus(bound).high;
            width.is_none_or(|width| {
                width + piece.lattice.values_of(measure).modulus >= measure(direction).abs()
            })
        });
        spans && piece.lattice.has_direction(direction)
    };
    match &piece.lattice.directions().collect::<Vec<_>>()[..] {
        [] => true,
        [own] if &own[0] * &direction[1] == &own[1] * &direction[0] => covers_a_round(),
        [own] => follows_a_bound(own) && follows_a_bound(direction),
        _ => follows_a_bound(direction) && covers_a_round(),
    }
}

/// The ends of a line, or two corners of a wider piece.
fn corners(piece: &Piece) -> Vec<Piece> {
    let wishes = [[&piece.input.low, &piece.output.low], [&piece.input.high, &piece.output.high]];
    let points = wishes
        .into_iter()
        .filter_map(|wish| near(piece, &wish.map(|end| end.clone().unwrap_or_default())));
    points.map(|point| Piece::single(&point)).collect()
}
