//! Heads: a control point with all that the next step depends on, but for the integer.

use super::state::{State, Top};
use crate::base::ids::{Id, id};
use crate::base::intern::Interner;
use crate::model::system::{PointId, System};
use crate::model::valuation::Valuation;

id!(
    /// A valuation in 32 bits.
    pub ValuationId
);
id!(StoredId);

/// What is known besides the control point: a program's variables, or a machine's top symbol.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Store {
    Values(ValuationId),
    Top(Top),
}

pub type Head = (PointId, Store);

/// Ids from here on are those of stored valuations. Each one below is its valuation's own bits.
const FIRST_STORED: usize = 1 << 31;

/// Gives valuations ids. Most have few variables, and need no table.
#[derive(Default)]
pub struct Valuations(Interner<StoredId, Valuation>);

impl Valuations {
    #[inline]
    pub fn store(&mut self, valuation: Valuation) -> Store {
        Store::Values(ValuationId::new(match valuation.packed() {
            Some(bits) => bits as usize,
            None => FIRST_STORED + self.0.intern(valuation).index(),
        }))
    }

    #[inline]
    pub fn head(&mut self, system: &System, state: State) -> Head {
        let is_machine = system.is_machine();
        (state.point, if is_machine { Store::Top(state.top) } else { self.store(state.values) })
    }

    #[inline]
    pub fn state(&self, (point, store): Head) -> State {
        let top = if let Store::Top(top) = store { top } else { Top::Empty };
        State { point, values: self.get(store), top }
    }

    /// A machine's store has no values.
    #[inline]
    pub fn get(&self, store: Store) -> Valuation {
        let Store::Values(id) = store else { return Valuation::default() };
        match id.index().checked_sub(FIRST_STORED) {
            Some(stored) => self.0[StoredId::new(stored)].clone(),
            None => Valuation::unpacked(id.index() as u32),
        }
    }
}
