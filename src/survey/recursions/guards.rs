//! The variables that may bound a recursion: those that it steps, and compares on the way to a call.
//!
//! Nothing here is trusted but the range of a variable limit, which the report lists. A candidate is
//! a guard only if the engine proves so.

use super::tangle::Tangle;
use crate::c::analysis::Analysis;
use crate::c::analysis::direct::Link;
use crate::c::analysis::instances::Interest;
use crate::c::analysis::memory::words;
use crate::c::analysis::paths::Path;
use crate::c::analysis::stores::{Family, Hit, Stored};
use crate::c::analysis::uses::{Given, Transfer, Use};
use crate::c::program::graph::{Map, Set, closure};
use crate::c::program::statement::{Action, Block, Statement, any, walk};
use crate::c::program::value::{Comparison, Value};
use crate::c::program::{FunctionId, Home, Program, VariableId};
use crate::c::question::{Counter, VariableLimit};
use crate::model::source::Span;
use crate::survey::counters::{self, constants, own_steps, sources};
use crate::survey::names::{self, sounds_like_depth, sounds_like_limit};
use crate::survey::{Project, givens};

/// A guard's test and its step lie at most so many calls away from the recursion.
const MOST_HELPERS: usize = 3;

/// At most so many variables without a telling name are tried for one tangle.
const MOST_CANDIDATES: usize = 6;

/// With more members and helpers than these, fewer variables are tried.
const SMALL_NEIGHBOURHOOD: usize = 16;

/// A smaller bound is no limit at all: `depth > 1` only asks whether the call is the outermost.
const LEAST_BOUND: i128 = 3;

/// A test against a smaller bound, such as `kind == 4`, more likely tells cases apart.
const LEAST_LIMIT: i128 = 8;

/// A greater bound is there against overflow, unless the name says otherwise.
const GREATEST_LIMIT: i128 = 1 << 24;

/// A variable that may bound a recursion.
#[derive(Clone)]
pub struct Candidate {
    pub counter: Counter,
    /// The test that is most likely the guard, and its function.
    pub test: Span,
    pub tester: FunctionId,
    /// The members that step the counter, themselves or by a helper.
    steppers: Set<FunctionId>,
    /// The functions near the tangle that step or test the counter, or call one that does.
    pub helpers: Set<FunctionId>,
    is_deliberate: bool,
}

/// One side of a comparison that may be a counter.
struct Test<'p> {
    function: FunctionId,
    span: Span,
    /// A variable or a field, or else a pointer to the value.
    cell: VariableId,
    /// Whether the cell is such a pointer, as in `*depth > 100`.
    is_behind: bool,
    /// The `0xff` of `(state & 0xff) > 100`.
    mask: Option<i128>,
    comparison: Comparison,
    other: &'p Value,
    /// Whether its outcome seems to decide if the recursion goes on.
    decides: bool,
}

impl Test<'_> {
    fn is_equality(&self) -> bool {
        matches!(self.comparison, Comparison::Equal | Comparison::Unequal)
    }

    /// Whether it looks like `if (count > LIMIT) return`, whatever the counter is called.
    fn is_plain(&self, analysis: &Analysis) -> bool {
        let may_be_limit = |cell: VariableId| {
            let variable = &analysis.program.variables[cell];
            sounds_like_limit(&variable.name) || !variable.is_shared()
        };
        self.decides
            && match self.other.constant() {
                // A counter that goes down is tested against its end, as in `if (left <= 0)`.
                Some(..=1) => !self.is_equality() || may_be_limit(self.cell),
                Some(bound) => bound >= LEAST_LIMIT,
                None => self.other.copied().is_some_and(may_be_limit),
            }
    }
}

/// A tangle with the functions around it, in which its guards are looked for.
struct Vicinity<'v> {
    project: &'v Project,
    /// The analysis of the whole program.
    analysis: &'v Analysis,
    /// A view of the functions in `near` alone, which is quicker to ask.
    local: Analysis,
    tangle: &'v Tangle<'v>,
    /// The members, and the helpers that they call.
    near: Set<FunctionId>,
}

impl<'v> Vicinity<'v> {
    fn new(project: &'v Project, tangle: &'v Tangle) -> Vicinity<'v> {
        let analysis = &project.analysis;
        let near = near(analysis, tangle.members.iter().copied(), tangle);
        Vicinity { project, analysis, local: analysis.within(near.clone()), tangle, near }
    }

    fn is_member(&self, function: FunctionId) -> bool {
        self.tangle.members.contains(&function)
    }

    /// Whether a function is a member or a small helper.
    fn is_close(&self, function: FunctionId) -> bool {
        self.is_member(function)
            || self.near.contains(&function) && self.analysis.is_small(function)
    }

    /// Whether a variable belongs to a member or a helper.
    fn owns(&self, cell: VariableId) -> bool {
        self.analysis.program.variables[cell].function().is_some_and(|it| self.near.contains(&it))
    }

    /// The amounts by which some functions step a counter that lives outside the frames.
    fn steps_in(
        &self,
        counter: &Counter,
        functions: impl IntoIterator<Item = FunctionId>,
    ) -> Vec<i128> {
        let Some(family) = &counter.family else { return Vec::new() };
        let instances = self.local.instances(family, Interest::Values);
        let steps = functions.into_iter().flat_map(|it| own_steps(&self.local, &instances, it));
        steps.map(|(by, _)| by).collect()
    }
}

/// Some functions, and the helpers that they call.
pub fn near(
    analysis: &Analysis,
    members: impl IntoIterator<Item = FunctionId>,
    tangle: &Tangle,
) -> Set<FunctionId> {
    let mut near: Set<FunctionId> = members.into_iter().collect();
    let mut done = 0;
    for _ in 0..MOST_HELPERS {
        for index in std::mem::replace(&mut done, near.len())..near.len() {
            let callees =
                analysis.calls.from(near[index]).filter(|it| !it.is_guess).map(|it| it.callee);
            let is_helper = |it: &FunctionId| {
                !tangle.members.contains(it)
                    && (!analysis.calls.recursive.contains(it) || analysis.is_small(*it))
            };
            near.extend(callees.filter(is_helper));
        }
    }
    near
}

/// Whether an arm of a branch leaves, makes a call of the tangle, or notes an error.
fn is_decisive(analysis: &Analysis, tangle: &Tangle, arm: &Block) -> bool {
    let leaves = |it: &Statement| {
        it.is_jump()
            || matches!(
                it.action,
                Action::Store(_, Value::Constant(_)) | Action::Assign(_, Value::Constant(_))
            )
            || it.callee().is_some_and(|it| {
                analysis.endings.may_stop.contains(&it)
                    || analysis.program.functions[it].never_returns
            })
    };
    arm.iter().any(leaves)
        || any(arm, |it| it.callee().is_some_and(|it| tangle.members.contains(&it)))
}

/// The variable that one side of a comparison reads, and whether that is a pointer to the value.
fn tested_cell(program: &Program, side: &Value) -> Option<(VariableId, bool)> {
    match side {
        Value::Read(object) if object.cell().is_none() => {
            // A byte behind a pointer is more likely a character of the input.
            let is_number = object.of(program).integer()?.bits > 8;
            let pointer = object.pointer()?.copied()?;
            is_number.then_some((pointer, true))
        }
        _ => {
            let cell = side.copied()?;
            program.variables[cell].of.integer().is_some().then_some((cell, false))
        }
    }
}

/// Whether a mask keeps a number in the lowest bits, as `0xff` does, and not just a flag.
fn keeps_low_bits(mask: i128) -> bool {
    mask > 2 && (mask + 1).count_ones() == 1
}

/// Adds a test for each side of each comparison in a statement that may be a counter.
fn add_tests<'p>(
    analysis: &Analysis,
    tangle: &Tangle,
    function: FunctionId,
    statement: &'p Statement,
    tests: &mut Vec<Test<'p>>,
) {
    let (Action::If(value, ..) | Action::Return(value) | Action::Assign(_, value)) =
        &statement.action
    else {
        return;
    };
    let decides = std::cell::LazyCell::new(|| {
        !matches!(statement.action, Action::If(..))
            || statement.blocks().any(|arm| is_decisive(analysis, tangle, arm))
    });
    let mut add = |side: &Value, comparison: Comparison, other: &'p Value| {
        let (side, mask) = match side.linear().0 {
            Value::Mask(inner, bits) => (inner.linear().0, Some(*bits)),
            side => (side, None),
        };
        if let Some((cell, is_behind)) = tested_cell(&analysis.program, side)
            && mask.is_none_or(keeps_low_bits)
        {
            let span = statement.span;
            let decides = *decides;
            tests.push(Test { function, span, cell, is_behind, mask, comparison, other, decides });
        }
    };
    value.walk(&mut |part| {
        if let Value::Compare(comparison, pair) = part {
            add(&pair[0], *comparison, &pair[1]);
            add(&pair[1], comparison.mirrored(), &pair[0]);
        }
    });
}

/// The tests in and near a tangle that may be guards.
fn tests<'v>(vicinity: &Vicinity<'v>) -> Vec<Test<'v>> {
    let Vicinity { analysis, tangle, .. } = *vicinity;
    let mut tests = Vec::new();
    for &function in &vicinity.near {
        walk(analysis.program.body(function), &mut |statement| {
            add_tests(analysis, tangle, function, statement, &mut tests);
        });
    }
    tests.retain(|it| {
        it.other.constant().is_none_or(|bound| bound <= GREATEST_LIMIT)
            || sounds_like_depth(&analysis.program.variables[it.cell].name)
    });
    tests
}

/// The variables that may together be one counter, and the tests of it.
struct Tested<'t> {
    cells: Vec<VariableId>,
    /// Whether the one cell is a pointer to the counter.
    is_behind: bool,
    tests: Vec<&'t Test<'t>>,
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

    /// Whether it has a telling name and a test that decides, or else the members themselves step
    /// it by one and test it as a guard does.
    fn stands_out(&self, vicinity: &Vicinity) -> bool {
        let analysis = vicinity.analysis;
        let is_step = |&(function, by): &(Option<FunctionId>, i128)| {
            by.abs() == 1 && function.is_some_and(|it| vicinity.is_member(it))
        };
        let is_guard = |test: &&Test| {
            test.is_plain(analysis)
                && vicinity.is_member(test.function)
                && test.other.constant().is_none_or(|it| it >= LEAST_LIMIT)
        };
        self.is_named(&analysis.program) && self.tests.iter().any(|it| it.decides)
            || !self.is_behind
                && self.tests.iter().any(is_guard)
                && names::steps(analysis, self.cells[0]).iter().any(is_step)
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

    fn counter(&self, analysis: &Analysis) -> Counter {
        if self.is_behind {
            counters::behind(analysis, self.cells.clone())
        } else {
            counters::counter(analysis, self.cells.iter().copied().collect(), Vec::new())
        }
    }
}

/// The counters of some tests that are worth a closer look, the likeliest first.
fn shortlist<'t>(vicinity: &Vicinity, tests: &'t [Test]) -> Vec<Tested<'t>> {
    let program = &vicinity.analysis.program;
    let mut all = by_counter(vicinity, tests);
    all.retain(|it| !is_in_union(program, it.cells[0]));
    if vicinity.tangle.is_in_large_recursion(vicinity.analysis) {
        all.retain(|it| it.stands_out(vicinity));
    }
    all.retain(|it| it.is_worth_its_cost(vicinity));
    all.sort_by_cached_key(|it| {
        (!it.is_named(program), it.is_behind, program.variables[it.cells[0]].is_shared())
    });
    all
}

/// Whether a counter is used as an index, as a position in the input is in `text[at]`.
fn is_position(vicinity: &Vicinity, counter: &Counter) -> bool {
    let mut found = false;
    for &function in &vicinity.near {
        walk(vicinity.analysis.program.body(function), &mut |statement| {
            statement.walk_values(&mut |part| {
                if let Value::Offset(pair) = part {
                    found |= pair[1].copied().is_some_and(|it| counter.copies.contains(&it));
                }
            });
        });
    }
    found
}

/// The variable that a counter is compared with. If that is a local, also those it is copied from.
fn limit_cells(vicinity: &Vicinity, cell: VariableId) -> Set<VariableId> {
    if !vicinity.owns(cell) {
        return Set::from_iter([cell]);
    }
    let mut cells = sources(vicinity.analysis, [cell], |it| vicinity.owns(it));
    cells.retain(|&it| vicinity.owns(it) || vicinity.analysis.program.variables[it].is_shared());
    cells
}

/// Whether a counter seems to be a depth. One that never goes down again, or that runs along the
/// input, is none, so the variable at which it ends is no limit.
fn is_depth(
    vicinity: &Vicinity,
    counter: &Counter,
    limit: &Set<VariableId>,
    steps: &[i128],
) -> bool {
    let variables = &vicinity.analysis.program.variables;
    let has_named_limit = limit.iter().any(|&it| sounds_like_limit(&variables[it].name));
    let comes_back = counter.family.is_some() && steps.iter().any(|&by| by < 0);
    sounds_like_depth(&counter.name)
        || (has_named_limit || comes_back) && !is_position(vicinity, counter)
}

/// Whether a limit may get away from its counter while the recursion runs. If the test is for
/// equality, it may also do so by dropping below the counter.
fn may_recede(
    vicinity: &Vicinity,
    counter: &Counter,
    limit: &Set<VariableId>,
    is_equality: bool,
) -> bool {
    let analysis = vicinity.analysis;
    let running = &analysis.calls.graph.reach(vicinity.tangle.members.iter().copied());
    let given_meanwhile = |cell: VariableId| {
        let transfers = analysis.uses.transfers(cell).iter();
        transfers
            .filter(|it| it.function.is_some_and(|it| running.contains(&it)))
            .map(|it| it.given)
    };
    let may_move = |cell: VariableId| {
        let moves = |given: Given| match given {
            Given::Constant(_) => is_equality && analysis.program.variables[cell].is_shared(),
            Given::Copy(source, by) => {
                by > 0 || is_equality && by < 0 || counter.cells.contains(&source)
            }
            _ => true,
        };
        given_meanwhile(cell).any(moves)
            || analysis.addresses.is_exposed(cell)
                && !analysis.changes(cell).writers.is_disjoint(running)
    };
    // What is copied into the limit meanwhile must not move either.
    let feeders =
        closure(limit.iter().copied(), |it| given_meanwhile(it).filter_map(|it| it.source()));
    feeders.into_iter().any(may_move)
}

/// Whether a member may change a global or field without naming it, as `memcpy` does.
fn is_overwritten(vicinity: &Vicinity, cell: VariableId) -> bool {
    let program = &vicinity.analysis.program;
    if !program.variables[cell].is_shared() {
        return false;
    }
    let stores = vicinity.analysis.stores(&Family::of(cell, true));
    let is_hidden = |hit: &Hit| matches!(hit.stored, Stored::Hidden(..));
    vicinity.tangle.members.iter().any(|&member| {
        vicinity.local.with_finder(member, |finder| {
            any(program.body(member), |it| stores.hits(finder, member, it).iter().any(is_hidden))
        })
    })
}

/// Whether a counter may be given a first value above `least`.
fn may_start_above(analysis: &Analysis, counter: &Counter, least: i128) -> bool {
    let is_own = |it: VariableId| counter.copies.contains(&it) || counter.cells.contains(&it);
    let cells = counter.cells.iter().chain(&counter.sources);
    cells.flat_map(|&it| analysis.uses.transfers(it)).any(|it| match it.given {
        Given::Constant(start) => start > least,
        given => !given.source().is_some_and(is_own),
    })
}

/// The limit in a test, if nothing that the tangle calls can raise it. `tests` are all tests of the
/// counter.
fn variable_limit(
    vicinity: &Vicinity,
    counter: &Counter,
    test: &Test,
    tests: &[&Test],
) -> Option<VariableLimit> {
    let analysis = vicinity.analysis;
    let cell = test.other.copied()?;
    if !counter.counts_up || counter.copies.contains(&cell) {
        return None;
    }
    let mut cells = limit_cells(vicinity, cell);
    let steps: Vec<i128> = if counter.family.is_some() {
        vicinity.steps_in(counter, vicinity.near.iter().copied())
    } else {
        counter.cells.iter().flat_map(|&it| names::steps(analysis, it)).map(|(_, by)| by).collect()
    };
    let is_of_limit = |test: &Test| test.other.copied().is_some_and(|it| cells.contains(&it));
    let is_equality = tests.iter().any(|it| it.is_equality() && is_of_limit(it));
    let may_skip_limit = is_equality && steps.iter().any(|by| by.abs() > 1);
    if !is_depth(vicinity, counter, &cells, &steps)
        || may_skip_limit
        || may_recede(vicinity, counter, &cells, is_equality)
        || cells.iter().any(|&it| is_overwritten(vicinity, it))
    {
        return None;
    }
    let (least, greatest) = givens::range(analysis, &cells).unwrap_or((1, 1));
    let may_be_zero = cells.iter().any(|&it| givens::may_stay_zero(analysis, it));
    let least = least.min(if may_be_zero { 0 } else { 1 });
    // A counter that starts beyond its limit is never equal to it.
    if is_equality && may_start_above(analysis, counter, least) {
        return None;
    }
    cells.sort_by_key(|&it| !analysis.program.variables[it].is_shared());
    Some(VariableLimit { cells, least, greatest: greatest.max(1), is_met: is_equality })
}

/// The greatest constant that a counter is set to; `None` if it may be set to anything else than a
/// constant or one of its `copies`.
fn greatest_start(
    analysis: &Analysis,
    counter: &Counter,
    copies: &Set<VariableId>,
) -> Option<i128> {
    let transfers = counter.cells.iter().flat_map(|&it| analysis.uses.transfers(it));
    constants(analysis, transfers.map(|it| it.given), copies)?.last().copied()
}

/// The values that each instance of a counter keeps to, if the files bound the side where it
/// starts: a depth is not below 0, and an allowance is not above the most that it is set to.
fn usual_range(vicinity: &Vicinity, counter: &Counter) -> Option<(i128, i128)> {
    let analysis = vicinity.analysis;
    let width = match &counter.family {
        Some(family) => vicinity.local.instances(family, Interest::Values).stores.of.integer()?,
        None if counter.counts_up => analysis.program.variables[*counter.cells.first()?].width(),
        None => return None,
    };
    if counter.counts_up {
        let least = givens::range(analysis, &counter.cells).map_or(0, |(least, _)| least.min(0));
        let is_narrower = width.least() < least && counter.low_bits.is_none();
        return is_narrower.then_some((least, width.greatest()));
    }
    let copies = analysis.uses.copies.reach(counter.cells.iter().copied());
    Some((width.least(), greatest_start(analysis, counter, &copies)?))
}

impl Candidate {
    /// Whether it was likely written to limit the depth, and does not just happen to be compared.
    pub fn looks_like_guard(&self) -> bool {
        self.is_deliberate
    }

    /// Whether its name is a telling one, such as `depth`.
    pub fn is_named(&self) -> bool {
        sounds_like_depth(&self.counter.name)
    }

    /// Whether a member steps the counter or tests it.
    pub fn is_kept_by(&self, member: FunctionId) -> bool {
        member == self.tester || self.steppers.contains(&member)
    }

    /// Whether a call seems to come with a step of the counter.
    pub fn pays_for(&self, analysis: &Analysis, link: &Link) -> bool {
        let mut passed =
            analysis.program.functions[link.callee].parameters.iter().zip(&link.call.arguments);
        self.steppers.contains(&link.caller)
            || passed.any(|(parameter, it)| {
                self.counter.cells.contains(parameter) && Given::of(&it.value).is_step()
            })
    }
}

/// The value that a test compares with, if that is always the same.
fn constant_bound(vicinity: &Vicinity, test: &Test) -> Option<i128> {
    let Some(cell) = test.other.copied() else { return test.other.constant() };
    if let Some(&value) = vicinity.project.fixed.get(&cell) {
        return Some(value);
    }
    match test.other.linear().0 {
        Value::Variable(_) => vicinity.local.constant(&Path::new(cell))?.constant(),
        _ => None,
    }
}

/// The test that is most likely the guard, with its limit if that is a variable.
fn likeliest_test<'t>(
    vicinity: &Vicinity,
    counter: &Counter,
    tests: &[&'t Test<'t>],
) -> Option<(&'t Test<'t>, Option<VariableLimit>)> {
    let bounds = tests.iter().filter_map(|&test| Some((constant_bound(vicinity, test)?, test)));
    // Of the constants, it is the one that the counter gets to last.
    let constant = if counter.counts_up {
        bounds.filter(|(bound, _)| *bound > 0).min_by_key(|(bound, test)| (-bound, test.span))
    } else {
        bounds.min_by_key(|(bound, test)| (bound.abs(), test.span))
    };
    let variable = tests
        .iter()
        .filter(|test| constant_bound(vicinity, test).is_none())
        .find_map(|&test| Some((variable_limit(vicinity, counter, test, tests)?, test)));
    if let Some((limit, test)) = variable {
        let name = &vicinity.analysis.program.variables[limit.cells[0]].name;
        if constant.is_none_or(|(bound, _)| bound < LEAST_BOUND) || sounds_like_depth(name) {
            return Some((test, Some(limit)));
        }
    }
    constant.map(|(_, test)| (test, None))
}

/// Whether a step takes a counter towards its limit.
fn is_inward(counter: &Counter, by: i128) -> bool {
    (by > 0) == counter.counts_up
}

/// Whether a function steps a counter towards its limit. A helper with a recursion of its own that
/// also steps back does not count, as it leaves the counter as it was.
fn steps_inward(vicinity: &Vicinity, counter: &Counter, function: FunctionId) -> bool {
    let steps = vicinity.steps_in(counter, [function]);
    let has_own_recursion =
        !vicinity.is_member(function) && vicinity.analysis.calls.recursive.contains(&function);
    let steps_back = steps.iter().any(|&by| !is_inward(counter, by));
    steps.iter().any(|&by| is_inward(counter, by)) && !(has_own_recursion && steps_back)
}

/// The members that step a counter: those that are or call one of the `stepping` functions, and
/// those that step a parameter before they pass it on, as in `depth++; parse(depth);`.
fn steppers(vicinity: &Vicinity, counter: &Counter, stepping: &Set<FunctionId>) -> Set<FunctionId> {
    let Vicinity { analysis, tangle, .. } = *vicinity;
    let mut steppers = Set::default();
    if !stepping.is_empty() {
        let leads_to_step = |&it: &FunctionId| !near(analysis, [it], tangle).is_disjoint(stepping);
        steppers.extend(tangle.members.iter().copied().filter(leads_to_step));
    }
    if counter.family.is_some() {
        return steppers;
    }
    for &copy in counter.copies.iter().filter(|&it| counter.sources.contains(it)) {
        let Some(owner) = analysis.program.variables[copy].function() else { continue };
        let is_step_before_call = |it: &Transfer| {
            it.function == Some(owner)
                && it.given.is_step()
                && !tangle.links.iter().any(|link| link.span == it.span)
        };
        if vicinity.is_member(owner)
            && analysis.uses.transfers(copy).iter().any(is_step_before_call)
        {
            steppers.insert(owner);
        }
    }
    steppers
}

/// Whether a counter and its test were likely written to limit the depth.
fn is_deliberate(vicinity: &Vicinity, counter: &Counter, test: &Test) -> bool {
    let is_named = sounds_like_depth(&counter.name);
    let is_in_frames = counter.family.is_none();
    let steps = vicinity.steps_in(counter, vicinity.near.iter().copied());
    let comes_back = steps.iter().any(|&by| !is_inward(counter, by));
    let is_limit = |bound: Option<i128>| bound.is_some_and(|it| it >= LEAST_BOUND);
    let moves_like_depth = if counter.counts_up {
        let has_limit = counter.limit.is_some() || is_limit(constant_bound(vicinity, test));
        has_limit && (comes_back || is_in_frames || is_named)
    } else if is_in_frames {
        is_limit(greatest_start(vicinity.analysis, counter, &counter.copies))
    } else {
        comes_back && is_limit(counter.usual.map(|(_, greatest)| greatest))
    };
    moves_like_depth && (is_named || test.is_plain(vicinity.analysis))
}

/// The functions outside the tangle that use a counter, and the small ones that call those.
/// `users` are some that are known to use it.
fn helpers(vicinity: &Vicinity, counter: &Counter, mut users: Set<FunctionId>) -> Set<FunctionId> {
    let analysis = vicinity.analysis;
    let uses = counter.cells.iter().flat_map(|&it| [Use::Reads(it), Use::Writes(it)]);
    users.extend(uses.flat_map(|it| analysis.uses.users(it)));
    let pointers = counter.family.iter().flat_map(|it| &it.pointers);
    users.extend(pointers.filter_map(|&it| analysis.program.variables[it].function()));
    let mut helpers = vicinity.near.clone();
    helpers.retain(|it| users.contains(it) && !vicinity.is_member(*it));
    let is_wrapper = |&it: &FunctionId| {
        vicinity.is_close(it)
            && !vicinity.is_member(it)
            && !analysis.endings.never_return.contains(&it)
    };
    for _ in 1..MOST_HELPERS {
        let calls = helpers.iter().flat_map(|&it| analysis.calls.to(it)).filter(|it| !it.is_guess);
        let wrappers: Vec<FunctionId> = calls.map(|it| it.caller).filter(is_wrapper).collect();
        helpers.extend(wrappers);
    }
    helpers
}

/// The candidate for a counter, if one of its tests may be a guard.
fn candidate(vicinity: &Vicinity, mut counter: Counter, tests: &[&Test]) -> Option<Candidate> {
    let (test, limit) = likeliest_test(vicinity, &counter, tests)?;
    // A large function outside the recursion seldom tests or steps its guard.
    let is_named = sounds_like_depth(&counter.name);
    let may_keep_guard = |function: FunctionId| is_named || vicinity.is_close(function);
    if !may_keep_guard(test.function) {
        return None;
    }
    counter.limit = limit;
    counter.low_bits = test.mask.map(i128::count_ones);
    counter.usual = usual_range(vicinity, &counter);
    let mut stepping = vicinity.near.clone();
    stepping.retain(|&it| may_keep_guard(it) && steps_inward(vicinity, &counter, it));
    let users = stepping.iter().copied().chain([test.function]).collect();
    Some(Candidate {
        test: test.span,
        tester: test.function,
        steppers: steppers(vicinity, &counter, &stepping),
        helpers: helpers(vicinity, &counter, users),
        is_deliberate: is_deliberate(vicinity, &counter, test),
        counter,
    })
}

fn is_in_union(program: &Program, cell: VariableId) -> bool {
    matches!(program.variables[cell].home, Home::Field(it, _) if program.records[it].is_union)
}

/// The variables that may bound a tangle, the likeliest first.
pub fn candidates(project: &Project, tangle: &Tangle) -> Vec<Candidate> {
    let vicinity = Vicinity::new(project, tangle);
    let tests = tests(&vicinity);
    let mut candidates = Vec::new();
    let mut unnamed = 0;
    for tested in shortlist(&vicinity, &tests) {
        let counter = tested.counter(&vicinity.local);
        let Some(candidate) = candidate(&vicinity, counter, &tested.tests) else { continue };
        if !tangle.links.iter().any(|link| candidate.pays_for(&project.analysis, link)) {
            continue;
        }
        unnamed += usize::from(!candidate.is_named());
        if unnamed > MOST_CANDIDATES {
            break;
        }
        candidates.push(candidate);
    }
    candidates
}
