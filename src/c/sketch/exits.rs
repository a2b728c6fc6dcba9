//! Returns, and the locations that stand where a function ends.

use super::Phase;
use super::body::Drawer;
use super::slots::Slots;
use crate::c::problem::Doubt;
use crate::c::program::VariableId;
use crate::c::program::statement::{Action, Goal};
use crate::c::program::value::{Cause, Comparison, Value};
use crate::c::question::Proviso;

impl Drawer<'_, '_> {
    fn provisos(&self) -> Option<&Vec<Proviso>> {
        self.question
            .checks
            .balanced
            .get(&self.variant.function)
            .filter(|_| self.variant.phase == Phase::Way)
    }

    /// The variable that must be as it was when the function returns.
    fn counted(&mut self) -> Option<VariableId> {
        let parameters = &self.analysis.program.functions[self.variant.function].parameters;
        let parameter = parameters.iter().copied().find(|&it| self.is_counter(it));
        let subject = self.slots.iter().find(|it| it.followed.is_counter).and_then(|it| it.subject);
        parameter.map(|it| self.local(it)).or(subject)
    }

    /// Prepares one exit for all returns, if a location stands there. Returns the saved counter.
    pub(super) fn open_exit(&mut self) -> Option<VariableId> {
        if self.provisos().is_none() && self.held().is_none() {
            return None;
        }
        let returns =
            self.analysis.program.functions[self.variant.function].signature.result.clone();
        self.exit = Some((
            self.sketcher.sketch.program.labels.push("leave".into()),
            self.temporary("result", returns),
        ));
        let counted = self.counted().filter(|_| self.held().is_none())?;
        let before =
            self.temporary("before", self.sketcher.sketch.program.variables[counted].of.clone());
        self.emit_silently(Action::Assign(before, Value::Variable(counted)));
        Some(before)
    }

    pub(super) fn leave(&mut self, written: &Value) {
        let value = self.value(written);
        match self.exit {
            Some((label, result)) => {
                self.emit_silently(Action::Assign(result, value));
                self.emit(Action::Goto(label));
            }
            None => self.depart(Some(written), value),
        }
    }

    /// Returns, with each global set to the subject, or to the instance in the `written` result.
    pub(super) fn depart(&mut self, written: Option<&Value>, mut value: Value) {
        for index in 0..self.slots.len() {
            let slots = &self.slots[index];
            let (global, subject) = (slots.followed.global, slots.subject.map(Value::Variable));
            let handed = match (&slots.usage.hands_back, written) {
                (Some(_), Some(Value::Constant(0))) => Some(Value::FALSE),
                (Some(hops), _) => {
                    let path = written.and_then(|it| self.finder.through(it, hops));
                    Some(self.at(index, path.as_ref()))
                }
                (None, _) => subject.filter(|it| *it != Value::Variable(global)),
            };
            if let Some(handed) = handed {
                if value.variables().contains(&global) {
                    value = Value::LOST;
                }
                self.emit_silently(Action::Assign(global, handed));
            }
        }
        self.emit(Action::Return(value));
    }

    fn applies(&self, proviso: &Proviso, result: VariableId) -> Value {
        match *proviso {
            Proviso::Always => Value::TRUE,
            Proviso::Result(comparison, bound) => {
                Value::Variable(result).compare(comparison, Value::Constant(bound))
            }
            Proviso::Cell(cell, comparison, bound) => {
                let slots =
                    self.slots.iter().find(|it| it.followed.instances.stores.has_cell(cell));
                // Of several instances, it is not known which one is meant.
                let is_clear = |it: &&Slots| {
                    let mut own = it
                        .followed
                        .instances
                        .accesses
                        .get(&self.variant.function)
                        .into_iter()
                        .flatten();
                    !it.usage.writes_other && own.all(|(path, _)| *path == it.usage.subject)
                };
                let value = slots
                    .filter(is_clear)
                    .and_then(|it| it.subject)
                    .map_or(Value::LOST, Value::Variable);
                value.compare(comparison, Value::Constant(bound))
            }
        }
    }

    fn check_balance(&mut self, before: Option<VariableId>, result: VariableId) {
        let Some(provisos) = self.provisos() else { return };
        let applies =
            provisos.iter().map(|it| self.applies(it, result)).fold(Value::FALSE, Value::or);
        let mut is_balanced = match self.counted().zip(before) {
            Some((now, before)) => {
                Value::Variable(now).compare(Comparison::Equal, Value::Variable(before))
            }
            None => self.held().map_or(Value::TRUE, |held| Value::Variable(held).negated()),
        };
        // Only the subject is compared, which says nothing of a store to another instance.
        if self.slots.iter().any(|it| it.followed.is_counter && it.usage.writes_other) {
            self.sketcher.sketch.doubts.insert(self.span, Doubt::SeveralInstances);
            is_balanced = is_balanced.and(Value::Unknown(Cause::Instance));
        }
        if self.slots.iter().any(|it| it.followed.is_counter && it.subject.is_none()) {
            self.sketcher.sketch.doubts.insert(self.span, Doubt::OwnInstances);
        }
        self.emit(Action::Check(
            Goal::Balanced(self.variant.function),
            applies.negated().or(is_balanced),
        ));
    }

    pub(super) fn close_exit(&mut self, before: Option<VariableId>) {
        let Some((label, result)) = self.exit else { return };
        let function = &self.analysis.program.functions[self.variant.function];
        self.span = function.span;
        self.emit(Action::Label(label));
        self.check_balance(before, result);
        if let Some(held) = self.held() {
            self.check_count(held, result);
        }
        self.span = function.end;
        self.depart(None, Value::Variable(result));
    }
}
