//! Builds the syntax tree from pest's nodes.

use std::thread;

use super::cursor::{Entries, Node, Nodes, Rule};
use super::expression::{atom, expression, signed};
use super::nesting::Outline;
use super::problem::{Failure, Fault};
use super::tree::*;
use crate::base::budget::{Budget, Limits};
use crate::base::int::Int;
use crate::base::threads;
use crate::model::source::Span;

impl<'s> Nodes<'s> {
    fn expression(&mut self) -> Result<Expression<'s>, Fault> {
        expression(self.seek(Rule::expression)?)
    }

    fn optional_expression(&mut self) -> Result<Option<Expression<'s>>, Fault> {
        self.find(|node| node.rule() == Rule::expression).map(expression).transpose()
    }

    /// The location name that may follow a keyword.
    fn label(&mut self) -> Option<Name<'s>> {
        self.next();
        self.optional(Rule::label).map(Node::name)
    }
}

/// Parses a file, with one thread for each stretch of its parts.
pub fn parse<'s>(text: &'s str, outline: &Outline, limits: Limits) -> Result<File<'s>, Failure> {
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
        parse_part(Entries::new(text, starts[index], outline.unclosed, &budget), end)
    };
    thread::scope(|scope| {
        let later: Vec<_> =
            (1..starts.len()).map(|index| threads::spawn(scope, move || part(index))).collect();
        later.into_iter().try_fold(part(0)?, |file, finish| Ok(file.followed_by(finish()?)))
    })
}

fn parse_part<'s>(mut entries: Entries<'s, '_>, end: usize) -> Result<File<'s>, Failure> {
    let mut file = File::default();
    while entries.offset() < end
        && let Some(node) = entries.next(Rule::top_entry)?
    {
        match node.rule() {
            Rule::procedure => file.procedures.push(procedure(node.children())?),
            Rule::declaration => file.declarations.push(declaration(node)?),
            Rule::constant => {
                let mut parts = node.children();
                file.constants.push(Constant {
                    name: parts.seek(Rule::name)?.name(),
                    value: parts.expression()?,
                });
            }
            Rule::machine_begins => {
                file.machines.push(machine(node.children().required()?.span(), &mut entries)?)
            }
            Rule::grammar_begins => {
                file.grammars.push(grammar(node.children().required()?.span(), &mut entries)?)
            }
            _ => {}
        }
    }
    Ok(file)
}

fn type_of(node: &Node) -> Type {
    match node.text() {
        "bool" => Type::Bool,
        "counter" => Type::Counter,
        _ => Type::Int,
    }
}

fn declaration(node: Node) -> Result<Declaration, Fault> {
    let (span, mut parts) = (node.span_before_end(), node.children());
    let (kind, name) = (type_of(&parts.required()?), parts.required()?.name());
    parts.next();
    Ok(Declaration { kind, name, value: value(parts.required()?)?, span })
}

fn value(node: Node) -> Result<Value, Fault> {
    Ok(if node.rule() == Rule::call {
        let mut parts = node.children();
        Value::Call(call(parts.required()?.name(), parts)?)
    } else {
        Value::Expression(expression(node)?)
    })
}

/// `parts` are those after the name.
fn call<'s>(name: Name<'s>, parts: Nodes<'s>) -> Result<Call<'s>, Fault> {
    let mut call = Call { name, arguments: Vec::new(), span: name.span };
    for part in parts {
        match part.rule() {
            Rule::expression => call.arguments.push(expression(part)?),
            Rule::close_paren => call.span = name.span.to(part.span()),
            _ => {}
        }
    }
    Ok(call)
}

fn procedure(mut parts: Nodes) -> Result<Procedure, Fault> {
    let name = parts.seek(Rule::name)?.name();
    let (mut parameters, mut result) = (Vec::new(), None);
    loop {
        let part = parts.required()?;
        match part.rule() {
            Rule::parameter => {
                let mut parts = part.children();
                parameters.push((type_of(&parts.required()?), parts.required()?.name()));
            }
            Rule::type_word => result = Some((type_of(&part), part.span())),
            Rule::block => {
                let closing_brace = Span::new(part.span().end() - 1, part.span().end());
                return Ok(Procedure {
                    name,
                    parameters,
                    result,
                    body: block(part.children())?,
                    closing_brace,
                });
            }
            _ => {}
        }
    }
}

fn block(parts: Nodes) -> Result<Block, Fault> {
    parts.filter_map(|part| statement(part).transpose()).collect()
}

/// A condition and its block, after `keyword`.
fn arm<'s>(keyword: Span, parts: &mut Nodes<'s>) -> Result<Arm<'s>, Fault> {
    let condition = parts.expression()?;
    Ok(Arm {
        head: keyword.to(condition.span),
        condition,
        body: block(parts.required()?.children())?,
    })
}

/// `None` for punctuation.
fn statement(node: Node) -> Result<Option<Statement>, Fault> {
    let span = node.span_before_end();
    let kind = match node.rule() {
        Rule::declaration => StatementKind::Declare(Box::new(declaration(node)?)),
        Rule::block => StatementKind::Block(block(node.children())?),
        Rule::jump if node.text().starts_with("break") => StatementKind::Break,
        Rule::jump => StatementKind::Continue,
        Rule::action | Rule::update => action(node.children())?,
        Rule::branch => branch(node.children())?,
        Rule::repetition => StatementKind::While(arm(span, &mut node.children())?),
        Rule::assumption => StatementKind::Assume(node.children().expression()?),
        Rule::error => StatementKind::Error(node.children().label()),
        Rule::exit => StatementKind::Return(node.children().optional_expression()?),
        Rule::assertion => {
            let mut parts = node.children();
            StatementKind::Assert(parts.label(), parts.expression()?)
        }
        Rule::stack_operation => {
            let operation = if node.text().starts_with("push") {
                StatementKind::Push
            } else {
                StatementKind::Pop
            };
            operation(node.children().seek(Rule::word)?.name())
        }
        _ => return Ok(None),
    };
    Ok(Some(Statement { kind, span }))
}

/// A call, or a change to a variable.
fn action(mut parts: Nodes) -> Result<StatementKind, Fault> {
    let (name, operator) = (parts.required()?.name(), parts.required()?);
    let amount = match operator.rule() {
        Rule::open_paren => return Ok(StatementKind::Call(call(name, parts)?)),
        Rule::equals => return Ok(StatementKind::Assign(name, value(parts.required()?)?)),
        Rule::increment => {
            Expression { kind: ExpressionKind::Number(Int::ONE), span: operator.span() }
        }
        _ => parts.expression()?,
    };
    Ok(StatementKind::Add(name, Expression { span: amount.span, ..signed(&operator, amount) }))
}

fn branch(mut parts: Nodes) -> Result<StatementKind, Fault> {
    let (mut arms, mut otherwise) = (Vec::new(), Block::default());
    while let Some(part) = parts.next() {
        match part.rule() {
            Rule::if_word => arms.push(arm(part.span(), &mut parts)?),
            Rule::block => otherwise = block(part.children())?,
            _ => {}
        }
    }
    Ok(StatementKind::If { arms: arms.into(), otherwise })
}

fn machine<'s>(keyword: Span, entries: &mut Entries<'s, '_>) -> Result<Machine<'s>, Failure> {
    let mut machine = Machine { keyword, ..Machine::default() };
    while let Some(node) = entries.next(Rule::machine_entry)? {
        let (rule, span, mut parts) = (node.rule(), node.span_before_end(), node.children());
        match rule {
            Rule::start => machine.starts.push((parts.seek(Rule::word)?.name(), span)),
            Rule::transition => {
                let (from, to) = (parts.required()?.name(), parts.seek(Rule::word)?.name());
                machine.transitions.push(Transition { from, to, body: block(parts)? });
            }
            Rule::error_at => {
                let (name, state) = (parts.label(), parts.seek(Rule::word)?.name());
                machine.errors.push(ErrorAt {
                    name,
                    state,
                    condition: parts.optional_expression()?,
                    span,
                });
            }
            _ => {}
        }
    }
    Ok(machine)
}

fn grammar<'s>(keyword: Span, entries: &mut Entries<'s, '_>) -> Result<Grammar<'s>, Failure> {
    let mut grammar = Grammar { keyword, ..Grammar::default() };
    while let Some(node) = entries.next(Rule::grammar_entry)? {
        let (rule, span, mut parts) = (node.rule(), node.span_before_end(), node.children());
        match rule {
            Rule::production => {
                let head = parts.required()?.name();
                for alternative in parts.filter(|part| part.rule() == Rule::alternative) {
                    let (mut symbols, mut span) = (Vec::new(), alternative.span());
                    for node in alternative.children() {
                        span = span.to(node.span());
                        symbols.push(grammar_symbol(node.children())?);
                    }
                    grammar.rules.push(GrammarRule { head, symbols, span });
                }
            }
            Rule::cover => {
                let is_exact = parts.peek().is_some_and(|word| word.text() == "reach");
                let (name, nonterminal) = (parts.label(), parts.seek(Rule::word)?.name());
                grammar.covers.push(Cover {
                    is_exact,
                    name,
                    nonterminal,
                    from: parts.expression()?,
                    to: parts.expression()?,
                    span,
                });
            }
            _ => {}
        }
    }
    Ok(grammar)
}

fn grammar_symbol(mut parts: Nodes) -> Result<GrammarSymbol, Fault> {
    let (sign, body) = (parts.optional(Rule::sign), parts.required()?);
    Ok(match sign {
        Some(sign) => GrammarSymbol::Terminal(signed(&sign, atom(&body)?)),
        None if body.rule() == Rule::number => GrammarSymbol::Terminal(atom(&body)?),
        None => GrammarSymbol::Name(body.name()),
    })
}
