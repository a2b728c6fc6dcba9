//! A question about a tangle with its answer, and what the run in that answer shows.

use super::tangle::Tangle;
use crate::c::analysis::Analysis;
use crate::c::program::value::Cause;
use crate::c::question::Question;
use crate::model::source::Span;
use crate::show::explain::cycle::{pending_calls, tallest_repeat};
use crate::show::explain::trace::{Entry, Happening};
use crate::survey::examiner::Answer;

/// A question and its answer.
#[derive(Clone)]
pub struct Trial {
    pub question: Question,
    pub answer: Answer,
}

impl Trial {
    /// The greatest number of frames that its proof shows.
    pub fn frames(&self) -> u64 {
        let most = self.question.frames.as_ref().map_or(0, |frames| frames.most);
        let shown =
            self.answer.finding.most_frames.as_ref().and_then(|it| it.to_big().try_into().ok());
        shown.unwrap_or(most)
    }

    /// One round of its run.
    pub fn round(answer: &Answer) -> &[Entry] {
        tallest_repeat(answer.trace()).map_or(answer.trace(), |(_, round)| round)
    }

    /// Whether the counter moves on from one round to the next, if only to wrap around in the end.
    pub fn moves(answer: &Answer) -> bool {
        let moves = |entry: &Entry| {
            matches!(entry.happening, Happening::Repeat { .. }) && entry.before != entry.after
        };
        tallest_repeat(answer.trace())
            .is_none_or(|(repeat, round)| moves(repeat) || round.iter().any(moves))
    }

    /// Where a round of its run changes the counter by a guess.
    pub fn guessed_change(&self) -> Option<Span> {
        // No other code can change a counter that is passed by value.
        self.question.counter.as_ref()?.family.as_ref()?;
        let is_guess = |entry: &&Entry| {
            // A call may pass the counter on exactly, and guess at its other arguments.
            let is_change =
                entry.before != entry.after && entry.step().is_some_and(|it| it.nesting == 0);
            self.answer
                .causes(std::slice::from_ref(entry))
                .any(|it| is_change || it == Cause::Instance)
        };
        Some(Trial::round(&self.answer).iter().find(is_guess)?.step()?.span)
    }

    /// The cycle that its run goes round.
    pub fn cycle<'a>(&self, analysis: &'a Analysis) -> Option<Tangle<'a>> {
        let in_entries = |entries| {
            let calls = pending_calls(entries)
                .into_iter()
                .filter_map(|step| self.answer.model.calls.get(&step.edge?));
            let links: Vec<_> = calls.filter_map(|id| analysis.calls.links.get(id)).collect();
            // The rounds may be written out, or begin anywhere.
            (0..links.len()).rev().find_map(|end| {
                let start =
                    (0..=end).rev().find(|&start| links[start].caller == links[end].callee)?;
                let is_whole = links[0].caller == links[links.len() - 1].callee
                    && entries.len() < self.answer.trace().len();
                let own = if is_whole { &links[..] } else { &links[start..=end] };
                let period = (1..=own.len()).find(|&it| {
                    own.len() % it == 0
                        && own.iter().zip(&own[it..]).all(|(a, b)| a.call.id == b.call.id)
                })?;
                Some(Tangle::cycle(analysis, own[..period].to_vec()))
            })
        };
        in_entries(Trial::round(&self.answer)).or_else(|| in_entries(self.answer.trace()))
    }
}
