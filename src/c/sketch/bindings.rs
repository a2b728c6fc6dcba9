//! Binds the instances that a callee works on to the slots of its caller.

use super::body::Drawer;
use super::slots::Slots;
use crate::c::analysis::direct::Link;
use crate::c::analysis::instances::{Handed, Usage};
use crate::c::analysis::paths::Path;
use crate::c::program::VariableId;
use crate::c::program::statement::{Action, Call};
use crate::c::program::value::{Cause, Value};

/// Which instance of a followed variable a call works on.
#[derive(Clone)]
pub(super) struct Binding<'s> {
    /// The index of the variable among those that the caller follows.
    slots: usize,
    usage: &'s Usage,
    handed: Handed,
    /// The caller's slot for it.
    slot: Option<VariableId>,
    /// A slot that it is known to differ from.
    unlike: Option<VariableId>,
}

impl<'s> Drawer<'_, 's> {
    /// The caller's slot that a callee works on, unless it gets a copy in a struct by value.
    fn shared_slot(&self, binding: &Binding) -> Option<VariableId> {
        let is_copy = |it: &Path| self.analysis.paths.is_own(&self.analysis.program, it);
        binding.slot.filter(|_| !binding.usage.subject.as_ref().is_some_and(is_copy))
    }

    pub(super) fn bindings(&self, link: &Link) -> Vec<Binding<'s>> {
        let bind = |(index, slots): (usize, &Slots<'s>)| {
            let (handed, usage) =
                slots.followed.instances.handed(self.finder, &link.call, link.callee)?;
            let slot = match &handed {
                Handed::Same => slots.subject,
                Handed::Named(path) => slots.find(path),
                Handed::Unknown | Handed::Stranger => None,
            };
            Some(Binding { slots: index, usage, handed, slot, unlike: None })
        };
        self.slots.iter().enumerate().filter_map(bind).collect()
    }

    /// Whether a call writes an instance for which the caller has no slot, and which may be the
    /// caller's subject.
    fn may_be_subject(&self, binding: &Binding) -> bool {
        let slots = &self.slots[binding.slots];
        let path = if let Handed::Named(path) = &binding.handed { Some(path) } else { None };
        (slots.followed.is_counter || self.is_foreign_frame())
            && binding.slot.is_none()
            && binding.usage.writes_subject
            && binding.handed != Handed::Stranger
            && slots.subject.is_some()
            && self.may_meet(slots.usage.subject.as_ref(), path)
    }

    /// The ways in which a call may be bound. There are two if some instance may be the caller's
    /// subject: it is, or it is not.
    pub(super) fn binding_cases(&self, link: &Link) -> Vec<Vec<Binding<'s>>> {
        let mut same = self.bindings(link);
        if !same.iter().any(|it| self.may_be_subject(it)) {
            return vec![same];
        }
        let mut different = same.clone();
        for (same, different) in same.iter_mut().zip(&mut different) {
            if self.may_be_subject(same) {
                same.slot = self.slots[same.slots].subject;
                different.unlike = same.slot;
            }
        }
        vec![same, different]
    }

    /// Whether a call may write what a path names, other than as the instance that it is bound to.
    fn may_write(&self, usage: &Usage, handed: &Handed, path: Option<&Path>) -> bool {
        usage.writes_other && self.may_meet(path, None)
            || usage.writes_subject
                && match handed {
                    Handed::Named(own) => self.may_meet(path, Some(own)),
                    Handed::Same | Handed::Unknown => self.may_meet(path, None),
                    Handed::Stranger => false,
                }
    }

    /// Makes each slot unknown that a call may have changed, or whose path it may have re-pointed.
    pub(super) fn forget(&mut self, link: &Link, bindings: &[Binding], is_drawn: bool) {
        for index in 0..self.slots.len() {
            let binding = bindings.iter().find(|it| it.slots == index);
            for (path, slot) in self.slots[index].all.clone() {
                let is_written = binding.is_some_and(|it| match Some(slot) {
                    own if own == self.shared_slot(it) && is_drawn => false,
                    own if own == it.unlike => it.usage.writes_other,
                    _ => self.may_write(it.usage, &it.handed, path.as_ref()),
                });
                let is_moved = |(pointer, cell): (Path, VariableId)| {
                    let changes = self.analysis.changes(cell);
                    let handed = changes.handed(self.finder, &link.call, link.callee);
                    handed.is_some_and(|(handed, usage)| {
                        self.may_write(usage, &handed, Some(&pointer))
                    })
                };
                if is_written && !is_drawn {
                    self.emit(Action::Assign(slot, Value::Unknown(Cause::Callee(link.callee))));
                } else if is_written
                    || path.iter().any(|it| self.analysis.changeable_pointers(it).any(is_moved))
                {
                    self.set(slot, self.slots[index].unknown());
                }
            }
        }
    }

    /// The call itself, with the moves around it. Returns the slots that get a new instance.
    pub(super) fn bound_call(
        &mut self,
        link: &Link,
        call: &Call,
        bindings: &[Binding],
    ) -> Vec<VariableId> {
        for binding in bindings.iter().filter(|it| it.usage.touches) {
            let global = self.slots[binding.slots].followed.global;
            let value = match (&binding.handed, binding.slot) {
                (Handed::Named(path), slot)
                    if slot.is_none() || self.may_be_stale(binding.slots, path) =>
                {
                    self.at(binding.slots, Some(path))
                }
                (_, Some(slot)) => Value::Variable(slot),
                (Handed::Stranger, _) => Value::LOST,
                _ => self.at(binding.slots, None),
            };
            if value != Value::Variable(global) {
                self.set(global, value);
            }
        }
        self.emit(Action::Call(call.clone()));
        let mut handed_back = Vec::new();
        for binding @ Binding { slots, usage, .. } in bindings {
            let slots = &self.slots[*slots];
            let global = slots.followed.global;
            if let Some((result, hops)) = link.call.result.zip(usage.hands_back.as_ref())
                && let Some(new) = slots.find(&Path::new(result).joined(hops))
            {
                handed_back.push((new, global));
            } else if let Some(slot) = self.shared_slot(binding)
                && usage.writes()
                && slot != global
            {
                self.set(slot, Value::Variable(global));
            }
        }
        self.forget(link, bindings, true);
        for &(slot, global) in &handed_back {
            self.set(slot, Value::Variable(global));
        }
        handed_back.into_iter().map(|(slot, _)| slot).collect()
    }
}
