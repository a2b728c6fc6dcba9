//! Takes calls, `++`, `--` and choices between numbers out of an expression, from left to right.
//!
//! Each becomes actions of its own and leaves its value in a temporary. What remains has no side
//! effects, and is read in one step.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::draft::{DraftAction, DraftValue, Leg, Number, PASS};
use super::values::ValueTarget;
use crate::base::int::Int;
use crate::model::source::Span;
use crate::model::system::{PointId, Role};
use crate::read::resolve::formula::Formula;
use crate::read::syntax::problem::TextProblem;
use crate::read::syntax::tree::{
    DeclaredType, Expression, ExpressionKind as Kind, Fix, Increment, Name, SlotId,
};

/// Where control goes if a condition fails, and where if it holds. `None` ends those runs.
type ConditionExits = [Option<PointId>; 2];

/// What some operands may change.
#[derive(Default)]
struct OperandChanges {
    has_call: bool,
    incremented: FxHashSet<SlotId>,
}

impl<'s> Builder<'s, '_> {
    /// Whether evaluating an expression may change a variable.
    pub fn acts(&self, expression: &Expression) -> bool {
        expression.contains(&mut |part| self.is_action(part))
    }

    fn is_action(&self, part: &Expression) -> bool {
        matches!(part.kind, Kind::Call(_)) || self.incremented(part).is_some()
    }

    fn incremented(&self, part: &Expression) -> Option<SlotId> {
        match &part.kind {
            Kind::Increment(increment) if increment.fix != Fix::Signs => {
                self.scope.variable(increment.name)
            }
            _ => None,
        }
    }

    pub fn is_number_choice(&self, part: &Expression) -> bool {
        matches!(part.kind, Kind::Choice(_))
            && !self.scope.is_condition(part)
            && !self.scope.is_constant(part)
    }

    fn takes_steps(&self, expression: &Expression) -> bool {
        expression.contains(&mut |part| self.is_action(part) || self.is_number_choice(part))
    }

    /// What remains of an expression after its effects, which `place` is moved past.
    pub fn evaluate<'e>(
        &mut self,
        place: &mut Leg,
        expression: &'e Expression<'s>,
    ) -> Cow<'e, Expression<'s>> {
        let mut rest = Cow::Borrowed(expression);
        if self.takes_steps(expression) {
            self.hoist(place, rest.to_mut());
        }
        rest
    }

    pub fn condition(&mut self, place: &mut Leg, expression: &Expression<'s>) -> Formula {
        let rest = self.evaluate(place, expression);
        self.scope.formula(&rest)
    }

    /// The same as `evaluate`, for operands or arguments that are evaluated in order.
    pub fn evaluate_all<'e>(
        &mut self,
        place: &mut Leg,
        operands: &'e [Expression<'s>],
    ) -> Cow<'e, [Expression<'s>]> {
        let mut rest = Cow::Borrowed(operands);
        if operands.iter().any(|operand| self.takes_steps(operand)) {
            self.hoist_all(place, rest.to_mut());
        }
        rest
    }

    fn hoist(&mut self, place: &mut Leg, expression: &mut Expression<'s>) {
        if !self.scope.may_continue() {
            return;
        }
        let span = expression.span;
        if let (Some(slot), Kind::Increment(increment)) =
            (self.incremented(expression), &expression.kind)
        {
            expression.kind = self.increment(place, slot, increment, span);
        } else if let Kind::Call(call) = &expression.kind {
            let step = self.split_off(place, span);
            expression.kind = Kind::Evaluated(self.call_for_value(step, call));
        } else if self.is_number_choice(expression) {
            self.store(place, expression, DeclaredType::Int);
        } else if let Some(count) = self.skipping_operands(expression) {
            self.hoist_skipping(place, expression, count);
        } else {
            self.hoist_all(place, expression.operands_mut());
        }
    }

    /// The operands after the first `count` stay, so that a location tests them on its own branch.
    fn hoist_skipping(&mut self, place: &mut Leg, expression: &mut Expression<'s>, count: usize) {
        let (head, tail) = expression.operands().split_at(count);
        let (head, tail) = (joined(&expression.kind, head), joined(&expression.kind, tail));
        match (&mut expression.kind, head.zip(tail)) {
            (Kind::All(all) | Kind::Any(all), Some((mut head, mut tail))) => {
                self.store(place, &mut head, DeclaredType::Bool);
                self.hoist(place, &mut tail);
                *all = Box::new([head, tail]);
            }
            _ => self.store(place, expression, DeclaredType::Bool),
        }
    }

    /// For an `&&`, `||` or `?:` that may skip an effect: its operands up to the last effect.
    fn skipping_operands(&self, expression: &Expression) -> Option<usize> {
        if !matches!(expression.kind, Kind::All(_) | Kind::Any(_) | Kind::Choice(_)) {
            return None;
        }
        let later = expression.operands().get(1..)?;
        Some(2 + later.iter().rposition(|operand| self.acts(operand))?)
    }

    /// Whether a condition may skip an effect.
    pub fn skips_effects(&self, expression: &Expression) -> bool {
        match &expression.kind {
            Kind::Not { operand, .. } => self.skips_effects(operand),
            _ => self.skipping_operands(expression).is_some(),
        }
    }

    fn hoist_all(&mut self, place: &mut Leg, operands: &mut [Expression<'s>]) {
        let (mut changes, mut last_acting) = (OperandChanges::default(), 0);
        for (index, operand) in operands.iter().enumerate().skip(1) {
            operand.contains(&mut |part| {
                if self.is_action(part) {
                    last_acting = index;
                    changes.has_call |= matches!(part.kind, Kind::Call(_));
                    changes.incremented.extend(self.incremented(part));
                }
                false
            });
        }
        for (index, operand) in operands.iter_mut().enumerate() {
            self.hoist(place, operand);
            if index < last_acting {
                self.capture(place, operand, &changes);
            }
        }
    }

    /// Reads now what later operands may change.
    fn capture(&mut self, place: &mut Leg, operand: &mut Expression<'s>, changes: &OperandChanges) {
        let may_change = operand.contains(&mut |part| {
            self.scope.slot_of(part).is_some_and(|slot| {
                changes.incremented.contains(&slot)
                    || (changes.has_call && self.scope.slots[slot].is_global())
            })
        });
        if !may_change {
            return;
        }
        if self.scope.is_condition(operand) {
            self.store(place, operand, DeclaredType::Bool);
        } else if let Some(slot) = self.scope.slot_of(operand) {
            operand.kind = Kind::Evaluated(Some(self.copy(place, slot, operand.span)));
        } else {
            operand.operands_mut().iter_mut().for_each(|part| self.capture(place, part, changes));
        }
    }

    pub fn temporary(&mut self, place: Leg, kind: DeclaredType) -> SlotId {
        let owner = self.parts.points[place.from].procedure;
        self.scope.local(Name { text: "", span: place.span }, kind, owner)
    }

    /// Evaluates an expression into a temporary, which takes its place.
    pub fn store(&mut self, place: &mut Leg, expression: &mut Expression<'s>, kind: DeclaredType) {
        let step = self.split_off(place, expression.span);
        if self.parts.points[step.from].procedure.is_none() {
            self.scope.note(TextProblem::TemporaryInMachine.at(step.span));
        }
        let slot = self.temporary(step, kind);
        let first = self.actions.len();
        self.give(step, ValueTarget::Variable(slot), expression);
        if let Some(constants) = self.constants_given(slot, first) {
            self.scope.choices.insert(slot, constants);
        }
        expression.kind = Kind::Evaluated(Some(slot));
    }

    /// What the actions from `first` on give to a slot, if that is always a constant.
    fn constants_given(&self, slot: SlotId, first: usize) -> Option<Vec<Int>> {
        let mut constants = Vec::new();
        for (_, action) in &self.actions[first..] {
            match action {
                DraftAction::Assign { target, value } if *target == slot => match value {
                    DraftValue::Number(Number::Constant(value)) => constants.push(value.clone()),
                    _ => return None,
                },
                DraftAction::Call { result, .. } if *result == Some(slot) => return None,
                _ => {}
            }
        }
        constants.sort_unstable();
        constants.dedup();
        Some(constants)
    }

    /// A temporary with the present value of an integer.
    fn copy(&mut self, place: &mut Leg, source: SlotId, span: Span) -> SlotId {
        let step = self.split_off(place, span);
        let (target, value) =
            (self.temporary(step, DeclaredType::Int), Number::Shifted(source, Int::ZERO));
        self.edge(step, DraftAction::Assign { target, value: DraftValue::Number(value) });
        target
    }

    /// Changes a variable, and returns what stands for the expression's value.
    fn increment(
        &mut self,
        place: &mut Leg,
        slot: SlotId,
        &Increment { name, is_upward, fix }: &Increment<'s>,
        span: Span,
    ) -> Kind<'s> {
        if self.integer_variable(name).is_none() {
            return Kind::Evaluated(None);
        }
        let value = if fix == Fix::Prefix { slot } else { self.copy(place, slot, span) };
        let step = self.split_off(place, span);
        let amount = if is_upward { Int::ONE } else { -Int::ONE };
        self.assign_number(step, slot, Number::Shifted(slot, amount));
        Kind::Evaluated(Some(value))
    }

    /// For a condition that fails and one that holds: a point, and the action that goes on from it.
    pub fn fork(
        &mut self,
        mut place: Leg,
        condition: &Expression<'s>,
    ) -> [(PointId, DraftAction); 2] {
        if self.skips_effects(condition) {
            let exits = [(); 2].map(|()| self.point(place.from));
            self.branch(place, condition, exits.map(Some), Role::Branch);
            return exits.map(|exit| (exit, PASS));
        }
        let formula = self.condition(&mut place, condition);
        let formula = self.formulas.intern(formula);
        [false, true]
            .map(|outcome| (place.from, DraftAction::Test { formula, outcome, role: Role::Branch }))
    }

    pub fn assume(&mut self, place: Leg, condition: &Expression<'s>) {
        self.branch(place, condition, [None, Some(place.to)], Role::Assume);
    }

    /// Evaluates a condition as far as is needed, and goes to the exit for its outcome.
    pub fn branch(
        &mut self,
        mut place: Leg,
        condition: &Expression<'s>,
        exits: ConditionExits,
        role: Role,
    ) {
        if !self.skips_effects(condition) {
            let formula = self.condition(&mut place, condition);
            let formula = self.formulas.intern(formula);
            for (outcome, exit) in [(true, exits[1]), (false, exits[0])] {
                if let Some(to) = exit {
                    // A trace shows no outcome for an assumption, as that is always `true`.
                    let role = if outcome { role } else { Role::Branch };
                    self.edge(Leg { to, ..place }, DraftAction::Test { formula, outcome, role });
                }
            }
            return;
        }
        let part = |from, operand: &Expression| Leg { from, span: operand.span, ..place };
        match &condition.kind {
            Kind::Not { operand, .. } => {
                self.branch(part(place.from, operand), operand, [exits[1], exits[0]], role)
            }
            Kind::Choice(three) => {
                let [first, yes, no] = &**three;
                let starts = [(); 2].map(|()| self.point(place.from));
                self.branch(part(place.from, first), first, starts.map(Some), Role::Branch);
                self.branch(part(starts[1], yes), yes, exits, role);
                self.branch(part(starts[0], no), no, exits, role);
            }
            kind => {
                let (undecided, mut from) = (usize::from(matches!(kind, Kind::All(_))), place.from);
                let (operands, count) = (condition.operands(), self.skipping_operands(condition));
                let (head, tail) = operands.split_at(count.unwrap_or_default());
                let tail = joined(kind, tail);
                let mut operands = head.iter().chain(&tail).peekable();
                while let Some(operand) = operands.next() {
                    let mut exits = exits;
                    if operands.peek().is_some() {
                        exits[undecided] = Some(self.point(from));
                    }
                    self.branch(part(from, operand), operand, exits, role);
                    from = exits[undecided].unwrap_or(from);
                }
            }
        }
    }
}

/// Some operands of an `&&` or `||`, joined in the same way; `None` if there are none.
fn joined<'s>(like: &Kind, operands: &[Expression<'s>]) -> Option<Expression<'s>> {
    let join = if matches!(like, Kind::All(_)) { Kind::All } else { Kind::Any };
    let span = operands.first()?.span.to(operands.last()?.span);
    Some(Expression { kind: join(operands.into()), span })
}
