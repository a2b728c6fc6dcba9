//! Chooses the few real states that are followed in the hope of making some runs real.
//!
//! Every variable has its value, so each run that is found is real. But of the states that differ
//! only in variables which are not tracked, just the first few are followed. The edges of the runs
//! are free and all others have a price, so those states lie on the runs or on short detours.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::evidence::pushdown::events::Events;
use crate::evidence::pushdown::heads::Valuations;
use crate::evidence::pushdown::unfold::Item;
use crate::model::gvas::{NonterminalId, TerminalId};
use crate::model::system::{EdgeId, Instruction, PointId, System};
use crate::model::valuation::{Valuation, VariableSet};
use crate::model::variable::ProcedureId;
use crate::solve::realize::Conflict;

/// A call beside the runs would use up the frames of its callee, so long detours go before it.
const PRICE_OF_CALL: i64 = 32;

/// A cycle may need several rounds before its frames repeat, so more of those are followed.
const FRAMES_PER_WIDTH: usize = 6;

/// The frame, whether it has ended, the point, and the tracked variables.
type Likeness = (Option<NonterminalId>, bool, PointId, Valuation);

#[derive(Clone)]
pub struct Narrowing {
    /// First values for all globals.
    pub initial: Valuation,
    pub free_edges: FxHashSet<EdgeId>,
    tracked: IdVec<ProcedureId, VariableSet>,
    /// How many states that are alike are followed, and how many have been.
    width: usize,
    followed: FxHashMap<Likeness, usize>,
}

impl Narrowing {
    /// For some runs that were not real, and the events of their grammar.
    pub fn new(
        system: &System,
        (events, runs): (&Events, &[&Conflict]),
        tracked: IdVec<ProcedureId, VariableSet>,
    ) -> Narrowing {
        let terminals = || runs.iter().flat_map(|run| &run.terminals);
        // The step that reads most globals is the hardest to take by chance, so it chooses first.
        let read_by = |&terminal: &TerminalId| system.listed(None, &events.outcome(terminal).read);
        let mut wishes: Vec<_> = terminals().map(read_by).collect();
        wishes.sort_by_key(|wish| Reverse(wish.len()));
        let mut initial = system.initial();
        let others = system.visible(None).map(|it| (it, system.variables[it].choices()[0]));
        for (variable, value) in wishes.into_iter().flatten().chain(others) {
            if initial.get(system.fields[variable]).is_none() {
                initial.set(system.fields[variable], Some(value));
            }
        }
        let free_edges = terminals().map(|&terminal| events.edge(terminal)).collect();
        Narrowing { initial, free_edges, tracked, width: 1, followed: FxHashMap::default() }
    }

    pub fn with_width(&self, width: usize) -> Narrowing {
        Narrowing { width, ..self.clone() }
    }

    pub fn price(&self, system: &System, edge: EdgeId) -> Int {
        match system.edges[edge].instruction {
            _ if self.free_edges.contains(&edge) => Int::ZERO,
            Instruction::Call { .. } => PRICE_OF_CALL.into(),
            _ => Int::ONE,
        }
    }

    /// Counts an item, and says whether it is followed.
    pub fn admits(&mut self, system: &System, item: Item, valuations: &Valuations) -> bool {
        let (frame, (point, store)) = match item {
            Item::Location(_) | Item::Frontier => return true,
            Item::Approach(head) => (None, head),
            Item::Within(frame, head) | Item::Exit(frame, head) => (Some(frame), head),
        };
        let Some(procedure) = system.points[point].procedure else { return true };
        let values = valuations.get(store).only(&self.tracked[procedure]);
        let likeness = (frame, matches!(item, Item::Exit(..)), point, values);
        let count = self.followed.entry(likeness).or_default();
        *count += 1;
        *count <= if frame.is_some() { self.width } else { FRAMES_PER_WIDTH * self.width }
    }
}
