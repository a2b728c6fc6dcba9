//! The run to a reachable location, as data.

use std::ops::Range;

use num_bigint::BigInt;

use super::place::Place;
use crate::base::budget::Limit;
use crate::base::int::Int;
use crate::show::explain::findings::Finding;
use crate::show::explain::steps::StepKind;
use crate::show::explain::trace::Happening;
use crate::show::report::outline::TraceOutline;

/// One line of a trace. A trace is a flat list, in which what repeats is said once.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceEntry {
    /// What happens.
    pub event: Event,
    /// The calls that earlier entries have entered and not left.
    pub depth: usize,
    /// The integer's value before it; zero in a model without one.
    pub before: BigInt,
    /// The integer's value after it; for a repeat, after all rounds.
    pub after: BigInt,
}

/// What happens in a [`TraceEntry`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// One step of the model.
    Step(Box<Step>),
    /// The entries that follow show the first of several rounds. Repeats nest.
    Repeat {
        /// The number of rounds.
        times: BigInt,
        /// The number of entries in a round.
        length: usize,
    },
    /// These earlier entries happen once more, from the value that there is now.
    Again(Range<usize>),
    /// Steps that are left out, at the beginning of a run with very many distinct parts.
    Omitted,
}

/// One step of a run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// What kind of statement it takes.
    pub kind: StepKind,
    /// Where that stands.
    pub place: Place,
    /// The statement on one short line; for [`StepKind::Reach`], the location's name.
    pub text: String,
    /// How a condition came out, or the bool that a procedure returns.
    pub outcome: Option<bool>,
    /// The code that a procedure returns.
    pub result: Option<BigInt>,
    /// The bools that get a value.
    pub bools: Vec<(String, bool)>,
    /// The codes that get a value.
    pub codes: Vec<(String, BigInt)>,
    /// The integer's name after the step, in a model that gives it several.
    pub holder: Option<String>,
    /// For a call, the index of the entry at which it returns, if the trace shows that.
    pub returns_at: Option<usize>,
    /// Whether it chooses freely where the C that the model was made of depends on data.
    pub is_guess: bool,
}

impl Finding {
    /// The run to the location, which is empty unless that is reachable; or the limit that left no
    /// room to write the run out.
    ///
    /// ```
    /// use pvas::{Event, Limits, Model, Options, Source};
    ///
    /// let text = "counter x = 0; proc main() { while * { x += 3; } assert x < 3 * 10^12; }";
    /// let limits = Limits::default();
    /// let model = Model::parse(&Source::new("loop.pvas", text)?, &Options::default(), &limits)?;
    /// let trace = model.check(&limits).findings()[0].trace()?;
    /// let Event::Repeat { times, .. } = &trace[1].event else { panic!("the loop is folded") };
    /// assert_eq!(*times, 1_000_000_000_000u64.into());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn trace(&self) -> Result<Vec<TraceEntry>, Limit> {
        let entries = self.trace.as_ref().map_err(|limit| *limit)?;
        let outline = TraceOutline::new(entries);
        let event = |index: usize| match entries[index].happening.clone() {
            Happening::Step(step) => Event::Step(Box::new(Step {
                kind: step.kind,
                place: Place::new(&self.source, step.span),
                text: step.text,
                outcome: step.outcome,
                result: step.result.as_ref().map(Int::to_big),
                bools: step.bools,
                codes: step.codes.into_iter().map(|(name, code)| (name, code.to_big())).collect(),
                holder: step.holder,
                returns_at: outline.is_whole_call(index).then(|| outline.end(index) - 1),
                is_guess: step.is_guess,
            })),
            Happening::Repeat { times, length } => Event::Repeat { times: times.to_big(), length },
            Happening::Again(entries) => Event::Again(entries),
            Happening::Omitted => Event::Omitted,
        };
        let entry = |index: usize| TraceEntry {
            event: event(index),
            depth: entries[index].depth,
            before: entries[index].before.to_big(),
            after: entries[index].after.to_big(),
        };
        Ok((0..entries.len()).map(entry).collect())
    }

    /// The height of the stack at the end of the run, if the location depends on it.
    pub fn stack_height(&self) -> Option<BigInt> {
        self.height.as_ref().map(|(height, _)| height.to_big())
    }

    /// The greatest height of the stack at an unreachable location, if its proof shows one.
    pub fn most_frames(&self) -> Option<BigInt> {
        self.most_frames.as_ref().map(Int::to_big)
    }

    /// Whether the run may depend on a [guess](Step::is_guess), so that the C may not take it.
    pub fn rests_on_guesses(&self) -> bool {
        self.rests_on_guesses
    }
}
