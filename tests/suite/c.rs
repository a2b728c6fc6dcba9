//! C on the command line, with `--counter`.

use std::fs;

use serde_json::Value;

use crate::support::{Folder, Output, finish, json, words_of};

fn run(folder: &Folder, command: &str, flags: &str) -> Output {
    finish(folder.command(command).args(words_of(flags)), "")
}

/// The name and the verdict of each location.
fn verdicts(report: &Value) -> Vec<(&str, &str)> {
    let locations = report["locations"].as_array().into_iter().flatten();
    locations.map(|it| (it["name"].as_str().unwrap(), it["verdict"].as_str().unwrap())).collect()
}

const HEADER: &str = "\
typedef struct { int depth; } reader;
#define ENTER(r) do { if ((r)->depth >= 9) return -1; (r)->depth++; } while (0)
int value(reader *), list(reader *), more(void);
";

const LIST: &str = "\
#include \"reader.h\"
static int failed(void) { return -1; }
int list(reader *r) {
    /* é */ ENTER(r);
    if (value(r) < 0)
        return failed();
    r->depth--;
    return 0;
}
";

const VALUE: &str = "\
#include \"reader.h\"
static int failed(void) { return 0; }
int value(reader *r) { return more() ? list(r) : failed(); }
";

const FILES: &str = "value.c list.c";
const LEAK: &str = "--counter reader.depth --balanced value --range 0..9 -- -Iinclude";

fn project() -> Folder {
    Folder::with(&[("include/reader.h", HEADER), ("list.c", LIST), ("value.c", VALUE)])
}

#[test]
fn traces_stand_at_the_users_lines_in_each_file_and_at_their_macros() {
    let output = run(&project(), &format!("check {FILES}"), LEAK);
    assert_eq!(output.status, 1);
    insta::assert_snapshot!(output.out + &output.errors);
}

#[test]
fn sarif_names_the_c_files() {
    let output = run(&project(), &format!("check --format sarif {FILES}"), LEAK);
    let result = &json(&output.out)["runs"][0]["results"][0];
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "value.c");
    assert_eq!(place["region"]["startLine"], 3);
    assert!(result["codeFlows"].to_string().contains("list.c"), "{result}");
}

#[test]
fn the_printed_model_has_the_same_verdicts() {
    let (folder, flags) = (project(), format!("--max-stack 19 {LEAK}"));
    let model = run(&folder, &format!("translate --to pvas {FILES}"), &flags).out;
    assert!(model.contains("// list.c:7: r->depth--;"), "{model}");
    folder.write("model.pvas", model);
    let of_c = json(&run(&folder, &format!("check --format json {FILES}"), &flags).out);
    let of_model = json(&folder.run("check --format json model.pvas").out);
    let [of_c, of_model] =
        [&of_c, &of_model].map(|it| verdicts(it).into_iter().map(|it| it.1).collect::<Vec<_>>());
    assert!(of_c.contains(&"reachable") && of_c.contains(&"unreachable"));
    assert_eq!(of_c, of_model);
}

#[test]
fn a_certificate_holds_until_the_code_changes() {
    let (folder, flags) = (project(), format!("--max-stack 30 {LEAK}"));
    assert_eq!(run(&folder, &format!("check --certificate proof.json {FILES}"), &flags).status, 1);
    let verify = || run(&folder, &format!("verify {FILES} proof.json"), &flags);
    assert!(verify().out.contains("proved: stack@list is unreachable"), "{}", verify().errors);
    folder.write("include/reader.h", HEADER.replace(">= 9", ">= 90"));
    assert_eq!(verify().status, 1);
}

#[test]
fn flags_may_come_from_a_compilation_database() {
    let folder = project();
    let database = r#"[
        {"directory": ".", "file": "../list.c", "command": "cc -I '../include' -MD -o out.o -c ../list.c"},
        {"directory": ".", "file": "../value.c", "arguments": ["cc", "-I../include", "-c", "../value.c"]}
    ]"#;
    folder.write("build/compile_commands.json", database);
    let flags =
        "--counter depth --entry value --range 0..9 --compile-commands build/compile_commands.json";
    assert_eq!(run(&folder, &format!("check {FILES}"), flags).status, 0);
    assert_eq!(fs::read_dir(folder.path("build")).unwrap().count(), 1);
    folder.write("other.c", "");
    assert!(run(&folder, "check other.c", flags).errors.contains("has no command for `other.c`"));
}

#[test]
fn only_a_file_that_is_not_preprocessed_needs_a_compiler() {
    let text = "# 7 \"gone.c\"\nint x; /* kept */\nint main() { x++; if (x) reach_error(); }\n";
    let folder = Folder::with(&[("a.i", text), ("a.c", text)]);
    let check = |file| {
        finish(folder.command(&format!("check {file} --counter x")).env("CC", "no-such-cc"), "")
    };
    assert_eq!(check("a.i").status, 1);
    assert!(check("a.i").out.contains("a.i:3:26"), "{}", check("a.i").out);
    assert_eq!(check("a.c").status, 2);
    assert!(check("a.c").errors.contains("cannot run the C compiler `no-such-cc`"));
}

#[cfg(unix)]
#[test]
fn the_time_limit_covers_the_compiler_and_no_shell_reads_its_flags() {
    let folder = Folder::with(&[("a.c", "int x; int main() { x++; }"), ("slow", "exec sleep 60")]);
    let slow =
        finish(folder.command("check a.c --counter x --timeout 0.2").env("CC", "sh slow"), "");
    assert_eq!(slow.status, 3);
    assert_eq!(run(&folder, "check a.c --counter x", "-- '-DA=$(touch made)'").status, 0);
    assert!(!folder.path("made").exists());
}

#[test]
fn a_large_program_keeps_the_flags_that_bear_on_its_counter() {
    let each =
        |text: &str| (0..150).map(|it| text.replace('#', &it.to_string())).collect::<String>();
    let (options, tests) = (
        each("int option#; "),
        each("if (p->option# && more()) value(p);\nif (p->error) return;\n"),
    );
    let text = format!(
        "struct parser {{ {options} int depth, error; }}; int more(void);
         static void fail(struct parser *p) {{ p->error = 1; }}
         static void value(struct parser *p) {{
             if (p->depth > 9) {{ fail(p); return; }}
             p->depth++;\n{tests}p->depth--;
         }}
         int parse(struct parser *p) {{ value(p); return p->error; }}"
    );
    let (folder, flags) =
        (Folder::with(&[("a.i", &text)]), "--counter depth --balanced 'parse if result == 0'");
    assert_eq!(run(&folder, "check a.i", flags).status, 0);
    assert!(!run(&folder, "translate --to pvas a.i", flags).out.contains("bool option"));
}

#[test]
fn a_struct_without_a_tag_is_one_under_any_name() {
    let first = "typedef struct { int d; } A; void g(A *); void f(A *p) { p->d++; g(p); p->d--; }";
    let second = "typedef struct { int d; } B; void g(B *p) { p->d = 7; }";
    let folder = Folder::with(&[("a.i", first), ("b.i", second)]);
    assert_eq!(folder.run("check a.i b.i --counter d --balanced f").status, 1);
}

#[test]
fn a_trace_has_the_values_of_the_instance_at_hand() {
    let text = "#include <stdlib.h>\nvoid reach_error(void); struct s { int d; };\n\
                static void step(struct s *p) { p->d += 10; }\n\
                int main(void) {\n\
                    struct s a = {5};\n\
                    step(&a);\n\
                    struct s *b = calloc(1, sizeof *b);\n\
                    step(b);\n\
                    if (b->d == 10) reach_error();\n\
                }\n";
    let output = Folder::with(&[("a.c", text)]).run("check --format json a.c --counter d");
    let report = json(&output.out);
    let mut locations = report["locations"].as_array().unwrap().iter();
    let trace = locations.find_map(|it| it["trace"].as_array()).unwrap();
    let step = trace.iter().rfind(|it| it["text"] == "p->d += 10").unwrap();
    assert_eq!([&step["before"], &step["after"]], ["0", "10"]);
}

#[test]
fn models_and_c_do_not_mix() {
    let folder = Folder::with(&[("a.c", ""), ("-m.pvas", "proc main() {}")]);
    assert_eq!(folder.run("check -- -m.pvas").status, 0);
    assert!(folder.run("check a.c ./-m.pvas").errors.contains("a model cannot go with C"));
    assert!(folder.run("check ./-m.pvas --entry f").errors.contains("a model cannot go with C"));
}

#[test]
fn deep_nesting_is_read_or_refused() {
    let program = |body: String| format!("int x; int more(); int main() {{ {body} }}");
    let bodies = [
        (0, "if (more()) x++; else ".repeat(1500) + ";"),
        (0, format!("x = {}1{};", "(".repeat(300), ")".repeat(300))),
        (0, format!("x = {}1;", "!".repeat(15_000))),
        (2, format!("x = {}1{};", "(".repeat(100_000), ")".repeat(100_000))),
        (2, format!("x = {}1;", "1 + ".repeat(100_000))),
    ];
    for (status, body) in bodies {
        let output = Folder::with(&[("a.i", &program(body))]).run("check a.i --counter x");
        assert_eq!(output.status, status, "{:.500}", output.errors);
    }
}
