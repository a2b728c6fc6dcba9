use super::Oracle;
use crate::base::budget::Limits;
use crate::evidence::certificate::ModelEvidence;
use crate::model::lowered::Lowered;
use crate::model::source::Source;
use crate::read::lower::program::Goals;
use crate::show::explain::findings::{Finding, Reason, Verdict};

const GUARDED: &str = "counter x = 0;
    proc f() { if x < 20 { x++; f(); x--; } assert low: x < 20; assert high: x < 21; }
    proc main() { f(); }";

fn model(text: &str) -> Lowered {
    let goals = Goals::Locations { underflow: false, max_stack: Some(1000) };
    let source = Source::new("model", text).unwrap();
    crate::read::text::read(&source, goals, Limits::default()).ok().unwrap()
}

/// Asks about all locations, the last first.
fn ask(oracle: &Oracle, text: &str, effort: Option<u64>) -> Vec<Finding> {
    let model = model(text);
    let mut locations: Vec<_> = model.sites().ids().collect();
    locations.reverse();
    oracle.ask(&model, text, &locations, effort, Limits::default())
}

fn named<'a>(findings: &'a [Finding], name: &str) -> &'a Finding {
    findings.iter().find(|finding| finding.name() == name).unwrap()
}

fn evidence(text: &str, effort: Option<u64>) -> Vec<ModelEvidence> {
    let oracle = Oracle::default();
    ask(&oracle, text, effort);
    oracle.into_evidence()
}

#[test]
fn stored_evidence_gives_the_same_findings_without_solving() {
    let (found, stored) = (ask(&Oracle::default(), GUARDED, None), evidence(GUARDED, None));
    assert_eq!(found[0].name(), model(GUARDED).sites().values().next_back().unwrap().name);
    assert_eq!(named(&found, "stack@f").most_frames, Some(22.into()));
    assert!(!named(&found, "low").trace.as_ref().unwrap().is_empty());
    let oracle = Oracle::with_evidence(&stored);
    assert_eq!(format!("{:?}", ask(&oracle, GUARDED, None)), format!("{found:?}"));
    assert!(oracle.refusal().is_none() && oracle.into_evidence().is_empty());
}

#[test]
fn a_repeated_question_is_solved_once_and_answered_at_its_own_places() {
    let oracle = Oracle::default();
    let first = ask(&oracle, GUARDED, None);
    let second = ask(&oracle, &format!("// line 7\n\n{GUARDED}"), None);
    assert_eq!(named(&first, "low").position().line + 2, named(&second, "low").position().line);
    assert_eq!(first[0].models, second[0].models);
    assert_eq!(oracle.into_evidence().len(), 1);
}

#[test]
fn a_hard_question_is_given_up_and_may_be_asked_again_with_more_effort() {
    let oracle = Oracle::default();
    let too_hard = Verdict::Unknown(Reason::TooHard);
    assert_eq!(named(&ask(&oracle, GUARDED, Some(1)), "high").verdict, too_hard);
    assert_eq!(named(&ask(&oracle, GUARDED, Some(1 << 40)), "high").verdict, Verdict::Unreachable);
    let [ModelEvidence { evidence: best, .. }] = &oracle.into_evidence()[..] else { panic!() };
    assert_eq!(best.claims.len(), 3);

    let failed = evidence(GUARDED, Some(1));
    let oracle = Oracle::with_evidence(&failed);
    assert_eq!(named(&ask(&oracle, GUARDED, None), "high").verdict, too_hard);
    assert!(oracle.into_evidence().is_empty());
}

#[test]
fn evidence_under_the_fingerprint_of_another_model_is_refused() {
    let looser = GUARDED.replace("if x < 20", "if x < 30");
    let mut forged = evidence(GUARDED, None);
    forged[0].fingerprint = evidence(&looser, None)[0].fingerprint;
    let oracle = Oracle::with_evidence(&forged);
    assert!(ask(&oracle, &looser, None).iter().all(|it| matches!(it.verdict, Verdict::Unknown(_))));
    assert!(oracle.refusal().is_some());
}

/// If this changes, every stored certificate of C needs the solvers again.
#[test]
fn fingerprints_are_the_same_in_every_release() {
    assert_eq!(
        String::from(evidence(GUARDED, Some(1))[0].fingerprint),
        "0bfd4ab049756c38aed34f116051013d"
    );
}
