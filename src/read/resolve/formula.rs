//! A condition without side effects, before the roles of its integers are known.

use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::read::syntax::tree::SlotId;

/// A number that can be compared with constants.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Quantity {
    Value(SlotId),
    /// The first minus the second.
    Difference(SlotId, SlotId),
    /// `(slot + offset) % modulus`, as in C. The modulus is positive.
    Remainder {
        slot: SlotId,
        offset: Int,
        modulus: Int,
    },
    /// `stack`.
    Height,
}

impl Quantity {
    pub fn slots(&self) -> impl Iterator<Item = SlotId> + use<> {
        let slots = match *self {
            Quantity::Value(slot) | Quantity::Remainder { slot, .. } => [Some(slot), None],
            Quantity::Difference(first, second) => [Some(first), Some(second)],
            Quantity::Height => [None, None],
        };
        slots.into_iter().flatten()
    }
}

/// A quantity lies among some values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Atom {
    pub quantity: Quantity,
    pub values: Interval,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Formula {
    Constant(bool),
    /// `*`.
    Either,
    Bool(SlotId),
    Atom(Box<Atom>),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
    Same(Box<[Formula; 2]>),
    /// `c ? a : b`.
    Choice(Box<[Formula; 3]>),
    /// Pairs of a case and the formula that counts in it. Exactly one case holds.
    Cases(Vec<[Formula; 2]>),
}

impl Formula {
    pub fn atom(quantity: Quantity, values: Interval) -> Formula {
        Formula::Atom(Box::new(Atom { quantity, values }))
    }

    pub fn negated(self) -> Formula {
        Formula::Not(Box::new(self))
    }

    pub fn operands(&self) -> &[Formula] {
        match self {
            Formula::Not(operand) => std::slice::from_ref(operand),
            Formula::All(operands) | Formula::Any(operands) => operands,
            Formula::Same(pair) => &pair[..],
            Formula::Choice(three) => &three[..],
            Formula::Cases(pairs) => pairs.as_flattened(),
            _ => &[],
        }
    }

    pub fn each_atom(&self, visit: &mut impl FnMut(&Atom)) {
        if let Formula::Atom(atom) = self {
            visit(atom);
        }
        self.operands().iter().for_each(|operand| operand.each_atom(visit));
    }

    /// The number of its nodes.
    pub fn size(&self) -> usize {
        1 + self.operands().iter().map(Formula::size).sum::<usize>()
    }

    pub fn depth(&self) -> usize {
        1 + self.operands().iter().map(Formula::depth).max().unwrap_or(0)
    }

    /// Its value, if it is made of constants alone.
    pub fn value(&self) -> Option<bool> {
        let values: Vec<bool> =
            self.operands().iter().map(Formula::value).collect::<Option<_>>()?;
        match (self, &values[..]) {
            (Formula::Constant(value), _) => Some(*value),
            (Formula::Not(_), [value]) => Some(!value),
            (Formula::All(_), _) => Some(!values.contains(&false)),
            (Formula::Any(_), _) => Some(values.contains(&true)),
            (Formula::Same(_), [left, right]) => Some(left == right),
            (Formula::Choice(_), [first, yes, no]) => Some(if *first { *yes } else { *no }),
            _ => None,
        }
    }
}
