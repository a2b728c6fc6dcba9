//! Finds the counters that some tests may be about, and keeps those that are worth a closer look.

use super::comparisons::{LEAST_LIMIT, Test};
use super::vicinity::Vicinity;
use crate::base::graph::{Map, Set};
use crate::c::analysis::Analysis;
use crate::c::analysis::direct::Link;
use crate::c::analysis::memory::words;
use crate::c::analysis::uses::{Given, Transfer};
use crate::c::program::{FunctionId, Program, VariableId};
use crate::c::question::Counter;
use crate::survey::counters::{self, sources};
use crate::survey::names::{self, sounds_like_depth};

/// With more members and helpers than these, fewer variables are tried.
const SMALL_NEIGHBOURHOOD: usize = 16;

/// The variables that may together be one counter, and the tests of it.
pub(super) struct Tested<'t> {
    pub cells: Vec<VariableId>,
    /// Whether the one cell is a pointer to the counter.
    pub is_behind: bool,
    pub tests: Vec<&'t Test<'t>>,
}

/// The variables on a cycle of copies through `first`, if a copy near the tangle adds something.
/// With `f(int a) { g(a + 1); }` and `g(int b) { f(b); }`, these are `a` and `b`.
fn stepped_cycle(vicinity: &Vicinity, first: VariableId) -> Option<Set<VariableId>> {
    let uses = &vicinity.analysis.uses;
    let back = sources(vicinity.analysis, [first], |it| vicinity.owns(it));
    let leads_back = |&it: &VariableId| it == first || vicinity.owns(it) && back.contains(&it);
    let cycle = uses.copies.reach_within([first], leads_back);
    let is_step = |transfer: &Transfer| match transfer.given {
        Given::Copy(source, by) | Given::Moved(source, by) => {
            let is_near = transfer.function.is_some_and(|it| vicinity.near.contains(&it));
            by != 0 && cycle.contains(&source) && is_near
        }
        _ => false,
    };
    cycle.iter().flat_map(|&it| uses.transfers(it)).any(is_step).then_some(cycle)
}

/// Whether a call hands one of some variables on to a parameter that is among them too.
fn passes_on(program: &Program, link: &Link, cells: &Set<VariableId>) -> bool {
    let mut passed = program.functions[link.callee].parameters.iter().zip(&link.call.arguments);
    passed.any(|(parameter, argument)| {
        cells.contains(parameter) && argument.value.variables().iter().any(|it| cells.contains(it))
    })
}

/// The counters that a tested variable may be a copy of, if they are stepped in or near the tangle.
/// Each is one global or field, or else some parameters of the members.
fn stepped_sources(vicinity: &Vicinity, cell: VariableId) -> Vec<Vec<VariableId>> {
    let program = &vicinity.analysis.program;
    let is_parameter = |it: &VariableId| {
        program.variables[*it].function().is_some_and(|own| {
            vicinity.is_member(own) && program.functions[own].parameters.contains(it)
        })
    };
    let origins = if program.variables[cell].is_shared() {
        Set::from_iter([cell])
    } else {
        sources(vicinity.analysis, [cell], |it| vicinity.owns(it))
    };
    let mut found = Vec::new();
    for source in origins {
        if program.variables[source].is_shared() {
            if stepped_cycle(vicinity, source).is_some() {
                found.push(vec![source]);
            }
        } else if is_parameter(&source)
            && let Some(cycle) = stepped_cycle(vicinity, source)
            && vicinity.tangle.links.iter().any(|link| passes_on(program, link, &cycle))
        {
            let mut parameters: Vec<VariableId> = cycle.into_iter().filter(is_parameter).collect();
            parameters.sort_unstable();
            found.push(parameters);
        }
    }
    found
}

/// Groups tests by the counter that they may be about.
fn by_counter<'t>(vicinity: &Vicinity, tests: &'t [Test]) -> Vec<Tested<'t>> {
    let mut known = Map::default();
    let mut groups: Map<(Vec<VariableId>, bool), Vec<&Test>> = Map::default();
    for test in tests {
        let counters = known.entry((test.cell, test.is_behind)).or_insert_with(|| {
            if test.is_behind {
                vec![vec![test.cell]]
            } else {
                stepped_sources(vicinity, test.cell)
            }
        });
        for cells in counters {
            groups.entry((cells.clone(), test.is_behind)).or_default().push(test);
        }
    }
    groups
        .into_iter()
        .map(|((cells, is_behind), tests)| Tested { cells, is_behind, tests })
        .collect()
}

impl Tested<'_> {
    fn is_named(&self, program: &Program) -> bool {
        self.cells.iter().any(|&it| sounds_like_depth(&program.variables[it].name))
    }

    /// Whether a member steps it by one, calls a member by name and then steps it back.
    fn brackets_a_call(&self, vicinity: &Vicinity) -> bool {
        let by_name = vicinity.tangle.links.iter().filter(|link| !link.is_guess);
        let mut pairs = by_name.flat_map(|link| vicinity.steps_around(link, self.cells[0]));
        pairs.any(|pair| match pair {
            (Given::Copy(_, by @ (1 | -1)), Given::Copy(_, back)) => back == -by,
            _ => false,
        })
    }

    /// Whether it has a telling name and a test that decides, or else the members themselves step
    /// it and test it as a guard does.
    fn stands_out(&self, vicinity: &Vicinity) -> bool {
        let analysis = vicinity.analysis;
        let is_step = |&(function, by): &(Option<FunctionId>, i128)| {
            by.abs() == 1 && function.is_some_and(|it| vicinity.is_member(it))
        };
        let is_stepped = || match analysis.program.variables[self.cells[0]].function() {
            Some(_) => names::steps(analysis, self.cells[0]).iter().any(is_step),
            None => self.brackets_a_call(vicinity),
        };
        let is_guard = |test: &&Test| {
            test.is_plain(analysis)
                && vicinity.is_member(test.function)
                && test.other.constant().is_none_or(|it| it >= LEAST_LIMIT)
        };
        self.is_named(&analysis.program) && self.tests.iter().any(|it| it.decides)
            || !self.is_behind && self.tests.iter().any(is_guard) && is_stepped()
    }

    /// Parameters are cheap to look into. Any other counter needs a telling name, or a test like
    /// that of a guard.
    fn is_worth_its_cost(&self, vicinity: &Vicinity) -> bool {
        let analysis = vicinity.analysis;
        let variable = &analysis.program.variables[self.cells[0]];
        if self.is_named(&analysis.program) || !self.is_behind && !variable.is_shared() {
            return true;
        }
        // A count of references goes up and down too, but it is no depth.
        if words(&variable.name).iter().any(|it| it.starts_with("ref") || it.ends_with("ref")) {
            return false;
        }
        let mut deciding =
            self.tests.iter().filter(|it| it.decides && vicinity.is_close(it.function));
        if vicinity.near.len() <= SMALL_NEIGHBOURHOOD {
            return deciding.next().is_some();
        }
        let steps = names::steps(analysis, self.cells[0]);
        let steps_by = |sign: i128| {
            steps.iter().any(|&(function, by)| {
                by.signum() == sign && function.is_some_and(|it| vicinity.is_close(it))
            })
        };
        deciding.any(|it| it.is_plain(analysis)) && !self.is_behind && steps_by(1) && steps_by(-1)
    }

    pub fn counter(&self, analysis: &Analysis) -> Counter {
        if self.is_behind {
            counters::behind(analysis, self.cells.clone())
        } else {
            counters::counter(analysis, self.cells.iter().copied().collect(), Vec::new())
        }
    }
}

/// The counters of some tests that are worth a closer look, the likeliest first.
pub(super) fn shortlist<'t>(vicinity: &Vicinity, tests: &'t [Test]) -> Vec<Tested<'t>> {
    let program = &vicinity.analysis.program;
    let mut all = by_counter(vicinity, tests);
    all.retain(|it| !program.is_in_union(it.cells[0]));
    if vicinity.tangle.is_in_large_recursion(vicinity.analysis) {
        all.retain(|it| it.stands_out(vicinity));
    }
    all.retain(|it| it.is_worth_its_cost(vicinity));
    all.sort_by_cached_key(|it| {
        (!it.is_named(program), it.is_behind, program.variables[it.cells[0]].is_shared())
    });
    all
}
