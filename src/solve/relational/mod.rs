//! Sound methods for grammars that are not monotone. They know nothing of source text.

mod accelerate;
mod admit;
pub mod exact;
mod facts;
pub mod height;
pub mod landmarks;
mod points;
pub mod precision;
pub mod saturate;
mod table;
pub mod tabulate;
mod widen;
mod witness;

use indexmap::IndexMap;

use crate::base::interval::Interval;
use crate::evidence::answers::{Answers, QuestionId};

/// The open ones among `questions`, grouped by their start values.
pub fn by_start(
    answers: &Answers,
    questions: &[QuestionId],
) -> IndexMap<Interval, Vec<QuestionId>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for question in answers.open(questions) {
        let starts = answers.questions[question].start.values(answers.gvas.domain);
        groups.entry(starts).or_default().push(question);
    }
    groups
}
