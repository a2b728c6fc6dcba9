//! Builds only what the questions need: which grammars a model is asked through, and in what order.
//!
//! A machine is unfolded cheapest runs first, further in each round. A program is unfolded whole,
//! with most variables forgotten; those that keep a run from being real are tracked in the next
//! round. Each round of a machine has more rules, and each round of a program tracks more, bar a
//! few cautious ones. So at worst the whole grammar is asked, and monotone models are decided.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Arc;

use super::inquiry::{Fidelity, Inquiry};
use super::realize::Conflict;
use super::unfold::tracked::Tracked;
use super::unfold::{self, cheapest};
use crate::base::ids::IdVec;
use crate::evidence::flaw::Flaw;
use crate::evidence::pushdown::unfold::View;
use crate::evidence::translation::Origin;
use crate::model::effect::Domain;
use crate::model::liveness::everything;
use crate::model::lowered::Form;
use crate::model::system::{ProcedureId, System};
use crate::model::valuation::{Valuation, VariableSet};
use crate::model::variable::VariableId;

/// A grammar of this many rules is solved about as fast as it is decided what to leave out.
const SMALL_GRAMMAR: usize = 3000;

/// The factor by which a machine's grammar grows from round to round.
const GROWTH: usize = 4;

/// The rules for each edge beyond which a choice of what to track is costly.
const RULES_PER_EDGE: usize = 8;

/// The rules of the cheapest real runs that are tried once forgetting has proved costly.
const MODEST_PART: usize = 30_000;

/// The further rules that the whole grammar may have, once forgetting has proved costly.
const MODEST_WHOLE_GRAMMAR: usize = 150_000;

/// The most rules that are built for a question which need not have an answer.
const MOST_RULES_IN_VAIN: usize = 500_000;

const MOST_CAUTIOUS_ROUNDS: usize = 3;

/// After this many rounds, more is tracked than the conflicts ask for.
const PATIENT_ROUNDS: usize = 6;

pub fn pursue(inquiry: &mut Inquiry) -> Result<(), Flaw> {
    match &inquiry.model.form {
        _ if inquiry.open.is_empty() => Ok(()),
        Form::Grammar(grammar) => {
            inquiry.ask(Origin::Grammar(grammar.clone()), None, Fidelity::Exact).map(drop)
        }
        Form::Pushdown(system) if system.is_machine() => deepen(inquiry, system),
        Form::Pushdown(system) => Rounds { inquiry, system }.remember(),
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
    let unfold = || cheapest::unfold(system, view, &rules, (&inquiry.open, &start), budget);
    let unfolding = budget.logged(format_args!("unfold, cheapest runs first"), unfold)?;
    let (rules, left) = (unfolding.gvas.rule_count(), unfolding.frontier.len());
    budget.log(format_args!("{rules} rules, with {left} nonterminals not expanded"));
    let origin = Origin::Unfolded(system.clone(), Box::new(unfolding));
    inquiry.ask(origin, Some(view.clone()), Fidelity::Exact)?;
    Ok((left > 0 && !inquiry.open.is_empty()).then_some(rules))
}

struct Rounds<'a, 'b> {
    inquiry: &'b mut Inquiry<'a>,
    system: &'a Arc<System>,
}

impl Rounds<'_, '_> {
    fn remember(&mut self) -> Result<(), Flaw> {
        let system = self.system;
        if system.variables.len() == 0 {
            return self.exactly(usize::MAX).map(drop);
        }
        if system.edges.len() <= SMALL_GRAMMAR && self.exactly(SMALL_GRAMMAR)? {
            return Ok(());
        }
        let (mut tracked, mut cautious_rounds) = (Tracked::nothing(system), 0);
        tracked.add_decisive();
        let modest = 10 * SMALL_GRAMMAR + RULES_PER_EDGE * system.edges.len();
        let mut most_rules = modest;
        for round in 1.. {
            let Some(conflicts) = self.forgetfully(&tracked, most_rules)? else {
                // Forgetting opens ways that no run takes, so the real runs can be the easier.
                let view = unfold::view(system, &everything(system), self.inquiry.budget)?;
                if partly(self.inquiry, system, &view, MODEST_PART..MODEST_PART)?.is_none()
                    || self.exactly(modest + MODEST_WHOLE_GRAMMAR)?
                {
                    return Ok(());
                }
                if round == 1 {
                    tracked.forget();
                }
                most_rules = usize::MAX;
                continue;
            };
            let mut blamed: Vec<_> =
                conflicts.iter().flat_map(|it| &it.variables).copied().collect();
            blamed.sort_unstable();
            blamed.dedup();
            let involved = self.involved(&conflicts);
            if cautious_rounds < MOST_CAUTIOUS_ROUNDS && !conflicts.is_empty() {
                cautious_rounds += 1;
                self.cautiously(&tracked, &conflicts)?;
            }
            if self.inquiry.open.is_empty() {
                return Ok(());
            }
            let before = tracked.size();
            for suspects in [blamed, involved] {
                if tracked.size() == before {
                    suspects.into_iter().for_each(|variable| tracked.widen(variable));
                }
            }
            tracked.round_up(round >= PATIENT_ROUNDS);
            // Without a conflict to learn from, only the whole grammar is left.
            if conflicts.is_empty() || tracked.size() == before {
                break;
            }
        }
        let has_run = |&location: &_| self.inquiry.standings[location].run.is_some();
        let may_be_in_vain =
            system.domain == Domain::Integers || self.inquiry.open.iter().all(has_run);
        self.exactly(if may_be_in_vain { MOST_RULES_IN_VAIN } else { usize::MAX }).map(drop)
    }

    /// Returns whether the grammar was small enough to be asked.
    fn exactly(&mut self, most_rules: usize) -> Result<bool, Flaw> {
        let (sets, initial) = (everything(self.system), self.system.initial());
        Ok(self.ask(&sets, initial, Fidelity::Exact, most_rules)?.is_some())
    }

    fn forgetfully(
        &mut self,
        tracked: &Tracked,
        most_rules: usize,
    ) -> Result<Option<Vec<Conflict>>, Flaw> {
        let sets = tracked.sets(&VariableSet::default());
        self.ask(&sets, self.system.initial(), Fidelity::Forgetful, most_rules)
    }

    /// Looks for runs that are real as they are. Tracking an option everywhere triples the
    /// grammar, but fixing its value costs nothing. The step that reads most options is the hardest
    /// to take by chance, so it chooses first.
    fn cautiously(&mut self, tracked: &Tracked, conflicts: &[Conflict]) -> Result<(), Flaw> {
        let system = self.system;
        let Some((_, events)) = self.inquiry.latest().and_then(|it| it.events()) else {
            return Ok(());
        };
        let terminals = conflicts.iter().flat_map(|conflict| &conflict.terminals);
        let mut wishes: Vec<_> = terminals
            .map(|&terminal| system.listed(None, &events.outcome(terminal).read))
            .collect();
        wishes.sort_by_key(|wish| Reverse(wish.len()));
        let (mut initial, mut pinned) = (system.initial(), VariableSet::default());
        let others = system.visible(None).map(|it| (it, system.variables[it].choices()[0]));
        for (variable, value) in wishes.into_iter().flatten().chain(others) {
            let field = system.fields[variable];
            if initial.get(field).is_none() {
                initial.set(field, Some(value));
            }
            if tracked.is_option(variable) {
                pinned.insert(field);
            }
        }
        self.ask(&tracked.sets(&pinned), initial, Fidelity::Cautious, usize::MAX).map(drop)
    }

    /// The variables that the steps of some runs read or write.
    fn involved(&self, conflicts: &[Conflict]) -> Vec<VariableId> {
        let (system, mut involved) = (self.system, Vec::new());
        let terminals = conflicts.iter().flat_map(|conflict| &conflict.terminals);
        for edge in terminals.filter_map(|&terminal| self.inquiry.latest()?.edge(terminal)) {
            system.each_read_by_edge(edge, &mut |variable| involved.push(variable));
            involved.extend(system.assignments(edge).map(|(variable, _)| variable));
        }
        involved.sort_unstable();
        involved.dedup();
        involved
    }

    /// `None` if the grammar would have more than `most_rules`.
    fn ask(
        &mut self,
        sets: &IdVec<ProcedureId, VariableSet>,
        initial: Valuation,
        fidelity: Fidelity,
        most_rules: usize,
    ) -> Result<Option<Vec<Conflict>>, Flaw> {
        let (system, budget) = (self.system, self.inquiry.budget);
        let manner = match fidelity {
            Fidelity::Exact => "every variable",
            Fidelity::Forgetful => "some variables forgotten",
            Fidelity::Cautious => "caution",
        };
        let (view, unfolding) = budget.logged(format_args!("unfold with {manner}"), || {
            let is_cautious = fidelity == Fidelity::Cautious;
            let view = View { is_cautious, ..unfold::view(system, sets, budget)? };
            let unfolding = unfold::all(system, &view, initial, most_rules, budget)?;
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
