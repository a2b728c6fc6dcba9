//! Applies precedence to the flat tokens of an expression.
//!
//! From loosest to tightest: `?:`, `||`, `&&`, `!`, comparisons, `+` and `-`, `*` and `%`, a sign,
//! `^`, `++` and `--` after a name.

use num_bigint::BigInt;

use super::cursor::{ParsedNode, ParsedNodes, Rule};
use super::doubt::TextDoubt;
use super::phrases::SyntaxNotes;
use super::problem::{Fault, TextProblem};
use super::tree::{CallSyntax, ComparisonSign, Expression, ExpressionKind, Fix, Increment, Name};
use super::{MAX_BITS, MAX_DIGITS, MAX_NESTING};
use crate::base::int::Int;
use crate::model::source::Span;

#[derive(Clone, Copy, PartialEq)]
enum InfixOperator {
    Or,
    And,
    Compare(ComparisonSign),
    Plus,
    Minus,
    /// `++` or `--` between two operands.
    TwoSigns,
    Times,
    Remainder,
    Power,
}

fn operator(text: &str) -> InfixOperator {
    match text {
        "||" | "∨" => InfixOperator::Or,
        "&&" | "∧" => InfixOperator::And,
        "<" => InfixOperator::Compare(ComparisonSign::Less),
        "<=" | "≤" | "⩽" => InfixOperator::Compare(ComparisonSign::AtMost),
        "==" => InfixOperator::Compare(ComparisonSign::Equal),
        "!=" | "≠" => InfixOperator::Compare(ComparisonSign::Unequal),
        ">=" | "≥" | "⩾" => InfixOperator::Compare(ComparisonSign::AtLeast),
        ">" => InfixOperator::Compare(ComparisonSign::Greater),
        "+" => InfixOperator::Plus,
        "*" | "×" | "·" => InfixOperator::Times,
        "%" => InfixOperator::Remainder,
        "^" => InfixOperator::Power,
        "-" | "−" | "–" => InfixOperator::Minus,
        _ => InfixOperator::TwoSigns,
    }
}

impl SyntaxNotes {
    /// After a fault, the result is a placeholder.
    pub fn expression<'s>(&mut self, node: ParsedNode<'s>) -> Expression<'s> {
        let (span, tokens) = (node.span(), node.children());
        if let Some(only) = tokens.only().filter(|only| only.rule() != Rule::group) {
            return self.atom(only);
        }
        let parsed = ExpressionReader { tokens, depth: 0, notes: self }.choice();
        self.or_placeholder(parsed, span)
    }

    /// A number, a name or `*`.
    pub fn atom<'s>(&mut self, node: &ParsedNode<'s>) -> Expression<'s> {
        let (text, span) = (node.text(), node.span());
        let kind = match node.rule() {
            Rule::number => {
                let Some(value) = number(text) else {
                    return self.or_placeholder(Err(TextProblem::TooLarge.at(span)), span);
                };
                if text.starts_with('0') && !text.starts_with("0x") && value > Int::from(7) {
                    self.warnings.push(TextDoubt::LeadingZero.at(span));
                }
                ExpressionKind::Number(value)
            }
            Rule::star => ExpressionKind::Star,
            _ => ExpressionKind::Name(text),
        };
        Expression { kind, span }
    }

    fn or_placeholder<'s>(&mut self, parsed: Parsed<'s>, span: Span) -> Expression<'s> {
        parsed.unwrap_or_else(|fault| {
            self.faults.push(fault);
            Expression { kind: ExpressionKind::Star, span }
        })
    }
}

/// `argument` reads one of the expressions in `arguments`.
pub fn call<'s>(
    name: Name<'s>,
    arguments: ParsedNode<'s>,
    argument: impl FnMut(ParsedNode<'s>) -> Parsed<'s>,
) -> Result<CallSyntax<'s>, Fault> {
    let span = name.span.to(arguments.span());
    let arguments = arguments.children().filter(|part| part.rule() == Rule::expression);
    Ok(CallSyntax { name, arguments: arguments.map(argument).collect::<Result<_, _>>()?, span })
}

/// `operand`, negated unless `sign` begins with `+`.
pub fn signed<'s>(sign: &ParsedNode, operand: Expression<'s>) -> Expression<'s> {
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
        ExpressionKind::Choice(three) => {
            let [condition, yes, no] = *three;
            let (first, second) = (yes.span, no.span);
            ExpressionKind::Choice(Box::new([condition, negated(yes, first), negated(no, second)]))
        }
        _ => ExpressionKind::Negate(Box::new(operand)),
    };
    Expression { kind, span }
}

/// `operand` with `++` or `--` on it, if it is a name. One that has them already allows only signs.
fn incremented<'s>(operand: Expression<'s>, token: &str, fix: Fix) -> Expression<'s> {
    let Some(name) = operand.name() else { return operand };
    let fix = match &operand.kind {
        ExpressionKind::Increment(_) => Fix::Signs,
        _ => fix,
    };
    let increment = Increment { name, is_upward: token == "++", fix };
    Expression { kind: ExpressionKind::Increment(Box::new(increment)), ..operand }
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

/// Whether `base ^ exponent` is written as an exclusive or would be, rather than as a power.
fn resembles_xor(base: (&Expression, &str), caret: Span, exponent: (&Expression, &str)) -> bool {
    let is_usual_base = matches!(base.1, "2" | "10");
    let is_spaced = base.0.span.end() < caret.start();
    let has_bits = base.1.starts_with("0x") || exponent.1.starts_with("0x");
    has_bits || (!is_usual_base && (is_spaced || base.0.name().and(exponent.0.name()).is_some()))
}

struct ExpressionReader<'s, 'n> {
    tokens: ParsedNodes<'s>,
    depth: usize,
    notes: &'n mut SyntaxNotes,
}

type Parsed<'s> = Result<Expression<'s>, Fault>;

impl<'s> ExpressionReader<'s, '_> {
    fn next_operator(&self) -> Option<InfixOperator> {
        let token = self.tokens.peek().filter(|token| token.rule() == Rule::infix)?;
        Some(operator(token.text()))
    }

    fn take_operator(&mut self, accepts: impl Fn(InfixOperator) -> bool) -> Option<InfixOperator> {
        let found = self.next_operator().filter(|&found| accepts(found))?;
        self.tokens.next();
        Some(found)
    }

    fn inner(&mut self, node: ParsedNode<'s>) -> Parsed<'s> {
        ExpressionReader { tokens: node.children(), depth: self.depth, notes: self.notes }.choice()
    }

    fn descend(&mut self, span: Span) -> Result<(), Fault> {
        if self.depth > MAX_NESTING {
            return Err(TextProblem::TooDeep.at(span));
        }
        self.depth += 1;
        Ok(())
    }

    /// Operands joined by one operator, as one flat node.
    fn joined(
        &mut self,
        joint: InfixOperator,
        operand: fn(&mut Self) -> Parsed<'s>,
        join: fn(Box<[Expression<'s>]>) -> ExpressionKind<'s>,
    ) -> Parsed<'s> {
        let first = operand(self)?;
        if self.next_operator() != Some(joint) {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.take_operator(|found| found == joint).is_some() {
            operands.push(operand(self)?);
        }
        Ok(flat(operands, join))
    }

    fn choice(&mut self) -> Parsed<'s> {
        let condition = self.joined(InfixOperator::Or, Self::conjunction, ExpressionKind::Any)?;
        let Some(middle) = self.tokens.optional(Rule::expression) else { return Ok(condition) };
        self.descend(condition.span)?;
        self.tokens.optional(Rule::colon);
        let (first, second) = (self.inner(middle)?, self.choice()?);
        self.depth -= 1;
        let span = condition.span.to(second.span);
        Ok(Expression { kind: ExpressionKind::Choice(Box::new([condition, first, second])), span })
    }

    fn conjunction(&mut self) -> Parsed<'s> {
        self.joined(InfixOperator::And, Self::comparison, ExpressionKind::All)
    }

    fn comparison(&mut self) -> Parsed<'s> {
        let compares = |found| matches!(found, InfixOperator::Compare(_));
        let left = self.sum()?;
        let Some(InfixOperator::Compare(comparison)) = self.take_operator(compares) else {
            return Ok(left);
        };
        let right = self.sum()?;
        let span = left.span.to(right.span);
        if self.take_operator(compares).is_some() {
            return Err(TextProblem::ChainedComparison.at(span.to(self.sum()?.span)));
        }
        Ok(Expression { kind: ExpressionKind::Compare(comparison, Box::new([left, right])), span })
    }

    fn sum(&mut self) -> Parsed<'s> {
        let adds = |found| {
            matches!(found, InfixOperator::Plus | InfixOperator::Minus | InfixOperator::TwoSigns)
        };
        let first = self.product(false)?;
        if !self.next_operator().is_some_and(adds) {
            return Ok(first);
        }
        let mut terms = vec![first];
        while let Some(found) = self.take_operator(adds) {
            let term = self.product(found == InfixOperator::TwoSigns)?;
            let span = term.span;
            terms.push(if found == InfixOperator::Minus { negated(term, span) } else { term });
        }
        Ok(flat(terms, ExpressionKind::Sum))
    }

    fn product(&mut self, follows_two_signs: bool) -> Parsed<'s> {
        let multiplies = |found| matches!(found, InfixOperator::Times | InfixOperator::Remainder);
        let mut first = self.factor()?;
        if follows_two_signs {
            first = incremented(first, "", Fix::Signs);
        }
        if !self.next_operator().is_some_and(multiplies) {
            return Ok(first);
        }
        let (mut factors, depth) = (vec![first], self.depth);
        while let Some(found) = self.take_operator(multiplies) {
            let factor = self.factor()?;
            if found == InfixOperator::Times {
                factors.push(factor);
                continue;
            }
            self.descend(factor.span)?;
            let dividend = flat(factors, ExpressionKind::Product);
            let span = dividend.span.to(factor.span);
            let kind = ExpressionKind::Remainder(Box::new([dividend, factor]));
            factors = vec![Expression { kind, span }];
        }
        self.depth = depth;
        Ok(flat(factors, ExpressionKind::Product))
    }

    fn factor(&mut self) -> Parsed<'s> {
        let token = self.tokens.required()?;
        self.descend(token.span())?;
        let factor = match (token.rule(), token.text()) {
            (Rule::prefix, "!" | "¬") => self.negation(&token),
            (Rule::prefix, "+" | "-" | "−" | "–") => Ok(signed(&token, self.factor()?)),
            (Rule::prefix, _) => self.prefix_increment(&token),
            _ => self.power(token),
        };
        self.depth -= 1;
        factor
    }

    fn negation(&mut self, token: &ParsedNode<'s>) -> Parsed<'s> {
        let start = self.tokens.peek().map(ParsedNode::span);
        let operand = self.comparison()?;
        let span = token.span().to(operand.span);
        let is_bare =
            matches!(operand.kind, ExpressionKind::Compare(..)) && start != Some(operand.span);
        let is_loose = is_bare && token.text() == "!";
        Ok(Expression { kind: ExpressionKind::Not { operand: Box::new(operand), is_loose }, span })
    }

    fn prefix_increment(&mut self, token: &ParsedNode<'s>) -> Parsed<'s> {
        let is_before_sign = self.tokens.peek().is_some_and(|next| next.rule() == Rule::prefix);
        let operand = self.factor()?;
        let span = token.span().to(operand.span);
        if !matches!(operand.kind, ExpressionKind::Number(_)) && operand.name().is_none() {
            self.notes.warnings.push(TextDoubt::TwoSigns.at(span));
        }
        let fix = if is_before_sign { Fix::Signs } else { Fix::Prefix };
        Ok(Expression { span, ..incremented(operand, token.text(), fix) })
    }

    fn power(&mut self, token: ParsedNode<'s>) -> Parsed<'s> {
        let base_text = token.text();
        let base = self.primary(token)?;
        let base = self.postfix_increments(base)?;
        if self.next_operator() != Some(InfixOperator::Power) {
            return Ok(base);
        }
        let caret = self.tokens.required()?.span();
        let exponent_text = self.tokens.peek().map_or("", ParsedNode::text);
        let exponent = self.factor()?;
        let span = base.span.to(exponent.span);
        if resembles_xor((&base, base_text), caret, (&exponent, exponent_text)) {
            self.notes.warnings.push(TextDoubt::Caret.at(span));
        }
        Ok(Expression { kind: ExpressionKind::Power(Box::new([base, exponent])), span })
    }

    fn primary(&mut self, token: ParsedNode<'s>) -> Parsed<'s> {
        if token.rule() == Rule::group {
            let span = token.span();
            return Ok(Expression { span, ..self.inner(token.children().required()?)? });
        }
        let Some(arguments) = self.tokens.optional(Rule::arguments) else {
            return Ok(self.notes.atom(&token));
        };
        let call = call(token.name(), arguments, |argument| self.inner(argument))?;
        Ok(Expression { span: call.span, kind: ExpressionKind::Call(Box::new(call)) })
    }

    fn postfix_increments(&mut self, mut operand: Expression<'s>) -> Parsed<'s> {
        while let Some(token) = self.tokens.optional(Rule::postfix) {
            let span = operand.span.to(token.span());
            let is_before_sign = self.tokens.peek().is_some_and(|next| {
                matches!(next.rule(), Rule::infix | Rule::postfix)
                    && next.text().starts_with(['+', '-', '−', '–'])
            });
            if !is_before_sign && !matches!(operand.kind, ExpressionKind::Name(_)) {
                return Err(TextProblem::NotAVariable.at(span));
            }
            let fix = if is_before_sign { Fix::PostfixOrSigns } else { Fix::Postfix };
            operand = Expression { span, ..incremented(operand, token.text(), fix) };
        }
        if self.next_operator() == Some(InfixOperator::TwoSigns) {
            operand = incremented(operand, "", Fix::Signs);
        }
        Ok(operand)
    }
}

/// One node for several operands, or the only one.
fn flat<'s>(
    operands: Vec<Expression<'s>>,
    join: fn(Box<[Expression<'s>]>) -> ExpressionKind<'s>,
) -> Expression<'s> {
    let span = operands.iter().map(|it| it.span).reduce(Span::to).unwrap_or_default();
    match <[Expression; 1]>::try_from(operands) {
        Ok([only]) => only,
        Err(operands) => Expression { kind: join(operands.into()), span },
    }
}
