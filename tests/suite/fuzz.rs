//! Damaged models and certificates. `PVAS_FUZZ_ROUNDS` and `PVAS_FUZZ_SEED` give a longer run.

use std::time::Duration;

use fastrand::Rng;
use pvas::{
    Certificate, Failure, Limits, Model, Notation, Options, Reason, SarifLog, Source, Style,
    Verdict,
};

use crate::models::{Class, random_model};
use crate::support::{certificate_text, json, models_in, parse};

const FRAGMENTS: &[&str] = &[
    "++",
    "--",
    "%",
    "?",
    "stack",
    "int n;",
    "goto out;",
    "out:",
    "case 1:",
    "default:",
    "switch * {",
    "do {",
    "for (;;) {",
    "#if 0",
    "(",
    ")",
    "{",
    "}",
    ";",
    "*",
    "!",
    "-",
    "^",
    "|",
    "->",
    "=",
    "==",
    "&&",
    ",",
    ":",
    "\"",
    "[",
    "]",
    "/*",
    "//",
    "\n",
    "\r",
    "\t",
    "\u{1b}[31m",
    "界",
    "é",
    "\u{202e}",
    "0",
    "7",
    "99999999999999999999",
    "x",
    "else",
    "if",
    "while *",
    "return",
    "eps",
    "error;",
    "main();",
    "null",
];

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

fn damage(text: &str, random: &mut Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.u8(1..=3) {
        let at = random.usize(..=bytes.len());
        let end = (at + random.usize(..12)).min(bytes.len());
        let digit = (at..bytes.len()).find(|&at| bytes[at].is_ascii_digit());
        match (random.u8(..12), digit) {
            (0, _) => bytes.truncate(at),
            (1, _) => bytes.insert(at, random.u8(..)),
            (2, _) => _ = bytes.drain(at..end),
            (3, _) => _ = bytes.splice(at..at, bytes[at..end].to_vec()),
            (4..=8, Some(digit)) => bytes[digit] = random.u8(b'0'..=b'9'),
            _ => _ = bytes.splice(at..at, random.choice(FRAGMENTS).unwrap().bytes()),
        }
    }
    bytes
}

fn corpus(seed: u64) -> Vec<String> {
    let classes = Class::ALL.into_iter().cycle();
    let random = (seed * 100..)
        .zip(classes)
        .take(30)
        .map(|(seed, class)| random_model(seed, class).to_string());
    models_in("examples").into_iter().map(|example| example.1).chain(random).collect()
}

fn assert_tame(text: &str) {
    assert!(
        !text.contains(|it: char| (it.is_control() && it != '\n') || it == '\u{202e}'),
        "{text:?}"
    );
}

#[test]
fn damaged_models_give_verdicts_or_errors() {
    let seed = setting("PVAS_FUZZ_SEED", 1);
    let (mut random, corpus, mut checked) = (Rng::with_seed(seed), corpus(seed), 0);
    for _ in 0..setting("PVAS_FUZZ_ROUNDS", 1500) {
        let Ok(source) =
            Source::new("a\u{1b}.pvas", damage(random.choice(&corpus).unwrap(), &mut random))
        else {
            continue;
        };
        let (style, mut log) =
            (Style::default().with_width(random.usize(..120)), SarifLog::default());
        let limits = || Limits::default().with_timeout(Duration::from_millis(100));
        match Model::parse(
            &source,
            &Options::default().underflow(random.u8(..8) == 0),
            &Limits::default(),
        ) {
            Err(error) => {
                let failure = Failure::of(source.name(), error);
                log.add_failure(&failure);
                [failure.render(&style), failure.to_json()]
                    .iter()
                    .for_each(|text| assert_tame(text));
                assert!(json(&failure.to_json())["errors"][0]["line"].as_u64() >= Some(1));
            }
            Ok(model) => {
                let report = model.check(&limits());
                log.add_report(&report);
                [report.render(&style), report.to_json()].iter().for_each(|text| assert_tame(text));
                let is_faulty =
                    |verdict: &Verdict| matches!(verdict, Verdict::Unknown(Reason::Internal(_)));
                assert!(
                    !report.findings().iter().any(|it| is_faulty(it.verdict())),
                    "{}",
                    source.text()
                );
                model.verify(report.certificate(), &Limits::default()).unwrap();
                let notation = random
                    .choice([Notation::Grammar, Notation::Thin, Notation::Horn, Notation::Dot])
                    .unwrap();
                model.translate(notation, &limits()).iter().for_each(|text| assert_tame(text));
                model
                    .summarize(None, &limits())
                    .iter()
                    .for_each(|summaries| assert_tame(&summaries.to_text()));
                checked += 1;
            }
        }
        assert_tame(&log.into_json());
    }
    assert!(checked > 100);
}

#[test]
fn damaged_certificates_give_answers_or_errors() {
    let seed = setting("PVAS_FUZZ_SEED", 2);
    let (mut random, mut refused) = (Rng::with_seed(seed), 0);
    let corpus = corpus(seed);
    for text in &corpus {
        let (model, original) = (parse(text), certificate_text(text));
        for _ in 0..3 * setting("PVAS_FUZZ_ROUNDS", 1500) / corpus.len() as u64 {
            let Ok(certificate) = Certificate::from_json(damage(&original, &mut random)) else {
                continue;
            };
            if let Err(error) =
                model.verify(&certificate, &Limits::default().with_timeout(Duration::from_secs(1)))
            {
                assert_tame(&Failure::of("a", error).render(&Style::default()));
                refused += 1;
            }
        }
    }
    assert!(refused > 100);
}
