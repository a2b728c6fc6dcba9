//! Staircases against their definitions, point by point.

use fastrand::Rng;

use super::chain::Chain;
use super::excess::{any_excess, first_excess, last_excess, shared_rhythms};
use super::staircase::{Pattern, Segment, StairValue, Staircase};
use crate::base::budget::Budget;
use crate::base::int::Int;
use crate::model::effect::MonotoneStep;

fn segments(
    random: &mut Rng,
    mut from: Int,
    mut shift: Int,
    depth: u32,
) -> (Vec<Segment>, Int, Int) {
    let mut list = Vec::new();
    for _ in 0..random.usize(1..=3) {
        let repeat = (depth > 0 && random.bool()).then(|| {
            let (segments, period, lift) = segments(random, Int::ZERO, Int::ZERO, depth - 1);
            Box::new(Pattern { period, lift: lift.max(Int::ONE), segments })
        });
        let length = if repeat.is_some() {
            random.i64(1..=12 * i64::from(depth * depth))
        } else {
            random.i64(1..=3)
        };
        let segment = Segment { from: from.clone(), shift, repeat };
        from = from + length;
        shift = segment.shift_at(&(&from - 1)) + random.i64(0..=2);
        list.push(segment);
    }
    (list, from, shift)
}

/// A staircase with patterns nested up to two deep, and sometimes a top.
pub fn staircase(random: &mut Rng) -> Staircase {
    let (from, depth) = (random.i64(0..6), random.u32(0..=2));
    let shift = random.i64(-from..6);
    let (segments, end, _) = segments(random, from.into(), shift.into(), depth);
    let stairs = Staircase { segments, top: (random.u8(..6) == 0).then(|| end + 20) };
    assert!(stairs.is_well_formed(), "{stairs:?}");
    stairs
}

pub fn inputs(end: i64) -> impl DoubleEndedIterator<Item = Int> {
    (0..end).map(Int::from)
}

#[test]
fn need_is_the_inverse_of_a_chain() {
    let mut random = Rng::with_seed(1);
    for _ in 0..300 {
        let [first, second] = [(); 2].map(|()| staircase(&mut random));
        let mut chain = Chain::of(&first);
        chain.push(&second);
        for target in inputs(60) {
            assert_eq!(
                chain.need(&target),
                inputs(200).find(|input| chain.at(input).reaches(&target))
            );
        }
    }
}

#[test]
fn excesses_are_those_found_input_by_input() {
    let (mut random, budget, mut clear) = (Rng::with_seed(2), Budget::default(), 0);
    for _ in 0..3000 {
        let [first, second, mut bound] = [(); 3].map(|()| staircase(&mut random));
        let raise = random.i64(0..200);
        bound.segments.iter_mut().for_each(|segment| segment.shift = &segment.shift + raise);
        let mut chain = Chain::of(&first);
        if random.bool() {
            chain.push(&second);
        }
        let (from, end) = (Int::from(random.i64(0..20)), random.i64(20..400));
        let exceeds = |input: &Int| *input >= from && chain.at(input) > bound.at(input);
        let expected = inputs(end).find(exceeds);
        assert_eq!(
            first_excess(&chain, &bound, &from, &Some(end.into()), &budget),
            Ok(expected.clone())
        );
        assert_eq!(
            last_excess(&chain, &bound, &from, &end.into(), &budget),
            Ok(inputs(end).rfind(exceeds))
        );
        match any_excess(&chain, &bound, &from, &None, &budget).unwrap() {
            Some(input) => assert!(exceeds(&input)),
            None => {
                assert_eq!(inputs(1500).find(exceeds), None);
                clear += 1;
            }
        }
    }
    assert!(clear > 300, "only {clear} bounds held everywhere");
}

#[test]
fn the_step_at_an_input_holds_from_where_its_shift_begins() {
    let mut random = Rng::with_seed(3);
    for _ in 0..100 {
        let stairs = staircase(&mut random);
        let shift = |input: &Int| Some(stairs.at(input).finite()? - input);
        for input in inputs(40) {
            let step = shift(&input).map(|own| {
                let guard = inputs(40).find(|other| shift(other).as_ref() == Some(&own)).unwrap();
                MonotoneStep { guard, shift: own }
            });
            assert_eq!(stairs.step_at(&input), step);
            if let (Some(_), Some(end)) = (step, stairs.outlook(&input).flat_end) {
                assert!(end > input && shift(&(end - 1)) == shift(&input));
            }
        }
    }
}

#[test]
fn a_chain_shows_its_one_staircase() {
    let segments = (0..3).map(|at| Segment::flat(at.into(), at.into())).collect();
    let repeat = Some(Box::new(Pattern { period: 4.into(), lift: 3.into(), segments }));
    let tailed = Staircase {
        segments: vec![Segment { repeat, ..Segment::flat(1.into(), 0.into()) }],
        top: None,
    };
    assert_eq!(tailed.size(), 4);
    let [before, after] = [2, 3].map(|amount| MonotoneStep::adding(amount.into()));
    let mut around = Chain::around(&before, &tailed, &after);
    around.push_step(&before);
    assert_eq!(around.as_moved(), Some((&2.into(), &tailed, &5.into())));
    assert_eq!(Chain::of(&tailed).as_moved(), Some((&Int::ZERO, &tailed, &Int::ZERO)));
    let (anything, blocked) = (Staircase::infinite_from(Int::ZERO), Staircase::default());
    let mut dead_end = Chain::of(&anything);
    dead_end.push(&blocked);
    assert_eq!(dead_end.at(&Int::ONE), StairValue::Blocked);
    assert!(around.has_tail() && !dead_end.has_tail() && Chain::default().is_step());
}

#[test]
fn a_chain_keeps_its_rhythms_up_to_its_top() {
    let (mut random, mut shared) = (Rng::with_seed(4), 0);
    let rise = |chain: &Chain, from: &Int, period: &Int| {
        Some(chain.at(&(from + period)).finite()? - chain.at(from).finite()?)
    };
    for _ in 0..500 {
        let [first, second, third] = [(); 3].map(|()| staircase(&mut random));
        let (mut chain, other, far) = (Chain::of(&first), Chain::of(&third), Int::from(1000));
        chain.push(&second);
        assert_eq!(chain.top(), inputs(300).find(|input| chain.at(input) == StairValue::Infinite));
        assert_eq!(chain.final_rhythm().is_none(), chain.top().is_some());
        let (Some((period, gain)), None) = (chain.final_rhythm(), other.top()) else { continue };
        assert!(period.is_positive());
        assert_eq!(rise(&chain, &far, &period), Some(gain));
        for both in shared_rhythms(&chain.outlook(&far), &other.outlook(&far), &far, &None) {
            assert_eq!(rise(&chain, &far, &both.rhythm.period), Some(both.rhythm.rise));
            assert_eq!(rise(&other, &far, &both.rhythm.period), Some(both.other_rise));
            shared += 1;
        }
    }
    assert!(shared > 200, "only {shared} rhythms were shared");
}
