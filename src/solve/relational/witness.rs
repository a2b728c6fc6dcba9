//! Rebuilds a run for a point of a fact.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::accelerate::Wrapping;
use super::facts::{FactBase, FactId, FactOrigin};
use super::points::{near, swept, thread};
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::base::threads::deeper;
use crate::evidence::answers::{AnswerSheet, GvasAnswer, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::geometry::lattice::ValuePair;
use crate::evidence::geometry::piece::Piece;
use crate::evidence::geometry::sides::negated;
use crate::evidence::node::{RunId, RunNode};
use crate::evidence::run::Runs;
use crate::evidence::stages::{Stage, filtered};
use crate::model::action::GvasAction;
use crate::model::gvas::RuleId;

/// How many of a fact's latest runs are tried before a new one is built.
const RUNS_TRIED: usize = 8;

/// The runs to a location from which the shortest is taken.
const RUNS_COMPARED: usize = 4;

type FactPoint = (FactId, ValuePair);

#[derive(Default)]
pub struct FactWitnesses {
    by_goal: FxHashMap<FactPoint, RunId>,
    by_fact: FxHashMap<FactId, SmallVec<[RunId; 2]>>,
}

impl FactWitnesses {
    /// A run for the point, unless it is one that the fact only over-approximates.
    pub fn build(
        &mut self,
        facts: &FactBase,
        goal: FactPoint,
        runs: &mut Runs,
        budget: &Budget,
    ) -> Result<Option<RunId>, Stop> {
        budget.tick()?;
        let goal = innermost(facts, goal);
        if let Some(known) = self.known(facts, &goal, runs) {
            return Ok(Some(known));
        }
        let node = deeper(|| self.node(facts, &goal, runs, budget))?;
        let run = node.and_then(|node| runs.add(facts.components.gvas, node).ok());
        if let Some(run) = run {
            self.by_fact.entry(goal.0).or_default().push(run);
            self.by_goal.insert(goal, run);
        }
        Ok(run)
    }

    /// The root of such a run, whose parts have been built.
    fn node(
        &mut self,
        facts: &FactBase,
        (fact, point): &FactPoint,
        runs: &mut Runs,
        budget: &Budget,
    ) -> Result<Option<RunNode>, Stop> {
        match facts.all[*fact].origin {
            FactOrigin::Guess => Ok(None),
            FactOrigin::Rule { rule, ref children, ref prefixes } => {
                let Some((choices, wanted)) = split(facts, rule, children, prefixes, point) else {
                    return Ok(None);
                };
                let parts = wanted.into_iter().map(|it| self.build(facts, it, runs, budget));
                let children: Option<_> = parts.collect::<Result<_, _>>()?;
                Ok(children.map(|children| RunNode::Apply { rule, children, choices }))
            }
            FactOrigin::Repeat { context, base } => {
                let rounds = Wrapping::among(facts, runs, context)
                    .and_then(|wrapping| unwrap_rounds(&wrapping, &facts.all[base].piece, point));
                let Some((times, within)) = rounds else { return Ok(None) };
                let inner = self.build(facts, (base, within), runs, budget)?;
                Ok(inner.map(|inner| RunNode::Repeat { context, times, inner }))
            }
        }
    }

    /// Answers a question with the shortest of the runs that its goal's facts yield.
    pub fn answer(
        &mut self,
        facts: &FactBase,
        answers: &mut AnswerSheet,
        question: QuestionId,
    ) -> Result<(), Flaw> {
        let mut found = Vec::new();
        for &fact in &facts.needed[answers.goal(question)] {
            let piece = &facts.all[fact].piece;
            let wishes = [Some(Int::ZERO), piece.output.low.clone(), piece.output.high.clone()];
            for point in
                wishes.into_iter().flatten().filter_map(|wish| near(piece, &[Int::ZERO, wish]))
            {
                let run = self.build(facts, (fact, point), &mut answers.runs, answers.budget)?;
                found.extend(run.and_then(|run| {
                    let shape = answers.runs.shape(run);
                    Some((shape.length, shape.before.simplest_input(facts.starts)?, run))
                        .filter(|_| shape.frames >= shape.frames_needed)
                }));
            }
            if found.len() >= RUNS_COMPARED {
                break;
            }
        }
        let Some((_, start, run)) = found.into_iter().min() else { return Ok(()) };
        answers.accept(question, GvasAnswer::Reachable { start, run, least: None })
    }

    fn known(&self, facts: &FactBase, goal: &FactPoint, runs: &Runs) -> Option<RunId> {
        let (fact, [input, output]) = goal;
        if facts.is_from_start(facts.all[*fact].nonterminal) {
            return self.by_goal.get(goal).copied();
        }
        let mut latest = self.by_fact.get(fact)?.iter().rev().take(RUNS_TRIED);
        let serves = |run: &&RunId| runs.shape(**run).before.apply(input).as_ref() == Some(output);
        self.by_goal.get(goal).or_else(|| latest.find(serves)).copied()
    }
}

/// A point that needs no round of a repetition belongs to the fact inside it.
fn innermost(facts: &FactBase, (mut fact, point): FactPoint) -> FactPoint {
    while let FactOrigin::Repeat { base, .. } = facts.all[fact].origin
        && facts.all[base].piece.contains(&point)
    {
        fact = base;
    }
    (fact, point)
}

/// The number of rounds that lead to `point`, and the point of `inner` around which they do.
fn unwrap_rounds(
    wrapping: &Wrapping,
    inner: &Piece,
    point: &ValuePair,
) -> Option<(Int, ValuePair)> {
    let direction = &wrapping.direction;
    let way_back = swept(&Piece::single(point), &negated(direction));
    let first_round = near(&way_back.meet(&wrapping.once(inner)?)?, point)?;
    let side = direction.iter().position(|slope| !slope.is_zero())?;
    let times = (&point[side] - &first_round[side]).div_floor(&direction[side]) + 1;
    let values = thread(&[&wrapping.before, inner, &wrapping.after], &[], &first_round)?;
    Some((times, [values[1].clone(), values[2].clone()]))
}

/// The choices of a rule's terminals and the goals of its children, on some way through `point`.
fn split(
    facts: &FactBase,
    rule: RuleId,
    children: &[FactId],
    prefixes: &[Piece],
    point: &ValuePair,
) -> Option<(Vec<Int>, Vec<FactPoint>)> {
    let (stages, mut remaining) = (facts.stages(rule), children.iter());
    let pieces = stages.iter().filter_map(|stage| match stage {
        Stage::Exact(piece) | Stage::Choose(piece) => Some(piece.as_ref()),
        Stage::Child(_) => Some(remaining.next().map(|&child| &facts.all[child].piece)),
        Stage::Filter(_) => None,
    });
    let pieces: Vec<&Piece> = pieces.collect::<Option<_>>()?;
    // A descent or a restore ends its rule, so the pieces lead to the point just before it.
    let mut inner = point.clone();
    let mut reached = Vec::new();
    if stages.iter().any(|stage| matches!(stage, Stage::Filter(_))) {
        if let Some(Stage::Filter(GvasAction::Descend)) = stages.last() {
            inner[0] = &point[0] - 1;
        }
        reached = filtered_prefixes(&stages, &pieces, &inner[0])?;
        if let Some(Stage::Filter(GvasAction::Restore)) = stages.last() {
            inner = near(reached.last()?, point)?;
        }
    }
    let values = thread(&pieces, if reached.is_empty() { prefixes } else { &reached }, &inner)?;
    let (mut choices, mut wanted, mut place) = (Vec::new(), Vec::new(), 0);
    for stage in &stages {
        let (before, after) = (&values[place], values.get(place + 1));
        match stage {
            Stage::Exact(_) => {}
            Stage::Choose(_) => choices.push(after?.clone()),
            Stage::Child(_) => {
                wanted.push((children[wanted.len()], [before.clone(), after?.clone()]))
            }
            Stage::Filter(action) => {
                choices.extend(action.choice(&point[0], before, &point[0]));
                continue;
            }
        }
        place += 1;
    }
    Some((choices, wanted))
}

/// What the first piece, the first two, and so on make of `input`, with the tests that follow them.
fn filtered_prefixes(stages: &[Stage], pieces: &[&Piece], input: &Int) -> Option<Vec<Piece>> {
    let (mut so_far, mut reached) = (Piece::single(&[input.clone(), input.clone()]), Vec::new());
    for stage in stages {
        so_far = match stage {
            Stage::Filter(GvasAction::Descend | GvasAction::Restore) => break,
            Stage::Filter(filter) => filtered(&reached.pop()?, filter)?,
            _ => so_far.then(pieces[reached.len()])?,
        };
        reached.push(so_far.clone());
    }
    Some(reached)
}
