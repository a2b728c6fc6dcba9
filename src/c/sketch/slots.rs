//! The instances that a function follows, and the stores to them.
//!
//! Each followed path has a variable, its **slot**, which holds what that path would read now. A
//! store to the path assigns the slot. A store to a path that may name the same object may assign
//! it. And a store to a pointer on the way gives it the value of the new object.

use super::body::Drawer;
use super::opening::free_choice;
use super::{Followed, Premise};
use crate::c::analysis::instances::{Handed, Usage};
use crate::c::analysis::paths::Path;
use crate::c::analysis::stores::{Hit, Stored};
use crate::c::library::Contents;
use crate::c::problem::Doubt;
use crate::c::program::VariableId;
use crate::c::program::statement::{Action, Goal, Statement, walk};
use crate::c::program::value::{Cause, Comparison, Value};

/// A function follows at most so many instances of one variable.
const MOST_SLOTS: usize = 8;

pub struct Slots<'s> {
    pub followed: &'s Followed,
    pub usage: &'s Usage,
    /// The slot of the subject, which is the global itself unless some call needs that for another
    /// instance. A function that touches only its own instances has none.
    pub subject: Option<VariableId>,
    /// The subject's path is `None` if it is whichever the caller cares about.
    pub all: Vec<(Option<Path>, VariableId)>,
    /// The paths that may also name some other variable, whose changes their slots miss.
    strangers: Vec<Path>,
}

impl Slots<'_> {
    pub fn find(&self, path: &Path) -> Option<VariableId> {
        self.all.iter().find(|(own, _)| own.as_ref() == Some(path)).map(|it| it.1)
    }

    pub fn has(&self, variable: VariableId) -> bool {
        self.all.iter().any(|(_, slot)| *slot == variable)
    }

    /// The value of an instance that is not followed.
    pub fn unknown(&self) -> Value {
        if self.followed.is_counter { Value::Unknown(Cause::Instance) } else { Value::LOST }
    }
}

impl<'s> Drawer<'_, 's> {
    /// The paths to follow besides the subject, and whether every call works on the subject.
    fn plan(&self, followed: &Followed, usage: &Usage) -> (Vec<Path>, bool) {
        let (analysis, function, instances) =
            (self.analysis, self.variant.function, &followed.instances);
        let own = instances.accesses.get(&function).into_iter().flatten();
        let (mut paths, mut is_direct): (Vec<Path>, _) =
            (own.filter_map(|it| it.0.clone()).collect(), true);
        for link in analysis.calls.from(function) {
            let is_drawn = || self.phase_of(link).is_some();
            is_direct &= !(instances.clobbers(link.callee) && is_drawn());
            let Some((handed, callee)) = instances.handed(self.finder, &link.call, link.callee)
            else {
                continue;
            };
            if let Some((result, hops)) = link.call.result.zip(callee.hands_back.as_ref()) {
                paths.push(Path::new(result).joined(hops));
            }
            is_direct &= match handed {
                Handed::Named(path) if Some(&path) == usage.subject.as_ref() => callee
                    .subject
                    .as_ref()
                    .is_none_or(|it| !analysis.paths.is_own(&analysis.program, it)),
                Handed::Named(path) => {
                    // An instance that the function has made, or has put into a struct of its own.
                    let is_own = |path: &Path| analysis.paths.is_own(&analysis.program, path);
                    if is_own(&path)
                        || path
                            .pointers()
                            .last()
                            .is_some_and(|(it, _)| !it.hops.is_empty() && is_own(&it))
                    {
                        paths.push(path);
                    }
                    false
                }
                Handed::Same => true,
                Handed::Unknown | Handed::Stranger => false,
            } || !is_drawn();
        }
        // A new instance is mostly known under a second name before it is used.
        walk(analysis.program.body(function), &mut |statement| {
            if let Action::Assign(target, value) = &statement.action {
                let ours = paths.iter().chain(&usage.subject).filter(|it| it.root == *target);
                let sources: Vec<Path> =
                    ours.filter_map(|it| self.finder.through(value, &it.hops)).collect();
                paths.extend(
                    sources.into_iter().filter(|it| {
                        it.derefs() == 0 && analysis.paths.is_own(&analysis.program, it)
                    }),
                );
            }
        });
        let mut distinct = Vec::new();
        for path in paths {
            let is_new = !distinct.contains(&path) && Some(&path) != usage.subject.as_ref();
            if is_new
                && path.is_exact()
                && analysis.constant(&path).is_none()
                && distinct.len() < MOST_SLOTS
            {
                distinct.push(path);
            }
        }
        let is_direct = is_direct
            && (distinct.is_empty() || !followed.is_counter)
            && usage.hands_back.is_none();
        (distinct, is_direct)
    }

    fn add_slot(&mut self, followed: &Followed, path: Option<&Path>) -> VariableId {
        let variables = &self.analysis.program.variables;
        let slot = match path {
            Some(path)
                if path.hops.is_empty()
                    && !variables[path.root].is_shared()
                    && !variables[path.root].of.is_aggregate() =>
            {
                return self.local(path.root);
            }
            _ => {
                let global = &self.sketcher.sketch.program.variables[followed.global];
                let root = path
                    .map(|it| &variables[it.root])
                    .filter(|it| !it.is_temporary && it.name != global.name);
                let name = format!("{}_{}", root.map_or("its", |it| &it.name), global.name);
                let slot = self.temporary(&name, global.of.clone());
                self.sketcher.sketch.program.variables[slot].is_temporary = false;
                slot
            }
        };
        if followed.is_counter {
            self.sketcher.sketch.instances.insert(slot);
        }
        slot
    }

    pub(super) fn open_slots(&mut self) {
        let (function, paths) = (self.variant.function, &self.analysis.paths);
        for followed in self.sketcher.followed {
            let Some(usage) = followed.instances.usages.get(&function) else { continue };
            let (others, is_direct) = self.plan(followed, usage);
            let mut slots =
                Slots { followed, usage, subject: None, all: Vec::new(), strangers: Vec::new() };
            if usage.touches {
                let slot = if is_direct {
                    followed.global
                } else {
                    self.add_slot(followed, usage.subject.as_ref())
                };
                if !is_direct {
                    self.sketcher.sketch.subjects.insert(slot);
                    self.emit_silently(Action::Assign(slot, Value::Variable(followed.global)));
                }
                slots.subject = Some(slot);
                slots.all.push((usage.subject.clone(), slot));
            }
            for path in others {
                let slot = self.add_slot(followed, Some(&path));
                let is_parameter =
                    self.analysis.program.functions[function].parameters.contains(&path.root);
                if !paths.is_own(&self.analysis.program, &path)
                    || is_parameter && !path.hops.is_empty()
                    || followed.instances.stores.may_be_stranger(self.analysis, &path)
                {
                    self.set(slot, slots.unknown());
                }
                slots.all.push((Some(path), slot));
            }
            let paths = slots.all.iter().filter_map(|it| it.0.clone());
            let stores = &followed.instances.stores;
            slots.strangers =
                paths.filter(|it| stores.may_be_stranger(self.analysis, it)).collect();
            self.slots.push(slots);
        }
    }

    /// Whether what a path reads may have changed without its slot.
    pub(super) fn may_be_stale(&self, slots: usize, path: &Path) -> bool {
        self.has_other_stores && self.slots[slots].strangers.contains(path)
    }

    /// What a path reads now.
    pub(super) fn at(&mut self, slots: usize, path: Option<&Path>) -> Value {
        let path = path.filter(|it| !self.may_be_stale(slots, it));
        let slots = &self.slots[slots];
        let known = path.and_then(|it| {
            slots.find(it).map(Value::Variable).or_else(|| self.analysis.constant(it))
        });
        let value = known.unwrap_or_else(|| slots.unknown());
        self.doubt(&value);
        value
    }

    fn doubt(&mut self, value: &Value) {
        if *value == Value::Unknown(Cause::Instance) {
            self.sketcher.sketch.doubts.entry(self.span).or_insert(Doubt::OtherInstance);
            if self.counter().is_some_and(|counter| counter.usual.is_some()) {
                self.sketcher.sketch.premises.insert(Premise::Usual);
            }
        }
    }

    /// Assigns a slot for the sake of bookkeeping.
    pub(super) fn set(&mut self, slot: VariableId, value: Value) {
        self.doubt(&value);
        self.emit_silently(Action::Assign(slot, value));
    }

    /// Whether two paths may name one object. `None` is any that the function did not make itself,
    /// or any at all where a store is concerned.
    pub(super) fn may_meet(&self, slot: Option<&Path>, stored: Option<&Path>) -> bool {
        let (paths, program) = (&self.analysis.paths, &self.analysis.program);
        match (slot, stored) {
            (Some(a), Some(b)) => !paths.are_apart(self.finder, a, b),
            (Some(slot), None) => {
                !paths.is_sealed(program, slot) || program.variables[slot.root].is_shared()
            }
            (None, Some(stored)) => !paths.is_own(program, stored),
            (None, None) => true,
        }
    }

    /// Gives a slot the value of a new instance.
    pub(super) fn set_new(&mut self, slots: usize, slot: VariableId, contents: Option<Contents>) {
        let (is_counter, unknown) =
            (self.slots[slots].followed.is_counter, self.slots[slots].unknown());
        match (contents, self.counter().filter(|_| is_counter)) {
            (Some(Contents::Zeros), _) => self.emit_silently(Action::Assign(slot, Value::FALSE)),
            (Some(Contents::Unset), Some(counter)) => {
                let first = self.sketcher.first_value(counter, slot, &free_choice(), self.span);
                self.out.extend(first);
            }
            _ => {
                self.doubt(&unknown);
                self.emit_silently(Action::Assign(slot, unknown));
            }
        }
    }

    fn stored_value(&mut self, slots: usize, statement: &Statement, stored: &Stored) -> Value {
        match stored {
            Stored::Value(value) => self.value(value),
            Stored::Part(Value::Constant(0), _) => Value::FALSE,
            Stored::Part(value, route) => {
                self.at(slots, self.finder.through(value, route).as_ref())
            }
            Stored::Result(route) if route.is_empty() => statement
                .assigned()
                .map_or(Value::LOST, |result| Value::Variable(self.local(result))),
            Stored::Result(_) | Stored::Unset => self.at(slots, None),
            Stored::Hidden(cause, culprit) => {
                if self.slots[slots].followed.is_counter {
                    self.sketcher.sketch.doubts.insert(self.span, Doubt::HiddenWrite(culprit));
                }
                Value::Unknown(*cause)
            }
        }
    }

    /// The value that a store gives if its target is the instance of this slot.
    fn value_as(
        &mut self,
        slot: VariableId,
        slots: usize,
        statement: &Statement,
        hit: &Hit,
    ) -> Value {
        // The target may be another instance, so its pointers say nothing about this one.
        let presumed = self.presumed.take();
        self.pretence = statement.target().map(|it| (it.into_owned(), slot));
        let value = self.stored_value(slots, statement, &hit.stored);
        (self.pretence, self.presumed) = (None, presumed);
        value
    }

    /// Lets each slot get its value or not, as it may or may not be the target of a store.
    fn assign_aliases(&mut self, slots: usize, mut aliases: Vec<(VariableId, Value)>) {
        // All values are of the state before the store, so a slot that others read comes last.
        let read: Vec<VariableId> = aliases
            .iter()
            .flat_map(|(slot, value)| value.variables().into_iter().filter(move |it| it != slot))
            .collect();
        aliases.sort_by_key(|(slot, _)| read.contains(slot));
        let (unknown, mut assigned) = (self.slots[slots].unknown(), Vec::new());
        for (slot, value) in aliases {
            self.doubt(&unknown);
            let is_stale = value.variables().iter().any(|it| assigned.contains(it));
            let value = if is_stale { unknown.clone() } else { value };
            let store = Action::Assign(slot, value.clone());
            self.emit(if value.is_unknown() {
                store
            } else {
                Action::If(unknown.clone(), vec![store.at(self.span)], Vec::new())
            });
            assigned.push(slot);
        }
    }

    fn apply(&mut self, slots: usize, statement: &Statement, hit: &Hit, is_final: bool) {
        let (path, all) = (hit.path.as_ref(), self.slots[slots].all.clone());
        let own = path.and_then(|path| self.slots[slots].find(path));
        if matches!(hit.stored, Stored::Unset) {
            match own {
                Some(slot) if path.is_some_and(|it| it.hops.is_empty()) => {
                    self.emit(Action::Declare(slot))
                }
                Some(slot) => self.set_new(slots, slot, Some(Contents::Unset)),
                None => {}
            }
            return;
        }
        let mut aliases = Vec::new();
        for (other, slot) in all {
            if Some(slot) != own && self.may_meet(other.as_ref(), path) {
                aliases.push((slot, self.value_as(slot, slots, statement, hit)));
            }
        }
        let is_counter = self.slots[slots].followed.is_counter;
        let value = match own {
            Some(slot) => {
                let value = self.value_as(slot, slots, statement, hit);
                self.emit(Action::Assign(slot, value));
                Value::Variable(slot)
            }
            None if is_counter => self.stored_value(slots, statement, &hit.stored),
            None => Value::LOST,
        };
        self.assign_aliases(slots, aliases);
        if is_counter && is_final {
            let step = if let Stored::Value(value) = hit.stored { value.linear().1 } else { 0 };
            if own.is_none() && step != 0 && self.question.checks.asserts && self.has_checks() {
                self.sketcher.sketch.doubts.insert(self.span, Doubt::UncheckedStep);
            }
            self.check_change(&value, step != 0);
            // Only a step of the counter itself that cannot wrap is sure to go the way that it
            // says.
            let is_own = |it: &Value| {
                self.is_counting(it) && !matches!(it, Value::Variable(it) if !self.is_counter(*it))
            };
            let is_plain = matches!(hit.stored, Stored::Value(it) if !matches!(it, Value::Wrap(..)) && is_own(it.linear().0));
            self.check_usual(value, step, is_plain);
        }
    }

    /// Asks whether a store takes the counter out of the range that all instances should keep to.
    fn check_usual(&mut self, value: Value, step: i128, is_plain: bool) {
        let Some((counter, usual)) = self.counter().and_then(|it| Some((it, it.usual?))) else {
            return;
        };
        let (comparison, end, is_towards) = match counter.counts_up {
            true => (Comparison::AtLeast, usual.least, step <= 0),
            false => (Comparison::AtMost, usual.greatest, step >= 0),
        };
        // A copy of another instance stays in the range, but a step of one may leave it.
        if (is_towards || !is_plain) && (step != 0 || value != Value::Unknown(Cause::Instance)) {
            self.emit(Action::Check(Goal::Floor, value.compare(comparison, Value::Constant(end))));
        }
    }

    /// Draws what a statement stores, but for the slots that are `done`.
    pub(super) fn store(
        &mut self,
        statement: &Statement,
        later: &[Statement],
        done: &[VariableId],
    ) {
        if let Action::Store(object, value) = &statement.action {
            self.presume(object);
            self.value(value);
        }
        for slots in 0..self.slots.len() {
            let stores = &self.slots[slots].followed.instances.stores;
            for hit in stores.hits(self.finder, self.variant.function, statement) {
                let slot = hit.path.as_ref().and_then(|path| self.slots[slots].find(path));
                // An initialiser clears the whole object before it sets the parts that it names.
                let mut rest = later.iter().take_while(|it| it.span == statement.span);
                let is_overridden = matches!(hit.stored, Stored::Part(Value::Constant(0), _))
                    && rest.any(|it| {
                        stores
                            .hits(self.finder, self.variant.function, it)
                            .iter()
                            .any(|it| it.path == hit.path)
                    });
                if slot.is_none_or(|slot| !done.contains(&slot)) {
                    self.apply(slots, statement, &hit, !is_overridden);
                }
            }
        }
        self.repoint(statement, done);
        let is_own_target = |it: &Slots| match &statement.action {
            Action::Store(object, _) => {
                it.strangers.is_empty()
                    || self.finder.object(object).is_some_and(|own| it.strangers == [own])
            }
            _ => false,
        };
        self.has_other_stores |= !self.slots.iter().all(is_own_target);
    }
}
