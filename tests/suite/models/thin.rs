//! Random thin grammars, their text as a grammar and as a program, and their pairs by plain search.

use fastrand::Rng;

/// The search follows runs whose values stay below this.
pub const CAP: usize = 128;

#[derive(Clone, Copy)]
enum Symbol {
    Number(i64),
    Nonterminal(usize),
}

/// For each nonterminal `X0`, `X1` and so on, its alternatives.
pub struct Thin(Vec<Vec<Vec<Symbol>>>);

impl Thin {
    /// Levels of one or two nonterminals, each of which calls the levels below once or twice.
    pub fn random(random: &mut Rng, levels: usize) -> Thin {
        let around = |random: &mut Rng, children: &[usize]| {
            let (before, after) = match random.u8(..3) {
                0 => (random.i64(-3..=3), random.i64(-3..=3)),
                _ => (random.i64(-3..=-1), random.i64(0..=5)),
            };
            let children = children.iter().map(|&child| Symbol::Nonterminal(child));
            [vec![Symbol::Number(before)], children.collect(), vec![Symbol::Number(after)]].concat()
        };
        let mut rules = vec![vec![around(random, &[]), around(random, &[])]];
        for _ in 0..levels {
            let (first, count) = (rules.len(), random.usize(1..=2));
            for index in 0..count {
                let mut alternatives = Vec::new();
                if index == 0 {
                    let below: Vec<_> =
                        (0..random.u8(1..=2)).map(|_| random.usize(..first)).collect();
                    alternatives.push(around(random, &below));
                }
                alternatives.push(around(random, &[first + (index + 1) % count]));
                if random.bool() {
                    let next = first + random.usize(..count);
                    alternatives.push(around(random, &[next]));
                }
                rules.push(alternatives);
            }
        }
        Thin(rules)
    }

    /// The last nonterminal.
    pub fn top(&self) -> usize {
        self.0.len() - 1
    }

    fn bodies(&self, head: usize, symbol: impl Fn(Symbol) -> String) -> Vec<String> {
        let body = |body: &Vec<Symbol>| body.iter().map(|&it| symbol(it)).collect::<Vec<_>>();
        self.0[head].iter().map(|it| body(it).join(" ")).collect()
    }

    /// With a `reach` of the last nonterminal for each pair.
    pub fn grammar(&self, pairs: &[(i64, i64)]) -> String {
        let symbol = |symbol| match symbol {
            Symbol::Number(amount) => format!("{amount:+}"),
            Symbol::Nonterminal(child) => format!("X{child}"),
        };
        let rule = |head| format!("X{head} -> {};\n", self.bodies(head, symbol).join(" | "));
        let reach = |(n, m): &(i64, i64)| format!("reach X{} from {n} to {m};\n", self.top());
        let lines = (0..self.0.len()).map(rule).chain(pairs.iter().map(reach));
        format!("grammar {{\n{}}}\n", lines.collect::<String>())
    }

    /// With an assertion that the last nonterminal does not lead from `n` to `m`.
    pub fn program(&self, (n, m): (i64, i64)) -> String {
        let statement = |symbol| match symbol {
            Symbol::Number(amount) if amount < 0 => format!("x -= {};", -amount),
            Symbol::Number(amount) => format!("x += {amount};"),
            Symbol::Nonterminal(child) => format!("X{child}();"),
        };
        let procedure = |head| {
            let choice = |rest, body| format!("if * {{ {body} }} else {{ {rest} }}");
            let body = self.bodies(head, statement).into_iter().reduce(choice).unwrap();
            format!("proc X{head}() {{ {body} }}\n")
        };
        let procedures: String = (0..self.0.len()).map(procedure).collect();
        format!(
            "counter x = {n};\n{procedures}proc main() {{ X{}(); assert x != {m}; }}",
            self.top()
        )
    }

    /// For each nonterminal and input, the outputs as bits.
    pub fn pairs(&self) -> Vec<[u128; CAP]> {
        let mut pairs = vec![[0; CAP]; self.0.len()];
        loop {
            let before = pairs.clone();
            for (head, input) in
                (0..self.0.len()).flat_map(|head| (0..CAP).map(move |it| (head, it)))
            {
                for body in &self.0[head] {
                    let step = |values: u128, symbol: &Symbol| match *symbol {
                        Symbol::Number(amount) if amount < 0 => values >> -amount,
                        Symbol::Number(amount) => values << amount,
                        Symbol::Nonterminal(child) => (0..CAP)
                            .filter(|value| values >> value & 1 == 1)
                            .fold(0, |all, value| all | pairs[child][value]),
                    };
                    pairs[head][input] |= body.iter().fold(1 << input, step);
                }
            }
            if pairs == before {
                return pairs;
            }
        }
    }
}
