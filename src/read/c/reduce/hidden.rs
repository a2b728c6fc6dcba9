//! Turns each store that may hit the counter or a tracked field without naming it into assignments.

use super::Doubts;
use super::counter::Counter;
use super::outside::{Outside, is_foreign, outside_call};
use super::pointers::Pointers;
use crate::read::c::library::{follows_stored_pointers, only_reads, plain};
use crate::read::c::problem::Doubt;
use crate::read::c::program::graph::Set;
use crate::read::c::program::statement::{
    Action, Block, Call, Operand, Overwrite, Source, Statement, expand, one_of,
};
use crate::read::c::program::types::{Kind, Type};
use crate::read::c::program::value::Value;
use crate::read::c::program::{Function, FunctionId, Home, Program, RecordId, VariableId};

/// The variables that a statement may change, their new value, and what to blame.
struct Hit {
    variables: Vec<VariableId>,
    value: Value,
    /// Whether they get it on every run.
    is_certain: bool,
    cause: &'static str,
}

struct Watch<'w> {
    counter: &'w Counter,
    pointers: &'w Pointers,
    /// The counter and the tracked variables, as far as they are fields, and as far as not.
    fields: Vec<VariableId>,
    globals: Vec<VariableId>,
    /// What may hold the counter's address.
    to_counter: Set<Source>,
    /// What may point into its struct under another type.
    to_record: Set<Source>,
    /// The pools and the globals that the memory of its struct may be taken from.
    pools: Set<Source>,
    /// Whether outside code may know the counter's address.
    has_escaped: bool,
    /// Whether any variable may hold that address.
    is_stored: bool,
}

fn unknown(variables: Vec<VariableId>, cause: &'static str) -> Option<Hit> {
    Some(Hit { variables, value: Value::Unknown, is_certain: true, cause })
}

fn holds(set: &Set<Source>, sources: &[Source]) -> bool {
    sources.iter().any(|source| set.contains(source))
}

impl<'w> Watch<'w> {
    fn new(
        program: &Program,
        counter: &'w Counter,
        tracked: &Set<VariableId>,
        pointers: &'w Pointers,
        outside: &Outside,
    ) -> Self {
        let shared = counter
            .variables
            .iter()
            .chain(tracked)
            .filter(|&&it| program.variables[it].is_shared());
        let (fields, globals) =
            shared.partition(|&&it| matches!(program.variables[it].home, Home::Field(..)));
        let addresses = || counter.variables.iter().map(|&variable| Source::Address(variable));
        let mut to_counter = pointers.copies(addresses());
        let holders = to_counter.iter().filter_map(|source| match source {
            Source::Variable(variable) => Some(&program.variables[*variable]),
            _ => None,
        });
        let is_stored = holders.clone().any(|it| it.of.target().is_some() || !it.is_temporary);
        let has_escaped = to_counter.iter().any(|it| outside.passed.contains(it))
            || holders.clone().any(|it| it.is_public || it.home == Home::Memory)
            || counter.pointers.is_empty()
                && holders.clone().any(|it| matches!(it.home, Home::Field(..)));
        if has_escaped {
            // It may come back from outside, or from memory under any type.
            let memory = program.variables.iter().filter(|(_, it)| it.home == Home::Memory);
            let memory = memory.map(|it| Source::Variable(it.0));
            to_counter = pointers.copies(addresses().chain([Source::Outside]).chain(memory));
        }
        let records = program.records.ids().filter(|&record| counter.lies_in(program, record));
        let retyped = program.retyped.iter().filter(|it| counter.lies_in(program, it.1));
        let mut pools = pointers.origins(retyped.clone().map(|it| it.0));
        pools.retain(|source| match *source {
            Source::Address(it) => program.variables[it].of.is_aggregate(),
            Source::Variable(it) => {
                let it = &program.variables[it];
                it.is_shared()
                    && !it.is_temporary
                    && it.of.target().is_some_and(|it| it.record().is_none())
            }
            _ => false,
        });
        let mut untyped = pointers.named_origins(program, retyped.map(|it| it.0));
        untyped.retain(|source| match *source {
            Source::Variable(it) => {
                program.variables[it].of.target().is_none_or(|it| it.record().is_none())
            }
            _ => false,
        });
        let to_record = pointers.copies(records.map(Source::Record).chain(untyped));
        Watch {
            counter,
            pointers,
            fields,
            globals,
            to_counter,
            to_record,
            pools,
            has_escaped,
            is_stored,
        }
    }

    fn counters(&self) -> Vec<VariableId> {
        self.counter.variables.iter().copied().collect()
    }

    fn within(&self, program: &Program, of: &Type) -> Vec<VariableId> {
        self.fields.iter().copied().filter(|&field| program.contains(of, field)).collect()
    }

    fn overwrite(&self, program: &Program, overwrite: &Overwrite) -> Option<Hit> {
        match overwrite {
            Overwrite::Copy(of) => unknown(self.within(program, of), "a copy of its struct"),
            Overwrite::Zero(of, spared) => {
                let mut variables = self.within(program, of);
                variables.retain(|variable| !spared.contains(variable));
                Some(Hit { variables, value: Value::FALSE, is_certain: true, cause: "" })
            }
            Overwrite::Adopt(sources, of) => {
                let variables = self.within(program, of);
                let is_fresh =
                    !variables.is_empty() && self.pointers.may_be_fresh(program, sources);
                is_fresh.then_some(Hit {
                    variables,
                    value: Value::FALSE,
                    is_certain: false,
                    cause: "",
                })
            }
            Overwrite::Union(union, index) => {
                let members = program.records[*union].members.iter().enumerate();
                let others = members.filter(|(other, _)| other != index).map(|it| it.1);
                let overlaps = |&field: &VariableId| {
                    others.clone().any(|it| it.variable == field || program.contains(&it.of, field))
                };
                unknown(
                    self.fields.iter().copied().filter(overlaps).collect(),
                    "this store to a union",
                )
            }
            Overwrite::Anything => {
                unknown([&self.fields[..], &self.globals].concat(), "inline assembly")
            }
            Overwrite::Through(sources, meant) => {
                let cause = "this store through a pointer";
                let Home::Field(record, index) = program.variables[*meant].home else {
                    return match (holds(&self.to_record, sources), holds(&self.to_counter, sources))
                    {
                        (true, _) => unknown(self.fields.clone(), cause),
                        (false, true) => unknown(self.counters(), cause),
                        (false, false) => None,
                    };
                };
                // Two structs that begin alike may stand for each other.
                let is_twin = |&field: &VariableId| {
                    matches!(program.variables[field].home, Home::Field(_, own) if own == index)
                        && program.variables[field].of.width()
                            == program.variables[*meant].of.element().width()
                };
                if self.counter.lies_in(program, record) {
                    None
                } else if holds(&self.to_record, sources) {
                    unknown(self.fields.iter().copied().filter(is_twin).collect(), cause)
                } else {
                    let counters = self.counters().into_iter();
                    let is_first = index == 0 && holds(&self.to_counter, sources);
                    unknown(counters.filter(|_| is_first).collect(), cause)
                }
            }
        }
    }

    /// Whether a function such as `memset` is given the size of the struct, or starts at one field
    /// and may go on into the next.
    fn spills(&self, program: &Program, start: &Operand, size: &Operand) -> bool {
        if size.measures.as_ref().is_some_and(|of| !self.within(program, of).is_empty()) {
            return true;
        }
        let Value::Address(field) = start.value else { return false };
        let field = &program.variables[field];
        let Home::Field(record, _) = field.home else { return false };
        let fits = match (&size.measures, size.value.constant(), &field.of.kind) {
            (_, _, Kind::Array(..)) => true,
            (Some(of), _, _) => program.shape(of) == program.shape(&field.of),
            (None, Some(bytes), Kind::Integer(width)) => 8 * bytes <= width.bits.into(),
            _ => false,
        };
        !fits && self.counter.lies_in(program, record)
    }

    /// What a function of the C library writes through its arguments.
    fn library_call(&self, program: &Program, callee: &Function, call: &Call) -> Option<Hit> {
        let (name, cause) = (plain(&callee.name), "this call");
        let zeroed = match (name, &call.arguments[..]) {
            ("memset", [start, fill, size, ..]) if fill.value == Value::FALSE => {
                Some((start, size))
            }
            ("bzero" | "explicit_bzero", [start, size]) => Some((start, size)),
            _ => None,
        };
        if let Some((start, Operand { measures: Some(of), .. })) = zeroed
            && of.record().is_some_and(|it| start.sources.last() == Some(&Source::Record(it)))
            && !self.within(program, of).is_empty()
        {
            return self.overwrite(program, &Overwrite::Zero(of.clone(), Vec::new()));
        }
        let is_writable = |(index, argument): &(usize, &Operand)| {
            argument.of.target().is_some_and(|it| !it.is_const) && !only_reads(&callee.name, *index)
        };
        let written = || call.arguments.iter().enumerate().filter(is_writable).map(|it| it.1);
        // `printf` prints the address of a struct, and `qsort_r` only hands it on.
        let spares_structs =
            name.contains("printf") || name == "qsort_r" || name == "pthread_create";
        let size = call.arguments.get(if name.contains("bzero") { 1 } else { 2 });
        let size =
            size.filter(|_| name.starts_with("mem") || name.contains("bzero") || name == "read");
        let hits_record = |start: &Operand| {
            holds(&self.to_record, &start.sources)
                || holds(&self.pools, &start.sources) && size.is_some()
                || size.is_some_and(|it| self.spills(program, start, it))
        };
        if !spares_structs && written().any(hits_record) {
            return unknown(self.fields.clone(), cause);
        }
        written()
            .any(|it| holds(&self.to_counter, &it.sources))
            .then(|| unknown(self.counters(), cause))?
    }

    fn hits(&self, program: &Program, statement: &Statement) -> Vec<Hit> {
        let mut hits = Vec::new();
        if let Some((callee, call)) = outside_call(program, statement) {
            if callee.is_standard {
                hits.extend(self.library_call(program, callee, call));
            }
            if self.has_escaped && (is_foreign(callee) || follows_stored_pointers(&callee.name)) {
                hits.extend(unknown(self.counters(), "code that may know its address"));
            }
            if let Some(result) = call.result {
                hits.extend(
                    self.overwrite(program, &Overwrite::Copy(program.variables[result].of.clone())),
                );
            }
        } else if let Action::Overwrite(overwrite) = &statement.action {
            hits.extend(self.overwrite(program, overwrite));
        } else if let Action::Call(call) = &statement.action {
            // A helper that gets a field and the size of the whole struct does as `memset` would.
            let is_field = |it: &Operand| {
                matches!(it.value, Value::Address(it) if matches!(program.variables[it].home,
                    Home::Field(record, _) if self.counter.lies_in(program, record)))
            };
            if let Some(of) = call.arguments.iter().find_map(|it| it.measures.as_ref())
                && call.arguments.iter().any(is_field)
            {
                hits.extend(unknown(self.within(program, of), "this call"));
            } else if let [start, size] = &call.arguments[..]
                && start.of.target().is_some_and(|it| matches!(it.kind, Kind::Void) && !it.is_const)
                && size.value.constant().is_some()
                && self.spills(program, start, size)
            {
                hits.extend(unknown(self.fields.clone(), "this call"));
            }
            // A callee cannot assign a variable of this frame, so the call does.
            let mut in_frames = self.counters();
            in_frames.retain(|&it| {
                (self.is_stored || self.has_escaped)
                    && program.variables[it].is_exposed
                    && !program.variables[it].is_shared()
            });
            hits.extend(unknown(in_frames, "a function that may know its address"));
        }
        hits
    }

    /// What outside code may assign.
    fn open_to(&self, program: &Program, outside: &Outside) -> Block {
        // The address of a struct within it is as good as its own.
        let own = program.records.iter().filter(|it| self.counter.lies_in(program, it.0));
        let parts: Set<RecordId> =
            own.flat_map(|it| &it.1.members).filter_map(|it| it.of.record()).collect();
        let has_record = outside.gets_user_data
            || outside.passed.iter().any(|source| self.to_record.contains(source))
            || outside
                .records
                .iter()
                .any(|&it| self.counter.lies_in(program, it) || parts.contains(&it));
        let fields = self.fields.iter().filter(|_| has_record);
        let public = self.globals.iter().filter(|&&it| program.variables[it].is_public);
        let flags = fields.chain(public).copied().filter(|&it| {
            !self.counter.variables.contains(&it) && !program.variables[it].of.is_const
        });
        let open = flags.chain(self.counter.shared(program).filter(|_| self.has_escaped));
        open.map(|it| Action::Assign(it, Value::Unknown).at(program.variables[it].span)).collect()
    }
}

pub fn reveal(
    program: &mut Program,
    counter: &Counter,
    tracked: &Set<VariableId>,
    pointers: &Pointers,
    outside: &Outside,
    doubts: &mut Doubts,
) {
    let watch = Watch::new(program, counter, tracked, pointers, outside);
    let mut reveal = |program: &Program,
                      function: Option<FunctionId>,
                      statement: Statement,
                      out: &mut Block| {
        let (hits, span) = (watch.hits(program, &statement), statement.span);
        if !matches!(statement.action, Action::Overwrite(_)) {
            out.push(statement);
        }
        for Hit { mut variables, value, is_certain, cause } in hits {
            let home = |it: VariableId| program.variables[it].function();
            variables.retain(|&it| {
                home(it).is_none() || home(it) == function && program.variables[it].is_exposed
            });
            if value == Value::Unknown && variables.iter().any(|it| counter.variables.contains(it))
            {
                doubts.insert(span, Doubt::HiddenWrite(cause));
            }
            let stores = variables.into_iter().map(|it| Action::Assign(it, value.clone()).at(span));
            let outcomes = [stores.collect()].into_iter().chain((!is_certain).then(Block::new));
            out.extend(one_of(outcomes.collect(), &Value::Unknown, span));
        }
    };
    program.expand(|program, function, statement, out| {
        reveal(program, Some(function), statement, out)
    });
    let mut initialisers = std::mem::take(&mut program.initialisers);
    for (_, block) in &mut initialisers {
        expand(block, &mut |statement, out| reveal(program, None, statement, out));
    }
    program.initialisers = initialisers;

    // Outside code may assign before each of its callbacks, and after the last.
    let assignments = watch.open_to(program, outside);
    if let Some(body) = &mut program.functions[outside.stand_in].body {
        match body.first_mut().map(|first| &mut first.action) {
            Some(Action::Loop(round)) => _ = round.splice(0..0, assignments),
            _ => *body = assignments,
        }
    }
}
