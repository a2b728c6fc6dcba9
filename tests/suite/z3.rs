//! Cross-checks verdicts with Z3 through `--to horn`. `.ci/run` runs it, with Z3 on the path.

use std::process::{Command, Stdio};

use pvas::{Limits, Notation, Options, Verdict};

use crate::models::{Class, Shape, random_model_of};
use crate::support::{check_model, finish, models_in, options_of, parse_with};

#[test]
#[ignore = "needs z3 on the path"]
fn z3_contradicts_no_verdict() {
    let examples = models_in("examples").into_iter().map(|(_, text)| (text, Options::default()));
    cross_check(examples.chain(random(Shape::default())));
}

#[test]
#[ignore = "needs z3 on the path"]
fn z3_contradicts_no_verdict_on_copies_codes_remainders_or_the_stack() {
    let models = random(Shape { is_rich: true, is_large: false });
    cross_check(models.filter(|(text, options)| parse_with(text, options).is_ok()));
}

fn random(shape: Shape) -> impl Iterator<Item = (String, Options)> {
    let of_class = move |class| (1000..1060).map(move |seed| random_model_of(seed, class, shape));
    Class::ALL.into_iter().flat_map(of_class).map(|model| (model.to_string(), options_of(&*model)))
}

fn cross_check(models: impl Iterator<Item = (String, Options)>) {
    let (mut asked, mut decided) = (0, [0, 0]);
    for (text, options) in models {
        for finding in check_model(&parse_with(&text, &options).unwrap()).findings() {
            let model = parse_with(&text, &options.clone().only(finding.name())).unwrap();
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
