//! Traces, places, warnings and summaries as data, and cancelling.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use pvas::{
    Canceller, Displacement, Error, Event, Limit, Limits, Options, Reason, StepKind, SummaryValue,
    Verdict,
};

use crate::support::{check, json, models_in, parse, parse_with};

#[test]
fn a_trace_has_places_values_and_returns() {
    let text =
        "counter é = 0;\nproc up() {\n  é += 2;\n}\nproc main() { up(); assert low:\n é < 2; }";
    let report = check(text);
    let finding = &report.findings()[0];
    let (place, trace) = (finding.place(), finding.trace().unwrap());
    assert_eq!(place.to_string(), "model.pvas:5:21");
    assert_eq!((place.end().line, &text[place.bytes()]), (6, place.text()));
    let step = |index: usize| match &trace[index].event {
        Event::Step(step) => step,
        other => panic!("{other:?}"),
    };
    assert_eq!((step(1).kind, step(1).returns_at), (StepKind::Call, Some(3)));
    assert_eq!((step(2).place.text(), trace[2].depth, &trace[2].after), ("é += 2", 2, &2.into()));
    assert_eq!((step(4).kind, step(4).outcome), (StepKind::Check, Some(false)));
    assert_eq!(report.variable(), Some("é"));
}

#[test]
fn data_and_json_say_the_same_of_each_example() {
    for (name, text) in models_in("examples") {
        let report = check(&text);
        let locations = json(&report.to_json())["locations"].take();
        for (finding, location) in report.findings().iter().zip(locations.as_array().unwrap()) {
            let values: Vec<_> =
                finding.trace().unwrap().iter().map(|it| it.after.to_string()).collect();
            let listed = location["trace"].as_array().into_iter().flatten();
            assert_eq!(
                values,
                Vec::from_iter(listed.map(|it| it["after"].as_str().unwrap())),
                "{name}"
            );
            if *finding.verdict() == Verdict::Unreachable {
                assert_eq!(location["because"]["message"], finding.remarks()[0].text, "{name}");
            }
        }
    }
}

#[test]
fn an_error_has_all_its_places() {
    let Err(Error::Model(errors)) =
        parse_with("proc main() { }\nproc main() { }", &Options::default())
    else {
        panic!("`main` is defined twice")
    };
    let places =
        errors[0].remarks().into_iter().map(|it| (it.place.start().line, it.place.bytes()));
    assert_eq!(Vec::from_iter(places), [(2, 21..25), (1, 5..9)]);
}

#[test]
fn summaries_are_rows() {
    let model = parse("grammar { S -> -1 S +2 | eps; T -> +3; }");
    let summaries = model.summarize(Some(7.into()), &Limits::default()).unwrap();
    let [double, three] = [0, 1].map(|row| summaries.rows()[row].profile.as_ref().unwrap());
    assert_eq!(summaries.rows()[1].name, "T");
    assert_eq!((double.is_thin, &double.value), (true, &Some(SummaryValue::Exactly(14.into()))));
    assert_eq!(three.displacement, Displacement::Finite(3.into()));
}

#[test]
fn another_thread_cancels_a_check_that_would_not_end() {
    static HAS_BEGUN: AtomicBool = AtomicBool::new(false);
    let mut random = fastrand::Rng::with_seed(1);
    let item = |item: usize| {
        let weight = random.u64(1 << 58..1 << 59);
        format!("I{item} -> -{weight} I{0} +{1} | I{0};", item + 1, 2 * weight)
    };
    let items: String = (0..60).map(item).collect();
    let model =
        parse(&format!("grammar {{ {items} I60 -> eps; cover hard: I0 from 2^63 to 2^64; }}"));
    let canceller = Canceller::new();
    let limits =
        Limits::default().with_canceller(&canceller).with_log(|_| HAS_BEGUN.store(true, Relaxed));
    let worker = thread::spawn(move || model.check(&limits).findings()[0].verdict().clone());
    while !HAS_BEGUN.load(Relaxed) {
        thread::yield_now();
    }
    canceller.cancel();
    assert_eq!(worker.join().unwrap(), Verdict::Unknown(Reason::Limit(Limit::Cancelled)));

    let other = Canceller::new();
    let report = parse("proc main() { error; }").check(&limits.with_canceller(&other));
    assert!(matches!(report.findings()[0].verdict(), Verdict::Reachable { .. }));
}

#[test]
fn a_finding_has_the_height_of_its_run_or_of_its_proof() {
    let text =
        "counter x = 0; proc f() { if x < 20 { x++; f(); } error done; } proc main() { f(); }";
    let heights = |frames, name: &str| {
        let model =
            crate::support::parse_with(text, &Options::default().max_stack(frames)).unwrap();
        let report = model.check(&Limits::default());
        let finding = report.findings().iter().find(|it| it.name() == name).unwrap();
        (finding.stack_height(), finding.most_frames())
    };
    assert_eq!(heights(21, "stack@f"), (Some(22.into()), None));
    assert_eq!(heights(22, "stack@f"), (None, Some(22.into())));
    assert_eq!(heights(21, "done"), (None, None));
}
