//! Which variables hold the integer, which hold codes, and what the model can say of a value.

use crate::base::graph::{Graph, Map, Set};
use crate::c::program::VariableId;
use crate::c::program::statement::{Action, Goal};
use crate::c::program::types::Sort;
use crate::c::program::value::{Cause, Value};
use crate::c::sketch::Sketch;

pub struct Roles {
    /// The counter, and the locals that it is copied from and to.
    pub numeric: Set<VariableId>,
    /// Those among them that hold the integer only as it comes back in a result.
    pub by_results: Set<VariableId>,
    /// The other variables that are worth following.
    pub codes: Set<VariableId>,
    /// The shared codes that are counted up by one, if at all, as in `errors++`.
    tallies: Set<VariableId>,
    /// Why each other variable is not known.
    causes: Map<VariableId, Cause>,
    unsigned: Set<VariableId>,
}

/// The copies among the variables that may hold the integer.
fn copies(sketch: &Sketch, barred: &Set<VariableId>) -> Graph<VariableId> {
    let may_count = |id: VariableId| {
        let variable = &sketch.program.variables[id];
        let is_local = !variable.is_shared() && matches!(variable.of.sort, Sort::Integer(_));
        sketch.counters.contains(&id) || is_local && !barred.contains(&id)
    };
    let mut copies = Graph::default();
    sketch.each_transfer(|target, value| {
        if let Some(source) =
            value.copied().filter(|&source| may_count(source) && may_count(target))
        {
            copies.add(source, target);
        }
    });
    copies
}

/// `barred` are the variables that the reader of models did not accept as the integer.
pub fn numeric(sketch: &Sketch, barred: &Set<VariableId>) -> Set<VariableId> {
    let copies = copies(sketch, barred);
    let instances = sketch.instances.iter().filter(|it| !barred.contains(*it));
    copies.reach(copies.reversed().reach(sketch.counters.iter().chain(instances).copied()))
}

/// In `return f(n - 1) + 1`, the integer goes down as an argument and comes back as the result.
/// That is worth following where the C asks about values, and all that `f` returns is so made.
fn by_results(
    sketch: &Sketch,
    numeric: &Set<VariableId>,
    barred: &Set<VariableId>,
) -> Set<VariableId> {
    let mut is_asked = false;
    sketch.program.walk(|_, it| {
        is_asked |= matches!(it.action, Action::Check(Goal::Error | Goal::Assert, _))
    });
    if !is_asked {
        return Set::default();
    }
    let (copies, mut shifted, mut computed) =
        (copies(sketch, barred), Set::default(), Set::default());
    sketch.each_transfer(|target, value| match value.linear() {
        (Value::Variable(source), offset) if offset != 0 => _ = shifted.insert(*source),
        (Value::Binary(..), _) => _ = computed.insert(target),
        _ => {}
    });
    let sources = copies.reversed();
    let counts_back = |&result: &VariableId| {
        let origins = sources.reach(sources.successors(result));
        origins.contains(&result)
            && !origins.is_disjoint(&shifted)
            && origins.is_disjoint(&computed)
    };
    let functions = sketch.program.functions.values();
    let taking = functions.filter(|it| it.parameters.iter().any(|it| numeric.contains(it)));
    &copies.reach(sources.reach(taking.map(|function| function.result).filter(counts_back)))
        - numeric
}

/// A local that only gets unknown data and is read once tells no more than `*` does.
fn informative(sketch: &Sketch) -> Set<VariableId> {
    let (mut copies, mut reads) = (Graph::default(), Map::default());
    sketch.program.walk(|_, statement| {
        if !matches!(statement.action, Action::Presume(_)) {
            statement
                .values()
                .flat_map(Value::variables)
                .for_each(|it| *reads.entry(it).or_insert(0) += 1);
        }
    });
    let mut roots: Vec<VariableId> =
        reads.into_iter().filter(|it| it.1 > 1).map(|it| it.0).collect();
    roots.extend(sketch.initial.keys().chain(&sketch.counters));
    sketch.each_transfer(|target, value| match (value, value.variables()) {
        (Value::Unknown(_), _) => {}
        (_, read) if read.is_empty() || value.is_condition() => roots.push(target),
        (_, read) => read.into_iter().for_each(|source| _ = copies.add(source, target)),
    });
    copies.reach(roots)
}

impl Roles {
    pub fn new(sketch: &Sketch, barred: &Set<VariableId>) -> Roles {
        let (mut numeric, mut codes) = (numeric(sketch, barred), informative(sketch));
        let by_results = by_results(sketch, &numeric, barred);
        numeric.extend(&by_results);
        codes.retain(|it| {
            !numeric.contains(it)
                && !sketch.instances.contains(it)
                && sketch.program.variables[*it].of.width().is_some()
        });
        let mut tallies: Set<VariableId> = sketch.initial.keys().copied().collect();
        let mut causes: Map<VariableId, Cause> =
            sketch.instances.iter().map(|&it| (it, Cause::Instance)).collect();
        let (mut copies, mut unknowns) = (Graph::default(), Vec::new());
        sketch.each_transfer(|target, value| {
            if !matches!(value.linear().1, 0 | 1) {
                tallies.swap_remove(&target);
            }
            value.walk(&mut |part| match *part {
                Value::Unknown(cause) => unknowns.push((cause, target)),
                Value::Variable(source) => _ = copies.add(source, target),
                Value::Binary(..) => unknowns.push((Cause::Lost, target)),
                _ => {}
            });
        });
        unknowns.sort_unstable();
        for (cause, first) in unknowns.into_iter().rev() {
            let reached = copies.reach_within([first], |it| {
                !causes.contains_key(it) && !codes.contains(it) && !numeric.contains(it)
            });
            causes.extend(reached.into_iter().map(|it| (it, cause)));
        }
        let unsigned = numeric
            .iter()
            .copied()
            .filter(|&it| !sketch.program.variables[it].width().is_signed)
            .collect();
        Roles { numeric, by_results, codes, tallies, causes, unsigned }
    }

    pub fn follows(&self, variable: VariableId) -> bool {
        self.numeric.contains(&variable) || self.codes.contains(&variable)
    }

    pub fn is_numeric(&self, value: &Value) -> bool {
        value.copied().is_some_and(|variable| self.numeric.contains(&variable))
    }

    /// Whether its overflow is one of the counter.
    pub fn may_overflow(&self, variable: VariableId) -> bool {
        self.numeric.contains(&variable) && !self.by_results.contains(&variable)
    }

    /// What stands for a value that the model cannot say.
    pub fn lost(&self, value: &Value) -> Value {
        let mut cause = None;
        value.walk(&mut |part| {
            cause = cause.max(match part {
                Value::Unknown(own) => Some(*own),
                Value::Variable(it) => Some(self.causes.get(it).copied().unwrap_or(Cause::Lost)),
                _ => None,
            });
        });
        // An instance is taken to keep to its usual range, but a sum with one need not.
        let is_copy =
            matches!(value, Value::Variable(_) | Value::Unknown(_)) || value.is_condition();
        Value::Unknown(cause.filter(|&it| it != Cause::Instance || is_copy).unwrap_or(Cause::Lost))
    }

    /// A value with all that the model cannot say made unknown.
    pub fn visible(&self, value: &Value) -> Value {
        value.rewritten(&mut |part| {
            let is_visible = match &part {
                Value::Variable(variable) => self.follows(*variable),
                Value::Remainder(inner, _) => self.is_numeric(inner),
                // The low bits of a number that is not negative are a remainder.
                Value::Mask(inner, bits)
                    if (bits + 1).count_ones() == 1
                        && matches!(**inner, Value::Variable(it) if self.unsigned.contains(&it)) =>
                {
                    return inner.clone().remainder(bits + 1);
                }
                Value::Mask(..) | Value::Raise(..) | Value::Binary(..) => false,
                Value::Compare(_, pair) => {
                    pair[1].constant().is_some()
                        || pair.iter().all(|side| self.is_numeric(side))
                        || pair.iter().any(Value::is_condition)
                            && !pair.iter().any(|it| self.is_numeric(it) || it.is_unknown())
                }
                _ => true,
            };
            if is_visible { part } else { self.lost(&part) }
        })
    }

    /// The same for a value that a variable is given. The integer takes no code, and a code
    /// that is no tally takes no arithmetic.
    pub fn visible_in(&self, target: VariableId, value: &Value) -> Value {
        let value = self.visible(value);
        let is_lost = match value.copied().filter(|source| self.codes.contains(source)) {
            Some(_) if self.numeric.contains(&target) => true,
            Some(source) => {
                value.linear().1 != 0 && !(source == target && self.tallies.contains(&source))
            }
            None => false,
        };
        if is_lost { Value::LOST } else { value }
    }
}
