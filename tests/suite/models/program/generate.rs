//! Random programs: their procedures and statements.

use std::mem::replace;

use fastrand::Rng;

use super::expressions::Content;
use super::{Block, Expression, Procedure, Program, Statement, Type, Variable};
use crate::models::{Class, Shape, random_start};

const LABELS: usize = 2;

/// The globals of a wide program that nothing changes.
const OPTIONS: std::ops::Range<usize> = 1..4;

pub struct Signature {
    /// With a number among them it counts with that, and leaves the global integer alone.
    pub parameters: Vec<Type>,
    result: Option<Type>,
}

/// Where `break`, `continue` and `case` may stand.
#[derive(Clone, Copy, Default)]
struct Within {
    a_loop: bool,
    a_switch: bool,
}

pub struct Generator<'a> {
    pub random: &'a mut Rng,
    pub class: Class,
    pub is_plain: bool,
    pub is_wide: bool,
    pub signatures: Vec<Signature>,
    /// The variable that the procedure at hand counts with.
    pub integer: usize,
    variables: Vec<Variable>,
    scope: Vec<usize>,
    locations: usize,
    /// Of the procedure at hand.
    result: Option<Type>,
    is_by_value: bool,
    has_gotos: bool,
    unplaced_labels: Vec<usize>,
    /// Of the innermost `switch`.
    unplaced_cases: Vec<Option<i64>>,
}

impl Generator<'_> {
    pub fn one_in(&mut self, count: u8) -> bool {
        self.random.u8(..count) == 0
    }

    /// The variables of a type that no other hides, apart from the integers that are counted with.
    pub fn visible(&self, of: Type) -> Vec<usize> {
        let name = |variable: usize| &self.variables[variable].name;
        let is_innermost =
            |it: usize| self.scope.iter().rfind(|&&other| name(other) == name(it)) == Some(&it);
        let fits = |it: usize| self.variables[it].of == of && !["x", "n"].contains(&&**name(it));
        self.scope.iter().copied().filter(|&it| fits(it) && is_innermost(it)).collect()
    }

    pub fn callee(&mut self, result: Option<Type>) -> Option<usize> {
        let fits = |signature: &Signature| {
            (result.is_none() || signature.result == result)
                && (!self.is_by_value || signature.parameters.contains(&Type::Number))
        };
        let fitting = (0..self.signatures.len()).filter(|&it| fits(&self.signatures[it]));
        self.random.choice(Vec::from_iter(fitting))
    }

    fn declare(&mut self, of: Type, name: Option<String>) -> usize {
        let (index, letter) = (self.variables.len(), ["b", "c", "s"][of as usize]);
        let name = name.unwrap_or(format!("{letter}{index}"));
        self.variables.push(Variable { name, of, initial: None });
        self.scope.push(index);
        index
    }

    fn finite_type(&mut self) -> Type {
        if self.is_plain || self.random.bool() { Type::Bool } else { Type::Code }
    }

    fn test(&mut self) -> Expression {
        let depth = 1 + u32::from(!self.is_plain && self.one_in(3));
        self.condition(Content::Free, depth)
    }

    fn location(&mut self) -> Statement {
        self.locations += 1;
        let (name, mut fails_if) = (self.locations, self.condition(Content::Bounds, 1));
        if !self.is_plain && self.class != Class::Monotone && self.one_in(4) {
            let bound = Expression::Constant(Type::Number, self.random.i64(1..9));
            let operator = self.random.choice([">", ">="]).unwrap();
            let is_deep = Expression::binary(Expression::Stack, operator, bound);
            fails_if =
                if self.one_in(3) { Expression::binary(fails_if, "&&", is_deep) } else { is_deep };
        }
        if self.random.bool() {
            Statement::Location(name, Some(fails_if.negated()))
        } else {
            Statement::If(fails_if, vec![Statement::Location(name, None)], Vec::new())
        }
    }

    fn target(&mut self, of: Type) -> Option<usize> {
        let mut targets = self.visible(of);
        targets.retain(|target| !(self.is_wide && OPTIONS.contains(target)));
        self.random.choice(targets)
    }

    fn assignment(&mut self) -> Statement {
        let of = self.finite_type();
        match self.target(of) {
            Some(variable) => Statement::Assign(variable, self.value(of, 1)),
            None => Statement::Add(self.integer, 1),
        }
    }

    fn update(&mut self) -> Statement {
        let value = match self.random.u8(..8) {
            0 | 1 if self.class != Class::Monotone && self.is_plain => {
                let constant = Expression::Constant(Type::Number, self.random.i64(0..6));
                Some(if self.one_in(4) { Expression::Any(Type::Number) } else { constant })
            }
            _ if self.is_plain => None,
            0 | 1 if self.class != Class::Monotone => Some(self.value(Type::Number, 1)),
            2..=4 => self.copy(),
            5 | 6 => return Statement::Evaluate(self.step()),
            _ => None,
        };
        match value {
            Some(value) => Statement::Assign(self.integer, value),
            None => Statement::Add(self.integer, self.random.i64(-4..=4)),
        }
    }

    /// A call between updates that nearly cancel.
    fn call_into(&mut self, block: &mut Block) {
        let Some(callee) = self.callee(None) else { return };
        let (call, result) = (self.call_of(callee, 1), self.signatures[callee].result);
        let target = match result.filter(|_| self.random.bool()) {
            Some(Type::Number) => Some(self.integer),
            result => result.and_then(|of| self.target(of)),
        };
        let call = match target {
            Some(variable) => Statement::Assign(variable, call),
            None => Statement::Evaluate(call),
        };
        let before = self.random.i64(-4..=3);
        let after = self.random.i64(-1..=2) - before;
        if self.is_plain || self.random.bool() {
            block.extend([
                Statement::Add(self.integer, before),
                call,
                Statement::Add(self.integer, after),
            ]);
        } else {
            block.push(call);
        }
    }

    /// A local. It may hide one of the first `outer` variables in scope.
    fn local(&mut self, outer: usize) -> Statement {
        if self.class != Class::Monotone && self.random.bool() {
            let value = Expression::Read(self.integer).plus(self.offset());
            let value = if self.one_in(5) { self.number(1) } else { value };
            return Statement::Declare(self.declare(Type::Number, None), Some(value));
        }
        let of = self.finite_type();
        let hidden = self.variable(of).filter(|it| self.scope[..outer].contains(it));
        let name = hidden.filter(|_| self.one_in(4)).map(|it| self.variables[it].name.clone());
        // In C a name is in scope in its own first value, so that value must not read the hidden one.
        let value = if name.is_some() { Expression::Constant(of, 1) } else { self.value(of, 1) };
        Statement::Declare(self.declare(of, name), Some(value).filter(|_| !self.one_in(4)))
    }

    fn exit(&mut self) -> Statement {
        Statement::Return(self.result.map(|of| self.value(of, 1)))
    }

    fn switch(&mut self, depth: u32, within: Within) -> Statement {
        let is_on_integer = self.class != Class::Monotone && self.one_in(3);
        let value = if is_on_integer { self.number(1) } else { self.code(1) };
        let mut cases = vec![None, Some(-1), Some(0), Some(1), Some(2)];
        self.random.shuffle(&mut cases);
        cases.truncate(self.random.usize(1..=4));
        let (outer, scope) = (replace(&mut self.unplaced_cases, cases), self.scope.len());
        let mut body = Vec::new();
        while let Some(case) = self.unplaced_cases.pop() {
            body.push(Statement::Case(case));
            for _ in 0..self.random.u8(..3) {
                self.statement_into(&mut body, depth, Within { a_switch: true, ..within }, scope);
            }
            if self.random.bool() {
                body.push(Statement::Break);
            }
        }
        self.unplaced_cases = outer;
        self.scope.truncate(scope);
        Statement::Switch(value, body)
    }

    fn repetition(&mut self, depth: u32, within: Within) -> Statement {
        let (within, scope) = (Within { a_loop: true, ..within }, self.scope.len());
        let repetition = match self.random.u8(..if self.is_plain { 1 } else { 3 }) {
            0 => Statement::While(self.test(), self.block(depth, within)),
            1 => Statement::Do(self.block(depth, within), self.test()),
            _ => {
                let clause = |this: &mut Self| {
                    let count = this.random.u8(..3);
                    (0..count)
                        .map(|_| if this.one_in(3) { this.assignment() } else { this.update() })
                        .collect()
                };
                let first = if self.one_in(3) { vec![self.local(0)] } else { clause(self) };
                let test = Some(self.test()).filter(|_| !self.one_in(6));
                Statement::For { first, test, step: clause(self), body: self.block(depth, within) }
            }
        };
        self.scope.truncate(scope);
        repetition
    }

    /// One of the statements that plain programs lack.
    fn rich_statement(&mut self, depth: u32, within: Within, outer: usize) -> Statement {
        match self.random.u8(..8) {
            0 | 1 if self.has_gotos => Statement::Goto(self.random.usize(..LABELS)),
            2 | 3 if depth > 0 => self.switch(depth - 1, within),
            4 if !self.unplaced_cases.is_empty() => Statement::Case(self.unplaced_cases.remove(0)),
            4 | 5 => self.location(),
            _ => self.local(outer),
        }
    }

    fn statement_into(&mut self, block: &mut Block, depth: u32, within: Within, outer: usize) {
        if self.one_in(5) {
            block.extend(self.unplaced_labels.pop().map(Statement::Label));
        }
        let statement = match self.random.u8(..if depth == 0 { 11 } else { 18 }) {
            _ if !self.is_plain && self.one_in(3) => self.rich_statement(depth, within, outer),
            0..=2 => self.update(),
            3 | 4 => self.assignment(),
            5 | 6 => return self.call_into(block),
            7 => self.location(),
            8 if !self.is_wide || self.one_in(3) => {
                Statement::Assume(self.condition(Content::Bounds, 1))
            }
            8 => self.assignment(),
            9 if within.a_loop && self.random.bool() => Statement::Continue,
            9 if within.a_loop || within.a_switch => Statement::Break,
            9 | 10 if self.is_wide && !self.one_in(3) => self.assignment(),
            9 | 10 if depth < 2 => self.exit(),
            9..=15 => {
                let (test, body) = (self.test(), self.block(depth - 1, within));
                let otherwise =
                    if self.random.bool() { self.block(depth - 1, within) } else { Vec::new() };
                Statement::If(test, body, otherwise)
            }
            _ => self.repetition(depth - 1, within),
        };
        block.push(statement);
    }

    fn block(&mut self, depth: u32, within: Within) -> Block {
        let (mut block, outer) = (Vec::new(), self.scope.len());
        for _ in 0..self.random.usize(1..=3) {
            self.statement_into(&mut block, depth, within, outer);
        }
        self.scope.truncate(outer);
        block
    }

    /// `main` if there is no signature with this index.
    fn procedure(&mut self, index: usize, has_global_integer: bool) -> Procedure {
        let (first, globals) = (self.variables.len(), self.scope.len());
        let signature = self.signatures.get(index);
        let is_main = signature.is_none();
        let types = signature.map_or(Vec::new(), |it| it.parameters.clone());
        self.result = signature.and_then(|it| it.result);
        self.is_by_value = types.contains(&Type::Number);
        let mut declare = |of| self.declare(of, (of == Type::Number).then(|| "n".into()));
        let parameters: Vec<_> = types.into_iter().map(&mut declare).collect();
        let number = parameters.iter().find(|&&it| self.variables[it].of == Type::Number);
        self.integer = number.copied().unwrap_or(0);
        let mut body = Vec::new();
        if is_main && !has_global_integer {
            self.integer = self.declare(Type::Number, Some("n".into()));
            let start = random_start(self.random, self.class);
            let start = start
                .map_or(Expression::Any(Type::Number), |it| Expression::Constant(Type::Number, it));
            body.push(Statement::Declare(self.integer, Some(start)));
        }
        for _ in 0..1 + usize::from(self.is_wide) {
            let value = if self.is_wide {
                self.value(Type::Bool, 0)
            } else {
                Expression::Constant(Type::Bool, 0)
            };
            body.push(Statement::Declare(self.declare(Type::Bool, None), Some(value)));
        }
        self.has_gotos = !self.is_plain && !is_main && self.random.bool();
        self.unplaced_labels = if self.has_gotos { (0..LABELS).collect() } else { Vec::new() };
        if !self.is_plain && self.random.bool() {
            body.push(self.local(globals));
        }
        if is_main {
            self.main_into(&mut body);
        } else {
            for _ in 0..self.random.usize(1..=3) + 2 * usize::from(self.is_wide) {
                self.statement_into(&mut body, 2, Within::default(), globals);
            }
            body.extend(self.unplaced_labels.drain(..).map(Statement::Label));
            let value = self.result.map(|of| self.value(of, 0));
            body.extend(value.map(|value| Statement::Return(Some(value))));
        }
        self.scope.truncate(globals);
        let variables = first..self.variables.len();
        Procedure {
            is_inline: !self.is_plain && self.one_in(4),
            parameters,
            result: self.result,
            body,
            variables,
        }
    }

    fn main_into(&mut self, body: &mut Block) {
        if !self.is_plain {
            // Without any arithmetic, the integer would be a code.
            body.push(Statement::Add(self.integer, self.random.i64(1..3)));
        }
        if self.is_wide {
            let calls = (0..self.signatures.len()).map(|callee| {
                let call = Statement::Evaluate(self.call_of(callee, 0));
                Statement::If(Expression::Any(Type::Bool), vec![call], Vec::new())
            });
            body.extend(calls);
        }
        let (call, result) = (self.call_of(0, 0), self.signatures[0].result);
        body.push(match result {
            Some(Type::Number) => Statement::Assign(self.integer, call),
            Some(of) => Statement::Declare(self.declare(of, None), Some(call)),
            None => Statement::Evaluate(call),
        });
        self.locations += 1;
        body.push(Statement::Location(self.locations, Some(self.comparison(0).negated())));
        body.push(self.location());
        if self.is_wide {
            self.call_into(body);
            body.extend([self.location(), self.location()]);
        }
    }

    fn signature(&mut self, is_by_value: bool) -> Signature {
        let count =
            if self.is_plain { 1 + usize::from(self.is_wide) } else { self.random.usize(..3) };
        let mut parameters: Vec<_> = (0..count).map(|_| self.finite_type()).collect();
        let mut result = Some(self.finite_type()).filter(|_| self.is_plain || !self.one_in(4));
        if is_by_value {
            parameters.insert(self.random.usize(..=count), Type::Number);
            result = if self.random.bool() { Some(Type::Number) } else { result };
        }
        Signature { parameters, result }
    }

    fn global(&mut self, of: Type) {
        let values = if of == Type::Bool { 0..2 } else { -1..3 };
        let initial = Some(self.random.i64(values)).filter(|_| self.one_in(3) == self.is_wide);
        let index = self.declare(of, None);
        self.variables[index].initial = initial;
    }
}

impl Program {
    pub fn random(random: &mut Rng, class: Class, shape: Shape) -> Program {
        let (is_plain, is_wide) = (!shape.is_rich, shape.is_large);
        let mut generator = Generator {
            random,
            class,
            is_plain,
            is_wide,
            signatures: Vec::new(),
            integer: 0,
            variables: Vec::new(),
            scope: Vec::new(),
            locations: 0,
            result: None,
            is_by_value: false,
            has_gotos: false,
            unplaced_labels: Vec::new(),
            unplaced_cases: Vec::new(),
        };
        let may_pass = !is_plain && class != Class::Monotone;
        let has_global_integer = !(may_pass && class == Class::Integer && generator.one_in(3));
        if has_global_integer {
            generator.declare(Type::Number, Some("x".into()));
            generator.variables[0].initial = random_start(generator.random, class);
        }
        for _ in 0..if is_wide { 8 } else { 2 } {
            let of = generator.finite_type();
            generator.global(of);
        }
        let globals = generator.variables.len();
        let callees = generator.random.usize(1..=3) + 2 * usize::from(is_wide);
        for _ in 0..callees {
            let is_by_value = !has_global_integer || may_pass && generator.one_in(5);
            let signature = generator.signature(is_by_value);
            generator.signatures.push(signature);
        }
        let procedures =
            (0..=callees).map(|it| generator.procedure(it, has_global_integer)).collect();
        let max_stack =
            Some(generator.random.usize(1..9)).filter(|_| may_pass && generator.one_in(3));
        Program { class, is_plain, variables: generator.variables, globals, procedures, max_stack }
    }
}
