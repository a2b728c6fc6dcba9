//! Random expressions, mostly within the rules for the roles of integers.

use super::generate::Generator;
use super::{Expression, Type};
use crate::models::{COMPARISONS, Class, Comparison, MODULI};

/// What a condition may hold.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// Anything, but no integer in a monotone program.
    Free,
    /// Also lower bounds on the integer in a monotone program, and then no calls.
    Bounds,
    /// As `Free`, inside a condition with such bounds.
    Pure,
}

impl Generator<'_> {
    fn operator(&mut self) -> &'static str {
        self.random.choice(COMPARISONS).unwrap()
    }

    /// A visible variable, other than the integer.
    pub fn variable(&mut self, of: Type) -> Option<usize> {
        let fitting = self.visible(of);
        self.random.choice(fitting)
    }

    /// A saved copy; mostly the newest.
    pub fn copy(&mut self) -> Option<Expression> {
        let copies = self.visible(Type::Number);
        let copy = if self.one_in(8) { self.random.choice(&copies) } else { copies.last() };
        Some(Expression::Read(*copy?).plus(self.offset()))
    }

    pub fn offset(&mut self) -> i64 {
        if self.random.bool() { 0 } else { self.random.i64(-2..=2) }
    }

    pub fn call_of(&mut self, callee: usize, depth: u32) -> Expression {
        let parameters = self.signatures[callee].parameters.clone();
        Expression::Call(callee, parameters.into_iter().map(|of| self.value(of, depth)).collect())
    }

    fn call(&mut self, result: Type, depth: u32) -> Option<Expression> {
        let callee = self.callee(Some(result))?;
        Some(self.call_of(callee, depth))
    }

    pub fn step(&mut self) -> Expression {
        let (amount, is_prefix) = (self.random.choice([-1, 1]).unwrap(), self.random.bool());
        Expression::Step { variable: self.integer, amount, is_prefix }
    }

    fn choice(&mut self, of: Type, depth: u32) -> Expression {
        let parts = [self.value(Type::Bool, depth), self.value(of, depth), self.value(of, depth)];
        Expression::Choice(Box::new(parts))
    }

    /// A whole value: an argument, a result, or the right side of an assignment.
    pub fn value(&mut self, of: Type, depth: u32) -> Expression {
        match of {
            Type::Bool => self.condition(Content::Free, depth),
            Type::Code if self.one_in(10) => Expression::Any(of),
            Type::Code if self.random.bool() => self.named_code(),
            Type::Code => self.code(depth),
            Type::Number => match self.random.u8(..24) {
                0 => Expression::Any(of),
                1..=3 => Expression::Constant(of, self.random.i64(0..6)),
                4 if depth > 0 => self.choice(of, depth - 1),
                _ => self.number(depth),
            },
        }
    }

    fn named_code(&mut self) -> Expression {
        let code = self.random.i64(-1..=2);
        if self.random.bool() {
            Expression::Named(code)
        } else {
            Expression::Constant(Type::Code, code)
        }
    }

    pub fn code(&mut self, depth: u32) -> Expression {
        let code = match self.random.u8(..if depth == 0 { 1 } else { 5 }) {
            0 | 1 => self.variable(Type::Code).map(Expression::Read),
            2 | 3 => self.call(Type::Code, depth - 1),
            _ => {
                let parts =
                    [self.value(Type::Bool, depth - 1), self.code(depth - 1), self.named_code()];
                Some(Expression::Choice(Box::new(parts)))
            }
        };
        code.unwrap_or_else(|| self.named_code())
    }

    /// The integer, or what a step or a call makes of it.
    pub fn number(&mut self, depth: u32) -> Expression {
        let number = match self.random.u8(..8) {
            0 | 1 => Some(self.step()),
            2 | 3 if depth > 0 => self.call(Type::Number, depth - 1),
            _ => None,
        };
        number.unwrap_or(Expression::Read(self.integer)).plus(self.offset())
    }

    pub fn comparison(&mut self, depth: u32) -> Expression {
        let constant = |value| Expression::Constant(Type::Number, value);
        if self.is_plain || self.class == Class::Monotone {
            let Comparison { operator, bound, .. } = Comparison::random(self.random, self.class);
            return Expression::binary(Expression::Read(self.integer), operator, constant(bound));
        }
        let number = self.number(depth);
        let mut pair = match (self.random.u8(..8), self.copy()) {
            (0..=3, Some(copy)) => [number, copy],
            (4, Some(copy)) => [copy, constant(self.random.i64(-3..9))],
            (5, _) => {
                let modulus = constant(self.random.choice(MODULI).unwrap());
                [Expression::binary(number, "%", modulus), constant(self.random.i64(-2..4))]
            }
            _ => [number, constant(self.random.i64(-3..9))],
        };
        if self.one_in(5) {
            pair.reverse();
        }
        Expression::Binary(self.operator(), Box::new(pair))
    }

    fn code_comparison(&mut self, depth: u32) -> Expression {
        let (code, operator) = (self.code(depth), self.operator());
        match self.random.u8(..16) {
            0 => {
                let parity = Expression::binary(code, "%", Expression::Named(2));
                Expression::binary(parity, operator, self.named_code())
            }
            1 if !self.is_wide => Expression::binary(code, operator, self.code(depth)),
            _ => Expression::binary(code, operator, self.named_code()),
        }
    }

    pub fn condition(&mut self, content: Content, depth: u32) -> Expression {
        let is_monotone = self.class == Class::Monotone;
        let inner =
            if is_monotone && content != Content::Free { Content::Pure } else { Content::Free };
        let call_depth = if inner == Content::Free { depth } else { 0 };
        if !self.is_plain && self.one_in(3) {
            match self.random.u8(..5) {
                0 | 1 if call_depth > 0 => {
                    if let Some(call) = self.call(Type::Bool, depth - 1) {
                        return call;
                    }
                }
                2 if call_depth > 0 => return self.choice(Type::Bool, depth - 1),
                _ => return self.code_comparison(call_depth),
            }
        }
        match self.random.u8(..if depth == 0 { 8 } else { 11 }) {
            0..=2 if content == Content::Bounds || !is_monotone => self.comparison(depth),
            0..=4 if !self.is_wide || self.one_in(3) => Expression::Any(Type::Bool),
            5 if self.one_in(3) => Expression::Constant(Type::Bool, self.random.i64(0..2)),
            0..=7 => {
                self.variable(Type::Bool).map_or(Expression::Any(Type::Bool), Expression::Read)
            }
            8 => self.condition(inner, depth - 1).negated(),
            _ => {
                let operator = self.random.choice(["&&", "||", "&&", "||", "==", "!="]).unwrap();
                let content = if matches!(operator, "&&" | "||") { content } else { inner };
                let pair = [(); 2].map(|()| self.condition(content, depth - 1));
                Expression::Binary(operator, Box::new(pair))
            }
        }
    }
}
