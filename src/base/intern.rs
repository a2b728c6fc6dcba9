//! Tables that give equal values one id, counting from zero in order of arrival.

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ids::{Id, IdVec};

#[derive(Clone, Debug)]
pub struct Interner<I, T>(IndexSet<T, FxBuildHasher>, PhantomData<I>);

impl<I: Id, T: Hash + Eq> Interner<I, T> {
    pub fn intern(&mut self, value: T) -> I {
        self.insert(value).0
    }

    /// The value's id, and whether it is new.
    pub fn insert(&mut self, value: T) -> (I, bool) {
        let (index, is_new) = self.0.insert_full(value);
        (I::new(index), is_new)
    }

    pub fn find(&self, value: &T) -> Option<I> {
        self.0.get_index_of(value).map(I::new)
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter()
    }

    pub fn into_values(self) -> IdVec<I, T> {
        self.0.into_iter().collect()
    }
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Interner(IndexSet::default(), PhantomData)
    }
}

impl<I: Id, T> Index<I> for Interner<I, T> {
    type Output = T;
    #[inline]
    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}

/// An interner of pairs whose owners mostly have one or two keys. Those are kept beside the
/// owner's id, which spares a large model the cache misses of hashing.
pub struct PairInterner<I, Owner, Key> {
    pairs: IdVec<I, (Owner, Key)>,
    near: Vec<[Option<(Key, I)>; 2]>,
    /// One table for each owner, so that work on one owner stays within the cache.
    far: FxHashMap<Owner, FxHashMap<Key, I>>,
}

impl<I: Id, Owner: Id + Hash + Eq, Key: Copy + Hash + Eq> PairInterner<I, Owner, Key> {
    #[inline]
    pub fn intern(&mut self, owner: Owner, key: Key) -> I {
        if self.near.len() <= owner.index() {
            self.near.resize(owner.index() + 1, [None; 2]);
        }
        let mut add = || self.pairs.push((owner, key));
        match self.near[owner.index()]
            .iter_mut()
            .find(|slot| slot.is_none_or(|(own, _)| own == key))
        {
            Some(slot) => slot.get_or_insert_with(|| (key, add())).1,
            None => *self.far.entry(owner).or_default().entry(key).or_insert_with(add),
        }
    }

    #[inline]
    pub fn find(&self, owner: Owner, key: Key) -> Option<I> {
        match self
            .near
            .get(owner.index())?
            .iter()
            .find(|slot| slot.is_none_or(|(own, _)| own == key))
        {
            Some(slot) => slot.map(|(_, id)| id),
            None => self.far.get(&owner)?.get(&key).copied(),
        }
    }

    pub fn pairs(&self) -> &IdVec<I, (Owner, Key)> {
        &self.pairs
    }

    pub fn into_pairs(self) -> IdVec<I, (Owner, Key)> {
        self.pairs
    }
}

impl<I, Owner, Key> Default for PairInterner<I, Owner, Key> {
    fn default() -> Self {
        PairInterner { pairs: IdVec::default(), near: Vec::new(), far: FxHashMap::default() }
    }
}

impl<I: Id, Owner, Key> Index<I> for PairInterner<I, Owner, Key> {
    type Output = (Owner, Key);
    #[inline]
    fn index(&self, id: I) -> &(Owner, Key) {
        &self.pairs[id]
    }
}
