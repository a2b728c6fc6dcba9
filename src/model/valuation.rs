//! Partial valuations and sets of the variables that one procedure sees, as bit vectors.

use super::variable::ValueId;
use crate::base::ids::Id;

/// The bits of one variable. Globals come first; locals of different procedures share bits.
#[derive(Clone, Copy, Default)]
pub struct BitField {
    offset: u32,
    width: u32,
}

impl BitField {
    /// The field after this one, within one word, for `count` values and the lack of one.
    pub fn next(self, count: usize) -> BitField {
        let (offset, width) = (self.offset + self.width, count.max(1).ilog2() + 1);
        let fits = offset % 64 + width <= 64;
        BitField { offset: if fits { offset } else { offset.next_multiple_of(64) }, width }
    }

    fn ones(self) -> u64 {
        (1 << self.width) - 1
    }
}

/// Most models need only the first word, and then nothing allocates.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Bits {
    first: u64,
    /// Never empty, and without trailing zero words.
    rest: Option<Box<[u64]>>,
}

impl Bits {
    #[inline]
    fn word(&self, index: usize) -> u64 {
        match (index.checked_sub(1), &self.rest) {
            (None, _) => self.first,
            (Some(index), Some(rest)) => rest.get(index).copied().unwrap_or(0),
            (Some(_), None) => 0,
        }
    }

    fn word_count(&self) -> usize {
        1 + self.rest.as_ref().map_or(0, |rest| rest.len())
    }

    /// Replaces the words after the first, up to `count` in all. Returns whether any changed.
    #[cold]
    fn rewrite_rest(&mut self, count: usize, word: impl Fn(&Bits, usize) -> u64) -> bool {
        if (1..count).all(|index| word(self, index) == self.word(index)) {
            return false;
        }
        let used = (1..count).rfind(|&index| word(self, index) != 0);
        self.rest = used.map(|last| (1..=last).map(|index| word(self, index)).collect());
        true
    }

    /// Combines the two word by word. Returns whether that changed anything.
    #[inline]
    fn combine(&mut self, other: &Bits, operation: impl Fn(u64, u64) -> u64) -> bool {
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
    fn get(&self, field: BitField) -> u64 {
        (self.word(field.offset as usize / 64) >> (field.offset % 64)) & field.ones()
    }

    #[inline]
    fn set(&mut self, field: BitField, bits: u64) {
        let (place, shift) = (field.offset as usize / 64, field.offset % 64);
        let changed = (self.word(place) & !(field.ones() << shift)) | (bits << shift);
        if place == 0 {
            self.first = changed;
            return;
        }
        let count = self.word_count().max(place + 1);
        self.rewrite_rest(count, |own, at| if at == place { changed } else { own.word(at) });
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct VariableSet(Bits);

impl VariableSet {
    pub fn of(fields: impl IntoIterator<Item = BitField>) -> VariableSet {
        let mut set = VariableSet::default();
        fields.into_iter().for_each(|field| set.insert(field));
        set
    }

    #[inline]
    pub fn contains(&self, field: BitField) -> bool {
        self.0.get(field) != 0
    }

    pub fn insert(&mut self, field: BitField) {
        self.0.set(field, field.ones());
    }

    pub fn remove(&mut self, field: BitField) {
        self.0.set(field, 0);
    }

    /// Returns whether that added anything.
    #[inline]
    pub fn add(&mut self, other: &VariableSet) -> bool {
        self.0.combine(&other.0, |word, more| word | more)
    }

    #[inline]
    pub fn only(self, set: &VariableSet) -> VariableSet {
        VariableSet(Valuation(self.0).only(set).0)
    }

    #[inline]
    pub fn without(self, set: &VariableSet) -> VariableSet {
        VariableSet(Valuation(self.0).without(set).0)
    }
}

/// Values for some variables.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Valuation(Bits);

impl Valuation {
    #[inline]
    pub fn get(&self, field: BitField) -> Option<ValueId> {
        (self.0.get(field) as usize).checked_sub(1).map(ValueId::new)
    }

    #[inline]
    pub fn set(&mut self, field: BitField, value: Option<ValueId>) {
        self.0.set(field, value.map_or(0, |value| value.index() as u64 + 1));
    }

    #[inline]
    pub fn only(mut self, set: &VariableSet) -> Valuation {
        self.0.combine(&set.0, |word, mask| word & mask);
        self
    }

    #[inline]
    pub fn without(mut self, set: &VariableSet) -> Valuation {
        self.0.combine(&set.0, |word, mask| word & !mask);
        self
    }

    /// Adds values that contradict none of its own.
    #[inline]
    pub fn add(&mut self, other: &Valuation) {
        self.0.combine(&other.0, |word, more| word | more);
    }

    /// Its bits, if they fit in 31.
    #[inline]
    pub fn packed(&self) -> Option<u32> {
        (self.0.rest.is_none() && self.0.first >> 31 == 0).then_some(self.0.first as u32)
    }

    #[inline]
    pub fn unpacked(bits: u32) -> Valuation {
        Valuation(Bits { first: bits.into(), rest: None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_of_any_width_keep_their_values_apart() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in (0..70).cycle().take(500) {
            let (mut field, mut valuation) = (BitField::default(), Valuation::default());
            let mut expected = Vec::new();
            for _ in 0..count {
                let values = random.usize(1..40);
                field = field.next(values);
                let value = random.bool().then(|| ValueId::new(random.usize(..values)));
                valuation.set(field, Some(ValueId::new(values - 1)));
                valuation.set(field, value);
                expected.push((field, value, random.bool()));
            }
            let set = VariableSet::of(expected.iter().filter(|it| it.2).map(|it| it.0));
            let (mut inside, outside) =
                (valuation.clone().only(&set), valuation.clone().without(&set));
            for &(field, value, is_member) in &expected {
                assert_eq!(valuation.get(field), value);
                assert_eq!(set.contains(field), is_member);
                assert_eq!(inside.get(field), value.filter(|_| is_member));
            }
            inside.add(&outside);
            assert_eq!(inside, valuation);
        }
    }
}
