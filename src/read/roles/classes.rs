//! Sorts the `int` names into classes, and each class into codes or numeric names.
//!
//! Names that are copied to each other or compared with each other form a class.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::codes::ClassUses;
use crate::base::budget::Stop;
use crate::base::ids::IdVec;
use crate::base::partition::Partition;
use crate::model::condition::Criterion;
use crate::model::gvas::Start;
use crate::model::source::Span;
use crate::model::system::Role;
use crate::model::variable::CodeTable;
use crate::read::lower::draft::{Draft, DraftAction, DraftValue, Leg, Number};
use crate::read::resolve::formula::{Atom, Quantity};
use crate::read::resolve::scope::Scope;
use crate::read::syntax::problem::{Clash, ReadFailure};
use crate::read::syntax::tree::{DeclaredType, SlotId};

#[derive(Clone)]
pub enum SlotKind {
    Bool,
    Code(Arc<CodeTable>),
    Numeric,
}

pub struct SlotRoles {
    pub kinds: IdVec<SlotId, SlotKind>,
    /// Where each name first changes by its own arithmetic.
    pub first_change: IdVec<SlotId, Option<Span>>,
    /// The numeric global whose first value is the start.
    pub principal: Option<SlotId>,
    /// The name by which the integer is known: the principal, or else the most prominent one.
    pub leader: Option<SlotId>,
    /// Whether every step is one instruction: there is no numeric name but the principal.
    pub is_simple: bool,
}

/// Each number that an action gives to a slot.
fn each_number(
    (place, action): &(Leg, DraftAction),
    draft: &Draft,
    scope: &Scope,
    mut visit: impl FnMut(SlotId, &Number),
) {
    let mut give = |slot, value: &DraftValue| {
        if let DraftValue::Number(number) = value {
            visit(slot, number);
        }
    };
    match action {
        DraftAction::Assign { target, value } => give(*target, value),
        DraftAction::Call { callee, arguments, result } => {
            let signature = &scope.signatures[*callee];
            signature.parameters.iter().zip(arguments).for_each(|(&slot, it)| give(slot, &it.0));
            if let Some((target, source)) = result.zip(signature.result)
                && scope.slots[target].kind != DeclaredType::Bool
            {
                give(target, &DraftValue::Number(Number::Shifted(source, Default::default())));
            }
        }
        DraftAction::Return(Some((value, _))) => {
            let procedure = draft.parts.points[place.from].procedure;
            if let Some(result) = procedure.and_then(|it| scope.signatures[it].result) {
                give(result, value);
            }
        }
        _ => {}
    }
}

/// What is done with the names of each class, under its root.
struct ClassSurvey {
    classes: Partition<SlotId>,
    uses: IndexMap<SlotId, ClassUses, FxBuildHasher>,
    first_change: IdVec<SlotId, Option<Span>>,
}

impl ClassSurvey {
    fn new(draft: &Draft, scope: &Scope) -> Result<ClassSurvey, Stop> {
        let mut survey = ClassSurvey {
            classes: Partition::new(scope.slots.len()),
            uses: IndexMap::default(),
            first_change: IdVec::filled(scope.slots.len(), None),
        };
        survey.join_classes(draft, scope)?;
        for (slot, declared) in scope.slots.iter().filter(|(_, it)| it.kind != DeclaredType::Bool) {
            let uses = survey.uses_of(slot);
            uses.names += 1;
            uses.has_arithmetic |= declared.kind == DeclaredType::Counter;
            match &declared.start {
                _ if !declared.is_global() => {}
                Start::Value(value) => uses.constants.push(value.clone()),
                Start::Any => uses.has_any = true,
            }
        }
        for entry in &draft.actions {
            scope.budget.tick()?;
            each_number(entry, draft, scope, |slot, number| survey.uses_of(slot).receive(number));
        }
        for formula in draft.formulas.values() {
            scope.budget.tick()?;
            formula.each_atom(&mut |atom| survey.note_atom(atom));
        }
        Ok(survey)
    }

    fn join_classes(&mut self, draft: &Draft, scope: &Scope) -> Result<(), Stop> {
        for entry @ (place, action) in &draft.actions {
            scope.budget.tick()?;
            each_number(entry, draft, scope, |slot, number| {
                let Number::Shifted(source, amount) = number else { return };
                self.classes.join(slot, *source);
                if slot == *source
                    && !amount.is_zero()
                    && matches!(action, DraftAction::Assign { .. })
                {
                    self.first_change[slot].get_or_insert(place.span);
                }
            });
        }
        for formula in draft.formulas.values() {
            formula.each_atom(&mut |atom| {
                if let Quantity::Difference(first, second) = atom.quantity {
                    self.classes.join(first, second);
                }
            });
        }
        Ok(())
    }

    fn uses_of(&mut self, slot: SlotId) -> &mut ClassUses {
        self.uses.entry(self.classes.root(slot)).or_default()
    }

    fn note_atom(&mut self, Atom { quantity, values }: &Atom) {
        let criterion = |modulus| Criterion { modulus, values: values.clone() };
        match quantity {
            Quantity::Value(slot) => self.uses_of(*slot).criteria.push(criterion(None)),
            Quantity::Remainder { slot, offset, modulus } => {
                let uses = self.uses_of(*slot);
                uses.has_arithmetic |= !offset.is_zero();
                uses.criteria.push(criterion(Some(modulus.clone())));
            }
            Quantity::Difference(slot, _) => self.uses_of(*slot).is_compared = true,
            Quantity::Height => {}
        }
    }
}

impl SlotRoles {
    pub fn new(draft: &Draft, scope: &Scope) -> Result<SlotRoles, ReadFailure> {
        let ClassSurvey { mut classes, uses, first_change } = ClassSurvey::new(draft, scope)?;
        let integers = scope.slots.iter().filter(|(_, slot)| slot.kind != DeclaredType::Bool);
        let globals: Vec<_> = integers.filter(|it| it.1.is_global()).map(|it| it.0).collect();
        // A model's only global is its integer by default, even if it could be a code.
        let by_default = match globals[..] {
            [only] if uses[&only].names == 1 && !uses.values().any(ClassUses::needs_integer) => {
                Some(only)
            }
            _ => None,
        };
        let mut kinds = IdVec::filled(scope.slots.len(), SlotKind::Bool);
        for (root, uses) in uses {
            let table = if by_default == Some(root) { None } else { uses.table(scope.budget)? };
            kinds[root] = table.map_or(SlotKind::Numeric, |table| SlotKind::Code(Arc::new(table)));
        }
        for slot in scope.slots.ids() {
            kinds[slot] = kinds[classes.root(slot)].clone();
        }
        let mut roles =
            SlotRoles { kinds, first_change, principal: None, leader: None, is_simple: false };
        roles.choose_leader(&globals, scope)?;
        roles.is_simple = roles.numeric().all(|slot| Some(slot) == roles.principal)
            && has_only_direct_probes(draft, &roles);
        Ok(roles)
    }

    pub fn is_numeric(&self, slot: SlotId) -> bool {
        matches!(self.kinds[slot], SlotKind::Numeric)
    }

    pub fn numeric(&self) -> impl Iterator<Item = SlotId> {
        self.kinds.ids().filter(|&slot| self.is_numeric(slot))
    }

    fn choose_leader(&mut self, globals: &[SlotId], scope: &Scope) -> Result<(), ReadFailure> {
        let changing = |&slot: &SlotId| {
            let declared = &scope.slots[slot];
            let as_counter = (declared.kind == DeclaredType::Counter).then_some(declared.name.span);
            Some((slot, self.first_change[slot].or(as_counter)?))
        };
        let changing: Vec<_> = globals.iter().filter_map(changing).collect();
        if let [first, others @ ..] = &changing[..]
            && !others.is_empty()
        {
            let clash = |other: &(SlotId, Span)| scope.clash(Clash::Changing, *other, *first);
            return Err(ReadFailure::Faults(others.iter().map(clash).collect()));
        }
        let first_numeric = globals.iter().copied().find(|&slot| self.is_numeric(slot));
        self.principal = changing.first().map(|it| it.0).or(first_numeric);
        let prominence =
            |&slot: &SlotId| (!scope.slots[slot].is_named(), self.first_change[slot].is_none());
        self.leader = self.principal.or_else(|| self.numeric().min_by_key(prominence));
        Ok(())
    }
}

/// Whether each probe can stand where it is written, with no instruction around it.
fn has_only_direct_probes(draft: &Draft, roles: &SlotRoles) -> bool {
    let mut is_direct = true;
    let mut has_height = IdVec::filled(draft.formulas.len(), false);
    for (id, formula) in draft.formulas.iter() {
        formula.each_atom(&mut |atom| match &atom.quantity {
            Quantity::Remainder { slot, offset, .. } if roles.is_numeric(*slot) => {
                is_direct &= offset.is_zero()
            }
            Quantity::Height => has_height[id] = true,
            _ => {}
        });
    }
    let branches_on_height = |(_, action): &(Leg, DraftAction)| match action {
        DraftAction::Test { formula, role: Role::Branch, .. } => has_height[*formula],
        _ => false,
    };
    is_direct && !draft.actions.iter().any(branches_on_height)
}
