//! Maxima, compositions and closures of staircases against their definitions, input by input.

use fastrand::Rng;

use super::build::{Builder, upper};
use super::closure::Sides;
use crate::base::budget::Budget;
use crate::base::int::Int;
use crate::evidence::shapes::chain::Chain;
use crate::evidence::shapes::staircase::Value;
use crate::evidence::shapes::tests::{inputs, staircase};
use crate::model::effect::Step;

#[test]
fn maxima_and_compositions_are_written_out_exactly() {
    let (mut random, budget) = (Rng::with_seed(4), Budget::default());
    for _ in 0..1000 {
        let [first, second] = [(); 2].map(|()| staircase(&mut random));
        let greater = upper(&first, &second, &budget).unwrap();
        let (mut chain, mut builder) = (Chain::of(&first), Builder::default());
        chain.push(&second);
        builder.trace(&chain, &chain.need(&Int::ZERO).unwrap(), &chain.top(), &budget).unwrap();
        let composed = builder.finish(chain.top());
        assert!(greater.is_well_formed() && composed.is_well_formed());
        for input in inputs(300).chain([Int::from(10).pow(30)]) {
            assert_eq!(greater.at(&input), first.at(&input).max(second.at(&input)));
            assert_eq!(composed.at(&input), chain.at(&input));
        }
    }
}

#[test]
fn a_closure_is_the_best_number_of_rounds() {
    let (mut random, budget, mut improved) = (Rng::with_seed(5), Budget::default(), 0);
    for _ in 0..1000 {
        let base = staircase(&mut random);
        let [before, after] = [4, 9].map(|size| {
            let shift = random.i64(-size..=size);
            Step { guard: random.i64(0..8).max(-shift).into(), shift: shift.into() }
        });
        let sides = Sides { before, after };
        let closed =
            sides.closure(&base, &Int::ZERO, &None, &budget).unwrap().unwrap_or(base.clone());
        assert!(closed.is_well_formed());
        let within = |rounds: &Int, input: &Int| {
            let Sides { before, after } = sides.repeated(rounds);
            Chain::around(&before, &base, &after).at(input)
        };
        for input in inputs(120) {
            let value = closed.at(&input);
            assert!(
                value >= base.at(&input)
                    && value >= Chain::around(&sides.before, &closed, &sides.after).at(&input)
            );
            if value > base.at(&input) {
                let target = value
                    .finite()
                    .unwrap_or_else(|| base.at(&input).finite().unwrap_or_default() + 1000);
                let rounds = sides.rounds(&base, &input, &target, &budget).unwrap();
                assert!(within(&rounds, &input) >= Value::Finite(target.clone()));
                assert!(rounds == Int::ONE || !within(&(rounds - 1), &input).reaches(&target));
                improved += 1;
            }
        }
    }
    assert!(improved > 10_000);
}
