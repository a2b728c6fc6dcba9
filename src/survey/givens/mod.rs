//! The range of the values that the files give a variable.
//!
//! A proof may assume a range for a limit or for a counter's start, and the files must not
//! contradict it. So each store is traced back to constants and to **input**: the arguments of the
//! entries, and what code without a body gives. Input is what the assumption is about, so it counts
//! as a small number here. A value that cannot be traced is reported, and no proof rests on it.

mod first;
mod set_up;
mod sources;

use std::sync::Arc;

pub use self::first::{constants, first};
pub use self::sources::Feed;
use self::sources::{INPUT, leaves, may_be_overwritten, sources_of};
use super::Project;
use crate::base::graph::{Graph, Map, Set};
use crate::c::analysis::Analysis;
use crate::c::program::flow::Flow;
use crate::c::program::range::ValueRange;
use crate::c::program::types::Width;
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, VariableId};
use crate::model::source::Span;

/// Values are traced back through at most so many variables.
const MOST_VARIABLES: usize = 64;

/// A step such as `max += max / 2` leaves 1 as it is, so steps are tried on these numbers too.
const LARGER_INPUT: ValueRange = ValueRange { least: 1, greatest: 1 << 16 };

pub struct Traced {
    pub range: ValueRange,
    /// A store whose value could not be traced.
    pub untraced: Option<Span>,
}

struct Tracer<'a> {
    project: &'a Project,
    /// The numbers that stand for input.
    input: ValueRange,
    sources: Map<VariableId, Arc<Vec<Feed>>>,
    /// From each variable to those that it is computed from.
    reads: Graph<VariableId>,
    /// The sources that are no steps.
    others: Vec<(VariableId, Feed)>,
    ranges: Map<VariableId, ValueRange>,
    untraced: Option<Span>,
}

impl<'a> Tracer<'a> {
    fn new(project: &'a Project, input: ValueRange) -> Tracer<'a> {
        let (sources, reads, others, ranges) = Default::default();
        Tracer { project, input, sources, reads, others, ranges, untraced: None }
    }

    fn sources_of(&self, cell: VariableId) -> Arc<Vec<Feed>> {
        self.project.sources.get(cell, || sources_of(&self.project.analysis, cell))
    }

    /// Gathers the sources of some variables and of all that those read, until one cannot be
    /// traced.
    fn gather(&mut self, cells: &Set<VariableId>) {
        let mut waiting = cells.clone();
        while let Some(&cell) = waiting.get_index(self.sources.len()) {
            let own = self.sources_of(cell);
            for source in own.iter() {
                for leaf in leaves(&source.value) {
                    match leaf {
                        Value::Variable(read)
                            if waiting.len() < MOST_VARIABLES || waiting.contains(&read) =>
                        {
                            waiting.insert(read);
                            self.reads.add(cell, read);
                        }
                        INPUT => {}
                        _ => _ = self.untraced.get_or_insert(source.span),
                    }
                }
            }
            self.sources.insert(cell, own);
            if self.untraced.is_some() && self.sources.len() >= cells.len() {
                return;
            }
        }
    }

    /// Some variables and all that flows into them while some functions run, unless that may be
    /// input or cannot be traced.
    fn feeders(
        &self,
        cells: &Set<VariableId>,
        running: &Set<FunctionId>,
    ) -> Option<Set<VariableId>> {
        let (mut feeders, mut done) = (cells.clone(), 0);
        while let Some(&cell) = feeders.get_index(done) {
            for source in self.sources_of(cell).iter().filter(|it| it.is_run_by(running)) {
                for leaf in leaves(&source.value) {
                    match leaf {
                        Value::Variable(read) if feeders.len() < MOST_VARIABLES => {
                            feeders.insert(read)
                        }
                        _ => return None,
                    };
                }
            }
            done += 1;
        }
        Some(feeders)
    }

    fn width(&self, cell: VariableId) -> Width {
        self.project.analysis.program.variables[cell].of.element().width().unwrap_or(Width::TRUTH)
    }

    /// The range of a variable once it also has the values of a source.
    fn after(&self, cell: VariableId, source: &Feed) -> Option<ValueRange> {
        let mut of_leaf = |leaf: &Value| match leaf {
            Value::Variable(read) if self.sources.contains_key(read) => {
                self.ranges.get(read).copied()
            }
            _ => Some(self.input),
        };
        let given = ValueRange::of(&source.value, &mut of_leaf)?.wrapped(self.width(cell));
        Some(self.ranges.get(&cell).map_or(given, |known| known.hull(given)))
    }

    /// Adds the values of the sources that are no steps, until nothing changes.
    fn settle(&mut self) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (cell, source) in &self.others {
                if let Some(range) = self.after(*cell, source) {
                    has_changed |= self.ranges.insert(*cell, range) != Some(range);
                }
            }
        }
    }

    /// Finds all ranges, with each **step** taken once: a store that computes a variable from its
    /// own earlier value. Only the steps that `counts` picks are taken, and those are returned.
    fn solve(&mut self, counts: impl Fn(&(VariableId, Feed)) -> bool) -> Vec<(VariableId, Feed)> {
        let tangles = self.reads.tangles();
        let is_step = |(cell, source): &(VariableId, Feed)| {
            let mut own = tangles.iter().filter(|it| it.contains(cell));
            !source.is_copy()
                && own.any(|own| source.value.variables().iter().any(|it| own.contains(it)))
        };
        let all = self
            .sources
            .iter()
            .flat_map(|(&cell, own)| own.iter().map(move |it| (cell, it.clone())));
        let (mut steps, others): (Vec<_>, Vec<_>) = all.rev().partition(is_step);
        self.others = others;
        self.settle();
        // Variables that are only given each other's values get their first one from outside.
        for tangle in tangles.iter().rev() {
            if tangle.iter().all(|it| !self.ranges.contains_key(it)) {
                self.ranges.insert(tangle[0], self.input);
                self.settle();
            }
        }
        steps.retain(counts);
        for (cell, step) in &steps {
            self.ranges.extend(self.after(*cell, step).map(|range| (*cell, range)));
            self.settle();
        }
        steps
    }

    /// Takes some steps any number of times. Returns those that raise a variable without end.
    fn repeat(&mut self, steps: &[(VariableId, Feed)]) -> Vec<(VariableId, Span)> {
        let mut raised = Vec::new();
        let growth = |this: &Self, (cell, step): &(VariableId, Feed)| {
            let (before, after) = (*this.ranges.get(cell)?, this.after(*cell, step)?);
            (before != after).then_some((*cell, step.span, before, after))
        };
        while let Some((cell, span, before, mut after)) =
            steps.iter().find_map(|it| growth(self, it))
        {
            if after.least < before.least {
                after.least = self.width(cell).least();
            }
            if after.greatest > before.greatest {
                after.greatest = self.width(cell).greatest();
                raised.push((cell, span));
            }
            self.ranges.insert(cell, after);
            self.settle();
        }
        raised
    }

    fn range(&self, cells: &Set<VariableId>) -> ValueRange {
        cells
            .iter()
            .filter_map(|it| self.ranges.get(it).copied())
            .fold(self.input, ValueRange::hull)
    }
}

/// Whether the files may run a store twice in one call of an entry.
fn is_repeated(analysis: &Analysis, source: &Feed) -> bool {
    let is_called_twice = |function: FunctionId| match &analysis.calls.into[function][..] {
        _ if analysis.threads.contains(&function) => true,
        [] => false,
        [only] => {
            let flow = Flow::new(analysis.program.body(analysis.calls.links[only].caller));
            let mut statements = flow.statements.iter().zip(flow.repeated());
            statements
                .any(|(it, is_in_loop)| is_in_loop && it.call().is_some_and(|it| it.id == *only))
        }
        _ => true,
    };
    // A `setjmp` may be the head of a loop.
    let may_land_again = source.function.is_some_and(|it| analysis.endings.landers.contains(&it));
    source.is_in_loop
        || may_land_again
        || analysis.calls.leading_to(source.function).into_iter().any(is_called_twice)
}

/// Drops a step that the files take once at most. Several steps all stay, as their order is not
/// known.
fn keep_repeated(analysis: &Analysis, steps: &mut Vec<(VariableId, Feed)>) {
    if let [(_, only)] = &steps[..]
        && !is_repeated(analysis, only)
    {
        steps.clear();
    }
}

/// The values that a counter may start at.
pub fn start(project: &Project, cells: &Set<VariableId>) -> Traced {
    let Traced { range, untraced } = start_from(project, cells, Width::TRUTH.into());
    Traced {
        range,
        untraced: untraced.or_else(|| start_from(project, cells, LARGER_INPUT).untraced),
    }
}

fn start_from(project: &Project, cells: &Set<VariableId>, input: ValueRange) -> Traced {
    let (analysis, mut tracer) = (&project.analysis, Tracer::new(project, input));
    tracer.gather(cells);
    // The model follows the steps of the counter itself, but not those of a caller that passes it.
    let mut steps = tracer.solve(|(cell, step)| {
        let is_passed = !analysis.program.variables[*cell].is_shared()
            && !step.is_run_by(&analysis.calls.recursive);
        !cells.contains(cell) || is_passed
    });
    keep_repeated(analysis, &mut steps);
    let range = tracer.range(cells);
    tracer.repeat(&steps);
    let uncounted = steps
        .first()
        .filter(|_| tracer.range(cells).least < range.least)
        .map(|(_, step)| step.span);
    Traced { range, untraced: tracer.untraced.or(uncounted) }
}

/// The values of a limit; `None` if it may be raised while the functions `near` a recursion run.
pub fn limit(project: &Project, cells: &Set<VariableId>, near: &Set<FunctionId>) -> Option<Traced> {
    let Traced { range, untraced } = limit_from(project, cells, near, 1.into())?;
    let larger = limit_from(project, cells, near, LARGER_INPUT)?;
    Some(Traced { range, untraced: untraced.or(larger.untraced) })
}

fn limit_from(
    project: &Project,
    cells: &Set<VariableId>,
    near: &Set<FunctionId>,
    input: ValueRange,
) -> Option<Traced> {
    let (analysis, mut tracer) = (&project.analysis, Tracer::new(project, input));
    let running = analysis.running(near.iter().copied());
    let feeders = tracer.feeders(cells, &running)?;
    if feeders.iter().any(|&it| may_be_overwritten(analysis, it, near)) {
        return None;
    }
    tracer.gather(&feeders);
    let is_during =
        |(cell, step): &(VariableId, Feed)| step.is_run_by(&running) && feeders.contains(cell);
    let (during, mut before): (Vec<_>, Vec<_>) =
        tracer.solve(|_| true).into_iter().partition(is_during);
    if !tracer.repeat(&during).is_empty() {
        return None;
    }
    // How far other steps raise the limit depends on how often they are taken, which is not known.
    let greatest = tracer.range(cells).greatest;
    keep_repeated(analysis, &mut before);
    let raised = tracer.repeat(&[during, before].concat());
    let range = tracer.range(cells);
    let uncounted = raised.first().filter(|_| range.greatest > greatest).map(|(_, span)| *span);
    let greatest = if uncounted.is_some() { greatest } else { range.greatest };
    // Memory is often zero where no store shows it, so a limit may always be.
    Some(Traced {
        range: ValueRange { least: range.least.min(0), greatest },
        untraced: tracer.untraced.or(uncounted),
    })
}
