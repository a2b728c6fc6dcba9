//! Builds only what the questions need: which grammars a model is asked through, and in what order.
//!
//! A machine is unfolded cheapest runs first, further in each round. A program is unfolded whole,
//! with most variables forgotten; those that keep a run from being real are tracked in the next
//! round. Each round of a machine has more rules, and each round of a program tracks more, bar a
//! few cautious ones. So at worst the whole grammar is asked, and monotone models are decided.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::inquiry::{Conflicts, Fidelity, Inquiry};
use super::realize::Conflict;
use super::unfold;
use super::unfold::cheapest::{self, Extent};
use super::unfold::tracked::{Guess, Need, Tracked};
use crate::base::ids::{IdVec, Lists};
use crate::evidence::flaw::Flaw;
use crate::evidence::pushdown::heads::Valuations;
use crate::evidence::pushdown::unfold::{Item, View};
use crate::evidence::translation::Origin;
use crate::model::effect::Domain;
use crate::model::liveness::everything;
use crate::model::location::LocationId;
use crate::model::lowered::Form;
use crate::model::system::{ProcedureId, System};
use crate::model::valuation::{Valuation, VariableSet};
use crate::model::variable::VariableId;

/// A grammar of this many rules is solved about as fast as it is decided what to leave out.
const SMALL_GRAMMAR: usize = 3000;

/// The factor by which a grammar may grow from round to round.
const GROWTH: usize = 4;

/// The rules for each edge beyond which a choice of what to track is costly.
const RULES_PER_EDGE: usize = 8;

/// The most rules that are built for a question which need not have an answer.
const MOST_RULES_IN_VAIN: usize = 500_000;

const MOST_NARROW_ROUNDS: usize = 3;

pub fn pursue(inquiry: &mut Inquiry) -> Result<(), Flaw> {
    match &inquiry.model.form {
        _ if inquiry.open.is_empty() => Ok(()),
        Form::Grammar(grammar) => {
            inquiry.ask(Origin::Grammar(grammar.clone()), None, Fidelity::Exact).map(drop)
        }
        Form::Pushdown(system) if system.is_machine() => deepen(inquiry, system),
        Form::Pushdown(system) => Refinement::new(inquiry, system).run(),
    }
}

fn deepen(inquiry: &mut Inquiry, system: &Arc<System>) -> Result<(), Flaw> {
    let view = unfold::view(system, &IdVec::default(), inquiry.budget)?;
    let mut least_rules = SMALL_GRAMMAR;
    while let Some(rules) = partly(inquiry, system, &view, least_rules..usize::MAX)? {
        least_rules = rules * GROWTH;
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
    let unfold = || cheapest::unfold(system, (view, system.initial()), extent, |_, _| true, budget);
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
        let modest = SMALL_GRAMMAR + RULES_PER_EDGE * system.edges.len();
        Refinement { inquiry, system, tracked, guess: Guess::Decisive, needs, modest }
    }

    fn run(&mut self) -> Result<(), Flaw> {
        let system = self.system;
        if system.variables.len() == 0 {
            return self.exactly(usize::MAX).map(drop);
        }
        if system.edges.len() <= SMALL_GRAMMAR && self.exactly(SMALL_GRAMMAR)? {
            return Ok(());
        }
        let (mut groups, mut left) = (vec![self.inquiry.open.clone()], Vec::new());
        while let Some(group) = groups.pop() {
            self.inquiry.open = group;
            if !self.together(self.modest)? {
                let open = &self.inquiry.open;
                let has_needs = open.iter().any(|&it| self.needs.of(it).next().is_some());
                if self.guess == Guess::Decisive || (self.guess == Guess::Results && !has_needs) {
                    self.guess =
                        if self.guess == Guess::Decisive { Guess::Results } else { Guess::Nothing };
                    groups.push(open.clone());
                    continue;
                }
                if open.len() > 1 {
                    groups.extend(open.chunks(open.len().div_ceil(2)).map(Vec::from));
                    continue;
                }
                if !self.one_by_one()? && !self.cheaply()? {
                    self.together(usize::MAX)?;
                }
            }
            left.append(&mut self.inquiry.open);
        }
        if left.is_empty() {
            return Ok(());
        }
        // Without a conflict to learn from, only the whole grammar is left.
        left.sort_unstable();
        let has_run = |&location: &_| self.inquiry.standings[location].run.is_some();
        let may_be_in_vain = system.domain == Domain::Integers || left.iter().all(has_run);
        self.inquiry.open = left;
        self.exactly(if may_be_in_vain { MOST_RULES_IN_VAIN } else { usize::MAX }).map(drop)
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
            if round < MOST_NARROW_ROUNDS && !conflicts.is_empty() {
                self.narrowly(&conflicts, 2)?;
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
            let Some(conflicts) = self.forgetfully(GROWTH * self.modest)? else { return Ok(false) };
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
            if round < MOST_NARROW_ROUNDS {
                self.narrowly(&conflicts, 4 << round)?;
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
        let rules = 2 * GROWTH * self.modest;
        Ok(partly(self.inquiry, self.system, &view, rules..rules)?.is_none())
    }

    /// What could be tracked so that a conflict does not come up again: its own variables, or else
    /// any that the steps of its run read or write.
    fn suspects(&self, conflict: &Conflict) -> IndexSet<Need> {
        let wider = |variables: &[VariableId]| -> IndexSet<Need> {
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

    /// Looks for real runs, with every variable. Of the states that differ only in variables which
    /// are not tracked, only the first `width` are followed.
    fn narrowly(&mut self, conflicts: &Conflicts, width: usize) -> Result<(), Flaw> {
        let (system, budget, initial) = (self.system, self.inquiry.budget, self.wishes(conflicts));
        self.inquiry.make_room();
        let (sets, mut counts) = (self.tracked.sets(), FxHashMap::default());
        let admits = |item: Item, valuations: &Valuations| {
            let Some((point, store)) = item.head() else { return true };
            let Some(procedure) = system.points[point].procedure else { return true };
            let frame = match item {
                Item::Within(frame, _) | Item::Exit(frame, _) => {
                    Some((frame, matches!(item, Item::Exit(..))))
                }
                _ => None,
            };
            let count = counts
                .entry((frame, point, valuations.get(store).only(&sets[procedure])))
                .or_insert(0);
            *count += 1;
            *count <= width
        };
        let (start, rules) = (self.inquiry.model.start(self.inquiry.start), GROWTH * self.modest);
        let extent = Extent { rules: rules..rules, open: &self.inquiry.open, start };
        let unfolding = budget.logged(format_args!("unfold, {width} states wide"), || {
            let view = unfold::view(system, &everything(system), budget)?;
            cheapest::unfold(system, (&view, initial), extent, admits, budget)
        })?;
        budget.log(format_args!("{} rules", unfolding.gvas.rule_count()));
        let origin = Origin::Unfolded(system.clone(), Box::new(unfolding));
        self.inquiry.ask(origin, None, Fidelity::Narrow).map(drop)
    }

    /// First values for all globals, as the runs that were not real would have them. The step that
    /// reads most is the hardest to take by chance, so it chooses first.
    fn wishes(&self, conflicts: &Conflicts) -> Valuation {
        let (system, mut wishes) = (self.system, Vec::new());
        if let Some((_, events)) = self.inquiry.latest().and_then(|it| it.events()) {
            let terminals = conflicts.iter().flat_map(|(_, conflict)| &conflict.terminals);
            wishes.extend(terminals.map(|&it| system.listed(None, &events.outcome(it).read)));
        }
        wishes.sort_by_key(|wish| Reverse(wish.len()));
        let mut initial = system.initial();
        let others = system.visible(None).map(|it| (it, system.variables[it].choices()[0]));
        for (variable, value) in wishes.into_iter().flatten().chain(others) {
            if initial.get(system.fields[variable]).is_none() {
                initial.set(system.fields[variable], Some(value));
            }
        }
        initial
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
