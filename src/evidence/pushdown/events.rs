//! The ways in which an edge can be taken. Each is a terminal of the grammar.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::probes;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::{Id, id};
use crate::base::intern::{Interner, PairInterner};
use crate::base::interval::Interval;
use crate::model::action::GvasAction;
use crate::model::condition::{Condition, Knowledge};
use crate::model::effect::RunEffect;
use crate::model::gvas::TerminalId;
use crate::model::kept::Kept;
use crate::model::system::{ConditionId, Edge, EdgeId, Instruction, System, ValueTerm};
use crate::model::valuation::{Valuation, VariableSet};
use crate::model::variable::{FiniteId, ValueId};

id!(OutcomeId);

/// How the conditions and terms of an edge came out.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct EdgeOutcome {
    /// The values of the integer, or of a probe's measure, at which they can come out so.
    pub inputs: Interval,
    /// For a probe with a modulus, the residues too.
    pub residues: Option<Interval>,
    /// If set, the terminal is no step. It says that the frame which the edge entered stays
    /// pending.
    pub stays_pending: bool,
    /// What it assigns, passes or returns; `None` for a variable that is not kept.
    pub values: SmallVec<[Option<ValueId>; 2]>,
    /// The values of the kept variables that it reads, those that it decides included.
    pub read: Valuation,
}

/// What taking an edge does to the integer.
pub fn action(system: &System, edge: &Edge, outcome: &EdgeOutcome) -> GvasAction {
    GvasAction::Exact(match &edge.instruction {
        _ if outcome.stays_pending => return GvasAction::Descend,
        Instruction::Probe { measure, criterion, .. } => {
            return probes::action(
                system,
                (*measure, criterion),
                (&outcome.inputs, &outcome.residues),
            );
        }
        Instruction::Save => return GvasAction::Save,
        Instruction::Restore => return GvasAction::Restore,
        Instruction::Add(amount) => system.domain.add(amount.clone()),
        Instruction::Set(value) => RunEffect::set(value.clone()),
        Instruction::Choose => return GvasAction::Choose,
        _ => RunEffect::test(outcome.inputs.clone()),
    })
}

/// What each terminal stands for: an edge with an outcome.
#[derive(Default)]
pub struct Events {
    terminals: PairInterner<TerminalId, EdgeId, OutcomeId>,
    outcomes: Interner<OutcomeId, EdgeOutcome>,
}

impl Events {
    pub fn add(&mut self, edge: EdgeId, outcome: EdgeOutcome) -> TerminalId {
        self.terminals.intern(edge, self.outcomes.intern(outcome))
    }

    /// The terminal that counts the frame which an edge has entered, if it is part of the height.
    pub fn descent(&mut self, system: &System, edge: EdgeId) -> Option<TerminalId> {
        let counts = system.adds_height(&system.edges[edge]);
        counts
            .then(|| self.add(edge, EdgeOutcome { stays_pending: true, ..EdgeOutcome::default() }))
    }

    pub fn edge(&self, terminal: TerminalId) -> EdgeId {
        self.terminals[terminal].0
    }

    pub fn outcome(&self, terminal: TerminalId) -> &EdgeOutcome {
        &self.outcomes[self.terminals[terminal].1]
    }

    /// The action of each terminal, in order.
    pub fn actions(&self, system: &System) -> impl Iterator<Item = GvasAction> {
        let pairs = self.terminals.pairs().values();
        pairs.map(|&(edge, outcome)| action(system, &system.edges[edge], &self.outcomes[outcome]))
    }
}

/// What an edge asks of one of its conditions or terms.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Query {
    Requires(ConditionId, bool),
    Records(ConditionId),
    Gives(Option<ValueId>),
    Copies(FiniteId),
    /// Any choice of this variable.
    Chooses(FiniteId),
}

type Queries = SmallVec<[Query; 2]>;
type EdgeOutcomes = SmallVec<[OutcomeId; 4]>;

/// Finds events, and numbers them as they are found.
///
/// A variable that is not kept is read as `*`. One that is kept but has no value yet, as a global
/// that starts as `*`, gets each value when it is first read. Choosing late saves states.
pub struct EventFinder<'a> {
    system: &'a System,
    kept: &'a Kept,
    pub events: Events,
    /// The outcomes of some queries, by the values and the kept variables that those read.
    known: FxHashMap<(Queries, Valuation, VariableSet), EdgeOutcomes>,
}

impl<'a> EventFinder<'a> {
    pub fn new(system: &'a System, kept: &'a Kept) -> EventFinder<'a> {
        let mut events = Events::default();
        events.outcomes.intern(EdgeOutcome::default());
        EventFinder { system, kept, events, known: FxHashMap::default() }
    }

    /// The one way to take an edge without conditions.
    pub fn plain(&mut self, edge: EdgeId) -> TerminalId {
        self.events.terminals.intern(edge, OutcomeId::new(0))
    }

    /// Every way to take an edge from a valuation.
    #[inline]
    pub fn of(
        &mut self,
        id: EdgeId,
        valuation: &Valuation,
        budget: &Budget,
    ) -> Result<SmallVec<[TerminalId; 4]>, Stop> {
        let (system, edge) = (self.system, &self.system.edges[id]);
        if let Instruction::Set(value) = &edge.instruction
            && !system.domain.values().contains(value)
        {
            return Ok(SmallVec::new());
        }
        if let Instruction::Probe { criterion, .. } = &edge.instruction {
            let outcome =
                |(inputs, residues)| EdgeOutcome { inputs, residues, ..EdgeOutcome::default() };
            let outcomes = probes::listed_ways(criterion).into_iter().map(outcome);
            return Ok(outcomes.map(|outcome| self.events.add(id, outcome)).collect());
        }
        let queries = self.queries(edge);
        if queries.is_empty() {
            return Ok(SmallVec::from_slice(&[self.plain(id)]));
        }
        let read = system.read_by_edge(edge).only(&self.kept.at_point[edge.from]);
        let key = (queries, valuation.clone().only(&read), read);
        let outcomes = match self.known.get(&key) {
            Some(outcomes) => outcomes,
            None => {
                let outcomes = self.answer(&key.0, &key.1, &key.2, budget)?;
                self.known.entry(key).or_insert(outcomes)
            }
        };
        Ok(outcomes.iter().map(|&outcome| self.events.terminals.intern(id, outcome)).collect())
    }

    /// The order of the outcomes is part of certificate format 1.
    fn answer(
        &mut self,
        queries: &[Query],
        valuation: &Valuation,
        kept: &VariableSet,
        budget: &Budget,
    ) -> Result<EdgeOutcomes, Stop> {
        let system = self.system;
        let first = EdgeOutcome { read: valuation.clone(), ..EdgeOutcome::default() };
        let (mut found, mut partial) = (EdgeOutcomes::new(), vec![(first, 0)]);
        while let Some((so_far, done)) = partial.pop() {
            // One condition can be very long.
            budget.tick().and_then(|()| budget.poll())?;
            let Some(&query) = queries.get(done) else {
                found.push(self.events.outcomes.intern(so_far));
                continue;
            };
            let read = |variable: FiniteId| match so_far.read.get(system.fields[variable]) {
                Some(value) => Knowledge::Value(value),
                None if kept.contains(system.fields[variable]) => Knowledge::Undecided,
                None => Knowledge::Forgotten,
            };
            match self.extend(&so_far, query, &read) {
                Ok(longer) => partial.extend(longer.into_iter().map(|next| (next, done + 1))),
                Err(undecided) => {
                    for &value in system.variables[undecided].choices() {
                        let mut next = so_far.clone();
                        next.read.set(system.fields[undecided], Some(value));
                        partial.push((next, done));
                    }
                }
            }
        }
        Ok(found)
    }

    /// The outcomes after one more query, or a variable that must be decided first.
    fn extend(
        &self,
        so_far: &EdgeOutcome,
        query: Query,
        read: &impl Fn(FiniteId) -> Knowledge,
    ) -> Result<Vec<EdgeOutcome>, FiniteId> {
        let system = self.system;
        let giving = |value| {
            let mut next = so_far.clone();
            next.values.push(value);
            next
        };
        let each_choice = |variable: FiniteId| {
            system.variables[variable].choices().iter().map(|&it| giving(Some(it))).collect()
        };
        let where_it_is = |condition: ConditionId, result, next: EdgeOutcome| {
            let values = system.conditions[condition].values(result, &system.variables, read)?;
            let inputs = values.iter().filter_map(|values| self.restrict(&next.inputs, values));
            Ok(inputs.map(|inputs| EdgeOutcome { inputs, ..next.clone() }).collect::<Vec<_>>())
        };
        Ok(match query {
            Query::Requires(condition, result) => where_it_is(condition, result, so_far.clone())?,
            Query::Records(condition) => {
                let with =
                    |result: bool| where_it_is(condition, result, giving(Some(result.into())));
                [with(true)?, with(false)?].concat()
            }
            Query::Gives(value) => vec![giving(value)],
            Query::Chooses(variable) => each_choice(variable),
            Query::Copies(variable) => match read(variable) {
                Knowledge::Value(value) => vec![giving(Some(value))],
                Knowledge::Undecided => return Err(variable),
                Knowledge::Forgotten => each_choice(variable),
                Knowledge::Hidden => Vec::new(),
            },
        })
    }

    /// The common values within the domain, without a lower bound that the domain implies.
    fn restrict(&self, inputs: &Interval, values: &Interval) -> Option<Interval> {
        let domain = self.system.domain.values();
        let mut common = inputs.meet(values)?.meet(&domain)?;
        common.low.take_if(|low| domain.low.as_ref() == Some(low));
        Some(common)
    }

    #[inline]
    fn queries(&self, edge: &Edge) -> Queries {
        let system = self.system;
        if let Instruction::Test { condition, outcome, .. } = edge.instruction {
            return match system.conditions[condition] {
                Condition::Either => Queries::new(),
                _ => smallvec![Query::Requires(condition, outcome)],
            };
        }
        let query = |(variable, term): (FiniteId, &ValueTerm)| match term {
            // Some value is always possible, so one that is not kept restricts nothing.
            _ if !self.kept.after(system, edge).contains(system.fields[variable]) => {
                Query::Gives(None)
            }
            ValueTerm::Truth(condition) => Query::Records(*condition),
            ValueTerm::Code(constant) => {
                Query::Gives(system.variables[variable].value_of(constant))
            }
            ValueTerm::Copy(other) => Query::Copies(*other),
            ValueTerm::Any => Query::Chooses(variable),
        };
        system.assignments(edge).map(query).collect()
    }
}
