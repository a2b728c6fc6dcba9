//! Applies a rule to facts, one stage at a time.

use std::iter::successors;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::closure::{Application, Closure, Offer, Rough};
use crate::base::budget::Stop;
use crate::evidence::geometry::piece::Piece;
use crate::evidence::geometry::solid::Solid;
use crate::evidence::geometry::union::{covers_shadows, widest};
use crate::evidence::run::Runs;
use crate::evidence::stages::Stage;
use crate::solve::relational::facts::{FactBase, FactId, FactOrigin};

/// The pieces that may stand at one stage of a rule.
pub struct StageOptions {
    pub pieces: Vec<Piece>,
    /// The fact of each piece, if the stage is a child.
    facts: Vec<FactId>,
}

/// A choice of a piece for each of the first stages.
struct Partial {
    /// Their composition.
    piece: Piece,
    /// The fact chosen at the last of these stages, if that is a child.
    fact: Option<FactId>,
    stages: usize,
    before: Option<Rc<Partial>>,
}

/// The choices `before` and then the `index`th piece of `factor`, which together give `piece`.
fn extended(
    before: Option<&Rc<Partial>>,
    factor: &StageOptions,
    index: usize,
    piece: Piece,
) -> Rc<Partial> {
    let (fact, stages) = (factor.facts.get(index).copied(), before.map_or(0, |it| it.stages) + 1);
    Rc::new(Partial { piece, fact, stages, before: before.cloned() })
}

/// Unlinks the chain in a loop, as a rule can be long.
impl Drop for Partial {
    fn drop(&mut self) {
        while let Some(mut last) = self.before.take().and_then(Rc::into_inner) {
            self.before = last.before.take();
        }
    }
}

impl Application {
    pub fn factors(self, facts: &FactBase) -> Vec<StageOptions> {
        let mut places = 0..;
        let factor = |stage: Stage| match stage {
            Stage::Exact(piece) | Stage::Choose(piece) => {
                StageOptions { pieces: Vec::from_iter(piece), facts: Vec::new() }
            }
            // No question with a filter gets here.
            Stage::Filter(_) => StageOptions { pieces: Vec::new(), facts: Vec::new() },
            Stage::Child(child) => {
                let ids = match (self.only, places.next()) {
                    (Some((place, fact)), Some(here)) if place == here => vec![fact],
                    _ => facts.needed[child].clone(),
                };
                let pieces = ids.iter().map(|&fact| facts.all[fact].piece.clone()).collect();
                StageOptions { pieces, facts: ids }
            }
        };
        facts.stages(self.rule).into_iter().map(factor).collect()
    }

    fn offer(self, facts: &FactBase, whole: &Partial) -> Offer {
        let mut chain: Vec<&Partial> = successors(Some(whole), |it| it.before.as_deref()).collect();
        chain.reverse();
        let children = chain.iter().filter_map(|partial| partial.fact).collect();
        let prefixes = chain[..chain.len() - 1].iter().map(|it| it.piece.clone()).collect();
        Offer {
            nonterminal: facts.components.gvas.head(self.rule),
            piece: whole.piece.clone(),
            origin: FactOrigin::Rule { rule: self.rule, children, prefixes },
        }
    }
}

/// The choices for the first stage.
fn beginnings(factors: &[StageOptions]) -> Vec<Rc<Partial>> {
    let Some(first) = factors.first() else { return Vec::new() };
    let begin = |(index, piece): (usize, &Piece)| extended(None, first, index, piece.clone());
    first.pieces.iter().enumerate().map(begin).collect()
}

impl Closure<'_> {
    /// Offers the first part of each composition.
    pub fn apply(&mut self, application: Application) -> Result<(), Stop> {
        let factors = application.factors(&self.facts);
        let (mut partials, mut is_rough) = (beginnings(&factors), false);
        for factor in factors.iter().skip(1) {
            if factor.pieces.len() > 1 {
                partials = widest(partials, |partial| &partial.piece, self.budget)?;
            }
            for partial in std::mem::take(&mut partials) {
                for (index, next) in factor.pieces.iter().enumerate() {
                    self.budget.tick()?;
                    let Some(solid) = Solid::between(&partial.piece, next) else { continue };
                    let (part, has_fringes) = self.first_part(&solid);
                    is_rough |= has_fringes;
                    partials.extend(part.map(|part| extended(Some(&partial), factor, index, part)));
                }
            }
        }
        if is_rough {
            self.rough.push(Rough::Rule(application));
        }
        self.offers.extend(partials.iter().map(|whole| application.offer(&self.facts, whole)));
        Ok(())
    }

    /// Takes all of each composition. It goes depth first, so that what one choice of facts gives
    /// is known by the next, whose fringes then need not be sliced.
    pub fn apply_exactly(&mut self, application: Application, runs: &mut Runs) -> Result<(), Stop> {
        if application.only.is_some_and(|(_, fact)| !self.facts.all[fact].is_needed) {
            return Ok(());
        }
        let head = self.facts.components.gvas.head(application.rule);
        let factors = application.factors(&self.facts);
        let pieces: Vec<&[Piece]> = factors.iter().map(|factor| &factor.pieces[..]).collect();
        let mut seen = FxHashSet::default();
        // Each partial choice, with the piece of the next stage that is to be tried.
        let mut stack: Vec<_> = beginnings(&factors).into_iter().rev().map(|it| (it, 0)).collect();
        while let Some((partial, index)) = stack.pop() {
            self.budget.tick()?;
            let Some(factor) = factors.get(partial.stages) else {
                self.take(application.offer(&self.facts, &partial), runs)?;
                continue;
            };
            let Some(next) = factor.pieces.get(index) else { continue };
            stack.push((partial.clone(), index + 1));
            let Some(solid) = Solid::between(&partial.piece, next) else { continue };
            let later = &pieces[partial.stages + 1..];
            let is_settled =
                |part: &Piece| covers_shadows(&self.known[head], part, later, self.budget);
            for part in solid.pieces(is_settled, self.budget)?.into_iter().rev() {
                if seen.insert((partial.stages, part.clone())) {
                    stack.push((extended(Some(&partial), factor, index, part), 0));
                }
            }
        }
        Ok(())
    }
}
