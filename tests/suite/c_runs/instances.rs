//! Programs with several instances of the counter, and with the data around it that is followed.
//!
//! Each program has a few topics only, so that enough is left to prove.

use fastrand::Rng;

use super::locations::{Tally, compare};
use super::topics::{ALWAYS, PRELUDE, PROBE, TOPICS, Topic};
use super::{expand, pick, seeds};

const FUNCTIONS: usize = 3;

struct Generator {
    random: Rng,
    topics: Vec<&'static Topic>,
    /// Whether the counter is a budget that counts down.
    counts_down: bool,
    function: usize,
}

impl Generator {
    fn any(&mut self, part: fn(&Topic) -> &'static [&'static str]) -> &'static str {
        let all: Vec<&str> = self.topics.iter().flat_map(|topic| part(topic)).copied().collect();
        pick(&mut self.random, &all)
    }

    fn fill(&mut self, template: &str, depth: u32) -> String {
        let mut pointer = || match self.any(|topic| topic.pointers) {
            "s->next" => "(s->next ? s->next : s)".to_string(),
            address if address.starts_with('&') => format!("({address})"),
            pointer => pointer.into(),
        };
        let (first, second) = (pointer(), pointer());
        let way = usize::from(self.counts_down);
        expand(template, |name| match name {
            "P" => first.clone(),
            "Q" => second.clone(),
            "N" => self.random.u32(..4).to_string(),
            "IN" => ["++", "--"][way].into(),
            "OUT" => ["--", "++"][way].into(),
            "ROOM" => ["< 3", "> 0"][way].into(),
            "FIRST" => ["0", "3"][way].into(),
            // Most calls go down the list, so that most programs have few runs.
            "F" if self.function + 1 < FUNCTIONS => format!("f{}", self.function + 1),
            "F" => "hook0".into(),
            "K" => ((self.function + 1) % FUNCTIONS).to_string(),
            "ANY" => format!("f{}", self.random.usize(..FUNCTIONS)),
            "IF" => {
                let condition = self.any(|topic| topic.conditions);
                self.fill(condition, depth)
            }
            "BLOCK" if depth == 0 => self.fill("$P->x$IN;\n", 0),
            "BLOCK" => self.block(depth - 1),
            _ => panic!("${name}"),
        })
    }

    /// Some statements, each followed by locations.
    fn block(&mut self, depth: u32) -> String {
        let probes = [PROBE, PROBE, "if ($IF) reach_error();\n"];
        let statement = |_| {
            let own = self.any(|topic| topic.statements);
            let probe = pick(&mut self.random, &probes);
            self.fill(own, depth) + "\n" + &self.fill(probe, depth)
        };
        (0..=depth).map(statement).collect()
    }

    /// A library has no `main`, and only the harness calls its set-up function.
    fn program(&mut self, is_library: bool) -> String {
        let mut text = self.fill(PRELUDE, 0);
        for function in 0..FUNCTIONS {
            self.function = function;
            let body = self.block(if function == 0 { 2 } else { 1 });
            let locals = [
                ("own", "struct state own = {$FIRST, 0, 2, &spare};"),
                ("heap", "struct state *heap = create();"),
                ("alias", "struct state *alias = s;"),
                ("index", "int index = 0;"),
                ("task", "struct job *task = &job;"),
                ("maybe", "struct job *maybe = 0;"),
            ];
            text += &format!("static int f{function}(struct state *s) {{ FRAME WATCH(s->x)\n");
            for (_, declaration) in locals.iter().filter(|(name, _)| body.contains(name)) {
                text += &(self.fill(declaration, 0) + "\n");
            }
            text += &format!("{body}return 0;\n}}\n");
        }
        let starts = [
            "START { struct state root; set_up(&root, 2); f0(&root);\nif (root.x == $N) reach_error();\n}",
            "START { struct state *root = create(); f0(root);\nif (root->x == $N) reach_error();\n}",
            "START { f0(&spare); if (pick()) f0(&spare);\nif (spare.x == $N) reach_error();\n}",
        ];
        let library = "void open_state(struct state *s) { s->x = $FIRST; s->next = &spare; }\n\
                       int entry(struct state *s) { FRAME return f0(s); }\n\
                       #ifdef RUN\n\
                       START { struct state root = {9, more(), 2}; open_state(&root); while (more()) entry(&root); }\n\
                       #endif";
        let start = if is_library { library } else { pick(&mut self.random, &starts) };
        text + &self.fill(start, 0) + "\n"
    }
}

#[test]
fn proofs_and_runs_without_a_guess_agree_with_the_program() {
    let (mut tally, seeds) = (Tally::default(), seeds(2 * TOPICS.len() as u64));
    for seed in seeds.clone() {
        let mut random = Rng::with_seed(seed);
        let mut topics = vec![&ALWAYS, &TOPICS[seed as usize % TOPICS.len()]];
        topics.extend((0..random.usize(..3)).map(|_| &TOPICS[random.usize(..TOPICS.len())]));
        let (counts_down, is_library) = (random.bool(), random.u32(..5) == 0);
        let text = Generator { random, topics, counts_down, function: 0 }.program(is_library);
        let entry = if is_library { "entry" } else { "main" };
        compare(
            seed,
            &text,
            &format!("--counter state.x --entry {entry} --balanced f0"),
            &mut tally,
        );
    }
    let programs = seeds.count();
    eprintln!("{tally:?}");
    assert!(tally.proved >= programs && tally.certain >= programs / 8, "{tally:?}");
    assert_eq!(tally.refused, 0);
}
