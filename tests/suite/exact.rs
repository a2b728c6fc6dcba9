//! Exact reachability and the relations of thin grammars.

use fastrand::Rng;
use pvas::{Certificate, Error, Grammar, Limits, Notation, Options};
use serde_json::{Value, json};

use crate::models::thin::Thin;
use crate::support::{Folder, check_model, expect, json, parse, parse_with, word};

const DOUBLING: &str = "S -> -1 S +2 | eps;";

/// Values up to this are so far below the cap of the plain search that it misses no pair.
const SMALL: i64 = 20;

fn verdict(is_reachable: bool) -> &'static str {
    if is_reachable { "reachable" } else { "unreachable" }
}

/// The `relation` of each row of `summary --relation`.
fn relations(text: &str) -> Vec<Value> {
    let summaries = parse(text).summarize_with_relations(None, &Limits::default()).unwrap();
    let rows = json(&summaries.to_json())["summaries"].take();
    rows.as_array().unwrap().iter().map(|row| row["relation"].clone()).collect()
}

/// The value of a sum such as `34 − 2n`.
fn sum(text: &str, (n, m): (i64, i64)) -> i64 {
    let term = |term: &str| {
        let (factor, value) = match (term.strip_suffix('n'), term.strip_suffix('m')) {
            (Some(factor), _) => (factor, n),
            (_, Some(factor)) => (factor, m),
            _ => (term, 1),
        };
        let digits = if matches!(factor, "" | "-") { format!("{factor}1") } else { factor.into() };
        digits.parse::<i64>().unwrap() * value
    };
    text.replace("− ", "+ -").replace('−', "-").split(" + ").map(term).sum()
}

fn words_hold(relation: &Value, pair: (i64, i64)) -> bool {
    let holds = |condition: &str| {
        let Some(sign) = condition.chars().find(|it| "=≤≥≡".contains(*it)) else {
            return condition == "any n and m";
        };
        let (left, right) = condition.split_once(&format!(" {sign} ")).unwrap();
        let (right, modulus) = right.split_once(" (mod ").unwrap_or((right, ""));
        let difference = sum(left, pair) - sum(right, pair);
        match sign {
            '=' => difference == 0,
            '≤' => difference <= 0,
            '≥' => difference >= 0,
            _ => difference % sum(modulus.trim_end_matches(')'), pair) == 0,
        }
    };
    let mut cases = relation["cases"].as_array().unwrap().iter();
    cases.any(|case| case.as_str().unwrap().split(", ").all(holds))
}

/// The value of the next SMT-LIB term, with 1 for true; `None` at a closing bracket.
fn term<'a>(tokens: &mut impl Iterator<Item = &'a str>, pair: (i64, i64)) -> Option<i64> {
    Some(match tokens.next().unwrap() {
        ")" => return None,
        "(" => {
            let operator = tokens.next().unwrap();
            let operands: Vec<i64> = std::iter::from_fn(|| term(tokens, pair)).collect();
            match (operator, &operands[..]) {
                ("and", [_, _, ..]) => operands.iter().all(|&it| it == 1).into(),
                ("or", [_, _, ..]) => operands.contains(&1).into(),
                ("-", [a]) => -a,
                ("+", [a, b]) => a + b,
                ("*", [a, b]) => a * b,
                ("mod", [a, b]) => a.rem_euclid(*b),
                ("=", [a, b]) => (a == b).into(),
                ("<=", [a, b]) => (a <= b).into(),
                (">=", [a, b]) => (a >= b).into(),
                other => panic!("{other:?} is no term"),
            }
        }
        "n" => pair.0,
        "m" => pair.1,
        "true" => 1,
        "false" => 0,
        digits => digits.parse::<u32>().unwrap().into(),
    })
}

fn formula_holds(relation: &Value, pair: (i64, i64)) -> bool {
    let spaced = relation["smtlib"].as_str().unwrap().replace('(', " ( ").replace(')', " ) ");
    term(&mut spaced.split_whitespace(), pair) == Some(1)
}

#[test]
fn printed_relations_hold_just_the_pairs_of_a_plain_search() {
    let mut cases = 0;
    for seed in 0..80 {
        let thin = Thin::random(&mut Rng::with_seed(seed), 1 + seed as usize % 2);
        let text = thin.grammar(&[]);
        for (relation, pairs) in relations(&text).iter().zip(thin.pairs()) {
            cases += relation["cases"].as_array().unwrap().len();
            for (n, m) in (0..=SMALL).flat_map(|n| (0..=SMALL).map(move |m| (n, m))) {
                let is_found = pairs[n as usize] >> m & 1 == 1;
                assert_eq!(words_hold(relation, (n, m)), is_found, "{n} → {m}: {relation} {text}");
                assert_eq!(
                    formula_holds(relation, (n, m)),
                    is_found,
                    "{n} → {m}: {relation} {text}"
                );
            }
            assert!(!formula_holds(relation, (-1, 0)) && !formula_holds(relation, (0, -1)));
        }
    }
    assert!(cases > 500, "the relations had only {cases} cases");
}

#[test]
fn small_questions_have_the_answers_of_a_plain_search() {
    for seed in 100..160 {
        let random = &mut Rng::with_seed(seed);
        let thin = Thin::random(random, 1 + seed as usize % 3);
        let pairs = thin.pairs()[thin.top()];
        let asked = [(); 4].map(|()| (random.i64(0..=SMALL), random.i64(0..=SMALL)));
        expect(
            &thin.grammar(&asked),
            &asked.map(|(n, m)| verdict(pairs[n as usize] >> m & 1 == 1)),
        );
    }
}

#[test]
fn large_questions_on_the_border_agree_with_the_relation() {
    let mut reachable = [0, 0];
    for seed in 200..240 {
        let random = &mut Rng::with_seed(seed);
        let thin = Thin::random(random, 1 + seed as usize % 2);
        let relation = &relations(&thin.grammar(&[]))[thin.top()];
        let n = random.i64(1_000_000..1_000_000_000);
        // Bisection finds a place at which the outputs thin out.
        let is_dense = |m: i64| (m..m + 12).any(|m| words_hold(relation, (n, m)));
        let (mut low, mut high) = (n, 1000 * n);
        while high - low > 1 {
            let middle = low.midpoint(high);
            *(if is_dense(middle) { &mut low } else { &mut high }) = middle;
        }
        let asked = [(); 3].map(|()| (n, low - random.i64(0..8)));
        let holds = asked.map(|pair| words_hold(relation, pair));
        holds.iter().for_each(|&holds| reachable[usize::from(holds)] += 1);
        expect(&thin.grammar(&asked), &holds.map(verdict));
        expect(&thin.program(asked[0]), &[verdict(holds[0])]);
    }
    assert!(reachable.iter().all(|&count| count > 20), "{reachable:?}");
}

#[test]
fn the_size_of_the_values_and_constants_does_not_matter() {
    let questions = "reach S from 10^30 to 2 * 10^30; reach S from 10^30 to 2 * 10^30 + 1;
        reach S from 10^30 to 10^30 - 1; reach S from 10^30 to 10^30 + 12345;";
    let verdicts = ["reachable", "unreachable", "unreachable", "reachable"];
    expect(&format!("grammar {{ {DOUBLING} {questions} }}"), &verdicts);
    let text = "grammar { S -> -1000000007 S +3000000019 | -999999937 S +2000000011 | eps;
        reach S from 10^40 to 2 * 10^40 + 2; reach S from 10^40 to 2 * 10^40 + 1; }";
    expect(text, &["reachable", "unreachable"]);
}

#[test]
fn cycles_that_take_turns_along_an_axis_are_repeated_together() {
    // Neither cycle can be repeated for long, but the two together add 3 to the output.
    let text = "counter x = 0;
        proc main() { f(); assert odd: x != 10^12 + 1; assert even: x != 3 * 10^12; }
        proc f() { assume x <= 2; if * { x += 1; f(); x += 1; } else if * { x -= 1; f(); x += 2; }
            else { assume x == 0; } }";
    expect(text, &["unreachable", "reachable"]);
}

#[test]
fn reach_takes_any_start_and_any_target() {
    let text = "grammar { S -> -2 S +6 | -1 +3; T -> T;
        reach S from * to 10^20; reach S from * to 2; reach S from 5 to -1;
        reach T from 0 to 0; cover S from * to 100; }";
    expect(text, &["reachable", "unreachable", "unreachable", "unreachable", "reachable 34"]);
    let text = format!("grammar {{ {DOUBLING} reach S from 1 to 7; }}");
    for (start, expected) in [(3, "unreachable"), (4, "reachable"), (8, "unreachable")] {
        let report = check_model(&parse_with(&text, &Options::default().start(start)).unwrap());
        assert_eq!(word(report.findings()[0].verdict()), expected);
        assert_eq!(report.findings()[0].name(), "reach@1:31");
    }
}

#[test]
fn grammars_that_are_not_thin_get_the_sound_methods() {
    let text = "grammar { S -> -1 S +3 S | eps; reach S from 1 to 9; reach S from 1 to 10; }";
    expect(text, &["reachable", "unreachable"]);
    assert_eq!(relations(text), [Value::Null]);
}

#[test]
fn long_rules_and_long_cycles_are_decided() {
    let calls = "P ".repeat(8);
    let text = format!(
        "grammar {{ P -> -2 P +5 | -3 P +4 | -1 +3; S -> {calls};
        reach S from 10^12 to 3 * 10^12 + 1; reach S from 10^12 to 10^12 + 15; }}"
    );
    expect(&text, &["reachable", "unreachable"]);
    let link =
        |index| format!("X{index} -> -2 X{next} +4 | -3 X{next} +7;", next = (index + 1) % 20);
    let ring: String = (0..20).map(link).collect();
    let questions = "reach X0 from 10^12 to 2 * 10^12; reach X0 from 10^12 to 2 * 10^12 + 1;";
    expect(&format!("grammar {{ X0 -> eps; {ring} {questions} }}"), &["reachable", "unreachable"]);
}

#[test]
fn translations_keep_a_reach_or_say_why_not() {
    let text = "grammar { S -> -1 S +2 | eps; T -> -1 T T | eps;
        reach kept: S from 5 to 4; reach lost: T from 5 to 2; }";
    let translate = |notation| parse(text).translate(notation, &Limits::default()).unwrap();
    expect(&translate(Notation::Grammar), &["unreachable", "reachable"]);
    expect(&translate(Notation::Thin), &["unreachable"]);
    assert!(translate(Notation::Thin).contains("// lost is left out"));
}

#[test]
fn the_library_answers_exact_questions() {
    let (mut grammar, limits) = (Grammar::default(), Limits::default());
    let [s, t] = [(); 2].map(|()| grammar.nonterminal());
    grammar.rule(s, [(-2).into(), s.into(), 5.into()]).rule(s, []);
    grammar.rule(t, [t.into(), t.into()]).rule(t, [s.into()]);
    let start = 10_i64.pow(15);
    assert_eq!(grammar.reaches(s, start, start + 3_000_000, &limits).unwrap(), Some(true));
    assert_eq!(grammar.reaches(s, start, start + 3_000_001, &limits).unwrap(), Some(false));
    assert!(matches!(grammar.reaches(s, -1, 0, &limits), Err(Error::Negative)));
    let relation = grammar.relation(s, &limits).unwrap().unwrap();
    assert_eq!(relation.cases(), ["m ≥ n, 2m ≤ 5n, m − n ≡ 0 (mod 3)"]);
    assert!(grammar.relation(t, &limits).unwrap().is_none());
}

#[test]
fn a_limit_keeps_the_relations_that_were_found() {
    let text = "grammar { Easy -> +1; Hard -> -1000003 Hard +1700021 | -999983 Hard +1300021
        | -700001 Hard +1000033 | Easy; }";
    let folder = Folder::with(&[("hard.pvas", text)]);
    let output = folder.run("summary --relation --timeout 1 --format json hard.pvas");
    let rows = &json(&output.out)["summaries"];
    assert_eq!(output.status, 3);
    assert_eq!(rows[0]["relation"]["cases"], json!(["m = n + 1"]));
    assert_eq!(rows[1]["relation"], json!({ "unknown": "the time limit of 1 s was reached" }));
}

/// The pairs of natural numbers within sides `[a, b, c]`, whose change is a multiple of `stride`.
fn piece(sides: &[[i64; 3]], stride: i64) -> Value {
    let side = |[a, b, c]: &[i64; 3]| json!({ "normal": [a.to_string(), b.to_string()], "bound": c.to_string() });
    let step = ["1".into(), (1 % stride).to_string()];
    json!({
        "input": { "low": "0" }, "output": { "low": "0" }, "change": {},
        "lattice": { "base": ["0", "0"], "step": step, "stride": stride.to_string() },
        "sides": sides.iter().map(side).collect::<Vec<_>>(),
    })
}

/// Whether `pieces`, one list for each nonterminal, prove that `top` does not lead from `n` to `m`.
fn proves(rules: &str, (top, n, m): (&str, i64, i64), exact: bool, pieces: &[&[Value]]) -> bool {
    let summary = |(index, pieces): (usize, &&[Value])| json!({ "nonterminal": index, "from_start": pieces.is_empty(), "pieces": pieces });
    let summaries: Vec<_> = pieces.iter().chain([&&[][..]]).enumerate().map(summary).collect();
    let starts = json!({ "low": n.to_string(), "high": n.to_string() });
    let contents = json!({
        "format": "pvas-certificate", "version": 1, "underflow": false, "runs": [],
        "claims": [{ "verdict": "unreachable", "location": "it", "invariant": 0 }],
        "invariants": [{ "relations":
            { "starts": starts, "cuts": [], "exact": exact, "summaries": summaries } }],
    });
    let model = parse(&format!("grammar {{ {rules} reach it: {top} from {n} to {m}; }}"));
    match model.verify(&Certificate::from_json(contents.to_string()).unwrap(), &Limits::default()) {
        Ok(_) => true,
        Err(Error::Refused(_)) => false,
        Err(error) => panic!("{error}"),
    }
}

#[test]
fn a_side_must_hold_after_every_rule() {
    for exact in [false, true] {
        let proves = |m, sides: &[_]| proves(DOUBLING, ("S", 10, m), exact, &[&[piece(sides, 1)]]);
        assert!(proves(21, &[[-2, 1, 0]]));
        assert!(!proves(20, &[[-2, 1, 0]]), "the side allows the target");
        assert!(!proves(20, &[[-2, 1, -1]]), "the side leaves out the empty word");
        assert!(!proves(20, &[[-19, 10, 0]]), "the side is too flat for the cycle");
        assert!(!proves(20, &[[0, 0, -1]]), "the side leaves out everything");
        assert!(!proves(21, &[[-2, 1, 0]; 33]), "there are too many sides");
    }
}

#[test]
fn a_union_must_cover_every_point() {
    let rules = "S -> -1 S +3 | -1 S +4 | eps;";
    let proves = |m, pieces: &[Value]| proves(rules, ("S", 10, m), true, &[pieces]);
    let (even, beyond) =
        (piece(&[[1, -1, 0], [-3, 1, 0]], 2), |k: i64| piece(&[[1, -1, -k], [-4, 1, 0]], 1));
    assert!(proves(11, &[even.clone(), beyond(3)]));
    assert!(!proves(13, &[even.clone(), beyond(4)]), "a line between the pieces is missing");
    assert!(!proves(13, &[piece(&[[1, -1, 0], [-4, 1, 0]], 2)]), "a residue class is missing");
    let mut point = piece(&[], 1);
    point["lattice"] = json!({ "base": ["1", "4"], "step": ["0", "0"], "stride": "0" });
    assert!(!proves(13, &[even, beyond(4), point]), "a point stands for a line");
}

#[test]
fn a_composition_must_be_covered_up_to_its_border() {
    // From 10, H leads to at most 15 and T to at most 22. From 11 it is 24, from 12 it is 27.
    let rules = "H -> -2 H +3 | eps; T -> H H;";
    let half = [piece(&[[-3, 2, 0]], 1)];
    let proves = |question, pieces: &[Value]| proves(rules, question, true, &[&half, pieces]);
    assert!(proves(("T", 12, 28), &[piece(&[[-9, 4, 0]], 1)]));
    assert!(!proves(("T", 12, 27), &[piece(&[[-9, 4, -1]], 1), piece(&[[-2, 1, 0]], 1)]));
    // The real projection has the pair (9, 20), but no integer lies between.
    let cut = |sides: [i64; 3]| piece(&[[-9, 4, 0], sides], 1);
    assert!(proves(("T", 9, 20), &[cut([1, 0, 8]), cut([-1, 0, -10]), cut([0, 1, 19])]));
    assert!(!proves(("T", 9, 19), &[cut([1, 0, 8]), cut([-1, 0, -10]), cut([0, 1, 18])]));
}
