//! Words what one model takes for granted.

use super::{Notes, number};
use crate::c::program::VariableId;
use crate::c::program::range::ValueRange;
use crate::c::question::{Counter, Opening, Question};
use crate::c::sketch::Premise;
use crate::survey::Project;

impl Notes {
    /// Notes where a counter is taken to start.
    fn add_first(&mut self, counter: &Counter, opening: Opening) {
        let (name, least) =
            (&counter.name, counter.usual.map(|it| it.least).filter(|_| counter.counts_up));
        if let Some(start) = counter.start {
            return self.assume(format!("`{name}` starts at {}", number(start)));
        }
        // Such a model covers each value from the least on.
        if opening == Opening::Anytime {
            match least.unwrap_or(0) {
                0 => _ = self.from_zero.insert(name.clone()),
                least => self.assume(format!(
                    "`{name}` is not below {} where a caller gives it",
                    number(least)
                )),
            }
        } else if let Some(first) = counter.first.clone().or(least.map(|it| vec![it])) {
            let values = first.into_iter().map(number).collect::<Vec<_>>().join(" or ");
            let place = match counter.family {
                Some(_) => "the files do not initialise it",
                None => "an entry's argument gives it",
            };
            self.assume(format!("`{name}` starts at {values} where {place}"));
        }
    }

    /// Notes the range that each instance of a counter is taken to keep to.
    fn add_usual(&mut self, counter: &Counter) {
        let name = &counter.name;
        if counter.counts_up && counter.usual.is_some_and(|it| it.least == 0) {
            self.from_zero.insert(name.clone());
        } else if let Some(ValueRange { least, greatest }) = counter.usual {
            let (side, end) =
                if counter.counts_up { ("below", least) } else { ("above", greatest) };
            let end = number(end);
            self.assume(format!("`{name}` is not {side} {end} where it comes from elsewhere"));
        }
    }

    pub(super) fn add_premise(
        &mut self,
        project: &Project,
        question: &Question,
        premise: &Premise,
    ) {
        let program = &project.analysis.program;
        match (premise, &question.counter) {
            (Premise::First, Some(counter)) => self.add_first(counter, question.opening),
            (Premise::Usual, Some(counter)) => self.add_usual(counter),
            (Premise::Limit, Some(Counter { limit: Some(limit), .. })) => {
                // The others are copies of these.
                let is_given = |&it: &VariableId| {
                    project.analysis.unchanged_parameter(it).is_some()
                        && program.variables[it]
                            .function()
                            .is_some_and(|it| project.analysis.starts_runs(it))
                };
                let is_own = |it: &&VariableId| {
                    **it == limit.cells[0] || program.variables[**it].is_shared() || is_given(it)
                };
                let (least, greatest) = (number(limit.range.least), number(limit.range.greatest));
                for name in limit.cells.iter().filter(is_own).map(|&it| program.full_name(it)) {
                    self.assume(format!("the limit `{name}` is between {least} and {greatest}"));
                }
            }
            (Premise::OneInstance, Some(Counter { name, .. })) => {
                self.assume(format!("each call of an entry gets the same instance of `{name}`"));
            }
            (Premise::First | Premise::Usual | Premise::Limit | Premise::OneInstance, _) => {}
            (Premise::Allocator(name), _) => _ = self.allocators.insert(name.clone()),
            (Premise::UserData, _) => self.assume(
                "code without a body hands a callback the pointers that came with the call",
            ),
            (Premise::InstanceAtHand, _) => self.assume(
                "code without a body calls back on the struct that its caller works on, or on one \
                 that is not in use",
            ),
            (Premise::Landing, _) => {
                self.assume("each `longjmp` returns to a `setjmp` in these files")
            }
        }
    }
}
