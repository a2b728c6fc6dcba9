//! Certificates of format 3, which hold claims about C and the evidence about its models.

use fastrand::Rng;
use pvas::{CProgram, Certificate, Error, Limits, Model, Options, Verification};
use serde_json::{Value, json};

use crate::certificates::mutate;
use crate::support::{Folder, check_model, parse, project_file, word, words};

const STACK: &str = "stack@value";

fn reader() -> String {
    std::fs::read_to_string(project_file("tests/stored/c/reader.c")).unwrap()
}

fn unguarded_reader() -> String {
    reader().replace("r->depth >= 50", "r->depth == -1")
}

fn model_with(code: &str, options: &Options) -> Model {
    let (folder, mut program) = (Folder::with(&[("reader.c", code)]), CProgram::default());
    program.files.push(folder.path("reader.c"));
    program.counter = Some("depth".into());
    program.balanced.push("read_document".parse().unwrap());
    Model::from_c(&program, options, &Limits::default()).unwrap()
}

fn model(code: &str) -> Model {
    model_with(code, &Options::default().max_stack(1000))
}

fn contents(model: &Model) -> Value {
    let mut bytes = Vec::new();
    check_model(model).certificate().write_json(&mut bytes).unwrap();
    serde_json::from_slice(&bytes).unwrap()
}

fn verify(model: &Model, contents: &Value) -> Result<Verification, Error> {
    model.verify(&Certificate::from_json(contents.to_string()).unwrap(), &Limits::default())
}

fn is_refused(model: &Model, contents: &Value) -> bool {
    matches!(verify(model, contents), Err(Error::Refused(_)))
}

fn list<'a>(contents: &'a mut Value, field: &str) -> &'a mut Vec<Value> {
    contents[field].as_array_mut().unwrap()
}

#[test]
fn the_solvers_run_only_for_models_without_evidence() {
    let model = model(&reader());
    let mut stored = contents(&model);
    assert!(stored["version"] == 3 && stored == contents(&model));
    let whole = verify(&model, &stored).unwrap();
    assert_eq!(whole.solved_again(), 0);
    list(&mut stored, "models").pop();
    let again = verify(&model, &stored).unwrap();
    assert_eq!((again.solved_again(), again.proved()), (1, whole.proved()));
}

#[test]
fn each_claim_is_refused_with_the_other_verdict_or_another_name() {
    let model = model(&reader());
    let mut original = contents(&model);
    for index in 0..list(&mut original, "claims").len() {
        let is_reachable = original["claims"][index]["verdict"] == "reachable";
        let other = if is_reachable { "unreachable" } else { "reachable" };
        for (field, value) in [("verdict", other), ("location", "error@1:1")] {
            let mut forged = original.clone();
            forged["claims"][index][field] = value.into();
            assert!(is_refused(&model, &forged), "{}", forged["claims"]);
            list(&mut forged, "models").clear();
            assert!(is_refused(&model, &forged), "{}", forged["claims"]);
        }
    }
}

#[test]
fn withheld_evidence_only_loses_verdicts() {
    let model = model(&reader());
    let mut forged = contents(&model);
    list(&mut forged, "models").iter_mut().for_each(|it| it["evidence"]["claims"] = json!([]));
    assert!(is_refused(&model, &forged));
    list(&mut forged, "claims").clear();
    let verification = verify(&model, &forged).unwrap();
    assert!(verification.proved().is_empty() && verification.solved_again() == 0);
    assert!(verification.left_out().contains(&STACK.into()));
}

#[test]
fn the_proof_for_guarded_code_does_not_pass_for_unguarded_code() {
    let (mut forged, unguarded) = (contents(&model(&reader())), model(&unguarded_reader()));
    assert!(is_refused(&unguarded, &forged));
    let mut models = list(&mut contents(&unguarded), "models").clone();
    for (own, other) in models.iter_mut().zip(list(&mut forged, "models").iter().cycle()) {
        own["evidence"] = other["evidence"].clone();
    }
    forged["models"] = models.into();
    assert!(is_refused(&unguarded, &forged));
    list(&mut forged, "claims").clear();
    assert!(is_refused(&unguarded, &forged));
}

#[test]
fn a_claim_about_the_stack_is_about_the_bound_that_verify_has() {
    let stored = contents(&model(&reader()));
    assert_eq!(stored["max_stack"], 1000);
    assert!(is_refused(&model_with(&reader(), &Options::default().max_stack(20)), &stored));
    assert!(is_refused(&model_with(&reader(), &Options::default()), &stored));
}

#[test]
fn altered_evidence_never_proves_anything_false() {
    let (mut random, mut refused, model) = (Rng::with_seed(3), 0, model(&reader()));
    let (original, truth) = (contents(&model), words(&check_model(&model)));
    for _ in 0..200 {
        let mut altered = original.clone();
        let evidence = &mut random.choice(list(&mut altered, "models")).unwrap()["evidence"];
        let fields = ["claims", "witness", "runs", "views", "invariants"];
        mutate(&mut evidence[random.choice(fields).unwrap()], &mut random);
        let certificate = Certificate::from_json(altered.to_string()).ok();
        match certificate.and_then(|it| model.verify(&it, &Limits::default()).ok()) {
            Some(it) => {
                assert!(it.proved().iter().all(|it| truth[&it.0].starts_with(&word(&it.1))))
            }
            None => refused += 1,
        }
    }
    assert!(refused > 30, "only {refused} were refused");
}

#[test]
fn a_bundle_must_be_well_formed_and_about_c() {
    let original = contents(&model(&reader()));
    assert!(is_refused(&parse("proc main() { }"), &original));
    let changes: [fn(&mut Vec<Value>); 3] = [
        |models| models.insert(0, models[0].clone()),
        |models| models[0]["fingerprint"] = "abc".into(),
        |models| models[0]["evidence"]["version"] = 1.into(),
    ];
    for change in changes {
        let mut forged = original.clone();
        change(list(&mut forged, "models"));
        assert!(Certificate::from_json(forged.to_string()).is_err());
    }
}
