//! The cycles of a nonterminal, and what any number of rounds of one makes of a piece.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::base::int::Int;
use crate::evidence::geometry::grid::Grid;
use crate::evidence::geometry::lattice::ValuePair;
use crate::evidence::geometry::piece::Piece;
use crate::evidence::geometry::sides::{Side, dot};
use crate::evidence::geometry::solid::{Face, Solid};
use crate::evidence::node::RunId;
use crate::evidence::run::Runs;
use crate::model::gvas::Gvas;
use crate::solve::relational::accelerate::Wrapping;

/// A context `X ⇒* u X v`, and what it does.
pub struct Cycle {
    pub context: RunId,
    pub wrapping: Wrapping,
}

/// The cycles of one nonterminal.
#[derive(Default)]
pub struct Cycles {
    /// Whether it has any. Each cycle of a component passes through a hub.
    pub is_hub: bool,
    pub all: Vec<Rc<Cycle>>,
    /// The contexts that have been looked at.
    pub seen: FxHashSet<RunId>,
    pub offers: usize,
    /// The contexts around it from which a breadth-first search goes on.
    pub frontier: VecDeque<RunId>,
}

impl Cycles {
    /// Adds a cycle, unless it moves nothing or another does the same.
    pub fn add(&mut self, gvas: &Gvas, runs: &Runs, context: RunId) -> bool {
        let is_new = |new: &Wrapping| {
            let is_same = |old: &Wrapping| old.before == new.before && old.after == new.after;
            new.direction != ValuePair::default()
                && !self.all.iter().any(|it| is_same(&it.wrapping))
        };
        let wrapping =
            if self.seen.insert(context) { Wrapping::of(gvas, runs, context) } else { None };
        let Some(wrapping) = wrapping.filter(is_new) else { return false };
        self.all.push(Rc::new(Cycle { context, wrapping }));
        true
    }
}

impl Cycle {
    /// The triples of a pair and a number of rounds that lead to it from `piece`. Guards are
    /// convex, so the rounds between the first and the last pass them too.
    pub fn sweep(&self, piece: &Piece) -> Option<Solid> {
        let Wrapping { before, after, direction, .. } = &self.wrapping;
        let seed = if [before, after].iter().all(|side| side.change.as_point().is_some()) {
            piece.meet(&Piece::rectangle(before.output.clone(), after.input.clone())?)?
        } else {
            // After an assignment, only the rounds that follow the first are translations.
            self.wrapping.once(piece).filter(|once| self.wrapping.once(once).is_some())?
        };
        let row = |[input, output]: ValuePair, rounds: Int| [input, output, rounds, Int::ZERO];
        let rows = seed.lattice.directions().map(|step| row(step, Int::ZERO));
        let rows = rows.chain([row(direction.clone(), Int::ONE)]).collect();
        let grid = Grid::new(row(seed.lattice.base.clone(), Int::ZERO), rows)?;
        let face = |Side { normal: [a, b], bound }, rounds| Face { normal: [a, b, rounds], bound };
        let slope = |side: &Side| dot(&side.normal, direction);
        let first = seed.edges().into_iter().map(|side| (-slope(&side), side));
        // A guard from which the cycle moves away has been passed in the first round.
        let guards = Piece::rectangle(before.input.clone(), after.output.clone())?.edges();
        let last = guards.into_iter().filter(|side| !slope(side).is_negative());
        let no_rounds = Face { normal: [0, 0, -1].map(Int::from), bound: Int::ZERO };
        let faces = first
            .chain(last.map(|side| (Int::ZERO, side)))
            .map(|(rounds, side)| face(side, rounds));
        Some(Solid::new(grid, faces.chain([no_rounds])))
    }
}
