//! Runs and invariants of random grammars with every kind of action, against a plain interpreter.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::answers::{AnswerSheet, GvasAnswer, QuestionId};
use super::flaw::Flaw;
use super::geometry::lattice::Lattice;
use super::geometry::piece::Piece;
use super::node::{RunId, RunNode};
use super::pushdown::events::{self, EdgeOutcome, EventFinder};
use super::pushdown::probes;
use super::relations::{RelationalSummary, Relations};
use super::run::Runs;
use super::stages::filtered;
use super::tables::Tables;
use crate::base::budget::Budget;
use crate::base::ids::Id;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::action::GvasAction;
use crate::model::condition::{Condition, Criterion};
use crate::model::effect::{Change, Domain, RunEffect};
use crate::model::gvas::{
    Gvas, GvasQuestion, GvasSymbol, NonterminalId, RuleId, Rules, Start, TerminalId,
};
use crate::model::kept::Kept;
use crate::model::system::{Edge, EdgeId, Instruction, Measure, Parts, Point, Role, System};
use crate::model::tests::{action, interval, remainder, values};
use crate::model::valuation::Valuation;
use crate::model::variable::FiniteVariable;

/// The rules' actions, where `None` stands for the one nonterminal.
type Bodies = Vec<Vec<Option<GvasAction>>>;

fn only() -> NonterminalId {
    NonterminalId::new(0)
}

fn grammar(bodies: &Bodies) -> Gvas {
    let (mut rules, mut actions) = (Rules::default(), Vec::new());
    for body in bodies {
        let symbol = |action: &Option<GvasAction>| match action {
            None => GvasSymbol::Nonterminal(only()),
            Some(action) => {
                actions.push(action.clone());
                GvasSymbol::Terminal(TerminalId::new(actions.len() - 1))
            }
        };
        rules.add(only(), body.iter().map(symbol));
    }
    Gvas::new(Domain::Integers, actions, 1, rules)
}

/// Three rules: one without the nonterminal, and two that have it once.
fn bodies(random: &mut Rng) -> Bodies {
    let body = |rule| {
        let mut body: Vec<_> = (0..random.usize(..4)).map(|_| Some(action(random))).collect();
        if rule > 0 {
            body.insert(random.usize(..=body.len()), None);
        }
        body
    };
    (0..3).map(body).collect()
}

/// A rule with its choices.
type Applied = (usize, Vec<Int>);

/// The value after the first application with the others nested in it, if no step blocks.
fn take(bodies: &Bodies, nested: &[Applied], input: &Int) -> Option<Int> {
    let ((rule, choices), inner) = nested.split_first()?;
    let mut choices = choices.iter();
    bodies[*rule].iter().try_fold(input.clone(), |value, action| match action {
        None => take(bodies, inner, &value),
        Some(GvasAction::Choose) => choices.next().cloned(),
        Some(action) => {
            let after = action.apply(input, &value)?;
            let choice = action.choice(input, &value, &after);
            choice.is_none_or(|choice| choices.next() == Some(&choice)).then_some(after)
        }
    })
}

/// The run `uᵏ w vᵏ`, whose context is the first two applications.
fn repetition(runs: &mut Runs, gvas: &Gvas, parts: &[Applied], times: i64) -> Result<RunId, Flaw> {
    let apply = |(rule, choices): &Applied, children| RunNode::Apply {
        rule: RuleId::new(*rule),
        children,
        choices: choices.clone(),
    };
    let mut context = runs.add(gvas, RunNode::Hole(only()))?;
    for part in parts[..2].iter().rev() {
        context = runs.add(gvas, apply(part, vec![context]))?;
    }
    let inner = runs.add(gvas, apply(&parts[2], Vec::new()))?;
    runs.add(gvas, RunNode::Repeat { context, times: times.into(), inner })
}

#[test]
fn a_run_is_accepted_from_just_the_starts_from_which_it_can_be_taken() {
    let (mut random, budget, mut accepted) = (Rng::with_seed(1), Budget::default(), 0);
    for _ in 0..6000 {
        let (bodies, times) = (bodies(&mut random), random.i64(1..4));
        let gvas = grammar(&bodies);
        let actions = |rule: usize| bodies[rule].iter().flatten();
        let parts = [1, 2, 0].map(|rule| {
            let allowed = actions(rule).filter_map(|action| action.choices(gvas.domain));
            let choose = |all: Interval| {
                let wish = Int::from(random.i64(-1..3));
                all.shifted(&-&wish).simplest() + wish
            };
            (rule, allowed.map(choose).collect())
        });
        let mut nested: Vec<_> = (0..times).flat_map(|_| parts[..2].to_vec()).collect();
        nested.push(parts[2].clone());
        let taken = || nested.iter().flat_map(|part| actions(part.0));
        let frames = Int::from(taken().filter(|it| **it == GvasAction::Descend).count() as i64);
        let is_deep =
            taken().all(|it| !matches!(it, GvasAction::Height(needed) if *needed > frames));
        // A comparison across a hole and an assignment may be refused though it holds.
        let sets = taken().any(|action| {
            matches!(
                action,
                GvasAction::Choose | GvasAction::Exact(RunEffect { change: Change::Set(_), .. })
            )
        });
        let mut runs = Runs::default();
        let run = repetition(&mut runs, &gvas, &parts, times);
        for start in (-6..=6).map(Int::from) {
            let end = take(&bodies, &nested, &start).filter(|_| is_deep);
            match run
                .clone()
                .and_then(|run| runs.check(&gvas, run, only(), &start, &budget).map(|()| run))
            {
                Ok(run) => {
                    assert_eq!(runs.shape(run).before.apply(&start), end, "{bodies:?} {nested:?}");
                    assert_eq!(runs.shape(run).length, taken().count() as u64);
                    accepted += 1;
                }
                Err(Flaw::Impossible(_)) if sets => {}
                Err(flaw) => assert_eq!(end, None, "{flaw:?} in {bodies:?} {nested:?}"),
            }
        }
    }
    assert!(accepted > 3000, "only {accepted} were accepted");
}

#[test]
fn a_filter_keeps_each_point_that_passes_it() {
    let (mut random, mut kept) = (Rng::with_seed(2), 0);
    for _ in 0..1000 {
        let filter = if random.bool() { remainder(&mut random) } else { action(&mut random) };
        let mut point = || [(); 2].map(|()| Int::from(random.i64(-4..=4)));
        let lattice = Lattice::spanned(&point(), [point(), point()]);
        let (input, output) = (interval(&mut random), interval(&mut random));
        let piece = Piece { input, output, ..Piece::of_lattice(lattice) };
        let left = filtered(&piece, &filter);
        let pairs = values().flat_map(|input| values().map(move |output| [input.clone(), output]));
        for [input, output] in pairs.filter(|point| piece.contains(point)) {
            let after = match &filter {
                GvasAction::Exact(_) => None,
                GvasAction::Descend => Some([input + 1, output]),
                GvasAction::Height(needed) => (input >= *needed).then_some([input, output]),
                _ => filter.apply(&input, &output).map(|output| [input, output]),
            };
            if let Some(after) = after {
                assert!(
                    left.as_ref().is_some_and(|it| it.contains(&after)),
                    "{filter:?} {piece:?}"
                );
                kept += 1;
            }
        }
    }
    assert!(kept > 5000, "only {kept} points passed");
}

#[test]
fn a_test_of_a_remainder_moves_the_ends_to_numbers_that_pass_it() {
    let mut random = Rng::with_seed(3);
    for _ in 0..1000 {
        let (filter, low) = (remainder(&mut random), random.i64(-9..9));
        let (step, count) = (random.choice([1, 1, 420]).unwrap(), random.i64(0..9));
        let ends = Interval { low: Some(low.into()), high: Some((low + step * count).into()) };
        let lattice = Lattice::spanned(&[low.into(), low.into()], [[step.into(), step.into()]]);
        let line = Piece { input: ends.clone(), output: ends, ..Piece::of_lattice(lattice) };
        let members = (0..=count).map(|index| Int::from(low + step * index));
        let passing: Vec<_> = members.filter_map(|it| filter.apply(&it, &it)).collect();
        let hull = Interval { low: passing.first().cloned(), high: passing.last().cloned() };
        let left = filtered(&line, &filter).map(|piece| piece.output);
        assert_eq!(left, hull.low.is_some().then_some(hull), "{filter:?} {line:?}");
    }
}

/// The inputs and outputs of all runs, in a grammar whose values stay in `0..SIZE`.
fn all_runs(bodies: &Bodies) -> BTreeSet<[Int; 2]> {
    let mut known = BTreeSet::<[Int; 2]>::new();
    loop {
        let extend = |so_far: Vec<[Int; 2]>, action: &Option<GvasAction>| {
            let after = |[input, value]: [Int; 2]| {
                let outputs: Vec<Int> = match action {
                    Some(action) => action.apply(&input, &value).into_iter().collect(),
                    None => {
                        known.iter().filter(|it| it[0] == value).map(|it| it[1].clone()).collect()
                    }
                };
                outputs.into_iter().map(move |output| [input.clone(), output])
            };
            so_far.into_iter().flat_map(after).collect()
        };
        let idle = || (0..SIZE).map(|value| [value.into(), value.into()]).collect();
        let more = bodies.iter().flat_map(|body| body.iter().fold(idle(), extend)).collect();
        if more == known {
            return known;
        }
        known = more;
    }
}

const SIZE: i64 = 5;

#[test]
fn the_runs_themselves_are_an_invariant_and_no_less_is() {
    let (mut random, budget, mut refused) = (Rng::with_seed(4), Budget::default(), 0);
    let range = Interval { low: Some(Int::ZERO), high: Some((SIZE - 1).into()) };
    let fence = Some(GvasAction::Exact(RunEffect::test(range)));
    for _ in 0..500 {
        let mut bodies = bodies(&mut random);
        for body in &mut bodies {
            let listed = body.iter().filter(|it| **it != Some(GvasAction::Choose));
            let fenced = listed.flat_map(|action| [action.clone(), fence.clone()]);
            *body = [fence.clone()].into_iter().chain(fenced).collect();
        }
        let (gvas, mut points) = (grammar(&bodies), all_runs(&bodies));
        let verdicts = |points: &BTreeSet<[Int; 2]>| {
            let outputs = |input: &Int| {
                points.iter().filter(|it| it[0] == *input).map(|it| it[1].clone()).collect()
            };
            let row = |input: Int| (only(), input.clone(), outputs(&input));
            let tables = Tables((0..SIZE).map(Int::from).map(row).collect());
            let relations = |exact| {
                let pieces = points.iter().map(Piece::single).collect();
                let summaries =
                    vec![RelationalSummary { nonterminal: only(), from_start: false, pieces }];
                Relations {
                    starts: Interval::ALL,
                    cuts: Vec::new(),
                    exact,
                    frames: false,
                    summaries,
                }
            };
            let [rough, exact] = [false, true].map(|exact| relations(exact).check(&gvas, &budget));
            [tables.check(&gvas, &budget), rough, exact].map(|verdict| verdict.is_ok())
        };
        let is_filter =
            |it: &GvasAction| it.reads_input() || matches!(it, GvasAction::Remainder(_));
        let [tables, rough, exact] = verdicts(&points);
        let has_filter = bodies.iter().flatten().flatten().any(is_filter);
        assert!(tables && (has_filter || rough && exact), "{bodies:?}");
        if let Some(point) = random.choice(&points).cloned() {
            points.remove(&point);
            assert_eq!(verdicts(&points), [false; 3], "{bodies:?} without {point:?}");
            refused += 1;
        }
    }
    assert!(refused > 200, "only {refused} grammars had runs");
}

#[test]
fn repetition_makes_no_number_longer_than_the_limit() {
    let step = || Some(GvasAction::Exact(Domain::Integers.add(2.into())));
    let descend = || Some(GvasAction::Descend);
    let longest = Int::from(num_bigint::BigInt::from(1) << ((1 << 21) - 3));
    for body in [vec![step(), None], vec![None, step()], vec![descend(), descend(), None]] {
        let (gvas, mut runs) = (grammar(&vec![body]), Runs::default());
        let inner = runs.add(&gvas, RunNode::Hole(only())).unwrap();
        let apply =
            |child| RunNode::Apply { rule: RuleId::new(0), children: vec![child], choices: vec![] };
        let (context, next) = (runs.add(&gvas, apply(inner)).unwrap(), RunId::new(2));
        assert_eq!(runs.add(&gvas, apply(next)), Err(Flaw::BadReference(next)));
        let mut repeat = |times| runs.add(&gvas, RunNode::Repeat { context, times, inner });
        assert_eq!(repeat(&longest * 2), Err(Flaw::BadCount(next)));
        assert_eq!(repeat(longest.clone()), Ok(next));
    }
}

#[test]
fn a_refusal_finds_the_round_in_which_a_run_blocks() {
    let down = |amount: i64| Some(GvasAction::Exact(Domain::Naturals.add((-amount).into())));
    let gvas = grammar(&vec![vec![], vec![down(2), None], vec![down(3), None]]);
    let mut runs = Runs::default();
    let run = repetition(&mut runs, &gvas, &[1, 2, 0].map(|rule| (rule, Vec::new())), 9).unwrap();
    for start in 0..45 {
        let (terminal, value) = if start % 5 < 2 { (0, start % 5) } else { (1, start % 5 - 2) };
        let (start, at) = (Int::from(start), Some((TerminalId::new(terminal), value.into())));
        let outcome = runs.check(&gvas, run, only(), &start, &Budget::default());
        assert_eq!(outcome, Err(Flaw::Blocks { start, at }));
    }
}

#[test]
fn the_ways_of_a_probe_are_together_its_criterion() {
    let (mut random, system) =
        (Rng::with_seed(5), System::new(Parts::default(), Domain::Integers, EdgeId::new(0)));
    for _ in 0..300 {
        let modulus = random.choice([None, Some(1), Some(3), Some(7), Some(30)]).unwrap();
        let criterion =
            Criterion { modulus: modulus.map(Int::from), values: interval(&mut random) };
        let mut actions = Vec::new();
        for (values, residues) in &probes::listed_ways(&criterion) {
            assert!(probes::is_within(&criterion, (values, residues)));
            actions.push(probes::action(&system, (Measure::Value, &criterion), (values, residues)));
        }
        for value in (-70..70).map(Int::from) {
            let passes = actions.iter().any(|action| action.apply(&value, &value).is_some());
            assert_eq!(passes, criterion.holds(&value), "{criterion:?} at {value}");
            // Only beyond the first period does a wide range need a test of its own kind.
            let is_exact = |action: &GvasAction| matches!(action, GvasAction::Exact(_));
            let mut passed = actions.iter().filter(|it| it.apply(&value, &value).is_some());
            let is_wide = modulus == Some(30) && value.abs() >= 30.into();
            assert!(is_wide || passed.all(is_exact), "{criterion:?} at {value}");
        }
    }
}

#[test]
fn an_answer_is_recorded_only_once_its_run_holds() {
    let gvas = grammar(&vec![vec![Some(GvasAction::Exact(Domain::Naturals.add((-2).into())))]]);
    let (question, budget) = (GvasQuestion { goal: only(), start: Start::Any }, Budget::default());
    let mut answers = AnswerSheet::new(&gvas, [question].into_iter().collect(), &budget);
    let node = RunNode::Apply { rule: RuleId::new(0), children: vec![], choices: vec![] };
    let (run, id) = (answers.runs.add(&gvas, node).unwrap(), QuestionId::new(0));
    for start in [1, 2] {
        let answer = GvasAnswer::Reachable { start: start.into(), run, least: None };
        assert_eq!(answers.accept(id, answer).is_ok(), start == 2);
        assert_eq!(answers.get(id).is_some(), start == 2);
    }
}

#[test]
fn a_forgotten_variable_passes_a_test() {
    let (mut parts, span) = (Parts::default(), Default::default());
    let flag = FiniteVariable { name: "g".into(), owner: None, codes: None, initial: None };
    let condition = parts.conditions.push(Condition::Variable(parts.variables.push(flag)));
    let point = parts.points.push(Point::default());
    let edge = |instruction| Edge { from: point, to: point, instruction, span };
    let test =
        parts.edges.push(edge(Instruction::Test { condition, outcome: true, role: Role::Assume }));
    let (system, kept) = (System::new(parts, Domain::Integers, test), Kept::nothing(1, 0));
    let ways = EventFinder::new(&system, &kept).of(test, &Valuation::default(), &Budget::default());
    assert_eq!(ways.unwrap().len(), 1);
    // Saving is not idle: what follows it has another input than its rule.
    assert_eq!(
        events::action(&system, &edge(Instruction::Save), &EdgeOutcome::default()),
        GvasAction::Save
    );
}
