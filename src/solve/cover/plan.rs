//! What one pass computes, and how precisely.

use std::cell::OnceCell;

use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::solve::structure::components::{ComponentId, Components};
use crate::solve::structure::ratio::Ratios;

/// How to read a value at or above the cap, where the summary has no finite description.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CapReading {
    /// As infinite. The result is an inductive upper bound.
    Bound,
    /// As the cap. Every value of the result has a run.
    Runs,
    /// As the cap, but infinite where the paper's lemma says so. No runs can be rebuilt.
    Values,
}

/// Which summaries the cap applies to. It always does to recursive ones of infinite ratio.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Capping {
    /// No others. Then every summary of finite ratio is exact, on all inputs.
    Steep,
    /// Also those of which a single period rises above the cap.
    LongPeriods,
}

/// The inputs `from..end`.
#[derive(Clone, Default, PartialEq)]
pub struct Window {
    pub from: Int,
    pub end: Option<Int>,
}

/// How roughly to estimate the summaries, where they are too costly to compute.
#[derive(Clone, Copy)]
pub struct Estimate {
    /// The significant binary digits of slopes and steps.
    pub digits: u32,
    /// Probes are worth their full effort only where the callees are exact, so that gets it too.
    pub is_for_probes: bool,
}

pub struct PassPlan<'a> {
    pub components: &'a Components<'a>,
    /// Computed when the first component needs its ratio.
    pub ratios: OnceCell<Ratios<'a>>,
    pub cap: Int,
    pub capping: Capping,
    /// `None` for the summaries themselves.
    pub estimate: Option<Estimate>,
    /// By how much the efforts have grown.
    pub scale: u64,
}

impl<'a> PassPlan<'a> {
    /// A plan for the summaries themselves.
    pub fn new(components: &'a Components<'a>, cap: &Int, capping: Capping, scale: u64) -> Self {
        PassPlan {
            components,
            ratios: OnceCell::new(),
            cap: cap.clone(),
            capping,
            estimate: None,
            scale,
        }
    }

    /// Whether a component is solved on the start values alone.
    pub fn sees_only_starts(&self, component: ComponentId) -> bool {
        self.capping != Capping::Steep && self.components.is_entry(component)
    }

    pub fn ratios(&self, budget: &Budget) -> Result<&Ratios<'a>, Stop> {
        if let Some(ratios) = self.ratios.get() {
            return Ok(ratios);
        }
        let components = self.components;
        let wanted = components.ids().filter(|&it| !self.sees_only_starts(it));
        // This serves all components, so it is not charged to the one that asks first.
        let ratios = budget.apart(|| Ratios::new(components, wanted, budget))?;
        Ok(self.ratios.get_or_init(|| ratios))
    }
}
