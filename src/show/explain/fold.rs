//! Flattens a run into a sequence in which what repeats is said once.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::steps::is_shown;
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::evidence::node::RunId;
use crate::evidence::run::Runs;
use crate::evidence::stretch::{Stretch, StretchPart};
use crate::evidence::translation::Translation;
use crate::model::effect::RunEffect;
use crate::model::gvas::TerminalId;

/// A stretch with no more terminals than this is spelt out wherever it occurs.
const SHORT_STRETCH: u64 = 12;

/// The longest sequence whose repetition is noticed where the run does not record it.
const LONGEST_ROUND: usize = 32;

/// A part of a run. Nested stretches stay folded until they are needed.
#[derive(Clone, PartialEq)]
pub enum FoldedItem {
    Step(TerminalId, Option<Int>),
    /// A long stretch that occurs more than once.
    Shared(Stretch),
    Omitted(Stretch),
    Rounds(Body, Int),
}

#[derive(Clone, PartialEq)]
pub enum Body {
    Stretch(Stretch),
    Items(Rc<[FoldedItem]>),
}

pub struct Folder<'a> {
    translation: &'a Translation<'a>,
    runs: &'a Runs,
    budget: &'a Budget,
    /// How often each stretch is used. Those not listed are omitted.
    uses: FxHashMap<Stretch, u32>,
}

impl<'a> Folder<'a> {
    /// Keeps the last `allowance` distinct stretches of a run, as its end says most.
    pub fn new(
        translation: &'a Translation<'a>,
        runs: &'a Runs,
        run: RunId,
        allowance: usize,
        budget: &'a Budget,
    ) -> Result<Folder<'a>, Stop> {
        let (mut uses, mut pending) = (FxHashMap::default(), vec![Stretch::of(run)]);
        while let Some(stretch) = pending.pop() {
            budget.tick()?;
            if let Some(count) = uses.get_mut(&stretch) {
                *count += 1;
            } else if uses.len() < allowance {
                uses.insert(stretch, 1);
                pending.extend(stretch.parts(translation.gvas(), runs).into_iter().filter_map(
                    |part| match part {
                        StretchPart::Terminal(..) => None,
                        StretchPart::Stretch(stretch) | StretchPart::Repeated(stretch, _) => {
                            Some(stretch)
                        }
                    },
                ));
            }
        }
        Ok(Folder { translation, runs, budget, uses })
    }

    pub fn effect(&self, item: &FoldedItem) -> Option<RunEffect> {
        match item {
            FoldedItem::Step(terminal, choice) => {
                Some(self.translation.gvas().action(*terminal).effect(choice.as_ref()))
            }
            FoldedItem::Shared(stretch) | FoldedItem::Omitted(stretch) => {
                Some(stretch.effect(self.runs).clone())
            }
            FoldedItem::Rounds(Body::Stretch(stretch), times) => {
                stretch.effect(self.runs).repeated(times)
            }
            FoldedItem::Rounds(Body::Items(items), times) => items
                .iter()
                .try_fold(RunEffect::NONE, |so_far, item| so_far.then(&self.effect(item)?))?
                .repeated(times),
        }
    }

    /// The items of one round.
    pub fn round(&self, body: &Body) -> Result<Vec<FoldedItem>, Stop> {
        match body {
            Body::Items(items) => Ok(items.to_vec()),
            Body::Stretch(stretch) => {
                self.fold(self.flatten(vec![StretchPart::Stretch(*stretch)])?)
            }
        }
    }

    /// The items of a stretch, even if it is shared.
    pub fn contents(&self, stretch: Stretch) -> Result<Vec<FoldedItem>, Stop> {
        self.fold(self.flatten(stretch.parts(self.translation.gvas(), self.runs))?)
    }

    fn flatten(&self, mut pending: Vec<StretchPart<'a>>) -> Result<Vec<FoldedItem>, Stop> {
        let mut items = Vec::new();
        pending.reverse();
        while let Some(part) = pending.pop() {
            self.budget.tick()?;
            let stretch = match part {
                StretchPart::Terminal(terminal, choice) => {
                    if is_shown(self.translation, terminal) {
                        items.push(FoldedItem::Step(terminal, choice.cloned()));
                    }
                    continue;
                }
                StretchPart::Repeated(stretch, times) if *times != Int::ONE => {
                    items.push(FoldedItem::Rounds(Body::Stretch(stretch), times.clone()));
                    continue;
                }
                StretchPart::Stretch(stretch) | StretchPart::Repeated(stretch, _) => stretch,
            };
            match self.uses.get(&stretch) {
                None => items.push(FoldedItem::Omitted(stretch)),
                Some(2..) if self.runs.shape(stretch.run).length > SHORT_STRETCH => {
                    items.push(FoldedItem::Shared(stretch))
                }
                Some(_) => pending
                    .extend(stretch.parts(self.translation.gvas(), self.runs).into_iter().rev()),
            }
        }
        Ok(items)
    }

    /// Counts rounds that are spelt out together with their neighbours.
    fn fold(&self, items: Vec<FoldedItem>) -> Result<Vec<FoldedItem>, Stop> {
        let (mut joined, mut rest) = (Vec::<FoldedItem>::new(), &items[..]);
        while let Some((item, after)) = rest.split_first() {
            rest = after;
            let FoldedItem::Rounds(body @ Body::Stretch(stretch), times) = item else {
                joined.push(item.clone());
                continue;
            };
            let (mut round, mut times) =
                (self.flatten(vec![StretchPart::Stretch(*stretch)])?, times.clone());
            if round.is_empty() {
                continue;
            }
            let mut body = body.clone();
            // A round may also lie around the repeat, with its first part before and its rest
            // after.
            let is_around =
                |round: &[FoldedItem], cut: usize, joined: &[FoldedItem], rest: &[FoldedItem]| {
                    joined.ends_with(&round[cut..]) && rest.starts_with(&round[..cut])
                };
            while let Some(cut) =
                (0..=round.len()).find(|&cut| is_around(&round, cut, &joined, rest))
            {
                self.budget.tick()?;
                joined.truncate(joined.len() - (round.len() - cut));
                (rest, times) = (&rest[cut..], times + 1);
                if 0 < cut && cut < round.len() {
                    round.rotate_left(cut);
                    body = Body::Items(round[..].into());
                }
            }
            joined.push(FoldedItem::Rounds(body, times));
        }
        self.fold_runs_of_rounds(&joined)
    }

    fn fold_runs_of_rounds(&self, mut rest: &[FoldedItem]) -> Result<Vec<FoldedItem>, Stop> {
        let mut folded = Vec::new();
        while let Some(first) = rest.first() {
            self.budget.tick()?;
            let count = |length: usize| {
                let (first, later) = rest.split_at(length);
                1 + later.chunks_exact(length).take_while(|round| *round == first).count()
            };
            // The heading of a repeat takes a line, so a repeat must save three to be shown as one.
            let mut repeats =
                (1..=LONGEST_ROUND.min(rest.len() / 2)).map(|length| (length, count(length)));
            match repeats.find(|(length, count)| length * (count - 1) > 3) {
                Some((length, count)) => {
                    folded.push(FoldedItem::Rounds(
                        Body::Items(rest[..length].into()),
                        Int::from(count as i64),
                    ));
                    rest = &rest[length * count..];
                }
                None => {
                    folded.push(first.clone());
                    rest = &rest[1..];
                }
            }
        }
        Ok(folded)
    }
}
