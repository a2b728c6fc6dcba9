//! Relational summaries: adds pieces to each nonterminal until no rule gives a new one.
//!
//! **Algorithm.** Components are taken callees first. Each new fact is composed along the rules
//! that use it, with all facts of the other children, and `admit` decides what becomes of each
//! result. A nonterminal takes a quota of pieces as they come. For each of those `accelerate` finds
//! contexts in one of its runs and repeats them in closed form, so `while x < 10^12 { x++; }` takes
//! two pieces. Beyond the quota a piece is cut along the cells, and each part is merged into its
//! cell's hull. Exact facts are followed first, so that guesses do not hide runs.
//!
//! **Invariant.** Each composition of facts that have left the queue lies within some fact, unless
//! a piece has been dropped. So once the queue is empty the facts are closed under the rules, and a
//! goal without facts is unreachable. A goal's fact that is exact yields a run.
//!
//! **Ending.** The quota is finite, and so are the cells. After a few joins each bound of a hull
//! can only jump to a landmark or to infinity, and its lattice can only get finer a finite number
//! of times, as each step divides its index or raises its rank.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::accelerate::{Wrapping, contexts};
use super::facts::{Fact, FactBase, FactId, FactOrigin};
use super::landmarks::{heights, landmarks};
use super::points::near;
use super::precision::{Merging, Precision};
use super::records::Records;
use super::table::{Factor, PieceId, Table};
use super::widen::Hull;
use super::witness::FactWitnesses;
use crate::base::budget::{Budget, Stop};
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::answers::{AnswerSheet, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::geometry::lattice::ValuePair;
use crate::evidence::invariant::Invariant;
use crate::evidence::run::Runs;
use crate::model::gvas::{NonterminalId, RuleId};
use crate::solve::structure::components::{ComponentId, Components};

/// The contexts of a new piece that are accelerated.
const CONTEXTS_TRIED: usize = 2;

/// The context that makes the stack grow without end may lie around several others, such as the
/// rise of a counter and its wrap to zero.
const CONTEXTS_WHEN_CLIMBING: usize = 8;

/// After this many misses, only one fact in so many is accelerated.
const PATIENCE: usize = 500;
const TRIED_WHEN_IMPATIENT: usize = 16;

/// The fact that each child contributes.
type Children = SmallVec<[FactId; 2]>;

pub struct PieceSolver<'a> {
    pub facts: FactBase<'a>,
    pub table: Table,
    /// The id of each fact's piece.
    pub pieces: IdVec<FactId, PieceId>,
    pub precision: Precision,
    pub landmarks: Vec<Int>,
    pub budget: &'a Budget,
    pub witnesses: FactWitnesses,
    pub has_dropped: bool,
    pub work: Work,
}

/// What is kept for one component.
#[derive(Default)]
pub struct Work {
    pub is_recursive: bool,
    factors: FxHashMap<RuleId, Rc<[Factor]>>,
    /// Every piece offered so far, and whether as a guess.
    pub offered: FxHashSet<(NonterminalId, PieceId, bool)>,
    /// How much of its quota each nonterminal has used.
    pub taken: FxHashMap<NonterminalId, usize>,
    pub hulls: FxHashMap<(NonterminalId, [usize; 2]), Hull>,
    /// Exact facts go first, so that guesses do not hide runs.
    pub exact_queue: VecDeque<FactId>,
    pub guess_queue: VecDeque<FactId>,
    /// The facts of late whose acceleration gave nothing new, or was not tried.
    misses: usize,
    /// If set, the tallest runs are preferred.
    pub records: Option<Records>,
}

/// Answers what it can of questions that all start in `starts`.
pub fn decide(
    answers: &mut AnswerSheet,
    questions: &[QuestionId],
    starts: &Interval,
    precision: Precision,
) -> Result<(), Flaw> {
    let components = Components::for_questions(answers, questions)?;
    let mut solver = PieceSolver::new(&components, starts, precision, answers.budget);
    let askers: FxHashMap<_, _> = questions.iter().map(|&id| (answers.goal(id), id)).collect();
    for component in components.ids() {
        solver.saturate(component, &mut answers.runs)?;
        if let Some(&question) = askers.get(&components.members(component)[0]) {
            solver.witnesses.answer(&solver.facts, answers, question)?;
        }
    }
    let mut excluded = questions.to_vec();
    excluded.retain(|&id| solver.facts.needed[answers.goal(id)].is_empty());
    if solver.has_dropped {
        return Ok(());
    }
    answers.exclude(&excluded, || Invariant::Relations(solver.facts.relations(solver.cuts())))
}

impl<'a> PieceSolver<'a> {
    pub fn new(
        components: &'a Components<'a>,
        starts: &'a Interval,
        precision: Precision,
        budget: &'a Budget,
    ) -> PieceSolver<'a> {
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
        PieceSolver {
            facts: FactBase {
                counts_frames: precision.counts_frames,
                ..FactBase::new(components, starts)
            },
            table: Table::default(),
            pieces: IdVec::default(),
            precision,
            landmarks,
            budget,
            witnesses: FactWitnesses::default(),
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
        self.work = Work { is_recursive: components.is_recursive(component), ..Work::default() };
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

    /// Every composition along a rule; with `only`, those that use a fact at one child. With
    /// `first`, that piece stands in for the rule's first stage.
    pub fn compose(
        &mut self,
        rule: RuleId,
        first: Option<PieceId>,
        only: Option<(usize, FactId)>,
    ) -> Result<Vec<(PieceId, Children)>, Stop> {
        let factors =
            self.work.factors.entry(rule).or_insert_with(|| self.table.factors(&self.facts, rule));
        let mut children = self.facts.components.gvas.children(rule).enumerate();
        let mut partial = Vec::new();
        for (place, &factor) in factors.iter().enumerate() {
            let options: SmallVec<[(Factor, Option<FactId>); 16]> = match factor {
                Factor::Child => {
                    let Some((index, child)) = children.next() else { break };
                    let chosen = only.filter(|&(place, _)| place == index).map(|(_, fact)| [fact]);
                    let facts = chosen.as_ref().map_or(&self.facts.needed[child][..], |it| it);
                    facts
                        .iter()
                        .map(|&it| (Factor::Piece(Some(self.pieces[it])), Some(it)))
                        .collect()
                }
                other => smallvec![(other, None)],
            };
            if place == 0 {
                let begin = |(factor, fact): (Factor, Option<FactId>)| {
                    let Factor::Piece(piece) = factor else { return None };
                    Some((piece?, Children::from_iter(fact)))
                };
                partial = match first {
                    Some(first) => vec![(first, Children::new())],
                    None => options.into_iter().filter_map(begin).collect(),
                };
                continue;
            }
            for (so_far, used) in std::mem::take(&mut partial) {
                for &(factor, fact) in &options {
                    self.budget.tick()?;
                    if let Some(longer) = self.table.then(so_far, factor) {
                        partial.push((longer, used.iter().copied().chain(fact).collect()));
                    }
                }
            }
        }
        Ok(partial)
    }

    /// Offers the compositions along a rule.
    fn apply(
        &mut self,
        rule: RuleId,
        only: Option<(usize, FactId)>,
        runs: &mut Runs,
    ) -> Result<(), Stop> {
        let head = self.facts.components.gvas.head(rule);
        for (piece, children) in self.compose(rule, None, only)? {
            let is_guess = children.iter().any(|&child| self.facts.all[child].is_guess());
            let origin = if is_guess {
                FactOrigin::Guess
            } else {
                FactOrigin::Rule { rule, children, prefixes: Vec::new() }
            };
            if let Some(fact) = self.offer(head, piece, origin)?
                && self.facts.components.is_recursive_rule(rule)
                && self.is_worth_accelerating(head)
            {
                self.accelerate(fact, runs)?;
            }
        }
        Ok(())
    }

    /// A nonterminal's first run has no context. Where the search keeps missing, it is tried less.
    fn is_worth_accelerating(&mut self, nonterminal: NonterminalId) -> bool {
        if self.facts.needed[nonterminal].len() < 2 && self.work.taken[&nonterminal] < 2 {
            return false;
        }
        self.work.misses += 1;
        self.work.misses < PATIENCE || self.work.misses.is_multiple_of(TRIED_WHEN_IMPATIENT)
    }

    /// Repeats the contexts of one of the fact's runs around it.
    fn accelerate(&mut self, base: FactId, runs: &mut Runs) -> Result<(), Stop> {
        let Fact { nonterminal, piece, .. } = &self.facts.all[base];
        let (nonterminal, piece, components) = (*nonterminal, piece.clone(), self.facts.components);
        let Some(point) = near(&piece, &ValuePair::default()) else { return Ok(()) };
        let Some(run) = self.witnesses.build(&self.facts, (base, point), runs, self.budget)? else {
            return Ok(());
        };
        let count =
            if self.work.records.is_some() { CONTEXTS_WHEN_CLIMBING } else { CONTEXTS_TRIED };
        for context in contexts(components, runs, run, count) {
            let Some(wrapping) = Wrapping::among(&self.facts, runs, context) else { continue };
            for repeated in wrapping.repeatedly(&piece, self.precision.is_bold) {
                let repeated = self.table.pieces.intern(repeated);
                if self
                    .offer(nonterminal, repeated, FactOrigin::Repeat { context, base })?
                    .is_some()
                {
                    self.work.misses /= 2;
                }
            }
        }
        Ok(())
    }
}
