//! Keeps the statements on which the counter and the locations depend, and drops the rest.
//!
//! A kept statement keeps the branches that control it and the assignments that it reads.
//! Dropping the others only adds runs: those that a loop or a call without end would have stopped.

use rustc_hash::{FxHashMap, FxHashSet};

use super::orders;
use super::roles::Roles;
use crate::base::budget::{Budget, Stop};
use crate::base::graph::{Graph, Map, Set, closure};
use crate::c::program::flow::Flow;
use crate::c::program::statement::{Action, Block, Statement, expand};
use crate::c::program::tidy::tidy;
use crate::c::program::types::Width;
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, VariableId};
use crate::c::sketch::Sketch;

pub struct Procedure {
    pub parameters: Vec<VariableId>,
    pub result: Option<VariableId>,
    pub body: Block,
}

pub struct Slice {
    pub procedures: Map<FunctionId, Procedure>,
    pub globals: Vec<VariableId>,
    /// Whether it leaves out a loop or a recursion that may not end.
    pub is_lean: bool,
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
    sketch: &'s Sketch,
    flows: Map<FunctionId, Flow<'s>>,
    controllers: FxHashMap<FunctionId, Vec<Vec<usize>>>,
    calls: FxHashMap<FunctionId, Vec<Node>>,
    writers: FxHashMap<VariableId, Vec<Node>>,
    /// Where each pointer is presumed not to be null.
    presumptions: FxHashMap<VariableId, Vec<Node>>,
    obstacles: FxHashMap<FunctionId, Vec<usize>>,
    recursive: Set<FunctionId>,
    /// The functions that lead to an obstacle.
    stopping: Set<FunctionId>,
    tasks: Vec<Task>,

    marks: Marks,
}

/// A body with only what the roles let the model say.
fn view(sketch: &Sketch, roles: &Roles, function: FunctionId, body: &Block) -> Block {
    let (functions, mut body) = (&sketch.program.functions, body.clone());
    expand(&mut body, &mut |mut statement, out| {
        match (statement.callee(), &mut statement.action) {
            (_, Action::Declare(it)) if roles.codes.contains(it) => {
                let any = Value::Any(sketch.program.variables[*it].width());
                statement = Action::Assign(*it, any).silently_at(statement.span);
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
                    let lost = Action::Assign(result, roles.lost(&Value::Variable(returned)))
                        .at(statement.span);
                    return out.extend([statement, lost]);
                }
            }
            (_, Action::Presume(value)) if !roles.visible(value).is_condition() => return,
            (_, Action::If(value, ..) | Action::Check(_, value)) => *value = roles.visible(value),
            _ => {}
        }
        out.push(statement);
    });
    body
}

/// The statements that may keep a function from returning: those that end the run, and the loops
/// that have no exit or wait for the integer. Unless `is_strict`, all other loops are taken to end.
fn obstacles(sketch: &Sketch, flow: &Flow, roles: &Roles, is_strict: bool) -> Vec<usize> {
    let waits = |&head: &usize| {
        let is_test = |it: &Statement| match &it.action {
            Action::If(test, ..) => test.variables().iter().any(|it| roles.numeric.contains(it)),
            _ => false,
        };
        is_strict || flow.statements[head].blocks().flatten().any(is_test)
    };
    let heads = flow
        .uncertain_loops(&sketch.program, |_| false)
        .into_iter()
        .filter(waits)
        .chain(flow.traps());
    let with_jumps = |head: usize| {
        flow.predecessors[head]
            .iter()
            .copied()
            .filter(|&it| flow.statements[it].is_jump())
            .chain([head])
    };
    let stops =
        (0..flow.statements.len()).filter(|&it| matches!(flow.statements[it].action, Action::Stop));
    heads.flat_map(with_jumps).chain(stops).collect()
}

impl<'s> Slicer<'s> {
    fn new(
        sketch: &'s Sketch,
        roles: &Roles,
        bodies: &'s Map<FunctionId, Block>,
        is_strict: bool,
    ) -> Slicer<'s> {
        let flows: Map<_, _> =
            bodies.iter().map(|(&function, body)| (function, Flow::new(body))).collect();
        let (mut calls, mut writers): (FxHashMap<_, Vec<_>>, FxHashMap<_, Vec<_>>) =
            Default::default();
        let (mut tasks, mut presumptions) =
            (vec![Task::Present(sketch.main())], FxHashMap::<_, Vec<_>>::default());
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
                if let Action::Presume(value) = &statement.action {
                    value
                        .variables()
                        .into_iter()
                        .for_each(|it| presumptions.entry(it).or_default().push(node));
                }
                if matches!(statement.action, Action::Check(..)) {
                    tasks.extend([Task::Keep(node), Task::Matters(function)]);
                }
                if statement.assigned().is_some_and(|it| {
                    sketch.counters.contains(&it)
                        || sketch.has_overflows && sketch.instances.contains(&it)
                }) {
                    tasks.extend([Task::Assigned(node), Task::Matters(function)]);
                }
            }
            for &parameter in &sketch.program.functions[function].parameters {
                if sketch.counters.contains(&parameter) {
                    tasks.extend([Task::Read((function, 0), parameter), Task::Matters(function)]);
                }
            }
        }
        let obstacles: FxHashMap<_, _> = flows
            .iter()
            .map(|(&id, flow)| (id, obstacles(sketch, flow, roles, is_strict)))
            .collect();
        let edges = flows.iter().flat_map(|(&id, flow)| {
            flow.statements.iter().filter_map(move |it| Some((it.callee()?, id)))
        });
        let callers: Graph<FunctionId> = edges.collect();
        let recursive = callers.on_cycles();
        let stoppers = flows
            .keys()
            .filter(|it| !obstacles[*it].is_empty() || is_strict && recursive.contains(*it));
        let (stopping, (controllers, marks)) =
            (callers.reach(stoppers.copied()), Default::default());
        Slicer {
            sketch,
            flows,
            controllers,
            calls,
            writers,
            presumptions,
            obstacles,
            recursive,
            stopping,
            tasks,
            marks,
        }
    }

    fn statement(&self, (function, index): Node) -> &'s Statement {
        self.flows[&function].statements[index]
    }

    fn read_all(&mut self, node: Node, value: &Value) {
        for variable in value.variables() {
            self.tasks.push(Task::Read(node, variable));
            self.read_in_any_order(node, variable);
        }
    }

    /// Another operand may assign a variable before a statement or after it, so the values from
    /// there and from before all operands are needed.
    fn read_in_any_order(&mut self, (function, index): Node, variable: VariableId) {
        let flow = &self.flows[&function];
        for (group, own) in flow.operands_around(index) {
            let is_beside = |it: &&Node| {
                it.0 == function
                    && flow.operands_around(it.1).any(|other| other.0 == group && other.1 != own)
            };
            for &writer in self.writers.get(&variable).into_iter().flatten().filter(is_beside) {
                self.tasks
                    .extend([Task::Assigned(writer), Task::Read((function, group), variable)]);
            }
        }
    }

    /// Reads the arguments of a kept call that its callee needs.
    fn pass(&mut self, node: Node) {
        let statement = self.statement(node);
        let Some(callee) = statement.callee() else { return };
        let parameters = &self.sketch.program.functions[callee].parameters;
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
            Action::If(value, ..) | Action::Presume(value) | Action::Check(_, value) => {
                self.read_all(node, value)
            }
            _ => {}
        }
    }

    fn read(&mut self, node @ (function, index): Node, variable: VariableId) {
        let program = &self.sketch.program;
        self.tasks
            .extend(self.presumptions.remove(&variable).into_iter().flatten().map(Task::Keep));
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
        if let Some(variable) = statement.assigned() {
            self.read_in_any_order(node, variable);
        }
        let Some(callee) = statement.callee() else {
            return statement.values().for_each(|value| self.read_all(node, value));
        };
        if self.marks.needed.insert(self.sketch.program.functions[callee].result) {
            let returns = self.nodes(callee, |it| matches!(it.action, Action::Return(_)));
            self.tasks.extend(returns.into_iter().map(Task::Assigned));
        }
    }

    fn nodes(&self, function: FunctionId, test: impl Fn(&Statement) -> bool) -> Vec<Node> {
        let statements = self.flows[&function].statements.iter().enumerate();
        statements.filter(|it| test(it.1)).map(|it| (function, it.0)).collect()
    }

    /// Whether a loop or a call that may not end is left out.
    fn drops_an_endless_part(&self) -> bool {
        let heads = |flow: &Flow| flow.uncertain_loops(&self.sketch.program, |_| false);
        let loops = self
            .flows
            .iter()
            .flat_map(|(&id, flow)| heads(flow).into_iter().map(move |it| (id, it)));
        let calls = |function: FunctionId| self.calls.get(&function).into_iter().flatten().copied();
        let first = loops.chain(self.recursive.iter().flat_map(|&it| calls(it)));
        closure(first, |node: Node| calls(node.0)).iter().any(|it| !self.marks.kept.contains(it))
    }

    fn work(&mut self, budget: &Budget) -> Result<(), Stop> {
        while let Some(task) = self.tasks.pop() {
            budget.tick()?;
            match task {
                Task::Keep(node) if self.marks.kept.insert(node) => self.keep(node),
                Task::Read(node, variable) => self.read(node, variable),
                Task::Assigned(node) if self.marks.assigned.insert(node) => self.assigned(node),
                Task::Present(function) if self.marks.present.insert(function) => {
                    let calls = self.nodes(function, |it| {
                        it.callee().is_some_and(|it| self.stopping.contains(&it))
                    });
                    let own = self.obstacles[&function].iter().map(|&index| (function, index));
                    let stops: Vec<Node> = own.chain(calls).collect();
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
fn prune(sketch: &Sketch, marks: &Marks, block: &mut Block, node: &mut Node) {
    for mut statement in std::mem::take(block) {
        let own = *node;
        node.1 += 1;
        statement.blocks_mut().for_each(|inner| prune(sketch, marks, inner, node));
        if !marks.kept.contains(&own) && !matches!(statement.action, Action::Label(_)) {
            // Only labels are left in it.
            statement.blocks_mut().for_each(|inner| block.append(inner));
            continue;
        }
        match (statement.callee(), &mut statement.action) {
            (Some(callee), Action::Call(call)) => {
                let mut parameters = sketch.program.functions[callee].parameters.iter();
                call.arguments
                    .retain(|_| parameters.next().is_some_and(|it| marks.needed.contains(it)));
                call.result = call.result.filter(|_| marks.assigned.contains(&own));
            }

            (_, Action::Return(value)) if !marks.assigned.contains(&own) => {
                *value = Value::Any(Width::TRUTH)
            }
            (_, Action::Presume(value)) => {
                statement.action = Action::require(value.clone(), statement.span)
            }
            _ => {}
        }
        block.push(statement);
    }
}

/// With `is_strict`, each loop and each recursion that may not end is kept.
pub fn slice(
    sketch: &mut Sketch,
    roles: &mut Roles,
    is_strict: bool,
    budget: &Budget,
) -> Result<Slice, Stop> {
    let views = sketch.program.bodies().map(|(id, body)| (id, view(sketch, roles, id, body)));
    let bodies: Map<FunctionId, Block> = views.collect();
    let mut slicer = Slicer::new(sketch, roles, &bodies, is_strict);
    slicer.work(budget)?;
    let is_lean = slicer.drops_an_endless_part();
    let marks = slicer.marks;
    drop(slicer.flows);
    let mut procedures = Map::default();
    for (id, mut body) in bodies.into_iter().filter(|(id, _)| marks.present.contains(id)) {
        prune(sketch, &marks, &mut body, &mut (id, 0));
        let function = &sketch.program.functions[id];
        let parameters = function.parameters.iter().copied().filter(|it| marks.needed.contains(it));
        let result = Some(function.result).filter(|it| marks.needed.contains(it));
        procedures.insert(id, Procedure { parameters: parameters.collect(), result, body });
    }
    let is_used = |it: &VariableId| marks.needed.contains(it) || sketch.counters.contains(it);
    let globals = sketch.initial.keys().copied().filter(is_used).collect();
    let mut slice = Slice { procedures, globals, is_lean: is_lean && !is_strict };
    orders::choose(&mut sketch.program, roles, &mut slice, budget)?;
    slice.procedures.values_mut().for_each(|procedure| tidy(&mut procedure.body));
    Ok(slice)
}
