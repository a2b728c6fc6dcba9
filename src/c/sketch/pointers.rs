//! What a store to a pointer does to the slots whose paths go through it.

use super::body::Drawer;
use crate::c::analysis::Facts;
use crate::c::analysis::addresses::pointed_record;
use crate::c::analysis::paths::{Hop, Path};
use crate::c::analysis::stores::{Hit, Stored};
use crate::c::library::Contents;
use crate::c::program::statement::{Action, Statement};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, VariableId};

impl Drawer<'_, '_> {
    /// What new memory a statement puts into a pointer, unless its maker may have set the variable
    /// in it.
    fn new_memory(&self, slots: usize, statement: &Statement, stored: &Stored) -> Option<Contents> {
        let Facts { allocations, calls, .. } = &**self.analysis;
        let (result, call) = match stored {
            Stored::Value(value) => match *value.uncast() {
                Value::Variable(it) => (it, *allocations.results.get(&it)?),
                _ => return None,
            },
            Stored::Result(_) => (statement.assigned()?, statement.call()?.id),
            _ => return None,
        };
        let instances = &self.slots[slots].followed.instances;
        let mut makers =
            calls.from(self.variant.function).filter(|it| it.call.result == Some(result));
        // A maker that knows the memory as another struct may fill it without naming the variable.
        let is_other = |maker: FunctionId| {
            let made = pointed_record(&self.analysis.program.functions[maker].signature.result);
            made.is_some_and(|it| !instances.stores.records.contains(&it))
        };
        let is_set = makers.any(|it| instances.concern(it.callee) || is_other(it.callee));
        allocations.calls.get(&call).copied().filter(|_| !is_set)
    }

    /// Draws what a statement does to the pointers on the way to each slot.
    pub(super) fn repoint(&mut self, statement: &Statement, done: &[VariableId]) {
        for slots in 0..self.slots.len() {
            let mut all = self.slots[slots].all.clone();
            // In `p = p->next`, the slot for `p->x` takes the value of that for `p->next->x`.
            all.sort_by_key(|(path, _)| path.as_ref().map(|it| it.hops.len()));
            for (path, slot) in all.iter().filter(|(_, slot)| !done.contains(slot)) {
                let Some(path) = path else { continue };
                let mut hits = Vec::new();
                for (pointer, cell) in self.analysis.changeable_pointers(path) {
                    let all = self.analysis.changes(cell).stores.hits(
                        self.finder,
                        self.variant.function,
                        statement,
                    );
                    hits.extend(all.into_iter().map(|hit| (pointer.clone(), hit)));
                }
                // A subject that begins with a local is the object that this local will point to.
                let is_chosen = self.slots[slots].subject == Some(*slot);
                if statement.assigned() == Some(path.root)
                    && self.is_plain(path.root)
                    && !path.hops.is_empty()
                    && !is_chosen
                {
                    let stored = match &statement.action {
                        Action::Assign(_, value) => Stored::Value(value),
                        _ => Stored::Result(Vec::new()),
                    };
                    hits.push((
                        Path::new(path.root),
                        Hit { path: Some(Path::new(path.root)), stored },
                    ));
                }
                for (pointer, hit) in hits {
                    self.follow_pointer(
                        slots,
                        *slot,
                        statement,
                        (&pointer, &path.hops[pointer.hops.len()..]),
                        &hit,
                    );
                }
            }
        }
    }

    fn follow_pointer(
        &mut self,
        slots: usize,
        slot: VariableId,
        statement: &Statement,
        (pointer, rest): (&Path, &[Hop]),
        hit: &Hit,
    ) {
        let is_exact = hit.path.as_ref() == Some(pointer);
        // Nothing is read through a pointer that is null or not set.
        let is_dead = matches!(
            hit.stored,
            Stored::Unset | Stored::Value(Value::Constant(0)) | Stored::Part(Value::Constant(0), _)
        );
        if is_dead || !is_exact && !self.may_meet(Some(pointer), hit.path.as_ref()) {
            return;
        }
        let source = match &hit.stored {
            Stored::Value(value) => self.finder.through(value, rest),
            Stored::Part(value, route) => self.finder.through(value, &[route, rest].concat()),
            _ => None,
        };
        let source = source.filter(|_| is_exact).and_then(|it| self.slots[slots].find(&it));
        match source {
            Some(source) => self.emit_silently(Action::Assign(slot, Value::Variable(source))),
            None => {
                let is_inside =
                    is_exact && rest.iter().filter(|&&hop| hop == Hop::Deref).count() == 1;
                let contents = self.new_memory(slots, statement, &hit.stored).filter(|_| is_inside);
                self.set_new(slots, slot, contents);
            }
        }
    }
}
