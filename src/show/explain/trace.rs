//! A folded run as a flat list of entries with the integer's values.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::fold::{FoldedItem, Folder};
use super::steps::{Narrator, StepKind, TraceStep};
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::evidence::node::RunId;
use crate::evidence::run::Runs;
use crate::evidence::stretch::Stretch;
use crate::evidence::translation::Translation;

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

enum TraceTask {
    Show(FoldedItem),
    /// The first round of the repeat at this entry is over.
    EndRepeat(usize),
    /// A shared stretch that began at this entry and depth is over.
    EndShared(Stretch, usize, usize),
}

struct TraceWriter<'a> {
    narrator: Narrator<'a>,
    folder: Folder<'a>,
    entries: Vec<Entry>,
    value: Int,
    depth: usize,
    /// The entries before this one are closed: they may stand for many rounds.
    last_round_end: usize,
    /// Where each shared stretch was first shown, and by how much it changed the depth.
    shown: FxHashMap<Stretch, (Range<usize>, isize)>,
    tasks: Vec<TraceTask>,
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
    let folder = Folder::new(translation, runs, run, allowance, budget)?;
    let tasks = vec![TraceTask::Show(FoldedItem::Shared(Stretch::of(run)))];
    let mut writer = TraceWriter {
        narrator: Narrator::new(translation),
        folder,
        entries: Vec::new(),
        value: start.clone(),
        depth: 0,
        last_round_end: 0,
        shown: FxHashMap::default(),
        tasks,
    };
    while let Some(task) = writer.tasks.pop() {
        budget.tick()?;
        let end = writer.entries.len();
        match task {
            TraceTask::Show(item) => writer.show(item)?,
            TraceTask::EndShared(stretch, first, depth) => {
                writer
                    .shown
                    .entry(stretch)
                    .or_insert((first..end, writer.depth as isize - depth as isize));
            }
            TraceTask::EndRepeat(header) => {
                writer.value = writer.entries[header].after.clone();
                match &mut writer.entries[header].happening {
                    Happening::Repeat { length, .. } if end > header + 1 => {
                        *length = end - header - 1
                    }
                    _ => writer.entries.truncate(header),
                }
                writer.last_round_end = writer.entries.len();
            }
        }
    }
    Ok(writer.entries)
}

impl TraceWriter<'_> {
    fn show(&mut self, item: FoldedItem) -> Result<(), Stop> {
        let (before, depth) = (self.value.clone(), self.depth);
        let after =
            self.folder.effect(&item).and_then(|effect| effect.apply(&before)).unwrap_or_default();
        let (happening, nesting) = match item {
            FoldedItem::Step(terminal, _) => {
                let step = self.narrator.step(terminal);
                if let Some(earlier) = self.same_test(&step) {
                    if step.is_guess && !earlier.is_guess {
                        (earlier.is_guess, earlier.edge) = (true, step.edge);
                    }
                    earlier.bools.extend(step.bools);
                    earlier.codes.extend(step.codes);
                    return Ok(());
                }
                let nesting = step.nesting.into();
                (Happening::Step(step), nesting)
            }
            FoldedItem::Omitted(_) => {
                self.narrator.skip();
                (Happening::Omitted, 0)
            }
            FoldedItem::Shared(stretch) => match self.shown.get(&stretch) {
                Some((entries, nesting)) if entries.len() > SHOWN_AGAIN => {
                    (Happening::Again(entries.clone()), *nesting)
                }
                _ => {
                    self.then(
                        self.folder.contents(stretch)?,
                        TraceTask::EndShared(stretch, self.entries.len(), depth),
                    );
                    return Ok(());
                }
            },
            FoldedItem::Rounds(body, times) => {
                self.then(self.folder.round(&body)?, TraceTask::EndRepeat(self.entries.len()));
                self.entries.push(Entry {
                    happening: Happening::Repeat { times, length: 0 },
                    depth,
                    before,
                    after,
                });
                return Ok(());
            }
        };
        (self.value, self.depth) = (after.clone(), depth.saturating_add_signed(nesting));
        self.entries.push(Entry { happening, depth, before, after });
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

    fn then(&mut self, items: Vec<FoldedItem>, end: TraceTask) {
        self.tasks.push(end);
        self.tasks.extend(items.into_iter().rev().map(TraceTask::Show));
    }
}
