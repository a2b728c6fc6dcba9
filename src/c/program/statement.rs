//! The statements to which all of C is reduced, and walks over them.

use std::borrow::Cow;

use super::object::Object;
use super::types::Type;
use super::value::Value;
use super::{CallId, FunctionId, LabelId, VariableId};
use crate::model::source::Span;

pub type Block = Vec<Statement>;

/// A value that is passed, after its conversion to the parameter's type if there is a prototype.
#[derive(Clone, Debug)]
pub struct Argument {
    pub value: Value,
    pub of: Type,
    /// For `sizeof`, what it measures. For arithmetic on one, an array of that without a length.
    pub measures: Option<Type>,
}

#[derive(Clone, Debug)]
pub enum Callee {
    Function(FunctionId),
    /// A pointer, with its type.
    Pointer(Value, Type),
}

#[derive(Clone, Debug)]
pub struct Call {
    /// No other call of the program has it.
    pub id: CallId,
    pub callee: Callee,
    pub arguments: Vec<Argument>,
    /// A variable of the frame, with the type that the caller takes the result to have.
    pub result: Option<VariableId>,
}

/// Inline assembly. What it does to its outputs is said by the statements after it.
#[derive(Clone, Debug)]
pub struct Assembly {
    /// Its inputs, and the addresses of its operands in memory.
    pub inputs: Vec<Argument>,
    /// The globals that its text names.
    pub globals: Vec<VariableId>,
}

/// Something that must not happen while a lock is in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hazard {
    /// The pointer that names the lock is changed. If the function does not use the lock
    /// afterwards, it may have released it before.
    Switch { is_last: bool },
    /// It is changed while a copy of it is still to be used beside it.
    StaleCopy,
    /// The thread is cancelled.
    Cancellation,
}

/// What a location stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    Assert,
    Error,
    Range,
    Overflow,
    Underflow,
    /// The function returns with the counter changed.
    Balanced(FunctionId),
    /// The function is entered with more than so many frames.
    Stack(FunctionId, u64),
    /// The function returns with this change of a count, and with a result of this sign.
    Outcome {
        change: i8,
        sign: i8,
    },
    Hazard(Hazard),
    /// The counter takes a step. Without a run that gets here, a proof may be empty.
    Moved,
    /// A recursion calls itself, which is asked for the same reason.
    Entered,
    /// The counter passes a bound that other instances of it are assumed to keep.
    Floor,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// A local without an initialiser comes to life.
    Declare(VariableId),
    /// A store to the whole of a global, or of a variable of the frame.
    Assign(VariableId, Value),
    /// A store to any other object.
    Store(Object, Value),
    Call(Call),
    If(Value, Block, Block),
    /// Repeats for ever; `break` and `continue` are jumps to labels.
    Loop(Block),
    Label(LabelId),
    Goto(LabelId),
    /// The value has the type of the function's result.
    Return(Value),
    /// Ends the run.
    Stop,
    /// Ends the runs in which a condition is false, which only undefined behaviour allows. Unlike
    /// a `Stop` in a branch, it is left out of a model that has no other use for its variables.
    Presume(Value),
    /// A location, reached if the value is zero.
    Check(Goal, Value),
    /// Operands that C evaluates in any order.
    Unordered(Vec<Block>),
    Assembly(Box<Assembly>),
    /// Something that is not modelled, with a sentence that says so.
    Refuse(Box<str>),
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
            Goal::Underflow => "underflow",
            Goal::Balanced(_) => "balanced",
            Goal::Stack(..) => "stack",
            Goal::Outcome { .. } => "outcome",
            Goal::Hazard(_) => "hazard",
            Goal::Moved => "moved",
            Goal::Entered => "entered",
            Goal::Floor => "unusual",
        }
    }
}

impl Argument {
    pub fn new(value: Value, of: impl Into<Type>) -> Argument {
        Argument { value, of: of.into(), measures: None }
    }

    /// Its type, and those that it had before each cast.
    pub fn types(&self) -> impl Iterator<Item = &Type> {
        let casts = std::iter::successors(Some(&self.value), |value| match value {
            Value::Cast(cast) => Some(&cast.0),
            _ => None,
        });
        let earlier = casts.filter_map(|value| match value {
            Value::Cast(cast) => Some(&cast.1),
            _ => None,
        });
        std::iter::once(&self.of).chain(earlier)
    }

    /// Its type as a pointer, even if it is passed as a number.
    pub fn pointer_type(&self) -> Option<&Type> {
        self.types().find(|it| it.target().is_some())
    }
}

impl Action {
    pub fn at(self, span: Span) -> Statement {
        Statement { action: self, span, is_silent: false }
    }

    pub fn silently_at(self, span: Span) -> Statement {
        Statement { action: self, span, is_silent: true }
    }

    /// Ends the runs in which a condition is false.
    pub fn require(condition: Value, span: Span) -> Action {
        Action::If(condition, Block::new(), vec![Action::Stop.at(span)])
    }

    pub fn store(object: Object, value: Value) -> Action {
        match object {
            Object::Variable(variable) => Action::Assign(variable, value),
            _ => Action::Store(object, value),
        }
    }
}

impl Statement {
    pub fn call(&self) -> Option<&Call> {
        match &self.action {
            Action::Call(call) => Some(call),
            _ => None,
        }
    }

    /// The function that it calls by name.
    pub fn callee(&self) -> Option<FunctionId> {
        match self.call()?.callee {
            Callee::Function(callee) => Some(callee),
            Callee::Pointer(..) => None,
        }
    }

    /// The variable that it assigns as a whole.
    pub fn assigned(&self) -> Option<VariableId> {
        match &self.action {
            Action::Declare(variable) | Action::Assign(variable, _) => Some(*variable),
            Action::Call(call) => call.result,
            _ => None,
        }
    }

    /// The object that it gives a value.
    pub fn target(&self) -> Option<Cow<'_, Object>> {
        match &self.action {
            Action::Store(object, _) => Some(Cow::Borrowed(object)),
            _ => self.assigned().map(|it| Cow::Owned(Object::Variable(it))),
        }
    }

    pub fn is_jump(&self) -> bool {
        matches!(self.action, Action::Goto(_) | Action::Return(_) | Action::Stop)
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (first, rest): (_, &[Block]) = match &self.action {
            Action::If(_, then, otherwise) => (Some(then), std::slice::from_ref(otherwise)),
            Action::Loop(body) => (Some(body), &[]),
            Action::Unordered(parts) => (None, parts),
            _ => (None, &[]),
        };
        first.into_iter().chain(rest)
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (first, rest): (_, &mut [Block]) = match &mut self.action {
            Action::If(_, then, otherwise) => (Some(then), std::slice::from_mut(otherwise)),
            Action::Loop(body) => (Some(body), &mut []),
            Action::Unordered(parts) => (None, parts),
            _ => (None, &mut []),
        };
        first.into_iter().chain(rest)
    }

    /// What it stores, tests, returns or passes.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        use Action::*;
        let (first, rest): (_, &[Argument]) = match &self.action {
            Assign(_, value) | Store(_, value) | Return(value) => (Some(value), &[]),
            If(value, ..) | Presume(value) | Check(_, value) => (Some(value), &[]),
            Call(call) => (None, &call.arguments),
            Assembly(assembly) => (None, &assembly.inputs),
            _ => (None, &[]),
        };
        first.into_iter().chain(rest.iter().map(|argument| &argument.value))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        use Action::*;
        let (first, rest): (_, &mut [Argument]) = match &mut self.action {
            Assign(_, value) | Store(_, value) | Return(value) => (Some(value), &mut []),
            If(value, ..) | Presume(value) | Check(_, value) => (Some(value), &mut []),
            Call(call) => (None, &mut call.arguments),
            Assembly(assembly) => (None, &mut assembly.inputs),
            _ => (None, &mut []),
        };
        first.into_iter().chain(rest.iter_mut().map(|argument| &mut argument.value))
    }

    /// Calls `visit` on each part of each value that it computes itself, pointers included.
    pub fn walk_values<'s>(&'s self, visit: &mut impl FnMut(&'s Value)) {
        match &self.action {
            Action::Store(object, _) => object.walk(visit),
            Action::Call(Call { callee: Callee::Pointer(pointer, _), .. }) => pointer.walk(visit),
            _ => {}
        }
        self.values().for_each(|value| value.walk(visit));
    }
}

/// Visits each statement, before those within it.
pub fn walk<'b>(block: &'b [Statement], visit: &mut impl FnMut(&'b Statement)) {
    for statement in block {
        visit(statement);
        statement.blocks().for_each(|inner| walk(inner, visit));
    }
}

pub fn walk_mut(block: &mut [Statement], visit: &mut impl FnMut(&mut Statement)) {
    for statement in block {
        visit(statement);
        statement.blocks_mut().for_each(|inner| walk_mut(inner, visit));
    }
}

pub fn any(block: &[Statement], mut test: impl FnMut(&Statement) -> bool) -> bool {
    let mut found = false;
    walk(block, &mut |statement| found = found || test(statement));
    found
}

/// The number of statements, at any depth.
pub fn size(block: &[Statement]) -> usize {
    let mut size = 0;
    walk(block, &mut |_| size += 1);
    size
}

/// Replaces each statement, after those within it, by what `replace` pushes.
pub fn expand(block: &mut Block, replace: &mut impl FnMut(Statement, &mut Block)) {
    for mut statement in std::mem::take(block) {
        statement.blocks_mut().for_each(|inner| expand(inner, replace));
        replace(statement, block);
    }
}

/// One of several blocks, picked by `choice`. The branches form a balanced tree.
pub fn one_of(mut blocks: Vec<Block>, choice: &Value, span: Span) -> Block {
    if blocks.len() < 2 {
        return blocks.pop().unwrap_or_default();
    }
    let rest = one_of(blocks.split_off(blocks.len() / 2), choice, span);
    vec![Action::If(choice.clone(), one_of(blocks, choice, span), rest).silently_at(span)]
}

/// Any of several blocks, any number of times. `end` is a fresh label.
pub fn repeatedly(blocks: Vec<Block>, choice: &Value, end: LabelId, span: Span) -> Block {
    let leave = Action::If(choice.clone(), Vec::new(), vec![Action::Goto(end).at(span)]);
    let mut body = vec![leave.silently_at(span)];
    body.extend(one_of(blocks, choice, span));
    vec![Action::Loop(body).at(span), Action::Label(end).at(span)]
}
