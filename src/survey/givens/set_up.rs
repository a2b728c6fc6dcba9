//! The functions that may set a counter up before an entry gets it, and the steps that they take.

use super::sources::{Feed, sources_of};
use crate::base::graph::{Set, closure};
use crate::c::analysis::Analysis;
use crate::c::analysis::instances::each_read;
use crate::c::analysis::stores::Family;
use crate::c::analysis::uses::{Given, Transfer, Use};
use crate::c::program::flow::Flow;
use crate::c::program::statement::{Statement, any};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, VariableId};

/// A start that may be stepped by more amounts than these may have any value.
const MOST_OFFSETS: usize = 8;

pub struct SetUp<'a> {
    analysis: &'a Analysis,
    /// The functions that make an instance, and their helpers.
    pub makers: Set<FunctionId>,
    /// Those that no entry leads to, and all that they call short of the entries.
    pub before: Set<FunctionId>,
    /// Those that lead to an entry or a recursion. They use a counter, and are nobody's helpers.
    workers: Set<FunctionId>,
}

/// What a statement does with the value of a counter.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    InPlace(i128),
    /// It adds an unknown amount in place.
    Unknown,
    /// It puts a sum elsewhere, so that it may become the first value of another instance.
    Away,
}

impl<'a> SetUp<'a> {
    pub fn new(analysis: &'a Analysis, fields: &[VariableId]) -> SetUp<'a> {
        let (calls, mut makers) = (&analysis.calls, Set::default());
        for &field in fields {
            let records = &analysis.stores(&Family::of(field, true)).records;
            makers.extend(records.iter().flat_map(|&it| analysis.uses.users(Use::Makes(it))));
        }
        let returns_one = |it: &FunctionId| {
            fields.iter().any(|&field| {
                analysis.program.contains(&analysis.program.functions[*it].signature.result, field)
            })
        };
        makers.extend(analysis.program.bodies().map(|it| it.0).filter(returns_one));
        let left_out =
            analysis.program.bodies().map(|it| it.0).filter(|it| !analysis.reached.contains(it));
        let before = calls.graph.reach_within(left_out, |&it| !analysis.starts_runs(it));
        let workers = calls.leading_to(calls.recursive.iter().chain(&analysis.entries).copied());
        let this = SetUp { analysis, makers: Set::default(), before, workers };
        SetUp { makers: this.with_helpers(makers), ..this }
    }

    fn with_helpers(&self, functions: impl IntoIterator<Item = FunctionId>) -> Set<FunctionId> {
        closure(functions, |it| {
            self.analysis.calls.graph.successors(it).filter(|it| !self.workers.contains(it))
        })
    }

    /// `carriers` are the variables that the value of `cell` may pass on its way back there.
    fn step(
        &self,
        function: FunctionId,
        statement: &Statement,
        cell: VariableId,
        carriers: &Set<VariableId>,
    ) -> Option<Step> {
        let (place, mut is_in_place, mut step) = (statement.target(), false, None);
        each_read(statement, &mut |it| is_in_place |= place.as_deref() == Some(it));
        self.analysis.program.each_transfer(Some(function), statement, |target, value| {
            let given = Given::of(value);
            let is_carried = given.source().is_some_and(|it| carriers.contains(&it));
            if given.is_step() && is_carried && carriers.contains(&target) {
                step = Some(match given {
                    _ if !is_in_place || target != cell => Step::Away,
                    Given::Copy(_, by) => Step::InPlace(by),
                    _ => Step::Unknown,
                });
            }
        });
        step
    }

    /// Whether a function may give an instance the value of another, alone or with its struct.
    fn inherits(&self, function: FunctionId, cell: VariableId, carriers: &Set<VariableId>) -> bool {
        let program = &self.analysis.program;
        let has_one = |it: &VariableId| program.contains(&program.variables[*it].of, cell);
        let copies_struct = |it: &Statement| {
            it.target().is_some_and(|it| program.contains(it.of(program), cell))
                && it.values().any(|it| matches!(it, Value::Read(_) | Value::Variable(_)))
        };
        let copies_field = |it: &Transfer| {
            it.function == Some(function)
                && matches!(it.given, Given::Copy(source, 0) if carriers.contains(&source))
        };
        program.functions[function].parameters.iter().any(has_one)
            || any(program.body(function), copies_struct)
            || self.analysis.uses.transfers(cell).iter().any(copies_field)
    }

    /// The amounts by which a global or a field may have been stepped from a value that it was
    /// given, by the time that an entry gets it; `None` if they are not known.
    pub fn offsets(&self, cell: VariableId) -> Option<Set<i128>> {
        let (analysis, copies) = (self.analysis, &self.analysis.uses.copies);
        let is_left_out = |it: &FunctionId| !analysis.reached.contains(it);
        let carriers = &copies.reach([cell]) & &copies.reversed().reach([cell]);
        let is_new = |given: Given| given.source().is_none_or(|it| !carriers.contains(&it));
        let givers = analysis.uses.transfers(cell).iter().filter(|it| is_new(it.given));
        let givers = givers.filter_map(|it| it.function).chain(self.makers.iter().copied());
        let mut setters = analysis.calls.leading_to(givers);
        setters.retain(is_left_out);
        let helped = self.with_helpers(setters.iter().copied());
        let transfers = carriers.iter().flat_map(|&it| analysis.uses.transfers(it));
        let steppers: Set<FunctionId> =
            transfers.filter(|it| it.given.is_step()).filter_map(|it| it.function).collect();
        // A step through a pointer is not counted.
        let is_named =
            |feed: &Feed| analysis.uses.transfers(cell).iter().any(|it| it.span == feed.span);
        let is_hidden_step = |it: &Feed| {
            Given::of(&it.value).is_step()
                && !is_named(it)
                && it.function.is_some_and(|it| is_left_out(&it) && helped.contains(&it))
        };
        if analysis.addresses.is_exposed(cell)
            && sources_of(analysis, cell).iter().any(is_hidden_step)
        {
            return None;
        }
        let mut offsets = Set::from_iter([0]);
        for function in steppers.into_iter().filter(|it| is_left_out(it) || helped.contains(it)) {
            let flow = Flow::new(analysis.program.body(function));
            let step = |it: &&Statement| self.step(function, it, cell, &carriers);
            let steps: Vec<Option<Step>> = flow.statements.iter().map(step).collect();
            let is_field = analysis.program.record_of(cell).is_some();
            if steps.contains(&Some(Step::Away)) && (is_field || setters.contains(&function)) {
                return None;
            }
            // The model follows the others, or a warning names them.
            if !is_left_out(&function) || !helped.contains(&function) {
                continue;
            }
            // A helper may be called any number of times.
            if steps.contains(&Some(Step::Unknown)) || !setters.contains(&function) {
                return None;
            }
            let mut sums = Set::<i128>::default();
            let ends = closure([(0, 0)], |(node, sum): (usize, i128)| {
                let by = if let Some(&Some(Step::InPlace(by))) = steps.get(node) { by } else { 0 };
                sums.insert(sum);
                let next = flow.successors[node].iter().map(move |&next| (next, sum + by));
                next.take(if sums.len() > MOST_OFFSETS { 0 } else { usize::MAX })
            });
            // A step from the value of another instance may be taken again for each generation.
            let ends_level = ends.iter().all(|it| it.0 < steps.len() || it.1 == 0);
            if !ends_level && self.inherits(function, cell, &carriers) {
                return None;
            }
            offsets = offsets.iter().flat_map(|a| sums.iter().map(move |b| a + b)).collect();
            if offsets.len() > MOST_OFFSETS {
                return None;
            }
        }
        Some(offsets)
    }
}
