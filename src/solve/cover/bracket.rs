//! The summaries from both sides: the estimates, and what a probe has added at single inputs.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::build::StairsBuilder;
use super::history::History;
use super::solution::PassSolution;
use super::witness::Witnesses;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{IdVec, id};
use crate::base::int::Int;
use crate::base::interval::{is_before, lesser_end};
use crate::base::threads::deeper;
use crate::evidence::flaw::Flaw;
use crate::evidence::geometry::chain::Chain;
use crate::evidence::geometry::staircase::{StairValue, Staircase};
use crate::evidence::node::{RunId, RunNode};
use crate::evidence::run::Runs;
use crate::evidence::staircases::{Bound, Staircases};
use crate::model::gvas::{GvasSymbol, NonterminalId, RuleId};
use crate::solve::structure::components::Components;

id!(pub DerivationId);

/// A run that can be built. Most never are, so this is all that is kept of them.
#[derive(Clone)]
pub enum Subrun {
    /// One of an estimate, from an input to at least a target.
    Summary(NonterminalId, Int, Int),
    Derived(DerivationId),
    Hole(NonterminalId),
}

#[derive(Clone)]
pub enum Derivation {
    Rule(RuleId, SmallVec<[Subrun; 2]>),
    /// A context and the run within it, and the number of rounds.
    Repeat([Subrun; 2], Int),
}

#[derive(Clone)]
pub struct Bracket<'a> {
    /// An inductive bound.
    above: &'a History<'a>,
    /// The best runs, as far as the effort went, and the nonterminals for which it was enough.
    exact: &'a History<'a>,
    is_solved: IdVec<NonterminalId, bool>,
    /// Runs that are not the best, but go up to the cap.
    pruned: &'a History<'a>,
    pub components: &'a Components<'a>,
    pub cap: &'a Int,
    /// For some inputs, a bound on the shift there, and so at all lower ones.
    ceilings: IdVec<NonterminalId, BTreeMap<Int, Int>>,
    /// For some inputs, the shift of a run from there, and so from all higher ones.
    floors: IdVec<NonterminalId, BTreeMap<Int, (Int, DerivationId)>>,
    derivations: IdVec<DerivationId, Derivation>,
}

impl<'a> Bracket<'a> {
    pub fn new(
        above: &'a PassSolution,
        exact: &'a PassSolution,
        pruned: &'a PassSolution,
    ) -> Bracket<'a> {
        let (components, gvas) = (above.plan.components, above.history.gvas);
        Bracket {
            above: &above.history,
            exact: &exact.history,
            is_solved: gvas.nonterminals().map(|it| exact.is_solved(it)).collect(),
            pruned: &pruned.history,
            components,
            cap: &pruned.plan.cap,
            ceilings: gvas.table(BTreeMap::new()),
            floors: gvas.table(BTreeMap::new()),
            derivations: IdVec::default(),
        }
    }

    fn with_runs(&self, nonterminal: NonterminalId) -> &'a History<'a> {
        if self.is_solved[nonterminal] { self.exact } else { self.pruned }
    }

    /// What the estimates alone say of a word, from above.
    pub fn bound_of(&self, word: &[GvasSymbol]) -> Chain<'a> {
        Chain::of_word(self.components.gvas, word, |child| self.above.current(child))
    }

    /// The same from below.
    pub fn runs_of(&self, word: &[GvasSymbol]) -> Chain<'a> {
        Chain::of_word(self.components.gvas, word, |child| self.with_runs(child).current(child))
    }

    /// The least bound that is known on the value from an input.
    pub fn bound(&self, nonterminal: NonterminalId, input: StairValue) -> StairValue {
        let StairValue::Finite(input) = input else { return input };
        let estimate = self.above.current(nonterminal).at(&input);
        match self.ceilings[nonterminal].range(&input..).next().map(|(_, shift)| &input + shift) {
            Some(value) if value.is_negative() => StairValue::Blocked,
            Some(value) => estimate.min(StairValue::Finite(value)),
            None => estimate,
        }
    }

    /// The best run that is known from an input, with its value. Where there are runs to any value,
    /// it is one to `enough`.
    pub fn run(
        &self,
        nonterminal: NonterminalId,
        input: &Int,
        enough: impl FnOnce() -> Option<Int>,
    ) -> Option<(Int, Subrun)> {
        let mut estimate = self.exact.current(nonterminal).at(input);
        if !self.is_solved[nonterminal] {
            estimate = estimate.max(self.pruned.current(nonterminal).at(input));
        }
        if let Some((_, (shift, id))) = self.floors[nonterminal].range(..=input).next_back()
            && StairValue::Finite(input + shift) > estimate
        {
            return Some((input + shift, Subrun::Derived(*id)));
        }
        let value = if estimate == StairValue::Infinite { enough()? } else { estimate.finite()? };
        Some((value.clone(), Subrun::Summary(nonterminal, input.clone(), value)))
    }

    pub fn set_ceiling(&mut self, nonterminal: NonterminalId, input: &Int, value: &Int) {
        self.ceilings[nonterminal].insert(input.clone(), value - input);
    }

    pub fn forget_ceilings(&mut self) {
        self.ceilings = self.components.gvas.table(BTreeMap::new());
    }

    pub fn derive(&mut self, derivation: Derivation) -> Subrun {
        Subrun::Derived(self.derivations.push(derivation))
    }

    pub fn add_run(&mut self, head: NonterminalId, input: &Int, value: &Int, how: Derivation) {
        self.floors[head].insert(input.clone(), (value - input, self.derivations.push(how)));
    }

    /// Builds a run, and only those derivations that it is made of.
    pub fn build(&self, root: &Subrun, runs: &mut Runs, budget: &Budget) -> Result<RunId, Flaw> {
        let [exact, pruned] = [self.exact, self.pruned].map(|it| Witnesses::new(it, budget));
        let built = FxHashMap::default();
        SubrunBuilder { bracket: self, budget, exact, pruned, built }.run(root, runs)
    }

    /// The estimate from above, lowered to the ceilings.
    pub fn bounds(&self, budget: &Budget) -> Result<Staircases, Stop> {
        let bound = |nonterminal| {
            let estimate = self.above.current(nonterminal);
            let at_most = lowered(estimate, &self.ceilings[nonterminal], budget)?;
            Ok(Bound { at_most, nonterminals: vec![nonterminal] })
        };
        let nonterminals = self.components.nonterminals();
        nonterminals.map(bound).collect::<Result<_, _>>().map(Staircases)
    }
}

struct SubrunBuilder<'a> {
    bracket: &'a Bracket<'a>,
    budget: &'a Budget,
    exact: Witnesses<'a>,
    pruned: Witnesses<'a>,
    built: FxHashMap<DerivationId, RunId>,
}

impl SubrunBuilder<'_> {
    fn run(&mut self, subrun: &Subrun, runs: &mut Runs) -> Result<RunId, Flaw> {
        self.budget.tick()?;
        match subrun {
            Subrun::Summary(head, input, target) => {
                let is_exact = self.bracket.exact.current(*head).at(input).reaches(target);
                let witnesses = if is_exact { &mut self.exact } else { &mut self.pruned };
                witnesses.run_of(*head, input, target, runs)
            }
            Subrun::Derived(id) if self.built.contains_key(id) => Ok(self.built[id]),
            Subrun::Derived(id) => deeper(|| self.derived(*id, runs)),
            Subrun::Hole(head) => runs.add(self.bracket.exact.gvas, RunNode::Hole(*head)),
        }
    }

    fn derived(&mut self, id: DerivationId, runs: &mut Runs) -> Result<RunId, Flaw> {
        let node = match &self.bracket.derivations[id] {
            Derivation::Rule(rule, subruns) => {
                let children =
                    subruns.iter().map(|it| self.run(it, runs)).collect::<Result<_, _>>()?;
                RunNode::Apply { rule: *rule, children, choices: Vec::new() }
            }
            Derivation::Repeat([context, inner], times) => {
                let (context, inner) = (self.run(context, runs)?, self.run(inner, runs)?);
                RunNode::Repeat { context, times: times.clone(), inner }
            }
        };
        let run = runs.add(self.bracket.exact.gvas, node)?;
        self.built.insert(id, run);
        Ok(run)
    }
}

/// The greatest staircase under `stairs` whose shift at each input of `ceilings` is at most theirs.
fn lowered(
    stairs: &Staircase,
    ceilings: &BTreeMap<Int, Int>,
    budget: &Budget,
) -> Result<Staircase, Stop> {
    let Some(mut from) = stairs.need(&Int::ZERO) else { return Ok(stairs.clone()) };
    let mut lowest: Vec<(&Int, &Int)> = Vec::new();
    for (input, shift) in ceilings {
        while lowest.pop_if(|(_, higher)| *higher >= shift).is_some() {}
        lowest.push((input, shift));
    }
    let (chain, mut builder) = (Chain::of(stairs), StairsBuilder::default());
    for (input, shift) in lowest {
        budget.tick()?;
        let end = Some(input + 1);
        from = from.max((-shift).min(input + 1));
        let crossing = lesser_end(stairs.first_with_shift(shift), stairs.top.clone());
        let crossing = lesser_end(crossing, end.clone());
        builder.trace(&chain, &from, &crossing, budget)?;
        from = from.max(crossing.unwrap_or_default());
        if is_before(&from, &end) {
            builder.flat(std::mem::replace(&mut from, input + 1), shift.clone(), &end);
        }
    }
    builder.trace(&chain, &from, &stairs.top, budget)?;
    Ok(builder.finish(stairs.top.clone().map(|top| top.max(from))))
}
