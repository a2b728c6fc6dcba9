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
//! 1. `caps` makes rounds until no question is open. Each begins with a pass. If the two readings
//!    of the cap disagreed, the cap is squared. If the pass ran out of effort, `estimate` and a
//!    pass with a low cap are tried, and the effort is multiplied. Later rounds add a *full* pass
//!    instead, which has its own cap, applies it to steep summaries only, and treats entries like
//!    any other component.
//! 2. `pass` solves with the cap read as infinite. Where that bound blocks a start, `bound` makes it
//!    the proof. For the other questions it solves again with the cap read as itself, if the cap was
//!    met at all. Where both allow the same start, `witness` rebuilds a run.
//! 3. `solution` takes the components callees first, and puts off one that exceeds the effort.
//!    Entries come last and are solved on the window of `starts` alone.
//! 4. `windows` solves one component. If it does not settle on a few steps, its ratio is computed,
//!    and the rules that are cheap to compose get a head start. With a finite ratio it is then
//!    saturated on all inputs at once; a steep one, on one window after another, up to the cap.
//! 5. `raise` saturates: it takes a rule from the worklist, asks `gain` (through `memo`) whether its
//!    composition improves the head, and records the new version in `history`. Then `contexts`
//!    follows the derivation of that gain until a nonterminal repeats, and `closure` applies the
//!    context any number of times. `build` writes out compositions and maxima.
//!
//! An `estimate` goes through steps 3 and 5 in the same way, but keeps staircases small: `prune`
//! drops steps, which leaves runs, and `envelope` puts lines over a `roof`, which leaves a bound.
//! With what an exact pass settles on little effort, they form a `bracket`, within which `probe`
//! searches from single starts. `summaries` uses steps 3 to 5 to show the functions themselves.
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
//! The argument needs only the full pass. All else in a round has a bounded effort or is finite.
//!
//! **A component of finite ratio is saturated in finitely many steps.** It derives no steep one, so
//! the cap plays no part.
//!
//! - If its displacement is finite, each gain adds a step that no earlier one beats in both guard
//!   and shift, and shifts are bounded. By Dickson's lemma there are finitely many such steps.
//! - If not, each recursive rule has one recursive child, and sides of finite displacement (Lemma
//!   6.3), which have finitely many steps. So the component is a system of two counters, one for
//!   the steps before the child and one for those after it, as in Theorem 5.1. Such systems are flat
//!   (Leroux and Sutre, 2004): finitely many sequences of rules and repeated contexts give all that
//!   any derivation does. A saturation that went on for ever would apply each rule again and again,
//!   as the worklist is fair, and close under each context again and again, as `raise` takes them
//!   by number beside those that derivations suggest. It would pass through each of those
//!   sequences, and after that no rule would improve anything.
//!
//! **So is a steep one.** Under the cap it has finitely many inputs and values, and versions only
//! rise. Any other component has no recursion, and needs one composition for each rule.
//!
//! **Under a cap that is high enough, the two readings agree.** If a start has a run, that run has
//! a greatest value, and the cap read as itself keeps the run once it is above that. If a start has
//! none, follow the rules down from the goal through the true summaries, as far as the nonterminals
//! of finite ratio. No call on the way has an infinite value, or the goal would have a run. So no
//! steep nonterminal calls itself with a higher input, as that would make it infinite (Lemma 4.5).
//! Hence each path has finitely many distinct calls, and by König's lemma so has the whole tree. A
//! cap above all their values changes none of them, and the bound blocks the start. A least start
//! needs this for two starts.
//!
//! So the cap of the full pass is squared only finitely often. From then on that pass needs a fixed
//! effort, and the effort grows until it has it.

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
mod solution;
mod starts;
pub mod summaries;
mod windows;
mod witness;

#[cfg(test)]
mod tests;
