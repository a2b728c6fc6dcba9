//! Puts the outcome for a recursion, or for one of its cycles, into words.

use num_bigint::BigInt;

use super::attempts::{Escape, Proof};
use super::court::Court;
use super::diagnosis::Diagnosis;
use super::tangle::Tangle;
use super::trial::Trial;
use super::working::WorkingGuard;
use crate::base::int::Int;
use crate::c::analysis::direct::Link;
use crate::c::problem::list;
use crate::c::program::value::Cause;
use crate::model::location::SiteKind;
use crate::model::source::Span;
use crate::show::explain::findings::{Finding, Reason};
use crate::show::explain::numbers::one_line;
use crate::show::explain::recursion::{CycleCall, Guard, Recursion};
use crate::survey::caveats::Notes;
use crate::survey::written::named;

const MOST_CHARACTERS: usize = 70;

impl Court<'_> {
    pub(super) fn undecided(&self, tangle: &Tangle, reason: Reason) -> Finding {
        let name = format!("recursion@{}", self.analysis.name(tangle.first()));
        self.examiner.unknown(name, SiteKind::Recursion, tangle.first(), reason)
    }

    /// A finding of the engine, under the name of a tangle.
    fn renamed(&self, tangle: &Tangle, finding: Finding, recursion: Recursion) -> Finding {
        let site = self.undecided(tangle, Reason::TooHard).site;
        Finding { site: site.clone(), recursion: Some(recursion), ..named(finding, &site.name) }
    }

    fn guard(&self, test: Span) -> Guard {
        let (project, span) = (self.examiner.project, self.examiner.project.places.span(test));
        Guard { text: one_line(project.source().slice(span), MOST_CHARACTERS), span, limit: None }
    }

    fn assumed_limit(&self, proof: &Proof) -> Option<(String, Int)> {
        let limit = proof.trial.question.counter.as_ref()?.limit.as_ref()?;
        let name = self.analysis.program.variables[limit.cells[0]].name.clone();
        Some((name, BigInt::from(limit.range.greatest).into()))
    }

    /// The guard of a proof without a counter: the flags that it follows.
    fn flags(&self, tangle: &Tangle, proof: &Proof) -> Guard {
        let (program, model) = (&self.analysis.program, &proof.trial.answer.model);
        let cells = proof
            .trial
            .question
            .focus
            .iter()
            .filter_map(|it| if let Cause::Cell(cell) = *it { Some(cell) } else { None });
        let parameters =
            tangle.members.iter().flat_map(|&it| &program.functions[it].parameters).copied();
        let flags: Vec<_> = cells
            .chain(parameters)
            .filter(|&it| model.flags.contains(&program.variables[it].span))
            .collect();
        let mut names: Vec<String> =
            flags.iter().map(|&it| program.variables[it].name.clone()).collect();
        names.dedup();
        names.truncate(3);
        let text = match names.len() {
            0 => "its tests".into(),
            1 => format!("the flag {}", list(&names, "and")),
            _ => format!("the flags {}", list(&names, "and")),
        };
        let span: Span = flags
            .first()
            .map_or(program.functions[tangle.first()].span, |&it| program.variables[it].span);
        Guard { text, span: self.examiner.project.places.span(span), limit: None }
    }

    pub(super) fn bounded(
        &self,
        tangle: &Tangle,
        proofs: Vec<Proof>,
        frames: u64,
        notes: &mut Notes,
    ) -> Finding {
        let untraced =
            proofs.iter().filter_map(|it| it.candidate.as_ref()).find_map(|it| it.untraced);
        if let Some(span) = untraced {
            let place = self.examiner.project.place(span);
            let doubt = format!(
                "its guard works for modest values, but the one that is given at {place} cannot \
                 be traced; `--fix` can say what a limit is"
            );
            return self.undecided(tangle, Reason::Doubtful(doubt));
        }
        if frames <= tangle.members.len() as u64
            && proofs.iter().any(|it| self.needs_fixed(tangle, &it.trial))
        {
            let doubt = "it never goes round with the values that are given; see `--fix`";
            return self.undecided(tangle, Reason::Doubtful(doubt.into()));
        }
        let members =
            tangle.members.iter().filter(|&&it| !self.analysis.program.functions[it].is_stand_in);
        let functions = members.map(|&it| self.analysis.name(it).into()).collect();
        let mut guards: Vec<Guard> = proofs
            .iter()
            .map(|proof| match &proof.candidate {
                Some(candidate) => {
                    Guard { limit: self.assumed_limit(proof), ..self.guard(candidate.test) }
                }
                None => self.flags(tangle, proof),
            })
            .collect();
        guards.dedup_by_key(|guard| guard.span);
        for Proof { trial, .. } in &proofs {
            notes.add_model(self.examiner.project, &trial.question, &trial.answer.model);
            self.assume_of_callers(trial, notes);
        }
        let models = proofs.iter().flat_map(|it| it.trial.answer.finding.models.clone()).collect();
        let is_sound = proofs.iter().all(|it| it.trial.question.keeps_all_runs());
        let Some(first) = proofs.into_iter().next().filter(|_| is_sound) else {
            return self.undecided(tangle, Reason::TooHard);
        };
        let frames = BigInt::from(frames).into();
        let finding = Finding { models, remarks: Vec::new(), ..first.trial.answer.finding };
        self.renamed(tangle, finding, Recursion::Bounded { functions, guards, frames })
    }

    pub(super) fn escaped(
        &self,
        tangle: &Tangle,
        escape: &Escape,
        guards: &[WorkingGuard],
    ) -> Finding {
        let (analysis, cycle) = (self.analysis, &escape.cycle);
        let Diagnosis { kind, why, missed } = self.diagnose(tangle, escape, guards);
        let call = |link: &&Link| CycleCall {
            caller: analysis.name(link.caller).into(),
            callee: analysis.name(link.callee).into(),
            span: self.examiner.project.places.span(link.span),
            is_guess: link.is_guess,
        };
        let (calls, family) =
            (cycle.links.iter().map(call).collect(), analysis.name(tangle.first()).into());
        let recursion =
            Recursion::Cycle { kind, calls, missed: missed.map(|it| self.guard(it)), why, family };
        // The way into a large recursion is long, and tells little.
        let Trial { question, answer, .. } = match cycle.is_in_large_recursion(analysis) {
            true => escape.trial.clone(),
            false => self.with_way_there(cycle, escape.trial.clone()),
        };
        let starts_inside = !question.roots.iter().all(|&it| analysis.starts_runs(it));
        let rests_on_guesses =
            answer.finding.rests_on_guesses || answer.model.is_lean || starts_inside;
        self.renamed(cycle, Finding { rests_on_guesses, ..answer.finding }, recursion)
    }
}
