//! Short programs without input, in which a few pointers may lead to the same instances.
//!
//! A slip in following one instance shows only while the model still knows the values. So each
//! program has a handful of statements, over two or three pointers that it uses again and again.

use fastrand::Rng;

use super::locations::{Tally, compare};
use super::{expand, pick, seeds};

/// Those that can be assigned. None is ever null, or points to a frame that has ended.
const PLACES: &[&str] =
    &["p", "q", "current", "(*out)", "it.at", "p->next", "q->next", "holder.node", "table[i]"];

const ADDRESSES: &[&str] = &[
    "(&grid[0][1])",
    "(&grid[1][0])",
    "(&grid[i][1 - i])",
    "(&holder.first)",
    "(&holder.second)",
    "(&either.left.node)",
    "(&either.right.node)",
    "(i ? p : q)",
    "((struct node *)&p->kind)",
    "next_of(p)",
];

/// `$P` is a pointer, `$L` one that can be assigned, `$X` a counter and `$N` a small number.
const STATEMENTS: &[&str] = &[
    "$X++;",
    "$X = $X;",
    "$X = plus_one($X);",
    "$L = $P;",
    "$L = child($P, $N);",
    "{ struct node *made = calloc(1, sizeof *p); made->next = $P; $L = made; $X = $N;\n\
     if (made->x == $N) reach_error(); }",
    "*$P = *$P;",
    "copy = *$P;",
    "copy.x = $N; *$P = copy;",
    "copy = stepped(*$P, $P); *$P = copy;",
    "set(&$X, $N);",
    "redirect(&$L, $P);",
    "i = 1 - i;",
    "if ($X == $N) $L = $P;",
    "{ struct node *kept = $P; $L = $P; kept->x = $N; }",
    "for (int round = 0; round < 2; round++) { $X++; $L = $P; }",
];

const PRELUDE: &str = "\
#include \"harness.h\"
struct node { int kind, x; struct node *next; };
struct cursor { struct node *at; };
#define NODE(x) {0, x, &spare}
static struct node spare = NODE(3), grid[2][2] = {{NODE(0), NODE(1)}, {NODE(2), NODE(3)}};
static struct node *current = &spare, *table[2] = {&grid[0][1], &spare};
static struct { struct node first, second, *node; } holder = {.second = NODE(2), .first = NODE(1), .node = &spare};
static union { struct { int tag; struct node node; } left, right; } either = {{0, NODE(0)}};
static struct node *next_of(struct node *n) { return n->next; }
static struct node *child(struct node *parent, int x) {
    struct node *n = calloc(1, sizeof *n);
    n->x = x, n->next = parent, parent->x++;
    return n;
}
static struct node stepped(struct node n, struct node *other) { n.x++; other->x = n.x; return n; }
static int plus_one(int x) { return x + 1; }
static void set(int *to, int x) { *to = x; }
static void redirect(struct node **to, struct node *n) { *to = n; }
static void reset(void) {}
";

struct Generator {
    random: Rng,
    places: Vec<&'static str>,
    pointers: Vec<&'static str>,
    statements: Vec<&'static str>,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut random = Rng::with_seed(seed);
        let mut some = |all: &[&'static str], least| -> Vec<&'static str> {
            (0..least + random.usize(..2)).map(|_| pick(&mut random, all)).collect()
        };
        let places = some(PLACES, 1);
        let pointers = [places.clone(), some(ADDRESSES, 0), some(PLACES, 0), vec!["p"]].concat();
        let statements = [some(STATEMENTS, 2), vec!["$X = $N;"]].concat();
        Generator { random, places, pointers, statements }
    }

    /// A statement has one `$L`, however often it names it.
    fn fill(&mut self, template: &str) -> String {
        let place = pick(&mut self.random, &self.places);
        expand(template, |name| match name {
            "L" => place.into(),
            "P" => pick(&mut self.random, &self.pointers).into(),
            "X" => format!("{}->x", pick(&mut self.random, &self.pointers)),
            _ => self.random.u32(..4).to_string(),
        })
    }

    fn statements(&mut self, count: usize) -> String {
        let statement = |_| {
            let template = pick(&mut self.random, &self.statements);
            self.fill(template) + "\n"
        };
        (0..count).map(statement).collect()
    }

    /// Gives each instance at hand a value, so that the model knows them.
    fn setting(&mut self) -> String {
        let pointers = self.pointers.clone();
        pointers.iter().map(|it| self.fill(&format!("{it}->x = $N;\n"))).collect()
    }

    /// Locations that together tell the value of each instance at hand.
    fn probes(&self) -> String {
        let probe = |pointer| {
            (0..5).map(move |value| format!("if ({pointer}->x == {value}) reach_error();\n"))
        };
        self.pointers.iter().flat_map(probe).collect()
    }

    fn program(&mut self) -> String {
        let head = "(struct node *p, struct node *q, struct node **out, struct cursor it) {\n\
                    struct node copy = NODE(0); int i = 0;\n";
        let (inner, setting) = (self.statements(2), self.setting());
        let call = self.fill("inner($P, $P, &$L, it);\n");
        let outer = match self.random.bool() {
            true => self.statements(1) + &call,
            false => self.statements(3),
        };
        let mut object = || pick(&mut self.random, &["&a", "&a", "&b", "&spare", "&grid[0][1]"]);
        let [p, q, out, at] = [(); 4].map(|()| object());
        format!(
            "{PRELUDE}static void inner{head}{inner}}}\nstatic void outer{head}{setting}{outer}{}}}\n\
             START {{ struct node b = NODE(1), a = {{0, 0, &b}}, *first = {out};\n\
             outer({p}, {q}, &first, (struct cursor){{{at}}}); return 0; }}\n",
            self.probes()
        )
    }
}

#[test]
fn each_value_that_an_instance_has_is_one_that_the_model_allows() {
    let (mut tally, seeds) = (Tally::default(), seeds(60));
    for seed in seeds.clone() {
        compare(seed, &Generator::new(seed).program(), "--counter node.x", &mut tally);
    }
    let programs = seeds.count();
    eprintln!("{tally:?}");
    assert!(tally.proved >= 2 * programs && tally.reached >= programs, "{tally:?}");
    assert_eq!(tally.refused, 0);
}
