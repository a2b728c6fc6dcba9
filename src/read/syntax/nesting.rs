//! A scan of the brackets, made before pest, which recurses on nesting.

use super::MAX_NESTING;
use super::problem::{Fault, TextProblem};
use crate::model::source::Span;

/// Files are parsed in parts of about this size, side by side.
const PART_BYTES: usize = 1 << 17;

/// What a scan of the brackets shows.
pub struct BracketScan {
    /// No walk over the syntax goes deeper than this many levels.
    pub depth: usize,
    /// The offsets at which parts begin: zero, then some that follow a block at the top level.
    pub parts: Vec<usize>,
}

/// Refuses nesting that is too deep. `plain` has no comments.
pub fn outline(plain: &str) -> Result<BracketScan, Fault> {
    let mut outline = BracketScan { depth: 0, parts: vec![0] };
    let (mut braces, mut parentheses, mut choices, mut operators) = (0usize, 0usize, 0usize, 0);
    for (offset, byte) in plain.bytes().enumerate() {
        match byte {
            b'{' => (braces, parentheses) = (braces + 1, 0),
            b'}' => {
                (braces, parentheses) = (braces.saturating_sub(1), 0);
                let is_far = outline.parts.last().is_some_and(|last| offset > last + PART_BYTES);
                if braces == 0 && is_far && offset + PART_BYTES < plain.len() {
                    outline.parts.push(offset + 1);
                }
            }
            b'(' => parentheses += 1,
            b')' => parentheses = parentheses.saturating_sub(1),
            b'?' => (choices, operators) = (choices + 1, operators + 1),
            b':' => choices = choices.saturating_sub(1),
            b';' => (choices, operators) = (0, 0),
            b'!' | b'+' | b'-' | b'^' | b'%' | 0x80.. => operators += 1,
            _ => continue,
        }
        if braces + parentheses + choices > MAX_NESTING {
            return Err(TextProblem::TooDeep.at(Span::new(offset, offset + 1)));
        }
        outline.depth = outline.depth.max(braces + parentheses + operators);
    }
    Ok(outline)
}
