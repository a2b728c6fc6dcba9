//! The instructions for one step, given where the numeric names are before it.

use super::classes::SlotRoles;
use super::graph::PlacedMove;
use super::layout::{NameHome, NameLayout};
use super::liveness::{LiveNames, Names};
use super::steps::{Caption, StepFlow};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::condition::{Condition, Criterion};
use crate::model::effect::Domain;
use crate::model::source::Span;
use crate::model::system::{Instruction, Measure, Role};
use crate::read::lower::draft::Number;
use crate::read::resolve::formula::{Atom, Quantity};
use crate::read::resolve::scope::Scope;
use crate::read::syntax::problem::Clash;
use crate::read::syntax::tree::{DeclaredType, SlotId};

/// What is fixed for one attempt at placing the names.
#[derive(Clone, Copy)]
pub struct PlacementPlan<'a, 's> {
    pub flow: &'a StepFlow,
    pub roles: &'a SlotRoles,
    pub scope: &'s Scope<'s>,
    pub live: &'a LiveNames,
    pub domain: Domain,
    /// Whether an earlier value is kept as an offset from the current one for as long as can be.
    /// That makes more layouts, but fewer copies that can be in each other's way.
    pub is_thrifty: bool,
}

/// Two names that cannot both have their values.
pub struct NameClash {
    pub clash: Clash,
    /// The one that the step needs.
    pub wanted: SlotId,
    pub other: SlotId,
}

pub fn conflict(clash: Clash, wanted: SlotId) -> impl Fn(SlotId) -> NameClash {
    move |other| NameClash { clash, wanted, other }
}

pub struct StepTransfer<'a> {
    pub plan: PlacementPlan<'a, 'a>,
    pub layout: NameLayout,
    pub moves: Vec<PlacedMove>,
    /// Whether the current value may fall below zero on behalf of an `int`.
    pub may_be_negative: bool,
}

impl<'a> StepTransfer<'a> {
    pub fn new(plan: PlacementPlan<'a, 'a>, layout: NameLayout) -> Self {
        StepTransfer { plan, layout, moves: Vec::new(), may_be_negative: false }
    }

    fn is_counter(&self, slot: SlotId) -> bool {
        self.plan.scope.slots[slot].kind == DeclaredType::Counter
    }

    fn is_principal(&self, slot: SlotId) -> bool {
        self.plan.roles.principal == Some(slot)
    }

    fn is_counted(&self, slot: SlotId) -> bool {
        self.plan.roles.first_change[slot].is_some()
    }

    /// An `Add`, a `Set` or a `Choose` that gives `slot` its value.
    pub fn change(&mut self, instruction: Instruction, slot: SlotId, span: Option<Span>) {
        let may_fall = match &instruction {
            Instruction::Add(amount) | Instruction::Set(amount) => amount.is_negative(),
            _ => true,
        };
        self.may_be_negative |= may_fall && !self.is_counter(slot);
        self.moves.push(PlacedMove::Change(instruction, slot, span));
    }

    /// Makes the value at a level the current one, for the sake of `slot`.
    pub fn fetch(&mut self, slot: SlotId, level: usize) -> Result<(), NameClash> {
        self.layout.fetch(slot, level, &mut self.moves).map_err(conflict(Clash::Changing, slot))
    }

    fn uncover(&mut self, slot: SlotId, level: usize) -> Result<(), NameClash> {
        self.layout.uncover(level, &mut self.moves).map_err(conflict(Clash::Buried, slot))
    }

    /// Goes back to the newest copy, unless the current value is still needed.
    pub fn take_up_newest(&mut self) {
        let level = self.layout.copies.saturating_sub(1);
        let newest = self.layout.at(level).next();
        _ = newest.map(|slot| self.fetch(slot, level));
    }

    /// Ends the runs in which a counter has become negative, unless the domain does so itself.
    pub fn guard(&mut self, slot: SlotId) {
        if self.is_counter(slot) && self.plan.domain == Domain::Integers {
            let caption = Caption { outcome: true, role: Role::Assume };
            self.test(Condition::Within(Interval::at_least(Int::ZERO)), caption);
        }
    }

    fn test(&mut self, condition: Condition, caption: Caption) {
        self.moves.push(PlacedMove::Test(condition, caption));
    }

    /// Makes room for a new value of `slot`, and gives it with a `Set` or a `Choose`.
    fn load(&mut self, slot: SlotId, instruction: Instruction) {
        self.layout.keep(|other| other != slot);
        self.layout.vacate(&mut self.moves);
        self.change(instruction, slot, None);
        self.layout.bind_current(slot, Int::ZERO);
        self.guard(slot);
    }

    /// Chooses the value of a name that is still `*`.
    pub fn read(&mut self, slot: SlotId) {
        if self.layout.home(slot) == NameHome::Unread {
            self.load(slot, Instruction::Choose);
        }
    }

    /// `target = number`, after which only the `live` names are needed.
    pub fn assign(
        &mut self,
        target: SlotId,
        number: &Number,
        live: &Names,
    ) -> Result<(), NameClash> {
        self.give(target, number, live)?;
        // The statement gets a line in traces, even where only the layout changes.
        let is_shown = self.moves.iter().any(|it| matches!(it, PlacedMove::Change(..)));
        if !is_shown && self.plan.scope.slots[target].is_named() && !matches!(number, Number::Unset)
        {
            self.moves.insert(0, PlacedMove::Plain(Instruction::Add(Int::ZERO)));
        }
        Ok(())
    }

    fn give(&mut self, target: SlotId, number: &Number, live: &Names) -> Result<(), NameClash> {
        let is_principal = self.is_principal(target);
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
            NameHome::Held { level, offset } => {
                self.shift(target, source, level, offset, amount)?
            }
            NameHome::Constant(value) if amount.is_zero() => {
                self.assign_fresh(target, &Number::Constant(value))
            }
            // If a value that is counted with were held as a constant, each of its values would
            // need a layout of its own.
            NameHome::Constant(value) => self.load(target, Instruction::Set(value + amount)),
            NameHome::Unread => {}
        }
        Ok(())
    }

    /// Assigns a constant or `*`. Unless it is to be counted with, it waits until it is needed.
    fn assign_fresh(&mut self, target: SlotId, number: &Number) {
        let is_free = self.layout.sharers().next().is_none();
        let is_counted = self.is_counted(target);
        let (instruction, home, is_urgent) = match number {
            Number::Constant(value) => {
                (Instruction::Set(value.clone()), NameHome::Constant(value.clone()), is_counted)
            }
            _ => (Instruction::Choose, NameHome::Unread, matches!(number, Number::Any)),
        };
        if self.is_principal(target) || (is_free && is_urgent) {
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
    ) -> Result<(), NameClash> {
        let total = &offset + amount;
        let is_principal = self.is_principal(target);
        let is_alone = level == self.layout.copies && self.layout.sharers().next().is_none();
        // An offset is never added to an offset, so there are finitely many.
        let can_share = source != target && (offset.is_zero() || amount.is_zero());
        if can_share && !is_principal && !is_alone {
            self.layout.bind(target, NameHome::Held { level, offset: total });
            return Ok(());
        }
        if let Err(conflict) = self.fetch(target, level) {
            if can_share && total.is_zero() && !self.is_counter(target) {
                self.layout.bind(target, NameHome::Held { level, offset: total });
                return Ok(());
            }
            return Err(NameClash { wanted: source, ..conflict });
        }
        if !total.is_zero() {
            if self.layout.sharers().all(|slot| self.can_do_without_copy(slot)) {
                self.layout.compensate(&total);
            } else {
                self.layout.vacate(&mut self.moves);
            }
            self.change(Instruction::Add(total), target, None);
        }
        self.layout.bind_current(target, Int::ZERO);
        if source != target || amount.is_negative() {
            self.guard(target);
        }
        Ok(())
    }

    /// Whether a name may stay an offset from the current value as that changes. A temporary always
    /// may, as it is used up within its statement.
    fn can_do_without_copy(&self, slot: SlotId) -> bool {
        !self.plan.scope.slots[slot].is_named()
            || (self.plan.is_thrifty && !self.is_counted(slot) && !self.is_principal(slot))
    }

    /// Tests an atom about numeric names, after which only the `live` ones are needed.
    pub fn check(&mut self, atom: &Atom, caption: Caption, live: &Names) -> Result<(), NameClash> {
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
    ) -> Result<(), NameClash> {
        match self.layout.home(slot) {
            NameHome::Held { level, offset } if level == self.layout.copies => {
                self.test(Condition::Within(of.shifted(&-offset)), caption)
            }
            NameHome::Held { level, offset } => {
                self.uncover(slot, level)?;
                self.probe(Measure::Saved, of.shifted(&-offset), caption);
            }
            NameHome::Constant(value) => {
                self.test(Condition::Constant(of.contains(&value)), caption)
            }
            NameHome::Unread => {}
        }
        Ok(())
    }

    fn probe(&mut self, measure: Measure, values: Interval, caption: Caption) {
        self.moves
            .push(PlacedMove::Plain(caption.probe(measure, Criterion { modulus: None, values })));
    }

    /// Tests that `first - second` lies among some values.
    fn compare(
        &mut self,
        first: SlotId,
        second: SlotId,
        values: &Interval,
        caption: Caption,
    ) -> Result<(), NameClash> {
        match (self.layout.home(first), self.layout.home(second)) {
            (_, NameHome::Constant(value)) => {
                self.check_value(first, &values.shifted(&value), caption)
            }
            (NameHome::Held { level, offset }, NameHome::Held { level: older, offset: other })
                if level >= older =>
            {
                let changes = values.shifted(&(other - offset));
                if level == older {
                    self.test(Condition::Constant(changes.contains(&Int::ZERO)), caption);
                    return Ok(());
                }
                self.fetch(first, level)?;
                self.uncover(second, older)?;
                self.probe(Measure::Change, changes, caption);
                Ok(())
            }
            (NameHome::Unread, _) | (_, NameHome::Unread) => Ok(()),
            _ => self.compare(second, first, &Interval::point(Int::ZERO).minus(values), caption),
        }
    }

    fn check_remainder(
        &mut self,
        slot: SlotId,
        amount: &Int,
        criterion: Criterion,
        caption: Caption,
    ) -> Result<(), NameClash> {
        match self.layout.home(slot).shifted(amount) {
            NameHome::Held { level, offset } => {
                self.fetch(slot, level)?;
                let probe = caption.probe(Measure::Value, criterion);
                if offset.is_zero() {
                    self.moves.push(PlacedMove::Plain(probe));
                } else {
                    self.may_be_negative |= offset.is_negative();
                    let moves =
                        [Instruction::Add(offset.clone()), probe, Instruction::Add(-offset)];
                    self.moves.extend(moves.map(PlacedMove::Plain));
                }
            }
            NameHome::Constant(value) => {
                self.test(Condition::Constant(criterion.holds(&value)), caption)
            }
            NameHome::Unread => {}
        }
        Ok(())
    }
}
