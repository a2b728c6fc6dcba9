//! Random grammars, their text, and their derivations.

use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

use super::{Class, Exploration, RandomModel, random_start, search};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Symbol {
    Number(i64),
    Nonterminal(usize),
}

/// Its one location asks about the last nonterminal.
#[derive(Clone)]
pub struct Grammar {
    rules: Vec<Vec<Vec<Symbol>>>,
    pub start: Option<i64>,
    pub target: i64,
    /// Multiplies every number in the text.
    pub scale: i128,
}

impl Grammar {
    /// Layers of recursion, each near the slope of the layer below, where summaries are hardest.
    pub fn random(random: &mut Rng) -> Grammar {
        let pair = |random: &mut Rng| {
            vec![Symbol::Number(random.i64(-7..=0)), Symbol::Number(random.i64(0..=9))]
        };
        let (mut rules, mut slope) = (vec![vec![pair(random), pair(random)]], 2);
        for _ in 0..random.u8(1..=3) {
            let (first, count) = (rules.len(), random.usize(1..=2));
            slope += random.i64(0..=2);
            for index in 0..count {
                let mut base = pair(random);
                base.splice(
                    1..1,
                    (0..random.u8(1..=2)).map(|_| Symbol::Nonterminal(random.usize(..first))),
                );
                let mut alternatives = vec![base];
                for _ in 0..random.u8(1..=2) {
                    let before = random.i64(-5..=3);
                    let after = (-before * slope).div_euclid(2) - random.i64(0..=1);
                    let mut body = vec![
                        Symbol::Number(before),
                        Symbol::Nonterminal(first + (index + 1) % count),
                    ];
                    body.extend(
                        (random.u8(..6) == 0)
                            .then(|| Symbol::Nonterminal(random.usize(..first + count))),
                    );
                    body.push(Symbol::Number(after));
                    alternatives.push(body);
                }
                rules.push(alternatives);
            }
        }
        Grammar {
            rules,
            start: random_start(random, Class::Monotone).map(|start| 2 * start),
            target: random.i64(1..60),
            scale: 1,
        }
    }
}

impl RandomModel for Grammar {
    fn start(&self) -> Option<i64> {
        self.start
    }

    /// Leftmost derivations; a state is the rest of the word, reversed, and the counter.
    fn explore(&self, start: i64) -> Exploration {
        search(
            vec![(vec![Symbol::Nonterminal(self.rules.len() - 1)], start)],
            |(mut rest, x), found| match rest.pop() {
                Some(Symbol::Number(amount)) => {
                    Vec::from_iter((x + amount >= 0).then_some((rest, x + amount)))
                }
                Some(Symbol::Nonterminal(head)) => self.rules[head]
                    .iter()
                    .map(|body| (rest.iter().chain(body.iter().rev()).copied().collect(), x))
                    .collect(),
                None => {
                    found.reached.extend((x >= self.target).then(|| "goal".to_string()));
                    Vec::new()
                }
            },
        )
    }
}

impl Display for Grammar {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let number = |value: i64| (i128::from(value) * self.scale).to_string();
        let symbol = |symbol: &Symbol| match *symbol {
            Symbol::Number(amount) => number(amount),
            Symbol::Nonterminal(index) => format!("X{index}"),
        };
        writeln!(out, "grammar {{")?;
        for (index, alternatives) in self.rules.iter().enumerate() {
            let bodies: Vec<String> = alternatives
                .iter()
                .map(|body| body.iter().map(symbol).collect::<Vec<_>>().join(" "))
                .collect();
            writeln!(out, "X{index} -> {};", bodies.join(" | "))?;
        }
        let (top, start) = (self.rules.len() - 1, self.start.map_or("*".into(), number));
        writeln!(out, "cover goal: X{top} from {start} to {};\n}}", number(self.target))
    }
}
