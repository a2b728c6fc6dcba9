//! The ways in which an edge can be taken. Each is a terminal of the grammar.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::bools::Bools;
use super::liveness::Liveness;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Id, IdVec, id};
use crate::base::intern::{Interner, PairInterner};
use crate::base::interval::Interval;
use crate::model::condition::{Condition, VariableId};
use crate::model::effect::{Action, Effect};
use crate::model::gvas::TerminalId;
use crate::model::system::{ConditionId, EdgeId, Instruction, System};

id!(OutcomeId);

/// How the conditions of an edge came out.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Outcome {
    /// The values of the integer at which they can come out so.
    pub inputs: Interval,
    /// The bools that it assigns, passes or returns; `None` for one that nothing will read.
    pub values: Vec<Option<bool>>,
    /// The globals starting as `*` that it is the first to read.
    pub decided: Vec<(VariableId, bool)>,
}

impl Outcome {
    /// `bools` with the decisions of this outcome.
    #[inline]
    pub fn deciding(&self, bools: &Bools) -> Bools {
        let mut bools = bools.clone();
        self.decided.iter().for_each(|&(variable, value)| bools.set(variable, value.into()));
        bools
    }
}

/// What each terminal stands for: an edge with an outcome.
pub struct Events {
    terminals: IdVec<TerminalId, (EdgeId, OutcomeId)>,
    outcomes: IdVec<OutcomeId, Outcome>,
}

impl Events {
    pub fn edge(&self, terminal: TerminalId) -> EdgeId {
        self.terminals[terminal].0
    }

    pub fn outcome(&self, terminal: TerminalId) -> &Outcome {
        &self.outcomes[self.terminals[terminal].1]
    }

    /// The action of each terminal, in order.
    pub fn actions(&self, system: &System) -> impl Iterator<Item = Action> {
        self.terminals.values().map(|&(edge, outcome)| {
            Action::Exact(match &system.edges[edge].instruction {
                Instruction::Add(amount) => system.domain.add(amount.clone()),
                Instruction::Set(value) => Effect::set(value.clone()),
                Instruction::Choose => return Action::Choose,
                _ => Effect::test(self.outcomes[outcome].inputs.clone()),
            })
        })
    }
}

/// What an edge asks of one of its conditions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Query {
    Requires(ConditionId, bool),
    Records(ConditionId),
    /// Its value is dead. Some outcome is always possible, so it restricts nothing.
    Skips,
}

type Queries = SmallVec<[Query; 2]>;
type Outcomes = SmallVec<[OutcomeId; 4]>;

/// Finds events, and numbers them as they are found.
pub struct EventFinder<'a> {
    system: &'a System,
    liveness: &'a Liveness,
    terminals: PairInterner<TerminalId, EdgeId, OutcomeId>,
    /// The first is that of an edge without conditions.
    outcomes: Interner<OutcomeId, Outcome>,
    /// The outcomes of some queries, by the bools that those read.
    known: FxHashMap<(Queries, Bools), Outcomes>,
}

impl<'a> EventFinder<'a> {
    pub fn new(system: &'a System, liveness: &'a Liveness) -> EventFinder<'a> {
        let (terminals, mut outcomes, known): (_, Interner<_, _>, _) = Default::default();
        outcomes.intern(Outcome::default());
        EventFinder { system, liveness, terminals, outcomes, known }
    }

    pub fn finish(self) -> Events {
        Events { terminals: self.terminals.into_pairs(), outcomes: self.outcomes.into_values() }
    }

    pub fn outcome(&self, terminal: TerminalId) -> &Outcome {
        &self.outcomes[self.terminals[terminal].1]
    }

    /// The one way to take an edge without conditions.
    pub fn plain(&mut self, edge: EdgeId) -> TerminalId {
        self.terminals.intern(edge, OutcomeId::new(0))
    }

    /// Every way to take an edge from these bools.
    #[inline]
    pub fn of(
        &mut self,
        edge: EdgeId,
        bools: &Bools,
        budget: &Budget,
    ) -> Result<SmallVec<[TerminalId; 4]>, Stop> {
        let system = self.system;
        if matches!(&system.edges[edge].instruction, Instruction::Set(value) if !system.domain.values().contains(value))
        {
            return Ok(SmallVec::new());
        }
        let queries = self.queries(edge);
        if queries.is_empty() {
            return Ok(SmallVec::from_slice(&[self.plain(edge)]));
        }
        let mut read = Bools::default();
        for query in &queries {
            if let Query::Requires(condition, _) | Query::Records(condition) = query {
                read.merge(&self.liveness.reads[*condition]);
            }
        }
        let key = (queries, bools.clone().only(&read));
        let outcomes = match self.known.get(&key) {
            Some(outcomes) => outcomes,
            None => {
                let outcomes = self.answer(&key.0, &key.1, budget)?;
                self.known.entry(key).or_insert(outcomes)
            }
        };
        Ok(outcomes.iter().map(|&outcome| self.terminals.intern(edge, outcome)).collect())
    }

    fn answer(
        &mut self,
        queries: &[Query],
        bools: &Bools,
        budget: &Budget,
    ) -> Result<Outcomes, Stop> {
        let (mut found, mut partial) = (Outcomes::new(), vec![(Outcome::default(), 0)]);
        while let Some((mut so_far, done)) = partial.pop() {
            // One condition can be very long.
            budget.tick().and_then(|()| budget.poll())?;
            let (condition, results) = match queries.get(done) {
                None => {
                    found.push(self.outcomes.intern(so_far));
                    continue;
                }
                Some(Query::Skips) => {
                    so_far.values.push(None);
                    partial.push((so_far, done + 1));
                    continue;
                }
                Some(Query::Requires(condition, result)) => {
                    (condition, std::slice::from_ref(result))
                }
                Some(Query::Records(condition)) => (condition, &[true, false][..]),
            };
            let bools = so_far.deciding(bools);
            for &result in results {
                match self.system.conditions[*condition]
                    .values(result, &|variable| bools.value(variable))
                {
                    Ok(values) => {
                        for inputs in
                            values.iter().filter_map(|values| self.restrict(&so_far.inputs, values))
                        {
                            let mut next = Outcome { inputs, ..so_far.clone() };
                            next.values.extend((results.len() > 1).then_some(Some(result)));
                            partial.push((next, done + 1));
                        }
                    }
                    Err(undecided) => {
                        for value in [true, false] {
                            let mut next = so_far.clone();
                            next.decided.push((undecided, value));
                            partial.push((next, done));
                        }
                        break;
                    }
                }
            }
        }
        Ok(found)
    }

    /// The common values within the domain, without a lower bound that the domain implies.
    fn restrict(&self, inputs: &Interval, values: &Interval) -> Option<Interval> {
        let domain = self.system.domain.values();
        let mut common = inputs.meet(values)?.meet(&domain)?;
        common.low.take_if(|low| domain.low.as_ref() == Some(low));
        Some(common)
    }

    #[inline]
    fn queries(&self, edge: EdgeId) -> Queries {
        let (system, liveness) = (self.system, self.liveness);
        let edge = &system.edges[edge];
        let query =
            |condition, is_live| if is_live { Query::Records(condition) } else { Query::Skips };
        match &edge.instruction {
            &Instruction::Test { condition, outcome, .. }
                if !matches!(system.conditions[condition], Condition::Either) =>
            {
                smallvec![Query::Requires(condition, outcome)]
            }
            Instruction::Assign { variable, condition } => {
                smallvec![query(*condition, liveness.live[edge.to].contains(*variable))]
            }
            Instruction::Return(Some(condition)) => {
                let procedure = system.points[edge.from].procedure;
                smallvec![query(
                    *condition,
                    procedure.is_some_and(|it| liveness.is_result_live[it])
                )]
            }
            Instruction::Call { callee, arguments, .. } if !arguments.is_empty() => {
                let at_entry = &liveness.live[system.procedures[*callee].entry];
                let is_live = |index| at_entry.contains(Liveness::parameter(system, index));
                arguments
                    .iter()
                    .enumerate()
                    .map(|(index, &argument)| query(argument, is_live(index)))
                    .collect()
            }
            _ => Queries::new(),
        }
    }
}
