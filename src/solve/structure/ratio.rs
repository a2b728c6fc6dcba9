//! Ratio: the slope that a nonterminal's summary has in the long run.
//!
//! It is one where the displacement is finite (Lemma 6.1), and infinite where a recursive rule has
//! a side of infinite displacement (Lemma 6.3). Otherwise each recursive rule is an edge with two
//! finite sides, and the ratio is raised to that of a cycle that gains at the present one, until no
//! cycle does. That ends, as each raise takes a simple cycle that was not taken before.

use rustc_hash::FxHashMap;

use super::components::{ComponentId, Components};
use super::displacement::Displacements;
use super::fraction::Fraction;
use super::relaxation::{Best, maximize};
use super::worklist::Worklist;
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::model::gvas::{GvasSymbol, NonterminalId, RuleId};

/// Displacements and ratios of some components.
pub struct Ratios<'a> {
    components: &'a Components<'a>,
    pub displacements: Displacements<'a>,
    /// The ratios of components with an infinite displacement; `None` for an infinite ratio.
    unbounded: FxHashMap<ComponentId, Option<Fraction>>,
    /// Room for the search for cycles; empty until it is needed.
    potentials: Best,
}

impl<'a> Ratios<'a> {
    /// Classifies the `wanted` components. They come callees first, and include their callees.
    pub fn new(
        components: &'a Components<'a>,
        wanted: impl Iterator<Item = ComponentId>,
        budget: &Budget,
    ) -> Result<Ratios<'a>, Stop> {
        let displacements = Displacements::new(components);
        let mut ratios = Ratios {
            components,
            displacements,
            unbounded: FxHashMap::default(),
            potentials: Best::default(),
        };
        let mut worklist = Worklist::new(components);
        for component in wanted {
            ratios.displacements.add(component, &mut worklist, budget)?;
            let member = components.members(component)[0];
            if ratios.displacements.of(member).is_none() {
                let ratio = ratios.of_unbounded(component, &mut worklist, budget)?;
                ratios.unbounded.insert(component, ratio);
            }
        }
        Ok(ratios)
    }

    /// The ratio of a nonterminal with rules; `None` if it is infinite.
    pub fn of(&self, nonterminal: NonterminalId) -> Option<Fraction> {
        let unbounded = self.unbounded.get(&self.components.of(nonterminal));
        unbounded.cloned().unwrap_or(Some(Fraction::ONE))
    }

    fn of_word(&self, word: &[GvasSymbol]) -> Option<Fraction> {
        word.iter().try_fold(Fraction::ONE, |product, &symbol| match symbol {
            GvasSymbol::Terminal(terminal) => self.components.gvas.step(terminal).map(|_| product),
            GvasSymbol::Nonterminal(child) => Some(product.times(&self.of(child)?)),
        })
    }

    /// For a recursive rule `X → u Y v`: `Y` and the displacements of `u` and `v`, if finite.
    fn edge(&self, rule: RuleId) -> Option<(NonterminalId, Int, Int)> {
        let child = self.components.recursive_children(rule).next()?;
        let body = self.components.gvas.body(rule);
        let position = body.iter().position(|&symbol| symbol == GvasSymbol::Nonterminal(child))?;
        let before = self.displacements.of_word(&body[..position])?;
        Some((child, before, self.displacements.of_word(&body[position + 1..])?))
    }

    /// The least `r` that no rule exceeds and for which no cycle has `r·before + after > 0`.
    fn of_unbounded(
        &mut self,
        component: ComponentId,
        worklist: &mut Worklist,
        budget: &Budget,
    ) -> Result<Option<Fraction>, Stop> {
        let components = self.components;
        let mut ratio = Fraction::ONE;
        for &rule in components.rules(component) {
            budget.tick()?;
            if !components.is_recursive_rule(rule) {
                match self.of_word(components.gvas.body(rule)) {
                    None => return Ok(None),
                    Some(steeper) if steeper > ratio => ratio = steeper,
                    Some(_) => {}
                }
            } else if self.edge(rule).is_none() {
                // Each round of the recursion applies a symbol whose ratio is above one.
                return Ok(None);
            }
        }
        while let Some(cycle) = self.gaining_cycle(component, worklist, &ratio, budget)? {
            let edges = cycle.into_iter().filter_map(|rule| self.edge(rule));
            let (before, after) = edges.fold((Int::ZERO, Int::ZERO), |sum, (_, before, after)| {
                (sum.0 + before, sum.1 + after)
            });
            if !before.is_negative() {
                return Ok(None);
            }
            ratio = Fraction::new(&after, &-before);
        }
        Ok(Some(ratio))
    }

    fn gaining_cycle(
        &mut self,
        component: ComponentId,
        worklist: &mut Worklist,
        ratio: &Fraction,
        budget: &Budget,
    ) -> Result<Option<Vec<RuleId>>, Stop> {
        let mut potentials = std::mem::take(&mut self.potentials);
        if potentials.len() == 0 {
            potentials = self.components.gvas.table(None);
        }
        for &member in self.components.members(component) {
            potentials[member] = Some((Int::ZERO, None));
        }
        let cycle = maximize(
            self.components,
            component,
            worklist,
            &mut potentials,
            budget,
            |rule, best| {
                let (child, before, after) = self.edge(rule)?;
                Some(
                    &best[child].as_ref()?.0
                        + before * &ratio.numerator
                        + after * &ratio.denominator,
                )
            },
        );
        self.potentials = potentials;
        cycle
    }
}
