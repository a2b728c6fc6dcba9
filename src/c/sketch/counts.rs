//! The count of a lock or a pair: the calls that change it, and the locations that ask about it.

use super::Phase;
use super::body::Drawer;
use super::opening::free_choice;
use crate::c::analysis::stores::Stores;
use crate::c::analysis::targets::is_main;
use crate::c::library::Meeting;
use crate::c::program::VariableId;
use crate::c::program::statement::{Action, Goal, Hazard};
use crate::c::program::statement::{Call, one_of};
use crate::c::program::value::{Cause, Comparison, Value};
use crate::c::question::{Contract, Count};
use std::cmp::Ordering;

const INPUT: Value = Value::Unknown(Cause::Input);

/// A change of a count by this much stands for all greater ones too.
pub const GREAT_CHANGE: i8 = 3;

/// No function means to hold one lock more often than this.
const MOST_HELD: i128 = 64;

impl Drawer<'_, '_> {
    pub(super) fn held(&self) -> Option<VariableId> {
        self.sketcher.held.filter(|_| self.variant.phase == Phase::Way)
    }

    /// To leave by a jump, or to end a thread, with a count changed is a fault whatever the returns
    /// do.
    pub(super) fn jump_holding(&mut self, condition: Value) {
        // A function that catches the jump itself may still give the lock back.
        let is_left = self.landings.is_empty()
            || self.analysis.endings.passed_by.contains(&self.variant.function);
        let Some(held) = self.held().filter(|_| is_left) else { return };
        for (comparison, change) in
            [(Comparison::Greater, GREAT_CHANGE), (Comparison::Less, -GREAT_CHANGE)]
        {
            let leave = self.capture(|this| {
                this.emit_silently(Action::Check(Goal::Outcome { change, sign: 0 }, Value::FALSE));
                this.leave(&Value::LOST);
            });
            let is_changed = Value::Variable(held).compare(comparison, Value::FALSE);
            self.emit(Action::If(condition.clone().and(is_changed), leave, Vec::new()));
        }
    }

    /// Asks whether the count is in use at the next statement, if that is a hazard.
    pub(super) fn check_hazard(&mut self) {
        let hazard = self.question.count.as_ref().and_then(|it| it.hazards.get(&self.node));
        if let Some((held, &hazard)) = self.held().zip(hazard) {
            let is = |comparison| Value::Variable(held).compare(comparison, Value::FALSE);
            let is_safe = match hazard {
                Hazard::Switch { is_last: false } => is(Comparison::Equal),
                Hazard::Switch { is_last: true } | Hazard::Cancellation => is(Comparison::AtMost),
                Hazard::StaleCopy => Value::FALSE,
            };
            self.emit(Action::Check(Goal::Hazard(hazard), is_safe));
        }
    }

    /// A function that may never return is at fault if it takes ever more, or releases ever more.
    pub(super) fn check_growth(&mut self, held: VariableId, sign: i8) {
        let function = self.variant.function;
        if !self.analysis.endings.may_hang.contains(&function) {
            return;
        }
        let within = if sign > 0 { Comparison::AtMost } else { Comparison::AtLeast };
        let is_modest =
            Value::Variable(held).compare(within, Value::Constant(i128::from(sign) * MOST_HELD));
        let span = self.analysis.program.functions[function].span;
        for goal in
            [Goal::Balanced(function), Goal::Outcome { change: sign * GREAT_CHANGE, sign: 0 }]
        {
            self.out.push(Action::Check(goal, is_modest.clone()).silently_at(span));
        }
    }

    pub(super) fn check_count(&mut self, held: VariableId, result: VariableId) {
        let is = |comparison, constant: i8| {
            Value::Variable(held).compare(comparison, Value::Constant(constant.into()))
        };
        if !self.question.count.as_ref().is_some_and(|count| count.tells_outcomes) {
            return;
        }
        let width = self.sketcher.sketch.program.variables[result].of.width();
        let signs = match width {
            None => &[0][..],
            Some(width) if width.is_signed => &[-1, 0, 1],
            Some(_) => &[0, 1],
        };
        for change in -GREAT_CHANGE..=GREAT_CHANGE {
            let has_change = match change {
                GREAT_CHANGE => is(Comparison::AtLeast, change),
                _ if change == -GREAT_CHANGE => is(Comparison::AtMost, change),
                _ => is(Comparison::Equal, change),
            };
            for &sign in signs {
                let comparison = match 0.cmp(&sign) {
                    Ordering::Less => Comparison::Greater,
                    Ordering::Equal => Comparison::Equal,
                    Ordering::Greater => Comparison::Less,
                };
                let has_sign = width.map_or(Value::TRUE, |_| {
                    Value::Variable(result).compare(comparison, Value::FALSE)
                });
                self.emit(Action::Check(
                    Goal::Outcome { change, sign },
                    has_change.clone().and(has_sign).negated(),
                ));
            }
        }
    }

    /// Lets another thread change the flags that it may have set by the time of a meeting.
    pub(super) fn meet(&mut self, way: Meeting) {
        let (analysis, count) = (self.analysis, self.question.count.as_ref());
        let is_library =
            || !analysis.entries.iter().any(|&it| is_main(&analysis.program.functions[it]));
        let may_change = |stores: &Stores| match way {
            Meeting::Lock => {
                count.is_some_and(|it| it.guarded.iter().any(|&it| stores.has_cell(it)))
            }
            Meeting::Condition if is_library() => true,
            Meeting::Join | Meeting::Condition => !stores.setters(analysis).is_empty(),
        };

        let flags = self
            .slots
            .iter()
            .filter(|it| !it.followed.is_counter && may_change(&it.followed.instances.stores));
        let shared = flags
            .flat_map(|it| &it.all)
            .filter(|(path, _)| !path.as_ref().is_some_and(|it| analysis.is_private(it)));
        for flag in shared.map(|it| it.1).collect::<Vec<_>>() {
            self.emit(Action::Assign(flag, INPUT));
        }
    }

    /// The condition under which a call changes a count, if it does nothing when it is handed null.
    pub(super) fn hand_lock(&mut self, count: &Count, call: &Call) -> Option<Value> {
        let needed = call.arguments.get(*count.needs.get(&call.id)?)?;
        let (value, given) =
            (self.value(&needed.value), self.temporary("given", needed.of.clone()));
        self.emit_silently(Action::Assign(given, value));
        Some(Value::Variable(given).truth())
    }

    /// Changes the count of a pair as the result of the call says.
    pub(super) fn keep_contract(
        &mut self,
        Contract(clauses): &Contract,
        held: VariableId,
        result: Option<VariableId>,
    ) {
        if clauses.is_empty() {
            return self.emit_silently(Action::Stop);
        }
        let span = self.span;
        let change = |by: i128| Action::Assign(held, Value::Variable(held).shift(by)).at(span);
        let holds = |test: &Option<(Comparison, i128)>| match test.zip(result) {
            Some(((comparison, constant), result)) => {
                Value::Variable(result).compare(comparison, Value::Constant(constant))
            }
            None => Value::TRUE,
        };
        let clause = |(test, by): &(Option<(Comparison, i128)>, i128)| {
            let test = Action::require(holds(test), span).silently_at(span);
            if *by == 0 { vec![test] } else { vec![test, change(*by)] }
        };
        self.out.extend(one_of(clauses.iter().map(clause).collect(), &free_choice(), span));
        for sign in [1, -1] {
            if clauses.iter().any(|it| it.1.signum() == sign.into()) {
                self.check_growth(held, sign);
            }
        }
    }
}
