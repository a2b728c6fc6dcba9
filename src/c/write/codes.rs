//! Keeps of each code only what some test can tell.
//!
//! Codes that are copied to each other form a class. One that is only compared with zero is a
//! bool. In any other, constants on which all tests agree are one, but for the first few.

use crate::base::graph::{Graph, Map, Set};
use crate::c::program::VariableId;
use crate::c::program::statement::walk;
use crate::c::program::value::{Comparison, Value};
use crate::c::reduce::roles::Roles;
use crate::c::reduce::slice::Slice;

const MOST_KEPT: usize = 4;

#[derive(Default)]
struct Class {
    tests: Set<(Comparison, i128)>,
    /// The first constant that was met for each outcome of the tests.
    constants: Map<Vec<bool>, i128>,
    /// Those that stand for themselves, so that traces show them as they were written.
    kept: Set<i128>,
}

pub struct Codes {
    classes: Vec<Class>,
    class_of: Map<VariableId, usize>,
}

impl Codes {
    pub fn new(roles: &Roles, slice: &Slice) -> Codes {
        let (mut copies, mut tests) = (Graph::default(), Vec::new());
        let mut transfer = |target: VariableId, value: &Value| match *value {
            Value::Variable(source) if !roles.numeric.contains(&source) => {
                copies.add(source, target);
                copies.add(target, source);
            }
            _ => {}
        };
        for procedure in slice.procedures.values() {
            walk(&procedure.body, &mut |statement| {
                let values: Vec<&Value> = statement.values().collect();
                match (statement.callee().map(|it| &slice.procedures[&it]), statement.assigned()) {
                    (Some(callee), assigned) => {
                        callee
                            .parameters
                            .iter()
                            .zip(&values)
                            .for_each(|(&it, value)| transfer(it, value));
                        if let Some((target, result)) = assigned.zip(callee.result) {
                            transfer(target, &Value::Variable(result));
                        }
                    }
                    (None, assigned) => {
                        let target = assigned.or(procedure.result.filter(|_| statement.is_jump()));
                        target.into_iter().zip(&values).for_each(|(it, value)| transfer(it, value));
                    }
                }
                for value in values {
                    value.walk(&mut |part| {
                        if let Value::Compare(comparison, pair) = part
                            && let [Value::Variable(variable), Value::Constant(constant)] = **pair
                        {
                            tests.push((variable, (*comparison, constant)));
                        }
                    });
                }
            });
        }
        let mut codes = Codes { classes: vec![Class::default()], class_of: Map::default() };
        for (variable, test) in tests {
            if !codes.class_of.contains_key(&variable) {
                let class = codes.classes.len();
                codes.class_of.extend(copies.reach([variable]).into_iter().map(|it| (it, class)));
                codes.classes.push(Class::default());
            }
            codes.classes[codes.class_of[&variable]].tests.insert(test);
        }
        codes
    }

    /// Codes that nothing tests share the first class.
    fn class(&self, code: VariableId) -> usize {
        self.class_of.get(&code).copied().unwrap_or(0)
    }

    pub fn is_bool(&self, code: VariableId) -> bool {
        let tests = &self.classes[self.class(code)].tests;
        tests.iter().all(|test| matches!(test, (Comparison::Equal | Comparison::Unequal, 0)))
    }

    /// The constant that stands for a value.
    pub fn constant(&mut self, code: VariableId, value: i128) -> i128 {
        let class = self.class(code);
        let Class { tests, constants, kept } = &mut self.classes[class];
        let outcomes =
            tests.iter().map(|(comparison, constant)| comparison.holds(value, *constant));
        let first = *constants.entry(outcomes.collect()).or_insert(value);
        if kept.len() < MOST_KEPT {
            kept.insert(value);
        }
        if kept.contains(&value) { value } else { first }
    }

    /// The values at which the outcome of some test may change from that of the value below.
    pub fn cuts(&self, code: VariableId) -> Vec<i128> {
        let tests = &self.classes[self.class(code)].tests;
        let changes = |cut: &i128| {
            tests.iter().any(|(it, other)| it.holds(cut - 1, *other) != it.holds(*cut, *other))
        };
        let mut cuts: Vec<i128> =
            tests.iter().flat_map(|test| [test.1, test.1 + 1]).filter(changes).collect();
        cuts.sort_unstable();
        cuts.dedup();
        cuts
    }
}
