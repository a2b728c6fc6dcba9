//! Decides whether a goal has a run from one start, without writing out any staircase.
//!
//! It is a depth-first search through the calls that this start leads to, between a bound from
//! above and runs from below. A rule is evaluated on both. If even the bound does not improve the
//! call, the rule is done with. If not, the first child on which the two differ is visited, and
//! learns which values are too low to matter and which is enough, as in alpha-beta search.
//!
//! A call that is being visited is assumed to do no better than it has so far. As a shift never
//! falls, that also covers all lower inputs, so a cycle that only loses is not followed. If some
//! call did improve, the search is repeated. Once none does, the assumptions are an inductive
//! bound.

use smallvec::SmallVec;

use super::bracket::{Bracket, Derivation, Subrun};
use super::closure::Sides;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::evidence::geometry::staircase::StairValue;
use crate::model::effect::MonotoneStep;
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId, RuleId};

type Subruns = SmallVec<[Subrun; 2]>;

/// What follows once a rule has improved a call.
#[derive(Clone, Copy, PartialEq)]
pub enum ProbeOrder {
    /// The same rule again, which leads one call deeper. A run of many rounds takes one search.
    Deep,
    /// The next rule. So a cycle that gains little does not keep one that doubles waiting.
    Broad,
}

/// A nonterminal with an input, and how far the search has got with it.
struct OpenCall {
    nonterminal: NonterminalId,
    input: Int,
    /// The best value that has a run, or that is too low to matter to the caller.
    best: Int,
    /// The value from which the goal has a run.
    enough: Int,
    /// The highest bound of the rules that are done with, and the number of those.
    ceiling: Int,
    rules_done: usize,
    /// The position of the child that is being visited, and the runs of the children before it.
    visited: (usize, Subruns),
    /// The depth of the nearest caller with the same nonterminal.
    outer: Option<usize>,
}

/// A rule at one input.
struct Evaluation {
    reached: StairValue,
    bound: StairValue,
    subruns: Subruns,
    /// The first child whose run and bound differ, with its position and its input.
    gap: Option<(usize, NonterminalId, Int)>,
}

struct Probe<'a, 'b> {
    gvas: &'a Gvas,
    budget: &'b Budget,
    bracket: &'b mut Bracket<'a>,
    calls: Vec<OpenCall>,
    innermost: IdVec<NonterminalId, Option<usize>>,
    has_improved: bool,
    order: ProbeOrder,
}

/// A run of the goal from the start. If there is none, the bracket's bound blocks the start.
pub fn probe(
    bracket: &mut Bracket,
    (goal, start): (NonterminalId, &Int),
    order: ProbeOrder,
    budget: &Budget,
) -> Result<Option<Subrun>, Stop> {
    let gvas = bracket.components.gvas;
    let (calls, innermost) = (Vec::new(), gvas.table(None));
    let mut probe = Probe { gvas, budget, bracket, calls, innermost, has_improved: true, order };
    loop {
        let run = probe.bracket.run(goal, start, || Some(Int::ZERO));
        if run.is_some() || !std::mem::take(&mut probe.has_improved) {
            return Ok(run.map(|(_, run)| run));
        }
        probe.bracket.forget_ceilings();
        probe.enter(goal, start.clone(), -Int::ONE, Int::ZERO);
        while !probe.calls.is_empty() {
            probe.advance()?;
        }
    }
}

fn after_step(value: StairValue, step: &MonotoneStep) -> StairValue {
    match value {
        StairValue::Finite(value) if value >= step.guard => StairValue::Finite(value + &step.shift),
        StairValue::Finite(_) => StairValue::Blocked,
        other => other,
    }
}

impl Probe<'_, '_> {
    fn enter(&mut self, nonterminal: NonterminalId, input: Int, too_low: Int, enough: Int) {
        let known = self.bracket.run(nonterminal, &input, || Some(enough.clone()));
        let best = known.map_or(too_low.clone(), |(value, _)| value.max(too_low));
        self.bracket.set_ceiling(nonterminal, &input, &best);
        let outer = self.innermost[nonterminal].replace(self.calls.len());
        let (ceiling, visited) = (-Int::ONE, Default::default());
        let call =
            OpenCall { nonterminal, input, best, enough, ceiling, rules_done: 0, visited, outer };
        self.calls.push(call);
    }

    fn leave(&mut self) {
        if let Some(call) = self.calls.pop() {
            self.innermost[call.nonterminal] = call.outer;
        }
    }

    /// Evaluates the next rule of the innermost call, or leaves that call.
    fn advance(&mut self) -> Result<(), Stop> {
        let depth = self.calls.len() - 1;
        let call = &self.calls[depth];
        let Some(&rule) = self.gvas.rules_of(call.nonterminal).get(call.rules_done) else {
            self.bracket.set_ceiling(call.nonterminal, &call.input, &call.ceiling);
            self.leave();
            return Ok(());
        };
        let Evaluation { reached, bound, mut subruns, gap } = self.evaluate(call, rule)?;
        if let Some(value) = reached.finite().filter(|value| *value > call.best) {
            self.improve(depth, value, Derivation::Rule(rule, subruns.clone()));
            if self.order == ProbeOrder::Deep {
                return Ok(());
            }
        }
        let Some(call) = self.calls.get_mut(depth) else { return Ok(()) };
        match gap.filter(|_| bound > StairValue::Finite(call.best.clone())) {
            None => {
                call.ceiling = call.ceiling.clone().max(bound.finite().unwrap_or(-Int::ONE));
                call.rules_done += 1;
            }
            Some((position, child, input)) => {
                let (before, after) = self.gvas.body(rule).split_at(position);
                subruns.truncate(before.iter().filter_map(|it| it.nonterminal()).count());
                call.visited = (position, subruns);
                let useful = self.bracket.bound_of(&after[1..]).need(&(&call.best + 1));
                let enough = self.bracket.runs_of(&after[1..]).need(&call.enough);
                let (useful, enough) = useful.zip(enough).ok_or(Stop::Spent)?;
                if self.pump(child, &input)?.is_none() {
                    self.enter(child, input, useful - 1, enough);
                }
            }
        }
        Ok(())
    }

    fn evaluate(&self, call: &OpenCall, rule: RuleId) -> Result<Evaluation, Stop> {
        let body = self.gvas.body(rule);
        let mut reached = StairValue::Finite(call.input.clone());
        let (mut bound, mut subruns, mut gap) = (reached.clone(), Subruns::new(), None);
        for (position, &symbol) in body.iter().enumerate() {
            match symbol {
                GvasSymbol::Terminal(terminal) => {
                    let step = self.gvas.step(terminal).ok_or(Stop::Spent)?;
                    (reached, bound) = (after_step(reached, step), after_step(bound, step));
                }
                GvasSymbol::Nonterminal(child) => {
                    self.budget.tick()?;
                    let enough = || self.bracket.runs_of(&body[position + 1..]).need(&call.enough);
                    let input = reached.finite();
                    let run = input.as_ref().and_then(|it| self.bracket.run(child, it, enough));
                    let (value, subrun) = run.unzip();
                    subruns.extend(subrun);
                    reached = value.map_or(StairValue::Blocked, StairValue::Finite);
                    bound = self.bracket.bound(child, bound).max(reached.clone());
                    if gap.is_none() && reached < bound {
                        gap = input.map(|input| (position, child, input));
                    }
                }
            }
        }
        Ok(Evaluation { reached, bound, subruns, gap })
    }

    /// Records a better run for the call at a depth. If it is enough, the search of that call ends.
    fn improve(&mut self, depth: usize, value: Int, derivation: Derivation) {
        let call = &mut self.calls[depth];
        self.bracket.add_run(call.nonterminal, &call.input, &value, derivation);
        self.bracket.set_ceiling(call.nonterminal, &call.input, &value);
        let is_enough = value >= call.enough;
        (call.best, self.has_improved) = (value, true);
        while is_enough && self.calls.len() > depth {
            self.leave();
        }
    }

    /// If the next call repeats the nonterminal of a caller with no lower input, tries to give that
    /// caller enough: by so many rounds of the context between them that a known run does the rest.
    fn pump(&mut self, nonterminal: NonterminalId, input: &Int) -> Result<Option<()>, Stop> {
        let repeated = self.innermost[nonterminal].filter(|&it| self.calls[it].input <= *input);
        let Some(depth) = repeated else { return Ok(None) };
        let Some((after, layers)) = self.way_back(depth, input)? else { return Ok(None) };
        let OpenCall { input: first, enough, .. } = &self.calls[depth];
        let sides =
            Sides { before: MonotoneStep { guard: first.clone(), shift: input - first }, after };
        let mut times = Int::ONE;
        let inner = loop {
            self.budget.tick()?;
            let (input, target) = sides.inner(&times, first, enough);
            match self.bracket.run(nonterminal, &input, || Some(target.clone())) {
                Some((value, inner)) if value >= target => break inner,
                _ if times > *self.bracket.cap => return Ok(None),
                _ => times = times * 2,
            }
        };
        let mut context = Subrun::Hole(nonterminal);
        for (call, (rule, right)) in self.calls.iter().rev().zip(layers) {
            let subruns = call.visited.1.iter().cloned().chain([context]).chain(right).collect();
            context = self.bracket.derive(Derivation::Rule(rule, subruns));
        }
        self.improve(depth, enough.clone(), Derivation::Repeat([context, inner], times));
        Ok(Some(()))
    }

    /// Runs for what is left of the rules of the calls from a depth on, innermost first, and the
    /// step that they make together.
    fn way_back(&self, depth: usize, input: &Int) -> Result<Option<WayBack>, Stop> {
        let inner = self.bracket.run(self.calls[depth].nonterminal, input, || Some(Int::ZERO));
        let mut value = inner.map_or(Int::ZERO, |(value, _)| value);
        let (mut whole, mut layers) = (MonotoneStep::default(), Vec::new());
        for call in self.calls[depth..].iter().rev() {
            self.budget.tick()?;
            let rule = self.gvas.rules_of(call.nonterminal)[call.rules_done];
            let mut subruns = Subruns::new();
            for &symbol in &self.gvas.body(rule)[call.visited.0 + 1..] {
                let word = [symbol];
                let chain = self.bracket.runs_of(&word);
                let Some(least) = chain.need(&Int::ZERO) else { return Ok(None) };
                let guard = least.max(value);
                value = chain.at(&guard).finite().unwrap_or(call.enough.clone());
                whole = whole.then(&MonotoneStep { guard: guard.clone(), shift: &value - &guard });
                if let GvasSymbol::Nonterminal(child) = symbol {
                    subruns.push(Subrun::Summary(child, guard, value.clone()));
                }
            }
            layers.push((rule, subruns));
        }
        Ok(Some((whole, layers)))
    }
}

type WayBack = (MonotoneStep, Vec<(RuleId, Subruns)>);
