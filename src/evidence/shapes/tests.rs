//! Staircases against their definitions, point by point.

use fastrand::Rng;

use super::chain::Chain;
use super::excess::{any_excess, first_excess, last_excess};
use super::staircase::{Pattern, Segment, Staircase};
use crate::base::budget::Budget;
use crate::base::int::Int;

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
