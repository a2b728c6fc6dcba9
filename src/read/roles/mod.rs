//! From a draft, with any number of `int` names, to a system with codes and one integer.
//!
//! 1. `classes` finds the names that are **numeric**, which hold the integer or an earlier value of
//!    it. All others are codes, and `codes` gives each class of them a finite table.
//! 2. `steps` turns bools and codes into the system's variables, and splits conditions so that each
//!    edge looks at numeric names in one way only.
//! 3. If one global is the only numeric name, each step is one instruction. Otherwise `placement`
//!    follows where each name's value is, with `liveness` and `layout`, or finds two that clash.

mod classes;
mod codes;
mod layout;
mod liveness;
mod placement;
mod split;
mod steps;
mod transfer;

use crate::base::ids::Id;
use crate::base::int::Int;
use crate::model::effect::Domain;
use crate::model::gvas::Start;
use crate::model::lowered::Integer;
use crate::model::system::{EdgeId, Instruction, System};
use crate::read::lower::draft::Draft;
use crate::read::resolve::scope::Scope;
use crate::read::syntax::problem::Failure;
use crate::read::syntax::tree::Type;
use classes::Roles;

pub fn complete(draft: Draft, scope: &mut Scope) -> Result<(Option<Integer>, System), Failure> {
    let roles = Roles::new(&draft, scope)?;
    let flow = steps::flow(draft, &roles, scope)?;
    let is_counter = roles.principal.is_some_and(|slot| scope.slots[slot].kind == Type::Counter);
    let declared =
        if is_counter || roles.leader.is_none() { Domain::Naturals } else { Domain::Integers };
    let (parts, domain) = if roles.is_simple {
        (flow.into_parts(), declared)
    } else {
        placement::place(flow, &roles, scope, declared)?
    };
    let integer = roles.leader.map(|slot| Integer {
        name: scope.describe(slot),
        span: scope.slots[slot].name.span,
        domain: declared,
        start: roles.principal.map_or(Start::Value(Int::ZERO), |it| scope.slots[it].start.clone()),
    });
    let start = parts.edges.values().rposition(|it| matches!(it.instruction, Instruction::Start));
    Ok((integer, System::new(parts, domain, EdgeId::new(start.unwrap_or_default()))))
}
