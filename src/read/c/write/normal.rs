//! Rewrites the statements of a slice until each is one statement of the model.
//!
//! Afterwards a value is a constant, a variable plus a constant, a condition, or free.

use super::cases::{Case, Splitter, Term, choice, ends};
use crate::model::source::Span;
use crate::read::c::problem::Doubt;
use crate::read::c::program::graph::Map;
use crate::read::c::program::statement::{Action, Block, Goal, Statement, expand};
use crate::read::c::program::value::{Relation, Value};
use crate::read::c::program::{FunctionId, Home, VariableId};
use crate::read::c::reduce::roles::Roles;
use crate::read::c::reduce::slice::Slice;
use crate::read::c::reduce::{Doubts, Reduced};

struct Normaliser<'n> {
    reduced: &'n mut Reduced,
    roles: &'n mut Roles,
    doubts: &'n mut Doubts,
    function: FunctionId,
}

impl Normaliser<'_> {
    fn splitter(&self) -> Splitter<'_> {
        Splitter { program: &self.reduced.program, roles: self.roles }
    }

    /// The model has no arithmetic on codes, so only the side of zero carries over.
    fn without_arithmetic(&self, case: Case) -> Vec<Case> {
        match case.term {
            Term::Shifted(variable, by) if by != 0 && !self.roles.numeric.contains(&variable) => {
                let sides = [case.between(i128::MIN, by - 1), case.between(by, i128::MAX)];
                let free = |it: &Case| {
                    Case::free(self.splitter().guard(it), (it.least, it.greatest), true)
                };
                sides.iter().flatten().map(free).collect()
            }
            _ => vec![case],
        }
    }

    /// The value of a case, and what must be assumed of `target` once it has that value.
    fn term(&self, target: VariableId, case: &Case) -> (Value, Value) {
        let (is_numeric, width) =
            (self.roles.numeric.contains(&target), self.reduced.program.variables[target].width());
        let (least, greatest) =
            (case.least.max(width.least()), case.greatest.min(width.greatest()));
        match case.term {
            _ if case.least == case.greatest => (Value::Constant(case.least), Value::TRUE),
            Term::Shifted(variable, by) => (Value::Variable(variable).shift(by), Value::TRUE),
            Term::Free { is_guess } if !is_numeric && (least, greatest) == (0, 1) => {
                (choice(is_guess), Value::TRUE)
            }
            Term::Free { is_guess } => {
                let bound =
                    |relation, end| Value::Variable(target).compare(relation, Value::Constant(end));
                let range = match is_numeric {
                    true => bound(Relation::AtLeast, least).and(bound(Relation::AtMost, greatest)),
                    false => self.splitter().within(target, least, greatest),
                };
                (if is_guess { Value::Unknown } else { Value::Any(width) }, range)
            }
        }
    }

    /// Statements that give `target` a value. The counter that is `meant` may only get it later.
    fn assign(
        &mut self,
        target: VariableId,
        meant: VariableId,
        value: &Value,
        span: Span,
    ) -> Block {
        let variable = &self.reduced.program.variables[target];
        let is_silent = variable.is_temporary && !variable.is_shared();
        let assign = |value| Statement { is_silent, ..Action::Assign(target, value).at(span) };
        if value.is_condition() && !self.roles.numeric.contains(&target) {
            return vec![assign(self.splitter().condition(value))];
        }
        let (mut overflows, width) = (Value::FALSE, self.reduced.program.variables[target].width());
        let cases = self.splitter().cases(value, &mut overflows);
        let cases = cases.unwrap_or_else(|| vec![Case::free(Value::TRUE, ends(width), true)]);
        let cases: Vec<Case> =
            cases.into_iter().flat_map(|it| self.without_arithmetic(it)).collect();
        if self.reduced.counters.contains(&meant)
            && cases.iter().any(|it| it.term == Term::Free { is_guess: true })
        {
            self.doubts.entry(span).or_insert(Doubt::UnknownValue);
        }
        let mut chain = Block::new();
        for case in cases.iter().rev() {
            let (value, range) = self.term(target, case);
            let mut block = vec![assign(value)];
            if range != Value::TRUE {
                block.push(
                    Action::If(range, Block::new(), vec![Action::Stop.at(span)]).silently_at(span),
                );
            }
            if !chain.is_empty() {
                block =
                    vec![Action::If(self.splitter().guard(case), block, chain).silently_at(span)];
            }
            chain = block;
        }
        if overflows != Value::FALSE {
            chain.insert(0, Action::Check(Goal::Overflow, overflows.negated()).at(span));
        }
        chain
    }

    /// Makes an argument or a result plain, through a temporary if it has several cases.
    fn pass(&mut self, target: VariableId, value: &mut Value, span: Span, out: &mut Block) {
        let variable = &self.reduced.program.variables[target];
        let (name, of) = (format!("new_{}", variable.name), variable.of.clone());
        let temporary =
            self.reduced.program.add_temporary(&name, span, of, Home::Frame(self.function));
        let roles = &mut *self.roles;
        let role =
            if roles.numeric.contains(&target) { &mut roles.numeric } else { &mut roles.codes };
        role.insert(temporary);
        let mut block = self.assign(temporary, target, value, span);
        *value = Value::Variable(temporary);
        if let Some(Statement { action: Action::Assign(_, plain), .. }) = block.last() {
            *value = plain.clone();
            block.pop();
        }
        out.extend(block);
    }
}

pub fn normalise(reduced: &mut Reduced, roles: &mut Roles, slice: &mut Slice, doubts: &mut Doubts) {
    let parameters: Map<FunctionId, Vec<VariableId>> = slice
        .procedures
        .iter()
        .map(|(&id, procedure)| (id, procedure.parameters.clone()))
        .collect();
    for (&function, procedure) in &mut slice.procedures {
        let mut this = Normaliser { reduced, roles, doubts, function };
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
