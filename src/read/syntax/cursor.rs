//! Walks the nodes that pest returns.

use pest::iterators::{Pair, Pairs};

use super::problem::{Fault, TextProblem};
use super::tree::Name;
use crate::model::source::Span;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
pub struct Syntax;

/// One of pest's pairs, with the offset of the text that it was parsed from.
pub struct ParsedNode<'s> {
    pair: Pair<'s, Rule>,
    /// Pest would look it up each time.
    rule: Rule,
    origin: usize,
}

/// The children of a node, read from left to right.
pub struct ParsedNodes<'s> {
    pairs: Pairs<'s, Rule>,
    next: Option<ParsedNode<'s>>,
    origin: usize,
}

impl<'s> ParsedNode<'s> {
    fn new(pair: Pair<'s, Rule>, origin: usize) -> ParsedNode<'s> {
        ParsedNode { rule: pair.as_rule(), pair, origin }
    }

    pub fn rule(&self) -> Rule {
        self.rule
    }

    pub fn text(&self) -> &'s str {
        self.pair.as_str()
    }

    pub fn span(&self) -> Span {
        let span = self.pair.as_span();
        Span::new(self.origin + span.start(), self.origin + span.end())
    }

    pub fn children(self) -> ParsedNodes<'s> {
        ParsedNodes::new(self.pair.into_inner(), self.origin)
    }

    pub fn name(self) -> Name<'s> {
        Name { text: self.text(), span: self.span() }
    }

    /// Its span without the mark that ends a phrase, and the blanks before that.
    pub fn span_before_end(&self) -> Span {
        let (start, text) = (self.span().start(), self.text());
        let text = text.strip_suffix([';', '{', ':']).unwrap_or(text);
        Span::new(start, start + text.trim_ascii_end().len())
    }
}

impl<'s> Iterator for ParsedNodes<'s> {
    type Item = ParsedNode<'s>;

    fn next(&mut self) -> Option<ParsedNode<'s>> {
        let following = self.pairs.next().map(|pair| ParsedNode::new(pair, self.origin));
        std::mem::replace(&mut self.next, following)
    }
}

impl<'s> ParsedNodes<'s> {
    pub fn new(mut pairs: Pairs<'s, Rule>, origin: usize) -> ParsedNodes<'s> {
        ParsedNodes { next: pairs.next().map(|pair| ParsedNode::new(pair, origin)), pairs, origin }
    }

    pub fn peek(&self) -> Option<&ParsedNode<'s>> {
        self.next.as_ref()
    }

    /// The next child, if no other follows.
    pub fn only(&self) -> Option<&ParsedNode<'s>> {
        self.peek().filter(|_| self.pairs.is_empty())
    }

    /// The next child, which the grammar guarantees.
    pub fn required(&mut self) -> Result<ParsedNode<'s>, Fault> {
        self.next().ok_or_else(|| self.missing())
    }

    /// The next child of a kind that the grammar guarantees; those before it are skipped.
    pub fn seek(&mut self, rule: Rule) -> Result<ParsedNode<'s>, Fault> {
        self.find(|node| node.rule() == rule).ok_or_else(|| self.missing())
    }

    pub fn optional(&mut self, rule: Rule) -> Option<ParsedNode<'s>> {
        self.peek().filter(|node| node.rule() == rule)?;
        self.next()
    }

    /// The location name that may follow a keyword.
    pub fn label(&mut self) -> Option<Name<'s>> {
        self.next();
        self.optional(Rule::label).map(ParsedNode::name)
    }

    fn missing(&self) -> Fault {
        let (expected, found) = ("more".into(), "nothing".into());
        TextProblem::Unexpected { expected, found, advice: None }
            .at(Span::new(self.origin, self.origin))
    }
}
