//! Looks for a run of the interpreter that does what a trace says.

use std::collections::{BTreeSet, HashSet, VecDeque};

use super::Type;
use super::interpreter::{Interpreter, Pause, SOME_NUMBERS, State};
use crate::models::trace::Entry;

const MOST_STATES: usize = 100_000;

impl Interpreter<'_> {
    /// Whether entries of this kind and the interpreter's events correspond one to one. A trace
    /// shows each part of an expression with effects, where the interpreter has only its value.
    fn is_compared(&self, kind: &str) -> bool {
        match kind {
            "call" | "return" | "reach" => true,
            "branch" | "assume" | "change" => self.program.is_plain,
            _ => false,
        }
    }

    /// Whether the state has the values that the entry shows. It takes those not yet chosen.
    fn agrees(&self, state: &mut State, entry: &Entry) -> bool {
        let program = self.program;
        let locals = program.procedures[state.frames.last().unwrap().procedure].variables.clone();
        for (name, value) in &entry.values {
            let named = (0..program.globals).chain(locals.clone()).filter(|&variable| {
                let variable = &program.variables[variable];
                variable.name == *name && variable.of != Type::Number
            });
            let cells: Vec<usize> = named.map(|variable| self.cell(state, variable)).collect();
            // A global's value may be the one first read: in an earlier round, or before this change.
            let is_current = entry.is_first && entry.text.matches(name).count() < 2;
            // A name that has no cell or several is the caller's, or hidden.
            if let [cell] = cells[..]
                && (is_current || cell >= program.globals)
                && *state.memory[cell].get_or_insert(*value) != *value
            {
                return false;
            }
        }
        let has_outcome = entry.outcome.is_none_or(|it| state.operands.last() == Some(&it));
        let shows_integer = program.is_plain && entry.is_first;
        has_outcome && (!shows_integer || state.memory[0] == Some(entry.after))
    }

    /// `None` if the search is too large to tell.
    pub fn replay(&self, start: i64, trace: &[Entry]) -> Option<bool> {
        let shown = trace.iter().flat_map(|entry| entry.after - 4..=entry.after + 4);
        let numbers = Vec::from_iter(shown.chain(SOME_NUMBERS).collect::<BTreeSet<_>>());
        let due: Vec<&Entry> = trace.iter().filter(|it| self.is_compared(&it.kind)).collect();
        let (mut queue, mut seen) = (VecDeque::from([(self.first(start), 0)]), HashSet::new());
        let mut is_sure = true;
        while let Some((mut state, mut done)) = queue.pop_front() {
            if seen.len() == MOST_STATES {
                return None;
            }
            if !seen.insert((state.clone(), done)) {
                continue;
            }
            loop {
                let entry = due[done];
                match self.run(&mut state) {
                    Pause::End => break,
                    Pause::Turn => break queue.push_back((state, done)),
                    Pause::Choice(of, cell) => {
                        // The values in a repeat's later rounds are not shown.
                        is_sure &= of != Type::Number || trace.iter().all(|it| it.is_first);
                        let choices = state.choices(of, cell, &numbers);
                        break queue.extend(choices.into_iter().map(|next| (next, done)));
                    }
                    Pause::Reach(name) if entry.kind == "reach" && entry.text == name => {
                        if self.agrees(&mut state, entry) {
                            return Some(true);
                        }
                    }
                    Pause::Event { kind, line } if self.is_compared(kind) => {
                        if kind != entry.kind
                            || line != entry.line
                            || !self.agrees(&mut state, entry)
                        {
                            break;
                        }
                        done += 1;
                    }
                    // An `if` around locations is only shown on the way to one of them.
                    Pause::Event { kind: "check", line } if entry.kind == "branch" => {
                        let mut shown = state.clone();
                        if line == entry.line && self.agrees(&mut shown, entry) {
                            queue.push_back((shown, done + 1));
                        }
                    }
                    Pause::Reach(_) | Pause::Event { .. } => {}
                }
            }
        }
        is_sure.then_some(false)
    }
}
