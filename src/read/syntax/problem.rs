//! Everything that can be wrong with a model, in the user's words.

use super::{MAX_DIGITS, MAX_NESTING};
use crate::base::budget::Stop;
use crate::model::source::Span;

/// A problem, where it is, and a second place that explains it.
#[derive(Clone, Debug)]
pub struct Fault {
    pub problem: Problem,
    pub span: Span,
    pub related: Option<Span>,
}

/// Why a stage gave no result.
#[derive(Debug)]
pub enum Failure {
    Faults(Vec<Fault>),
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stopped(stop)
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Failure {
        Failure::Faults(vec![fault])
    }
}

/// What a name was expected to be.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Namespace {
    #[error("name")]
    Value,
    #[error("procedure")]
    Procedure,
    #[error("location")]
    Location,
    #[error("nonterminal")]
    Nonterminal,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Problem {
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
    #[error("`{0}` is a second integer variable, and a model has at most one")]
    SecondInteger(String),
    #[error("the integer variable `{0}` must be global")]
    LocalInteger(String),
    #[error("the parameter `{0}` is an integer, but parameters are bools")]
    IntegerParameter(String),
    #[error("a procedure can return only a bool")]
    IntegerResult,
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
    #[error(
        "`{0}` can only be compared with a constant, set to a constant or shifted by a constant"
    )]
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
    #[error("`{0}` must return a bool")]
    MissingResult(String),
    #[error("`{0}` is outside any loop")]
    OutsideLoop(&'static str),
    #[error("the program has no `main` procedure")]
    NoMain,
    #[error("`main` takes no parameters")]
    MainParameters,
    #[error("a file holds one model: a program, a machine or a grammar")]
    SecondModel,
    #[error("a machine has no bools")]
    BoolInMachine,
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
}

/// `1 argument`, `2 arguments`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

const WHY_ONE_INTEGER: &str = "with two integers and comparisons the question is undecidable, and \
    even without them no method is known; keep one integer, and use bools for the rest";

impl Problem {
    pub fn at(self, span: Span) -> Fault {
        Fault { problem: self, span, related: None }
    }

    pub fn between(self, span: Span, related: Span) -> Fault {
        Fault { problem: self, span, related: Some(related) }
    }

    /// The captions of the problem's own place and of the related one.
    pub fn captions(&self) -> (&'static str, &'static str) {
        match self {
            Problem::Unexpected { .. } => ("not expected here", ""),
            Problem::MissingSemicolon => ("add `;` after this", ""),
            Problem::Unclosed(_) => ("opened here", ""),
            Problem::Undefined { .. } | Problem::UnknownState { .. } => ("not found", ""),
            Problem::Duplicate(..) => ("defined again here", "first defined here"),
            Problem::SecondInteger(_) | Problem::SecondModel | Problem::SecondStart => {
                ("the second", "the first")
            }
            Problem::ArgumentCount { .. } => ("called here", "defined here"),
            Problem::NoResult(_) => ("a value is used here", "defined without `-> bool`"),
            Problem::MissingResult(_) => ("it can end here without one", "declared here"),
            _ => ("here", ""),
        }
    }

    /// What to do about it.
    pub fn advice(&self) -> Option<String> {
        let advice = match self {
            Problem::Undefined { suggestion, .. } | Problem::UnknownState { suggestion, .. } => {
                return suggestion.as_ref().map(|name| format!("did you mean `{name}`?"));
            }
            Problem::Unexpected { advice, .. } => (*advice)?,
            Problem::Habit { advice, .. } => advice,
            Problem::Empty | Problem::NoMain => "runs start in `proc main() { … }`",
            Problem::ChainedComparison => "join them with `&&`, as in `0 < x && x < 9`",
            Problem::SecondInteger(_) => WHY_ONE_INTEGER,
            Problem::LocalInteger(_) => "move the declaration outside the procedure",
            Problem::IntegerParameter(_) | Problem::IntegerResult => {
                "keep the number in the one global `counter` or `int`: change it before the call, \
                 and back after it"
            }
            Problem::NegativeCounter => "only an `int` can hold negative values",
            Problem::NotACondition => "compare it with a constant, as in `x != 0`",
            Problem::NotLinear(_) => {
                "write `x += k`, `x -= k`, `x = k` or a comparison such as `x < k`"
            }
            Problem::MisplacedCall => "call it in a procedure, and keep its result in a bool",
            Problem::MissingResult(_) => "write `return true;`, `return false;` or `return *;`",
            Problem::MainParameters => "declare `bool name = *;` in its body instead",
            Problem::BoolInMachine => "use a state for each value, or write a program",
            Problem::VariableInGrammar => "each `cover` gives its own start value",
            Problem::NoStart => "add `start NAME;`",
            Problem::UnderflowInGrammar => "in a grammar, a negative terminal is meant to block",
            _ => return None,
        };
        Some(advice.to_string())
    }
}
