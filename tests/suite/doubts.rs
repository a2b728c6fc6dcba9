//! Text that is accepted, but that a C programmer would read otherwise.

use pvas::Style;

use crate::support::{models_in, parse};

const DOUBTFUL: [&str; 16] = [
    "proc main() {\n#if 0\n  error;\n  # endif\n}",
    "#define LIMIT 10\n# include <stdio.h>\nproc main() { }",
    "proc main() {\n  // C:\\\n  error;\n}",
    "const MODE = 0755; proc main() { }",
    "const A = 0xF0^0x0F; proc main() { }",
    "const A = 6 ^ 3; proc main() { }",
    "const A = 1; const B = 2; const C = A^B; proc main() { }",
    "int x = 0; proc main() { assert !x < 3; }",
    "int x = 0; const N = 2; proc main() { assert !x == N; }",
    "int x = 0; proc main() { x =- 1; x =+ 1; x =-1; }",
    "int x = 0; proc main() { assert --(x + 1) == 1; }",
    "counter x = 0; proc main() { x = -1; }",
    "const S = 1; grammar { S -> S; }",
    "const eps = 1; grammar { S -> eps; }",
    "proc f() { assert false; error; } proc main() { }",
    "proc f() { g(); } proc g() { f(); error; } proc main() { }",
];

#[test]
fn each_doubtful_text_gets_a_warning() {
    let render = |text: &str| {
        let caveats = parse(text).caveats();
        assert!(!caveats.warnings().is_empty(), "{text}");
        caveats.render_warnings(&Style::default())
    };
    insta::assert_snapshot!(DOUBTFUL.map(render).join("\n"));
}

#[test]
fn plain_text_gets_none() {
    let plain = [
        "# if the guard holds, nothing fails\n# define the guard\n# else it does\n# error path\nproc main() { }",
        "// a \\\n// b \\\n\nproc main() { /* #if 0 */ }",
        "const A = 2^64 - 1 + 10 ^ 9 + 3^40 + 2^0_7 + 00; const B = 2^A0; const A0 = --1; proc main() { }",
        "int x = 0; bool b = *; proc main() { assert !(x < 3) && ¬x < 3 && !b == b; x = -1; x=-1; x = x - -1; }",
        "proc unused() { } proc f() { error; } proc main() { if false { f(); } }",
    ];
    let examples = models_in("examples").into_iter().map(|example| example.1);
    for text in plain.map(String::from).into_iter().chain(examples) {
        assert_eq!(parse(&text).caveats().render_warnings(&Style::default()), "", "{text}");
    }
}
