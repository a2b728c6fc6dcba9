//! Warnings in each command and format.

use crate::support::{Folder, json, parse};

const DISABLED: &str =
    "counter x = 0;\nproc main() {\n#if 0\n  x++;\n#endif\n  assert low: x < 2;\n}";

#[test]
fn every_command_shows_warnings_and_can_deny_them() {
    let folder = Folder::with(&[("a.pvas", DISABLED), ("clean.pvas", "proc main() { }")]);
    let calls = [
        "check --certificate a.json a.pvas",
        "verify a.pvas a.json",
        "translate --to horn a.pvas",
        "summary a.pvas",
    ];
    for call in calls {
        let (plain, denied) = (folder.run(call), folder.run(&format!("{call} --deny-warnings")));
        assert_eq!((plain.status, denied.status, &plain.out), (0, 2, &denied.out), "{call}");
        assert!(plain.errors.contains("warning: ") && plain.errors.contains("3 │ #if 0"), "{call}");
        assert!(denied.errors.contains("--deny-warnings"), "{call}");
    }
    assert_eq!(folder.run("check --deny-warnings clean.pvas").status, 0);
}

#[test]
fn json_and_sarif_hold_their_warnings() {
    let folder = Folder::with(&[("a.pvas", DISABLED)]);
    let warning = parse(DISABLED).caveats().warnings()[0].clone();
    assert_eq!(warning.remarks()[0].place.start().line, 3);
    for command in ["check", "summary"] {
        let output = folder.run(&format!("{command} --deny-warnings --format json a.pvas"));
        let first = &json(&output.out)["warnings"][0];
        assert_eq!((output.status, output.errors.as_str()), (2, ""));
        assert_eq!((&first["line"], &first["message"]), (&3.into(), &warning.to_string().into()));
    }
    let output = folder.run("check --format sarif a.pvas");
    let result = &json(&output.out)["runs"][0]["results"][0];
    assert_eq!((output.status, &result["ruleId"]), (0, &"suspicious-model".into()));
    assert_eq!(result["locations"][0]["physicalLocation"]["region"]["startLine"], 3);
}
