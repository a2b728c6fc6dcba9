//! Gives the value of an expression to a variable, a parameter or a procedure's caller.

use super::builder::Builder;
use super::draft::{DraftAction, DraftValue, Leg, Number};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::location::SiteKind;
use crate::model::source::Span;
use crate::model::system::Role;
use crate::model::variable::ProcedureId;
use crate::read::resolve::formula::{Formula, Quantity};
use crate::read::resolve::numbers::{Linear, Summand};
use crate::read::resolve::scope::Meaning;
use crate::read::syntax::doubt::TextDoubt;
use crate::read::syntax::problem::{Clash, Namespace, TextProblem};
use crate::read::syntax::tree::{
    CallSyntax, DeclaredType, Expression, ExpressionKind as Kind, Name, SlotId,
};

/// What is done with a value.
#[derive(Clone, Copy)]
pub enum ValueTarget {
    Variable(SlotId),
    /// It is added to a variable, at its name, and must be a constant.
    Sum(SlotId, Span),
    /// It is returned as this result, by the expression at a span.
    Result(SlotId, Span),
}

impl ValueTarget {
    fn slot(self) -> SlotId {
        let (ValueTarget::Variable(slot)
        | ValueTarget::Sum(slot, _)
        | ValueTarget::Result(slot, _)) = self;
        slot
    }
}

/// `None` unless it is a constant, or a slot plus a constant.
fn as_number(Linear { terms, offset }: &Linear) -> Option<Number> {
    match &terms[..] {
        [] => Some(Number::Constant(offset.clone())),
        [Summand { factor, quantity: Quantity::Value(slot), .. }] if *factor == Int::ONE => {
            Some(Number::Shifted(*slot, offset.clone()))
        }
        _ => None,
    }
}

impl<'s> Builder<'s, '_> {
    /// `name = value`.
    pub fn assignment(&mut self, place: Leg, name: Name, value: &Expression<'s>) {
        match self.assignable(name) {
            Some(slot) => self.give(place, ValueTarget::Variable(slot), value),
            None => self.discard(place, value),
        }
    }

    /// `name += amount`.
    pub fn addition(&mut self, place: Leg, name: Name, amount: &Expression<'s>) {
        match self.integer_variable(name) {
            Some(slot) => self.give(place, ValueTarget::Sum(slot, name.span), amount),
            None => self.discard(place, amount),
        }
    }

    fn assignable(&mut self, name: Name) -> Option<SlotId> {
        match self.scope.look_up(name)? {
            Meaning::Variable(slot) => Some(slot),
            _ => {
                let problem = TextProblem::NotAssignable(name.text.into(), "a constant");
                self.scope.report(problem.at(name.span))
            }
        }
    }

    pub fn integer_variable(&mut self, name: Name) -> Option<SlotId> {
        let slot = self.assignable(name)?;
        if self.scope.slots[slot].kind == DeclaredType::Bool {
            let problem = TextProblem::NotAssignable(name.text.into(), "a bool");
            return self.scope.report(problem.at(name.span));
        }
        Some(slot)
    }

    /// Looks for faults in an expression whose target has one.
    pub fn discard(&mut self, mut place: Leg, expression: &Expression<'s>) {
        let rest = self.evaluate(&mut place, expression);
        self.scope.check_names(&rest);
    }

    pub fn give(&mut self, mut place: Leg, target: ValueTarget, expression: &Expression<'s>) {
        let kind = self.scope.slots[target.slot()].kind;
        match (&expression.kind, target) {
            (Kind::Choice(three), _)
                if kind != DeclaredType::Bool || self.skips_effects(expression) =>
            {
                if self.scope.is_constant(expression) {
                    return self.give_number(place, target, expression);
                }
                let [condition, yes, no] = &**three;
                let starts = [(); 2].map(|()| self.point(place.from));
                let test = Leg { span: condition.span, ..place };
                self.branch(test, condition, starts.map(Some), Role::Branch);
                self.give(Leg { from: starts[1], ..place }, target, yes);
                self.give(Leg { from: starts[0], ..place }, target, no);
            }
            (Kind::Call(call), ValueTarget::Variable(slot))
                if self.result_type(call) == Some(kind) =>
            {
                self.call(place, call, Some(slot))
            }
            _ if kind != DeclaredType::Bool => self.give_number(place, target, expression),
            _ if self.skips_effects(expression) => {
                let ends = [(); 2].map(|()| self.point(place.from));
                self.branch(place, expression, ends.map(Some), Role::Branch);
                for (from, outcome) in ends.into_iter().zip([false, true]) {
                    let value = DraftValue::Truth(self.formulas.intern(Formula::Constant(outcome)));
                    self.deliver(Leg { from, ..place }, target, value);
                }
            }
            _ => {
                let formula = self.condition(&mut place, expression);
                let value = DraftValue::Truth(self.formulas.intern(formula));
                self.deliver(place, target, value);
            }
        }
    }

    fn give_number(&mut self, mut place: Leg, target: ValueTarget, expression: &Expression<'s>) {
        if matches!(expression.kind, Kind::Star) && !matches!(target, ValueTarget::Sum(..)) {
            return self.deliver(place, target, DraftValue::Number(Number::Any));
        }
        let rest = self.evaluate(&mut place, expression);
        if let Some(number) = self.scope.linear(&rest) {
            self.give_linear(place, target, number);
        }
    }

    fn give_linear(&mut self, place: Leg, target: ValueTarget, linear: Linear) -> Option<()> {
        match (as_number(&linear).filter(|_| !self.scope.has_choice(&linear)), target) {
            (Some(Number::Constant(amount)), ValueTarget::Sum(slot, _)) => {
                self.assign_number(place, slot, Number::Shifted(slot, amount))
            }
            (Some(Number::Shifted(other, _)), ValueTarget::Sum(slot, name)) => {
                let span = linear.terms.first()?.span;
                self.scope.note(if other == slot {
                    TextProblem::NotLinear(self.scope.describe(slot)).at(place.span)
                } else {
                    self.scope.clash(Clash::Combined, (slot, name), (other, span))
                });
            }
            (Some(number), _) => self.deliver(place, target, DraftValue::Number(number)),
            (None, _) => {
                for (case, rest) in self.scope.cases(&linear, place.span)? {
                    let mut place = place;
                    let first = self.split_off(&mut place, linear.terms.first()?.span);
                    let test = self.test(case, true, Role::Assume);
                    self.edge(first, test);
                    self.give_linear(place, target, rest)?;
                }
            }
        }
        (!self.scope.has_faults()).then_some(())
    }

    fn deliver(&mut self, place: Leg, target: ValueTarget, value: DraftValue) {
        match (target, value) {
            (ValueTarget::Result(_, span), value) => self
                .edge(Leg { to: self.nowhere, ..place }, DraftAction::Return(Some((value, span)))),
            (_, DraftValue::Number(number)) => self.assign_number(place, target.slot(), number),
            (_, value) => self.edge(place, DraftAction::Assign { target: target.slot(), value }),
        }
    }

    pub fn assign_number(&mut self, place: Leg, target: SlotId, number: Number) {
        let is_counter = self.scope.slots[target].kind == DeclaredType::Counter;
        match &number {
            Number::Constant(value) if is_counter && value.is_negative() => {
                self.scope.warnings.push(TextDoubt::NegativeCounter.at(place.span))
            }
            Number::Shifted(source, amount) if self.underflow => {
                let may_fall = if *source == target { amount.is_negative() } else { is_counter };
                if may_fall {
                    let too_low = Interval::at_most(-amount - 1);
                    let test = Some((Formula::atom(Quantity::Value(*source), too_low), true));
                    // The branches of `x -= c ? 1 : 2` share one location.
                    match self.last_location_at(place.span) {
                        Some(location) => self.reach(place, location, test),
                        None => self.location(place, None, SiteKind::Underflow, test),
                    }
                }
            }
            _ => {}
        }
        self.edge(place, DraftAction::Assign { target, value: DraftValue::Number(number) });
    }

    /// Gives a local any value, as it has none of its own.
    pub fn unset(&mut self, place: Leg, target: SlotId) {
        let value = match self.scope.slots[target].kind {
            DeclaredType::Bool => DraftValue::Truth(self.formulas.intern(Formula::Either)),
            _ => DraftValue::Number(Number::Unset),
        };
        self.edge(place, DraftAction::Assign { target, value });
    }

    fn result_type(&self, call: &CallSyntax) -> Option<DeclaredType> {
        let callee = *self.scope.procedures.get(call.name.text)?;
        Some(self.scope.slots[self.scope.signatures[callee].result?].kind)
    }

    /// A call whose result goes to a new temporary.
    pub fn call_for_value(&mut self, place: Leg, call: &CallSyntax<'s>) -> Option<SlotId> {
        let result = self.result_type(call).map(|kind| self.temporary(place, kind));
        self.call(place, call, result);
        if let (None, Some(&callee)) = (result, self.scope.procedures.get(call.name.text)) {
            let definition = self.scope.signatures[callee].name;
            let problem = TextProblem::NoResult(definition.text.into());
            self.scope.note(problem.between(call.span, definition.span));
        }
        result
    }

    pub fn call(&mut self, mut place: Leg, call: &CallSyntax<'s>, result: Option<SlotId>) {
        let Some(callee) = self.callee(call) else {
            return call.arguments.iter().for_each(|argument| self.discard(place, argument));
        };
        let rests = self.evaluate_all(&mut place, &call.arguments);
        let mut arguments = Vec::with_capacity(rests.len());
        for (index, rest) in rests.iter().enumerate() {
            let kind = self.scope.slots[self.scope.signatures[callee].parameters[index]].kind;
            let value = match kind {
                DeclaredType::Bool => {
                    DraftValue::Truth(self.formulas.intern(self.scope.formula(rest)))
                }
                _ => DraftValue::Number(
                    self.number_argument(&mut place, rest).unwrap_or(Number::Any),
                ),
            };
            arguments.push((value, rest.span));
        }
        self.parts.procedures[callee].is_called = true;
        self.edge(place, DraftAction::Call { callee, arguments: arguments.into(), result });
    }

    /// The procedure that a call names, if the call fits it.
    fn callee(&mut self, call: &CallSyntax) -> Option<ProcedureId> {
        let scope = &mut *self.scope;
        let Some(&callee) = scope.procedures.get(call.name.text) else {
            let suggestion = scope.suggest(call.name.text, scope.procedures.keys().copied());
            return scope.undefined(Namespace::Procedure, call.name, suggestion);
        };
        let signature = &scope.signatures[callee];
        let (wanted, given) = (signature.parameters.len(), call.arguments.len());
        if wanted != given {
            let problem = TextProblem::ArgumentCount { name: call.name.text.into(), wanted, given };
            return scope.report(problem.between(call.span, signature.name.span));
        }
        Some(callee)
    }

    fn number_argument(&mut self, place: &mut Leg, rest: &Expression<'s>) -> Option<Number> {
        if matches!(rest.kind, Kind::Star) {
            return Some(Number::Any);
        }
        if !matches!(rest.kind, Kind::Choice(_))
            && let Some(number) = as_number(&self.scope.linear(rest)?)
        {
            return Some(number);
        }
        let mut stored = rest.clone();
        self.store(place, &mut stored, DeclaredType::Int);
        Some(Number::Shifted(self.scope.slot_of(&stored)?, Int::ZERO))
    }
}
