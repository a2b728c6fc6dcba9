//! What a certificate proves, by the names of a model's locations.

use super::error::{Error, stopped};
use crate::base::budget::Budget;
use crate::base::ids::IdVec;
use crate::base::int::Int;
use crate::evidence::certificate::{CertificateBody, Claim};
use crate::evidence::flaw::Flaw;
use crate::evidence::verify;
use crate::model::gvas::Start;
use crate::model::lowered::Lowered;
use crate::show::explain::findings::Verdict;
use crate::show::report::caveats::Caveats;
use crate::show::report::refusal::refusal;

/// What a certificate proves about a model.
#[derive(Clone, Debug)]
pub struct Verification {
    pub(super) proved: Vec<(String, Verdict)>,
    pub(super) left_out: Vec<String>,
    pub(super) lapsed: Vec<String>,
    pub(super) solved_again: usize,
    pub(super) caveats: Caveats,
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

    /// The claims about locations that this release no longer makes of the C, and against which
    /// nothing speaks.
    pub fn lapsed(&self) -> &[String] {
        &self.lapsed
    }

    /// How many models of a C program were solved again and checked, as the certificate has no
    /// evidence about them. It is 0 if no solver ran.
    pub fn solved_again(&self) -> usize {
        self.solved_again
    }

    /// The warnings, and the assumptions under which the claims hold.
    pub fn caveats(&self) -> &Caveats {
        &self.caveats
    }
}

pub fn verify(
    model: &Lowered,
    start: Option<&Int>,
    contents: &CertificateBody,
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
    let (left_out, caveats) = (left_out.collect(), Caveats::of(model));
    Ok(Verification { proved, left_out, lapsed: Vec::new(), solved_again: 0, caveats })
}
