//! Models that look like real work, and whose whole grammar is far too large to write out.

use fastrand::Rng;

use super::sizes::each;

type Tangle = fn() -> String;

pub const TANGLES: [(&str, Tangle); 10] = [
    ("a parser of 30 procedures, 40 options", || Parser::of(30, 40).text()),
    ("the same, leaking under 12 options", || {
        Parser { leak: Some(12), ..Parser::of(30, 40) }.text()
    }),
    ("300 procedures, 20 options that change the cost", || {
        Parser { leak: Some(12), has_costly_options: true, ..Parser::of(300, 20) }.text()
    }),
    ("3,000 procedures, 100 options, a leak", || {
        Parser { leak: Some(0), ..Parser::of(3000, 100) }.text()
    }),
    ("300 procedures, a bound on the stack", || {
        Parser { bounds_stack: true, ..Parser::of(300, 20) }.text()
    }),
    ("a network of 1,000 transitions, least cost", || network(30, 22)),
    ("a network of 20,000 transitions, least cost", || network(140, 95)),
    ("subset sum of 200 items, far from the border", || items(200)),
    ("ten exchanges of 10⁹, far from the border", || exchanges(10)),
    ("a depth passed by value, limit 10¹²", by_value),
];

/// Procedures that call each other, every other one under a depth guard.
struct Parser {
    procedures: usize,
    options: usize,
    /// The number of options that must be set for one error path to leak.
    leak: Option<usize>,
    has_costly_options: bool,
    bounds_stack: bool,
}

impl Parser {
    fn of(procedures: usize, options: usize) -> Parser {
        Parser { procedures, options, leak: None, has_costly_options: false, bounds_stack: false }
    }

    fn text(&self) -> String {
        let mut random = Rng::with_seed(self.procedures as u64);
        let options = each(self.options, |index| format!("bool o{index} = *;\n"));
        let procedures = each(self.procedures, |index| self.procedure(index, &mut random));
        format!(
            "int depth = 0;\n{options}{procedures}\
             proc main() {{ while * {{ f0(); assert depth == 0; assert depth >= 0; }} }}\n"
        )
    }

    fn procedure(&self, index: usize, random: &mut Rng) -> String {
        let (mut enter, mut leave) = (String::new(), String::new());
        if index.is_multiple_of(2) {
            enter += "if depth >= 500 { return false; } depth++;";
            leave += "depth--;";
            if self.has_costly_options {
                enter += &format!(" if o{} {{ depth++; }}", index % self.options);
                leave += &format!(" if o{} {{ depth--; }}", index % self.options);
            }
        }
        let calls = each(3, |call| {
            // A procedure without a guard calls only those with one.
            let other = random.usize(..self.procedures / 2) * 2;
            let callee = if call == 0 { (index + 1) % self.procedures } else { other };
            let leak = self.leak.filter(|_| index == self.procedures / 4 * 2 && call == 0);
            let leak = leak.map_or(String::new(), |count| {
                format!("if true{} {{ return false; }}", each(count, |it| format!(" && o{it}")))
            });
            let (option, flag) = (random.usize(..self.options), random.usize(..3));
            format!(
                "    if o{option} || s{flag} || * {{ if !f{callee}() {{ {leak} {leave} return false; }} s{flag} = true; }}\n"
            )
        });
        let bound = if self.bounds_stack { "assert stack <= 2000;" } else { "" };
        format!(
            "proc f{index}() -> bool {{\n  {bound} if * {{ return *; }} {enter}\n  \
             bool s0 = false; bool s1 = false; bool s2 = false;\n  while * {{\n{calls}    \
             if s0 && * {{ {leave} return false; }}\n  }}\n  {leave} return true;\n}}\n"
        )
    }
}

/// Routers that swap, push or pop the top label, at a cost.
fn network(routers: usize, labels: usize) -> String {
    let mut random = Rng::with_seed(routers as u64);
    let transitions = each(routers * labels * 3 / 2, |index| {
        let (from, top) = (index % routers, index / routers % labels);
        let (to, label) = (random.usize(..routers), random.usize(..labels));
        let pushes =
            [String::new(), format!("push L{label};"), format!("push L{top}; push L{label};")];
        let (pushes, cost) = (&pushes[random.usize(..3)], random.u8(1..10));
        format!("r{from} -> r{to} {{ pop L{top}; {pushes} fuel -= {cost}; }}\n")
    });
    let entries = each(3, |label| format!("source -> r0 {{ push L{label}; }}\n"));
    format!(
        "counter fuel = *;\nmachine {{\nstart source;\n{entries}{transitions}\
         r7 -> sink {{ pop L7; }}\nerror at sink;\n}}\n"
    )
}

/// One question well below what doubling allows, and one well above.
fn far_questions(start: u128) -> String {
    format!(
        "cover S0 from {start} to {};\ncover S0 from {start} to {};\n",
        start * 3 / 2,
        start * 3
    )
}

fn items(count: usize) -> String {
    let mut random = Rng::with_seed(count as u64);
    let rules = each(count, |index| {
        let (weight, next) = (random.u64(100_000_000..1_000_000_000), index + 1);
        format!("S{index} -> -{weight} S{next} +{} | S{next};\n", 2 * weight)
    });
    format!(
        "grammar {{\n{rules}S{count} -> eps;\n{}}}\n",
        far_questions(count as u128 * 250_000_000)
    )
}

fn exchanges(count: usize) -> String {
    let mut random = Rng::with_seed(count as u64);
    let alternatives = each(count, |_| {
        let weight = random.u64(100_000_000..1_000_000_000);
        format!(" | -{weight} S0 +{}", 2 * weight - random.u64(..5))
    });
    format!("grammar {{\nS0 -> eps{alternatives};\n{}}}\n", far_questions(10u128.pow(18)))
}

fn by_value() -> String {
    "proc walk(int level) -> bool {\n  assert stack <= 10^12 + 2;\n  assert stack <= 10^12;\n  \
     while * { if level >= 10^12 || !walk(level + 1) { return false; } }\n  return true;\n}\n\
     proc main() { assert walk(0); }\n"
        .into()
}
