//! Text that is accepted, but may not mean what its author meant.

use crate::model::lowered::Warning;
use crate::model::source::Span;

#[derive(Debug, thiserror::Error)]
pub enum TextDoubt {
    #[error("`#{0}` is a comment: there is no preprocessor")]
    Directive(String),
    #[error("a backslash does not continue a comment, so the next line counts")]
    ContinuedComment,
    #[error("a leading zero does not make a number octal")]
    LeadingZero,
    #[error("`^` is a power, not an exclusive or")]
    Caret,
    #[error("`!` negates the whole comparison, where in C it negates the left side")]
    LooseNot,
    #[error("`={0}` assigns, and its sign belongs to the value")]
    ReversedAssignment(char),
    #[error("these are two signs, which change nothing")]
    TwoSigns,
    #[error("a counter cannot be negative, so every run ends here")]
    NegativeCounter,
    #[error("`{0}` names both a constant and a nonterminal")]
    ConstantAndNonterminal(String),
    #[error("in a rule, `{0}` is the empty word and not this constant")]
    ConstantAsEmptyWord(String),
    #[error("no run calls `{0}`, so its locations are unreachable whatever they say")]
    NeverCalled(String),
}

impl TextDoubt {
    pub fn at(self, span: Span) -> Warning {
        let (label, advice) = match &self {
            TextDoubt::Directive(word) => (
                "ignored",
                match word.as_str() {
                    "define" | "undef" => "write `const NAME = …;`",
                    "include" | "embed" | "pragma" | "error" | "warning" | "line" => "remove it",
                    _ => "the code of every branch runs; put what should not in `/* … */`",
                },
            ),
            TextDoubt::ContinuedComment => ("the comment ends here", "remove the backslash"),
            TextDoubt::LeadingZero => ("read as decimal", "write it in decimal or after `0x`"),
            TextDoubt::Caret => {
                ("read as a power", "write a power in decimal without spaces: `3^4`")
            }
            TextDoubt::LooseNot => ("negated as a whole", "say so with parentheses: `!(x < 3)`"),
            TextDoubt::ReversedAssignment(_) => {
                ("not an update", "write `+=` or `-=` to update, or put a space after `=`")
            }
            TextDoubt::TwoSigns => ("not a variable", "`++` and `--` change only a variable"),
            TextDoubt::NegativeCounter => {
                ("never taken", "declare an `int`, or write `assume false;` to end the run")
            }
            TextDoubt::ConstantAndNonterminal(_) => {
                ("a rule means this only after a sign", "rename one of them")
            }
            TextDoubt::ConstantAsEmptyWord(_) => {
                ("a rule means this only after a sign", "rename it")
            }
            TextDoubt::NeverCalled(_) => ("never checked", "call it from `main`, or remove it"),
        };
        Warning {
            message: self.to_string(),
            span,
            label: label.into(),
            advice: Some(advice.into()),
        }
    }
}
