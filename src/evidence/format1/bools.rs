//! Valuations of the bools, and sets of bools, as bit vectors.

use crate::base::ids::{Id, id};
use crate::base::intern::Interner;
use crate::model::condition::{Condition, VariableId};
use crate::read::resolve::scope::Global;

/// What is known of one bool.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Truth {
    False = 0,
    True = 1,
    /// A global that starts as `*` and has not been read. Choosing late saves states.
    Undecided = 2,
    /// In a set, a member. In a replay, a value that no run may read.
    Marked = 3,
}

impl From<bool> for Truth {
    fn from(value: bool) -> Truth {
        if value { Truth::True } else { Truth::False }
    }
}

/// Two bits for each bool. Most models need only the first word, and then nothing allocates.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bools {
    first: u64,
    /// Never empty, and without trailing zero words.
    rest: Option<Box<[u64]>>,
}

impl Bools {
    pub fn initial(globals: &[Global]) -> Bools {
        let mut bools = Bools::default();
        for (index, global) in globals.iter().enumerate() {
            bools.set(VariableId::new(index), global.initial.map_or(Truth::Undecided, Truth::from));
        }
        bools
    }

    /// The set of the given bools.
    pub fn of(variables: impl IntoIterator<Item = VariableId>) -> Bools {
        let mut set = Bools::default();
        variables.into_iter().for_each(|variable| set.set(variable, Truth::Marked));
        set
    }

    /// The set of the bools that a condition names.
    pub fn read_by(condition: &Condition) -> Bools {
        let mut set = Bools::default();
        condition.walk(&mut |part| {
            if let Condition::Variable(variable) = part {
                set.set(*variable, Truth::Marked);
            }
        });
        set
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        match index.checked_sub(1) {
            None => self.first,
            Some(index) => {
                self.rest.as_ref().and_then(|rest| rest.get(index)).copied().unwrap_or(0)
            }
        }
    }

    fn word_count(&self) -> usize {
        1 + self.rest.as_ref().map_or(0, |rest| rest.len())
    }

    /// Replaces the words after the first, up to `count` in all.
    #[cold]
    fn rewrite_rest(&mut self, count: usize, word: impl Fn(&Bools, usize) -> u64) -> bool {
        let mut rest: Vec<u64> = (1..count).map(|index| word(self, index)).collect();
        while rest.pop_if(|last| *last == 0).is_some() {}
        let rest = (!rest.is_empty()).then(|| rest.into());
        std::mem::replace(&mut self.rest, rest) != self.rest
    }

    /// Combines the two word by word. Returns whether that changed anything.
    #[inline]
    fn combine(&mut self, other: &Bools, operation: impl Fn(u64, u64) -> u64) -> bool {
        let first = operation(self.first, other.first);
        let has_changed = std::mem::replace(&mut self.first, first) != first;
        if self.rest.is_none() && other.rest.is_none() {
            return has_changed;
        }
        let count = self.word_count().max(other.word_count());
        self.rewrite_rest(count, |own, index| operation(own.word(index), other.word(index)))
            || has_changed
    }

    #[inline]
    pub fn get(&self, variable: VariableId) -> Truth {
        let bits = (self.word(variable.index() / 32) >> (variable.index() % 32 * 2)) & 3;
        [Truth::False, Truth::True, Truth::Undecided, Truth::Marked][bits as usize]
    }

    pub fn value(&self, variable: VariableId) -> Option<bool> {
        Some(self.get(variable))
            .filter(|truth| matches!(truth, Truth::False | Truth::True))
            .map(|truth| truth == Truth::True)
    }

    pub fn contains(&self, variable: VariableId) -> bool {
        self.get(variable) == Truth::Marked
    }

    pub fn members(&self) -> impl Iterator<Item = VariableId> {
        (0..32 * self.word_count()).map(VariableId::new).filter(|&variable| self.contains(variable))
    }

    #[inline]
    pub fn set(&mut self, variable: VariableId, truth: Truth) {
        let (place, shift) = (variable.index() / 32, variable.index() % 32 * 2);
        let changed = (self.word(place) & !(3 << shift)) | ((truth as u64) << shift);
        match (place.checked_sub(1), &mut self.rest) {
            (None, _) => self.first = changed,
            (Some(index), Some(rest)) if index < rest.len() && changed != 0 => {
                rest[index] = changed
            }
            _ => {
                let count = self.word_count().max(place + 1);
                self.rewrite_rest(
                    count,
                    |own, index| if index == place { changed } else { own.word(index) },
                );
            }
        }
    }

    /// The part within a set.
    #[inline]
    pub fn only(mut self, set: &Bools) -> Bools {
        self.combine(set, |word, mask| word & mask);
        self
    }

    /// The part outside a set.
    #[inline]
    pub fn without(mut self, set: &Bools) -> Bools {
        self.combine(set, |word, mask| word & !mask);
        self
    }

    /// Adds a set, or a valuation of other bools. Returns whether that changed anything.
    #[inline]
    pub fn merge(&mut self, other: &Bools) -> bool {
        self.combine(other, |word, more| word | more)
    }
}

id!(
    /// A valuation in 32 bits.
    pub BoolsId
);
id!(StoredId);

/// Ids from here on are those of stored valuations. Each one below is its valuation's own bits.
const FIRST_STORED: usize = 1 << 31;

/// Blocks of ones and zeros that alternate, each twice as long as those before.
const STRIPES: [u64; 6] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

/// Gives valuations ids. Most have few bools, all decided, and need no table.
#[derive(Default)]
pub struct Valuations(Interner<StoredId, Bools>);

impl Valuations {
    #[inline]
    pub fn intern(&mut self, bools: Bools) -> BoolsId {
        let word = bools.first;
        if bools.rest.is_some() || word & !(STRIPES[0] >> 2) != 0 {
            return BoolsId::new(FIRST_STORED + self.0.intern(bools).index());
        }
        BoolsId::new(
            (0..5).fold(word, |bits, round| (bits | bits >> (1 << round)) & STRIPES[round + 1])
                as usize,
        )
    }

    #[inline]
    pub fn get(&self, id: BoolsId) -> Bools {
        if let Some(stored) = id.index().checked_sub(FIRST_STORED) {
            return self.0[StoredId::new(stored)].clone();
        }
        let word = (0..5)
            .rev()
            .fold(id.index() as u64, |bits, round| (bits | bits << (1 << round)) & STRIPES[round]);
        Bools { first: word, rest: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_valuation_comes_back_from_its_id() {
        let (mut random, mut valuations) = (fastrand::Rng::with_seed(1), Valuations::default());
        for count in (0..70).cycle().take(2000) {
            let (mut bools, kinds) = (Bools::default(), random.usize(2..=3));
            for index in 0..count {
                let truth = [Truth::False, Truth::True, Truth::Undecided][random.usize(..kinds)];
                bools.set(VariableId::new(index), truth);
            }
            let id = valuations.intern(bools.clone());
            assert_eq!(valuations.get(id), bools);
        }
    }
}
