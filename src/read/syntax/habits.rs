//! Habits from other languages, and what to write instead.

use super::cursor::Rule;
use super::problem::{Fault, TextProblem};
use crate::model::source::Span;

/// What surrounds a syntax error.
pub struct Surroundings<'a> {
    /// The token that does not fit; empty at the end of the file.
    pub found: (&'a str, Span),
    /// The token before it.
    pub previous: (&'a str, Span),
    /// The first token of the statement or entry that holds it.
    pub first: (&'a str, Span),
    /// The token after the first.
    pub second: &'a str,
    pub expected: &'a [Rule],
}

const KEYWORDS: [&str; 28] = [
    "assert", "assume", "bool", "break", "const", "continue", "counter", "cover", "else", "error",
    "grammar", "if", "int", "machine", "pop", "proc", "push", "return", "start", "while", "at",
    "for", "do", "switch", "case", "goto", "enum", "reach",
];

const PROCEDURE: &str = "write `proc name() { … }`, with `-> bool` or `-> int` for a result";
const UPDATES: &str = "an integer changes by `x += k`, `x -= k`, `x++`, `x--` or `x = …`";

/// Words that begin a statement or a definition elsewhere.
fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "void" | "fn" | "def" | "func" | "function" | "procedure" => PROCEDURE,
        "static" | "extern" | "inline" | "volatile" | "register" => "leave it out",
        "foreach" | "loop" | "repeat" => {
            "write `while condition { … }`, or `while * { … }` for any number of rounds"
        }
        "match" => "write `switch value { case 1: … default: … }`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "unsigned" | "signed" | "long" | "short" | "size_t" | "char" | "uint" | "nat" | "let"
        | "var" | "boolean" => "declare an `int` or a `bool`",
        "struct" | "union" | "typedef" => {
            "declare a variable for each field that matters, and write `*` for the others"
        }
        _ => return None,
    })
}

/// A fault that names the habit, where the error plainly comes from one.
pub fn recognize(around: &Surroundings) -> Option<Fault> {
    let Surroundings { found, previous, first, second, expected } = *around;
    let habit = |span, message: String, advice: &str| {
        Some(TextProblem::Habit { message, advice: advice.into() }.at(span))
    };
    let lowercase = first.0.to_ascii_lowercase();
    // Any of these words may also name a variable, a state or a nonterminal.
    let is_plain_name = matches!(second, "->" | "→" | "=" | "+=" | "-=" | "++" | "--" | ";");
    if lowercase != first.0 && KEYWORDS.contains(&lowercase.as_str()) && !is_plain_name {
        return habit(
            first.1,
            format!("keywords are lower case, so `{}` is not one", first.0),
            &format!("write `{lowercase}`"),
        );
    }
    if let Some(advice) = foreign_word(first.0).filter(|_| !is_plain_name) {
        return habit(first.1, format!("there is no `{}` in this language", first.0), advice);
    }
    let is_in_expression = expected.contains(&Rule::infix);
    match found.0 {
        "(" if matches!(first.0, "int" | "bool") && expected.contains(&Rule::equals) => {
            habit(first.1, format!("a procedure does not begin with `{}`", first.0), PROCEDURE)
        }
        "=" | "+=" | "-=" if is_in_expression => habit(
            found.1,
            format!("`{}` cannot stand inside an expression", found.0),
            "write `==` to compare, or assign in a statement of its own",
        ),
        "*=" | "/=" | "%=" | "<<" | ">>" | "&=" | "|=" | "^=" => {
            habit(found.1, format!("there is no `{}`", found.0), UPDATES)
        }
        "&" | "and" if is_in_expression => {
            habit(found.1, format!("there is no `{}`", found.0), "write `&&`")
        }
        "|" | "or" if is_in_expression => {
            habit(found.1, format!("there is no `{}`", found.0), "write `||`")
        }
        _ if previous.0 == "not" => habit(previous.1, "there is no `not`".into(), "write `!`"),
        _ => None,
    }
}

/// A hint for an error that keeps its general message.
pub fn advice(around: &Surroundings) -> Option<&'static str> {
    let expects = |rule| around.expected.contains(&rule);
    Some(match (around.first.0, around.found.0) {
        (_, "/") => "there is no division, only the remainder `%`",
        (_, ".") if around.previous.0.starts_with(|it: char| it.is_ascii_digit()) => {
            "numbers are integers"
        }
        (_, "." | "->" | "[") if expects(Rule::infix) || expects(Rule::add_assign) => {
            "there are no fields or arrays: declare a variable, or write `*` for any value"
        }
        ("int" | "bool", ",") => "give each variable a declaration of its own",
        ("const", _) if matches!(around.second, "int" | "bool") => "write `const NAME = …;`",
        ("const" | "enum", _) if expects(Rule::add_assign) => {
            "constants are defined outside the procedures"
        }
        (_, "==") if expects(Rule::equals) => "write `=` to assign",
        ("proc", _) if expects(Rule::type_word) && expects(Rule::close_paren) => {
            "write `proc name()`, or `proc name(bool first, int second)`"
        }
        ("if" | "else" | "while" | "for" | "do", _) if expects(Rule::open_brace) => {
            "the body needs braces, even for one statement"
        }
        ("for", _) => "write `for (first; condition; next) { … }`",
        _ => return None,
    })
}
