//! Chooses the methods for each question, and runs them in turn, cheap ones first.

use std::collections::BTreeSet;

use super::cover::caps::{self, Fit};
use super::effort::{SHORTENING, attempt};
use super::relational::landmarks::landmarks;
use super::relational::{by_start, exact, height, saturate, tabulate};
use super::schedule::{self, Method, Turn};
use super::structure::components::Components;
use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::answers::{AnswerSheet, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::geometry::staircase::Staircase;
use crate::evidence::invariant::Invariant;
use crate::evidence::staircases::{Bound, Staircases};
use crate::model::action::GvasAction;
use crate::model::effect::Domain;

/// Answers every monotone question, and as many others as the methods can.
pub fn decide(answers: &mut AnswerSheet, questions: &[QuestionId]) -> Result<(), Flaw> {
    exclude_goals_without_rules(answers, questions)?;
    let (monotone, others, tall) = sort_out(answers, answers.open(questions))?;
    try_methods(answers, &others, schedule::CHEAP)?;
    try_methods(answers, &tall, schedule::CHEAP_IF_TALL)?;
    if !monotone.is_empty() {
        let (budget, count) = (answers.budget, monotone.len());
        let decide = || caps::decide(answers, &monotone, Fit::Exact);
        budget.logged(format_args!("the monotone procedure, on {count} questions"), decide)?;
    }
    exact::decide_early(answers, &others)?;
    try_methods(answers, &others, schedule::COSTLY)?;
    try_methods(answers, &tall, schedule::COSTLY_IF_TALL)?;
    exact::decide_thin(answers, &others)?;
    let (samples, low) = (samples(answers, &Interval::ALL, 1), [monotone, others].concat());
    attempt(answers.budget, SHORTENING.with_rules(0), || tabulate::shorten(answers, &low, &samples))
}

fn exclude_goals_without_rules(
    answers: &mut AnswerSheet,
    questions: &[QuestionId],
) -> Result<(), Flaw> {
    let mut empty = questions.to_vec();
    empty.retain(|&id| answers.gvas.rules_of(answers.goal(id)).is_empty());
    let goals: BTreeSet<_> = empty.iter().map(|&id| answers.goal(id)).collect();
    let blocked = Bound { at_most: Staircase::default(), nonterminals: Vec::from_iter(goals) };
    answers.exclude(&empty, || Invariant::Staircases(Staircases(vec![blocked])))
}

type Questions = Vec<QuestionId>;

/// The questions whose goal derives monotone terminals only, the others, and apart from those the
/// ones that depend on the stack's height.
fn sort_out(
    answers: &AnswerSheet,
    questions: Questions,
) -> Result<(Questions, Questions, Questions), Stop> {
    let gvas = answers.gvas;
    let is_height = |action: &GvasAction| matches!(action, GvasAction::Height(_));
    let is_natural = gvas.domain == Domain::Naturals;
    if is_natural && gvas.actions().all(|action| action.is_monotone(gvas.domain)) {
        return Ok((questions, Vec::new(), Vec::new()));
    }
    if !is_natural && !gvas.actions().any(is_height) {
        return Ok((Vec::new(), questions, Vec::new()));
    }
    let components = Components::for_questions(answers, &questions)?;
    let home = |&id: &QuestionId| components.of(answers.goal(id));
    let not_monotone = components.not_monotone();
    let is_tall =
        components.derives(|rule| gvas.terminals(rule).any(|it| is_height(gvas.action(it))));
    let (tall, low): (Questions, Questions) = questions.iter().partition(|id| is_tall[home(id)]);
    let (monotone, others) = low.iter().partition(|id| is_natural && !not_monotone[home(id)]);
    Ok((monotone, others, tall))
}

/// The methods work on all questions with one start at once.
fn try_methods(
    answers: &mut AnswerSheet,
    questions: &[QuestionId],
    schedule: &[Turn],
) -> Result<(), Flaw> {
    by_start(answers, questions).values().try_for_each(|group| try_group(answers, group, schedule))
}

fn try_group(
    answers: &mut AnswerSheet,
    questions: &[QuestionId],
    schedule: &[Turn],
) -> Result<(), Flaw> {
    let (gvas, budget) = (answers.gvas, answers.budget);
    for &(method, effort) in schedule {
        let open = answers.open(questions);
        let Some(&first) = open.first() else { break };
        let starts = answers.questions[first].start.values(gvas.domain);
        let work = || match method {
            Method::Tabulate { margin, counts_frames } => {
                tabulate::decide(answers, &open, &samples(answers, &starts, margin), counts_frames)
            }
            Method::Relax if gvas.domain == Domain::Naturals => {
                caps::decide(answers, &open, Fit::Relaxed)
            }
            Method::Relax => Ok(()),
            Method::Relate(precision) => saturate::decide(answers, &open, &starts, precision),
            Method::Measure(precision) => height::decide(answers, &open, &starts, precision),
        };
        let effort = effort.with_rules(gvas.rule_count());
        budget.logged(format_args!("{method}, on {} questions", open.len()), || {
            attempt(budget, effort, work)
        })?;
    }
    Ok(())
}

/// Values worth trying for `*`, smallest first.
fn samples(answers: &AnswerSheet, starts: &Interval, margin: i64) -> Vec<Int> {
    let mut samples = landmarks(answers.gvas, starts, margin);
    samples.retain(|sample| answers.gvas.domain.values().contains(sample));
    samples.sort_by_key(Int::abs);
    samples
}
