//! Follows small numbers: a limit that a constructor sets, a step that callers pass, a short loop.
//!
//! A model can compare a code with a constant, and no more. So where C computes with one, there is
//! a case for each of its **likely** values. Those need not be all, as a last case takes the rest.

use std::collections::BTreeSet;

use crate::base::graph::{Graph, Map, Set};
use crate::c::program::range::ValueRange;
use crate::c::program::statement::{Action, Block, Statement, one_of};
use crate::c::program::types::Width;
use crate::c::program::value::{Comparison, Operator, Value};
use crate::c::program::{Home, Program, VariableId};
use crate::c::sketch::Sketch;
use crate::model::source::Span;

const MOST_VALUES: usize = 8;
const MOST_ROUNDS: i128 = 32;

/// A step by an unknown amount is followed if it has at most so many values.
const MOST_AMOUNTS: i128 = 1 << 16;

#[derive(Clone, Default, PartialEq)]
struct Likely {
    values: BTreeSet<i128>,
    /// Whether it may have others.
    is_open: bool,
    /// Whether they are those of a short loop's index, which is then worth stepping.
    is_index: bool,
}

struct Likelihoods<'s> {
    numeric: &'s Set<VariableId>,
    likely: Map<VariableId, Likely>,
}

/// The values of a local that begins at a constant, and is stepped up to another.
fn rounds(transfers: &[&Value], index: VariableId, bounds: &[i128]) -> Option<BTreeSet<i128>> {
    let steps: Set<i128> =
        transfers.iter().filter(|it| it.copied() == Some(index)).map(|it| it.linear().1).collect();
    let firsts: Vec<i128> = transfers.iter().filter_map(|it| it.constant()).collect();
    let (Some(&step), 1, false) =
        (steps.first(), steps.len(), firsts.is_empty() || bounds.is_empty())
    else {
        return None;
    };
    let ends = || firsts.iter().chain(bounds).copied();
    let range = ends().min()? + step.min(0)..=ends().max()? + step.max(0);
    let walk = |&first: &i128| {
        (0..).map(move |round| first + round * step).take_while(|it| range.contains(it))
    };
    (step != 0 && (range.end() - range.start()) / step.abs() <= MOST_ROUNDS + 1)
        .then(|| firsts.iter().flat_map(walk).collect())
}

fn likely(
    sketch: &Sketch,
    numeric: &Set<VariableId>,
    follows_loops: bool,
) -> Map<VariableId, Likely> {
    let (mut given, mut bounds): (Map<VariableId, Vec<Value>>, Map<VariableId, Vec<i128>>) =
        Default::default();
    sketch.each_transfer(|target, value| given.entry(target).or_default().push(value.clone()));
    sketch.program.walk(|_, statement| {
        statement.walk_values(&mut |part| {
            if let Value::Compare(_, pair) = part
                && let (Some(variable), Some(bound)) = (pair[0].copied(), pair[1].constant())
            {
                bounds.entry(variable).or_default().push(bound);
            }
        });
    });
    given.retain(|variable, _| !numeric.contains(variable));
    let reads = given.iter().flat_map(|(&target, values)| {
        values.iter().flat_map(Value::variables).map(move |it| (it, target))
    });
    let readers: Graph<VariableId> = reads.collect();
    let mut all: Map<VariableId, Likely> =
        given.keys().map(|&it| (it, Likely::default())).collect();
    let mut waiting: Set<VariableId> = given.keys().rev().copied().collect();
    while let Some(target) = waiting.pop() {
        let (mut own, transfers) =
            (all[&target].clone(), given[&target].iter().collect::<Vec<_>>());
        let bounds = bounds
            .get(&target)
            .filter(|_| follows_loops && !sketch.program.variables[target].is_shared());
        if let Some(values) = bounds.and_then(|bounds| rounds(&transfers, target, bounds)) {
            own = Likely { values, is_open: true, is_index: true };
        }
        for value in transfers.into_iter().filter(|_| !own.is_index).collect::<Vec<_>>() {
            let results: Vec<Value> = match value.variables()[..] {
                _ if value.is_condition() => vec![Value::FALSE, Value::TRUE],
                [source]
                    if all.contains_key(&source) && (source != target || value.linear().1 == 0) =>
                {
                    own.is_open |= all[&source].is_open;
                    all[&source]
                        .values
                        .iter()
                        .map(|&it| value.with(source, &Value::Constant(it)))
                        .collect()
                }
                _ => vec![value.clone()],
            };
            for result in results {
                match result
                    .constant()
                    .filter(|it| own.values.len() < MOST_VALUES || own.values.contains(it))
                {
                    Some(constant) => _ = own.values.insert(constant),
                    None => own.is_open = true,
                }
            }
        }
        if std::mem::replace(&mut all[&target], own) != all[&target] {
            waiting.extend(readers.successors(target));
        }
    }
    all
}

impl Likelihoods<'_> {
    fn is_numeric(&self, value: &Value) -> bool {
        value.copied().is_some_and(|it| self.numeric.contains(&it))
    }

    /// The variable of a value that has the fewest likely values, and is worth a case for each.
    fn pivot(&self, value: &Value) -> Option<(VariableId, &Likely)> {
        let all = value.variables().into_iter().filter_map(|it| Some((it, self.likely.get(&it)?)));
        all.filter(|(_, likely)| !likely.values.is_empty())
            .min_by_key(|(_, likely)| (likely.is_open, likely.values.len()))
    }

    fn comparison(&self, value: Value) -> Value {
        let Value::Compare(_, pair) = &value else { return value };
        let is_plain = |side: &Value| !matches!(side.linear().0, Value::Binary(..));
        let can_be_said = pair[1].constant().is_some() && is_plain(&pair[0])
            || pair.iter().all(|it| self.is_numeric(it));
        let Some((pivot, likely)) = self.pivot(&value).filter(|_| !can_be_said) else {
            return value;
        };
        let is = |constant: i128| {
            Value::Variable(pivot).compare(Comparison::Equal, Value::Constant(constant))
        };
        let case =
            |&it: &i128| is(it).and(self.comparison(value.with(pivot, &Value::Constant(it))));
        let rest = likely
            .values
            .iter()
            .fold(Value::Constant(likely.is_open.into()), |all, &it| all.and(is(it).negated()));
        likely
            .values
            .iter()
            .map(case)
            .fold(Value::FALSE, Value::or)
            .or(rest.and(value.with(pivot, &Value::LOST)))
    }

    /// Whether a model cannot give a variable this value, though it could if some code were a
    /// constant.
    fn needs_cases(&self, target: VariableId, value: &Value) -> bool {
        let (base, offset) = value.linear();
        match base {
            Value::Binary(..) => {
                self.numeric.contains(&target) || self.pivot(value).is_some_and(|it| !it.1.is_open)
            }
            Value::Variable(source) if !self.numeric.contains(source) => {
                let is_followed =
                    self.likely.get(source).is_some_and(|it| it.is_index || !it.is_open);
                self.numeric.contains(&target) || offset != 0 && is_followed
            }
            _ => false,
        }
    }

    /// Statements that give `target` a value. That may be a temporary, on its way to `meant`.
    fn assign(
        &self,
        program: &Program,
        [target, meant]: [VariableId; 2],
        value: Value,
        span: Span,
    ) -> Block {
        let plain = |value| vec![Action::Assign(target, value).at(span)];
        if !self.needs_cases(meant, &value) {
            return plain(value);
        }
        let rest =
            || self.step(program, target, &value, span).unwrap_or_else(|| plain(Value::LOST));
        let Some((pivot, likely)) = self.pivot(&value) else {
            return self
                .step(program, target, &value, span)
                .unwrap_or_else(|| plain(value.clone()));
        };
        let last = if likely.is_open { rest() } else { Block::new() };
        likely.values.iter().rfold(last, |otherwise, &constant| {
            let then = self.assign(
                program,
                [target, meant],
                value.with(pivot, &Value::Constant(constant)),
                span,
            );
            let is = Value::Variable(pivot).compare(Comparison::Equal, Value::Constant(constant));
            if otherwise.is_empty() {
                then
            } else {
                vec![Action::If(is, then, otherwise).silently_at(span)]
            }
        })
    }

    /// A step of the integer by a bounded amount, as steps by powers of two that may each be left
    /// out.
    fn step(
        &self,
        program: &Program,
        target: VariableId,
        value: &Value,
        span: Span,
    ) -> Option<Block> {
        let (Value::Binary(operator, pair, width), 0) = value.linear() else { return None };
        let (own, amount, sign) = match operator {
            Operator::Add if self.is_numeric(&pair[1]) => (&pair[1], &pair[0], 1),
            Operator::Add => (&pair[0], &pair[1], 1),
            Operator::Subtract => (&pair[0], &pair[1], -1),
            _ => return None,
        };
        let ValueRange { least, greatest } = ValueRange::by_types(program, amount);
        if greatest - least >= MOST_AMOUNTS || !self.is_numeric(own) {
            return None;
        }
        let by = |start: Value, by: i128| {
            let sum = start.shift(sign * by).computed_in(*width);
            let stepped = value.rewritten(&mut |part| {
                if matches!(part, Value::Binary(..)) { sum.clone() } else { part }
            });
            Action::Assign(target, stepped).at(span)
        };
        // A conversion may leave a gap in the range.
        let has_all = |own: &Width| own.greatest() - own.least() >= greatest - least;
        let choice = if matches!(amount.linear().0, Value::Any(own) if has_all(own)) {
            Value::Any(Width::TRUTH).truth()
        } else {
            Value::LOST
        };
        // A partial sum is converted as it is stored, so the next step converts it back.
        let is_converted = matches!(value, Value::Wrap(..))
            && width.is_signed
            && !width.includes(program.variables[target].width());
        let partial = if is_converted {
            Value::Variable(target).wrap(*width)
        } else {
            Value::Variable(target)
        };
        let steps = |mut left: i128, direction: i128| {
            let (mut block, mut weight) = (Block::new(), 1);
            while left > 0 {
                let step = by(partial.clone(), direction * weight.min(left));
                block.push(Action::If(choice.clone(), vec![step], Block::new()).silently_at(span));
                (left, weight) = (left - weight, 2 * weight);
            }
            block
        };
        // All steps go one way, so that none overflows unless the whole does.
        let nearest = 0.clamp(least, greatest);
        let mut block = vec![by(own.clone(), nearest)];
        let ways = [steps(greatest - nearest, 1), steps(nearest - least, -1)];
        block.extend(one_of(ways.into_iter().filter(|it| !it.is_empty()).collect(), &choice, span));
        Some(block)
    }
}

pub fn split(sketch: &mut Sketch, numeric: &Set<VariableId>, follows_loops: bool) {
    let cases = Likelihoods { numeric, likely: likely(sketch, numeric, follows_loops) };
    let only = |variable: &VariableId| {
        let likely = cases.likely.get(variable).filter(|it| !it.is_open && it.values.len() == 1)?;
        likely.values.first().copied()
    };
    sketch.program.expand(|program, function, mut statement, out| {
        for value in statement.values_mut() {
            *value = value.rewritten(&mut |part| match &part {
                Value::Variable(variable) => only(variable).map_or(part, Value::Constant),
                _ => cases.comparison(part),
            });
        }
        let (span, is_silent) = (statement.span, statement.is_silent);
        if let Action::Assign(target, value) = &statement.action {
            let block = cases.assign(program, [*target; 2], value.clone(), span);
            return out.extend(
                block
                    .into_iter()
                    .map(|it| Statement { is_silent: it.is_silent || is_silent, ..it }),
            );
        }
        let targets = program.receivers(function, &statement);
        for (value, target) in statement.values_mut().zip(targets) {
            if cases.needs_cases(target, value)
                && (cases.pivot(value).is_some() || numeric.contains(&target))
            {
                let own = program.variables[target].clone();
                let passed = program.add_temporary(
                    &format!("new_{}", own.name),
                    span,
                    own.of,
                    Home::Frame(function),
                );
                let value = std::mem::replace(value, Value::Variable(passed));
                out.extend(cases.assign(program, [passed, target], value, span));
            }
        }
        out.push(statement);
    });
}
