//! Turns a solution into the upper bounds of a certificate.

use rustc_hash::FxHashMap;

use super::plan::Window;
use super::solution::PassSolution;
use crate::base::int::Int;
use crate::base::interval::{is_before, lesser_end};
use crate::evidence::geometry::staircase::{Segment, StairValue, Staircase};
use crate::evidence::staircases::{Bound, Staircases};

/// The bounds of every nonterminal that is solved or estimated.
pub fn bounds(solution: &PassSolution) -> Staircases {
    let (components, history) = (solution.plan.components, &solution.history);
    let (mut bounds, mut places) = (Vec::new(), FxHashMap::default());
    let is_estimate = solution.plan.estimate.is_some();
    let has_bound = |&it: &_| solution.is_solved(it) || (is_estimate && components.contains(it));
    for nonterminal in components.gvas.nonterminals().filter(has_bound) {
        let stairs = history.latest_stairs[nonterminal];
        let window = Some(&solution.starts)
            .filter(|_| solution.plan.sees_only_starts(components.of(nonterminal)));
        let place = *places.entry((stairs, window.is_some())).or_insert_with(|| {
            let stairs = &history.stairs[stairs];
            let at_most =
                window.map_or_else(|| stairs.clone(), |window| beyond_window(stairs, window));
            bounds.push(Bound { at_most, nonterminals: Vec::new() });
            bounds.len() - 1
        });
        bounds[place].nonterminals.push(nonterminal);
    }
    Staircases(bounds)
}

/// Extends a bound that holds on a window to all inputs. Below the window the shift is no greater
/// than at its beginning; above it nothing is claimed.
fn beyond_window(stairs: &Staircase, window: &Window) -> Staircase {
    let top = lesser_end(stairs.top.clone(), window.end.clone());
    let inside = stairs.segments.iter().filter(|segment| is_before(&segment.from, &top));
    let mut segments: Vec<Segment> = inside.cloned().collect();
    match stairs.at(&window.from) {
        StairValue::Infinite => return Staircase::infinite_from(Int::ZERO),
        StairValue::Blocked => {}
        StairValue::Finite(value) => {
            let shift = value - &window.from;
            let lowest = (-&shift).max(Int::ZERO);
            match segments.first_mut() {
                Some(first) if first.repeat.is_none() => first.from = lowest,
                _ if lowest < window.from => segments.insert(0, Segment::flat(lowest, shift)),
                _ => {}
            }
        }
    }
    Staircase { segments, top }
}
