//! Worklists that are gone through in rounds, each in order, so that memory is read in order too.

use super::ids::{Id, IdVec};

/// Hands out each round from its greatest id to its least, without repeats.
pub struct Rounds<I> {
    this: Vec<I>,
    next: Vec<I>,
}

impl<I: Copy + Ord> Rounds<I> {
    /// Adds an id to the next round.
    pub fn push(&mut self, id: I) {
        self.next.push(id);
    }

    pub fn pop(&mut self) -> Option<I> {
        if self.this.is_empty() {
            std::mem::swap(&mut self.this, &mut self.next);
            self.this.sort_unstable();
            self.this.dedup();
        }
        self.this.pop()
    }
}

impl<I> Default for Rounds<I> {
    fn default() -> Self {
        Rounds { this: Vec::new(), next: Vec::new() }
    }
}

/// Rounds in which an id that is waiting already does not wait a second time.
pub struct Pending<I> {
    rounds: Rounds<I>,
    is_waiting: IdVec<I, bool>,
}

impl<I: Id + Ord> Pending<I> {
    /// Every id below `count`.
    pub fn all(count: usize) -> Pending<I> {
        let is_waiting = IdVec::filled(count, true);
        Pending {
            rounds: Rounds { this: is_waiting.ids().collect(), next: Vec::new() },
            is_waiting,
        }
    }

    pub fn extend(&mut self, ids: &[I]) {
        for &id in ids {
            if !std::mem::replace(&mut self.is_waiting[id], true) {
                self.rounds.push(id);
            }
        }
    }

    pub fn pop(&mut self) -> Option<I> {
        self.rounds.pop().inspect(|&id| self.is_waiting[id] = false)
    }
}
