//! Puts the open questions to one grammar after another, and collects what carries over.
//!
//! A proof carries over from a grammar that has all of the model's runs, or from a partial one
//! whose frontier it closes too. A run carries over once its forgotten variables have values.

use rustc_hash::FxHashMap;

use super::decide::decide;
use super::effort::{PARTIAL_GRAMMAR, attempt};
use super::realize::writer::WitnessWriter;
use super::realize::{Conflict, Realizer};
use crate::base::budget::Budget;
use crate::base::ids::{Id, IdVec, id};
use crate::base::int::Int;
use crate::base::interval::ends_later;
use crate::evidence::answers::{AnswerSheet, Found, GvasAnswer, QuestionId};
use crate::evidence::flaw::Flaw;
use crate::evidence::invariant::{Invariant, InvariantId};
use crate::evidence::node::RunId;
use crate::evidence::pushdown::unfold::View;
use crate::evidence::run::Runs;
use crate::evidence::translation::{Origin, Translation};
use crate::model::effect::Domain;
use crate::model::gvas::{GvasQuestion, Start};
use crate::model::location::LocationId;
use crate::model::lowered::Lowered;

id!(pub AskedId);

/// How the runs of a grammar relate to those of the model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fidelity {
    /// They are the same, as far as it has been unfolded.
    Exact,
    /// It has more, as variables are forgotten.
    Forgetful,
    /// It lacks some: all globals have fixed first values, and only a few states are followed.
    Narrow,
}

/// For some locations, why the run that was found is not real.
pub type Conflicts = Vec<(LocationId, Conflict)>;

/// A grammar that has been asked, with the invariants found for it.
pub struct AskedGrammar<'a> {
    pub translation: Translation<'a>,
    pub view: Option<View>,
    pub invariants: IdVec<InvariantId, Option<Invariant>>,
}

/// Invariants of one stage that exclude a location.
#[derive(Clone, Copy)]
pub struct Exclusion {
    pub stage: AskedId,
    pub invariant: InvariantId,
    pub frontier: Option<InvariantId>,
}

/// What is known of one location.
#[derive(Clone, Default)]
pub struct Standing {
    /// No run starts below this value; without one, there is no run at all.
    pub floor: Option<(Option<Int>, Exclusion)>,
    /// A real run, with its start.
    pub run: Option<(Int, RunId)>,
}

pub struct Inquiry<'a> {
    pub model: &'a Lowered,
    pub start: Option<&'a Int>,
    pub budget: &'a Budget,
    /// The locations about which more may be learnt, in ascending order.
    pub open: Vec<LocationId>,
    pub standings: IdVec<LocationId, Standing>,
    /// The stages that have proved something, and the latest.
    pub stages: IdVec<AskedId, AskedGrammar<'a>>,
    is_latest_needed: bool,
    pub writer: WitnessWriter,
}

/// The floor that an answer proves, and its invariant.
fn floor(answer: &GvasAnswer) -> Option<(Option<Int>, InvariantId)> {
    match answer {
        GvasAnswer::Unreachable(invariant) => Some((None, *invariant)),
        GvasAnswer::Reachable { start, least, .. } => Some((Some(start.clone()), (*least)?)),
    }
}

impl<'a> Inquiry<'a> {
    pub fn new(
        model: &'a Lowered,
        start: Option<&'a Int>,
        locations: &[LocationId],
        budget: &'a Budget,
    ) -> Inquiry<'a> {
        Inquiry {
            model,
            start,
            budget,
            open: locations.to_vec(),
            standings: IdVec::filled(model.sites().len(), Standing::default()),
            stages: IdVec::default(),
            is_latest_needed: true,
            writer: WitnessWriter::new(model.sites().len()),
        }
    }

    pub fn latest(&self) -> Option<&Translation<'a>> {
        self.stages.values().next_back().map(|stage| &stage.translation)
    }

    /// Frees the latest grammar if nothing rests on it.
    pub fn make_room(&mut self) {
        if !std::mem::replace(&mut self.is_latest_needed, true) {
            self.stages.pop();
        }
    }

    /// Returns why the runs that were found for locations still open are not real.
    pub fn ask(
        &mut self,
        origin: Origin,
        view: Option<View>,
        fidelity: Fidelity,
    ) -> Result<Conflicts, Flaw> {
        self.make_room();
        let translation = Translation::new(self.model, self.start, origin);
        let (found, outcome) = self.solve(&translation, fidelity);
        self.is_latest_needed =
            fidelity != Fidelity::Narrow && self.take_proofs(&translation, &found);
        // What was found before a limit was reached is still worth a moment.
        let conflicts = self.take_runs(&translation, &found, fidelity, &self.budget.with_grace());
        let invariants = found.invariants.into_iter().map(Some).collect();
        self.stages.push(AskedGrammar { translation, view, invariants });
        outcome.and(conflicts)
    }

    /// The questions are those of the open locations, then that of the frontier.
    fn solve(&self, translation: &Translation, fidelity: Fidelity) -> (Found, Result<(), Flaw>) {
        let mut questions: IdVec<QuestionId, GvasQuestion> =
            self.open.iter().map(|&location| translation.questions[location].clone()).collect();
        let own: Vec<QuestionId> = questions.ids().collect();
        let frontier = translation.frontier().filter(|_| fidelity != Fidelity::Narrow);
        let frontier = frontier.zip(self.open.first()).map(|(goal, &first)| {
            questions.push(GvasQuestion { goal, start: translation.questions[first].start.clone() })
        });
        let gvas = translation.gvas();
        let mut answers = AnswerSheet::new(gvas, questions, self.budget);
        let mut work = || {
            decide(&mut answers, &own)?;
            // Every rule leads to the frontier, so it is asked about only if a proof needs that.
            let has_proof = own.iter().any(|&id| answers.get(id).and_then(floor).is_some());
            frontier.filter(|_| has_proof).map_or(Ok(()), |id| decide(&mut answers, &[id]))
        };
        let outcome = if fidelity == Fidelity::Narrow || frontier.is_some() {
            attempt(self.budget, PARTIAL_GRAMMAR.with_rules(gvas.rule_count()), work)
        } else {
            work()
        };
        (answers.into_parts(), outcome)
    }

    /// Returns whether there were any.
    fn take_proofs(&mut self, translation: &Translation, found: &Found) -> bool {
        let beyond = found.answers.get(QuestionId::new(self.open.len()));
        let beyond = beyond.and_then(|answer| floor(answer.as_ref()?));
        let mut has_proved = false;
        for (&location, answer) in self.open.iter().zip(found.answers.values()) {
            let Some((least, invariant)) = answer.as_ref().and_then(floor) else { continue };
            let frontier = match (translation.frontier(), &beyond) {
                (None, _) => None,
                (_, Some((other, closing))) if !ends_later(&least, other) => Some(*closing),
                _ => continue,
            };
            let exclusion = Exclusion { stage: self.stages.next_id(), invariant, frontier };
            let known = &mut self.standings[location].floor;
            if known.as_ref().is_none_or(|(known, _)| ends_later(&least, known)) {
                (*known, has_proved) = (Some((least, exclusion)), true);
            }
        }
        has_proved
    }

    fn take_runs(
        &mut self,
        translation: &Translation,
        found: &Found,
        fidelity: Fidelity,
        budget: &Budget,
    ) -> Result<Conflicts, Flaw> {
        let (mut hopes, mut roots) = (Vec::new(), Vec::new());
        for (&location, answer) in self.open.iter().zip(found.answers.values()) {
            if let Some(GvasAnswer::Reachable { start, run, least }) = answer {
                // A location that is not monotone has no least start to wait for. Forgetting can
                // make it seem so, though.
                let may_be_monotone = translation.gvas().domain == Domain::Naturals
                    && (least.is_some() || fidelity != Fidelity::Exact);
                let waits = may_be_monotone && translation.questions[location].start == Start::Any;
                hopes.push((location, start, waits));
                roots.push(*run);
            }
        }
        let real = match &translation.origin {
            Origin::Unfolded(system, unfolding) if !roots.is_empty() => {
                let is_exact = fidelity != Fidelity::Forgetful;
                let realizer = Realizer::new(system, unfolding, &found.runs, is_exact, budget);
                let realize = || realizer.realize(&roots, &mut self.writer);
                budget.logged(format_args!("give values along {} runs", roots.len()), realize)?
            }
            _ => self.copy(&found.runs, &roots).into_iter().map(Ok).collect(),
        };
        let (mut conflicts, mut done) = (Vec::new(), Vec::new());
        for ((location, start, waits), real) in hopes.into_iter().zip(real) {
            let standing = &mut self.standings[location];
            match real {
                Err(conflict) => conflicts.push((location, conflict)),
                Ok(run) if standing.run.as_ref().is_none_or(|(known, _)| start < known) => {
                    standing.run = Some((start.clone(), run));
                }
                Ok(_) => {}
            }
            if standing.run.is_some() && !waits {
                done.push(location);
            }
        }
        let standings = &self.standings;
        self.open.retain(|&it| !standings[it].is_settled() && done.binary_search(&it).is_err());
        Ok(conflicts)
    }

    /// Hands the runs of a written grammar to the writer as they are.
    fn copy(&mut self, runs: &Runs, roots: &[RunId]) -> Vec<RunId> {
        let mut ids = FxHashMap::default();
        for node in runs.below(roots.iter().copied()) {
            let copy = runs.node(node).with_parts(|part| ids[&part]);
            ids.insert(node, self.writer.add(runs.shape(node).head, copy));
        }
        roots.iter().map(|root| ids[root]).collect()
    }
}

impl Standing {
    /// Whether the floor is the start of the run, or there is neither.
    pub fn is_settled(&self) -> bool {
        let start = self.run.as_ref().map(|(start, _)| start);
        self.floor.as_ref().is_some_and(|(floor, _)| floor.as_ref() == start)
    }
}
