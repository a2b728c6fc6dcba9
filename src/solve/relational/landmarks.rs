//! The values at which a grammar's behaviour changes.

use std::collections::BTreeSet;

use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::effect::{Action, Change};
use crate::model::gvas::Gvas;

/// Each `c` for which some test, assignment or start tells `c − 1` from `c`, with all values up to
/// `margin` away, in ascending order.
pub fn landmarks(gvas: &Gvas, starts: &Interval, margin: i64) -> Vec<Int> {
    let mut cuts = BTreeSet::from([Int::ZERO]);
    let mut cut_around = |values: &Interval| {
        cuts.extend(values.low.clone());
        cuts.extend(values.high.as_ref().map(|high| high + 1));
    };
    cut_around(starts);
    for action in gvas.actions() {
        if let Action::Exact(effect) = action {
            cut_around(&effect.inputs);
            if let Change::Set(value) = &effect.change {
                cut_around(&Interval::point(value.clone()));
            }
        }
    }
    let near = cuts.iter().flat_map(|cut| (-margin..=margin).map(move |offset| cut + offset));
    near.collect::<BTreeSet<Int>>().into_iter().collect()
}
