//! What must hold of the program for a proof about its model to carry over.

use super::counter::Counter;
use super::outside::outside_call;
use super::start::is_main;
use crate::read::c::library::known;
use crate::read::c::problem;
use crate::read::c::program::graph::Set;
use crate::read::c::program::{FunctionId, Home, Program};
use crate::read::c::request::CProgram;

/// The functions without a body that a run may call, those of the C library last.
fn bodiless(program: &Program) -> Option<String> {
    let mut called = Set::default();
    program.walk(|_, statement| {
        let callee = outside_call(program, statement).map(|it| it.0);
        let callee =
            callee.filter(|it| known(&it.name).is_none() && !it.name.starts_with("__builtin_"));
        called.extend(callee.map(|it| (it.is_standard, &it.name)));
    });
    called.sort();
    let (unnamed, named): (Vec<_>, Vec<_>) =
        called.into_iter().map(|it| it.1.clone()).partition(String::is_empty);
    let who = match (problem::list(&named, "and"), named.is_empty(), unnamed.is_empty()) {
        (_, true, true) => return None,
        (_, true, false) => "those called through pointers".into(),
        (names, false, true) => names,
        (names, false, false) => format!("those called through pointers, {names}"),
    };
    Some(format!(
        "functions without a body leave the counter alone, and use only the functions and \
         structs that they are handed: {who}"
    ))
}

pub fn list(
    program: &Program,
    counter: &Counter,
    entries: &[FunctionId],
    request: &CProgram,
) -> Vec<String> {
    let mut all = Vec::new();
    let name = &counter.name;
    if let Home::Field(..) = program.variables[counter.variables[0]].home {
        all.push(format!("there is one instance of the struct that holds `{name}`"));
    } else if !counter.pointers.is_empty() {
        all.push(format!("`{name}` always leads to one and the same integer"));
    }
    all.push("there is one thread, no signal interrupts it, and its behaviour is defined".into());
    let others = entries.iter().filter(|&&entry| !is_main(program, entry));
    let others: Vec<String> = others.map(|&entry| program.functions[entry].name.clone()).collect();
    if !others.is_empty() {
        let others = problem::list(&others, "and");
        all.push(format!(
            "nothing but the calls of {others} changes the counter, or a flag between them"
        ));
    }
    all.extend(request.fixed.iter().map(|(name, value)| format!("`{name}` is always {value}")));
    all.extend(bodiless(program));
    all
}
