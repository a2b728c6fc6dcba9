//! The questions about a counter beyond its recursion: whether it keeps to its usual range, and
//! what becomes of it in whole runs from the entries.

use super::court::Court;
use super::tangle::Tangle;
use super::trial::Trial;
use crate::base::graph::Set;
use crate::c::analysis::instances::Interest;
use crate::c::analysis::targets::is_main;
use crate::c::problem::shortened;
use crate::c::program::FunctionId;
use crate::c::program::statement::Goal;
use crate::c::question::{Counter, Opening, Question};
use crate::c::sketch::Premise;
use crate::evidence::certificate::Fingerprint;
use crate::survey::caveats::Notes;
use crate::survey::examiner::{Answer, Key, roots_of};

impl Court<'_> {
    /// Whether outside code is taken to call a function. One that the files call themselves, such
    /// as a `leave` beside an `enter`, is taken to be called as they do.
    fn is_interface(&self, function: FunctionId) -> bool {
        self.analysis.starts_runs(function)
            && (self.analysis.calls.into[function].is_empty()
                || self.analysis.calls.recursive.contains(&function)
                || is_main(&self.analysis.program.functions[function]))
    }

    fn writers(&self, counter: &Counter) -> Set<FunctionId> {
        let all = counter
            .family
            .iter()
            .flat_map(|it| self.analysis.instances(it, Interest::Values).writers.clone());
        all.filter(|it| self.analysis.reached.contains(it)).collect()
    }

    /// Notes what the proofs about a counter outside the frames assume of other files.
    pub(super) fn assume_of_callers(&self, Trial { question, answer }: &Trial, notes: &mut Notes) {
        let Some(counter) = question.counter.as_ref().filter(|it| it.family.is_some()) else {
            return;
        };
        let (analysis, name, has_history) =
            (self.analysis, &counter.name, question.opening == Opening::FromStart);
        if !has_history && !answer.model.premises.contains(&Premise::Usual) {
            return;
        }
        if has_history && !question.roots.iter().all(|&it| is_main(&analysis.program.functions[it]))
        {
            notes
                .assume(format!("other files change `{name}` and its flags only by calling these"));
        }
        let changers = analysis.calls.leading_to(self.writers(counter)).into_iter();
        let helpers = changers.filter(|&it| {
            analysis.starts_runs(it) && !self.is_interface(it) && !question.roots.contains(&it)
        });
        let names: Vec<String> = helpers.map(|it| analysis.name(it).into()).collect();
        if !names.is_empty() {
            notes.assume(format!("other files call {} only as these do", shortened(&names)));
        }
    }

    fn prove_range(&self, counter: &Counter) -> Option<Vec<Fingerprint>> {
        let (analysis, inside) = (self.analysis, self.writers(counter));
        let roots = roots_of(analysis, &inside, |it| self.is_interface(it));
        let (counter, fixed) =
            (Some(Counter { limit: None, ..counter.clone() }), self.examiner.project.fixed.clone());
        let mut question = Question {
            counter,
            roots,
            opening: Opening::Anytime,
            inside,
            fixed,
            ..Question::default()
        };
        if question.roots.is_empty() {
            return Some(Vec::new());
        }
        let answers = self
            .examiner
            .pursue(&mut question, &|(goal, _): Key| goal == Goal::Floor, &Answer::all_causes)
            .ok()?;
        answers
            .values()
            .all(Answer::is_proved)
            .then(|| answers.into_values().flat_map(|it| it.finding.models).collect())
    }

    pub(super) fn range_proof(&self, counter: &Counter) -> Option<Vec<Fingerprint>> {
        let key = (counter.family.clone()?, counter.usual);
        (*self.ranges.get(key, || self.prove_range(counter))).clone()
    }

    /// The same question about all runs from the start, in which other instances have any value.
    pub(super) fn with_history(&self, tangle: &Tangle, local: Question) -> Question {
        let (analysis, counter) =
            (self.analysis, local.counter.clone().map(|it| Counter { usual: None, ..it }));
        let leading = analysis.calls.leading_to(tangle.members.iter().copied());
        let mut inside = analysis.calls.leading_to(
            counter.iter().flat_map(|it| self.writers(it)).chain(leading.iter().copied()),
        );
        inside.retain(|it| analysis.reached.contains(it));
        let is_root = |it: &&FunctionId| {
            leading.contains(*it) || inside.contains(*it) && self.is_interface(**it)
        };
        let roots = analysis.entries.iter().filter(is_root).copied().collect();
        Question { counter, roots, opening: Opening::FromStart, inside, ..local }
    }
}
