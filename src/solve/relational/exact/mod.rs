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
mod simplify;
mod sweeps;
mod windows;

use std::ops::Range;

use self::closure::{Aim, Closure, Unions};
use self::windows::outside_windows;
use super::{by_start, tabulate};
use crate::base::budget::{Budget, Stop};
use crate::base::interval::Interval;
use crate::evidence::answers::{AnswerSheet, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::geometry::piece::Piece;
use crate::evidence::invariant::Invariant;
use crate::evidence::relations::{MOST_SIDES, Relations};
use crate::evidence::run::Runs;
use crate::model::gvas::{Gvas, NonterminalId, Start};
use crate::solve::effort::{
    CLOSURE, EARLY_THIN_ROUNDS, FIRST_QUOTA, MOST_RULES_EARLY, THIN_GROWTH, VALUES_BESIDE_CLOSURE,
    attempt,
};
use crate::solve::structure::components::Components;

/// The first rounds, for the questions that are thin but for children with finitely many words
/// beside the recursive one, as in a program.
pub fn decide_early(answers: &mut AnswerSheet, questions: &[QuestionId]) -> Result<(), Flaw> {
    make_rounds(answers, questions, 0..early_rounds(answers.gvas), true)
}

/// The other rounds. They last until each question about a thin grammar has its answer.
pub fn decide_thin(answers: &mut AnswerSheet, questions: &[QuestionId]) -> Result<(), Flaw> {
    make_rounds(answers, questions, early_rounds(answers.gvas)..u32::MAX, false)
}

fn early_rounds(gvas: &Gvas) -> u32 {
    if gvas.rule_count() <= MOST_RULES_EARLY { EARLY_THIN_ROUNDS } else { 0 }
}

fn make_rounds(
    answers: &mut AnswerSheet,
    questions: &[QuestionId],
    rounds: Range<u32>,
    is_lenient: bool,
) -> Result<(), Flaw> {
    let mut questions = answers.open(questions);
    if questions.is_empty() || rounds.is_empty() {
        return Ok(());
    }
    let (gvas, components) = (answers.gvas, Components::for_questions(answers, &questions)?);
    let (recurs, not_monotone) =
        (components.derives(|rule| components.is_recursive_rule(rule)), components.not_monotone());
    let is_unfit = components.derives(|rule| {
        let mut actions = gvas.terminals(rule).map(|terminal| gvas.action(terminal));
        if !components.is_recursive_rule(rule) {
            // Pieces cannot be composed with remainders, saved copies or the stack's height.
            return actions.any(|action| !action.is_plain());
        }
        let children = gvas.children(rule).map(|child| components.of(child));
        children.filter(|&child| !is_lenient || recurs[child] || not_monotone[child]).count() > 1
            || actions.any(|action| !action.is_monotone(gvas.domain))
    });
    questions.retain(|&id| !is_unfit[components.of(answers.goal(id))]);
    for round in rounds {
        let groups = by_start(answers, &questions);
        if groups.is_empty() {
            break;
        }
        for (starts, group) in &groups {
            try_round(answers, group, starts, THIN_GROWTH.saturating_pow(round))?;
        }
    }
    Ok(())
}

/// Tries the three closures, with `scale` times the first effort.
fn try_round(
    answers: &mut AnswerSheet,
    questions: &[QuestionId],
    starts: &Interval,
    scale: u64,
) -> Result<(), Flaw> {
    let (gvas, budget) = (answers.gvas, answers.budget);
    let components = Components::for_questions(answers, questions)?;
    let effort = CLOSURE.with_rules(gvas.rule_count()).saturating_mul(scale);
    let close = |answers: &mut AnswerSheet, aim: Aim, outside: &Unions| {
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
    if open.is_empty() {
        return Ok(());
    }
    let goals: Vec<_> = open.iter().map(|&id| answers.goal(id)).collect();
    let windows = |above| budget.attempt(effort, || outside_windows(above, &goals));
    let outside = above.as_ref().map(windows).transpose()?.flatten().unwrap_or(nothing);
    for aim in [Aim::Below(scale.saturating_mul(FIRST_QUOTA)), Aim::Exact] {
        if aim == Aim::Exact {
            try_values(answers, &open, scale)?;
        }
        if !answers.open(&open).is_empty()
            && let Some(mut closure) = close(answers, aim, &outside)?
        {
            conclude(answers, &open, &mut closure)?;
        }
    }
    Ok(())
}

/// Single values are fewer than pieces where the start is not much larger than the constants.
fn try_values(answers: &mut AnswerSheet, questions: &[QuestionId], scale: u64) -> Result<(), Flaw> {
    let effort = VALUES_BESIDE_CLOSURE.with_rules(answers.gvas.rule_count()).saturating_mul(scale);
    let mut open = answers.open(questions);
    open.retain(|&id| answers.questions[id].start != Start::Any);
    if open.is_empty() {
        return Ok(());
    }
    attempt(answers.budget, effort, || tabulate::decide(answers, &open, &[], false))
}

/// Hands in the runs and the proof that a complete closure has.
fn conclude(
    answers: &mut AnswerSheet,
    questions: &[QuestionId],
    closure: &mut Closure,
) -> Result<(), Flaw> {
    let (excluded, others): (Vec<_>, Vec<_>) = answers
        .open(questions)
        .into_iter()
        .partition(|&id| closure.known[answers.goal(id)].is_empty());
    for question in others {
        closure.witnesses.answer(&closure.facts, answers, question)?;
    }
    let has_many_sides = closure.known.values().flatten().any(|it| it.sides.len() > MOST_SIDES);
    if excluded.is_empty() || closure.has_dropped || has_many_sides {
        return Ok(());
    }
    let mut relations = Relations { exact: true, ..closure.facts.relations(&[]) };
    for relation in &mut relations.summaries {
        relation.pieces.clone_from(&closure.known[relation.nonterminal]);
    }
    let check = || answers.exclude(&excluded, || Invariant::Relations(relations));
    closure.budget.logged(format_args!("checking the polygons"), check)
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
