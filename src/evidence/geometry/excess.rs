//! Where one function lies above another: the comparison on which every monotone proof rests.

use super::chain::Chain;
use super::staircase::{Outlook, Rhythm, StairValue, Staircase};
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::base::interval::{ends_later, is_before, lesser_end};
use crate::base::search::least;

/// A chain whose shift stops rising would let a stride grow for ever.
const MOST_DOUBLINGS: usize = 32;

/// A period that two functions share, with the first one's rise in `rhythm`.
pub struct SharedRhythm {
    pub rhythm: Rhythm,
    pub other_rise: Int,
}

/// The rhythms that two functions share from `input` on, and that repeat before `end`.
pub fn shared_rhythms<'a>(
    first: &'a Outlook,
    second: &'a Outlook,
    input: &'a Int,
    end: &'a Option<Int>,
) -> impl Iterator<Item = SharedRhythm> + 'a {
    let pairs = first.all_rhythms(input).flat_map(move |own| {
        second.all_rhythms(input).map(move |other| {
            let common = own.period.gcd(&other.period);
            let times = other.period.div_floor(&common);
            let rhythm = Rhythm {
                period: &own.period * &times,
                rise: &own.rise * times,
                start: input.clone(),
                end: lesser_end(lesser_end(own.end.clone(), other.end), end.clone()),
            };
            SharedRhythm { rhythm, other_rise: other.rise * own.period.div_floor(&common) }
        })
    });
    pairs.filter(|shared| shared.rhythm.repeats_after(input))
}

/// The candidate whose rhythm reaches farthest; among equals, the one with the shortest period.
pub fn farthest<T>(candidates: impl Iterator<Item = T>, rhythm: fn(&T) -> &Rhythm) -> Option<T> {
    candidates.reduce(|best, next| {
        let (a, b) = (rhythm(&best), rhythm(&next));
        if ends_later(&b.end, &a.end) || (b.end == a.end && b.period < a.period) {
            next
        } else {
            best
        }
    })
}

/// The least input in `from..end` at which `chain` gives more than `bound`.
#[inline]
pub fn first_excess(
    chain: &Chain,
    bound: &Staircase,
    from: &Int,
    end: &Option<Int>,
    budget: &Budget,
) -> Result<Option<Int>, Stop> {
    Search { chain, bound, wants_first: true, budget }.within(from, end)
}

/// Some input in `from..end` at which `chain` gives more than `bound`.
#[inline]
pub fn any_excess(
    chain: &Chain,
    bound: &Staircase,
    from: &Int,
    end: &Option<Int>,
    budget: &Budget,
) -> Result<Option<Int>, Stop> {
    Search { chain, bound, wants_first: false, budget }.within(from, end)
}

/// The greatest input in `from..end` at which `chain` gives more than `bound`.
pub fn last_excess(
    chain: &Chain,
    bound: &Staircase,
    from: &Int,
    end: &Int,
    budget: &Budget,
) -> Result<Option<Int>, Stop> {
    let from_on = |from: &Int| any_excess(chain, bound, from, &Some(end.clone()), budget);
    let Some(known) = from_on(from)? else { return Ok(None) };
    let back = least(budget, |back| Ok(from_on(&(end - back - 1).max(known.clone()))?.is_some()))?;
    Ok(Some(end - back - 1))
}

struct Search<'a, 'b> {
    chain: &'a Chain<'b>,
    bound: &'a Staircase,
    wants_first: bool,
    budget: &'a Budget,
}

impl Search<'_, '_> {
    fn within(&self, from: &Int, end: &Option<Int>) -> Result<Option<Int>, Stop> {
        let Search { chain, bound, budget, .. } = *self;
        let Some(first_run) = chain.need(&Int::ZERO) else { return Ok(None) };
        let mut input = first_run.max(from.clone());
        let end = lesser_end(end.clone(), bound.top.clone());
        while is_before(&input, &end) {
            budget.tick()?;
            let allowed = bound.at(&input);
            if chain.at(&input) > allowed {
                return Ok(Some(input));
            }
            if chain.is_step() || !is_before(&(&input + 1), &end) {
                break;
            }
            let bound_outlook = bound.outlook(&input);
            // A shift never falls, so under a constant bound only the last input matters.
            let mut next = lesser_end(bound_outlook.flat_end.clone(), end.clone());
            if next.as_ref().is_none_or(|next| chain.at(&(next - 1)) > bound.at(&(next - 1))) {
                next = Some(&input + 1);
            }
            if !ends_later(&end, &next) {
                break;
            }
            // Nothing exceeds the bound while the chain's shift stays, or its value is still below.
            let outlook = chain.outlook(&input);
            let StairValue::Finite(allowed) = allowed else { break };
            for clear_until in [outlook.flat_end.clone(), chain.need(&(&allowed + 1))] {
                if ends_later(&clear_until, &next) {
                    next = clear_until;
                }
            }
            if !outlook.rhythms.is_empty()
                && let Some(shared) =
                    farthest(shared_rhythms(&outlook, &bound_outlook, &input, &end), |s| &s.rhythm)
                && ends_later(&shared.rhythm.end, &next)
            {
                if let Some(excess) = self.in_rhythm(&shared)? {
                    return Ok(Some(excess));
                }
                next = shared.rhythm.end;
            }
            let Some(next) = next else { break };
            input = self.stride(&input, &allowed, next, &end);
        }
        Ok(None)
    }

    /// Moves `next` further on, for as long as the chain's shift stays within what the bound allows
    /// at `input`. Where the two drift apart, that passes ever more of their steps at once.
    fn stride(&self, input: &Int, allowed: &Int, mut next: Int, end: &Option<Int>) -> Int {
        for _ in 0..MOST_DOUBLINGS {
            let length = (&next - input) * 2;
            let further = input + &length;
            if !is_before(&next, end)
                || self.chain.at(&further) > StairValue::Finite(allowed + length)
            {
                break;
            }
            next = further;
        }
        next
    }

    /// The gap between the two changes by the same amount in each period. So if the chain rises no
    /// faster, the first period decides; otherwise each period is worse than the one before.
    fn in_rhythm(&self, shared: &SharedRhythm) -> Result<Option<Int>, Stop> {
        let Rhythm { period, rise, start, end } = &shared.rhythm;
        let in_period_from = |from: Int| self.within(&from, &Some(&from + period));
        if *rise <= shared.other_rise {
            return in_period_from(start.clone());
        }
        let last = end.as_ref().map(|end| end - period);
        if let Some(last) = &last {
            let excess = in_period_from(last.clone())?;
            if excess.is_none() || !self.wants_first {
                return Ok(excess);
            }
        }
        let in_period = |index: &Int| {
            in_period_from(
                lesser_end(Some(start + index * period), last.clone()).unwrap_or_default(),
            )
        };
        in_period(&least(self.budget, |index| Ok(in_period(index)?.is_some()))?)
    }
}
