//! What the programs of `instances` are made of.

/// In a statement, `$P` and `$Q` are two pointers to instances, `$N` is a small number, `$IF` a
/// condition, `$F` a function and `$BLOCK` further statements. `$IN` steps the counter into a call,
/// `$OUT` steps it back, and `$ROOM` says that it may go in.
pub struct Topic {
    pub pointers: &'static [&'static str],
    pub conditions: &'static [&'static str],
    pub statements: &'static [&'static str],
}

const fn statements(statements: &'static [&'static str]) -> Topic {
    Topic { pointers: &[], conditions: &[], statements }
}

pub const ALWAYS: Topic = Topic {
    pointers: &["s", "s"],
    conditions: &["pick()", "pick()", "$P->x == $N", "$P->x > $N", "$P->x < $N"],
    statements: &[
        "$P->x$IN;",
        "$P->x$OUT;",
        "{ struct state *changed = $P; changed->x$IN; CHANGED(changed->x) }",
        "$F($P);",
        "if ($P->x $ROOM) {\n$P->x$IN;\n$F($Q);\n$P->x$OUT;\n}",
        "if (s->x $ROOM) {\ns->x$IN;\nif (pick()) $ANY($P);\ns->x$OUT;\n}",
        "if ($IF) {\n$BLOCK}",
        "if ($IF) return $N;",
    ],
};

pub const TOPICS: &[Topic] = &[
    // A sub-parser on the stack, and scratch copies.
    Topic {
        pointers: &["&own"],
        conditions: &[],
        statements: &["own = *$P;", "*$P = own;", "own.x = $P->x;", "own = made($N);"],
    },
    // One on the heap.
    Topic {
        pointers: &["heap"],
        conditions: &[],
        statements: &["heap = create();", "heap = zeroed(sizeof *heap);", "heap = clone($P);"],
    },
    // Two members of one struct.
    Topic {
        pointers: &["&both.first", "&both.second"],
        conditions: &[],
        statements: &[
            "both.first = both.second;",
            "both = (struct two){{$N}, {$N}};",
            "step_two(&both);",
        ],
    },
    // An array.
    Topic {
        pointers: &["&pool[0]", "&pool[1]", "&pool[index]", "(pool + 1)"],
        conditions: &[],
        statements: &["index = pick();", "index = 1 - index;", "memset(pool, 0, sizeof pool);"],
    },
    // Aliases.
    Topic {
        pointers: &["alias", "same(s)", "&spare"],
        conditions: &["alias == s"],
        statements: &[
            "alias = $P;",
            "step_both($P, $Q);",
            "bump(&$P->x);",
            "redirect(&alias, $P);",
        ],
    },
    // Shared pointers that are re-pointed.
    Topic {
        pointers: &["current", "job.state", "s->next", "&spare"],
        conditions: &[],
        statements: &[
            "current = &spare;",
            "job.state = create();",
            "$P->next = &spare;",
            "job.state = current;",
            "renew();",
        ],
    },
    // Pointers that move on, or that a function looks up.
    Topic {
        pointers: &["look_up(0)", "look_up(pick())", "&pool[1]"],
        conditions: &[],
        statements: &[
            "s = $P;",
            "if (s->next) s = s->next;",
            "for (struct state *each = pool; each < pool + 2; each++) each->x$IN;",
            "for (int i = 0; i < 2; i++) { struct state *each = look_up(i); each->x$IN;\nif (each->x == $N) reach_error();\n}",
            "step_found(pick());",
        ],
    },
    // A child that knows its parent, and a struct that points to the counter itself.
    statements(&[
        "{ struct state child = {$P->x, 0, 2, $P}; step_parent(&child);\nif (child.x == $N) reach_error();\n}",
        "{ struct view view = {&$P->x}; step_viewed(&view); }",
        "{ struct state *two[2] = {$P, $Q}; two[pick()]->x$IN; }",
        "{ void *untyped = $P; hook0(untyped); }",
        "{ int saved = $P->x; $F($Q); $P->x = saved; }",
        "swap($P, $Q);",
    ]),
    // Structs by value.
    statements(&["if (by_value(*$P) == $N) reach_error();", "*$P = stepped(*$Q);", "*$P = *$Q;"]),
    // Set-up functions, wrappers of `memset`, and constant structs.
    statements(&["set_up($P, $N);", "*$P = pattern;", "wipe($P, sizeof *s); $P->next = &spare;"]),
    // Wrappers that exit or hang.
    statements(&["if ($IF) die();", "check($P);", "check_value($P->x, $N);", "hang_if($IF);"]),
    // Throws.
    statements(&["if ($IF) host_throw();", "if ($IF) fail();", "host_try(hook$K, $P);"]),
    // Callbacks in structs.
    statements(&[
        "{ struct plugin plugin = {1, hook$K, $P}; host_run(&plugin); }",
        "methods.visit = hook$K;",
        "methods.visit($P);",
    ]),
    // Cleanups.
    statements(&[
        "{ __attribute__((cleanup(leave))) struct state *held = $P; held->x$IN;\n$BLOCK}",
    ]),
    // Fields of this struct and of another, read twice.
    Topic {
        pointers: &[],
        conditions: &["$P->error", "!$P->error", "job.kind == $N", "task->kind == $N", "more()"],
        statements: &[
            "$P->error = $N;",
            "task->kind = more();",
            "advance(task);",
            "task = pick() ? &job : &other_job;",
            "if (task->kind) $P->x$IN;\n$BLOCKif (task->kind) $P->x$OUT;",
        ],
    },
    // Null after a dereference.
    Topic {
        pointers: &[],
        conditions: &["maybe", "!maybe", "maybe && maybe->kind"],
        statements: &[
            "maybe = more() ? &job : 0;",
            "maybe = 0;",
            "if (maybe) maybe->kind = $N;",
            "if ($IF) { maybe = find(); maybe->kind = 1; }",
        ],
    },
    // Constant steps and bounded ones.
    statements(&["step($P, $N);", "step($P, -1);", "$P->x += more() & 1;", "$P->x -= pick();"]),
    // Masks.
    Topic {
        pointers: &[],
        conditions: &["($P->x & 1)", "($P->x & 3) == $N", "(mode & 2)", "(mode & 3) == $N"],
        statements: &["mode |= $N;", "mode &= ~$N;", "mode ^= 2;", "$P->x += 4;"],
    },
    // Limits from constructors.
    Topic {
        pointers: &[],
        conditions: &["$P->x >= $P->limit", "$P->x + 1 < $Q->limit"],
        statements: &["set_up($P, $N);", "$P->limit++;", "$P->x = $Q->limit;"],
    },
    // Barriers.
    statements(&[
        r#"__asm__ volatile("" ::: "memory");"#,
        r#"$P->x$IN; __asm__ volatile("" ::: "memory"); $P->x$OUT;"#,
    ]),
    // Short loops.
    statements(&[
        "for (int i = 0; i < $N; i++) {\n$BLOCK}",
        "for (int i = 3; i > $N; i--) $P->x$IN;",
        "for (int i = 0; i < 3; i++) { if ($IF) break; $P->x += i; }",
    ]),
];

/// Locations that together tell which values an instance may have.
pub const PROBE: &str = "\
if ($P->x < 0) reach_error();
if ($P->x == 0) reach_error();
if ($P->x == 1) reach_error();
if ($P->x == 2) reach_error();
if ($P->x == 3) reach_error();
if ($P->x > 3) reach_error();
";

pub const PRELUDE: &str = "\
#include \"harness.h\"
struct state { int x, error, limit; struct state *next; };
static struct state spare = {$FIRST, 0, 2, &spare}, pool[2], *current = &spare;
static const struct state pattern = {2, 1, 3, &spare};
static struct two { struct state first, second; } both;
static struct job { int kind; struct state *state; } job = {0, &spare}, other_job;
static unsigned mode;
static int f0(struct state *), f1(struct state *), f2(struct state *);
static int hook1(void *data) { FRAME return f1(data); }
static int hook2(void *data) { FRAME return f2(data); }
static int hook0(void *data) { struct state *s = data; s->x$IN; return 0; }
static struct { int version, (*visit)(void *); } methods = {1, hook0};
static void set_up(struct state *s, int limit) { s->x = $FIRST; s->error = 0; s->limit = limit; s->next = &spare; }
static struct state made(int x) { struct state s = {x, 0, 2, &spare}; return s; }
static void *zeroed(size_t size) { void *memory = calloc(1, size); if (!memory) abort(); return memory; }
static struct state *create(void) { struct state *s = malloc(sizeof *s); set_up(s, 2); return s; }
static struct state *clone(struct state *old) { struct state *s = zeroed(sizeof *s); *s = *old; return s; }
static struct state *same(struct state *s) { return s; }
static void redirect(struct state **pointer, struct state *s) { *pointer = s; }
static struct state *look_up(int i) { return &pool[i]; }
static void step_found(int i) { struct state *s = look_up(i); s->x$IN; }
static void step_parent(struct state *s) { s->next->x$IN; }
struct view { int *x; };
static void step_viewed(struct view *view) { (*view->x)$IN; }
static void swap(struct state *a, struct state *b) { struct state old = *a; *a = *b; *b = old; }
static void renew(void) { current = create(); }
static void step(struct state *s, int by) { s->x += by; }
static void step_both(struct state *a, struct state *b) { a->x$IN; b->x$OUT; }
static void step_two(struct two *two) { two->second.x$IN; }
static void bump(int *x) { (*x)$IN; }
static int by_value(struct state s) { s.x$IN; return s.x; }
static struct state stepped(struct state s) { s.x$IN; return s; }
static void wipe(void *start, size_t size) { memset(start, 0, size); }
static void quit(int status) { exit(status); }
static void die(void) { quit(1); }
static void check(struct state *s) { if (!(s->x $ROOM)) die(); }
static void check_value(int value, int limit) { if (value > limit) die(); }
static void hang_if(int holds) { while (holds) { HANG } }
static void fail(void) { host_throw(); }
static void leave(struct state **s) { (*s)->x$OUT; }
static void advance(struct job *j) { j->kind = j->kind ? 0 : 2; }
static struct job *find(void) { return more() ? &job : &other_job; }
#ifdef RUN
static void reset(void) {
    spare = (struct state){$FIRST, 0, 2, &spare}; current = &spare; mode = 0; methods.visit = hook0;
    job = (struct job){0, &spare}; other_job.kind = 0;
    memset(pool, 0, sizeof pool); memset(&both, 0, sizeof both);
}
#endif
";
