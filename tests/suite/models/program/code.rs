//! A program as instructions for a stack machine, with C's meaning and evaluation from left to right.

use std::collections::HashMap;
use std::mem::{replace, take};
use std::ops::Range;

use super::{Expression, Program, Statement, Type};

/// Bools are 0 and 1. Jumps name labels, which are numbered through the program.
#[derive(Clone, Copy)]
pub enum Instruction {
    Push(i64),
    Any(Type),
    Load(usize),
    Store(usize),
    Unset(usize),
    Height,
    Apply(&'static str),
    Duplicate,
    Drop,
    Label,
    Jump(usize),
    JumpUnless(usize),
    Call(usize),
    /// The first instruction of this procedure.
    Entry(usize),
    Return,
    Assume,
    Reach(usize),
    /// Does nothing, but a trace has an entry of this kind here.
    Event(&'static str),
}

use Instruction::*;

#[derive(Default)]
pub struct Code {
    /// Each with its line in the text.
    pub instructions: Vec<(Instruction, usize)>,
    pub labels: Vec<usize>,
    pub entries: Vec<usize>,
    /// For each local, the instructions of its block. As in C, it lives in all of them.
    pub lifetimes: HashMap<usize, Range<usize>>,
}

#[derive(Default)]
struct Compiler {
    code: Code,
    line: usize,
    /// The targets of `break` and `continue`.
    exits: (usize, usize),
    gotos: HashMap<usize, usize>,
    cases: Vec<(Option<i64>, usize)>,
}

pub fn compile(program: &Program) -> Code {
    let mut compiler = Compiler { line: 1, ..Compiler::default() };
    for (index, procedure) in program.procedures.iter().enumerate() {
        compiler.line += 1;
        compiler.gotos.clear();
        compiler.code.entries.push(compiler.code.instructions.len());
        compiler.emit([Entry(index)]);
        compiler.block(&procedure.body);
        compiler.emit([Push(0), Event("return"), Return]);
    }
    compiler.code
}

/// Whether a trace may leave out the `if` around it.
fn only_observes(block: &[Statement]) -> bool {
    block.iter().all(|statement| match statement {
        Statement::If(_, body, otherwise) => only_observes(body) && only_observes(otherwise),
        _ => matches!(statement, Statement::Location(..)),
    })
}

impl Compiler {
    fn emit<const N: usize>(&mut self, instructions: [Instruction; N]) {
        self.code.instructions.extend(instructions.map(|it| (it, self.line)));
    }

    fn labels<const N: usize>(&mut self) -> [usize; N] {
        [(); N].map(|()| {
            self.code.labels.push(usize::MAX);
            self.code.labels.len() - 1
        })
    }

    fn place(&mut self, label: usize) {
        self.code.labels[label] = self.code.instructions.len();
        self.emit([Label]);
    }

    fn named(&mut self, name: usize) -> usize {
        let [fresh] = self.labels();
        *self.gotos.entry(name).or_insert(fresh)
    }

    fn choose(&mut self, [test, yes, no]: [&Expression; 3]) {
        let [otherwise, end] = self.labels();
        self.expression(test);
        self.emit([JumpUnless(otherwise)]);
        self.expression(yes);
        self.emit([Jump(end)]);
        self.place(otherwise);
        self.expression(no);
        self.place(end);
    }

    fn expression(&mut self, expression: &Expression) {
        let truth = |value| Expression::Constant(Type::Bool, value);
        match expression {
            Expression::Constant(_, value) | Expression::Named(value) => self.emit([Push(*value)]),
            Expression::Any(of) => self.emit([Any(*of)]),
            Expression::Read(variable) => self.emit([Load(*variable)]),
            Expression::Stack => self.emit([Height]),
            &Expression::Step { variable, amount, is_prefix: true } => {
                self.emit([Load(variable), Push(amount), Apply("+"), Duplicate, Store(variable)])
            }
            &Expression::Step { variable, amount, is_prefix: false } => {
                self.emit([Load(variable), Duplicate, Push(amount), Apply("+"), Store(variable)])
            }
            Expression::Not(operand) => {
                self.expression(operand);
                self.emit([Push(0), Apply("==")]);
            }
            Expression::Binary("&&", pair) => self.choose([&pair[0], &pair[1], &truth(0)]),
            Expression::Binary("||", pair) => self.choose([&pair[0], &truth(1), &pair[1]]),
            Expression::Binary(operator, pair) => {
                pair.iter().for_each(|operand| self.expression(operand));
                self.emit([Apply(operator)]);
            }
            Expression::Choice(parts) => self.choose(parts.each_ref()),
            Expression::Call(callee, arguments) => {
                arguments.iter().for_each(|argument| self.expression(argument));
                self.emit([Call(*callee)]);
            }
        }
    }

    /// Makes the locals that `statements` declare live from `first` to here.
    fn close(&mut self, statements: &[Statement], first: usize) {
        for statement in statements {
            if let Statement::Declare(variable, _) = statement {
                self.code.lifetimes.insert(*variable, first..self.code.instructions.len());
            }
        }
    }

    /// Ends on the line of the closing brace.
    fn block(&mut self, block: &[Statement]) {
        let first = self.code.instructions.len();
        for statement in block {
            self.line += 1;
            self.statement(statement);
        }
        self.close(block, first);
        self.line += 1;
    }

    fn body(&mut self, body: &[Statement], exits: (usize, usize)) {
        let outer = replace(&mut self.exits, exits);
        self.block(body);
        self.exits = outer;
    }

    fn branch(&mut self, test: &Expression, kind: &'static str, otherwise: usize) {
        self.expression(test);
        self.emit([Event(kind), JumpUnless(otherwise)]);
    }

    fn repeat(&mut self, test: Option<&Expression>, step: &[Statement], body: &[Statement]) {
        let ([top, next, end], head) = (self.labels(), self.line);
        self.place(top);
        if let Some(test) = test {
            self.branch(test, "branch", end);
        }
        self.body(body, (end, next));
        let foot = replace(&mut self.line, head);
        self.place(next);
        step.iter().for_each(|statement| self.statement(statement));
        self.line = foot;
        self.emit([Jump(top)]);
        self.place(end);
    }

    fn switch(&mut self, value: &Expression, body: &[Statement]) {
        let ([dispatch, end], outer) = (self.labels(), take(&mut self.cases));
        self.expression(value);
        self.emit([Jump(dispatch)]);
        self.body(body, (end, self.exits.1));
        self.emit([Jump(end)]);
        self.place(dispatch);
        let mut default = end;
        for (case, label) in replace(&mut self.cases, outer) {
            let Some(case) = case else {
                default = label;
                continue;
            };
            let [next] = self.labels();
            self.emit([Duplicate, Push(case), Apply("=="), JumpUnless(next), Drop, Jump(label)]);
            self.place(next);
        }
        self.emit([Drop, Jump(default)]);
        self.place(end);
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Declare(variable, None) => self.emit([Unset(*variable)]),
            Statement::Declare(variable, Some(value)) | Statement::Assign(variable, value) => {
                self.expression(value);
                self.emit([Store(*variable)]);
                if !matches!(value, Expression::Call(..)) {
                    self.emit([Event("change")]);
                }
            }
            &Statement::Add(variable, amount) => self.emit([
                Load(variable),
                Push(amount),
                Apply("+"),
                Store(variable),
                Event("change"),
            ]),
            Statement::Evaluate(value) => {
                self.expression(value);
                self.emit([Drop]);
            }
            Statement::If(test, body, otherwise) => {
                let [other, end] = self.labels();
                let is_silent = only_observes(std::slice::from_ref(statement));
                self.branch(test, if is_silent { "check" } else { "branch" }, other);
                self.block(body);
                self.emit([Jump(end)]);
                self.place(other);
                match &otherwise[..] {
                    [] => {}
                    [chained @ Statement::If(..)] => self.statement(chained),
                    _ => self.block(otherwise),
                }
                self.place(end);
            }
            Statement::While(test, body) => self.repeat(Some(test), &[], body),
            Statement::For { first, test, step, body } => {
                let start = self.code.instructions.len();
                first.iter().for_each(|statement| self.statement(statement));
                self.repeat(test.as_ref(), step, body);
                self.close(first, start);
            }
            Statement::Do(body, test) => {
                let [top, next, end] = self.labels();
                self.place(top);
                self.body(body, (end, next));
                self.place(next);
                self.branch(test, "branch", end);
                self.emit([Jump(top)]);
                self.place(end);
            }
            Statement::Switch(value, body) => self.switch(value, body),
            Statement::Case(value) => {
                let [label] = self.labels();
                self.cases.push((*value, label));
                self.place(label);
            }
            Statement::Label(name) => {
                let label = self.named(*name);
                self.place(label);
            }
            Statement::Goto(name) => {
                let label = self.named(*name);
                self.emit([Jump(label)]);
            }
            Statement::Break => self.emit([Jump(self.exits.0)]),
            Statement::Continue => self.emit([Jump(self.exits.1)]),
            Statement::Return(value) => {
                self.expression(value.as_ref().unwrap_or(&Expression::Named(0)));
                self.emit([Event("return"), Return]);
            }
            Statement::Assume(test) => {
                self.expression(test);
                self.emit([Assume, Event("assume")]);
            }
            Statement::Location(name, None) => self.emit([Reach(*name)]),
            Statement::Location(name, Some(test)) => {
                let [fails, end] = self.labels();
                self.branch(test, "check", fails);
                self.emit([Jump(end)]);
                self.place(fails);
                self.emit([Reach(*name)]);
                self.place(end);
            }
        }
    }
}
