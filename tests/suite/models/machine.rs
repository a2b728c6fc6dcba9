//! Random machines, their text, and their runs.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

use super::program::Condition;
use super::{Class, Exploration, RandomModel, declaration, random_start, search};

enum Operation {
    Push(u8),
    Pop(u8),
    Add(i64),
    Set(i64),
    Assume(Condition),
}

pub struct Machine {
    class: Class,
    start: Option<i64>,
    transitions: Vec<(u8, u8, Vec<Operation>)>,
    errors: Vec<(u8, Condition)>,
}

impl Machine {
    pub fn random(random: &mut Rng, class: Class) -> Machine {
        let states = random.u8(1..=4);
        let operation = |random: &mut Rng| match random.u8(..9) {
            0 | 1 => Operation::Push(random.u8(..2)),
            2 | 3 => Operation::Pop(random.u8(..2)),
            4 => Operation::Assume(Condition::random_comparison(random, class)),
            5 if class != Class::Monotone => Operation::Set(random.i64(0..6)),
            _ => Operation::Add(random.i64(-4..=3)),
        };
        let transitions: Vec<(u8, u8, Vec<_>)> = (0..random.u8(3..9))
            .map(|index| {
                (
                    index % states,
                    random.u8(..states),
                    (0..random.u8(..4)).map(|_| operation(random)).collect(),
                )
            })
            .collect();
        let errors = (0..2)
            .map(|_| {
                (
                    transitions[random.usize(..transitions.len())].1,
                    Condition::random_comparison(random, class),
                )
            })
            .collect();
        Machine { class, start: random_start(random, class), transitions, errors }
    }

    fn take(
        &self,
        operations: &[Operation],
        mut stack: Vec<u8>,
        mut x: i64,
    ) -> Option<(Vec<u8>, i64)> {
        for operation in operations {
            match operation {
                Operation::Push(symbol) => stack.push(*symbol),
                Operation::Pop(symbol) => _ = stack.pop().filter(|top| top == symbol)?,
                Operation::Add(amount) => {
                    x = Some(x + amount).filter(|&x| x >= 0 || self.class == Class::Integer)?
                }
                Operation::Set(value) => x = *value,
                Operation::Assume(test) => test.outcomes(x, &[])[0].then_some(())?,
            }
        }
        Some((stack, x))
    }
}

impl RandomModel for Machine {
    fn start(&self) -> Option<i64> {
        self.start
    }

    fn explore(&self, start: i64) -> Exploration {
        search(vec![(0, (Vec::new(), start))], |(state, (stack, x)), found| {
            let reached = self
                .errors
                .iter()
                .enumerate()
                .filter(|(_, (at, test))| *at == state && test.outcomes(x, &[])[0]);
            found.reached.extend(reached.map(|(index, _)| format!("e{index}")));
            let leaving = self.transitions.iter().filter(|transition| transition.0 == state);
            leaving
                .filter_map(|(_, to, operations)| {
                    Some((*to, self.take(operations, stack.clone(), x)?))
                })
                .collect()
        })
    }
}

impl Display for Machine {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        writeln!(out, "{}\nmachine {{\nstart s0;", declaration(self.class, self.start))?;
        for (from, to, operations) in &self.transitions {
            let text = |operation: &Operation| match operation {
                Operation::Push(symbol) => format!("push A{symbol}; "),
                Operation::Pop(symbol) => format!("pop A{symbol}; "),
                Operation::Add(amount) => format!("x += {amount}; "),
                Operation::Set(value) => format!("x = {value}; "),
                Operation::Assume(test) => format!("assume {test}; "),
            };
            writeln!(
                out,
                "s{from} -> s{to} {{ {}}}",
                operations.iter().map(text).collect::<String>()
            )?;
        }
        for (index, (state, test)) in self.errors.iter().enumerate() {
            writeln!(out, "error e{index} at s{state} if {test};")?;
        }
        writeln!(out, "}}")
    }
}
