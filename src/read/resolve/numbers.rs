//! Reads an expression without side effects as a number.

use super::formula::Quantity;
use super::scope::{Meaning, Scope};
use crate::base::int::Int;
use crate::model::source::Span;
use crate::read::syntax::MAX_BITS;
use crate::read::syntax::problem::{Clash, TextProblem};
use crate::read::syntax::tree::{
    DeclaredType, Expression, ExpressionKind as Kind, Fix, Increment, Name, SlotId,
};

/// A sum is refused once it has more quantities than this, before others could cancel them.
const MOST_TERMS: usize = 4;

/// `factor·quantity`, with a factor other than zero.
#[derive(Clone)]
pub struct Summand {
    pub factor: Int,
    pub quantity: Quantity,
    pub span: Span,
}

/// A constant plus terms of different quantities.
#[derive(Clone)]
pub struct Linear {
    pub terms: Vec<Summand>,
    pub offset: Int,
}

impl From<Int> for Linear {
    fn from(offset: Int) -> Linear {
        Linear { terms: Vec::new(), offset }
    }
}

impl Linear {
    pub fn of(quantity: Quantity, span: Span) -> Linear {
        Linear { terms: vec![Summand { factor: Int::ONE, quantity, span }], offset: Int::ZERO }
    }

    pub fn times(mut self, factor: &Int) -> Linear {
        self.terms.iter_mut().for_each(|term| term.factor = &term.factor * factor);
        self.terms.retain(|term| !term.factor.is_zero());
        Linear { terms: self.terms, offset: self.offset * factor }
    }

    pub fn plus(mut self, other: Linear) -> Linear {
        for term in other.terms {
            match self.terms.iter_mut().find(|own| own.quantity == term.quantity) {
                Some(own) => own.factor += &term.factor,
                None => self.terms.push(term),
            }
        }
        self.terms.retain(|term| !term.factor.is_zero());
        Linear { terms: self.terms, offset: self.offset + other.offset }
    }

    pub fn minus(self, other: Linear) -> Linear {
        self.plus(other.times(&-Int::ONE))
    }
}

impl Scope<'_> {
    pub fn constant(&mut self, expression: &Expression) -> Option<Int> {
        let Linear { terms, offset } = self.linear(expression)?;
        let Some(term) = terms.first() else { return Some(offset) };
        self.not_constant(term.span, expression.span)
    }

    fn not_constant<T>(&mut self, culprit: Span, span: Span) -> Option<T> {
        self.report(TextProblem::NotConstant(self.source.slice(culprit).into()).at(span))
    }

    /// Whether an expression is made of numbers and constants alone.
    pub fn is_constant(&self, expression: &Expression) -> bool {
        !expression.contains(&mut |part| match part.name() {
            Some(Name { text: "true" | "false", .. }) => false,
            Some(name) => !matches!(self.find(name.text), Some(Meaning::Constant(_))),
            None => matches!(part.kind, Kind::Star | Kind::Call(_) | Kind::Evaluated(_)),
        })
    }

    /// Reports that the terms cannot be used as they are in the expression at `span`.
    pub fn not_linear<T>(&mut self, terms: &[Summand], span: Span) -> Option<T> {
        let mut slots = terms.iter().filter_map(|it| Some((it.quantity.slots().next()?, it.span)));
        let fault = match (slots.next(), slots.next()) {
            _ if terms.iter().any(|term| term.quantity == Quantity::Height) => {
                TextProblem::MisusedHeight.at(span)
            }
            (Some(first), Some(second)) if first.0 != second.0 => {
                self.clash(Clash::Combined, first, second)
            }
            (first, _) => TextProblem::NotLinear(self.describe(first?.0)).at(span),
        };
        self.report(fault)
    }

    pub fn linear(&mut self, expression: &Expression) -> Option<Linear> {
        let span = expression.span;
        if !self.may_continue() {
            return None;
        }
        let value = match &expression.kind {
            Kind::Number(value) => value.clone().into(),
            Kind::Name(text) => self.named_number(Name { text, span })?,
            Kind::Evaluated(slot) => self.number_in((*slot)?, span)?,
            Kind::Increment(increment) => self.two_signs(increment, span)?,
            Kind::Negate(operand) => self.linear(operand)?.times(&-Int::ONE),
            Kind::Sum(terms) => self.fold(terms, span, Self::sum)?,
            Kind::Product(factors) => self.fold(factors, span, Self::product)?,
            Kind::Remainder(pair) => self.remainder(pair, span)?,
            Kind::Power(pair) => self.power(pair, span)?.into(),
            Kind::Choice(three) => self.constant_choice(three)?,
            Kind::Call(_) => self.report(TextProblem::MisplacedCall.at(span))?,
            Kind::Star => self.report(TextProblem::NotANumber("`*`").at(span))?,
            Kind::Not { .. } | Kind::Compare(..) | Kind::All(_) | Kind::Any(_) => {
                self.report(TextProblem::NotANumber("a condition").at(span))?
            }
        };
        self.within_limit(value, span)
    }

    fn named_number(&mut self, name: Name) -> Option<Linear> {
        match name.text {
            "true" | "false" => self.report(TextProblem::NotANumber("a bool").at(name.span)),
            "stack" if self.find("stack").is_none() => {
                Some(Linear::of(Quantity::Height, name.span))
            }
            _ => match self.look_up(name)? {
                Meaning::Constant(value) => Some(value.into()),
                Meaning::Variable(slot) => self.number_in(slot, name.span),
                Meaning::Faulty => None,
            },
        }
    }

    fn number_in(&mut self, slot: SlotId, span: Span) -> Option<Linear> {
        if self.slots[slot].kind == DeclaredType::Bool {
            return self.report(TextProblem::NotANumber("a bool").at(span));
        }
        Some(Linear::of(Quantity::Value(slot), span))
    }

    /// `++` or `--` where nothing is changed.
    fn two_signs(
        &mut self,
        &Increment { name, fix, .. }: &Increment,
        span: Span,
    ) -> Option<Linear> {
        let value = self.named_number(name)?;
        let problem = match (value.terms.is_empty(), fix) {
            (true, Fix::Postfix) => TextProblem::NotAssignable(name.text.into(), "a constant"),
            (true, _) => return Some(value),
            (false, Fix::Signs) => TextProblem::TouchingSigns(name.text.into()),
            (false, _) => TextProblem::NotConstant(name.text.into()),
        };
        self.report(problem.at(span))
    }

    fn within_limit(&mut self, value: Linear, span: Span) -> Option<Linear> {
        let factors = value.terms.iter().map(|term| &term.factor);
        if factors.chain([&value.offset]).any(|number| number.bits() > MAX_BITS) {
            return self.report(TextProblem::TooLarge.at(span));
        }
        Some(value)
    }

    /// Combines operands from left to right, and reports the faults of all of them.
    fn fold(
        &mut self,
        operands: &[Expression],
        span: Span,
        combine: fn(&mut Self, Linear, Linear, Span) -> Option<Linear>,
    ) -> Option<Linear> {
        let (first, others) = operands.split_first()?;
        let mut result = self.linear(first);
        for operand in others {
            result = result.zip(self.linear(operand)).and_then(|(left, right)| {
                let combined = combine(self, left, right, span)?;
                self.within_limit(combined, span)
            });
        }
        result
    }

    fn sum(&mut self, left: Linear, right: Linear, span: Span) -> Option<Linear> {
        let sum = left.plus(right);
        if sum.terms.len() > MOST_TERMS {
            return self.not_linear(&sum.terms, span);
        }
        Some(sum)
    }

    fn product(&mut self, left: Linear, right: Linear, span: Span) -> Option<Linear> {
        match (left.terms.is_empty(), right.terms.is_empty()) {
            (true, _) => Some(right.times(&left.offset)),
            (_, true) => Some(left.times(&right.offset)),
            _ => self.not_linear(&[left.terms, right.terms].concat(), span),
        }
    }

    fn remainder(&mut self, [dividend, divisor]: &[Expression; 2], span: Span) -> Option<Linear> {
        let (Linear { terms, offset }, modulus) =
            self.linear(dividend).zip(self.constant(divisor))?;
        let modulus = modulus.abs();
        if modulus.is_zero() {
            return self.report(TextProblem::ZeroModulus.at(divisor.span));
        }
        match &terms[..] {
            [] if offset.is_negative() => Some((-offset.abs().modulo(&modulus)).into()),
            [] => Some(offset.modulo(&modulus).into()),
            // The remainder is an odd function of the dividend.
            [Summand { factor, quantity: Quantity::Value(slot), .. }]
                if factor.abs() == Int::ONE =>
            {
                let quantity =
                    Quantity::Remainder { slot: *slot, offset: offset * factor, modulus };
                Some(Linear::of(quantity, span).times(factor))
            }
            _ => self.not_linear(&terms, span),
        }
    }

    fn constant_choice(&mut self, [condition, yes, no]: &[Expression; 3]) -> Option<Linear> {
        let Some(holds) = self.formula(condition).value() else {
            return self.not_constant(condition.span, condition.span);
        };
        let (taken, skipped) = if holds { (yes, no) } else { (no, yes) };
        self.check_names(skipped);
        self.linear(taken)
    }

    fn power(&mut self, [base, exponent]: &[Expression; 2], span: Span) -> Option<Int> {
        let (base, times) = self.constant(base).zip(self.constant(exponent))?;
        if times.is_negative() {
            return self.report(TextProblem::NegativeExponent.at(exponent.span));
        }
        if base.bits() <= 1 && times.is_positive() {
            return Some(if Int::from(2).divides(&times) { base.abs() } else { base });
        }
        // The result has at least `(bits − 1)·times` bits, so a huge one is never computed.
        let fits =
            |&times: &usize| base.bits().saturating_sub(1).saturating_mul(times as u64) <= MAX_BITS;
        let times = times
            .to_usize()
            .filter(fits)
            .or_else(|| self.report(TextProblem::TooLarge.at(span)))?;
        Some(base.pow(times as u32))
    }
}
