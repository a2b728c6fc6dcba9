//! What a terminal does.

use super::effect::{Change, Domain, MonotoneStep, RunEffect};
use crate::base::class::ResidueClass;
use crate::base::int::Int;
use crate::base::interval::Interval;

/// What a terminal does. To its rule, the rule's input is the saved copy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum GvasAction {
    Exact(RunEffect),
    /// `x = *`: any value of the domain.
    Choose,
    /// Tests a remainder against a range too wide to be listed.
    Remainder(Box<Remainder>),
    /// Begins a frame that reads its input. It changes nothing.
    Save,
    /// Tests the rule's input.
    Recall(RunEffect),
    /// Tests the value minus the rule's input.
    Compare(Interval),
    /// Goes back to the rule's input.
    Restore,
    /// Leaves a frame pending for the rest of the run. It changes nothing.
    Descend,
    /// Needs this many pending frames. No `Descend` follows it.
    Height(Int),
}

/// A number lies among `values`, and modulo `modulus` among `residues`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Remainder {
    /// Whether the number is the rule's input, rather than the value.
    pub is_of_input: bool,
    pub values: Interval,
    pub modulus: Int,
    pub residues: Interval,
}

impl Remainder {
    /// The test for one of its residues.
    pub fn with_residue(&self, residue: &Int) -> RunEffect {
        let class = Some(Box::new(ResidueClass::of(residue, &self.modulus)));
        RunEffect { class, ..RunEffect::test(self.values.clone()) }
    }
}

impl GvasAction {
    pub const NONE: GvasAction = GvasAction::Exact(RunEffect::NONE);

    /// Whether it is a step of a vector addition system over `domain`.
    pub fn is_monotone(&self, domain: Domain) -> bool {
        match self {
            GvasAction::Exact(RunEffect { inputs, class: None, change: Change::Shift(_) }) => {
                match domain {
                    Domain::Naturals => inputs.high.is_none(),
                    Domain::Integers => *self == GvasAction::NONE,
                }
            }
            GvasAction::Save | GvasAction::Descend => true,
            _ => false,
        }
    }

    /// Whether it is a relation between the values before and after it, with convex guards.
    pub fn is_plain(&self) -> bool {
        use GvasAction::{Choose, Descend, Exact, Save};
        matches!(self, Exact(RunEffect { class: None, .. }) | Choose | Save | Descend)
    }

    /// Whether it looks at the rule's input.
    pub fn reads_input(&self) -> bool {
        match self {
            GvasAction::Remainder(test) => test.is_of_input,
            other => matches!(
                other,
                GvasAction::Recall(_) | GvasAction::Compare(_) | GvasAction::Restore
            ),
        }
    }

    /// A monotone step that, on naturals, yields at least as much; `None` if there is no bound.
    ///
    /// Other tests than lower bounds are dropped, and `x = k` is read as `x += k`. Monotone actions
    /// are unchanged.
    pub fn relaxed(&self) -> Option<MonotoneStep> {
        match self {
            GvasAction::Exact(RunEffect { inputs, change, .. }) => {
                let (Change::Shift(shift) | Change::Set(shift)) = change;
                let guard = inputs.low.clone().unwrap_or_default().max(Int::ZERO);
                Some(MonotoneStep { guard, shift: shift.clone() })
            }
            GvasAction::Choose | GvasAction::Restore => None,
            _ => Some(MonotoneStep::default()),
        }
    }

    /// The value after it, in a rule with this input; `None` if it blocks. It must not be `Choose`.
    /// The stack's height is not tested.
    pub fn apply(&self, input: &Int, value: &Int) -> Option<Int> {
        let passes = match self {
            GvasAction::Exact(effect) => return effect.apply(value),
            GvasAction::Restore => return Some(input.clone()),
            GvasAction::Remainder(test) => {
                let number = if test.is_of_input { input } else { value };
                test.values.contains(number)
                    && test.residues.contains(&number.modulo(&test.modulus))
            }
            GvasAction::Recall(test) => test.allows(input),
            GvasAction::Compare(changes) => changes.contains(&(value - input)),
            GvasAction::Choose | GvasAction::Save | GvasAction::Descend | GvasAction::Height(_) => {
                true
            }
        };
        passes.then(|| value.clone())
    }

    /// The choices among which a run records one: the new value, the residue, or the amount that
    /// going back adds. With its choice, each terminal has a plain effect.
    pub fn choices(&self, domain: Domain) -> Option<Interval> {
        match self {
            GvasAction::Choose => Some(domain.values()),
            GvasAction::Remainder(test) => Some(test.residues.clone()),
            GvasAction::Restore => Some(Interval::ALL),
            _ => None,
        }
    }

    /// The choice with which it leads from `before` to `after`, in a rule with this input.
    pub fn choice(&self, input: &Int, before: &Int, after: &Int) -> Option<Int> {
        match self {
            GvasAction::Choose => Some(after.clone()),
            GvasAction::Remainder(test) if test.is_of_input => Some(input.modulo(&test.modulus)),
            GvasAction::Remainder(test) => Some(before.modulo(&test.modulus)),
            GvasAction::Restore => Some(after - before),
            _ => None,
        }
    }

    /// What it does to the value alone, given its choice.
    pub fn effect(&self, choice: Option<&Int>) -> RunEffect {
        match (self, choice) {
            (GvasAction::Exact(effect), _) => effect.clone(),
            (GvasAction::Choose, Some(value)) => RunEffect::set(value.clone()),
            (GvasAction::Remainder(test), Some(residue)) if !test.is_of_input => {
                test.with_residue(residue)
            }
            (GvasAction::Restore, Some(amount)) => Domain::Integers.add(amount.clone()),
            _ => RunEffect::NONE,
        }
    }
}
