//! The examples of Leroux, Sutre and Totzke, and the objects that they define.

use fastrand::Rng;
use pvas::{BigInt, Displacement, Grammar, Limits, Nonterminal, Options, Ratio, SummaryValue};

use crate::models;
use crate::support::{check_model, json, parse, parse_with, words};

fn ackermann_grammar() -> (Grammar, [Nonterminal; 5]) {
    let mut grammar = Grammar::default();
    let levels = [(); 5].map(|()| grammar.nonterminal());
    grammar.rule(levels[0], [1.into()]);
    for pair in levels.windows(2) {
        grammar
            .rule(pair[1], [(-1).into(), pair[1].into(), pair[0].into()])
            .rule(pair[1], [1.into(), pair[0].into()]);
    }
    (grammar, levels)
}

fn ackermann(level: usize, n: u64) -> u64 {
    if level == 0 { n + 1 } else { (0..=n).fold(1, |value, _| ackermann(level - 1, value)) }
}

#[test]
fn the_ackermann_grammar_computes_ackermanns_function() {
    let ((grammar, levels), limits) = (ackermann_grammar(), Limits::default());
    for (level, n) in (0..4).flat_map(|level| (0..6).map(move |n| (level, n))).chain([(4, 0)]) {
        let value = ackermann(level, n);
        assert_eq!(
            grammar.summary(levels[level], n, &limits).unwrap(),
            SummaryValue::Exactly(value.into())
        );
        assert!(grammar.covers(levels[level], n, value, &limits).unwrap());
        assert!(!grammar.covers(levels[level], n, value + 1, &limits).unwrap());
    }
    assert_eq!(
        grammar.summary(levels[3], 300, &limits).unwrap(),
        SummaryValue::Exactly(BigInt::from(2).pow(303) - 3)
    );
    assert_eq!(
        grammar.summary(levels[4], 2, &limits).unwrap(),
        SummaryValue::AtLeast(BigInt::from(10).pow(100))
    );
}

/// The paper's own list is off by one level: X1 adds two and X2 doubles.
#[test]
fn the_ackermann_ratios_are_1_1_2_and_then_infinite() {
    let ((grammar, levels), limits) = (ackermann_grammar(), Limits::default());
    let ratios = levels.map(|level| grammar.ratio(level, &limits).unwrap().to_string());
    assert_eq!(ratios, ["1", "1", "2", "infinite", "infinite"]);
    let displacements =
        levels.map(|level| grammar.displacement(level, &limits).unwrap().to_string());
    assert_eq!(displacements, ["1", "2", "infinite", "infinite", "infinite"]);
}

#[test]
fn a_nonterminal_without_words_has_no_figures() {
    let (mut grammar, limits) = (Grammar::default(), Limits::default());
    let endless = grammar.nonterminal();
    grammar.rule(endless, [1.into(), endless.into()]);
    assert_eq!(grammar.displacement(endless, &limits).unwrap(), Displacement::NoWord);
    assert_eq!(grammar.ratio(endless, &limits).unwrap(), Ratio::NoWord);
    assert_eq!(grammar.summary(endless, 3, &limits).unwrap(), SummaryValue::NoRun);
    assert_eq!(grammar.least_start(endless, 0, &limits).unwrap(), None);
    assert!(grammar.covers(endless, -1, 0, &limits).is_err());
}

#[test]
fn summaries_read_as_formulas() {
    let text = "grammar {
        Double -> -1 Double +2 | eps;
        Half -> -2 Half +3 | eps;
        Borrow -> +2 Borrow -3 | Half;
        Free -> +1 Free -1 | -9 +9;
        Guarded -> -3 +3;
        Late -> -5 Half +1;
        Knapsack -> -5 Knapsack +12 | -7 Knapsack +17 | eps;
        Crossing -> Double Double | Double +1000;
        Pump -> -4 +5 Pump | eps;
        Power -> -1 Power Double | +1;
        Lemma -> -2 +3 Lemma -1000 | Power;
        Never -> Never;
    }";
    insta::assert_snapshot!(
        parse(text).summarize(Some(20.into()), &Limits::default()).unwrap().to_text()
    );
}

/// The summary, its ratio and coverability are computed in different ways, and must agree.
#[test]
fn summaries_agree_with_ratios_and_with_coverability() {
    let far = BigInt::from(10).pow(30);
    let mut finite = 0;
    for seed in 0..120 {
        let mut grammar = models::grammar::Grammar::random(&mut Rng::with_seed(seed));
        let model = parse(&grammar.to_string());
        let top_at = |input: BigInt| {
            let rows = json(&model.summarize(Some(input), &Limits::default()).unwrap().to_json());
            rows["summaries"].as_array().unwrap().last().unwrap().clone()
        };
        let row = top_at(9.into());
        if let Some(value) = row["at"]["value"].as_str().and_then(|value| value.parse::<i64>().ok())
        {
            for (target, verdict) in [(value, "reachable"), (value + 1, "unreachable")] {
                grammar.target = target;
                let model = parse_with(&grammar.to_string(), &Options::default().start(9)).unwrap();
                assert_eq!(words(&check_model(&model))["goal"], verdict, "{grammar}");
            }
        }
        let ratio = row["ratio"].as_str().unwrap();
        if ratio != "infinite" {
            let (above, below) = ratio.split_once('/').unwrap_or((ratio, "1"));
            let value: BigInt =
                top_at(far.clone())["at"]["value"].as_str().unwrap().parse().unwrap();
            let line = &far * above.parse::<BigInt>().unwrap() / below.parse::<BigInt>().unwrap();
            assert!((value - line).bits() < 20, "{grammar}");
            finite += 1;
        }
    }
    assert!(finite > 30);
}
