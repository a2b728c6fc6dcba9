//! Models `longjmp` as a return from each frame, up to any frame that has called `setjmp`.

use super::outside::{Outside, outside_call};
use crate::model::source::Span;
use crate::read::c::library::{Known, known};
use crate::read::c::program::flow::Flow;
use crate::read::c::program::graph::{Map, Set};
use crate::read::c::program::statement::{Action, Block, Call, Statement, one_of};
use crate::read::c::program::types::Kind;
use crate::read::c::program::value::Value;
use crate::read::c::program::{FunctionId, Home, LabelId, Program, VariableId};

/// A call of `setjmp`.
struct Landing {
    node: usize,
    label: LabelId,
    /// The statements that may run after it.
    later: Set<usize>,
    /// What happens when it returns again.
    arrival: Block,
}

fn call_of<'p>(program: &'p Program, statement: &'p Statement, wanted: Known) -> Option<&'p Call> {
    let (callee, call) = outside_call(program, statement)?;
    (known(&callee.name) == Some(wanted)).then_some(call)
}

fn landings(program: &mut Program, body: &Block, jumping: VariableId) -> Vec<Landing> {
    let (flow, mut landings) = (Flow::new(body), Vec::new());
    for (node, statement) in flow.statements.iter().enumerate() {
        let Some(result) = call_of(program, statement, Known::SetJump).map(|it| it.result) else {
            continue;
        };
        let (label, later, span) =
            (program.labels.push("landed".into()), flow.after(node), statement.span);
        // A local that changes after `setjmp` has no certain value after the jump.
        let changed = later.iter().filter_map(|&node| flow.statements[node].assigned());
        let uncertain: Set<VariableId> =
            changed.filter(|&it| !program.variables[it].is_shared()).chain(result).collect();
        let mut arrival = vec![Action::Assign(jumping, Value::FALSE)];
        arrival.extend(uncertain.into_iter().map(|it| Action::Assign(it, Value::Unknown)));
        let stop = vec![Action::Stop.at(span)];
        arrival
            .extend(result.map(|it| Action::If(Value::Variable(it).truth(), Block::new(), stop)));
        arrival.push(Action::Goto(label));
        let statement =
            |(index, action): (_, Action)| Statement { is_silent: index > 0, ..action.at(span) };
        let arrival = arrival.into_iter().enumerate().map(statement).collect();
        landings.push(Landing { node, label, later, arrival });
    }
    landings
}

/// Rewrites one body. `escape` is what a jump does that no `setjmp` here takes.
fn rewrite(
    program: &mut Program,
    body: &mut Block,
    jumping: VariableId,
    may_jump: &Set<FunctionId>,
    escape: &Action,
) {
    let (landings, mut node) = (landings(program, body, jumping), 0);
    let mut replacements = Vec::new();
    for (node, statement) in Flow::new(body).statements.into_iter().enumerate() {
        let span = statement.span;
        let arrivals =
            landings.iter().filter(|it| it.later.contains(&node)).map(|it| it.arrival.clone());
        let unwind = || {
            one_of(arrivals.chain([vec![escape.clone().at(span)]]).collect(), &Value::Unknown, span)
        };
        replacements.push(if let Some(landing) = landings.iter().find(|it| it.node == node) {
            let first = statement.assigned().map(|it| Action::Assign(it, Value::FALSE));
            Some(
                first
                    .into_iter()
                    .chain([Action::Label(landing.label)])
                    .map(|it| it.at(span))
                    .collect(),
            )
        } else if call_of(program, statement, Known::LongJump).is_some() {
            Some([vec![Action::Assign(jumping, Value::TRUE).at(span)], unwind()].concat())
        } else if statement.callee().is_some_and(|callee| may_jump.contains(&callee)) {
            let test = Action::If(Value::Variable(jumping).truth(), unwind(), Block::new());
            Some(vec![statement.clone(), test.silently_at(span)])
        } else {
            None
        });
    }
    replace(body, &mut replacements, &mut node);
}

/// Replaces statements by their numbers in a walk.
fn replace(block: &mut Block, replacements: &mut [Option<Block>], node: &mut usize) {
    for mut statement in std::mem::take(block) {
        let replacement = replacements[*node].take();
        *node += 1;
        statement.blocks_mut().into_iter().for_each(|inner| replace(inner, replacements, node));
        block.extend(replacement.unwrap_or_else(|| vec![statement]));
    }
}

/// Returns what that assumes.
pub fn unwind(
    program: &mut Program,
    main: FunctionId,
    outside: &Outside,
    initial: &mut Map<VariableId, Value>,
) -> Option<String> {
    let (mut jumpers, mut has_landing, mut outside_jumps) = (Vec::new(), false, false);
    program.walk(|function, statement| {
        if call_of(program, statement, Known::LongJump).is_some() {
            jumpers.push(function);
        }
        if let Some(call) = call_of(program, statement, Known::SetJump) {
            let is_private = |buffer: &Value| {
                matches!(buffer, Value::Address(it) if !program.variables[*it].is_public
                    && matches!(program.variables[*it].home, Home::Global(_)))
            };
            has_landing = true;
            outside_jumps |= !call.arguments.first().is_some_and(|it| is_private(&it.value));
        }
    });
    // Without a `longjmp` of its own, the program expects one from outside.
    outside_jumps |= has_landing && jumpers.is_empty();
    if jumpers.is_empty() && !has_landing {
        return None;
    }
    let jumping =
        program.add_temporary("jumping", Span::default(), Kind::Bool.into(), Home::Global(None));
    initial.insert(jumping, Value::FALSE);
    if outside_jumps {
        jumpers.push(outside.stand_in);
    }
    let may_jump = program.calls().reversed().reach(jumpers);
    program.change_bodies(|program, function, body| {
        // A jump out of an entry ends in the caller, who may call again.
        let escape = match (function == main, has_landing || !program.functions[main].is_stand_in) {
            (true, true) => Action::Stop,
            (true, false) => Action::Assign(jumping, Value::FALSE),
            (false, _) => Action::Return(Value::Unknown),
        };
        rewrite(program, body, jumping, &may_jump, &escape);
        if function == outside.stand_in && outside_jumps {
            body.push(Action::Assign(jumping, Value::Unknown).at(program.functions[function].span));
        }
    });
    has_landing.then(|| "each `longjmp` returns to a `setjmp` in these files".into())
}
