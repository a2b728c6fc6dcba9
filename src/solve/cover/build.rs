//! Writes out compositions and maxima of staircases, one period of each rhythm only.

use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::base::interval::{ends_later, is_before, lesser_end};
use crate::evidence::geometry::chain::Chain;
use crate::evidence::geometry::excess::{farthest, first_excess, shared_rhythms};
use crate::evidence::geometry::staircase::{Pattern, Rhythm, Segment, StairValue, Staircase};

/// Segments being written from left to right.
#[derive(Default)]
pub struct StairsBuilder {
    segments: Vec<Segment>,
}

impl StairsBuilder {
    /// The staircase written so far, infinite from `top` on.
    pub fn finish(mut self, top: Option<Int>) -> Staircase {
        self.segments.truncate(self.segments.partition_point(|it| is_before(&it.from, &top)));
        self.segments.shrink_to_fit();
        Staircase { segments: self.segments, top }
    }

    /// Writes a constant shift on `from..end`, unless the last segment already gives it.
    pub fn flat(&mut self, from: Int, shift: Int, end: &Option<Int>) {
        let continues = self.segments.last().is_some_and(|last| match (&last.repeat, end) {
            (None, _) => last.shift == shift,
            (Some(_), None) => false,
            (Some(_), Some(end)) => {
                last.shift_at(&from) == shift && last.shift_at(&(end - 1)) == shift
            }
        });
        if !continues {
            self.segments.push(Segment::flat(from, shift));
        }
    }

    /// Lets the shift stay as it is from `end` on, which still bounds a summary from below.
    pub fn level_off(&mut self, end: &Int) {
        if let Some(shift) = self.segments.last().map(|last| last.shift_at(&(end - 1))) {
            self.flat(end.clone(), shift, &None);
        }
    }

    /// Writes one period, `block`, repeated from `from` on and starting `lifted` higher.
    pub fn repeat(&mut self, block: StairsBuilder, rhythm: &Rhythm, from: &Int, lifted: &Int) {
        let mut segments = block.segments;
        let Some((origin, base)) = segments.first().map(|it| (it.from.clone(), it.shift.clone()))
        else {
            return;
        };
        let (mut from, mut shift) = (from.clone(), &base + lifted);
        let lift = &rhythm.rise - &rhythm.period;
        if lift.is_zero() {
            return self.flat(from, shift, &None);
        }
        for segment in &mut segments {
            (segment.from, segment.shift) = (&segment.from - &origin, &segment.shift - &base);
        }
        let pattern = shortest(Pattern { period: rhythm.period.clone(), lift, segments });
        while self.ends_with(&pattern, &(&from - &pattern.period), &(&shift - &pattern.lift)) {
            self.segments.truncate(self.segments.len() - pattern.segments.len());
            (from, shift) = (from - &pattern.period, shift - &pattern.lift);
        }
        let continues = self.segments.last().is_some_and(|last| {
            last.repeat.as_deref() == Some(&pattern)
                && pattern.period.divides(&(&from - &last.from))
                && last.shift_at(&from) == shift
        });
        if !continues {
            self.segments.push(Segment { from, shift, repeat: Some(Box::new(pattern)) });
        }
    }

    fn ends_with(&self, pattern: &Pattern, from: &Int, shift: &Int) -> bool {
        self.segments.len().checked_sub(pattern.segments.len()).is_some_and(|first| {
            self.segments[first..].iter().zip(&pattern.segments).all(|(own, part)| {
                own.from == from + &part.from
                    && own.shift == shift + &part.shift
                    && own.repeat == part.repeat
            })
        })
    }

    /// Writes a chain on `from..end`, where all its values are finite.
    pub fn trace(
        &mut self,
        chain: &Chain,
        from: &Int,
        end: &Option<Int>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut input = from.clone();
        while is_before(&input, end) {
            budget.tick()?;
            input = self.copy_steps(chain, input, end, budget)?;
            let outlook = chain.outlook(&input);
            let clipped = outlook.rhythms.into_iter().map(|rhythm| Rhythm {
                end: lesser_end(rhythm.end.clone(), end.clone()),
                ..rhythm
            });
            let flat_end = lesser_end(outlook.flat_end, end.clone());
            let useful = |rhythm: &Rhythm| {
                rhythm.repeats_after(&input) && ends_later(&rhythm.end, &flat_end)
            };
            let next = if let Some(rhythm) = farthest(clipped.filter(useful), |rhythm| rhythm) {
                let block = StairsBuilder::block(chain, &input, &rhythm.period, budget)?;
                self.repeat(block, &rhythm, &input, &Int::ZERO);
                rhythm.end
            } else {
                let StairValue::Finite(value) = chain.at(&input) else { break };
                self.flat(input.clone(), value - &input, &flat_end);
                flat_end
            };
            let Some(next) = next else { break };
            input = next;
        }
        Ok(())
    }

    /// A short cut for [`StairsBuilder::trace`]: copies the steps that a chain only moves, short of
    /// the last before `end`, and returns the input at which it stopped.
    fn copy_steps(
        &mut self,
        chain: &Chain,
        mut input: Int,
        end: &Option<Int>,
        budget: &Budget,
    ) -> Result<Int, Stop> {
        let Some((before, stairs, after)) = chain.as_moved() else { return Ok(input) };
        let first = stairs.segments.partition_point(|segment| segment.from <= &input + before);
        for pair in stairs.segments[first.saturating_sub(1)..].windows(2) {
            budget.tick()?;
            let next = &pair[1].from - before;
            if pair[0].repeat.is_some() || !is_before(&next, end) {
                break;
            }
            let from = std::mem::replace(&mut input, next.clone());
            self.flat(from, &pair[0].shift + before + after, &Some(next));
        }
        Ok(input)
    }

    /// A chain on one period.
    pub fn block(
        chain: &Chain,
        from: &Int,
        period: &Int,
        budget: &Budget,
    ) -> Result<StairsBuilder, Stop> {
        let mut block = StairsBuilder::default();
        block.trace(chain, from, &Some(from + period), budget)?;
        Ok(block)
    }

    /// Writes the greater of two staircases on `from..end`, where it is finite.
    fn trace_upper(
        &mut self,
        pair: [&Staircase; 2],
        from: &Int,
        end: &Option<Int>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut input = from.clone();
        while is_before(&input, end) {
            let values = pair.map(|stairs| stairs.at(&input));
            let lead_end = |side: usize| {
                let other = Chain::of(pair[1 - side]);
                let overtaken = first_excess(&other, pair[side], &input, end, budget)?;
                Ok(overtaken.or_else(|| end.clone()))
            };
            let mut leader = usize::from(values[1] > values[0]);
            let mut next = lead_end(leader)?;
            if values[0] == values[1] && next != *end {
                let other_end = lead_end(1)?;
                if ends_later(&other_end, &next) {
                    (leader, next) = (1, other_end);
                }
            }
            let outlooks = pair.map(|stairs| stairs.outlook(&input));
            let parallel =
                shared_rhythms(&outlooks[0], &outlooks[1], &input, end).filter(|shared| {
                    shared.rhythm.rise == shared.other_rise && ends_later(&shared.rhythm.end, &next)
                });
            if let Some(shared) = farthest(parallel, |shared| &shared.rhythm) {
                let mut block = StairsBuilder::default();
                block.trace_upper(pair, &input, &Some(&input + &shared.rhythm.period), budget)?;
                self.repeat(block, &shared.rhythm, &input, &Int::ZERO);
                next = shared.rhythm.end;
            } else {
                self.trace(&Chain::of(pair[leader]), &input, &next, budget)?;
            }
            let Some(next) = next else { break };
            input = next;
        }
        Ok(())
    }

    /// The greater of two staircases without patterns: the steps that no other step beats.
    fn merge(&mut self, pair: [&Staircase; 2], budget: &Budget) -> Result<(), Stop> {
        let mut steps = pair.map(|stairs| stairs.segments.iter().peekable());
        loop {
            budget.tick()?;
            let order = steps.each_mut().map(|steps| steps.peek().map(|it| (&it.from, -&it.shift)));
            let side =
                usize::from(order[0].is_none() || (order[1].is_some() && order[1] < order[0]));
            let Some(step) = steps[side].next() else { return Ok(()) };
            if self.segments.last().is_none_or(|last| last.shift < step.shift) {
                self.segments.push(step.clone());
            }
        }
    }
}

/// The pointwise maximum.
pub fn upper(first: &Staircase, second: &Staircase, budget: &Budget) -> Result<Staircase, Stop> {
    let top = lesser_end(first.top.clone(), second.top.clone());
    let mut builder = StairsBuilder::default();
    if first.segments.iter().chain(&second.segments).all(|segment| segment.repeat.is_none()) {
        builder.merge([first, second], budget)?;
    } else if let Some(from) = lesser_end(first.need(&Int::ZERO), second.need(&Int::ZERO)) {
        builder.trace_upper([first, second], &from, &top, budget)?;
    }
    Ok(builder.finish(top))
}

/// The same function with a shorter period, where the pattern repeats within itself.
fn shortest(mut pattern: Pattern) -> Pattern {
    if let [Segment { repeat: Some(inner), .. }] = &pattern.segments[..]
        && inner.period.divides(&pattern.period)
        && &inner.lift * &pattern.period == &pattern.lift * &inner.period
    {
        return (**inner).clone();
    }
    let Some(last) = pattern.segments.last() else { return pattern };
    // A period that begins in the middle of a step lists that step at both of its ends.
    let is_split = last.shift == pattern.lift && last.repeat.is_none();
    let steps = &pattern.segments[usize::from(is_split)..];
    if pattern.segments.iter().any(|segment| segment.repeat.is_some()) {
        return pattern;
    }
    let repeats_every = |count: &usize| {
        let parts = Int::from((steps.len() / count) as i64);
        let (period, lift) = (pattern.period.div_floor(&parts), pattern.lift.div_floor(&parts));
        parts.divides(&pattern.period)
            && parts.divides(&pattern.lift)
            && (steps.iter().zip(&steps[*count..]))
                .all(|(a, b)| &a.from + &period == b.from && &a.shift + &lift == b.shift)
    };
    let mut divisors = (1..=steps.len() / 2).filter(|count| steps.len().is_multiple_of(*count));
    if let Some(count) = divisors.find(repeats_every) {
        let parts = Int::from((steps.len() / count) as i64);
        (pattern.period, pattern.lift) =
            (pattern.period.div_floor(&parts), pattern.lift.div_floor(&parts));
        pattern.segments.retain(|segment| segment.from < pattern.period);
    }
    pattern
}
