//! Random machines, their text, and their runs.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

use super::trace::Entry;
use super::{
    Class, Comparison, Exploration, MODULI, RandomModel, Shape, declaration, random_start, search,
};

enum Operation {
    Push(u8),
    Pop(u8),
    Add(i64),
    Set(i64),
    Assume(Comparison),
}

/// An error location.
struct Goal {
    state: u8,
    test: Comparison,
    /// The stack must hold more symbols than this.
    height: Option<usize>,
}

impl Goal {
    fn is_reached(&self, state: u8, stack: &[u8], x: i64) -> bool {
        state == self.state && self.test.holds(x) && self.height.is_none_or(|it| stack.len() > it)
    }
}

/// The line of the first transition in the text.
const FIRST_LINE: usize = 4;

pub struct Machine {
    class: Class,
    start: Option<i64>,
    transitions: Vec<(u8, u8, Vec<Operation>)>,
    errors: Vec<Goal>,
}

impl Machine {
    pub fn random(random: &mut Rng, class: Class, shape: Shape) -> Machine {
        let (states, count, symbols) = match shape.is_large {
            true => (random.u8(25..40), random.u8(90..130), 3),
            false => (random.u8(1..=4), random.u8(3..9), 2),
        };
        let is_rich = shape.is_rich && class != Class::Monotone;
        let comparison = |random: &mut Rng| {
            let plain = Comparison::random(random, class);
            if is_rich && random.u8(..3) == 0 {
                Comparison { modulus: random.choice(MODULI), bound: random.i64(-2..4), ..plain }
            } else {
                plain
            }
        };
        // In a large machine the integer mostly falls, or nearly everything could be reached.
        let most_added = if shape.is_large { random.i64(0..=2) } else { 3 };
        let operation = |random: &mut Rng| match random.u8(..9) {
            0 | 1 => Operation::Push(random.u8(..symbols)),
            2 | 3 => Operation::Pop(random.u8(..symbols)),
            4 => Operation::Assume(comparison(random)),
            5 if class != Class::Monotone => Operation::Set(random.i64(0..6)),
            _ => Operation::Add(random.i64(-4..=most_added)),
        };
        let transitions: Vec<(u8, u8, Vec<_>)> = (0..count)
            .map(|index| {
                (
                    index % states,
                    random.u8(..states),
                    (0..random.u8(..4)).map(|_| operation(random)).collect(),
                )
            })
            .collect();
        let errors = (0..if shape.is_large { 4 } else { 2 })
            .map(|_| Goal {
                state: transitions[random.usize(..transitions.len())].1,
                test: comparison(random),
                height: Some(random.usize(..7)).filter(|_| is_rich && random.bool()),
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
                Operation::Assume(test) => test.holds(x).then_some(())?,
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
                .filter(|(_, goal)| goal.is_reached(state, &stack, x));
            found.reached.extend(reached.map(|(index, _)| format!("e{index}")));
            let leaving = self.transitions.iter().filter(|transition| transition.0 == state);
            leaving
                .filter_map(|(_, to, operations)| {
                    Some((*to, self.take(operations, stack.clone(), x)?))
                })
                .collect()
        })
    }

    fn replay(&self, start: i64, trace: &[Entry]) -> Option<bool> {
        let mut taken = trace.iter().filter(|entry| entry.kind == "transition");
        let end = taken.try_fold((0, (Vec::new(), start)), |(state, (stack, x)), entry| {
            let (from, to, operations) = &self.transitions[entry.line - FIRST_LINE];
            Some((*to, self.take(operations, stack, x).filter(|_| *from == state)?))
        });
        let last = trace.last()?;
        let goal = &self.errors[last.line - FIRST_LINE - self.transitions.len()];
        Some(end.is_some_and(|(state, (stack, x))| {
            x == last.after && goal.is_reached(state, &stack, x)
        }))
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
        for (index, Goal { state, test, height }) in self.errors.iter().enumerate() {
            let deep = height.map_or(String::new(), |height| format!(" && stack > {height}"));
            writeln!(out, "error e{index} at s{state} if {test}{deep};")?;
        }
        writeln!(out, "}}")
    }
}
