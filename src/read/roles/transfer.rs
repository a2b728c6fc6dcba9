//! The instructions for one step, given where the numeric names are before it.

use super::classes::Roles;
use super::layout::{Home, Layout};
use super::liveness::Names;
use super::steps::{Caption, Conditions};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::condition::{Condition, Criterion};
use crate::model::effect::Domain;
use crate::model::system::{Instruction, Measure, Role};
use crate::read::lower::draft::Number;
use crate::read::resolve::formula::{Atom, Quantity};
use crate::read::resolve::scope::Scope;
use crate::read::syntax::problem::Clash;
use crate::read::syntax::tree::{SlotId, Type};

/// Two names that cannot both have their values.
pub struct Conflict {
    pub clash: Clash,
    /// The one that the step needs.
    pub wanted: SlotId,
    pub other: SlotId,
}

fn conflict(clash: Clash, wanted: SlotId) -> impl Fn(SlotId) -> Conflict {
    move |other| Conflict { clash, wanted, other }
}

/// The names that enter or leave a procedure, each with its offset from the current value.
pub type Interface = Vec<(SlotId, Int)>;

pub struct Transfer<'a> {
    pub roles: &'a Roles,
    pub scope: &'a Scope<'a>,
    pub conditions: &'a mut Conditions,
    pub domain: Domain,
    pub layout: Layout,
    pub out: Vec<Instruction>,
    /// The name for which the current value was last changed.
    pub holder: Option<SlotId>,
    /// Whether the current value may fall below zero on behalf of an `int`.
    pub may_be_negative: bool,
}

impl Transfer<'_> {
    fn is_counter(&self, slot: SlotId) -> bool {
        self.scope.slots[slot].kind == Type::Counter
    }

    /// An `Add`, a `Set` or a `Choose` that gives `slot` its value.
    fn change(&mut self, slot: SlotId, instruction: Instruction) {
        let may_fall = match &instruction {
            Instruction::Add(amount) | Instruction::Set(amount) => amount.is_negative(),
            _ => true,
        };
        self.may_be_negative |= may_fall && !self.is_counter(slot);
        self.holder = Some(slot);
        self.out.push(instruction);
    }

    /// Ends the runs in which a counter has become negative, unless the domain does so itself.
    pub fn guard(&mut self, slot: SlotId) {
        if self.is_counter(slot) && self.domain == Domain::Integers {
            let caption = Caption { outcome: true, role: Role::Assume };
            self.test(Condition::Within(Interval::at_least(Int::ZERO)), caption);
        }
    }

    fn test(&mut self, condition: Condition, caption: Caption) {
        self.out.push(caption.test(condition, self.conditions));
    }

    /// Makes room for a new value of `slot`, and gives it with a `Set` or a `Choose`.
    fn load(&mut self, slot: SlotId, instruction: Instruction) {
        self.layout.keep(|other| other != slot);
        self.layout.vacate(&mut self.out);
        self.change(slot, instruction);
        self.layout.bind_current(slot, Int::ZERO);
        self.guard(slot);
    }

    /// Chooses the value of a name that is still `*`.
    fn read(&mut self, slot: SlotId) {
        if self.layout.home(slot) == Home::Unread {
            self.load(slot, Instruction::Choose);
        }
    }

    /// `target = number`, after which only the `live` names are needed.
    pub fn assign(
        &mut self,
        target: SlotId,
        number: &Number,
        live: &Names,
    ) -> Result<(), Conflict> {
        let is_principal = self.roles.principal == Some(target);
        let source = number.source();
        if !is_principal && source != Some(target) && !live.contains(target) {
            return Ok(());
        }
        self.layout.keep(|slot| Some(slot) == source || (slot != target && live.contains(slot)));
        let (source, amount) = match number {
            Number::Shifted(source, amount) => (*source, amount),
            _ => {
                self.assign_fresh(target, number);
                return Ok(());
            }
        };
        self.read(source);
        let home = self.layout.home(source);
        self.layout.keep(|slot| slot != target && live.contains(slot));
        match home {
            Home::Held { level, offset } => self.shift(target, source, level, offset, amount)?,
            Home::Constant(value) if amount.is_zero() => {
                self.assign_fresh(target, &Number::Constant(value))
            }
            // Held as a constant, a value that is counted with would have no end of layouts.
            Home::Constant(value) => self.load(target, Instruction::Set(value + amount)),
            Home::Unread => {}
        }
        Ok(())
    }

    /// Assigns a constant or `*`. Unless it is to be counted with, it waits until it is needed.
    fn assign_fresh(&mut self, target: SlotId, number: &Number) {
        let is_free = self.layout.sharers().next().is_none();
        let is_counted = self.roles.first_change[target].is_some();
        let (instruction, home, is_urgent) = match number {
            Number::Constant(value) => {
                (Instruction::Set(value.clone()), Home::Constant(value.clone()), is_counted)
            }
            _ => (Instruction::Choose, Home::Unread, matches!(number, Number::Any)),
        };
        if self.roles.principal == Some(target) || (is_free && is_urgent) {
            self.load(target, instruction);
        } else {
            self.layout.bind(target, home);
        }
    }

    /// `target = source + amount`, where the source was the value at `level` plus `offset`.
    fn shift(
        &mut self,
        target: SlotId,
        source: SlotId,
        level: usize,
        offset: Int,
        amount: &Int,
    ) -> Result<(), Conflict> {
        let total = &offset + amount;
        let is_principal = self.roles.principal == Some(target);
        let is_alone = level == self.layout.copies && self.layout.sharers().next().is_none();
        // An offset is never added to an offset, so there are finitely many.
        let can_share = source != target && (offset.is_zero() || amount.is_zero());
        if can_share && !is_principal && !is_alone {
            self.layout.bind(target, Home::Held { level, offset: total });
            return Ok(());
        }
        if let Err(other) = self.layout.fetch(level, &mut self.out) {
            if can_share && total.is_zero() && !self.is_counter(target) {
                self.layout.bind(target, Home::Held { level, offset: total });
                return Ok(());
            }
            return Err(conflict(Clash::Changing, source)(other));
        }
        if !total.is_zero() {
            // A temporary is used up within its statement, so it needs no copy.
            if self.layout.sharers().all(|slot| !self.scope.slots[slot].is_named()) {
                self.layout.compensate(&total);
            } else {
                self.layout.vacate(&mut self.out);
            }
        }
        self.holder = Some(target);
        if !total.is_zero() || source == target {
            self.change(target, Instruction::Add(total));
        }
        self.layout.bind_current(target, Int::ZERO);
        if source != target || amount.is_negative() {
            self.guard(target);
        }
        Ok(())
    }

    /// Tests an atom about numeric names, after which only the `live` ones are needed.
    pub fn check(&mut self, atom: &Atom, caption: Caption, live: &Names) -> Result<(), Conflict> {
        let Atom { quantity, values } = atom;
        self.layout.keep(|slot| live.contains(slot) || quantity.slots().any(|it| it == slot));
        quantity.slots().for_each(|slot| self.read(slot));
        match *quantity {
            Quantity::Value(slot) => self.check_value(slot, values, caption),
            Quantity::Difference(first, second) => self.compare(first, second, values, caption),
            Quantity::Remainder { slot, ref offset, ref modulus } => {
                let criterion =
                    Criterion { modulus: Some(modulus.clone()), values: values.clone() };
                self.check_remainder(slot, offset, criterion, caption)
            }
            Quantity::Height => Ok(()),
        }
    }

    fn check_value(
        &mut self,
        slot: SlotId,
        of: &Interval,
        caption: Caption,
    ) -> Result<(), Conflict> {
        match self.layout.home(slot) {
            Home::Held { level, offset } if level == self.layout.copies => {
                self.test(Condition::Within(of.shifted(&-offset)), caption)
            }
            Home::Held { level, offset } => {
                self.layout.uncover(level, &mut self.out).map_err(conflict(Clash::Buried, slot))?;
                self.probe(Measure::Saved, of.shifted(&-offset), caption);
            }
            Home::Constant(value) => self.test(Condition::Constant(of.contains(&value)), caption),
            Home::Unread => {}
        }
        Ok(())
    }

    fn probe(&mut self, measure: Measure, values: Interval, caption: Caption) {
        self.out.push(caption.probe(measure, Criterion { modulus: None, values }));
    }

    /// Tests that `first - second` lies among some values.
    fn compare(
        &mut self,
        first: SlotId,
        second: SlotId,
        values: &Interval,
        caption: Caption,
    ) -> Result<(), Conflict> {
        match (self.layout.home(first), self.layout.home(second)) {
            (_, Home::Constant(value)) => self.check_value(first, &values.shifted(&value), caption),
            (Home::Held { level, offset }, Home::Held { level: older, offset: other })
                if level >= older =>
            {
                let changes = values.shifted(&(other - offset));
                if level == older {
                    self.test(Condition::Constant(changes.contains(&Int::ZERO)), caption);
                    return Ok(());
                }
                self.layout
                    .fetch(level, &mut self.out)
                    .map_err(conflict(Clash::Changing, first))?;
                self.layout
                    .uncover(older, &mut self.out)
                    .map_err(conflict(Clash::Buried, second))?;
                self.probe(Measure::Change, changes, caption);
                Ok(())
            }
            (Home::Unread, _) | (_, Home::Unread) => Ok(()),
            _ => self.compare(second, first, &Interval::point(Int::ZERO).minus(values), caption),
        }
    }

    fn check_remainder(
        &mut self,
        slot: SlotId,
        amount: &Int,
        criterion: Criterion,
        caption: Caption,
    ) -> Result<(), Conflict> {
        match self.layout.home(slot).shifted(amount) {
            Home::Held { level, offset } => {
                self.layout.fetch(level, &mut self.out).map_err(conflict(Clash::Changing, slot))?;
                let probe = caption.probe(Measure::Value, criterion);
                if offset.is_zero() {
                    self.out.push(probe);
                } else {
                    self.may_be_negative |= offset.is_negative();
                    self.out.extend([
                        Instruction::Add(offset.clone()),
                        probe,
                        Instruction::Add(-offset),
                    ]);
                }
            }
            Home::Constant(value) => {
                self.test(Condition::Constant(criterion.holds(&value)), caption)
            }
            Home::Unread => {}
        }
        Ok(())
    }

    /// Makes the current value that of the first receiver, and saves the names that `stay`.
    ///
    /// The others must differ from it by the offsets of the interface, which the first use fixes.
    pub fn hand_over(
        &mut self,
        values: &[(SlotId, Number)],
        stays: impl Fn(SlotId) -> bool,
        interface: &mut Option<Interface>,
    ) -> Result<(), Conflict> {
        let sources = || values.iter().filter_map(|(_, number)| number.source());
        self.layout.keep(|slot| stays(slot) || sources().any(|source| source == slot));
        sources().for_each(|source| self.read(source));
        let home = |number: &Number| match number {
            Number::Constant(value) => Home::Constant(value.clone()),
            Number::Shifted(source, amount) => self.layout.home(*source).shifted(amount),
            Number::Any | Number::Unset => Home::Unread,
        };
        let homes: Vec<_> =
            values.iter().map(|(receiver, number)| (*receiver, home(number))).collect();
        agree(&homes, interface)?;
        self.layout.keep(stays);
        let Some((receiver, home)) = homes.into_iter().next() else {
            self.layout.vacate(&mut self.out);
            return Ok(());
        };
        if let Home::Held { level, .. } = home {
            let source = sources().next().unwrap_or(receiver);
            self.layout.fetch(level, &mut self.out).map_err(conflict(Clash::Changing, source))?;
        }
        self.layout.vacate(&mut self.out);
        match home {
            Home::Held { offset, .. } if offset.is_zero() => {}
            Home::Held { offset, .. } => self.change(receiver, Instruction::Add(offset)),
            Home::Constant(value) => self.change(receiver, Instruction::Set(value)),
            Home::Unread => self.change(receiver, Instruction::Choose),
        }
        Ok(())
    }
}

/// Checks that some values are one value, up to the offsets of an interface.
fn agree(homes: &[(SlotId, Home)], interface: &mut Option<Interface>) -> Result<(), Conflict> {
    let mut offsets = Interface::new();
    for (index, (receiver, home)) in homes.iter().enumerate() {
        let offset = match (&homes[0].1, home) {
            _ if index == 0 => Some(Int::ZERO),
            (Home::Constant(first), Home::Constant(value)) => Some(value - first),
            (Home::Held { level: first_level, offset: first }, Home::Held { level, offset }) => {
                (level == first_level).then(|| offset - first)
            }
            _ => None,
        };
        let fits = |offset: &Int| interface.as_ref().is_none_or(|fixed| fixed[index].1 == *offset);
        let conflict = || conflict(Clash::Passed, *receiver)(homes[0].0);
        offsets.push((*receiver, offset.filter(fits).ok_or_else(conflict)?));
    }
    interface.get_or_insert(offsets);
    Ok(())
}
