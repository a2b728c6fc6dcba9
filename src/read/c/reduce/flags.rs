//! Picks the few shared codes that a large model follows.
//!
//! Each one multiplies the states of every procedure, and most fields of a real parser have no
//! bearing on its counter. Reading the others as `*` only adds runs.

use super::Reduced;
use super::roles::Roles;
use crate::read::c::program::graph::{Map, Set};
use crate::read::c::program::statement::{Action, Statement, walk};
use crate::read::c::program::value::Value;
use crate::read::c::program::{FunctionId, VariableId};

const MOST_FLAGS: usize = 3;

/// Why a flag may matter, the weakest reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tie {
    /// A function near one that counts gives it a value, as an error is set.
    SetNearby,
    /// A function that counts does so itself.
    Set,
    /// It is tested together with the counter.
    Guards,
    /// It decides whether a step is taken, as in `if (entered) depth--`.
    Pairs,
}

/// The functions that change the integer or test it.
fn counting(reduced: &Reduced, roles: &Roles) -> Set<FunctionId> {
    let mut counting = Set::default();
    reduced.program.walk(|function, statement| {
        let read = statement.values().into_iter().flat_map(Value::variables);
        if read.chain(statement.assigned()).any(|it| roles.numeric.contains(&it)) {
            counting.insert(function);
        }
    });
    counting
}

/// The flags of `needed` that are not worth their cost.
pub fn minor(reduced: &Reduced, roles: &Roles, needed: &Set<VariableId>) -> Set<VariableId> {
    let (program, counting) = (&reduced.program, counting(reduced, roles));
    let calls = program.calls();
    let callees = |callers: &Set<_>| callers.iter().flat_map(|it| calls.successors(it)).collect();
    let (near, recursive): (Set<FunctionId>, _) = (callees(&counting), calls.on_cycles());
    let (nearby, mut ties, mut unsteady) =
        (&near | &callees(&near), Map::default(), Set::default());
    let is_step = |it: &Statement| {
        it.assigned().is_some_and(|it| reduced.counters.contains(&it))
            || it.callee().is_some_and(|it| counting.contains(&it) && !recursive.contains(&it))
    };
    program.walk(|function, statement| {
        let (variables, tie) = match &statement.action {
            Action::Assign(flag, Value::Unknown) if program.functions[function].is_stand_in => {
                unsteady.insert(*flag);
                return;
            }
            Action::Assign(_, Value::Unknown) => return,
            Action::Assign(flag, _) if counting.contains(&function) => (vec![*flag], Tie::Set),
            Action::Assign(flag, _) if nearby.contains(&function) => (vec![*flag], Tie::SetNearby),
            Action::If(condition, then, _) => {
                let (read, mut steps) = (condition.variables(), 0);
                walk(then, &mut |it| steps += usize::from(is_step(it)));
                match (steps % 2, read.iter().any(|it| roles.numeric.contains(it))) {
                    (1, _) if then.len() <= 2 => (read, Tie::Pairs),
                    (_, true) => (read, Tie::Guards),
                    _ => return,
                }
            }
            _ => return,
        };
        for variable in variables {
            ties.entry(variable).and_modify(|it: &mut Tie| *it = tie.max(*it)).or_insert(tie);
        }
    });
    let is_flag = |it: &VariableId| {
        let variable = &program.variables[*it];
        roles.codes.contains(it) && variable.is_shared() && !variable.is_temporary
    };
    let mut flags: Set<VariableId> = needed.iter().copied().filter(is_flag).collect();
    // What outside code may overwrite at each call keeps no error for long.
    ties.retain(|flag, tie| {
        flags.contains(flag) && (*tie == Tie::Pairs || !unsteady.contains(flag))
    });
    ties.sort_by(|_, a, _, b| b.cmp(a));
    ties.truncate(MOST_FLAGS);
    flags.retain(|flag| !ties.contains_key(flag));
    flags
}
