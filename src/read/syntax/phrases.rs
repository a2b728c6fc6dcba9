//! Runs pest on a few phrases of a file at a time, and finds the next phrase after an error.

use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

use super::cursor::{ParsedNode, ParsedNodes, Rule, Syntax};
use super::problem::{Fault, ReadFailure, TextProblem};
use super::tree::Transition;
use super::{shortcut, unexpected};
use crate::base::budget::Budget;
use crate::model::lowered::Warning;
use crate::model::source::Span;

/// Pest is given about this much text at a time.
const WINDOW_BYTES: usize = 4096;

/// What pest's nodes and the syntax tree take for each byte of a dense expression.
const MEMORY_PER_BYTE: usize = 200;

/// A file with more syntax errors than this is hardly a model.
const MOST_FAULTS: usize = 1000;

/// What is wrong or doubtful in the text so far.
#[derive(Default)]
pub struct SyntaxNotes {
    pub faults: Vec<Fault>,
    pub warnings: Vec<Warning>,
}

/// Where a phrase stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PhraseContext {
    File,
    Body,
    /// After the body of a `do`.
    LoopEnd,
    Machine,
    Transition,
    Grammar,
}

impl PhraseContext {
    /// The rule for a series of phrases that includes its own, and the rule for just one of those.
    fn rules(self) -> (Rule, Rule) {
        match self {
            PhraseContext::File => (Rule::program_phrases, Rule::definition),
            PhraseContext::Body => (Rule::program_phrases, Rule::statement),
            PhraseContext::LoopEnd => (Rule::program_phrases, Rule::loop_end),
            PhraseContext::Machine => (Rule::machine_phrase, Rule::machine_entry),
            PhraseContext::Transition => (Rule::machine_phrase, Rule::operation),
            PhraseContext::Grammar => (Rule::grammar_phrases, Rule::grammar_entry),
        }
    }
}

pub enum Phrase<'s> {
    Parsed(ParsedNode<'s>),
    /// Its fault has been noted. If its text ends in `{`, a block follows.
    Broken(&'s str),
    EndOfFile,
}

/// The rest of a file.
pub struct Phrases<'s, 'b> {
    /// The file as it was written.
    text: &'s str,
    /// The same without comments.
    plain: &'s str,
    offset: usize,
    /// Phrases that begin before the first offset end before the second.
    window: (usize, usize),
    /// The phrases from `offset` on that are parsed already, and the rule that parsed them.
    ahead: Option<(ParsedNodes<'s>, Rule)>,
    budget: &'b Budget,
    pub notes: SyntaxNotes,
}

impl<'s, 'b> Phrases<'s, 'b> {
    pub fn new(text: &'s str, plain: &'s str, offset: usize, budget: &'b Budget) -> Self {
        Phrases {
            text,
            plain,
            offset,
            window: (0, 0),
            ahead: None,
            budget,
            notes: SyntaxNotes::default(),
        }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The rule of the next phrase, if it is well formed.
    pub fn peek(&mut self, context: PhraseContext) -> Result<Option<Rule>, ReadFailure> {
        let (series, _) = context.rules();
        let first = |ahead: &Option<(ParsedNodes, Rule)>| {
            ahead.as_ref().filter(|ahead| ahead.1 == series)?.0.peek().map(ParsedNode::rule)
        };
        if first(&self.ahead).is_none() {
            let pairs = Syntax::parse(series, self.window()?).ok();
            self.ahead = pairs.map(|pairs| (ParsedNodes::new(pairs, self.offset), series));
        }
        Ok(first(&self.ahead))
    }

    pub fn next(&mut self, context: PhraseContext) -> Result<Phrase<'s>, ReadFailure> {
        self.budget.tick()?;
        if self.notes.faults.len() >= MOST_FAULTS {
            return Err(ReadFailure::Faults(std::mem::take(&mut self.notes.faults)));
        }
        self.peek(context)?;
        if let Some(node) = self.ahead.as_mut().and_then(|ahead| ahead.0.next()) {
            self.offset = node.span().end();
            return Ok(Phrase::Parsed(node));
        }
        let start = self.start_of_phrase();
        if start == self.plain.len() {
            return Ok(Phrase::EndOfFile);
        }
        let fault = self.explain(context, start, self.window.1);
        self.offset = match fault.problem {
            TextProblem::MissingSemicolon if fault.span.end() > start => fault.span.end(),
            _ => self.end_of_broken_phrase(start),
        };
        self.notes.faults.push(fault);
        Ok(Phrase::Broken(&self.plain[start..self.offset]))
    }

    /// The whole of the next transition, if it is plain enough to be read without pest.
    pub fn plain_transition(&mut self) -> Result<Option<Transition<'s>>, ReadFailure> {
        self.budget.tick()?;
        let Some((transition, end)) = shortcut::transition(self.plain, self.offset) else {
            return Ok(None);
        };
        (self.offset, self.ahead) = (end, None);
        Ok(Some(transition))
    }

    /// Notes that the context's only phrase is broken, or that something else stands in its place.
    pub fn demand(&mut self, context: PhraseContext) -> Result<(), ReadFailure> {
        if self.peek(context)?.is_none() && self.start_of_phrase() < self.plain.len() {
            return self.next(context).map(drop);
        }
        let fault = self.explain(context, self.start_of_phrase(), self.window.1);
        self.notes.faults.push(fault);
        Ok(())
    }

    pub fn follows_blank(&self, span: Span) -> bool {
        self.plain[..span.start()].ends_with(' ')
    }

    fn start_of_phrase(&self) -> usize {
        self.plain.len() - self.plain[self.offset..].trim_ascii_start().len()
    }

    /// Notes the fault of a phrase that belongs in another context.
    pub fn refuse(&mut self, node: &ParsedNode<'s>, context: PhraseContext) {
        let fault = self.explain(context, node.span().start(), node.span().end());
        self.notes.faults.push(fault);
    }

    /// Goes past the `}` that closes the block at hand.
    pub fn skip_block(&mut self) {
        let mut depth = 1;
        let length = self.plain[self.offset..].bytes().position(|byte| {
            depth += i32::from(byte == b'{') - i32::from(byte == b'}');
            depth == 0
        });
        self.offset = length.map_or(self.plain.len(), |length| self.offset + length + 1);
        self.ahead = None;
    }

    /// Text that holds the whole of the next phrase.
    fn window(&mut self) -> Result<&'s str, ReadFailure> {
        let bytes = self.plain.as_bytes();
        if self.offset >= self.window.0 {
            let far = (self.offset + WINDOW_BYTES).min(bytes.len());
            // The head of a `for` goes on after two semicolons.
            let third_end =
                (far..bytes.len()).filter(|&at| matches!(bytes[at], b';' | b'}')).nth(2);
            self.window = (far, third_end.map_or(bytes.len(), |end| end + 1));
            // Pest cannot be interrupted within a phrase, so a long one must fit beforehand.
            let dense = bytes[far..self.window.1].iter().filter(|&&byte| byte != b' ').count();
            self.budget.afford(dense * MEMORY_PER_BYTE)?;
        }
        Ok(&self.plain[self.offset..self.window.1])
    }

    /// Why the text from `start` is not a phrase of the context.
    fn explain(&self, context: PhraseContext, start: usize, end: usize) -> Fault {
        let too_deep = TextProblem::TooDeep.at(Span::new(start, start));
        let Err(error) = Syntax::parse(context.rules().1, &self.plain[start..end]) else {
            return too_deep;
        };
        let ErrorVariant::ParsingError { positives, .. } = error.variant else { return too_deep };
        let (InputLocation::Pos(length) | InputLocation::Span((length, _))) = error.location;
        unexpected::explain(self.text, self.plain, Span::new(start, start + length), &positives)
    }

    /// After the next `;` or `{`, or before the next `}`.
    fn end_of_broken_phrase(&self, start: usize) -> usize {
        let rest = &self.plain[start..];
        let is_for = rest.strip_prefix("for").is_some_and(|it| it.trim_start().starts_with('('));
        match rest.find(|mark| matches!(mark, '{' | '}') || (mark == ';' && !is_for)) {
            Some(end) => start + end + usize::from(!rest[end..].starts_with('}')),
            None => self.plain.len(),
        }
    }
}
