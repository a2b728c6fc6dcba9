//! Questions far from the boundary, about grammars whose exact summaries are out of reach.

use fastrand::Rng;

use crate::support::{Folder, expect, json};

const BOTH_SIDES: [&str; 2] = ["reachable", "unreachable"];

fn weights(count: usize) -> Vec<u64> {
    let mut random = Rng::with_seed(count as u64);
    (0..count).map(|_| random.u64(10u64.pow(14)..10u64.pow(15))).collect()
}

/// `I0` takes any subset of the weights, and gives back twice as much.
fn subset_sum(weights: &[u64]) -> String {
    let rule = |(item, weight): (usize, &u64)| {
        format!("I{item} -> -{weight} I{0} +{1} | I{0};\n", item + 1, 2 * weight)
    };
    weights.iter().enumerate().map(rule).collect::<String>()
        + &format!("I{} -> eps;", weights.len())
}

/// Cycles with periods that have no common factor, and slopes near `tenths / 10`.
fn cycles(name: &str, count: usize, tenths: u64, exit: &str) -> String {
    let cycle =
        |weight: &u64| format!("-{weight} {name} +{} | ", weight * tenths / 10 - weight % 7);
    format!("{name} -> {}{exit};\n", weights(count).iter().map(cycle).collect::<String>())
}

/// Asks about a fifth less, and a fifth more, than `factor` times the start.
#[track_caller]
fn expect_factor(rules: &str, goal: &str, start: f64, factor: f64) {
    let [below, above] = [0.8, 1.2].map(|margin| format!("{:.0}", start * factor * margin));
    let covers = [below, above]
        .map(|target| format!("cover c{target}: {goal} from {start:.0} to {target};"));
    expect(&format!("grammar {{ {rules} {} }}", covers.concat()), &BOTH_SIDES);
}

#[test]
fn subsets_of_many_weights() {
    let (items, half) = (subset_sum(&weights(80)), weights(80).iter().sum::<u64>() as f64 / 2.0);
    expect_factor(&items, "I0", half, 2.0);
    expect_factor(&items, "I0", half * 4.0, 1.5);
    expect_factor(&format!("{items} Twice -> I0 I0;"), "Twice", half / 4.0, 4.0);
    expect_factor(&format!("{items} I3 -> -{0} I4 +{0}000;", 10u64.pow(18)), "I0", half, 2.0);
    expect_factor(&format!("{items} I80 -> I0;"), "I0", 1e24, 2.0);
}

#[test]
fn cycles_at_nearly_equal_slopes() {
    let (double, triple) = (cycles("S", 9, 20, "eps"), cycles("T", 4, 30, "eps"));
    expect_factor(&double, "S", 1e30, 2.0);
    expect_factor(&(double.clone() + &cycles("S", 3, 37, "eps")), "S", 1e30, 3.7);
    expect_factor(&(cycles("S", 9, 20, "T") + &triple), "S", 1e30, 3.0);
    expect_factor(&format!("{double} {triple} All -> S T S;"), "All", 1e30, 12.0);
}

#[test]
fn the_same_as_a_program_and_as_a_machine() {
    let (weights, half) = (weights(60), weights(60).iter().sum::<u64>() / 2);
    let each = |text: fn(usize, usize, u64) -> String| -> String {
        weights.iter().enumerate().map(|(item, &weight)| text(item, item + 1, weight)).collect()
    };
    let procedures = each(|item, next, weight| {
        format!(
            "proc p{item}() {{ if * {{ x -= {weight}; p{next}(); x += 2 * {weight}; }} else {{ p{next}(); }} }}"
        )
    }) + "proc p60() { }";
    let (below, above) = (half * 3 / 2, half * 3);
    expect(
        &format!(
            "counter x = {half}; {procedures} proc main() {{ p0(); assert x < {below}; assert x < {above}; }}"
        ),
        &BOTH_SIDES,
    );
    expect(
        &format!(
            "counter x = *; {procedures} proc main() {{ assume x >= {half}; p0(); assert x < {below}; }}"
        ),
        &[&format!("reachable {half}")],
    );
    let transitions = each(|item, next, weight| {
        format!(
            "d{item} -> d{next} {{ x -= {weight}; push A{item}; }} d{item} -> d{next} {{ }} up -> up {{ pop A{item}; x += 2 * {weight}; }}"
        )
    });
    expect(
        &format!(
            "counter x = {half}; machine {{ start d0; {transitions} d60 -> up {{ }} error below at up if x >= {below}; error above at up if x >= {above}; }}"
        ),
        &BOTH_SIDES,
    );
}

#[test]
fn at_a_limit_a_run_counts_even_if_its_start_may_not_be_the_least() {
    let target: u64 = weights(80).iter().sum();
    let text =
        format!("grammar {{ {} cover hard: I0 from * to {target}; }}", subset_sum(&weights(80)));
    let folder = Folder::with(&[("a.pvas", &text)]);
    let output = folder.run("check --format json --memory 60 --certificate proof.json a.pvas");
    let location = &json(&output.out)["locations"][0];
    assert_eq!((&location["verdict"], &location["least"]), (&"reachable".into(), &false.into()));
    assert_eq!(folder.run("verify a.pvas proof.json").status, 0);
}
