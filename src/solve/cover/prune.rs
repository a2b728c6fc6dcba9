//! The cheap lower bound: saturation that keeps only the steps that make a difference.
//!
//! Each step that is kept has a run, so nothing is lost but precision. A step is dropped if it is
//! less than a small part higher than the last one kept, which leaves a number of steps that is
//! logarithmic in the cap. Only a gain of more than that part is passed on, so saturation soon
//! ends.

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::upper;
use super::closure::Sides;
use super::history::{Promise, StairsId, VersionCause};
use super::raise::Solver;
use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::base::interval::is_before;
use crate::evidence::geometry::staircase::{Segment, StairValue, Staircase};
use crate::model::gvas::NonterminalId;

/// By how much a step must rise to count. Small values matter near each of three origins.
fn tolerance(step: &Segment, first: &Segment, digits: u32) -> Int {
    let scale = step.shift.abs().min(&step.shift - &first.shift).min(&step.from + &step.shift);
    scale.div_floor(&Int::from(2 << digits))
}

/// The inputs at which `new`, which has no patterns, is notably higher than `old`.
fn notable_gains<'a>(
    new: &'a Staircase,
    old: &'a Staircase,
    digits: u32,
) -> impl DoubleEndedIterator<Item = &'a Int> {
    let is_notable = move |step: &&Segment| {
        let least = &step.from + &step.shift - tolerance(step, &new.segments[0], digits);
        old.at(&step.from) < StairValue::Finite(least)
    };
    let lower_top = new.top.as_ref().filter(|top| is_before(top, &old.top));
    new.segments.iter().filter(is_notable).map(|step| &step.from).chain(lower_top)
}

/// The steps around which a context is repeated: the first, which is the first to be affordable,
/// and the one from which the most is made in the end. The closure of one step is a single pattern.
fn steps_to_repeat<'a>(
    sides: &Sides,
    base: &'a Staircase,
) -> impl Iterator<Item = &'a Segment> + use<'a> {
    let (climb, sum) = (&sides.before.shift, &sides.before.shift + &sides.after.shift);
    let slope = if climb.is_negative() { sum } else { -sum };
    let worth = |step: &&Segment| &step.shift * climb.abs() - &step.from * &slope;
    base.segments.first().into_iter().chain(base.segments.iter().max_by_key(worth))
}

impl Solver<'_, '_> {
    /// Some of the steps of a staircase, up to the cap, without patterns.
    fn pruned(&self, stairs: &Staircase, digits: u32) -> Result<Staircase, Stop> {
        let mut steps: Vec<Segment> = Vec::new();
        let mut next = stairs.segments.first().map(|first| first.from.clone());
        while let Some(step) = next.and_then(|input| stairs.step_at(&input)) {
            self.budget.tick()?;
            let step = Segment::flat(step.guard, step.shift);
            let rise = tolerance(&step, steps.first().unwrap_or(&step), digits) + 1;
            next = stairs.first_with_shift(&(&step.shift + rise));
            next = next.filter(|_| &step.from + &step.shift < self.plan.cap);
            steps.push(step);
        }
        Ok(Staircase { segments: steps, top: stairs.top.clone() })
    }

    /// Raises the summaries for as long as that makes a difference.
    pub fn saturate_pruned(&mut self, digits: u32) -> Result<(), Stop> {
        let components = self.plan.components;
        let (mut pruned_sizes, mut tried) = (FxHashMap::default(), FxHashSet::default());
        self.is_steep = true;
        self.worklist.begin(self.component);
        self.memo.set(&self.window, self.is_steep);
        while let Some(rule) = self.worklist.pop() {
            self.budget.tick()?;
            let head = components.gvas.head(rule);
            let gain = if self.may_improve(rule) { self.gain_of(rule)? } else { None };
            let Some(gain) = gain else { continue };
            let mut inputs =
                self.record_and_pass_on(head, gain.stairs, VersionCause::Rule(rule), digits);
            if inputs.is_empty() {
                // A cycle may gain notably only far up, where its sides have grown.
                let far_up = self.history.current(head).need(&self.plan.cap.div_floor(&4.into()));
                inputs.extend([gain.input].into_iter().chain(far_up));
            }
            if self.earns_a_search() && components.is_recursive_rule(rule) {
                self.accelerate_pruned(head, inputs, digits, &mut tried)?;
            }
            let (current, size) =
                (self.history.current(head), pruned_sizes.entry(head).or_insert(0));
            let is_plain =
                current.segments.len() <= 4 << digits && current.size() == current.segments.len();
            if !is_plain && current.size() > *size + *size / 2 {
                let pruned = self.pruned(current, digits)?;
                *size = pruned.size();
                self.history.replace(head, pruned);
            }
        }
        Ok(())
    }

    /// Records a version, and returns the first and the last input at which it is notably better.
    fn record_and_pass_on(
        &mut self,
        nonterminal: NonterminalId,
        stairs: StairsId,
        cause: VersionCause,
        digits: u32,
    ) -> Vec<Int> {
        let history = &mut *self.history;
        let inputs: Vec<Int> = {
            let mut gains =
                notable_gains(&history.stairs[stairs], history.current(nonterminal), digits);
            [gains.next(), gains.next_back()].into_iter().flatten().cloned().collect()
        };
        history.record(nonterminal, stairs, cause);
        if !inputs.is_empty() {
            self.worklist.wake_users(nonterminal);
        }
        inputs
    }

    /// Repeats the first cycle in the derivation of `root`'s value at each input.
    fn accelerate_pruned(
        &mut self,
        root: NonterminalId,
        inputs: Vec<Int>,
        digits: u32,
        tried: &mut FxHashSet<(NonterminalId, Sides, Segment)>,
    ) -> Result<(), Stop> {
        let mut found = Vec::new();
        for input in inputs {
            let StairValue::Finite(target) = self.history.current(root).at(&input) else {
                continue;
            };
            let promise = Promise { version: self.history.latest[root], input, target };
            found.extend(self.find_contexts(root, promise, 1)?);
        }
        for context in found {
            let (nonterminal, sides) = (context.nonterminal, &context.sides);
            let (base, mut closed) = (self.history.current(nonterminal), Staircase::default());
            for step in steps_to_repeat(sides, base) {
                let single = Staircase { segments: vec![step.clone()], top: base.top.clone() };
                if tried.insert((nonterminal, sides.clone(), step.clone()))
                    && let Some(rounds) = sides.closure(&single, &Int::ZERO, &None, self.budget)?
                {
                    closed = upper(&closed, &self.pruned(&rounds, digits)?, self.budget)?;
                }
            }
            if notable_gains(&closed, base, digits).next().is_some() {
                let closed = upper(base, &closed, self.budget)?;
                let (closed, context) =
                    (self.history.stairs.intern(closed), self.history.contexts.push(context));
                self.record_and_pass_on(
                    nonterminal,
                    closed,
                    VersionCause::Closure(context),
                    digits,
                );
            }
        }
        Ok(())
    }
}
