use serde_json::{Value, json};

use super::*;
use crate::base::budget::Limit;
use crate::model::location::{Site, SiteKind};
use crate::model::source::Span;
use crate::show::explain::recursion::CycleKind;
use crate::show::report::sarif::log::Log;
use crate::show::report::style::width;

const CODE: &str = "\
int parse(struct parser *p) {
    if (p->depth >= 100) return -1;
    if (peek(p) == '#') return tag(p);
    return p->hook(p);
}
int tag(struct parser *p) { return parse(p); }
void drop(struct node *n) { if (n) drop(n->next); }
int get(void) {
\tlock(&cache); // \x1b[2J
\tif (!ready) return -1;
\tunlock(&cache); return 0;
}
";

struct Program(Source);

impl Program {
    fn new(before: &str) -> Program {
        Program(Source::new("parser.c", format!("{before}{CODE}")).unwrap())
    }

    fn span(&self, text: &str) -> Span {
        let start = self.0.text().find(text).unwrap();
        Span::new(start, start + text.len())
    }

    fn finding(&self, name: &str, verdict: Verdict) -> Finding {
        let (word, function) = crate::show::explain::findings::stem(name).split_once('@').unwrap();
        let kind = if word == "balanced" { SiteKind::Balance } else { SiteKind::Recursion };
        let site = Site { name: name.into(), kind, span: self.span(function) };
        Finding::new(site, self.0.clone(), verdict)
    }

    fn reachable(&self, name: &str) -> Finding {
        self.finding(name, Verdict::Reachable { start: 0.into(), is_least: false })
    }

    fn guard(&self) -> Guard {
        Guard { text: "p->depth >= 100".into(), span: self.span("p->depth >= 100"), limit: None }
    }

    /// Each call is given by its caller and its text.
    fn cycle(&self, name: &str, kind: CycleKind, calls: &[(&str, &str)]) -> Finding {
        let call = |(index, &(caller, text)): (usize, &(&str, &str))| CycleCall {
            caller: caller.into(),
            callee: calls[(index + 1) % calls.len()].0.into(),
            span: self.span(text),
            is_guess: text.contains("hook"),
        };
        let missed = (kind == CycleKind::EvadesGuard).then(|| self.guard());
        let why = if missed.is_some() { "leaves `depth` as it is" } else { "has no guard" };
        let (family, calls) = (calls[0].0.into(), calls.iter().enumerate().map(call).collect());
        let cycle = Recursion::Cycle { kind, calls, missed, why: why.into(), family };
        Finding { recursion: Some(cycle), ..self.reachable(name) }
    }

    fn evasion(&self, name: &str) -> Finding {
        self.cycle(name, CycleKind::EvadesGuard, &[("parse", "tag(p)"), ("tag", "parse(p)")])
    }

    /// One of each kind, with the most alarming last.
    fn findings(&self) -> Vec<Finding> {
        let functions = ["parse", "tag", "list", "pair"].map(String::from).into();
        let bound =
            Recursion::Bounded { functions, guards: vec![self.guard()], frames: 202.into() };
        let remark = |text: &str, code| SpanRemark { span: self.span(code), text: text.into() };
        let remarks = vec![
            remark("takes it", "lock(&cache)"),
            remark("keeps it", "return -1;\n\tunlock"),
            remark("does not", "return 0"),
        ];
        let late = Reason::Limit(Limit::Time(std::time::Duration::from_secs(60)));
        vec![
            self.finding("balanced@tag", Verdict::Unreachable),
            Finding {
                recursion: Some(bound),
                ..self.finding("recursion@tag", Verdict::Unreachable)
            },
            self.finding("recursion@get", Verdict::Unknown(late)),
            self.cycle("recursion@drop", CycleKind::FollowsData, &[("drop", "drop(n->next)")]),
            self.cycle("recursion@tag#2", CycleKind::Unguarded, &[("tag", "parse(p)")]),
            Finding { remarks, variable: Some("cache".into()), ..self.reachable("balanced@get") },
            self.cycle("recursion@parse", CycleKind::EvadesGuard, &[("parse", "p->hook(p)")]),
            self.evasion("recursion@parse#2"),
        ]
    }

    fn render(&self, findings: &[Finding], style: Style) -> String {
        let assumptions = vec!["`depth` starts at 0.".into()];
        render(findings, &self.0, &Caveats { warnings: Vec::new(), assumptions }, &style)
    }

    fn sarif(&self, findings: &[Finding]) -> Vec<Value> {
        let mut log = Log::default();
        log.add_findings(findings, &self.0);
        let log: Value = serde_json::from_str(&log.into_text()).unwrap();
        log["runs"][0]["results"].as_array().unwrap().clone()
    }
}

#[test]
fn the_most_alarming_comes_first() {
    let program = Program::new("");
    insta::assert_snapshot!(program.render(&program.findings(), Style::default()));
}

#[test]
fn any_width_is_kept_and_colour_is_all_that_acts_on_the_terminal() {
    let program = Program::new("");
    for columns in 30..110 {
        let style = Style::default().with_width(columns);
        let plain = program.render(&program.findings(), style);
        assert!(plain.lines().all(|it| width(it) <= columns) && !plain.contains('\x1b'), "{plain}");
        let mut coloured = program.render(&program.findings(), style.with_color(true));
        for code in [0, 2, 31, 32, 33, 36] {
            coloured = coloured.replace(&format!("\x1b[{code}m"), "");
        }
        assert_eq!(coloured, plain);
    }
}

#[test]
fn many_cycles_of_one_recursion_are_abridged() {
    let program = Program::new("");
    let cycles = vec![program.evasion("recursion@parse"); 10];
    let short = program.render(&cycles, Style::default());
    assert_eq!(short.matches('×').count(), 3);
    assert!(short.contains("and 7 more such cycles in the recursion of `parse`"), "{short}");
    let full = program.render(&cycles, Style::default().with_full_traces(true));
    assert_eq!(full.matches('×').count(), 10);
}

#[test]
fn an_empty_survey_says_what_it_looked_for() {
    let text = render(&[], &Program::new("").0, &Caveats::default(), &Style::default());
    assert_eq!(text, "parser.c: no recursion or lock is left to check\n");
}

#[test]
fn json_has_the_bound_and_the_cycle() {
    let program = Program::new("");
    let text =
        crate::show::report::json::findings(&program.findings(), &program.0, &<_>::default());
    let locations = &serde_json::from_str::<Value>(&text).unwrap()["locations"];
    let guard = json!({ "line": 2, "column": 9, "text": "p->depth >= 100" });
    let functions = ["parse", "tag", "list", "pair"];
    assert_eq!(
        locations[1]["recursion"],
        json!({ "kind": "bounded", "functions": functions, "guards": [guard], "frames": "202" })
    );
    let call =
        json!({ "caller": "parse", "callee": "parse", "line": 4, "column": 12, "guess": true });
    let cycle = json!({
        "kind": "evades_guard", "calls": [call], "missed_guard": guard,
        "why": "leaves `depth` as it is", "family": "parse",
    });
    assert_eq!(locations[6]["recursion"], cycle);
    assert_eq!(locations[5]["variable"], "cache");
}

#[test]
fn the_library_has_the_bound_and_the_cycle() {
    let findings = Program::new("").findings();
    let (bound, cycle) = (findings[1].bounded_recursion(), findings[7].unbounded_cycle());
    assert!(findings[1].unbounded_cycle().is_none() && findings[7].bounded_recursion().is_none());
    let (bound, cycle) = (bound.unwrap(), cycle.unwrap());
    assert_eq!((bound.frames, bound.guards[0].place.text()), (202.into(), "p->depth >= 100"));
    let calls = cycle.calls.iter().map(|it| format!("{} at {}", it.callee, it.place));
    assert_eq!(calls.collect::<Vec<_>>(), ["tag at parser.c:3:32", "parse at parser.c:6:36"]);
    assert_eq!(cycle.missed_guard.unwrap().place.start().line, 2);
}

#[test]
fn sarif_has_a_rule_for_each_kind_and_the_cycle_as_its_flow() {
    let program = Program::new("");
    let results = program.sarif(&program.findings());
    let rules: Vec<_> = results.iter().map(|it| it["ruleId"].as_str().unwrap()).collect();
    let cycles = ["data-deep-recursion", "unguarded-recursion"];
    assert_eq!(rules[..4], ["unknown", cycles[0], cycles[1], "unbalanced-pair"]);
    assert_eq!(rules[4..], ["evaded-guard"; 2]);
    let flow = &results[5]["codeFlows"][0]["threadFlows"][0]["locations"];
    let steps = flow.as_array().unwrap().iter().map(|it| &it["location"]["message"]["text"]);
    assert_eq!(steps.collect::<Vec<_>>(), ["parse calls tag", "tag calls parse"]);
    assert_eq!(results[5]["relatedLocations"][2]["physicalLocation"]["region"]["startLine"], 2);
}

#[test]
fn the_fingerprint_of_a_cycle_outlives_other_lines_and_other_cycles() {
    let names = |program: &Program, findings: &[Finding]| -> Vec<Value> {
        let results = program.sarif(findings);
        results.iter().map(|it| it["partialFingerprints"]["pvasFinding/v1"].clone()).collect()
    };
    let (old, new) = (Program::new(""), Program::new("int unrelated;\n\n"));
    let before = names(&old, &old.findings());
    let after = names(&new, &[new.evasion("recursion@parse"), new.evasion("recursion@parse#2")]);
    assert_eq!(after[0], before[5]);
    assert!(after[0].is_string() && after[0] != after[1] && after[0] != before[4]);
}
