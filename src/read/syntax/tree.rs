//! The syntax tree. Names are not resolved yet, and expressions have no types.

use crate::base::ids::id;
use crate::base::int::Int;
use crate::model::source::Span;

#[derive(Clone, Copy)]
pub struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

#[derive(Default)]
pub struct FileSyntax<'s> {
    pub constants: Vec<Constant<'s>>,
    pub declarations: Vec<Declaration<'s>>,
    pub procedures: Vec<ProcedureSyntax<'s>>,
    pub machines: Vec<Machine<'s>>,
    pub grammars: Vec<GrammarSyntax<'s>>,
}

impl<'s> FileSyntax<'s> {
    pub fn followed_by(mut self, rest: FileSyntax<'s>) -> FileSyntax<'s> {
        self.constants.extend(rest.constants);
        self.declarations.extend(rest.declarations);
        self.procedures.extend(rest.procedures);
        self.machines.extend(rest.machines);
        self.grammars.extend(rest.grammars);
        self
    }
}

pub struct Constant<'s> {
    pub name: Name<'s>,
    /// For a member of an `enum` without a value, the member before it plus one.
    pub value: Expression<'s>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DeclaredType {
    Bool,
    Counter,
    Int,
}

pub struct Declaration<'s> {
    pub kind: DeclaredType,
    pub name: Name<'s>,
    pub value: Option<Expression<'s>>,
    pub span: Span,
}

#[derive(Clone)]
pub struct CallSyntax<'s> {
    pub name: Name<'s>,
    pub arguments: Vec<Expression<'s>>,
    pub span: Span,
}

pub struct ProcedureSyntax<'s> {
    pub name: Name<'s>,
    pub is_inline: bool,
    pub parameters: Vec<(DeclaredType, Name<'s>)>,
    pub result: Option<(DeclaredType, Span)>,
    pub body: BlockSyntax<'s>,
    pub closing_brace: Span,
}

pub type BlockSyntax<'s> = Box<[StatementSyntax<'s>]>;

pub struct StatementSyntax<'s> {
    pub kind: StatementKind<'s>,
    /// Without the final semicolon.
    pub span: Span,
}

pub enum StatementKind<'s> {
    Declare(Box<Declaration<'s>>),
    Assign(Name<'s>, Expression<'s>),
    /// `+=`, `-=`, `++` and `--`, with the amount negated where needed.
    Add(Name<'s>, Expression<'s>),
    Call(CallSyntax<'s>),
    If {
        arms: Box<[Arm<'s>]>,
        otherwise: BlockSyntax<'s>,
    },
    While(Arm<'s>),
    DoWhile(Arm<'s>),
    For(Box<For<'s>>),
    /// The arm's condition is the subject.
    Switch(Arm<'s>),
    Case(Expression<'s>),
    /// In a `switch`, this may be `default`.
    Label(Name<'s>),
    Goto(Name<'s>),
    Block(BlockSyntax<'s>),
    Break,
    Continue,
    Return(Option<Expression<'s>>),
    Assume(Expression<'s>),
    Assert(Option<Name<'s>>, Expression<'s>),
    Error(Option<Name<'s>>),
    /// Only in a machine.
    Push(Name<'s>),
    /// Only in a machine.
    Pop(Name<'s>),
}

pub struct Arm<'s> {
    /// The keyword and the condition.
    pub head: Span,
    pub condition: Expression<'s>,
    pub body: BlockSyntax<'s>,
}

pub struct For<'s> {
    pub first: BlockSyntax<'s>,
    /// A missing condition is `true`.
    pub arm: Arm<'s>,
    pub next: BlockSyntax<'s>,
}

#[derive(Clone)]
pub struct Expression<'s> {
    pub kind: ExpressionKind<'s>,
    pub span: Span,
}

/// Chains of one operator are flat, so that a tree is only as deep as its parentheses.
#[derive(Clone)]
pub enum ExpressionKind<'s> {
    Number(Int),
    Name(&'s str),
    Star,
    Not {
        operand: Box<Expression<'s>>,
        /// Whether it is a `!` before a comparison without parentheses.
        is_loose: bool,
    },
    Negate(Box<Expression<'s>>),
    Power(Box<[Expression<'s>; 2]>),
    Product(Box<[Expression<'s>]>),
    Sum(Box<[Expression<'s>]>),
    Compare(ComparisonSign, Box<[Expression<'s>; 2]>),
    All(Box<[Expression<'s>]>),
    Any(Box<[Expression<'s>]>),
    Remainder(Box<[Expression<'s>; 2]>),
    /// `c ? a : b`.
    Choice(Box<[Expression<'s>; 3]>),
    Call(Box<CallSyntax<'s>>),
    Increment(Box<Increment<'s>>),
    /// Never parsed: lowering puts it in the place of a part that it has evaluated already.
    /// `None` after a fault.
    Evaluated(Option<SlotId>),
}

id!(
    /// A variable of any type, a procedure's result, or a temporary.
    pub SlotId
);

/// `++` or `--` next to a name. Only the name's meaning tells whether these are two signs.
#[derive(Clone)]
pub struct Increment<'s> {
    pub name: Name<'s>,
    pub is_upward: bool,
    pub fix: Fix,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fix {
    /// `--a`.
    Prefix,
    /// `a--`, which cannot be two signs.
    Postfix,
    /// `a-- - b`.
    PostfixOrSigns,
    /// `a--b`, which cannot be a decrement.
    Signs,
}

/// The operands of an expression, as a shared or a mutable slice.
macro_rules! operands {
    ($kind:expr, $single:path, $($reference:tt)+) => {
        match $($reference)+ $kind {
            ExpressionKind::Not { operand, .. } | ExpressionKind::Negate(operand) => $single(operand),
            ExpressionKind::Power(pair)
            | ExpressionKind::Compare(_, pair)
            | ExpressionKind::Remainder(pair) => $($reference)+ pair[..],
            ExpressionKind::Product(all)
            | ExpressionKind::Sum(all)
            | ExpressionKind::All(all)
            | ExpressionKind::Any(all) => all,
            ExpressionKind::Choice(three) => $($reference)+ three[..],
            ExpressionKind::Call(call) => $($reference)+ call.arguments,
            _ => $($reference)+ [],
        }
    };
}

impl<'s> Expression<'s> {
    /// From left to right.
    pub fn operands(&self) -> &[Expression<'s>] {
        operands!(self.kind, std::slice::from_ref, &)
    }

    pub fn operands_mut(&mut self) -> &mut [Expression<'s>] {
        operands!(self.kind, std::slice::from_mut, &mut)
    }

    /// Whether it, or any part of it, passes a test.
    pub fn contains(&self, test: &mut impl FnMut(&Expression<'s>) -> bool) -> bool {
        test(self) || self.operands().iter().any(|operand| operand.contains(test))
    }

    /// The name that it is, with or without `++` or `--`.
    pub fn name(&self) -> Option<Name<'s>> {
        match &self.kind {
            ExpressionKind::Name(text) => Some(Name { text, span: self.span }),
            ExpressionKind::Increment(increment) => Some(increment.name),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ComparisonSign {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

#[derive(Default)]
pub struct Machine<'s> {
    pub keyword: Span,
    /// Each `start` entry: its state and its span.
    pub starts: Vec<(Name<'s>, Span)>,
    pub transitions: Vec<Transition<'s>>,
    pub errors: Vec<ErrorAt<'s>>,
}

pub struct Transition<'s> {
    pub from: Name<'s>,
    pub to: Name<'s>,
    pub body: BlockSyntax<'s>,
}

pub struct ErrorAt<'s> {
    pub name: Option<Name<'s>>,
    pub state: Name<'s>,
    pub condition: Option<Expression<'s>>,
    pub span: Span,
}

#[derive(Default)]
pub struct GrammarSyntax<'s> {
    pub keyword: Span,
    pub rules: Vec<GrammarRule<'s>>,
    pub covers: Vec<CoverSyntax<'s>>,
}

/// One alternative of a production.
pub struct GrammarRule<'s> {
    pub head: Name<'s>,
    pub symbols: Vec<GrammarSymbol<'s>>,
    pub span: Span,
}

pub enum GrammarSymbol<'s> {
    /// A number, or a constant with a sign.
    Terminal(Expression<'s>),
    /// A nonterminal, `eps`, or a constant without a sign.
    Name(Name<'s>),
}

/// A `cover` or a `reach`.
pub struct CoverSyntax<'s> {
    /// Whether it is a `reach`, which asks for the target itself.
    pub is_exact: bool,
    pub name: Option<Name<'s>>,
    pub nonterminal: Name<'s>,
    pub from: Expression<'s>,
    pub to: Expression<'s>,
    pub span: Span,
}
