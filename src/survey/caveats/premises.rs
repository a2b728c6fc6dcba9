//! Words what one model takes for granted.

use super::{Notes, number};
use crate::c::program::range::ValueRange;
use crate::c::question::Counter;
use crate::c::sketch::Premise;
use crate::survey::Project;

fn counts_from_zero(counter: &Counter) -> bool {
    counter.counts_up && counter.usual.is_some_and(|it| it.least == 0)
}

impl Notes {
    /// Notes where a counter is taken to start.
    fn add_first(&mut self, project: &Project, counter: &Counter) {
        let name = &counter.name;
        if let Some(start) = counter.start {
            self.assume(format!("`{name}` starts at {}", number(start)));
        } else if counts_from_zero(counter) {
            self.from_zero.insert(name.clone());
        } else if let Some(ValueRange { least, .. }) =
            counter.usual.filter(|_| counter.family.is_none())
        {
            self.assume(format!("`{name}` is not below {} where a caller gives it", number(least)));
        } else if counter.family.is_none() && project.request.counter.is_none() {
            self.from_zero.insert(name.clone());
        } else if let Some(first) = &counter.first {
            let values = first.iter().map(|&it| number(it)).collect::<Vec<_>>().join(" or ");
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
        if counts_from_zero(counter) {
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
        counter: Option<&Counter>,
        premise: &Premise,
    ) {
        let program = &project.analysis.program;
        match (premise, counter) {
            (Premise::First, Some(counter)) => self.add_first(project, counter),
            (Premise::Usual, Some(counter)) => self.add_usual(counter),
            (Premise::Limit, Some(Counter { limit: Some(limit), .. })) => {
                let name = program.full_name(limit.cells[0]);
                let (least, greatest) = (number(limit.range.least), number(limit.range.greatest));
                self.assume(format!("the limit `{name}` is between {least} and {greatest}"));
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
