//! Compares the claims of a certificate with what today's reading of the C finds.
//!
//! A more precise reading has fewer locations, or numbers the copies of one differently. That must
//! not break a certificate, but a location that has moved and gone wrong must.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::evidence::certificate::{Conclusion, FinalClaim};
use crate::model::source::Source;
use crate::show::explain::findings::{Finding, Verdict, stem};

/// What became of a claim.
#[derive(Debug, PartialEq, Eq)]
pub enum Fate {
    /// The finding with this index says the same.
    Confirmed(usize),
    /// Its location is gone, and nothing speaks against it.
    Lapsed,
    /// The finding with this index says otherwise, or there is none.
    Refuted(Option<usize>),
}

pub fn conclusion(verdict: &Verdict) -> Option<Conclusion> {
    match verdict {
        Verdict::Reachable { .. } => Some(Conclusion::Reachable),
        Verdict::Unreachable => Some(Conclusion::Unreachable),
        Verdict::Unknown(_) => None,
    }
}

/// The word before the `@`.
fn word(name: &str) -> &str {
    name.split_once('@').map_or(name, |(word, _)| word)
}

/// The rest of the line at the place in a name such as `assert@3:5` or `assert@util.c:3:5`.
fn text_at<'a>(name: &str, source: &'a Source) -> Option<&'a str> {
    let mut parts = stem(name).split_once('@')?.1.rsplitn(3, ':');
    let (column, line): (usize, usize) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    let name = parts.next().unwrap_or(source.name());
    let mut files = 0..=source.file_at(source.text().len());
    let file = files.find(|&file| source.name_at(source.file_span(file).start()) == name)?;
    let text = source.slice(source.line_in(file, line)?);
    Some(&text[text.char_indices().nth(column.checked_sub(1)?)?.0..])
}

struct Reconciler<'a> {
    source: &'a Source,
    asked_words: &'a [&'a str],
    findings: &'a [Finding],
    /// The indices of the findings, and the claims, with each stem.
    stems: FxHashMap<&'a str, (Vec<usize>, Vec<&'a FinalClaim>)>,
    /// The words of the findings that no claim is about, and that are not unreachable.
    doubtful_words: FxHashSet<&'a str>,
    /// The findings that have confirmed a claim. Two cycles may have one name.
    used: FxHashSet<usize>,
}

impl Reconciler<'_> {
    fn fate(&mut self, claim: &FinalClaim) -> Fate {
        let (copies, _) = &self.stems[stem(&claim.location)];
        let named =
            || copies.iter().copied().filter(|&it| self.findings[it].name() == claim.location);
        let agrees = |it: &usize| conclusion(&self.findings[*it].verdict) == Some(claim.verdict);
        match named().filter(agrees).find(|it| !self.used.contains(it)) {
            Some(index) => {
                self.used.insert(index);
                Fate::Confirmed(index)
            }
            None if self.has_vanished(claim) || self.is_renumbered(claim) => Fate::Lapsed,
            None => Fate::Refuted(named().find(|it| !agrees(it))),
        }
    }

    /// Whether the location is gone because no run can go wrong there.
    fn has_vanished(&self, claim: &FinalClaim) -> bool {
        let (name, word) = (claim.location.as_str(), word(&claim.location));
        let is_assert = || text_at(name, self.source).is_some_and(|it| it.starts_with("assert"));
        claim.verdict == Conclusion::Unreachable
            && self.stems[stem(name)].0.is_empty()
            && self.asked_words.contains(&word)
            && !self.doubtful_words.contains(word)
            && (word != "assert" || is_assert())
    }

    /// Whether the location has fewer copies now, and together they have the same verdict.
    fn is_renumbered(&self, claim: &FinalClaim) -> bool {
        let (copies, claims) = &self.stems[stem(&claim.location)];
        let copies = || copies.iter().map(|&index| &self.findings[index]);
        let is_missing = |claim: &&FinalClaim| copies().all(|it| it.name() != claim.location);
        let today: Vec<_> = copies().map(|it| conclusion(&it.verdict)).collect();
        let is_the_same = if claims.iter().any(|it| it.verdict == Conclusion::Reachable) {
            // The copies of a `recursion@F` are different cycles, each of which must be there.
            word(&claim.location) != "recursion" && today.contains(&Some(Conclusion::Reachable))
        } else {
            !today.is_empty() && today.iter().all(|it| *it == Some(Conclusion::Unreachable))
        };
        is_the_same && claims.iter().any(is_missing)
    }
}

/// The fate of each claim. `asked_words` begin the names of the locations that today's flags ask
/// about wherever a run could go wrong, as `range` does with `--range`.
pub fn reconcile(
    claims: &[FinalClaim],
    findings: &[Finding],
    source: &Source,
    asked_words: &[&str],
) -> Vec<Fate> {
    let mut stems: FxHashMap<&str, (Vec<_>, Vec<_>)> = FxHashMap::default();
    for (index, finding) in findings.iter().enumerate() {
        stems.entry(stem(finding.name())).or_default().0.push(index);
    }
    for claim in claims {
        stems.entry(stem(&claim.location)).or_default().1.push(claim);
    }
    let doubtful = findings.iter().filter(|finding| {
        finding.verdict != Verdict::Unreachable && stems[stem(finding.name())].1.is_empty()
    });
    let doubtful_words = doubtful.map(|finding| word(finding.name())).collect();
    let used = FxHashSet::default();
    let mut reconciler = Reconciler { source, asked_words, findings, stems, doubtful_words, used };
    claims.iter().map(|claim| reconciler.fate(claim)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::location::{Site, SiteKind};
    use crate::model::source::Span;
    use crate::show::explain::findings::Reason;

    /// A letter for the fate of each claim. Before a name, `+` is reachable, `-` is unreachable and
    /// `?` is unknown.
    fn fates(claims: &str, findings: &str) -> String {
        let source = Source::new("a.c", "x++;\n  assert(x);").unwrap();
        let finding = |text: &str| {
            let verdict = match &text[..1] {
                "+" => Verdict::Reachable { start: 0.into(), is_least: false },
                "-" => Verdict::Unreachable,
                _ => Verdict::Unknown(Reason::TooHard),
            };
            let site =
                Site { name: text[1..].into(), kind: SiteKind::Error, span: Span::default() };
            Finding::new(site, source.clone(), verdict)
        };
        let claim = |it: Finding| FinalClaim {
            verdict: conclusion(&it.verdict).unwrap(),
            location: it.site.name,
            models: Vec::new(),
        };
        let claims: Vec<_> = claims.split_whitespace().map(finding).map(claim).collect();
        let findings: Vec<_> = findings.split_whitespace().map(finding).collect();
        let letter = |fate| match fate {
            Fate::Confirmed(_) => 'C',
            Fate::Lapsed => 'L',
            Fate::Refuted(_) => 'R',
        };
        let asked = ["assert", "overflow", "recursion"];
        reconcile(&claims, &findings, &source, &asked).into_iter().map(letter).collect()
    }

    #[test]
    fn a_claim_needs_a_finding_of_its_own_with_the_same_verdict() {
        assert_eq!(fates("+a -b +c -d -e", "+a -b -c +d ?e"), "CCRRR");
        assert_eq!(fates("+recursion@f +recursion@f", "+recursion@f"), "CR");
    }

    #[test]
    fn a_location_may_vanish_unless_it_may_have_moved_and_gone_wrong() {
        assert_eq!(fates("-overflow@1:1 +overflow@5:1", "-overflow@9:1 +error@3:1"), "LR");
        assert_eq!(fates("-overflow@1:1", "+overflow@2:1"), "R");
        assert_eq!(fates("-overflow@1:1", "?overflow@2:1"), "R");
        assert_eq!(fates("-overflow@1:1 +overflow@2:1", "+overflow@2:1"), "LC");
        assert_eq!(fates("-range@1:1 -error@1:1", ""), "RR");
        assert_eq!(fates("-assert@2:3 -assert@a.c:2:3 -assert@1:1 -assert@0:0", ""), "LLRR");
    }

    #[test]
    fn copies_of_a_location_may_merge() {
        assert_eq!(fates("-error@1:1 -error@1:1#2", "-error@1:1"), "CL");
        assert_eq!(fates("-error@1:1 +error@1:1#2", "+error@1:1"), "LL");
        assert_eq!(fates("-error@1:1 -error@1:1#2", "+error@1:1"), "RR");
        assert_eq!(fates("-error@1:1 +error@1:1#2", "+error@1:1 +error@1:1#2"), "RC");
        assert_eq!(fates("+recursion@f +recursion@f#2", "+recursion@f"), "CR");
    }
}
