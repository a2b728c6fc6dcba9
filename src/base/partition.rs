//! Classes of ids that can be joined, as a union-find forest.

use super::ids::{Id, IdVec};

/// Each id leads to a lesser one of its class, and so at last to the least.
pub struct Partition<I>(IdVec<I, I>);

impl<I: Id + Ord> Partition<I> {
    /// The ids below `count`, each in a class of its own.
    pub fn new(count: usize) -> Partition<I> {
        Partition((0..count).map(I::new).collect())
    }

    /// The least id of a class.
    pub fn root(&mut self, mut id: I) -> I {
        while self.0[id] != id {
            self.0[id] = self.0[self.0[id]];
            id = self.0[id];
        }
        id
    }

    pub fn join(&mut self, first: I, second: I) {
        let (first, second) = (self.root(first), self.root(second));
        self.0[first.max(second)] = first.min(second);
    }
}
