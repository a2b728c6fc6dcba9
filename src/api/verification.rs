//! What a certificate proves, by the names of a model's locations.

use super::error::{Error, stopped};
use crate::base::budget::Budget;
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::evidence::certificate::{Claim, Contents};
use crate::evidence::flaw::Flaw;
use crate::evidence::verify;
use crate::model::gvas::Start;
use crate::model::lowered::Lowered;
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
    model: &Lowered,
    start: Option<&Int>,
    contents: &Contents,
    budget: &Budget,
) -> Result<Verification, Error> {
    let asked = verify::verify(model, start, contents, budget).map_err(|why| match why.flaw {
        Flaw::Stopped(stop) => stopped(stop),
        _ => Error::Refused(Box::new(refusal(model, &why))),
    })?;
    let sites = model.sites();
    let (mut proved, mut is_claimed) = (Vec::new(), IdVec::filled(sites.len(), false));
    for (claim, (location, own)) in contents.claims.iter().zip(asked) {
        is_claimed[location] = true;
        let verdict = match (claim, own) {
            (Claim::Unreachable { .. }, _) => Verdict::Unreachable,
            (Claim::Reachable { .. }, Start::Value(start)) => {
                Verdict::Reachable { start: start.to_big(), is_least: false }
            }
            (Claim::Reachable { start, least, .. }, Start::Any) => {
                Verdict::Reachable { start: start.to_big(), is_least: least.is_some() }
            }
        };
        proved.push((claim.location().into(), verdict));
    }
    let left_out =
        sites.iter().filter(|(id, _)| !is_claimed[*id]).map(|(_, site)| site.name.clone());
    Ok(Verification { proved, left_out: left_out.collect() })
}
