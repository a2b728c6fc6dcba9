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
use crate::read::c::program::{Function, FunctionId, Program, RecordId};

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
    /// The sources of those values whose type says nothing.
    untyped: Set<Source>,
}

impl Reach {
    fn add_type(&mut self, program: &Program, of: &Type) {
        match &of.kind {
            Kind::Pointer(inner) | Kind::Array(inner, _) => self.add_type(program, inner),
            Kind::Function(_) => {
                _ = self.pointers.insert(program.shape(&of.decayed()), of.decayed())
            }
            Kind::Record(record) => _ = self.records.insert(*record),
            _ => {}
        }
    }

    fn add(&mut self, program: &Program, pointers: &Pointers, argument: &Operand) {
        if argument.value == Value::FALSE {
        } else if argument.of.signature().is_some() {
            self.functions.extend(pointers.targets(program, argument).0);
        } else {
            self.add_type(program, &argument.of);
            if argument.of.target().is_none_or(|it| matches!(it.kind, Kind::Void)) {
                self.untyped.extend(&argument.sources);
            }
        }
    }

    fn close(&mut self, program: &Program, pointers: &Pointers) {
        for origin in pointers.origins(self.untyped.iter().copied()) {
            match origin {
                Source::Record(record) => _ = self.records.insert(record),
                Source::Function(function) => _ = self.functions.insert(function),
                _ => {}
            }
        }
        let mut done = 0;
        while let Some(&record) = self.records.get_index(done) {
            let record = &program.records[record];
            record.members.iter().for_each(|member| self.add_type(program, &member.of));
            if record.members.is_empty() {
                let namesakes = program.records.iter().filter(|(_, other)| other.key == record.key);
                self.records.extend(namesakes.map(|it| it.0));
            }
            done += 1;
        }
        self.functions.extend(self.pointers.values().flat_map(|it| pointers.fitting(program, it)));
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
                    && argument.of.target().is_some_and(|it| matches!(it.kind, Kind::Void));
            }
        });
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
