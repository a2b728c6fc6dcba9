//! Replaces the variables that have one value, and splits comparisons on those that have a few.

use super::counter::Counter;
use super::{Reduced, names};
use crate::read::c::problem::Problem;
use crate::read::c::program::graph::{Graph, Map};
use crate::read::c::program::statement::walk_mut;
use crate::read::c::program::value::{Relation, Value};
use crate::read::c::program::{Program, VariableId};
use crate::read::c::request::CProgram;

const MOST_VALUES: usize = 4;

/// All values that something may have, in order; `None` if there are more than a few.
type Few = Option<Vec<i128>>;

/// The variables that `--fix` names, with their values.
pub fn fixed(program: &Program, request: &CProgram) -> Result<Map<VariableId, i128>, Problem> {
    let mut fixed = Map::default();
    for (name, value) in &request.fixed {
        for variable in names::named(program, name)? {
            match program.variables[variable].of.integer() {
                Some(width) if width.holds(*value) => _ = fixed.insert(variable, *value),
                _ => {
                    return Err(Problem::DoesNotFit {
                        name: program.full_name(variable),
                        value: *value,
                    });
                }
            }
        }
    }
    Ok(fixed)
}

/// Adds values, and says whether that changed anything.
fn join(own: &mut Few, more: &Few) -> bool {
    let joined = own.as_ref().zip(more.as_ref()).map(|(own, more)| {
        let mut all = [&own[..], more].concat();
        all.sort_unstable();
        all.dedup();
        all
    });
    let joined = joined.filter(|all| all.len() <= MOST_VALUES);
    std::mem::replace(own, joined.clone()) != joined
}

/// The values of each tracked variable, wherever it is read.
fn values(reduced: &Reduced) -> Map<VariableId, Few> {
    let mut values: Map<_, Few> =
        reduced.tracked.iter().map(|&it| (it, Some(Vec::new()))).collect();
    let mut copies = Graph::default();
    let first = reduced.initial.iter().map(|(variable, value)| (*variable, value.clone()));
    for (target, value) in reduced.program.all_transfers().into_iter().chain(first) {
        let more = match value {
            Value::Variable(source) if values.contains_key(&source) => {
                copies.add(source, target);
                continue;
            }
            Value::Constant(constant) => Some(vec![constant]),
            Value::Remainder(_, 2) => Some(vec![-1, 0, 1]),
            _ if value.is_condition() => Some(vec![0, 1]),
            _ => None,
        };
        values.get_mut(&target).map(|own| join(own, &more));
    }
    let mut waiting: Vec<VariableId> = values.keys().copied().collect();
    while let Some(source) = waiting.pop() {
        let more = values[&source].clone();
        let has_grown =
            |target: &VariableId| values.get_mut(target).is_some_and(|own| join(own, &more));
        waiting.extend(copies.successors(&source).filter(has_grown));
    }
    values
}

/// A comparison of two variables, as one comparison with a constant for each value of one.
fn split(value: Value, values: &Map<VariableId, Few>) -> Value {
    let Value::Compare(relation, pair) = &value else { return value };
    let few = |side: &Value| {
        let variable = side.copied()?;
        Some((variable, values.get(&variable)?.as_ref().filter(|few| !few.is_empty())?))
    };
    let Some((variable, few)) =
        few(&pair[1]).or(few(&pair[0])).filter(|_| pair[1].constant().is_none())
    else {
        return value;
    };
    let case = |&constant: &i128| {
        let [mut a, mut b] = (**pair).clone();
        for side in [&mut a, &mut b] {
            side.substitute(|it| (it == variable).then_some(Value::Constant(constant)));
        }
        Value::Variable(variable)
            .compare(Relation::Equal, Value::Constant(constant))
            .and(a.compare(*relation, b))
    };
    few.iter().map(case).fold(Value::FALSE, Value::or)
}

fn rewrite(program: &mut Program, mut change: impl FnMut(Value) -> Value) {
    program.change_bodies(|_, _, body| {
        walk_mut(body, &mut |statement| {
            statement
                .values_mut()
                .into_iter()
                .for_each(|value| *value = value.rewritten(&mut change));
        });
    });
}

fn replace(program: &mut Program, constants: &Map<VariableId, i128>) {
    rewrite(program, |value| match value {
        Value::Variable(it) => {
            constants.get(&it).map_or(value, |&constant| Value::Constant(constant))
        }
        other => other,
    });
}

pub fn fix(
    program: &mut Program,
    counter: &Counter,
    fixed: &Map<VariableId, i128>,
) -> Result<(), Problem> {
    if let Some(&variable) = counter.variables.iter().find(|it| fixed.contains_key(*it)) {
        return Err(Problem::FixedCounter(program.full_name(variable)));
    }
    replace(program, fixed);
    Ok(())
}

pub fn propagate(reduced: &mut Reduced) {
    // The second round finds what is computed from the constants of the first.
    for _ in 0..2 {
        let only = |(variable, few): (VariableId, Few)| match few?[..] {
            [only] => Some((variable, only)),
            _ => None,
        };
        let constants = values(reduced).into_iter().filter_map(only).collect();
        replace(&mut reduced.program, &constants);
    }
    let values = values(reduced);
    rewrite(&mut reduced.program, |value| split(value, &values));
}
