//! A recursion that a bare `pvas check` bounds by some frames never has more.

use fastrand::Rng;

use super::{Specimen, expand, is_proved, pick, seeds};

const FUNCTIONS: usize = 3;

/// The bound for a limit that is a variable is far beyond any run. All limits here are small, so a
/// run with more frames than this has got past its limit.
const MOST_FRAMES: u64 = 200;

/// In a template, `$F` is a function, `$N` a small number, and `$REST` the arguments as they came.
struct Guard {
    /// Calls that it pays for.
    calls: &'static [&'static str],
    /// Statements that may undo it.
    flaws: &'static [&'static str],
}

const GUARDS: &[Guard] = &[
    Guard {
        calls: &[
            "if (depth >= $N) return -1;\ndepth++; $F($REST); depth--;",
            "if (++depth <= $N) $F($REST);\ndepth--;",
            "if (depth == 4) return -1;\ndepth++; $F($REST); depth--;",
            "depth++; check(depth); $F($REST); depth--;",
            "{ int saved = depth; if (depth++ < $N) $F($REST); depth = saved; }",
        ],
        flaws: &[
            "depth = 0;",
            "depth--;",
            "depth++;",
            "depth += 2; $F($REST); depth -= 2;",
            "restart();",
        ],
    },
    Guard {
        calls: &[
            "if (c->depth > $N) return -1;\nc->depth++; $F($REST); c->depth--;",
            "if (enter(c)) { $F($REST); leave(&c); }",
            "if (enter(c)) { __attribute__((cleanup(leave))) struct context *held = c; $F($REST); }",
            "if (c->depth < $N) { struct context sub = *c; sub.depth++; $F(&sub, level, fuel, flag); }",
            "if (enter(c)) { struct context sub = {c->depth, 3, 3}; $F(&sub, level, fuel, flag); c->depth--; }",
        ],
        flaws: &[
            "{ struct context sub = {0, 3, 3}; $F(&sub, level, fuel, flag); }",
            "if (enter(c)) { $F(create(), level, fuel, flag); c->depth--; }",
            "if (enter(&shared)) { $F(&shared, level, fuel, flag); }",
            "c = create();",
            "c = &shared;",
            "leave(&c);",
            "memset(c, 0, sizeof *c);",
            "*c = shared;",
        ],
    },
    Guard {
        calls: &[
            "if (c->budget <= 0) return -1;\nc->budget--; $F($REST); c->budget++;",
            "if (c->budget == 0) die();\nc->budget--; $F($REST); c->budget++;",
            "if (c->budget-- > 0) $F($REST);",
        ],
        flaws: &[
            "c->budget++;",
            "c->budget--;",
            "set_up(c, $N);",
            "c->budget = 9;",
            "c->budget += more();",
        ],
    },
    Guard {
        calls: &[
            "if (c->depth >= c->limit) return -1;\nc->depth++; $F($REST); c->depth--;",
            "if (level < c->limit) $F(c, level + 1, fuel, flag);",
            "if (level != c->limit) $F(c, level + 1, fuel, flag);",
        ],
        flaws: &[
            "c->limit++;",
            "c->limit = 9;",
            "c->limit = level + 2;",
            "c->limit--;",
            "set_up(c, $N);",
        ],
    },
    Guard {
        calls: &[
            "if (level < $N) $F(c, level + 1, fuel, flag);",
            "if (level == 4) return -1;\n$F(c, level + 1, fuel, flag);",
            "check(++level); $F($REST);",
            "if ((level & 7) < $N) $F(c, level + 1, fuel, flag);",
        ],
        flaws: &[
            "level--;",
            "level = 0;",
            "level++;",
            "level -= 3;",
            "$F(c, fuel, level, flag);",
            "level = (unsigned char)(level + 255);",
        ],
    },
    Guard {
        calls: &[
            "if (fuel > 0) $F(c, level, fuel - 1, flag);",
            "if (!fuel) return -1;\n$F(c, level, fuel - 1, flag);",
            "if (fuel--) $F($REST);",
        ],
        flaws: &[
            "fuel--;",
            "fuel = 5;",
            "fuel += 2;",
            "fuel *= 2;",
            "$F(c, level, fuel - 2, flag);",
        ],
    },
    Guard {
        calls: &[
            "if (!flag) $F(c, level, fuel, 1);",
            "if (!is_busy) { is_busy = 1; $F($REST); is_busy = 0; }",
            "if (!c->is_open) { c->is_open = 1; $F($REST); c->is_open = 0; }",
        ],
        flaws: &[
            "flag = more();",
            "is_busy = 0;",
            "c->is_open = 0;",
            "c = create();",
            "restart();",
        ],
    },
];

const ALWAYS_FLAWS: [&str; 2] = ["$F($REST);", "host_try(hook, c);"];

const PRELUDE: &str = "\
#include \"harness.h\"
struct context { int depth, budget, limit, is_open; };
static struct context shared = {0, 4, 2};
static int depth, is_busy;
typedef int function(struct context *, int, int, int);
static function f0, f1, f2;
static function *const table[] = {f1, f2};
static int hook(void *c) { FRAME return f1(c, 0, 3, 0); }
static void set_up(struct context *c, int limit) { c->depth = c->is_open = 0; c->budget = 5; c->limit = limit; }
static struct context *create(void) { struct context *c = malloc(sizeof *c); if (!c) abort(); set_up(c, 3); return c; }
static int enter(struct context *c) { if (c->depth >= 4) return 0; c->depth++; return 1; }
static void leave(struct context **c) { (*c)->depth--; }
static void restart(void) { depth = is_busy = 0; }
static void die(void) { exit(1); }
static void check(int value) { if (value > 5) die(); }
#ifdef RUN
static void reset(void) { restart(); shared = (struct context){0, 4, 2}; }
#endif
";

fn program(random: &mut Rng) -> String {
    let guards: Vec<&Guard> =
        (0..random.usize(1..3)).map(|_| &GUARDS[random.usize(..GUARDS.len())]).collect();
    // Most calls have one form, so that the verdict often hangs on a single flaw.
    let usual = pick(random, guards[0].calls);
    let mut text = PRELUDE.to_string();
    for function in 0..FUNCTIONS {
        text += &format!(
            "static int f{function}(struct context *c, int level, int fuel, int flag) {{ FRAME\n"
        );
        for _ in 0..random.usize(1..3) {
            let guard = guards[random.usize(..guards.len())];
            let template = match random.u32(..16) {
                0 => pick(random, &ALWAYS_FLAWS),
                1..4 => pick(random, guard.flaws),
                4..8 => pick(random, guard.calls),
                _ => usual,
            };
            text += &format!("if (more()) {{\n{template}\n}}\n");
        }
        text += "return 0;\n}\n";
    }
    text += pick(
        random,
        &[
            "START { struct context c; set_up(&c, $N); f0(&c, 0, $N, 0); }\n",
            "START { struct context *c = create(); while (more()) f0(c, 0, 4, 0); }\n",
            "START { struct context c; set_up(&c, 1 + (data() & 3)); f0(&c, $N - 1, 4, 0); }\n",
            "int entry(struct context *c, int level) { return f0(c, level, $N, 0); }\n\
             void open_context(struct context *c, int limit) { set_up(c, limit); }\n\
             #ifdef RUN\n\
             START { struct context c; open_context(&c, 1 + (data() & 3)); while (more()) entry(&c, 0); }\n\
             #endif\n",
            "START { f0(&shared, 1, 3, 0); $F(&shared, -2, 6, 0); }\n",
        ],
    );
    expand(&text, |name| match name {
        "F" => pick(random, &["f0", "f0", "f1", "f1", "f2", "f2", "table[more() & 1]"]).into(),
        "N" => random.u32(1..6).to_string(),
        "REST" => "c, level, fuel, flag".into(),
        _ => panic!("${name}"),
    })
}

#[test]
fn no_run_has_more_frames_than_are_proved() {
    let (mut bounded, mut tight, seeds) = (0, 0, seeds(40));
    for seed in seeds.clone() {
        let specimen = Specimen::new(seed, &program(&mut Rng::with_seed(seed)));
        let locations = specimen.check("").unwrap();
        let proved: Vec<_> =
            locations.iter().filter(|it| is_proved(it)).map(|it| &it["recursion"]).collect();
        if proved.is_empty() && !locations.is_empty() {
            continue;
        }
        let group = |it: &&serde_json::Value| {
            it["functions"].to_string().replace(['[', ']'], ",").replace('"', "")
        };
        let mut groups: Vec<String> = proved.iter().map(group).collect();
        groups.push(",f0,f1,f2,".into());
        let most: Vec<u64> = specimen.run(&groups).iter().map(|it| it.parse().unwrap()).collect();
        let is_missed = locations.is_empty() && most[0] > FUNCTIONS as u64;
        specimen.require(!is_missed, "a recursion is not found");
        for ((recursion, group), most) in proved.iter().zip(&groups).zip(most) {
            let frames: u64 = recursion["frames"].as_str().unwrap().parse().unwrap();
            let frames = frames.min(MOST_FRAMES);
            specimen.require(most <= frames, &format!("{group} have {most} frames, not {frames},"));
            bounded += 1;
            tight += usize::from(most == frames);
        }
    }
    eprintln!("{bounded} bounded, {tight} with just the frames of some run");
    assert!(bounded >= seeds.count() / 4 && tight >= bounded / 4);
}
