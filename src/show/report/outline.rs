//! How the flat entries of a trace nest in calls and repeats, and what each call changes in all.
//!
//! A repeat shows its first round only, and its other rounds may enter or leave procedures too. So
//! the return that is shown next need not end the call that was shown last, and calls are matched
//! by the true height of the stack.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::base::int::Int;
use crate::show::explain::trace::{Entry, Happening};

pub struct TraceOutline<'a> {
    pub entries: &'a [Entry],
    /// Where each entry ends with all that belongs to it: a repeat with its round, and a call with
    /// its return if that is shown.
    ends: Vec<usize>,
    /// The innermost call or repeat that each entry belongs to.
    parents: Vec<Option<usize>>,
}

/// The state of one pass over the entries.
#[derive(Default)]
struct Matcher {
    height: Int,
    /// The height before each entry so far.
    heights: Vec<Int>,
    /// The calls that may still be matched, from the outermost.
    calls: Vec<usize>,
    /// The entries of the rounds that are being shown, from the outermost.
    rounds: Vec<(Range<usize>, Int)>,
    /// For each end of some repeats, their headers and the frames that their hidden rounds add.
    hidden_frames: FxHashMap<usize, Vec<(usize, Int)>>,
}

impl Matcher {
    /// Forgets the calls that have returned once the stack is this low.
    fn descend_to(&mut self, height: &Int) {
        while self.calls.pop_if(|call| self.heights[*call] >= *height).is_some() {}
    }

    fn end_rounds_at(&mut self, index: usize) {
        while let Some((round, times)) = self.rounds.pop_if(|(round, _)| round.end <= index) {
            let open = self.calls.len() - self.calls.partition_point(|&call| call < round.start);
            self.calls.truncate(self.calls.len() - open);
            let frames = (&self.height - &self.heights[round.start]) * (times - 1);
            self.height += &frames;
            if frames.is_negative() {
                self.descend_to(&(&self.height - open as i64));
            }
            self.hidden_frames.entry(index).or_default().push((round.start, frames));
        }
    }

    /// The frames that some earlier entries add.
    fn frames_of(&self, entries: &Range<usize>) -> Int {
        let around = self.hidden_frames.get(&entries.end).into_iter().flatten();
        let around = around.filter(|(header, _)| *header < entries.start);
        let difference = &self.heights[entries.end] - &self.heights[entries.start];
        around.fold(difference, |frames, (_, hidden)| frames - hidden)
    }

    /// Goes past an entry, and returns the call that it ends.
    fn pass(&mut self, index: usize, happening: &Happening) -> Option<usize> {
        self.end_rounds_at(index);
        self.heights.push(self.height.clone());
        match happening {
            Happening::Step(step) => {
                self.height += &Int::from(i64::from(step.nesting));
                if step.nesting > 0 {
                    self.calls.push(index);
                }
                let call = self.calls.pop_if(|call| self.heights[*call] == self.height)?;
                self.rounds.last().is_none_or(|(round, _)| round.start < call).then_some(call)
            }
            Happening::Repeat { times, length } => {
                self.rounds.push((index..index + 1 + length, times.clone()));
                None
            }
            Happening::Again(entries) => {
                self.height = &self.height + self.frames_of(entries);
                self.descend_to(&self.height.clone());
                None
            }
            Happening::Omitted => {
                self.calls.clear();
                None
            }
        }
    }
}

impl<'a> TraceOutline<'a> {
    pub fn new(entries: &'a [Entry]) -> TraceOutline<'a> {
        let (mut ends, mut matcher) = (Vec::from_iter(1..=entries.len()), Matcher::default());
        for (index, entry) in entries.iter().enumerate() {
            if let Happening::Repeat { length, .. } = entry.happening {
                ends[index] += length;
            }
            if let Some(call) = matcher.pass(index, &entry.happening) {
                ends[call] = index + 1;
            }
        }
        let (mut parents, mut around) = (Vec::new(), Vec::<usize>::new());
        for index in 0..entries.len() {
            while around.pop_if(|outer| ends[*outer] <= index).is_some() {}
            parents.push(around.last().copied());
            around.push(index);
        }
        TraceOutline { entries, ends, parents }
    }

    /// The integer's name after an entry, where it has several. A fold keeps the name that it
    /// finds.
    pub fn holder_after(&self, index: usize) -> Option<&'a str> {
        self.entries[..=index].iter().rev().find_map(Entry::step)?.holder.as_deref()
    }

    pub fn end(&self, index: usize) -> usize {
        self.ends[index]
    }

    pub fn parent(&self, index: usize) -> Option<usize> {
        self.parents[index]
    }

    pub fn is_repeat(&self, index: usize) -> bool {
        matches!(self.entries[index].happening, Happening::Repeat { .. })
    }

    /// Whether an entry is a call whose return is shown.
    pub fn is_whole_call(&self, index: usize) -> bool {
        self.ends[index] > index + 1 && !self.is_repeat(index)
    }

    /// The integer's value after an entry and all that belongs to it.
    pub fn value_after(&self, index: usize) -> &'a Int {
        &self.entries[if self.is_repeat(index) { index } else { self.ends[index] - 1 }].after
    }

    /// The integer's values before and after some entries, which hold each of their repeats whole.
    pub fn values_around(&self, entries: Range<usize>) -> (&'a Int, &'a Int) {
        let next = |&index: &usize| {
            let next = if self.is_repeat(index) { self.ends[index] } else { index + 1 };
            (next < entries.end).then_some(next)
        };
        let last = std::iter::successors(Some(entries.start), next).last().unwrap_or(entries.start);
        (&self.entries[entries.start].before, &self.entries[last].after)
    }
}
