//! Which variables hold the integer, which hold codes, and what the model can say of a value.

use super::Reduced;
use crate::read::c::program::VariableId;
use crate::read::c::program::graph::{Graph, Map, Set};
use crate::read::c::program::types::Kind;
use crate::read::c::program::value::Value;

#[derive(Clone)]
pub struct Roles {
    /// The counter, and the locals that it is copied from and to.
    pub numeric: Set<VariableId>,
    /// The other variables that are worth following.
    pub codes: Set<VariableId>,
    /// The shared codes that are counted up by one, if at all, as in `errors++`.
    tallies: Set<VariableId>,
}

/// `barred` are the variables that the reader of models did not accept as the integer.
fn numeric(
    reduced: &Reduced,
    transfers: &[(VariableId, Value)],
    barred: &Set<VariableId>,
) -> Set<VariableId> {
    let (program, mut copies, mut shifted) = (&reduced.program, Graph::default(), Set::default());
    let may_count = |id: VariableId| {
        let variable = &program.variables[id];
        let is_local = !variable.is_shared() && matches!(variable.of.kind, Kind::Integer(_));
        reduced.counters.contains(&id)
            || is_local && reduced.tracked.contains(&id) && !barred.contains(&id)
    };
    for (target, value) in transfers {
        if let Some(source) =
            value.copied().filter(|&source| may_count(source) && may_count(*target))
        {
            copies.add(source, *target);
            if value.offset() != 0 {
                shifted.insert(source);
            }
        }
    }
    let sources = copies.reversed();
    let around = |roots: Set<VariableId>| copies.reach(sources.reach(roots));
    let mut numeric = around(reduced.counters.clone());
    // In `return f(n - 1) + 1`, the integer goes down as an argument and comes back as the result.
    let counts_back = |result: VariableId| {
        let origins = sources.reach(sources.successors(&result));
        origins.contains(&result) && origins.iter().any(|origin| shifted.contains(origin))
    };
    let taking =
        program.functions.values().filter(|it| it.parameters.iter().any(|it| numeric.contains(it)));
    let results =
        taking.map(|function| function.result).filter(|&result| counts_back(result)).collect();
    numeric.extend(around(results));
    numeric
}

/// A local that only gets unknown data and is read once tells no more than `*` does.
fn informative(reduced: &Reduced, transfers: &[(VariableId, Value)]) -> Set<VariableId> {
    let (mut copies, mut reads) = (Graph::default(), Map::default());
    reduced.program.walk(|_, statement| {
        for variable in statement.values().into_iter().flat_map(Value::variables) {
            *reads.entry(variable).or_insert(0) += 1;
        }
    });
    let mut roots: Vec<VariableId> =
        reads.into_iter().filter(|it| it.1 > 1).map(|it| it.0).collect();
    roots.extend(reduced.initial.keys().chain(&reduced.counters));
    let is_followed =
        |it: &VariableId| reduced.tracked.contains(it) || reduced.counters.contains(it);
    for (target, value) in transfers.iter().filter(|it| is_followed(&it.0)) {
        match (value, value.variables()) {
            (Value::Unknown, _) => {}
            (_, read) if read.is_empty() || value.is_condition() => roots.push(*target),
            (_, read) => read.into_iter().for_each(|source| copies.add(source, *target)),
        }
    }
    copies.reach(roots.into_iter().filter(is_followed))
}

impl Roles {
    pub fn new(reduced: &Reduced, barred: &Set<VariableId>) -> Roles {
        let transfers = reduced.program.all_transfers();
        let (numeric, mut codes) =
            (numeric(reduced, &transfers, barred), informative(reduced, &transfers));
        codes.retain(|variable| !numeric.contains(variable));
        let mut tallies: Set<VariableId> = reduced.initial.keys().copied().collect();
        for (target, _) in transfers.iter().filter(|(_, value)| !matches!(value.offset(), 0 | 1)) {
            tallies.swap_remove(target);
        }
        Roles { numeric, codes, tallies }
    }

    pub fn follows(&self, variable: VariableId) -> bool {
        self.numeric.contains(&variable) || self.codes.contains(&variable)
    }

    pub fn is_numeric(&self, value: &Value) -> bool {
        value.copied().is_some_and(|variable| self.numeric.contains(&variable))
    }

    /// A value with all that the model cannot say made unknown.
    pub fn visible(&self, value: &Value) -> Value {
        value.rewritten(&mut |part| {
            let is_visible = match &part {
                Value::Variable(variable) => self.follows(*variable),
                Value::Remainder(inner, _) => self.is_numeric(inner),
                Value::Mask(..) | Value::Raise(..) => false,
                Value::Compare(_, pair) => {
                    pair[1].constant().is_some()
                        || pair.iter().all(|side| self.is_numeric(side))
                        || pair.iter().any(Value::is_condition)
                            && !pair.iter().any(|it| self.is_numeric(it))
                }
                _ => true,
            };
            if is_visible { part } else { Value::Unknown }
        })
    }

    /// The same for a value that a variable is given. The integer takes no code, and a code
    /// that is no tally takes no arithmetic.
    pub fn visible_in(&self, target: VariableId, value: &Value) -> Value {
        let value = self.visible(value);
        let is_lost = match value.copied().filter(|source| self.codes.contains(source)) {
            Some(_) if self.numeric.contains(&target) => true,
            Some(source) => {
                value.offset() != 0 && !(source == target && self.tallies.contains(&source))
            }
            None => false,
        };
        if is_lost { Value::Unknown } else { value }
    }
}
