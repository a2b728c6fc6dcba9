//! Which guesses in a run round a cycle are worth a larger model.
//!
//! Most guesses are about the input, and following them only makes the model larger. A wrong choice
//! here can cost a proof, but never gives a false one.

use super::guards::near;
use super::tangle::Tangle;
use super::trial::Trial;
use crate::base::graph::Set;
use crate::c::analysis::Analysis;
use crate::c::analysis::uses::{Given, Use};
use crate::c::program::statement::{Action, Statement, any, walk};
use crate::c::program::value::{Cause, Value};
use crate::c::program::{FunctionId, VariableId};
use crate::c::question::{Question, Rigour, Stakes};
use crate::survey::examiner::Answer;
use crate::survey::givens::constants;

pub struct Leads<'a> {
    analysis: &'a Analysis,
    has_counter: bool,
    /// Whether it is worth finding out where the counter starts.
    asks_callers: bool,

    helpers: Set<FunctionId>,
    /// The shared variables that the tangle or a helper sets to constants, or counts.
    flags: Set<VariableId>,
    /// Those to which they give data.
    data: Set<VariableId>,
    limit: Set<VariableId>,
}

/// The small functions that a tangle calls.
pub fn small_helpers(analysis: &Analysis, tangle: &Tangle) -> Set<FunctionId> {
    let mut helpers = near(analysis, tangle.members.iter().copied(), tangle);
    helpers.retain(|it| !tangle.members.contains(it) && analysis.is_small(*it));
    helpers
}

impl<'a> Leads<'a> {
    pub fn new(analysis: &'a Analysis, tangle: &Tangle, question: &Question) -> Leads<'a> {
        let (program, helpers) = (&analysis.program, small_helpers(analysis, tangle));
        let (mut flags, mut data) = (Set::default(), Set::default());
        let mut note = |function: FunctionId, cell: VariableId, value: &Value| {
            let is_saved_in = |copy| analysis.uses.copies.successors(cell).any(|it| it == copy);
            match Given::of(value) {
                _ if !program.variables[cell].is_shared()
                    && !analysis.addresses.is_exposed(cell) =>
                {
                    false
                }
                Given::Constant(_) | Given::Truth => flags.insert(cell),
                Given::Bits(own) if own == cell => flags.insert(cell),
                Given::Copy(own, _) if own == cell && tangle.members.contains(&function) => {
                    flags.insert(cell)
                }
                Given::Copy(copy, 0)
                    if is_saved_in(copy)
                        || program.variables[copy]
                            .function()
                            .is_some_and(|it| helpers.contains(&it)) =>
                {
                    flags.insert(cell)
                }
                _ => program.variables[cell].of.integer().is_some() && data.insert(cell),
            }
        };
        for &function in tangle.members.iter().chain(&helpers) {
            walk(program.body(function), &mut |statement| {
                program.each_transfer(Some(function), statement, |cell, value| {
                    _ = note(function, cell, value)
                });
            });
        }

        // A hasty model would not see that another callee sets a flag.
        if question.rigour == Rigour::Hasty && !flags.is_empty() {
            let during = analysis.calls.graph.reach(tangle.members.iter().copied());
            let is_unseen = |it: FunctionId| {
                during.contains(&it)
                    && !question.inside.contains(&it)
                    && !question.helpers.contains(&it)
            };
            data.extend(
                flags.iter().filter(|&&it| analysis.uses.users(Use::Writes(it)).any(is_unseen)),
            );
        }
        let has_counter = question.counter.is_some();

        let asks_callers =
            question.stakes != Stakes::Low || question.counter.iter().any(|it| it.family.is_none());
        let limit = question
            .counter
            .iter()
            .flat_map(|it| &it.limit)
            .flat_map(|it| it.cells.clone())
            .collect();
        Leads { analysis, has_counter, asks_callers, helpers, flags, data, limit }
    }

    /// Whether a helper, or one that it calls, works with a flag.
    fn uses_flag(&self, helper: FunctionId) -> bool {
        let own = self.analysis.calls.graph.reach_within([helper], |it| self.helpers.contains(it));
        let users =
            |&flag| [Use::Reads(flag), Use::Writes(flag)].map(|it| self.analysis.uses.users(it));
        self.flags.difference(&self.data).flat_map(users).flatten().any(|it| own.contains(&it))
    }

    /// Whether a function sets the limit, which may be a flag that turns the guard on.
    fn sets_limit(&self, function: FunctionId) -> bool {
        self.limit
            .iter()
            .any(|&it| self.analysis.uses.users(Use::Writes(it)).any(|it| it == function))
    }

    /// Whether a function may be how a guard stops: it fails with a constant or null, or ends the
    /// run.
    fn may_refuse(&self, function: FunctionId) -> bool {
        let body = self.analysis.program.body(function);
        let result = Given::Copy(self.analysis.program.functions[function].result, 0);
        let has_result =
            |it: &Statement| matches!(&it.action, Action::Return(value) if *value != Value::FALSE);
        self.analysis.endings.may_stop.contains(&function) && self.helpers.contains(&function)
            || !any(body, has_result)
            || constants(self.analysis, [result], &Set::default()).is_some_and(|it| it.len() == 1)
    }

    pub fn of(&self, answer: &Answer) -> Vec<Cause> {
        let round: Vec<Cause> = answer.causes(Trial::round(answer)).collect();
        // Where a run starts matters if the counter moves in its rounds.
        let moves = self.has_counter && Trial::moves(answer);
        let is_promising = |cause: &Cause| match *cause {
            Cause::Cell(cell) => {
                // A mode that is tested twice in a round must be the same both times.
                let is_mode = || {
                    moves && self.asks_callers || round.iter().filter(|it| *it == cause).count() > 1
                };
                match (self.flags.contains(&cell), self.data.contains(&cell)) {
                    (true, is_data) => moves || !is_data,
                    (false, is_data) => self.has_counter && !is_data && is_mode(),
                }
            }
            Cause::Callee(callee) => {
                self.helpers.contains(&callee) && self.uses_flag(callee)
                    || self.may_refuse(callee)
                        && (self.has_counter || !self.flags.is_subset(&self.data))
            }
            _ => false,
        };
        let is_about_start = |cause: &Cause| match *cause {
            Cause::Caller(_) => true,
            Cause::Callee(callee) => self.sets_limit(callee),
            _ => false,
        };
        let callers = answer
            .all_causes()
            .into_iter()
            .filter(|it| moves && self.asks_callers && is_about_start(it));
        round.iter().copied().filter(is_promising).chain(callers).collect()
    }
}
