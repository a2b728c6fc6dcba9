//! The ways in which a function can return, by its change of a count and the sign of its result.

use crate::base::graph::{Map, Set};
use crate::c::program::statement::Goal;
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Comparison;
use crate::c::question::Contract;
use crate::c::sketch::GREAT_CHANGE;
use crate::survey::examiner::{Answer, Answers};

/// A run for each change and sign that has one.
#[derive(Clone, Default)]
pub struct Outcomes(pub Map<(i8, i8), Answer>);

/// What speaks for or against reading a result as "I hold the lock".
#[derive(Clone, Copy)]
pub struct Habits<'h> {
    pub result: &'h Type,
    /// Whether its callers release what it takes, or it has none and never releases itself.
    pub is_meant_to_hold: bool,
    /// Whether a caller takes the lock, so that it may be held when the function begins.
    pub may_be_held: bool,
    /// Whether it has callers and none plainly takes the lock, so that data must say who holds it.
    pub is_told_by_data: bool,
}

impl Outcomes {
    pub fn new(answers: &Answers) -> Outcomes {
        let reached = answers.iter().filter(|(_, answer)| answer.is_reachable());
        let outcome = |(&(goal, _), answer): (&(Goal, _), &Answer)| match goal {
            Goal::Outcome { change, sign } => Some(((change, sign), answer.clone())),
            _ => None,
        };
        Outcomes(reached.filter_map(outcome).collect())
    }

    /// In ascending order.
    pub fn changes(&self) -> Vec<i8> {
        let mut changes: Vec<i8> = self.0.keys().map(|it| it.0).collect();
        changes.sort_unstable();
        changes.dedup();
        changes
    }

    /// The shortest of the runs that make a change.
    pub fn shortest_run(&self, change: i8) -> Option<&Answer> {
        let runs = self.0.iter().filter(|((own, _), _)| *own == change).map(|(_, run)| run);
        runs.min_by_key(|run| run.trace().len())
    }

    fn signs(&self, change: i8) -> Set<i8> {
        self.0.keys().filter(|it| it.0 == change).map(|it| it.1).collect()
    }

    /// Whether the function always leaves one change, or holds exactly when it succeeds.
    pub fn agree(&self, habits: Habits) -> bool {
        match self.changes()[..] {
            [] => true,
            [only] => only.abs() < GREAT_CHANGE,
            [low, high] if high == low + 1 && low > -GREAT_CHANGE && high < GREAT_CHANGE => {
                let (holding, free) = (self.signs(high), self.signs(low));
                let is_only = |signs: &Set<i8>, sign: i8| signs.len() == 1 && signs.contains(&sign);
                let is_truth = habits.result.target().is_some() || habits.result.sort == Sort::Bool;
                holding.is_disjoint(&free)
                    && (low >= 0 || habits.may_be_held)
                    && match is_truth {
                        true => is_only(&holding, 1),
                        false => {
                            is_only(&free, -1)
                                || habits.is_meant_to_hold
                                    && (is_only(&holding, 0)
                                        || is_only(&free, 0) && holding.contains(&1))
                        }
                    }
            }
            _ => false,
        }
    }

    /// What a caller can rely on.
    pub fn contract(&self, has_result: bool) -> Contract {
        if let [only] = self.changes()[..] {
            return Contract(vec![(None, only.into())]);
        }
        let comparison = |sign: i8| {
            [Comparison::Less, Comparison::Equal, Comparison::Greater][(sign + 1) as usize]
        };
        Contract(
            self.0
                .keys()
                .map(|&(change, sign)| (has_result.then(|| (comparison(sign), 0)), change.into()))
                .collect(),
        )
    }
}
