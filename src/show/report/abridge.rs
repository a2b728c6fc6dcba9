//! Chooses the lines of a long trace that are worth showing.
//!
//! The update that matters may stand anywhere. So lines are ranked by what they do to the integer,
//! not by their place: a change that nothing takes back comes before one that is taken back in the
//! same call, and any change comes before a branch or call that changes nothing.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::TraceOutline;

/// The last entries say how the location is reached.
const LAST_ENTRIES: usize = 3;

pub enum TraceLine {
    Entry(usize),
    /// Entries that are left out. They hold each of their repeats whole.
    Gap(Range<usize>),
}

impl TraceLine {
    /// The first entry that it stands for.
    pub fn first(&self) -> usize {
        match self {
            TraceLine::Entry(index) => *index,
            TraceLine::Gap(entries) => entries.start,
        }
    }
}

/// How many lines a trace may take.
#[derive(Clone, Copy)]
pub struct Room {
    pub usual: usize,
    /// If that is what it takes to show each statement that makes a lasting change.
    pub most: usize,
}

impl Room {
    pub const UNLIMITED: Room = Room { usual: usize::MAX, most: usize::MAX };
}

/// From the most to the least worth showing.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    BeginningOrEnd,
    /// The last lasting change that a statement makes.
    LastingOnce,
    /// The last change by a statement whose changes are all taken back.
    UndoneOnce,
    Lasting,
    /// A call that the run never returns from.
    Pending,
    Undone,
    Guess,
    Idle,
}

/// Whether each entry changes the integer for good: it has no opposite among its siblings, and
/// nor has any call or repeat around it.
fn lasting_changes(outline: &TraceOutline) -> Vec<bool> {
    let (mut is_lasting, mut unmatched) = (Vec::new(), FxHashMap::<_, Vec<usize>>::default());
    for (index, entry) in outline.entries.iter().enumerate() {
        let (frame, change) =
            ((outline.parent(index), entry.depth), outline.value_after(index) - &entry.before);
        let opposite = unmatched.get_mut(&(frame, -&change)).and_then(Vec::pop);
        is_lasting.push(!change.is_zero() && opposite.is_none());
        match opposite {
            Some(opposite) => is_lasting[opposite] = false,
            None if change.is_zero() => {}
            None => unmatched.entry((frame, change)).or_default().push(index),
        }
    }
    for index in 0..is_lasting.len() {
        is_lasting[index] &= outline.parent(index).is_none_or(|parent| is_lasting[parent]);
    }
    is_lasting
}

/// The entries in the order in which they deserve a line; of equal ones, the later first.
fn ranked(outline: &TraceOutline) -> Vec<(Rank, Reverse<usize>)> {
    let (entries, is_lasting) = (outline.entries, lasting_changes(outline));
    let mut seen = FxHashSet::default();
    let rank = |index: usize| {
        let entry = &entries[index];
        let step = entry.step();
        let is_change = entry.before != *outline.value_after(index);
        let is_new = is_change && step.is_some_and(|it| seen.insert((it.span, is_lasting[index])));
        let is_pending = step.is_some_and(|step| step.nesting > 0)
            && !outline.is_whole_call(index)
            && outline.parent(index).is_none_or(|parent| outline.is_repeat(parent));
        let rank = match (is_lasting[index], is_new) {
            _ if index == 0 || index + LAST_ENTRIES >= entries.len() => Rank::BeginningOrEnd,
            (true, true) => Rank::LastingOnce,
            (true, false) => Rank::Lasting,
            (false, true) => Rank::UndoneOnce,
            (false, false) if is_pending => Rank::Pending,
            (false, false) if is_change => Rank::Undone,
            (false, false) if step.is_some_and(|step| step.is_guess) => Rank::Guess,
            (false, false) => Rank::Idle,
        };
        (rank, Reverse(index))
    };
    let mut ranked: Vec<_> = (0..entries.len()).rev().map(rank).collect();
    ranked.sort_unstable();
    ranked
}

/// Which entries get a line of their own.
fn choose(outline: &TraceOutline, room: Room) -> Vec<bool> {
    // No entry is shown without the repeats around it, as its values are those of a first round.
    let mut repeats: Vec<Option<usize>> = Vec::new();
    for index in 0..outline.entries.len() {
        let nearest =
            |parent| if outline.is_repeat(parent) { Some(parent) } else { repeats[parent] };
        repeats.push(outline.parent(index).and_then(nearest));
    }
    let (mut is_shown, mut lines) = (vec![false; outline.entries.len()], 1);
    for (rank, Reverse(index)) in ranked(outline) {
        let limit = if rank <= Rank::LastingOnce { room.most } else { room.usual };
        let caller = outline.parent(index).filter(|&parent| outline.is_whole_call(parent));
        let around = std::iter::successors(repeats[index], |&repeat| repeats[repeat]);
        let mut wanted: Vec<usize> = around.take_while(|&it| !is_shown[it]).take(limit).collect();
        wanted.extend(caller.into_iter().chain([index]).filter(|&it| !is_shown[it]));
        // A line may split a gap in two, and a repeat may split another where it ends.
        if lines + 3 * wanted.len() > limit {
            continue;
        }
        for index in wanted {
            let is_gap = |index: usize| is_shown.get(index) == Some(&false);
            lines += usize::from(index > 0 && is_gap(index - 1)) + usize::from(is_gap(index + 1));
            lines += usize::from(outline.is_repeat(index));
            is_shown[index] = true;
        }
    }
    is_shown
}

/// The lines of a trace that fit in `room`.
pub fn abridge(outline: &TraceOutline, room: Room) -> Vec<TraceLine> {
    let count = outline.entries.len();
    if count <= room.usual {
        return (0..count).map(TraceLine::Entry).collect();
    }
    let is_shown = choose(outline, room);
    let (mut lines, mut round_ends, mut index) = (Vec::new(), Vec::new(), 0);
    while index < count {
        while round_ends.pop_if(|end| *end <= index).is_some() {}
        let bound = round_ends.last().copied().unwrap_or(count);
        let gap = index..(index..bound).find(|&next| is_shown[next]).unwrap_or(bound);
        if gap.len() > 1 {
            index = gap.end;
            lines.push(TraceLine::Gap(gap));
            continue;
        }
        if outline.is_repeat(index) {
            round_ends.push(outline.end(index));
        }
        lines.push(TraceLine::Entry(index));
        index += 1;
    }
    lines
}
