//! The statements of a function that must not run while a count is in use, as no proof covers them:
//! a change of the pointer that names the lock, and a call in which the thread may be cancelled.

use super::Auditor;
use super::effects::Changes;
use super::owners::{Owner, Tally};
use crate::base::graph::{Map, Set, closure};
use crate::c::analysis::Analysis;
use crate::c::analysis::direct::Host;
use crate::c::analysis::paths::Path;
use crate::c::analysis::stores::Stored;
use crate::c::analysis::uses::Use;
use crate::c::library::{Locking, behaviour, is_cancellation_point};
use crate::c::program::flow::Flow;
use crate::c::program::object::Object;
use crate::c::program::statement::{Action, Hazard, Statement, any};
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, VariableId};

/// Where a thread of a program that calls `pthread_cancel` may be cancelled.
#[derive(Default)]
pub(super) struct Cancellation {
    /// The functions that threads run, but for those with a handler that releases a lock.
    exposed: Set<FunctionId>,
    /// The functions that are a cancellation point, or lead to one.
    points: Set<FunctionId>,
    /// Those with a body that may turn cancelling on or off.
    switchers: Set<FunctionId>,
}

impl Cancellation {
    pub fn new(analysis: &Analysis) -> Cancellation {
        let callers = |test: fn(&str) -> bool| analysis.program.callers_of(test);
        if callers(|name| name == "pthread_cancel").is_empty() {
            return Cancellation::default();
        }
        // These are what the macro `pthread_cleanup_push` calls.
        let registrars = callers(|name| {
            name.contains("pthread_cleanup") || name.contains("pthread_register_cancel")
        });
        let releases =
            |name: &str| behaviour(name).is_some_and(|it| it.locking == Some(Locking::Releases));
        let mut releasers = analysis.calls.leading_to(analysis.program.callers_of(releases));
        releasers
            .extend(analysis.program.functions.ids().filter(|&it| releases(analysis.name(it))));
        let takers = releasers.iter().flat_map(|&it| analysis.uses.users(Use::Takes(it)));
        let careful: Set<FunctionId> = takers.filter(|it| registrars.contains(it)).collect();
        let is_exposed = |it: &FunctionId| !careful.contains(it);
        let mut points = analysis.calls.leading_to(callers(is_cancellation_point));
        let is_asynchronous = !callers(|name| name == "pthread_setcanceltype").is_empty();
        let bodiless = analysis.program.functions.iter().filter(|(_, it)| it.body.is_none());
        points.extend(
            bodiless
                .filter(|(_, it)| is_asynchronous || is_cancellation_point(&it.name))
                .map(|it| it.0),
        );
        let exposed =
            analysis.calls.graph.reach_within(analysis.threads.iter().copied(), is_exposed);
        let switchers = analysis.calls.leading_to(callers(|name| name == "pthread_setcancelstate"));
        Cancellation { exposed, points, switchers }
    }

    /// The statements of a function that may run while cancelling is not turned off.
    fn cancellable(&self, analysis: &Analysis, flow: &Flow) -> Set<usize> {
        // `PTHREAD_CANCEL_ENABLE` is 0.
        let turns_off = |node: usize| {
            let statement = flow.statements.get(node)?;
            let callee = statement.callee()?;
            if analysis.name(callee) != "pthread_setcancelstate" {
                return self.switchers.contains(&callee).then_some(false);
            }
            Some(statement.values().next()?.constant().is_some_and(|it| it != 0))
        };
        let turn_on = (0..flow.statements.len()).filter(|&it| turns_off(it) == Some(false));
        closure(turn_on.chain([0]), |node| {
            if turns_off(node) == Some(true) { Vec::new() } else { flow.successors[node].clone() }
        })
    }
}

/// Whether a local gets the value of a pointer before a statement, and afterwards the count is
/// changed both by way of that local and otherwise.
fn has_stale_copy(
    flow: &Flow,
    node: usize,
    pointer: VariableId,
    is_change: impl Fn(&usize) -> bool,
) -> bool {
    let later = flow.after(node);
    let copy_at = |at: usize| match &flow.statements[at].action {
        Action::Assign(copy, value) if value.uncast().copied() == Some(pointer) => {
            (!later.contains(&at) && flow.after(at).contains(&node)).then_some(*copy)
        }
        _ => None,
    };
    (0..flow.statements.len()).filter_map(copy_at).any(|copy| {
        let names_copy =
            |at: &usize| flow.statements[*at].values().any(|it| it.variables().contains(&copy));
        let mut changes = later.iter().filter(|it| is_change(it));
        changes.clone().any(names_copy) && !changes.all(names_copy)
    })
}

impl Auditor<'_> {
    /// Whether a statement may make a pointer lead to another object.
    fn switches(
        &self,
        function: FunctionId,
        statement: &Statement,
        pointer: VariableId,
        tally: &Tally,
    ) -> bool {
        let (analysis, program) = (self.analysis, &self.analysis.program);
        if statement
            .callee()
            .and_then(|it| self.examiner.project.pairs.0.get(&it))
            .is_some_and(|it| it.0.resource == tally.resource)
        {
            return statement.assigned() == Some(pointer);
        }
        if !program.variables[pointer].is_shared() && !analysis.addresses.is_exposed(pointer) {
            let is_cleared = matches!(
                statement.action,
                Action::Declare(_) | Action::Assign(_, Value::Constant(0))
            );
            return statement.assigned() == Some(pointer) && !is_cleared;
        }
        let is_its_address = |value: &Value| match value.uncast() {
            Value::Address(object) => object.cell() == Some(pointer),
            _ => false,
        };
        let repoints =
            |function: FunctionId, statement: &Statement, may_hold: &dyn Fn(&Path) -> bool| {
                let finder = analysis.plain_finder();
                let hits = analysis.changes(pointer).stores.hits(finder, function, statement);
                hits.iter().any(|hit| {
                    // The lock that is held does not belong to a new struct under another name.
                    let is_other = |it: &Path| analysis.paths.is_own(program, it) && !may_hold(it);
                    let is_new = program.record_of(pointer).is_some()
                        && hit.path.as_ref().is_some_and(is_other);
                    match hit.stored {
                        Stored::Value(_) | Stored::Part(..) | Stored::Result(_) => !is_new,
                        Stored::Hidden(..) => statement.values().any(is_its_address),
                        Stored::Unset => false,
                    }
                })
            };
        let switchers = self.switchers.get(pointer, || {
            let mut writers = analysis.changes(pointer).writers.clone();
            writers.retain(|&it| any(program.body(it), |own| repoints(it, own, &|_| false)));
            closure(writers, |it| {
                analysis.calls.to(it).map(|link| link.caller).filter(|it| {
                    analysis.calls.stand_ins.get(it).is_none_or(|&it| it == Host::Library)
                })
            })
        });
        repoints(function, statement, &|it| {
            tally.object.as_ref().is_none_or(|lock| lock.root == it.root)
        }) || statement.callee().is_some_and(|it| switchers.contains(&it))
    }

    /// The hazards for one count, by the numbers of their statements.
    pub(super) fn hazards(
        &self,
        function: FunctionId,
        tally: &Tally,
        changes: &Changes,
    ) -> Map<usize, Hazard> {
        let (program, pointer) = (&self.analysis.program, tally.owner.pointer(self.analysis));
        // The lock may be known by a pointer to a pointer, as in `lock(*place)`.
        let place = match tally.owner {
            Owner::Argument(index) => Some(program.functions[function].parameters[index]),
            _ => pointer,
        };
        let place = place.filter(|&it| {
            program.variables[it].of.target().is_some_and(|it| it.target().is_some())
        });
        let refills = |statement: &Statement| match &statement.action {
            Action::Store(Object::Behind(_, of), _) => place.is_some_and(|it| {
                program.variables[it].of.target().is_some_and(|it| it.sort == of.sort)
            }),
            Action::Call(call) if !changes.contains_key(&call.id) => {
                place.is_some()
                    && call.arguments.iter().any(|it| it.value.uncast().copied() == place)
            }
            _ => false,
        };
        let may_be_cancelled = self.cancellation.exposed.contains(&function);
        let mut hazards = Map::default();
        if pointer.or(place).is_none() && !may_be_cancelled {
            return hazards;
        }
        let flow = Flow::new(self.analysis.program.body(function));
        let is_change = |&node: &usize| {
            flow.statements[node].call().is_some_and(|it| changes.contains_key(&it.id))
        };
        let cancellable = if may_be_cancelled {
            self.cancellation.cancellable(self.analysis, &flow)
        } else {
            Set::default()
        };
        for (node, statement) in flow.statements.iter().enumerate() {
            if refills(statement)
                || pointer.is_some_and(|it| self.switches(function, statement, it, tally))
            {
                let is_last = !is_change(&node) && !flow.after(node).iter().any(is_change);
                let is_stale = pointer.is_some_and(|it| has_stale_copy(&flow, node, it, is_change));
                hazards.insert(
                    node,
                    if is_stale { Hazard::StaleCopy } else { Hazard::Switch { is_last } },
                );
            } else if cancellable.contains(&node)
                && statement.callee().is_some_and(|it| self.cancellation.points.contains(&it))
            {
                hazards.insert(node, Hazard::Cancellation);
            }
        }
        hazards
    }
}
