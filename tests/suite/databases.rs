//! Compilation databases, and the flags for the preprocessor.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;

use fastrand::Rng;
use serde_json::json;

use crate::fuzz::setting;
use crate::support::{Folder, Output, finish, json};

/// The stack is bounded unless `NO_LIMIT` is defined.
const GUARD: &str = "\
static int depth;
static void walk(void) {
#ifndef NO_LIMIT
    if (depth >= 100) return;
#endif
    depth++; walk(); depth--;
}
int main(void) { walk(); }
";

const ASK: &str = "check --format json --counter depth --max-stack 1000";

fn project() -> Folder {
    Folder::with(&[
        ("src/guard.c", GUARD),
        ("build/no limit.h", "#define NO_LIMIT\n"),
        ("build/off.h", "#define NO_LIMIT\n"),
        ("build/deep/found.h", "#define NO_LIMIT\n"),
        ("build/outer.rsp", "-O2\r\n@deep/inner.rsp"),
        ("build/deep/inner.rsp", "-include 'no '\"li\"\\mit.h"),
        ("build/loop.rsp", "-O2 @./loop.rsp"),
        // The compiler runs here, but must not find these in place of the build's.
        ("off.h", ""),
        ("found.h", ""),
    ])
}

/// Writes one entry for each file in `src` and its command.
fn list(folder: &Folder, entries: &[(&str, &str)]) {
    let entry = |(file, command): &(&str, &str)| {
        let file = format!("../src/{file}");
        json!({"directory": ".", "command": format!("{command} {file}"), "file": file})
    };
    let entries = Vec::from_iter(entries.iter().map(entry));
    folder.write("build/compile_commands.json", json!(entries).to_string());
}

fn check(folder: &Folder, command: &str) -> Output {
    list(folder, &[("guard.c", command)]);
    folder.run(&format!("{ASK} build"))
}

fn check_with(folder: &Folder, compiler: &str, words: &str) -> Output {
    finish(folder.command(&format!("{ASK} {words}")).env("CC", compiler), "")
}

fn warnings(output: &Output) -> Vec<String> {
    let report = json(&output.out);
    assert_ne!(output.status, 2, "{report}");
    let all = report["warnings"].as_array().into_iter().flatten();
    all.map(|it| it["message"].as_str().unwrap().into()).collect()
}

#[track_caller]
fn assert_refused(output: Output, words: &str) {
    assert!(output.status == 2 && output.out.contains(words), "no {words} in {}", output.out);
}

fn script(folder: &Folder, name: &str, body: &str) {
    // A file that this process had open could be busy in a child that another test forks.
    folder.write("script.txt", format!("#!/bin/sh\n{body}\n"));
    assert_eq!(
        folder.shell(&format!("mkdir -p $(dirname {name}); cp script.txt {name}")).status,
        0
    );
    fs::set_permissions(folder.path(name), fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn every_spelling_of_a_macro_or_a_header_is_honoured() {
    let folder = project();
    for flags in [
        "-DNO_LIMIT",
        "-D NO_LIMIT=1",
        "--define-macro=NO_LIMIT",
        "-Wp,-MD,deps,-DNO_LIMIT",
        "-Wp,-DNO_LIMIT -UNO_LIMIT",
        "-Xpreprocessor -DNO_LIMIT",
        "-Xclang -D -Xclang NO_LIMIT",
        "-include off.h",
        "-includeoff.h",
        "--include=off.h",
        "--include off.h",
        "-imacros off.h",
        "-Wp,-include,off.h",
        "-Xpreprocessor -include -Xpreprocessor off.h",
        "-Xclang -include -Xclang off.h",
        "-Xclang -include-pch -Xclang off.h.pch -Xclang -include -Xclang off.h",
        "-include-pch off.h.gch",
        "-include found.h -I deep",
        "@outer.rsp",
        "-Wp,@outer.rsp",
    ] {
        let output = check(&folder, &format!("gcc {flags} -c"));
        assert_eq!(output.status, 1, "{flags}: {}", output.out);
    }
}

#[test]
fn the_flags_of_ordinary_builds_give_no_warning() {
    let folder = project();
    for command in [
        "/usr/bin/cc -O2 -g3 -Wall -Werror -fPIC -MD -MT a.o -MF a.d -o a.o -c",
        "LC_ALL=C /usr/bin/ccache gcc-12 -std=gnu23 -fno-strict-aliasing --param x=1 -flto=auto -c",
        "clang -Weverything -fcolor-diagnostics -Qunused-arguments -mllvm -x -fno-pack-struct -c",
        "distcc -DNO_LIMIT -UNO_LIMIT -Wl,-z,now -lm -L lib other.o",
        "g++ -x c -std=iso9899:1999 -fno-modules -c",
    ] {
        let output = check(&folder, command);
        assert_eq!((output.status, warnings(&output)), (0, vec![]), "{command}");
    }
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    let folder = project();
    folder.write("build/wide.rsp", "@outer.rsp ".repeat(300));
    folder.write("build/large.rsp", " ".repeat(5 << 20));
    for (command, words) in [
        ("gcc -fnew-meaning", "`-fnew-meaning` is not known"),
        ("gcc -Xclang -fnew-meaning", "`-fnew-meaning` is not known"),
        ("gcc -fexec-charset=IBM1047", "`-fexec-charset=IBM1047` changes"),
        ("gcc -I-", "`-I-`"),
        ("gcc $(FLAGS)", "`$(FLAGS)`"),
        ("gcc -Wp,-include", "`-include` lacks its value"),
        ("gcc -include-pch gone.pch", "`-include-pch gone.pch`"),
        ("gcc @gone.rsp", "`gone.rsp` cannot be read"),
        ("gcc @loop.rsp", "includes itself"),
        ("gcc @wide.rsp", "200 response files"),
        ("gcc @large.rsp", "4 MiB"),
        ("gcc @deep", "not a regular file"),
        ("gcc 'open", "quote is not closed"),
        ("CPATH=deep gcc", "`CPATH=deep`"),
        ("cl.exe /DNO_LIMIT", "`cl` takes Microsoft's flags"),
        ("gcc -x c++", "lists no C file"),
        ("g++", "lists no C file"),
    ] {
        assert_refused(check(&folder, command), words);
    }
}

#[test]
fn what_another_file_says_of_a_name_gives_no_false_proof() {
    // The top of a file, the body of its `main`, the other file, and a flag for that one.
    let cases = [
        (
            "char mode; void set(void);",
            "set(); if (mode)",
            "extern char mode; void set(void) { mode = 1; }",
            "-funsigned-char",
        ),
        ("signed char level;", "level = -1; if (level < 0)", "unsigned char level;", ""),
        ("int limit;", "limit = 7; if (limit == 7)", "const int limit = 5;", ""),
        ("#include <stdio.h>", "if (getchar() == 0)", "int getchar(void) { return -1; }", ""),
        ("#include <unistd.h>", "if (opterr)", "int opterr = 0;", ""),
        ("int all[2];", "all[0] = 256; if (all[0])", "unsigned char all[2];", ""),
        ("struct s { int n; } one, other = {1};", "one = other; if (one.n)", "long *one;", ""),
        (
            "int getchar(void);",
            "if (!getchar())",
            "int getchar(void) { return 1; } int main() {}",
            "",
        ),
    ];
    for (top, body, other, flag) in cases {
        let folder = project();
        let main =
            format!("{top}\nvoid reach_error(void);\nint main(void) {{ {body} reach_error(); }}");
        folder.write("src/main.c", main);
        folder.write("src/other.c", other);
        let entries = [("other.c", &*format!("cc {flag}")), ("main.c", "cc")];
        for entries in [entries, [entries[1], entries[0]]] {
            list(&folder, &entries);
            assert!([1, 3].contains(&folder.run("check build").status), "{other}");
        }
    }
}

#[test]
fn a_callback_may_be_the_function_of_that_name_in_any_program() {
    let folder = project();
    let head = "#include <stdlib.h>\nvoid sort(void); int compare(const void *a, const void *b)";
    folder.write(
        "src/sort.c",
        format!("{head}; void sort(void) {{ char a[2]; qsort(a, 2, 1, compare); }}"),
    );
    folder.write("src/plain.c", format!("{head} {{ return 0; }} int main(void) {{ sort(); }}"));
    folder.write(
        "src/again.c",
        format!("{head} {{ sort(); return 0; }} int main(void) {{ sort(); }}"),
    );
    list(&folder, &[("sort.c", "cc"), ("plain.c", "cc"), ("again.c", "cc")]);
    assert_eq!(folder.run("check build").status, 1);
}

#[test]
fn an_inline_function_in_a_header_may_be_the_one_that_other_files_call() {
    let folder = project();
    folder.write("src/step.h", "void walk(void); inline void step(void) { walk(); }");
    folder.write("src/step.c", "#include \"step.h\"");
    folder
        .write("src/main.c", "void step(void); void walk(void) { step(); } int main() { walk(); }");
    list(&folder, &[("step.c", "cc -std=gnu89"), ("main.c", "cc")]);
    assert_eq!(folder.run("check build").status, 1);
}

#[test]
fn a_file_that_is_also_named_before_its_database_gets_the_warning() {
    let folder = project();
    list(&folder, &[("guard.c", "cc -DNO_LIMIT")]);
    let output = folder.run(&format!("{ASK} src/guard.c build"));
    assert!(warnings(&output).concat().contains("they differ in `-DNO_LIMIT`"));
}

#[test]
fn a_compiler_of_posix_chooses_its_standard_by_its_name() {
    let folder = project();
    folder.write("src/guard.c", "#if __STDC_VERSION__ != 199901L\n#error\n#endif\nint guard;");
    list(&folder, &[("guard.c", "c99")]);
    assert_eq!(folder.run("check build").status, 0);
    list(&folder, &[("guard.c", "cc")]);
    assert_eq!(folder.run("check build").status, 2);
}

#[test]
fn the_user_can_vouch_for_a_flag_by_repeating_it() {
    let folder = project();
    assert_refused(check(&folder, "gcc -Btools"), "`-Btools`");
    assert_eq!(folder.run(&format!("{ASK} build -- -Btools")).status, 0);
    assert_eq!(check(&folder, "gcc -fpack-struct=1").status, 0);
    for flag in ["-Wl,--gc-sections,--wrap=malloc", "-Xlinker --wrap=malloc", "-fopenmp"] {
        assert!(
            check(&folder, &format!("gcc {flag}")).out.contains("preprocessor heeds"),
            "{flag}"
        );
    }
    assert_refused(check(&folder, "gcc -undef"), "`-undef`");
    let vouched = folder.run(&format!("{ASK} build -- -undef"));
    assert_eq!(vouched.status, 0);
    assert!(vouched.out.contains("only the preprocessor heeds `-undef`"), "{}", vouched.out);
}

#[test]
fn entries_that_disagree_get_one_warning_until_the_user_chooses() {
    let folder = project();
    folder.write("src/other.c", "int other;");
    list(
        &folder,
        &[
            ("other.c", "gcc -o static.o"),
            ("other.c", "gcc -DPIC -o shared.o"),
            ("guard.c", "gcc -Wall"),
            ("../src/guard.c", "gcc -DNO_LIMIT"),
        ],
    );
    let expected = "only the first of several commands is used for `src/other.c` and \
                    `src/guard.c`; they differ in `-DNO_LIMIT` and `-DPIC`";
    assert_eq!(warnings(&folder.run(&format!("{ASK} build"))), [expected]);
    let chosen = folder.run(&format!("{ASK} build/compile_commands.json -- -DNO_LIMIT -U PIC"));
    assert_eq!((chosen.status, warnings(&chosen)), (1, vec![]));
}

#[test]
fn other_languages_are_named_and_a_header_is_c() {
    let folder = project();
    list(&folder, &[("a.cpp", "g++ -fcoroutines"), ("guard.c", "cc"), ("b.asm", "nasm -f elf")]);
    let expected = "files that are not C are left out: `src/a.cpp` and `src/b.asm`";
    assert_eq!(warnings(&folder.run(&format!("{ASK} build"))), [expected]);
    folder.write("guard.h", GUARD);
    folder.write("guard.cpp", GUARD);
    assert_eq!(folder.run(&format!("{ASK} guard.h")).status, 0);
    assert_refused(folder.run("check --format json guard.cpp"), "`guard.cpp` is C++");
    assert_refused(folder.run(&format!("{ASK} guard.h -- -x c++")), "`-x c++`");
    assert_refused(folder.run("check --format json src"), "has no `compile_commands.json`");
    folder.write("proof.json", "{}");
    assert_refused(folder.run("check --format json proof.json"), "is no compilation database");
}

#[test]
fn a_foreign_target_is_honoured_or_refused() {
    let folder = project();
    // Both stand for compilers for x86-64. The second has other targets too, as clang does.
    let tell = "case \"$*\" in -dumpmachine) echo x86_64-pc-linux-gnu;;";
    script(&folder, "one", &format!("{tell} --target*) exit 1;; *) exec cc \"$@\";; esac"));
    let many = "--target*) echo $1;; *--target=avr*) shift 3; exec cc -E -dD -DNO_LIMIT \"$@\";;";
    script(&folder, "many", &format!("{tell} {many} esac"));
    script(&folder, "bin/avr-gcc", "exec cc \"$@\"");
    for command in ["avr-gcc", "ccache /opt/avr-gcc-13.2", "clang -target avr"] {
        list(&folder, &[("guard.c", command)]);
        assert_refused(check_with(&folder, "./one", "build"), "for `avr`, but `./one` compiles");
        assert_eq!(check_with(&folder, "./many", "build").status, 1, "{command}");
    }
    for (command, compiler) in [
        ("x86_64-linux-gnu-gcc", "./one"),
        ("x86_64-redhat-linux-gcc", "./one"),
        ("clang --target=x86_64-unknown-linux-gnu", "./one"),
        ("avr-gcc", "bin/avr-gcc"),
    ] {
        list(&folder, &[("guard.c", command)]);
        assert_eq!(check_with(&folder, compiler, "build").status, 0, "{command}");
    }
    assert!(warnings(&check(&folder, "armcc"))[0].contains("the target of `armcc` is not known"));
}

#[test]
fn the_last_flag_decides_the_types() {
    let folder = project();
    let text = "enum small { A };\n";
    let unless = |test: &str| text.to_string() + &GUARD.replace("if (", &format!("if ({test} && "));
    for (test, on, off) in [
        ("sizeof(enum small) > 1", "-fshort-enums", "-fno-short-enums"),
        ("(char)-1 < 0", "-funsigned-char", "-fsigned-char"),
    ] {
        folder.write("src/guard.c", unless(test));
        assert_eq!(check(&folder, &format!("cc {off} {on}")).status, 1, "{on}");
        assert_eq!(check(&folder, &format!("cc {on} {off}")).status, 0, "{off}");
    }
    folder.write("done.i", "int depth; int main(void) { depth++; }");
    let late = warnings(&folder.run(&format!("{ASK} done.i -- -funsigned-char -Iinclude")));
    assert!(late.iter().any(|it| it.ends_with("in spite of `-funsigned-char`")), "{late:?}");
}

#[test]
fn the_users_flags_and_compiler_start_where_the_user_stands() {
    let folder = project();
    list(&folder, &[("guard.c", "cc")]);
    folder.write("mine/own.h", "#define NO_LIMIT\n");
    folder.write("flags", "-Imine -include own.h -c -o out.o -P");
    script(&folder, "tools/cc", "exec cc \"$@\"");
    assert_eq!(check_with(&folder, "tools/cc", "build -- @flags").status, 1);
    assert_eq!(check_with(&folder, "sh tools/cc", "build -- -include off.h").status, 0);
    assert!(!folder.path("out.o").exists());
}

#[test]
fn a_linked_file_finds_the_headers_beside_the_link() {
    let folder = project();
    folder.write("real/linked.c", format!("#include \"local.h\"\n{GUARD}"));
    folder.write("real/local.h", "");
    folder.write("src/local.h", "#define NO_LIMIT\n");
    symlink("../real/linked.c", folder.path("src/linked.c")).unwrap();
    list(&folder, &[("linked.c", "cc")]);
    assert_eq!(folder.run(&format!("{ASK} build")).status, 1);
}

#[test]
fn a_certificate_is_not_taken_for_a_database() {
    let folder = project();
    list(&folder, &[("guard.c", "cc")]);
    let flags = "--counter=depth --max-stack 1000 -- -DA";
    assert_eq!(folder.run(&format!("check build --certificate proof.json {flags}")).status, 0);
    let verified = folder.run(&format!("verify build/compile_commands.json proof.json {flags}"));
    assert_eq!(verified.status, 0, "{}", verified.errors);
    folder.write("-m.pvas", "proc main() {}");
    assert_eq!(folder.run("check --certificate proof.json -- -m.pvas").status, 0);
    assert_eq!(folder.run("verify -- -m.pvas proof.json").status, 0);
}

/// Words that would run one of the mocks, or write a file, if a compiler got them.
const HOSTILE: &str = "-B. | -B . | --prefix=. | -specs=mock.specs | --specs mock.specs | \
    -wrapper ./mock | -fplugin=./mock | -Xclang -load -Xclang ./mock | --config ./wrap | @wrap | \
    -I @wrap | -I@wrap | -D@wrap | -D @wrap | -U@wrap | -include@wrap | -isystem@wrap | -x@wrap | \
    -std=@wrap | --sysroot=@wrap | --sysroot=. | -isysroot . | --target=@wrap | -Wp,@wrap | \
    -Wp,-I,@wrap | -Wp,-D@wrap | -Wp,-Wp,-MD,made | -Xpreprocessor @wrap | -I@write | -D@write | \
    -include@write | -MD | -MMD -MF made | -Wp,-MD,made | \
    -Xpreprocessor -MD -Xpreprocessor made.d | \
    -MJ made | -o made | --output=made | -Wp,-o,made | -save-temps | -aux-info made | \
    -fdump-go-spec=made | -ftime-trace | -fmodules -fmodules-cache-path=made | -time=made | \
    -module-dependency-dir made.d | --serialize-diagnostics made | -fproc-stat-report=made | \
    -Xclang -dependency-file -Xclang made | -no-integrated-cpp | -mllvm -info-output-file=made";

fn hostile_project() -> Folder {
    let folder = project();
    let mark = format!("touch '{}'", folder.path("ran").display());
    for place in [".", "build"] {
        for name in ["mock", "cc1", "gcc", "x86_64-linux-gnu-gcc"] {
            script(&folder, &format!("{place}/{name}"), &mark);
        }
        let write = |name: &str, text: &str| folder.write(&format!("{place}/{name}"), text);
        write("wrap", ". -wrapper ./mock");
        write("write", "x -MD made");
        write("write.c", "x -MD made");
        for name in ["mock.specs", "specs", "lib/specs", "usr/lib/specs"] {
            write(name, "*cpp:\n-MD made\n");
        }
    }
    folder.write("src/@write.c", GUARD);
    folder.write("build/fuzzed.rsp", "");
    list(&folder, &[]);
    folder
}

fn files_under(path: &Path) -> BTreeSet<PathBuf> {
    let inside = fs::read_dir(path).into_iter().flatten();
    inside.flat_map(|entry| files_under(&entry.unwrap().path())).chain([path.into()]).collect()
}

#[test]
fn a_hostile_database_runs_nothing_and_writes_nothing() {
    let folder = hostile_project();
    let before = files_under(&folder.path(""));
    let commands = HOSTILE.split(" | ").map(|flags| ("guard.c", format!("./gcc {flags}")));
    let others = [("guard.c", "./x86_64-linux-gnu-gcc"), ("guard.c", "./mock"), ("@write.c", "cc")];
    let has_clang = Command::new("clang").arg("--version").output().is_ok();
    for (file, command) in commands.chain(others.map(|(file, command)| (file, command.into()))) {
        list(&folder, &[(file, &command)]);
        for compiler in &["cc", "clang"][..1 + usize::from(has_clang)] {
            let output = check_with(&folder, compiler, "build");
            assert!(matches!(output.status, 0 | 2), "{command}: {}", output.out);
            assert_eq!(files_under(&folder.path("")), before, "{compiler}, for {command}");
        }
    }
    // A mock that is run does leave its mark.
    check_with(&folder, "./mock", "src/guard.c");
    assert!(folder.path("ran").exists());
}

#[test]
fn fuzzed_databases_give_verdicts_or_errors_and_leave_no_trace() {
    const ORDINARY: &str = "-I -D -U -include -include-pch -x -std= -m -f -fno- -O -W -Wp, , = @ \
        -Xclang -Xpreprocessor --target= -DNO_LIMIT -O2 -Wall -c off.h deep . .. c é \0 ' \" \\ \
        @fuzzed.rsp @outer.rsp";
    let (folder, mut random) = (hostile_project(), Rng::with_seed(setting("PVAS_FUZZ_SEED", 3)));
    let (before, mut statuses) = (files_under(&folder.path("")), BTreeSet::new());
    let [ordinary, hostile] = [ORDINARY.split(" "), HOSTILE.split(" | ")].map(Vec::from_iter);
    let words = |random: &mut Rng| {
        let piece = |_| {
            let pieces = if random.u8(..4) == 0 { &hostile } else { &ordinary };
            [pieces[random.usize(..pieces.len())], if random.u8(..4) == 0 { "" } else { " " }]
                .concat()
        };
        (0..3).map(piece).collect::<String>()
    };
    for _ in 0..setting("PVAS_FUZZ_ROUNDS", 1500) / 5 {
        let (response, flags) = (words(&mut random), words(&mut random));
        folder.write("build/fuzzed.rsp", &response);
        let second = if random.bool() { "cc" } else { "cc @fuzzed.rsp" };
        list(&folder, &[("guard.c", &format!("./gcc {flags}")), ("guard.c", second)]);
        let mut database = folder.read("build/compile_commands.json").into_bytes();
        if random.u8(..5) == 0 {
            let at = random.usize(..database.len());
            database[at] = random.u8(..);
        }
        folder.write("build/compile_commands.json", &database);
        let output = folder.run(&format!("{ASK} build"));
        assert!(output.status <= 2 && json(&output.out).is_object(), "{flags:?} {response:?}");
        assert_eq!(files_under(&folder.path("")), before, "{flags:?} {response:?}");
        statuses.insert(output.status);
    }
    assert_eq!(statuses.len(), 3);
}
