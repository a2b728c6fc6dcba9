//! Reads an expression as a constant, an update of the integer, or a condition.

use super::scope::{Meaning, Scope};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::condition::Condition;
use crate::model::source::Span;
use crate::read::syntax::MAX_BITS;
use crate::read::syntax::problem::Problem;
use crate::read::syntax::tree::{Comparison, Expression, ExpressionKind as Kind, Name};

/// `slope·x + offset`.
pub struct Linear {
    pub slope: Int,
    pub offset: Int,
}

impl Scope<'_> {
    pub fn constant(&mut self, expression: &Expression) -> Option<Int> {
        match self.linear(expression)? {
            Linear { slope, offset } if slope.is_zero() => Some(offset),
            _ => self.report(Problem::NotConstant(self.variable_name()).at(expression.span)),
        }
    }

    pub fn not_linear<T>(&mut self, span: Span) -> Option<T> {
        self.report(Problem::NotLinear(self.variable_name()).at(span))
    }

    pub fn linear(&mut self, expression: &Expression) -> Option<Linear> {
        let (span, constant) = (expression.span, |offset| Linear { slope: Int::ZERO, offset });
        if !self.may_continue() {
            return None;
        }
        let value = match &expression.kind {
            Kind::Number(value) => constant(value.clone()),
            Kind::Name("true" | "false") => self.report(Problem::NotANumber("a bool").at(span))?,
            Kind::Name(text) => match self.look_up(Name { text, span })? {
                Meaning::Constant(value) => constant(value),
                Meaning::Integer => Linear { slope: Int::ONE, offset: Int::ZERO },
                _ => self.report(Problem::NotANumber("a bool").at(span))?,
            },
            Kind::Negate(operand) => {
                self.linear(operand).map(|it| Linear { slope: -it.slope, offset: -it.offset })?
            }
            Kind::Sum(terms) => self.fold(terms, span, |a, b| {
                Some(Linear { slope: a.slope + b.slope, offset: a.offset + b.offset })
            })?,
            Kind::Product(factors) => self.fold(factors, span, |a, b| {
                let slope = &a.slope * &b.offset + &b.slope * &a.offset;
                (a.slope.is_zero() || b.slope.is_zero())
                    .then(|| Linear { slope, offset: a.offset * b.offset })
            })?,
            Kind::Power(pair) => constant(self.power(pair, span)?),
            Kind::Star => self.report(Problem::NotANumber("`*`").at(span))?,
            Kind::Not(_) | Kind::Compare(..) | Kind::All(_) | Kind::Any(_) => {
                self.report(Problem::NotANumber("a condition").at(span))?
            }
        };
        self.within_limit(value, span)
    }

    fn within_limit(&mut self, value: Linear, span: Span) -> Option<Linear> {
        if value.offset.bits().max(value.slope.bits()) > MAX_BITS {
            return self.report(Problem::TooLarge.at(span));
        }
        Some(value)
    }

    /// Combines operands from left to right, and reports the faults of all of them.
    fn fold(
        &mut self,
        operands: &[Expression],
        span: Span,
        combine: fn(Linear, Linear) -> Option<Linear>,
    ) -> Option<Linear> {
        let (first, others) = operands.split_first()?;
        let mut result = self.linear(first);
        for operand in others {
            result = result.zip(self.linear(operand)).and_then(|(left, right)| {
                let combined = combine(left, right).or_else(|| self.not_linear(span))?;
                self.within_limit(combined, span)
            });
        }
        result
    }

    fn power(&mut self, [base, exponent]: &[Expression; 2], span: Span) -> Option<Int> {
        let (base, times) = self.constant(base).zip(self.constant(exponent))?;
        if times.is_negative() {
            return self.report(Problem::NegativeExponent.at(exponent.span));
        }
        if base.bits() <= 1 && times.is_positive() {
            return Some(if Int::from(2).divides(&times) { base.abs() } else { base });
        }
        // The result has at least `(bits − 1)·times` bits, so a huge one is never computed.
        let fits =
            |&times: &usize| base.bits().saturating_sub(1).saturating_mul(times as u64) <= MAX_BITS;
        let times =
            times.to_usize().filter(fits).or_else(|| self.report(Problem::TooLarge.at(span)))?;
        Some(base.pow(times as u32))
    }

    /// After a fault, the result is a placeholder.
    pub fn condition(&mut self, expression: &Expression) -> Condition {
        let span = expression.span;
        let condition = match &expression.kind {
            Kind::Star => Some(Condition::Either),
            Kind::Name(text @ ("true" | "false")) => Some(Condition::Constant(*text == "true")),
            Kind::Name(text) => {
                self.look_up(Name { text, span }).and_then(|meaning| match meaning {
                    Meaning::Bool(variable) => Some(Condition::Variable(variable)),
                    _ => self.report(Problem::NotACondition.at(span)),
                })
            }
            Kind::Not(operand) => Some(Condition::Not(Box::new(self.condition(operand)))),
            Kind::All(operands) => {
                Some(Condition::All(operands.iter().map(|it| self.condition(it)).collect()))
            }
            Kind::Any(operands) => {
                Some(Condition::Any(operands.iter().map(|it| self.condition(it)).collect()))
            }
            Kind::Compare(comparison, pair) => self.comparison(*comparison, pair, span),
            _ => self.linear(expression).and_then(|_| self.report(Problem::NotACondition.at(span))),
        };
        condition.unwrap_or(Condition::Either)
    }

    fn is_condition(&self, expression: &Expression) -> bool {
        match &expression.kind {
            Kind::Name(text) => {
                matches!(*text, "true" | "false")
                    || matches!(self.find(text), Some(Meaning::Bool(_)))
            }
            kind => matches!(kind, Kind::Not(_) | Kind::Compare(..) | Kind::All(_) | Kind::Any(_)),
        }
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        pair: &[Expression; 2],
        span: Span,
    ) -> Option<Condition> {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::Unequal);
        let is_about_bools = pair.iter().any(|side| self.is_condition(side))
            || pair.iter().all(|side| matches!(side.kind, Kind::Star));
        let condition = if is_equality && is_about_bools {
            Condition::Same(Box::new(pair.each_ref().map(|side| self.condition(side))))
        } else {
            let (left, right) = self.linear(&pair[0]).zip(self.linear(&pair[1]))?;
            // The comparison is `slope·x OP bound`.
            let (slope, bound) = (left.slope - right.slope, right.offset - left.offset);
            let values = match comparison {
                Comparison::Less => Interval::at_most(bound - 1),
                Comparison::AtMost => Interval::at_most(bound),
                Comparison::Equal | Comparison::Unequal => Interval::point(bound),
                Comparison::AtLeast => Interval::at_least(bound),
                Comparison::Greater => Interval::at_least(bound + 1),
            };
            match slope {
                slope if slope.is_zero() => Condition::Constant(values.contains(&Int::ZERO)),
                slope if slope == Int::ONE => Condition::Within(values),
                slope if slope == -Int::ONE => {
                    Condition::Within(Interval::point(Int::ZERO).minus(&values))
                }
                _ => self.not_linear(span)?,
            }
        };
        Some(if comparison == Comparison::Unequal {
            Condition::Not(Box::new(condition))
        } else {
            condition
        })
    }
}
