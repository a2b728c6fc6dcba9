//! Windows: for each nonterminal, a polygon that holds every pair of use to a run of some goals.
//!
//! They spread from the goals downward, through the pieces from above. Near the border of a
//! relation a run has little room to lose anything, so there the windows are small or thin.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::closure::{Application, Closure, Unions};
use crate::base::budget::Stop;
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::base::interval::ends_later;
use crate::evidence::geometry::lattice::{Lattice, ValuePair};
use crate::evidence::geometry::piece::Piece;
use crate::evidence::geometry::sides::{Side, negated};
use crate::evidence::geometry::union::shadows;
use crate::evidence::stages::Stage;
use crate::model::gvas::{NonterminalId, RuleId};
use crate::solve::structure::components::ComponentId;

/// The most slopes that the sides of a window have.
const MOST_SLOPES: usize = 12;

/// A side that a recursion moves more often than this is given up.
const MOST_MOVES: u32 = 6;

/// A polygon whose sides keep their slopes as it grows.
#[derive(Clone)]
struct PairWindow {
    /// Each with the number of times that a recursion has moved it.
    sides: Vec<(Side, u32)>,
}

impl PairWindow {
    fn around(piece: &Piece, normals: &[ValuePair]) -> PairWindow {
        let side = |normal: &ValuePair| {
            Some((Side { normal: normal.clone(), bound: piece.range(normal).high? }, 0))
        };
        PairWindow { sides: normals.iter().filter_map(side).collect() }
    }

    /// Grows to include `piece`, and tells whether it had to.
    fn absorb(&mut self, piece: &Piece, is_recursion: bool) -> bool {
        let mut has_grown = false;
        self.sides.retain_mut(|(side, moves)| {
            let high = piece.range(&side.normal).high;
            if !ends_later(&high, &Some(side.bound.clone())) {
                return true;
            }
            has_grown = true;
            *moves += u32::from(is_recursion);
            let Some(high) = high.filter(|_| *moves <= MOST_MOVES) else { return false };
            side.bound = high;
            true
        });
        has_grown
    }

    fn piece(&self) -> Option<Piece> {
        let sides = self.sides.iter().map(|(side, _)| side.clone()).collect();
        Piece { sides, ..Piece::of_lattice(Lattice::PLANE) }.tightened()
    }
}

/// The same pairs, with input and output exchanged.
fn inverse(piece: &Piece) -> Option<Piece> {
    let swapped = |[input, output]: ValuePair| [output, input];
    let base = swapped(piece.lattice.base.clone());
    let lattice = Lattice::spanned(&base, piece.lattice.directions().map(swapped));
    let side = |Side { normal, bound }| Side { normal: swapped(normal), bound };
    let sides = piece.half_planes().into_iter().map(side).collect();
    Piece { sides, ..Piece::of_lattice(lattice) }.tightened()
}

/// Normals to the axes, and to the cycles and the edges of a component.
fn normals(above: &Closure, component: ComponentId) -> Vec<ValuePair> {
    let members = above.facts.components.members(component);
    let cycles = members.iter().flat_map(|&member| &above.cycles[member].all);
    let across = cycles.map(|cycle| &cycle.wrapping.direction).map(|[a, b]| [-b, a.clone()]);
    let pieces = members.iter().flat_map(|&member| &above.known[member]);
    let edges = pieces.flat_map(|piece| piece.half_planes()).map(|side| side.normal);
    let mut normals: Vec<ValuePair> = Vec::new();
    for normal in
        [[Int::ONE, Int::ZERO], [Int::ZERO, Int::ONE]].into_iter().chain(edges).chain(across)
    {
        let is_new = normals.iter().all(|old| &old[0] * &normal[1] != &old[1] * &normal[0]);
        if is_new && normals.len() < 2 * MOST_SLOPES {
            normals.extend([negated(&normal), normal]);
        }
    }
    normals
}

/// For each child of a rule, pieces that hold its pairs in any application that ends in `window`.
fn uses(
    above: &Closure,
    rule: RuleId,
    window: &Piece,
) -> Result<Vec<(NonterminalId, Piece)>, Stop> {
    let factors = Application { rule, only: None }.factors(&above.facts);
    let inverses: Vec<Vec<Piece>> =
        factors.iter().map(|factor| factor.pieces.iter().filter_map(inverse).collect()).collect();
    let mut uses = Vec::new();
    for (place, stage) in above.facts.stages(rule).into_iter().enumerate() {
        let Stage::Child(child) = stage else { continue };
        // From the child's input back to the rule's, across the window, and back to the child's
        // output.
        let [before, after] = [&inverses[..place], &inverses[place + 1..]]
            .map(|stages| stages.iter().rev().map(Vec::as_slice));
        let way: Vec<&[Piece]> =
            before.chain([std::slice::from_ref(window)]).chain(after).collect();
        for wanted in shadows(way[0], &way[1..], above.budget)? {
            for piece in &above.known[child] {
                above.budget.tick()?;
                uses.extend(wanted.meet(piece).map(|part| (child, part)));
            }
        }
    }
    Ok(uses)
}

/// The parts of the pieces from `above` that lie outside the windows of `goals`.
pub fn outside_windows(above: &Closure, goals: &[NonterminalId]) -> Result<Unions, Stop> {
    let (components, gvas) = (above.facts.components, above.facts.components.gvas);
    let mut windows: IdVec<NonterminalId, Option<PairWindow>> = gvas.table(None);
    let mut slopes = FxHashMap::default();
    // Callers come first.
    let mut grown: BTreeSet<_> = goals.iter().map(|&goal| (components.of(goal), goal)).collect();
    goals.iter().for_each(|&goal| windows[goal] = Some(PairWindow { sides: Vec::new() }));
    while let Some((home, head)) = grown.pop_last() {
        let Some(window) = windows[head].as_ref().and_then(PairWindow::piece) else { continue };
        for &rule in gvas.rules_of(head) {
            for (child, part) in uses(above, rule, &window)? {
                let component = components.of(child);
                if let Some(window) = &mut windows[child] {
                    if !window.absorb(&part, component == home) {
                        continue;
                    }
                } else {
                    let normals =
                        slopes.entry(component).or_insert_with(|| normals(above, component));
                    windows[child] = Some(PairWindow::around(&part, normals));
                }
                grown.insert((component, child));
            }
        }
    }
    let mut outside = above.known.clone();
    for nonterminal in components.nonterminals() {
        let Some(window) = windows[nonterminal].as_ref().and_then(PairWindow::piece) else {
            continue;
        };
        outside[nonterminal].clear();
        for piece in &above.known[nonterminal] {
            for side in window.border() {
                above.budget.tick()?;
                let Some(part) = piece.cut(side.opposite()) else { continue };
                if !outside[nonterminal].iter().any(|known| known.includes(&part)) {
                    outside[nonterminal].retain(|known| !part.includes(known));
                    outside[nonterminal].push(part);
                }
            }
        }
    }
    Ok(outside)
}
