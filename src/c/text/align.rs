//! Matches the tokens that the user wrote on a line against those that it expands to.
//!
//! A word that did not survive is a macro, and stands with its arguments for any tokens.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::lexer::{Lexeme, Lexer, bracket, group_length, is_word};

/// Matching gives up after so many steps, and takes the whole line.
const MOST_STEPS: usize = 20_000;

/// A written token, or the use of a macro.
struct Fragment<'t> {
    token: Option<Lexeme<'t>>,
    range: Range<usize>,
}

fn fragments<'t>(written: &[Lexeme<'t>], expanded: &[Lexeme]) -> Vec<Fragment<'t>> {
    let survivors: FxHashSet<&str> = expanded.iter().map(|token| token.text).collect();
    let (mut fragments, mut rest) = (Vec::new(), written);
    while let [first, after @ ..] = rest {
        let is_macro = is_word(first.text) && !survivors.contains(first.text);
        let has_arguments = is_macro && after.first().is_some_and(|next| next.text == "(");
        let taken = if has_arguments { group_length(after.iter().map(|it| it.text)) } else { 0 };
        let token = if is_macro { None } else { Some(*first) };
        fragments.push(Fragment { token, range: first.start..rest[taken].end() });
        rest = &after[taken..];
    }
    fragments
}

/// Finds the first expanded token of each fragment. A macro takes as few as it can, and whole
/// groups.
fn starts(fragments: &[Fragment], expanded: &[Lexeme]) -> Option<Vec<usize>> {
    let (mut starts, mut next) = (Vec::new(), 0);
    for _ in 0..MOST_STEPS {
        let step = match (fragments.get(starts.len()), expanded.get(next)) {
            (None, None) => return Some(starts),
            (Some(Fragment { token: None, .. }), _) => Some(0),
            (Some(Fragment { token: Some(own), .. }), Some(token)) => {
                (own.text == token.text).then_some(1)
            }
            _ => None,
        };
        if let Some(step) = step {
            starts.push(next);
            next += step;
            continue;
        }
        // The last macro that can take more does so.
        while fragments[starts.len().checked_sub(1)?].token.is_some() || next == expanded.len() {
            next = starts.pop()?;
        }
        let rest = expanded[next..].iter().map(|token| token.text);
        next += if bracket(expanded[next].text) > 0 { group_length(rest) } else { 1 };
    }
    None
}

/// The written range of each expanded token.
pub fn align(written: &str, expanded: &[Lexeme]) -> Vec<Range<usize>> {
    let all: Vec<Lexeme> = Lexer::new(written).collect();
    // The line may begin with the end of a comment, or with the last arguments of a macro.
    for skipped in 0..all.len().min(32) {
        let fragments = fragments(&all[skipped..], expanded);
        if skipped > 0 && fragments[0].token.is_none() {
            continue;
        }
        if let Some(starts) = starts(&fragments, expanded) {
            let fragment = |index| &fragments[starts.partition_point(|&start| start <= index) - 1];
            return (0..expanded.len()).map(|index| fragment(index).range.clone()).collect();
        }
    }
    let whole = all.first().zip(all.last()).map_or(0..0, |(first, last)| first.start..last.end());
    vec![whole; expanded.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written_for<'w>(written: &'w str, expanded: &str) -> Vec<&'w str> {
        let expanded: Vec<Lexeme> = Lexer::new(expanded).collect();
        let mut texts: Vec<&str> =
            align(written, &expanded).into_iter().map(|range| &written[range]).collect();
        texts.dedup();
        texts
    }

    #[test]
    fn expanded_tokens_lie_at_their_macro_and_others_at_themselves() {
        assert_eq!(
            written_for("if (p == NULL) FAIL(p, 1);", "if (p == ((void *)0)) { f(p); return 1; };"),
            ["if", "(", "p", "==", "NULL", ")", "FAIL(p, 1)", ";"]
        );
        assert_eq!(written_for("  b, c); x++; /* end", "; x++;"), [";", "x", "++", ";"]);
        assert_eq!(written_for(" 1 + 2 ", "3"), ["1 + 2"]);
    }
}
