//! Finds a test on a cycle that reads like a guard, though it gives no candidate. The report then
//! must not say that the cycle has none.

use super::comparisons::{Test, tests};
use super::vicinity::Vicinity;
use crate::c::analysis::uses::Given;
use crate::c::program::VariableId;
use crate::model::source::Span;
use crate::survey::Project;
use crate::survey::names::sounds_like_depth;
use crate::survey::recursions::tangle::Tangle;

/// Whether the function of a test raises the tested variable before a call of the cycle, and lowers
/// it after that call, by whatever amounts.
fn is_raised_for_call(vicinity: &Vicinity, test: &Test) -> bool {
    let own = vicinity.tangle.links.iter().filter(|link| link.caller == test.function);
    own.flat_map(|link| vicinity.steps_around(link, test.cell)).any(|steps| match steps {
        (
            Given::Copy(_, up) | Given::Moved(_, up),
            Given::Copy(_, down) | Given::Moved(_, down),
        ) => up > 0 && down < 0,
        _ => false,
    })
}

/// The place of such a test in a member, and the global or field that it tests.
pub fn stray_test(project: &Project, cycle: &Tangle) -> Option<(Span, VariableId)> {
    let vicinity = Vicinity::new(project, cycle);
    let variables = &vicinity.analysis.program.variables;
    let has_depth_limit =
        |test: &Test| test.other.copied().is_some_and(|it| sounds_like_depth(&variables[it].name));
    let is_stepped = |test: &Test| {
        vicinity.analysis.uses.transfers(test.cell).iter().any(|it| it.given.is_step())
    };
    let reads_like_guard = |test: &&Test| {
        vicinity.is_member(test.function)
            && variables[test.cell].is_shared()
            && !test.is_equality()
            && test.is_plain(vicinity.analysis)
            && test.other.copied().is_none_or(|it| variables[it].is_shared())
            && (has_depth_limit(test) && is_stepped(test) || is_raised_for_call(&vicinity, test))
    };
    tests(&vicinity).iter().find(reads_like_guard).map(|test| (test.span, test.cell))
}
