//! The places that a model asks about.

use super::source::Span;
use crate::base::ids::id;

id!(pub LocationId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SiteKind {
    Assert,
    Error,
    Underflow,
    /// The entry of a recursive procedure, with too many frames.
    Stack,
    Cover,
    Reach,
    /// A recursion of a C program, or one of its cycles.
    #[cfg_attr(not(feature = "c"), allow(dead_code))]
    Recursion,
    /// A function of a C program that takes a lock, or makes calls of another pair.
    #[cfg_attr(not(feature = "c"), allow(dead_code))]
    Balance,
}

#[derive(Clone, Debug)]
pub struct Site {
    pub name: String,
    pub kind: SiteKind,
    pub span: Span,
}
