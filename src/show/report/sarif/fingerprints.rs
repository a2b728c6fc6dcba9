//! Names for results that stay the same when lines are added or removed elsewhere.
//!
//! GitHub reads `primaryLocationLineHash`, and its upload action complains of a value other than
//! the one that it would compute: a hash of the first 100 UTF-16 units from the start of the line,
//! blanks aside, then the number of lines up to this one that have that hash.
//!
//! A recursion or a pair also gets a name that depends on no line at all, for other consumers.

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::evidence::certificate::Fingerprint;
use crate::model::location::SiteKind;
use crate::model::source::Source;
use crate::show::explain::findings::{Finding, stem};

const UNITS: usize = 100;
const BASE: u64 = 37;
const END_OF_FILE: u16 = u16::MAX;
const BLANKS: [char; 2] = [' ', '\t'];

struct LineName {
    hash: u64,
    occurrence: u32,
    indentation: u32,
}

fn line_names(text: &str) -> Vec<LineName> {
    let (mut occurrences, mut rest) = (FxHashMap::default(), text);
    let name = |line: &str| {
        let units = rest.encode_utf16().filter(|&unit| !BLANKS.map(|it| it as u16).contains(&unit));
        let units = units.chain([END_OF_FILE]).chain(std::iter::repeat(0)).take(UNITS);
        let hash = units.fold(0u64, |hash, unit| hash.wrapping_mul(BASE).wrapping_add(unit.into()));
        rest = rest.get(line.len() + 1..).unwrap_or_default();
        let occurrence = *occurrences.entry(hash).and_modify(|count| *count += 1).or_insert(1);
        let indentation = (line.len() - line.trim_start_matches(BLANKS).len()) as u32;
        LineName { hash, occurrence, indentation }
    };
    text.split('\n').map(name).collect()
}

#[derive(Default)]
pub struct Fingerprints {
    /// The names of the lines of a source's files, each found when first asked for.
    lines: FxHashMap<usize, Vec<LineName>>,
    /// How many findings have had each hash.
    occurrences: FxHashMap<Fingerprint, u32>,
}

impl Fingerprints {
    /// A hash of the location's name and of the cycle's functions or the lock, then the number of
    /// findings up to this one that have that hash.
    pub fn of_finding(&mut self, finding: &Finding) -> Option<String> {
        let parts = match finding.site.kind {
            SiteKind::Recursion => finding.calls().iter().map(|it| it.caller.as_str()).collect(),
            SiteKind::Balance => Vec::from_iter(finding.variable()),
            _ => return None,
        };
        let hash = Fingerprint::of([stem(finding.name())].into_iter().chain(parts));
        let occurrence = self.occurrences.entry(hash).and_modify(|count| *count += 1).or_insert(1);
        Some(format!("{}:{occurrence}", String::from(hash)))
    }

    pub fn at(&mut self, source: &Source, offset: usize) -> Value {
        let (file, position) = (source.file_at(offset), source.position(offset));
        let names = self
            .lines
            .entry(file)
            .or_insert_with(|| line_names(source.slice(source.file_span(file))));
        let LineName { hash, occurrence, indentation } = names[position.line - 1];
        let column = (position.column - 1).saturating_sub(indentation as usize);
        json!({
            "primaryLocationLineHash": format!("{hash:x}:{occurrence}"),
            "primaryLocationStartColumnFingerprint": column.to_string(),
        })
    }
}
