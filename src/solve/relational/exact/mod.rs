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
mod rounds;
mod simplify;
mod windows;

use self::closure::{Aim, Closure, Unions};
pub use self::rounds::Turn;
use self::rounds::rounds;
use self::windows::outside_windows;
use super::{by_start, tabulate};
use crate::base::budget::{Budget, Stop};
use crate::base::interval::Interval;
use crate::evidence::answers::{Answer, Answers, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::evidence::relations::{MOST_SIDES, Relations};
use crate::evidence::run::Runs;
use crate::evidence::shapes::piece::Piece;
use crate::model::effect::Domain;
use crate::model::gvas::{Gvas, NonterminalId, Start};
use crate::solve::cover::caps::{self, Fit};
use crate::solve::decide::attempt;
use crate::solve::structure::components::Components;

/// The steps that each closure gets in the first round, and more for each rule.
const FIRST_EFFORT: (u64, u64) = (4_000, 10);

/// The quota of the closure from below in the first round.
const FIRST_QUOTA: u64 = 2;

/// The other methods do this many steps in the time of one step on pieces.
const OTHER_STEPS_PER_STEP: u64 = 4;

/// Each round has this many times the effort of the one before.
const GROWTH: u64 = 4;

/// Up to this many questions with one start get windows of their own.
const MOST_APART: usize = 8;

/// Answers what it can of `questions` in the rounds of one turn.
pub fn decide(answers: &mut Answers, questions: &[QuestionId], turn: Turn) -> Result<(), Flaw> {
    let questions = answers.open(questions);
    if questions.is_empty() {
        return Ok(());
    }
    let components = Components::for_questions(answers, &questions)?;
    let rounds = rounds(&components, turn);
    for round in 0.. {
        let of = |&id: &QuestionId| &rounds[components.of(answers.questions[id].goal)];
        let open = answers.open(&questions);
        if open.iter().all(|id| of(id).end <= round) {
            break;
        }
        let due: Vec<QuestionId> = open.into_iter().filter(|id| of(id).contains(&round)).collect();
        for (starts, group) in &by_start(answers, &due) {
            try_round(answers, group, starts, GROWTH.saturating_pow(round))?;
        }
    }
    Ok(())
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
    let components = Components::for_questions(answers, questions)?;
    let effort = (FIRST_EFFORT.0 + FIRST_EFFORT.1 * gvas.rule_count() as u64).saturating_mul(scale);
    let close = |answers: &mut Answers, aim: Aim, outside: &Unions, above: Option<&Closure>| {
        let mut closure = Closure::new(&components, starts, aim, outside.clone(), budget);
        above.into_iter().for_each(|above| closure.share_cycles(above));
        let work = || budget.attempt(effort, || closure.complete(&mut answers.runs));
        let done = budget.logged(format_args!("polygons ({aim:?}) with {effort} steps"), work)?;
        Ok::<_, Stop>(done.map(|()| closure))
    };
    let nothing = gvas.table(Vec::new());
    let mut above = close(answers, Aim::Above, &nothing, None)?;
    if let Some(above) = &mut above {
        conclude(answers, questions, above)?;
    }
    let open = answers.open(questions);
    let is_apart = above.is_some() && open.len() <= MOST_APART;
    for part in open.chunks(if is_apart { 1 } else { open.len().max(1) }) {
        let windows =
            |above| budget.attempt(effort, || outside_windows(above, &goals(answers, part)));
        let outside = above.as_ref().map(windows).transpose()?.flatten();
        let outside = outside.as_ref().unwrap_or(&nothing);
        for aim in [Aim::Below(scale.saturating_mul(FIRST_QUOTA)), Aim::Exact] {
            if aim == Aim::Exact {
                try_others(answers, part, effort)?;
            }
            if !answers.open(part).is_empty()
                && let Some(mut closure) = close(answers, aim, outside, above.as_ref())?
            {
                conclude(answers, part, &mut closure)?;
            }
        }
    }
    Ok(())
}

/// Two other methods keep pace with the exact closure. Single values are fewer than pieces where
/// the start is not much larger than the constants, and staircases cope with large components.
fn try_others(answers: &mut Answers, questions: &[QuestionId], effort: u64) -> Result<(), Flaw> {
    let (budget, effort) = (answers.budget, effort.saturating_mul(OTHER_STEPS_PER_STEP));
    let mut open = answers.open(questions);
    open.retain(|&id| answers.questions[id].start != Start::Any);
    if !open.is_empty() {
        attempt(budget, effort, || tabulate::decide(answers, &open, &[], false))?;
    }
    let open = answers.open(questions);
    if !open.is_empty() && answers.gvas.domain == Domain::Naturals {
        attempt(budget, effort, || caps::decide(answers, &open, Fit::Relaxed))?;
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

/// Hands `found` the exact relation of each nonterminal that `roots` derive, callees first. They
/// must be monotone and thin.
pub fn relations(
    gvas: &Gvas,
    roots: &[NonterminalId],
    budget: &Budget,
    mut found: impl FnMut(NonterminalId, &[Piece]),
) -> Result<(), Stop> {
    let components = Components::new(gvas, roots.iter().copied(), budget)?.without_entries();
    let (nothing, mut runs) = (gvas.table(Vec::new()), Runs::default());
    let mut closure = Closure::new(&components, &Interval::ALL, Aim::Exact, nothing, budget);
    for component in components.ids() {
        closure.close(component, &mut runs)?;
        for &member in components.members(component) {
            closure.simplify(member)?;
            found(member, &closure.known[member]);
        }
    }
    Ok(())
}
