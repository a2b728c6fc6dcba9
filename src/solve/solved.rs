//! The end of the solving: what an inquiry has found, as a certificate with its grammars.

use rustc_hash::FxHashMap;

use super::inquiry::{AskedId, Exclusion, Inquiry, Standing};
use super::refine::pursue;
use crate::base::budget::Budget;
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::evidence::certificate::{CertificateBody, Claim};
use crate::evidence::checker::Checker;
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::InvariantId;
use crate::evidence::pushdown::view::StoredView;
use crate::evidence::translation::{Origin, Translation};
use crate::evidence::verify::grammar_of_runs;
use crate::model::location::LocationId;
use crate::model::lowered::Lowered;

pub struct Solved<'a> {
    /// The claims, which have yet to be checked as a whole.
    pub contents: CertificateBody,
    /// For each location asked about, the place of its claim.
    pub claims: Vec<(LocationId, Option<usize>)>,
    /// Why the work ended early, if it did.
    pub outcome: Result<(), Flaw>,
    of_runs: Result<Translation<'a>, Flaw>,
    grammars: IdVec<AskedId, Translation<'a>>,
    /// The grammar of each invariant.
    stages: Vec<AskedId>,
}

/// Answers what it can about the locations, which are in ascending order.
pub fn solve<'a>(
    model: &'a Lowered,
    start: Option<&'a Int>,
    locations: &[LocationId],
    mut contents: CertificateBody,
    budget: &'a Budget,
) -> Solved<'a> {
    let mut inquiry = Inquiry::new(model, start, locations, budget);
    let outcome = pursue(&mut inquiry);
    let Inquiry { standings, mut stages, writer, .. } = inquiry;
    (contents.witness, contents.runs) = writer.finish();

    let (mut ids, mut owners) = (FxHashMap::default(), Vec::new());
    let mut number = |stage: AskedId, own: InvariantId| {
        *ids.entry((stage, own)).or_insert_with(|| {
            contents.invariants.extend(stages[stage].invariants[own].take());
            owners.push(stage);
            InvariantId::new(owners.len() - 1)
        })
    };
    let mut numbers = |Exclusion { stage, invariant, frontier }: Exclusion| {
        (number(stage, invariant), frontier.map(|frontier| number(stage, frontier)))
    };
    let mut claims = Vec::new();
    for &id in locations {
        let (location, Standing { floor, run }) = (model.sites()[id].name.clone(), &standings[id]);
        let proof = floor.as_ref().filter(|_| standings[id].is_settled()).map(|it| numbers(it.1));
        let claim = match (run.clone(), proof) {
            (Some((start, run)), proof) => {
                let (least, frontier) = (proof.map(|it| it.0), proof.and_then(|it| it.1));
                Some(Claim::Reachable { location, start, run, least, frontier })
            }
            (None, Some((invariant, frontier))) => {
                Some(Claim::Unreachable { location, invariant, frontier })
            }
            (None, None) => None,
        };
        claims.push((id, claim.is_some().then_some(contents.claims.len())));
        contents.claims.extend(claim);
    }

    for (id, stage) in stages.iter().filter(|(id, _)| owners.contains(id)) {
        if let (Origin::Unfolded(system, unfolding), Some(view)) =
            (&stage.translation.origin, &stage.view)
        {
            let mut stored = StoredView::new(system, view, unfolding);
            let own = (0..owners.len()).filter(|&index| owners[index] == id);
            stored.invariants = own.map(InvariantId::new).collect();
            contents.views.push(stored);
        }
    }
    // This is linear in the runs that are there already, and no verdict is given without it.
    let of_runs = grammar_of_runs(model, &contents, &Budget::default())
        .map(|origin| Translation::new(model, start, origin));
    let grammars = stages.into_iter().map(|stage| stage.translation).collect();
    Solved { contents, claims, outcome, of_runs, grammars, stages: owners }
}

impl Solved<'_> {
    /// The checker of the claims. The solvers have had each invariant checked on its grammar.
    pub fn checker(&self) -> Result<Checker<'_>, Flaw> {
        let grammars = self.stages.iter().map(|&stage| &self.grammars[stage]);
        let invariants = grammars.zip(&self.contents.invariants).collect();
        let of_runs = self.of_runs.as_ref().map_err(Flaw::clone)?;
        Checker::new(of_runs, &self.contents.runs, invariants, &Budget::default())
    }

    /// The last grammar that was asked.
    pub fn latest(&self) -> Option<&Translation<'_>> {
        self.grammars.values().next_back()
    }
}
