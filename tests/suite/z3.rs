//! Cross-checks verdicts with Z3 through `--to horn`. `.ci/run` runs it, with Z3 on the path.

use std::process::{Command, Stdio};

use pvas::{Limits, Notation, Options, Verdict};

use crate::models::{Class, random_model};
use crate::support::{check, finish, models_in, parse_with};

#[test]
#[ignore = "needs z3 on the path"]
fn z3_contradicts_no_verdict() {
    let random = Class::ALL
        .into_iter()
        .flat_map(|class| (1000..1060).map(move |seed| random_model(seed, class).to_string()));
    let (mut asked, mut decided) = (0, [0, 0]);
    for text in models_in("examples").into_iter().map(|example| example.1).chain(random) {
        for finding in check(&text).findings() {
            let model = parse_with(&text, &Options::default().only(finding.name())).unwrap();
            let clauses = model.translate(Notation::Horn, &Limits::default()).unwrap();
            let mut z3 = Command::new("z3");
            z3.args(["-in", "-T:1", "fp.spacer.global=true"])
                .stdin(Stdio::piped())
                .stdout(Stdio::piped());
            asked += 1;
            match (finish(&mut z3, &clauses).out.trim(), finding.verdict()) {
                ("sat", Verdict::Unreachable) => decided[0] += 1,
                ("unsat", Verdict::Reachable { .. }) => decided[1] += 1,
                ("timeout" | "unknown", _) | ("sat" | "unsat", Verdict::Unknown(_)) => {}
                (answer, verdict) => {
                    panic!("Z3 says {answer}, but {} is {verdict:?} in\n{text}", finding.name())
                }
            }
        }
    }
    println!(
        "Z3 confirmed {} unreachable and {} reachable of {asked} locations",
        decided[0], decided[1]
    );
    assert!(decided.iter().all(|&count| count > asked / 5), "Z3 decided too little");
}
