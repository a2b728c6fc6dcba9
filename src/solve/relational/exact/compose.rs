//! Applies a rule to facts, one stage at a time.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::closure::{Closure, Offer, Rough};
use crate::base::budget::Stop;
use crate::evidence::run::Runs;
use crate::evidence::shapes::piece::Piece;
use crate::evidence::shapes::solid::Solid;
use crate::evidence::shapes::union::covers_shadows;
use crate::evidence::stages::Stage;
use crate::model::gvas::RuleId;
use crate::solve::relational::facts::{FactId, Facts, Origin};

/// A rule over all needed facts; with `only`, over that one fact at that child.
#[derive(Clone, Copy)]
pub struct Application {
    pub rule: RuleId,
    pub only: Option<(usize, FactId)>,
}

/// The pieces that may stand at one stage of a rule.
pub struct Factor {
    pub pieces: Vec<Piece>,
    /// The fact of each piece, if the stage is a child.
    facts: Vec<FactId>,
}

/// A choice of a piece for each of the first stages.
#[derive(Default)]
struct Partial {
    /// Their composition after each stage.
    prefixes: Vec<Piece>,
    children: SmallVec<[FactId; 2]>,
}

impl Partial {
    /// One stage further, with the `index`th piece of `factor`, which leads to `prefix`.
    fn extended(&self, factor: &Factor, index: usize, prefix: Piece) -> Partial {
        Partial {
            prefixes: self.prefixes.iter().cloned().chain([prefix]).collect(),
            children: self.children.iter().chain(factor.facts.get(index)).copied().collect(),
        }
    }
}

impl Application {
    pub fn factors(self, facts: &Facts) -> Vec<Factor> {
        let mut places = 0..;
        let factor = |stage: Stage| match stage {
            Stage::Exact(piece) | Stage::Choose(piece) => {
                Factor { pieces: Vec::from_iter(piece), facts: Vec::new() }
            }
            // No question with a filter gets here.
            Stage::Filter(_) => Factor { pieces: Vec::new(), facts: Vec::new() },
            Stage::Child(child) => {
                let ids = match (self.only, places.next()) {
                    (Some((place, fact)), Some(here)) if place == here => vec![fact],
                    _ => facts.needed[child].clone(),
                };
                let pieces = ids.iter().map(|&fact| facts.all[fact].piece.clone()).collect();
                Factor { pieces, facts: ids }
            }
        };
        facts.stages(self.rule).into_iter().map(factor).collect()
    }

    fn offer(self, facts: &Facts, partial: Partial) -> Option<Offer> {
        let (Application { rule, .. }, Partial { mut prefixes, children }) = (self, partial);
        Some(Offer {
            nonterminal: facts.components.gvas.head(rule),
            piece: prefixes.pop()?,
            origin: Origin::Rule { rule, children, prefixes },
        })
    }
}

/// The choices for the first stage.
fn beginnings(factors: &[Factor]) -> Vec<Partial> {
    let Some(first) = factors.first() else { return Vec::new() };
    let begin =
        |(index, piece): (usize, &Piece)| Partial::default().extended(first, index, piece.clone());
    first.pieces.iter().enumerate().map(begin).collect()
}

impl Closure<'_> {
    /// Offers the first part of each composition.
    pub fn apply(&mut self, application: Application) -> Result<(), Stop> {
        let factors = application.factors(&self.facts);
        let (mut partials, mut is_rough) = (beginnings(&factors), false);
        for factor in factors.iter().skip(1) {
            let mut seen = FxHashSet::default();
            for partial in std::mem::take(&mut partials) {
                for (index, next) in factor.pieces.iter().enumerate() {
                    self.budget.tick()?;
                    let solid = partial.prefixes.last().and_then(|last| Solid::between(last, next));
                    let Some((part, has_fringes)) = solid.map(|it| self.first_part(&it)) else {
                        continue;
                    };
                    is_rough |= has_fringes;
                    if let Some(part) = part.filter(|part| seen.insert(part.clone())) {
                        partials.push(partial.extended(factor, index, part));
                    }
                }
            }
        }
        if is_rough {
            self.rough.push(Rough::Rule(application));
        }
        self.offers
            .extend(partials.into_iter().filter_map(|it| application.offer(&self.facts, it)));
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
            let stage = partial.prefixes.len();
            let Some(factor) = factors.get(stage) else {
                application
                    .offer(&self.facts, partial)
                    .map(|it| self.take(it, runs))
                    .transpose()?;
                continue;
            };
            let Some((last, next)) = partial.prefixes.last().zip(factor.pieces.get(index)) else {
                continue;
            };
            let is_settled = |piece: &Piece| {
                covers_shadows(&self.known[head], piece, &pieces[stage + 1..], self.budget)
            };
            let parts = Solid::between(last, next).map(|it| it.pieces(is_settled, self.budget));
            let mut parts = parts.transpose()?.unwrap_or_default();
            parts.retain(|part| seen.insert((stage, part.clone())));
            let longer: Vec<_> = parts
                .into_iter()
                .rev()
                .map(|part| (partial.extended(factor, index, part), 0))
                .collect();
            stack.push((partial, index + 1));
            stack.extend(longer);
        }
        Ok(())
    }
}
