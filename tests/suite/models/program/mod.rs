//! The syntax trees of random programs.

mod code;
mod expressions;
mod generate;
mod interpreter;
mod replay;
mod text;

use super::Class;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Bool,
    /// An `int` that only holds constants from [`CODES`], or `*`.
    Code,
    Number,
}

/// The names of the codes from -1 upward.
const CODES: [&str; 4] = ["FAILED", "FINE", "SOFT", "HARD"];

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub of: Type,
    /// A global's first value; `None` for `*`.
    pub initial: Option<i64>,
}

/// Variables and procedures are indices into the program's lists.
#[derive(Clone)]
pub enum Expression {
    Constant(Type, i64),
    /// A code, by its name in the `enum`.
    Named(i64),
    Any(Type),
    Read(usize),
    Stack,
    /// `++` or `--`.
    Step {
        variable: usize,
        amount: i64,
        is_prefix: bool,
    },
    Not(Box<Expression>),
    Binary(&'static str, Box<[Expression; 2]>),
    Choice(Box<[Expression; 3]>),
    Call(usize, Vec<Expression>),
}

pub type Block = Vec<Statement>;

#[derive(Clone)]
pub enum Statement {
    Declare(usize, Option<Expression>),
    Assign(usize, Expression),
    Add(usize, i64),
    Evaluate(Expression),
    If(Expression, Block, Block),
    While(Expression, Block),
    Do(Block, Expression),
    For {
        first: Block,
        test: Option<Expression>,
        step: Block,
        body: Block,
    },
    Switch(Expression, Block),
    /// `None` for `default`.
    Case(Option<i64>),
    Label(usize),
    Goto(usize),
    Break,
    Continue,
    Return(Option<Expression>),
    Assume(Expression),
    /// With a condition an assertion, without one an error.
    Location(usize, Option<Expression>),
}

#[derive(Clone)]
pub struct Procedure {
    pub is_inline: bool,
    pub parameters: Vec<usize>,
    pub result: Option<Type>,
    pub body: Block,
    /// Its parameters and locals.
    pub variables: std::ops::Range<usize>,
}

#[derive(Clone)]
pub struct Program {
    pub class: Class,
    /// Whether it only has the forms for which a trace has one entry for each statement.
    pub is_plain: bool,
    /// The globals come first. If the integer is one of them, it is the very first.
    pub variables: Vec<Variable>,
    pub globals: usize,
    /// The last is `main`.
    pub procedures: Vec<Procedure>,
    pub max_stack: Option<usize>,
}

impl Expression {
    fn binary(left: Expression, operator: &'static str, right: Expression) -> Expression {
        Expression::Binary(operator, Box::new([left, right]))
    }

    fn plus(self, amount: i64) -> Expression {
        let operator = if amount < 0 { "-" } else { "+" };
        match amount {
            0 => self,
            _ => {
                Expression::binary(self, operator, Expression::Constant(Type::Number, amount.abs()))
            }
        }
    }

    fn negated(self) -> Expression {
        Expression::Not(Box::new(self))
    }
}

impl Program {
    fn has_global_integer(&self) -> bool {
        self.globals > 0 && self.variables[0].of == Type::Number
    }

    fn name_of(&self, procedure: usize) -> String {
        if procedure + 1 == self.procedures.len() { "main".into() } else { format!("p{procedure}") }
    }
}
