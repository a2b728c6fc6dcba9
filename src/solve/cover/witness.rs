//! Rebuilds a run from the history of a summary, with its own stack as derivations are deep.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::history::{ContextId, History, Layer, Promise, VersionCause, VersionId};
use crate::base::budget::Budget;
use crate::base::int::Int;
use crate::evidence::flaw::Flaw;
use crate::evidence::node::{Node, RunId};
use crate::evidence::run::Runs;
use crate::model::gvas::{NonterminalId, RuleId, Symbol};

/// How many of a version's latest runs are tried before a new one is built.
const RUNS_TRIED: usize = 16;

enum PromiseTask {
    Run(Promise),
    Context(ContextId),
}

enum JobProgress {
    Needs(PromiseTask),
    Done(RunId),
}

/// A task whose parts are being built.
enum PromiseJob {
    Rule {
        version: VersionId,
        rule: RuleId,
        promises: Vec<Promise>,
        position: usize,
        value: Int,
        choices: Vec<Int>,
    },
    Closure {
        context: ContextId,
        promise: Promise,
        times: Int,
    },
    Context {
        context: ContextId,
        tasks: std::vec::IntoIter<PromiseTask>,
    },
}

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

    /// A run that the latest version of `nonterminal` allows from `start` to at least `target`. On a
    /// relaxed grammar it may fail, or not be a real run.
    pub fn run_of(
        &mut self,
        nonterminal: NonterminalId,
        start: &Int,
        target: &Int,
        runs: &mut Runs,
    ) -> Result<RunId, Flaw> {
        let version = self.history.latest[nonterminal];
        let promise = Promise { version, input: start.clone(), target: target.clone() };
        let mut stack: Vec<(PromiseJob, Vec<RunId>)> = Vec::new();
        let mut progress = JobProgress::Needs(PromiseTask::Run(promise));
        loop {
            self.budget.tick()?;
            let done = match progress {
                JobProgress::Done(run) => {
                    stack.pop();
                    Some(run)
                }
                JobProgress::Needs(task) => self.begin(task, runs, &mut stack)?,
            };
            let Some((job, parts)) = stack.last_mut() else { return done.ok_or(Flaw::WrongGoal) };
            parts.extend(done);
            progress = self.advance(job, parts, runs)?;
        }
    }

    /// A known run for the task, or else a job for it on the stack.
    fn begin(
        &self,
        task: PromiseTask,
        runs: &Runs,
        stack: &mut Vec<(PromiseJob, Vec<RunId>)>,
    ) -> Result<Option<RunId>, Flaw> {
        let history = self.history;
        let job = match task {
            PromiseTask::Context(context) => {
                if let Some(&known) = self.by_context.get(&context) {
                    return Ok(Some(known));
                }
                let tasks = history.contexts[context].layers.iter().flat_map(|layer| match layer {
                    Layer::Rule { others, .. } => {
                        others.iter().cloned().map(PromiseTask::Run).collect()
                    }
                    Layer::Repeat { context, .. } => vec![PromiseTask::Context(*context)],
                });
                PromiseJob::Context { context, tasks: tasks.collect::<Vec<_>>().into_iter() }
            }
            PromiseTask::Run(promise) => {
                let promise = history.earliest(promise);
                let Promise { version, input, target } = &promise;
                let known =
                    self.by_version.get(version).into_iter().flatten().rev().take(RUNS_TRIED);
                let serves =
                    |run: &&RunId| runs.shape(**run).before.apply(input).as_ref() >= Some(target);
                if let Some(&known) =
                    known.filter(serves).min_by_key(|run| runs.shape(**run).length)
                {
                    return Ok(Some(known));
                }
                match history.versions[*version].cause.ok_or(Flaw::WrongGoal)? {
                    VersionCause::Rule(rule) => {
                        let promises =
                            history.promises(*version, rule, target).ok_or(Flaw::WrongGoal)?;
                        PromiseJob::Rule {
                            version: *version,
                            rule,
                            promises,
                            position: 0,
                            value: promise.input,
                            choices: Vec::new(),
                        }
                    }
                    VersionCause::Closure(context) => {
                        let base = history.stairs_of(history.versions[*version].previous);
                        let times = history.contexts[context].sides.rounds(
                            base,
                            input,
                            target,
                            self.budget,
                        )?;
                        PromiseJob::Closure { context, promise, times }
                    }
                    VersionCause::Replacement(_) => return Err(Flaw::WrongGoal),
                }
            }
        };
        stack.push((job, Vec::new()));
        Ok(None)
    }

    fn advance(
        &mut self,
        job: &mut PromiseJob,
        parts: &mut Vec<RunId>,
        runs: &mut Runs,
    ) -> Result<JobProgress, Flaw> {
        let (history, gvas) = (self.history, self.history.gvas);
        let (version, node) = match job {
            PromiseJob::Rule { version, rule, promises, position, value, choices } => {
                // Each child starts from what the ones before it really gave.
                if let (true, Some(&child)) = (*position > 0, parts.last()) {
                    *value = runs.shape(child).before.apply(value).unwrap_or_default();
                }
                while let Some((&symbol, promise)) =
                    gvas.body(*rule).get(*position).zip(promises.get(*position))
                {
                    *position += 1;
                    *value = promise.input.clone().max(value.clone());
                    match symbol {
                        Symbol::Nonterminal(_) => {
                            return Ok(JobProgress::Needs(PromiseTask::Run(Promise {
                                input: value.clone(),
                                ..promise.clone()
                            })));
                        }
                        Symbol::Terminal(terminal) => match gvas.step(terminal) {
                            Some(step) => *value += &step.shift,
                            None => {
                                *value = promise.target.clone();
                                choices.push(value.clone());
                            }
                        },
                    }
                }
                let (children, choices) = (std::mem::take(parts), std::mem::take(choices));
                (*version, Node::Apply { rule: *rule, children, choices })
            }
            PromiseJob::Closure { context, promise, times } => match parts[..] {
                [] => return Ok(JobProgress::Needs(PromiseTask::Context(*context))),
                [_] => {
                    let (input, target) = history.contexts[*context].sides.inner(
                        times,
                        &promise.input,
                        &promise.target,
                    );
                    let version = history.versions[promise.version].previous;
                    return Ok(JobProgress::Needs(PromiseTask::Run(Promise {
                        version,
                        input,
                        target,
                    })));
                }
                [context, inner, ..] => {
                    (promise.version, Node::Repeat { context, times: times.clone(), inner })
                }
            },
            PromiseJob::Context { context, tasks } => {
                return match tasks.next() {
                    Some(task) => Ok(JobProgress::Needs(task)),
                    None => self.assemble(*context, parts, runs).map(JobProgress::Done),
                };
            }
        };
        let run = runs.add(gvas, node)?;
        self.by_version.entry(version).or_default().push(run);
        Ok(JobProgress::Done(run))
    }

    /// Wraps a hole in the layers of a context, given the parts of all layers in order.
    fn assemble(
        &mut self,
        id: ContextId,
        parts: &mut Vec<RunId>,
        runs: &mut Runs,
    ) -> Result<RunId, Flaw> {
        let (gvas, context) = (self.history.gvas, &self.history.contexts[id]);
        let mut inner = runs.add(gvas, Node::Hole(context.nonterminal))?;
        for layer in context.layers.iter().rev() {
            let node = match layer {
                Layer::Rule { rule, hole, others } => {
                    let mut children = parts.split_off(parts.len() - others.len());
                    children.insert(*hole, inner);
                    Node::Apply { rule: *rule, children, choices: Vec::new() }
                }
                Layer::Repeat { times, .. } => Node::Repeat {
                    context: parts.pop().ok_or(Flaw::WrongGoal)?,
                    times: times.clone(),
                    inner,
                },
            };
            inner = runs.add(gvas, node)?;
        }
        self.by_context.insert(id, inner);
        Ok(inner)
    }
}
