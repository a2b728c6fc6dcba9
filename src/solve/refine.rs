//! Builds only what the questions need: which grammars a model is asked through, and in what order.
//!
//! A machine is unfolded cheapest runs first, further in each round. A program is unfolded whole,
//! with most variables forgotten; those that keep a run from being real are tracked in the next
//! round. Where the grammar grows too large, these are tried in turn:
//!
//! | Step | For programs in which |
//! |---|---|
//! | A smaller first guess of what to track | many flags decide tests, but few of them matter |
//! | The whole grammar, if it is not much larger | the flags are few, or depend on each other |
//! | Half of the locations at a time | each location needs its own few flags |
//! | One variable at a time, on trial | runs meet flags that have nothing to do with the location |
//! | The cheapest real runs | forgetting opens ways that no run takes |
//! | No limit on the size | many flags matter at once |
//!
//! Each round of a machine has more rules, and the last step for a program tracks more in each
//! round. So at worst the whole grammar is asked, and monotone models are decided.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::effort::{GRAMMAR_GROWTH, MODEST_GRAMMAR, NARROW_ROUNDS, SMALL_GRAMMAR};
use super::inquiry::{Conflicts, Fidelity, Inquiry};
use super::realize::Conflict;
use super::unfold;
use super::unfold::cheapest::{self, Extent};
use super::unfold::narrow::Narrowing;
use super::unfold::tracked::{Guess, Need, Tracked};
use crate::base::ids::{IdVec, Lists};
use crate::evidence::flaw::Flaw;
use crate::evidence::pushdown::unfold::View;
use crate::evidence::translation::Origin;
use crate::model::effect::Domain;
use crate::model::liveness::everything;
use crate::model::location::LocationId;
use crate::model::lowered::ModelForm;
use crate::model::system::System;
use crate::model::valuation::VariableSet;
use crate::model::variable::{FiniteId, ProcedureId};

pub fn pursue(inquiry: &mut Inquiry) -> Result<(), Flaw> {
    match &inquiry.model.form {
        _ if inquiry.open.is_empty() => Ok(()),
        ModelForm::Grammar(grammar) => {
            inquiry.ask(Origin::Grammar(grammar.clone()), None, Fidelity::Exact).map(drop)
        }
        ModelForm::Pushdown(system) if system.is_machine() => deepen(inquiry, system),
        ModelForm::Pushdown(system) => Refinement::new(inquiry, system).run(),
    }
}

fn deepen(inquiry: &mut Inquiry, system: &Arc<System>) -> Result<(), Flaw> {
    let view = unfold::view(system, &IdVec::default(), inquiry.budget)?;
    let mut least_rules = SMALL_GRAMMAR;
    while let Some(rules) = partly(inquiry, system, &view, least_rules..usize::MAX)? {
        least_rules = rules * GRAMMAR_GROWTH;
    }
    Ok(())
}

/// Asks about the cheapest runs. Returns the number of rules if more of them could tell more.
fn partly(
    inquiry: &mut Inquiry,
    system: &Arc<System>,
    view: &View,
    rules: Range<usize>,
) -> Result<Option<usize>, Flaw> {
    inquiry.make_room();
    let (budget, start) = (inquiry.budget, inquiry.model.start(inquiry.start));
    let extent = Extent { rules, open: &inquiry.open, start };
    let unfold = || cheapest::unfold(system, view, extent, None, budget);
    let unfolding = budget.logged(format_args!("unfold, cheapest runs first"), unfold)?;
    let (rules, left) = (unfolding.gvas.rule_count(), unfolding.frontier.len());
    budget.log(format_args!("{rules} rules, with {left} nonterminals not expanded"));
    let origin = Origin::Unfolded(system.clone(), Box::new(unfolding));
    inquiry.ask(origin, Some(view.clone()), Fidelity::Exact)?;
    Ok((left > 0 && !inquiry.open.is_empty()).then_some(rules))
}

struct Refinement<'a, 'b> {
    inquiry: &'b mut Inquiry<'a>,
    system: &'a Arc<System>,
    tracked: Tracked<'a>,
    guess: Guess,
    /// What the runs to each location have asked for.
    needs: Lists<LocationId, Need>,
    /// The most rules that a grammar has before a smaller one is looked for.
    modest: usize,
}

impl<'a, 'b> Refinement<'a, 'b> {
    fn new(inquiry: &'b mut Inquiry<'a>, system: &'a Arc<System>) -> Self {
        let (tracked, needs) = (Tracked::nothing(system), Lists::default());
        let modest = MODEST_GRAMMAR.with_rules(system.edges.len()) as usize;
        Refinement { inquiry, system, tracked, guess: Guess::Decisive, needs, modest }
    }

    /// The most rules of a grammar with every variable, where it is tried on the off chance.
    fn large(&self) -> usize {
        2 * GRAMMAR_GROWTH * self.modest
    }

    fn run(&mut self) -> Result<(), Flaw> {
        let system = self.system;
        if system.variables.len() == 0 {
            return self.exactly(usize::MAX).map(drop);
        }
        if system.edges.len() <= SMALL_GRAMMAR && self.exactly(SMALL_GRAMMAR)? {
            return Ok(());
        }
        if !self.with_some_guess()? {
            if system.edges.len() <= SMALL_GRAMMAR && self.exactly(self.large())? {
                return Ok(());
            }
            self.in_groups()?;
        }
        if self.inquiry.open.is_empty() {
            return Ok(());
        }
        // Without a conflict to learn from, only the whole grammar is left. It need not help.
        let has_run = |&location: &_| self.inquiry.standings[location].run.is_some();
        let may_be_in_vain =
            system.domain == Domain::Integers || self.inquiry.open.iter().all(has_run);
        self.exactly(if may_be_in_vain { self.large() } else { usize::MAX }).map(drop)
    }

    /// Asks about all locations together. Returns whether the grammar stayed modest.
    fn with_some_guess(&mut self) -> Result<bool, Flaw> {
        for guess in [Guess::Decisive, Guess::Results, Guess::Nothing] {
            self.guess = guess;
            if self.together(self.modest)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Halves the open locations until each group has a modest grammar.
    fn in_groups(&mut self) -> Result<(), Flaw> {
        let (mut too_large, mut hard, mut left) =
            (vec![self.inquiry.open.clone()], Vec::new(), Vec::new());
        while let Some(group) = too_large.pop() {
            if group.len() == 1 {
                self.inquiry.open = group;
                if self.one_by_one()? { &mut left } else { &mut hard }
                    .append(&mut self.inquiry.open);
                continue;
            }
            for half in group.chunks(group.len().div_ceil(2)) {
                self.inquiry.open = half.to_vec();
                if self.together(self.modest)? {
                    left.append(&mut self.inquiry.open);
                } else {
                    too_large.push(self.inquiry.open.clone());
                }
            }
        }
        hard.sort_unstable();
        self.inquiry.open = hard;
        if !self.inquiry.open.is_empty() && !self.cheaply()? {
            self.together(usize::MAX)?;
        }
        self.inquiry.open.extend(left);
        self.inquiry.open.sort_unstable();
        Ok(())
    }

    /// Tracks all that the runs to the open locations ask for, until they ask for no more. Returns
    /// whether the grammar stayed within `most_rules`.
    fn together(&mut self, most_rules: usize) -> Result<bool, Flaw> {
        for round in 0.. {
            let needs = self.inquiry.open.iter().flat_map(|&location| self.needs.of(location));
            self.tracked.choose(self.guess, needs.copied());
            let Some(conflicts) = self.forgetfully(most_rules)? else { return Ok(false) };
            let mut has_learnt = false;
            for (location, conflict) in &conflicts {
                for need in self.suspects(conflict) {
                    self.needs.add(*location, need);
                    has_learnt = true;
                }
            }
            if round < NARROW_ROUNDS {
                self.narrowly(&conflicts, if round == 0 { &[1, 2] } else { &[2] })?;
            }
            if self.inquiry.open.is_empty() || !has_learnt {
                break;
            }
        }
        Ok(true)
    }

    /// Finds the variables for the one open location, where its runs ask for too many.
    ///
    /// A run that is not real also has conflicts that a small detour would mend. So variables are
    /// tracked on trial, the latest suspect first. One stays if it forces the run into a conflict
    /// that has not been seen, or once it has been on trial before.
    /// Returns whether the grammar stayed modest.
    fn one_by_one(&mut self) -> Result<bool, Flaw> {
        let (mut kept, mut trial) = (Vec::new(), None);
        let (mut seen, mut tried) = (IndexSet::new(), FxHashSet::default());
        for round in 0.. {
            self.tracked.choose(self.guess, kept.iter().copied().chain(trial));
            let Some(conflicts) = self.forgetfully(GRAMMAR_GROWTH * self.modest)? else {
                return Ok(false);
            };
            let Some((_, conflict)) = conflicts.first() else { break };
            let (suspects, known) = (self.suspects(conflict), seen.len());
            seen.extend(suspects.iter().rev().copied());
            if let Some(need) = trial
                && (seen.len() > known || !tried.insert(need))
            {
                kept.push(need);
            }
            trial =
                suspects.into_iter().max_by_key(|it| (!tried.contains(it), seen.get_index_of(it)));
            if round < NARROW_ROUNDS {
                self.narrowly(&conflicts, &[2 << round])?;
            }
            if trial.is_none() || self.inquiry.open.is_empty() {
                break;
            }
        }
        Ok(true)
    }

    /// Forgetting opens ways that no run takes, so the cheapest real runs can be the easier.
    /// Returns whether they leave nothing to be learnt.
    fn cheaply(&mut self) -> Result<bool, Flaw> {
        let view = unfold::view(self.system, &everything(self.system), self.inquiry.budget)?;
        let rules = self.large();
        Ok(partly(self.inquiry, self.system, &view, rules..rules)?.is_none())
    }

    /// What could be tracked so that a conflict does not come up again: its own variables, or else
    /// any that the steps of its run read or write.
    fn suspects(&self, conflict: &Conflict) -> IndexSet<Need> {
        let wider = |variables: &[FiniteId]| -> IndexSet<Need> {
            let distinct: IndexSet<_> = variables.iter().collect();
            distinct.into_iter().filter_map(|&variable| self.tracked.wider(variable)).collect()
        };
        let (system, own, mut involved) = (self.system, wider(&conflict.variables), Vec::new());
        if !own.is_empty() {
            return own;
        }
        for edge in conflict.terminals.iter().filter_map(|&it| self.inquiry.latest()?.edge(it)) {
            system.each_read_by_edge(edge, &mut |variable| involved.push(variable));
            involved.extend(system.assignments(edge).map(|(variable, _)| variable));
        }
        wider(&involved)
    }

    /// Returns whether the grammar was small enough to be asked.
    fn exactly(&mut self, most_rules: usize) -> Result<bool, Flaw> {
        Ok(self.ask(&everything(self.system), Fidelity::Exact, most_rules)?.is_some())
    }

    fn forgetfully(&mut self, most_rules: usize) -> Result<Option<Conflicts>, Flaw> {
        self.ask(&self.tracked.sets(), Fidelity::Forgetful, most_rules)
    }

    /// Looks for real runs close to those that were not, among so many states of each kind.
    fn narrowly(&mut self, conflicts: &Conflicts, widths: &[usize]) -> Result<(), Flaw> {
        let (system, budget) = (self.system, self.inquiry.budget);
        let runs: Vec<&Conflict> = conflicts.iter().map(|(_, conflict)| conflict).collect();
        let events = self.inquiry.latest().and_then(|it| it.events()).filter(|_| !runs.is_empty());
        let Some((_, events)) = events else { return Ok(()) };
        let narrowing = Narrowing::new(system, (events, &runs), self.tracked.sets());
        let view = unfold::view(system, &everything(system), budget)?;
        for &width in widths {
            if self.inquiry.open.is_empty() {
                break;
            }
            self.inquiry.make_room();
            let rules =
                (1 + width) * MODEST_GRAMMAR.with_rules(narrowing.free_edges.len()) as usize;
            let start = self.inquiry.model.start(self.inquiry.start);
            let extent = Extent { rules: rules..rules, open: &self.inquiry.open, start };
            let narrowing = Some(narrowing.with_width(width));
            let unfold = || cheapest::unfold(system, &view, extent, narrowing, budget);
            let unfolding = budget.logged(format_args!("unfold, {width} states wide"), unfold)?;
            budget.log(format_args!("{} rules", unfolding.gvas.rule_count()));
            let origin = Origin::Unfolded(system.clone(), Box::new(unfolding));
            self.inquiry.ask(origin, None, Fidelity::Narrow)?;
        }
        Ok(())
    }

    /// `None` if the grammar would have more than `most_rules`.
    fn ask(
        &mut self,
        sets: &IdVec<ProcedureId, VariableSet>,
        fidelity: Fidelity,
        most_rules: usize,
    ) -> Result<Option<Conflicts>, Flaw> {
        let (system, budget) = (self.system, self.inquiry.budget);
        let manner =
            if fidelity == Fidelity::Exact { "every variable" } else { "some variables forgotten" };
        let (view, unfolding) = budget.logged(format_args!("unfold with {manner}"), || {
            let view = unfold::view(system, sets, budget)?;
            let unfolding = unfold::all(system, &view, most_rules, budget)?;
            Ok::<_, Flaw>((view, unfolding))
        })?;
        let Some(unfolding) = unfolding else {
            budget.log(format_args!("given up at {most_rules} rules"));
            return Ok(None);
        };
        budget.log(format_args!("{} rules", unfolding.gvas.rule_count()));
        let origin = Origin::Unfolded(system.clone(), Box::new(unfolding));
        self.inquiry.ask(origin, Some(view), fidelity).map(Some)
    }
}
