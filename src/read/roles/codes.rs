//! The finite table of a class of codes.
//!
//! A code that may be `*` has infinitely many values, but the class's tests cut the integers into
//! finitely many cells. As codes are only copied and tested, one member stands for its whole cell.

use rustc_hash::FxHashSet;

use crate::base::budget::{Budget, Stop};
use crate::base::ids::Id;
use crate::base::int::Int;
use crate::model::condition::Criterion;
use crate::model::variable::{CodeTable, ValueId};
use crate::read::lower::draft::Number;

/// A class whose remainders would need more candidates than this is numeric instead.
const MOST_CANDIDATES: usize = 100_000;

/// What is done with the names of one class.
#[derive(Default)]
pub struct ClassUses {
    pub names: usize,
    pub has_arithmetic: bool,
    /// Whether one may be `*`.
    pub has_any: bool,
    /// Whether two are compared with each other.
    pub is_compared: bool,
    pub constants: Vec<Int>,
    pub criteria: Vec<Criterion>,
}

impl ClassUses {
    pub fn receive(&mut self, number: &Number) {
        match number {
            Number::Constant(value) => self.constants.push(value.clone()),
            Number::Shifted(_, amount) => self.has_arithmetic |= !amount.is_zero(),
            Number::Any | Number::Unset => self.has_any = true,
        }
    }

    pub fn needs_integer(&self) -> bool {
        self.has_arithmetic || (self.has_any && self.is_compared)
    }

    /// `None` if no finite table will do.
    pub fn table(mut self, budget: &Budget) -> Result<Option<CodeTable>, Stop> {
        if self.needs_integer() {
            return Ok(None);
        }
        let choices = if self.has_any || self.constants.is_empty() {
            let Some(choices) = representatives(self.criteria, budget)? else { return Ok(None) };
            self.constants.extend(choices.iter().cloned());
            Some(choices)
        } else {
            None
        };
        let mut constants = self.constants;
        constants.sort_unstable();
        constants.dedup();
        let place = |value: &Int| ValueId::new(constants.partition_point(|other| other < value));
        let choices = choices.as_ref().unwrap_or(&constants).iter().map(place).collect();
        Ok(Some(CodeTable { constants, choices }))
    }
}

/// One integer of each cell, as near to zero as its sign allows.
fn representatives(
    mut criteria: Vec<Criterion>,
    budget: &Budget,
) -> Result<Option<Vec<Int>>, Stop> {
    let mut seen = FxHashSet::default();
    criteria.retain(|criterion| seen.insert(criterion.clone()));
    let mut candidates = Vec::new();
    for is_negative in [false, true] {
        let Some(sizes) = candidate_sizes(&criteria, is_negative, budget)? else { return Ok(None) };
        candidates.extend(sizes.into_iter().map(|size| if is_negative { -size } else { size }));
    }
    // A large `switch` is all points, and each of those is a cell of its own.
    let point = |it: &Criterion| it.values.as_point().filter(|_| it.modulus.is_none()).cloned();
    let points: FxHashSet<Int> = criteria.iter().filter_map(point).collect();
    criteria.retain(|criterion| point(criterion).is_none());
    let (mut cells, mut found) = (FxHashSet::default(), Vec::new());
    for candidate in candidates {
        budget.tick()?;
        let outcomes = || criteria.iter().map(|it| it.holds(&candidate)).collect::<Vec<bool>>();
        if points.contains(&candidate) || cells.insert(outcomes()) {
            found.push(candidate);
        }
    }
    Ok(Some(found))
}

/// The sizes of numbers of one sign, in ascending order, among which each cell has a member.
///
/// Going away from zero, an outcome changes only at an end of an interval, or where a remainder
/// passes one. Between two ends the outcomes repeat, so one common period is enough.
fn candidate_sizes(
    criteria: &[Criterion],
    is_negative: bool,
    budget: &Budget,
) -> Result<Option<Vec<Int>>, Stop> {
    let least = Int::from(i64::from(is_negative));
    let (mut ends, mut residues, mut period) = (vec![least.clone()], Vec::new(), Int::ONE);
    for Criterion { modulus, values } in criteria {
        budget.tick()?;
        let changes = [values.low.clone(), values.high.as_ref().map(|high| high + 1)];
        let changes =
            changes.into_iter().flatten().map(|at| if is_negative { -at + 1 } else { at });
        let Some(modulus) = modulus else {
            ends.extend(changes.filter(|size| *size > least));
            continue;
        };
        period = (&period * modulus).div_floor(&period.gcd(modulus));
        residues.extend(changes.chain([Int::ZERO]).map(|residue| (residue, modulus)));
    }
    ends.sort_unstable();
    ends.dedup();
    let mut sizes = Vec::new();
    for (index, first) in ends.iter().enumerate() {
        let end = ends.get(index + 1).into_iter().cloned().fold(first + &period, Int::min);
        let mut next = Some(first.clone());
        while let Some(size) = next.filter(|size| *size < end) {
            budget.tick()?;
            if sizes.len() > ends.len() + MOST_CANDIDATES {
                return Ok(None);
            }
            let after =
                |(residue, modulus): &(Int, &Int)| (residue - &size - 1).modulo(modulus) + 1;
            next = residues.iter().map(after).min().map(|distance| distance + &size);
            sizes.push(size);
        }
    }
    Ok(Some(sizes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::interval::Interval;

    #[test]
    fn each_cell_has_exactly_one_representative() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let criterion = |_| {
                let mut end = || random.bool().then(|| Int::from(random.i64(-8..8)));
                let values = Interval { low: end(), high: end() };
                Criterion { modulus: random.bool().then(|| random.i64(1..7).into()), values }
            };
            let criteria: Vec<_> = (0..4).map(criterion).collect();
            let cell = |value: &Int| criteria.iter().map(|it| it.holds(value)).collect::<Vec<_>>();
            let cells: FxHashSet<_> = (-100..100).map(|value| cell(&value.into())).collect();
            let found = representatives(criteria.clone(), &Budget::default()).unwrap().unwrap();
            assert_eq!(found.iter().map(cell).collect::<FxHashSet<_>>(), cells, "{criteria:?}");
            assert_eq!(found.len(), cells.len(), "{criteria:?}");
        }
    }

    #[test]
    fn a_large_modulus_costs_no_more_than_a_small_one() {
        let modulus = Some(Int::from(10).pow(30));
        let criteria = vec![Criterion { modulus, values: Interval::point(7.into()) }];
        let found = representatives(criteria, &Budget::default()).unwrap();
        assert_eq!(found, Some(vec![Int::ZERO, 7.into()]));
    }
}
