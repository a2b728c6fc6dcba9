//! The decision procedure for monotone grammars. It knows nothing of source text.

mod bound;
mod build;
pub mod caps;
mod closure;
mod contexts;
mod envelope;
mod estimate;
mod gain;
mod history;
mod memo;
mod plan;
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
