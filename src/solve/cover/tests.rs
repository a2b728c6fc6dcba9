//! Operations on staircases against their definitions, and estimates against exact answers.

use fastrand::Rng;

use super::build::{StairsBuilder, upper};
use super::caps::{self, Fit};
use super::closure::Sides;
use super::history::History;
use super::pass::Passes;
use super::plan::{CapReading, Capping, Estimate, PassPlan};
use super::raise::{RoomToGrow, Solver, Tools};
use super::roof::Roof;
use crate::base::budget::Budget;
use crate::base::ids::Id;
use crate::base::int::Int;
use crate::evidence::answers::{AnswerSheet, GvasAnswer};
use crate::evidence::geometry::chain::Chain;
use crate::evidence::geometry::staircase::StairValue;
use crate::evidence::geometry::tests::{inputs, staircase};
use crate::model::action::GvasAction;
use crate::model::effect::{Domain, MonotoneStep};
use crate::model::gvas::{Gvas, GvasQuestion, GvasSymbol, NonterminalId, Rules, Start, TerminalId};
use crate::model::productive::productive_rules;
use crate::solve::structure::components::Components;
use crate::solve::structure::fraction::Fraction;

#[test]
fn maxima_and_compositions_are_written_out_exactly() {
    let (mut random, budget) = (Rng::with_seed(4), Budget::default());
    for _ in 0..1000 {
        let [first, second] = [(); 2].map(|()| staircase(&mut random));
        let greater = upper(&first, &second, &budget).unwrap();
        let (mut chain, mut builder) = (Chain::of(&first), StairsBuilder::default());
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
            MonotoneStep { guard: random.i64(0..8).max(-shift).into(), shift: shift.into() }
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
                assert!(within(&rounds, &input) >= StairValue::Finite(target.clone()));
                assert!(rounds == Int::ONE || !within(&(rounds - 1), &input).reaches(&target));
                improved += 1;
            }
        }
    }
    assert!(improved > 10_000);
}

#[test]
fn roofs_lie_over_compositions() {
    let mut random = Rng::with_seed(6);
    for _ in 0..1000 {
        let [first, second] = [(); 2].map(|()| staircase(&mut random));
        let end = random.bool().then(|| Int::from(random.i64(0..200)));
        let roof = Roof::of_stairs(&first, &end).then(&Roof::of_stairs(&second, &None));
        let mut chain = Chain::of(&first);
        chain.push(&second);
        let slopes: Vec<Fraction> =
            roof.inner_slopes().chain([roof.final_slope().clone()]).collect();
        for input in inputs(300).chain([Int::from(10).pow(30)]) {
            let value = chain.at(&input);
            if value == StairValue::Blocked || roof.top.as_ref().is_some_and(|top| *top <= input) {
                continue;
            }
            let shift = value.finite().unwrap() - &input;
            assert!(roof.guard().unwrap() <= input);
            for slope in &slopes {
                let line = &input * &slope.numerator + roof.offset_for(slope).unwrap();
                assert!(&shift * &slope.denominator <= line);
            }
        }
    }
}

/// A grammar of four nonterminals, and a fifth that must end with at least some target.
fn grammar(random: &mut Rng) -> Gvas {
    let (mut rules, mut amounts) = (Rules::default(), Vec::new());
    let mut adding = |amount: i64| {
        amounts.push(amount);
        GvasSymbol::Terminal(TerminalId::new(amounts.len() - 1))
    };
    let call = |index| GvasSymbol::Nonterminal(NonterminalId::new(index));
    for _ in 0..random.usize(4..9) {
        let head = random.usize(..4);
        let mut body = vec![adding(random.i64(-12..3))];
        for _ in 0..[0, 1, 1, 1, 1, 2][random.usize(..6)] {
            let lowest = if random.usize(..5) == 0 { 0 } else { head };
            body.push(call(random.usize(lowest..4)));
        }
        body.push(adding(random.i64(-3..20)));
        rules.add(NonterminalId::new(head), body);
    }
    rules.add(NonterminalId::new(3), []);
    rules.add(NonterminalId::new(4), [call(0), adding(-random.i64(0..600))]);
    let actions = amounts.into_iter().map(|it| GvasAction::Exact(Domain::Naturals.add(it.into())));
    Gvas::new(Domain::Naturals, actions, 5, productive_rules(5, &rules))
}

/// Each answer is checked as it is handed in, so a bound that is not inductive fails here.
#[test]
fn estimates_agree_with_exact_answers_and_mostly_have_one() {
    let (mut random, budget) = (Rng::with_seed(7), Budget::default());
    let (mut asked, mut runs, mut proofs) = (0, 0, 0);
    for round in 0..1500 {
        let (gvas, goal) = (grammar(&mut random), NonterminalId::new(4));
        if gvas.rules_of(goal).is_empty() {
            continue;
        }
        let mut start = |most| Start::Value(random.i64(0..most).into());
        let starts = [start(20), start(300), Start::Any];
        let [mut exact, mut rough] = [(); 2].map(|()| {
            let questions = starts.iter().map(|start| GvasQuestion { goal, start: start.clone() });
            AnswerSheet::new(&gvas, questions.collect(), &budget)
        });
        let ids = Vec::from_iter(exact.questions.ids());
        caps::decide(&mut exact, &ids, Fit::Exact).unwrap();
        // With this scale few components are solved exactly, and the probes must stay small.
        let mut passes = Passes { scale: 0, ..Passes::new(&mut rough, &ids, Fit::Exact) };
        let estimate = Estimate { digits: round % 3, is_for_probes: true };
        passes.estimate(estimate, &Int::ONE).unwrap();
        asked += 3;
        for id in ids {
            match (rough.get(id), exact.get(id).unwrap()) {
                (None, _) => {}
                (Some(GvasAnswer::Unreachable(_)), GvasAnswer::Unreachable(_)) => proofs += 1,
                (
                    Some(GvasAnswer::Reachable { start, .. }),
                    GvasAnswer::Reachable { start: least, .. },
                ) => {
                    assert_eq!(start, least);
                    runs += 1;
                }
                pair => panic!("{pair:?}"),
            }
        }
    }
    assert!(
        runs > 100 && proofs > 100 && runs + proofs > asked * 9 / 10,
        "{asked} {runs} {proofs}"
    );
}

/// The ending of the procedure rests on these contexts, and not on those that derivations suggest.
#[test]
fn the_numbered_contexts_alone_end_a_saturation() {
    let call = |index| GvasSymbol::Nonterminal(NonterminalId::new(index));
    let add = |amount: i64| GvasSymbol::Terminal(TerminalId::new((amount + 5) as usize));
    // A cycle through 0 and 1, with a side 2 that adds 3 only from 4 on.
    let mut rules = Rules::default();
    rules.add(NonterminalId::new(0), [add(-1), call(1), call(2)]);
    rules.add(NonterminalId::new(1), [call(0)]);
    rules.add(NonterminalId::new(1), []);
    rules.add(NonterminalId::new(2), [add(2)]);
    rules.add(NonterminalId::new(2), [add(-4), add(4), add(3)]);
    let actions = (-5..5).map(|it| GvasAction::Exact(Domain::Naturals.add(it.into())));
    let (gvas, budget) = (Gvas::new(Domain::Naturals, actions, 3, rules), Budget::default());
    let components = Components::new(&gvas, [NonterminalId::new(0)], &budget).unwrap();
    let plan = PassPlan::new(&components, &1000.into(), Capping::Steep, u64::MAX);
    let (mut history, mut tools) = (History::new(&gvas), Tools::new(&components));
    for component in components.ids() {
        let mut solver =
            Solver::new(&plan, CapReading::Bound, &budget, &mut history, &mut tools, component);
        solver.search_credit = isize::MIN;
        assert_eq!(
            budget.attempt(1 << 30, || solver.saturate(RoomToGrow::Unlimited)),
            Ok(Some(true))
        );
    }
    // From 10⁶ on, each unit is traded for 3, but for the two that bring the value up to 4.
    let value = history.current(NonterminalId::new(0)).at(&1_000_000.into());
    assert_eq!(value, StairValue::Finite(2_999_998.into()));
}
