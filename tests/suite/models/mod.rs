//! Random models with their own syntax trees and plain interpreters, which share nothing with the
//! crate.

pub mod grammar;
pub mod judge;
pub mod machine;
pub mod program;
pub mod thin;
mod trace;

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::fmt::{self, Display, Formatter};
use std::hash::Hash;

use fastrand::Rng;

/// What a search of the states of a model found.
pub struct Exploration {
    pub reached: BTreeSet<String>,
    pub is_exhaustive: bool,
}

pub trait RandomModel: Display {
    /// `None` for `*`.
    fn start(&self) -> Option<i64>;

    fn explore(&self, start: i64) -> Exploration;

    /// The value for `--max-stack`.
    fn max_stack(&self) -> Option<usize> {
        None
    }

    /// Whether a trace is a run from `start`, if that can be told.
    fn replay(&self, _start: i64, _trace: &[trace::Entry]) -> Option<bool> {
        None
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Monotone,
    Counter,
    Integer,
}

impl Class {
    pub const ALL: [Class; 3] = [Class::Monotone, Class::Counter, Class::Integer];
}

#[derive(Clone, Copy, Default)]
pub struct Shape {
    /// Whether it has C's further statements, effects in expressions, codes, saved copies, numbers
    /// passed by value, `%` and `stack`.
    pub is_rich: bool,
    /// Whether it has so many variables or states that only part of its grammar is built.
    pub is_large: bool,
}

/// A small and plain program, machine or, if monotone, grammar.
pub fn random_model(seed: u64, class: Class) -> Box<dyn RandomModel> {
    random_model_of(seed, class, Shape::default())
}

pub fn random_model_of(seed: u64, class: Class, shape: Shape) -> Box<dyn RandomModel> {
    let mut random = Rng::with_seed(seed);
    match seed % 4 {
        0 => Box::new(machine::Machine::random(&mut random, class, shape)),
        1 if class == Class::Monotone && !shape.is_rich && !shape.is_large => {
            Box::new(grammar::Grammar::random(&mut random))
        }
        _ => Box::new(program::Program::random(&mut random, class, shape)),
    }
}

const MOST_STATES: usize = 1500;
const DIVES: usize = 10;
const STATES_IN_A_DIVE: usize = 150;

/// Searches breadth first, and if that does not end, depth first in random orders. `step` gives a
/// state's successors and notes what it reaches.
fn search<State: Clone + Eq + Hash>(
    firsts: Vec<State>,
    step: impl Fn(State, &mut Exploration) -> Vec<State>,
) -> Exploration {
    let mut exploration = Exploration { reached: BTreeSet::new(), is_exhaustive: true };
    let mut random = Rng::with_seed(0);
    for round in 0..=DIVES {
        let (mut queue, mut seen) = (VecDeque::from(firsts.clone()), HashSet::new());
        let most = if round == 0 { MOST_STATES } else { STATES_IN_A_DIVE };
        while seen.len() < most {
            let Some(state) = (if round == 0 { queue.pop_front() } else { queue.pop_back() })
            else {
                return exploration;
            };
            if seen.insert(state.clone()) {
                let mut successors = step(state, &mut exploration);
                random.shuffle(&mut successors);
                queue.extend(successors);
            }
        }
        exploration.is_exhaustive = false;
    }
    exploration
}

const COMPARISONS: [&str; 6] = ["<", "<=", "==", "!=", ">=", ">"];
const MODULI: [i64; 8] = [2, 2, 3, 4, 7, -3, 1000, 1 << 40];

/// C's operators, whose `%` is Rust's.
fn apply(left: i64, operator: &str, right: i64) -> i64 {
    match operator {
        "+" => left + right,
        "-" => left - right,
        "%" => left % right,
        "<" => (left < right).into(),
        "<=" => (left <= right).into(),
        "==" => (left == right).into(),
        "!=" => (left != right).into(),
        ">=" => (left >= right).into(),
        ">" => (left > right).into(),
        _ => panic!("no operator {operator}"),
    }
}

/// Of the integer, or of its remainder, with a constant.
struct Comparison {
    modulus: Option<i64>,
    operator: &'static str,
    bound: i64,
}

impl Comparison {
    fn random(random: &mut Rng, class: Class) -> Comparison {
        let (operator, bound) = match class {
            Class::Monotone => (">=", random.i64(0..12)),
            _ => (random.choice(COMPARISONS).unwrap(), random.i64(-3..12)),
        };
        Comparison { modulus: None, operator, bound }
    }

    fn holds(&self, x: i64) -> bool {
        apply(self.modulus.map_or(x, |modulus| x % modulus), self.operator, self.bound) != 0
    }
}

impl Display for Comparison {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let remainder = self.modulus.map_or(String::new(), |modulus| format!(" % {modulus}"));
        write!(out, "x{remainder} {} {}", self.operator, self.bound)
    }
}

fn random_start(random: &mut Rng, class: Class) -> Option<i64> {
    (random.u8(..4) > 0).then(|| random.i64(if class == Class::Integer { -5 } else { 0 }..9))
}

fn declaration(class: Class, start: Option<i64>) -> String {
    let kind = if class == Class::Integer { "int" } else { "counter" };
    format!("{kind} x = {};", start.map_or("*".into(), |start| start.to_string()))
}
