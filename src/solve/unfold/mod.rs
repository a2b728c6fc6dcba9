//! How much of a system is unfolded into a grammar, and in what order.

pub mod cheapest;
mod cuts;
pub mod narrow;
pub mod tracked;

use crate::base::budget::Budget;
use crate::base::ids::{Id, IdVec};
use crate::base::int::Int;
use crate::evidence::flaw::Flaw;
use crate::evidence::pushdown::unfold::{Item, Unfolder, Unfolding, View};
use crate::evidence::translation::{Origin, Translation};
use crate::model::gvas::NonterminalId;
use crate::model::liveness::{Liveness, everything};
use crate::model::lowered::{Lowered, ModelForm};
use crate::model::system::System;
use crate::model::valuation::VariableSet;
use crate::model::variable::ProcedureId;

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
///
/// The work within a frame is done at once, and frames begin and end in batches in the order of
/// their points, so that this and every later pass reads memory mostly in order.
pub fn all(
    system: &System,
    view: &View,
    most_rules: usize,
    budget: &Budget,
) -> Result<Option<Unfolding>, Flaw> {
    let mut unfolder = Unfolder::new(system, view, system.initial(), budget);
    let (mut now, mut later) = (vec![unfolder.root()], Vec::new());
    while let Some(nonterminal) = now.pop() {
        if unfolder.rules.heads.len() > most_rules {
            return Ok(None);
        }
        let known = unfolder.count();
        unfolder.expand(nonterminal)?;
        for new in (known..unfolder.count()).map(NonterminalId::new) {
            match unfolder.item(new) {
                Item::Approach((point, _)) | Item::Exit(_, (point, _)) => later.push((point, new)),
                _ => now.push(new),
            }
        }
        if now.is_empty() {
            later.sort_unstable();
            now.extend(later.drain(..).rev().map(|(_, nonterminal)| nonterminal));
        }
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
        ModelForm::Grammar(grammar) => Origin::Grammar(grammar.clone()),
        ModelForm::Pushdown(system) => {
            let view = view(system, &everything(system), budget)?;
            let unfolding = all(system, &view, usize::MAX, budget)?;
            Origin::Unfolded(system.clone(), Box::new(unfolding.ok_or(Flaw::BadView)?))
        }
    };
    Ok(Translation::new(model, start, origin))
}
