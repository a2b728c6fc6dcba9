//! Grammars whose cycles nearly cancel, so that their staircases are too large to write out.

use crate::support::expect;

fn expect_least(rules: &str, target: &str, least: i64) {
    let text = format!("grammar {{ {rules} cover S from * to {target}; }}");
    expect(&text, &[&format!("reachable {least}")]);
}

#[test]
fn a_slope_just_above_one_is_applied_after_each_round() {
    let slow = |n: i64| (n >= 90).then(|| n + (n - 90) / 86 - 90);
    let after = |start: i64, rounds: i64| {
        let inner = Some(start - 85 * rounds - 54).filter(|&value| value >= 0)?;
        (0..rounds).try_fold(inner, |value, _| slow(value + 84))
    };
    let reaches = |&start: &i64| (0..start / 85).any(|it| after(start, it) >= Some(1_000_000));
    let least = Vec::from_iter(0..100_000).partition_point(|start| !reaches(start));
    expect_least("Slow -> -90 | -86 Slow 87; S -> -54 | -85 S 84 Slow;", "10^6", least as i64);
}

#[test]
fn a_recursion_pumps_from_the_start_at_which_it_stops_falling() {
    // From there on, Slow gives back the 104 and its own 900.
    let least = 104 + 900 + 1004 * 568;
    expect_least("Slow -> -900 | -568 Slow 569; S -> -507 | -104 Slow S 103;", "10^12", least);
}

#[test]
fn long_periods_without_a_common_factor_are_not_walked_through() {
    let rules = "Slow -> -730165 | -887589 Slow 887590;
        S -> -207911 | 713883 Slow -713883 | -638330 S 638331;";
    expect_least(rules, "10^15", 999_998_433_622_551);
    expect_least("S -> 126685 | 350628 S -350629 | -347107 S 347108;", "10^15", 0);
}

#[test]
fn growth_that_begins_far_above_the_target_is_left_alone() {
    // The rule with two calls gains only from about 10¹¹ on, so each 904,037 gain 1 and no more.
    let rules = "S -> -205038 | -965121 S 965121 S | -904037 S 904038;";
    let reaches = |start: i64| start + (start - 205_038) / 904_037 - 205_038 >= 10_000_000_000;
    let least = (10_000_000_000..).find(|&start| reaches(start)).unwrap();
    expect_least(rules, "10^10", least);
}

// The least starts below have no closed form. Their certificates prove them.

#[test]
fn a_gain_that_doubles_is_probed_just_above_its_periodic_part() {
    let rules = "S -> -870958 | -896821 S S 896822 | -989531 S 989532;";
    expect_least(rules, "10^15", 861_859_493_150);
}

#[test]
fn a_run_of_a_hundred_unlike_rounds_is_found_with_its_least_start() {
    let rules = "Slow -> -715 | -127 Slow 152; S -> -242 | -766 S 767 | -729 S 729 Slow;";
    expect_least(rules, "10^12", 82_662);
}

#[test]
fn a_cycle_that_loses_near_the_start_pumps_far_above_the_target() {
    let rules = "Slow -> -287199 | -259574 Slow 259575; Gain -> 243803 | -421834 Slow 421834;
        S -> -664149 | -447678 S 447677 Gain | 925026 S -1790639;";
    expect_least(rules, "10^8", 0);
}
