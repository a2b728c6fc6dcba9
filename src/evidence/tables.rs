//! Tables of concrete values: the proof for models with finitely many summaries.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::flaw::Flaw;
use crate::base::budget::Budget;
use crate::base::int::Int;
use crate::base::interval::Interval;
use crate::model::action::GvasAction;
use crate::model::gvas::{Gvas, GvasSymbol, NonterminalId, RuleId};

/// Rows `(nonterminal, input, outputs)` in ascending order: from that input, the nonterminal's
/// runs end in those outputs only.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tables(pub Vec<(NonterminalId, Int, BTreeSet<Int>)>);

impl Tables {
    /// From a row's input, each rule meets only inputs that have rows, and ends in the outputs.
    pub fn check(&self, gvas: &Gvas, budget: &Budget) -> Result<(), Flaw> {
        if !self.0.is_sorted_by(|a, b| (a.0, &a.1) < (b.0, &b.1)) {
            return Err(Flaw::BadInvariant);
        }
        for (head, input, outputs) in &self.0 {
            if !gvas.has_nonterminal(*head) {
                return Err(Flaw::BadInvariant);
            }
            for &rule in gvas.rules_of(*head) {
                if !self.after(gvas, rule, gvas.body(rule), input, budget)?.is_subset(outputs) {
                    return Err(Flaw::NotInductive(rule, Some(input.clone())));
                }
            }
        }
        Ok(())
    }

    pub fn excludes(&self, goal: NonterminalId, starts: &Interval) -> Result<(), Flaw> {
        match starts.as_point().and_then(|start| self.outputs(goal, start)) {
            Some(outputs) if outputs.is_empty() => Ok(()),
            _ => Err(Flaw::NotExcluded(starts.as_point().cloned())),
        }
    }

    /// The values to which `word`, a part of `rule`, can lead from `input`.
    pub fn after(
        &self,
        gvas: &Gvas,
        rule: RuleId,
        word: &[GvasSymbol],
        input: &Int,
        budget: &Budget,
    ) -> Result<BTreeSet<Int>, Flaw> {
        let mut values = BTreeSet::from([input.clone()]);
        for &symbol in word {
            for value in std::mem::take(&mut values) {
                budget.tick()?;
                match symbol {
                    GvasSymbol::Nonterminal(child) => {
                        let outputs = self.outputs(child, &value).ok_or(Flaw::Incomplete(rule))?;
                        values.extend(outputs.iter().cloned());
                    }
                    GvasSymbol::Terminal(terminal) => match gvas.action(terminal) {
                        GvasAction::Choose => {
                            return Err(Flaw::NotInductive(rule, Some(input.clone())));
                        }
                        action => values.extend(action.apply(input, &value)),
                    },
                }
            }
        }
        Ok(values)
    }

    fn outputs(&self, nonterminal: NonterminalId, input: &Int) -> Option<&BTreeSet<Int>> {
        let index =
            self.0.binary_search_by(|row| (row.0, &row.1).cmp(&(nonterminal, input))).ok()?;
        Some(&self.0[index].2)
    }
}
