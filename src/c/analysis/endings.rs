//! Which functions may end a run, jump away or never return, through any number of wrappers.

use super::addresses::{Addresses, Holder, holders};
use super::direct::{Calls, Host};
use super::outside::Shared;
use super::targets::is_foreign;
use crate::base::graph::{Set, closure};
use crate::c::library::{Meeting, Returns, abandons, behaviour, meeting};
use crate::c::program::flow::Flow;
use crate::c::program::statement::{Action, Statement, walk};
use crate::c::program::value::Value;
use crate::c::program::{Function, FunctionId, Home, Program, VariableId};

#[derive(Default)]
pub struct Endings {
    /// No run returns from these.
    pub never_return: Set<FunctionId>,
    /// These may end the run, jump away, or get into a loop without an exit.
    pub may_stop: Set<FunctionId>,
    /// These may be left by a jump, and the run go on elsewhere.
    pub may_jump: Set<FunctionId>,
    /// These have a loop or a recursion that may not end, or may stop.
    pub may_hang: Set<FunctionId>,
    /// These may leave their frame while the program goes on: by `longjmp`, or by ending the
    /// thread.
    pub may_abandon: Set<FunctionId>,
    /// These may see what another thread has changed, in each way.
    pub may_meet: Vec<(Meeting, Set<FunctionId>)>,
    /// These call `setjmp` themselves.
    pub landers: Set<FunctionId>,
    /// Those of them that lead to a jump to some other global buffer than theirs.
    pub passed_by: Set<FunctionId>,
    /// Whether code without a body may have a buffer of `setjmp`, and jump to it.
    pub outside_jumps: bool,
}

/// How a function without a body returns. Outside the C library, `noreturn` may be a throw.
pub fn returns(function: &Function) -> Returns {
    match behaviour(&function.name).filter(|_| function.is_standard).map(|it| it.returns) {
        Some(Returns::Plainly) | None if function.never_returns && function.is_standard => {
            Returns::Never
        }
        None if function.never_returns => Returns::Elsewhere,
        known => known.unwrap_or(Returns::Plainly),
    }
}

/// How a statement returns if it calls a function without a body.
pub fn call_returns(program: &Program, statement: &Statement) -> Option<Returns> {
    let callee = Some(&program.functions[statement.callee()?]).filter(|it| it.body.is_none())?;
    let first = statement.values().next().and_then(|it| it.constant());
    Some(match (returns(callee), first) {
        (Returns::UnlessFirst, Some(0)) => Returns::Plainly,
        (Returns::UnlessFirst, Some(_)) => Returns::Never,
        (returns, _) => returns,
    })
}

/// The globals that some functions hand to `setjmp` or to `longjmp` by name.
fn global_buffers(
    program: &Program,
    functions: impl IntoIterator<Item = FunctionId>,
    returns: Returns,
) -> Set<VariableId> {
    let mut buffers = Set::default();
    for function in functions {
        walk(program.body(function), &mut |statement| {
            if let Some(Value::Address(buffer)) = statement.values().next().map(Value::uncast)
                && call_returns(program, statement) == Some(returns)
                && statement.callee().is_some_and(|it| program.functions[it].name.ends_with("jmp"))
            {
                buffers.extend(
                    buffer
                        .cell()
                        .filter(|&it| matches!(program.variables[it].home, Home::Global(_))),
                );
            }
        });
    }
    buffers
}

impl Endings {
    pub fn new(
        program: &Program,
        addresses: &Addresses,
        calls: &Calls,
        reached: &Set<FunctionId>,
        shared: &Shared,
    ) -> Endings {
        let mut this = Endings::default();
        let (mut stoppers, mut jumpers, mut foreign_callers) = (Vec::new(), Vec::new(), Vec::new());
        let mut has_own_jump = false;
        let mut hangers: Vec<FunctionId> = calls.recursive.iter().copied().collect();
        program.walk(|function, statement| {
            match call_returns(program, statement) {
                Some(Returns::Never | Returns::UnlessFirst) => stoppers.push(function),
                Some(Returns::Elsewhere) => {
                    jumpers.push(function);
                    has_own_jump |= statement
                        .callee()
                        .is_some_and(|it| program.functions[it].name.ends_with("longjmp"));
                }
                Some(Returns::Perhaps) => hangers.push(function),
                Some(Returns::Twice) if reached.contains(&function) => {
                    let is_private = |buffer: &Holder| {
                        matches!(*buffer, Holder::Address(it) if !program.variables[it].is_public
                            && matches!(program.variables[it].home, Home::Global(_)))
                            && !shared.passed.contains(buffer)
                    };
                    let mut buffers =
                        statement.values().take(1).flat_map(|it| holders(program, it));
                    this.outside_jumps |=
                        buffers.any(|it| !matches!(it, Holder::Record(_)) && !is_private(&it));
                    this.landers.insert(function);
                }
                _ if matches!(statement.action, Action::Stop) => stoppers.push(function),
                _ => {}
            }
            if statement.callee().is_some_and(|it| is_foreign(&program.functions[it])) {
                foreign_callers.push(function);
            }
        });
        // Without a `longjmp` of its own, a program that calls `setjmp` expects one from outside.
        this.outside_jumps |= !this.landers.is_empty() && !has_own_jump;

        let mut flows = Vec::new();
        for (function, body) in program.bodies() {
            let flow = Flow::new(body);
            if !flow.traps().is_empty() {
                stoppers.push(function);
            } else if !program.functions[function].is_stand_in
                && !flow.uncertain_loops(program, |it| addresses.is_exposed(it)).is_empty()
            {
                hangers.push(function);
            }
            flows.push((function, flow));
        }
        stoppers.extend(&jumpers);
        this.may_stop = calls.leading_to(stoppers);
        this.may_hang = calls.leading_to(hangers.into_iter().chain(this.may_stop.iter().copied()));
        if this.outside_jumps {
            jumpers.extend(foreign_callers);
        }
        this.may_jump = calls.leading_to(jumpers);
        this.may_abandon = calls.leading_to(program.callers_of(abandons));
        for way in [Meeting::Lock, Meeting::Join, Meeting::Condition] {
            let callers = program.callers_of(|name| meeting(name) == Some(way));
            // The run does not go on after the handlers of `exit` or `abort`.
            let goes_on = |it: &FunctionId| calls.stand_ins.get(it) != Some(&Host::Handlers);
            let above = closure(callers, |it| calls.to(it).map(|link| link.caller).filter(goes_on));
            this.may_meet.push((way, above));
        }
        for &lander in &this.landers {
            let own = global_buffers(program, [lander], Returns::Twice);
            if !global_buffers(program, calls.graph.reach([lander]), Returns::Elsewhere)
                .is_subset(&own)
            {
                this.passed_by.insert(lander);
            }
        }

        // Each is taken never to return until a way to its end is found.
        flows.retain(|(function, _)| this.may_stop.contains(function));
        this.never_return = flows.iter().map(|(function, _)| *function).collect();
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, flows.len()) > flows.len() {
            flows.retain(|(function, flow)| {
                let ends = |it: &Statement| {
                    matches!(call_returns(program, it), Some(Returns::Never | Returns::Elsewhere))
                        || it.callee().is_some_and(|callee| this.never_return.contains(&callee))
                };
                // A jump from any callee may land after a `setjmp`, and a stand-in may catch one.
                let may_return = flow.can_return(ends) || program.functions[*function].is_stand_in;
                !(may_return && this.never_return.swap_remove(function))
            });
        }
        this
    }
}
