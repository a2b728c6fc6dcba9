//! One instance of the counter, among all of C's expressions, integer types and jumps.

use fastrand::Rng;

use super::locations::{Tally, compare};
use super::seeds;

const FUNCTIONS: usize = 3;
const TYPES: [&str; 7] =
    ["int", "int", "unsigned", "unsigned char", "signed char", "unsigned long", "short"];

#[derive(Clone, Copy, PartialEq)]
enum Home {
    Global,
    Field,
    Parameter,
}

struct Generator {
    random: Rng,
    home: Home,
    /// How much of what only over-approximation covers: hidden writes, callbacks and `longjmp`.
    wildness: u32,
    function: usize,
}

impl Generator {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.random.usize(..choices.len())].into()
    }

    fn constant(&mut self) -> String {
        self.pick(&["0", "0", "1", "1", "2", "3", "-1", "4u", "'\\5'", "LIMIT", "255", "SOFT"])
    }

    fn code(&mut self) -> String {
        self.pick(&["a", "a", "b", "flag", "s->error", "mode"])
    }

    fn call(&mut self) -> String {
        let argument = match (self.home, self.random.u32(..6)) {
            (Home::Parameter, 0..4) => self.pick(&["x + 1", "x + 1", "x", "x - 1", "++x", "0"]),
            (_, 0 | 1) => self.code(),
            _ => self.constant(),
        };
        // Most calls go down the list, so that some stacks are bounded.
        let callee = match self.random.u32(..8) {
            0 => "table[data() & 1]".into(),
            1..3 => format!("f{}", self.random.usize(..FUNCTIONS)),
            _ if self.function + 1 < FUNCTIONS => format!("f{}", self.function + 1),
            _ => return "data()".into(),
        };
        format!("{callee}({argument})")
    }

    fn value(&mut self, depth: u32) -> String {
        match self.random.u32(..if depth == 0 { 6 } else { 11 }) {
            0..3 => self.constant(),
            3 => self.code(),
            4 => self.pick(&["data()", "__VERIFIER_nondet_int()", "COUNTER", "COUNTER - 1"]),
            5 | 6 => self.call(),
            7 => format!("({})", self.condition(depth - 1)),
            8 => format!("({}){}", self.pick(&TYPES), self.code()),
            9 => format!("pair({}, {})", self.call(), self.pick(&["COUNTER", "flag", "f2(1)"])),
            _ => {
                let condition = self.condition(depth - 1);
                format!("({condition} ? {} : {})", self.value(depth - 1), self.value(depth - 1))
            }
        }
    }

    fn condition(&mut self, depth: u32) -> String {
        let relation = self.pick(&["==", "!=", "<", "<=", ">", ">="]);
        match self.random.u32(..if depth == 0 { 11 } else { 15 }) {
            0..3 => format!("COUNTER {relation} {}", self.constant()),
            3 => {
                let left = ["COUNTER++", "--COUNTER", "COUNTER--", "COUNTER + 2", "COUNTER % 2"];
                format!("{} {relation} {}", self.pick(&left), self.constant())
            }
            4 | 5 => format!("{} {relation} {}", self.code(), self.constant()),
            6 => self.pick(&["flag", "!a", "mode & 2", "!(mode & 5)", "p", "!p", "(b & 3) == 1"]),
            7 => format!(
                "{} {relation} {}",
                self.pick(&["COUNTER", "a"]),
                self.pick(&["saved", "b"])
            ),
            8 => format!("{} {relation} {}", self.call(), self.constant()),
            9 | 10 => "data()".into(),
            11 => format!("!({})", self.condition(depth - 1)),
            12 => format!("(a = {}) {relation} 0", self.value(depth - 1)),
            _ => {
                let (a, b) = (self.condition(depth - 1), self.condition(depth - 1));
                format!("({a} {} {b})", self.pick(&["&&", "||"]))
            }
        }
    }

    fn hidden_write(&mut self) -> String {
        let everywhere =
            ["COUNTER += a;", "COUNTER *= 2;", "call_back(f2);", "longjmp(escape, 1);"];
        let shared = ["bump(&COUNTER);", "alias = &COUNTER;", "if (alias) *alias = 2;"];
        let field = [
            "memset(s, 0, sizeof *s);",
            "*s = (struct state){.error = 1};",
            "*s = pattern;",
            "wipe(s);",
            "*s = (struct state){2, 3};",
        ];
        match self.home {
            Home::Parameter => self.pick(&everywhere),
            Home::Global => self.pick(&[&everywhere[..], &shared].concat()),
            Home::Field => self.pick(&[&everywhere[..], &shared, &field].concat()),
        }
    }

    fn simple(&mut self) -> String {
        if self.random.u32(..40) < self.wildness {
            return self.hidden_write();
        }
        match self.random.u32(..14) {
            0 | 1 => {
                self.pick(&["COUNTER++;", "--COUNTER;", "COUNTER -= 3;", "COUNTER = 2 + COUNTER;"])
            }
            2 => self.pick(&["saved = COUNTER;", "COUNTER = saved;", "COUNTER = 1;"]),
            3..5 => format!("{} = {};", self.code(), self.value(2)),
            5 => {
                self.pick(&["mode |= 2;", "mode &= ~2;", "s->error++;", "p = 0;", "p = s;", "a--;"])
            }
            6 | 7 => format!("{};", self.call()),
            8 => format!("if ({}) RETURN({});", self.condition(1), self.value(1)),
            9 => format!("if ({}) goto {};", self.condition(1), self.pick(&["out", "middle"])),
            _ => format!("if ({}) reach_error();", self.condition(1)),
        }
    }

    fn block(&mut self, depth: u32, jumps: &[&str]) -> String {
        (0..self.random.usize(1..4)).map(|_| self.statement(depth, jumps) + "\n").collect()
    }

    fn statement(&mut self, depth: u32, jumps: &[&str]) -> String {
        let (condition, inner) = (self.condition(1), depth.saturating_sub(1));
        let in_loop = ["break;", "continue;"];
        match self.random.u32(..if depth == 0 { 9 } else { 17 }) {
            0 if !jumps.is_empty() => format!("if ({condition}) {}", self.pick(jumps)),
            0..9 => self.simple(),
            9 | 10 => format!("if ({condition}) {{\n{}}}", self.block(inner, jumps)),
            11 => {
                let (then, otherwise) = (self.block(inner, jumps), self.block(inner, jumps));
                format!("if ({condition}) {{\n{then}}} else {{\n{otherwise}}}")
            }
            12 => format!("for (; {condition}; b = 1) {{ TICK\n{}}}", self.block(inner, &in_loop)),
            13 => format!("do {{ TICK\n{}}} while ({condition});", self.block(inner, &in_loop)),
            14 => {
                let mut labels = ["case 0:", "case 1: case 3:", "default:", "case -1:"];
                self.random.shuffle(&mut labels);
                let mut arm = |label: &&str| {
                    format!(
                        "{label}\n{}{}\n",
                        self.block(0, &["break;"]),
                        self.pick(&["", "break;"])
                    )
                };
                let arms: String = labels[..3].iter().map(&mut arm).collect();
                // The value may be a pointer, on which C has no `switch`.
                format!("switch ((long)({})) {{\n{arms}}}", self.value(1))
            }
            _ => format!(
                "if (COUNTER < 3) {{\nCOUNTER++;\n{}COUNTER--;\n}}",
                self.block(inner, jumps)
            ),
        }
    }

    fn program(&mut self) -> String {
        let (of, small) = (self.pick(&TYPES), self.pick(&TYPES));
        let (counter, global, field, parameter) = match self.home {
            Home::Global => ("x", "x", "other", "int given"),
            Home::Field => ("s->x", "other", "x", "int given"),
            Home::Parameter => ("x", "other", "other", &*format!("{of} x")),
        };
        let is_parameter = self.home == Home::Parameter;
        let (given, own) = if is_parameter { ("1", &*of) } else { ("given", "int") };
        let mut text = format!(
            "#define COUNTER {counter}\n#include \"harness.h\"\n\
             enum {{ LIMIT = 4, SOFT = -2 }};\n\
             struct state {{ {of} {field}; int error; }};\n\
             static struct state state, *const s = &state;\n\
             static const struct state pattern = {{3, 1}};\n\
             static {of} {global}, *alias;\nstatic _Bool flag;\nstatic unsigned mode;\n\
             static jmp_buf escape;\n\
             static int f0({own}), f1({own}), f2({own});\n\
             static int (*const table[])({own}) = {{f1, f2}};\n\
             static int pair(int a, int b) {{ return a ? b : 1; }}\n\
             static void bump({of} *value) {{ ++*value; }}\n\
             static void wipe(void *bytes) {{ *(char *)bytes = 2; }}\n\
             static void reset(void) {{ state = (struct state){{0}}; {global} = flag = mode = 0; alias = 0; }}\n"
        );
        for function in 0..FUNCTIONS {
            self.function = function;
            let (first, second, last) =
                (self.block(2, &[]), self.block(1, &[]), self.block(0, &[]));
            text += &format!(
                "static int f{function}({parameter}) {{ ENTER\n\
                 int a = {given}; {small} b = 0; {of} saved = COUNTER; void *p = 0;\n\
                 {first}middle: TICK\n{second}out: TICK\n{}RETURN({});\n}}\n",
                last.replace("goto out", "goto middle"),
                self.value(1)
            );
        }
        let protect =
            if self.wildness > 0 { "if (PROTECT(escape) && data()) return 0;" } else { "" };
        text += &format!("START {{\n{protect}\nf0(0);\nwhile (data()) f1(1);\nreturn 0;\n}}\n");
        if is_parameter { text.replace("call_back(f2)", "f2(data())") } else { text }
    }
}

#[test]
fn no_run_reaches_what_is_proved_unreachable() {
    let (mut tally, seeds) = (Tally::default(), seeds(12));
    for seed in seeds.clone() {
        let home = [Home::Global, Home::Field, Home::Parameter][seed as usize % 3];
        let wildness = [0, 2][seed as usize % 2];
        let text =
            Generator { random: Rng::with_seed(seed), home, wildness, function: 0 }.program();
        compare(seed, &text, "--counter x --entry main --balanced 'f0 if result == 0'", &mut tally);
    }
    let programs = seeds.count();
    eprintln!("{tally:?}");
    assert!(tally.proved >= programs / 2 && tally.reached >= programs, "{tally:?}");
    assert!(tally.refused <= programs / 5, "{tally:?}");
}
