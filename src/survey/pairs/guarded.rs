//! The variables that locks guard. Another thread may have changed them whenever a lock is taken.

use std::sync::Arc;

use super::effects::Changes;
use crate::base::graph::{Map, Set, closure};
use crate::c::analysis::Analysis;
use crate::c::analysis::addresses::{Holder, holders, pointed_record};
use crate::c::analysis::paths::Path;
use crate::c::library::{Behaviour, Locking, Writes, behaviour, meeting};
use crate::c::program::flow::Flow;
use crate::c::program::statement::{Statement, any, walk};
use crate::c::program::types::{Sort, Type};
use crate::c::program::value::Value;
use crate::c::program::{Function, FunctionId, VariableId};

/// So many locks are told apart that are held at once.
const MOST_NESTED: i8 = 4;

/// Each statement of a flow that a run may get to, with how many more locks it then holds than at
/// the start. `steps` says how many each callee takes or releases.
fn depths(flow: &Flow, steps: &Map<FunctionId, i8>, least: i8) -> Set<(usize, i8)> {
    closure([(0, 0)], |(node, depth): (usize, i8)| {
        let step = flow.statements.get(node).and_then(|it| steps.get(&it.callee()?));
        let depth = (depth + step.unwrap_or(&0)).clamp(least, MOST_NESTED);
        flow.successors[node].iter().map(move |&next| (next, depth))
    })
}

/// How many locks each function may take or release: those of the library, and their wrappers.
fn steps(analysis: &Analysis) -> Map<FunctionId, i8> {
    let step = |(id, function): (FunctionId, &Function)| {
        let locking = behaviour(&function.name).filter(|_| function.is_standard)?.locking?;
        Some((id, if locking == Locking::Releases { -1 } else { 1 }))
    };
    let mut steps: Map<FunctionId, i8> =
        analysis.program.functions.iter().filter_map(step).collect();
    let leaves = analysis.reached.iter().filter(|&&it| analysis.calls.out_of[it].is_empty());
    let callees_first = analysis.calls.graph.finished();
    for &function in leaves.chain(&callees_first) {
        let body = analysis.program.body(function);
        if !any(body, |it| it.callee().is_some_and(|it| steps.contains_key(&it))) {
            continue;
        }
        let flow = Flow::new(body);
        let ends = depths(&flow, &steps, -MOST_NESTED).into_iter();
        let ends = ends.filter(|it| it.0 == flow.statements.len()).map(|it| it.1);
        // A function that may go either way mostly takes and releases under one condition.
        if let Some((least, greatest)) = ends.clone().min().zip(ends.max())
            && greatest != 0
            && (least >= 0 || greatest < 0)
        {
            steps.insert(function, greatest);
        }
    }
    steps
}

/// What some statements set, or hand to a call by its address.
#[derive(Default)]
struct Written {
    cells: Set<VariableId>,
    /// The bare pointers that they store through.
    pointers: Set<Holder>,
}

impl Written {
    /// All variables that are set so far, or in a call of some functions.
    fn with_calls(
        mut self,
        analysis: &Analysis,
        functions: impl IntoIterator<Item = FunctionId>,
    ) -> Set<VariableId> {
        for function in analysis.calls.graph.reach(functions) {
            walk(analysis.program.body(function), &mut |it| self.add(analysis, it));
        }
        for origin in analysis.addresses.origins(self.pointers, |_| true) {
            if let Holder::Address(cell) = origin {
                self.cells.insert(cell);
            }
        }
        self.cells
    }

    fn add(&mut self, analysis: &Analysis, statement: &Statement) {
        let program = &analysis.program;
        if let Some(object) = statement.target().as_deref() {
            let is_own = |it: Path| analysis.paths.is_own(program, &it);
            match (object.of(program).element().record(), object.cell()) {
                (Some(_), _) if analysis.plain_finder().object(object).is_some_and(is_own) => {}
                (Some(record), _) => self.cells.extend(program.scalars(record)),
                (None, Some(cell)) => _ = self.cells.insert(cell),
                (None, None) => self
                    .pointers
                    .extend(object.pointer().into_iter().flat_map(|it| holders(program, it))),
            }
        }
        let callee = statement.callee().map(|it| &program.functions[it]);
        let is_outside = callee.is_some_and(|it| it.body.is_none());
        let library = callee
            .filter(|it| it.is_standard)
            .map(|it| behaviour(&it.name).unwrap_or(Behaviour::USUAL));
        for argument in statement.call().iter().flat_map(|it| &it.arguments) {
            let filled = argument.of.target().filter(|it| is_outside && !it.is_const);
            // A pointer to bytes is mostly text.
            let may_be_flag =
                |of: &Type| of.sort == Sort::Void || of.integer().is_some_and(|it| it.bits > 8);
            if let Value::Address(object) = argument.value.uncast() {
                self.cells.extend(object.cell());
            } else if filled.is_some_and(may_be_flag) {
                self.pointers.extend(holders(program, &argument.value));
            }
            // The C library may fill all of a struct.
            if filled.is_some() && library.is_some_and(|it| it.writes != Writes::Nothing) {
                let records = argument.types().filter_map(pointed_record);
                self.cells.extend(records.flat_map(|it| program.scalars(it)));
            }
        }
    }
}

/// The variables that may be set while a lock is held, by its holder or by any callee.
fn set_under_lock(analysis: &Analysis) -> Set<VariableId> {
    let (steps, mut written, mut callees) = (steps(analysis), Written::default(), Set::default());
    let takes =
        |it: &Statement| it.callee().is_some_and(|it| steps.get(&it).is_some_and(|&it| it > 0));
    for &function in analysis.reached.iter().filter(|&&it| any(analysis.program.body(it), takes)) {
        let flow = Flow::new(analysis.program.body(function));
        for (node, depth) in depths(&flow, &steps, 0) {
            if let Some(statement) = flow.statements.get(node).filter(|it| depth > 0 || takes(it)) {
                written.add(analysis, statement);
                callees.extend(statement.callee());
            }
        }
    }
    written.with_calls(analysis, callees)
}

/// The variables that other threads may change.
pub(super) struct Guarded {
    under_lock: Arc<Set<VariableId>>,
    /// Those, and all that is set in a thread or beside a lock. The next release publishes these.
    all: Arc<Set<VariableId>>,
}

impl Guarded {
    pub fn new(analysis: &Analysis) -> Guarded {
        let under_lock = set_under_lock(analysis);
        let (mut written, mut beside) =
            (Written::default(), analysis.program.callers_of(|it| meeting(it).is_some()));
        beside.retain(|_| !analysis.threads.is_empty());
        beside
            .iter()
            .for_each(|&it| walk(analysis.program.body(it), &mut |it| written.add(analysis, it)));
        let in_threads = written.with_calls(analysis, analysis.threads.iter().copied());
        Guarded { all: Arc::new(&under_lock | &in_threads), under_lock: Arc::new(under_lock) }
    }

    /// Those that count in a function. One that tests a variable to decide whether to take a lock
    /// would race with a thread that set it without any.
    pub fn within(&self, body: &[Statement], calls: &Changes) -> Arc<Set<VariableId>> {
        let takes = |it: &Statement| {
            it.call().and_then(|it| calls.get(&it.id)).is_some_and(|it| it.changes_by(1))
        };
        let mut guarded = self.all.clone();
        walk(body, &mut |statement| {
            if statement.blocks().flatten().any(takes) {
                statement.walk_values(&mut |value| {
                    if let Some(switch) = value
                        .copied()
                        .filter(|it| guarded.contains(it) && !self.under_lock.contains(it))
                    {
                        Arc::make_mut(&mut guarded).swap_remove(&switch);
                    }
                });
            }
        });
        guarded
    }
}
