//! Whether a rule improves a summary, within a window of inputs and under the cap.

use super::build::{StairsBuilder, upper};
use super::history::Gain;
use super::plan::{CapReading, Capping, Window};
use super::raise::Solver;
use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::base::interval::{is_before, lesser_end};
use crate::evidence::geometry::chain::Chain;
use crate::evidence::geometry::excess::first_excess;
use crate::evidence::geometry::staircase::{StairValue, Staircase};
use crate::model::gvas::{NonterminalId, RuleId};

impl Solver<'_, '_> {
    /// A quick test: the children have runs, and the head is not infinite all over the window.
    #[inline]
    pub fn may_improve(&self, rule: RuleId) -> bool {
        let (gvas, history) = (self.plan.components.gvas, &self.history);
        is_before(&self.window.from, &history.current(gvas.head(rule)).top)
            && gvas.children(rule).all(|child| history.has_runs(child))
    }

    pub fn gain_of(&mut self, rule: RuleId) -> Result<Option<Gain>, Stop> {
        let kind = self.memo.kind(self.history, rule);
        if let Some(known) = kind.as_ref().and_then(|kind| self.memo.get(kind)) {
            return Ok(known.clone());
        }
        let gain = self.improvement(&self.chain(rule), self.history.gvas.head(rule))?;
        let gain = gain.map(|gain| self.store(gain));
        if let Some(kind) = kind {
            self.memo.insert(kind, gain.clone());
        }
        Ok(gain)
    }

    pub fn store(&mut self, Gain { stairs, input, met_cap }: Gain<Staircase>) -> Gain {
        Gain { stairs: self.history.stairs.intern(stairs), input, met_cap }
    }

    pub fn chain(&self, rule: RuleId) -> Chain<'_> {
        let history = &self.history;
        Chain::of_word(history.gvas, history.gvas.body(rule), |child| history.current(child))
    }

    /// The input in the window from which on the cap applies to `chain`.
    pub fn capped_from(&self, chain: &Chain) -> Option<Int> {
        let is_capped = self.is_steep
            || match self.plan.capping {
                Capping::Steep => false,
                Capping::LongPeriods => {
                    chain.has_tail()
                        && chain.final_rhythm().is_some_and(|(_, rise)| rise > self.plan.cap)
                }
            };
        if !is_capped {
            return None;
        }
        let from = chain.need(&self.plan.cap)?.max(self.window.from.clone());
        Some(from).filter(|from| is_before(from, &self.window.end))
    }

    /// The least input in the window at which `chain`, under the cap, improves `nonterminal`.
    pub fn first_gain(
        &self,
        chain: &Chain,
        nonterminal: NonterminalId,
        capped: &Option<Int>,
    ) -> Result<Option<Int>, Stop> {
        let current = self.history.current(nonterminal);
        let Window { from, end } = &self.window;
        let excess = first_excess(
            chain,
            current,
            from,
            &capped.clone().or_else(|| end.clone()),
            self.budget,
        )?;
        let (None, Some(capped)) = (&excess, capped) else { return Ok(excess) };
        let at_cap = match self.reading {
            CapReading::Bound => StairValue::Infinite,
            CapReading::Runs | CapReading::Values => StairValue::Finite(self.plan.cap.clone()),
        };
        if current.at(capped) < at_cap {
            return Ok(Some(capped.clone()));
        }
        let top = chain.top().map(|top| top.max(capped.clone()));
        Ok(top.filter(|top| is_before(top, end) && is_before(top, &current.top)))
    }

    /// The summary of `nonterminal` raised to `chain` on the window, if that is a gain.
    pub fn improvement(
        &self,
        chain: &Chain,
        nonterminal: NonterminalId,
    ) -> Result<Option<Gain<Staircase>>, Stop> {
        let capped = self.capped_from(chain);
        let Some(input) = self.first_gain(chain, nonterminal, &capped)? else { return Ok(None) };
        let current = self.history.current(nonterminal);
        let top = chain.top().map(|top| top.max(input.clone()));
        let mut top = top.filter(|top| is_before(top, &self.window.end));
        let end = lesser_end(lesser_end(top.clone(), capped.clone()), self.window.end.clone());
        let mut better = StairsBuilder::default();
        better.trace(chain, &input, &end, self.budget)?;
        let capped = capped.filter(|capped| is_before(capped, &top));
        let met_cap = capped.as_ref().is_some_and(|capped| is_before(capped, &current.top));
        match (capped, end) {
            (Some(capped), _) if self.reading == CapReading::Bound => top = Some(capped),
            (Some(capped), _) => better.flat(capped.clone(), &self.plan.cap - capped, &None),
            (None, Some(end)) => better.level_off(&end),
            (None, None) => {}
        }
        let mut stairs = better.finish(top);
        if current.need(&Int::ZERO).is_some() {
            stairs = upper(current, &stairs, self.budget)?;
        }
        Ok(Some(Gain { stairs, input, met_cap }))
    }
}
