//! A scan of brackets and comments, made before pest, which recurses on nesting.

use super::MAX_NESTING;
use super::problem::{Fault, Problem};
use crate::model::source::Span;

/// The stretches of `text` outside comments; an error for a block comment that never ends.
fn code(text: &str) -> impl Iterator<Item = Result<Span, Fault>> {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let (start, bytes) = (next.take()?, text.as_bytes());
        let opens = |&at: &usize| {
            bytes[at] == b'#'
                || (bytes[at] == b'/' && matches!(bytes.get(at + 1), Some(b'/' | b'*')))
        };
        let Some(comment) = (start..bytes.len()).find(opens) else {
            return Some(Ok(Span::new(start, bytes.len())));
        };
        if text[comment..].starts_with("/*") {
            let Some(length) = text[comment + 2..].find("*/") else {
                return Some(Err(Problem::Unclosed("/*").at(Span::new(comment, comment + 2))));
            };
            next = Some(comment + length + 4);
        } else {
            next = text[comment..].find('\n').map(|length| comment + length);
        }
        Some(Ok(Span::new(start, comment)))
    })
}

/// The text with spaces in place of its comments, so that offsets stay the same.
pub fn without_comments(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let pad_to =
        |plain: &mut String, end: usize| plain.extend(std::iter::repeat_n(' ', end - plain.len()));
    for span in code(text).flatten() {
        pad_to(&mut plain, span.start());
        plain.push_str(&text[span.start()..span.end()]);
    }
    pad_to(&mut plain, text.len());
    plain
}

/// Files are parsed in parts of about this size, side by side.
const PART_BYTES: usize = 1 << 17;

/// What a scan of the brackets shows.
pub struct Outline {
    /// The offset of the innermost bracket left open.
    pub unclosed: Option<usize>,
    /// No walk over the syntax goes deeper than this many levels.
    pub depth: usize,
    /// The offsets at which parts begin: zero, then some that follow a block at the top level.
    pub parts: Vec<usize>,
}

/// Refuses nesting that is too deep.
pub fn outline(text: &str) -> Result<Outline, Fault> {
    let (mut open, mut operators, mut depth, mut parts) = (Vec::new(), 0, 0, vec![0]);
    for span in code(text) {
        let span = span?;
        for offset in span.start()..span.end() {
            match text.as_bytes()[offset] {
                b'(' | b'{' if open.len() == MAX_NESTING => {
                    return Err(Problem::TooDeep.at(Span::new(offset, offset + 1)));
                }
                b'(' | b'{' => open.push(offset),
                b')' => _ = open.pop(),
                b'}' => {
                    open.pop();
                    parts.extend(
                        (open.is_empty() && offset > parts[parts.len() - 1] + PART_BYTES)
                            .then_some(offset + 1),
                    );
                }
                b';' => operators = 0,
                b'!' | b'+' | b'-' | b'^' | 0x80.. => operators += 1,
                _ => continue,
            }
            depth = depth.max(open.len() + operators);
        }
    }
    Ok(Outline { unclosed: open.pop(), depth, parts })
}
