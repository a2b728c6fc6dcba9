//! Relational summaries: adds pieces to each nonterminal until no rule gives a new one.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::accelerate::{Wrapping, contexts};
use super::facts::{Fact, FactId, Facts, Origin};
use super::height::climb::Records;
use super::landmarks::{heights, landmarks};
use super::points::near;
use super::precision::{Merging, Precision};
use super::widen::Hull;
use super::witness::Witnesses;
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::answers::{Answer, Answers, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::evidence::run::Runs;
use crate::evidence::shapes::lattice::Point;
use crate::evidence::shapes::piece::Piece;
use crate::evidence::stages::{Stage, filtered};
use crate::model::gvas::{NonterminalId, RuleId};
use crate::solve::structure::components::{ComponentId, Components};

/// The contexts of a new piece that are accelerated.
const CONTEXTS_TRIED: usize = 2;

/// The fact that each child contributes.
type Children = SmallVec<[FactId; 2]>;

pub struct Solver<'a> {
    pub facts: Facts<'a>,
    pub precision: Precision,
    pub landmarks: Vec<Int>,
    pub budget: &'a Budget,
    pub witnesses: Witnesses,
    pub has_dropped: bool,
    pub work: Work,
}

/// What is kept for one component.
#[derive(Default)]
pub struct Work {
    pub is_recursive: bool,
    stages: FxHashMap<RuleId, Vec<Stage>>,
    /// Every piece offered so far, and whether as a guess.
    pub offered: FxHashSet<(NonterminalId, Piece, bool)>,
    /// How much of its quota each nonterminal has used.
    pub taken: FxHashMap<NonterminalId, usize>,
    pub hulls: FxHashMap<(NonterminalId, [usize; 2]), Hull>,
    /// Exact facts go first, so that guesses do not hide runs.
    pub exact_queue: VecDeque<FactId>,
    pub guess_queue: VecDeque<FactId>,
    /// If set, the tallest runs are preferred.
    pub records: Option<Records>,
}

/// Answers what it can of questions that all start in `starts`.
pub fn decide(
    answers: &mut Answers,
    questions: &[QuestionId],
    starts: &Interval,
    precision: Precision,
) -> Result<(), Flaw> {
    let (gvas, budget) = (answers.gvas, answers.budget);
    let components =
        Components::new(gvas, questions.iter().map(|&id| answers.questions[id].goal), budget)?;
    let mut solver = Solver::new(&components, starts, precision, budget);
    let askers: FxHashMap<_, _> =
        questions.iter().map(|&id| (answers.questions[id].goal, id)).collect();
    for component in components.ids() {
        solver.saturate(component, &mut answers.runs)?;
        if let Some(&question) = askers.get(&components.members(component)[0]) {
            solver.witnesses.answer(&solver.facts, answers, question)?;
        }
    }
    let mut excluded = questions.to_vec();
    excluded.retain(|&id| solver.facts.needed[answers.questions[id].goal].is_empty());
    if !excluded.is_empty() && !solver.has_dropped {
        let invariant =
            answers.add_invariant(Invariant::Relations(solver.facts.relations(solver.cuts())))?;
        excluded
            .into_iter()
            .try_for_each(|id| answers.accept(id, Answer::Unreachable(invariant)))?;
    }
    Ok(())
}

impl<'a> Solver<'a> {
    pub fn new(
        components: &'a Components<'a>,
        starts: &'a Interval,
        precision: Precision,
        budget: &'a Budget,
    ) -> Solver<'a> {
        let margin = match precision.merging {
            Merging::ByInput(margin) | Merging::ByBoth(margin) => margin,
            Merging::Never | Merging::Together => 0,
        };
        let mut landmarks = landmarks(components.gvas, starts, margin);
        if precision.counts_frames {
            landmarks.extend(heights(components.gvas));
            landmarks.sort_unstable();
            landmarks.dedup();
        }
        Solver {
            facts: Facts {
                counts_frames: precision.counts_frames,
                ..Facts::new(components, starts)
            },
            precision,
            landmarks,
            budget,
            witnesses: Witnesses::default(),
            has_dropped: false,
            work: Work::default(),
        }
    }

    pub fn saturate(&mut self, component: ComponentId, runs: &mut Runs) -> Result<(), Stop> {
        self.begin(component);
        self.spread(component, |_| true, runs)
    }

    pub fn begin(&mut self, component: ComponentId) {
        let components = self.facts.components;
        let stages = components
            .rules(component)
            .iter()
            .map(|&rule| (rule, self.facts.stages(rule)))
            .collect();
        self.work =
            Work { is_recursive: components.is_recursive(component), stages, ..Work::default() };
    }

    /// Applies the `allowed` rules of the component that has been begun, until nothing is queued.
    pub fn spread(
        &mut self,
        component: ComponentId,
        allowed: impl Fn(RuleId) -> bool,
        runs: &mut Runs,
    ) -> Result<(), Stop> {
        let components = self.facts.components;
        for &rule in components.rules(component) {
            if !components.is_recursive_rule(rule) && allowed(rule) {
                self.apply(rule, None, runs)?;
            }
        }
        while let Some(fact) =
            self.work.exact_queue.pop_front().or_else(|| self.work.guess_queue.pop_front())
        {
            let nonterminal = self.facts.all[fact].nonterminal;
            for rule in components.recursive_uses(nonterminal).filter(|&rule| allowed(rule)) {
                for (place, child) in components.gvas.children(rule).enumerate() {
                    if child == nonterminal && self.facts.all[fact].is_needed {
                        self.apply(rule, Some((place, fact)), runs)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Every composition of `first` with the stages; with `only`, those that use a fact at one child.
    pub fn compose(
        &self,
        first: Option<Piece>,
        stages: &[Stage],
        only: Option<(usize, FactId)>,
    ) -> Result<Vec<(Piece, Children)>, Stop> {
        let (facts, mut partial) = (&self.facts, vec![(first, Children::new())]);
        for stage in stages {
            for (so_far, children) in std::mem::take(&mut partial) {
                if let (Stage::Filter(filter), Some(piece)) = (stage, &so_far) {
                    partial.extend(filtered(piece, filter).map(|piece| (Some(piece), children)));
                    continue;
                }
                let mut extend = |piece: &Piece, fact: Option<FactId>| {
                    let longer = so_far
                        .as_ref()
                        .map_or_else(|| Some(piece.clone()), |first| first.then(piece));
                    partial.extend(longer.map(|piece| {
                        (Some(piece), children.iter().copied().chain(fact).collect())
                    }));
                    self.budget.tick()
                };
                match (stage, only) {
                    (Stage::Filter(_), _) => {}
                    (Stage::Exact(piece) | Stage::Choose(piece), _) => {
                        piece.iter().try_for_each(|piece| extend(piece, None))?
                    }
                    (Stage::Child(_), Some((place, fact))) if place == children.len() => {
                        extend(&facts.all[fact].piece, Some(fact))?
                    }
                    (Stage::Child(child), _) => facts.needed[*child]
                        .iter()
                        .try_for_each(|&fact| extend(&facts.all[fact].piece, Some(fact)))?,
                }
            }
        }
        Ok(partial.into_iter().filter_map(|(piece, children)| Some((piece?, children))).collect())
    }

    /// Offers the compositions along a rule.
    fn apply(
        &mut self,
        rule: RuleId,
        only: Option<(usize, FactId)>,
        runs: &mut Runs,
    ) -> Result<(), Stop> {
        let head = self.facts.components.gvas.head(rule);
        for (piece, children) in self.compose(None, &self.work.stages[&rule], only)? {
            let is_guess = children.iter().any(|&child| self.facts.all[child].is_guess());
            let origin = if is_guess {
                Origin::Guess
            } else {
                Origin::Rule { rule, children, prefixes: Vec::new() }
            };
            if let Some(fact) = self.offer(head, piece, origin)?
                && self.facts.components.is_recursive_rule(rule)
            {
                self.accelerate(fact, runs)?;
            }
        }
        Ok(())
    }

    /// Repeats the contexts of one of the fact's runs around it.
    fn accelerate(&mut self, base: FactId, runs: &mut Runs) -> Result<(), Stop> {
        let Fact { nonterminal, piece, .. } = &self.facts.all[base];
        let (nonterminal, piece, components) = (*nonterminal, piece.clone(), self.facts.components);
        let Some(point) = near(&piece, &Point::default()) else { return Ok(()) };
        let Some(run) = self.witnesses.build(&self.facts, (base, point), runs, self.budget)? else {
            return Ok(());
        };
        for context in contexts(components, runs, run, CONTEXTS_TRIED) {
            let Some(wrapping) = Wrapping::among(&self.facts, runs, context) else { continue };
            for repeated in wrapping.repeatedly(&piece, self.precision.is_bold) {
                self.offer(nonterminal, repeated, Origin::Repeat { context, base })?;
            }
        }
        Ok(())
    }
}
