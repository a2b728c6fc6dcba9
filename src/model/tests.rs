//! Effects, actions and conditions against their definitions, value by value.

use fastrand::Rng;

use super::action::{GvasAction, Remainder};
use super::condition::{Condition, Criterion, Knowledge};
use super::effect::{Change, Domain, MonotoneStep, RunEffect};
use super::valuation::{BitField, Valuation, VariableSet};
use super::variable::{FiniteId, ValueId};
use crate::base::class::ResidueClass;
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::base::interval::Interval;

/// Far more than the ends of any [`interval`].
pub fn values() -> impl Iterator<Item = Int> + Clone {
    (-20..=20).map(Int::from)
}

pub fn interval(random: &mut Rng) -> Interval {
    let low = random.i64(-4..=3);
    let high = random.bool().then(|| (low + random.i64(0..=6)).into());
    Interval { low: random.bool().then(|| low.into()), high }
}

pub fn effect(random: &mut Rng) -> RunEffect {
    let (amount, modulus) = (Int::from(random.i64(-3..=3)), Int::from(random.i64(2..=4)));
    let class = ResidueClass::of(&random.i64(0..4).into(), &modulus);
    RunEffect {
        inputs: if random.bool() { interval(random) } else { Interval::ALL },
        class: (random.u8(..4) == 0).then(|| Box::new(class)),
        change: if random.u8(..5) == 0 { Change::Set(amount) } else { Change::Shift(amount) },
    }
}

pub fn remainder(random: &mut Rng) -> GvasAction {
    let modulus = random.i64(2..8);
    let least = random.i64(0..modulus);
    let most = random.i64(least..modulus);
    GvasAction::Remainder(Box::new(Remainder {
        is_of_input: random.bool(),
        values: interval(random),
        modulus: modulus.into(),
        residues: Interval { low: Some(least.into()), high: Some(most.into()) },
    }))
}

pub fn action(random: &mut Rng) -> GvasAction {
    match random.u8(..12) {
        0 => GvasAction::Choose,
        1 => remainder(random),
        2 => GvasAction::Recall(RunEffect { change: Change::Shift(Int::ZERO), ..effect(random) }),
        3 | 4 => GvasAction::Compare(interval(random)),
        5 => GvasAction::Restore,
        6 => GvasAction::Descend,
        7 => GvasAction::Height(random.i64(0..6).into()),
        _ => GvasAction::Exact(effect(random)),
    }
}

#[test]
fn operations_on_intervals_are_those_on_their_members() {
    let mut random = Rng::with_seed(1);
    let members = |it: &Interval| values().filter(|value| it.contains(value)).collect::<Vec<_>>();
    for _ in 0..300 {
        let (first, second) = (interval(&mut random), interval(&mut random));
        let (own, others) = (members(&first), members(&second));
        assert_eq!(first.is_all(), own.len() == values().count());
        assert_eq!(first.as_point(), own.first().filter(|_| own.len() == 1));
        assert_eq!(Some(&first.simplest()), own.iter().min_by_key(|value| value.abs()));
        assert_eq!(first.includes(&second), others.iter().all(|value| own.contains(value)));
        let (sum, difference) = (first.plus(&second), first.minus(&second));
        for value in (-9..=9).map(Int::from) {
            let is_in_both = own.contains(&value) && others.contains(&value);
            assert_eq!(first.meet(&second).is_some_and(|it| it.contains(&value)), is_in_both);
            assert_eq!(sum.contains(&value), own.iter().any(|it| second.contains(&(&value - it))));
            let is_difference = own.iter().any(|it| second.contains(&(it - &value)));
            assert_eq!(difference.contains(&value), is_difference);
            let either = || own.iter().chain(&others);
            let is_between = either().any(|it| *it <= value) && either().any(|it| *it >= value);
            assert_eq!(first.hull(&second).contains(&value), is_between);
        }
    }
}

#[test]
fn composed_effects_do_what_their_parts_do_in_turn() {
    let mut random = Rng::with_seed(2);
    for _ in 0..3000 {
        let (first, next, times) = (effect(&mut random), effect(&mut random), random.i64(1..5));
        let (both, repeated) = (first.then(&next), first.repeated(&times.into()));
        for input in values() {
            let after = |effect: &Option<RunEffect>| effect.as_ref()?.apply(&input);
            assert_eq!(after(&both), first.apply(&input).and_then(|value| next.apply(&value)));
            let in_turn = (0..times).try_fold(input.clone(), |value, _| first.apply(&value));
            assert_eq!(after(&repeated), in_turn, "{first:?} {times} times");
        }
        let among = interval(&mut random);
        let fits = |input: &Int| among.contains(input) && first.allows(input);
        assert_eq!(
            first.simplest_input(&among).is_some_and(|it| fits(&it)),
            values().any(|it| fits(&it))
        );
    }
}

#[test]
fn composed_steps_do_what_their_parts_do_in_turn() {
    let mut random = Rng::with_seed(3);
    let take = |step: &MonotoneStep, value: Int| (value >= step.guard).then(|| value + &step.shift);
    for _ in 0..300 {
        let [first, next] = [(); 2].map(|()| MonotoneStep::adding(random.i64(-4..=4).into()));
        let (both, times) = (first.then(&next), random.i64(1..5));
        for input in (0..30).map(Int::from) {
            let middle = take(&first, input.clone());
            assert_eq!(middle, Domain::Naturals.add(first.shift.clone()).apply(&input));
            assert_eq!(take(&both, input.clone()), middle.and_then(|value| take(&next, value)));
            let in_turn = (0..times).try_fold(input.clone(), |value, _| take(&both, value));
            assert_eq!(take(&both.repeated(&times.into()), input), in_turn);
        }
    }
}

#[test]
fn an_action_has_a_choice_for_what_it_does_and_relaxes_upwards() {
    let mut random = Rng::with_seed(4);
    for _ in 0..5000 {
        let action = action(&mut random);
        let [input, before, other] = [(); 3].map(|()| Int::from(random.i64(0..8)));
        let after = action.apply(&input, &before);
        assert!(action.reads_input() || action.apply(&other, &before) == after);
        let Some(after) = after.map(|it| if action == GvasAction::Choose { other } else { it })
        else {
            continue;
        };
        let choice = action.choice(&input, &before, &after);
        let choices = action.choices(Domain::Naturals);
        assert_eq!(choices.is_some(), choice.is_some());
        assert!(choices.zip(choice.as_ref()).is_none_or(|(all, choice)| all.contains(choice)));
        assert_eq!(action.effect(choice.as_ref()).apply(&before), Some(after.clone()));
        if let Some(MonotoneStep { guard, shift }) = action.relaxed() {
            assert!(before >= guard && before + shift >= after, "{action:?}");
        }
    }
}

#[test]
fn monotone_actions_are_shifts_with_lower_bounds() {
    let exact = GvasAction::Exact;
    let cases = [
        (GvasAction::NONE, [true, true, true]),
        (GvasAction::Save, [true, true, true]),
        (exact(Domain::Naturals.add((-2).into())), [true, false, true]),
        (exact(RunEffect::test(Interval::at_most(3.into()))), [false, false, true]),
        (exact(RunEffect::set(Int::ONE)), [false, false, true]),
        (GvasAction::Restore, [false, false, false]),
    ];
    for (action, expected) in cases {
        let [naturals, integers] =
            [Domain::Naturals, Domain::Integers].map(|domain| action.is_monotone(domain));
        assert_eq!([naturals, integers, action.is_plain()], expected, "{action:?}");
    }
}

#[test]
fn a_remainder_has_the_sign_of_its_number() {
    for number in -9..9 {
        let values = Interval::point((number % 4).into());
        assert!(Criterion { modulus: Some(4.into()), values }.holds(&number.into()));
        let values = Interval::at_least((number % 4 + 1).into());
        assert!(!Criterion { modulus: Some(4.into()), values }.holds(&number.into()));
    }
}

fn condition(random: &mut Rng, depth: u32) -> Condition {
    let kind = random.u8(..if depth == 0 { 6 } else { 14 });
    let mut operand = || condition(random, depth - 1);
    match kind {
        0 => Condition::Constant(random.bool()),
        1 => Condition::Either,
        2 => Condition::Variable(FiniteId::new(random.usize(..3))),
        3..6 => Condition::Within(interval(random)),
        6..8 => Condition::Not(Box::new(operand())),
        8..10 => Condition::All(vec![operand(), operand(), operand()]),
        10..12 => Condition::Any(vec![operand(), operand(), operand()]),
        _ => Condition::Same(Box::new([operand(), operand()])),
    }
}

/// Whether it can have the outcome, where variable 0 is false, 1 is true and 2 is forgotten.
fn can(condition: &Condition, outcome: bool, value: &Int) -> bool {
    let all = |operands: &[Condition]| operands.iter().all(|it| can(it, outcome, value));
    let any = |operands: &[Condition]| operands.iter().any(|it| can(it, outcome, value));
    match condition {
        Condition::Constant(constant) => *constant == outcome,
        Condition::Variable(variable) => variable.index() != usize::from(!outcome),
        Condition::Either | Condition::Code(..) => true,
        Condition::Within(interval) => interval.contains(value) == outcome,
        Condition::Not(operand) => can(operand, !outcome, value),
        Condition::All(operands) => {
            if outcome {
                all(operands)
            } else {
                any(operands)
            }
        }
        Condition::Any(operands) => {
            if outcome {
                any(operands)
            } else {
                all(operands)
            }
        }
        Condition::Same(pair) => [false, true]
            .into_iter()
            .any(|left| can(&pair[0], left, value) && can(&pair[1], left == outcome, value)),
    }
}

#[test]
fn a_condition_has_an_outcome_just_at_its_values() {
    let mut random = Rng::with_seed(5);
    let read = |variable: FiniteId| match variable.index() {
        2 => Knowledge::Forgotten,
        index => Knowledge::Value((index == 1).into()),
    };
    for _ in 0..2000 {
        let (condition, outcome) = (condition(&mut random, 2), random.bool());
        let found = condition.values(outcome, &IdVec::default(), &read).unwrap();
        for value in values() {
            let is_found = found.iter().any(|interval| interval.contains(&value));
            assert_eq!(is_found, can(&condition, outcome, &value), "{condition:?} at {value}");
        }
        let is_gap = |pair: &[Interval]| pair[0].high.as_ref().map(|high| high + 1) < pair[1].low;
        assert!(found.windows(2).all(is_gap), "{found:?}");
    }
}

#[test]
fn a_valuation_is_packed_while_it_fits_in_31_bits() {
    let (mut field, mut valuation) = (BitField::default(), Valuation::default());
    for count in 1..20 {
        // Each of these takes five bits.
        field = field.next(31);
        valuation.set(field, Some(ValueId::new(30)));
        let unpacked = valuation.packed().map(Valuation::unpacked);
        assert_eq!(unpacked.as_ref(), (count <= 6).then_some(&valuation));
    }
}

#[test]
fn a_set_tells_whether_it_has_grown_in_any_word() {
    let (mut field, mut set) = (BitField::default(), VariableSet::default());
    for _ in 0..100 {
        field = field.next(2);
        let (single, mut without) = (VariableSet::of([field]), set.clone());
        assert!(set.add(&single) && !set.add(&single));
        without.add(&single);
        without.remove(field);
        assert_eq!(without, set.clone().without(&single));
    }
}

#[test]
fn a_power_is_debugged_as_it_is_written() {
    assert_eq!(format!("{:?}", Int::from(-7).pow(3)), "-343");
}
