//! Reads the plain transitions that make up a large machine, at a tenth of what pest takes.
//!
//! It knows only ASCII names, `push`, `pop`, and updates by a small decimal number, and it never
//! reports anything. Whatever else it meets, it leaves to pest, which defines the syntax.

use super::tree::{Expression, ExpressionKind, Name, StatementKind, StatementSyntax, Transition};
use crate::model::source::Span;

/// A longer transition is left to pest, which lets limits interrupt it.
const MOST_OPERATIONS: usize = 64;

struct Scanner<'s> {
    plain: &'s str,
    offset: usize,
}

/// The transition at an offset, if it is plain, and the offset after it.
pub fn transition(plain: &str, offset: usize) -> Option<(Transition<'_>, usize)> {
    let mut scanner = Scanner { plain, offset };
    let from = scanner.name()?;
    scanner.mark("->")?;
    let (to, mut body) = (scanner.name()?, Vec::new());
    if scanner.mark(";").is_none() {
        scanner.mark("{")?;
        while scanner.mark("}").is_none() {
            body.push(scanner.operation().filter(|_| body.len() < MOST_OPERATIONS)?);
            scanner.mark(";")?;
        }
    }
    Some((Transition { from, to, body: body.into() }, scanner.offset))
}

impl<'s> Scanner<'s> {
    fn take_while(&mut self, accepts: impl Fn(u8) -> bool) -> Name<'s> {
        let start = self.offset;
        self.offset += self.plain[start..].bytes().take_while(|&byte| accepts(byte)).count();
        Name { text: &self.plain[start..self.offset], span: Span::new(start, self.offset) }
    }

    fn mark(&mut self, mark: &str) -> Option<()> {
        self.take_while(|byte| byte == b' ');
        self.plain[self.offset..].starts_with(mark).then(|| self.offset += mark.len())
    }

    fn token(&mut self) -> Name<'s> {
        self.take_while(|byte| byte == b' ');
        self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    }

    fn name(&mut self) -> Option<Name<'s>> {
        Some(self.token()).filter(|name| name.text.starts_with(|it: char| !it.is_ascii_digit()))
    }

    fn operation(&mut self) -> Option<StatementSyntax<'s>> {
        let first = self.name()?;
        let kind = match first.text {
            "push" => StatementKind::Push(self.name()?),
            "pop" => StatementKind::Pop(self.name()?),
            _ => {
                let sign = self.mark("+=").map(|()| 1).or_else(|| self.mark("-=").map(|()| -1))?;
                let digits = Some(self.token()).filter(|digits| !digits.text.starts_with('0'))?;
                let kind = ExpressionKind::Number((sign * digits.text.parse::<i64>().ok()?).into());
                StatementKind::Add(first, Expression { kind, span: digits.span })
            }
        };
        Some(StatementSyntax { kind, span: Span::new(first.span.start(), self.offset) })
    }
}
