//! Computes the displacement, ratio, thinness and summary of nonterminals.

use std::fmt;

use num_bigint::BigInt;

use super::words;
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::evidence::geometry::staircase::StairValue;
use crate::model::gvas::{Gvas, NonterminalId};
use crate::solve::cover::summaries::{Enclosure, enclose};
use crate::solve::structure::components::Components;
use crate::solve::structure::ratio::Ratios;

/// A value of a summary of infinite ratio is computed if it has at most this many digits.
const MOST_DIGITS: u32 = 100;

/// The first values of such a summary are listed up to about this size.
const LISTED_UP_TO: i64 = 1_000_000_000_000;

/// The greatest sum of a word that a nonterminal derives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Displacement {
    /// It derives no word.
    NoWord,
    /// The greatest sum.
    Finite(BigInt),
    /// The sums have no bound.
    Infinite,
}

/// The slope that a nonterminal's summary has in the long run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ratio {
    /// It derives no word.
    NoWord,
    /// A fraction in lowest terms, which is at least one.
    Finite {
        /// The number above the line.
        numerator: BigInt,
        /// The number below the line.
        denominator: BigInt,
    },
    /// The summary grows faster than any line, or becomes infinite.
    Infinite,
}

/// The greatest value that a nonterminal can reach from some input or less: σ(n) in the paper.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SummaryValue {
    /// Every word blocks.
    NoRun,
    /// The greatest value.
    Exactly(BigInt),
    /// It is at least this, which is 10¹⁰⁰, and may be infinite. Only an infinite ratio gives it.
    AtLeast(BigInt),
    /// The values have no bound.
    Infinite,
}

impl fmt::Display for Displacement {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Displacement::NoWord => out.write_str("none"),
            Displacement::Finite(sum) => sum.fmt(out),
            Displacement::Infinite => out.write_str("infinite"),
        }
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Ratio::NoWord => out.write_str("none"),
            Ratio::Finite { numerator, denominator } if *denominator == 1.into() => {
                numerator.fmt(out)
            }
            Ratio::Finite { numerator, denominator } => write!(out, "{numerator}/{denominator}"),
            Ratio::Infinite => out.write_str("infinite"),
        }
    }
}

impl fmt::Display for SummaryValue {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            SummaryValue::NoRun => out.write_str("no run"),
            SummaryValue::Exactly(value) => value.fmt(out),
            SummaryValue::AtLeast(_) => write!(out, "at least 10^{MOST_DIGITS}"),
            SummaryValue::Infinite => out.write_str("infinite"),
        }
    }
}

/// The part of a monotone grammar that some nonterminals derive, classified.
pub struct Profiler<'a> {
    components: &'a Components<'a>,
    ratios: Ratios<'a>,
    budget: &'a Budget,
}

impl<'a> Profiler<'a> {
    pub fn new(components: &'a Components<'a>, budget: &'a Budget) -> Result<Profiler<'a>, Stop> {
        Ok(Profiler {
            components,
            ratios: Ratios::new(components, components.ids(), budget)?,
            budget,
        })
    }

    fn gvas(&self) -> &Gvas {
        self.components.gvas
    }

    pub fn displacement(&self, nonterminal: NonterminalId) -> Displacement {
        match self.ratios.displacements.of(nonterminal) {
            _ if self.gvas().rules_of(nonterminal).is_empty() => Displacement::NoWord,
            Some(sum) => Displacement::Finite(sum.to_big()),
            None => Displacement::Infinite,
        }
    }

    pub fn ratio(&self, nonterminal: NonterminalId) -> Ratio {
        match self.ratios.of(nonterminal) {
            _ if self.gvas().rules_of(nonterminal).is_empty() => Ratio::NoWord,
            Some(ratio) => Ratio::Finite {
                numerator: ratio.numerator.to_big(),
                denominator: ratio.denominator.to_big(),
            },
            None => Ratio::Infinite,
        }
    }

    /// Summaries from both sides, exact for small values and wherever the ratio is finite.
    pub fn enclosures(&self, wanted: &[NonterminalId]) -> Result<Vec<Enclosure>, Stop> {
        enclose(self.components, wanted, LISTED_UP_TO.into(), self.budget)
    }

    /// Each summary in words.
    pub fn descriptions(&self, wanted: &[NonterminalId]) -> Result<Vec<String>, Stop> {
        self.enclosures(wanted)?
            .iter()
            .map(|enclosure| words::describe(enclosure, self.budget))
            .collect()
    }

    /// Each summary at `input`. The cap is raised until both sides agree or pass the stated size.
    pub fn values(&self, wanted: &[NonterminalId], input: &Int) -> Result<Vec<SummaryValue>, Stop> {
        let limit = Int::from(10).pow(MOST_DIGITS);
        let value =
            |enclosure: &Enclosure| match (enclosure.lower.at(input), enclosure.upper.at(input)) {
                (StairValue::Infinite, _) => Some(SummaryValue::Infinite),
                (_, StairValue::Blocked) => Some(SummaryValue::NoRun),
                (StairValue::Finite(lower), StairValue::Finite(upper)) if lower == upper => {
                    Some(SummaryValue::Exactly(lower.to_big()))
                }
                (lower, _) => lower.reaches(&limit).then(|| SummaryValue::AtLeast(limit.to_big())),
            };
        let mut size = Int::from(LISTED_UP_TO);
        loop {
            let enclosures = enclose(self.components, wanted, size.clone(), self.budget)?;
            if let Some(values) = enclosures.iter().map(value).collect() {
                return Ok(values);
            }
            size = if size < limit { (&size * &size).min(limit.clone()) } else { &size * &size };
        }
    }
}
