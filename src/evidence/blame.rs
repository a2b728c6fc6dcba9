//! Finds the step at which a refused run blocks. It serves the message, never the decision.

use super::node::RunId;
use super::run::Runs;
use super::stretch::{Stretch, StretchPart};
use crate::base::budget::Budget;
use crate::base::int::Int;
use crate::base::search::least;
use crate::model::gvas::{Gvas, TerminalId};

/// A refusal does not wait for a search among counts of thousands of digits.
const SEARCH_EFFORT: u64 = 2000;

/// The first terminal that blocks, and the value that it meets.
pub fn blocking_step(
    runs: &Runs,
    gvas: &Gvas,
    run: RunId,
    mut value: Int,
    budget: &Budget,
) -> Option<(TerminalId, Int)> {
    let mut parts = Stretch::of(run).parts(gvas, runs).into_iter();
    loop {
        budget.poll().ok()?;
        let (stretch, times) = match parts.next()? {
            StretchPart::Stretch(stretch) => (stretch, &Int::ONE),
            StretchPart::Repeated(stretch, times) => (stretch, times),
            StretchPart::Terminal(terminal, choice) => {
                match gvas.action(terminal).effect(choice).apply(&value) {
                    None => return Some((terminal, value)),
                    Some(next) => {
                        value = next;
                        continue;
                    }
                }
            }
        };
        let after = |rounds: &Int| stretch.effect(runs).repeated(rounds)?.apply(&value);
        if let Some(next) = after(times) {
            value = next;
            continue;
        }
        let search = || least(budget, |rounds| Ok(after(&(rounds + 1)).is_none()));
        let passed = budget.attempt(SEARCH_EFFORT, search).ok()??;
        if passed.is_positive() {
            value = after(&passed)?;
        }
        parts = stretch.parts(gvas, runs).into_iter();
    }
}
