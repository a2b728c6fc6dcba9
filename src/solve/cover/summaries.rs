//! The summaries themselves, for those who want to see them.

use super::build::StairsBuilder;
use super::caps::cap_above;
use super::plan::{CapReading, Capping, PassPlan, Window};
use super::solution::PassSolution;
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::evidence::geometry::chain::Chain;
use crate::evidence::geometry::excess::{first_excess, last_excess};
use crate::evidence::geometry::staircase::{Rhythm, Staircase};
use crate::model::gvas::NonterminalId;
use crate::solve::structure::components::Components;

/// A summary from both sides. For a finite ratio the two are equal.
pub struct Enclosure {
    pub lower: Staircase,
    pub upper: Staircase,
}

impl Enclosure {
    /// The summary, if both sides agree, with its final pattern begun as early as it can be.
    pub fn exact(&self, budget: &Budget) -> Result<Option<Staircase>, Stop> {
        let (stairs, whole) = (&self.upper, Chain::of(&self.upper));
        if first_excess(&whole, &self.lower, &Int::ZERO, &None, budget)?.is_some() {
            return Ok(None);
        }
        let (Some(tail), Some(first), Some(last)) =
            (stairs.tail(), stairs.segments.first(), stairs.segments.last())
        else {
            return Ok(Some(stairs.clone()));
        };
        let rhythm = Rhythm::endless(tail.period.clone(), &tail.period + &tail.lift);
        let (earlier, later) = (rhythm.as_before(stairs), rhythm.as_after(stairs));
        let too_high =
            last_excess(&earlier, stairs, &first.from, &(&last.from + &rhythm.period), budget)?;
        let too_low = last_excess(&later, stairs, &first.from, &last.from, budget)?;
        let irregular = too_high.map(|input| input - &rhythm.period).max(too_low);
        let from = irregular.map_or(first.from.clone(), |input| input + 1);
        let mut builder = StairsBuilder::default();
        builder.trace(&whole, &first.from, &Some(from.clone()), budget)?;
        let block = StairsBuilder::block(&whole, &from, &rhythm.period, budget)?;
        builder.repeat(block, &rhythm, &from, &Int::ZERO);
        Ok(Some(builder.finish(None)))
    }
}

/// Encloses the summaries of `wanted`, with a cap well above `size`.
pub fn enclose(
    components: &Components,
    wanted: &[NonterminalId],
    size: Int,
    budget: &Budget,
) -> Result<Vec<Enclosure>, Stop> {
    let cap = cap_above(components.gvas, size);
    let plan = PassPlan::new(components, &cap, Capping::Steep, u64::MAX);
    let upper = PassSolution::new(&plan, CapReading::Bound, Window::default(), budget)?;
    let lower = upper.read_as(CapReading::Values)?;
    let enclosure = |&nonterminal: &NonterminalId| Enclosure {
        lower: lower.as_ref().unwrap_or(&upper).history.current(nonterminal).clone(),
        upper: upper.history.current(nonterminal).clone(),
    };
    Ok(wanted.iter().map(enclosure).collect())
}
