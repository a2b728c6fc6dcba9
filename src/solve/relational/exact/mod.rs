//! Relational summaries without widening. On a thin grammar they decide exact reachability.
//!
//! **Algorithm.** The cycles of a thin component form a system of two counters: the words on the
//! left of the recursive call move the input, and those on its right move the output. Its relation
//! is the least set of pairs that holds what the other rules give and is closed under those moves.
//! [`Closure`] computes it as a union of pieces, sweeping each piece along each cycle. A whole
//! relation can have very many pieces along its border, so a question goes through three closures:
//!
//! 1. *Above*, with the shadows of all projections. It has few pieces and the true slopes, and
//!    refutes a target that lies beyond the border or in a wrong residue class. It also gives each
//!    nonterminal a [window](windows) that holds every pair of use to a run of the question.
//! 2. *Below*, with their cores. It finds a run to a target that lies well within the border.
//! 3. *Exact*, within the windows only. Outside them, the pieces from above complete the proof.
//!
//! **Invariant.** Below and exact, each point of a fact has a run. Above and exact, the known pieces
//! are closed under the rules once no work is left.
//!
//! **Ending.** Systems of two counters are flat (Leroux and Sutre, 2004): finitely many cycles, each
//! repeated in turn, reach all that can be reached. The closure takes up every cycle sooner or
//! later, so on a thin grammar the exact one ends; that is the paper's theorem that such a relation
//! is definable in Presburger arithmetic. The three take turns with growing effort.

mod closure;
mod compose;
mod cycles;
mod windows;

use self::closure::{Aim, Closure, Unions};
use self::windows::outside_windows;
use super::by_start;
use crate::base::budget::{Budget, Stop};
use crate::base::interval::Interval;
use crate::evidence::answers::{Answer, Answers, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::evidence::relations::{MOST_SIDES, Relations};
use crate::evidence::run::Runs;
use crate::model::gvas::{NonterminalId, RuleId};
use crate::solve::structure::components::Components;

/// The steps that each closure gets in the first round, and more for each rule.
const FIRST_EFFORT: (u64, u64) = (4_000, 20);

/// Each round has this many times the effort of the one before.
const GROWTH: u64 = 4;

/// The rounds that all questions get before the costly methods, and after them.
const EARLY_ROUNDS: u32 = 2;
const LATE_ROUNDS: u32 = 4;

/// Up to this many questions with one start get windows of their own.
const MOST_APART: usize = 8;

/// When the method takes its turn.
#[derive(Clone, Copy, PartialEq)]
pub enum Turn {
    /// A short try.
    Early,
    /// The rest. For a question about a thin grammar, it lasts until the answer or a limit.
    Last,
}

/// Answers what it can of those `questions` in whose grammar no rule recurs twice.
pub fn decide(answers: &mut Answers, questions: &[QuestionId], turn: Turn) -> Result<(), Flaw> {
    let (gvas, mut questions) = (answers.gvas, answers.open(questions));
    if questions.is_empty() {
        return Ok(());
    }
    let goals = questions.iter().map(|&id| answers.questions[id].goal);
    let all = Components::new(gvas, goals, answers.budget)?;
    let is_plain = |rule| gvas.terminals(rule).all(|terminal| gvas.action(terminal).is_plain());
    let branches = all.derives(|rule| all.recursive_children(rule).count() > 1 || !is_plain(rule));
    let may_not_end = all.derives(|rule| !is_flat(&all, rule));
    questions.retain(|&id| !branches[all.of(answers.questions[id].goal)]);
    let rounds = if turn == Turn::Early { 0..EARLY_ROUNDS } else { EARLY_ROUNDS..u32::MAX };
    for round in rounds {
        if round == LATE_ROUNDS {
            questions.retain(|&id| !may_not_end[all.of(answers.questions[id].goal)]);
        }
        let groups = by_start(answers, &questions);
        if groups.is_empty() {
            break;
        }
        for (starts, group) in &groups {
            try_round(answers, group, starts, GROWTH.saturating_pow(round))?;
        }
    }
    Ok(())
}

/// Whether a rule keeps its component a system of two counters without upper tests.
fn is_flat(components: &Components, rule: RuleId) -> bool {
    let gvas = components.gvas;
    let is_monotone = || gvas.terminals(rule).all(|it| gvas.action(it).is_monotone(gvas.domain));
    !components.is_recursive_rule(rule) || (!components.breaks_thinness(rule) && is_monotone())
}

/// Tries the three closures, with `scale` times the first effort.
fn try_round(
    answers: &mut Answers,
    questions: &[QuestionId],
    starts: &Interval,
    scale: u64,
) -> Result<(), Flaw> {
    let (gvas, budget) = (answers.gvas, answers.budget);
    let goals = |answers: &Answers, questions: &[QuestionId]| -> Vec<NonterminalId> {
        questions.iter().map(|&id| answers.questions[id].goal).collect()
    };
    let components = Components::new(gvas, goals(answers, questions), budget)?;
    let effort = (FIRST_EFFORT.0 + FIRST_EFFORT.1 * gvas.rule_count() as u64).saturating_mul(scale);
    let close = |answers: &mut Answers, aim: Aim, outside: &Unions| {
        let mut closure = Closure::new(&components, starts, aim, outside.clone(), budget);
        let work = || budget.attempt(effort, || closure.complete(&mut answers.runs));
        let done = budget.logged(format_args!("polygons ({aim:?}) with {effort} steps"), work)?;
        Ok::<_, Stop>(done.map(|()| closure))
    };
    let nothing = gvas.table(Vec::new());
    let mut above = close(answers, Aim::Above, &nothing)?;
    if let Some(above) = &mut above {
        conclude(answers, questions, above)?;
    }
    let open = answers.open(questions);
    let is_apart = above.is_some() && open.len() <= MOST_APART;
    for part in open.chunks(if is_apart { 1 } else { open.len().max(1) }) {
        let windows =
            |above| budget.attempt(effort, || outside_windows(above, &goals(answers, part)));
        let outside = above.as_ref().map(windows).transpose()?.flatten();
        for aim in [Aim::Below(scale), Aim::Exact] {
            if !answers.open(part).is_empty()
                && let Some(mut closure) =
                    close(answers, aim, outside.as_ref().unwrap_or(&nothing))?
            {
                conclude(answers, part, &mut closure)?;
            }
        }
    }
    Ok(())
}

/// Hands in the runs and the proof that a complete closure has.
fn conclude(
    answers: &mut Answers,
    questions: &[QuestionId],
    closure: &mut Closure,
) -> Result<(), Flaw> {
    let (excluded, others): (Vec<_>, Vec<_>) = answers
        .open(questions)
        .into_iter()
        .partition(|&id| closure.known[answers.questions[id].goal].is_empty());
    for question in others {
        closure.witnesses.answer(&closure.facts, answers, question)?;
    }
    if excluded.is_empty() || closure.has_dropped {
        return Ok(());
    }
    let mut relations = Relations { exact: true, ..closure.facts.relations(&[]) };
    for relation in &mut relations.summaries {
        relation.pieces.clone_from(&closure.known[relation.nonterminal]);
    }
    if closure.known.values().flatten().any(|piece| piece.sides.len() > MOST_SIDES) {
        return Ok(());
    }
    let check = || answers.add_invariant(Invariant::Relations(relations));
    let invariant = closure.budget.logged(format_args!("checking the polygons"), check)?;
    excluded.into_iter().try_for_each(|id| answers.accept(id, Answer::Unreachable(invariant)))
}

/// The exact relation of each nonterminal of `components`, which are thin and have no entries.
pub fn relations(components: &Components, budget: &Budget) -> Result<Unions, Stop> {
    let nothing = components.gvas.table(Vec::new());
    let mut closure = Closure::new(components, &Interval::ALL, Aim::Exact, nothing, budget);
    closure.complete(&mut Runs::default())?;
    Ok(closure.known)
}
