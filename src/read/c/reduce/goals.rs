//! Adds the locations that the flags ask for.

use super::counter::Counter;
use super::{Doubts, names};
use crate::read::c::problem::{Doubt, Failure, Problem};
use crate::read::c::program::graph::{Graph, Map, Set};
use crate::read::c::program::statement::{Action, Goal, expand};
use crate::read::c::program::value::{Relation, Value};
use crate::read::c::program::{FunctionId, Home, Program, VariableId};
use crate::read::c::request::{Balanced, CProgram};

fn constant(program: &Program, written: &str) -> Option<i128> {
    let (sign, word) = written.strip_prefix('-').map_or((1, written), |word| (-1, word));
    let size = match (word, word.strip_prefix("0x")) {
        ("NULL" | "false", _) => 0,
        ("true", _) => 1,
        (_, Some(digits)) => i128::from_str_radix(digits, 16).ok()?,
        _ if word.starts_with('0') => i128::from_str_radix(word, 8).ok()?,
        _ => word.parse().ok().or_else(|| *program.constants.get(word)?)?,
    };
    Some(sign * size)
}

/// For which values of its result a function must be balanced.
fn results(
    program: &Program,
    function: FunctionId,
    asked: &Balanced,
    result: VariableId,
) -> Result<Value, Failure> {
    let Some((relation, written)) = &asked.results else { return Ok(Value::TRUE) };
    if let Some(subject) = &asked.subject {
        return Err(Problem::NoResult(subject.clone()).into());
    }
    let (name, span) = (asked.function.clone(), program.functions[function].span);
    let of = &program.variables[result].of;
    let width = of.width().ok_or_else(|| Problem::NoResult(name.clone()).at(span))?;
    let mut bound =
        constant(program, written).ok_or_else(|| Problem::NoConstant(written.clone()))?;
    // As in C, `result == -1` finds the greatest value of an unsigned type.
    if !width.is_signed
        && width.bits >= 32
        && bound < 0
        && matches!(relation, Relation::Equal | Relation::Unequal)
    {
        bound = width.wrap(bound);
    }
    let ends = [width.least(), width.greatest(), bound.clamp(width.least(), width.greatest())];
    if !ends.iter().any(|&end| relation.holds(end, bound)) || of.target().is_some() && bound != 0 {
        return Err(Problem::NoSuchResult(name).at(span).into());
    }
    Ok(Value::Variable(result).compare(*relation, Value::Constant(bound)))
}

/// Saves the counter on entry, and leads each `return` to one comparison.
fn balance(
    program: &mut Program,
    counter: &Counter,
    id: FunctionId,
    asked: &[&Balanced],
) -> Result<(), Failure> {
    let function = &program.functions[id];
    let (span, end, home) = (function.span, function.end, Home::Frame(id));
    let returns = function.signature.result.clone();
    let own = function.parameters.iter().copied().find(|it| counter.variables.contains(it));
    let counted = (counter.shared(program).or(own))
        .ok_or_else(|| Problem::NothingToBalance(function.name.clone()).at(span))?;
    let before = program.add_temporary("before", span, program.variables[counted].of.clone(), home);
    let result = program.add_temporary("result", span, returns, home);
    let mut applies = Value::FALSE;
    for balanced in asked {
        applies = applies.or(results(program, id, balanced, result)?);
    }
    let (leave, mut body) = (program.labels.push("leave".into()), vec![]);
    body.push(Action::Assign(before, Value::Variable(counted)).silently_at(span));
    body.extend(program.functions[id].body.take().unwrap_or_default());
    expand(&mut body, &mut |statement, out| match statement.action {
        Action::Return(value) => {
            out.push(Action::Assign(result, value).silently_at(statement.span));
            out.push(Action::Goto(leave).at(statement.span));
        }
        _ => out.push(statement),
    });
    let is_balanced = Value::Variable(counted).compare(Relation::Equal, Value::Variable(before));
    let check = Action::Check(Goal::Balanced(id), applies.negated().or(is_balanced));
    body.extend([Action::Label(leave).at(end), check.at(span)]);
    body.push(Action::Return(Value::Variable(result)).at(end));
    program.functions[id].body = Some(body);
    Ok(())
}

/// The counter, and in frames also the parameters under which it goes round a recursion.
fn ranged(program: &Program, counter: &Counter) -> Set<VariableId> {
    let mut ranged = counter.variables.clone();
    if counter.shared(program).is_none() {
        let (mut copies, recursive) = (Graph::default(), program.calls().on_cycles());
        for (target, value) in program.all_transfers() {
            value.copied().into_iter().for_each(|source| copies.add(source, target));
        }
        let (reached, cyclic) = (copies.reach(ranged.clone()), copies.on_cycles());
        let parameters = recursive.iter().flat_map(|&it| &program.functions[it].parameters);
        ranged.extend(parameters.filter(|it| reached.contains(*it) && cyclic.contains(*it)));
    }
    ranged
}

fn check_range(program: &mut Program, counter: &Counter, (low, high): (i128, i128)) {
    let ranged = ranged(program, counter);
    let check = |value: Value| {
        let above = value.clone().compare(Relation::AtLeast, Value::Constant(low));
        Action::Check(
            Goal::Range,
            above.and(value.compare(Relation::AtMost, Value::Constant(high))),
        )
    };
    program.expand(|program, _, statement, out| {
        let (span, assigned) = (statement.span, statement.assigned());
        if let (Action::Call(call), Some(callee)) = (&statement.action, statement.callee()) {
            let passed = program.functions[callee].parameters.iter().zip(&call.arguments);
            let passed = passed.filter(|(parameter, _)| ranged.contains(*parameter));
            out.extend(passed.map(|(_, argument)| check(argument.value.clone()).at(span)));
        }
        let changed = assigned
            .filter(|it| ranged.contains(it) && !matches!(statement.action, Action::Declare(_)));
        out.push(statement);
        out.extend(changed.map(|variable| check(Value::Variable(variable)).at(span)));
    });
}

pub fn add(
    program: &mut Program,
    counter: &Counter,
    request: &CProgram,
    doubts: &mut Doubts,
) -> Result<(), Failure> {
    if let Some(range) = request.range {
        check_range(program, counter, range);
    }
    let mut asked: Map<FunctionId, Vec<&Balanced>> = Map::default();
    for balanced in &request.balanced {
        let functions = names::functions(program, &balanced.function);
        for function in functions.map_err(|_| Problem::NeverCalled(balanced.function.clone()))? {
            asked.entry(function).or_default().push(balanced);
        }
    }
    for (function, asked) in asked {
        balance(program, counter, function, &asked)?;
    }
    if let Some(most) = request.max_stack {
        for id in program.calls().on_cycles() {
            let function = &mut program.functions[id];
            if let (Some(body), false) = (&mut function.body, function.is_stand_in) {
                body.insert(
                    0,
                    Action::Check(Goal::Stack(id, most), Value::FALSE).at(function.span),
                );
            }
        }
    }
    let mut has_question = request.max_stack.is_some();
    program.walk(|_, statement| has_question |= matches!(statement.action, Action::Check(..)));
    if !has_question {
        doubts.insert(program.variables[counter.variables[0]].span, Doubt::NoQuestion);
    }
    Ok(())
}
