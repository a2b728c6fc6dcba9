//! C on the command line, without `--counter`.

use serde_json::Value;

use crate::support::{Folder, json};

/// It has a cycle of each kind, a bounded recursion, a lock that leaks and one that does not.
const SURVEY: &str = include_str!("../stored/c/survey.c");

fn survey() -> Folder {
    Folder::with(&[("survey.c", SURVEY)])
}

/// The exit status, the sorted names of the locations with their verdicts, and the whole report.
fn check(folder: &Folder, arguments: &str) -> (i32, Vec<String>, Value) {
    let output = folder.run(&format!("check --format json {arguments}"));
    let report = json(&output.out);
    let verdict = |it: &Value| format!("{} {}", it["name"], it["verdict"]).replace('"', "");
    let mut verdicts: Vec<String> =
        report["locations"].as_array().into_iter().flatten().map(verdict).collect();
    verdicts.sort();
    (output.status, verdicts, report)
}

#[test]
fn the_report_puts_the_most_alarming_first() {
    let output = survey().run("check survey.c");
    assert_eq!(output.status, 1);
    insta::assert_snapshot!(output.out + &output.errors);
}

#[test]
fn vouching_for_each_cycle_leads_to_status_0() {
    let folder = survey();
    let mended = SURVEY
        .replace("if (token() < 0) return -1;", "")
        .replace("void skip", "// pvas: bounded by the length of a line\nvoid skip");
    folder.write("survey.c", mended);
    let (status, verdicts, _) = check(&folder, "survey.c --bounded release");
    assert_eq!(status, 1);
    let alarms: Vec<&String> = verdicts.iter().filter(|it| it.ends_with(" reachable")).collect();
    assert_eq!(alarms, ["recursion@block reachable"]);

    let (status, _, report) =
        check(&folder, "survey.c --bounded release --bounded block --deny-warnings");
    assert_eq!(status, 0, "{report}");
    for function in ["`skip`", "`release`", "`block`"] {
        assert!(report["assumptions"].to_string().contains(function), "{function}: {report}");
    }
}

#[test]
fn vouching_for_a_function_in_no_cycle_gets_a_warning() {
    let warning = "`show` is vouched for, but no cycle of calls goes through it";
    assert!(survey().run("check survey.c --bounded show").errors.contains(warning));
}

#[test]
fn only_the_named_locations_are_checked() {
    let folder = survey();
    let (status, verdicts, _) = check(&folder, "survey.c --only recursion@print");
    assert_eq!((status, verdicts), (0, vec!["recursion@print unreachable".into()]));
    let (status, verdicts, _) =
        check(&folder, "survey.c --only recursion@block --only balanced@update");
    assert_eq!(status, 1);
    assert_eq!(verdicts, ["balanced@update reachable", "recursion@block reachable"]);
}

#[test]
fn a_misspelt_name_is_refused_with_a_suggestion() {
    for (flag, meant) in [
        ("--pair tokn,discard", "token"),
        ("--pair token,discrad", "discard"),
        ("--bounded relaese", "release"),
        ("--only recursion@prnt", "recursion@print"),
    ] {
        let output = survey().run(&format!("check survey.c {flag}"));
        assert_eq!(output.status, 2, "{flag}");
        assert!(output.errors.contains(&format!("did you mean `{meant}`?")), "{}", output.errors);
    }
}

#[test]
fn a_function_that_cannot_be_read_costs_only_what_depends_on_it() {
    let text = "int more(void); static int depth;\n\
                static void broken(void) { depth +++; }\n\
                void walk(void) { if (depth > 9) return; depth++; broken(); walk(); depth--; }\n\
                static void print(int level) { if (level < 9 && more()) print(level + 1); }\n\
                void show(void) { print(0); }\n";
    let (status, verdicts, report) = check(&Folder::with(&[("a.c", text)]), "a.c");
    assert_eq!(verdicts, ["recursion@print unreachable", "recursion@walk unknown"]);
    assert_eq!(status, 3);
    let warning = &report["warnings"][0];
    assert!(warning["message"].as_str().unwrap().contains("`broken` cannot be read"), "{report}");
    assert_eq!(warning["line"], 2);
}

/// A `compile_commands.json` that compiles some files without flags.
fn database(files: &[&str]) -> String {
    let entry =
        |file| format!(r#"{{"directory": ".", "file": "{file}", "command": "cc -c {file}"}}"#);
    format!("[{}]", files.iter().map(entry).collect::<Vec<_>>().join(","))
}

#[test]
fn a_database_may_hold_two_programs_and_other_languages() {
    let folder = Folder::with(&[
        ("compile_commands.json", &database(&["first.c", "second.c", "shared.c", "other.cpp"])),
        ("first.c", "void print(int); int main(void) { print(0); }"),
        (
            "second.c",
            "int more(void); static void skip(void) { if (more()) skip(); }\nint main(void) { skip(); }",
        ),
        (
            "shared.c",
            "int more(void); void print(int level) { if (level < 9 && more()) print(level + 1); }",
        ),
        ("other.cpp", "template <class T> void f() {}"),
    ]);
    let (status, verdicts, report) = check(&folder, ".");
    assert_eq!(verdicts, ["recursion@print unreachable", "recursion@skip reachable"]);
    assert_eq!(status, 1);
    assert!(report.to_string().contains("other.cpp"), "{report}");
}

#[test]
fn a_weak_function_counts_unless_it_is_sure_to_be_overridden() {
    let folder = Folder::with(&[
        ("compile_commands.json", &database(&["default.c", "strong.c"])),
        (
            "default.c",
            "void emit(void); __attribute__((weak)) void hook(void) { emit(); }
             void emit(void) { hook(); }",
        ),
        ("strong.c", "void hook(void) {}"),
        ("weak.c", "__attribute__((weak)) void hook(void) {}"),
    ]);
    let status = |files: &str| check(&folder, files).0;
    assert_eq!(status("default.c strong.c"), 0);
    assert_eq!(["weak.c default.c", "default.c weak.c", "."].map(status), [1; 3]);
}

#[test]
fn a_function_tells_apart_the_statics_of_two_files() {
    let folder = Folder::with(&[
        ("a.c", "static int depth; void up(void) { depth += 9; }"),
        ("b.c", "static int depth; void up(void); int main(void) { depth++; up(); }"),
    ]);
    let run = |name: &str| folder.run(&format!("check a.c b.c --range 0..5 --counter {name}"));
    let errors = run("depth").errors;
    assert!(errors.contains("`up.depth` or `main.depth`"), "{errors}");
    assert_eq!(["up.depth", "main.depth"].map(|it| run(it).status), [1, 0]);
}

#[test]
fn a_certificate_holds_until_a_guard_goes() {
    let folder = survey();
    folder.write("stored.json", include_str!("../stored/c/survey.json"));
    assert_eq!(folder.run("check survey.c --certificate fresh.json").status, 1);
    let verify = |name: &str| folder.run(&format!("verify survey.c {name}.json"));
    for name in ["stored", "fresh"] {
        let output = verify(name);
        assert_eq!(output.status, 0, "{}", output.errors);
        for claim in [
            "recursion@print is unreachable",
            "balanced@peek is unreachable",
            "recursion@block is reachable",
            "balanced@update is reachable",
        ] {
            assert!(output.out.contains(claim), "{name}: {}", output.out);
        }
    }
    folder.write("survey.c", SURVEY.replace("print(level + 1)", "print(level)"));
    for output in ["stored", "fresh"].map(verify) {
        assert_eq!(output.status, 1);
        assert!(output.errors.contains("recursion@print"), "{}", output.errors);
    }
}

#[test]
fn fingerprints_survive_an_edit_elsewhere() {
    let fingerprints = |text: &str| -> Vec<String> {
        let output = Folder::with(&[("survey.c", text)]).run("check --format sarif survey.c");
        let log = json(&output.out);
        let results = log["runs"][0]["results"].as_array().unwrap().iter();
        results.map(|it| it["partialFingerprints"]["pvasFinding/v1"].to_string()).collect()
    };
    let added = "\n\nvoid spin(void) { if (token()) spin(); }\nstruct reader {";
    let edited = SURVEY
        .replace("\nstruct reader {", added)
        .replace("void skip(void) {", "void skip(void) {\n    discard(0);");
    let (before, after) = (fingerprints(SURVEY), fingerprints(&edited));
    assert_eq!((before.len(), after.len()), (4, 5));
    assert_eq!(after.iter().filter(|it| before.contains(it)).count(), 4);
}
