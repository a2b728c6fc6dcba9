//! Where the values of the numeric names are, and the instructions that move them.

use smallvec::SmallVec;

use super::graph::PlacedMove;
use crate::base::int::Int;
use crate::model::system::Instruction;
use crate::read::lower::draft::Number;
use crate::read::syntax::tree::SlotId;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum NameHome {
    /// A value plus an offset. Levels count the saved copies from the oldest, then the current
    /// value.
    Held {
        level: usize,
        offset: Int,
    },
    Constant(Int),
    /// A `*` that nothing has read, so that it can still be chosen.
    Unread,
}

impl NameHome {
    pub fn shifted(&self, amount: &Int) -> NameHome {
        match self {
            NameHome::Held { level, offset } => {
                NameHome::Held { level: *level, offset: offset + amount }
            }
            NameHome::Constant(value) => NameHome::Constant(value + amount),
            NameHome::Unread => NameHome::Unread,
        }
    }

    fn level(&self) -> Option<usize> {
        if let NameHome::Held { level, .. } = self { Some(*level) } else { None }
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct NameLayout {
    /// The number of saved copies, which is also the level of the current value.
    pub copies: usize,
    /// In ascending order of the names.
    homes: SmallVec<[(SlotId, NameHome); 2]>,
    /// The step with the greatest bound on the height so far, which is probed right at the
    /// location.
    pub height: Option<usize>,
}

impl NameLayout {
    /// A name that has no home has no value that matters.
    pub fn home(&self, slot: SlotId) -> NameHome {
        self.homes.iter().find(|it| it.0 == slot).map_or(NameHome::Unread, |it| it.1.clone())
    }

    pub fn home_of(&self, number: &Number) -> NameHome {
        match number {
            Number::Constant(value) => NameHome::Constant(value.clone()),
            Number::Shifted(source, amount) => self.home(*source).shifted(amount),
            Number::Any | Number::Unset => NameHome::Unread,
        }
    }

    pub fn bind(&mut self, slot: SlotId, home: NameHome) {
        match self.homes.binary_search_by_key(&slot, |it| it.0) {
            Ok(place) => self.homes[place].1 = home,
            Err(place) => self.homes.insert(place, (slot, home)),
        }
    }

    pub fn bind_current(&mut self, slot: SlotId, offset: Int) {
        self.bind(slot, NameHome::Held { level: self.copies, offset });
    }

    pub fn keep(&mut self, is_needed: impl Fn(SlotId) -> bool) {
        self.homes.retain(|(slot, _)| is_needed(*slot));
    }

    pub fn at(&self, level: usize) -> impl Iterator<Item = SlotId> {
        self.homes.iter().filter(move |it| it.1.level() == Some(level)).map(|it| it.0)
    }

    /// The names that share the current value.
    pub fn sharers(&self) -> impl Iterator<Item = SlotId> {
        self.at(self.copies)
    }

    /// The names whose value is exactly the current one.
    pub fn holders(&self) -> impl Iterator<Item = SlotId> {
        let current = NameHome::Held { level: self.copies, offset: Int::ZERO };
        self.homes.iter().filter(move |it| it.1 == current).map(|it| it.0)
    }

    /// Keeps the names' values as `amount` is added to the current one.
    pub fn compensate(&mut self, amount: &Int) {
        for (_, home) in self.homes.iter_mut().filter(|it| it.1.level() == Some(self.copies)) {
            *home = home.shifted(&-amount);
        }
    }

    /// Drops the newest copies as far as no name is in them, but keeps the first `kept`.
    pub fn release(&mut self, kept: usize, moves: &mut Vec<PlacedMove>) {
        while self.copies > kept && self.at(self.copies - 1).next().is_none() {
            for (_, home) in &mut self.homes {
                if let NameHome::Held { level, .. } = home
                    && *level == self.copies
                {
                    *level -= 1;
                }
            }
            self.copies -= 1;
            moves.push(PlacedMove::Plain(Instruction::Release));
        }
    }

    /// Frees the current value to be changed, by saving it if any name shares it.
    pub fn vacate(&mut self, moves: &mut Vec<PlacedMove>) {
        self.release(0, moves);
        if self.sharers().next().is_some() {
            self.copies += 1;
            moves.push(PlacedMove::Plain(Instruction::Save));
        }
    }

    /// Makes a copy the newest one; or returns a name in a newer one.
    pub fn uncover(&mut self, level: usize, moves: &mut Vec<PlacedMove>) -> Result<(), SlotId> {
        if let Some(newer) = (level + 1..self.copies).rev().find_map(|it| self.at(it).next()) {
            return Err(newer);
        }
        self.release(level + 1, moves);
        Ok(())
    }

    /// Makes the value at a level, which is that of `slot`, the current one; or returns a name that
    /// would be lost.
    pub fn fetch(
        &mut self,
        slot: SlotId,
        level: usize,
        moves: &mut Vec<PlacedMove>,
    ) -> Result<(), SlotId> {
        if level == self.copies {
            return Ok(());
        }
        if let Some(sharer) = self.sharers().next() {
            return Err(sharer);
        }
        self.uncover(level, moves)?;
        self.copies -= 1;
        moves.extend([
            PlacedMove::Change(Instruction::Restore, slot, None),
            PlacedMove::Plain(Instruction::Release),
        ]);
        Ok(())
    }
}
