//! Rebuilds a run from the history of a summary.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::history::{ContextId, History, Layer, Promise, VersionCause, VersionId};
use crate::base::budget::Budget;
use crate::base::int::Int;
use crate::base::threads::deeper;
use crate::evidence::flaw::Flaw;
use crate::evidence::node::{RunId, RunNode};
use crate::evidence::run::Runs;
use crate::model::gvas::{GvasSymbol, NonterminalId, RuleId};

/// How many of a version's latest runs are tried before a new one is built.
const RUNS_TRIED: usize = 16;

pub struct Witnesses<'a> {
    history: &'a History<'a>,
    budget: &'a Budget,
    by_version: FxHashMap<VersionId, SmallVec<[RunId; 2]>>,
    by_context: FxHashMap<ContextId, RunId>,
}

impl<'a> Witnesses<'a> {
    pub fn new(history: &'a History<'a>, budget: &'a Budget) -> Witnesses<'a> {
        Witnesses {
            history,
            budget,
            by_version: FxHashMap::default(),
            by_context: FxHashMap::default(),
        }
    }

    /// A run that the latest version of `nonterminal` allows from `start` to at least `target`. On
    /// a relaxed grammar it may fail, or not be a real run.
    pub fn run_of(
        &mut self,
        nonterminal: NonterminalId,
        start: &Int,
        target: &Int,
        runs: &mut Runs,
    ) -> Result<RunId, Flaw> {
        let version = self.history.latest[nonterminal];
        self.run(Promise { version, input: start.clone(), target: target.clone() }, runs)
    }

    fn run(&mut self, promise: Promise, runs: &mut Runs) -> Result<RunId, Flaw> {
        self.budget.tick()?;
        let (history, promise) = (self.history, self.history.earliest(promise));
        let Promise { version, input, target } = &promise;
        let known = self.by_version.get(version).into_iter().flatten().rev().take(RUNS_TRIED);
        let serves = |run: &&RunId| runs.shape(**run).before.apply(input).as_ref() >= Some(target);
        if let Some(&known) = known.filter(serves).min_by_key(|run| runs.shape(**run).length) {
            return Ok(known);
        }
        let node = deeper(|| match history.versions[*version].cause {
            Some(VersionCause::Rule(rule)) => self.apply(rule, &promise, runs),
            Some(VersionCause::Closure(context)) => self.repeat(context, &promise, runs),
            Some(VersionCause::Replacement(_)) | None => Err(Flaw::WrongGoal),
        })?;
        let run = runs.add(history.gvas, node)?;
        self.by_version.entry(*version).or_default().push(run);
        Ok(run)
    }

    /// Keeps a promise by a rule. Each child starts from what those before it really gave.
    fn apply(&mut self, rule: RuleId, whole: &Promise, runs: &mut Runs) -> Result<RunNode, Flaw> {
        let gvas = self.history.gvas;
        let promises = self.history.promises(whole.version, rule, &whole.target);
        let (mut value, mut children, mut choices) = (whole.input.clone(), Vec::new(), Vec::new());
        for (&symbol, promise) in gvas.body(rule).iter().zip(promises.ok_or(Flaw::WrongGoal)?) {
            value = value.max(promise.input);
            match symbol {
                GvasSymbol::Nonterminal(_) => {
                    let child = self.run(Promise { input: value.clone(), ..promise }, runs)?;
                    value = runs.shape(child).before.apply(&value).unwrap_or_default();
                    children.push(child);
                }
                GvasSymbol::Terminal(terminal) => match gvas.step(terminal) {
                    Some(step) => value += &step.shift,
                    None => {
                        value = promise.target;
                        choices.push(value.clone());
                    }
                },
            }
        }
        Ok(RunNode::Apply { rule, children, choices })
    }

    /// Keeps a promise by the fewest rounds of a context around a run of the version before.
    fn repeat(&mut self, id: ContextId, whole: &Promise, runs: &mut Runs) -> Result<RunNode, Flaw> {
        let (history, Promise { input, target, .. }) = (self.history, whole);
        let (sides, version) =
            (&history.contexts[id].sides, history.versions[whole.version].previous);
        let times = sides.rounds(history.stairs_of(version), input, target, self.budget)?;
        let (context, (input, target)) =
            (self.context(id, runs)?, sides.inner(&times, input, target));
        let inner = self.run(Promise { version, input, target }, runs)?;
        Ok(RunNode::Repeat { context, times, inner })
    }

    /// A hole, wrapped in the layers of a context.
    fn context(&mut self, id: ContextId, runs: &mut Runs) -> Result<RunId, Flaw> {
        if let Some(&known) = self.by_context.get(&id) {
            return Ok(known);
        }
        let (gvas, context) = (self.history.gvas, &self.history.contexts[id]);
        let mut inner = runs.add(gvas, RunNode::Hole(context.nonterminal))?;
        for layer in context.layers.iter().rev() {
            self.budget.tick()?;
            let node = match layer {
                Layer::Rule { rule, hole, others } => {
                    let others = others.iter().map(|promise| self.run(promise.clone(), runs));
                    let mut children = others.collect::<Result<Vec<_>, _>>()?;
                    children.insert(*hole, inner);
                    RunNode::Apply { rule: *rule, children, choices: Vec::new() }
                }
                Layer::Repeat { context, times } => {
                    let context = deeper(|| self.context(*context, runs))?;
                    RunNode::Repeat { context, times: times.clone(), inner }
                }
            };
            inner = runs.add(gvas, node)?;
        }
        self.by_context.insert(id, inner);
        Ok(inner)
    }
}
