//! A worklist that is gone through in rounds, each in order, so that memory is read in order too.

/// Hands out each round from its greatest id to its least, without repeats.
pub struct Rounds<I> {
    this: Vec<I>,
    next: Vec<I>,
}

impl<I: Copy + Ord> Rounds<I> {
    pub fn of(ids: impl Iterator<Item = I>) -> Rounds<I> {
        Rounds { this: Vec::new(), next: ids.collect() }
    }

    pub fn extend<'a>(&mut self, ids: impl IntoIterator<Item = &'a I>)
    where
        I: 'a,
    {
        self.next.extend(ids);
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
