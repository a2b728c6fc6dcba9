//! A composition of staircases, read at single inputs without being written out.

use smallvec::SmallVec;

use super::staircase::{Outlook, Rhythm, StairValue, Staircase};
use crate::base::int::Int;
use crate::base::interval::{ends_later, is_before, lesser_end};
use crate::model::effect::MonotoneStep;
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId};

static ANYTHING: Staircase = Staircase::infinite_from(Int::ZERO);

#[derive(Clone)]
enum ChainLink<'a> {
    Step(MonotoneStep),
    Stairs(&'a Staircase),
}

impl ChainLink<'_> {
    #[inline]
    fn at(&self, input: &Int) -> StairValue {
        match self {
            ChainLink::Step(step) if *input >= step.guard => {
                StairValue::Finite(input + &step.shift)
            }
            ChainLink::Step(_) => StairValue::Blocked,
            ChainLink::Stairs(stairs) => stairs.at(input),
        }
    }

    #[inline]
    fn need(&self, target: &Int) -> Option<Int> {
        match self {
            ChainLink::Step(step) => Some((target - &step.shift).max(step.guard.clone())),
            ChainLink::Stairs(stairs) => stairs.need(target),
        }
    }
}

/// Functions applied from left to right.
#[derive(Clone, Default)]
pub struct Chain<'a> {
    links: SmallVec<[ChainLink<'a>; 3]>,
}

impl Rhythm {
    /// A constant shift, as a rhythm.
    fn flat(start: &Int, end: &Option<Int>) -> Rhythm {
        Rhythm { period: Int::ONE, rise: Int::ONE, start: start.clone(), end: end.clone() }
    }

    /// Whether two whole periods lie between `input` and the end. If not, it saves no work.
    pub fn repeats_after(&self, input: &Int) -> bool {
        is_before(&(input + &self.period * 2 - 1), &self.end)
    }
}

impl Outlook {
    /// The rhythms at `input`, with the constant shift as the last.
    pub fn all_rhythms(&self, input: &Int) -> impl Iterator<Item = Rhythm> {
        self.rhythms.iter().cloned().chain([Rhythm::flat(input, &self.flat_end)])
    }
}

impl<'a> Chain<'a> {
    pub fn of(stairs: &'a Staircase) -> Chain<'a> {
        let mut chain = Chain::default();
        chain.push(stairs);
        chain
    }

    /// `before`, then `stairs`, then `after`.
    pub fn around(before: &MonotoneStep, stairs: &'a Staircase, after: &MonotoneStep) -> Chain<'a> {
        let mut chain = Chain::default();
        chain.push_step(before);
        chain.push(stairs);
        chain.push_step(after);
        chain
    }

    /// The function of a word, given the function of each nonterminal.
    #[inline]
    pub fn of_word(
        gvas: &Gvas,
        word: &[GvasSymbol],
        stairs: impl Fn(NonterminalId) -> &'a Staircase,
    ) -> Chain<'a> {
        let mut chain = Chain::default();
        for &symbol in word {
            match symbol {
                GvasSymbol::Nonterminal(child) => chain.push(stairs(child)),
                GvasSymbol::Terminal(terminal) => match gvas.step(terminal) {
                    Some(step) if step.guard.is_zero() && step.shift.is_zero() => {}
                    Some(step) => chain.push_step(step),
                    None => chain.push(&ANYTHING),
                },
            }
        }
        chain
    }

    #[inline]
    pub fn push(&mut self, stairs: &'a Staircase) {
        match stairs.as_step() {
            Some(step) => self.push_step(&step),
            None => self.links.push(ChainLink::Stairs(stairs)),
        }
    }

    #[inline]
    pub fn push_step(&mut self, step: &MonotoneStep) {
        match self.links.last_mut() {
            Some(ChainLink::Step(last)) => *last = last.then(step),
            _ => self.links.push(ChainLink::Step(step.clone())),
        }
    }

    /// Whether it has one shift for all its inputs.
    #[inline]
    pub fn is_step(&self) -> bool {
        matches!(self.links[..], [] | [ChainLink::Step(_)])
    }

    /// Its one staircase and the shifts before and after it, if it has just one.
    pub fn as_moved(&self) -> Option<(&Int, &'a Staircase, &Int)> {
        let (before, rest) = match &self.links[..] {
            [ChainLink::Step(step), rest @ ..] => (&step.shift, rest),
            rest => (&Int::ZERO, rest),
        };
        match rest {
            [ChainLink::Stairs(stairs)] => Some((before, stairs, &Int::ZERO)),
            [ChainLink::Stairs(stairs), ChainLink::Step(step)] => {
                Some((before, stairs, &step.shift))
            }
            _ => None,
        }
    }

    /// Whether some link has a pattern that repeats forever.
    pub fn has_tail(&self) -> bool {
        self.links
            .iter()
            .any(|link| matches!(link, ChainLink::Stairs(stairs) if stairs.tail().is_some()))
    }

    #[inline]
    pub fn at(&self, input: &Int) -> StairValue {
        self.links.iter().fold(StairValue::Finite(input.clone()), |value, link| match value {
            StairValue::Finite(value) => link.at(&value),
            StairValue::Infinite if link.need(&Int::ZERO).is_some() => StairValue::Infinite,
            _ => StairValue::Blocked,
        })
    }

    /// The least input whose value reaches `target ≥ 0`.
    #[inline]
    pub fn need(&self, target: &Int) -> Option<Int> {
        self.links.iter().rev().try_fold(target.clone(), |target, link| link.need(&target))
    }

    /// The least input whose value is infinite.
    pub fn top(&self) -> Option<Int> {
        let first_run = self.need(&Int::ZERO)?;
        let top = self.links.iter().rev().fold(None, |top: Option<Int>, link| match (top, link) {
            (Some(top), _) => link.need(&top),
            (None, ChainLink::Stairs(stairs)) => stairs.top.clone(),
            (None, ChainLink::Step(_)) => None,
        });
        top.map(|top| top.max(first_run))
    }

    /// The period and the rise that it has for all large inputs, unless it has a top.
    pub fn final_rhythm(&self) -> Option<(Int, Int)> {
        self.links.iter().try_fold((Int::ONE, Int::ONE), |(period, rise), link| match link {
            ChainLink::Stairs(stairs) if stairs.top.is_some() => None,
            ChainLink::Stairs(stairs) if stairs.tail().is_some() => {
                let tail = stairs.tail()?;
                Some(in_sequence((&period, &rise), (&tail.period, &(&tail.period + &tail.lift))))
            }
            _ => Some((period, rise)),
        })
    }

    /// How it goes on from an input with a finite value.
    pub fn outlook(&self, input: &Int) -> Outlook {
        let mut inputs = SmallVec::<[Int; 4]>::new();
        let mut value = input.clone();
        for link in &self.links {
            let next = link.at(&value).finite().unwrap_or_default();
            inputs.push(std::mem::replace(&mut value, next));
        }
        let links = self.links.iter().zip(&inputs).rev();
        links.fold(Outlook::default(), |rest, (link, input)| prepend(link, input, &rest))
    }
}

/// The period and rise of one rhythm followed by another: the first is repeated until its rise
/// is a whole number of the second's periods.
fn in_sequence(first: (&Int, &Int), second: (&Int, &Int)) -> (Int, Int) {
    let common = first.1.gcd(second.0);
    (first.0 * second.0.div_floor(&common), first.1.div_floor(&common) * second.1)
}

/// The outlook of `link` at `input`, followed by a function whose outlook there is `rest`.
fn prepend(link: &ChainLink, input: &Int, rest: &Outlook) -> Outlook {
    let own = match link {
        ChainLink::Step(_) => Outlook::default(),
        ChainLink::Stairs(stairs) => stairs.outlook(input),
    };
    let pull_back = |end: &Option<Int>| link.need(end.as_ref()?);
    let flat_end = lesser_end(own.flat_end.clone(), pull_back(&rest.flat_end));
    let mut rhythms = SmallVec::<[Rhythm; 2]>::new();
    if own.rhythms.is_empty() && rest.rhythms.is_empty() {
        return Outlook { flat_end, rhythms };
    }
    for second in rest.all_rhythms(input) {
        let second_end = pull_back(&second.end);
        for first in own.all_rhythms(input) {
            let (period, rise) =
                in_sequence((&first.period, &first.rise), (&second.period, &second.rise));
            let end = lesser_end(first.end, second_end.clone());
            let joint = Rhythm { period, rise, start: input.clone(), end };
            let serves_for =
                |a: &Rhythm, b: &Rhythm| a.period <= b.period && !ends_later(&b.end, &a.end);
            if ends_later(&joint.end, &flat_end)
                && joint.repeats_after(input)
                && !rhythms.iter().any(|known| serves_for(known, &joint))
            {
                rhythms.retain(|known| !serves_for(&joint, known));
                rhythms.push(joint);
            }
        }
    }
    Outlook { flat_end, rhythms }
}
