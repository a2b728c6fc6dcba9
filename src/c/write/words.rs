//! The model's names and expressions.

use std::hash::Hash;

use super::codes::Codes;
use crate::base::graph::{Map, Set};
use crate::c::program::value::{Comparison, Value};
use crate::c::program::{Program, VariableId};
use crate::c::reduce::roles::Roles;

/// The words of the language of models that C lets be names.
const RESERVED: [&str; 17] = [
    "assume", "assert", "bool", "true", "false", "proc", "counter", "error", "stack", "machine",
    "grammar", "start", "push", "pop", "cover", "reach", "inline",
];

/// Hands out names that differ from each other.
#[derive(Default)]
pub struct Namer(Set<String>);

impl Namer {
    pub fn fresh(&mut self, wanted: &str) -> String {
        let wanted = &*wanted.replace(|it: char| !it.is_alphanumeric(), "_");
        let wanted = if wanted.is_empty() || RESERVED.contains(&wanted) {
            format!("{wanted}_")
        } else {
            wanted.into()
        };
        let name = match self.0.contains(&wanted) {
            true => (2..).map(|count| format!("{wanted}_{count}")).find(|it| !self.0.contains(it)),
            false => Some(wanted),
        };
        let name = name.unwrap_or_default();
        self.0.insert(name.clone());
        name
    }

    /// Names that differ from those so far, and that later calls may use again.
    pub fn name_locals<'n, K: Hash + Eq>(
        &mut self,
        wanted: impl Iterator<Item = (K, &'n str)>,
    ) -> Map<K, String> {
        let (taken, names) = (self.0.len(), self.name_all(wanted));
        self.0.truncate(taken);
        names
    }

    pub fn name_all<'n, K: Hash + Eq>(
        &mut self,
        wanted: impl Iterator<Item = (K, &'n str)>,
    ) -> Map<K, String> {
        wanted.map(|(key, name)| (key, self.fresh(name))).collect()
    }
}

pub struct Words<'w> {
    pub program: &'w Program,
    pub roles: &'w Roles,
    pub codes: Codes,
    /// Those of the globals, and of the procedure at hand.
    pub names: Map<VariableId, String>,
}

/// A name plus a constant.
fn sum(name: &str, by: i128) -> String {
    match by {
        0 => name.into(),
        1.. => format!("{name} + {by}"),
        _ => format!("{name} - {}", -by),
    }
}

fn linear(value: &Value) -> Option<(VariableId, i128)> {
    match value {
        Value::Variable(variable) => Some((*variable, 0)),
        Value::Shift(inner, by) => Some((linear(inner)?.0, *by)),
        _ => None,
    }
}

impl Words<'_> {
    pub fn is_bool(&self, variable: VariableId) -> bool {
        !self.roles.numeric.contains(&variable) && self.codes.is_bool(variable)
    }

    pub fn declaration(&self, variable: VariableId) -> String {
        format!("{} {}", self.type_of(variable), self.names[&variable])
    }

    pub fn type_of(&self, variable: VariableId) -> &'static str {
        if self.is_bool(variable) { "bool" } else { "int" }
    }

    fn number(&self, value: &Value) -> Option<String> {
        match value {
            Value::Constant(constant) => Some(constant.to_string()),
            Value::Remainder(inner, by) => Some(format!("{} % {by}", self.number(inner)?)),
            _ => linear(value).map(|(variable, by)| sum(&self.names[&variable], by)),
        }
    }

    fn comparison(&self, comparison: Comparison, [a, b]: &[Value; 2]) -> String {
        match (a, self.number(a).zip(self.number(b))) {
            (Value::Variable(it), Some((name, _))) if self.is_bool(*it) => {
                if comparison == Comparison::Equal { format!("!{name}") } else { name }
            }
            (_, Some((a, b))) => format!("{a} {} {b}", comparison.symbol()),
            (_, None) => "*".into(),
        }
    }

    /// A condition, or its negation. It gets brackets if it is a `||` within a `&&`.
    fn nested(&self, value: &Value, holds: bool, within_and: bool) -> String {
        match value {
            Value::Constant(constant) => ((*constant != 0) == holds).to_string(),
            Value::Compare(comparison, pair) => {
                self.comparison(if holds { *comparison } else { comparison.negated() }, pair)
            }
            Value::Not(inner) => self.nested(inner, !holds, within_and),
            Value::And(pair) | Value::Or(pair) => {
                let is_and = matches!(value, Value::And(_)) == holds;
                let [a, b] = [0, 1].map(|side| self.nested(&pair[side], holds, is_and));
                match (is_and, within_and) {
                    (true, _) => a + " && " + &b,
                    (false, false) => a + " || " + &b,
                    (false, true) => format!("({a} || {b})"),
                }
            }
            _ => "*".into(),
        }
    }

    pub fn condition(&self, value: &Value) -> String {
        self.nested(value, true, false)
    }

    /// The code for a value of the integer: one constant for each stretch between two cuts.
    fn classify(&mut self, code: VariableId, source: VariableId, by: i128) -> String {
        let (name, cuts) = (self.names[&source].clone(), self.codes.cuts(code));
        if self.is_bool(code) {
            return format!("{name} != {}", -by);
        }
        let stretch = |cut: &i128| {
            format!("{name} < {} ? {} : ", cut - by, self.codes.constant(code, cut - 1))
        };
        let below: String = cuts.iter().map(stretch).collect();
        format!("{below}{}", self.codes.constant(code, cuts.last().copied().unwrap_or(0)))
    }

    /// A value as `target` takes it.
    pub fn term(&mut self, target: VariableId, value: &Value) -> String {
        let is_code = !self.roles.numeric.contains(&target);
        match (value, linear(value)) {
            (_, Some((source, by))) if is_code && self.roles.numeric.contains(&source) => {
                self.classify(target, source, by)
            }
            (_, Some((source, by))) => sum(&self.names[&source], by),
            _ if self.is_bool(target) => self.condition(value),
            (Value::Constant(constant), _) if is_code => {
                self.codes.constant(target, *constant).to_string()
            }
            (Value::Constant(constant), _) => constant.to_string(),
            _ if value.is_condition() => {
                let [yes, no] = [1, 0].map(|constant| self.codes.constant(target, constant));
                format!("{} ? {yes} : {no}", self.condition(value))
            }
            _ => "*".into(),
        }
    }

    pub fn assignment(&mut self, target: VariableId, value: &Value) -> String {
        let name = self.names[&target].clone();
        match linear(value) {
            Some((source, by)) if source == target && by > 0 => format!("{name} += {by};"),
            Some((source, by)) if source == target && by < 0 => format!("{name} -= {};", -by),
            _ => format!("{name} = {};", self.term(target, value)),
        }
    }
}
