//! Words a fault: where the count changes, the return that is wrong, and one that is right.

use super::Auditor;
use super::owners::{Resource, Tally};
use crate::c::program::FunctionId;
use crate::model::source::Span;
use crate::show::explain::bounds::SpanRemark;
use crate::show::explain::findings::Finding;
use crate::show::explain::steps::StepKind;
use crate::show::explain::trace::Entry;
use crate::survey::examiner::Answer;

/// The remarks at the three places of a fault.
struct Wording {
    change: String,
    bad_return: &'static str,
    good_return: &'static str,
}

impl Wording {
    fn new(resource: Resource, name: &str, is_up: bool) -> Wording {
        match (resource, is_up) {
            (Resource::Lock, true) => Wording {
                change: format!("`{name}` is taken here"),
                bad_return: "this return keeps it",
                good_return: "this return does not",
            },
            (Resource::Lock, false) => Wording {
                change: format!("`{name}` is released here"),
                bad_return: "this return has released it more often than taken",
                good_return: "this return has not",
            },
            (Resource::Pair(_), true) => Wording {
                change: format!("this call of `{name}` is not undone"),
                bad_return: "on the way to this return",
                good_return: "but on the way to this one",
            },
            (Resource::Pair(_), false) => Wording {
                change: format!("this undoes `{name}` once too often"),
                bad_return: "on the way to this return",
                good_return: "but not on the way to this one",
            },
        }
    }
}

/// The entries of a run in the function that is judged, the last first.
fn own_entries(answer: &Answer) -> impl Iterator<Item = &Entry> {
    let depth = answer.trace().last().map_or(0, |entry| entry.depth);
    answer.trace().iter().rev().filter(move |entry| entry.depth == depth)
}

/// Where a run last changes the count in a direction.
fn place_of_change(answer: &Answer, is_up: bool) -> Option<Span> {
    let is_change = |it: &&Entry| it.before != it.after && (it.before < it.after) == is_up;
    Some(own_entries(answer).find(is_change)?.step()?.span)
}

impl Auditor<'_> {
    /// The `return` by which a run leaves a function, or else the function's closing brace.
    fn place_of_return(&self, function: FunctionId, answer: &Answer) -> Span {
        let mut steps = own_entries(answer).filter_map(|it| it.step());
        if let Some(last) = steps.find(|it| !matches!(it.kind, StepKind::Reach | StepKind::Check))
            && last.kind == StepKind::Jump
            && !last.text.starts_with("goto")
            && !last.text.starts_with("break")
        {
            return last.span;
        }
        self.examiner.project.places.span(self.analysis.program.functions[function].end)
    }

    /// The finding for a `bad` run that leaves the count up or down, beside a `good` one that does
    /// otherwise.
    pub(super) fn fault(
        &self,
        function: FunctionId,
        tally: &Tally,
        is_up: bool,
        bad: &Answer,
        good: Option<&Answer>,
    ) -> Finding {
        let name = self.name(function, tally);
        let Wording { change, bad_return, good_return } =
            Wording::new(tally.resource, &name, is_up);
        let mut remarks = Vec::new();
        if let Some(span) = place_of_change(bad, is_up) {
            remarks.push(SpanRemark { span, text: change });
        }
        let returned = self.place_of_return(function, bad);
        match good.map(|it| self.place_of_return(function, it)) {
            Some(span) if span == returned => {
                remarks.push(SpanRemark { span, text: format!("{bad_return} on some paths only") })
            }
            Some(span) => {
                remarks.push(SpanRemark { span: returned, text: bad_return.into() });
                remarks.push(SpanRemark { span, text: good_return.into() });
            }
            None => remarks.push(SpanRemark { span: returned, text: bad_return.into() }),
        }
        Finding {
            remarks,
            // The model may have given it a suffix.
            variable: Some(name),
            rests_on_guesses: bad.finding.rests_on_guesses
                || bad.model.is_lean
                || !self.analysis.starts_runs(function),
            ..bad.finding.clone()
        }
    }
}
