//! Habits from other languages, and what to write instead.

use super::cursor::Rule;
use super::problem::{Fault, Problem};
use super::unexpected::{Surroundings, is_letter};

const KEYWORDS: [&str; 21] = [
    "assert", "assume", "bool", "break", "const", "continue", "counter", "cover", "else", "error",
    "grammar", "if", "int", "machine", "pop", "proc", "push", "return", "start", "while", "at",
];

const PROCEDURE: &str = "write `proc name() { … }`, or `proc name() -> bool { … }` for a result";
const UPDATES: &str =
    "the variable changes by `x += k`, `x -= k`, `x++`, `x--`, `x = k` or `x = *`";

/// Words that begin a statement or a definition elsewhere.
fn foreign_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "void" | "fn" | "def" | "func" | "function" | "procedure" | "static" => PROCEDURE,
        "for" | "foreach" | "do" | "loop" | "repeat" => {
            "write `while condition { … }`, or `while * { … }` for any number of rounds"
        }
        "switch" | "match" | "case" | "elif" | "elsif" | "elseif" => {
            "write `if a { … } else if b { … } else { … }`"
        }
        "goto" => "use `while`, `break`, `continue` or `return`",
        "unsigned" | "long" | "short" | "size_t" | "char" | "uint" | "nat" | "let" | "var"
        | "boolean" => {
            "declare `bool name = …;`, or the one global `counter name = …;` or `int name = …;`"
        }
        _ => return None,
    })
}

/// A fault that names the habit, where the error plainly comes from one.
pub fn recognize(around: &Surroundings) -> Option<Fault> {
    let Surroundings { found, previous, first, second, expected } = *around;
    let habit = |span, message: String, advice: &str| {
        Some(Problem::Habit { message, advice: advice.into() }.at(span))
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
        "(" if is_in_expression && previous.0.starts_with(is_letter) => habit(
            previous.1,
            "a call cannot stand inside a condition".into(),
            "call it first, as in `bool result = f();`, or write `*` for a choice",
        ),
        operator if is_in_expression && operator.starts_with('=') => habit(
            found.1,
            format!("`{operator}` cannot stand in a condition"),
            "write `==` to compare",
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
        (_, "/" | "%") => "there is no division; constants use `+`, `-`, `*` and `^`",
        (_, "else") => "`else` must follow the closing brace of an `if`",
        (_, ".") => "numbers are integers",
        (_, "++" | "--") => UPDATES,
        (_, ";") if expects(Rule::equals) && !expects(Rule::open_paren) => {
            "give it a first value, or `= *` for any"
        }
        (_, "==") if expects(Rule::equals) => "write `=` to assign",
        ("proc", _) if expects(Rule::type_word) && expects(Rule::close_paren) => {
            "write `proc name()`, or `proc name(bool first, bool second)`"
        }
        ("if" | "else" | "while", _) if expects(Rule::open_brace) => {
            "the body needs braces, even for one statement"
        }
        _ => return None,
    })
}
