//! Models whose constants are far beyond any search.

use fastrand::Rng;
use pvas::{BigInt, Verdict};

use crate::models::grammar::Grammar;
use crate::support::{check, expect};

fn least(rules: &str, target: &str) -> BigInt {
    let report = check(&format!("grammar {{ {rules} cover goal: S from * to {target}; }}"));
    match report.findings()[0].verdict() {
        Verdict::Reachable { start, is_least: true, .. } => start.clone(),
        other => panic!("{other:?} for {rules}"),
    }
}

#[test]
fn least_starts_follow_closed_formulas() {
    let (target, billion) = (BigInt::from(10).pow(30), BigInt::from(10).pow(9));
    let powers = "D -> -1 D +2 | eps; E -> -1 E D | +1;";
    let cases = [
        ("S -> D D D; D -> -1 D +2 | eps;".to_string(), &target / 8),
        (
            "S -> -1000000000 S +2000000001 | -1 S +2 | eps;".into(),
            (&target * &billion + 2 * &billion) / (2 * &billion + 1),
        ),
        (
            "S -> -1 S +2 | C; C -> -1000000000 C +3000000000 | eps;".into(),
            &target / 3 + 166_666_667,
        ),
        ("S -> -1000000000 +1000000001 S | eps;".into(), billion.clone()),
        ("S -> S S | -1000000000 +1000000001;".into(), billion.clone()),
        ("S -> +1 S -1 | -1000000000 +1000000005;".into(), &target - 5),
        ("S -> +1000000007 S -2000000014 | D; D -> -1 D +2 | eps;".into(), &target / 2),
        ("S -> -3 +1000000010 S -2000000013 | D; D -> -1 D +2 | eps;".into(), 3.into()),
        (format!("S -> E; {powers}"), 100.into()),
        (
            "S -> -5 A +1000000000000000000000000000000; A -> -4 | -677120 A C 464619; \
          C -> eps | -2 C 3 | -867384 C C 313051;"
                .into(),
            9.into(),
        ),
        (format!("S -> -2 +3 S -1000000000 | E; {powers}"), 2.into()),
    ];
    for (rules, expected) in cases {
        assert_eq!(least(&rules, "10^30"), expected, "{rules}");
    }
}

/// Thirty roundings in a row have a period of 2³⁰, which must never be written out.
#[test]
fn a_tower_of_roundings_is_decided() {
    let start = least(&format!("S -> {}; H -> -2 H +3 | eps;", "H ".repeat(30)), "10^30");
    let tower = |start: BigInt| (0..30).fold(start, |value, _| &value + &value / 2);
    assert!(
        tower(start.clone()) >= BigInt::from(10).pow(30)
            && tower(start - 1) < BigInt::from(10).pow(30)
    );
}

#[test]
fn scaling_every_constant_scales_the_least_start() {
    for seed in 0..150 {
        let mut small = Grammar::random(&mut Rng::with_seed(seed));
        small.start = None;
        let mut large = small.clone();
        large.scale = 1_000_000_007_000_000_009;
        let [small_start, large_start] = [&small, &large].map(|grammar| {
            match check(&grammar.to_string()).findings()[0].verdict() {
                Verdict::Reachable { start, .. } => start.clone(),
                other => panic!("{other:?} for {grammar}"),
            }
        });
        assert_eq!(small_start * large.scale, large_start, "{small}");
    }
}

#[test]
fn a_run_of_astronomical_length_has_a_short_trace() {
    let calls: String = (0..200)
        .map(|level| format!("proc p{level}() {{ p{0}(); p{0}(); }}\n", level + 1))
        .collect();
    let text = format!(
        "counter x = 0; {calls} proc p200() {{ x++; }} proc main() {{ p0(); assert x < 2^200; assert x <= 2^200; }}"
    );
    expect(&text, &["reachable", "unreachable"]);
    assert!(check(&text).render(&Default::default()).lines().count() < 120);
}

#[test]
fn loops_and_recursion_with_comparisons_are_accelerated() {
    expect(
        "int x = 0; proc main() { while x < 10^12 { x += 7; } assert x == 10^12; assert x == 10^12 + 6; }",
        &["reachable", "unreachable"],
    );
    expect(
        "int x = *;
         proc f() { if x > 10^9 { x -= 1000; } else { x += 1001; f(); f(); } }
         proc main() { assume x <= 10^9 + 1; f(); assert x == 10^9 - 999; assert x != 10^9 - 999; }",
        &["unreachable", "reachable"],
    );
    expect(
        "counter x = 3 * 10^15;
         proc zero() -> bool { if x == 0 { return true; } x--; bool r = two(); return r; }
         proc two() -> bool { if x == 0 { return false; } x--; bool r = one(); return r; }
         proc one() -> bool { if x == 0 { return false; } x--; bool r = zero(); return r; }
         proc main() { while * { x += 3; } bool r = zero(); assert r; assert !r; }",
        &["unreachable", "reachable"],
    );
    expect(
        "counter x = *;
         proc twice() { if x > 0 { x -= 1; twice(); x += 2; } }
         proc main() { twice(); assert x != 10^20; assert x != 10^20 + 1; }",
        &["reachable", "unreachable"],
    );
    expect(
        "int x = 9; proc f() { if x < 10^9 && * { x -= 1; f(); x += 2; } } proc main() { f(); assert x != 10^9; }",
        &["reachable"],
    );
    expect(
        "counter x = 10^6 + 1; proc half() { if x >= 2 { x -= 2; half(); x++; } else { x = 0; } } proc main() { half(); assert x == 500_000; }",
        &["unreachable"],
    );
    expect(
        "counter x = 0; proc main() { while * { if * { x += 31; } else { x += 37; } } assert x != 1079; assert x != 1080; }",
        &["unreachable", "reachable"],
    );
}
