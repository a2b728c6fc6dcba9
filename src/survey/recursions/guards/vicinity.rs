//! The functions in and near a recursion, in which its guards are looked for.

use crate::base::graph::Set;
use crate::c::analysis::Analysis;
use crate::c::analysis::direct::Link;
use crate::c::analysis::uses::Given;
use crate::c::program::{FunctionId, VariableId};
use crate::c::question::Counter;
use crate::survey::Project;
use crate::survey::counters::own_steps;
use crate::survey::recursions::tangle::Tangle;

/// A guard's test and its step lie at most so many calls away from the recursion.
pub(super) const MOST_HELPERS: usize = 3;

pub(super) struct Vicinity<'v> {
    pub project: &'v Project,
    /// The analysis of the whole program.
    pub analysis: &'v Analysis,
    /// A view of the functions in `near` alone, which is quicker to ask.
    pub local: Analysis,
    pub tangle: &'v Tangle<'v>,
    /// The members, and the helpers that they call.
    pub near: Set<FunctionId>,
}

impl<'v> Vicinity<'v> {
    pub fn new(project: &'v Project, tangle: &'v Tangle) -> Vicinity<'v> {
        let analysis = &project.analysis;
        let near = near(analysis, tangle.members.iter().copied(), tangle);
        Vicinity { project, analysis, local: analysis.within(near.clone()), tangle, near }
    }

    pub fn is_member(&self, function: FunctionId) -> bool {
        self.tangle.members.contains(&function)
    }

    /// Whether a function is a member or a small helper.
    pub fn is_close(&self, function: FunctionId) -> bool {
        self.is_member(function)
            || self.near.contains(&function) && self.analysis.is_small(function)
    }

    /// Whether a variable belongs to a member or a helper.
    pub fn owns(&self, cell: VariableId) -> bool {
        self.analysis.program.variables[cell].function().is_some_and(|it| self.near.contains(&it))
    }

    /// Each step of a variable that a caller takes before a call, with each that it takes after it.
    pub fn steps_around(
        &self,
        link: &Link,
        cell: VariableId,
    ) -> impl Iterator<Item = (Given, Given)> {
        let (caller, call) = (Some(link.caller), link.span);
        let steps = self.analysis.uses.transfers(cell).iter().filter(move |it| match it.given {
            Given::Copy(source, _) | Given::Moved(source, _) => {
                it.function == caller && source == cell
            }
            _ => false,
        });
        steps.clone().filter(move |it| it.span < call).flat_map(move |first| {
            steps.clone().filter(move |it| it.span > call).map(|last| (first.given, last.given))
        })
    }

    /// The amounts by which some functions step a counter that lives outside the frames.
    pub fn steps_in(
        &self,
        counter: &Counter,
        functions: impl IntoIterator<Item = FunctionId>,
    ) -> Vec<i128> {
        let Some(family) = &counter.family else { return Vec::new() };
        let stores = self.local.stores(family);
        let setters = stores.setters(&self.local);
        let steps = functions
            .into_iter()
            .filter(|it| setters.contains(it))
            .flat_map(|it| own_steps(&self.local, &stores, it));
        steps.map(|(by, _)| by).collect()
    }
}

/// Some functions, and the helpers that they call.
pub fn near(
    analysis: &Analysis,
    members: impl IntoIterator<Item = FunctionId>,
    tangle: &Tangle,
) -> Set<FunctionId> {
    let mut near: Set<FunctionId> = members.into_iter().collect();
    let mut done = 0;
    for _ in 0..MOST_HELPERS {
        for index in std::mem::replace(&mut done, near.len())..near.len() {
            let callees =
                analysis.calls.from(near[index]).filter(|it| !it.is_guess).map(|it| it.callee);
            let is_helper = |it: &FunctionId| {
                !tangle.members.contains(it)
                    && (!analysis.calls.recursive.contains(it) || analysis.is_small(*it))
            };
            near.extend(callees.filter(is_helper));
        }
    }
    near
}
