//! Runs a random program on its syntax tree, with a real stack.

use std::hash::{Hash, Hasher};

use super::program::{Condition, Program, Statement};
use super::{Class, Exploration, RandomModel, search};

/// A statement still to run, told apart by its place in the tree.
#[derive(Clone, Copy)]
struct Due<'a> {
    statement: &'a Statement,
    /// Whether it is a loop whose body is running.
    is_open_loop: bool,
}

impl PartialEq for Due<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.statement, other.statement) && self.is_open_loop == other.is_open_loop
    }
}

impl Eq for Due<'_> {}

impl Hash for Due<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.statement, hasher);
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Frame<'a> {
    /// The next comes last.
    due: Vec<Due<'a>>,
    /// The caller's locals, and the bool that takes the result.
    saved: ([bool; 2], Option<usize>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State<'a> {
    x: i64,
    bools: [bool; 4],
    frames: Vec<Frame<'a>>,
}

fn due(block: &[Statement]) -> impl Iterator<Item = Due<'_>> {
    block.iter().rev().map(|statement| Due { statement, is_open_loop: false })
}

impl Condition {
    /// Every value that it can have, once for each choice of its stars.
    pub fn outcomes(&self, x: i64, bools: &[bool]) -> Vec<bool> {
        match self {
            Condition::Constant(value) => vec![*value],
            Condition::Either => vec![false, true],
            Condition::Bool(index) => vec![bools[*index]],
            Condition::Compare(operator, bound) => vec![match *operator {
                "<" => x < *bound,
                "<=" => x <= *bound,
                "==" => x == *bound,
                "!=" => x != *bound,
                ">=" => x >= *bound,
                _ => x > *bound,
            }],
            Condition::Not(operand) => {
                operand.outcomes(x, bools).into_iter().map(|value| !value).collect()
            }
            Condition::Join(operator, pair) => {
                let join = |left: bool, right: bool| match *operator {
                    "&&" => left && right,
                    "||" => left || right,
                    _ => left == right,
                };
                let with_right = |left| {
                    pair[1].outcomes(x, bools).into_iter().map(move |right| join(left, right))
                };
                pair[0].outcomes(x, bools).into_iter().flat_map(with_right).collect()
            }
        }
    }
}

impl<'a> State<'a> {
    fn due(&mut self) -> &mut Vec<Due<'a>> {
        &mut self.frames.last_mut().unwrap().due
    }

    /// A successor for each outcome of a condition.
    fn fork(&self, condition: &Condition, change: impl Fn(&mut State<'a>, bool)) -> Vec<State<'a>> {
        let successor = |value| {
            let mut next = self.clone();
            change(&mut next, value);
            next
        };
        condition.outcomes(self.x, &self.bools).into_iter().map(successor).collect()
    }

    fn step(mut self, program: &'a Program, found: &mut Exploration) -> Vec<State<'a>> {
        let Some(Due { statement, .. }) = self.due().pop() else { return Vec::new() };
        let mut next = match statement {
            Statement::Add(amount) => vec![State { x: self.x + amount, ..self }],
            Statement::Set(Some(value)) => vec![State { x: *value, ..self }],
            Statement::Set(None) => {
                found.is_exhaustive = false;
                (-6..14).map(|x| State { x, ..self.clone() }).collect()
            }
            Statement::Assign(index, value) => {
                self.fork(value, |state, value| state.bools[*index] = value)
            }
            Statement::Call { result, callee, argument } => self.fork(argument, |state, value| {
                let [g, h, a, t] = state.bools;
                state.frames.push(Frame {
                    due: due(&program.procedures[*callee]).collect(),
                    saved: ([a, t], *result),
                });
                state.bools = [g, h, value, false];
            }),
            Statement::Return(value) => self.fork(value, |state, value| {
                let (locals, result) = state.frames.pop().unwrap().saved;
                state.bools[2..].copy_from_slice(&locals);
                result.into_iter().for_each(|index| state.bools[index] = value);
            }),
            Statement::If(test, body, otherwise) => self.fork(test, |state, holds| {
                state.due().extend(due(if holds { body } else { otherwise }))
            }),
            Statement::While(test, body) => self.fork(test, |state, holds| {
                if holds {
                    state.due().push(Due { statement, is_open_loop: true });
                    state.due().extend(due(body));
                }
            }),
            Statement::Break | Statement::Continue => {
                let innermost = self.due().iter().rposition(|due| due.is_open_loop).unwrap();
                self.due().truncate(innermost + usize::from(*statement == Statement::Continue));
                vec![self]
            }
            Statement::Assume(test) => {
                Vec::from_iter(test.outcomes(self.x, &self.bools).contains(&true).then_some(self))
            }
            Statement::Location(name, test) => {
                if test
                    .as_ref()
                    .is_none_or(|test| test.outcomes(self.x, &self.bools).contains(&false))
                {
                    found.reached.insert(format!("e{name}"));
                }
                vec![self]
            }
        };
        next.retain(|state| state.x >= 0 || program.class == Class::Integer);
        next
    }
}

impl RandomModel for Program {
    fn start(&self) -> Option<i64> {
        self.start
    }

    fn explore(&self, x: i64) -> Exploration {
        let main = Frame {
            due: due(self.procedures.last().unwrap()).collect(),
            saved: Default::default(),
        };
        let choices = [[false, false], [false, true], [true, false], [true, true]];
        let firsts = choices.map(|[g, h]| {
            let bools = [self.globals[0].unwrap_or(g), self.globals[1].unwrap_or(h), false, false];
            State { x, bools, frames: vec![main.clone()] }
        });
        search(firsts.into(), |state, found| {
            let is_shallow = state.frames.len() < 12;
            found.is_exhaustive &= is_shallow;
            if is_shallow { state.step(self, found) } else { Vec::new() }
        })
    }
}
