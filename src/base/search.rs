//! Galloping search over integers of any size.

use super::budget::{Budget, Stop};
use super::int::Int;

/// A `k ≥ 0` at which `holds` turns true: the least one, if it stays true from there on.
///
/// It must hold for all large `k`.
pub fn least(
    budget: &Budget,
    mut holds: impl FnMut(&Int) -> Result<bool, Stop>,
) -> Result<Int, Stop> {
    let (mut fails_at, mut holds_at) = (Int::from(-1), Int::ZERO);
    while !holds(&holds_at)? {
        budget.tick()?;
        let next = &holds_at * 2 + 1;
        fails_at = std::mem::replace(&mut holds_at, next);
    }
    while &fails_at + 1 < holds_at {
        budget.tick()?;
        let middle = (&fails_at + &holds_at).div_floor(&2.into());
        if holds(&middle)? {
            holds_at = middle;
        } else {
            fails_at = middle;
        }
    }
    Ok(holds_at)
}
