//! Executes a run on the system itself, with a real stack and every bool.
//!
//! The integer's values are checked by arithmetic when a run is built. This checks the rest: that
//! each step leaves the point where the last one ended, that its conditions can come out as it
//! says, and that each return or pop matches the top of the stack.

use rustc_hash::FxHashMap;

use super::bools::{Bools, Truth};
use super::events::Outcome;
use super::liveness::Liveness;
use super::triples::{Legend, Meaning};
use crate::base::budget::{Budget, Stop};
use crate::evidence::run::{RunId, Runs};
use crate::evidence::stretch::{Part, Stretch};
use crate::model::gvas::Gvas;
use crate::model::system::{ConditionId, EdgeId, Instruction, PointId, StackSymbolId};
use crate::read::resolve::locations::LocationId;

/// A round writes only constants to bools, so all rounds but the first and the last are alike.
const ROUNDS_REPLAYED: usize = 3;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    point: PointId,
    bools: Bools,
    top: Option<StackSymbolId>,
}

/// How a run that pops the top of the stack ends.
#[derive(Clone)]
struct Ending {
    state: State,
    result: Truth,
}

enum Task<'a> {
    Play(Part<'a>),
    /// An approach has been played.
    RememberApproach(RunId),
    /// A triple has been played from a state, on a stack of some height.
    RememberTriple(RunId, State, usize),
}

/// Remembers the parts that it has played, so its cost follows the size of the runs' graph.
pub struct Replayer<'a> {
    legend: &'a Legend,
    gvas: &'a Gvas,
    runs: &'a Runs,
    state: State,
    /// Each pending call or push, with the state that it left.
    stack: Vec<(EdgeId, State)>,
    last_ending: Option<Ending>,
    reached: Option<LocationId>,
    approaches: FxHashMap<RunId, State>,
    triples: FxHashMap<(RunId, State), Ending>,
}

impl<'a> Replayer<'a> {
    pub fn new(legend: &'a Legend, gvas: &'a Gvas, runs: &'a Runs) -> Replayer<'a> {
        let (stack, last_ending, reached, approaches, triples) = Default::default();
        Replayer {
            legend,
            gvas,
            runs,
            state: Replayer::first_state(legend),
            stack,
            last_ending,
            reached,
            approaches,
            triples,
        }
    }

    fn first_state(legend: &Legend) -> State {
        let system = &legend.system;
        State {
            point: system.edges[system.start].from,
            bools: Bools::initial(&system.globals),
            top: None,
        }
    }

    /// Whether the run is one of the system's, and ends at the location.
    pub fn reaches(
        &mut self,
        run: RunId,
        location: LocationId,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        (self.state, self.reached) = (Replayer::first_state(self.legend), None);
        self.stack.clear();
        let mut tasks = vec![Task::Play(Part::Stretch(Stretch::of(run)))];
        while let Some(task) = tasks.pop() {
            budget.tick()?;
            if self.perform(task, &mut tasks).is_none() {
                return Ok(false);
            }
        }
        Ok(self.reached == Some(location))
    }

    fn perform(&mut self, task: Task<'a>, tasks: &mut Vec<Task<'a>>) -> Option<()> {
        match task {
            Task::Play(Part::Terminal(terminal, _)) => {
                self.step(self.legend.events.edge(terminal), self.legend.events.outcome(terminal))?
            }
            Task::Play(Part::Stretch(stretch)) => self.enter(stretch, tasks)?,
            Task::Play(Part::Repeated(stretch, times)) => {
                let rounds =
                    times.to_usize().map_or(ROUNDS_REPLAYED, |times| times.min(ROUNDS_REPLAYED));
                tasks.extend((0..rounds).map(|_| Task::Play(Part::Stretch(stretch))));
            }
            Task::RememberApproach(run) => _ = self.approaches.insert(run, self.state.clone()),
            Task::RememberTriple(run, from, height) => {
                let ending = self.last_ending.clone().filter(|_| self.stack.len() + 1 == height)?;
                self.triples.insert((run, from), ending);
            }
        }
        Some(())
    }

    fn enter(&mut self, stretch: Stretch, tasks: &mut Vec<Task<'a>>) -> Option<()> {
        let (run, shape) = (stretch.run, self.runs.shape(stretch.run));
        match self.legend.meanings[shape.head] {
            _ if shape.hole.is_some() => {}
            Meaning::Location(_) => {}
            // An approach begins the run, and its pending calls never return.
            Meaning::Approach(_) if self.state != Replayer::first_state(self.legend) => {
                return None;
            }
            Meaning::Approach(_) => match self.approaches.get(&run) {
                Some(state) => {
                    self.state = state.clone();
                    return Some(());
                }
                None => tasks.push(Task::RememberApproach(run)),
            },
            Meaning::Triple(..) => {
                let key = (
                    run,
                    State {
                        bools: self.state.bools.clone().without(&self.untouched()),
                        ..self.state
                    },
                );
                if let Some(ending) = self.triples.get(&key) {
                    return self.pop(ending.clone());
                }
                tasks.push(Task::RememberTriple(run, key.1, self.stack.len()));
            }
        }
        tasks.extend(stretch.parts(self.gvas, self.runs).into_iter().rev().map(Task::Play));
        Some(())
    }

    /// The globals that the current procedure and its callees never name.
    fn untouched(&self) -> Bools {
        let Legend { system, liveness, .. } = self.legend;
        let procedure = system.points[self.state.point].procedure;
        procedure.map_or_else(Bools::default, |it| {
            liveness.globals.clone().without(&liveness.touched[it])
        })
    }

    /// Whether a condition can have the outcome for every value that the event allows.
    fn allows(&self, event: &Outcome, condition: ConditionId, outcome: bool) -> Option<()> {
        let system = &self.legend.system;
        let values = system.conditions[condition]
            .values(outcome, &|variable| self.state.bools.value(variable))
            .ok()?;
        let inputs = event.inputs.meet(&system.domain.values())?;
        values.iter().any(|values| values.includes(&inputs)).then_some(())
    }

    /// The value that the event records for its condition at `index`, once that is checked.
    fn recorded(&self, event: &Outcome, index: usize, condition: ConditionId) -> Option<Truth> {
        match *event.values.get(index)? {
            Some(value) => self.allows(event, condition, value).map(|()| value.into()),
            None => Some(Truth::Marked),
        }
    }

    fn step(&mut self, id: EdgeId, event: &Outcome) -> Option<()> {
        let Legend { system, liveness, .. } = self.legend;
        let edge = &system.edges[id];
        let is_undecided =
            |(variable, _): &(_, bool)| self.state.bools.get(*variable) == Truth::Undecided;
        if edge.from != self.state.point || !event.decided.iter().all(is_undecided) {
            return None;
        }
        self.state.bools = event.deciding(&self.state.bools);
        match &edge.instruction {
            Instruction::Test { condition, outcome, .. } => {
                self.allows(event, *condition, *outcome)?
            }
            Instruction::Assign { variable, condition } => {
                let value = self.recorded(event, 0, *condition)?;
                self.state.bools.set(*variable, value);
            }
            Instruction::Call { callee, arguments, .. } => {
                let mut bools = self.state.bools.clone().only(&liveness.globals);
                for (index, &argument) in arguments.iter().enumerate() {
                    bools.set(
                        Liveness::parameter(system, index),
                        self.recorded(event, index, argument)?,
                    );
                }
                let entered = State { point: system.procedures[*callee].entry, bools, top: None };
                self.stack.push((id, std::mem::replace(&mut self.state, entered)));
                return Some(());
            }
            Instruction::Return(value) => {
                let result =
                    value.map_or(Some(Truth::Marked), |value| self.recorded(event, 0, value))?;
                return self.pop(Ending { state: self.state.clone(), result });
            }
            Instruction::Push(symbol) => {
                self.stack.push((id, self.state.clone()));
                self.state.top = Some(*symbol);
            }
            Instruction::Pop(symbol) => {
                let ending = Ending {
                    state: State { point: edge.to, ..self.state.clone() },
                    result: Truth::Marked,
                };
                return self.pop(Some(ending).filter(|_| self.state.top == Some(*symbol))?);
            }
            Instruction::Reach(location) => self.reached = Some(*location),
            _ => {}
        }
        self.state.point = edge.to;
        Some(())
    }

    fn pop(&mut self, ending: Ending) -> Option<()> {
        let Legend { system, liveness, .. } = self.legend;
        let (edge, mut state) = self.stack.pop()?;
        state.point = ending.state.point;
        if let Instruction::Call { callee, result, .. } = system.edges[edge].instruction {
            let touched = &liveness.touched[callee];
            state.point = system.edges[edge].to;
            state.bools = state.bools.without(touched);
            state.bools.merge(&ending.state.bools.clone().only(touched));
            result.into_iter().for_each(|variable| state.bools.set(variable, ending.result));
        }
        (self.state, self.last_ending) = (state, Some(ending));
        Some(())
    }
}
