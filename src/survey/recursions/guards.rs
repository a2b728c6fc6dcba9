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
use crate::c::program::graph::{Map, Set};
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

const MOST_CANDIDATES: usize = 6;

/// With more members and helpers than these, fewer variables are tried.
const SMALL_NEIGHBOURHOOD: usize = 16;

/// A smaller bound tells cases apart, unless the name says otherwise.
const LEAST_LIMIT: i128 = 8;

/// A greater bound is there against overflow, unless the name says otherwise.
const GREATEST_LIMIT: i128 = 1 << 24;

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
    is_behind: bool,
    mask: Option<i128>,
    comparison: Comparison,
    other: &'p Value,
    /// Whether its outcome seems to decide if the recursion goes on.
    decides: bool,
}

impl Test<'_> {
    /// Whether it looks like `if (count > LIMIT) return`, whatever the counter is called.
    fn is_plain(&self, analysis: &Analysis) -> bool {
        let says_limit = |it: VariableId| sounds_like_limit(&analysis.program.variables[it].name);
        let is_order = !matches!(self.comparison, Comparison::Equal | Comparison::Unequal);
        self.decides
            && match self.other.constant() {
                Some(bound) => {
                    bound >= LEAST_LIMIT
                        || bound <= 1
                            && (is_order
                                || !analysis.program.variables[self.cell].is_shared()
                                || says_limit(self.cell))
                }
                None => self.other.copied().is_some_and(|it| {
                    says_limit(it) || !analysis.program.variables[it].is_shared()
                }),
            }
    }
}

/// Some functions, and the helpers that they call.
pub fn near(
    analysis: &Analysis,
    members: impl IntoIterator<Item = FunctionId>,
    tangle: &Tangle,
) -> Set<FunctionId> {
    let (mut near, mut done): (Set<FunctionId>, _) = (members.into_iter().collect(), 0);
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

fn tests<'p>(analysis: &'p Analysis, tangle: &Tangle, near: &Set<FunctionId>) -> Vec<Test<'p>> {
    let (program, mut tests) = (&analysis.program, Vec::new());
    for &function in near {
        walk(program.body(function), &mut |statement| {
            let (Action::If(value, ..) | Action::Return(value) | Action::Assign(_, value)) =
                &statement.action
            else {
                return;
            };
            let decides = std::cell::LazyCell::new(|| {
                !matches!(statement.action, Action::If(..))
                    || statement.blocks().any(|arm| is_decisive(analysis, tangle, arm))
            });
            value.walk(&mut |part| {
                let Value::Compare(comparison, pair) = part else { return };
                for (own, comparison, other) in
                    [(&pair[0], *comparison, &pair[1]), (&pair[1], comparison.mirrored(), &pair[0])]
                {
                    let (own, mask) = match own.linear().0 {
                        Value::Mask(inner, bits) => (inner.linear().0, Some(*bits)),
                        own => (own, None),
                    };
                    let (cell, is_behind) = match own {
                        Value::Read(object) if object.cell().is_none() => {
                            let is_number =
                                object.of(program).integer().is_some_and(|it| it.bits > 8);
                            (object.pointer().and_then(Value::copied).filter(|_| is_number), true)
                        }
                        _ => (
                            own.copied().filter(|&it| program.variables[it].of.integer().is_some()),
                            false,
                        ),
                    };
                    if let Some(cell) =
                        cell.filter(|_| mask.is_none_or(|it| it > 2 && (it + 1).count_ones() == 1))
                    {
                        tests.push(Test {
                            function,
                            span: statement.span,
                            cell,
                            is_behind,
                            mask,
                            comparison,
                            other,
                            decides: *decides,
                        });
                    }
                }
            });
        });
    }
    tests
}

/// The variables that a tested one stands for, if those are stepped in or near the tangle.
fn stepped(
    analysis: &Analysis,
    tangle: &Tangle,
    near: &Set<FunctionId>,
    cell: VariableId,
) -> Vec<Set<VariableId>> {
    let (program, uses) = (&analysis.program, &analysis.uses);
    let is_here =
        |it: VariableId| program.variables[it].function().is_some_and(|it| near.contains(&it));
    let sources = sources(analysis, [cell], is_here);
    // The variables that take part in a cycle of copies with it, one of which adds something.
    let round = |first: VariableId| {
        let back = counters::sources(analysis, [first], is_here);
        let own = uses
            .copies
            .reach_within([first], |&it| it == first || is_here(it) && back.contains(&it));
        let is_step = |it: &Transfer| {
            matches!(it.given, Given::Copy(source, by) | Given::Moved(source, by) if by != 0 && own.contains(&source))
                && it.function.is_some_and(|it| near.contains(&it))
        };
        own.iter().flat_map(|&it| uses.transfers(it)).any(is_step).then_some(own)
    };
    let is_parameter = |it: &VariableId| {
        program.variables[*it].function().is_some_and(|own| {
            tangle.members.contains(&own) && program.functions[own].parameters.contains(it)
        })
    };
    let mut found = Vec::new();
    for &source in sources.iter().filter(|&&it| it == cell || !program.variables[cell].is_shared())
    {
        if program.variables[source].is_shared() {
            found.extend(round(source).map(|_| [source].into_iter().collect()));
        } else if is_parameter(&source)
            && let Some(mut own) = round(source)
        {
            let is_passed = |it: &&Link| {
                let passed = program.functions[it.callee].parameters.iter().zip(&it.call.arguments);
                passed
                    .filter(|it| own.contains(it.0))
                    .any(|(_, it)| it.value.variables().iter().any(|it| own.contains(it)))
            };
            if tangle.links.iter().any(is_passed) {
                own.retain(is_parameter);
                own.sort_unstable();
                found.push(own);
            }
        }
    }
    found
}

/// Whether a counter is used to find an element behind a pointer, as a position in the input is.
fn is_position(analysis: &Analysis, counter: &Counter, near: &Set<FunctionId>) -> bool {
    let mut found = false;
    for &function in near {
        walk(analysis.program.body(function), &mut |statement| {
            statement.walk_values(&mut |part| {
                found |= matches!(part, Value::Offset(pair) if pair[1].copied().is_some_and(|it| counter.copies.contains(&it)));
            });
        });
    }
    found
}

/// The limit in a test, if nothing that the tangle calls can raise it.
fn limit(
    project: &Project,
    local: &Analysis,
    tangle: &Tangle,
    near: &Set<FunctionId>,
    counter: &Counter,
    test: &Test,
    tests: &[&Test],
) -> Option<VariableLimit> {
    let (analysis, program) = (&project.analysis, &project.analysis.program);
    let cell =
        test.other.copied().filter(|it| !counter.copies.contains(it) && counter.counts_up)?;
    let is_here =
        |it: VariableId| program.variables[it].function().is_some_and(|it| near.contains(&it));
    let mut cells = sources(analysis, [cell], |it| is_here(it) && is_here(cell));
    cells.retain(|&it| {
        it == cell || is_here(cell) && (is_here(it) || program.variables[it].is_shared())
    });
    let says_limit = |&it: &VariableId| sounds_like_limit(&program.variables[it].name);
    let is_named = sounds_like_depth(&counter.name) || cells.iter().any(says_limit);
    let steps: Vec<i128> = match &counter.family {
        Some(family) => {
            let instances = local.instances(family, Interest::Values);
            near.iter().flat_map(|&it| own_steps(local, &instances, it)).map(|it| it.0).collect()
        }
        None => {
            counter.cells.iter().flat_map(|&it| names::steps(analysis, it)).map(|it| it.1).collect()
        }
    };
    // A count that never comes back, or that runs along the input, is no depth, and its end no limit.
    let comes_back = counter.family.is_none() || steps.iter().any(|&by| by < 0);
    let is_depth = sounds_like_depth(&counter.name)
        || (is_named || comes_back)
            && !is_position(analysis, counter, near)
            && (is_named || counter.family.is_some());
    let is_of_limit = |it: &&&Test| it.other.copied().is_some_and(|it| cells.contains(&it));
    let is_equality = tests
        .iter()
        .filter(is_of_limit)
        .any(|it| matches!(it.comparison, Comparison::Equal | Comparison::Unequal));

    if !is_depth || is_equality && steps.iter().any(|by| by.abs() > 1) {
        return None;
    }
    let during = analysis.calls.graph.reach(tangle.members.iter().copied());
    let may_raise = |&cell: &VariableId| {
        let raises = |given: Given| match given {
            Given::Constant(_) => is_equality && program.variables[cell].is_shared(),
            Given::Copy(source, by) => {
                by > 0 || is_equality && by < 0 || counter.cells.contains(&source)
            }
            _ => true,
        };
        let mut transfers = analysis.uses.transfers(cell).iter();
        transfers.any(|it| it.function.is_some_and(|it| during.contains(&it)) && raises(it.given))
            || analysis.addresses.is_exposed(cell)
                && !analysis.changes(cell).writers.is_disjoint(&during)
    };
    // What the tangle copies into the limit must not be raised either.
    let (mut feeders, mut done) = (cells.clone(), 0);
    while let Some(&cell) = feeders.get_index(done) {
        let own = analysis
            .uses
            .transfers(cell)
            .iter()
            .filter(|it| it.function.is_some_and(|it| during.contains(&it)));
        feeders.extend(own.filter_map(|it| it.given.source()));
        done += 1;
    }
    let is_overwritten = |&cell: &VariableId| {
        let stores = analysis.stores(&Family::of(cell, true));
        let is_hidden = |hit: &Hit| matches!(hit.stored, Stored::Hidden(..));
        program.variables[cell].is_shared()
            && tangle.members.iter().any(|&member| {
                local.with_finder(member, |finder| {
                    any(program.body(member), |it| {
                        stores.hits(finder, member, it).iter().any(is_hidden)
                    })
                })
            })
    };
    if feeders.iter().any(may_raise) || cells.iter().any(is_overwritten) {
        return None;
    }
    let (least, greatest) = givens::range(analysis, &cells).unwrap_or((1, 1));
    let least = least.min(i128::from(!cells.iter().any(|&it| givens::may_stay_zero(analysis, it))));
    // A counter that starts beyond its limit is never equal to it.
    let is_beyond = |it: &Transfer| match it.given {
        Given::Constant(start) => start > least,
        given => given
            .source()
            .is_none_or(|it| !counter.copies.contains(&it) && !counter.cells.contains(&it)),
    };
    let mut starts =
        counter.cells.iter().chain(&counter.sources).flat_map(|&it| analysis.uses.transfers(it));
    if is_equality && starts.any(is_beyond) {
        return None;
    }
    cells.sort_by_key(|&it| !program.variables[it].is_shared());
    Some(VariableLimit { cells, least, greatest: greatest.max(1), is_met: is_equality })
}

/// The values that each instance of a counter keeps to, if the files bound the side that it leaves.
fn usual(analysis: &Analysis, local: &Analysis, counter: &Counter) -> Option<(i128, i128)> {
    let width = match &counter.family {
        Some(family) => local.instances(family, Interest::Values).stores.of.integer()?,
        None => analysis.program.variables[*counter.cells.first().filter(|_| counter.counts_up)?]
            .width(),
    };
    if counter.counts_up {
        let least = givens::range(analysis, &counter.cells).map_or(0, |it| it.0.min(0));
        return (width.least() < least && counter.low_bits.is_none())
            .then_some((least, width.greatest()));
    }
    let given =
        || counter.cells.iter().flat_map(|&it| analysis.uses.transfers(it)).map(|it| it.given);
    let values =
        constants(analysis, given(), &analysis.uses.copies.reach(counter.cells.iter().copied()))?;
    Some((width.least(), *values.last()?))
}

impl Candidate {
    /// Whether it was likely written to limit the depth, and is not just some count that is compared.
    pub fn looks_like_guard(&self) -> bool {
        self.is_deliberate
    }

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

fn candidate(
    project: &Project,
    analysis: &Analysis,
    tangle: &Tangle,
    near: &Set<FunctionId>,
    mut counter: Counter,
    tests: &[&Test],
) -> Option<Candidate> {
    let bound = |test: &Test| match test.other.copied() {
        Some(cell) => project.fixed.get(&cell).copied().or_else(|| {
            analysis
                .constant(&Path::new(cell))
                .filter(|_| matches!(test.other.linear().0, Value::Variable(_)))?
                .constant()
        }),
        None => test.other.constant(),
    };
    let constant = tests
        .iter()
        .filter_map(|&test| Some((bound(test)?, test)))
        .filter(|it| it.0 > 0 || !counter.counts_up);
    let constant = constant.min_by_key(|(bound, test)| {
        (if counter.counts_up { -bound } else { bound.abs() }, test.span)
    });
    let variable = tests.iter().filter(|test| bound(test).is_none()).find_map(|&test| {
        Some((limit(project, analysis, tangle, near, &counter, test, tests)?, test))
    });
    let test = match (variable, constant) {
        (Some((limit, test)), constant)
            if constant.is_none_or(|it| it.0 < 3)
                || sounds_like_depth(&analysis.program.variables[limit.cells[0]].name) =>
        {
            counter.limit = Some(limit);
            test
        }
        (_, constant) => constant?.1,
    };
    counter.low_bits = test.mask.map(i128::count_ones);
    counter.usual = usual(&project.analysis, analysis, &counter);
    let is_inward = |by: i128| (by > 0) == counter.counts_up;
    // A helper that steps back as well leaves the counter as it was.
    let steps = |&function: &FunctionId| {
        let instances =
            counter.family.iter().map(|family| analysis.instances(family, Interest::Values));
        let own: Vec<bool> = instances
            .flat_map(|it| own_steps(analysis, &it, function))
            .map(|it| is_inward(it.0))
            .collect();
        own.contains(&true)
            && (tangle.members.contains(&function)
                || !own.contains(&false)
                || !analysis.calls.recursive.contains(&function))
    };
    // A large function that is no part of the recursion seldom keeps its guard.
    let is_close = |it: &FunctionId| {
        tangle.members.contains(it) || analysis.is_small(*it) || sounds_like_depth(&counter.name)
    };
    if !is_close(&test.function) {
        return None;
    }
    let stepping: Set<FunctionId> = near.iter().copied().filter(is_close).filter(steps).collect();
    let mut steppers: Set<FunctionId> = tangle
        .members
        .iter()
        .copied()
        .filter(|&it| {
            !stepping.is_empty() && !self::near(analysis, [it], tangle).is_disjoint(&stepping)
        })
        .collect();
    // A parameter may be stepped before it is passed on.
    for &copy in counter.copies.iter().filter(|_| counter.family.is_none()) {
        let own =
            analysis.program.variables[copy].function().filter(|it| tangle.members.contains(it));
        let is_stepped_here = |it: &Transfer| {
            it.function == own
                && it.given.is_step()
                && !tangle.links.iter().any(|link| link.span == it.span)
        };
        let feeds = counter.sources.contains(&copy);
        steppers.extend(
            own.filter(|_| feeds && analysis.uses.transfers(copy).iter().any(is_stepped_here)),
        );
    }
    let comes_back = counter.family.iter().any(|family| {
        let instances = analysis.instances(family, Interest::Values);
        near.iter().flat_map(|&it| own_steps(analysis, &instances, it)).any(|it| !is_inward(it.0))
    });
    let has_bound = counter.limit.is_some() || bound(test).is_some_and(|it| it >= 3);
    let is_deliberate = match counter.counts_up {
        true => {
            has_bound
                && (comes_back || counter.family.is_none() || sounds_like_depth(&counter.name))
        }
        false => {
            counter.usual.is_some_and(|it| it.1 >= 3) && comes_back
                || counter.family.is_none()
                    && constants(
                        analysis,
                        counter
                            .cells
                            .iter()
                            .flat_map(|&it| analysis.uses.transfers(it))
                            .map(|it| it.given),
                        &counter.copies,
                    )
                    .is_some_and(|it| it.last() >= Some(&3))
        }
    };
    let is_deliberate =
        is_deliberate && (sounds_like_depth(&counter.name) || test.is_plain(analysis));
    let uses = counter.cells.iter().flat_map(|&it| [Use::Reads(it), Use::Writes(it)]);
    let pointers = counter.family.iter().flat_map(|it| &it.pointers);
    let mut users: Set<FunctionId> = uses.flat_map(|it| analysis.uses.users(it)).collect();
    users.extend(stepping.iter().chain([&test.function]));
    users.extend(pointers.filter_map(|&it| analysis.program.variables[it].function()));
    let is_user = |it: &&FunctionId| users.contains(*it);
    let mut helpers: Set<FunctionId> =
        near.iter().filter(is_user).copied().filter(|it| !tangle.members.contains(it)).collect();
    for _ in 1..MOST_HELPERS {
        let callers = helpers
            .iter()
            .flat_map(|&it| analysis.calls.to(it))
            .filter(|it| !it.is_guess)
            .map(|it| it.caller);
        let is_wrapper = |it: &FunctionId| {
            near.contains(it)
                && !tangle.members.contains(it)
                && analysis.is_small(*it)
                && !analysis.endings.never_return.contains(it)
        };
        helpers.extend(callers.filter(is_wrapper).collect::<Vec<_>>());
    }
    Some(Candidate {
        counter,
        test: test.span,
        tester: test.function,
        steppers,
        helpers,
        is_deliberate,
    })
}

fn is_in_union(program: &Program, cell: VariableId) -> bool {
    matches!(program.variables[cell].home, Home::Field(it, _) if program.records[it].is_union)
}

/// The likeliest first.
pub fn candidates(project: &Project, tangle: &Tangle) -> Vec<Candidate> {
    let analysis = &project.analysis;
    let near = near(analysis, tangle.members.iter().copied(), tangle);
    let (mut tests, mut known) = (tests(analysis, tangle, &near), Map::default());
    tests.retain(|it| {
        it.other.constant().is_none_or(|bound| bound <= GREATEST_LIMIT)
            || sounds_like_depth(&analysis.program.variables[it.cell].name)
    });
    let mut groups: Map<(Vec<VariableId>, bool), Vec<&Test>> = Map::default();
    for test in &tests {
        let cells: &Vec<Set<VariableId>> =
            known.entry((test.cell, test.is_behind)).or_insert_with(|| match test.is_behind {
                true => vec![[test.cell].into_iter().collect()],
                false => stepped(analysis, tangle, &near, test.cell),
            });
        for cells in cells {
            groups.entry((cells.iter().copied().collect(), test.is_behind)).or_default().push(test);
        }
    }
    let is_named = |cells: &[VariableId]| {
        cells.iter().any(|&it| sounds_like_depth(&analysis.program.variables[it].name))
    };
    // What is shared costs much to look into, so it needs a telling name or a test like a guard's.
    let is_large = near.len() > SMALL_NEIGHBOURHOOD;
    groups.retain(|(cells, _), _| !is_in_union(&analysis.program, cells[0]));

    if tangle.is_in_large_recursion(analysis) {
        groups.retain(|(cells, is_behind), tests| {
            let is_step = |it: &(Option<FunctionId>, i128)| {
                it.1.abs() == 1 && it.0.is_some_and(|it| tangle.members.contains(&it))
            };
            let is_guard = |it: &&Test| {
                it.is_plain(analysis)
                    && tangle.members.contains(&it.function)
                    && it.other.constant().is_none_or(|it| it >= LEAST_LIMIT)
            };
            is_named(cells) && tests.iter().any(|it| it.decides)
                || !is_behind
                    && tests.iter().any(is_guard)
                    && names::steps(analysis, cells[0]).iter().any(is_step)
        });
    }

    groups.retain(|(cells, is_behind), tests| {
        let variable = &analysis.program.variables[cells[0]];
        let is_close = |it: FunctionId| {
            tangle.members.contains(&it) || near.contains(&it) && analysis.is_small(it)
        };
        let steps = names::steps(analysis, cells[0]);
        let steps_by =
            |sign: i128| steps.iter().any(|it| it.1.signum() == sign && it.0.is_some_and(is_close));
        let is_like_guard = |it: &&Test| {
            it.decides && is_close(it.function) && (!is_large || it.is_plain(analysis))
        };
        let is_references =
            words(&variable.name).iter().any(|it| it.starts_with("ref") || it.ends_with("ref"));
        is_named(cells)
            || !is_behind && !variable.is_shared()
            || !is_references
                && tests.iter().any(is_like_guard)
                && (!is_large || !is_behind && steps_by(1) && steps_by(-1))
    });
    groups.sort_by_cached_key(|(cells, is_behind), _| {
        (!is_named(cells), *is_behind, analysis.program.variables[cells[0]].is_shared())
    });
    let analysis = &analysis.within(near.clone());
    let found = groups.into_iter().filter_map(|((cells, is_behind), tests)| {
        let counter = if is_behind {
            counters::behind(analysis, cells)
        } else {
            counters::counter(analysis, cells.into_iter().collect(), Vec::new())
        };
        candidate(project, analysis, tangle, &near, counter, &tests)
            .filter(|it| tangle.links.iter().any(|link| it.pays_for(analysis, link)))
    });
    let (mut candidates, mut others) = (Vec::new(), 0);
    for candidate in found {
        others += usize::from(!sounds_like_depth(&candidate.counter.name));
        if others > MOST_CANDIDATES {
            break;
        }
        candidates.push(candidate);
    }
    candidates
}
