//! What names mean in nested scopes.

use crate::base::ids::Id;
use crate::c::text::Spelling;

/// A meaning, if there is one, with the depth of the scope that gives it.
type Scoped<T> = Option<(T, usize)>;

pub struct Scopes<T> {
    /// The innermost meaning of each spelling.
    visible: Vec<Scoped<T>>,
    /// What each binding hides, with the depth of that binding.
    hidden: Vec<(Spelling, usize, Scoped<T>)>,
    depth: usize,
}

impl<T> Default for Scopes<T> {
    fn default() -> Scopes<T> {
        Scopes { visible: Vec::new(), hidden: Vec::new(), depth: 0 }
    }
}

impl<T> Scopes<T> {
    /// Zero for the scope of the file.
    pub fn depth(&self) -> usize {
        self.depth
    }

    pub fn open(&mut self) {
        self.depth += 1;
    }

    pub fn close(&mut self) {
        while let Some((name, _, outer)) = self.hidden.pop_if(|it| it.1 == self.depth) {
            self.visible[name.index()] = outer;
        }
        self.depth -= 1;
    }

    pub fn bind(&mut self, name: Spelling, meaning: T) {
        if self.visible.len() <= name.index() {
            self.visible.resize_with(name.index() + 1, || None);
        }
        let outer = self.visible[name.index()].replace((meaning, self.depth));
        if self.depth > 0 {
            self.hidden.push((name, self.depth, outer));
        }
    }

    pub fn get(&self, name: Spelling) -> Option<&T> {
        self.visible.get(name.index())?.as_ref().map(|it| &it.0)
    }

    /// The depth of the scope that declares a name.
    pub fn depth_of(&self, name: Spelling) -> Option<usize> {
        self.visible.get(name.index())?.as_ref().map(|it| it.1)
    }
}
