//! The cheap upper bound: a few straight lines over each summary of a component.
//!
//! For one slope `s`, the claims `shift_X(n) ≤ s·n + c_X` are inductive if `c_X` is high enough for
//! each rule without recursion, and `c_X ≥ (1 + s)·Δu + c_Y + Δv` for each rule `X → u Y v`, where
//! Δ is the greatest shift. That is a longest-path problem. A cycle of positive weight rules the
//! slope out and, if it descends, tells the next one to try.
//!
//! The least of several inductive bounds is inductive, and so is its floor. Slopes have few binary
//! digits, so that floor is a staircase whose patterns have few steps.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::history::History;
use super::raise::Solver;
use super::roof::Roof;
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::base::interval::{is_before, lesser_end};
use crate::evidence::geometry::staircase::{Pattern, Segment, Staircase};
use crate::model::effect::MonotoneStep;
use crate::model::gvas::{GvasSymbol, RuleId};
use crate::solve::structure::fraction::Fraction;
use crate::solve::structure::relaxation::{Best, maximize};

/// The error of the last line grows with the input, so its slope is rounded more finely.
const MORE_DIGITS_FOR_LAST: u32 = 3;

/// `shift(n) ≤ (p·n + offset) / q`, for the slope `p / q`.
struct BoundingLine {
    slope: Fraction,
    offset: Int,
}

impl BoundingLine {
    fn shift_at(&self, input: &Int) -> Int {
        (input * &self.slope.numerator + &self.offset).div_floor(&self.slope.denominator)
    }

    /// The least input at which it is not above a steeper line.
    fn passes_under(&self, steeper: &BoundingLine) -> Int {
        let (own, other) = (&self.slope, &steeper.slope);
        let gap = &self.offset * &other.denominator - &steeper.offset * &own.denominator;
        gap.div_ceil(&(&other.numerator * &own.denominator - &own.numerator * &other.denominator))
    }

    /// The least input whose value is not negative.
    fn guard(&self) -> Int {
        (-&self.offset).div_ceil(&(&self.slope.numerator + &self.slope.denominator))
    }

    /// Its floor, from an input on.
    fn segment(&self, from: Int) -> Segment {
        let (shift, Fraction { numerator: lift, denominator: period }) =
            (self.shift_at(&from), self.slope.clone());
        if lift.is_zero() {
            return Segment::flat(from, shift);
        }
        let (mut segments, mut input) = (Vec::new(), from.clone());
        while &input - &from < period {
            let here = self.shift_at(&input);
            segments.push(Segment::flat(&input - &from, &here - &shift));
            input = ((here + 1) * &period - &self.offset).div_ceil(&lift);
        }
        Segment { from, shift, repeat: Some(Box::new(Pattern { period, lift, segments })) }
    }
}

/// The floor of the least of some lines, which are in ascending order of slope.
fn staircase(lines: &[BoundingLine], guard: Option<Int>, top: Option<Int>) -> Staircase {
    let Some(guard) = guard else { return Staircase { segments: Vec::new(), top } };
    let guard = lines.iter().map(BoundingLine::guard).fold(guard, Int::max);
    let mut pieces: Vec<(Int, &BoundingLine)> = Vec::new();
    for line in lines.iter().rev() {
        while pieces.pop_if(|(from, steeper)| line.passes_under(steeper) <= *from).is_some() {}
        let from = pieces.last().map_or(guard.clone(), |(_, steeper)| line.passes_under(steeper));
        pieces.push((from, line));
    }
    pieces.retain(|(from, _)| is_before(from, &top));
    Staircase { segments: pieces.into_iter().map(|(from, line)| line.segment(from)).collect(), top }
}

/// What a rule asks of the lines.
enum LineDemand {
    /// Without recursion: to lie over this.
    Exit(Roof),
    /// The greatest shifts before its first recursive child, and of all else after it.
    Nesting { before: Int, after: Int },
}

/// The rules of a component that can be taken below the top, which all its members share.
struct LineDemands {
    rules: FxHashMap<RuleId, (Int, LineDemand)>,
    top: Option<Int>,
    /// Whether some rule has two recursive children, so that only level lines can be inductive.
    branches: bool,
}

fn roof_of<'a>(
    history: &History,
    word: impl IntoIterator<Item = &'a GvasSymbol>,
    budget: &Budget,
) -> Result<Roof, Stop> {
    let mut roof = Roof::of_step(Some(&MonotoneStep::default()));
    for &symbol in word {
        budget.tick()?;
        roof = roof.then(&match symbol {
            GvasSymbol::Terminal(terminal) => Roof::of_step(history.gvas.step(terminal)),
            GvasSymbol::Nonterminal(child) => {
                // Steps that no input gets to would only make the hull higher.
                let highest = roof.top.as_ref().zip(roof.greatest_shift());
                let stairs = history.current(child);
                budget.spend(stairs.size())?;
                Roof::of_stairs(stairs, &highest.map(|(top, shift)| top + shift))
            }
        });
    }
    Ok(roof)
}

impl Solver<'_, '_> {
    /// `None` if a recursive rule has sides that no constant bounds, or may lead past the top.
    fn demands(&self) -> Result<Option<LineDemands>, Stop> {
        let (components, history) = (self.plan.components, &*self.history);
        let is_member = |it: &GvasSymbol| {
            it.nonterminal().is_some_and(|id| components.of(id) == self.component)
        };
        let (mut prefixes, mut top) = (Vec::new(), None);
        for &rule in components.rules(self.component) {
            let prefix = history.gvas.body(rule).iter().take_while(|it| !is_member(it));
            let prefix = roof_of(history, prefix, self.budget)?;
            top = lesser_end(top, prefix.top.clone());
            prefixes.push((rule, prefix));
        }
        let mut demands = LineDemands { rules: FxHashMap::default(), top, branches: false };
        for (rule, prefix) in prefixes {
            let prefix = prefix.cut(&demands.top);
            let Some(guard) = prefix.guard().filter(|it| is_before(it, &demands.top)) else {
                continue;
            };
            let calls = components.recursive_children(rule).count();
            if calls == 0 {
                demands.rules.insert(rule, (guard, LineDemand::Exit(prefix)));
                continue;
            }
            let Some(before) = prefix.greatest_shift().cloned() else { return Ok(None) };
            let mut after = Int::ZERO;
            for side in history.gvas.body(rule).split(is_member).skip(1) {
                let side = roof_of(history, side, self.budget)?;
                match side.greatest_shift() {
                    Some(shift) if side.top.is_none() => after += shift,
                    _ => return Ok(None),
                }
            }
            if demands.top.is_some() && (before.is_positive() || calls > 1) {
                return Ok(None);
            }
            demands.branches |= calls > 1;
            demands.rules.insert(rule, (guard, LineDemand::Nesting { before, after }));
        }
        Ok(Some(demands))
    }

    /// The bound of each member; `None` if no slope is inductive, as where a summary pumps or grows
    /// exponentially.
    pub fn envelopes(&mut self, digits: u32) -> Result<Option<Vec<Staircase>>, Stop> {
        let Some(demands) = self.demands()? else { return Ok(None) };
        let (components, gvas) = (self.plan.components, self.history.gvas);
        let members = components.members(self.component);
        let round_up = |slope: &Fraction| slope.rounded(digits + MORE_DIGITS_FOR_LAST)[1].clone();
        let (mut slopes, lowest) = demands.slopes(digits);
        let mut next = Some(round_up(&lowest));
        let mut lines: Vec<Vec<BoundingLine>> = members.iter().map(|_| Vec::new()).collect();
        let mut has_a_slope = false;
        while let Some(slope) = next.filter(|it| !demands.branches || *it == Fraction::ZERO) {
            match self.fit_lines(&demands, &slope)? {
                None => {
                    has_a_slope = true;
                    for (&member, lines) in members.iter().zip(&mut lines) {
                        let offset = self.offsets[member].take().map(|(offset, _)| offset);
                        lines.extend(
                            offset.map(|offset| BoundingLine { slope: slope.clone(), offset }),
                        );
                    }
                    slopes.retain(|other| *other > slope);
                    next = slopes.pop_first();
                }
                Some(_) if demands.branches => break,
                Some(cycle) => next = demands.slope_of(&cycle).map(|it| round_up(&it)),
            }
        }
        let bound = |(&member, lines): (_, &Vec<BoundingLine>)| {
            let guards = gvas.rules_of(member).iter().filter_map(|rule| demands.rules.get(rule));
            staircase(lines, guards.map(|(guard, _)| guard.clone()).min(), demands.top.clone())
        };
        Ok(has_a_slope.then(|| members.iter().zip(&lines).map(bound).collect()))
    }

    /// Finds the least offsets for a slope, or else a cycle that rules it out.
    fn fit_lines(
        &mut self,
        demands: &LineDemands,
        slope: &Fraction,
    ) -> Result<Option<Vec<RuleId>>, Stop> {
        let components = self.plan.components;
        if self.offsets.len() == 0 {
            *self.offsets = components.gvas.table(None);
        }
        components.members(self.component).iter().for_each(|&member| self.offsets[member] = None);
        let evaluate = |rule, best: &Best| match &demands.rules.get(&rule)?.1 {
            LineDemand::Exit(roof) => roof.offset_for(slope),
            LineDemand::Nesting { before, after } => {
                let sides = before * &slope.numerator + (before + after) * &slope.denominator;
                let mut children = components.recursive_children(rule);
                children.try_fold(sides, |sum, child| Some(sum + &best[child].as_ref()?.0))
            }
        };
        maximize(components, self.component, self.worklist, self.offsets, self.budget, evaluate)
    }
}

impl LineDemands {
    /// The slopes that are worth a line, and the least that the exits allow.
    fn slopes(&self, digits: u32) -> (BTreeSet<Fraction>, Fraction) {
        let exits = Roof::join(self.rules.values().filter_map(|(_, demand)| match demand {
            LineDemand::Exit(roof) => Some(roof),
            LineDemand::Nesting { .. } => None,
        }));
        let nestings = self.rules.keys().filter_map(|&rule| self.slope_of(&[rule]));
        let slopes = exits.inner_slopes().chain(nestings).flat_map(|slope| slope.rounded(digits));
        (slopes.collect(), exits.final_slope().clone())
    }

    /// What some nested rules gain for each unit that they descend, if they do both.
    fn slope_of(&self, rules: &[RuleId]) -> Option<Fraction> {
        let (mut descent, mut sum) = (Int::ZERO, Int::ZERO);
        for rule in rules {
            let (_, LineDemand::Nesting { before, after }) = self.rules.get(rule)? else {
                return None;
            };
            (descent, sum) = (descent - before, sum + before + after);
        }
        (descent.is_positive() && sum.is_positive()).then(|| Fraction::new(&sum, &descent))
    }
}
