//! Text that is accepted, but may not mean what its author meant.

use crate::model::lowered::Warning;
use crate::model::source::Span;

#[derive(Debug, thiserror::Error)]
pub enum Doubt {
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

impl Doubt {
    pub fn at(self, span: Span) -> Warning {
        let (label, advice) = match &self {
            Doubt::Directive(word) => (
                "ignored",
                match word.as_str() {
                    "define" | "undef" => "write `const NAME = …;`",
                    "include" | "embed" | "pragma" | "error" | "warning" | "line" => "remove it",
                    _ => "the code of every branch runs; put what should not in `/* … */`",
                },
            ),
            Doubt::ContinuedComment => ("the comment ends here", "remove the backslash"),
            Doubt::LeadingZero => ("read as decimal", "write it in decimal or after `0x`"),
            Doubt::Caret => ("read as a power", "write a power in decimal without spaces: `3^4`"),
            Doubt::LooseNot => ("negated as a whole", "say so with parentheses: `!(x < 3)`"),
            Doubt::ReversedAssignment(_) => {
                ("not an update", "write `+=` or `-=` to update, or put a space after `=`")
            }
            Doubt::TwoSigns => ("not a variable", "`++` and `--` change only a variable"),
            Doubt::NegativeCounter => {
                ("never taken", "declare an `int`, or write `assume false;` to end the run")
            }
            Doubt::ConstantAndNonterminal(_) => {
                ("a rule means this only after a sign", "rename one of them")
            }
            Doubt::ConstantAsEmptyWord(_) => ("a rule means this only after a sign", "rename it"),
            Doubt::NeverCalled(_) => ("never checked", "call it from `main`, or remove it"),
        };
        Warning {
            message: self.to_string(),
            span,
            label: label.into(),
            advice: Some(advice.into()),
        }
    }
}
