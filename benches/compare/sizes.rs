//! Families of models that grow with a size `n`.

use fastrand::Rng;

type Family = fn(usize) -> String;

pub const FAMILIES: [(&str, Family); 7] = [
    ("calls nested n deep", nested),
    ("n mutually recursive procedures", |n| mutual(n, 0)),
    ("the same with one leak", |n| mutual(n, 1)),
    ("one run of 2^(n/50) steps", binary),
    ("n locations", tree),
    ("a machine with n stack symbols", ladder),
    ("about n values of global bools", switches),
];

pub fn each(count: usize, line: impl FnMut(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// One location that is reached and one that is not, if `most` is the greatest value.
fn probes(most: impl std::fmt::Display) -> String {
    format!("assert x < {most}; assert x <= {most};")
}

fn nested(n: usize) -> String {
    let levels = each(n, |i| format!("proc f{i}() {{ x++; f{}(); x--; }}\n", i + 1));
    format!("counter x = 0;\nproc main() {{ f0(); }}\n{levels}proc f{n}() {{ {} }}\n", probes(n))
}

fn mutual(n: usize, leak: u32) -> String {
    let mut random = Rng::with_seed(n as u64);
    let procedures = each(n, |i| {
        let ([a, b, c], held) = ([(); 3].map(|()| random.usize(..n)), random.u8(1..5));
        let extra =
            if i == n / 3 { format!("if locked {{ x += {leak}; }}") } else { String::new() };
        format!(
            "proc f{i}() {{\n  if * {{ x -= {held}; f{a}(); x += {held}; }} else if !locked && * {{ f{b}(); f{c}(); }}\n  \
             if * {{ locked = *; }} else {{ f{}(); }} {extra}\n}}\n",
            (i + 1) % n
        )
    });
    format!(
        "counter x = 30;\nbool locked = false;\n{procedures}proc main() {{ f0(); {} }}\n",
        probes(30)
    )
}

fn binary(n: usize) -> String {
    let depth = n / 50;
    let levels = each(depth, |i| format!("proc f{i}() {{ f{0}(); f{0}(); }}\n", i + 1));
    format!(
        "counter x = 0;\n{levels}proc f{depth}() {{ x++; }}\nproc main() {{ f0(); {} }}\n",
        probes(format!("2^{depth}"))
    )
}

fn tree(n: usize) -> String {
    let nodes = each(n, |i| {
        let call = |child: usize| {
            if child < n { format!("if * {{ f{child}(); }}") } else { String::new() }
        };
        let allowed = (i + 1).ilog2() + u32::from(i % 100 != 0);
        format!(
            "proc f{i}() {{ x++; assert x <= {allowed}; {} {} x--; }}\n",
            call(2 * i + 1),
            call(2 * i + 2)
        )
    });
    format!("counter x = 0;\nproc main() {{ f0(); }}\n{nodes}")
}

fn ladder(n: usize) -> String {
    let rungs = each(n, |i| {
        format!(
            "up{i} -> up{0} {{ push S{i}; x += 3; }}\ndown{0} -> down{i} {{ pop S{i}; x -= 2; }}\n",
            i + 1
        )
    });
    format!(
        "counter x = 0;\nmachine {{\nstart up0;\n{rungs}up{n} -> down{n};\nerror at down0 if x >= {n};\nerror at down0 if x > {n};\n}}\n"
    )
}

fn switches(n: usize) -> String {
    let count = n.ilog2() as usize + 1;
    let toggles = each(count, |i| {
        format!(
            "bool on{i} = false;\nproc toggle{i}() {{ if on{i} {{ x--; }} else {{ x++; }} on{i} = !on{i}; }}\n"
        )
    });
    let choices = each(count, |i| format!("if * {{ toggle{i}(); }}\n"));
    format!(
        "counter x = 0;\n{toggles}proc main() {{\nwhile * {{\n{choices}}}\n{}\n}}\n",
        probes(count)
    )
}
