//! The decision procedure for monotone grammars. It knows nothing of source text.
//!
//! Numbers refer to Leroux, Sutre and Totzke, *On the Coverability Problem for Pushdown Vector
//! Addition Systems in One Dimension*. A nonterminal's summary σ(n) is the greatest value that it
//! reaches from `n`. Its shift σ(n) − n never falls (Remark 3.3), and the summary of a word is the
//! composition of those of its symbols (Lemma 3.6). So the summaries are the least functions that
//! no rule improves, and a question asks whether its goal's summary has a value at the start.
//!
//! # Words
//!
//! | Word | Meaning |
//! |---|---|
//! | step | A guard and a shift: what one run does, and one stair of a staircase |
//! | gain | A staircase that is somewhere higher than a nonterminal's present one |
//! | version | A staircase that a nonterminal has had, with its cause |
//! | promise | That a version leads from some input to at least some target |
//! | context | A derivation `X ⇒* u X v` with fixed runs of `u` and `v`; a round applies it once |
//! | closure | The best of a staircase within any number of rounds of a context |
//! | pump | A context whose closure is infinite |
//! | steep | Recursive, with an infinite ratio |
//! | cap | The value above which a steep summary, or one with a long period, is not followed |
//! | window | The inputs that are being worked on |
//! | entry | A component that only ever comes first in a word, and so sees only start values |
//! | solution | A version for each nonterminal, under one reading of the cap |
//! | pass | One try at the open questions, with one cap and one effort |
//!
//! # The algorithm, from the outside in
//!
//! 1. `caps` makes passes until no question is open. If a pass was cut short for lack of effort, it
//!    tries `estimate`, then passes that cap every period, and then multiplies the effort. If the
//!    two readings of the cap disagreed, it squares the cap.
//! 2. `pass` solves with the cap read as infinite. Where that bound blocks a start, `bound` makes it
//!    the proof. For the other questions it solves again with the cap read as itself, if the cap was
//!    met at all. Where both allow the same start, `witness` rebuilds a run.
//! 3. `solution` takes the components callees first, and puts off one that exceeds the effort.
//!    Entries come last and are solved on the window of `starts` alone.
//! 4. `windows` solves one component. If it does not settle on a few steps, its ratio is computed.
//!    With a finite ratio it is saturated on all inputs at once; a steep one, on one window after
//!    another, up to the cap.
//! 5. `raise` saturates: it takes a rule from the worklist, asks `gain` (through `memo`) whether its
//!    composition improves the head, and records the new version in `history`. Then `contexts`
//!    follows the derivation of that gain until a nonterminal repeats, and `closure` applies the
//!    context any number of times. `build` writes out compositions and maxima.
//!
//! An `estimate` goes through steps 3 and 5 in the same way, but keeps staircases small: `prune`
//! drops steps, which leaves runs, and `envelope` puts lines over a `roof`, which leaves a bound.
//! `summaries` uses steps 3 to 5 to show the functions themselves.
//!
//! # The invariant
//!
//! Read as itself, the cap only lowers values, and each version is at most the greater of the one
//! before and what its cause makes of earlier versions. So every promise of a version has a run, by
//! induction on the versions, and that induction is `witness`. Read as infinite, the cap only
//! raises values, and a component is solved once no rule improves it. That is an inductive bound.
//! The summary lies between the two. Neither is trusted: `Answers` checks each run and each bound.
//!
//! # Why it ends
//!
//! - A summary of finite ratio is that of a thin grammar (Proposition 6.7), so it is definable in
//!   Presburger arithmetic (Theorem 5.1), and a staircase with a final pattern holds it exactly.
//!   Saturation gets there once closures have supplied the cycles of the greatest slope, and the
//!   pumps. Which contexts are tried is a heuristic: the paper does not prove this part.
//! - Under the cap, a steep summary has finitely many inputs and values, and versions only rise.
//! - A steep summary is infinite wherever a context climbs (Lemma 4.5). Short of that, a run to a
//!   target needs only values up to a bound that depends on the target and the grammar (Lemma 4.4,
//!   Proposition 4.9). So under a cap that is high enough, the two readings agree.
//! - The effort grows without bound, and there are only a few estimates, each of bounded effort.

mod bound;
mod bracket;
mod build;
pub mod caps;
mod closure;
mod contexts;
mod envelope;
mod estimate;
mod gain;
mod history;
mod memo;
mod pass;
mod plan;
mod probe;
mod prune;
mod raise;
mod roof;
mod singles;
mod solution;
mod starts;
pub mod summaries;
mod windows;
mod witness;

#[cfg(test)]
mod tests;
