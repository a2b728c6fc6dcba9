//! The values at which a grammar's behaviour changes.

use std::collections::BTreeSet;

use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::action::GvasAction;
use crate::model::effect::Change;
use crate::model::gvas::Gvas;

/// Stacks up to this height are told apart one by one.
const LOW_HEIGHTS: i64 = 24;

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
        if let GvasAction::Exact(effect) | GvasAction::Recall(effect) = action {
            cut_around(&effect.inputs);
            if let Change::Set(value) = &effect.change {
                cut_around(&Interval::point(value.clone()));
            }
        }
    }
    let near = cuts.iter().flat_map(|cut| (-margin..=margin).map(move |offset| cut + offset));
    near.collect::<BTreeSet<Int>>().into_iter().collect()
}

/// The same for the number of pending frames: each that a location needs, and the lowest below it.
pub fn heights(gvas: &Gvas) -> impl Iterator<Item = Int> {
    let needed = gvas.actions().filter_map(|action| match action {
        GvasAction::Height(needed) => Some(needed),
        _ => None,
    });
    needed.flat_map(|needed| {
        let lowest = (1..=LOW_HEIGHTS).map(Int::from).filter(move |low| low < needed);
        lowest.chain([needed.clone()])
    })
}
