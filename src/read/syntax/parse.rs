//! Builds the syntax tree of a file from its phrases, and collects every syntax error.

use std::thread;

use super::cursor::{ParsedNode, ParsedNodes, Rule};
use super::expression::signed;
use super::nesting::BracketScan;
use super::phrases::{Phrase, PhraseContext, Phrases, SyntaxNotes};
use super::problem::{Fault, ReadFailure, TextProblem};
use super::tree::*;
use crate::base::budget::{Budget, Limits};
use crate::base::int::Int;
use crate::base::threads;
use crate::model::lowered::Warning;
use crate::model::source::Span;

/// Parses a file, with one thread for each stretch of its parts. `plain` is `text` without
/// comments.
pub fn parse<'s>(
    text: &'s str,
    plain: &'s str,
    outline: &BracketScan,
    limits: Limits,
) -> Result<(FileSyntax<'s>, Vec<Warning>), ReadFailure> {
    let threads = if outline.parts.len() > 1 {
        thread::available_parallelism().map_or(1, usize::from)
    } else {
        1
    };
    let starts: Vec<usize> =
        outline.parts.iter().copied().step_by(outline.parts.len().div_ceil(threads)).collect();
    let part = |index: usize| {
        let (end, budget) =
            (starts.get(index + 1).copied().unwrap_or(usize::MAX), Budget::new(limits));
        Parser::new(Phrases::new(text, plain, starts[index], &budget)).file(end)
    };
    thread::scope(|scope| {
        let later: Vec<_> =
            (1..starts.len()).map(|index| threads::spawn(scope, move || part(index))).collect();
        let (mut file, mut notes) = part(0)?;
        for finish in later {
            let (rest, more) = finish()?;
            file = file.followed_by(rest);
            notes.faults.extend(more.faults);
            notes.warnings.extend(more.warnings);
        }
        if notes.faults.is_empty() {
            Ok((file, notes.warnings))
        } else {
            Err(ReadFailure::Faults(notes.faults))
        }
    })
}

pub struct Parser<'s, 'b> {
    pub phrases: Phrases<'s, 'b>,
    /// Whether a `}` was missing, so that all open blocks end without a fault of their own.
    pub is_unwinding: bool,
    /// Whether the braces are known not to match, so that stray statements are no news.
    pub is_lost: bool,
}

pub fn type_of(node: &ParsedNode) -> DeclaredType {
    match node.text() {
        "bool" => DeclaredType::Bool,
        "counter" => DeclaredType::Counter,
        _ => DeclaredType::Int,
    }
}

/// The last character of a phrase, such as the `{` of its block.
pub fn last_of(span: Span) -> Span {
    Span::new(span.end() - 1, span.end())
}

impl<'s, 'b> Parser<'s, 'b> {
    fn new(phrases: Phrases<'s, 'b>) -> Self {
        Parser { phrases, is_unwinding: false, is_lost: false }
    }

    pub fn expression(&mut self, parts: &mut ParsedNodes<'s>) -> Result<Expression<'s>, Fault> {
        Ok(self.phrases.notes.expression(parts.seek(Rule::expression)?))
    }

    pub fn optional_expression(&mut self, parts: &mut ParsedNodes<'s>) -> Option<Expression<'s>> {
        let node = parts.find(|node| node.rule() == Rule::expression)?;
        Some(self.phrases.notes.expression(node))
    }

    /// The next well-formed phrase of the block that `brace` opened; `None` at its end.
    pub fn inside(
        &mut self,
        brace: Span,
        context: PhraseContext,
    ) -> Result<Option<ParsedNode<'s>>, ReadFailure> {
        while !self.is_unwinding {
            match self.phrases.next(context)? {
                Phrase::Parsed(node) if node.rule() == Rule::close_brace => break,
                Phrase::Parsed(node) if node.rule() == Rule::stray => {}
                Phrase::Parsed(node) => return Ok(Some(node)),
                Phrase::Broken(text) => self.recover(text, context)?,
                Phrase::EndOfFile => {
                    // A phrase that the end of the file cut short has said so already.
                    let faults = &mut self.phrases.notes.faults;
                    if !faults
                        .last()
                        .is_some_and(|last| matches!(last.problem, TextProblem::Unclosed(_)))
                    {
                        faults.push(TextProblem::Unclosed("{").at(brace));
                    }
                    self.is_unwinding = true;
                }
            }
        }
        Ok(None)
    }

    /// Looks for further errors in whatever belongs to a faulty phrase.
    fn recover(&mut self, text: &str, context: PhraseContext) -> Result<(), ReadFailure> {
        let brace = last_of(Span::new(0, self.phrases.offset()));
        match context {
            _ if !text.ends_with('{') => {}
            PhraseContext::File if text.contains('(') => drop(self.block(brace)?),
            PhraseContext::Body | PhraseContext::LoopEnd => drop(self.block(brace)?),
            PhraseContext::Machine => drop(self.operations(brace)?),
            _ => self.phrases.skip_block(),
        }
        if context == PhraseContext::Body {
            self.skip_continuations()?;
        }
        Ok(())
    }

    /// Reports a phrase that belongs in another context.
    pub fn refuse(
        &mut self,
        node: &ParsedNode<'s>,
        context: PhraseContext,
    ) -> Result<(), ReadFailure> {
        self.phrases.refuse(node, context);
        self.recover(node.text(), context)
    }

    /// The definitions that begin before `end`.
    fn file(mut self, end: usize) -> Result<(FileSyntax<'s>, SyntaxNotes), ReadFailure> {
        let mut file = FileSyntax::default();
        while self.phrases.offset() < end {
            self.is_unwinding = false;
            match self.phrases.next(PhraseContext::File)? {
                Phrase::Parsed(node) => self.definition(node, &mut file)?,
                Phrase::Broken(text) => self.recover(text, PhraseContext::File)?,
                Phrase::EndOfFile => break,
            }
        }
        Ok((file, self.phrases.notes))
    }

    fn definition(
        &mut self,
        node: ParsedNode<'s>,
        file: &mut FileSyntax<'s>,
    ) -> Result<(), ReadFailure> {
        let span = node.span();
        match node.rule() {
            Rule::procedure => file.procedures.push(self.procedure(node)?),
            Rule::declaration => file.declarations.push(self.declaration(node)?),
            Rule::constant => {
                let mut parts = node.children();
                let name = parts.seek(Rule::name)?.name();
                file.constants.push(Constant { name, value: self.expression(&mut parts)? });
            }
            Rule::enumeration => self.enumeration(node.children(), &mut file.constants)?,
            Rule::machine_begins => {
                file.machines.push(self.machine(node.span_before_end(), last_of(span))?)
            }
            Rule::grammar_begins => {
                file.grammars.push(self.grammar(node.span_before_end(), last_of(span))?)
            }
            Rule::stray => {}
            _ if self.is_lost => {}
            _ => {
                self.is_lost = true;
                self.refuse(&node, PhraseContext::File)?;
            }
        }
        Ok(())
    }

    fn enumeration(
        &mut self,
        parts: ParsedNodes<'s>,
        all: &mut Vec<Constant<'s>>,
    ) -> Result<(), Fault> {
        let mut previous: Option<Name> = None;
        for member in parts.filter(|part| part.rule() == Rule::enumerator) {
            let mut parts = member.children();
            let name = parts.required()?.name();
            let made = |kind| Expression { kind, span: name.span };
            let value = self.optional_expression(&mut parts).unwrap_or_else(|| match previous {
                None => made(ExpressionKind::Number(Int::ZERO)),
                Some(previous) => made(ExpressionKind::Sum(Box::new(
                    [ExpressionKind::Name(previous.text), ExpressionKind::Number(Int::ONE)]
                        .map(made),
                ))),
            });
            all.push(Constant { name, value });
            previous = Some(name);
        }
        Ok(())
    }

    fn procedure(&mut self, node: ParsedNode<'s>) -> Result<ProcedureSyntax<'s>, ReadFailure> {
        let is_inline = node.text().starts_with("inline");
        let (brace, mut parts) = (last_of(node.span()), node.children());
        let name = parts.seek(Rule::name)?.name();
        let (mut parameters, mut result) = (Vec::new(), None);
        for part in parts {
            match part.rule() {
                Rule::parameter => {
                    let mut parts = part.children();
                    parameters.push((type_of(&parts.required()?), parts.required()?.name()));
                }
                Rule::type_word => result = Some((type_of(&part), part.span())),
                _ => {}
            }
        }
        let body = self.block(brace)?;
        let closing_brace = last_of(Span::new(0, self.phrases.offset()));
        Ok(ProcedureSyntax { name, is_inline, parameters, result, body, closing_brace })
    }

    fn machine(&mut self, keyword: Span, brace: Span) -> Result<Machine<'s>, ReadFailure> {
        let mut machine = Machine { keyword, ..Machine::default() };
        loop {
            while let Some(transition) = self.phrases.plain_transition()? {
                machine.transitions.push(transition);
            }
            let Some(node) = self.inside(brace, PhraseContext::Machine)? else { break };
            let span = node.span_before_end();
            match node.rule() {
                Rule::transition => {
                    let brace = node.text().ends_with('{').then(|| last_of(node.span()));
                    let mut parts = node.children();
                    let (from, to) = (parts.required()?.name(), parts.seek(Rule::word)?.name());
                    let body = brace.map(|brace| self.operations(brace)).transpose()?;
                    machine.transitions.push(Transition {
                        from,
                        to,
                        body: body.unwrap_or_default(),
                    });
                }
                Rule::start => {
                    machine.starts.push((node.children().seek(Rule::word)?.name(), span))
                }
                Rule::error_at => {
                    let mut parts = node.children();
                    let (name, state) = (parts.label(), parts.seek(Rule::word)?.name());
                    let condition = self.optional_expression(&mut parts);
                    machine.errors.push(ErrorAt { name, state, condition, span });
                }
                _ => self.refuse(&node, PhraseContext::Machine)?,
            }
        }
        Ok(machine)
    }

    fn operations(&mut self, brace: Span) -> Result<BlockSyntax<'s>, ReadFailure> {
        let mut operations = Vec::new();
        loop {
            if self.phrases.peek(PhraseContext::Transition)? == Some(Rule::transition) {
                self.phrases.notes.faults.push(TextProblem::MissingBrace("transition").at(brace));
                break;
            }
            let Some(node) = self.inside(brace, PhraseContext::Transition)? else { break };
            let span = node.span_before_end();
            let kind = match node.rule() {
                Rule::stack_operation if node.text().starts_with("push") => {
                    StatementKind::Push(node.children().seek(Rule::word)?.name())
                }
                Rule::stack_operation => {
                    StatementKind::Pop(node.children().seek(Rule::word)?.name())
                }
                Rule::update => self.action(node.children())?,
                Rule::assumption => StatementKind::Assume(self.expression(&mut node.children())?),
                _ => {
                    self.refuse(&node, PhraseContext::Transition)?;
                    continue;
                }
            };
            operations.push(StatementSyntax { kind, span });
        }
        Ok(operations.into())
    }

    fn grammar(&mut self, keyword: Span, brace: Span) -> Result<GrammarSyntax<'s>, ReadFailure> {
        let mut grammar = GrammarSyntax { keyword, ..GrammarSyntax::default() };
        while let Some(node) = self.inside(brace, PhraseContext::Grammar)? {
            let (rule, span, mut parts) = (node.rule(), node.span_before_end(), node.children());
            if rule == Rule::cover {
                let is_exact = parts.peek().is_some_and(|word| word.text() == "reach");
                let (name, nonterminal) = (parts.label(), parts.seek(Rule::word)?.name());
                let (from, to) = (self.expression(&mut parts)?, self.expression(&mut parts)?);
                grammar.covers.push(CoverSyntax { is_exact, name, nonterminal, from, to, span });
                continue;
            }
            let head = parts.required()?.name();
            for alternative in parts.filter(|part| part.rule() == Rule::alternative) {
                let (mut symbols, mut span) = (Vec::new(), alternative.span());
                for node in alternative.children() {
                    span = span.to(node.span());
                    symbols.push(self.grammar_symbol(node.children())?);
                }
                grammar.rules.push(GrammarRule { head, symbols, span });
            }
        }
        Ok(grammar)
    }

    fn grammar_symbol(&mut self, mut parts: ParsedNodes<'s>) -> Result<GrammarSymbol<'s>, Fault> {
        let (sign, body) = (parts.optional(Rule::sign), parts.required()?);
        let notes = &mut self.phrases.notes;
        Ok(match sign {
            Some(sign) => GrammarSymbol::Terminal(signed(&sign, notes.atom(&body))),
            None if body.rule() == Rule::number => GrammarSymbol::Terminal(notes.atom(&body)),
            None => GrammarSymbol::Name(body.name()),
        })
    }
}
