//! From the syntax trees of the units to one program.
//!
//! Each effect of an expression becomes a statement, in C's order, and a value without effects
//! remains. Nothing here knows which variable is the counter.

mod calls;
mod conditions;
mod declarations;
mod expressions;
mod initialisers;
mod objects;
mod operators;
mod specifiers;
mod statements;

use std::rc::Rc;

use lang_c::ast::ExternalDeclaration;
use lang_c::span::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::{Failure, Problem};
use super::program::graph::Map;
use super::program::statement::{Action, Block, Operand};
use super::program::types::{Kind, Signature, Target, Type};
use super::program::value::Value;
use super::program::{FunctionId, Home, LabelId, Program, VariableId};
use super::text::{Text, Unit};
use crate::base::budget::Budget;
use crate::model::source::Span;

#[derive(Clone)]
enum Meaning {
    Variable(VariableId, Type),
    Function(FunctionId, Rc<Signature>),
    Type(Type),
    Constant(Operand),
}

#[derive(Default)]
struct Scope {
    names: FxHashMap<String, Meaning>,
    tags: FxHashMap<String, Type>,
}

/// The program so far, with the names that its units share.
#[derive(Default)]
pub struct Linker {
    pub program: Program,
    globals: FxHashMap<String, VariableId>,
    functions: FxHashMap<String, FunctionId>,
    /// By the record's key and the names of all its members, then by index.
    fields: FxHashMap<(String, usize), VariableId>,
    /// The key and the unit of the first struct without a tag that has these members.
    untagged: FxHashMap<String, (String, usize)>,
    /// By the shape of the type.
    memory: FxHashMap<String, VariableId>,
    /// By the pointer.
    behind: FxHashMap<VariableId, VariableId>,
    /// The values of `const` integers.
    constants: FxHashMap<VariableId, i128>,
    /// The globals whose address may be null.
    weak: FxHashSet<VariableId>,
}

/// What is known within the function at hand.
struct Frame {
    function: FunctionId,
    /// Each label, and whether it has been placed.
    labels: Map<String, (LabelId, bool)>,
    /// Where `break` and `continue` lead, innermost last.
    breaks: Vec<LabelId>,
    continues: Vec<LabelId>,
    switches: Vec<statements::Switch>,
    /// The label to which each `goto *pointer` leads first.
    dispatch: Option<(LabelId, Span)>,
    /// The result of the last allocation, and whether its memory is zero.
    allocated: Option<(VariableId, bool)>,
}

struct Elaborator<'e> {
    linker: &'e mut Linker,
    text: &'e Text,
    start: usize,
    target: Target,
    /// The file's scope comes first.
    scopes: Vec<Scope>,
    frame: Frame,
    /// Where statements go.
    out: Block,
}

impl Frame {
    fn new(function: FunctionId) -> Frame {
        let (labels, breaks, continues, switches) = Default::default();
        Frame { function, labels, breaks, continues, switches, dispatch: None, allocated: None }
    }
}

impl Linker {
    pub fn add(&mut self, unit: &Unit, text: &Text, budget: &Budget) -> Result<(), Failure> {
        // Expressions outside of functions need a frame for their temporaries.
        let signature = Signature { result: Kind::Void.into(), parameters: None };
        let file = self.program.add_function("", Span::default(), Rc::new(signature));
        // The arguments for a `...` go there.
        self.memory(&Kind::Void.into());
        let mut elaborator = Elaborator {
            linker: self,
            text,
            start: unit.start,
            target: unit.target,
            scopes: vec![Scope::default()],
            frame: Frame::new(file),
            out: Block::new(),
        };
        for declaration in &unit.syntax.0 {
            budget.tick()?;
            match &declaration.node {
                ExternalDeclaration::Declaration(it) => elaborator.declaration(it),
                ExternalDeclaration::FunctionDefinition(it) => elaborator.definition(it)?,
                ExternalDeclaration::StaticAssert(_) => {}
            }
            for statement in elaborator.out.drain(..) {
                if let Action::Refuse(problem) = statement.action
                    && matches!(*problem, Problem::Unmodelled(_))
                {
                    return Err(problem.at(statement.span).into());
                }
            }
        }
        Ok(())
    }
}

fn unknown(of: impl Into<Type>) -> Operand {
    Operand::new(Value::Unknown, of)
}

impl Elaborator<'_> {
    fn program(&mut self) -> &mut Program {
        &mut self.linker.program
    }

    fn span<T>(&self, node: &Node<T>) -> Span {
        let offset = |offset: usize| self.start + if node.span.is_none() { 0 } else { offset };
        Span::new(offset(node.span.start), offset(node.span.end))
    }

    fn emit(&mut self, action: Action, span: Span) {
        self.out.push(action.at(span));
    }

    fn refuse(&mut self, problem: Problem, span: Span) -> Operand {
        self.emit(Action::Refuse(Box::new(problem)), span);
        unknown(Kind::Other)
    }

    /// Does `work`, and returns the statements that it emits.
    fn capture<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (Block, T) {
        let outer = std::mem::take(&mut self.out);
        let result = work(self);
        (std::mem::replace(&mut self.out, outer), result)
    }

    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Scope::default());
        let result = work(self);
        self.scopes.pop();
        result
    }

    fn scope(&mut self) -> &mut Scope {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    fn bind(&mut self, name: &str, meaning: Meaning) {
        self.scope().names.insert(name.into(), meaning);
    }

    fn look_up(&self, name: &str) -> Option<&Meaning> {
        self.scopes.iter().rev().find_map(|scope| scope.names.get(name))
    }

    fn temporary(&mut self, name: &str, of: Type, span: Span) -> VariableId {
        let home = Home::Frame(self.frame.function);
        self.program().add_temporary(name, span, of, home)
    }

    fn label(&mut self, name: &str) -> LabelId {
        self.program().labels.push(name.into())
    }

    fn int(&self, value: Value) -> Operand {
        Operand::new(value, self.target.int())
    }
}
