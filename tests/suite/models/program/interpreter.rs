//! Runs a program's code, with a real stack and a real integer in every variable.

use std::ops::Range;

use super::code::{Code, Instruction, compile};
use super::{Program, Type};
use crate::models::trace::Entry;
use crate::models::{Class, Exploration, RandomModel, apply, search};

const MOST_FRAMES: usize = 24;

/// The values tried for a number that is `*`.
pub const SOME_NUMBERS: Range<i64> = -6..14;

/// With two beyond each end of the named codes, of either parity, these stand for all.
const ALL_CODES: Range<i64> = -3..5;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Frame {
    pub procedure: usize,
    /// The index of its next instruction.
    pub next: usize,
    /// Where its variables begin in the memory.
    base: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct State {
    /// The globals, then the variables of each frame. `None` is any value, chosen when it is read.
    pub memory: Vec<Option<i64>>,
    pub frames: Vec<Frame>,
    pub operands: Vec<i64>,
}

/// Why the interpreter paused.
pub enum Pause {
    End,
    /// A value is needed: for this cell of the memory, or else as an operand.
    Choice(Type, Option<usize>),
    Reach(String),
    Event {
        kind: &'static str,
        line: usize,
    },
    /// It jumped backward.
    Turn,
}

pub struct Interpreter<'a> {
    pub program: &'a Program,
    code: Code,
}

impl<'a> Interpreter<'a> {
    pub fn new(program: &'a Program) -> Interpreter<'a> {
        Interpreter { program, code: compile(program) }
    }

    pub fn first(&self, start: i64) -> State {
        let program = self.program;
        let memory = program.variables[..program.globals].iter().map(|it| it.initial).collect();
        let mut state = State { memory, frames: Vec::new(), operands: Vec::new() };
        if program.has_global_integer() {
            state.memory[0] = Some(start);
        }
        self.enter(&mut state, program.procedures.len() - 1);
        state
    }

    fn enter(&self, state: &mut State, procedure: usize) {
        let (callee, base) = (&self.program.procedures[procedure], state.memory.len());
        let arguments = state.operands.drain(state.operands.len() - callee.parameters.len()..);
        state.memory.extend(arguments.map(Some));
        state.memory.resize(base + callee.variables.len(), None);
        state.frames.push(Frame { procedure, next: self.code.entries[procedure], base });
    }

    pub fn cell(&self, state: &State, variable: usize) -> usize {
        if variable < self.program.globals {
            return variable;
        }
        let frame = state.frames.last().unwrap();
        frame.base + variable - self.program.procedures[frame.procedure].variables.start
    }

    /// A local loses its value when control leaves or enters its block.
    fn jump(&self, state: &mut State, from: usize, to: usize) {
        let procedure = &self.program.procedures[state.frames.last().unwrap().procedure];
        for variable in procedure.variables.clone().skip(procedure.parameters.len()) {
            let lifetime = self.code.lifetimes.get(&variable);
            if !lifetime.is_some_and(|it| it.contains(&from) && it.contains(&to)) {
                let cell = self.cell(state, variable);
                state.memory[cell] = None;
            }
        }
        state.frames.last_mut().unwrap().next = to;
    }

    fn height(&self, state: &State) -> usize {
        let counts = |frame: &&Frame| !self.program.procedures[frame.procedure].is_inline;
        state.frames.iter().filter(counts).count()
    }

    pub fn run(&self, state: &mut State) -> Pause {
        let program = self.program;
        let is_counter = |variable| {
            variable == 0 && program.has_global_integer() && program.class != Class::Integer
        };
        while let Some(frame) = state.frames.last_mut() {
            let here = frame.next;
            frame.next += 1;
            let (instruction, line) = self.code.instructions[here];
            match instruction {
                Instruction::Push(value) => state.operands.push(value),
                Instruction::Any(of) => return Pause::Choice(of, None),
                Instruction::Load(variable) => {
                    let cell = self.cell(state, variable);
                    let Some(value) = state.memory[cell] else {
                        return Pause::Choice(program.variables[variable].of, Some(cell));
                    };
                    state.operands.push(value);
                }
                Instruction::Store(variable) => {
                    let (cell, value) = (self.cell(state, variable), state.pop());
                    if value < 0 && is_counter(variable) {
                        return Pause::End;
                    }
                    state.memory[cell] = Some(value);
                }
                Instruction::Unset(variable) => {
                    let cell = self.cell(state, variable);
                    state.memory[cell] = None;
                }
                Instruction::Height => state.operands.push(self.height(state) as i64),
                Instruction::Apply(operator) => {
                    let (right, left) = (state.pop(), state.pop());
                    state.operands.push(apply(left, operator, right));
                }
                Instruction::Duplicate => state.operands.push(*state.operands.last().unwrap()),
                Instruction::Drop => _ = state.pop(),
                Instruction::Label => {}
                Instruction::JumpUnless(_) if state.pop() != 0 => {}
                Instruction::Jump(label) | Instruction::JumpUnless(label) => {
                    self.jump(state, here, self.code.labels[label]);
                    if self.code.labels[label] < here {
                        return Pause::Turn;
                    }
                }
                Instruction::Call(callee) => {
                    self.enter(state, callee);
                    return Pause::Event { kind: "call", line };
                }
                Instruction::Entry(procedure) => {
                    let is_too_high =
                        program.max_stack.is_some_and(|most| self.height(state) > most);
                    if is_too_high && !program.procedures[procedure].is_inline {
                        return Pause::Reach(format!("stack@{}", program.name_of(procedure)));
                    }
                }
                Instruction::Return => state.memory.truncate(state.frames.pop().unwrap().base),
                Instruction::Assume if state.pop() == 0 => return Pause::End,
                Instruction::Assume => {}
                Instruction::Reach(name) => return Pause::Reach(format!("e{name}")),
                Instruction::Event(kind) => return Pause::Event { kind, line },
            }
        }
        Pause::End
    }
}

impl State {
    fn pop(&mut self) -> i64 {
        self.operands.pop().unwrap()
    }

    /// The states after a [`Pause::Choice`].
    pub fn choices(&self, of: Type, cell: Option<usize>, numbers: &[i64]) -> Vec<State> {
        let with = |value| {
            let mut next = self.clone();
            next.operands.push(value);
            if let Some(cell) = cell {
                next.memory[cell] = Some(value);
            }
            next
        };
        match of {
            Type::Bool => (0..2).map(with).collect(),
            Type::Code => ALL_CODES.map(with).collect(),
            Type::Number => numbers.iter().copied().map(with).collect(),
        }
    }
}

impl RandomModel for Program {
    fn start(&self) -> Option<i64> {
        if self.has_global_integer() { self.variables[0].initial } else { Some(0) }
    }

    fn max_stack(&self) -> Option<usize> {
        self.max_stack
    }

    fn explore(&self, start: i64) -> Exploration {
        let (interpreter, numbers) = (Interpreter::new(self), Vec::from_iter(SOME_NUMBERS));
        search(vec![interpreter.first(start)], |mut state, found| {
            while state.frames.len() <= MOST_FRAMES {
                match interpreter.run(&mut state) {
                    Pause::End => return Vec::new(),
                    Pause::Choice(of, cell) => {
                        found.is_exhaustive &= of != Type::Number;
                        return state.choices(of, cell, &numbers);
                    }
                    Pause::Reach(name) => _ = found.reached.insert(name),
                    Pause::Turn | Pause::Event { kind: "call", .. } => return vec![state],
                    Pause::Event { .. } => {}
                }
            }
            found.is_exhaustive = false;
            Vec::new()
        })
    }

    fn replay(&self, start: i64, trace: &[Entry]) -> Option<bool> {
        Interpreter::new(self).replay(start, trace)
    }
}
