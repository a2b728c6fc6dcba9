//! The start values on which a pass has to work.

use super::plan::Window;
use super::solution::PassSolution;
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::base::interval::is_before;
use crate::model::effect::MonotoneStep;
use crate::model::gvas::{Gvas, GvasQuestion, GvasSymbol, Start};
use crate::model::productive::rules_bottom_up;

/// The start values that matter. Any one run of a goal bounds its least start from above.
pub fn start_window(
    gvas: &Gvas,
    questions: &[&GvasQuestion],
    budget: &Budget,
) -> Result<Window, Stop> {
    let mut some_run = Default::default();
    if questions.iter().any(|question| question.start == Start::Any) {
        some_run = gvas.table(None::<MonotoneStep>);
        for rule in rules_bottom_up(gvas) {
            budget.tick()?;
            // An `x = *` can leave the value as it is.
            let step = gvas.body(rule).iter().fold(MonotoneStep::default(), |run, &symbol| {
                let next = match symbol {
                    GvasSymbol::Terminal(terminal) => gvas.step(terminal),
                    GvasSymbol::Nonterminal(child) => some_run[child].as_ref(),
                };
                run.then(next.unwrap_or(&MonotoneStep::default()))
            });
            let known = &mut some_run[gvas.head(rule)];
            if is_before(&step.guard, &known.as_ref().map(|known| known.guard.clone())) {
                *known = Some(step);
            }
        }
    }
    let ranges = questions.iter().map(|question| match &question.start {
        Start::Value(value) => (value.clone(), value.clone()),
        Start::Any => (Int::ZERO, some_run[question.goal].clone().unwrap_or_default().guard),
    });
    let (from, last) = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
    Ok(Window { from, end: Some(last + 1) })
}

/// The start from which a solution allows a question's goal: the least, if any may be taken.
pub fn start_allowed(solution: &PassSolution, question: &GvasQuestion) -> Option<Int> {
    let least = solution.history.current(question.goal).need(&Int::ZERO)?;
    match &question.start {
        Start::Value(value) => (least <= *value).then(|| value.clone()),
        Start::Any => Some(least),
    }
}
