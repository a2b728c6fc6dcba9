//! Rewrites the statements of a slice until each is one statement of the model.
//!
//! Afterwards a value is a constant, a variable plus a constant, a condition, or free.

use super::cases::{Case, Splitter, Term, choice};
use crate::base::graph::Map;
use crate::c::problem::Doubt;
use crate::c::program::range::ValueRange;
use crate::c::program::statement::{Action, Block, Goal, Statement, expand, walk};
use crate::c::program::value::{Cause, Comparison, Value};
use crate::c::program::{FunctionId, Home, VariableId};
use crate::c::reduce::roles::Roles;
use crate::c::reduce::slice::Slice;
use crate::c::sketch::Sketch;
use crate::model::source::Span;

struct Normaliser<'n> {
    sketch: &'n mut Sketch,
    roles: &'n mut Roles,
    function: FunctionId,
    /// Whether some test could tell that a code has left the range of an `int`.
    has_large_bound: bool,
}

impl Normaliser<'_> {
    fn splitter(&self) -> Splitter<'_> {
        Splitter { program: &self.sketch.program, roles: self.roles }
    }

    /// The model has no arithmetic on codes, so only the side of zero carries over.
    fn without_arithmetic(&self, case: Case) -> Vec<Case> {
        match case.term {
            Term::Shifted(variable, by) if by != 0 && !self.roles.numeric.contains(&variable) => {
                let sides = [case.between(i128::MIN, by - 1), case.between(by, i128::MAX)];
                let free = |it: &Case| {
                    Case::free(
                        self.splitter().guard(it),
                        ValueRange { least: it.least, greatest: it.greatest },
                        Some(Cause::Lost),
                    )
                };
                sides.iter().flatten().map(free).collect()
            }
            _ => vec![case],
        }
    }

    /// The value of a case, and what must be assumed of `target` once it has that value.
    fn term(&self, target: VariableId, case: &Case) -> (Value, Value) {
        let (is_numeric, width) =
            (self.roles.numeric.contains(&target), self.sketch.program.variables[target].width());
        let (least, greatest) =
            (case.least.max(width.least()), case.greatest.min(width.greatest()));
        match case.term {
            _ if case.least == case.greatest => (Value::Constant(case.least), Value::TRUE),
            Term::Shifted(variable, by) => (Value::Variable(variable).shift(by), Value::TRUE),
            Term::Free(cause) if !is_numeric && (least, greatest) == (0, 1) => {
                (choice(cause), Value::TRUE)
            }
            Term::Free(cause) => {
                let bound = |comparison, end| {
                    Value::Variable(target).compare(comparison, Value::Constant(end))
                };
                // A code has no type in the model, and a run that needs no guess must keep to one.
                let is_bounded = cause.is_none()
                    && self.sketch.program.variables[target]
                        .of
                        .integer()
                        .is_some_and(|it| !it.is_signed || it.bits < 32 || self.has_large_bound);
                let range = match is_numeric || is_bounded {
                    true => {
                        bound(Comparison::AtLeast, least).and(bound(Comparison::AtMost, greatest))
                    }
                    false => self.splitter().within(target, least, greatest),
                };
                (cause.map_or(Value::Any(width), Value::Unknown), range)
            }
        }
    }

    /// Statements that give `target` a value. That may be a temporary, on its way to `meant`.
    fn assign(
        &mut self,
        target: VariableId,
        meant: VariableId,
        value: &Value,
        span: Span,
    ) -> Block {
        let variable = &self.sketch.program.variables[target];
        let is_silent = variable.is_temporary && !variable.is_shared();
        let assign = |value| Statement { is_silent, ..Action::Assign(target, value).at(span) };
        if value.is_condition() && !self.roles.numeric.contains(&target) {
            return vec![assign(self.splitter().condition(value))];
        }
        let (mut overflows, width) = (Value::FALSE, self.sketch.program.variables[target].width());
        let cases = self.splitter().cases(value, &mut overflows);
        let cause = if let Value::Unknown(cause) = *value { cause } else { Cause::Lost };
        if cases.is_none()
            && cause != Cause::Instance
            && (self.sketch.counters.contains(&meant) || self.sketch.instances.contains(&meant))
        {
            self.sketch.doubts.entry(span).or_insert(Doubt::UnknownValue);
        }
        let usual = self
            .sketch
            .usual
            .filter(|_| cause == Cause::Instance && self.roles.numeric.contains(&target));
        let cases = cases.unwrap_or_else(|| {
            vec![Case::free(Value::TRUE, usual.unwrap_or(width.into()), Some(cause))]
        });
        let cases: Vec<Case> =
            cases.into_iter().flat_map(|it| self.without_arithmetic(it)).collect();
        let mut chain = Block::new();
        for case in cases.iter().rev() {
            let (value, range) = self.term(target, case);
            let mut block = vec![assign(value)];
            if range != Value::TRUE {
                block.push(Action::require(range, span).silently_at(span));
            }
            if !chain.is_empty() {
                block =
                    vec![Action::If(self.splitter().guard(case), block, chain).silently_at(span)];
            }
            chain = block;
        }
        if overflows != Value::FALSE && self.sketch.has_overflows {
            chain.insert(0, Action::Check(Goal::Overflow, overflows.negated()).at(span));
        }
        chain
    }

    /// Makes an argument or a result plain, through a temporary if it has several cases.
    fn pass(&mut self, target: VariableId, value: &mut Value, span: Span, out: &mut Block) {
        let variable = &self.sketch.program.variables[target];
        let (name, of) = (format!("new_{}", variable.name), variable.of.clone());
        let temporary =
            self.sketch.program.add_temporary(&name, span, of, Home::Frame(self.function));
        let roles = &mut *self.roles;
        let role =
            if roles.numeric.contains(&target) { &mut roles.numeric } else { &mut roles.codes };
        role.insert(temporary);
        if roles.by_results.contains(&target) {
            roles.by_results.insert(temporary);
        }
        let mut block = self.assign(temporary, target, value, span);
        *value = Value::Variable(temporary);
        if let Some(Statement { action: Action::Assign(_, plain), .. }) = block.last() {
            *value = plain.clone();
            block.pop();
        }
        out.extend(block);
    }
}

pub fn normalise(sketch: &mut Sketch, roles: &mut Roles, slice: &mut Slice) {
    let parameters: Map<FunctionId, Vec<VariableId>> = slice
        .procedures
        .iter()
        .map(|(&id, procedure)| (id, procedure.parameters.clone()))
        .collect();
    // A bound may be made of several constants.
    let mut sum: u128 = 0;
    for procedure in slice.procedures.values() {
        walk(&procedure.body, &mut |statement| {
            statement.walk_values(&mut |part| {
                sum = sum.saturating_add(part.constant().unwrap_or(part.linear().1).unsigned_abs());
            });
        });
    }
    let has_large_bound = sum >= i32::MAX.unsigned_abs().into();
    for (&function, procedure) in &mut slice.procedures {
        let mut this = Normaliser { sketch, roles, function, has_large_bound };
        expand(&mut procedure.body, &mut |mut statement, out| {
            let span = statement.span;
            match (statement.callee(), &mut statement.action, procedure.result) {
                (_, Action::Assign(target, value), _) => {
                    let mut block = this.assign(*target, *target, value, span);
                    block.iter_mut().for_each(|it| {
                        it.is_silent |= statement.is_silent && it.assigned().is_some()
                    });
                    return out.extend(block);
                }
                (_, Action::If(value, ..) | Action::Check(_, value), _) => {
                    *value = this.splitter().condition(value);
                }
                (_, Action::Return(value), Some(result)) => this.pass(result, value, span, out),
                (Some(callee), Action::Call(call), _) => {
                    for (&parameter, argument) in
                        parameters[&callee].iter().zip(&mut call.arguments)
                    {
                        this.pass(parameter, &mut argument.value, span, out);
                    }
                }
                _ => {}
            }
            out.push(statement);
        });
    }
}
