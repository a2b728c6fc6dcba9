//! The binary: flags, exit statuses, streams and files.

use std::fs;

use crate::support::{Folder, finish, json};

fn folder() -> Folder {
    Folder::with(&[
        ("safe.pvas", "counter x = 4; proc main() { assert small: x < 5; }"),
        ("unsafe.pvas", "counter x = 5; proc main() { assert small: x < 5; assert tiny: x < 9; }"),
        ("bad.pvas", "proc main() { nothing(); }"),
        ("quiet.pvas", "proc main() { }"),
        ("empty.pvas", ""),
        ("binary.pvas", "\0\u{1}\0\0"),
        ("other/safe.pvas", "proc main() { assert other: true; }"),
    ])
}

#[test]
fn the_exit_status_is_the_most_urgent_of_all_files() {
    let folder = folder();
    let calls = [
        ("check safe.pvas quiet.pvas", 0),
        ("check safe.pvas unsafe.pvas", 1),
        ("check unsafe.pvas bad.pvas", 2),
        ("check --only tiny unsafe.pvas", 0),
        ("check --only tiny --only small unsafe.pvas", 1),
        ("check --only tinny unsafe.pvas", 2),
        ("check --start 5 safe.pvas", 1),
        ("check --start -1 safe.pvas", 2),
        ("check --start 1 quiet.pvas", 2),
        ("check --timeout -1 safe.pvas", 2),
        ("check --timeout 0 --memory 0 safe.pvas", 0),
        ("check - -", 2),
        ("check", 2),
        ("summary --at -1 safe.pvas", 2),
        ("--help", 0),
    ];
    for (arguments, status) in calls {
        assert_eq!(folder.run(arguments).status, status, "{arguments}");
    }
    assert!(folder.run("check quiet.pvas").out.contains("no locations"));
}

#[test]
fn json_has_one_line_for_each_file_in_order() {
    let files =
        ["missing.pvas", "unsafe.pvas", "other", "empty.pvas", "-", "binary.pvas", "bad.pvas"];
    let output = finish(
        &mut folder().command(&format!("check --format json {}", files.join(" "))),
        "proc main() { error e; }",
    );
    let lines: Vec<_> = output.out.lines().map(json).collect();
    assert_eq!(lines.iter().map(|line| line["file"].as_str().unwrap()).collect::<Vec<_>>(), files);
    for (index, cause) in [
        (0, "no such file"),
        (2, "folder"),
        (3, "empty"),
        (5, "binary"),
        (6, "undefined procedure"),
    ] {
        assert!(
            lines[index]["errors"][0]["message"].as_str().unwrap().contains(cause),
            "{}",
            lines[index]
        );
    }
    assert_eq!(lines[4]["locations"][0]["verdict"], "reachable");
    assert_eq!((output.status, output.errors.as_str()), (2, ""));
}

#[test]
fn certificates_are_written_and_verified() {
    let folder = folder();
    assert_eq!(folder.run("check --only small --certificate proof.json unsafe.pvas").status, 1);
    let output = folder.run("verify unsafe.pvas proof.json");
    assert!(
        output.status == 0
            && output.out.contains("proved: small")
            && output.out.contains("left out: tiny")
    );
    assert_eq!(folder.run("verify --start 4 unsafe.pvas proof.json").status, 1);
    assert_eq!(folder.run("verify unsafe.pvas safe.pvas").status, 2);
    folder.write("later.json", folder.read("proof.json").replace("\"version\":2", "\"version\":4"));
    assert_eq!(folder.run("verify unsafe.pvas later.json").status, 2);

    assert_eq!(
        folder.run("check --certificate proofs safe.pvas bad.pvas other/safe.pvas").status,
        2
    );
    assert_eq!(folder.run("verify safe.pvas proofs/safe.json").status, 0);
    assert_eq!(folder.run("verify other/safe.pvas proofs/safe-2.json").status, 0);
    assert_eq!(fs::read_dir(folder.path("proofs")).unwrap().count(), 2);
}

#[test]
fn a_certificate_records_underflow() {
    let folder = Folder::with(&[("a.pvas", "counter x = 0; proc main() { x--; }")]);
    assert_eq!(folder.run("check --underflow --certificate proof.json a.pvas").status, 1);
    assert!(
        folder.run("verify a.pvas proof.json").out.contains("proved: underflow@1:30 is reachable")
    );
}

#[test]
fn a_certificate_never_destroys_a_file() {
    let folder = folder();
    let (model, other) = (folder.read("safe.pvas"), folder.read("unsafe.pvas"));
    assert_eq!(folder.run("check --certificate safe.pvas safe.pvas").status, 2);
    assert_eq!(folder.run("check --certificate unsafe.pvas safe.pvas").status, 2);
    assert_eq!((folder.read("safe.pvas"), folder.read("unsafe.pvas")), (model, other));
    folder.write("proof.json", "old");
    assert_eq!(folder.run("check --certificate proof.json bad.pvas").status, 2);
    assert_eq!(folder.read("proof.json"), "old");
    let output = folder.run("check --certificate nowhere/proof.json safe.pvas");
    assert!(
        output.status == 2
            && output.errors.contains("cannot write")
            && output.out.contains("unreachable")
    );
}

#[test]
fn sarif_is_one_log_with_code_flows() {
    let output = folder().run("check --format sarif unsafe.pvas safe.pvas bad.pvas");
    let log = json(&output.out);
    let results = log["runs"][0]["results"].as_array().unwrap();
    assert_eq!(
        results.iter().map(|it| it["ruleId"].as_str().unwrap()).collect::<Vec<_>>(),
        ["reachable", "invalid-model"]
    );
    assert_eq!(
        results[0]["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap().len(),
        3
    );
    assert_eq!(results[0]["locations"][0]["physicalLocation"]["region"]["startColumn"], 30);
    assert_eq!((output.status, &log["version"]), (2, &"2.1.0".into()));
}

#[test]
fn one_rule_colours_help_errors_and_verdicts() {
    let folder = folder();
    let cases: [(&str, &[&str], bool); 7] = [
        ("", &[], false),
        (" --color always", &[], true),
        (" --color=always", &["NO_COLOR"], true),
        ("", &["CLICOLOR_FORCE"], true),
        ("", &["CLICOLOR_FORCE", "NO_COLOR"], false),
        (" --color never", &["CLICOLOR_FORCE"], false),
        ("", &["CLICOLOR"], false),
    ];
    for (flag, variables, is_coloured) in cases {
        for call in ["check unsafe.pvas", "check bad.pvas", "--help", "check --help", "check --no"]
        {
            let mut command = folder.command(&format!("{call}{flag}"));
            let output = finish(command.envs(variables.iter().map(|name| (name, "1"))), "");
            let text = output.out + &output.errors;
            assert_eq!(text.contains('\x1b'), is_coloured, "{variables:?} {call}{flag}");
        }
    }
}

#[test]
fn any_width_will_do() {
    let line = format!("proc main() {{ /* {} */ error; }}", "-".repeat(90_000));
    let folder = Folder::with(&[("a.pvas", &line)]);
    for columns in ["0", "1", "100000", "99999999999999999999", "wide"] {
        let output = finish(folder.command("check a.pvas").env("COLUMNS", columns), "");
        assert_eq!((output.status, output.errors.as_str()), (1, ""), "{columns}");
    }
}

#[test]
fn the_log_goes_to_standard_error_and_names_each_file() {
    let folder = folder();
    let quiet = folder.run("check safe.pvas unsafe.pvas");
    let verbose = folder.run("check -v safe.pvas unsafe.pvas");
    assert_eq!((quiet.out, quiet.errors.as_str()), (verbose.out, ""));
    for name in ["safe.pvas: ", "unsafe.pvas: "] {
        assert!(verbose.errors.lines().any(|line| line.starts_with(name) && line.ends_with(" ms")));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_commands_flags_values_and_files() {
    let folder = Folder::with(&[("my model.pvas", "")]);
    let cases = [
        ("ch", "check\n"),
        ("check ''", "my model.pvas\n"),
        ("--color never verify a.pvas m", "my model.pvas\n"),
        ("check --certificate m", "my model.pvas\n"),
        ("check --und", "--underflow\n"),
        ("check --format s", "sarif\n"),
        ("check --format = j", "json\n"),
        ("check --timeout ''", "\n"),
        ("completions z", "zsh\n"),
    ];
    for (words, expected) in cases {
        let output = folder.shell(&format!(
            r#"eval "$(pvas completions bash)"; COMP_WORDS=(pvas {words})
               COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
               _pvas pvas "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"; printf '%s\n' "${{COMPREPLY[@]}}""#
        ));
        assert_eq!(output.out + &output.errors, expected, "{words}");
    }
}

#[cfg(unix)]
#[test]
fn control_characters_never_reach_the_terminal() {
    let name = "a\x1b[2J\u{9b}\"\n.pvas";
    let folder =
        Folder::with(&[(name, "proc main() { assert /* \x1b[2J \u{9b} \x7f \" \\ */ false; }")]);
    let calls = [
        "check",
        "check --format json",
        "check --format sarif",
        "check --only \x1b",
        "check --\x1b",
        "check --start \x1b",
        "summary",
        "verify \x1b",
    ];
    let translations =
        ["grammar", "thin", "horn", "dot"].map(|notation| format!("translate --to {notation}"));
    for arguments in calls.into_iter().chain(translations.iter().map(String::as_str)) {
        let output = folder.run(&format!("{arguments} {name}"));
        let shown = output.out + &output.errors;
        assert!(
            !shown.is_empty() && !shown.contains(|it: char| it.is_control() && it != '\n'),
            "{arguments}: {shown:?}"
        );
    }
    assert_eq!(json(&folder.run(&format!("check --format json {name}")).out)["file"], name);
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = folder();
    let mut child = folder.command("check -").spawn().unwrap();
    drop(child.stdout.take());
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), b"proc main() { error; }").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[test]
fn help_completions_and_the_manual_page_know_the_flags() {
    let folder = folder();
    assert!(folder.run("--help").out.contains("Exit status"));
    for arguments in ["check --help", "completions bash", "completions zsh", "man"] {
        assert!(folder.run(arguments).out.contains("underflow"), "{arguments}");
    }
}
