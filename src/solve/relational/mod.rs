//! Sound methods for grammars that are not monotone. They know nothing of source text.
//!
//! With upper tests, remainders and assignments the greatest value no longer tells all, and the
//! questions are undecidable. So each nonterminal gets a *relation*: the pairs of an input and an
//! output that its runs have. A method may give up, but what it hands in is checked: a run, or
//! relations that are closed under the rules and give the goal no pair from the start.
//!
//! # Words
//!
//! | Word | Meaning |
//! |---|---|
//! | piece | The pairs of a lattice that lie within a convex polygon; a relation is a union of them |
//! | fact | A piece of one nonterminal's relation, with its origin |
//! | exact | Of a fact: each of its pairs has a run, which `witness` can rebuild from the origin |
//! | guess | A fact that comes from widening, so that its pairs need not have runs |
//! | landmark | A value that some test, assignment or start tells from the one before it |
//! | cell | The values from one landmark up to the next |
//! | hull | A piece that grows to include all further pieces of one cell |
//! | context | A derivation `X ⇒* u X v`; repeating it sweeps a piece along a direction |
//! | entry | A nonterminal that only comes first in a word. Its facts speak of runs from the start only, so their input is free to count frames. |
//!
//! # The methods
//!
//! | Module | Relations are | It is for |
//! |---|---|---|
//! | `tabulate` | Tables of single values | Short runs, and models with few states |
//! | `saturate` | A few exact pieces, then hulls | Most proofs, and runs through long loops |
//! | `height` | Those of `saturate`, with a line that bounds the frames | Bounds on the stack's height |
//! | `exact` | Unions of pieces without widening | Thin grammars, which it decides |
//!
//! `solve::schedule` says in which order and with which precision they get their turns.

mod accelerate;
mod admit;
pub mod exact;
mod facts;
pub mod height;
pub mod landmarks;
mod points;
pub mod precision;
mod records;
pub mod saturate;
mod table;
pub mod tabulate;
mod widen;
mod witness;

use indexmap::IndexMap;

use crate::base::interval::Interval;
use crate::evidence::answers::{AnswerSheet, QuestionId};

/// The open ones among `questions`, grouped by their start values.
pub fn by_start(
    answers: &AnswerSheet,
    questions: &[QuestionId],
) -> IndexMap<Interval, Vec<QuestionId>> {
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for question in answers.open(questions) {
        let starts = answers.questions[question].start.values(answers.gvas.domain);
        groups.entry(starts).or_default().push(question);
    }
    groups
}
