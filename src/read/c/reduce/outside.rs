//! What functions without a body may do: call back, and reach the program's data.
//!
//! A function that is passed to outside code may be kept, so each later call of outside code may
//! run it. One stand-in does so for all those calls, and has the frame of the real callee. The C
//! library calls only what the call at hand passes, unless it runs handlers.

use super::pointers::{Pointers, fitted};
use crate::model::source::Span;
use crate::read::c::library::{
    keeps_argument, known, only_borrows_callback, registers_for_exit, runs_handlers,
};
use crate::read::c::program::graph::{Map, Set};
use crate::read::c::program::statement::{
    Action, Block, Call, Callee, Operand, Source, Statement, repeatedly,
};
use crate::read::c::program::types::{Kind, Type};
use crate::read::c::program::value::Value;
use crate::read::c::program::{Function, FunctionId, Home, Program, RecordId};

pub struct Outside {
    pub stand_in: FunctionId,
    /// The structs that outside code may have a pointer to.
    pub records: Set<RecordId>,
    /// Whether a pointer that leads outside is called with a `void *`, which may be anything.
    pub gets_user_data: bool,
    /// The sources of all that outside code may keep or hand on, even if passed by functions that no entry calls.
    pub passed: Set<Source>,
}

/// All that can be reached from some values by their types.
#[derive(Default)]
struct Reach {
    records: Set<RecordId>,
    /// The types of pointers to functions, by shape.
    pointers: Map<String, Type>,
    functions: Set<FunctionId>,
    /// Where the values come from, as one may point to more than its type says.
    sources: Set<Source>,
    /// Whether it takes in the memory that holds `void *`.
    has_untyped_memory: bool,
}

fn is_untyped(of: &Type) -> bool {
    of.target().is_some_and(|it| matches!(it.kind, Kind::Void))
}

impl Reach {
    fn add_type(&mut self, program: &Program, of: &Type) {
        match &of.kind {
            Kind::Pointer(inner) | Kind::Array(inner, _) => {
                self.has_untyped_memory |= is_untyped(inner);
                self.add_type(program, inner);
            }
            Kind::Function(_) => {
                _ = self.pointers.insert(program.shape(&of.decayed()), of.decayed())
            }
            Kind::Record(record) => _ = self.records.insert(*record),
            _ => {}
        }
    }

    fn add(&mut self, program: &Program, pointers: &Pointers, argument: &Operand) {
        if argument.value == Value::FALSE {
            return;
        }
        if argument.of.signature().is_some() {
            self.functions.extend(pointers.targets(program, argument).0);
        } else {
            self.add_type(program, &argument.of);
            self.sources.extend(&argument.sources);
        }
    }

    /// Goes one step further from all that is reached.
    fn grow(&mut self, program: &Program, pointers: &Pointers) {
        for origin in pointers.origins(self.sources.iter().copied()) {
            match origin {
                Source::Record(record) => _ = self.records.insert(record),
                Source::Function(function) => _ = self.functions.insert(function),
                _ => {}
            }
        }
        for record in self.records.clone() {
            let record = &program.records[record];
            for member in &record.members {
                self.add_type(program, &member.of);
                self.sources
                    .extend(is_untyped(&member.of).then_some(Source::Variable(member.variable)));
            }
            if record.members.is_empty() {
                let namesakes = program.records.iter().filter(|(_, other)| other.key == record.key);
                self.records.extend(namesakes.map(|it| it.0));
            }
        }
        if self.has_untyped_memory {
            let memory = program
                .variables
                .iter()
                .filter(|(_, it)| it.home == Home::Memory && is_untyped(&it.of));
            self.sources.extend(memory.map(|it| Source::Variable(it.0)));
        }
        self.functions.extend(self.pointers.values().flat_map(|it| pointers.fitting(program, it)));
        for function in self.functions.clone() {
            let result = program.functions[function].result;
            self.add_type(program, &program.variables[result].of);
            self.sources.insert(Source::Variable(result));
        }
    }

    fn close(&mut self, program: &Program, pointers: &Pointers) {
        let size = |it: &Reach| {
            (
                it.records.len(),
                it.pointers.len(),
                it.functions.len(),
                it.sources.len(),
                it.has_untyped_memory,
            )
        };
        loop {
            let before = size(self);
            self.grow(program, pointers);
            if size(self) == before {
                return;
            }
        }
    }
}

/// The call of a function without a body that a statement is.
pub fn outside_call<'p>(
    program: &'p Program,
    statement: &'p Statement,
) -> Option<(&'p Function, &'p Call)> {
    let function = &program.functions[statement.callee()?];
    match &statement.action {
        Action::Call(call) if function.body.is_none() => Some((function, call)),
        _ => None,
    }
}

/// Whether it is neither a part of the C library nor built in, and so may do anything.
pub fn is_foreign(function: &Function) -> bool {
    !function.is_standard && known(&function.name).is_none()
}

/// Calls of some functions with any arguments, any number of times.
pub fn callbacks(program: &mut Program, functions: &[FunctionId]) -> Block {
    let call = |&function: &FunctionId| {
        let callee = Callee::Function(function);
        let call = Call { callee, arguments: Vec::new(), result: None, is_cleanup: false };
        let span = program.functions[function].span;
        fitted(program, call, function).into_iter().map(|action| action.at(span)).collect()
    };
    let with_body =
        functions.iter().filter(|&&function| program.functions[function].body.is_some());
    let calls: Vec<Block> = with_body.map(call).collect();
    let Some(span) = calls.first().map(|call| call[0].span) else { return Block::new() };
    repeatedly(calls, &Value::Unknown, program.labels.push("done".into()), span)
}

impl Outside {
    /// Adds the calls of stand-ins, each before the call that it stands for.
    pub fn new(program: &mut Program, pointers: &Pointers) -> Outside {
        let (mut kept, mut handed, mut gets_user_data) =
            (Reach::default(), Reach::default(), false);
        let (mut first_call, mut passed) = (None, Set::default());
        let (mut handlers, mut at_exit) = (Reach::default(), Reach::default());
        program.walk(|_, statement| {
            let assigned = statement.assigned().map(|variable| &program.variables[variable]);
            if let Some(variable) = assigned.filter(|variable| !variable.is_defined) {
                kept.add_type(program, &variable.of);
            }
            let Some((callee, call)) = outside_call(program, statement) else { return };
            first_call = first_call.or(Some(statement.span));
            // What outside code returns, it still has.
            if let Some(result) = call.result.filter(|_| is_foreign(callee)) {
                let of = &program.variables[result].of;
                handed.add_type(program, of);
                if !callee.is_stand_in
                    && matches!(callee.signature.result.target(), Some(it) if it.record().is_some())
                {
                    kept.add_type(program, of);
                }
            }
            let calls_back = call.arguments.iter().any(|it| it.of.signature().is_some());
            for (index, argument) in call.arguments.iter().enumerate() {
                // Of the C library's structs, only the one of `sigaction` holds a function.
                let is_handler =
                    argument.of.signature().is_some() && !only_borrows_callback(&callee.name);
                // A handler that is most likely the program's own gets the struct that holds it.
                let keeps = is_foreign(callee) && !callee.is_stand_in;
                let is_handler = is_handler || callee.name == "sigaction";
                if keeps || is_handler {
                    kept.add(program, pointers, argument);
                }
                if is_handler && callee.is_standard {
                    let list =
                        if registers_for_exit(&callee.name) { &mut at_exit } else { &mut handlers };
                    list.add(program, pointers, argument);
                }
                if is_foreign(callee) {
                    handed.add(program, pointers, argument);
                }
                if is_foreign(callee) || calls_back || keeps_argument(&callee.name, index) {
                    passed.extend(&argument.sources);
                }
                gets_user_data |= callee.name.is_empty()
                    && argument.value != Value::FALSE
                    && is_untyped(&argument.of);
            }
        });
        for variable in program.variables.values().filter(|it| it.is_used && !it.is_defined) {
            if variable.of.signature().is_none() {
                kept.add_type(program, &variable.of);
            }
        }
        kept.close(program, pointers);
        let functions: Vec<FunctionId> = kept.functions.iter().copied().collect();
        handlers.close(program, pointers);
        at_exit.functions.iter().for_each(|&it| program.functions[it].runs_unasked = true);
        handlers.functions.extend(program.unasked());
        let body = callbacks(program, &functions);
        let stand_in =
            program.add_stand_in("outside_code", first_call.unwrap_or(Span::default()), body);
        program.expand(|program, _, statement, out| {
            if let Some((callee, call)) = outside_call(program, &statement) {
                let passed = call.arguments.iter().filter(|it| it.of.signature().is_some());
                let mut passed: Vec<FunctionId> =
                    passed.flat_map(|it| pointers.targets(program, it).0).collect();
                if runs_handlers(&callee.name) {
                    passed.extend(&handlers.functions);
                }
                if is_foreign(callee) {
                    out.push(Action::call(stand_in, Vec::new()).at(statement.span));
                } else if !passed.is_empty() {
                    let name = callee.name.clone();
                    let body = callbacks(program, &passed);
                    let own = program.add_stand_in(&name, statement.span, body);
                    out.push(Action::call(own, Vec::new()).at(statement.span));
                }
            }
            out.push(statement);
        });
        // A global that other files can name hands them its struct, but hardly its functions.
        let public = program.variables.values().filter(|variable| variable.is_public);
        public.for_each(|variable| handed.add_type(program, &variable.of));
        handed.close(program, pointers);
        Outside { stand_in, records: handed.records, gets_user_data, passed }
    }
}

/// Leaves of each call of a function without a body only its unknown result.
pub fn drop_calls(program: &mut Program) {
    program.expand(|program, _, statement, out| match outside_call(program, &statement) {
        Some((_, call)) => {
            out.extend(call.result.map(|it| Action::Assign(it, Value::Unknown).at(statement.span)));
        }
        None => out.push(statement),
    });
}
