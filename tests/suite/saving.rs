//! Writing a certificate loses nothing, and changes nothing but the contents.
#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{Folder, json};

const MODEL: &str = "counter x = 4; proc main() { assert small: x < 5; }";

fn folder() -> Folder {
    Folder::with(&[("a.pvas", MODEL)])
}

#[test]
fn a_file_that_is_open_already_is_added_to() {
    let calls = [
        "/dev/stdout a.pvas >> log.txt",
        "log.txt a.pvas >> log.txt",
        "link a.pvas >> log.txt",
        "/dev/stderr a.pvas 2>> log.txt",
        "/dev/fd/3 a.pvas 3>> log.txt",
    ];
    for call in calls {
        let folder = folder();
        folder.write("log.txt", "earlier\n");
        symlink("/dev/stdout", folder.path("link")).unwrap();
        assert_eq!(folder.shell(&format!("pvas check --certificate {call}")).status, 0, "{call}");
        let log = folder.read("log.txt");
        let lines: Vec<&str> = log.lines().collect();
        assert!(lines[0] == "earlier" && json(lines[1]).is_object(), "{call}: {log}");
        assert_eq!(log.contains("1 unreachable"), call.contains(" >>"), "{call}");
        assert!(folder.path("link").is_symlink());
    }
}

#[test]
fn verdicts_do_not_overwrite_a_certificate_in_the_same_stream() {
    let folder = folder();
    folder.shell("pvas check --format json --certificate /dev/stdout a.pvas > both");
    assert_eq!(folder.read("both").lines().map(json).count(), 2);
}

#[test]
fn permissions_are_kept() {
    let folder = folder();
    for mode in [0o600, 0o664, 0o755] {
        folder.write("proof.json", "old");
        fs::set_permissions(folder.path("proof.json"), Permissions::from_mode(mode)).unwrap();
        assert_eq!(folder.run("check --certificate proof.json a.pvas").status, 0);
        assert_eq!(
            folder.path("proof.json").metadata().unwrap().permissions().mode() & 0o777,
            mode
        );
        assert_eq!(folder.run("verify a.pvas proof.json").status, 0);
    }
    folder.shell("umask 027; pvas check --certificate new.json a.pvas");
    assert_eq!(folder.path("new.json").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn links_are_followed_even_to_nothing() {
    let folder = folder();
    fs::create_dir(folder.path("deep")).unwrap();
    symlink("deep/second", folder.path("first")).unwrap();
    symlink("proof.json", folder.path("deep/second")).unwrap();
    symlink("circle", folder.path("circle")).unwrap();
    for _ in ["dangling", "whole"] {
        assert_eq!(folder.run("check --certificate first a.pvas").status, 0);
        assert_eq!(folder.run("verify a.pvas deep/proof.json").status, 0);
    }
    assert_eq!(folder.run("check --certificate circle a.pvas").status, 2);
    assert!(["first", "deep/second", "circle"].iter().all(|it| folder.path(it).is_symlink()));
}

#[test]
fn no_name_of_a_model_is_overwritten() {
    let folder = folder();
    let models = ["UP.PVAS", "parser.c", "parser.H", "model.txt"];
    models.iter().for_each(|name| folder.write(name, MODEL));
    symlink("UP.PVAS", folder.path("link.json")).unwrap();
    fs::hard_link(folder.path("a.pvas"), folder.path("hard.json")).unwrap();
    for target in ["UP.PVAS", "parser.c", "parser.H", "link.json", "hard.json"] {
        let output = folder.run(&format!("check --certificate {target} a.pvas"));
        assert!(output.status == 2 && output.errors.contains("overwrite a model"), "{target}");
    }
    let mut command = folder.command("check --certificate model.txt -");
    let status =
        command.stdin(File::open(folder.path("model.txt")).unwrap()).output().unwrap().status;
    assert_eq!(status.code(), Some(2));
    assert!(models.iter().all(|name| folder.read(name) == MODEL));
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_in_the_middle_of_writing_leaves_no_draft() {
    let asserts: String = (0..200).map(|index| format!("assert a{index}: x < 5;")).collect();
    let model = format!("counter x = 4; proc main() {{ {asserts} }}");
    let folder = Folder::with(&[("a.pvas", &model), ("proof.json", "old")]);
    // The limit on a file's size ends the process with a signal.
    let output =
        folder.shell("ulimit -c 0; ulimit -f 1; pvas check --certificate proof.json a.pvas");
    assert_ne!(output.status, 0);
    assert_eq!(folder.read("proof.json"), "old");
    assert_eq!(fs::read_dir(folder.path(".")).unwrap().count(), 2);
}
