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
}

#[derive(Clone, Debug)]
pub struct Site {
    pub name: String,
    pub kind: SiteKind,
    pub span: Span,
}
