//! Checks a certificate's claims by the names of a model's locations.

use rustc_hash::FxHashMap;

use super::error::{Error, stopped};
use crate::base::budget::Budget;
use crate::base::ids::IdVec;
use crate::evidence::certificate::{Claim, Contents};
use crate::evidence::flaw::Flaw;
use crate::evidence::translation::Translation;
use crate::evidence::verify::Checker;
use crate::model::gvas::Start;
use crate::show::explain::findings::Verdict;
use crate::show::report::refusal::refusal;

/// What a certificate proves about a model.
#[derive(Clone, Debug)]
pub struct Verification {
    proved: Vec<(String, Verdict)>,
    left_out: Vec<String>,
}

impl Verification {
    /// Each location that it decides, with the verdict.
    pub fn proved(&self) -> &[(String, Verdict)] {
        &self.proved
    }

    /// The model's other locations.
    pub fn left_out(&self) -> &[String] {
        &self.left_out
    }
}

pub fn verify(
    translation: &Translation,
    contents: &Contents,
    budget: &Budget,
) -> Result<Verification, Error> {
    let refuse = |flaw, claim| match flaw {
        Flaw::Stopped(stop) => stopped(stop),
        flaw => Error::Refused(Box::new(refusal(translation, &flaw, claim))),
    };
    let checker =
        Checker::new(translation.gvas(), contents, budget).map_err(|flaw| refuse(flaw, None))?;
    let sites = translation.model.sites();
    let by_name: FxHashMap<&str, _> =
        sites.iter().map(|(id, site)| (site.name.as_str(), id)).collect();
    let (mut proved, mut is_claimed) = (Vec::new(), IdVec::filled(sites.len(), false));
    for claim in &contents.claims {
        budget.tick().map_err(stopped)?;
        let name = claim.location();
        let &location =
            by_name.get(name).ok_or_else(|| refuse(Flaw::NoSuchLocation, Some((name, None))))?;
        let question = &translation.questions[location];
        checker
            .check(claim, question)
            .map_err(|flaw| refuse(flaw, Some((name, Some(sites[location].span)))))?;
        is_claimed[location] = true;
        let verdict = match (claim, &question.start) {
            (Claim::Unreachable { .. }, _) => Verdict::Unreachable,
            (Claim::Reachable { .. }, Start::Value(start)) => {
                Verdict::Reachable { start: start.to_big(), is_least: false }
            }
            (Claim::Reachable { start, least, .. }, Start::Any) => {
                Verdict::Reachable { start: start.to_big(), is_least: least.is_some() }
            }
        };
        proved.push((name.into(), verdict));
    }
    let left_out =
        sites.iter().filter(|(id, _)| !is_claimed[*id]).map(|(_, site)| site.name.clone());
    Ok(Verification { proved, left_out: left_out.collect() })
}
