//! Turns each call into a choice of direct calls, and keeps the one graph of calls.
//!
//! Where code without a body may call back, a **stand-in** is called first. It has the frame of
//! that code, and calls any of the callbacks any number of times.

use std::sync::Arc;

use super::memory::Allocations;
use super::targets::{Callees, Targets, is_foreign};
use crate::base::graph::{Graph, Map, Set, closure};
use crate::base::ids::IdVec;
use crate::c::library::{BuiltIn, behaviour};
use crate::c::program::statement::{
    Action, Argument, Block, Call, Callee, Goal, Statement, one_of, repeatedly,
};
use crate::c::program::types::{Signature, Sort, Type};
use crate::c::program::value::{Cause, Value};
use crate::c::program::{CallId, FunctionId, Home, Program, RecordId};
use crate::model::source::Span;

/// Which function runs, and how often, is up to data or to outside code.
const CHOICE: Value = Value::Unknown(Cause::Input);

/// Whose code a stand-in stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Host {
    /// A function of the C library, such as `qsort`.
    Library,
    /// `exit` or `raise`, which run each handler at most once.
    Handlers,
    /// Any other code.
    Foreign,
}

/// A call of a function with a body.
pub struct Link {
    pub caller: FunctionId,
    pub callee: FunctionId,
    pub call: Call,
    pub span: Span,
    /// Whether the program may call another function there, or none.
    pub is_guess: bool,
}

pub struct Calls {
    pub links: Map<CallId, Link>,
    pub graph: Graph<FunctionId>,
    pub into: IdVec<FunctionId, Vec<CallId>>,
    pub out_of: IdVec<FunctionId, Vec<CallId>>,
    pub stand_ins: Map<FunctionId, Host>,
    /// The functions that lead back to themselves.
    pub recursive: Set<FunctionId>,

    tangles: Map<FunctionId, Membership>,
}

/// Which of the strongly connected sets a function is in.
#[derive(Clone, Copy, PartialEq)]
struct Membership {
    index: usize,
    size: usize,
}

/// Code without a body that may call some functions.
#[derive(PartialEq, Eq, Hash)]
struct StandIn {
    host: Host,
    callbacks: Vec<FunctionId>,
    /// What its parameters point to: a struct, or else `void`. It hands each on to the callbacks.
    data: Vec<Option<RecordId>>,
}

/// What a pointer that may be handed on to a callback points to.
fn datum(of: &Type) -> Option<Option<RecordId>> {
    of.target().filter(|it| it.record().is_some() || it.sort == Sort::Void).map(Type::record)
}

/// The only one of some types that points to this.
fn sole<'t>(types: impl Iterator<Item = &'t Type>, wanted: Option<RecordId>) -> bool {
    types.filter(|it| datum(it) == Some(wanted)).count() == 1
}

struct Rewriter<'r> {
    allocations: &'r mut Allocations,
    /// The function without a name or a body to which a pointer may lead.
    elsewhere: FunctionId,
    /// The same behind a pointer that is `noreturn`.
    thrower: FunctionId,
    stand_ins: Map<StandIn, FunctionId>,
    guesses: Set<CallId>,
}

fn untyped() -> Type {
    Type::from(Sort::Void).pointer()
}

fn any_signature() -> Arc<Signature> {
    Arc::new(Signature::giving(Sort::Void.into()))
}

fn new_call(
    program: &mut Program,
    callee: FunctionId,
    arguments: Vec<Argument>,
    span: Span,
) -> Call {
    Call { id: program.calls.push(span), callee: Callee::Function(callee), arguments, result: None }
}

/// A call of a function that may be defined with other types than its caller thinks.
fn fitted(
    program: &mut Program,
    caller: FunctionId,
    mut call: Call,
    callee: FunctionId,
    span: Span,
) -> Block {
    let function = &program.functions[callee];
    if behaviour(&function.name).is_some_and(|it| it.built_in == Some(BuiltIn::ReachError)) {
        return vec![Action::Check(Goal::Error, Value::FALSE).at(span)];
    }
    call.callee = Callee::Function(callee);
    for (index, &parameter) in function.parameters.iter().enumerate() {
        let of = &program.variables[parameter].of;
        match call.arguments.get_mut(index) {
            Some(it) if it.of.sort == of.sort => {}
            Some(it) => (it.value, it.of) = (it.value.clone().converted(&it.of, of), of.clone()),
            None => call.arguments.push(Argument::new(CHOICE, of.clone())),
        }
    }
    let returns = function.signature.result.clone();
    match call.result.filter(|_| function.body.is_some()) {
        Some(result) if program.variables[result].of.width() != returns.width() => {
            call.result =
                Some(program.add_temporary("returned", span, returns, Home::Frame(caller)));
            vec![Action::Call(call).at(span), Action::Assign(result, Value::LOST).at(span)]
        }
        _ => vec![Action::Call(call).at(span)],
    }
}

impl Rewriter<'_> {
    fn stand_in(
        &mut self,
        program: &mut Program,
        key: StandIn,
        name: &str,
        span: Span,
    ) -> FunctionId {
        if let Some(&known) = self.stand_ins.get(&key) {
            return known;
        }
        let id = program.add_function(name, span, any_signature());
        let parameter = |&to: &Option<RecordId>| {
            let of = Type::from(to.map_or(Sort::Void, Sort::Record)).pointer();
            (to, program.add_temporary("data", span, of, Home::Frame(id)))
        };
        let data: Map<_, _> = key.data.iter().map(parameter).collect();
        let mut rounds = Vec::new();
        for &callback in &key.callbacks {
            let (span, parameters) =
                (program.functions[callback].span, &program.functions[callback].parameters);
            let types = parameters.iter().map(|&it| &program.variables[it].of);
            let argument = |of: &Type| {
                let own =
                    datum(of).filter(|&it| sole(types.clone(), it)).and_then(|it| data.get(&it));
                Argument::new(own.map_or(CHOICE, |&it| Value::Variable(it)), of.clone())
            };
            let arguments = types.clone().map(argument).collect();
            let call = new_call(program, callback, arguments, span);
            self.guesses.insert(call.id);
            let mut round = Vec::new();
            // Foreign code may change what it can reach before each callback.
            if key.host == Host::Foreign {
                round.push(
                    Action::Call(new_call(program, self.elsewhere, Vec::new(), span)).at(span),
                );
            }
            round.push(Action::Call(call).at(span));
            rounds.push(round);
        }
        let mut body = repeatedly(rounds, &CHOICE, program.labels.push("done".into()), span);
        body.push(Action::Return(Value::LOST).at(span));
        let function = &mut program.functions[id];
        (function.body, function.is_stand_in) = (Some(body), true);
        function.parameters.extend(data.into_values());
        self.stand_ins.insert(key, id);
        id
    }

    /// The calls of stand-ins that come before a call of a function without a body.
    fn callbacks(
        &mut self,
        program: &mut Program,
        call: &Call,
        callee: FunctionId,
        target: &Callees,
        span: Span,
    ) -> Block {
        let function = &program.functions[callee];
        let (host, name) = match is_foreign(function) {
            true => (Host::Foreign, "outside_code".into()),
            false => (Host::Library, function.name.clone()),
        };
        // The callbacks of a pointer that may also lead to `free` are not for `free` to call.
        let is_idle = host == Host::Library
            && target.is_open
            && call.arguments.iter().all(|it| it.of.signature().is_none());
        let mut block = Block::new();
        for (host, functions) in [(host, &target.callbacks), (Host::Handlers, &target.handlers)] {
            if functions.is_empty() || is_idle && host == Host::Library {
                continue;
            }
            // User data comes after the one function that it is for.
            let is_given = |it: &Argument| match it.value.uncast() {
                Value::Function(it) => functions.contains(it),
                _ => false,
            };
            let later = call.arguments.iter().skip_while(|it| !is_given(it)).skip(1);
            let mut data: Vec<Argument> =
                later.filter(|it| it.of.sort == untyped().sort).cloned().collect();
            if data.len() > 1 || functions.len() > 1 {
                data.clear();
            }
            // A struct is for those callbacks that take one of its type.
            let parameters = functions.iter().flat_map(|&it| &program.functions[it].parameters);
            let is_wanted = |it: &&Argument| {
                datum(&it.of).is_some_and(|to| {
                    host == Host::Foreign
                        && to.is_some()
                        && it.value.constant().is_none()
                        && sole(call.arguments.iter().map(|it| &it.of), to)
                        && parameters
                            .clone()
                            .any(|&it| datum(&program.variables[it].of) == Some(to))
                })
            };
            data.extend(call.arguments.iter().filter(is_wanted).cloned());
            let callbacks = functions.iter().copied().collect();
            let key = StandIn {
                host,
                callbacks,
                data: data.iter().filter_map(|it| datum(&it.of)).collect(),
            };
            let stand_in = self.stand_in(program, key, &name, span);
            let call = new_call(program, stand_in, data, span);
            self.guesses.insert(call.id);
            block.push(Action::Call(call).at(span));
        }
        block
    }

    fn rewrite(
        &mut self,
        program: &mut Program,
        caller: FunctionId,
        call: Call,
        target: &Callees,
        span: Span,
    ) -> Block {
        let mut callees: Vec<FunctionId> = match call.callee {
            Callee::Function(callee) if program.functions[callee].namesakes.is_empty() => {
                vec![callee]
            }
            Callee::Function(callee) => program.functions[callee].namesakes.clone(),
            Callee::Pointer(..) => target.functions.iter().copied().collect(),
        };
        if target.is_open || callees.is_empty() {
            let throws = matches!(&call.callee, Callee::Pointer(_, of) if of.signature().is_some_and(|it| it.never_returns));
            callees.push(if throws { self.thrower } else { self.elsewhere });
        }
        let mut choices = Vec::new();
        for &callee in &callees {
            let mut own = call.clone();
            if callees.len() > 1 {
                own.id = program.calls.push(span);
                self.guesses.insert(own.id);
                self.allocations.copy(call.id, own.id);
            }
            let mut block = match program.functions[callee].body {
                None => self.callbacks(program, &call, callee, target, span),
                Some(_) => Block::new(),
            };
            block.extend(fitted(program, caller, own, callee, span));
            choices.push(block);
        }
        one_of(choices, &CHOICE, span)
    }
}

impl Calls {
    pub fn new(program: &mut Program, targets: &Targets, allocations: &mut Allocations) -> Calls {
        let [elsewhere, thrower] =
            [(); 2].map(|()| program.add_function("", Span::default(), any_signature()));
        program.functions[thrower].never_returns = true;
        let mut rewriter = Rewriter {
            allocations,
            elsewhere,
            thrower,
            stand_ins: Map::default(),
            guesses: Set::default(),
        };
        let none = Callees::default();
        program.expand(|program, caller, statement, out| match statement {
            Statement { action: Action::Call(call), span, .. } => {
                let target = targets.of_call.get(&call.id).unwrap_or(&none);
                // The elaboration has put the location before such a call already.
                let library = match call.callee {
                    Callee::Function(it) => behaviour(&program.functions[it].name),
                    _ => None,
                };
                let is_error = library.is_some_and(|it| it.built_in.is_some());
                match is_error {
                    true => out.push(Action::Call(call).at(span)),
                    false => out.extend(rewriter.rewrite(program, caller, call, target, span)),
                }
            }
            other => out.push(other),
        });
        let (count, mut links) = (program.functions.len(), Map::default());
        let (mut into, mut out_of) =
            (IdVec::filled(count, Vec::new()), IdVec::filled(count, Vec::new()));
        program.walk(|caller, statement| {
            if let Some((call, callee)) = statement.call().zip(statement.callee())
                && program.functions[callee].body.is_some()
            {
                let (is_guess, span) = (rewriter.guesses.contains(&call.id), statement.span);
                links.insert(call.id, Link { caller, callee, call: call.clone(), span, is_guess });
                into[callee].push(call.id);
                out_of[caller].push(call.id);
            }
        });
        let graph: Graph<FunctionId> =
            links.values().map(|link| (link.caller, link.callee)).collect();
        let stand_ins = rewriter.stand_ins.into_iter().map(|(key, id)| (id, key.host)).collect();
        let numbered = graph.tangles().into_iter().enumerate();
        let mut tangles = Map::default();
        for (index, members) in numbered {
            tangles
                .extend(members.iter().map(|&it| (it, Membership { index, size: members.len() })));
        }
        Calls {
            recursive: tangles.keys().copied().collect(),
            tangles,
            links,
            graph,
            into,
            out_of,
            stand_ins,
        }
    }

    /// Whether each of two functions leads to the other.
    pub fn are_tangled(&self, a: FunctionId, b: FunctionId) -> bool {
        self.tangles.get(&a).is_some_and(|own| Some(own) == self.tangles.get(&b))
    }

    /// The number of functions that a function leads to and back.
    pub fn tangle_size(&self, function: FunctionId) -> usize {
        self.tangles.get(&function).map_or(0, |it| it.size)
    }

    pub fn from(&self, caller: FunctionId) -> impl Iterator<Item = &Link> {
        self.out_of[caller].iter().map(|id| &self.links[id])
    }

    pub fn to(&self, callee: FunctionId) -> impl Iterator<Item = &Link> {
        self.into[callee].iter().map(|id| &self.links[id])
    }

    /// The functions, and all that lead to them.
    pub fn leading_to(&self, functions: impl IntoIterator<Item = FunctionId>) -> Set<FunctionId> {
        closure(functions, |function| self.to(function).map(|link| link.caller))
    }
}
