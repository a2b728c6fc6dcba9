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
mod crossings;
mod graph;
mod interface;
mod layout;
mod liveness;
mod placement;
mod split;
mod steps;
mod transfer;

use std::sync::Arc;

use crate::base::ids::Id;
use crate::base::int::Int;
use crate::model::effect::Domain;
use crate::model::gvas::Start;
use crate::model::lowered::{Integer, Lowered, ModelForm};
use crate::model::system::{EdgeId, Instruction, System};
use crate::read::lower::draft::Draft;
use crate::read::lower::program::Goals;
use crate::read::resolve::scope::Scope;
use crate::read::syntax::problem::ReadFailure;
use crate::read::syntax::tree::DeclaredType;
use classes::SlotRoles;

/// Later stages recurse on a condition, on whatever stack they are given. A deeper one is split.
const DEEPEST_CONDITION: usize = 100;

pub fn complete(draft: Draft, scope: &Scope, goals: Goals) -> Result<Lowered, ReadFailure> {
    let roles = SlotRoles::new(&draft, scope)?;
    let deepest =
        if matches!(goals, Goals::AsReleased { .. }) { usize::MAX } else { DEEPEST_CONDITION };
    let has_deep_conditions = draft.formulas.values().any(|formula| formula.depth() > deepest);
    let flow = steps::flow(draft, &roles, scope, deepest)?;
    let is_counter =
        roles.principal.is_some_and(|slot| scope.slots[slot].kind == DeclaredType::Counter);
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
        is_global: roles.principal.is_some(),
        start: roles.principal.map_or(Start::Value(Int::ZERO), |it| scope.slots[it].start.clone()),
    });
    let start = parts.edges.values().rposition(|it| matches!(it.instruction, Instruction::Start));
    let system = System::new(parts, domain, EdgeId::new(start.unwrap_or_default()));
    let lowered =
        Lowered::new(scope.source.clone(), integer, ModelForm::Pushdown(Arc::new(system)));
    Ok(Lowered { has_deep_conditions, ..lowered })
}
