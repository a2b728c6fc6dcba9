//! Files as people save them, and files that no one should.

use pvas::{DecodeError, Error, Limits, Model, Options, Source, Style};

use crate::support::{check, expect, parse_with};

const PROGRAM: &str =
    "// café\ncounter größe = 1;\nproc main() {\n\t/* é */ assert iffy: größe < 1;\n}";

fn utf16(text: &str, encode: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(encode).collect()
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let marked = format!("\u{feff}{PROGRAM}");
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(PROGRAM, u16::to_le_bytes),
        utf16(PROGRAM, u16::to_be_bytes),
        PROGRAM.chars().map(|character| character as u8).collect(),
        PROGRAM.replace('\n', "\r\n").into_bytes(),
        PROGRAM.replace('\n', "\r").into_bytes(),
        PROGRAM.replace(' ', "\u{a0}").into_bytes(),
        format!("{PROGRAM}\n\u{1a}").into_bytes(),
    ];
    for bytes in variants {
        let model = Model::parse(
            &Source::new("a", &bytes).unwrap(),
            &Options::default(),
            &Limits::default(),
        )
        .unwrap();
        let report = model.check(&Limits::default());
        let (finding, position) = (&report.findings()[0], report.findings()[0].position());
        assert_eq!((finding.name(), position.line, position.column), ("iffy", 4, 10), "{bytes:?}");
        assert_eq!(finding.verdict(), check(PROGRAM).findings()[0].verdict());
    }
}

#[test]
fn binary_files_are_named_as_such() {
    for bytes in [&b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"[..], b"\xff\xfe\x00\xd8"] {
        assert_eq!(Source::new("a", bytes).unwrap_err(), DecodeError::Binary);
    }
}

#[test]
fn signs_from_a_paper_and_other_scripts_are_accepted() {
    expect("grammar { Σ → −1 Σ +2 | ε; cover 十: Σ from 5 to 10; }", &["reachable"]);
    expect(
        "int счёт = −1; proc main() { счёт −= 1; assert счёт ≤ −2 ∧ счёт ≥ −2; assert счёт ≠ −2; }",
        &["unreachable", "reachable"],
    );
    expect(
        "bool iffy = true; proc returned() { } proc main() { returned(); iffy = !iffy; assert iffy; }",
        &["reachable"],
    );
}

#[test]
fn long_chains_are_no_deep_nesting() {
    let arms: Vec<String> =
        (0..5000).map(|value| format!("if x == {value} {{ x += 1; }}")).collect();
    expect(
        &format!("counter x = 4999; proc main() {{ {} assert x == 5000; }}", arms.join(" else ")),
        &["unreachable"],
    );
    expect(
        &format!("counter x = *; proc main() {{ {} assert x != 0; }}", arms.join(" else ")),
        &["unreachable"],
    );
    let tests: Vec<String> = (0..20_000).map(|value| format!("x != {value}")).collect();
    expect(
        &format!("counter x = *; proc main() {{ assume {}; error; }}", tests.join(" && ")),
        &["reachable 20000"],
    );
}

#[test]
fn nesting_works_up_to_its_limit() {
    let (open, close) = ("if * { ".repeat(998), "}".repeat(998));
    expect(&format!("proc main() {{ {open} error; {close} }}"), &["reachable"]);
    let (open, close) = ("(true && ".repeat(990), ")".repeat(990));
    expect(&format!("proc main() {{ assert {open} true {close}; }}"), &["unreachable"]);
}

#[test]
fn what_is_past_a_limit_is_refused_with_a_short_message() {
    let cases = [
        (format!("proc main() {{ assume {}", "(".repeat(100_000)), "nested deeper"),
        (format!("proc main() {}", "{".repeat(100_000)), "nested deeper"),
        (format!("proc main() {{ assume {}*; }}", "!".repeat(200_000)), "nested deeper"),
        (format!("const A = {}1; proc main() {{ }}", "1^".repeat(100_000)), "nested deeper"),
        (format!("proc main() {{ assume {}* ; }}", "(".repeat(60)), "expected"),
        (format!("const A = {}; proc main() {{ }}", "9".repeat(100_001)), "larger than the limit"),
        (
            format!("const A = {}1; proc main() {{ }}", "10^90000 * ".repeat(1000)),
            "larger than the limit",
        ),
        (format!("proc main() {{ {}(); }}", "名".repeat(70_000)), "undefined procedure"),
    ];
    for (text, cause) in cases {
        let Err(Error::Model(diagnostics)) = parse_with(&text, &Options::default()) else {
            panic!("{text:.60}")
        };
        let shown = diagnostics[0].render(&Style::default());
        assert!(shown.contains(cause) && shown.len() < 3000, "{shown:.3000}");
    }
}

#[test]
fn a_very_long_line_is_shown_around_its_label() {
    let report =
        check(&format!("proc main() {{ /* {} */ error far; /* {0} */ }}", "界".repeat(70_000)));
    let shown = report.render(&Style::default());
    assert!(
        shown.contains("model.pvas:1:70022") && shown.contains("error far") && shown.len() < 2000,
        "{shown:.3000}"
    );
}
