//! Turns the place where pest stopped into a message in the user's words.

use super::cursor::Rule;
use super::habits::{self, Surroundings};
use super::problem::{Fault, TextProblem};
use crate::model::source::Span;

pub fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The first token at or after `offset`.
fn token_at(plain: &str, offset: usize) -> (&str, Span) {
    let rest = plain[offset..].trim_start();
    let is_operator = |character| "+-*/%=<>!&|^".contains(character);
    let length = match rest.chars().next() {
        Some(first) if is_letter(first) => rest.len() - rest.trim_start_matches(is_letter).len(),
        Some(first) if is_operator(first) => {
            (rest.len() - rest.trim_start_matches(is_operator).len()).min(2)
        }
        first => first.map_or(0, char::len_utf8),
    };
    let start = plain.len() - rest.len();
    (&rest[..length], Span::new(start, start + length))
}

fn token_before(plain: &str, offset: usize) -> (&str, Span) {
    let before = plain[..offset].trim_end();
    let last_character = before.char_indices().next_back().map_or(0, |(start, _)| start);
    let start = before.trim_end_matches(is_letter).len().min(last_character);
    (&before[start..], Span::new(start, before.len()))
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::add_assign => "`+=`, `-=`",
        Rule::alternative | Rule::symbol | Rule::symbol_name => "a number, a nonterminal, `eps`",
        Rule::arrow => "`->`",
        Rule::at_word => "`at`",
        Rule::bar => "`|`",
        Rule::open_brace => "`{`",
        Rule::close_brace => "`}`",
        Rule::close_paren | Rule::for_next => "`)`",
        Rule::colon => "`:`",
        Rule::comma => "`,`",
        Rule::equals => "`=`",
        Rule::expression | Rule::star => "a condition, a number",
        Rule::from_word => "`from`",
        Rule::if_word | Rule::branch => "`if`",
        Rule::infix => "an operator",
        Rule::name | Rule::word | Rule::label | Rule::enumerator | Rule::for_deed => "a name",
        Rule::number => "a number",
        Rule::open_paren | Rule::arguments => "`(`",
        Rule::semicolon | Rule::for_first => "`;`",
        Rule::to_word => "`to`",
        Rule::type_word | Rule::parameter => "`bool`, `int`",
        Rule::while_word => "`while`",
        _ => return None,
    })
}

fn expectation(expected: &[Rule]) -> String {
    let groups = [
        (
            Rule::proc_word,
            "`proc`, `counter`, `int`, `bool`, `const`, `enum`, `machine` or `grammar`",
        ),
        (Rule::return_word, "a statement or `}`"),
        (Rule::start_word, "a transition, `start`, `error` or `}`"),
        (Rule::stack_word, "`push`, `pop`, `assume`, an update of the variable or `}`"),
        (Rule::cover_word, "a rule, `cover`, `reach` or `}`"),
        (Rule::star, "a condition or a number"),
    ];
    if let Some((_, group)) = groups.iter().find(|(rule, _)| expected.contains(rule)) {
        return group.to_string();
    }
    let is_in_call = |rule: &Rule| {
        matches!(rule, Rule::name | Rule::open_paren) && expected.contains(&Rule::expression)
    };
    let mut phrases: Vec<&str> = Vec::new();
    for description in
        expected.iter().filter(|rule| !is_in_call(rule)).filter_map(|&rule| describe(rule))
    {
        phrases.extend(
            description.split(", ").filter(|phrase| !phrases.contains(phrase)).collect::<Vec<_>>(),
        );
    }
    match phrases.split_last() {
        None => "something else".into(),
        Some((only, [])) => only.to_string(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}

fn quoted(token: &str) -> String {
    match token.chars().next() {
        None => "the end of the file".into(),
        Some(first) if !first.is_ascii_graphic() && !is_letter(first) => {
            format!("`{token}` (U+{:04X})", first as u32)
        }
        Some(_) => match token.char_indices().nth(40) {
            Some((end, _)) => format!("`{}…`", &token[..end]),
            None => format!("`{token}`"),
        },
    }
}

/// The fault of a phrase of which only `parsed` made sense. `plain` is `text` without comments.
pub fn explain(text: &str, plain: &str, parsed: Span, expected: &[Rule]) -> Fault {
    let (found, previous) = (token_at(plain, parsed.end()), token_before(plain, parsed.end()));
    let first = token_at(plain, parsed.start());
    let second = token_at(plain, first.1.end()).0;
    let around = Surroundings { found, previous, first, second, expected };
    if let (true, Some(bracket)) = (found.0.is_empty(), open_parenthesis(plain, parsed)) {
        return TextProblem::Unclosed("(").at(Span::new(bracket, bracket + 1));
    }
    if let Some(fault) = habits::recognize(&around) {
        return fault;
    }
    let begins_something =
        found.0.is_empty() || found.0 == "}" || found.0.starts_with(char::is_alphabetic);
    let is_on_new_line = text[previous.1.end()..found.1.start()].contains('\n');
    if expected.contains(&Rule::semicolon) && (begins_something || is_on_new_line) {
        return TextProblem::MissingSemicolon.at(previous.1);
    }
    let (expected, advice) = (expectation(expected), habits::advice(&around));
    let place = if found.0.is_empty() { previous.1 } else { found.1 };
    TextProblem::Unexpected { expected, found: quoted(found.0), advice }.at(place)
}

/// The offset of the innermost `(` that a span leaves open.
fn open_parenthesis(plain: &str, span: Span) -> Option<usize> {
    let mut closed = 0;
    (span.start()..span.end()).rfind(|&offset| {
        let byte = plain.as_bytes()[offset];
        closed += i32::from(byte == b')') - i32::from(byte == b'(');
        closed < 0
    })
}
