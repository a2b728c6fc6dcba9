//! A function that a bare `pvas check` proves balanced for its locks is so in each run.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::{Specimen, expand, is_proved, name_of, pick, seeds};

const FUNCTIONS: usize = 4;

/// `$L` is one of two locks, `$IF` one condition throughout, and `$F` calls an earlier function.
const SOUND: &[&str] = &[
    "lock($L);\n$BLOCKunlock($L);",
    "if (try_lock($L) == 0) {\n$BLOCKunlock($L);\n}",
    "if ($IF) lock($L);\n$BLOCKif ($IF) unlock($L);",
    "lock($L);\nif ($IF) { unlock($L); return -1; }\nunlock($L);",
    "unlock($L);\n$BLOCKlock($L);",
    "while ($IF && more()) { SPEND lock($L); if (more()) { unlock($L); continue; } unlock($L); }",
    "{ __attribute__((cleanup(release))) pthread_mutex_t *guard = &gate; lock(&gate);\n$BLOCK}",
    "{ int status = try_lock($L);\n$BLOCKif (!status) unlock($L); }",
    "if (acquire(o) == 0) {\n$BLOCKunlock(&o->mutex);\n}",
    "for (int i = 0; i < 2; i++) lock($L);\nunlock($L); unlock($L);",
    "$F;",
];

/// Statements that may upset those around them.
const RISKY: &[&str] = &[
    "if ($IF) return $RESULT;",
    "if ($IF) goto out;",
    "if ($F) return -1;",
    "lock($L);",
    "unlock($L);",
    "if (try_lock($L)) return -1;",
    "try_lock($L);",
    "acquire(o);",
    "flag = more();",
    "o->is_shared = !o->is_shared;",
    "toggle(o);",
    "if ($IF) exit(1);",
];

const CONDITIONS: [&str; 6] =
    ["flag", "!flag", "o->is_shared", "is_threaded", "more()", "(flag & 2)"];

const PRELUDE: &str = "\
#include <pthread.h>
#include \"harness.h\"
static pthread_mutex_t gate;
struct object { pthread_mutex_t mutex; int is_shared; };
int is_threaded;
#ifdef RUN
static int held[2];
#define lock(mutex) held[(mutex) != &gate]++
#define unlock(mutex) held[(mutex) != &gate]--
#define try_lock(mutex) (more() ? 16 : (lock(mutex), 0))
#else
#define lock pthread_mutex_lock
#define unlock pthread_mutex_unlock
#define try_lock pthread_mutex_trylock
#endif
static void release(pthread_mutex_t **mutex) { unlock(&gate); }
static int acquire(struct object *o) { if (more()) return -1; lock(&o->mutex); return 0; }
static void toggle(struct object *o) { o->is_shared = more(); is_threaded = !is_threaded; }
";

/// Prints each new outcome: the function, the lock, the sign of the result, and the change.
const DRIVER: &str = "\
#ifdef RUN
static void reset(void) { held[0] = held[1] = 0; }
START {
    static int (*const all[])(struct object *, int) = {f0, f1, f2, f3};
    static char is_known[4][2][3][1024];
    struct object object = {.is_shared = more()};
    is_threaded = more();
    int function = choose(4), result = all[function](&object, choose(3)), sign = (result > 0) - (result < 0);
    for (int i = 0; i < 2; i++) {
        char *known = &is_known[function][i][sign + 1][held[i] & 1023];
        if (!*known) printf(\"%d %d %d %d\\n\", function, i, sign, held[i]);
        *known = 1;
    }
}
#endif
";

fn block(random: &mut Rng, function: usize, depth: u32) -> String {
    let statement = |_| {
        let is_risky = random.u32(..4) == 0;
        let template = pick(random, if is_risky { RISKY } else { SOUND });
        let (lock, condition) = (pick(random, &["&gate", "&o->mutex"]), pick(random, &CONDITIONS));
        let text = expand(template, |name| match name {
            "L" => lock.into(),
            "IF" => condition.into(),
            "RESULT" => pick(random, &["-1", "-1", "0", "1"]).into(),
            "F" if function == 0 => "more()".into(),
            "F" => {
                format!("f{}(o, {})", random.usize(..function), pick(random, &["flag", "0", "1"]))
            }
            "BLOCK" if depth == 0 => String::new(),
            "BLOCK" => block(random, function, depth - 1),
            _ => panic!("${name}"),
        });
        text + "\n"
    };
    (0..depth.max(1)).map(statement).collect()
}

#[test]
fn each_run_of_a_balanced_function_agrees_with_the_others() {
    let (mut proofs, mut leaks, seeds) = (0, 0, seeds(24));
    for seed in seeds.clone() {
        let mut random = Rng::with_seed(seed);
        let bodies: Vec<String> = (0..FUNCTIONS).map(|it| block(&mut random, it, 2)).collect();
        let mut text = PRELUDE.to_string();
        for (function, body) in bodies.iter().enumerate() {
            text += &format!(
                "int f{function}(struct object *o, int flag) {{\n{body}out: return 0;\n}}\n"
            );
        }
        let specimen = Specimen::new(seed, &(text + DRIVER));
        let locations = specimen.check("").unwrap();

        // The changes that each function leaves, by the lock and the sign of the result.
        let mut changes: BTreeMap<[i32; 3], BTreeSet<i32>> = BTreeMap::new();
        for line in specimen.run(&[]).iter().filter(|line| *line != "all runs") {
            let numbers: Vec<i32> = line.split(' ').map(|it| it.parse().unwrap()).collect();
            changes.entry([numbers[0], numbers[1], numbers[2]]).or_default().insert(numbers[3]);
        }
        // A caller is not blamed for the fault of its callee.
        let mut excused: Vec<String> = Vec::new();
        for (function, body) in bodies.iter().enumerate() {
            let name = format!("balanced@f{function}");
            let has_alarm =
                locations.iter().any(|it| name_of(it).starts_with(&name) && !is_proved(it));
            let leaks_here =
                changes.iter().any(|(key, all)| key[0] == function as i32 && all.len() > 1);
            if has_alarm || excused.iter().any(|call| body.contains(call)) {
                excused.push(format!("f{function}("));
                leaks += usize::from(leaks_here);
            } else {
                specimen
                    .require(!leaks_here, &format!("f{function} has no alarm, but {changes:?}"));
                proofs += 1;
            }
        }
    }
    eprintln!("{proofs} balanced, {leaks} leaks");
    assert!(proofs >= seeds.clone().count() / 2 && leaks >= seeds.count() / 2);
}
