//! Displacement: the greatest sum of a word that a nonterminal derives.

use super::components::{ComponentId, Components};
use super::relaxation::{Best, maximize};
use super::worklist::Worklist;
use crate::base::budget::{Budget, Stop};
use crate::base::int::Int;
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId};

/// The displacements of the components added so far.
pub struct Displacements<'a> {
    components: &'a Components<'a>,
    /// No entry where the displacement is infinite.
    best: Best,
}

impl<'a> Displacements<'a> {
    pub fn new(components: &'a Components<'a>) -> Displacements<'a> {
        Displacements { components, best: components.gvas.table(None) }
    }

    /// Computes the displacements in a component whose callees have been added.
    pub fn add(
        &mut self,
        component: ComponentId,
        worklist: &mut Worklist,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let (components, gvas) = (self.components, self.components.gvas);
        let is_member = |symbol: &GvasSymbol| {
            symbol.nonterminal().is_some_and(|child| components.of(child) == component)
        };
        let symbols = components.rules(component).iter().flat_map(|&rule| gvas.body(rule));
        let mut lower = symbols.filter(|symbol| !is_member(symbol));
        // The members derive each other, so one infinite displacement makes all infinite.
        let is_infinite = lower.any(|&symbol| of_symbol(gvas, &self.best, symbol).is_none()) || {
            let evaluate = |rule, best: &Best| of_word(gvas, best, gvas.body(rule));
            maximize(components, component, worklist, &mut self.best, budget, evaluate)?.is_some()
        };
        if is_infinite {
            components.members(component).iter().for_each(|&member| self.best[member] = None);
        }
        Ok(())
    }

    /// The displacement of a nonterminal with rules; `None` if it is infinite.
    pub fn of(&self, nonterminal: NonterminalId) -> Option<&Int> {
        self.best[nonterminal].as_ref().map(|(value, _)| value)
    }

    /// The displacement of a word; `None` if it is infinite.
    pub fn of_word(&self, word: &[GvasSymbol]) -> Option<Int> {
        of_word(self.components.gvas, &self.best, word)
    }
}

fn of_symbol<'a>(gvas: &'a Gvas, best: &'a Best, symbol: GvasSymbol) -> Option<&'a Int> {
    match symbol {
        GvasSymbol::Terminal(terminal) => gvas.step(terminal).map(|step| &step.shift),
        GvasSymbol::Nonterminal(child) => best[child].as_ref().map(|(value, _)| value),
    }
}

fn of_word(gvas: &Gvas, best: &Best, word: &[GvasSymbol]) -> Option<Int> {
    word.iter().try_fold(Int::ZERO, |sum, &symbol| Some(sum + of_symbol(gvas, best, symbol)?))
}
