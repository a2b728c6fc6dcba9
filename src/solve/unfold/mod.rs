//! How much of a system is unfolded into a grammar, and in what order.

pub mod cheapest;
mod cuts;
pub mod tracked;

use crate::base::budget::Budget;
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::evidence::flaw::Flaw;
use crate::evidence::pushdown::unfold::{Unfolder, Unfolding, View};
use crate::evidence::translation::{Origin, Translation};
use crate::model::gvas::NonterminalId;
use crate::model::liveness::{Liveness, everything};
use crate::model::lowered::{Form, Lowered};
use crate::model::system::{ProcedureId, System};
use crate::model::valuation::{Valuation, VariableSet};

/// The view that keeps each procedure's `tracked` variables for as long as they may be read.
pub fn view(
    system: &System,
    tracked: &IdVec<ProcedureId, VariableSet>,
    budget: &Budget,
) -> Result<View, Flaw> {
    let kept = Liveness::new(system, tracked, budget)?.live;
    Ok(View { is_cut: cuts::choose(system, &kept, budget)?, kept })
}

/// Expands every nonterminal, unless that takes more than `most_rules`.
pub fn all(
    system: &System,
    view: &View,
    initial: Valuation,
    most_rules: usize,
    budget: &Budget,
) -> Result<Option<Unfolding>, Flaw> {
    let mut unfolder = Unfolder::new(system, view, initial, budget)?;
    let mut next = unfolder.root().index();
    while next < unfolder.count() {
        if unfolder.rules.heads.len() > most_rules {
            return Ok(None);
        }
        unfolder.expand(NonterminalId::new(next))?;
        next += 1;
    }
    Ok(Some(unfolder.finish()))
}

/// The whole grammar of a model, whose words are exactly its runs.
pub fn whole<'a>(
    model: &'a Lowered,
    start: Option<&Int>,
    budget: &Budget,
) -> Result<Translation<'a>, Flaw> {
    let origin = match &model.form {
        Form::Grammar(grammar) => Origin::Grammar(grammar.clone()),
        Form::Pushdown(system) => {
            let view = view(system, &everything(system), budget)?;
            let unfolding = all(system, &view, system.initial(), usize::MAX, budget)?;
            Origin::Unfolded(system.clone(), Box::new(unfolding.ok_or(Flaw::BadView)?))
        }
    };
    Ok(Translation::new(model, start, origin))
}
