//! Finds variables by the names that the user gives, and suggests names.

use crate::read::c::problem::{Problem, Survey};
use crate::read::c::program::graph::{Map, Set};
use crate::read::c::program::types::Kind;
use crate::read::c::program::{FunctionId, Home, Program, Variable, VariableId};
use crate::read::resolve::scope::closest;

/// Whether it is an integer with a name, or points to one.
fn may_count(variable: &Variable) -> bool {
    !variable.is_temporary && variable.of.target().unwrap_or(&variable.of).integer().is_some()
}

fn is_owner(program: &Program, owner: &str, variable: VariableId) -> bool {
    match program.variables[variable].home {
        Home::Frame(function) | Home::Global(Some(function)) => {
            program.functions[function].name == owner
        }
        Home::Field(..) => program.records.iter().any(|(id, record)| {
            (record.key == owner || record.aliases.contains(owner))
                && program.contains(&Kind::Record(id).into(), variable)
        }),
        _ => false,
    }
}

/// The integers, and the pointers to one, that `name` or `owner.name` may mean.
pub fn named(program: &Program, written: &str) -> Result<Vec<VariableId>, Problem> {
    let path = written.trim_start_matches('*').trim_start_matches("struct ").replace("->", ".");
    let (owner, name) = path.rsplit_once('.').unwrap_or(("", &path));
    let owner = owner.split('.').next().unwrap_or_default();
    let candidates = || program.variables.iter().filter(|(_, variable)| may_count(variable));
    let namesakes = || candidates().filter(|(_, variable)| variable.name == name).map(|it| it.0);
    let found: Vec<VariableId> =
        namesakes().filter(|&id| owner.is_empty() || is_owner(program, owner, id)).collect();
    if !found.is_empty() {
        return Ok(found);
    }
    let steps = steps(program);
    let stepped = steps.keys().map(|&id| program.variables[id].name.as_str());
    let suggestion = (namesakes().max_by_key(|id| steps.contains_key(id)))
        .map(|id| program.full_name(id))
        .or_else(|| closest(name, stepped))
        .or_else(|| closest(name, candidates().map(|(_, variable)| variable.name.as_str())));
    Err(Problem::NoVariable { name: written.into(), suggestion, survey: survey(program) })
}

/// The variables that are changed by a constant, or passed on so changed: where, and by how much.
pub fn steps(program: &Program) -> Map<VariableId, Vec<(FunctionId, i128)>> {
    let mut steps: Map<_, Vec<_>> = Map::default();
    program.walk(|function, statement| {
        for (target, value) in program.transfers(function, statement) {
            let Some(source) = value.copied().filter(|_| value.offset() != 0) else { continue };
            if source == target || statement.callee().is_some() {
                [source, target]
                    .iter()
                    .for_each(|&it| steps.entry(it).or_default().push((function, value.offset())));
            }
        }
    });
    steps
}

/// A likely counter goes both up and down, or is handed round a recursion.
pub fn survey(program: &Program) -> Survey {
    let mut recursive = program.calls().on_cycles();
    recursive.retain(|&function| !program.functions[function].is_stand_in);
    let mut rated = Vec::new();
    for (id, steps) in steps(program) {
        let variable = &program.variables[id];
        let in_recursion = steps.iter().any(|(function, _)| recursive.contains(function));
        let goes_both_ways = steps.iter().any(|it| it.1 > 0) && steps.iter().any(|it| it.1 < 0);
        let is_handed_round = variable.function().is_some_and(|function| {
            recursive.contains(&function) && program.functions[function].parameters.contains(&id)
        });
        let sounds_right = ["depth", "level", "nest", "recurs"]
            .iter()
            .any(|word| variable.name.to_lowercase().contains(word));
        let is_named = may_count(variable) || matches!(variable.home, Home::Behind(_));
        if is_named && (is_handed_round || variable.is_shared()) {
            let signs = [sounds_right, goes_both_ways || is_handed_round, in_recursion];
            rated.push((std::cmp::Reverse(signs), program.full_name(id)));
        }
    }
    rated.sort();
    let counters: Set<String> = rated.into_iter().map(|(_, name)| name).collect();
    let recursive = recursive.iter().map(|&function| program.functions[function].name.clone());
    Survey { counters: counters.into_iter().collect(), recursive: recursive.collect() }
}

/// The functions with a body and this name. Several files may each have a `static` one.
pub fn functions(program: &Program, name: &str) -> Result<Vec<FunctionId>, Problem> {
    let all = || {
        program.bodies().map(|(id, _)| (id, &program.functions[id])).filter(|it| !it.1.is_stand_in)
    };
    let found: Vec<FunctionId> = all().filter(|(_, it)| it.name == name).map(|it| it.0).collect();
    if found.is_empty() {
        let suggestion =
            closest(name, all().map(|(_, it)| it.name.as_str())).filter(|_| name != "main");
        return Err(Problem::NoFunction { name: name.into(), suggestion });
    }
    Ok(found)
}
