//! Gives each bit that is tested, as in `flags & STRICT`, a variable of its own.

use crate::base::graph::{Graph, Map, Set};
use crate::c::program::VariableId;
use crate::c::program::statement::{Action, Argument};
use crate::c::program::types::Sort;
use crate::c::program::value::{Comparison, Value};
use crate::c::sketch::Sketch;

/// A test of more bits than this is rarely one of flags.
const MOST_BITS: u32 = 4;

type Shadows = Map<VariableId, Map<u32, VariableId>>;

fn bits(mask: i128) -> impl Iterator<Item = u32> {
    (0..64).filter(move |bit| mask >> bit & 1 == 1)
}

/// For `value & mask == wanted` and its negation: the value, the mask and what is wanted.
fn test(condition: &Value) -> Option<(Comparison, &Value, i128, i128)> {
    let Value::Compare(comparison @ (Comparison::Equal | Comparison::Unequal), pair) = condition
    else {
        return None;
    };
    match &**pair {
        [Value::Mask(value, mask), Value::Constant(wanted)]
            if mask.count_ones() <= MOST_BITS && wanted & !mask == 0 =>
        {
            Some((*comparison, value, *mask, *wanted))
        }
        _ => None,
    }
}

/// The variable whose bits a value keeps in their places.
fn base(value: &Value) -> Option<VariableId> {
    match value {
        Value::Variable(variable) => Some(*variable),
        Value::Mask(inner, _) | Value::Raise(inner, _) | Value::Wrap(inner, _) => base(inner),
        _ => None,
    }
}

/// Whether a bit of a value is set, in two's complement.
fn bit_of(value: &Value, bit: u32, shadows: &Shadows) -> Value {
    let own = |constant: i128| Value::Constant(constant >> bit & 1);
    match value {
        Value::Constant(constant) => own(*constant),
        Value::Variable(variable) => match shadows.get(variable).and_then(|it| it.get(&bit)) {
            Some(&shadow) => Value::Variable(shadow).truth(),
            None => Value::LOST,
        },
        Value::Mask(inner, mask) => own(*mask).and(bit_of(inner, bit, shadows)),
        Value::Raise(inner, raised) => own(*raised).or(bit_of(inner, bit, shadows)),
        Value::Wrap(inner, width) if bit < width.bits => bit_of(inner, bit, shadows),
        Value::Unknown(_) => value.clone(),
        _ => Value::LOST,
    }
}

fn add_shadows(sketch: &mut Sketch, numeric: &Set<VariableId>) -> Shadows {
    let (mut sources, mut tested) = (Graph::default(), Set::default());
    sketch.each_transfer(|target, value| {
        base(value).into_iter().for_each(|it| _ = sources.add(target, it))
    });
    let program = &mut sketch.program;
    program.walk(|_, statement| {
        for value in statement.values() {
            value.walk(&mut |part| {
                tested.extend(test(part).and_then(|it| Some((base(it.1)?, it.2))))
            });
        }
    });
    let mut shadows = Shadows::default();
    for (variable, mask) in tested {
        for id in sources.reach([variable]) {
            let variable = &program.variables[id];
            let is_result =
                variable.function().is_some_and(|it| program.functions[it].result == id);
            if is_result || numeric.contains(&id) {
                continue;
            }
            let (name, span, home) = (variable.name.clone(), variable.span, variable.home);
            for bit in bits(mask) {
                shadows.entry(id).or_default().entry(bit).or_insert_with(|| {
                    program.add_variable(&format!("{name}_bit{bit}"), span, Sort::Bool.into(), home)
                });
            }
        }
    }
    shadows
}

pub fn split(sketch: &mut Sketch, numeric: &Set<VariableId>) {
    let shadows = add_shadows(sketch, numeric);
    let of = |variable: VariableId| {
        shadows.get(&variable).into_iter().flatten().map(|(&bit, &it)| (bit, it))
    };
    for &variable in shadows.keys() {
        let first = sketch.initial.get(&variable).cloned();
        for (bit, shadow) in of(variable) {
            sketch
                .initial
                .extend(first.as_ref().map(|value| (shadow, bit_of(value, bit, &shadows))));
        }
    }
    let mut by_shadows = |value: Value| {
        let Some((comparison, tested, mask, wanted)) = test(&value) else { return value };
        if base(tested).is_some_and(|it| numeric.contains(&it)) {
            return value;
        }
        let agrees = |bit| {
            bit_of(tested, bit, &shadows)
                .compare(Comparison::Equal, Value::Constant(wanted >> bit & 1))
        };
        let is_equal = bits(mask).map(agrees).fold(Value::TRUE, Value::and);
        if comparison == Comparison::Equal { is_equal } else { is_equal.negated() }
    };
    sketch.program.expand(|program, _, mut statement, out| {
        statement.values_mut().for_each(|value| *value = value.rewritten(&mut by_shadows));
        let (span, mut assigned) =
            (statement.span, statement.assigned().map(|it| (it, Value::LOST)));
        match (statement.callee(), &mut statement.action) {
            (_, Action::Assign(variable, value)) => assigned = Some((*variable, value.clone())),
            (Some(callee), Action::Call(call)) => {
                let parameters = &program.functions[callee].parameters;
                call.arguments.truncate(parameters.len());
                for (index, &parameter) in parameters.iter().enumerate() {
                    for (bit, _) in of(parameter) {
                        let value = bit_of(&call.arguments[index].value, bit, &shadows);
                        call.arguments.push(Argument::new(value, Sort::Bool));
                    }
                }
            }
            _ => {}
        }
        if matches!(statement.action, Action::Declare(_)) {
            assigned = None;
        }
        out.push(statement);
        if let Some((variable, value)) = assigned {
            out.extend(of(variable).map(|(bit, it)| {
                Action::Assign(it, bit_of(&value, bit, &shadows)).silently_at(span)
            }));
        }
    });
    for function in sketch.program.functions.ids() {
        let parameters = &mut sketch.program.functions[function].parameters;
        let added: Vec<VariableId> =
            parameters.iter().flat_map(|&it| of(it)).map(|it| it.1).collect();
        parameters.extend(added);
    }
}
