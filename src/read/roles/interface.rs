//! The names that enter or leave a procedure, which must all be one value up to constants.

use super::layout::{NameHome, NameLayout};
use super::liveness::Names;
use super::steps::GivenNumber;
use super::transfer::{NameClash, StepTransfer, conflict};
use crate::base::int::Int;
use crate::model::system::{Instruction, PointId};
use crate::read::lower::draft::Number;
use crate::read::syntax::problem::Clash;
use crate::read::syntax::tree::SlotId;

/// The names that enter or leave a procedure, each with its offset from the current value.
type Interface = Vec<(SlotId, Int)>;

/// A call that waits to learn how its callee returns.
pub struct Waiting {
    pub step: usize,
    /// Where the call's edge ends.
    pub point: PointId,
    pub layout: NameLayout,
    /// Whether the newest copy was saved for this call.
    pub has_saved: bool,
}

/// How a procedure is entered and left. The first call and the first return fix that.
#[derive(Default)]
pub struct Crossings {
    pub entry: Option<Interface>,
    pub exit: Option<Interface>,
    pub waiting: Vec<Waiting>,
}

/// Checks that some values are one value, up to the offsets of an interface.
fn agree(homes: &[(SlotId, NameHome)], interface: &mut Option<Interface>) -> Result<(), NameClash> {
    let mut offsets = Interface::new();
    for (index, (receiver, home)) in homes.iter().enumerate() {
        let offset = match (&homes[0].1, home) {
            _ if index == 0 => Some(Int::ZERO),
            (NameHome::Constant(first), NameHome::Constant(value)) => Some(value - first),
            (
                NameHome::Held { level: first_level, offset: first },
                NameHome::Held { level, offset },
            ) => (level == first_level).then(|| offset - first),
            _ => None,
        };
        let fits = |offset: &Int| interface.as_ref().is_none_or(|fixed| fixed[index].1 == *offset);
        let conflict = || conflict(Clash::Passed, *receiver)(homes[0].0);
        offsets.push((*receiver, offset.filter(fits).ok_or_else(conflict)?));
    }
    interface.get_or_insert(offsets);
    Ok(())
}

impl StepTransfer<'_> {
    /// Hands over the `needed` names, and saves those that `stay`. Each has its own value, unless
    /// it is `given` one. The current value becomes that of the principal, or else of the first.
    pub fn hand_over(
        &mut self,
        needed: &Names,
        given: &[GivenNumber],
        stays: impl Fn(SlotId) -> bool,
        interface: &mut Option<Interface>,
    ) -> Result<(), NameClash> {
        let given = |slot| given.iter().find(|it| it.receiver == slot);
        let number =
            |slot| given(slot).map_or(Number::Shifted(slot, Int::ZERO), |it| it.number.clone());
        let mut values: Vec<_> = needed.iter().map(|slot| (slot, number(slot))).collect();
        values.sort_by_key(|(slot, _)| Some(*slot) != self.plan.roles.principal);
        let sources = || values.iter().filter_map(|(_, number)| number.source());
        self.layout.keep(|slot| stays(slot) || sources().any(|source| source == slot));
        sources().for_each(|source| self.read(source));
        let homes: Vec<_> = values.iter().map(|it| (it.0, self.layout.home_of(&it.1))).collect();
        agree(&homes, interface)?;
        self.layout.keep(stays);
        let first = homes.into_iter().next();
        if let (Some((_, NameHome::Held { level, .. })), Some(source)) = (&first, sources().next())
        {
            self.fetch(source, *level)?;
        }
        self.layout.vacate(&mut self.moves);
        let Some((receiver, home)) = first else { return Ok(()) };
        let instruction = match home {
            NameHome::Held { offset, .. } if offset.is_zero() => return Ok(()),
            NameHome::Held { offset, .. } => Instruction::Add(offset),
            NameHome::Constant(value) => Instruction::Set(value),
            NameHome::Unread => Instruction::Choose,
        };
        self.change(instruction, receiver, given(receiver).map(|it| it.span));
        Ok(())
    }
}
