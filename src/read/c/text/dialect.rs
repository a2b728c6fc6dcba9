//! Rewrites the extensions that the parser lacks into forms that it has.

use super::Origin;
use super::tokens::{Token, bracket, group_length, tokens};
use crate::read::c::library::is_run_at_start;

/// The types that compilers have built in. No value of theirs is followed.
pub const PRELUDE: &str = "typedef double __int128_t, __uint128_t, __float128, __float80, __bf16, \
    __fp16, __ibm128, __builtin_ms_va_list, __builtin_sysv_va_list, __auto_type; ";

/// The attributes that change what a program does. The parser never sees the others.
const MEANINGFUL: [&str; 9] = [
    "cleanup",
    "noreturn",
    "alias",
    "weak",
    "ifunc",
    "constructor",
    "destructor",
    "mode",
    "vector_size",
];

/// The parser and the walks over its tree recurse: about once for each operator or `else` of a
/// chain, and many times for each bracket.
const MOST_DEPTH: usize = 20_000;
const BRACKET_DEPTH: usize = 50;

type Tokens<'t> = [(Token<'t>, Origin)];

fn group(tokens: &Tokens) -> usize {
    group_length(tokens.iter().map(|(token, _)| token.text))
}

fn is_meaningful(attribute: &Tokens) -> bool {
    let is_meaningful =
        |text: &str| MEANINGFUL.contains(&text.trim_matches('_')) || is_run_at_start(text);
    attribute.iter().any(|(token, _)| is_meaningful(token.text))
}

/// Whether the tokens after `enum` define one with the attribute `packed`, before or after its list.
fn is_packed(tokens: &Tokens) -> bool {
    let (mut rest, mut is_packed, mut has_list) = (tokens, false, false);
    while let [(token, _), after @ ..] = rest {
        let taken = match token.text {
            "__attribute__" | "__attribute" => 1 + group(after),
            "{" if !has_list => group(rest),
            _ if token.is_word()
                && !has_list
                && after.first().is_some_and(|it| it.0.text == "{") =>
            {
                1
            }
            _ => break,
        };
        has_list |= token.text == "{";
        is_packed |= token.is_word()
            && rest[..taken].iter().any(|it| it.0.text.trim_matches('_') == "packed");
        rest = &rest[taken..];
    }
    is_packed && has_list
}

/// Whether the tokens after a colon can only be a declaration, so that the colon ends a label.
fn begins_declaration(tokens: &Tokens) -> bool {
    const STATEMENTS: &str = "return goto else do case sizeof asm __asm __asm__ __extension__ \
        __real__ __imag__ __alignof__";
    let Some([first, second, third, fourth]) = tokens.first_chunk().map(|it| it.map(|it| it.0))
    else {
        return false;
    };
    let is_pointer = second.text == "*" && third.is_word() && fourth.text == "=";
    first.is_word()
        && !STATEMENTS.split_whitespace().any(|word| word == first.text)
        && (second.is_word() && !second.text.starts_with("__attribute") || is_pointer)
}

/// Whether the tokens begin the definition of a function with its name, as old C may.
fn lacks_type(tokens: &Tokens) -> bool {
    let is_name = |token: &Token| {
        token.is_word() && !token.text.starts_with('_') && !["asm", "typeof"].contains(&token.text)
    };
    let [(name, _), list @ ..] = tokens else { return false };
    is_name(name)
        && list.get(group(list)).is_some_and(|(next, _)| next.text == "{" || is_name(next))
}

fn c23_word(word: &str) -> &str {
    match word {
        "bool" => "_Bool",
        "true" => "1",
        "false" => "0",
        "nullptr" => "((void *) 0)",
        "static_assert" => "_Static_assert",
        "alignof" => "_Alignof",
        "alignas" => "_Alignas",
        "constexpr" => "const",
        "thread_local" => "",
        _ => word,
    }
}

pub fn rewrite<'t>(input: &Tokens<'t>, has_c23_words: bool) -> Vec<(&'t str, Origin)> {
    let mut output: Vec<(&str, Origin)> = Vec::with_capacity(input.len());
    let (mut rest, mut depth) = (input, 0);
    while let [(token, origin), after @ ..] = rest {
        let next = after.first().map_or("", |(token, _)| token.text);
        let last = output.last().map_or("", |(text, _)| text);
        let follows_cast = matches!(output[..], [.., ("*", _), (")", _)]);
        let (text, taken) = match (token.text, next) {
            ("__attribute__" | "__attribute", "(") if !is_meaningful(&after[..group(after)]) => {
                ("", 1 + group(after))
            }
            ("[", "[") => match &rest[..group(rest)] {
                [_, _, (only, _), _, _] if only.text == "noreturn" => ("_Noreturn", 5),
                attribute if !is_meaningful(attribute) => ("", attribute.len()),
                _ => ("[", 1),
            },
            // The C library is known by what it promises, not by its inline bodies.
            ("{", _) if depth == 0 && last == ")" && origin.is_standard => (";", group(rest)),
            ("__builtin_types_compatible_p" | "__builtin_has_attribute", "(") => {
                ("__builtin_constant_p(0)", 1 + group(after))
            }
            ("__label__", _) => ("", 1 + rest.iter().take_while(|it| it.0.text != ";").count()),
            ("__extension__" | "__thread" | "_Thread_local", _) => ("", 1),
            // No real `enum` is `restrict`, so that word is free to mark this.
            ("enum", _) if is_packed(after) => ("__restrict enum", 1),
            ("__int128", _) => ("double", 1),
            ("?", ":") => ("? __builtin_same", 1),
            (":", _) if depth > 0 && (next == "}" || begins_declaration(after)) => (": ;", 1),
            (text, "(") if depth == 0 && matches!(last, "" | ";" | "}") && lacks_type(rest) => {
                output.push(("int", *origin));
                (text, 1)
            }
            ("'\\e'", _) => ("27", 1),
            ("goto", "*") => ("__builtin_goto =", 2),
            ("&&", _)
                if follows_cast || matches!(last, "=" | "{" | "," | "(" | "?" | ":" | "return") =>
            {
                ("__builtin_label.", 1)
            }
            ("inline" | "__inline", "(") if last.contains("asm") || last.contains("volatile") => {
                ("", 1)
            }
            (text, _) if token.is_string() && text.contains('\\') => ("\"...\"", 1),
            (text, _) if has_c23_words => (c23_word(text), 1),
            (text, _) => (text, 1),
        };
        if !text.is_empty() {
            depth += bracket(text);
            output.push((text, *origin));
        }
        rest = &rest[taken.min(rest.len())..];
    }
    output
}

/// The first offset at which parsing might exhaust the stack.
pub fn too_deep(text: &str) -> Option<usize> {
    let (mut depth, mut outer) = (0, vec![]);
    let mut stream = tokens(text).peekable();
    while let Some(token) = stream.next() {
        depth += 1;
        match bracket(token.text) {
            1 => {
                outer.push(depth);
                depth += BRACKET_DEPTH;
            }
            -1 => depth = outer.pop().unwrap_or(0),
            _ => {}
        }
        let ends_chain = matches!(token.text, ";" | "," | "}")
            && stream.peek().is_none_or(|next| next.text != "else");
        if ends_chain {
            depth = outer.last().map_or(0, |outer| outer + BRACKET_DEPTH);
        }
        if depth > MOST_DEPTH {
            return Some(token.start);
        }
    }
    None
}
