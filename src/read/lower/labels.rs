//! The places that a jump may go to, and the locals that are in scope at each.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::draft::Leg;
use crate::base::ids::{IdVec, id};
use crate::base::int::Int;
use crate::model::source::Span;
use crate::model::system::PointId;
use crate::read::syntax::tree::{Name, SlotId};

id!(
    /// A declared local, which stands for all locals that are in scope right after it.
    pub LocalId
);

/// A label or a case.
#[derive(Clone, Copy)]
pub struct Entrance {
    pub point: PointId,
    pub span: Span,
    pub newest_local: Option<LocalId>,
}

/// How the body of a loop or a `switch` is left, other than at its end.
#[derive(Clone, Copy, Default)]
pub struct Left {
    pub by_break: bool,
    pub by_continue: bool,
}

/// A loop or a `switch` around the statement at hand.
pub struct Breakable {
    /// Where `continue` goes; `None` for a `switch`.
    pub next: Option<PointId>,
    pub end: PointId,
    pub left: Left,
}

#[derive(Default)]
pub struct Cases {
    pub values: IndexMap<Int, Entrance, FxBuildHasher>,
    pub default: Option<Entrance>,
}

#[derive(Default)]
pub struct Jumps<'s> {
    pub newest_local: Option<LocalId>,
    /// Each local, and the newest one in whose scope it is declared.
    locals: IdVec<LocalId, (SlotId, Option<LocalId>)>,
    pub enclosures: Vec<Breakable>,
    pub switches: Vec<Cases>,
    pub labels: FxHashMap<&'s str, Entrance>,
    pub gotos: Vec<(Name<'s>, Leg, Option<LocalId>)>,
    /// The labels and cases so far through which a statement can be entered from outside.
    pub entrances: usize,
}

impl Jumps<'_> {
    pub fn declare(&mut self, slot: SlotId) {
        self.newest_local = Some(self.locals.push((slot, self.newest_local)));
    }

    pub fn entrance(&mut self, place: Leg) -> Entrance {
        self.entrances += 1;
        Entrance { point: place.from, span: place.span, newest_local: self.newest_local }
    }

    /// The locals that are in scope after `to`, but not after `from`.
    pub fn entered(&self, mut from: Option<LocalId>, mut to: Option<LocalId>) -> Vec<SlotId> {
        let mut entered = Vec::new();
        while let Some(local) = from.max(to).filter(|_| from != to) {
            let (slot, outer) = self.locals[local];
            if to == Some(local) {
                entered.push(slot);
                to = outer;
            } else {
                from = outer;
            }
        }
        entered
    }
}
