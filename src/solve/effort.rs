//! How much work each method may take, in steps of the budget.

/// What a probe from one start may take, in times the effort of a component.
pub const PROBE: u64 = 64;
