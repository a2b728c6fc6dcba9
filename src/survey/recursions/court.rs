//! Asks the engine whether one counter, or the flags alone, bound the frames of a tangle.
//!
//! The first model begins where the tangle is entered, with the counter anywhere in its usual
//! range. That range is an invariant if no store leaves it, which is a second question. Only where
//! one may is the whole history of the counter asked about, from the entries on.

use std::cell::LazyCell;

use super::guards::Candidate;
use super::leads::{Leads, small_helpers};
use super::tangle::Tangle;
use super::trial::Trial;
use crate::base::graph::{Map, Set};
use crate::c::analysis::stores::Family;
use crate::c::analysis::{Analysis, Cache};
use crate::c::program::range::ValueRange;
use crate::c::program::statement::Goal;
use crate::c::program::{CallId, VariableId};
use crate::c::question::{Frames, Opening, Question, Rigour, Stakes};
use crate::c::sketch::Premise;
use crate::evidence::certificate::Fingerprint;
use crate::show::explain::findings::{Reason, Verdict};
use crate::survey::examiner::{Answer, Examiner, Key, roots_of};

/// About what fills 8 MiB at 16 bytes each.
const MOST_FRAMES: u64 = 500_000;

/// The functions of a program that is still small.
const SMALL_PROGRAM: usize = 150;

pub struct Court<'c> {
    pub examiner: &'c Examiner<'c>,
    pub analysis: &'c Analysis,
    /// The frames that a recursion may have.
    pub most: u64,
    /// For a counter and its usual range, the models that prove that range, if any do.
    pub(super) ranges: Cache<(Family, Option<ValueRange>), Option<Vec<Fingerprint>>>,
}

impl<'c> Court<'c> {
    pub fn new(examiner: &'c Examiner<'c>) -> Court<'c> {
        let most = examiner.project.request.max_stack.unwrap_or(MOST_FRAMES);
        Court { examiner, analysis: examiner.analysis, most, ranges: Cache::new() }
    }

    /// A round limit that is at most `room`, and that the type of the counter can pass.
    fn fitting_limit(&self, cells: &Set<VariableId>, room: i128) -> i128 {
        let variables = &self.analysis.program.variables;
        rounded(cells.iter().map(|&it| variables[it].width().greatest() - 1).fold(room, i128::min))
    }

    /// The question that begins where the tangle is entered.
    fn question(
        &self,
        tangle: &Tangle,
        candidate: Option<&Candidate>,
        counted: Option<Set<CallId>>,
        rigour: Rigour,
    ) -> Question {
        let (analysis, links) = (self.analysis, tangle.ids());
        let mut counter = candidate.map(|it| it.counter.clone());
        let is_part = rigour != Rigour::Hasty && tangle.is_part(analysis);
        // Each round has at most one frame for each member, so a guard with this limit fits.
        if let Some(counter) = &mut counter {
            let room = i128::from(self.most) / tangle.members.len() as i128 - 2;
            let greatest = self.fitting_limit(&counter.cells, room);
            if let Some(limit) = &mut counter.limit {
                limit.range.greatest = limit.range.greatest.max(greatest);
            }
        }
        let mut helpers = small_helpers(analysis, tangle);
        helpers.extend(candidate.iter().flat_map(|it| &it.helpers));
        let (inside, members) = (tangle.members.clone(), tangle.members.clone());
        let stakes = if !candidate.is_some_and(Candidate::looks_like_guard) {
            Stakes::Low
        } else if rigour == Rigour::Hasty && tangle.is_in_large_recursion(analysis) {
            Stakes::Modest
        } else {
            Stakes::Usual
        };
        // A long cycle in an interpreter passes huge functions, whose locals hardly ever stop it.
        let is_bare = counter.is_none() && rigour == Rigour::Hasty && tangle.is_far_flung(analysis);
        Question {
            is_bare,
            counter,
            roots: roots_of(analysis, &inside, |it| analysis.starts_runs(it)),
            opening: if rigour == Rigour::Hasty { Opening::Afresh } else { Opening::Anytime },
            inside,
            frames: Some(Frames { links, members, counted, is_part, most: self.most }),
            fixed: self.examiner.project.fixed.clone(),
            rigour,
            helpers,

            stakes,
            ..Question::default()
        }
    }

    /// Asks, and follows the flags that the tangle or its helpers set, and the values that callers
    /// pass.
    fn pursue(&self, tangle: &Tangle, mut question: Question) -> Result<Trial, Reason> {
        self.examiner.budget().poll().map_err(|stop| Reason::Limit(stop.limit()))?;
        let first = question.clone();
        let leads = LazyCell::new(|| Leads::new(self.analysis, tangle, &first));
        let hints = |answer: &Answer| if first.is_bare { Vec::new() } else { leads.of(answer) };
        let answers = self.examiner.pursue(&mut question, &is_stack, &hints);
        let outcome = answers.and_then(|answers| {
            let answer = answers.into_values().next().ok_or(Reason::TooHard)?;
            match &answer.finding.verdict {
                Verdict::Unknown(reason) => Err(reason.clone()),
                _ => Ok(answer),
            }
        });
        match outcome {
            // The many locals of a large function must not hide that it has no guard.
            Err(Reason::TooHard) if question.counter.is_none() && !question.is_bare => {
                self.pursue(tangle, Question { is_bare: true, ..question })
            }
            outcome => Ok(Trial { question, answer: outcome? }),
        }
    }

    /// Whether a counter would bound the tangle if nothing elsewhere disturbed it.
    pub fn works_locally(&self, tangle: &Tangle, candidate: &Candidate) -> bool {
        self.pursue(tangle, self.question(tangle, Some(candidate), None, Rigour::Hasty))
            .is_ok_and(|it| it.answer.is_proved())
    }

    /// Whether it would if some variable also had this value throughout, although that value alone
    /// does not stop the recursion.
    pub fn works_with(
        &self,
        tangle: &Tangle,
        candidate: &Candidate,
        setting: VariableId,
        value: i128,
    ) -> bool {
        let is_bounded_by = |candidate: Option<&Candidate>| {
            let mut question = self.question(tangle, candidate, None, Rigour::Hasty);
            question.fixed.insert(setting, value);
            self.pursue(tangle, question).is_ok_and(|it| it.answer.is_proved())
        };
        is_bounded_by(Some(candidate)) && !is_bounded_by(None)
    }

    /// Whether a proof is lost without the values of `--fix`.
    pub fn needs_fixed(&self, tangle: &Tangle, Trial { question, .. }: &Trial) -> bool {
        let free = Question { fixed: Map::default(), ..question.clone() };
        !question.fixed.is_empty()
            && !self.pursue(tangle, free).is_ok_and(|it| it.answer.is_proved())
    }

    /// A proof that the counted frames are bounded, or a run in which they are not.
    pub fn hear(
        &self,
        tangle: &Tangle,
        candidate: Option<&Candidate>,
        counted: Option<Set<CallId>>,
        rigour: Rigour,
    ) -> Result<Trial, Reason> {
        let question = self.question(tangle, candidate, counted, rigour);
        // To follow a field through all of a large program costs more than a hunch is worth.
        let is_field = question.counter.iter().any(|it| it.family.is_some());
        if is_field
            && question.stakes == Stakes::Low
            && question.keeps_all_runs()
            && self.analysis.reached.len() > SMALL_PROGRAM
        {
            return Err(Reason::TooHard);
        }
        let mut trial = match self.pursue(tangle, question.clone()) {
            // A start next to the end of an unsigned type is hard to reason about, and the history
            // may rule it out.
            Err(Reason::TooHard | Reason::NotMonotone)
                if is_field && question.stakes != Stakes::Low && question.keeps_all_runs() =>
            {
                return self.pursue(tangle, self.with_history(tangle, question));
            }
            outcome => outcome?,
        };

        let Some(Candidate { counter, .. }) = candidate.filter(|_| question.keeps_all_runs())
        else {
            return Ok(trial);
        };
        let premises = &trial.answer.model.premises;
        if trial.answer.is_proved() {
            if !premises.contains(&Premise::Usual) {
                return Ok(trial);
            }
            let Some(models) = self.range_proof(counter) else {
                if question.stakes == Stakes::Low {
                    return Err(Reason::TooHard);
                }
                return self.pursue(tangle, self.with_history(tangle, trial.question));
            };
            trial.answer.finding.models.extend(models);
            return Ok(trial);
        }
        if !Trial::moves(&trial.answer)
            || counter.family.is_none() && !premises.contains(&Premise::First)
        {
            return Ok(trial);
        }
        // The run may have begun at a value that the counter never has, such as one beyond `==
        // MAX`.
        match self.pursue(tangle, Question { opening: Opening::Afresh, ..question }) {
            Ok(fresh) if fresh.answer.is_reachable() => Ok(fresh),
            Ok(fresh) => self.pursue(
                tangle,
                self.with_history(
                    tangle,
                    Question { focus: fresh.question.focus, ..trial.question },
                ),
            ),
            Err(_) => Ok(trial),
        }
    }

    /// The same proof with the greatest limit that it seems to allow, if that holds.
    pub fn with_greatest_limit(&self, tangle: &Tangle, trial: Trial) -> Trial {
        let mut question = trial.question.clone();
        let Some((counter, limit)) =
            question.counter.as_mut().and_then(|it| Some((it.cells.clone(), it.limit.as_mut()?)))
        else {
            return trial;
        };
        let for_each =
            (i128::from(trial.frames()) + limit.range.greatest / 2) / limit.range.greatest.max(1);
        let room = (i128::from(self.most) - 2 * tangle.members.len() as i128) / for_each.max(1);
        let greatest = self.fitting_limit(&counter, room);
        if greatest <= limit.range.greatest {
            return trial;
        }
        limit.range.greatest = greatest;
        match self.pursue(tangle, question) {
            Ok(mut wider) if wider.answer.is_proved() => {
                wider.answer.finding.models.extend(trial.answer.finding.models);
                wider
            }
            _ => trial,
        }
    }

    /// The same run, but from an entry, if one leads there by the shortest way.
    pub fn with_way_there(&self, tangle: &Tangle, trial: Trial) -> Trial {
        let (analysis, mut question) = (self.analysis, trial.question.clone());
        let way = analysis
            .way_to(&tangle.members)
            .filter(|way| way.len() > 1 && !question.roots.contains(&way[0]));
        let Some(way) = way else { return trial };
        (question.roots, question.inside) =
            (vec![way[0]], way.into_iter().chain(tangle.members.iter().copied()).collect());
        if let Some(frames) = &mut question.frames {
            frames.is_part = false;
        }
        (question.stakes, question.rigour) = (Stakes::Low, Rigour::Hasty);
        question.focus.retain(|_| question.counter.is_some());
        let answers = self.examiner.ask(&question, &is_stack);
        let answer = answers.into_iter().flatten().map(|it| it.1).find(Answer::is_reachable);
        answer.map_or(trial, |answer| Trial { question, answer })
    }
}

fn is_stack((goal, _): Key) -> bool {
    matches!(goal, Goal::Stack(..))
}

/// The greatest number with two leading digits that is not above this one.
fn rounded(number: i128) -> i128 {
    let unit = 10i128.pow(number.max(10).ilog10() - 1);
    number / unit * unit
}
