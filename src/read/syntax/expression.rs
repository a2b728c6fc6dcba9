//! Applies precedence to the flat tokens of an expression.
//!
//! From loosest to tightest: `||`, `&&`, `!`, comparisons, `+` and `-`, `*`, a sign, `^`.

use num_bigint::BigInt;

use super::cursor::{Node, Nodes, Rule};
use super::problem::{Fault, Problem};
use super::tree::{Comparison, Expression, ExpressionKind};
use super::{MAX_BITS, MAX_DIGITS, MAX_NESTING};
use crate::base::int::Int;
use crate::model::source::Span;

#[derive(Clone, Copy, PartialEq)]
enum Operator {
    Or,
    And,
    Compare(Comparison),
    Plus,
    Minus,
    Times,
    Power,
}

fn operator(text: &str) -> Operator {
    match text {
        "||" | "∨" => Operator::Or,
        "&&" | "∧" => Operator::And,
        "<" => Operator::Compare(Comparison::Less),
        "<=" | "≤" | "⩽" => Operator::Compare(Comparison::AtMost),
        "==" => Operator::Compare(Comparison::Equal),
        "!=" | "≠" => Operator::Compare(Comparison::Unequal),
        ">=" | "≥" | "⩾" => Operator::Compare(Comparison::AtLeast),
        ">" => Operator::Compare(Comparison::Greater),
        "+" => Operator::Plus,
        "*" | "×" | "·" => Operator::Times,
        "^" => Operator::Power,
        _ => Operator::Minus,
    }
}

pub fn expression<'s>(node: Node<'s>) -> Result<Expression<'s>, Fault> {
    Reader { tokens: node.children(), depth: 0 }.disjunction()
}

/// `operand`, negated unless `sign` begins with `+`.
pub fn signed<'s>(sign: &Node, operand: Expression<'s>) -> Expression<'s> {
    let span = sign.span().to(operand.span);
    if sign.text().starts_with('+') {
        Expression { span, ..operand }
    } else {
        negated(operand, span)
    }
}

fn negated(operand: Expression, span: Span) -> Expression {
    let kind = match operand.kind {
        ExpressionKind::Number(value) => ExpressionKind::Number(-value),
        _ => ExpressionKind::Negate(Box::new(operand)),
    };
    Expression { kind, span }
}

/// A number, a name or `*`.
pub fn atom<'s>(node: &Node<'s>) -> Result<Expression<'s>, Fault> {
    let kind = match node.rule() {
        Rule::number => {
            ExpressionKind::Number(number(node.text()).ok_or(Problem::TooLarge.at(node.span()))?)
        }
        Rule::star => ExpressionKind::Star,
        _ => ExpressionKind::Name(node.text()),
    };
    Ok(Expression { kind, span: node.span() })
}

fn number(text: &str) -> Option<Int> {
    if let Ok(small) = text.parse::<i64>() {
        return Some(small.into());
    }
    let (digits, radix) = text.strip_prefix("0x").map_or((text, 10), |digits| (digits, 16));
    let digits = Some(digits.replace('_', "")).filter(|digits| digits.len() <= MAX_DIGITS)?;
    BigInt::parse_bytes(digits.as_bytes(), radix)
        .map(Int::from)
        .filter(|value| value.bits() <= MAX_BITS)
}

struct Reader<'s> {
    tokens: Nodes<'s>,
    depth: usize,
}

type Parsed<'s> = Result<Expression<'s>, Fault>;

impl<'s> Reader<'s> {
    fn take_operator(&mut self, accepts: impl Fn(Operator) -> bool) -> Option<Operator> {
        let found = self.tokens.peek().filter(|token| token.rule() == Rule::infix)?;
        let found = Some(operator(found.text())).filter(|&found| accepts(found))?;
        self.tokens.next();
        Some(found)
    }

    /// Operands joined by operators of one level, as one flat node.
    fn joined(
        &mut self,
        accepts: fn(Operator) -> bool,
        operand: fn(&mut Self) -> Parsed<'s>,
        join: fn(Box<[Expression<'s>]>) -> ExpressionKind<'s>,
    ) -> Parsed<'s> {
        let first = operand(self)?;
        let (mut span, mut others) = (first.span, Vec::new());
        while let Some(found) = self.take_operator(accepts) {
            let next = operand(self)?;
            let own = next.span;
            span = span.to(own);
            others.push(if found == Operator::Minus { negated(next, own) } else { next });
        }
        if others.is_empty() {
            return Ok(first);
        }
        Ok(Expression { kind: join([first].into_iter().chain(others).collect()), span })
    }

    fn disjunction(&mut self) -> Parsed<'s> {
        self.joined(|found| found == Operator::Or, Self::conjunction, ExpressionKind::Any)
    }

    fn conjunction(&mut self) -> Parsed<'s> {
        self.joined(|found| found == Operator::And, Self::comparison, ExpressionKind::All)
    }

    fn comparison(&mut self) -> Parsed<'s> {
        let compares = |found| matches!(found, Operator::Compare(_));
        let left = self.sum()?;
        let Some(Operator::Compare(comparison)) = self.take_operator(compares) else {
            return Ok(left);
        };
        let right = self.sum()?;
        let span = left.span.to(right.span);
        if self.take_operator(compares).is_some() {
            return Err(Problem::ChainedComparison.at(span.to(self.sum()?.span)));
        }
        Ok(Expression { kind: ExpressionKind::Compare(comparison, Box::new([left, right])), span })
    }

    fn sum(&mut self) -> Parsed<'s> {
        self.joined(
            |found| matches!(found, Operator::Plus | Operator::Minus),
            Self::product,
            ExpressionKind::Sum,
        )
    }

    fn product(&mut self) -> Parsed<'s> {
        self.joined(|found| found == Operator::Times, Self::factor, ExpressionKind::Product)
    }

    fn factor(&mut self) -> Parsed<'s> {
        let token = self.tokens.required()?;
        if self.depth > MAX_NESTING {
            return Err(Problem::TooDeep.at(token.span()));
        }
        self.depth += 1;
        let factor = match token.rule() {
            Rule::prefix if matches!(token.text(), "!" | "¬") => {
                let operand = self.comparison()?;
                Expression {
                    span: token.span().to(operand.span),
                    kind: ExpressionKind::Not(Box::new(operand)),
                }
            }
            Rule::prefix => signed(&token, self.factor()?),
            Rule::open_paren => {
                let inner =
                    Reader { tokens: self.tokens.required()?.children(), depth: self.depth }
                        .disjunction()?;
                let span = token.span().to(self.tokens.required()?.span());
                self.power(Expression { span, ..inner })?
            }
            _ => self.power(atom(&token)?)?,
        };
        self.depth -= 1;
        Ok(factor)
    }

    fn power(&mut self, base: Expression<'s>) -> Parsed<'s> {
        if self.take_operator(|found| found == Operator::Power).is_none() {
            return Ok(base);
        }
        let exponent = self.factor()?;
        Ok(Expression {
            span: base.span.to(exponent.span),
            kind: ExpressionKind::Power(Box::new([base, exponent])),
        })
    }
}
