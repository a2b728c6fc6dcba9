//! Texts that are very long or very deep.

use pvas::{Certificate, Failure, Limits, Notation, Options, Style};

use crate::support::{Folder, check, expect, models_in, parse, parse_with, project_file, words};

fn nested(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

/// Runs `work` with the stack of Windows' main thread.
fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(1 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn any_legal_nesting_fits_a_small_stack() {
    on_a_small_stack(|| {
        // The reader has a stack of its own for the deeper ones only.
        for depth in [9, 14, 28, 60, 330, 995] {
            let (half, third) = (depth / 2, depth / 3);
            let bodies = [
                format!("assert {};", nested("x<1 || * && * != (", "x > 5", ")", depth)),
                format!("bool b = {}; assert b;", nested("!(* && ", "x > 5", ")", half)),
                format!("assert {};", nested("* || f(", "x > 5", ")", third)),
                format!("assert {};", nested("* ? x > 5 : ", "*", "", depth)),
                format!("assert {};", nested("* ? ", "x > 5", " : *", depth)),
                format!("assert x < {};", nested("-(1 + ", "1", ")", half / 2 * 2) + " + 1"),
                nested("if * { x++; ", "error;", "}", depth),
                nested("do { switch * { case 1: for (;*;) {", "error;", "} } } while *;", third),
            ];
            for body in bodies {
                let text = format!(
                    "int x = 2; proc f(bool b) -> bool {{ return b; }} proc main() {{ {body} }}"
                );
                let report = check(&text);
                assert!(words(&report).values().eq(["reachable"]), "{text:.200}");
                assert!(!report.render(&Style::default()).is_empty());
                assert!(parse(&text).translate(Notation::Horn, &Limits::default()).is_ok());
            }
        }
    });
}

#[test]
fn a_released_certificate_for_a_deep_condition_fits_a_small_stack() {
    on_a_small_stack(|| {
        let (_, text) = models_in("tests/stored").into_iter().find(|it| it.0 == "deep").unwrap();
        let json = std::fs::read(project_file("tests/stored/deep.json")).unwrap();
        let verified =
            parse(&text).verify(&Certificate::from_json(json).unwrap(), &Limits::default());
        assert_eq!(verified.unwrap().proved().len(), 2);
    });
}

#[test]
fn a_phrase_may_straddle_any_offset() {
    let round =
        "for (x = 0; x < 2; x++) { /* ; } */ } switch x { case 2: é = !é; } do { } while é && !é;";
    let rounds: String =
        (0..400).map(|index| format!("{}{round}", " ".repeat(index % 7))).collect();
    expect(
        &format!("int x = 0; bool é = true; proc main() {{ {rounds} assert é; }}"),
        &["unreachable"],
    );
}

#[test]
fn the_memory_limit_ends_the_reading_of_one_long_procedure_or_statement() {
    let texts = [
        format!("int x = 0; proc main() {{ {} }}", "x += 1;".repeat(500_000)),
        format!("int x = 0; proc main() {{ assert {} *; }}", "x<1||".repeat(500_000)),
        format!("machine {{ start p; p -> p {{ {} }} }}", "push A;".repeat(500_000)),
        format!("grammar {{ S -> {}; }}", "+1 ".repeat(500_000)),
    ];
    for text in texts {
        let output = Folder::with(&[("a.pvas", &text)]).run("check --memory 20 a.pvas");
        assert!(output.status == 3 && (output.out + &output.errors).contains("memory limit"));
    }
}

/// Plain transitions are read by a shortcut, and those with `→` are not.
#[test]
fn plain_transitions_are_read_like_any_others() {
    let mut random = fastrand::Rng::with_seed(1);
    let operations = [
        "push A;",
        "pop A;",
        "push  B_2 ;",
        "pop/**/B_2;",
        "x += 3;",
        "x-=1;",
        "x -= 010;",
        "x += 0;",
        "x += 1_0;",
        "x -= 99999999999999999999;",
        "push é;",
        "pop A';",
        "x += 2 * 2;",
        ";",
        "pushA;",
        "push 1;",
        "x += 1 x",
        "x + = 1;",
        "y += 1;",
    ];
    for _ in 0..300 {
        let mut text = String::from("counter x = 2; machine { start q0; q0 -> q1;\n");
        for _ in 0..3 {
            let body: String =
                (0..random.usize(..3)).map(|_| random.choice(operations).unwrap()).collect();
            text += &format!("q{} -> q{} {{\n{body}}}\n", random.u8(..2), random.u8(..2));
        }
        text += "error at q1 if x > 2; }";
        let [plain, fancy] = [text.clone(), text.replace("->", " →")].map(|text| {
            let model = parse_with(&text, &Options::default().underflow(true));
            let shown = match model {
                Ok(model) => model.check(&Limits::default()).to_json(),
                Err(error) => Failure::of("model.pvas", error).to_json(),
            };
            shown.replace('→', "->")
        });
        assert_eq!(plain, fancy, "{text}");
    }
}
