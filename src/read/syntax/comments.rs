//! Blanks out comments and every kind of space, and notices comments that C would read otherwise.

use super::doubt::TextDoubt;
use super::problem::{Fault, TextProblem};
use crate::model::lowered::Warning;
use crate::model::source::Span;

/// The text with one blank for each byte of a comment or a space, so that offsets stay the same.
pub fn blank_out(text: &str, warnings: &mut Vec<Warning>) -> Result<String, Fault> {
    let mut plain = Vec::with_capacity(text.len());
    while let Some(comment) = next_comment(text, plain.len()) {
        push_code(&text[plain.len()..comment], &mut plain);
        let rest = &text[comment..];
        let length = if let Some(inside) = rest.strip_prefix("/*") {
            let unclosed = TextProblem::Unclosed("/*").at(Span::new(comment, comment + 2));
            inside.find("*/").ok_or(unclosed)? + 4
        } else {
            let line = rest.find('\n').unwrap_or(rest.len());
            warnings.extend(doubt_about(text, Span::new(comment, comment + line)));
            line
        };
        plain.extend(std::iter::repeat_n(b' ', length));
    }
    push_code(&text[plain.len()..], &mut plain);
    // Only whole characters were replaced.
    Ok(String::from_utf8(plain).unwrap_or_default())
}

fn next_comment(text: &str, mut start: usize) -> Option<usize> {
    loop {
        start += text[start..].bytes().position(|byte| matches!(byte, b'#' | b'/'))?;
        if matches!(text.as_bytes()[start..], [b'#', ..] | [b'/', b'/' | b'*', ..]) {
            return Some(start);
        }
        start += 1;
    }
}

fn push_code(code: &str, plain: &mut Vec<u8>) {
    let start = plain.len();
    plain.extend(
        code.bytes().map(|byte| if matches!(byte, b'\t'..=b'\r' | 0x1A) { b' ' } else { byte }),
    );
    if !code.is_ascii() {
        let is_space = |it: char| it.is_whitespace() || matches!(it, '\u{200B}' | '\u{FEFF}');
        for (offset, space) in code.match_indices(is_space) {
            plain[start + offset..][..space.len()].fill(b' ');
        }
    }
}

/// The warning for a comment that runs to the end of its line.
fn doubt_about(text: &str, span: Span) -> Option<Warning> {
    let comment = text[span.start()..span.end()].trim_end();
    let end = span.start() + comment.len();
    if let Some(word) = comment.strip_prefix('#').and_then(directive) {
        return Some(TextDoubt::Directive(word.into()).at(Span::new(span.start(), end)));
    }
    let next_line = || text[span.end()..].split('\n').nth(1).unwrap_or_default().trim_start();
    let is_code =
        |line: &str| !(line.is_empty() || line.starts_with("//") || line.starts_with('#'));
    (comment.ends_with('\\') && is_code(next_line()))
        .then(|| TextDoubt::ContinuedComment.at(Span::new(end - 1, end)))
}

/// The preprocessor directive that the text after a `#` looks like.
fn directive(comment: &str) -> Option<&str> {
    let text = comment.trim_start();
    let (word, rest) =
        text.split_at(text.find(|it: char| !it.is_alphabetic()).unwrap_or(text.len()));
    let rest = rest.split("//").next()?.split("/*").next()?.trim();
    // After a space, these words also begin ordinary sentences.
    let is_tight = text.len() == comment.len();
    let is_macro = || {
        let first = rest.split([' ', '(']).next().unwrap_or_default();
        !rest.is_empty() && (first == "defined" || !first.contains(char::is_lowercase))
    };
    let is_directive = match word {
        "ifdef" | "ifndef" | "elif" | "elifdef" | "elifndef" | "endif" | "undef" | "pragma" => true,
        "if" | "define" => is_tight || is_macro(),
        "else" => is_tight || rest.is_empty(),
        "include" | "embed" => is_tight || rest.starts_with(['<', '"']),
        "error" | "warning" | "line" => is_tight,
        _ => false,
    };
    is_directive.then_some(word)
}
