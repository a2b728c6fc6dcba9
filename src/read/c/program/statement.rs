//! The statements to which all of C is reduced, and walks over them.

use super::types::Type;
use super::value::Value;
use super::{FunctionId, LabelId, RecordId, VariableId};
use crate::model::source::Span;
use crate::read::c::problem::Problem;

pub type Block = Vec<Statement>;

/// Where an address may come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// Whatever a variable holds.
    Variable(VariableId),
    Address(VariableId),
    /// A pointer into a struct that has lost its type.
    Record(RecordId),
    Function(FunctionId),
    /// `malloc` or `calloc`.
    Heap,
    /// Code without a body.
    Outside,
}

/// A value with its type, and the addresses that it may be.
#[derive(Clone, Debug)]
pub struct Operand {
    pub value: Value,
    pub of: Type,
    pub sources: Vec<Source>,
    /// For `sizeof`, what it measures. For arithmetic on one, an array of that.
    pub measures: Option<Type>,
}

#[derive(Clone, Debug)]
pub enum Callee {
    Function(FunctionId),
    Pointer(Operand),
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    pub arguments: Vec<Operand>,
    pub result: Option<VariableId>,
    /// Whether it stands for a `cleanup` attribute, and really happens where the scope is left.
    pub is_cleanup: bool,
}

/// A store that may change variables without naming them.
#[derive(Clone, Debug)]
pub enum Overwrite {
    /// Through a pointer, meant for this variable.
    Through(Vec<Source>, VariableId),
    /// Of a whole struct, with the contents of another.
    Copy(Type),
    /// Of a whole struct with zeros, but for some fields.
    Zero(Type, Vec<VariableId>),
    /// Of a whole struct with zeros, if the memory that is taken for it is fresh.
    Adopt(Vec<Source>, Type),
    /// Of the member of a union with this index.
    Union(RecordId, usize),
    /// By inline assembly.
    Anything,
}

/// What a location stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Assert,
    Error,
    Range,
    Overflow,
    Balanced(FunctionId),
    /// The function is entered with more than so many frames.
    Stack(FunctionId, u64),
}

#[derive(Clone, Debug)]
pub enum Action {
    /// A local without an initialiser comes to life.
    Declare(VariableId),
    Assign(VariableId, Value),
    Call(Call),
    If(Value, Block, Block),
    /// Repeats for ever; `break` and `continue` are jumps to labels.
    Loop(Block),
    Label(LabelId),
    Goto(LabelId),
    Return(Value),
    /// Ends the run.
    Stop,
    /// A location, reached if the value is zero.
    Check(Goal, Value),
    /// Operands that C evaluates in any order.
    Unordered(Vec<Block>),
    Overwrite(Overwrite),
    /// Something that is not modelled, and is refused if a run may get there.
    Refuse(Box<Problem>),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub action: Action,
    pub span: Span,
    /// Whether it is bookkeeping, which traces leave out.
    pub is_silent: bool,
}

impl Goal {
    /// How the name of its location begins.
    pub fn word(self) -> &'static str {
        match self {
            Goal::Assert => "assert",
            Goal::Error => "error",
            Goal::Range => "range",
            Goal::Overflow => "overflow",
            Goal::Balanced(_) => "balanced",
            Goal::Stack(..) => "stack",
        }
    }
}

impl Operand {
    pub fn new(value: Value, of: impl Into<Type>) -> Operand {
        Operand { value, of: of.into(), sources: Vec::new(), measures: None }
    }
}

impl Action {
    pub fn at(self, span: Span) -> Statement {
        Statement { action: self, span, is_silent: false }
    }

    pub fn silently_at(self, span: Span) -> Statement {
        Statement { action: self, span, is_silent: true }
    }

    pub fn call(callee: FunctionId, arguments: Vec<Operand>) -> Action {
        let callee = Callee::Function(callee);
        Action::Call(Call { callee, arguments, result: None, is_cleanup: false })
    }
}

impl Statement {
    /// The function that it calls by name.
    pub fn callee(&self) -> Option<FunctionId> {
        match self.action {
            Action::Call(Call { callee: Callee::Function(callee), .. }) => Some(callee),
            _ => None,
        }
    }

    /// The variable that it assigns.
    pub fn assigned(&self) -> Option<VariableId> {
        match &self.action {
            Action::Declare(variable) | Action::Assign(variable, _) => Some(*variable),
            Action::Call(call) => call.result,
            _ => None,
        }
    }

    pub fn is_jump(&self) -> bool {
        matches!(self.action, Action::Goto(_) | Action::Return(_) | Action::Stop)
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match &self.action {
            Action::If(_, then, otherwise) => vec![then, otherwise],
            Action::Loop(body) => vec![body],
            Action::Unordered(parts) => parts.iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match &mut self.action {
            Action::If(_, then, otherwise) => vec![then, otherwise],
            Action::Loop(body) => vec![body],
            Action::Unordered(parts) => parts.iter_mut().collect(),
            _ => Vec::new(),
        }
    }

    pub fn values(&self) -> Vec<&Value> {
        use Action::*;
        match &self.action {
            Assign(_, value) | If(value, ..) | Return(value) | Check(_, value) => vec![value],
            Call(call) => call.arguments.iter().map(|argument| &argument.value).collect(),
            _ => Vec::new(),
        }
    }

    pub fn values_mut(&mut self) -> Vec<&mut Value> {
        use Action::*;
        match &mut self.action {
            Assign(_, value) | If(value, ..) | Return(value) | Check(_, value) => vec![value],
            Call(call) => call.arguments.iter_mut().map(|argument| &mut argument.value).collect(),
            _ => Vec::new(),
        }
    }
}

/// Visits each statement, before those within it.
pub fn walk<'b>(block: &'b [Statement], visit: &mut impl FnMut(&'b Statement)) {
    for statement in block {
        visit(statement);
        statement.blocks().into_iter().for_each(|inner| walk(inner, visit));
    }
}

pub fn walk_mut(block: &mut [Statement], visit: &mut impl FnMut(&mut Statement)) {
    for statement in block {
        visit(statement);
        statement.blocks_mut().into_iter().for_each(|inner| walk_mut(inner, visit));
    }
}

pub fn any(block: &[Statement], mut test: impl FnMut(&Statement) -> bool) -> bool {
    let mut found = false;
    walk(block, &mut |statement| found = found || test(statement));
    found
}

/// Replaces each statement, after those within it, by what `replace` pushes.
pub fn expand(block: &mut Block, replace: &mut impl FnMut(Statement, &mut Block)) {
    for mut statement in std::mem::take(block) {
        statement.blocks_mut().into_iter().for_each(|inner| expand(inner, replace));
        replace(statement, block);
    }
}

/// One of several blocks, picked by `choice`.
pub fn one_of(mut blocks: Vec<Block>, choice: &Value, span: Span) -> Block {
    let last = blocks.pop().unwrap_or_default();
    let nest = |rest, block| vec![Action::If(choice.clone(), block, rest).silently_at(span)];
    blocks.into_iter().rfold(last, nest)
}

/// Any of several blocks, any number of times. `end` is a fresh label.
pub fn repeatedly(blocks: Vec<Block>, choice: &Value, end: LabelId, span: Span) -> Block {
    let leave = Action::If(choice.clone(), Vec::new(), vec![Action::Goto(end).at(span)]);
    let body = [vec![leave.silently_at(span)], one_of(blocks, choice, span)].concat();
    vec![Action::Loop(body).at(span), Action::Label(end).at(span)]
}
