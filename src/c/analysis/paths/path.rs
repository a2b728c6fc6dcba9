//! A variable, and the hops that lead from it to an object.

use smallvec::SmallVec;

use crate::c::analysis::addresses::Outline;
use crate::c::program::{Home, Program, VariableId};

/// A longer path is not followed, so that a walk down a list has an end.
const MOST_HOPS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hop {
    Deref,
    Field(VariableId),
    /// To an element of an array. The rest tells the arrays apart that begin at one address, as
    /// `grid` and `grid[0]` do.
    Index(i128, Outline, u8),
    /// To some other place in the same memory, as by an unknown index.
    Anywhere,
}

/// A step that moves by no bytes, to the first member or element, is left out. So a cast between a
/// struct and its first member changes no path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path {
    pub root: VariableId,
    pub hops: SmallVec<[Hop; 4]>,
}

impl Path {
    pub fn new(root: VariableId) -> Path {
        Path { root, hops: SmallVec::new() }
    }

    pub fn then(mut self, hop: Hop) -> Path {
        // What a bare pointer leads to has no name, so nothing would notice that it changes.
        let is_unnamed = hop == Hop::Deref && self.is_exact() && self.cell().is_none();
        if is_unnamed || self.hops.len() == MOST_HOPS {
            self.hops.extend([Hop::Deref, Hop::Anywhere]);
        } else if self.hops.len() < MOST_HOPS && !matches!(hop, Hop::Index(0, ..)) {
            self.hops.push(hop);
        }
        self
    }

    pub fn field(self, program: &Program, field: VariableId) -> Path {
        let variable = &program.variables[field];
        let is_first = matches!(variable.home, Home::Field(_, 0)) || program.is_in_union(field);
        if is_first && variable.of.element().record().is_some() {
            self
        } else {
            self.then(Hop::Field(field))
        }
    }

    pub fn joined(self, hops: &[Hop]) -> Path {
        hops.iter().fold(self, |path, &hop| path.then(hop))
    }

    /// Whether it names one object.
    pub fn is_exact(&self) -> bool {
        !self.hops.contains(&Hop::Anywhere)
    }

    pub fn derefs(&self) -> usize {
        self.hops.iter().filter(|&&hop| hop == Hop::Deref).count()
    }

    /// The hops up to its last pointer, and those within the object that this points to.
    pub fn split(&self) -> (&[Hop], &[Hop]) {
        self.hops
            .split_at(self.hops.iter().rposition(|&hop| hop == Hop::Deref).map_or(0, |it| it + 1))
    }

    /// The variable or field that it ends in; `None` behind a bare pointer.
    pub fn cell(&self) -> Option<VariableId> {
        match self.hops.iter().rfind(|hop| matches!(hop, Hop::Deref | Hop::Field(_))) {
            Some(Hop::Field(field)) => Some(*field),
            Some(_) => None,
            None => Some(self.root),
        }
    }

    /// The paths of the pointers on its way, each with its variable or field.
    pub fn pointers(&self) -> impl Iterator<Item = (Path, VariableId)> {
        let ends = (0..self.hops.len()).filter(|&end| self.hops[end] == Hop::Deref);
        let paths = ends.map(|end| Path { root: self.root, hops: self.hops[..end].into() });
        paths.filter_map(|path| path.cell().map(|cell| (path, cell)))
    }

    /// Whether each pointer on its way is a variable or a field, so that a change of it is seen.
    pub fn names_its_pointers(&self) -> bool {
        self.hops.len() <= MOST_HOPS && self.pointers().count() == self.derefs()
    }

    /// False if a cast leads out of a part again, as `((struct node *)&node.kind)->next` does.
    pub(super) fn keeps_types(&self, program: &Program) -> bool {
        self.hops.windows(2).all(|pair| match *pair {
            [Hop::Field(part), Hop::Field(inner)] => {
                program.contains(&program.variables[part].of, inner)
            }
            [Hop::Index(_, outer, rank), Hop::Index(_, inner, less)] => {
                outer != inner || less < rank
            }
            _ => true,
        })
    }

    /// The hops that lead on from another path to this one.
    pub fn beyond(&self, start: &Path) -> Option<&[Hop]> {
        self.hops.strip_prefix(&start.hops[..]).filter(|_| self.root == start.root)
    }
}
