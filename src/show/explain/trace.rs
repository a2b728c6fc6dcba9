//! A folded run as a flat list of entries with the integer's values.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::fold::{Body, FoldedItem, Folder};
use super::steps::{Narrator, StepKind, TraceStep};
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::base::threads::deeper;
use crate::evidence::node::RunId;
use crate::evidence::run::Runs;
use crate::evidence::stretch::Stretch;
use crate::evidence::translation::Translation;
use crate::model::gvas::TerminalId;

/// A stretch of at most this many entries is shown again rather than referred to.
const SHOWN_AGAIN: usize = 3;

#[derive(Clone, Debug)]
pub enum Happening {
    Step(TraceStep),
    /// The next `length` entries show the first of `times` rounds.
    Repeat {
        times: Int,
        length: usize,
    },
    /// The same steps as in these earlier entries.
    Again(Range<usize>),
    Omitted,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub happening: Happening,
    /// The number of calls shown and not yet returned from.
    pub depth: usize,
    pub before: Int,
    pub after: Int,
}

impl Entry {
    pub fn step(&self) -> Option<&TraceStep> {
        match &self.happening {
            Happening::Step(step) => Some(step),
            _ => None,
        }
    }

    /// The integer's name after a step, where it has several.
    pub fn holder(&self) -> Option<&str> {
        self.step()?.holder.as_deref()
    }
}

struct TraceWriter<'a> {
    narrator: Narrator<'a>,
    folder: Folder<'a>,
    budget: &'a Budget,
    entries: Vec<Entry>,
    value: Int,
    depth: usize,
    /// The entries before this one are closed: they may stand for many rounds.
    last_round_end: usize,
    /// Where each shared stretch was first shown, and by how much it changed the depth.
    shown: FxHashMap<Stretch, (Range<usize>, isize)>,
}

/// The trace of a checked run. Beyond `allowance` distinct stretches, its beginning is omitted.
pub fn trace(
    translation: &Translation,
    runs: &Runs,
    run: RunId,
    start: &Int,
    allowance: usize,
    budget: &Budget,
) -> Result<Vec<Entry>, Stop> {
    let mut writer = TraceWriter {
        narrator: Narrator::new(translation),
        folder: Folder::new(translation, runs, run, allowance, budget)?,
        budget,
        entries: Vec::new(),
        value: start.clone(),
        depth: 0,
        last_round_end: 0,
        shown: FxHashMap::default(),
    };
    writer.show(FoldedItem::Shared(Stretch::of(run)))?;
    Ok(writer.entries)
}

impl TraceWriter<'_> {
    fn show(&mut self, item: FoldedItem) -> Result<(), Stop> {
        self.budget.tick()?;
        let effect = self.folder.effect(&item);
        let after = effect.and_then(|effect| effect.apply(&self.value)).unwrap_or_default();
        match item {
            FoldedItem::Step(terminal, _) => self.show_step(terminal, after),
            FoldedItem::Omitted(_) => {
                self.narrator.skip();
                self.push(Happening::Omitted, after, 0);
            }
            FoldedItem::Shared(stretch) => self.show_shared(stretch, after)?,
            FoldedItem::Rounds(body, times) => self.show_rounds(&body, times, after)?,
        }
        Ok(())
    }

    fn show_all(&mut self, items: Vec<FoldedItem>) -> Result<(), Stop> {
        deeper(|| items.into_iter().try_for_each(|item| self.show(item)))
    }

    fn push(&mut self, happening: Happening, after: Int, nesting: isize) {
        let before = std::mem::replace(&mut self.value, after.clone());
        self.entries.push(Entry { happening, depth: self.depth, before, after });
        self.depth = self.depth.saturating_add_signed(nesting);
    }

    fn show_step(&mut self, terminal: TerminalId, after: Int) {
        let step = self.narrator.step(terminal);
        let Some(earlier) = self.same_test(&step) else {
            let nesting = step.nesting.into();
            return self.push(Happening::Step(step), after, nesting);
        };
        if step.is_guess && !earlier.is_guess {
            (earlier.is_guess, earlier.edge) = (true, step.edge);
        }
        earlier.bools.extend(step.bools);
        earlier.codes.extend(step.codes);
    }

    fn show_shared(&mut self, stretch: Stretch, after: Int) -> Result<(), Stop> {
        if let Some((entries, nesting)) = self.shown.get(&stretch).cloned()
            && entries.len() > SHOWN_AGAIN
        {
            self.push(Happening::Again(entries), after, nesting);
            return Ok(());
        }
        let (first, depth) = (self.entries.len(), self.depth as isize);
        self.show_all(self.folder.contents(stretch)?)?;
        self.shown
            .entry(stretch)
            .or_insert((first..self.entries.len(), self.depth as isize - depth));
        Ok(())
    }

    /// Shows a heading and the first round, unless that round has no entries.
    fn show_rounds(&mut self, body: &Body, times: Int, after: Int) -> Result<(), Stop> {
        let (heading, before) = (self.entries.len(), self.value.clone());
        let happening = Happening::Repeat { times, length: 0 };
        self.entries.push(Entry { happening, depth: self.depth, before, after: after.clone() });
        self.show_all(self.folder.round(body)?)?;
        match (self.entries.len() - heading - 1, &mut self.entries[heading].happening) {
            (shown @ 1.., Happening::Repeat { length, .. }) => *length = shown,
            _ => self.entries.truncate(heading),
        }
        (self.value, self.last_round_end) = (after, self.entries.len());
        Ok(())
    }

    /// The last entry, if `step` only goes on with its condition: one can take several edges.
    fn same_test(&mut self, step: &TraceStep) -> Option<&mut TraceStep> {
        let Happening::Step(last) = &mut self.entries[self.last_round_end..].last_mut()?.happening
        else {
            return None;
        };
        let is_test = matches!(step.kind, StepKind::Branch | StepKind::Check | StepKind::Assume);
        (is_test && (last.kind, last.span, last.outcome) == (step.kind, step.span, step.outcome))
            .then_some(last)
    }
}
