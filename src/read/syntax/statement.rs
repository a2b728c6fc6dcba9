//! Builds the statements of a procedure from its phrases.

use super::cursor::{ParsedNode, ParsedNodes, Rule};
use super::doubt::TextDoubt;
use super::expression::{call, signed};
use super::parse::{Parser, last_of, type_of};
use super::phrases::{Phrase, PhraseContext};
use super::problem::{Fault, ReadFailure, TextProblem};
use super::tree::*;
use crate::base::int::Int;
use crate::model::source::Span;

impl<'s> Parser<'s, '_> {
    /// The statements up to the `}` that matches `brace`.
    pub fn block(&mut self, brace: Span) -> Result<BlockSyntax<'s>, ReadFailure> {
        let mut statements = Vec::new();
        loop {
            if !self.is_unwinding
                && self.phrases.peek(PhraseContext::Body)? == Some(Rule::procedure)
            {
                self.phrases.notes.faults.push(TextProblem::MissingBrace("procedure").at(brace));
                (self.is_unwinding, self.is_lost) = (true, true);
            }
            let Some(node) = self.inside(brace, PhraseContext::Body)? else { break };
            let span = node.span_before_end();
            if let Some(kind) = self.statement(node)? {
                statements.push(StatementSyntax { kind, span });
            }
        }
        Ok(statements.into())
    }

    /// `None` for a phrase that is no statement.
    fn statement(
        &mut self,
        node: ParsedNode<'s>,
    ) -> Result<Option<StatementKind<'s>>, ReadFailure> {
        let brace = last_of(node.span());
        Ok(Some(match node.rule() {
            Rule::action => self.action(node.children())?,
            Rule::declaration => StatementKind::Declare(Box::new(self.declaration(node)?)),
            Rule::branch => self.branch(node)?,
            Rule::while_loop => StatementKind::While(self.arm(node)?),
            Rule::switch => StatementKind::Switch(self.arm(node)?),
            Rule::for_loop => self.for_loop(node)?,
            Rule::do_loop => return self.do_loop(brace),
            Rule::open_brace => StatementKind::Block(self.block(brace)?),
            Rule::case => StatementKind::Case(self.expression(&mut node.children())?),
            Rule::mark => StatementKind::Label(node.children().required()?.name()),
            Rule::goto => StatementKind::Goto(node.children().seek(Rule::name)?.name()),
            Rule::jump if node.text().starts_with("break") => StatementKind::Break,
            Rule::jump => StatementKind::Continue,
            Rule::exit => StatementKind::Return(self.optional_expression(&mut node.children())),
            Rule::assumption => StatementKind::Assume(self.expression(&mut node.children())?),
            Rule::error => StatementKind::Error(node.children().label()),
            Rule::assertion => {
                let mut parts = node.children();
                StatementKind::Assert(parts.label(), self.expression(&mut parts)?)
            }
            Rule::otherwise => {
                let start = node.span().start();
                let word = Span::new(start, start + "else".len());
                self.phrases.notes.faults.push(TextProblem::StrayElse.at(word));
                self.block(brace)?;
                return self.skip_continuations().map(|()| None);
            }
            _ => return self.refuse(&node, PhraseContext::Body).map(|()| None),
        }))
    }

    /// Goes past an `else` or the end of a `do` after a faulty phrase, which they may belong to.
    pub fn skip_continuations(&mut self) -> Result<(), ReadFailure> {
        while let Some(node) = self.take(&[Rule::otherwise, Rule::loop_end])? {
            if node.rule() == Rule::otherwise {
                self.block(last_of(node.span()))?;
            }
        }
        Ok(())
    }

    /// The next phrase, if it is one of some kinds.
    fn take(&mut self, rules: &[Rule]) -> Result<Option<ParsedNode<'s>>, ReadFailure> {
        if !self.is_unwinding
            && self.phrases.peek(PhraseContext::Body)?.is_some_and(|rule| rules.contains(&rule))
            && let Phrase::Parsed(node) = self.phrases.next(PhraseContext::Body)?
        {
            return Ok(Some(node));
        }
        Ok(None)
    }

    pub fn declaration(&mut self, node: ParsedNode<'s>) -> Result<Declaration<'s>, Fault> {
        let (span, mut parts) = (node.span_before_end(), node.children());
        let (kind, name) = (type_of(&parts.required()?), parts.required()?.name());
        Ok(Declaration { kind, name, value: self.optional_expression(&mut parts), span })
    }

    /// A call, or a change to a variable.
    pub fn action(&mut self, mut parts: ParsedNodes<'s>) -> Result<StatementKind<'s>, Fault> {
        let (name, operator) = match (parts.required()?, parts.required()?) {
            (operator, name) if operator.rule() == Rule::increment => (name.name(), operator),
            (name, operator) => (name.name(), operator),
        };
        let amount = match operator.rule() {
            Rule::arguments => {
                let argument = |node| Ok(self.phrases.notes.expression(node));
                return call(name, operator, argument).map(StatementKind::Call);
            }
            Rule::equals => {
                let value = parts.required()?;
                self.notice_reversed_assignment(operator.span(), &value);
                return Ok(StatementKind::Assign(name, self.phrases.notes.expression(value)));
            }
            Rule::increment => {
                Expression { kind: ExpressionKind::Number(Int::ONE), span: operator.span() }
            }
            _ => self.expression(&mut parts)?,
        };
        Ok(StatementKind::Add(name, Expression { span: amount.span, ..signed(&operator, amount) }))
    }

    /// `x =- 1` and `x =+ 1`, for which `-=` and `+=` were probably meant.
    fn notice_reversed_assignment(&mut self, equals: Span, value: &ParsedNode) {
        let text = value.text();
        let is_reversed =
            text.starts_with("- ") || (text.starts_with('+') && !text.starts_with("++"));
        let is_set_apart = text.starts_with('-') && self.phrases.follows_blank(equals);
        if value.span().start() == equals.end()
            && (is_reversed || (is_set_apart && !text.starts_with("--")))
            && let Some(sign) = text.chars().next()
        {
            let span = Span::new(equals.start(), equals.end() + 1);
            self.phrases.notes.warnings.push(TextDoubt::ReversedAssignment(sign).at(span));
        }
    }

    /// A keyword with its condition, and the block that follows.
    fn arm(&mut self, node: ParsedNode<'s>) -> Result<Arm<'s>, ReadFailure> {
        let (head, brace) = (node.span_before_end(), last_of(node.span()));
        let condition = self.expression(&mut node.children())?;
        Ok(Arm { head, condition, body: self.block(brace)? })
    }

    fn branch(&mut self, node: ParsedNode<'s>) -> Result<StatementKind<'s>, ReadFailure> {
        let (mut arms, mut otherwise) = (vec![self.arm(node)?], BlockSyntax::default());
        while let Some(node) = self.take(&[Rule::otherwise])? {
            let brace = last_of(node.span());
            let Some(branch) = node.children().find(|part| part.rule() == Rule::branch) else {
                otherwise = self.block(brace)?;
                break;
            };
            arms.push(self.arm(branch)?);
        }
        Ok(StatementKind::If { arms: arms.into(), otherwise })
    }

    fn do_loop(&mut self, brace: Span) -> Result<Option<StatementKind<'s>>, ReadFailure> {
        let body = self.block(brace)?;
        if let Some(node) = self.take(&[Rule::loop_end])? {
            let head = node.span_before_end();
            let condition = self.expression(&mut node.children())?;
            return Ok(Some(StatementKind::DoWhile(Arm { head, condition, body })));
        }
        if !self.is_unwinding {
            self.phrases.demand(PhraseContext::LoopEnd)?;
        }
        Ok(None)
    }

    fn for_loop(&mut self, node: ParsedNode<'s>) -> Result<StatementKind<'s>, ReadFailure> {
        let (whole, brace) = (node.span_before_end(), last_of(node.span()));
        let mut parts = node.children();
        let first = self.for_clause(parts.seek(Rule::for_first)?)?;
        let condition = match parts.optional(Rule::expression) {
            Some(node) => self.phrases.notes.expression(node),
            None => Expression { kind: ExpressionKind::Name("true"), span: whole },
        };
        let next = self.for_clause(parts.seek(Rule::for_next)?)?;
        let arm = Arm { head: condition.span, condition, body: self.block(brace)? };
        Ok(StatementKind::For(Box::new(For { first, arm, next })))
    }

    fn for_clause(&mut self, node: ParsedNode<'s>) -> Result<BlockSyntax<'s>, Fault> {
        let mut statements = Vec::new();
        for part in node.children() {
            let span = part.span_before_end();
            let kind = match part.rule() {
                Rule::for_local => StatementKind::Declare(Box::new(self.declaration(part)?)),
                Rule::for_deed => self.action(part.children())?,
                _ => continue,
            };
            statements.push(StatementSyntax { kind, span });
        }
        Ok(statements.into())
    }
}
