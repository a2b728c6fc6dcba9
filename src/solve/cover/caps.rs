//! Raises the cap and the effort until a real run and an inductive bound agree on every question.

pub use super::pass::Fit;
use super::pass::Passes;
use super::plan::{Capping, Estimate};
use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::evidence::answers::{Answer, Answers, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::model::gvas::Gvas;
use crate::solve::effort::{DIGITS, DIGITS_FOR_PROBES, MONOTONE_GROWTH};

/// In a large grammar gains can double many times before a pump shows, and meeting the cap would
/// cost a second solution.
const LARGE_GRAMMAR: usize = 5000;
const LEAST_CAP_IF_LARGE: i64 = 1 << 40;

/// The first cap is this many times the greatest constant.
const HEADROOM: i64 = 64;

/// Well above every constant, yet a machine word where they are small.
pub fn cap_above(gvas: &Gvas, value: Int) -> Int {
    let value =
        value.max(if gvas.rule_count() > LARGE_GRAMMAR { LEAST_CAP_IF_LARGE } else { 0 }.into());
    let steps = gvas.actions().filter_map(|action| action.relaxed());
    (steps.map(|step| step.guard + step.shift.abs()).fold(value, Int::max) + 16) * HEADROOM
}

/// Answers questions on a grammar over the naturals.
pub fn decide(answers: &mut Answers, questions: &[QuestionId], fit: Fit) -> Result<(), Flaw> {
    // A second pass over a large grammar costs more than any one small component.
    let scale = if answers.gvas.rule_count() > LARGE_GRAMMAR { MONOTONE_GROWTH } else { 1 };
    let mut passes = Passes::new(answers, questions, fit, scale);
    let outcome = make_rounds(&mut passes);
    // At a limit, a run is an answer even if its start is not known to be the least.
    if let Err(Flaw::Stopped(Stop::Limit(_))) = outcome {
        for id in passes.answers.open(questions) {
            if let Some((start, run)) = passes.candidates.remove(&id) {
                passes.answers.accept(id, Answer::Reachable { start, run, least: None })?;
            }
        }
    }
    outcome
}

fn make_rounds(passes: &mut Passes) -> Result<(), Flaw> {
    let mut cap = cap_above(passes.answers.gvas, passes.start_window()?.end.unwrap_or_default());
    let (mut full_cap, mut digits) = (cap.clone(), DIGITS.into_iter());
    // This is a third above the greatest constant.
    let low_cap = cap.div_floor(&(HEADROOM * 3 / 4).into());
    while !passes.open.is_empty() {
        let mut was_cut_short = passes.exact_pass(Capping::LongPeriods, &mut cap)?;
        match digits.next() {
            _ if passes.open.is_empty() => {}
            Some(digits) if was_cut_short && passes.fit == Fit::Exact => {
                for &digits in digits {
                    passes.estimate(Estimate { digits, is_for_probes: false }, &cap)?;
                }
                // A steep summary may be plain at the values that matter, and costly only above them.
                if !passes.open.is_empty() {
                    passes.exact_pass(Capping::LongPeriods, &mut low_cap.clone())?;
                }
                passes
                    .estimate(Estimate { digits: DIGITS_FOR_PROBES, is_for_probes: true }, &cap)?;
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
