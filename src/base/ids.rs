//! Newtype ids, and the vectors that they index.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

pub trait Id: Copy {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares an id. Memory runs out long before 32 bits do.
macro_rules! id {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        $visibility struct $name(u32);

        impl $crate::base::ids::Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                $name(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use id;

/// A vector indexed by one kind of id.
#[derive(Clone, Debug)]
pub struct IdVec<I, T>(Vec<T>, PhantomData<I>);

impl<I: Id, T> IdVec<I, T> {
    pub fn filled(length: usize, value: T) -> Self
    where
        T: Clone,
    {
        IdVec(vec![value; length], PhantomData)
    }

    pub fn push(&mut self, value: T) -> I {
        self.0.push(value);
        I::new(self.0.len() - 1)
    }

    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    pub fn get(&self, id: I) -> Option<&T> {
        self.0.get(id.index())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The id that the next push returns.
    pub fn next_id(&self) -> I {
        I::new(self.0.len())
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + use<I, T> {
        (0..self.0.len()).map(I::new)
    }

    pub fn values(&self) -> std::slice::Iter<'_, T> {
        self.0.iter()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (I, &T)> {
        self.0.iter().enumerate().map(|(index, value)| (I::new(index), value))
    }
}

impl<I, T> Default for IdVec<I, T> {
    fn default() -> Self {
        IdVec(Vec::new(), PhantomData)
    }
}

impl<I, T> IntoIterator for IdVec<I, T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;
    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<I, T> FromIterator<T> for IdVec<I, T> {
    fn from_iter<Values: IntoIterator<Item = T>>(values: Values) -> Self {
        IdVec(values.into_iter().collect(), PhantomData)
    }
}

impl<I: Id, T> Index<I> for IdVec<I, T> {
    type Output = T;
    #[inline]
    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for IdVec<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.index()]
    }
}

/// A fixed list of values for each id, all in one allocation.
#[derive(Clone, Debug)]
pub struct Groups<I, T> {
    starts: Vec<u32>,
    values: Vec<T>,
    key: PhantomData<I>,
}

impl<I: Id, T: Copy> Groups<I, T> {
    /// Groups the pairs by id, keeping their order. `pairs` is gone through twice.
    pub fn new<Pairs: Iterator<Item = (I, T)>>(count: usize, pairs: impl Fn() -> Pairs) -> Self {
        let mut starts = vec![0u32; count + 2];
        let mut filler = None;
        pairs().for_each(|(key, value)| {
            starts[key.index() + 2] += 1;
            filler = Some(value);
        });
        for index in 2..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut values = filler.map_or(Vec::new(), |value| vec![value; starts[count + 1] as usize]);
        pairs().for_each(|(key, value)| {
            let slot = &mut starts[key.index() + 1];
            values[*slot as usize] = value;
            *slot += 1;
        });
        starts.pop();
        Groups { starts, values, key: PhantomData }
    }
}

impl<I: Id, T> Groups<I, T> {
    /// Adds the list of the next id.
    pub fn push(&mut self, group: impl IntoIterator<Item = T>) -> I {
        self.values.extend(group);
        self.starts.push(self.values.len() as u32);
        I::new(self.len() - 1)
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + use<I, T> {
        (0..self.len()).map(I::new)
    }
}

impl<I, T> Default for Groups<I, T> {
    fn default() -> Self {
        Groups { starts: vec![0], values: Vec::new(), key: PhantomData }
    }
}

impl<I: Id, T> Index<I> for Groups<I, T> {
    type Output = [T];
    #[inline]
    fn index(&self, id: I) -> &[T] {
        &self.values[self.starts[id.index()] as usize..self.starts[id.index() + 1] as usize]
    }
}

/// A growing list of values for each id, newest first, all in one allocation.
pub struct Lists<I, T> {
    /// One more than the index of each id's newest cell; zero for none.
    newest: Vec<u32>,
    cells: Vec<(T, u32)>,
    key: PhantomData<I>,
}

impl<I: Id, T> Lists<I, T> {
    pub fn add(&mut self, key: I, value: T) {
        if self.newest.len() <= key.index() {
            self.newest.resize(key.index() + 1, 0);
        }
        self.cells.push((value, self.newest[key.index()]));
        self.newest[key.index()] = self.cells.len() as u32;
    }

    pub fn of(&self, key: I) -> impl Iterator<Item = &T> {
        let mut cursor = self.newest.get(key.index()).copied().unwrap_or(0);
        std::iter::from_fn(move || {
            let (value, older) = &self.cells[cursor.checked_sub(1)? as usize];
            cursor = *older;
            Some(value)
        })
    }
}

impl<I, T> Default for Lists<I, T> {
    fn default() -> Self {
        Lists { newest: Vec::new(), cells: Vec::new(), key: PhantomData }
    }
}
