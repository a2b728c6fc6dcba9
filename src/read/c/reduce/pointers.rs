//! Where addresses may flow, and which functions a call through a pointer may run.
//!
//! One graph of copies serves the whole program, whatever the order of its statements. A pointer
//! may go to any function of fitting type whose address is taken, and to code outside, unless the
//! graph shows all that it can hold.

use std::rc::Rc;

use crate::read::c::library::{Known, known, plain};
use crate::read::c::program::graph::{Graph, Map, Set};
use crate::read::c::program::statement::{
    Action, Block, Call, Callee, Goal, Operand, Source, Statement, one_of,
};
use crate::read::c::program::types::{Kind, Signature, Type};
use crate::read::c::program::value::Value;
use crate::read::c::program::{FunctionId, Home, Program, VariableId};

pub struct Pointers {
    forward: Graph<Source>,
    backward: Graph<Source>,
    /// From the shape of a pointer to those of the pointers that were converted to it.
    casts: Graph<String>,
    /// The functions whose address is taken, with the shape of that.
    taken: Vec<(FunctionId, String)>,
}

/// A pointer without a prototype fits any parameters, and so does such a function.
fn fits(a: &str, b: &str) -> bool {
    let begins_like = |loose: &str, other: &str| {
        loose.strip_suffix("?)*").is_some_and(|result| other.starts_with(result))
    };
    a == b || begins_like(a, b) || begins_like(b, a)
}

impl Pointers {
    pub fn new(program: &Program, entries: &[FunctionId]) -> Pointers {
        let (forward, backward, casts, taken) = Default::default();
        let mut pointers = Pointers { forward, backward, casts, taken };

        for (id, function) in program.functions.iter() {
            if function.is_address_taken {
                let of = Type::from(Kind::Function(function.signature.clone())).pointer();
                pointers.taken.push((id, program.shape(&of)));
            }
            if function.is_address_taken || function.is_public || entries.contains(&id) {
                function.parameters.iter().for_each(|&it| pointers.add(Source::Outside, it));
            }
        }
        program.flows.iter().for_each(|&(source, target)| pointers.add(source, target));
        let varargs = program.variables.iter().find(|(_, variable)| {
            variable.home == Home::Memory && matches!(variable.of.kind, Kind::Void)
        });
        program.walk(|_, statement| {
            let Action::Call(call) = &statement.action else { return };
            let callees = match &call.callee {
                Callee::Function(callee) => vec![*callee],
                Callee::Pointer(pointer) => {
                    call.result.into_iter().for_each(|it| pointers.add(Source::Outside, it));
                    pointers.fitting(program, &pointer.of)
                }
            };
            for callee in callees {
                pointers.add_call(program, call, callee, varargs.map(|it| it.0));
            }
        });
        pointers.add_casts(program);
        pointers
    }

    /// Adds the written casts, and those within unions and within structs that are cast.
    fn add_casts(&mut self, program: &Program) {
        let (mut casts, mut retyped) = (program.casts.clone(), Map::<_, Vec<Source>>::default());
        for union in program.records.values().filter(|record| record.is_union) {
            for a in union.members.iter().filter(|member| program.holds_function(&member.of)) {
                casts.extend(union.members.iter().flat_map(|b| program.puns(&a.of, &b.of)));
            }
        }
        program
            .retyped
            .iter()
            .for_each(|&(source, record)| retyped.entry(record).or_default().push(source));
        retyped.retain(|&record, _| program.holds_function(&Kind::Record(record).into()));
        for (record, sources) in retyped {
            for origin in self.origins(sources) {
                if let Source::Record(other) = origin {
                    casts.extend(
                        program.puns(&Kind::Record(record).into(), &Kind::Record(other).into()),
                    );
                }
            }
        }
        casts.iter().for_each(|(from, to)| self.casts.add(program.shape(to), program.shape(from)));
    }

    pub fn add(&mut self, source: Source, target: VariableId) {
        self.forward.add(source, Source::Variable(target));
        self.backward.add(Source::Variable(target), source);
    }

    fn add_call(
        &mut self,
        program: &Program,
        call: &Call,
        callee: FunctionId,
        varargs: Option<VariableId>,
    ) {
        let function = &program.functions[callee];
        for (index, argument) in call.arguments.iter().enumerate() {
            let target = match function.body {
                Some(_) => function.parameters.get(index).copied().or(varargs),
                // The C library returns what it was given, as `memcpy` and `strchr` do.
                None => {
                    call.result.filter(|_| function.is_standard && argument.of.target().is_some())
                }
            };
            if let Some(target) = target {
                argument.sources.iter().for_each(|&source| self.add(source, target));
            }
        }
        if let Some(result) = call.result {
            if matches!(plain(&function.name), "malloc" | "calloc") {
                self.add(Source::Heap, result);
            }
            let has_body = function.body.is_some();
            self.add(
                if has_body { Source::Variable(function.result) } else { Source::Outside },
                result,
            );
        }
    }

    /// The sources, and all that they may have been copied from.
    pub fn origins(&self, sources: impl IntoIterator<Item = Source>) -> Set<Source> {
        self.backward.reach(sources)
    }

    /// The named variables among the sources, and those that they were copied from. Results are
    /// left out, as an allocator gives each caller another address.
    pub fn named_origins(
        &self,
        program: &Program,
        sources: impl Iterator<Item = Source>,
    ) -> Set<Source> {
        let is_named = |source: &Source| matches!(*source, Source::Variable(it) if !program.variables[it].is_temporary);
        self.backward.reach_within(sources, is_named)
    }

    /// Whether some sources may be memory that was allocated just now, perhaps by a helper.
    pub fn may_be_fresh(&self, program: &Program, sources: &[Source]) -> bool {
        let is_passing = |source: &Source| match *source {
            Source::Variable(id) => {
                let variable = &program.variables[id];
                variable.of.target().is_some_and(|it| it.record().is_none())
                    && variable
                        .function()
                        .is_some_and(|it| !program.functions[it].parameters.contains(&id))
            }
            source => source == Source::Heap,
        };
        self.backward.reach_within(sources.iter().copied(), is_passing).contains(&Source::Heap)
    }

    /// The sources, and all that they may be copied to.
    pub fn copies(&self, sources: impl IntoIterator<Item = Source>) -> Set<Source> {
        self.forward.reach(sources)
    }

    /// The functions that a pointer of some type may point to.
    pub fn fitting(&self, program: &Program, pointer: &Type) -> Vec<FunctionId> {
        let shapes = self.casts.reach([program.shape(pointer)]);
        let is_any = pointer.signature().is_none();
        let fit = |shape: &str| is_any || shapes.iter().any(|wanted| fits(wanted, shape));
        self.taken.iter().filter(|(_, shape)| fit(shape)).map(|it| it.0).collect()
    }

    /// The functions that an operand may point to, and whether it may point to others outside.
    pub fn targets(&self, program: &Program, pointer: &Operand) -> (Vec<FunctionId>, bool) {
        let origins = self.origins(pointer.sources.iter().copied());
        let is_open = |source: &Source| match *source {
            Source::Variable(id) => {
                let variable = &program.variables[id];
                let is_private = !variable.is_public || variable.of.is_const;
                match variable.home {
                    Home::Frame(_) => false,
                    Home::Global(_) => !(variable.is_defined && is_private),
                    Home::Field(..) | Home::Behind(_) | Home::Memory => true,
                }
            }
            source => source == Source::Outside,
        };
        let mut targets = self.fitting(program, &pointer.of);
        let is_held = |function: &FunctionId| origins.contains(&Source::Function(*function));
        let is_open = origins.iter().any(is_open) || !targets.iter().any(is_held);
        targets.retain(|function| is_open || is_held(function));
        (targets, is_open)
    }

    /// Turns each call through a pointer into a choice of direct calls, and fits the arguments and
    /// the result of each call to the callee's definition.
    pub fn resolve_calls(&self, program: &mut Program) {
        let signature = Rc::new(Signature { result: Kind::Other.into(), parameters: None });
        // Where a pointer leads outside: if it can only do so, and if it may stay inside instead.
        let elsewhere =
            [(); 2].map(|()| program.add_function("", Default::default(), signature.clone()));
        program.functions[elsewhere[1]].is_stand_in = true;
        program.expand(|program, _, statement, out| {
            let Statement { action: Action::Call(call), span, .. } = statement else {
                return out.push(statement);
            };
            let callees = match &call.callee {
                Callee::Function(callee) => vec![*callee],
                Callee::Pointer(pointer) => {
                    let (mut callees, is_open) = self.targets(program, pointer);
                    if is_open {
                        let is_inside = |&it: &FunctionId| program.functions[it].body.is_some();
                        callees.push(elsewhere[usize::from(callees.iter().any(is_inside))]);
                    }
                    callees
                }
            };
            let direct =
                |callee| fitted(program, call.clone(), callee).into_iter().map(|it| it.at(span));
            let calls = callees.into_iter().map(|callee| direct(callee).collect::<Block>());
            out.extend(one_of(calls.collect(), &Value::Unknown, span));
        });
    }
}

/// A call of a function that may be defined with other types than the caller thinks.
pub fn fitted(program: &Program, mut call: Call, callee: FunctionId) -> Vec<Action> {
    let (function, mut after) = (&program.functions[callee], Vec::new());
    if known(&function.name) == Some(Known::ReachError) {
        return vec![Action::Check(Goal::Error, Value::FALSE)];
    }
    call.callee = Callee::Function(callee);
    for (index, &parameter) in function.parameters.iter().enumerate() {
        let of = program.variables[parameter].of.clone();
        match call.arguments.get_mut(index) {
            Some(argument) => argument.value = argument.value.clone().converted(&argument.of, &of),
            None => call.arguments.push(Operand::new(Value::Unknown, of)),
        }
    }
    if let Some(result) = call.result.filter(|_| function.body.is_some()) {
        let [from, to] = [function.result, result].map(|it| &program.variables[it].of);
        if Value::Variable(result).converted(from, to) != Value::Variable(result) {
            after.push(Action::Assign(result, Value::Unknown));
            call.result = None;
        }
    }
    if function.never_returns && function.body.is_none() {
        after.push(Action::Stop);
    }
    [vec![Action::Call(call)], after].concat()
}
