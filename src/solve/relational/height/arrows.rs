//! The graph of the runs from the start: an arrow for each rule that some value can take.

use rustc_hash::FxHashMap;

use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::evidence::geometry::piece::{MEASURES, Piece};
use crate::model::action::GvasAction;
use crate::model::effect::{Domain, RunEffect};
use crate::model::gvas::{NonterminalId, RuleId};
use crate::solve::relational::saturate::PieceSolver;
use crate::solve::structure::components::ComponentId;

/// A rule that goes on from the end of another nonterminal, or from the start.
pub struct Arrow {
    pub from: Option<NonterminalId>,
    /// The frames that it leaves pending, and those that it needs.
    pub frames: Int,
    pub needs: Int,
    /// What it does to the values that it meets.
    pub pieces: Vec<Piece>,
}

/// The arrows into a component's members.
pub fn arrows(
    solver: &mut PieceSolver,
    component: ComponentId,
) -> Result<FxHashMap<RuleId, Arrow>, Stop> {
    let (components, mut arrows) = (solver.facts.components, FxHashMap::default());
    let gvas = components.gvas;
    let unchanged = Piece::of_effect(&RunEffect::NONE, Domain::Integers);
    let at_start = Piece::of_effect(&RunEffect::test(solver.facts.starts.clone()), gvas.domain);
    for &rule in components.rules(component) {
        let from = gvas.leading_child(rule).filter(|&child| solver.facts.is_from_start(child));
        let at_outputs = |source: &Piece| {
            unchanged.as_ref()?.restricted(
                0,
                &source.output,
                &source.lattice.values_of(MEASURES[1]),
            )
        };
        let firsts: Vec<Piece> = match from {
            Some(from) => solver.facts.pieces(from).filter_map(at_outputs).collect(),
            None => at_start.iter().cloned().collect(),
        };
        let mut ids = Vec::new();
        for first in firsts {
            let first = solver.table.pieces.intern(first);
            ids.extend(solver.compose(rule, Some(first), None)?.into_iter().map(|(id, _)| id));
        }
        ids.sort_unstable();
        ids.dedup();
        let pieces = ids.into_iter().map(|id| solver.table.pieces[id].clone()).collect();
        let mut arrow = Arrow { from, frames: Int::ZERO, needs: Int::ZERO, pieces };
        for terminal in gvas.terminals(rule) {
            match gvas.action(terminal) {
                GvasAction::Descend => arrow.frames += &Int::ONE,
                GvasAction::Height(needed) => arrow.needs = needed.max(&arrow.needs).clone(),
                _ => {}
            }
        }
        if !arrow.pieces.is_empty() {
            arrows.insert(rule, arrow);
        }
    }
    Ok(arrows)
}
