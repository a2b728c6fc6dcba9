//! Chooses the methods for each question, and runs them in turn, cheap ones first.

use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::evidence::answers::{Answer, Answers, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::Invariant;
use crate::evidence::shapes::staircase::Staircase;
use crate::evidence::staircases::{Bound, Staircases};
use crate::model::effect::Domain;
use crate::solve::cover::caps::{self, Fit};
use crate::solve::relational::by_start;
use crate::solve::relational::exact::{self, Turn};
use crate::solve::relational::landmarks::landmarks;
use crate::solve::relational::precision::{Merging, Precision};
use crate::solve::relational::saturate;
use crate::solve::relational::tabulate;
use crate::solve::structure::components::Components;

/// A method that may answer a question that is not monotone.
#[derive(Clone, Copy)]
enum Method {
    /// With the margin around the model's constants from which `*` is sampled.
    Tabulate(i64),
    Relax,
    Relate(Precision),
}

/// Each method with its effort in steps, beyond which it gets a share for each rule.
const SCHEDULE: [(Method, u64, u64); 15] = [
    (Method::Tabulate(1), 1_500, 4),
    (relate(8, Merging::Together), 20_000, 100),
    (relate(8, Merging::ByInput(0)), 100_000, 200),
    (Method::Relax, 30_000, 100),
    (relate(0, Merging::Together), 50_000, 200),
    (Method::Tabulate(4), 50_000, 20),
    (relate(40, Merging::Never), 100_000, 200),
    (Method::Relate(Precision { quota: 24, merging: Merging::Never, is_bold: true }), 50_000, 100),
    (relate(0, Merging::ByInput(4)), 300_000, 200),
    (relate(24, Merging::ByBoth(0)), 300_000, 200),
    (relate(0, Merging::ByInput(16)), 800_000, 200),
    (Method::Tabulate(32), 1_500_000, 50),
    (relate(0, Merging::ByBoth(8)), 1_000_000, 200),
    (relate(400, Merging::ByInput(0)), 600_000, 200),
    (relate(0, Merging::ByInput(64)), 1_000_000, 200),
];

const fn relate(quota: usize, merging: Merging) -> Method {
    Method::Relate(Precision { quota, merging, is_bold: false })
}

/// The effort spent on looking for shorter runs than those found.
const SHORTENING_EFFORT: u64 = 1_500;

/// Answers every monotone question, and as many others as the methods can.
pub fn decide(answers: &mut Answers) -> Result<(), Flaw> {
    let all: Vec<QuestionId> = answers.questions.ids().collect();
    exclude_goals_without_rules(answers, &all)?;
    let (monotone, others) = split_by_monotonicity(answers, answers.open(&all))?;
    // The cheap methods go first, so that a hard monotone question does not starve them.
    let (cheap, costly) = SCHEDULE.split_at(3);
    try_methods(answers, &others, cheap)?;
    caps::decide(answers, &monotone, Fit::Exact)?;
    exact::decide(answers, &others, Turn::Early)?;
    try_methods(answers, &others, costly)?;
    exact::decide(answers, &others, Turn::Last)?;
    let samples = samples(answers, &Interval::ALL, 1);
    attempt(answers.budget, SHORTENING_EFFORT, || tabulate::shorten(answers, &all, &samples))
}

fn exclude_goals_without_rules(
    answers: &mut Answers,
    questions: &[QuestionId],
) -> Result<(), Flaw> {
    let goal = |&id: &QuestionId| answers.questions[id].goal;
    let empty: Vec<QuestionId> =
        questions.iter().copied().filter(|id| answers.gvas.rules_of(goal(id)).is_empty()).collect();
    if empty.is_empty() {
        return Ok(());
    }
    let mut nonterminals: Vec<_> = empty.iter().map(goal).collect();
    nonterminals.sort_unstable();
    nonterminals.dedup();
    let blocked = Staircases(vec![Bound { at_most: Staircase::default(), nonterminals }]);
    let invariant = answers.add_invariant(Invariant::Staircases(blocked))?;
    empty.into_iter().try_for_each(|id| answers.accept(id, Answer::Unreachable(invariant)))
}

/// The questions whose goal derives monotone terminals only, and the others.
fn split_by_monotonicity(
    answers: &Answers,
    questions: Vec<QuestionId>,
) -> Result<(Vec<QuestionId>, Vec<QuestionId>), Stop> {
    let gvas = answers.gvas;
    if gvas.domain == Domain::Integers {
        return Ok((Vec::new(), questions));
    }
    if gvas.actions().all(|action| action.is_monotone(gvas.domain)) {
        return Ok((questions, Vec::new()));
    }
    let goal = |&id: &QuestionId| answers.questions[id].goal;
    let components = Components::new(gvas, questions.iter().map(goal), answers.budget)?;
    let not_monotone = components.not_monotone();
    Ok(questions.iter().partition(|id| !not_monotone[components.of(goal(id))]))
}

/// The methods work on all questions with one start at once.
fn try_methods(
    answers: &mut Answers,
    questions: &[QuestionId],
    schedule: &[(Method, u64, u64)],
) -> Result<(), Flaw> {
    by_start(answers, questions).values().try_for_each(|group| try_group(answers, group, schedule))
}

fn try_group(
    answers: &mut Answers,
    questions: &[QuestionId],
    schedule: &[(Method, u64, u64)],
) -> Result<(), Flaw> {
    let gvas = answers.gvas;
    for &(method, effort, share) in schedule {
        let open = answers.open(questions);
        let Some(&first) = open.first() else { break };
        let starts = answers.questions[first].start.values(gvas.domain);
        attempt(answers.budget, effort + share * gvas.rule_count() as u64, || match method {
            Method::Tabulate(margin) => {
                tabulate::decide(answers, &open, &samples(answers, &starts, margin))
            }
            Method::Relax if gvas.domain == Domain::Naturals => {
                caps::decide(answers, &open, Fit::Relaxed)
            }
            Method::Relax => Ok(()),
            Method::Relate(precision) => saturate::decide(answers, &open, &starts, precision),
        })?;
    }
    Ok(())
}

/// Values worth trying for `*`, smallest first.
fn samples(answers: &Answers, starts: &Interval, margin: i64) -> Vec<Int> {
    let mut samples = landmarks(answers.gvas, starts, margin);
    samples.retain(|sample| answers.gvas.domain.values().contains(sample));
    samples.sort_by_key(Int::abs);
    samples
}

/// Runs a method until its effort is spent. What it has answered by then stays answered.
pub fn attempt(
    budget: &Budget,
    effort: u64,
    method: impl FnOnce() -> Result<(), Flaw>,
) -> Result<(), Flaw> {
    let outcome = budget.attempt(effort, || match method() {
        Err(Flaw::Stopped(stop)) => Err(stop),
        outcome => Ok(outcome),
    });
    outcome?.unwrap_or(Ok(()))
}
