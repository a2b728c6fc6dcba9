//! What a terminal does.

use super::effect::{Change, Domain, Effect, Step};
use crate::base::class::ResidueClass;
use crate::base::int::Int;
use crate::base::interval::Interval;

/// What a terminal does. To its rule, the rule's input is the saved copy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Exact(Effect),
    /// `x = *`: any value of the domain.
    Choose,
    /// Tests a remainder against a range too wide to be listed.
    Remainder(Box<Remainder>),
    /// Begins a frame that reads its input. It changes nothing.
    Save,
    /// Tests the rule's input.
    Recall(Effect),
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
    pub fn with_residue(&self, residue: &Int) -> Effect {
        let class = Some(Box::new(ResidueClass::of(residue, &self.modulus)));
        Effect { class, ..Effect::test(self.values.clone()) }
    }
}

impl Action {
    pub const NONE: Action = Action::Exact(Effect::NONE);

    /// Whether it is a step of a vector addition system over `domain`.
    pub fn is_monotone(&self, domain: Domain) -> bool {
        match self {
            Action::Exact(Effect { inputs, class: None, change: Change::Shift(_) }) => match domain
            {
                Domain::Naturals => inputs.high.is_none(),
                Domain::Integers => *self == Action::NONE,
            },
            Action::Save | Action::Descend => true,
            _ => false,
        }
    }

    /// Whether it is a relation between the values before and after it, with convex guards.
    pub fn is_plain(&self) -> bool {
        use Action::{Choose, Descend, Exact, Save};
        matches!(self, Exact(Effect { class: None, .. }) | Choose | Save | Descend)
    }

    /// Whether it looks at the rule's input.
    pub fn reads_input(&self) -> bool {
        match self {
            Action::Remainder(test) => test.is_of_input,
            other => matches!(other, Action::Recall(_) | Action::Compare(_) | Action::Restore),
        }
    }

    /// A monotone step that, on naturals, yields at least as much; `None` if there is no bound.
    ///
    /// Other tests than lower bounds are dropped, and `x = k` is read as `x += k`. Monotone actions
    /// are unchanged.
    pub fn relaxed(&self) -> Option<Step> {
        match self {
            Action::Exact(Effect { inputs, change, .. }) => {
                let (Change::Shift(shift) | Change::Set(shift)) = change;
                let guard = inputs.low.clone().unwrap_or_default().max(Int::ZERO);
                Some(Step { guard, shift: shift.clone() })
            }
            Action::Choose | Action::Restore => None,
            _ => Some(Step::default()),
        }
    }

    /// The value after it, in a rule with this input; `None` if it blocks. It must not be `Choose`.
    /// The stack's height is not tested.
    pub fn apply(&self, input: &Int, value: &Int) -> Option<Int> {
        let passes = match self {
            Action::Exact(effect) => return effect.apply(value),
            Action::Restore => return Some(input.clone()),
            Action::Remainder(test) => {
                let number = if test.is_of_input { input } else { value };
                test.values.contains(number)
                    && test.residues.contains(&number.modulo(&test.modulus))
            }
            Action::Recall(test) => test.allows(input),
            Action::Compare(changes) => changes.contains(&(value - input)),
            Action::Choose | Action::Save | Action::Descend | Action::Height(_) => true,
        };
        passes.then(|| value.clone())
    }

    /// The choices among which a run records one: the new value, the residue, or the amount that
    /// going back adds. With its choice, each terminal has a plain effect.
    pub fn choices(&self, domain: Domain) -> Option<Interval> {
        match self {
            Action::Choose => Some(domain.values()),
            Action::Remainder(test) => Some(test.residues.clone()),
            Action::Restore => Some(Interval::ALL),
            _ => None,
        }
    }

    /// The choice with which it leads from `before` to `after`, in a rule with this input.
    pub fn choice(&self, input: &Int, before: &Int, after: &Int) -> Option<Int> {
        match self {
            Action::Choose => Some(after.clone()),
            Action::Remainder(test) if test.is_of_input => Some(input.modulo(&test.modulus)),
            Action::Remainder(test) => Some(before.modulo(&test.modulus)),
            Action::Restore => Some(after - before),
            _ => None,
        }
    }

    /// What it does to the value alone, given its choice.
    pub fn effect(&self, choice: Option<&Int>) -> Effect {
        match (self, choice) {
            (Action::Exact(effect), _) => effect.clone(),
            (Action::Choose, Some(value)) => Effect::set(value.clone()),
            (Action::Remainder(test), Some(residue)) if !test.is_of_input => {
                test.with_residue(residue)
            }
            (Action::Restore, Some(amount)) => Domain::Integers.add(amount.clone()),
            _ => Effect::NONE,
        }
    }
}
