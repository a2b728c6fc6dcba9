//! Whether each round of a cycle goes down a structure that it was handed, as a destructor does.

use super::tangle::Tangle;
use crate::base::graph::Map;
use crate::c::analysis::Analysis;
use crate::c::analysis::direct::Link;
use crate::c::program::VariableId;
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Argument, Statement, any, walk};
use crate::c::program::value::Value;

/// The variables that hold a pointer or a part of it, each with whether that may be a part.
type Derived = Map<VariableId, bool>;

/// Whether a value comes from one of the variables, and if so whether through a pointer.
fn derived(value: &Value, known: &Derived) -> Option<bool> {
    let within = |object: &Object| match object.outward().last()? {
        Object::Variable(variable) => known.get(variable).copied(),
        outermost => derived(outermost.pointer()?, known),
    };
    match value {
        Value::Variable(variable) => known.get(variable).copied(),
        Value::Read(object) => within(object).map(|is_part| is_part || object.pointer().is_some()),
        Value::Address(object) => within(object),
        _ => value.operands().first().and_then(|operand| derived(operand, known)),
    }
}

/// Which parameters of the callee come from some of the caller's.
fn across(analysis: &Analysis, link: &Link, mut known: Derived) -> Derived {
    let program = &analysis.program;
    let is_data = |it: VariableId| {
        program.variables[it].of.target().is_some_and(|it| it.integer().is_none())
            || program.variables[it].of.record().is_some()
    };
    let mut before = Derived::default();
    while before != known {
        before = known.clone();
        walk(program.body(link.caller), &mut |statement| {
            let is_part = match &statement.action {
                Action::Assign(_, value) => derived(value, &known),
                // A function such as `first_child(node)` gives a part of its first argument.
                Action::Call(call) if !analysis.allocations.calls.contains_key(&call.id) => {
                    let of = call.result.map(|it| &program.variables[it].of.sort);
                    let mut arguments = call.arguments.iter().enumerate();
                    arguments
                        .any(|(index, it)| {
                            (index == 0 || Some(&it.of.sort) == of)
                                && derived(&it.value, &known).is_some()
                        })
                        .then_some(true)
                }
                _ => None,
            };
            if let Some((target, is_part)) = statement
                .assigned()
                .filter(|&it| is_data(it) && !program.variables[it].is_shared())
                .zip(is_part)
            {
                *known.entry(target).or_default() |= is_part;
            }
        });
    }
    let passed = program.functions[link.callee].parameters.iter().zip(&link.call.arguments);
    passed
        .filter(|it| is_data(*it.0))
        .filter_map(|(&parameter, it)| Some((parameter, derived(&it.value, &known)?)))
        .collect()
}

pub fn follows_data(analysis: &Analysis, cycle: &Tangle) -> bool {
    analysis.program.functions[cycle.first()].parameters.iter().any(|&first| {
        let start: Derived = [(first, false)].into_iter().collect();
        cycle.links.iter().fold(start, |known, link| across(analysis, link, known)).get(&first)
            == Some(&true)
    })
}

/// Whether a function calls itself with a fixed value in place of what it was handed, as in
/// `compare(null(), b)`. That mostly turns a special case into a plain one, and happens once.
pub fn starts_over(analysis: &Analysis, cycle: &Tangle) -> bool {
    let ([link], program) = (&cycle.links[..], &analysis.program) else { return false };
    let is_fixed = |argument: &Argument| {
        let is_made = |statement: &Statement| {
            statement.call().is_some_and(|it| {
                it.arguments.is_empty()
                    && it.result.is_some_and(|it| {
                        program.variables[it].is_temporary && argument.value.variables() == [it]
                    })
            })
        };
        argument.of.record().is_some() && any(program.body(link.caller), is_made)
    };
    link.call.arguments.iter().any(is_fixed)
}
