//! Raises the cap and the effort until a real run and an inductive bound agree on every question.

pub use super::pass::Fit;
use super::pass::Passes;
use super::plan::{Capping, Window};
use crate::base::budget::Stop;
use crate::base::int::Int;
use crate::evidence::answers::{Answer, Answers, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::model::gvas::Gvas;

/// A component that takes more effort than this waits until the easier questions are answered.
const FIRST_EFFORT: u64 = 6_250;
const EFFORT_GROWTH: u64 = 16;

/// The digits of the estimates that are made each time before the effort grows.
const DIGITS: [&[u32]; 3] = [&[2], &[4, 6], &[8, 10]];

/// After so many rounds, each also has a full pass.
const ROUNDS_OF_SHORT_CUTS: usize = 3;

/// In a large grammar gains can double many times before a pump shows, and meeting the cap would
/// cost a second solution.
const LARGE_GRAMMAR: usize = 5000;
const LEAST_CAP_IF_LARGE: i64 = 1 << 40;

/// Well above every constant, yet a machine word where they are small.
pub fn cap_above(gvas: &Gvas, value: Int) -> Int {
    let value =
        value.max(if gvas.rule_count() > LARGE_GRAMMAR { LEAST_CAP_IF_LARGE } else { 0 }.into());
    let steps = gvas.actions().filter_map(|action| action.relaxed());
    (steps.map(|step| step.guard + step.shift.abs()).fold(value, Int::max) + 16) * 64
}

/// Answers questions on a grammar over the naturals.
pub fn decide(answers: &mut Answers, questions: &[QuestionId], fit: Fit) -> Result<(), Flaw> {
    let is_large = answers.gvas.rule_count() > LARGE_GRAMMAR;
    // A second pass over a large grammar costs more than any one small component.
    let effort = if is_large { FIRST_EFFORT * EFFORT_GROWTH } else { FIRST_EFFORT };
    let mut passes = Passes::new(answers, questions, fit, effort);
    let outcome = make_passes(&mut passes, is_large);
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

fn make_passes(passes: &mut Passes, is_large: bool) -> Result<(), Flaw> {
    let highest = |starts: &Window| starts.end.clone().unwrap_or_default();
    let Some(starts) = passes.start_window()? else { return Ok(()) };
    let mut cap = cap_above(passes.answers.gvas, highest(&starts));
    let (mut full_cap, mut digits) = (cap.clone(), DIGITS.into_iter());
    for round in 0.. {
        let Some(starts) = passes.start_window()? else { break };
        let shortfall = passes.exact_pass(Capping::LongPeriods, &cap, starts)?;
        // A large grammar is often cut short on purpose at first, as soon as it pumps.
        if shortfall.was_cut_short && !(is_large && passes.is_first) {
            let digits = digits.next().unwrap_or_default();
            for &digits in digits {
                passes.estimate(digits, &cap)?;
            }
            if let (Some(&digits), Fit::Exact, false) =
                (digits.last(), passes.fit, passes.open.is_empty())
            {
                let (budget, questions) = (passes.answers.budget, passes.open.len());
                let what = format_args!("single starts on {questions} questions");
                budget.logged(what, || passes.probe_starts(digits, &cap))?;
            }
        }
        // Where periods may be what makes it slow, try without them before spending more effort.
        if shortfall.was_cut_short && shortfall.has_periods {
            if let Some(starts) = passes.start_window()? {
                passes.exact_pass(Capping::AllPeriods, &((highest(&starts) + 16) * 4), starts)?;
            }
            if let Some(starts) = passes.start_window()? {
                passes.exact_pass(Capping::AllPeriods, &cap, starts)?;
            }
        }
        let mut was_cut_short = shortfall.was_cut_short;
        if shortfall.was_too_coarse {
            cap = &cap * &cap;
        }
        if round >= ROUNDS_OF_SHORT_CUTS
            && let Some(starts) = passes.start_window()?
        {
            let shortfall = passes.exact_pass(Capping::Steep, &full_cap, starts)?;
            was_cut_short |= shortfall.was_cut_short;
            if shortfall.was_too_coarse {
                full_cap = &full_cap * &full_cap;
            }
        }
        if was_cut_short {
            (passes.effort, passes.is_first) = (passes.effort.saturating_mul(EFFORT_GROWTH), false);
        }
    }
    Ok(())
}
