//! The range of the values that the files give a variable.
//!
//! A proof may assume a range for a limit or for a counter's start, and the files must not
//! contradict it. So each store is traced back to constants and to **input**: the arguments of the
//! entries, and what code without a body gives. Input is what the assumption is about, so it counts
//! as one modest number here. A value that cannot be traced is reported, and no proof rests on it.

mod sources;
mod zeros;

use self::sources::{INPUT, Source, leaves, sources_of};
pub use self::zeros::makers;
use crate::c::analysis::Analysis;
use crate::c::program::graph::{Graph, Map, Set, closure};
use crate::c::program::range::ValueRange;
use crate::c::program::types::Width;
use crate::c::program::value::Value;
use crate::c::program::{FunctionId, VariableId};
use crate::model::source::Span;

/// Values are traced back through at most so many variables.
const MOST_VARIABLES: usize = 200;

pub struct Traced {
    pub range: ValueRange,
    /// A store whose value could not be traced.
    pub untraced: Option<Span>,
}

struct Tracer<'a> {
    analysis: &'a Analysis,
    /// The number that stands for input.
    input: i128,
    sources: Map<VariableId, Vec<Source>>,
    /// From each variable to those that it is computed from.
    reads: Graph<VariableId>,
    ranges: Map<VariableId, ValueRange>,
    untraced: Option<Span>,
}

impl<'a> Tracer<'a> {
    fn new(
        analysis: &'a Analysis,
        cells: &Set<VariableId>,
        input: i128,
        members: &Set<FunctionId>,
    ) -> Tracer<'a> {
        let (mut sources, mut reads) = (Map::default(), Graph::default());
        let mut untraced = None;
        let mut waiting = cells.clone();
        while let Some(&cell) = waiting.get_index(sources.len()) {
            let own = sources_of(analysis, cell, members);
            for source in &own {
                for leaf in leaves(&source.value) {
                    match leaf {
                        Value::Variable(read)
                            if waiting.len() < MOST_VARIABLES || waiting.contains(&read) =>
                        {
                            waiting.insert(read);
                            reads.add(cell, read);
                        }
                        INPUT => {}
                        _ => _ = untraced.get_or_insert(source.span),
                    }
                }
            }
            sources.insert(cell, own);
        }
        Tracer { analysis, input, sources, reads, ranges: Map::default(), untraced }
    }

    fn width(&self, cell: VariableId) -> Width {
        self.analysis.program.variables[cell].of.element().width().unwrap_or(Width::TRUTH)
    }

    /// The range of a variable once it also has the values of a source.
    fn after(&self, cell: VariableId, source: &Source) -> Option<ValueRange> {
        let mut of_leaf = |leaf: &Value| match leaf {
            Value::Variable(read) if self.sources.contains_key(read) => {
                self.ranges.get(read).copied()
            }
            _ => Some(self.input.into()),
        };
        let given = ValueRange::of(&source.value, &mut of_leaf)?.wrapped(self.width(cell));
        Some(self.ranges.get(&cell).map_or(given, |known| known.hull(given)))
    }

    /// Adds the values of some sources, none of which is a step, until nothing changes.
    fn settle(&mut self, sources: &[(VariableId, Source)]) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (cell, source) in sources {
                if let Some(range) = self.after(*cell, source) {
                    has_changed |= self.ranges.insert(*cell, range) != Some(range);
                }
            }
        }
    }

    /// Finds all ranges. A **step** computes a variable from its own earlier value. `times` says
    /// how often each is taken. Returns the variables that steps raise without end.
    fn solve(&mut self, times: impl Fn(VariableId, &Source) -> Times) -> Set<VariableId> {
        let tangles = self.reads.tangles();
        let is_step = |(cell, source): &(VariableId, Source)| {
            let mut own = tangles.iter().filter(|it| it.contains(cell));
            !source.is_copy()
                && own.any(|own| source.value.variables().iter().any(|it| own.contains(it)))
        };
        let all = self
            .sources
            .iter()
            .flat_map(|(&cell, own)| own.iter().map(move |it| (cell, it.clone())));
        let (mut steps, others): (Vec<_>, Vec<_>) = all.rev().partition(is_step);
        self.settle(&others);
        // Variables that are only given each other's values get their first one from outside.
        for &cell in self.sources.keys().rev() {
            if tangles
                .iter()
                .any(|it| it.contains(&cell) && it.iter().all(|it| !self.ranges.contains_key(it)))
            {
                self.ranges.insert(cell, self.input.into());
            }
        }
        self.settle(&others);
        steps.retain(|(cell, source)| times(*cell, source) != Times::Never);
        for (cell, step) in &steps {
            self.ranges.extend(self.after(*cell, step).map(|range| (*cell, range)));
            self.settle(&others);
        }
        steps.retain(|(cell, source)| times(*cell, source) == Times::Often);
        let mut raised = Set::default();
        let growth = |this: &Self, (cell, step): &(VariableId, Source)| {
            let (before, after) = (*this.ranges.get(cell)?, this.after(*cell, step)?);
            (before != after).then_some((*cell, before, after))
        };
        while let Some((cell, before, mut after)) = steps.iter().find_map(|it| growth(self, it)) {
            if after.least < before.least {
                after.least = self.width(cell).least();
            }
            if after.greatest > before.greatest {
                after.greatest = self.width(cell).greatest();
                raised.insert(cell);
            }
            self.ranges.insert(cell, after);
            self.settle(&others);
        }
        raised
    }

    fn traced(&self, cells: &Set<VariableId>) -> Traced {
        let ranges = cells.iter().filter_map(|it| self.ranges.get(it).copied());
        Traced { range: ranges.fold(self.input.into(), ValueRange::hull), untraced: self.untraced }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Times {
    Never,
    Once,
    Often,
}

/// The values that a counter may start at.
pub fn start(analysis: &Analysis, cells: &Set<VariableId>) -> Traced {
    let mut tracer = Tracer::new(analysis, cells, 0, &Set::default());
    tracer.solve(|cell, step| {
        // The model follows the steps of the counter, and those of other fields go both ways.
        if cells.contains(&cell) || analysis.program.variables[cell].is_shared() {
            Times::Never
        } else if step.counts_in_loop {
            Times::Often
        } else {
            Times::Once
        }
    });
    tracer.traced(cells)
}

/// The values of a limit; `None` if a recursion with these members may raise it.
pub fn limit(
    analysis: &Analysis,
    cells: &Set<VariableId>,
    members: &Set<FunctionId>,
) -> Option<Traced> {
    let running = analysis.calls.graph.reach(members.iter().copied());
    let mut tracer = Tracer::new(analysis, cells, 1, members);
    let is_running = |source: &Source| source.function.is_some_and(|it| running.contains(&it));
    let meanwhile = |cell: VariableId| {
        tracer.sources.get(&cell).into_iter().flatten().filter(|it| is_running(it))
    };
    // What flows into the limit while the recursion runs must be neither input nor stepped up.
    let feeders = closure(cells.iter().copied(), |cell| {
        meanwhile(cell).flat_map(|it| it.value.variables()).collect::<Vec<_>>()
    });
    let mut read = feeders.iter().flat_map(|&it| meanwhile(it)).flat_map(|it| leaves(&it.value));
    if read.any(|leaf| !matches!(leaf, Value::Variable(it) if tracer.sources.contains_key(&it))) {
        return None;
    }
    let raised = tracer.solve(|cell, step| {
        let is_repeated = step.counts_in_loop || is_running(step) && feeders.contains(&cell);
        if is_repeated { Times::Often } else { Times::Once }
    });
    raised.is_disjoint(&feeders).then(|| tracer.traced(cells))
}
