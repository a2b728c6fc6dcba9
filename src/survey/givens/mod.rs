//! The values that the files are seen to give a variable.
//!
//! A proof may assume a range for a limit or for a counter's start. That range must hold all these
//! values, or the files would contradict it.

use crate::c::analysis::Analysis;
use crate::c::analysis::paths::Path;
use crate::c::analysis::stores::Stored;
use crate::c::analysis::uses::{Given, Transfer, Use};
use crate::c::program::flow::Flow;
use crate::c::program::graph::Set;
use crate::c::program::statement::{Action, Statement, any, walk};
use crate::c::program::types::Type;
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, Home, RecordId, VariableId};

/// Values are traced back through at most so many variables.
const MOST_VARIABLES: usize = 64;

struct Collector<'a> {
    analysis: &'a Analysis,
    /// A variable that is given a value made of itself is stepped, and that is no new value.
    seen: Set<VariableId>,
    /// The variables that are asked about.
    own: &'a Set<VariableId>,
    /// Whether those are a limit, and no counter.
    is_limit: bool,
}

/// The least and the greatest of some values.
fn extremes(values: Vec<i128>) -> Vec<i128> {
    values.iter().min().into_iter().chain(values.iter().max()).copied().collect()
}

/// Whether a store stands in a loop.
fn is_repeated(analysis: &Analysis, transfer: &Transfer) -> bool {
    let Some(function) = transfer.function else { return false };
    let flow = Flow::new(analysis.program.body(function));
    flow.statements
        .iter()
        .zip(flow.repeated())
        .any(|(it, is_repeated)| is_repeated && it.span == transfer.span)
}

impl Collector<'_> {
    fn of_value(&mut self, value: &Value) -> Vec<i128> {
        let (part, by) = value.linear();
        let values = match (part, value.copied()) {
            (Value::Constant(constant), _) => return vec![*constant],
            (_, Some(source)) => self.of_variable(source),
            (Value::Binary(operator, pair, width), _) => {
                let [firsts, seconds] = [&pair[0], &pair[1]].map(|it| self.of_value(it));
                let pairs = firsts.iter().flat_map(|&a| seconds.iter().map(move |&b| (a, b)));
                let fold = |(a, b)| {
                    Value::Constant(a).binary(*operator, Value::Constant(b), *width).constant()
                };
                pairs.filter_map(fold).collect()
            }
            (Value::Wrap(inner, _), _) => self.of_value(inner),
            _ => Vec::new(),
        };
        extremes(values.into_iter().map(|it| it.saturating_add(by)).collect())
    }

    fn of_variable(&mut self, cell: VariableId) -> Vec<i128> {
        if self.seen.len() > MOST_VARIABLES || !self.seen.insert(cell) {
            return Vec::new();
        }
        let (analysis, program, mut values) = (self.analysis, &self.analysis.program, Vec::new());
        let mut computing = Set::default();
        let mut steps = Vec::new();
        for transfer in analysis.uses.transfers(cell) {
            match transfer.given {
                Given::Constant(value) => values.push(value),
                Given::Copy(source, by) if source == cell => steps.push((by, transfer)),
                Given::Copy(source, by) => {
                    values.extend(self.of_variable(source).iter().map(|it| it.saturating_add(by)))
                }
                _ => computing.extend(transfer.function),
            }
        }
        for function in computing {
            walk(program.body(function), &mut |statement| {
                program.each_transfer(Some(function), statement, |target, value| {
                    if target == cell && value.copied().is_none() {
                        values.extend(self.of_value(value));
                    }
                });
            });
        }
        if (self.own.contains(&cell) || !program.variables[cell].is_shared())
            && analysis.addresses.is_exposed(cell)
        {
            values.extend(self.through_pointers(cell));
        }
        values.extend(
            analysis
                .initial(&Path::new(cell))
                .filter(|_| matches!(program.variables[cell].home, Home::Global(_)))
                .and_then(|it| it.constant()),
        );

        // Arithmetic may use it again, but a chain of copies has no need to.
        if analysis.uses.transfers(cell).iter().all(|it| it.given.source().is_none())
            && values.len() == 1
        {
            self.seen.swap_remove(&cell);
        }
        let Some(width) = program.variables[cell].of.element().integer() else { return Vec::new() };
        // The steps of a counter are its job, and those of other fields go both ways.
        let is_own = self.own.contains(&cell);
        if is_own && self.is_limit || !is_own && !program.variables[cell].is_shared() {
            for (by, transfer) in steps {
                let end = if by < 0 { width.least() } else { width.greatest() };
                let is_repeated = is_repeated(analysis, transfer);
                let stepped: Vec<i128> =
                    values.iter().map(|&it| if is_repeated { end } else { it + by }).collect();
                values = extremes([values, stepped].concat());
            }
        }
        let wrapped = |it: i128| (it - width.least()).rem_euclid(width.modulus()) + width.least();
        extremes(values.into_iter().map(wrapped).collect())
    }

    fn through_pointers(&mut self, cell: VariableId) -> Vec<i128> {
        let (analysis, changes, mut values) =
            (self.analysis, self.analysis.changes(cell), Vec::new());
        for &function in &changes.writers {
            analysis.with_finder(function, |finder| {
                walk(analysis.program.body(function), &mut |statement| {
                    for hit in changes.stores.hits(finder, function, statement) {
                        if let Stored::Value(value) = hit.stored {
                            values.extend(self.of_value(value));
                        }
                    }
                });
            });
        }
        values
    }
}

/// Whether a statement makes or clears a struct, alone or within another.
pub fn makes(analysis: &Analysis, statement: &Statement, record: RecordId) -> bool {
    let program = &analysis.program;
    let has_one = |of: &Type| {
        program.records[record].fields.first().is_some_and(|&it| program.contains(of, it))
    };
    match &statement.action {
        Action::Call(call) => {
            call.arguments.iter().any(|it| it.measures.as_ref().is_some_and(has_one))
        }
        Action::Declare(local) => has_one(&program.variables[*local].of),
        Action::Assign(target, value) => {
            let of = &program.variables[*target].of;
            let is_new = match value.uncast() {
                Value::Variable(it) => analysis.allocations.pointers.contains_key(it),
                _ => false,
            };
            has_one(of) && value.constant().is_some() || is_new && of.target().is_some_and(has_one)
        }
        _ => false,
    }
}

/// Whether there is an instance of a field that nothing sets: it is made by a function that neither
/// sets it nor is called only by those that do, or it is a global and nothing sets any.
pub fn may_stay_zero(analysis: &Analysis, field: VariableId) -> bool {
    let program = &analysis.program;
    let Home::Field(record, _) = program.variables[field].home else { return false };
    let setting = analysis.calls.leading_to(analysis.uses.users(Use::Writes(field)));
    let is_set_by_callers = |it: FunctionId| {
        !analysis.starts_runs(it)
            && analysis.calls.to(it).all(|link| setting.contains(&link.caller))
    };
    let is_always_set = |function: FunctionId| {
        let sets = |it: &Statement| match &it.action {
            Action::Store(object, _) => object.cell() == Some(field),
            _ => it.callee().is_some_and(|it| setting.contains(&it)),
        };
        // A test that the new struct is there does not count as a condition.
        let is_pointer = |it: VariableId| {
            program.variables[it].of.target().and_then(|it| it.record()) == Some(record)
        };
        program.body(function).iter().any(|it| match &it.action {
            Action::If(test, ..) if test.variables().into_iter().all(is_pointer) => {
                it.blocks().flatten().any(sets)
            }
            _ => sets(it),
        })
    };
    let leaves_it = |&it: &FunctionId| {
        !is_always_set(it)
            && !is_set_by_callers(it)
            && any(program.body(it), |it| makes(analysis, it, record))
    };
    let mut globals =
        program.variables.values().filter(|it| matches!(it.home, Home::Global(_)) && it.is_defined);
    analysis.reached.iter().any(leaves_it)
        || analysis.uses.transfers(field).is_empty()
            && globals.any(|it| program.contains(&it.of, field))
}

/// The least and the greatest value that some variables are seen to be given, if any is.
pub fn range(analysis: &Analysis, cells: &Set<VariableId>, is_limit: bool) -> Option<(i128, i128)> {
    let mut collector = Collector { analysis, seen: Set::default(), own: cells, is_limit };
    let values: Vec<i128> = cells.iter().flat_map(|&it| collector.of_variable(it)).collect();
    Some((*values.iter().min()?, *values.iter().max()?))
}
