//! Splits a value into cases, in each of which it is a variable plus a constant, or free.
//!
//! That is how C's types reach a model of unbounded integers: a value that wraps is one case for
//! each side of the wrap.

use crate::c::program::range::ValueRange;
use crate::c::program::types::Width;
use crate::c::program::value::{Cause, Comparison, Value};
use crate::c::program::{Program, VariableId};
use crate::c::reduce::roles::Roles;

/// A value with more cases is unknown.
const MOST_CASES: usize = 9;

#[derive(Clone, Copy, PartialEq)]
pub enum Term {
    /// A variable plus a constant.
    Shifted(VariableId, i128),
    /// Any value of its range, which makes a constant of a range of one. With a cause, it is a
    /// guess.
    Free(Option<Cause>),
}

/// The cases of a value exclude each other, and one of them holds.
#[derive(Clone)]
pub struct Case {
    /// What must hold, besides that the term lies in its range.
    when: Value,
    pub term: Term,
    pub least: i128,
    pub greatest: i128,
}

#[derive(Clone, Copy)]
pub struct Splitter<'s> {
    pub program: &'s Program,
    pub roles: &'s Roles,
}

impl Case {
    pub fn free(
        when: Value,
        ValueRange { least, greatest }: ValueRange,
        cause: Option<Cause>,
    ) -> Case {
        Case { when, term: Term::Free(cause), least, greatest }
    }

    fn constant(when: Value, value: i128) -> Case {
        Case::free(when, value.into(), None)
    }

    fn shifted(mut self, by: i128) -> Case {
        if let Term::Shifted(_, offset) = &mut self.term {
            *offset += by;
        }
        Case { least: self.least + by, greatest: self.greatest + by, ..self }
    }

    /// The part of it whose value lies between two ends.
    pub fn between(&self, least: i128, greatest: i128) -> Option<Case> {
        let (least, greatest) = (least.max(self.least), greatest.min(self.greatest));
        (least <= greatest).then(|| Case { least, greatest, ..self.clone() })
    }
}

pub fn choice(cause: Option<Cause>) -> Value {
    cause.map_or(Value::Any(Width::TRUTH).truth(), Value::Unknown)
}

/// A free choice that stands in several cases may differ between them, which makes it a guess.
fn guessed(condition: &Value) -> Value {
    condition.rewritten(&mut |part| {
        if matches!(part, Value::Any(_)) { Value::Unknown(Cause::Input) } else { part }
    })
}

/// The outcome of a comparison, if all values between two ends agree on it.
fn settled(least: i128, greatest: i128, comparison: Comparison, constant: i128) -> Option<Value> {
    let first = comparison.holds(least, constant);
    let others = [greatest, constant.clamp(least, greatest)];
    others
        .iter()
        .all(|&it| comparison.holds(it, constant) == first)
        .then_some(Value::Constant(first.into()))
}

impl Splitter<'_> {
    /// A comparison of a variable with a constant. A test that only sets zero apart says so.
    pub fn atom(&self, variable: VariableId, comparison: Comparison, constant: i128) -> Value {
        let ValueRange { least, greatest } = self.program.variables[variable].width().into();
        if let Some(outcome) = settled(least, greatest, comparison, constant) {
            return outcome;
        }
        let is_code = !self.roles.numeric.contains(&variable);
        let above_zero =
            (is_code && least == 0).then(|| settled(1, greatest, comparison, constant));
        let (comparison, constant) = match above_zero.flatten() {
            Some(Value::Constant(0)) => (Comparison::Equal, 0),
            Some(_) => (Comparison::Unequal, 0),
            _ => (comparison, constant),
        };
        Value::Variable(variable).compare(comparison, Value::Constant(constant))
    }

    pub fn within(&self, variable: VariableId, least: i128, greatest: i128) -> Value {
        self.atom(variable, Comparison::AtLeast, least).and(self.atom(
            variable,
            Comparison::AtMost,
            greatest,
        ))
    }

    /// When a case holds.
    pub fn guard(&self, case: &Case) -> Value {
        let Term::Shifted(variable, by) = case.term else { return case.when.clone() };
        case.when.clone().and(self.within(variable, case.least - by, case.greatest - by))
    }

    fn wrapped(&self, case: Case, width: Width) -> Vec<Case> {
        let ValueRange { least, greatest } = width.into();
        let turn = |value: i128| (value - least).div_euclid(width.modulus());
        let (first, last) = (turn(case.least), turn(case.greatest));
        let piece = |turn: i128| {
            let by = turn * width.modulus();
            Some(case.between(least + by, greatest + by)?.shifted(-by))
        };
        match case.term {
            Term::Free(cause) if first != last => {
                let is_full = case.greatest - case.least >= greatest - least;
                vec![Case::free(
                    case.when,
                    width.into(),
                    cause.or((!is_full).then_some(Cause::Lost)),
                )]
            }
            _ if last - first < 3 => (first..=last).filter_map(piece).collect(),
            _ => {
                let outside =
                    [case.between(i128::MIN, least - 1), case.between(greatest + 1, i128::MAX)];
                let lost = outside
                    .iter()
                    .flatten()
                    .map(|it| Case::free(self.guard(it), width.into(), Some(Cause::Lost)));
                piece(0).into_iter().chain(lost).collect()
            }
        }
    }

    /// Adds to `overflows` the condition that some cases leave a signed type.
    fn note_overflow(&self, cases: &[Case], width: Width, overflows: &mut Value) {
        for case in cases {
            if matches!(case.term, Term::Shifted(it, _) if self.roles.may_overflow(it)) {
                let sides = [
                    case.between(i128::MIN, width.least() - 1),
                    case.between(width.greatest() + 1, i128::MAX),
                ];
                *overflows = sides
                    .iter()
                    .flatten()
                    .fold(overflows.clone(), |all, it| all.or(self.guard(it)));
            }
        }
    }

    /// `None` if nothing is known of the value.
    pub fn cases(&self, value: &Value, overflows: &mut Value) -> Option<Vec<Case>> {
        let cases = match value {
            Value::Constant(constant) => vec![Case::constant(Value::TRUE, *constant)],
            Value::Any(width) => vec![Case::free(Value::TRUE, (*width).into(), None)],
            Value::Variable(variable) => {
                let ValueRange { least, greatest } =
                    self.program.variables[*variable].width().into();
                vec![Case { when: Value::TRUE, term: Term::Shifted(*variable, 0), least, greatest }]
            }
            Value::Shift(inner, by) => {
                self.cases(inner, overflows)?.into_iter().map(|case| case.shifted(*by)).collect()
            }
            Value::Wrap(inner, width) => {
                let cases = self.cases(inner, overflows)?;
                // A narrow signed type is computed in `int`, but its user would call this overflow.
                if width.is_signed && matches!(**inner, Value::Checked(..)) {
                    self.note_overflow(&cases, *width, overflows);
                }
                cases.into_iter().flat_map(|case| self.wrapped(case, *width)).collect()
            }
            // What follows an overflow is undefined, so no case needs to cover it.
            Value::Checked(inner, width) => {
                let cases = self.cases(inner, overflows)?;
                self.note_overflow(&cases, *width, overflows);
                cases
                    .iter()
                    .filter_map(|case| case.between(width.least(), width.greatest()))
                    .collect()
            }
            Value::Remainder(_, by) if *by <= MOST_CASES as i128 / 2 => {
                let case = |rest| {
                    Case::constant(
                        self.compare(value, Comparison::Equal, &Value::Constant(rest)),
                        rest,
                    )
                };
                (1 - by..*by).map(case).filter(|case| case.when != Value::FALSE).collect()
            }
            _ if value.is_condition() => {
                let holds = self.condition(value);
                vec![Case::constant(holds.clone(), 1), Case::constant(holds.negated(), 0)]
            }
            _ => return None,
        };
        (1..=MOST_CASES).contains(&cases.len()).then_some(cases)
    }

    fn compare_cases(&self, a: &Case, comparison: Comparison, b: &Case) -> Value {
        if let Some(outcome) = settled(a.least - b.greatest, a.greatest - b.least, comparison, 0) {
            return outcome;
        }
        match (a.term, b.term) {
            (Term::Shifted(variable, by), _) if b.least == b.greatest => {
                self.atom(variable, comparison, b.least - by)
            }
            (_, Term::Shifted(..)) if a.least == a.greatest => {
                self.compare_cases(b, comparison.mirrored(), a)
            }
            (Term::Shifted(a, own), Term::Shifted(b, other)) if a == b => {
                Value::Constant(comparison.holds(own, other).into())
            }
            (Term::Shifted(a, own), Term::Shifted(b, other))
                if self.roles.numeric.contains(&a) && self.roles.numeric.contains(&b) =>
            {
                Value::Variable(a).compare(comparison, Value::Variable(b).shift(other - own))
            }
            (Term::Free(cause), _) if b.least == b.greatest => choice(cause),
            _ => Value::LOST,
        }
    }

    fn compare(&self, a: &Value, comparison: Comparison, b: &Value) -> Value {
        let cases = |value: &Value| self.cases(value, &mut Value::FALSE.clone());
        let all = |cases: Vec<Case>, test: &dyn Fn(&Case) -> Value| match &cases[..] {
            [only] => test(only),
            _ => cases
                .iter()
                .map(|case| guessed(&self.guard(case)).and(test(case)))
                .fold(Value::FALSE, Value::or),
        };
        if let Value::Remainder(inner, by) = a {
            let test = |case: &Case| match (case.term, b.constant()) {
                (Term::Shifted(variable, 0), Some(constant)) => {
                    let least = if case.least < 0 { 1 - by } else { 0 };
                    settled(least, by - 1, comparison, constant).unwrap_or_else(|| {
                        Value::Variable(variable).remainder(*by).compare(comparison, b.clone())
                    })
                }
                _ => Value::LOST,
            };
            return cases(inner).map_or(Value::LOST, |cases| all(cases, &test));
        }
        let Some((left, right)) = cases(a).zip(cases(b)) else { return Value::LOST };
        all(left, &|a| all(right.clone(), &|b| self.compare_cases(a, comparison, b)))
    }

    /// The same condition, made of comparisons that the model has.
    pub fn condition(&self, value: &Value) -> Value {
        match value {
            Value::Constant(_) | Value::Unknown(_) => value.clone().truth(),
            Value::Not(inner) => self.condition(inner).negated(),
            Value::And(pair) => self.condition(&pair[0]).and(self.condition(&pair[1])),
            Value::Or(pair) => self.condition(&pair[0]).or(self.condition(&pair[1])),
            Value::Compare(comparison, pair) => self.compare(&pair[0], *comparison, &pair[1]),
            _ => self.compare(value, Comparison::Unequal, &Value::FALSE),
        }
    }
}
