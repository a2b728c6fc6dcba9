//! Residue classes of integers.

use super::int::Int;
use super::interval::Interval;

/// The integers that leave `residue` when divided by `modulus`, with `0 ≤ residue < modulus`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ResidueClass {
    pub residue: Int,
    pub modulus: Int,
}

impl ResidueClass {
    /// The class of `member`, for a positive modulus.
    pub fn of(member: &Int, modulus: &Int) -> ResidueClass {
        ResidueClass { residue: member.modulo(modulus), modulus: modulus.clone() }
    }

    pub fn contains(&self, value: &Int) -> bool {
        value.modulo(&self.modulus) == self.residue
    }

    pub fn shifted(&self, by: &Int) -> ResidueClass {
        ResidueClass::of(&(&self.residue + by), &self.modulus)
    }

    /// The common members, by the Chinese remainder theorem.
    pub fn meet(&self, other: &ResidueClass) -> Option<ResidueClass> {
        // Euclid's algorithm, keeping `factor · self.modulus ≡ divisor` modulo the other's.
        let (mut divisor, mut factor) = (self.modulus.clone(), Int::ONE);
        let (mut next, mut next_factor) = (other.modulus.clone(), Int::ZERO);
        while !next.is_zero() {
            let times = divisor.div_floor(&next);
            (divisor, next) = (next.clone(), divisor - &times * next);
            (factor, next_factor) = (next_factor.clone(), factor - times * next_factor);
        }
        let gap = &other.residue - &self.residue;
        let member = &self.residue + gap.div_floor(&divisor) * factor * &self.modulus;
        let modulus = self.modulus.div_floor(&divisor) * &other.modulus;
        divisor.divides(&gap).then(|| ResidueClass::of(&member, &modulus))
    }

    /// The least interval with the same members of the class, unless there are none.
    pub fn rounded(&self, values: &Interval) -> Option<Interval> {
        let ResidueClass { residue, modulus } = self;
        let low = values.low.as_ref().map(|low| low + (residue - low).modulo(modulus));
        let high = values.high.as_ref().map(|high| high - (high - residue).modulo(modulus));
        Some(Interval { low, high }).filter(|interval| !interval.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_meet_has_just_the_common_members() {
        let classes = || {
            (1..9).flat_map(|modulus| {
                (0..modulus).map(move |it| ResidueClass::of(&it.into(), &modulus.into()))
            })
        };
        for (first, second) in classes().flat_map(|a| classes().map(move |b| (a.clone(), b))) {
            let common = first.meet(&second);
            for value in (-60..60).map(Int::from) {
                let is_in_both = first.contains(&value) && second.contains(&value);
                assert_eq!(common.as_ref().is_some_and(|it| it.contains(&value)), is_in_both);
            }
        }
    }
}
