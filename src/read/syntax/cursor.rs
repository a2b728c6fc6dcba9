//! Runs pest on one entry of a file at a time, and walks what it returns.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::{Pair, Pairs};

use super::problem::{Failure, Fault, Problem};
use super::tree::Name;
use super::unexpected;
use crate::base::budget::Budget;
use crate::model::source::Span;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar.pest"]
struct Syntax;

/// One of pest's pairs, with the offset of the entry that it was parsed from.
pub struct Node<'s> {
    pair: Pair<'s, Rule>,
    origin: usize,
}

/// The children of a node, read from left to right.
pub struct Nodes<'s> {
    pairs: Pairs<'s, Rule>,
    next: Option<Node<'s>>,
    origin: usize,
}

impl<'s> Node<'s> {
    pub fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    pub fn text(&self) -> &'s str {
        self.pair.as_str()
    }

    pub fn span(&self) -> Span {
        let span = self.pair.as_span();
        Span::new(self.origin + span.start(), self.origin + span.end())
    }

    pub fn children(self) -> Nodes<'s> {
        Nodes::new(self.pair.into_inner(), self.origin)
    }

    pub fn name(self) -> Name<'s> {
        Name { text: self.text(), span: self.span() }
    }

    /// Its span without the closing `;`, and the spaces before that.
    pub fn span_before_end(&self) -> Span {
        let (start, text) = (self.span().start(), self.text());
        Span::new(start, start + text.trim_end().trim_end_matches(';').trim_end().len())
    }
}

impl<'s> Iterator for Nodes<'s> {
    type Item = Node<'s>;

    fn next(&mut self) -> Option<Node<'s>> {
        let following = self.pairs.next().map(|pair| Node { pair, origin: self.origin });
        std::mem::replace(&mut self.next, following)
    }
}

impl<'s> Nodes<'s> {
    fn new(mut pairs: Pairs<'s, Rule>, origin: usize) -> Nodes<'s> {
        Nodes { next: pairs.next().map(|pair| Node { pair, origin }), pairs, origin }
    }

    pub fn peek(&self) -> Option<&Node<'s>> {
        self.next.as_ref()
    }

    /// The next child, which the grammar guarantees.
    pub fn required(&mut self) -> Result<Node<'s>, Fault> {
        self.next().ok_or_else(|| self.missing())
    }

    /// The next child of a kind that the grammar guarantees; those before it are skipped.
    pub fn seek(&mut self, rule: Rule) -> Result<Node<'s>, Fault> {
        self.find(|node| node.rule() == rule).ok_or_else(|| self.missing())
    }

    pub fn optional(&mut self, rule: Rule) -> Option<Node<'s>> {
        self.peek().filter(|node| node.rule() == rule)?;
        self.next()
    }

    fn missing(&self) -> Fault {
        let (expected, found) = ("more".into(), "nothing".into());
        Problem::Unexpected { expected, found, advice: None }
            .at(Span::new(self.origin, self.origin))
    }
}

/// The rest of a file.
pub struct Entries<'s, 'b> {
    text: &'s str,
    offset: usize,
    unclosed: Option<usize>,
    budget: &'b Budget,
}

impl<'s, 'b> Entries<'s, 'b> {
    pub fn new(text: &'s str, offset: usize, unclosed: Option<usize>, budget: &'b Budget) -> Self {
        Entries { text, offset, unclosed, budget }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The next entry, or `None` at the end of the file or block.
    pub fn next(&mut self, rule: Rule) -> Result<Option<Node<'s>>, Failure> {
        self.budget.tick()?;
        let pairs = Syntax::parse(rule, &self.text[self.offset..]).map_err(|error| {
            let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
            match error.variant {
                ErrorVariant::ParsingError { positives, .. } => {
                    unexpected::explain(self.text, self.offset + offset, &positives, self.unclosed)
                }
                ErrorVariant::CustomError { .. } => {
                    Problem::TooDeep.at(Span::new(self.offset, self.offset))
                }
            }
        })?;
        let node = Nodes::new(pairs, self.offset).required()?;
        self.offset = node.span().end();
        Ok(Some(node).filter(|node| !matches!(node.rule(), Rule::EOI | Rule::close_brace)))
    }
}
