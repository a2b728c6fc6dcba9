//! Words the assumptions that all verdicts about a project share.

use crate::base::graph::Set;
use crate::c::analysis::Analysis;
use crate::c::analysis::targets::{is_foreign, is_main};
use crate::c::problem::shortened;
use crate::c::program::statement::walk;
use crate::c::question::Proviso;
use crate::survey::Project;

pub(super) const ABOUT_BEHAVIOUR: &str = "the program's behaviour is defined, no store runs on \
    from one field into the next, and no other thread, process or signal changes a counter or a \
    flag while a call uses it";

pub(super) fn about_other_files(project: &Project) -> String {
    let Project { analysis, request, .. } = project;
    if request.counter.is_none() && request.entries.is_empty() {
        return "no file that is not given calls back into a call that is under way".into();
    }
    let entries = analysis.entries.iter().map(|&it| &analysis.program.functions[it]);
    let names: Set<String> = entries.filter(|it| !is_main(it)).map(|it| it.name.clone()).collect();
    if names.is_empty() {
        return "no file that is not given calls the public functions".into();
    }
    let names = shortened(&Vec::from_iter(names));
    format!("nothing but the calls of {names} changes the counter, or a flag between them")
}

/// Names the functions without a body that a run may call, if there are any.
fn bodiless_callees(analysis: &Analysis) -> Option<String> {
    let mut names = Set::default();
    for &function in &analysis.reached {
        walk(analysis.program.body(function), &mut |statement| {
            let callee = statement.callee().map(|it| &analysis.program.functions[it]);
            names.extend(callee.filter(|it| is_foreign(it)).map(|it| it.name.clone()));
        });
    }
    let mut parts = Vec::new();
    // The unknown code behind a pointer is a function without a name.
    if names.swap_remove("") {
        parts.push("those called through pointers".to_string());
    }
    if !names.is_empty() {
        names.sort();
        parts.push(shortened(&Vec::from_iter(names)));
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}

pub(super) fn about_bodiless(project: &Project) -> Option<String> {
    let callees = bodiless_callees(&project.analysis)?;
    let counters = if project.request.counter.is_some() { "the counter" } else { "each counter" };
    let flags = project.balanced.values().flatten().filter_map(Proviso::cell);
    let flags: Set<&String> =
        flags.map(|it| &project.analysis.program.variables[it].name).collect();
    let flags: String = flags.iter().map(|name| format!(" and `{name}`")).collect();
    Some(format!(
        "functions without a body leave {counters}{flags} alone, redirect no pointer that is \
         followed, return unless they are `noreturn`, and use only the functions and structs that \
         they are handed: {callees}"
    ))
}
