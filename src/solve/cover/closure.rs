//! Acceleration: a context `u X v` applied any number of times, in closed form.

use super::build::{StairsBuilder, upper};
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::base::interval::{is_before, lesser_end};
use crate::base::search::least;
use crate::evidence::geometry::chain::Chain;
use crate::evidence::geometry::excess::{any_excess, first_excess, last_excess};
use crate::evidence::geometry::staircase::{Pattern, Rhythm, Segment, StairValue, Staircase};
use crate::model::effect::MonotoneStep;

/// What a context does before and after the recursive call. The shift before is its climb, or if
/// negative its drop; the shift after is its refund.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Sides {
    pub before: MonotoneStep,
    pub after: MonotoneStep,
}

/// `k ↦ base + slope·k`, for a positive slope.
fn line(base: &Int, slope: &Int) -> Staircase {
    let pattern = Pattern {
        period: Int::ONE,
        lift: slope - 1,
        segments: vec![Segment::flat(Int::ZERO, Int::ZERO)],
    };
    let repeat = pattern.lift.is_positive().then(|| Box::new(pattern));
    Staircase {
        segments: vec![Segment { from: Int::ZERO, shift: base.clone(), repeat }],
        top: None,
    }
}

/// The least `k` for which `stairs` leads from the `k`th input to the `k`th target. Both are given
/// by the first and the spacing. With a `count`, it is any such `k` below that.
fn reaching(
    stairs: &Staircase,
    [first_input, spacing]: [&Int; 2],
    [first_target, slope]: [&Int; 2],
    count: Option<Int>,
    budget: &Budget,
) -> Result<Option<Int>, Stop> {
    let (inputs, misses) = (line(first_input, spacing), line(&(first_target - 1), slope));
    let mut values = Chain::of(&inputs);
    values.push(stairs);
    let find = if count.is_some() { any_excess } else { first_excess };
    // Periods help where they are short, and leaps where the slopes differ, so the two take turns.
    let (mut index, mut effort) = (Int::ZERO, 256u64);
    loop {
        if let Some(found) =
            budget.attempt(effort, || find(&values, &misses, &index, &count, budget))?
        {
            return Ok(found);
        }
        // The shift that is needed never falls, so the inputs short of it can be passed over.
        for _ in (0..effort).take_while(|_| slope >= spacing) {
            budget.tick()?;
            let needed = first_target - first_input + &index * (slope - spacing);
            let input = lesser_end(stairs.first_with_shift(&needed), stairs.top.clone());
            match input.map(|input| (input - first_input).div_ceil(spacing)) {
                Some(next) if next <= index => break,
                Some(next) if is_before(&next, &count) => index = next,
                _ => return Ok(None),
            }
        }
        effort = effort.saturating_mul(4);
    }
}

/// The period of `stairs` that ends at `from`, repeated to the right up to the rhythm's end.
fn onward(
    stairs: &Staircase,
    rhythm: &Rhythm,
    from: &Int,
    budget: &Budget,
) -> Result<Staircase, Stop> {
    let block =
        StairsBuilder::block(&Chain::of(stairs), &(from - &rhythm.period), &rhythm.period, budget)?;
    let mut repeated = StairsBuilder::default();
    repeated.repeat(block, rhythm, from, &(&rhythm.rise - &rhythm.period));
    rhythm.end.iter().for_each(|end| repeated.level_off(end));
    Ok(repeated.finish(None))
}

impl Rhythm {
    /// One that holds on all inputs.
    pub fn endless(period: Int, rise: Int) -> Rhythm {
        Rhythm { period, rise, start: Int::ZERO, end: None }
    }

    /// What `stairs` would be, if it went on from its values one period earlier.
    pub fn as_before<'a>(&self, stairs: &'a Staircase) -> Chain<'a> {
        Chain::around(
            &MonotoneStep::adding(-&self.period),
            stairs,
            &MonotoneStep::adding(self.rise.clone()),
        )
    }

    /// The same from its values one period later.
    pub fn as_after<'a>(&self, stairs: &'a Staircase) -> Chain<'a> {
        Chain::around(
            &MonotoneStep::adding(self.period.clone()),
            stairs,
            &MonotoneStep::adding(-&self.rise),
        )
    }
}

impl Sides {
    /// This context around `inner`.
    pub fn around(&self, inner: &Sides) -> Sides {
        Sides { before: self.before.then(&inner.before), after: inner.after.then(&self.after) }
    }

    pub fn repeated(&self, times: &Int) -> Sides {
        Sides { before: self.before.repeated(times), after: self.after.repeated(times) }
    }

    fn apply<'a>(&self, stairs: &'a Staircase) -> Chain<'a> {
        Chain::around(&self.before, stairs, &self.after)
    }

    /// The best of `base` within any number of these contexts, for the inputs `from..end`.
    /// `None` if the context improves nothing.
    pub fn closure(
        &self,
        base: &Staircase,
        from: &Int,
        end: &Option<Int>,
        budget: &Budget,
    ) -> Result<Option<Staircase>, Stop> {
        let (climb, refund) = (&self.before.shift, &self.after.shift);
        // In the long run `base` has the slope `rise / period`, and each round adds that much
        // times `climb`, plus `refund`.
        let pumps = match (climb.is_positive(), Chain::of(base).final_rhythm()) {
            (true, None) => true,
            (true, Some((period, rise))) => (rise * climb + period * refund).is_positive(),
            (false, _) => climb.is_zero() && refund.is_positive(),
        };
        if pumps {
            let top = if climb.is_zero() {
                self.apply(base).need(&Int::ZERO)
            } else {
                Some(self.before.guard.clone())
            };
            let top = top.filter(|top| is_before(top, &base.top));
            return top.map(|top| upper(base, &Staircase::infinite_from(top), budget)).transpose();
        }
        if any_excess(&self.apply(base), base, from, end, budget)?.is_none() {
            return Ok(None);
        }
        Ok(Some(if climb.is_negative() {
            self.descend(base, from, end, budget)?
        } else {
            self.climb(base, budget)?
        }))
    }

    /// `h(n) = max(base(n), h(n − drop) + refund)`, from left to right: before its first excess,
    /// `h` is final.
    fn descend(
        &self,
        base: &Staircase,
        from: &Int,
        end: &Option<Int>,
        budget: &Budget,
    ) -> Result<Staircase, Stop> {
        let drop = -&self.before.shift;
        let mut closed = base.clone();
        let mut input = from.clone();
        loop {
            let Some(excess) = first_excess(&self.apply(&closed), &closed, &input, end, budget)?
            else {
                return Ok(closed);
            };
            input = excess;
            let mut rhythms = vec![Rhythm::endless(drop.clone(), self.after.shift.clone())];
            // Once `h` keeps a rhythm of `base` for one round, the recurrence carries it on.
            for rhythm in base.outlook(&input).rhythms {
                let (earlier, last_round) = (rhythm.as_before(&closed), &input - &drop);
                if &input - &rhythm.period - &drop >= rhythm.start
                    && earlier.at(&input) > closed.at(&(&input - 1))
                    && any_excess(&earlier, &closed, &last_round, &Some(input.clone()), budget)?
                        .is_none()
                {
                    rhythms.push(rhythm);
                }
            }
            // A steeper rhythm of `base` would overtake the rounds again and again, for very long
            // if the slopes are close. So they only fill the gap up to the first time.
            let is_steeper =
                |rhythm: &Rhythm| &rhythm.rise * &drop > &self.after.shift * &rhythm.period;
            if base.outlook(&input).rhythms.iter().any(is_steeper) {
                let rounds = onward(&closed, &rhythms[0], &input, budget)?;
                rhythms[0].end =
                    first_excess(&Chain::of(&closed), &rounds, &(&input + &drop), end, budget)?;
            }
            let settled = closed.clone();
            for rhythm in rhythms {
                let rhythm = Rhythm { end: lesser_end(rhythm.end.clone(), end.clone()), ..rhythm };
                closed = upper(&closed, &onward(&settled, &rhythm, &input, budget)?, budget)?;
            }
        }
    }

    /// `h(n) = max(base(n), h(n + climb) + refund)` for a context that does not pump, from right to
    /// left: after its last excess, `h` is final.
    fn climb(&self, base: &Staircase, budget: &Budget) -> Result<Staircase, Stop> {
        let climb = &self.before.shift;
        let (mut closed, mut end) = self.close_tail(base, budget)?;
        loop {
            let Some(excess) =
                last_excess(&self.apply(&closed), &closed, &Int::ZERO, &end, budget)?
            else {
                return Ok(closed);
            };
            end = excess + 1;
            if closed.at(&end) == StairValue::Blocked {
                closed = self.once(&closed, budget)?;
                continue;
            }
            let mut rhythms = vec![Rhythm::endless(climb.clone(), -&self.after.shift)];
            for rhythm in base.outlook(&(&end - 1)).rhythms {
                let later = rhythm.as_after(&closed);
                if is_before(&(&end + &rhythm.period + climb - 1), &rhythm.end)
                    && later.at(&(&end - 1)) < closed.at(&end)
                    && any_excess(&later, &closed, &end, &Some(&end + climb), budget)?.is_none()
                {
                    rhythms.push(rhythm);
                }
            }
            let settled = closed.clone();
            for rhythm in rhythms {
                closed = upper(&closed, &self.backward(&settled, &rhythm, &end, budget)?, budget)?;
            }
        }
    }

    /// Closes all large inputs, by doubling the number of rounds: a whole period of rounds gains
    /// nothing there. Also returns an input from which on the result is closed.
    fn close_tail(&self, base: &Staircase, budget: &Budget) -> Result<(Staircase, Int), Stop> {
        let tail = base.segments.last().map(|last| last.from.clone()).unwrap_or_default();
        let tail = tail.max(self.before.guard.clone());
        let (mut closed, mut rounds) = (base.clone(), self.clone());
        while any_excess(&self.apply(&closed), &closed, &tail, &None, budget)?.is_some() {
            closed = rounds.once(&closed, budget)?;
            rounds = rounds.around(&rounds);
        }
        Ok((closed, tail))
    }

    /// The better of `stairs` and `stairs` within this context. It has no top.
    fn once(&self, stairs: &Staircase, budget: &Budget) -> Result<Staircase, Stop> {
        let (chain, mut nested) = (self.apply(stairs), StairsBuilder::default());
        if let Some(from) = chain.need(&Int::ZERO) {
            nested.trace(&chain, &from, &None, budget)?;
        }
        upper(stairs, &nested.finish(None), budget)
    }

    /// The period of `stairs` that begins at `end`, repeated to the left as far as guards allow.
    fn backward(
        &self,
        stairs: &Staircase,
        rhythm: &Rhythm,
        end: &Int,
        budget: &Budget,
    ) -> Result<Staircase, Stop> {
        let periods = end.div_ceil(&rhythm.period);
        let block = StairsBuilder::block(&Chain::of(stairs), end, &rhythm.period, budget)?;
        let mut unguarded = StairsBuilder::default();
        let lowered = (&rhythm.period - &rhythm.rise) * &periods;
        unguarded.repeat(block, rhythm, &(end - periods * &rhythm.period), &lowered);
        let unguarded = unguarded.finish(None);
        let from = unguarded.need(&(&self.after.guard + &self.after.shift)).unwrap_or_default();
        let from = from.max(self.before.guard.clone()).max(rhythm.start.clone());
        let mut guarded = StairsBuilder::default();
        guarded.trace(&Chain::of(&unguarded), &from, &Some(end.clone()), budget)?;
        guarded.level_off(end);
        Ok(guarded.finish(None))
    }

    /// The fewest rounds around `base` that lead from `input` to `target`, given that the closure
    /// does and `base` does not.
    pub fn rounds(
        &self,
        base: &Staircase,
        input: &Int,
        target: &Int,
        budget: &Budget,
    ) -> Result<Int, Stop> {
        let (climb, refund) = (&self.before.shift, &self.after.shift);
        let suffices = |rounds: &Int| self.repeated(rounds).apply(base).at(input).reaches(target);
        if !climb.is_negative() && !(climb + refund).is_negative() {
            return Ok(least(budget, |extra| Ok(suffices(&(extra + 1))))? + 1);
        }
        // Otherwise compare `base` at evenly spaced inputs with a line.
        if climb.is_positive() {
            let target = target.clone().max(&self.after.guard + refund);
            let extra = reaching(
                base,
                [&(input + climb), climb],
                [&(target - refund), &-refund],
                None,
                budget,
            )?;
            return Ok(extra.unwrap_or_default() + 1);
        }
        let drop = -climb;
        // After this many rounds the inner run need only pass the guard, so more never help.
        let ample = (target - &self.after.guard).div_ceil(refund).max(Int::ONE);
        let most = ((input - &self.before.guard).div_floor(&drop) + 1).min(&ample - 1);
        let within = |rounds: &Int| {
            let (lowest, easiest) = (input - rounds * &drop, target - rounds * refund);
            Ok(reaching(base, [&lowest, &drop], [&easiest, refund], Some(rounds.clone()), budget)?
                .is_some())
        };
        if !most.is_positive() || !within(&most)? {
            return Ok(ample);
        }
        // The count is seldom far below the most that the input can pay for.
        let spare = least(budget, |spare| Ok(spare + 1 >= most || !within(&(&most - spare - 1))?))?;
        Ok(most - spare)
    }

    /// The input and the target of the inner run, for a number of rounds.
    pub fn inner(&self, rounds: &Int, input: &Int, target: &Int) -> (Int, Int) {
        let Sides { before, after } = self.repeated(rounds);
        (input + before.shift, (target - after.shift).max(after.guard))
    }
}
