//! Raises the cap and the effort until a real run and an inductive bound agree on every question.

pub use super::pass::Fit;
use super::pass::Passes;
use super::plan::{Capping, Estimate};
use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::evidence::answers::{AnswerSheet, GvasAnswer, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::model::gvas::Gvas;
use crate::solve::effort::{DIGITS, DIGITS_FOR_PROBES, MONOTONE_GROWTH};

/// The first cap is this many times the greatest constant.
const HEADROOM: i64 = 64;

/// Well above every constant, yet a machine word where they are small.
pub fn cap_above(gvas: &Gvas, value: Int) -> Int {
    let steps = gvas.actions().filter_map(|action| action.relaxed());
    (steps.map(|step| step.guard + step.shift.abs()).fold(value, Int::max) + 16) * HEADROOM
}

/// Answers questions on a grammar over the naturals.
pub fn decide(answers: &mut AnswerSheet, questions: &[QuestionId], fit: Fit) -> Result<(), Flaw> {
    let mut passes = Passes::new(answers, questions, fit);
    let outcome = make_rounds(&mut passes);
    // At a limit, a run is an answer even if its start is not known to be the least.
    if let Err(Flaw::Stopped(Stop::Limit(_))) = outcome {
        for id in passes.answers.open(questions) {
            if let Some((start, run)) = passes.candidates.remove(&id) {
                passes.answers.accept(id, GvasAnswer::Reachable { start, run, least: None })?;
            }
        }
    }
    outcome
}

/// Each round begins with an exact pass. In the first rounds, estimates follow if it was cut short.
/// In all later ones a full pass follows, which makes sure of the end.
fn make_rounds(passes: &mut Passes) -> Result<(), Flaw> {
    let mut cap = cap_above(passes.answers.gvas, passes.start_window()?.end.unwrap_or_default());
    let (mut full_cap, mut digits_by_round) = (cap.clone(), DIGITS.into_iter());
    while !passes.open.is_empty() {
        let mut was_cut_short = passes.exact_pass(Capping::LongPeriods, &mut cap)?;
        if passes.open.is_empty() {
            break;
        }
        match digits_by_round.next() {
            Some(digits) if was_cut_short && passes.fit == Fit::Exact => {
                let alone = digits.iter().map(|&digits| Estimate { digits, is_for_probes: false });
                let probed = Estimate { digits: DIGITS_FOR_PROBES, is_for_probes: true };
                alone.chain([probed]).try_for_each(|estimate| passes.estimate(estimate, &cap))?;
            }
            Some(_) => {}
            None => was_cut_short |= passes.exact_pass(Capping::Steep, &mut full_cap)?,
        }
        if was_cut_short {
            passes.scale = passes.scale.saturating_mul(MONOTONE_GROWTH);
        }
    }
    Ok(())
}
