//! Random models with their own syntax trees and plain interpreters, which share nothing with the
//! crate.

pub mod grammar;
mod interpreter;
pub mod machine;
pub mod program;
pub mod thin;

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::fmt::Display;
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

/// A program, a machine or, if monotone, a grammar.
pub fn random_model(seed: u64, class: Class) -> Box<dyn RandomModel> {
    let mut random = Rng::with_seed(seed);
    match seed % 4 {
        0 => Box::new(machine::Machine::random(&mut random, class)),
        1 if class == Class::Monotone => Box::new(grammar::Grammar::random(&mut random)),
        _ => Box::new(program::Program::random(&mut random, class)),
    }
}

const MOST_STATES: usize = 1500;

/// Breadth-first search. `step` gives a state's successors and notes what it reaches.
fn search<State: Clone + Eq + Hash>(
    firsts: Vec<State>,
    step: impl Fn(State, &mut Exploration) -> Vec<State>,
) -> Exploration {
    let mut exploration = Exploration { reached: BTreeSet::new(), is_exhaustive: true };
    let (mut queue, mut seen) = (VecDeque::from(firsts), HashSet::new());
    while let Some(state) = queue.pop_front() {
        if seen.len() == MOST_STATES {
            exploration.is_exhaustive = false;
            break;
        }
        if seen.insert(state.clone()) {
            queue.extend(step(state, &mut exploration));
        }
    }
    exploration
}

fn random_start(random: &mut Rng, class: Class) -> Option<i64> {
    (random.u8(..4) > 0).then(|| random.i64(if class == Class::Integer { -5 } else { 0 }..9))
}

fn declaration(class: Class, start: Option<i64>) -> String {
    let kind = if class == Class::Integer { "int" } else { "counter" };
    format!("{kind} x = {};", start.map_or("*".into(), |start| start.to_string()))
}
