//! Finds functions and variables by the names that the user gives, and suggests names.

use crate::base::graph::{Map, Set};
use crate::c::analysis::Analysis;
use crate::c::analysis::memory::words;
use crate::c::analysis::uses::{Given, Use};
use crate::c::problem::{NoModel, Problem, Survey};
use crate::c::program::types::Sort;
use crate::c::program::value::Comparison;
use crate::c::program::{FunctionId, Home, Program, Variable, VariableId};
use crate::c::question::Proviso;
use crate::c::request::{Balanced, CProgram};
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
            (record.name == owner || record.aliases.contains(owner))
                && program.contains(&Sort::Record(id).into(), variable)
        }),
        Home::Global(None) => false,
    }
}

/// Whether a name says that it is how deep something is.
pub fn sounds_like_depth(name: &str) -> bool {
    let stems = ["depth", "level", "lvl", "nest", "recurs"];
    words(name).iter().any(|word| stems.iter().any(|stem| word.contains(stem)))
}

/// Whether a name says that it is how far something may go.
pub fn sounds_like_limit(name: &str) -> bool {
    let stems = ["max", "limit", "most", "budget", "fuel"];
    sounds_like_depth(name)
        || words(name).iter().any(|word| stems.iter().any(|stem| word.contains(stem)))
}

/// The constants by which a variable is changed, or passed on changed, and where.
pub fn steps(analysis: &Analysis, variable: VariableId) -> Vec<(Option<FunctionId>, i128)> {
    let is_parameter = |it: VariableId| {
        analysis.program.variables[it]
            .function()
            .is_some_and(|own| analysis.program.functions[own].parameters.contains(&it))
    };
    let targets =
        analysis.uses.copies.successors(variable).filter(|&it| it != variable && is_parameter(it));
    let step = |target: VariableId| {
        analysis.uses.transfers(target).iter().filter_map(move |transfer| match transfer.given {
            Given::Copy(source, by) | Given::Moved(source, by)
                if by != 0
                    && (source == variable || target == variable && is_parameter(target)) =>
            {
                Some((transfer.function, by))
            }
            _ => None,
        })
    };
    targets.chain([variable]).flat_map(step).collect()
}

/// The functions that use a global. They tell the `static` namesakes of several files apart.
fn users_of_global(analysis: &Analysis, variable: VariableId) -> impl Iterator<Item = &str> {
    let is_global = analysis.program.variables[variable].home == Home::Global(None);
    let uses = [Use::Writes(variable), Use::Reads(variable)].into_iter().filter(move |_| is_global);
    uses.flat_map(|it| analysis.uses.users(it)).map(|it| analysis.name(it))
}

/// The refusal of a name that fits several variables, with a name for each that fits it alone.
pub fn ambiguous(analysis: &Analysis, name: &str, variables: &[VariableId]) -> Problem {
    let meaning = |&variable: &VariableId| {
        let full = analysis.program.full_name(variable);
        users_of_global(analysis, variable).next().map_or(full.clone(), |it| format!("{it}.{full}"))
    };
    Problem::Ambiguous { name: name.into(), meanings: variables.iter().map(meaning).collect() }
}

/// The integers, and the pointers to one, that `name` or `owner.name` may mean.
pub fn variables(analysis: &Analysis, written: &str) -> Result<Vec<VariableId>, Problem> {
    let program = &analysis.program;
    let path = written.trim_start_matches('*').trim_start_matches("struct ").replace("->", ".");
    let (owner, name) = path.rsplit_once('.').unwrap_or(("", &path));
    let owner = owner.split('.').next().unwrap_or_default();
    let candidates = || program.variables.iter().filter(|(_, variable)| may_count(variable));
    let namesakes = || candidates().filter(|(_, variable)| variable.name == name).map(|it| it.0);
    let mut found: Vec<VariableId> =
        namesakes().filter(|&id| owner.is_empty() || is_owner(program, owner, id)).collect();
    if found.is_empty() {
        found.extend(namesakes().filter(|&id| users_of_global(analysis, id).any(|it| it == owner)));
    }
    if !found.is_empty() {
        return Ok(found);
    }
    let is_stepped = |id: VariableId| !steps(analysis, id).is_empty();
    let suggestion = (namesakes().max_by_key(|&id| is_stepped(id)).map(|id| program.full_name(id)))
        .or_else(|| {
            closest(name, candidates().filter(|it| is_stepped(it.0)).map(|it| it.1.name.as_str()))
        })
        .or_else(|| closest(name, candidates().map(|it| it.1.name.as_str())));
    Err(Problem::NoVariable { name: written.into(), suggestion, survey: survey(analysis) })
}

/// A likely counter goes both up and down, or is handed round a recursion.
pub fn survey(analysis: &Analysis) -> Survey {
    let (program, recursive, mut rated) =
        (&analysis.program, &analysis.calls.recursive, Vec::new());
    for (id, variable) in program.variables.iter().filter(|(_, variable)| may_count(variable)) {
        let steps = steps(analysis, id);
        let in_recursion =
            steps.iter().any(|(function, _)| function.is_some_and(|it| recursive.contains(&it)));
        let goes_both_ways = steps.iter().any(|it| it.1 > 0) && steps.iter().any(|it| it.1 < 0);
        let is_handed_round = variable.function().is_some_and(|it| {
            recursive.contains(&it) && program.functions[it].parameters.contains(&id)
        });
        if !steps.is_empty() && (is_handed_round || variable.is_shared()) {
            let signs = [
                sounds_like_depth(&variable.name),
                goes_both_ways || is_handed_round,
                in_recursion,
            ];
            rated.push((std::cmp::Reverse(signs), program.full_name(id)));
        }
    }
    rated.sort();
    let counters: Set<String> = rated.into_iter().map(|(_, name)| name).collect();
    let recursive = recursive.iter().map(|&it| &program.functions[it]).filter(|it| !it.is_stand_in);
    Survey {
        counters: counters.into_iter().collect(),
        recursive: recursive.map(|it| it.name.clone()).collect(),
    }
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

/// The one variable that a name means. A global or a field hides the locals of its name.
fn sole(analysis: &Analysis, name: &str) -> Result<Vec<VariableId>, NoModel> {
    let (program, mut found) = (&analysis.program, variables(analysis, name)?);
    if found.iter().any(|&it| program.variables[it].is_shared()) {
        found.retain(|&it| program.variables[it].is_shared());
    }
    // Parameters that are handed to each other are one.
    let (copies, first) = (&analysis.uses.copies, found[0]);
    let is_other = |it: &&VariableId| {
        !copies.reach([first]).contains(*it) && !copies.reach([**it]).contains(&first)
            || **it != first && program.variables[first].is_shared()
    };
    match found.iter().find(is_other) {
        Some(&other) => {
            let problem = ambiguous(analysis, name, &found);
            Err(problem.at(program.variables[first].span).and(program.variables[other].span).into())
        }
        None => Ok(found),
    }
}

/// The variables that `--fix` names, with their values.
pub fn fixed(analysis: &Analysis, request: &CProgram) -> Result<Map<VariableId, i128>, NoModel> {
    let mut fixed = Map::default();
    for (name, value) in &request.fixed {
        for variable in sole(analysis, name)? {
            if !analysis.program.variables[variable].of.integer().is_some_and(|it| it.holds(*value))
            {
                return Err(Problem::DoesNotFit {
                    name: analysis.program.full_name(variable),
                    value: *value,
                }
                .into());
            }
            fixed.insert(variable, *value);
        }
    }
    Ok(fixed)
}

fn constant(program: &Program, written: &str) -> Option<i128> {
    let (sign, word) = written.strip_prefix('-').map_or((1, written), |word| (-1, word));
    let size = match (word, word.strip_prefix("0x")) {
        ("NULL" | "false", _) => 0,
        ("true", _) => 1,
        (_, Some(digits)) => i128::from_str_radix(digits, 16).ok()?,
        _ if word.starts_with('0') => i128::from_str_radix(word, 8).ok()?,
        _ => word.parse().ok().or_else(|| *program.constants.get(word)?)?,
    };
    Some(sign * size)
}

/// When a function must be balanced, or when its call counts.
pub fn proviso(
    analysis: &Analysis,
    function: FunctionId,
    asked: &Balanced,
) -> Result<Proviso, NoModel> {
    let Some((comparison, written)) = &asked.results else { return Ok(Proviso::Always) };
    let (program, name) = (&analysis.program, asked.function.clone());
    let (own, cell) = (
        &program.functions[function],
        asked.subject.as_ref().map(|it| sole(analysis, it)).transpose()?,
    );
    let cell = cell.map(|found| found[0]);
    if let Some(local) = cell.filter(|&it| !program.variables[it].is_shared()) {
        return Err(Problem::NotShared(program.full_name(local))
            .at(program.variables[local].span)
            .into());
    }
    let of = cell.map_or(&own.signature.result, |it| &program.variables[it].of);
    let width = of.width().ok_or_else(|| Problem::NoResult(name.clone()).at(own.span))?;
    let mut bound =
        constant(program, written).ok_or_else(|| Problem::NoConstant(written.clone()))?;
    // As in C, `result == -1` finds the greatest value of an unsigned type.
    if !width.is_signed
        && width.bits >= 32
        && bound < 0
        && matches!(comparison, Comparison::Equal | Comparison::Unequal)
    {
        bound = width.wrap(bound);
    }
    let ends = [width.least(), width.greatest(), bound.clamp(width.least(), width.greatest())];
    if !ends.iter().any(|&end| comparison.holds(end, bound)) || of.target().is_some() && bound != 0
    {
        return Err(Problem::NoSuchResult(name).at(own.span).into());
    }
    Ok(cell.map_or(Proviso::Result(*comparison, bound), |cell| {
        Proviso::Cell(cell, *comparison, bound)
    }))
}

/// The functions that `--balanced` names, with the conditions for each.
pub fn balanced(
    analysis: &Analysis,
    request: &CProgram,
) -> Result<Map<FunctionId, Vec<Proviso>>, NoModel> {
    let mut all: Map<FunctionId, Vec<Proviso>> = Map::default();
    for asked in &request.balanced {
        let mut named = functions(&analysis.program, &asked.function)?;
        named.retain(|function| analysis.reached.contains(function));
        if named.is_empty() {
            return Err(Problem::NeverCalled(asked.function.clone()).into());
        }
        for function in named {
            all.entry(function).or_default().push(proviso(analysis, function, asked)?);
        }
    }
    Ok(all)
}
