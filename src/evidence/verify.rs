//! Checks a whole certificate against a model. The trusted code begins here.

use rustc_hash::FxHashMap;

use super::certificate::CertificateBody;
use super::checker::Checker;
use super::flaw::Flaw;
use super::format1;
use super::translation::{Origin, Translation};
use crate::base::budget::Budget;
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::model::gvas::Start;
use crate::model::location::LocationId;
use crate::model::lowered::{Lowered, ModelForm};
use crate::model::source::Span;

/// Why a certificate proves nothing.
pub struct Refusal {
    pub flaw: Flaw,
    /// The rule or step at fault.
    pub place: Option<Span>,
    /// The location whose claim fails, with its place if the model has it.
    pub claim: Option<(String, Option<Span>)>,
}

impl From<Flaw> for Refusal {
    fn from(flaw: Flaw) -> Refusal {
        Refusal { flaw, place: None, claim: None }
    }
}

/// The grammar of the runs: the model's own, or the one that the certificate lists or refers to.
pub fn grammar_of_runs(
    model: &Lowered,
    contents: &CertificateBody,
    budget: &Budget,
) -> Result<Origin, Flaw> {
    let system = match &model.form {
        ModelForm::Grammar(grammar) => return Ok(Origin::Grammar(grammar.clone())),
        ModelForm::Pushdown(system) => system,
    };
    let listed = match contents.version {
        format1::VERSION => format1::translate(system, budget)?,
        _ => contents.witness.grammar(system, budget)?,
    };
    Ok(Origin::Listed(system.clone(), Box::new(listed)))
}

/// The location of each claim with its start, if all claims hold.
pub fn verify(
    model: &Lowered,
    start: Option<&Int>,
    contents: &CertificateBody,
    budget: &Budget,
) -> Result<Vec<(LocationId, Start)>, Refusal> {
    with_checker(model, start, contents, budget, |_, proved| proved)
}

/// If all claims hold, hands their checker and the result of [`verify`] to `read`.
pub fn with_checker<T>(
    model: &Lowered,
    start: Option<&Int>,
    contents: &CertificateBody,
    budget: &Budget,
    read: impl FnOnce(&Checker, Vec<(LocationId, Start)>) -> T,
) -> Result<T, Refusal> {
    let of_runs = Translation::new(model, start, grammar_of_runs(model, contents, budget)?);
    let mut views = Vec::new();
    // An invariant is about the grammar of the runs, unless that holds only some of the model's.
    let mut grammars = vec![Some(&of_runs); contents.invariants.len()];
    if let (ModelForm::Pushdown(system), false) =
        (&model.form, contents.version == format1::VERSION)
    {
        for view in &contents.views {
            // Even an empty view, or invariant, costs as much as the model is large.
            budget.poll().map_err(Flaw::from)?;
            let origin = Origin::Unfolded(system.clone(), Box::new(view.unfold(system, budget)?));
            views.push(Translation::new(model, start, origin));
        }
        grammars.fill(None);
        for (view, translation) in contents.views.iter().zip(&views) {
            for id in &view.invariants {
                *grammars.get_mut(id.index()).ok_or(Flaw::BadInvariant)? = Some(translation);
            }
        }
    }
    let mut invariants = IdVec::default();
    for (invariant, translation) in contents.invariants.iter().zip(grammars) {
        budget.poll().map_err(Flaw::from)?;
        let translation = translation.ok_or(Flaw::BadInvariant)?;
        let refusal = |flaw| Refusal { place: translation.place_of(&flaw), ..flaw.into() };
        invariant.check(translation.gvas(), budget).map_err(refusal)?;
        invariants.push((translation, invariant));
    }
    let checker = Checker::new(&of_runs, &contents.runs, invariants, budget)?;
    Ok(read(&checker, check_claims(&checker, contents, budget)?))
}

fn check_claims(
    checker: &Checker,
    contents: &CertificateBody,
    budget: &Budget,
) -> Result<Vec<(LocationId, Start)>, Refusal> {
    let (translation, sites) = (checker.translation, checker.translation.model.sites());
    let by_name: FxHashMap<&str, _> =
        sites.iter().map(|(id, site)| (site.name.as_str(), id)).collect();
    let mut proved = Vec::new();
    for claim in &contents.claims {
        budget.poll().map_err(Flaw::from)?;
        let location = by_name.get(claim.location()).copied();
        let refusal = |flaw| Refusal {
            place: translation.place_of(&flaw),
            claim: Some((claim.location().into(), location.map(|id| sites[id].span))),
            flaw,
        };
        let location = location.ok_or_else(|| refusal(Flaw::NoSuchLocation))?;
        checker.check(claim, location, budget).map_err(refusal)?;
        proved.push((location, translation.questions[location].start.clone()));
    }
    Ok(proved)
}
