//! From text to a syntax tree with spans.

pub mod comments;
mod cursor;
pub mod doubt;
mod expression;
mod habits;
pub mod nesting;
pub mod parse;
mod phrases;
pub mod problem;
mod shortcut;
mod statement;
pub mod tree;
mod unexpected;

/// The deepest nesting of blocks, parentheses and prefix operators.
pub const MAX_NESTING: usize = 1000;

/// The most decimal digits that a number in a model may have.
pub const MAX_DIGITS: usize = 100_000;

/// The same limit in binary digits, rounded up.
pub const MAX_BITS: u64 = MAX_DIGITS as u64 * 3322 / 1000;
