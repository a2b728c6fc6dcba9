//! Random programs, and their text.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

use super::{Class, declaration, random_start};

#[derive(PartialEq, Eq, Hash)]
pub enum Condition {
    Constant(bool),
    Either,
    /// The first two are globals, the third a parameter and the fourth a local.
    Bool(usize),
    Compare(&'static str, i64),
    Not(Box<Condition>),
    Join(&'static str, Box<[Condition; 2]>),
}

#[derive(PartialEq, Eq, Hash)]
pub enum Statement {
    Add(i64),
    Set(Option<i64>),
    Assign(usize, Condition),
    Call {
        result: Option<usize>,
        callee: usize,
        argument: Condition,
    },
    If(Condition, Vec<Statement>, Vec<Statement>),
    While(Condition, Vec<Statement>),
    Break,
    Continue,
    Return(Condition),
    Assume(Condition),
    /// With a condition an assertion, without one an error.
    Location(usize, Option<Condition>),
}

pub struct Program {
    pub class: Class,
    pub start: Option<i64>,
    pub globals: [Option<bool>; 2],
    /// The last is `main`.
    pub procedures: Vec<Vec<Statement>>,
}

const BOOLS: [&str; 4] = ["g", "h", "a", "t"];

struct Generator<'a> {
    random: &'a mut Rng,
    class: Class,
    callees: usize,
    locations: usize,
}

impl Condition {
    pub fn random_comparison(random: &mut Rng, class: Class) -> Condition {
        let operator = if class == Class::Monotone {
            ">="
        } else {
            random.choice(["<", "<=", "==", "!=", ">=", ">"]).unwrap()
        };
        Condition::Compare(operator, random.i64(if class == Class::Monotone { 0 } else { -3 }..12))
    }
}

impl Generator<'_> {
    /// In a monotone program, the integer appears only where `with_integer`, and never negated.
    fn condition(&mut self, with_integer: bool, depth: u32) -> Condition {
        match self.random.u8(..if depth == 0 { 8 } else { 11 }) {
            0..=2 if with_integer || self.class != Class::Monotone => {
                Condition::random_comparison(self.random, self.class)
            }
            0..=4 => Condition::Either,
            5 if self.random.bool() => Condition::Constant(self.random.bool()),
            5..=7 => Condition::Bool(self.random.usize(..4)),
            8 => Condition::Not(Box::new(self.condition(false, depth - 1))),
            _ => {
                let operator = self.random.choice(["&&", "||", "&&", "||", "=="]).unwrap();
                let pair =
                    [(); 2].map(|()| self.condition(with_integer && operator != "==", depth - 1));

                Condition::Join(operator, Box::new(pair))
            }
        }
    }

    fn location(&mut self) -> Statement {
        self.locations += 1;
        let (name, fails_if) = (self.locations, self.condition(true, 1));
        if self.random.bool() {
            Statement::Location(name, Some(Condition::Not(Box::new(fails_if))))
        } else {
            Statement::If(fails_if, vec![Statement::Location(name, None)], Vec::new())
        }
    }

    fn block(&mut self, depth: u32, in_loop: bool) -> Vec<Statement> {
        let mut block = Vec::new();
        for _ in 0..self.random.usize(1..=3) {
            let statement = match self.random.u8(..if depth == 0 { 11 } else { 18 }) {
                0..=2 => Statement::Add(self.random.i64(-4..=4)),
                3 if self.class != Class::Monotone => {
                    Statement::Set((self.random.u8(..4) > 0).then(|| self.random.i64(0..6)))
                }
                3 | 4 => Statement::Assign(self.random.usize(..4), self.condition(false, 1)),
                5 | 6 => {
                    let (before, result) = (
                        self.random.i64(-4..=3),
                        self.random.bool().then(|| self.random.usize(..4)),
                    );
                    let call = Statement::Call {
                        result,
                        callee: self.random.usize(..self.callees),
                        argument: self.condition(false, 1),
                    };
                    block.extend([Statement::Add(before), call]);
                    Statement::Add(self.random.i64(-1..=2) - before)
                }
                7 => self.location(),
                8 => Statement::Assume(self.condition(true, 1)),
                9 if in_loop => {
                    if self.random.bool() {
                        Statement::Break
                    } else {
                        Statement::Continue
                    }
                }
                9 | 10 if depth < 2 => Statement::Return(self.condition(false, 1)),
                9..=15 => {
                    let inner = depth.saturating_sub(1);
                    let otherwise =
                        if self.random.bool() { self.block(inner, in_loop) } else { Vec::new() };
                    Statement::If(self.condition(false, 1), self.block(inner, in_loop), otherwise)
                }
                _ => Statement::While(self.condition(false, 1), self.block(depth - 1, true)),
            };
            block.push(statement);
        }
        block
    }
}

impl Program {
    pub fn random(random: &mut Rng, class: Class) -> Program {
        let (start, callees) = (random_start(random, class), random.usize(1..=3));
        let globals = [(); 2].map(|()| random.choice([None, Some(false), Some(true)]).unwrap());
        let mut generator = Generator { random, class, callees, locations: 0 };
        let mut procedures: Vec<_> = (0..callees).map(|_| generator.block(2, false)).collect();
        procedures
            .iter_mut()
            .for_each(|body| body.push(Statement::Return(generator.condition(false, 0))));
        generator.locations += 1;
        let fails_if = Condition::random_comparison(generator.random, class);
        procedures.push(vec![
            Statement::Call { result: Some(3), callee: 0, argument: Condition::Either },
            Statement::Location(generator.locations, Some(Condition::Not(Box::new(fails_if)))),
            generator.location(),
        ]);
        Program { class, start, globals, procedures }
    }
}

impl Display for Condition {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Condition::Constant(value) => write!(out, "{value}"),
            Condition::Either => write!(out, "*"),
            Condition::Bool(index) => write!(out, "{}", BOOLS[*index]),
            Condition::Compare(operator, bound) => write!(out, "(x {operator} {bound})"),
            Condition::Not(operand) => write!(out, "(!{operand})"),
            Condition::Join(operator, pair) => write!(out, "({} {operator} {})", pair[0], pair[1]),
        }
    }
}

fn lines(block: &[Statement]) -> String {
    block.iter().map(|statement| format!("{statement}\n")).collect()
}

impl Display for Statement {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Statement::Add(amount @ 0..) => write!(out, "x += {amount};"),
            Statement::Add(amount) => write!(out, "x = x - {};", -amount),
            Statement::Set(Some(value)) => write!(out, "x = {value};"),
            Statement::Set(None) => write!(out, "x = *;"),
            Statement::Assign(index, value) => write!(out, "{} = {value};", BOOLS[*index]),
            Statement::Call { result: Some(index), callee, argument } => {
                write!(out, "{} = p{callee}({argument});", BOOLS[*index])
            }
            Statement::Call { callee, argument, .. } => write!(out, "p{callee}({argument});"),
            Statement::If(test, body, otherwise) => match &otherwise[..] {
                [] => write!(out, "if {test} {{\n{}}}", lines(body)),
                [chained @ Statement::If(..)] => {
                    write!(out, "if {test} {{\n{}}} else {chained}", lines(body))
                }
                _ => write!(out, "if {test} {{\n{}}} else {{\n{}}}", lines(body), lines(otherwise)),
            },
            Statement::While(test, body) => write!(out, "while {test} {{\n{}}}", lines(body)),
            Statement::Break => write!(out, "break;"),
            Statement::Continue => write!(out, "continue;"),
            Statement::Return(value) => write!(out, "return {value};"),
            Statement::Assume(test) => write!(out, "assume {test};"),
            Statement::Location(name, Some(test)) => write!(out, "assert e{name}: {test};"),
            Statement::Location(name, None) => write!(out, "error e{name};"),
        }
    }
}

impl Display for Program {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(out, "{}", declaration(self.class, self.start))?;
        for (name, value) in BOOLS.iter().zip(self.globals) {
            writeln!(
                out,
                "bool {name} = {};",
                value.map_or("*".into(), |value| value.to_string())
            )?;
        }
        let (main, callees) = self.procedures.split_last().unwrap();
        for (index, body) in callees.iter().enumerate() {
            writeln!(out, "proc p{index}(bool a) -> bool {{\nbool t = false;\n{}}}", lines(body))?;
        }
        writeln!(out, "proc main() {{\nbool a = false;\nbool t = false;\n{}}}", lines(main))
    }
}
