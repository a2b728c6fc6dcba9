//! Bounds the stack's height, or finds a run that passes a bound.
//!
//! The nonterminals that lead from the start form a graph, with an edge for each call that stays
//! pending. Relational summaries say what the integer does along each edge. Then:
//!
//! 1. [`measure`] looks, in each component, for a slope at which the integer pays for the frames
//!    around every cycle. That bounds the height by a line in the integer, and the guards on the
//!    integer bound the line. Both become sides of the pieces, so the proof is an ordinary invariant
//!    whose input counts frames.
//! 2. A cycle that no slope pays for, or the one that set the slope, is the candidate for a run.
//!    [`climb`] repeats it in closed form, and carries the tallest runs on to the locations.
//!
//! Both make a bounded number of passes over each component.

mod arrows;
mod climb;
mod measure;

use super::precision::Precision;
use super::saturate::PieceSolver;
use crate::base::interval::Interval;
use crate::evidence::answers::{AnswerSheet, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::solve::structure::components::Components;

/// Answers what it can of questions that all start in `starts`.
pub fn decide(
    answers: &mut AnswerSheet,
    questions: &[QuestionId],
    starts: &Interval,
    precision: Precision,
) -> Result<(), Flaw> {
    let (components, budget) = (Components::for_questions(answers, questions)?, answers.budget);
    let mut solver = PieceSolver::new(&components, starts, precision, budget);
    let (entries, callees): (Vec<_>, Vec<_>) =
        components.ids().partition(|&component| components.is_entry(component));
    for component in callees {
        solver.saturate(component, &mut answers.runs)?;
    }
    // The checker may cover a piece point by point, but not once its input ranges over heights. So
    // the entries get hulls only.
    solver.precision.quota = 0;
    for &component in &entries {
        solver.saturate(component, &mut answers.runs)?;
    }
    let measured = measure::measure(&mut solver, &entries)?;
    let is_excluded = |&id: &_| measured.relations.excludes(answers.goal(id), starts).is_ok();
    let excluded: Vec<_> = questions.iter().copied().filter(is_excluded).collect();
    match answers.exclude(&excluded, || Invariant::Relations(measured.relations)) {
        // The checker composes in another order, and may round less.
        Err(Flaw::NotInductive(..)) => budget.log(format_args!("the heights are not inductive")),
        outcome => outcome?,
    }
    let open = answers.open(questions);
    if !open.is_empty() {
        solver.climb(&entries, &measured.cycles, &mut answers.runs)?;
        for question in open {
            solver.witnesses.answer(&solver.facts, answers, question)?;
        }
    }
    Ok(())
}
