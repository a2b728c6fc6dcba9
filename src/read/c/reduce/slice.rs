//! Keeps the statements on which the counter and the locations depend, and drops the rest.
//!
//! A kept statement keeps the branches that control it and the assignments that it reads.
//! Dropping the others only adds runs: those that a loop or a call without end would have stopped.

use rustc_hash::{FxHashMap, FxHashSet};

use super::roles::Roles;
use super::{Doubts, Reduced, flags, orders};
use crate::base::budget::{Budget, Stop};
use crate::read::c::problem::{Doubt, Failure, Problem};
use crate::read::c::program::flow::Flow;
use crate::read::c::program::graph::{Map, Set};
use crate::read::c::program::statement::{Action, Block, Statement, any, expand, walk};
use crate::read::c::program::tidy::{falls_through, tidy};
use crate::read::c::program::value::Value;
use crate::read::c::program::{FunctionId, VariableId};

/// A model with more statements follows only a few shared codes.
const LARGE: usize = 250;

pub struct Procedure {
    pub parameters: Vec<VariableId>,
    pub result: Option<VariableId>,
    pub body: Block,
}

pub struct Slice {
    pub procedures: Map<FunctionId, Procedure>,
    pub globals: Vec<VariableId>,
}

/// A statement, by its function and its number there.
type Node = (FunctionId, usize);

enum Task {
    Keep(Node),
    /// The value that a variable has before a statement is needed.
    Read(Node, VariableId),
    /// The value that a statement assigns is needed.
    Assigned(Node),
    /// The function is in the model.
    Present(FunctionId),
    /// It changes a shared variable or holds a location, so each call of it matters.
    Matters(FunctionId),
}

#[derive(Default)]
struct Marks {
    kept: FxHashSet<Node>,
    assigned: FxHashSet<Node>,
    read: FxHashSet<(Node, VariableId)>,

    /// Shared variables, parameters and results.
    needed: Set<VariableId>,
    present: Set<FunctionId>,
    matters: FxHashSet<FunctionId>,
}

struct Slicer<'s> {
    reduced: &'s Reduced,
    flows: Map<FunctionId, Flow<'s>>,
    controllers: FxHashMap<FunctionId, Vec<Vec<usize>>>,
    calls: FxHashMap<FunctionId, Vec<Node>>,
    writers: FxHashMap<VariableId, Vec<Node>>,
    /// The functions that may end the run themselves.
    stopping: Set<FunctionId>,
    tasks: Vec<Task>,

    marks: Marks,
}

/// A body with only what the roles let the model say.
fn view(reduced: &Reduced, roles: &Roles, function: FunctionId, body: &Block) -> Block {
    let (functions, mut body) = (&reduced.program.functions, body.clone());
    expand(&mut body, &mut |mut statement, out| {
        match (statement.callee(), &mut statement.action) {
            (_, Action::Declare(it)) if roles.codes.contains(it) => {
                statement = Action::Assign(*it, Value::Unknown).silently_at(statement.span);
            }
            (_, Action::Declare(_)) => return,
            (_, Action::Assign(it, _)) if !roles.follows(*it) => return,
            (_, Action::Assign(it, value)) => *value = roles.visible_in(*it, value),
            (_, Action::Return(value)) => {
                *value = roles.visible_in(functions[function].result, value)
            }
            (Some(callee), Action::Call(call)) => {
                for (&parameter, argument) in
                    functions[callee].parameters.iter().zip(&mut call.arguments)
                {
                    argument.value = roles.visible_in(parameter, &argument.value);
                }
                let returned = functions[callee].result;
                let is_copy = |it: &VariableId| {
                    roles.follows(returned)
                        && roles.numeric.contains(it) == roles.numeric.contains(&returned)
                };
                let result = call.result.filter(|&it| roles.follows(it));
                call.result = result.filter(is_copy);
                if let (Some(result), None) = (result, call.result) {
                    let lost = Action::Assign(result, Value::Unknown).at(statement.span);
                    return out.extend([statement, lost]);
                }
            }
            (_, Action::If(value, ..) | Action::Check(_, value)) => *value = roles.visible(value),
            _ => {}
        }
        out.push(statement);
    });
    body
}

/// The functions with a statement that ends the run, or with a call of one that never returns.
fn stopping(bodies: &Map<FunctionId, Block>) -> Set<FunctionId> {
    let stops = |it: &Statement| matches!(it.action, Action::Stop);
    let mut stopping: Set<FunctionId> =
        bodies.iter().filter(|it| any(it.1, stops)).map(|it| *it.0).collect();
    // A function that only passes the matter on, as `die` does to `fatal`, counts as well.
    let passes_on = |body: &Block, stopping: &Set<FunctionId>| {
        body.iter().any(|it| it.callee().is_some_and(|callee| stopping.contains(&callee)))
            || any(body, |it| {
                it.callee().is_some_and(|callee| {
                    bodies.get(&callee).is_some_and(|body| {
                        !falls_through(body)
                            && !any(body, |it| matches!(it.action, Action::Return(_)))
                    })
                })
            })
    };
    for _ in 0..3 {
        let more: Vec<FunctionId> =
            bodies.iter().filter(|it| passes_on(it.1, &stopping)).map(|it| *it.0).collect();
        stopping.extend(more);
    }
    stopping
}

impl<'s> Slicer<'s> {
    fn new(reduced: &'s Reduced, bodies: &'s Map<FunctionId, Block>) -> Slicer<'s> {
        let flows: Map<_, _> =
            bodies.iter().map(|(&function, body)| (function, Flow::new(body))).collect();
        let (mut calls, mut writers): (FxHashMap<_, Vec<_>>, FxHashMap<_, Vec<_>>) =
            Default::default();
        let mut tasks = vec![Task::Present(reduced.main)];
        for (&function, flow) in &flows {
            for (index, statement) in flow.statements.iter().enumerate() {
                let node = (function, index);
                statement
                    .callee()
                    .into_iter()
                    .for_each(|it| calls.entry(it).or_default().push(node));
                statement
                    .assigned()
                    .into_iter()
                    .for_each(|it| writers.entry(it).or_default().push(node));
                if matches!(statement.action, Action::Check(..)) {
                    tasks.extend([Task::Keep(node), Task::Matters(function)]);
                }
                if statement.assigned().is_some_and(|it| reduced.counters.contains(&it)) {
                    tasks.extend([Task::Assigned(node), Task::Matters(function)]);
                }
            }
            for &parameter in &reduced.program.functions[function].parameters {
                if reduced.counters.contains(&parameter) {
                    tasks.extend([Task::Read((function, 0), parameter), Task::Matters(function)]);
                }
            }
        }
        let (stopping, (controllers, marks)) = (stopping(bodies), Default::default());
        Slicer { reduced, flows, controllers, calls, writers, stopping, tasks, marks }
    }

    fn statement(&self, (function, index): Node) -> &'s Statement {
        self.flows[&function].statements[index]
    }

    fn read_all(&mut self, node: Node, value: &Value) {
        self.tasks.extend(value.variables().into_iter().map(|variable| Task::Read(node, variable)));
    }

    /// Reads the arguments of a kept call that its callee needs.
    fn pass(&mut self, node: Node) {
        let statement = self.statement(node);
        let Some(callee) = statement.callee() else { return };
        let parameters = &self.reduced.program.functions[callee].parameters;
        for (parameter, value) in parameters.iter().zip(statement.values()) {
            if self.marks.needed.contains(parameter) {
                self.read_all(node, value);
            }
        }
    }

    fn keep(&mut self, node @ (function, index): Node) {
        let flow = &self.flows[&function];
        let controllers = self.controllers.entry(function).or_insert_with(|| flow.controllers());
        let around = controllers[index].iter().copied().chain(flow.parents[index]);
        self.tasks.extend(around.map(|other| Task::Keep((function, other))));
        self.tasks.push(Task::Present(function));
        let statement = self.statement(node);
        self.tasks.extend(statement.callee().map(Task::Present));
        match &statement.action {
            Action::Call(_) => self.pass(node),
            Action::If(value, ..) | Action::Check(_, value) => self.read_all(node, value),
            _ => {}
        }
    }

    fn read(&mut self, node @ (function, index): Node, variable: VariableId) {
        let program = &self.reduced.program;
        if program.variables[variable].is_shared() {
            if self.marks.needed.insert(variable) {
                for &writer in self.writers.get(&variable).into_iter().flatten() {
                    self.tasks.extend([Task::Assigned(writer), Task::Matters(writer.0)]);
                }
            }
            return;
        }
        if !self.marks.read.insert((node, variable)) {
            return;
        }
        for &earlier in &self.flows[&function].predecessors[index] {
            self.tasks.push(
                match self.statement((function, earlier)).assigned() == Some(variable) {
                    true => Task::Assigned((function, earlier)),
                    false => Task::Read((function, earlier), variable),
                },
            );
        }
        let is_passed = index == 0 && program.functions[function].parameters.contains(&variable);
        if is_passed && self.marks.needed.insert(variable) {
            let mut calls = self.calls.get(&function).cloned().unwrap_or_default();
            calls.retain(|call| self.marks.kept.contains(call));
            calls.into_iter().for_each(|call| self.pass(call));
        }
    }

    fn assigned(&mut self, node: Node) {
        self.tasks.push(Task::Keep(node));
        let statement = self.statement(node);
        let Some(callee) = statement.callee() else {
            return statement.values().into_iter().for_each(|value| self.read_all(node, value));
        };
        if self.marks.needed.insert(self.reduced.program.functions[callee].result) {
            let returns = self.nodes(callee, |it| matches!(it.action, Action::Return(_)));
            self.tasks.extend(returns.into_iter().map(Task::Assigned));
        }
    }

    fn nodes(&self, function: FunctionId, test: impl Fn(&Statement) -> bool) -> Vec<Node> {
        let statements = self.flows[&function].statements.iter().enumerate();
        statements.filter(|it| test(it.1)).map(|it| (function, it.0)).collect()
    }

    fn work(&mut self, budget: &Budget) -> Result<(), Stop> {
        while let Some(task) = self.tasks.pop() {
            budget.tick()?;
            match task {
                Task::Keep(node) if self.marks.kept.insert(node) => self.keep(node),
                Task::Read(node, variable) => self.read(node, variable),
                Task::Assigned(node) if self.marks.assigned.insert(node) => self.assigned(node),
                Task::Present(function) if self.marks.present.insert(function) => {
                    let may_stop = |it: &Statement| {
                        matches!(it.action, Action::Stop)
                            || it.callee().is_some_and(|it| self.stopping.contains(&it))
                    };
                    let stops = self.nodes(function, may_stop);
                    self.tasks.extend(stops.into_iter().map(Task::Keep));
                }
                Task::Matters(function) if self.marks.matters.insert(function) => {
                    for &call in self.calls.get(&function).into_iter().flatten() {
                        self.tasks.extend([Task::Keep(call), Task::Matters(call.0)]);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// Removes what is not marked from a block whose first statement is `node`.
fn prune(reduced: &Reduced, marks: &Marks, block: &mut Block, node: &mut Node) {
    for mut statement in std::mem::take(block) {
        let own = *node;
        node.1 += 1;
        statement.blocks_mut().into_iter().for_each(|inner| prune(reduced, marks, inner, node));
        if !marks.kept.contains(&own) && !matches!(statement.action, Action::Label(_)) {
            // Only labels are left in it.
            statement.blocks_mut().into_iter().for_each(|inner| block.append(inner));
            continue;
        }
        match (statement.callee(), &mut statement.action) {
            (Some(callee), Action::Call(call)) => {
                let mut parameters = reduced.program.functions[callee].parameters.iter();
                call.arguments
                    .retain(|_| parameters.next().is_some_and(|it| marks.needed.contains(it)));
                call.result = call.result.filter(|_| marks.assigned.contains(&own));
            }

            (_, Action::Return(value)) if !marks.assigned.contains(&own) => *value = Value::Unknown,
            _ => {}
        }
        block.push(statement);
    }
}

/// Notes each kept branch that compares the integer with a variable that it cannot follow.
fn doubt_limits(reduced: &Reduced, roles: &Roles, slice: &Slice, doubts: &mut Doubts) {
    let (program, mut kept) = (&reduced.program, FxHashSet::default());
    for procedure in slice.procedures.values() {
        walk(&procedure.body, &mut |statement| _ = kept.insert(statement.span));
    }
    program.walk(|_, statement| {
        let Action::If(condition, ..) = &statement.action else { return };
        condition.walk(&mut |part| {
            let Value::Compare(_, pair) = part else { return };
            let limit = pair.iter().filter(|side| !roles.is_numeric(side)).find_map(Value::copied);
            if let Some(limit) = limit.filter(|&it| !program.variables[it].is_temporary)
                && pair.iter().any(|side| roles.is_numeric(side))
                && kept.contains(&statement.span)
            {
                doubts.insert(statement.span, Doubt::VariableLimit(program.full_name(limit)));
            }
        });
    });
}

fn mark(
    reduced: &Reduced,
    roles: &Roles,
    budget: &Budget,
) -> Result<(Map<FunctionId, Block>, Marks), Stop> {
    let views = reduced.program.bodies().map(|(id, body)| (id, view(reduced, roles, id, body)));
    let bodies: Map<FunctionId, Block> = views.collect();
    let mut slicer = Slicer::new(reduced, &bodies);
    slicer.work(budget)?;
    let marks = slicer.marks;
    Ok((bodies, marks))
}

pub fn slice(
    reduced: &mut Reduced,
    roles: &Roles,
    doubts: &mut Doubts,
    budget: &Budget,
) -> Result<Slice, Failure> {
    let (mut bodies, mut marks) = mark(reduced, roles, budget)?;
    if marks.kept.len() > LARGE {
        let (minor, mut roles) = (flags::minor(reduced, roles, &marks.needed), roles.clone());
        roles.codes.retain(|code| !minor.contains(code));
        budget.log(format_args!("{} shared codes are not followed", minor.len()));
        (bodies, marks) = mark(reduced, &roles, budget)?;
    }
    let mut procedures = Map::default();
    for (id, mut body) in bodies.drain(..).filter(|(id, _)| marks.present.contains(id)) {
        prune(reduced, &marks, &mut body, &mut (id, 0));
        let mut cleanup = None;
        walk(&body, &mut |it| {
            if matches!(&it.action, Action::Call(call) if call.is_cleanup) {
                cleanup = Some(it.span);
            }
        });
        if let Some(span) = cleanup {
            return Err(Problem::Unmodelled("the attribute `cleanup`").at(span).into());
        }
        let function = &reduced.program.functions[id];
        let parameters = function.parameters.iter().copied().filter(|it| marks.needed.contains(it));
        let result = Some(function.result).filter(|it| marks.needed.contains(it));
        procedures.insert(id, Procedure { parameters: parameters.collect(), result, body });
    }
    let is_used = |it: &VariableId| marks.needed.contains(it) || reduced.counters.contains(it);
    let mut slice =
        Slice { procedures, globals: reduced.initial.keys().copied().filter(is_used).collect() };
    orders::choose(&mut reduced.program, &mut slice, budget)?;
    slice.procedures.values_mut().for_each(|procedure| tidy(&mut procedure.body));
    doubt_limits(reduced, roles, &slice, doubts);
    Ok(slice)
}
