//! Reads an expression without side effects as a condition.

use super::formula::{Formula, Quantity};
use super::numbers::{Linear, Summand};
use super::scope::{Meaning, Scope};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::source::Span;
use crate::read::syntax::doubt::TextDoubt;
use crate::read::syntax::problem::TextProblem;
use crate::read::syntax::tree::{
    ComparisonSign, DeclaredType, Expression, ExpressionKind as Kind, Name, SlotId,
};

/// Up to this modulus, a remainder can be used as a value: each of its values is a case.
const MOST_CASES: usize = 256;

impl Scope<'_> {
    /// After a fault, the result is a placeholder.
    pub fn formula(&mut self, expression: &Expression) -> Formula {
        let span = expression.span;
        let formula = match &expression.kind {
            Kind::Star => Some(Formula::Either),
            Kind::Name(text @ ("true" | "false")) => Some(Formula::Constant(*text == "true")),
            Kind::Not { operand, is_loose } => {
                // Between bools, `!a == b` has the same value whichever way it is read.
                if *is_loose && !self.are_conditions(operand.operands()) {
                    self.warnings.push(TextDoubt::LooseNot.at(span));
                }
                Some(self.formula(operand).negated())
            }
            Kind::All(operands) => Some(Formula::All(self.formulas(operands))),
            Kind::Any(operands) => Some(Formula::Any(self.formulas(operands))),
            Kind::Choice(three) => {
                Some(Formula::Choice(Box::new(three.each_ref().map(|it| self.formula(it)))))
            }
            Kind::Compare(comparison, pair) => self.comparison(*comparison, pair, span),
            _ => match self.slot_of(expression) {
                Some(slot) if self.slots[slot].kind == DeclaredType::Bool => {
                    Some(Formula::Bool(slot))
                }
                _ => self
                    .linear(expression)
                    .and_then(|_| self.report(TextProblem::NotACondition.at(span))),
            },
        };
        formula.unwrap_or(Formula::Constant(false))
    }

    fn formulas(&mut self, operands: &[Expression]) -> Vec<Formula> {
        operands.iter().map(|operand| self.formula(operand)).collect()
    }

    /// The variable or temporary that an expression is.
    pub fn slot_of(&self, expression: &Expression) -> Option<SlotId> {
        match expression.kind {
            Kind::Name(text) => self.variable(Name { text, span: expression.span }),
            Kind::Evaluated(slot) => slot,
            _ => None,
        }
    }

    pub fn variable(&self, name: Name) -> Option<SlotId> {
        match self.find(name.text) {
            Some(Meaning::Variable(slot)) => Some(*slot),
            _ => None,
        }
    }

    /// Whether an expression is a condition wherever it stands, which `*` is not.
    pub fn is_condition(&self, expression: &Expression) -> bool {
        let is_bool =
            |slot: Option<SlotId>| slot.is_some_and(|it| self.slots[it].kind == DeclaredType::Bool);
        match &expression.kind {
            Kind::Name("true" | "false") => true,
            Kind::Not { .. } | Kind::Compare(..) | Kind::All(_) | Kind::Any(_) => true,
            Kind::Choice(three) => self.are_conditions(&three[1..]),
            Kind::Call(call) => is_bool(
                self.procedures.get(call.name.text).and_then(|&it| self.signatures[it].result),
            ),
            _ => is_bool(self.slot_of(expression)),
        }
    }

    /// Whether expressions that must have one type are conditions.
    fn are_conditions(&self, sides: &[Expression]) -> bool {
        sides.iter().any(|side| self.is_condition(side))
            || sides.iter().all(|side| matches!(side.kind, Kind::Star))
    }

    fn comparison(
        &mut self,
        comparison: ComparisonSign,
        pair: &[Expression; 2],
        span: Span,
    ) -> Option<Formula> {
        let is_equality = matches!(comparison, ComparisonSign::Equal | ComparisonSign::Unequal);
        let formula = if is_equality && self.are_conditions(pair) {
            Formula::Same(Box::new(pair.each_ref().map(|side| self.formula(side))))
        } else {
            let (left, right) = self.linear(&pair[0]).zip(self.linear(&pair[1]))?;
            let differences = match comparison {
                ComparisonSign::Less => Interval::at_most(-Int::ONE),
                ComparisonSign::AtMost => Interval::at_most(Int::ZERO),
                ComparisonSign::Equal | ComparisonSign::Unequal => Interval::point(Int::ZERO),
                ComparisonSign::AtLeast => Interval::at_least(Int::ZERO),
                ComparisonSign::Greater => Interval::at_least(Int::ONE),
            };
            self.within(left.minus(right), &differences, span)?
        };
        Some(if comparison == ComparisonSign::Unequal { formula.negated() } else { formula })
    }

    /// The condition that a number lies among some values.
    pub fn within(&mut self, number: Linear, values: &Interval, span: Span) -> Option<Formula> {
        let sums = values.shifted(&-&number.offset);
        let atom = |quantity, factor: &Int| {
            let mirrored = || Interval::point(Int::ZERO).minus(&sums);
            Some(Formula::atom(
                quantity,
                if factor.is_positive() { sums.clone() } else { mirrored() },
            ))
        };
        match &number.terms[..] {
            [] => Some(Formula::Constant(sums.contains(&Int::ZERO))),
            [only] if only.factor.abs() == Int::ONE => atom(only.quantity.clone(), &only.factor),
            [
                Summand { factor, quantity: Quantity::Value(first), .. },
                Summand { factor: other, quantity: Quantity::Value(second), .. },
            ] if factor.abs() == Int::ONE && *other == -factor && !self.has_choice(&number) => {
                atom(Quantity::Difference(*first, *second), factor)
            }
            [_] | [_, _] => {
                let cases = self.cases(&number, span)?.into_iter();
                let pairs =
                    cases.map(|(case, rest)| Some([case, self.within(rest, values, span)?]));
                pairs.collect::<Option<_>>().map(Formula::Cases)
            }
            terms => self.not_linear(terms, span),
        }
    }

    fn choices_of(&self, term: &Summand) -> Option<&Vec<Int>> {
        let Quantity::Value(slot) = &term.quantity else { return None };
        self.choices.get(slot)
    }

    /// Whether a number depends on a choice between constants.
    pub fn has_choice(&self, number: &Linear) -> bool {
        number.terms.iter().any(|term| self.choices_of(term).is_some())
    }

    /// For each value of a term that has few: the condition for it, and the number then.
    pub fn cases(&mut self, number: &Linear, span: Span) -> Option<Vec<(Formula, Linear)>> {
        let has_few = |term: &Summand| {
            matches!(term.quantity, Quantity::Remainder { .. }) || self.choices_of(term).is_some()
        };
        // The name declared first is the likeliest to hold the current value, so it is read first.
        let candidates = number.terms.iter().enumerate().filter(|(_, term)| has_few(term));
        let Some((index, term)) = candidates.min_by_key(|(_, term)| term.quantity.slots().next())
        else {
            return self.not_linear(&number.terms, span);
        };
        let values = match &term.quantity {
            Quantity::Remainder { modulus, .. } => {
                let Some(count) = modulus.to_usize().filter(|&count| count <= MOST_CASES) else {
                    return self.report(TextProblem::LargeRemainder(MOST_CASES).at(term.span));
                };
                (1 - count as i64..count as i64).map(Int::from).collect()
            }
            _ => self.choices_of(term)?.clone(),
        };
        let case = |value: Int| {
            let mut rest = number.clone();
            rest.terms.remove(index);
            rest.offset += &(&term.factor * &value);
            (Formula::atom(term.quantity.clone(), Interval::point(value)), rest)
        };
        self.may_continue().then(|| values.into_iter().map(case).collect())
    }
}
