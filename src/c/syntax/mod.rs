//! Parses the tokens of a unit by recursive descent.
//!
//! It takes what GCC and Clang take, from C89 to C23, and leaves it to them to find mistakes.

mod attributes;
mod declarations;
mod expressions;
pub mod scopes;
mod specifiers;
mod statements;
pub mod tree;
mod used;

use self::scopes::Scopes;
use self::tree::{Attribute, JumpTarget, Tag, TagId, TargetId, TranslationUnit};
use super::problem::{NoModel, Problem};
use super::text::lexer::{group_length, unquote};
use super::text::words::{NAME, NOTHING, STRING, role};
use super::text::{Spelling, Tokens};
use crate::base::budget::Budget;
use crate::base::graph::Map;
use crate::base::ids::{Id, IdVec};
use crate::model::source::Span;

/// The parser and all later walks recurse, so the tree may only be so deep. An operator or an
/// `else` counts once, and a bracket [`BRACKET_DEPTH`] times.
const MOST_DEPTH: usize = 20_000;
const BRACKET_DEPTH: usize = 4;

type ParseResult<T> = Result<T, NoModel>;

/// What is gathered within the function at hand.
#[derive(Default)]
struct BodyNotes {
    labels: IdVec<TargetId, JumpTarget>,
    /// The labels that no `__label__` declares.
    named: Map<Spelling, TargetId>,
    addressed: Vec<Spelling>,
    /// The names of the variables in scope that have a `cleanup`.
    cleanups: Vec<Span>,
}

struct CParser<'p> {
    tokens: &'p mut Tokens,
    /// The role of each spelling in the text.
    roles: Vec<&'static str>,
    /// The index of the next token, and its role.
    position: usize,
    next: &'static str,
    budget: &'p Budget,
    /// The depth of the tree here, and the greatest one within the current chain of operators.
    depth: usize,
    deepest: usize,
    /// Whether each name is that of a type.
    names: Scopes<bool>,
    visible_tags: Scopes<TagId>,
    local_labels: Scopes<TargetId>,
    tags: IdVec<TagId, Tag>,
    notes: BodyNotes,
    /// What the current item of the file declares for it, and mentions of it.
    declares: Vec<Spelling>,
    mentions: Vec<Spelling>,
}

/// Parses a unit, and keeps what its own code or the `wanted` names lead to.
pub fn parse(
    tokens: &mut Tokens,
    wanted: &[&str],
    budget: &Budget,
) -> ParseResult<TranslationUnit> {
    let mut parser = CParser {
        roles: tokens.spellings.iter().map(|text| role(text, tokens.platform)).collect(),
        tokens,
        position: 0,
        next: NOTHING,
        budget,
        depth: 0,
        deepest: 0,
        names: Scopes::default(),
        visible_tags: Scopes::default(),
        local_labels: Scopes::default(),
        tags: IdVec::default(),
        notes: BodyNotes::default(),
        declares: Vec::new(),
        mentions: Vec::new(),
    };
    parser.go_to(0);
    let mut items = Vec::new();
    while parser.position < parser.tokens.all.len() {
        budget.tick()?;
        items.extend(parser.top_level()?);
    }
    let CParser { tokens, tags, .. } = parser;
    let mut pragmas = Vec::new();
    for &(name, target) in &tokens.weak {
        pragmas.push((name, Attribute::Weak));
        pragmas.extend(target.map(|target| (name, Attribute::Alias(target))));
    }
    pragmas.extend(tokens.renamed.iter().map(|&(name, label)| (name, Attribute::Label(label))));
    Ok(used::unit(items, tags, pragmas, tokens, wanted))
}

impl CParser<'_> {
    fn role_at(&self, position: usize) -> &'static str {
        self.tokens.all.get(position).map_or(NOTHING, |it| self.roles[it.index()])
    }

    fn after_next(&self) -> &'static str {
        self.role_at(self.position + 1)
    }

    fn go_to(&mut self, position: usize) {
        (self.position, self.next) = (position, self.role_at(position));
    }

    fn advance(&mut self) {
        self.go_to(self.position + 1);
    }

    #[inline]
    fn eat(&mut self, role: &str) -> bool {
        let is_next = self.next == role;
        if is_next {
            self.advance();
        }
        is_next
    }

    fn here(&self) -> Span {
        let position = self.position.min(self.tokens.all.len().saturating_sub(1));
        Span::new(position, position + 1)
    }

    fn since(&self, start: usize) -> Span {
        Span::new(start, self.position)
    }

    fn fail<T>(&self) -> ParseResult<T> {
        Err(Problem::Syntax.at(self.here()).into())
    }

    #[inline]
    fn expect(&mut self, role: &str) -> ParseResult<()> {
        if self.eat(role) { Ok(()) } else { self.fail() }
    }

    /// Takes a token that has a role, and returns its spelling.
    fn take(&mut self, role: &str) -> ParseResult<Spelling> {
        self.expect(role)?;
        Ok(self.tokens.all[self.position - 1])
    }

    /// The text of string literals in a row.
    fn string(&mut self) -> ParseResult<String> {
        let mut text = String::new();
        loop {
            let literal = self.take(STRING)?;
            text += &unquote(self.tokens.text(literal));
            if self.next != STRING {
                return Ok(text);
            }
        }
    }

    /// The position after the bracket that closes the one at a position.
    fn group_end(&self, position: usize) -> usize {
        position + group_length((position..self.tokens.all.len()).map(|it| self.role_at(it)))
    }

    /// Skips a parenthesis with all that is in it.
    fn skip_parentheses(&mut self) -> ParseResult<()> {
        if self.next != "(" {
            return self.fail();
        }
        self.go_to(self.group_end(self.position));
        Ok(())
    }

    /// Items with commas between them and perhaps after them, and then a closing bracket.
    fn list<T>(
        &mut self,
        closer: &str,
        mut item: impl FnMut(&mut Self) -> ParseResult<T>,
    ) -> ParseResult<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(item(self)?);
            if self.next != closer {
                self.expect(",")?;
            }
        }
        items.shrink_to_fit();
        Ok(items)
    }

    fn reach(&mut self, depth: usize) -> ParseResult<()> {
        self.deepest = self.deepest.max(depth);
        if depth > MOST_DEPTH {
            return Err(Problem::TooDeep.at(self.here()).into());
        }
        Ok(self.budget.tick()?)
    }

    fn nested<T>(
        &mut self,
        by: usize,
        work: impl FnOnce(&mut Self) -> ParseResult<T>,
    ) -> ParseResult<T> {
        self.reach(self.depth + by)?;
        self.depth += by;
        let result = work(self);
        self.depth -= by;
        result
    }

    /// Parses operators that group to the left. Each of them must call [`CParser::link`].
    fn chain<T>(&mut self, work: impl FnOnce(&mut Self) -> ParseResult<T>) -> ParseResult<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let result = work(self);
        self.deepest = self.deepest.max(outer);
        result
    }

    /// Notes that all of the chain so far goes one level down the tree.
    fn link(&mut self) -> ParseResult<()> {
        self.reach(self.deepest + 1)
    }

    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> ParseResult<T>) -> ParseResult<T> {
        let cleanups = self.notes.cleanups.len();
        self.names.open();
        self.visible_tags.open();
        self.local_labels.open();
        let result = work(self);
        self.names.close();
        self.visible_tags.close();
        self.local_labels.close();
        self.notes.cleanups.truncate(cleanups);
        result
    }

    fn declare(&mut self, name: Spelling, is_type: bool) {
        self.names.bind(name, is_type);
        if self.names.depth() == 0 {
            self.declares.push(name);
        }
    }

    fn mention(&mut self, name: Spelling) {
        if self.names.depth_of(name).is_none_or(|depth| depth == 0) {
            self.mentions.push(name);
        }
    }

    fn is_type_name(&self, position: usize) -> bool {
        self.role_at(position) == NAME && self.names.get(self.tokens.all[position]) == Some(&true)
    }
}
