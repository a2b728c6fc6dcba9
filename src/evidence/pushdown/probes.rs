//! The ways in which a probe can be passed, and what each does.

use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::action::{GvasAction, Remainder};
use crate::model::condition::Criterion;
use crate::model::effect::RunEffect;
use crate::model::system::{Measure, System};

/// Up to this many residues are taken one by one, which the solvers treat exactly.
const RESIDUES_LISTED: usize = 16;

/// The measure lies among some values and, if the probe has a modulus, has one of some residues.
pub type Way = (Interval, Option<Interval>);

/// Ways that together are the criterion. Residues are not negative, unlike C's remainders.
pub fn ways(Criterion { modulus, values }: &Criterion) -> Vec<Way> {
    let Some(modulus) = modulus else { return vec![(values.clone(), None)] };
    let positive = Interval { low: Some(Int::ONE), high: Some(modulus - 1) };
    let ways = [
        (Interval::ALL, values.meet(&Interval::point(Int::ZERO))),
        (Interval::at_least(Int::ONE), values.meet(&positive)),
        (Interval::at_most(-Int::ONE), values.shifted(modulus).meet(&positive)),
    ];
    ways.into_iter().filter(|(_, residues)| residues.is_some()).collect()
}

/// The same, with few residues taken apart. Of many, the period next to zero stands apart, since
/// there a remainder is the number itself.
pub fn listed_ways(criterion: &Criterion) -> Vec<Way> {
    let apart = |(values, residues): Way| {
        let ends = residues.clone().and_then(|residues| residues.low.zip(residues.high));
        let few = ends.and_then(|(low, high)| {
            Some(((high - &low + 1).to_usize().filter(|&count| count <= RESIDUES_LISTED)?, low))
        });
        let Some((count, low)) = few else { return by_period(criterion, (values, residues)) };
        let single = |index| (values.clone(), Some(Interval::point(&low + index as i64)));
        (0..count).map(single).collect()
    };
    ways(criterion).into_iter().flat_map(apart).collect()
}

fn by_period(criterion: &Criterion, (values, residues): Way) -> Vec<Way> {
    let (Some(modulus), Some(all)) = (&criterion.modulus, &residues) else {
        return vec![(values, residues)];
    };
    let beyond = [Interval::at_most(-modulus), Interval::at_least(modulus.clone())];
    let parts = [all.clone(), all.shifted(&-modulus)].into_iter().chain(beyond);
    parts.filter_map(|part| Some((part.meet(&values)?, residues.clone()))).collect()
}

/// Whether a way lies within the criterion.
pub fn is_within(
    criterion: &Criterion,
    (values, residues): (&Interval, &Option<Interval>),
) -> bool {
    ways(criterion).iter().any(|(all_values, all_residues)| {
        all_values.includes(values)
            && match (all_residues, residues) {
                (Some(all), Some(residues)) => all.includes(residues),
                (all, residues) => all.is_none() && residues.is_none(),
            }
    })
}

pub fn action(
    system: &System,
    (measure, criterion): (Measure, &Criterion),
    (values, residues): (&Interval, &Option<Interval>),
) -> GvasAction {
    let is_of_input = measure == Measure::Saved;
    let test = match (measure, criterion.modulus.clone().zip(residues.clone())) {
        (Measure::Change, _) => return GvasAction::Compare(values.clone()),
        (Measure::Height, _) => {
            return GvasAction::Height(
                values.low.clone().unwrap_or_default() - system.first_height(),
            );
        }
        (_, None) => RunEffect::test(values.clone()),
        (_, Some((modulus, residues)))
            if residues.includes(values) || residues.includes(&values.shifted(&modulus)) =>
        {
            RunEffect::test(values.clone())
        }
        (_, Some((modulus, residues))) => {
            let remainder = Remainder { is_of_input, values: values.clone(), modulus, residues };
            match remainder.residues.as_point() {
                Some(residue) => remainder.with_residue(residue),
                None => return GvasAction::Remainder(Box::new(remainder)),
            }
        }
    };
    if is_of_input { GvasAction::Recall(test) } else { GvasAction::Exact(test) }
}
