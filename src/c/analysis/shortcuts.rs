//! Reads common ways to clear or copy an object as plain stores, which the later steps can follow.

use crate::base::graph::Map;
use crate::c::library::{Writes, behaviour};
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Argument, Call, Callee};
use crate::c::program::types::Type;
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, Program};

fn writes(program: &Program, call: &Call) -> Option<Writes> {
    let Callee::Function(callee) = call.callee else { return None };
    let callee = Some(&program.functions[callee]).filter(|callee| callee.is_standard)?;
    let writes = behaviour(&callee.name)?.writes;
    matches!(writes, Writes::Fills { .. } | Writes::Copies { .. }).then_some(writes)
}

/// The one call of a function that does nothing but hand its parameters to `memset` or `memcpy`.
fn forwarded(program: &Program, function: FunctionId) -> Option<Call> {
    let [first, last] = program.body(function) else { return None };
    let (call, own) = (first.call()?, &program.functions[function]);
    let is_plain = |argument: &Argument| match argument.value.uncast().linear() {
        (Value::Variable(variable), 0) => own.parameters.contains(variable),
        (value, _) => value.constant().is_some(),
    };
    let is_forwarder = matches!(last.action, Action::Return(Value::Unknown(_)))
        && !own.is_weak
        && call.arguments.iter().all(is_plain);
    writes(program, call).filter(|_| is_forwarder).map(|_| call.clone())
}

fn is_first_element(object: &Object) -> bool {
    matches!(object, Object::Element(_, at) if **at == Value::FALSE)
}

/// What a pointer points to, if `size` measures just that.
fn whole(program: &Program, pointer: &Argument, size: &Argument) -> Option<Object> {
    let measured = size.measures.as_ref()?;
    let (mut value, mut of): (_, &Type) = (&pointer.value, &pointer.of);
    while of.target()?.sort != measured.sort {
        match value {
            Value::Cast(cast) => (value, of) = (&cast.0, &cast.1),
            Value::Address(first) if is_first_element(first) => {
                return first.whole().filter(|it| it.of(program).sort == measured.sort).cloned();
            }
            _ => return None,
        }
    }
    Some(Object::behind(program, value.clone(), measured.clone()))
}

fn store(program: &Program, call: &Call) -> Option<Action> {
    let argument = |index: usize| call.arguments.get(index);
    let (target, value) = match writes(program, call)? {
        Writes::Fills { byte, size } => {
            if byte.is_some_and(|byte| argument(byte).is_none_or(|it| it.value != Value::FALSE)) {
                return None;
            }
            (whole(program, argument(0)?, argument(size)?)?, Value::FALSE)
        }
        Writes::Copies { to, from } => {
            let object = |index| whole(program, argument(index)?, argument(2)?);
            (object(to)?, object(from)?.read())
        }
        _ => return None,
    };
    Some(Action::store(target, value))
}

pub fn take(program: &mut Program) {
    let forwarders: Map<FunctionId, Call> =
        program.bodies().filter_map(|(id, _)| Some((id, forwarded(program, id)?))).collect();
    program.expand(|program, _, mut statement, out| {
        let (span, forwarder) = (statement.span, statement.callee());
        let Action::Call(call) = &mut statement.action else { return out.push(statement) };
        if let Some((&forwarder, inner)) = forwarder.and_then(|it| forwarders.get_key_value(&it)) {
            let parameters = &program.functions[forwarder].parameters;
            let passed = |own: &Argument| {
                let index =
                    parameters.iter().position(|&it| Some(it) == own.value.uncast().copied());
                index.and_then(|index| call.arguments.get(index)).unwrap_or(own).clone()
            };
            if parameters.len() == call.arguments.len() {
                call.arguments = inner.arguments.iter().map(passed).collect();
                call.callee = inner.callee.clone();
            }
        }
        let Some(store) = store(program, call) else { return out.push(statement) };
        out.push(store.at(span));
        if let Some(result) = call.result {
            let start = Value::Opaque(vec![call.arguments[0].value.clone()]);
            out.push(Action::Assign(result, start).silently_at(span));
        }
    });
}
