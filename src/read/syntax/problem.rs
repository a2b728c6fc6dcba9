//! Everything that can be wrong with a model, in the user's words.

use super::{MAX_DIGITS, MAX_NESTING};
use crate::base::budget::Stop;
use crate::model::source::Span;

/// A problem, where it is, and a second place that explains it.
#[derive(Clone, Debug)]
pub struct Fault {
    pub problem: TextProblem,
    pub span: Span,
    pub related: Option<Span>,
}

/// Why a stage gave no result.
#[derive(Debug)]
pub enum ReadFailure {
    Faults(Vec<Fault>),
    Stopped(Stop),
}

impl From<Stop> for ReadFailure {
    fn from(stop: Stop) -> ReadFailure {
        ReadFailure::Stopped(stop)
    }
}

impl From<Fault> for ReadFailure {
    fn from(fault: Fault) -> ReadFailure {
        ReadFailure::Faults(vec![fault])
    }
}

/// What a name was expected to be.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Namespace {
    #[error("name")]
    Value,
    #[error("label")]
    Label,
    #[error("case")]
    Case,
    #[error("procedure")]
    Procedure,
    #[error("location")]
    Location,
    #[error("nonterminal")]
    Nonterminal,
}

/// How two names come to need two unbounded values.
#[derive(Clone, Copy, Debug)]
pub enum Clash {
    /// One changes, or is taken up again, while the other is still needed.
    Changing,
    /// Both stand in one sum or product.
    Combined,
    /// Both go into one call, or come out of it.
    Passed,
    /// One is compared while a newer saved copy is still needed.
    Buried,
}

impl Clash {
    fn advice(self) -> &'static str {
        match self {
            Clash::Changing => {
                "two integers that change make the question undecidable; keep the one that matters, \
                 and make the other a `const`, a status that is only set to constants, or `*`"
            }
            Clash::Combined => {
                "an integer can only be shifted by a constant; to sum over calls, let each add to \
                 one global, and otherwise make one of the two a `const`"
            }
            Clash::Passed => {
                "a call takes and returns one value, and a global that it uses counts; make a limit \
                 a `const`, and keep a saved copy in a local of the procedure that compares with it"
            }
            Clash::Buried => {
                "only the newest saved copy can be compared; finish with that one first, or \
                 compare in an `assert`"
            }
        }
    }
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum TextProblem {
    #[error("the file is empty: it holds no program, machine or grammar")]
    Empty,
    #[error("expected {expected}, found {found}")]
    Unexpected { expected: String, found: String, advice: Option<&'static str> },
    #[error("{message}")]
    Habit { message: String, advice: String },
    #[error("missing `;`")]
    MissingSemicolon,
    #[error("the file ends before this `{0}` is closed")]
    Unclosed(&'static str),
    #[error("this `{{` is not closed before the next {0}")]
    MissingBrace(&'static str),
    #[error("`else` must follow the closing brace of an `if`")]
    StrayElse,
    #[error("`++` and `--` apply only to a variable")]
    NotAVariable,
    #[error("two signs touch the variable `{0}`, but cannot change it here")]
    TouchingSigns(String),
    #[error("this is nested deeper than the limit of {MAX_NESTING} levels")]
    TooDeep,
    #[error("this number is larger than the limit of {MAX_DIGITS} digits")]
    TooLarge,
    #[error("comparisons cannot be chained")]
    ChainedComparison,

    #[error("undefined {namespace} `{name}`")]
    Undefined { namespace: Namespace, name: String, suggestion: Option<String> },
    #[error("the {0} `{1}` is defined twice")]
    Duplicate(Namespace, String),
    #[error("`{0}` is a value of its own, and cannot be used as a name")]
    Reserved(String),
    #[error("the constant `{0}` is defined in terms of itself")]
    CyclicConstant(String),
    #[error("`{first}` and `{second}` are two integers at once, and a model has only one")]
    TwoIntegers { first: String, second: String, clash: Clash },
    #[error("the saved copies of the integer pile up here, or are arranged in too many ways")]
    TooManyCopies,
    #[error("only a global can be a `counter`")]
    LocalCounter,
    #[error("the global `{0}` has no first value")]
    NoFirstValue(String),
    #[error("the stack's height can only be bounded from above, in a location")]
    MisusedHeight,
    #[error("there is no remainder of a division by zero")]
    ZeroModulus,
    #[error("a remainder by more than {0} can only be compared with a constant")]
    LargeRemainder(usize),
    #[error("a counter is never negative")]
    NegativeCounter,
    #[error("an exponent cannot be negative")]
    NegativeExponent,
    #[error("expected a number, found {0}")]
    NotANumber(&'static str),
    #[error("expected a condition, found a number")]
    NotACondition,
    #[error("expected a constant, but this depends on `{0}`")]
    NotConstant(String),
    #[error("`{0}` can only be shifted by a constant")]
    NotLinear(String),
    #[error("`{0}` is {1}, so it cannot be changed like this")]
    NotAssignable(String, &'static str),
    #[error("a global bool starts as `true`, `false` or `*`")]
    BadInitialBool,
    #[error("a procedure cannot be called here")]
    MisplacedCall,
    #[error("`{name}` takes {}, but this call gives {given}", count(*.wanted, "argument"))]
    ArgumentCount { name: String, wanted: usize, given: usize },
    #[error("`{0}` returns no value")]
    NoResult(String),
    #[error("`{0}` must return a value")]
    MissingResult(String),
    #[error("`{0}` is outside any {1}")]
    Outside(&'static str, &'static str),
    #[error("the program has no `main` procedure")]
    NoMain,
    #[error("`main` takes no parameters")]
    MainParameters,
    #[error("a file holds one model: a program, a machine or a grammar")]
    SecondModel,
    #[error("a machine has no bools")]
    BoolInMachine,
    #[error("a machine has nowhere to keep this value while the rest is evaluated")]
    TemporaryInMachine,
    #[error("a grammar has no variables")]
    VariableInGrammar,
    #[error("the machine has no start state")]
    NoStart,
    #[error("the machine has two start states")]
    SecondStart,
    #[error("no transition and no `start` names the state `{name}`")]
    UnknownState { name: String, suggestion: Option<String> },
    #[error("`--underflow` applies to programs and machines, not to grammars")]
    UnderflowInGrammar,
    #[error("`--max-stack` applies only to programs")]
    MaxStackWithoutProgram,
}

/// `1 argument`, `2 arguments`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl TextProblem {
    pub fn at(self, span: Span) -> Fault {
        Fault { problem: self, span, related: None }
    }

    pub fn between(self, span: Span, related: Span) -> Fault {
        Fault { problem: self, span, related: Some(related) }
    }

    /// The captions of the problem's own place and of the related one.
    pub fn captions(&self) -> (&'static str, &'static str) {
        match self {
            TextProblem::Unexpected { .. } => ("not expected here", ""),
            TextProblem::MissingSemicolon => ("add `;` after this", ""),
            TextProblem::Unclosed(_) | TextProblem::MissingBrace(_) => ("opened here", ""),
            TextProblem::Undefined { .. } | TextProblem::UnknownState { .. } => ("not found", ""),
            TextProblem::Duplicate(..) => ("defined again here", "first defined here"),
            TextProblem::TwoIntegers { clash: Clash::Buried, .. } => {
                ("compared here", "the newer copy, which is still needed")
            }
            TextProblem::TwoIntegers { .. } => ("one integer", "the other"),
            TextProblem::TooManyCopies => ("here", "the newest copy"),
            TextProblem::SecondModel | TextProblem::SecondStart => ("the second", "the first"),
            TextProblem::ArgumentCount { .. } => ("called here", "defined here"),
            TextProblem::NoResult(_) => {
                ("a value is used here", "defined without `-> bool` or `-> int`")
            }
            TextProblem::MissingResult(_) => ("it can end here without one", "declared here"),
            _ => ("here", ""),
        }
    }

    /// What to do about it.
    pub fn advice(&self) -> Option<String> {
        let advice = match self {
            TextProblem::Undefined { suggestion, .. }
            | TextProblem::UnknownState { suggestion, .. } => {
                return suggestion.as_ref().map(|name| format!("did you mean `{name}`?"));
            }
            TextProblem::Unexpected { advice, .. } => (*advice)?,
            TextProblem::Habit { advice, .. } => advice,
            TextProblem::Empty | TextProblem::NoMain => "runs start in `proc main() { … }`",
            TextProblem::ChainedComparison => "join them with `&&`, as in `0 < x && x < 9`",
            TextProblem::TouchingSigns(_) => "put a space between the signs, as in `x - -1`",
            TextProblem::TwoIntegers { clash, .. } => clash.advice(),
            TextProblem::TooManyCopies => {
                "finish with an older copy before the integer changes again, or after the newer ones"
            }
            TextProblem::LocalCounter => "declare an `int`; `assume n >= 0;` stops it at zero",
            TextProblem::NoFirstValue(_) => "give it one, or `= *` for any",
            TextProblem::MisusedHeight => {
                "write `assert stack <= k;`, or `if stack > k { error; }`; to model a depth guard, \
                 count the depth in an `int`"
            }
            TextProblem::NegativeCounter => "only an `int` can hold negative values",
            TextProblem::NotACondition => "compare it with a constant, as in `x != 0`",
            TextProblem::NotLinear(_) => {
                "write `x + k`, `x % k`, or a comparison such as `x < y + k`"
            }
            TextProblem::MisplacedCall => "call it in a procedure",
            TextProblem::MissingResult(_) => "write `return *;` for any value",
            TextProblem::MainParameters => {
                "declare `bool name = *;` or `int name = *;` in its body instead"
            }
            TextProblem::BoolInMachine | TextProblem::TemporaryInMachine => {
                "use a state for each value, or write a program"
            }
            TextProblem::VariableInGrammar => "each `cover` gives its own start value",
            TextProblem::NoStart => "add `start NAME;`",
            TextProblem::UnderflowInGrammar => {
                "in a grammar, a negative terminal is meant to block"
            }
            TextProblem::MaxStackWithoutProgram => {
                "in a machine, write `error at STATE if stack > k;`"
            }
            _ => return None,
        };
        Some(advice.to_string())
    }
}
