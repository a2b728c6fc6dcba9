//! The rules that runs are made of, each checked step by step against the system.
//!
//! A nonterminal promises: from every state that agrees with its first place, each of its words
//! can be taken, and ends in a state that agrees with its second. A variable without a value may
//! have any, so no step may depend on it. If each rule keeps its promise, given those of its
//! children, then by induction every word is a real run, as far as the integer allows it.

use serde::{Deserialize, Serialize};

use super::events::{EdgeOutcome, Events};
use super::place::{StoreContents, valuation_of};
use super::probes;
use super::state::{FrameMove, State};
use crate::base::budget::Budget;
use crate::base::ids::{Id, id};
use crate::base::interval::Interval;
use crate::evidence::flaw::Flaw;
use crate::model::condition::Knowledge;
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId, Rules};
use crate::model::system::{ConditionId, EdgeId, Instruction, PointId, System, ValueTerm};
use crate::model::valuation::Valuation;
use crate::model::variable::{FiniteId, ValueId};

id!(pub StepId);

/// The most parts of a rule. It keeps the cost of a rule, and of a node that applies it, bounded.
const MOST_PARTS: usize = 128;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Witness {
    /// Those after the locations, in the order of their numbers.
    pub nonterminals: Vec<WitnessPromise>,
    pub steps: Vec<WitnessStep>,
    pub rules: Vec<(NonterminalId, Vec<RulePart>)>,
}

pub type StoredHead = (PointId, StoreContents);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum WitnessPromise {
    /// From the start to the beginning of a frame.
    To(StoredHead),
    /// From the beginning of a frame to a place within it.
    In(StoredHead, StoredHead),
    /// From the beginning of a frame to its end.
    Out(StoredHead, StoredHead),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum RulePart {
    Step(StepId),
    Child(NonterminalId),
}

/// An edge, and how it is taken.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WitnessStep {
    pub edge: EdgeId,
    /// The values of the integer, or of a probe's measure, from which it is taken.
    #[serde(default, skip_serializing_if = "Interval::is_all")]
    pub inputs: Interval,
    /// For a probe with a modulus, the residues too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub residues: Option<Interval>,
    /// What it assigns, passes or returns.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Option<ValueId>>,
    /// For the start, the first values of globals.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub initial: Vec<(FiniteId, ValueId)>,
}

impl WitnessStep {
    /// The step with an outcome's demands on the integer, and no values yet.
    pub fn new(edge: EdgeId, outcome: &EdgeOutcome) -> WitnessStep {
        let (inputs, residues) = (outcome.inputs.clone(), outcome.residues.clone());
        WitnessStep { edge, inputs, residues, values: Vec::new(), initial: Vec::new() }
    }
}

/// Whether a condition can have the outcome at all `inputs`, whatever the other variables are.
pub fn allows(
    system: &System,
    (condition, outcome): (ConditionId, bool),
    known: &Valuation,
    inputs: &Interval,
) -> bool {
    let read = |variable: FiniteId| {
        known.get(system.fields[variable]).map_or(Knowledge::Hidden, Knowledge::Value)
    };
    let values = system.conditions[condition].values(outcome, &system.variables, &read);
    let inputs = inputs.meet(&system.domain.values());
    values.ok().zip(inputs).is_some_and(|(all, inputs)| all.iter().any(|it| it.includes(&inputs)))
}

/// The same for a term that gives a variable a value.
pub fn gives(
    system: &System,
    (variable, term): (FiniteId, &ValueTerm),
    value: ValueId,
    known: &Valuation,
    inputs: &Interval,
) -> bool {
    let variable = &system.variables[variable];
    value.index() < variable.value_count()
        && match term {
            ValueTerm::Truth(truth) => {
                allows(system, (*truth, value == true.into()), known, inputs)
            }
            ValueTerm::Code(constant) => variable.value_of(constant) == Some(value),
            ValueTerm::Copy(other) => known.get(system.fields[*other]) == Some(value),
            ValueTerm::Any => true,
        }
}

/// How far a rule has got.
enum RuleProgress {
    /// At the beginning of a frame.
    Begun(State),
    Going(State),
    /// An edge has entered a frame: the state below it, and that in it.
    Entered(State, EdgeId, State),
    Left(State),
    Reached(NonterminalId),
}

struct WitnessReader<'a> {
    system: &'a System,
    witness: &'a Witness,
    events: Events,
    body: Vec<GvasSymbol>,
}

impl Witness {
    /// Its rules as a grammar, if each keeps its promise.
    pub fn grammar(&self, system: &System, budget: &Budget) -> Result<(Gvas, Events), Flaw> {
        let mut rules = Rules::default();
        let mut reader =
            WitnessReader { system, witness: self, events: Events::default(), body: Vec::new() };
        for (head, parts) in &self.rules {
            budget.spend(parts.len())?;
            if parts.len() > MOST_PARTS || reader.rule(*head, parts).is_none() {
                let last = reader.body.iter().rev().find_map(|symbol| symbol.terminal());
                return Err(Flaw::NotARun(last.map(|terminal| reader.events.edge(terminal))));
            }
            rules.add(*head, reader.body.drain(..));
        }
        let count = system.sites.len() + self.nonterminals.len();
        Ok((Gvas::new(system.domain, reader.events.actions(system), count, rules), reader.events))
    }
}

impl<'a> WitnessReader<'a> {
    fn promise(&self, nonterminal: NonterminalId) -> Option<&'a WitnessPromise> {
        self.witness.nonterminals.get(nonterminal.index().checked_sub(self.system.sites.len())?)
    }

    fn state(&self, (point, contents): &StoredHead) -> Option<State> {
        Some(contents.at(self.system, *point)?.0)
    }

    fn agrees(&self, state: &State, (point, contents): &StoredHead) -> bool {
        contents.at(self.system, *point).is_some_and(|(wanted, named)| {
            (state.point, state.top) == (wanted.point, wanted.top)
                && state.values.clone().only(&named) == wanted.values
        })
    }

    fn rule(&mut self, head: NonterminalId, mut parts: &[RulePart]) -> Option<()> {
        let promise = self.promise(head);
        let is_from_start =
            !matches!(promise, Some(WitnessPromise::In(..) | WitnessPromise::Out(..)));
        let mut first = match promise {
            Some(WitnessPromise::In(from, _) | WitnessPromise::Out(from, _)) => self.state(from)?,
            _ => State::first(self.system, Valuation::default()),
        };
        if let (true, [RulePart::Child(child), rest @ ..]) = (is_from_start, parts)
            && let Some(WitnessPromise::To(place)) = self.promise(*child)
        {
            self.body.push(GvasSymbol::Nonterminal(*child));
            (first, parts) = (self.state(place)?, rest);
        }
        let mut progress = RuleProgress::Begun(first);
        for &part in parts {
            progress = match part {
                RulePart::Child(child) => self.child(progress, child)?,
                RulePart::Step(step) => {
                    self.step(progress, self.witness.steps.get(step.index())?, is_from_start)?
                }
            };
        }
        if let RuleProgress::Entered(_, edge, _) = progress {
            self.body.extend(self.events.descent(self.system, edge).map(GvasSymbol::Terminal));
        }
        let is_kept = match (promise, progress) {
            (Some(WitnessPromise::To(place)), RuleProgress::Entered(_, _, state))
            | (Some(WitnessPromise::In(_, place)), RuleProgress::Going(state))
            | (Some(WitnessPromise::Out(_, place)), RuleProgress::Left(state)) => {
                self.agrees(&state, place)
            }
            (None, RuleProgress::Reached(goal)) => goal == head,
            _ => false,
        };
        is_kept.then_some(())
    }

    fn child(&mut self, progress: RuleProgress, child: NonterminalId) -> Option<RuleProgress> {
        self.body.push(GvasSymbol::Nonterminal(child));
        Some(RuleProgress::Going(match (progress, self.promise(child)?) {
            (RuleProgress::Begun(state), WitnessPromise::In(from, to))
                if self.agrees(&state, from) =>
            {
                self.state(to)?
            }
            (RuleProgress::Entered(below, edge, state), WitnessPromise::Out(from, to))
                if self.agrees(&state, from) =>
            {
                below.resume(
                    self.system,
                    &self.system.edges[edge],
                    &self.state(to)?,
                    self.system.writes(),
                )
            }
            _ => return None,
        }))
    }

    fn step(
        &mut self,
        progress: RuleProgress,
        step: &WitnessStep,
        is_from_start: bool,
    ) -> Option<RuleProgress> {
        let (system, edge) = (self.system, self.system.edges.get(step.edge)?);
        let (RuleProgress::Begun(state) | RuleProgress::Going(state)) = progress else {
            return None;
        };
        let (read, _) = valuation_of(system, None, &step.initial)?;
        let outcome = EdgeOutcome {
            inputs: step.inputs.clone(),
            residues: step.residues.clone(),
            stays_pending: false,
            values: step.values[..].into(),
            read,
        };
        self.body.push(GvasSymbol::Terminal(self.events.add(step.edge, outcome.clone())));
        let is_possible = match &edge.instruction {
            Instruction::Start => self.keeps_initial(step),
            _ if !step.initial.is_empty() => false,
            &Instruction::Test { condition, outcome, .. } => {
                allows(system, (condition, outcome), &state.values, &step.inputs)
            }
            Instruction::Probe { criterion, .. } => {
                probes::is_within(criterion, (&step.inputs, &step.residues))
            }
            Instruction::Set(value) => system.domain.values().contains(value),
            _ => {
                step.values.len() == system.assignments(edge).count()
                    && system.assignments(edge).zip(&step.values).all(|(assignment, value)| {
                        value.is_none_or(|value| {
                            gives(system, assignment, value, &state.values, &step.inputs)
                        })
                    })
            }
        };
        // Only the rules of a frame have its saved copy as their input.
        if edge.from != state.point || !is_possible || (is_from_start && edge.uses_copy()) {
            return None;
        }
        Some(match state.take(system, edge, &outcome)? {
            FrameMove::Stay(next) => RuleProgress::Going(next),
            FrameMove::Enter(entry) => RuleProgress::Entered(state, step.edge, entry),
            FrameMove::Leave(exit) => RuleProgress::Left(exit),
            FrameMove::Reach(location) => {
                RuleProgress::Reached(NonterminalId::new(location.index()))
            }
        })
    }

    /// Whether the first values are the model's own, where it gives any.
    fn keeps_initial(&self, step: &WitnessStep) -> bool {
        step.initial.iter().all(|&(variable, value)| {
            let variable = &self.system.variables[variable];
            variable.initial.as_ref().is_none_or(|first| variable.value_of(first) == Some(value))
        })
    }
}
