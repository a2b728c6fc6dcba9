//! A trace from the JSON output, with its folds written out.

use std::ops::Range;

use serde_json::Value;

const MOST_ENTRIES: usize = 5000;

pub struct Entry {
    /// As in the JSON, but `change` for both `update` and `assign`.
    pub kind: String,
    pub line: usize,
    pub text: String,
    /// A condition's value or a result.
    pub outcome: Option<i64>,
    /// Of bools and codes.
    pub values: Vec<(String, i64)>,
    pub after: i64,
    /// Whether the JSON shows this very step, rather than an earlier one that it repeats.
    pub is_first: bool,
}

fn number(value: &Value) -> Option<i64> {
    let parsed = || value.as_str()?.parse().ok();
    value.as_bool().map(i64::from).or(value.as_i64()).or_else(parsed)
}

fn step(entry: &Value, is_first: bool) -> Option<Entry> {
    let named = ["bools", "codes"].into_iter().filter_map(|key| entry[key].as_object()).flatten();
    let kind = entry["kind"].as_str()?;
    Some(Entry {
        kind: if matches!(kind, "update" | "assign") { "change" } else { kind }.into(),
        line: number(&entry["line"])? as usize,
        text: entry["text"].as_str()?.into(),
        outcome: number(&entry["outcome"]).or(number(&entry["result"])),
        values: named.map(|(name, it)| Some((name.clone(), number(it)?))).collect::<Option<_>>()?,
        after: number(&entry["after"]).filter(|it| it.abs() < i64::MAX / 2)?,
        is_first,
    })
}

fn write_out(
    all: &[Value],
    mut part: Range<usize>,
    is_first: bool,
    out: &mut Vec<Entry>,
) -> Option<()> {
    while let Some(index) = part.next() {
        let field = |name| number(&all[index][name]).map(|it| it as usize);
        match all[index]["kind"].as_str()? {
            "omitted" => return None,
            "again" => {
                write_out(all, field("first")?..field("first")? + field("length")?, false, out)?
            }
            "repeat" => {
                part.start += field("length")?;
                for round in 0..field("times")? {
                    write_out(all, index + 1..part.start, is_first && round == 0, out)?;
                }
            }
            _ => out.push(step(&all[index], is_first)?),
        }
        if out.len() > MOST_ENTRIES {
            return None;
        }
    }
    Some(())
}

/// `None` if the run is left out or too long, or its values are too large.
pub fn unfolded(trace: &[Value]) -> Option<Vec<Entry>> {
    let mut entries = Vec::new();
    write_out(trace, 0..trace.len(), true, &mut entries)?;
    (!entries.is_empty()).then_some(entries)
}
